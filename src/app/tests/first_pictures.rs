//! What the window shows of a model before any click.

use std::collections::BTreeSet;
use std::path::Path;

use eframe::egui::Rect;

use super::*;
use crate::app::state::display::DisplayData;
use crate::array::{ArrayView, Region};
use crate::render::camera::Cut;
use crate::render::palette::{EMPTY as NO_COLOUR, Scheme, Visibility};

/// Three rings on the z axis, away from the middle of the array.
const LENS_ALONG_Z: &str = "pa_define(61,61,121)
# for i = 1, 3 do
e($(i)) { fill { within { cylinder(20,20,$(20*i),10,,6) } notin { circle(20,20,6) } } }
# end";

fn is_shown(display: &DisplayData, region: &Region) -> bool {
    (region.electrode || region.part.is_some())
        && display.options.region_visibility(region) != Visibility::Hidden
}

impl Window {
    fn viewer(&self) -> &crate::app::viewer::Viewer {
        &self.app().panels.views.viewer
    }

    /// Returns for each view the box around its pixels of metal, and the view's own area.
    fn metal_in_panes(&mut self, views: &[&str]) -> Vec<(Rect, Rect)> {
        let image = self.harness.render().unwrap();
        let hues = Scheme::Dark.colours()[49..].to_vec();
        let in_pane = |view: &&str| {
            let pane = self.harness.get_by_label(view).rect();
            let metal = image.enumerate_pixels().filter(|(_, _, pixel)| hues.contains(&pixel.0));
            let places = metal.map(|(x, y, _)| pos2(x as f32, y as f32));
            let places: Vec<Pos2> = places.filter(|place| pane.contains(*place)).collect();
            (Rect::from_points(&places), pane)
        };
        views.iter().map(in_pane).collect()
    }

    fn metal_and_pane(&mut self, view: &str) -> (Rect, Rect) {
        self.metal_in_panes(&[view])[0]
    }

    /// Returns the number of visible electrodes or volumes that have a point, and how many of them
    /// have a point in the plane of the 3D view's cut.
    fn regions_in_array_and_on_cut(&self) -> (usize, usize) {
        let display = self.app().workspace.inspection.display().unwrap();
        let cuts = self.viewer().cuts;
        let axis = cuts.sides.iter().position(|side| *side != Cut::None).unwrap();
        let is_shown = |region: &&Region| is_shown(display, region);
        let view = ArrayView { array: &display.array, whole: false };
        let [right, up, _] = Plane::ACROSS[axis].axes();
        let mut on_cut = BTreeSet::new();
        for (a, b) in view.range(right).flat_map(|a| view.range(up).map(move |b| (a, b))) {
            let [x, y, z] =
                view.stored(Plane::ACROSS[axis].position(a, b, cuts.layers[axis])).unwrap();
            let class = display.array.row_at(y, z).class_at(x);
            if display.palette.of_class(class) != NO_COLOUR {
                on_cut.extend(display.summary.region_of(display.array.class(class)));
            }
        }
        let regions = &display.summary.regions;
        let on_cut = on_cut.into_iter().map(|index| &regions[index]).filter(is_shown).count();
        (regions.iter().filter(is_shown).count(), on_cut)
    }
}

#[test]
fn a_lens_along_z_is_cut_along_its_axis_and_framed_on_its_metal() {
    let mut window = Window::on(LENS_ALONG_Z);
    assert_eq!(window.regions_in_array_and_on_cut(), (3, 3));
    assert_eq!(window.viewer().cuts.sides[2], Cut::None);
    assert_eq!(window.crosshair()[..2], [20, 20]);
    let (metal, pane) = window.metal_and_pane("ZY slice");
    assert!(pane.contains_rect(metal.expand(2.0)));
    assert!(metal.height() > 0.8 * pane.height() || metal.width() > 0.8 * pane.width());

    // An edit leaves the view alone, even if another plane would now show more.
    let before = (window.crosshair(), window.viewer().solid.camera);
    window.go_to("1:21");
    window.type_text(" e(4){box3d(50,50,0,55,55,9)} e(5){box3d(50,40,0,55,45,9)}");
    assert_eq!((window.crosshair(), window.viewer().solid.camera), before);
    assert_eq!(window.metal_and_pane("ZY slice").0.size(), metal.size());
    window.click("Erase Entire PA");
    window.click("Insert into PA");
    assert_eq!((window.crosshair(), window.viewer().solid.camera), before);
}

#[test]
fn a_very_long_array_starts_stretched_and_says_so() {
    let mut window = Window::on("pa_define(2001,21,1,p) e(1){box(0,15,2000,20) box(0,0,2000,5)}");
    assert!(window.shows("y stretched ×"));
    let (metal, pane) = window.metal_and_pane("XY slice");
    assert!(metal.height() > 0.85 * pane.height() && metal.width() > 0.85 * pane.width());
    window.menu("XY menu", "Stretch XY");
    let (metal, _) = window.metal_and_pane("XY slice");
    assert!(!window.shows("stretched ×") && metal.height() < metal.width() / 50.0);
}

