//! The legend, and going to an electrode or to the place of a warning.

use eframe::egui::{Modifiers, vec2};
use egui_kittest::kittest::Queryable;

use super::Window;
use crate::array::Region;
use crate::base::Progress;
use crate::geometry::{Bounds, Vector};
use crate::render::palette::{ColourId, Visibility};

/// Two cubes and a ring lie in a frame, which is turned and moved. The cubes `a` and `b` overlap in the
/// box from (1, -5, -5) to (5, 5, 5) of the frame. The ring is thinner than a cell.
const FRAME: &str = r#"<gdml><solids>
<box name="w" x="4000" y="4000" z="4000"/><box name="f" x="200" y="200" z="200"/>
<box name="p" x="10" y="10" z="10"/><box name="big" x="900" y="900" z="900"/>
<tube name="r" rmin="60.2" rmax="60.3" z="0.1" deltaphi="360" aunit="deg"/>
</solids><structure>
<volume name="a"><materialref ref="G4_Cu"/><solidref ref="p"/></volume>
<volume name="b"><materialref ref="G4_Cu"/><solidref ref="p"/></volume>
<volume name="ring"><materialref ref="G4_Cu"/><solidref ref="r"/></volume>
<volume name="block"><materialref ref="G4_Cu"/><solidref ref="big"/></volume>
<volume name="frame"><materialref ref="G4_AIR"/><solidref ref="f"/>
<physvol><volumeref ref="a"/></physvol>
<physvol><volumeref ref="b"/><position name="pb" x="6"/></physvol>
<physvol><volumeref ref="ring"/><position name="pr" z="33.3"/></physvol></volume>
<volume name="world"><materialref ref="G4_AIR"/><solidref ref="w"/>
<physvol><volumeref ref="block"/><position name="pk" x="-600"/></physvol>
<physvol><volumeref ref="frame"/><position name="pf" x="300" y="100"/>
<rotation name="rf" z="180" unit="deg"/></physvol></volume>
</structure><setup name="s" version="1"><world ref="world"/></setup></gdml>"#;

impl Window {
    /// Clicks the last widget whose label contains this text.
    #[track_caller]
    fn click_text(&mut self, text: &str) {
        let widget = self.harness.query_all_by_label_contains(text).last();
        let corner = widget.unwrap_or_else(|| panic!("no `{text}`")).rect().min;
        self.click_at(corner + vec2(8.0, 6.0), Modifiers::NONE);
    }

    /// Returns the first region that `is_wanted`, whether or not it has points.
    fn region(&self, is_wanted: impl Fn(&Region) -> bool) -> Region {
        let display = self.app().workspace.inspection.display().unwrap();
        display.all_regions.regions.iter().find(|region| is_wanted(region)).unwrap().clone()
    }

    fn colour_of(&self, region: &Region) -> ColourId {
        let display = self.app().workspace.inspection.display().unwrap();
        display.region_colours.colour(region, Visibility::Solid)
    }

    fn colour_of_electrode(&self, potential: f64) -> ColourId {
        self.colour_of(&self.region(|region| region.potential == Some(potential)))
    }

    /// Returns a point in a region, and the box around the region, in millimetres.
    fn site_of(&self, is_wanted: impl Fn(&Region) -> bool) -> (Vector, Bounds) {
        let built = &self.app().workspace.array.snapshot().unwrap().built;
        let site = built.find_region(&self.region(is_wanted), &Progress::default());
        site.unwrap().map(|site| (site.position, site.bounds)).unwrap()
    }

    /// Returns the position, in millimetres, of the first problem whose message contains this text.
    fn position_of_problem(&self, text: &str) -> Vector {
        let workspace = &self.app().workspace;
        let model = workspace.active.model().unwrap();
        let problem = model.diagnostics.iter().find(|problem| problem.message.contains(text));
        let built = &workspace.array.snapshot().unwrap().built;
        let site = built.find_subject(problem.unwrap(), Some(&model.path), &Progress::default());
        site.unwrap().unwrap().position
    }
}

