use super::*;

const GRID: &str = "pa_define(60, 60, 1, planar)\n";

/// Returns the handles at the cursor, and the one of them that is at a place in the plane z = 0.
#[track_caller]
fn handle_at(case: &Case, [x, y]: [f64; 2]) -> (ShapeHandles, Handle) {
    let place = Vector::new(x, y, 0.0);
    let shape = case.picture().handles(&case.path, case.cursor, place).expect("no shape");
    let handle =
        shape.in_slices[2].iter().find(|handle| (handle.position - place).xy().norm() < 1e-6);
    let handle = handle.unwrap_or_else(|| panic!("no handle at {x}, {y} in {}", case.text)).clone();
    (shape, handle)
}

/// Drags the handle at one place to another. `text` follows a `pa_define`.
#[track_caller]
fn dragged(text: &str, from: [f64; 2], [x, y]: [f64; 2]) -> String {
    let case = Case::of(&format!("{GRID}{text}"));
    let (shape, handle) = handle_at(&case, from);
    edited(&case.text, &shape.drag(&handle, Vector::new(x, y, 0.0), 1.0).edits)[GRID.len()..]
        .to_owned()
}

#[track_caller]
fn lock_at(text: &str, place: [f64; 2]) -> (bool, String) {
    let (_, handle) = handle_at(&Case::of(&format!("{GRID}{text}")), place);
    (handle.is_locked(), handle.lock.unwrap_or_default())
}

#[test]
fn a_drag_rewrites_only_the_numbers_that_change() {
    for (text, from, to, expected) in [
        (
            "|box(1.0, 2.50,  9, 8) ; plate",
            [9.0, 2.5],
            [12.0, 2.5],
            "box(1.0, 2.50,  12, 8) ; plate",
        ),
        ("|box(1.1, 2, 9.3, 8)", [5.2, 5.0], [7.2, 4.0], "box(3.1, 1, 11.3, 7)"),
        ("|box(1 -2 9 8)", [1.0, -2.0], [1.0, 3.0], "box(1 3 9 8)"),
        (
            "local y = _G.y or-2\n|box(1, y, 9, 8)",
            [1.0, -2.0],
            [1.0, 3.0],
            "local y = _G.y or 3\nbox(1, y, 9, 8)",
        ),
        ("|centered_box(10, 10, 4, 6)", [8.0, 13.0], [5.0, 14.0], "centered_box(10, 10, 10, 8)"),
        ("|corner_box(10, 10, 4, 6)", [10.0, 10.0], [8.0, 11.0], "corner_box(8, 11, 6, 5)"),
        ("|circle(10, 10, 4)", [10.0, 14.0], [11.0, 16.0], "circle(10, 10, 6)"),
        ("|circle(10, 10, 4, 4)", [6.0, 10.0], [13.0, 10.0], "circle(10, 10, 3, 3)"),
        ("|circle(,,4)", [0.0, 0.0], [3.0, 5.0], "circle(3,5,4)"),
        ("|circle(5)", [15.0, 0.0], [8.0, 0.0], "circle(5, 0, 3)"),
        ("|polyline(0,0, 9,0, 0,9, 0,0)", [0.0, 0.0], [1.0, 2.0], "polyline(1,2, 9,0, 0,9, 1,2)"),
        ("|locate(5) { box() }", [5.0, 0.0], [6.0, 7.0], "locate(6, 7) { box() }"),
        (
            "locate(9, 0, 0, 2, 0, 90) { |box(1, 1, 2, 2) }",
            [5.0, 4.0],
            [3.0, 5.0],
            "locate(9, 0, 0, 2, 0, 90) { box(1, 1, 2.5, 3) }",
        ),
        (
            "|rotate_fill() { within { box(1, 2, 9, 8) } }",
            [9.0, 8.0],
            [9.0, 11.0],
            "rotate_fill() { within { box(1, 2, 9, 11) } }",
        ),
        (
            "local a = 1\n|box(0, 0, 5*mm, 8)",
            [5.0, 8.0],
            [7.0, 8.0],
            "local a = 1\nbox(0, 0, 7*mm, 8)",
        ),
    ] {
        assert_eq!(dragged(text, from, to), expected);
    }
}

