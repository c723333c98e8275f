//! The views and their tools.

use eframe::egui::{MouseWheelSource, MouseWheelUnit, TouchPhase};

use super::*;
use crate::render::camera::Cut;

/// One point, at indices that no swap or mirroring of the axes maps to themselves.
const SPECK: &str = "pa_define(7,5,9,p) e(1){points3d(5,1,2)}";

fn wheel(window: &mut Window, view: &str, notches: f32, modifiers: Modifiers) {
    window.harness.hover_at(window.place(view, 0.5, 0.5));
    let (unit, phase, source) = (MouseWheelUnit::Line, TouchPhase::Move, MouseWheelSource::Unknown);
    window.harness.event_modifiers(
        Event::MouseWheel { unit, delta: vec2(0.0, notches), modifiers, phase, source },
        modifiers,
    );
    window.settle();
}

/// The box around the orange pixels of a view.
fn metal_in(window: &mut Window, view: &str) -> eframe::egui::Rect {
    let (area, image) =
        (window.harness.get_by_label(view).rect(), window.harness.render().unwrap());
    let is_orange = |[red, green, blue, _]: [u8; 4]| red > 70 && blue < red / 4 && green > red / 2;
    let orange = image.enumerate_pixels().filter(|(_, _, pixel)| is_orange(pixel.0));
    let places = orange.map(|(x, y, _)| pos2(x as f32 + 0.5, y as f32 + 0.5));
    eframe::egui::Rect::from_points(
        &places.filter(|place| area.contains(*place)).collect::<Vec<_>>(),
    )
}

#[test]
fn each_slice_draws_a_point_where_it_picks_it() {
    let mut window = Window::on(SPECK);
    window.menu("View", "Reset Views");
    for (plane, right, up) in [(Plane::Xy, 5.0, 1.0), (Plane::Zy, 2.0, 1.0), (Plane::Xz, 5.0, 2.0)]
    {
        let view = format!("{} slice", plane.name());
        let (drawn, area) =
            (metal_in(&mut window, &view), window.harness.get_by_label(&view).rect());
        // The array's middle is the view's, so whole cells lead from there to the point.
        let middle = plane.axes().map(|axis| [3.0, 2.0, 4.0][axis]);
        let expected = area.center() + vec2(right - middle[0], middle[1] - up) * drawn.width();
        assert!(drawn.center().distance(expected) < 0.25 * drawn.width(), "{view}");
        for corner in [drawn.left_top(), drawn.right_bottom()] {
            let outward = (corner - drawn.center()).normalized();
            window.send(Event::PointerMoved(corner - outward));
            assert!(window.shows("x 5  y 1  z 2 gu"), "{view}");
            window.send(Event::PointerMoved(corner + 4.0 * outward));
            assert!(window.shows("non-electrode"), "{view}");
        }
    }
}

#[test]
fn the_standard_views_are_not_mirrored_and_pick_what_they_draw() {
    let mut window = Window::on(SPECK);
    window.menu("View", "Reset Views");
    window.click("Cut above z");
    window.click("Maximise 3D");
    window.enter("x cut", "0");
    assert!(!window.shows("XY slice"));
    window.click("Ortho");
    // From the array's middle, in cells to the right and upward.
    for (button, right, up) in [
        ("Look at XY", 2.0, -1.0),
        ("Look at XY", -2.0, -1.0),
        ("Look at ZY", -2.0, -1.0),
        ("Look along y", 2.0, -2.0),
    ] {
        window.click(button);
        window.harness.remove_cursor();
        window.settle();
        let drawn = metal_in(&mut window, "3D view");
        let expected = window.place("3D view", 0.5, 0.5) + vec2(right, -up) * (drawn.width() + 1.0);
        assert!(
            drawn.center().distance(expected) < 0.15 * drawn.width(),
            "{button}: {drawn:?} {expected:?}"
        );
    }
    window.click("Ortho");
    window.menu("View", "Oblique");
    let drawn = metal_in(&mut window, "3D view");
    window.double_click_at(drawn.center());
    assert!(window.crosshair() == [5, 1, 2] && window.shows("written by `points3d`"));
    window.click("Fit");
    let (fitted, view) =
        (metal_in(&mut window, "3D view"), window.harness.get_by_label("3D view").rect());
    assert!(fitted.height() > 0.8 * view.height() && fitted.height() < 0.97 * view.height());
}

