//! Renumbering, cropping, numbered STL files and the export of GEM text, as a user does them.

use std::fs;
use std::time::{Duration, Instant};

use eframe::egui::{Key, Modifiers};

use super::Window;
use crate::array::Array;

/// Two plates whose faces lie between the points.
const PLATES: &str = "pa_define(12,5,1, planar, x, surface=fractional)
e(1){box(-1,-1,2.25,9)}
e(2){box(5.75,-1,7.5,9)}
";
const RENUMBER: &str = "Renumber or Remove Electrodes…";
const CROP: &str = "Crop or Extend Array…";

impl Window {
    fn shown_array(&self) -> Array {
        self.app().workspace.array.snapshot().unwrap().array().clone()
    }

    /// Draws the first row of the array. An electrode is its potential, and empty space is a dot.
    fn first_row(&self) -> String {
        let array = self.shown_array();
        let symbol = |x: u32| match array.point([x, 0, 0]) {
            point if point.electrode => point.potential.to_string(),
            _ => ".".to_owned(),
        };
        (0..array.grid().size[0]).map(symbol).collect()
    }

    /// Replaces the text of a field, and does not press Enter.
    fn fill_in(&mut self, label: &str, text: &str) {
        self.click(label);
        self.press(Modifiers::COMMAND, Key::A);
        self.type_text(text);
    }

    /// Types the path of a file in the test's folder into the file chooser.
    fn choose_path(&mut self, name: &str) {
        let path = self.path(name);
        self.enter("Path", path.to_str().unwrap());
    }
}

#[test]
fn a_swap_is_one_undo_step_and_keeps_the_surface() {
    let mut window = Window::on(PLATES);
    window.menu("Modify", RENUMBER);
    window.fill_in("New value of 1", "2");
    assert!(window.shows("The electrodes 1, 2 become one"));
    window.enter("New value of 2", "1");
    assert_eq!(window.first_row(), "222...11....");
    assert_eq!(window.shown_array().surface()[0].len(), 15);
    assert!(window.shows("Base: edited points") && window.text() == PLATES);
    assert!(window.app().workspace.has_irreplaceable_array());

    window.menu("Array", "Undo Array Change");
    assert_eq!(window.first_row(), "111...22....");
    window.menu("Array", "Redo Array Change");
    assert_eq!(window.first_row(), "222...11....");
}

#[test]
fn an_electrode_is_removed_and_a_wrong_value_changes_nothing() {
    let mut window = Window::on(PLATES);
    window.menu("Modify", RENUMBER);
    window.enter("New value of 2", "two");
    assert!(window.shows("is not a number"));
    assert_eq!(window.first_row(), "111...22....");
    window.click("Remove 2");
    window.click("Apply");
    assert_eq!(window.first_row(), "111.........");
    assert!(window.shows("kept on 5 of its 15 links"));
}

#[test]
fn a_crop_warns_first_and_keeps_the_geometry_in_place() {
    let mut window = Window::on(PLATES);
    window.menu("Modify", CROP);
    window.fill_in("Last x", "0");
    assert!(window.shows("Cannot crop"));
    window.click("Around the Metal");
    window.fill_in("First x", "-2");
    assert!(window.shows("the mirror in x and its images are lost"));
    window.click("Apply");
    assert_eq!(window.first_row(), "..111...22..");
    assert_eq!(window.shown_array().grid().mirror, [false; 3]);

    // The file's coordinates still mean the same places.
    window.click("Insert into PA");
    assert_eq!(window.first_row(), ".1111...22..");
}

#[test]
fn export_writes_gem_text_but_not_over_a_source() {
    let mut window = Window::with(&[("a.gem", PLATES), ("mine.gem", "; my work")]);
    window.menu("File", "Export…");
    window.choose_path("mine.gem");
    assert!(window.shows("was not written by geomf"));
    window.choose_path("new.gem");
    assert!(window.shows("not the fractional surface"));
    assert!(fs::read_to_string(window.path("new.gem")).unwrap().contains("box(6,0, 7,4)"));
    assert_eq!(fs::read_to_string(window.path("mine.gem")).unwrap(), "; my work");
}

/// Returns a text STL file of a long thin tetrahedron, which needs only a small grid.
fn tetrahedron(x: u32) -> String {
    let corners = [[x, 0, 0], [x + 200, 0, 0], [x, 1, 0], [x, 0, 1]];
    let mut text = "solid\n".to_owned();
    for face in [[0, 2, 1], [0, 1, 3], [0, 3, 2], [1, 2, 3]] {
        let vertices =
            face.map(|index| corners[index]).map(|[x, y, z]| format!("vertex {x} {y} {z}\n"));
        text += &format!("facet\nouter loop\n{}endloop\nendfacet\n", vertices.concat());
    }
    text
}

#[test]
fn numbered_meshes_open_together_and_are_watched() {
    let mut window = Window::with(&[("a_1.stl", &tetrahedron(0)), ("a_2.stl", &tetrahedron(300))]);
    let potentials = |window: &Window| window.shown_array().electrode_potentials();
    assert_eq!(potentials(&window), [1.0]);
    window.click("Open All Numbered STL Files");
    assert_eq!(potentials(&window), [1.0, 2.0]);

    let wait_for = |window: &mut Window, expected: &[f64]| {
        let start = Instant::now();
        while potentials(window) != expected {
            assert!(start.elapsed() < Duration::from_secs(60), "{expected:?} never came");
            window.settle();
        }
    };
    fs::write(window.path("a_7.stl"), tetrahedron(600)).unwrap();
    wait_for(&mut window, &[1.0, 2.0, 7.0]);
    fs::remove_file(window.path("a_1.stl")).unwrap();
    wait_for(&mut window, &[2.0, 7.0]);
}

#[test]
fn the_file_chooser_lists_and_takes_a_name_with_a_percent_sign() {
    let meshes = [tetrahedron(0), tetrahedron(300)];
    let mut window =
        Window::with(&[("a.gem", PLATES), ("b_01.stl", &meshes[0]), ("b_03.stl", &meshes[1])]);
    window.press(Modifiers::COMMAND, Key::O);
    window.click("b_%.stl");
    window.click("Open");
    assert_eq!(window.shown_array().electrode_potentials(), [1.0, 3.0]);

    // The volumes become plain electrodes, which the legend lists.
    window.menu("Modify", RENUMBER);
    window.enter("New value of 3", "2");
    assert_eq!(window.shown_array().electrode_potentials(), [1.0, 2.0]);
    assert!(!window.shows("The array is empty"));
}
