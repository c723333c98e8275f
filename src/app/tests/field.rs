//! The Field switch. Between two plates the potential is linear, so every value is known.

use super::*;
use crate::app::state::field::FieldPicture;
use crate::base::Progress;
use crate::engine::read_array;
use crate::geometry::Vector;
use crate::render::field::map_colour;

/// The plates face each other at x = 0 and x = 20.
const PLATES: &str = "\
pa_define(41, 21, 1, planar, none)
electrode(1) { fill { within { box(0, 0, 0, 20) } } }
electrode(2) { fill { within { box(20, -5, 30, 25) } } }
";

impl Window {
    fn with_field(text: &str) -> Self {
        let mut window = Self::on(text);
        window.click("Field");
        window
    }

    fn field(&self) -> &FieldPicture {
        self.app().workspace.current_field().unwrap()
    }

    #[track_caller]
    fn assert_potential(&self, x: f64, expected: f64) {
        let found = self.field().sample(Vector::new(x, 10.0, 0.0)).unwrap().potential;
        assert!((found - expected).abs() < 1e-3, "{found} is not {expected}");
    }

    fn replace_text(&mut self, text: &str) {
        self.click("Editor");
        self.press(Modifiers::COMMAND, Key::A);
        self.send(Event::Paste(text.to_owned()));
    }

    /// Answers the dialog that asks for a file.
    fn name_file(&mut self, name: &str) {
        self.press(Modifiers::COMMAND, Key::A);
        self.type_text(self.path(name).to_str().unwrap());
        self.press(Modifiers::NONE, Key::Enter);
    }

    fn potential_in_file(&self, name: &str, x: u32) -> f64 {
        read_array(&self.path(name), &Progress::default()).unwrap().point([x, 10, 0]).potential
    }
}

#[test]
fn the_first_click_shows_a_field_that_follows_the_text() {
    let mut window = Window::with_field(PLATES);
    window.assert_potential(5.0, 25.0);
    let colour = window.pixel(window.in_slice(Plane::Xy, 7.5, 3.3));
    let expected = map_colour(0.375);
    assert!((0..3).all(|channel| colour[channel].abs_diff(expected[channel]) < 8), "{colour:?}");
    window.send(Event::PointerMoved(window.in_slice(Plane::Xy, 8.0, 4.0)));
    assert!(window.shows("40 V, E 5 V/mm") && window.shows("Strongest: 5 V/mm"));

    window.replace_text(&PLATES.replace("box(20,", "box(10,"));
    window.assert_potential(5.0, 50.0);
    window.replace_text("pa_define(41, 21, 1, planar, none)\n");
    assert!(window.shows("No field: this array has no electrode"));
    assert!(window.shows("The array is: No field"));
    assert!(window.app().workspace.field_picture().is_none());
}

#[test]
fn voltages_are_combined_and_kept_for_the_file() {
    let mut window = Window::with_field(PLATES);
    window.enter("Voltage of electrode 1", "-60");
    window.assert_potential(5.0, -20.0);
    window.enter("Voltage of electrode 2", "-60");
    assert!(window.shows("No field: all electrodes are at the same potential"));
    window.enter("Voltage of electrode 2", "20");
    window.assert_potential(5.0, -40.0);
    assert_eq!(window.text(), PLATES);

    drop(window.harness);
    let mut window = Window::start(window.folder, Some("a.gem"));
    window.click("Field");
    window.assert_potential(5.0, -40.0);
}

#[test]
fn real_volts_are_solved_as_they_are() {
    let text = PLATES.replace("electrode(1)", "electrode(-500)");
    let window = Window::with_field(&text.replace("electrode(2)", "electrode(300)"));
    window.assert_potential(5.0, -300.0);
    assert!(!window.shows("Voltage of electrode"));
}

#[test]
fn the_field_follows_a_dragged_handle() {
    let mut window = Window::with_field(&PLATES.replace("-5, 30, 25", "0, 30, 20"));
    window.go_to("3:34");
    let [from, to] = [20.0, 10.0].map(|x| window.in_slice(Plane::Xy, x, 10.0));
    window.drag_by(from, to - from, PointerButton::Primary, Modifiers::NONE);
    assert!(window.text().contains("box(10, 0, 30, 20)"), "{}", window.text());
    window.assert_potential(5.0, 50.0);
}

#[test]
fn only_refine_and_save_writes_the_field() {
    let mut window = Window::with_field(PLATES);
    window.enter("Voltage of electrode 1", "20");
    window.click("Save PA…");
    window.name_file("plain.pa");
    assert_eq!([5, 20].map(|x| window.potential_in_file("plain.pa", x)), [0.0, 2.0]);

    for name in ["set.pa#", "one.pa"] {
        window.click("Refine and Save…");
        window.name_file(name);
    }
    for (name, expected) in
        [("set.pa#", 0.0), ("set.pa2", 2500.0), ("set.pa0", 40.0), ("one.pa", 40.0)]
    {
        assert!((window.potential_in_file(name, 5) - expected).abs() < 0.02, "{name}");
    }

    let path = window.path("set.pa0");
    window.harness.state_mut().workspace.open_array(&path);
    window.settle();
    window.assert_potential(5.0, 40.0);
    assert!(window.shows("This is the array's own field."));
}

#[test]
fn refine_and_save_asks_if_the_picture_is_not_current() {
    let mut window = Window::with_field(PLATES);
    window.replace_text(&format!("{PLATES}nonsense("));
    window.click("Refine and Save…");
    window.name_file("set.pa#");
    assert!(window.shows("The text has errors") && !window.path("set.pa#").exists());
}

#[test]
fn the_cut_face_of_the_3d_view_shows_the_field() {
    let mut window = Window::on(&PLATES.replace("41, 21, 1", "41, 21, 21"));
    // Only the colour map has this green.
    let count_green = |window: &mut Window| {
        let is_green = |[red, green, blue]: &[u8; 3]| *red < 70 && *green > 130 && *blue < 135;
        window.pixels_in("3D view").into_iter().filter(is_green).count()
    };
    let without_field = count_green(&mut window);
    window.click("Field");
    assert!(count_green(&mut window) > without_field + 100);
}

#[test]
fn the_plot_is_saved_as_a_table() {
    let mut window = Window::with_field(PLATES);
    window.click("Plot Field");
    window.click("Save Field Plot…");
    window.name_file("line.csv");
    let table = fs::read_to_string(window.path("line.csv")).unwrap();
    let row = table.lines().find(|row| row.starts_with("5,")).unwrap();
    let values: Vec<f64> = row.split(',').map(|value| value.parse().unwrap()).collect();
    assert!((values[4] - 25.0).abs() < 1e-3 && (values[5] + 5.0).abs() < 1e-3, "{row}");
}