#[test]
fn one_crosshair_joins_the_slices_the_cuts_and_the_probe() {
    let mut window = Window::on(BALLS);
    window.double_click_at(window.in_slice(Plane::Zy, 30.0, 21.0));
    assert_eq!(window.crosshair(), [20, 21, 30]);
    assert!(window.shows("written by `fill` at a.gem:3"));
    assert_eq!(window.colour_in(Plane::Xy, 22.0, 23.0), BLUE);
    (0..3).for_each(|_| wheel(&mut window, "XY slice", -1.0, Modifiers::NONE));
    assert_eq!(window.crosshair(), [20, 21, 27]);
    assert!(window.shows("written by `fill` at a.gem:4"));
    let scale = |window: &Window| {
        window.app().panels.views.viewer.slices[2].mapping.as_ref().unwrap().scale(0)
    };
    let before = scale(&window);
    wheel(&mut window, "XY slice", 3.0, Modifiers::COMMAND);
    assert!(scale(&window) > 1.2 * before && window.crosshair() == [20, 21, 27]);
}

#[test]
fn cuts_are_dragged_flipped_and_combined() {
    let mut window = Window::on("pa_define(21,21,21) e(1){box3d(0,0,0,20,20,20)}");
    let picked = |window: &mut Window, right, down| {
        let place = window.point_at("3D view", right, down);
        place
            .split(" gu")
            .next()
            .unwrap()
            .split_whitespace()
            .filter_map(|word| word.parse().ok())
            .collect::<Vec<i32>>()
    };
    // x runs to the right on the screen.
    window.drag_by(
        window.place("x cut handle", 0.5, 0.5),
        vec2(30.0, 0.0),
        PointerButton::Primary,
        Modifiers::NONE,
    );
    let x = window.crosshair()[0];
    assert!(
        (13..18).contains(&x) && window.app().panels.views.viewer.cuts.sides[0] == Cut::KeepBelow,
        "{x}"
    );
    window.click("Look at XY");
    window.click("Ortho");
    assert_eq!((picked(&mut window, 0.3, 0.5)[2], picked(&mut window, 0.74, 0.5).len()), (10, 0));
    window.click("Corner only");
    assert_eq!((picked(&mut window, 0.3, 0.5)[2], picked(&mut window, 0.74, 0.5)[2]), (20, 10));
    assert_eq!(window.colour_at("3D view", 0.74, 0.45), ORANGE, "a cut face has the plain colour");
    assert_ne!(window.colour_at("3D view", 0.3, 0.45), ORANGE);
    window.click("x cut handle");
    assert_eq!((picked(&mut window, 0.3, 0.5)[2], picked(&mut window, 0.74, 0.5)[2]), (10, 20));
}

#[test]
fn the_outline_is_the_shape_as_written_also_in_a_mirror_image() {
    // The points at x = 2 and 5 are metal by the half-unit rule alone.
    let mut window = Window::on("pa_define(8,6,1,p,x) e(1){box(2.3,1,4.7,4)}");
    window.click("Both");
    let has_line = |window: &mut Window, x: f64| {
        let (place, image) = (window.in_slice(Plane::Xy, x, 2.3), window.harness.render().unwrap());
        (0..3).any(|aside| image.get_pixel(place.x as u32 + aside - 1, place.y as u32)[2] > 150)
    };
    for sign in [1.0, -1.0] {
        let lines = [1.5, 1.8, 2.3, 4.7, 5.2, 5.5].map(|x| has_line(&mut window, sign * x));
        assert_eq!(lines, [false, false, true, true, false, false]);
    }
    assert_eq!(window.colour_in(Plane::Xy, 5.0, 2.0), ORANGE);

    let mut window = Window::on("pa_define(5,8,1,c) e(1){box(0,0,4,4.7)}");
    window.click("Both");
    window.click("All Views");
    window.click("Maximise ZY");
    let (on, image) =
        (window.in_slice(Plane::Zy, -4.7 * 0.6, 4.7 * 0.8), window.harness.render().unwrap());
    assert!((0..3).any(|aside| image.get_pixel(on.x as u32 + aside - 1, on.y as u32)[2] > 150));
}

