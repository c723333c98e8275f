//! From the picture to the text, and back.

use super::*;

const PLATE: &str = "pa_define(12,7,1,p)
e(1) { fill { within { box(0,0,7,6) }
  notin { box(2,2,3,3) } } }
n(0) { fill { within { box(6,0,6,1) } } }
e(2) { fill { within { box(10,0,11,6) } } }
";

/// The top row first: lit metal is `#`, a ghost `+` and a cut `x`.
fn highlight(window: &Window) -> Vec<String> {
    let Some(highlight) = window.app().workspace.inspection.highlight() else { return Vec::new() };
    let [width, height, _] = highlight.marks.grid().size;
    let row = |y| {
        (0..width)
            .map(|x| ['.', '+', 'x', '#'][highlight.marks.row_at(y, 0).class_at(x) as usize])
            .collect()
    };
    (0..height).rev().map(row).collect()
}

#[test]
fn a_click_leads_to_the_fill_through_its_includes_and_loop_passes() {
    for main in [
        "pa_define(9,3,1,p)\n# for i = 1, 3 do\nlocate($(2*i)) { include(pin) }\n# end",
        "pa_define(9,3,1,p) local gap = 2\nfor i = 1, 3 do\nlocate(gap*i) { include 'pin' }\nend",
    ] {
        let mut window = Window::with(&[
            ("a.gem", main),
            ("pin.gem", "\ne(1) { fill { within { points(0,1) } } }"),
        ]);
        window.click_at(window.in_slice(Plane::Xy, 4.0, 1.0), Modifiers::NONE);
        assert!(window.text().contains("points(0,1)") && window.shows("Line 2, column 8"));
        assert!(
            window.shows("written by `fill` at pin.gem:2") && window.shows("included from a.gem:3")
        );
        window.click("      in pass 2 (i = 2) of the loop at a.gem:2");
        assert_eq!(window.text(), main);
        assert_eq!(highlight(&window)[1], "..#.#.#..");
    }
}

#[test]
fn an_empty_point_says_what_cleared_it() {
    let mut window = Window::on(PLATE);
    for (x, y, reason, cursor) in [
        (3.0, 2.0, "cut out by `notin` at a.gem:3", "Line 3, column 3"),
        (6.0, 1.0, "cleared by the non-electrode `fill` at a.gem:4", "Line 4, column 8"),
        (8.0, 3.0, "No fill reaches this point.", "Line 4, column 8"),
    ] {
        window.click_at(window.in_slice(Plane::Xy, x, y), Modifiers::NONE);
        assert!(window.shows(reason) && window.shows(cursor), "{reason}");
    }
    let mut window = Window::on("pa_define(9,9,1,p) edge_fill { within { box(1,1,7,7) } }");
    window.click_at(window.in_slice(Plane::Xy, 4.0, 4.0), Modifiers::NONE);
    assert!(window.shows("left hollow by `edge_fill`"));
}

#[test]
fn the_cursor_lights_its_shape_fill_or_electrode() {
    let mut window = Window::on(PLATE);
    assert_eq!(highlight(&window), [""; 0]);
    window.go_to("2:2");
    assert_eq!(highlight(&window)[4..], ["##..####....", "######+#....", "######+#...."]);
    window.go_to("2:28");
    assert_eq!(highlight(&window)[4], "##++####....");
    window.go_to("3:4");
    assert_eq!(highlight(&window)[2..5], ["............", "..xx........", "..xx........"]);
    let [red, green, _] = window.colour_in(Plane::Xy, 2.0, 2.0);
    assert!(red > green + 20, "a cut is a pink ghost");

    window.go_to("5:9");
    assert_eq!(window.colour_in(Plane::Xy, 10.0, 4.0), BLUE);
    assert!(window.colour_in(Plane::Xy, 1.0, 4.0)[0] < ORANGE[0] - 50, "the rest is dimmed");
    // An error elsewhere shifts the text, and the light stays with the cursor.
    window.go_to("1");
    window.type_text("cirlce()\n\n");
    window.go_to("5:4");
    assert_eq!(highlight(&window)[3], "..xx........");
    window.click_at(window.in_slice(Plane::Xy, 10.0, 4.0), Modifiers::NONE);
    assert!(window.shows("Line 7, column 8"));
    window.menu("View", "Light Up at Cursor");
    assert_eq!(window.colour_in(Plane::Xy, 1.0, 4.0), ORANGE);
}

#[test]
fn bare_shapes_light_up_one_by_one_within_their_extrusion() {
    let mut window = Window::on(
        "pa_define(9,3,1,p)\ne(1) { extrude_yz(1, 3) {\nbox(0,0,0,0)\nbox(2,0,2,0)\n}\nbox(7,0,7,2) notin { box(7,1,7,1) } }",
    );
    window.go_to("4:2");
    assert_eq!(highlight(&window), [".###.....", ".........", "........."]);
    window.go_to("2:9");
    assert_eq!(highlight(&window), [".###.....", ".........", ".###....."]);
}

#[test]
fn what_is_lit_shows_in_3d_even_through_other_metal() {
    let mut window = Window::on(BALLS);
    window.click("Cut above z");
    window.go_to("3:4");
    let shell = window.colour_at("3D view", 0.53, 0.53);
    window.go_to("4:4");
    let core = window.colour_at("3D view", 0.53, 0.53);
    let warmth = |[red, _, blue]: [u8; 3]| i32::from(red) - i32::from(blue);
    assert!(warmth(core) > warmth(shell) + 60, "{core:?} {shell:?}");
}

#[test]
fn the_slider_steps_through_the_fills_and_the_save_has_them_all() {
    let mut window = Window::on(PLATE);
    let shown = |window: &Window| {
        window.app().workspace.inspection.display().unwrap().summary.electrode_points()
    };
    window.click("Previous Fill");
    assert!(shown(&window) == 56 - 4 - 2 && window.shows("Line 4, column 8"));
    window.press(Modifiers::SHIFT, Key::F8);
    assert!(shown(&window) == 56 - 4 && window.shows("Only 1 of 3 fills"));
    window.click_at(window.place("Fills", 0.01, 0.5), Modifiers::NONE);
    assert_eq!((shown(&window), window.colour_in(Plane::Xy, 1.0, 4.0)), (0, EMPTY));
    window.click("Save PA…");
    window.enter("Path", window.path("all.pa").to_str().unwrap());
    assert_eq!(
        crate::PotentialArray::open(window.path("all.pa")).unwrap().electrode_points(),
        50 + 14
    );
    window.click_at(window.place("Fills", 0.99, 0.5), Modifiers::NONE);
    assert!(shown(&window) == 64 && !window.shows("Only"));
}
