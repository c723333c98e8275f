//! Drawing and dragging in the picture.

use super::*;

const PLATE: &str = "\
pa_define(41, 21, 1, planar, none)
# local right = 20
electrode(1) {
  fill { within { box(10, 5, $(right), 15) } }
  fill { within { circle(30, 10, $(right / 5)) } }
}
";

impl Window {
    /// Drags between two points of the XY slice, which are given in indices.
    fn drag_in_slice(&mut self, from: [f64; 2], to: [f64; 2]) {
        let [from, to] = [from, to].map(|[x, y]| self.in_slice(Plane::Xy, x, y));
        self.drag_by(from, to - from, PointerButton::Primary, Modifiers::NONE);
    }

    fn click_in_slice(&mut self, [x, y]: [f64; 2], button: PointerButton) {
        self.drag_by(self.in_slice(Plane::Xy, x, y), Vec2::ZERO, button, Modifiers::NONE);
    }

    /// Presses the left button at one point of the XY slice, and moves to another.
    fn hold_in_slice(&mut self, from: [f64; 2], to: [f64; 2]) {
        let [pos, to] = [from, to].map(|[x, y]| self.in_slice(Plane::Xy, x, y));
        self.send(Event::PointerMoved(pos));
        let button = PointerButton::Primary;
        self.send(Event::PointerButton { pos, button, pressed: true, modifiers: Modifiers::NONE });
        self.send(Event::PointerMoved(to));
    }

    fn release(&mut self) {
        let pos = self.harness.ctx.pointer_latest_pos().unwrap();
        let button = PointerButton::Primary;
        self.send(Event::PointerButton { pos, button, pressed: false, modifiers: Modifiers::NONE });
    }
}

#[test]
fn each_form_is_drawn_and_is_one_undo_step() {
    let mut window = Window::on("pa_define(41, 21, 1, planar, none)\n");
    window.click("Draw");
    window.drag_in_slice([2.2, 3.1], [11.8, 6.9]);
    assert_eq!(window.metal(), 11 * 5);
    window.click("Cut metal");
    window.drag_in_slice([4.0, 5.0], [6.0, 9.0]);
    assert_eq!(window.metal(), 11 * 5 - 3 * 3);
    window.click("Cut metal");
    window.click("Next electrode");
    window.click("Draw Circle");
    window.drag_in_slice([20.0, 14.0], [23.0, 18.2]);
    window.click("Draw Line");
    window.drag_in_slice([39.0, 0.0], [39.0, 20.0]);
    let before_polygon = window.text();
    window.click("Draw Polygon");
    for vertex in [[28.0, 2.0], [36.0, 2.0], [32.0, 9.0], [28.0, 2.0]] {
        window.click_in_slice(vertex, PointerButton::Primary);
    }
    let electrode_2 = "\
electrode(2) {
  fill { within { circle(20, 14, 5) } }
  fill { within { box(39, 0, 39, 20) } }
  fill { within { polyline(28, 2, 36, 2, 32, 9) } }
}
";
    assert!(window.text().ends_with(electrode_2), "{}", window.text());
    window.press(Modifiers::COMMAND, Key::Z);
    assert_eq!(window.text(), before_polygon);
}

#[test]
fn sizes_show_during_a_gesture_and_escape_cancels_it() {
    let mut window = Window::on(PLATE);
    window.click("Draw");
    window.hold_in_slice([12.0, 7.0], [17.0, 10.0]);
    assert!(window.shows("5 × 3 mm"));
    window.press(Modifiers::NONE, Key::Escape);
    window.release();
    assert_eq!(window.text(), PLATE);

    window.press(Modifiers::NONE, Key::Escape);
    window.click_in_slice([13.0, 8.0], PointerButton::Primary);
    window.hold_in_slice([20.0, 15.0], [23.0, 15.0]);
    assert!(window.shows("right = 23") && window.text().contains("right = 23"));
    window.press(Modifiers::NONE, Key::Escape);
    window.release();
    assert_eq!(window.text(), PLATE);
}

