//! A tree of volumes in the window.

use super::*;

/// A pin of 1 mm in a block in a can, all in a hall.
const DETECTOR: &str = r#"<gdml><solids><box name="hall" x="9000" y="9000" z="9000"/>
<orb name="ball" r="1000"/><orb name="hollow" r="800"/><box name="cube" x="600" y="600" z="600"/>
<orb name="dot" r="0.5"/></solids><structure>
<volume name="pin"><materialref ref="G4_W"/><solidref ref="dot"/></volume>
<volume name="block"><materialref ref="G4_Fe"/><solidref ref="cube"/><auxiliary auxtype="SensDet" auxvalue="pads"/>
<physvol><volumeref ref="pin"/><position x="103" y="3" z="3"/></physvol></volume>
<volume name="gas"><materialref ref="G4_Ar"/><solidref ref="hollow"/><physvol><volumeref ref="block"/></physvol></volume>
<volume name="can"><materialref ref="G4_Fe"/><solidref ref="ball"/><physvol><volumeref ref="gas"/></physvol></volume>
<volume name="world"><materialref ref="G4_WATER"/><solidref ref="hall"/><physvol><volumeref ref="can"/></physvol></volume>
</structure><setup name="Default"><world ref="world"/></setup></gdml>
"#;

impl Window {
    /// In the XY slice, by the file's own millimetres.
    pub(super) fn at_millimetres(&self, x: f64, y: f64) -> Pos2 {
        let snapshot = self.app().workspace.array.snapshot().unwrap();
        let (corner, cell) = (snapshot.built.origin(), snapshot.array().grid().spacing[0]);
        self.in_slice(Plane::Xy, (x - corner.x) / cell, (y - corner.y) / cell)
    }

    /// Of the block, the gas, the can and the world.
    fn layers(&mut self) -> [[u8; 3]; 4] {
        [150.0, 450.0, 640.0, 900.0].map(|along| self.pixel(self.at_millimetres(along, along)))
    }

    fn points_of(&self, name: &str) -> u64 {
        let regions = self.app().workspace.array.snapshot().unwrap().summary.regions.iter();
        regions
            .filter(|region| region.name.as_deref() == Some(name))
            .map(|region| region.extent.points)
            .sum()
    }
}

#[test]
fn volumes_are_hidden_isolated_and_coloured_from_the_tree() {
    let mut window = Window::with(&[("a.gdml", DETECTOR)]);
    assert_eq!(window.layers(), [BLUE, EMPTY, ORANGE, EMPTY]);
    window.click("Hide can");
    window.click("Hide gas");
    assert_eq!(window.layers().map(|colour| colour == EMPTY), [false, false, true, true]);
    window.click("Show as at First");
    window.click("Isolate gas");
    assert_eq!(window.layers(), [BLUE, EMPTY, EMPTY, EMPTY]);
    window.click("Isolate gas");
    window.click("Colour by material");
    assert_eq!(window.layers(), [ORANGE, EMPTY, ORANGE, EMPTY]);
    window.click("Volume block");
    assert!(window.shows("SensDet: pads") && window.shows("G4_Fe") && window.shows("Line 5,"));
}