#[test]
fn rulers_and_the_measure_give_grid_units_and_millimetres() {
    let mut window = Window::on("pa_define(9,9,9,p,,,,0.5)");
    let words: Vec<String> = (window.harness.output().shapes.iter())
        .filter_map(|clipped| match &clipped.shape {
            eframe::egui::Shape::Text(text) => Some(text.galley.text().to_owned()),
            _ => None,
        })
        .collect();
    assert!(["gu", "mm", "6"].iter().all(|word| words.iter().any(|shown| shown == word)));
    let on_grid = window.pixel(window.in_slice(Plane::Xy, 1.0, 1.0));
    assert!(
        on_grid != EMPTY && window.colour_in(Plane::Xy, 1.0, 1.0) == EMPTY,
        "each point has its dot"
    );

    window.click("Measure");
    let (from, to) = (window.in_slice(Plane::Xy, 1.0, 6.0), window.in_slice(Plane::Xy, 4.0, 2.0));
    window.drag_by(from, to - from, PointerButton::Primary, Modifiers::NONE);
    assert!(window.shows("2.5 mm, 5 gu · dx, dy, dz = 1.5, -2, 0 mm"));
    window.click_at(window.in_slice(Plane::Xy, 2.0, 1.0), Modifiers::NONE);
    window.click_at(window.in_slice(Plane::Zy, 5.0, 3.0), Modifiers::NONE);
    assert!(
        window.shows("1.5 mm, 3 gu · dx, dy, dz = 1, 1, 0.5 mm") && window.crosshair() == [4; 3]
    );
    window.press(Modifiers::NONE, Key::Escape);
    assert!(!window.shows("3 gu · dx"));
}

#[test]
fn the_legend_names_hides_isolates_and_sees_through() {
    let mut window = Window::on(&BALLS.replace("18)}}}", "18)}}} ; outer shell"));
    // The points within 8.5 of one.
    assert!(window.shows("outer shell") && window.shows("2,553"));
    window.click("Cut above z");
    let warmth = |window: &mut Window| {
        let [red, _, blue] = window.colour_at("3D view", 0.53, 0.53);
        i32::from(red) - i32::from(blue)
    };
    let covered = warmth(&mut window);
    window.click("See through 2");
    let seen_through = warmth(&mut window);
    assert!(window.point_at("3D view", 0.53, 0.53).contains("electrode 1 ·"));
    window.click("Isolate 1");
    assert!(covered + 50 < seen_through && seen_through + 30 < warmth(&mut window));
    assert_eq!(window.colour_in(Plane::Xy, 33.0, 23.0), EMPTY);
    window.click("Show All");
    window.click("Hide 1");
    window.go_to("1:20");
    window.type_text(" ; an edit keeps it hidden");
    assert_eq!([22.0, 33.0].map(|x| window.colour_in(Plane::Xy, x, 23.0)), [EMPTY, BLUE]);
}

#[test]
fn a_colour_outlasts_the_electrode_that_would_have_had_it() {
    let mut window = Window::on("pa_define(9,3,1,p) e(16){box(0,0,1,2)}\n");
    assert_eq!(window.colour_in(Plane::Xy, 0.0, 0.0), ORANGE);
    window.go_to("2");
    window.type_text("e(1){box(5,0,6,2)}\n");
    window.click("Fit");
    assert_eq!([0.0, 5.0].map(|x| window.colour_in(Plane::Xy, x, 0.0)), [ORANGE, BLUE]);
}

#[test]
fn a_field_is_a_colour_map_with_contours() {
    let mut window =
        Window::on("pa_define(101,41,1,p) n(function(x) return 2*x end){box(0,0,100,40)}");
    assert!(window.shows("200 V, contours every 10 V"));
    let near = |a: [u8; 3], b: [u8; 3]| (0..3).all(|part| a[part].abs_diff(b[part]) < 24);
    // The ends of viridis, as its authors give them.
    assert!(near(window.colour_in(Plane::Xy, 1.0, 9.0), [68, 1, 84]));
    assert!(near(window.colour_in(Plane::Xy, 99.0, 9.0), [253, 231, 37]));
    let (image, row) =
        (window.harness.render().unwrap(), window.in_slice(Plane::Xy, 0.0, 9.3).y as u32);
    let red_at = |x: f64| {
        let column = window.in_slice(Plane::Xy, x, 0.0).x as u32;
        (column - 1..=column + 1).map(|column| image.get_pixel(column, row)[0]).max().unwrap()
    };
    assert!(red_at(10.0) > red_at(12.5) + 40 && red_at(15.0) > red_at(17.5) + 40);
}

#[test]
fn a_tilted_plate_on_a_fine_grid_is_shaded_evenly() {
    let mut window = Window::on(
        "pa_define(301,301,301) e(1){locate(150,150,150,1,11,0,7){box3d(-200,-200,-40,200,200,-10)}}",
    );
    window.click("Cut above z");
    window.click("Look at XY");
    let (centre, image) = (window.place("3D view", 0.35, 0.4), window.harness.render().unwrap());
    let reds: Vec<u8> = (0..24 * 24)
        .map(|at| image.get_pixel(centre.x as u32 + at % 24, centre.y as u32 + at / 24)[0])
        .collect();
    let (least, most) = (reds.iter().min().unwrap(), reds.iter().max().unwrap());
    // Lit by their own faces, its steps would differ by a third.
    assert!(*least > 100 && most - least < least / 12, "{least} to {most}");
}
