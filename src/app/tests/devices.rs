//! Datasets, plots, lone meshes and exports in the window.

use super::*;
use crate::render::field::map_colour;

macro_rules! fixture {
    ($name:literal) => {
        ($name, include_str!(concat!("../../../tests/fixtures/dfise/", $name)))
    };
}

#[track_caller]
fn assert_mapped(colour: [u8; 3], share: f64) {
    let wanted = map_colour(share);
    assert!(
        (0..3).all(|part| colour[part].abs_diff(wanted[part]) < 12),
        "{colour:?} against {wanted:?}"
    );
}

#[test]
fn a_dataset_is_a_colour_map_and_another_can_be_chosen() {
    let mut window =
        Window::with(&[fixture!("plate.dat"), fixture!("plate.grd"), fixture!("names.pro")]);
    let colour =
        |window: &mut Window, x: f64, y: f64| window.pixel(window.at_millimetres(x / 1e3, y / 1e3));
    assert_mapped(colour(&mut window, 5.5, 2.2), 27.5 / 66.0);
    assert_eq!(colour(&mut window, 1.7, 2.3), EMPTY);
    window.click("Shown dataset");
    window.click("eDensity");
    assert_mapped(colour(&mut window, 6.5, 2.2), 2.5 / 4.0);
    assert!(window.shows("1e14 1/cm^3"));
}

#[test]
fn a_plot_takes_the_place_of_the_views_and_follows_the_typing() {
    let mut window = Window::with(&[fixture!("sweep.plt")]);
    let drawn = |window: &mut Window| {
        window.pixels_in("Plot area").iter().filter(|pixel| **pixel == ORANGE).count()
    };
    let before = drawn(&mut window);
    assert!(before > 100);
    window.go_to("12:7");
    window.press(Modifiers::NONE, Key::Delete);
    window.type_text("4");
    assert!(drawn(&mut window) > before + 100, "the gap is closed");
    window.click("Plot drain Current");
    assert_eq!(drawn(&mut window), 0);
}

#[test]
fn every_format_is_exported_and_the_mesh_opens_by_itself() {
    let mut window = Window::on(BALLS);
    let geometry = crate::Geometry::open(window.path("a.gem")).unwrap();
    for name in ["b.vti", "b.npz", "b.npy", "b.grd", "b.set", "b.stl"] {
        geometry.export(window.path(name), &Default::default()).unwrap();
        let expected = fs::read(window.path(name)).unwrap();
        fs::write(window.path(name), "to be replaced").unwrap();
        window.menu("File", "Export…");
        window.enter("Path", window.path(name).to_str().unwrap());
        // The first two lines of a SET file hold the time at which it was written.
        let start = if name == "b.set" { 2 * 81 } else { 0 };
        assert!(fs::read(window.path(name)).unwrap()[start..] == expected[start..], "{name}");
    }
    window.click("Open…");
    window.enter("Path", window.path("b.stl").to_str().unwrap());
    let snapshot = window.app().workspace.array.snapshot().cloned().unwrap();
    let volume = window.metal() as f64 * snapshot.array().grid().spacing[0].powi(3);
    assert!(
        snapshot.volume_list.is_some() && (volume / (4.18879 * 18f64.powi(3)) - 1.0).abs() < 0.01
    );
    window.click_at(window.at_millimetres(20.0, 34.0), Modifiers::NONE);
    assert_eq!(window.app().workspace.tabs.documents.len(), 1);
}

#[test]
fn each_electrode_gets_a_mesh_and_no_strangers_file_is_replaced() {
    let mut window = Window::on(BALLS);
    let export = |window: &mut Window| {
        window.menu("File", "Export STL Parts…");
        window.enter("Path", window.path("b").to_str().unwrap());
    };
    fs::write(window.path("b_2.stl"), "from CAD").unwrap();
    export(&mut window);
    assert!(window.shows("Replace this file?"));
    window.click("Cancel");
    assert!(!window.path("b_1.stl").exists());
    assert_eq!(fs::read(window.path("b_2.stl")).unwrap(), b"from CAD");
    fs::remove_file(window.path("b_2.stl")).unwrap();
    export(&mut window);
    for (name, radius) in [("b_1.stl", 8.0), ("b_2.stl", 18.0)] {
        let bytes = fs::read(window.path(name)).unwrap();
        let first_x = |record: &[u8]| f32::from_le_bytes(record[12..16].try_into().unwrap());
        let reach = bytes[84..].chunks(50).map(first_x).fold(0.0, f32::max);
        assert!((reach - 20.0 - radius).abs() < 0.1, "{name}: {reach}");
    }
    assert!(!window.path("b.stl").exists());
}