fn is_named(name: &str) -> impl Fn(&Region) -> bool {
    move |region| region.part.as_ref().is_some_and(|part| *part.name == *name)
}

/// Returns a file of 20 by 10 pads. `potential` is given the index of each pad, row by row.
fn pads(potential: impl Fn(u32) -> f64) -> String {
    let mut text = "pa_define(81,41,1,planar,non-mirrored)\n".to_owned();
    for index in 0..200 {
        let [x, y] = [index % 20 * 4, index / 20 * 4];
        let corners = format!("{x},{y},{},{}", x + 2, y + 2);
        text += &format!("e({}){{fill{{within{{box({corners})}}}}}}\n", potential(index));
    }
    text
}

#[test]
fn the_legend_tells_electrode_numbers_from_potentials() {
    let window = Window::on(super::BALLS);
    assert!(window.shows("Hide 1") && !window.shows("Hide 1 V"));
    assert!(Window::on(&super::BALLS.replace("e(2)", "e(-50)")).shows("Hide 1 V"));
}

#[test]
fn a_long_legend_is_filtered_and_follows_the_selected_point() {
    let mut window = Window::on(&pads(|index| f64::from(index + 1)));
    assert!(!window.shows("Go to 137"));
    window.enter("Find electrodes", "137");
    assert!(!window.shows("Go to 2"));
    window.click("Go to 137");
    assert_eq!(window.crosshair(), [65, 25, 0]);

    let touching = "e(200){fill{within{box(75,36,78,38)}}}";
    let mut window = Window::on(&(pads(|index| f64::from(index + 1)) + touching));
    assert!(!window.shows("Go to 199"));
    window.click_text("touches");
    assert!(window.shows("Go to 199"));
}

#[test]
fn neighbours_differ_in_colour_and_keep_it_through_edits() {
    let numberings: [fn(u32) -> f64; 3] = [
        |index| f64::from(15 * index + 15),
        |index| f64::from(index * 77 % 200 + 1),
        |index| f64::from(index) / 100.0 - 9.0,
    ];
    for potential in numberings {
        let mut window = Window::on(&pads(potential));
        let colours = |window: &Window| -> Vec<ColourId> {
            (0..200).map(|index| window.colour_of_electrode(potential(index))).collect()
        };
        let before = colours(&window);
        for index in 0..200 {
            assert!(index % 20 == 19 || before[index] != before[index + 1]);
            assert!(index >= 180 || before[index] != before[index + 20]);
        }
        window.go_to("2");
        window.type_text("e(-77){fill{within{box(80,0,80,40)}}} ");
        assert_eq!(colours(&window), before);
        let beside = window.colour_of_electrode(-77.0);
        assert!((0..10).all(|row| before[20 * row + 19] != beside));
    }
}

#[test]
fn an_entry_leads_into_its_own_metal() {
    let mut window = Window::on(
        "pa_define(41,41,21,planar,non-mirrored,electrostatic,,0.5,0.5,0.5,surface=fractional)
         locate(10,10,0) {
           e(1){fill{within{circle(0,0,9)} notin{circle(0,0,6)}}}
           e(2){fill{within{circle(3,0,1)} within{circle(-3,0,1)}}}
           e(3){fill{within{box3d(-1,3.2,2,1,3.3,4)}}}
           e(4){fill{within{sphere(50,0,5,2)}}}
         }",
    );
    window.click("Go to 1");
    let [x, y, _] = window.crosshair().map(|index| f64::from(index) / 2.0 - 10.0);
    assert!((6.7..8.3).contains(&x.hypot(y)), "{x} {y}");
    window.click("Go to 2");
    assert!(matches!(window.crosshair(), [14 | 26, 20, 10]));
    let scale = |window: &Window| {
        window.app().panels.views.viewer.slices[2].mapping.as_ref().unwrap().scale(0)
    };
    let before = scale(&window);
    window.double_click_at(window.place("Go to 2", 0.3, 0.5));
    assert!(scale(&window) > 1.8 * before, "a double click zooms");

    assert!(window.shows("no point"));
    let (position, bounds) = window.site_of(|region| region.potential == Some(3.0));
    assert!((position - Vector::new(10.0, 13.25, 3.0)).norm() < 1e-3, "{position}");
    assert!((bounds.size() - Vector::new(2.0, 0.1, 2.0)).norm() < 1e-2, "{bounds:?}");
    let outside = window.position_of_problem("outside the array");
    assert!((outside - Vector::new(60.0, 10.0, 5.0)).norm() < 0.5, "{outside}");
}