#[test]
fn a_slot_that_holds_a_parameter_rewrites_the_parameter() {
    assert_eq!(
        dragged("# local r = _G.r or 4 -- bore\n|box(0, -$(r), 9, $(r))", [9.0, -4.0], [9.0, -6.0]),
        "# local r = _G.r or 6 -- bore\nbox(0, -$(r), 9, $(r))"
    );
    assert_eq!(
        dragged(
            "local size = {w = 4}\ne(1) { local w = 7 |box(0, 0, size.w, w) }",
            [4.0, 7.0],
            [5.0, 9.0]
        ),
        "local size = {w = 5}\ne(1) { local w = 9 box(0, 0, size.w, w) }"
    );
    // One parameter in two slots moves the corner along the diagonal.
    assert_eq!(
        dragged("local a = 4\n|box(0, 0, a, a)", [4.0, 4.0], [8.0, 6.0]),
        "local a = 7\nbox(0, 0, a, a)"
    );
}

#[test]
fn a_handle_on_a_formula_is_locked_and_says_why() {
    for (text, place, is_locked, reason) in [
        ("local a = 4\n|circle(0, 0, a + 1)", [5.0, 0.0], true, "rx is the formula a + 1."),
        ("local a = 4\n|box(0, 0, 2 * a, 3)", [8.0, 3.0], false, "xmax is the formula 2 * a."),
        (
            "local a = 4\nlocal b = a / 2\n|circle(0, 0, b)",
            [2.0, 0.0],
            true,
            "b is a formula, on line 3.",
        ),
        (
            "local a = 4\na = 5\n|circle(0, 0, a)",
            [5.0, 0.0],
            true,
            "a is set in more than one place.",
        ),
        (
            "for i = 1, 3 do |circle(0, 0, i) end",
            [1.0, 0.0],
            true,
            "i is the variable of the loop on line 2.",
        ),
        ("local function f(r) |circle(0, 0, r) end f(3)", [3.0, 0.0], true, "r is an argument"),
        ("# function f() return 1, 2, 3 end\n|circle($(f()))", [4.0, 2.0], true, "Lua writes rx"),
        ("local a = 4\n|box(-a, -a, a, a)", [0.0, 0.0], true, "a gives both sides"),
    ] {
        let found = lock_at(text, place);
        assert!(found.0 == is_locked && found.1.starts_with(reason), "{text}: {found:?}");
    }
}

#[test]
fn the_handles_are_on_the_copy_and_the_mirror_image_that_was_clicked() {
    let text = "for i = 1, 3 do locate(10 * i) { |box(0, 2, 4, 5) } end";
    assert!(dragged(text, [24.0, 5.0], [26.0, 5.0]).contains("box(0, 2, 6, 5)"));
    let case = Case::of(
        "pa_define(30, 30, 1, c) |fill { within { box(1, 2, 4, 5) } within { box(8, 2, 9, 5) } }",
    );
    let (shape, handle) = handle_at(&case, [9.0, -5.0]);
    let edits = shape.drag(&handle, Vector::new(9.0, -7.0, 0.0), 1.0).edits;
    assert!(edited(&case.text, &edits).contains("box(8, 2, 9, 7)"));
}

#[test]
fn an_angle_follows_the_pointer_around_the_origin() {
    for (text, expected) in [
        ("|locate(10, 10) { box() }", "locate(10, 10, 0, 1, 0, 45) { box() }"),
        ("locate(10, 10, 0, 1, 180) { |rotate_z(10) { box() } }", "rotate_z(135)"),
        ("local a = 20\n|locate(10, 10, 0, 1, 0, -a) { box() }", "local a = -45\n"),
    ] {
        let case = Case::of(&format!("{GRID}{text}"));
        let shape = case.picture().handles(&case.path, case.cursor, Vector::zeros()).unwrap();
        let handle =
            shape.in_slices[2].iter().find(|handle| handle.kind == HandleKind::Angle).unwrap();
        let result =
            edited(&case.text, &shape.turn(handle, Vector::new(20.0, 20.3, 0.0), 5.0).edits);
        assert!(result.contains(expected), "{result}");
    }
}