#[test]
fn a_2d_array_has_no_z_controls() {
    for symmetry in ["planar", "cylindrical"] {
        let mut window = Window::on(&format!("pa_define(30,9,1,{symmetry}) e(1){{box(2,4,25,6)}}"));
        window.click("All Views");
        assert!(window.shows("y cut handle") && window.shows("Cut above y"));
        for control in ["z layer", "z cut", "Cut above z", "XZ slice"] {
            assert!(!window.shows(control), "{symmetry}: {control}");
        }
        assert!(window.point_at("XY slice", 0.5, 0.5).contains("gu"));
        assert!(!window.point_at("XY slice", 0.5, 0.5).contains("z "));
    }
}

/// Returns the corpus's GEM files that have a `pa_define`, and its GDML files that have a world.
fn whole_corpus_files() -> Vec<PathBuf> {
    let default = Path::new(env!("CARGO_MANIFEST_DIR")).join("../shared");
    let corpus = std::env::var_os("GEOMF_REFERENCE").map_or(default, PathBuf::from).join("corpus");
    let mut files = Vec::new();
    for folder in ["gem", "gdml"].map(|name| corpus.join(name)) {
        let manifest =
            fs::read_to_string(folder.join("manifest.tsv")).expect("the corpus is missing");
        for row in manifest.lines().skip(1) {
            let path = folder.join(row.split('\t').next().unwrap());
            let is_whole_gem = row.contains("\twhole file with pa_define\tcompiles\t");
            let is_whole_gdml = path.extension().is_some_and(|extension| extension == "gdml")
                && String::from_utf8_lossy(&fs::read(&path).unwrap()).contains("<world");
            files.extend((is_whole_gem || is_whole_gdml).then_some(path));
        }
    }
    files
}

/// Returns the most regions that any one layer of the array shows, by looking at every point.
fn most_regions_in_a_layer(window: &Window) -> usize {
    let display = window.app().workspace.inspection.display().unwrap();
    let array = &display.array;
    let region_of = |class| {
        let index = display.summary.region_of(class)?;
        is_shown(display, &display.summary.regions[index]).then_some(index)
    };
    let regions: Vec<Option<usize>> = array.classes().iter().map(region_of).collect();
    let mut in_layers = array.grid().size.map(|layers| vec![BTreeSet::new(); layers as usize]);
    let mut seen_runs = BTreeSet::new();
    for row in 0..array.grid().row_count() {
        let [y, z] = array.grid().row_position(row);
        for (xs, class) in array.row(row).stretches() {
            let Some(region) = regions[class as usize] else { continue };
            in_layers[1][y as usize].insert(region);
            in_layers[2][z as usize].insert(region);
            if seen_runs.insert((xs.start, xs.end, region)) {
                for x in xs {
                    in_layers[0][x as usize].insert(region);
                }
            }
        }
    }
    in_layers.iter().flatten().map(BTreeSet::len).max().unwrap()
}

/// Set `GEOMF_PICTURES` to a folder to keep the picture of each file, for a contact sheet.
#[test]
#[ignore = "needs the corpus"]
fn the_first_picture_of_every_corpus_file_shows_its_electrodes() {
    let files = whole_corpus_files();
    assert!(files.len() > 120, "{}", files.len());
    let mut window = Window::with(&[]);
    let mut faults = Vec::new();
    let mut complete = 0;
    for (number, path) in files.iter().enumerate() {
        let name = crate::base::file_name(path);
        window.harness.state_mut().workspace.open(path);
        window.settle();
        if let Some(folder) = std::env::var_os("GEOMF_PICTURES") {
            let picture = Path::new(&folder).join(format!("{number:03} {name}.png"));
            window.harness.render().unwrap().save(picture).unwrap();
        }
        let (all, on_cut) = window.regions_in_array_and_on_cut();
        complete += usize::from(on_cut == all);
        if all == 0 {
            assert!(window.shows("No fill has a point in the array"), "{name}");
            continue;
        }
        let views = ["XY slice", "ZY slice", "XZ slice"];
        let views: Vec<&str> = views.into_iter().filter(|view| window.shows(view)).collect();
        let shares = window.metal_in_panes(&views).into_iter();
        let shares = shares.map(|(metal, pane)| (metal.size() / pane.size()).min_elem());
        let fullest = shares.fold(0.0, f32::max);
        println!("{name}: {on_cut} of {all} on the cut; the fullest slice is {fullest:.2} full");
        if on_cut < most_regions_in_a_layer(&window) || fullest < 0.15 {
            faults.push(name);
        }
    }
    println!("{complete} of {} cuts show every electrode or volume", files.len());
    assert!(faults.is_empty(), "{faults:#?}");
}