#[test]
fn a_warning_leads_to_its_place_under_the_initial_transform() {
    let mut window = Window::on(
        "pa_define(41,21,1,planar,y)
         e(1){fill{within{box(2,5,10,5)}}}
         e(2){fill{within{box(11,5,15,5)}}}
         e(1){fill{within{box(20,-9,20,-9)}}}",
    );
    window.enter("x", "7");
    window.click_text("touches");
    assert_eq!(window.crosshair(), [17, 5, 0]);
    assert!(window.shows("Line 3,"));
    assert_eq!(window.position_of_problem("negative side"), Vector::new(27.0, -9.0, 0.0));
}

#[test]
fn volumes_and_overlaps_are_found_through_their_mothers() {
    let mut window = Window::with(&[("a.gdml", FRAME)]);
    let overlap = window.position_of_problem("overlaps");
    assert!(
        Bounds::between([295.0, 95.0, -5.0].into(), [299.0, 105.0, 5.0].into()).contains(overlap)
    );
    let (position, bounds) = window.site_of(is_named("ring"));
    let radius = (position.x - 300.0).hypot(position.y - 100.0);
    assert!((60.22..60.28).contains(&radius) && (position.z - 33.3).abs() < 0.01, "{position}");
    assert!((bounds.size().x - 120.6).abs() < 0.1);

    window.click("Volume frame");
    window.click("Open as Root");
    let overlap = window.position_of_problem("overlaps");
    assert!(Bounds::between([1.0, -5.0, -5.0].into(), [5.0, 5.0, 5.0].into()).contains(overlap));
}

#[test]
fn a_warning_of_a_save_leads_to_its_place() {
    let mut window = Window::with(&[("a.gdml", FRAME)]);
    let path = window.path("a.pa");
    window.harness.state_mut().workspace.save_array(&path, false);
    window.settle();
    window.click_text("has no point in the array");
    let snapshot = window.app().workspace.array.snapshot().unwrap();
    let cell = snapshot.array().grid().spacing[0];
    let position = snapshot.built.origin() + Vector::from(window.crosshair().map(f64::from)) * cell;
    assert!((position - Vector::new(300.0, 100.0, 0.0)).norm() < 70.0 + cell, "{position}");
}

#[test]
fn a_plot_starts_below_its_key() {
    let names: Vec<String> =
        (0..13).map(|index| format!("\"contact {index} TotalCurrent\"")).collect();
    let values: Vec<String> = (0..26).map(|value| value.to_string()).collect();
    let text = format!(
        "DF-ISE text\nInfo {{ version = 1.0 type = xyplot datasets = [ {} ] functions = [ {} ] }}\nData {{ {} }}\n",
        names.join(" "),
        ["TotalCurrent"; 13].join(" "),
        values.join(" ")
    );
    let mut window = Window::with(&[("a.plt", &text)]);
    for index in 0..13 {
        window.click(&format!("Plot contact {index} TotalCurrent"));
    }
    let plot = window.harness.get_by_label("Plot area").rect();
    let labels =
        window.harness.query_all_by_label_contains("TotalCurrent").map(|label| label.rect());
    let key: Vec<_> = labels.filter(|label| plot.x_range().contains(label.center().x)).collect();
    assert!(key.len() >= 12 && key.iter().all(|name| name.bottom() <= plot.top()));
}
