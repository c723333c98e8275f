//! The Measure tool and the list of clearances.

use super::*;

/// Two plates with a gap of 2 mm, whose faces lie between the grid points.
const PLATES: &str = "pa_define(41,41,1,p,,,,0.5) e(1){box(2,3,8.8,17)} e(2){box(10.8,3,18,17)}";

impl Window {
    /// Drags between two places of the XY slice, which are given in indices.
    fn measure(&mut self, from: [f64; 2], to: [f64; 2]) -> [String; 2] {
        let [from, to] = [from, to].map(|[x, y]| self.in_slice(Plane::Xy, x, y));
        self.drag_by(from, to - from, PointerButton::Primary, Modifiers::NONE);
        self.app().panels.views.viewer.measurement_text().unwrap()
    }
}

#[test]
fn a_careless_drag_measures_straight_across_a_gap() {
    let mut window = Window::on(PLATES);
    window.click("Measure");
    window.click("Shapes");
    assert_eq!(
        window.measure([17.3, 20.0], [22.0, 21.1]),
        [
            "2 mm, 4 gu · dx, dy = 2, 0 mm",
            "from a surface of the shapes to a surface of the shapes"
        ]
    );
    // The outermost points are at x = 9 and 11 mm.
    window.click("Points");
    assert_eq!(
        window.measure([18.3, 20.0], [21.6, 21.1]),
        [
            "2 mm, 4 gu · dx, dy = 2, 0 mm",
            "from a surface of the points to a surface of the points"
        ]
    );
}

#[test]
fn corners_and_thicknesses_are_measured() {
    let mut window = Window::on(PLATES);
    window.click("Measure");
    window.click("Shapes");
    let [distance, ends] = window.measure([4.2, 5.8], [17.4, 34.2]);
    // This is the diagonal of a box of 6.8 by 14 mm.
    assert!(distance.starts_with("15.564 mm") && distance.ends_with("6.8, 14 mm"), "{distance}");
    assert_eq!(ends, "from a corner of the shapes to a corner of the shapes");
    assert!(window.measure([4.2, 20.0], [17.4, 19.0])[0].starts_with("6.8 mm"));
}

#[test]
fn the_gap_between_two_rods_is_found_and_follows_an_edit() {
    let mut window =
        Window::on("pa_define(41,41,1,p)\ne(1){circle(10,10,6)}\ne(2){circle(22,26,9)}");
    window.click("Measure");
    window.click("Shapes");
    // The centres are 20 apart.
    assert!(window.measure([14.2, 14.3], [16.0, 19.2])[0].starts_with("5 mm"));
    window.go_to("3:20");
    window.type_text(".25");
    assert!(window.shows("4.75 mm"));
}

#[test]
fn a_click_on_a_clearance_goes_there_and_draws_it() {
    let mut window = Window::on(
        "pa_define(61,41,41) e(1){sphere(10,10,10,6)} e(2){sphere(22,26,10,9)} e(3){sphere(50,26,10,8)}",
    );
    window.click("Clearances section");
    assert!(window.shows("Between the exact shapes") && window.shows("2 and 3: 11 mm"));
    window.click("1 and 2: 5 mm");
    // The gap runs from 6 to 11 along the direction (0.6, 0.8, 0).
    let crosshair = window.app().panels.views.viewer.crosshair;
    assert!(
        (crosshair - crate::geometry::Vector::new(15.1, 16.8, 10.0)).norm() < 0.1,
        "{crosshair}"
    );
    assert!(window.shows("5 mm, 5 gu"));
    // After an edit, the line would no longer join the two surfaces.
    window.go_to("1:43");
    window.type_text(".5");
    assert!(window.shows("1 and 2: 4.5 mm") && !window.shows("5 mm, 5 gu"));
}

#[test]
fn a_shape_ends_at_the_last_point_of_the_array() {
    let mut window = Window::on("pa_define(41,41,1,p) e(1){box(-5,3,8,37)} e(2){box(30,3,38,37)}");
    window.click("Measure");
    window.click("Shapes");
    assert!(window.measure([0.1, 20.0], [7.9, 20.0])[0].starts_with("8 mm"));
}