#[test]
fn a_handle_rewrites_its_parameter_and_a_formula_is_locked() {
    let mut window = Window::on(PLATE);
    window.click_in_slice([13.0, 8.0], PointerButton::Primary);
    window.drag_in_slice([20.0, 15.0], [15.0, 14.0]);
    assert_eq!(window.text(), PLATE.replace("= 20", "= 15").replace("15) }", "14) }"));
    window.press(Modifiers::COMMAND, Key::Z);
    assert_eq!(window.text(), PLATE);

    window.click_in_slice([29.0, 8.0], PointerButton::Primary);
    window.drag_in_slice([26.0, 10.0], [23.0, 10.0]);
    window.send(Event::PointerMoved(window.in_slice(Plane::Xy, 26.0, 10.0)));
    assert!(window.shows("Locked: rx is the formula $(right / 5)"));
    assert_eq!(window.text(), PLATE);
}

#[test]
fn the_context_menu_acts_on_the_shape_under_the_pointer() {
    let mut window = Window::on(PLATE);
    window.click_in_slice([29.0, 8.0], PointerButton::Secondary);
    window.click("Change Electrode…");
    window.type_text("2");
    window.press(Modifiers::NONE, Key::Enter);
    assert!(
        window.text().contains("  electrode(2) { fill { within { circle("),
        "{}",
        window.text()
    );
    window.click_in_slice([29.0, 8.0], PointerButton::Secondary);
    window.click("Delete Shape");
    assert_eq!(window.metal(), 11 * 11);
    window.click_in_slice([13.0, 8.0], PointerButton::Secondary);
    window.click("Duplicate Shape");
    window.drag_in_slice([15.0, 10.0], [27.0, 10.0]);
    assert_eq!(window.metal(), 2 * 11 * 11, "{}", window.text());
}

#[test]
fn a_right_click_on_empty_space_acts_on_no_shape() {
    let mut window = Window::on(PLATE);
    window.click_in_slice([13.0, 8.0], PointerButton::Primary);
    window.click_in_slice([23.0, 3.0], PointerButton::Secondary);
    window.click("Delete Shape");
    assert_eq!(window.text(), PLATE);
}

#[test]
fn a_drag_holds_still_while_the_grid_follows_the_shape() {
    for definition in ["", "pa_define(right + 3, 23, 1, planar, none)"] {
        let text = format!("local right = 40\n{definition}\ne(1) {{ box(0, 0, right, 20) }}");
        let mut window = Window::on(&text);
        window.go_to("3:9");
        let display = window.app().workspace.inspection.display().unwrap().clone();
        let [from, to] = [40.0, 30.0].map(|x| display.to_indices([x, 10.0, 0.0].into()));
        window.hold_in_slice([from.x, from.y], [to.x, to.y]);
        window.release();
        assert_eq!(window.text(), text.replace("40", "30"));
    }
}

#[test]
fn drawing_on_a_loaded_array_starts_a_file_on_top_of_it() {
    let mut window =
        Window::on("pa_define(41, 21, 1, p, none, e, 100, 0.5) e(3) { box(0, 0, 20, 1) }");
    let array = window.path("old.pa#");
    window.harness.state_mut().workspace.save_array(&array, false);
    window.settle();
    window.harness.state_mut().workspace.open(&array);
    window.settle();
    window.click("Draw");
    window.drag_in_slice([4.0, 1.0], [10.0, 0.0]);
    assert!(
        window.text().ends_with("electrode(1) {\n  fill { within { box(2, 0, 5, 0.5) } }\n}\n"),
        "{}",
        window.text()
    );
    assert!(window.shows("untitled.gem"));
    let potential = |window: &Window, x| {
        window.app().workspace.array.snapshot().unwrap().array().point([x, 1, 0]).potential
    };
    assert_eq!([3, 4, 10, 11].map(|x| potential(&window, x)), [3.0, 1.0, 1.0, 3.0]);
    window.press(Modifiers::COMMAND, Key::Z);
    assert_eq!(potential(&window, 4), 3.0);
}

#[test]
fn nothing_is_drawn_while_the_text_has_errors() {
    let mut window = Window::on(PLATE);
    window.go_to("7");
    window.type_text("oops");
    window.click("Draw");
    window.drag_in_slice([12.0, 7.0], [17.0, 10.0]);
    assert!(window.shows("The text has errors"));
    assert_eq!(window.text(), format!("{PLATE}oops"));
}