#[test]
fn a_click_finds_the_volume_and_typing_changes_it() {
    let mut window = Window::with(&[("a.gdml", DETECTOR)]);
    window.click_at(window.at_millimetres(900.0, 100.0), Modifiers::NONE);
    assert!(window.shows("can (G4_Fe)") && window.shows("Line 8,"));
    assert_eq!(window.app().workspace.inspection.highlight().unwrap().lines, 8..=8);
    let before = window.points_of("block");
    window.go_to("2:78");
    (0..2).for_each(|_| window.press(Modifiers::ALT | Modifiers::SHIFT, Key::ArrowUp));
    assert!(
        window.text().contains(r#"x="620""#) && window.points_of("block") > before,
        "{}",
        window.text()
    );
    window.go_to("3");
    window.press(Modifiers::COMMAND, Key::Slash);
    assert!(
        window.text().contains("<!-- <orb name=\"dot\"") && window.shows("The array is: Last good")
    );
    window.press(Modifiers::COMMAND, Key::Slash);
    assert!(window.shows("The array is: Current"));
}

#[test]
fn zooming_in_shows_a_small_part_and_leaves_the_array_alone() {
    let mut window = Window::with(&[("a.gdml", DETECTOR)]);
    let array_id = window.app().workspace.array.snapshot().unwrap().id;
    let position = crate::geometry::Vector::new(103.0, 3.0, 3.0);
    let zoom_to = crate::geometry::Bounds::around([position]).grown([1.0; 3].into());
    window.harness.state_mut().workspace.inspection.destination =
        Some(crate::app::state::Destination { position, zoom_to: Some(zoom_to) });
    window.settle();
    assert!(window.shows("exact shapes") && window.shows("for display only"));
    for view in ["XY slice", "3D view"] {
        assert!(window.point_at(view, 0.52, 0.52).contains("pin (G4_W)"), "{view}");
        assert!(window.point_at(view, 0.2, 0.5).contains("block (G4_Fe)"), "{view}");
    }
    window.click_at(window.place("3D view", 0.52, 0.52), Modifiers::NONE);
    assert!(window.shows("in `pin`") && window.shows("Line 4,"));
    assert_eq!(window.app().workspace.array.snapshot().unwrap().id, array_id);
    assert_eq!(window.points_of("pin"), 0);
}

#[test]
fn a_small_part_is_reached_by_a_new_grid_or_as_the_root() {
    let mut window = Window::with(&[("a.gdml", DETECTOR)]);
    assert_eq!(window.points_of("pin"), 0);
    for _ in 0..2 {
        window.harness.hover_at(window.at_millimetres(103.0, 3.0));
        window.send(Event::Zoom(12.0));
        window.menu("Array", "Crop Array to View");
    }
    let cell = window.app().workspace.array.snapshot().unwrap().array().grid().spacing[0];
    let volume = window.points_of("pin") as f64 * cell.powi(3);
    assert!(
        cell < 0.2 && (volume / (std::f64::consts::PI / 6.0) - 1.0).abs() < 0.1,
        "{cell} {volume}"
    );
    window.menu("Array", "Whole Grid");
    assert_eq!(window.points_of("pin"), 0);
    window.click("Volume pin");
    window.click("Open as Root");
    assert!(window.points_of("pin") > 1_000_000 && window.points_of("block") == 0);
    window.click("Back to World");
    assert!(window.points_of("can") > 0);
}

#[test]
fn electrodes_are_given_and_saved_and_the_geometry_is_exported() {
    let mut window = Window::with(&[("a.gdml", DETECTOR)]);
    window.enter("Electrode rule", "G4_Fe=1");
    window.enter("Electrode rule", "bl*=2");
    let regions = &window.app().workspace.array.snapshot().unwrap().summary;
    let electrodes: Vec<_> = regions
        .electrodes()
        .map(|region| (region.name.as_deref().unwrap(), region.potential.unwrap()))
        .collect();
    assert_eq!(electrodes, [("can", 1.0), ("block", 2.0)]);
    window.menu("File", "Export…");
    window.enter("Path", window.path("b.gdml").to_str().unwrap());
    assert!(
        fs::read_to_string(window.path("b.gdml"))
            .unwrap()
            .contains(r#"auxtype="ElectrodePotential" auxvalue="2""#)
    );
    window.menu("File", "Export…");
    window.enter("Path", window.path("a.gdml").to_str().unwrap());
    assert!(window.shows("will not be overwritten"));
    window.click("Remove G4_Fe=1");
    assert_eq!(window.metal(), window.points_of("block"));
}

#[test]
fn an_entity_is_watched_and_an_instrument_offers_its_types() {
    let types = "<instrument><type name='small'><sphere id='a'><radius val='1'/></sphere></type>&more;</instrument>";
    let more = "<type name='large'><sphere id='a'><radius val='2'/></sphere></type>";
    let mut window = Window::with(&[
        ("a.xml", &format!("<!DOCTYPE a [<!ENTITY more SYSTEM 'more.xml'>]>{types}")),
        ("more.xml", more),
    ]);
    assert!(window.points_of("small") > 0);
    fs::write(window.path("more.xml"), more.replace("large", "larger")).unwrap();
    let start = Instant::now();
    while !window.shows("Volume larger") {
        assert!(start.elapsed() < Duration::from_secs(60));
        window.settle();
    }
    window.click("Volume larger");
    assert!(window.points_of("larger") > 0 && window.points_of("small") == 0);
}
