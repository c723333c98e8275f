use super::*;

const GRID: &str = "pa_define(60, 60, 1, planar)\n";

/// Changes the shape at the cursor. `text` follows a `pa_define`, and the result must compile.
#[track_caller]
fn changed(text: &str, change: impl Fn(&ShapeAtCursor) -> TextChange) -> String {
    let case = Case::of(&format!("{GRID}{text}"));
    let shape = case.picture().shape_at(&case.path, case.cursor, Vector::zeros()).unwrap();
    let result = case.after(&change(&shape));
    Case::of(&result);
    result[GRID.len()..].to_owned()
}

#[test]
fn delete_leaves_no_empty_scope_and_no_cut_without_its_metal() {
    for (text, expected) in [
        (
            "e(1) {\n  fill {\n    within { |box() } ; plate\n    within { circle() }\n  }\n}\n",
            "e(1) {\n  fill {\n|    within { circle() }\n  }\n}\n",
        ),
        (
            "e(1) { fill { within { box() } notin { |circle() } } }",
            "e(1) { fill { within { box() }| } }",
        ),
        (
            "e(1) {\n  fill { within { |box() } notin { circle() } }\n}\ne(2) { box() }",
            "|e(2) { box() }",
        ),
        (
            "e(1) { circle() notin { box() } |box() notin { circle() } }",
            "e(1) { circle() notin { box() }| }",
        ),
        (
            "e(1) { box() notin { |circle() } sphere() notin { box() } }",
            "e(1) { fill { box() }| sphere() notin { box() } }",
        ),
        (
            "e(1) {\n  |box() --[[ one\n  two ]]\n  circle()\n}",
            "e(1) {\n  |--[[ one\n  two ]]\n  circle()\n}",
        ),
        ("e(1) { ; plate\n  ; old\n  |box()\n  ; circle()\n}\n", "|; old\n; circle()\n"),
        ("e(1) { circle() |box() notin { circle() } }", "e(1) { circle()| notin { circle() } }"),
        ("fill {\n# for i = 1, 2 do\n  within { |box() }\n# end\n}\n; end", "|; end"),
    ] {
        assert_eq!(changed(text, ShapeAtCursor::delete), expected);
    }
}

#[test]
fn a_duplicate_can_be_moved_with_one_handle() {
    for (text, expected) in [
        (
            "e(1) {\n  fill { within { |box() } } ; plate\n}",
            "e(1) {\n  fill { within { box() } } ; plate\n  fill { within { |box() } }\n}",
        ),
        (
            "fill {\n  within { |box() }\n  notin { circle() }\n}",
            "fill {\n  within { box() }\n  notin { circle() }\n}\n|locate(0, 0, 0) {\n  fill {\n    within { box() }\n    notin { circle() }\n  }\n}",
        ),
        (
            "fill { within { circle() } locate(1) { within { |box() } } }",
            "fill { within { circle() } locate(1) { within { box() } } }\nfill { locate(1) { within { |box() } } }",
        ),
        (
            "e(1) { box() notin { |circle() } }",
            "e(1) { box() notin { circle() } notin { |circle() } }",
        ),
        (
            "local r = 2\ne(1) { |circle(r, r, r) }",
            "local r = 2\ne(1) { circle(r, r, r) |locate(0, 0, 0) { circle(r, r, r) } }",
        ),
    ] {
        assert_eq!(changed(text, ShapeAtCursor::duplicate), expected);
    }
}

#[test]
fn change_electrode_touches_only_the_fill_at_the_cursor() {
    for (text, expected) in [
        (
            "e(1) { locate(1) { fill { within { |box() } } } }",
            "e(|5) { locate(1) { fill { within { box() } } } }",
        ),
        (
            "e(1) { fill { within { |box() } } fill { within { circle() } } }",
            "e(1) { |e(5) { fill { within { box() } } } fill { within { circle() } } }",
        ),
        (
            "e(1) { circle() |box() notin { circle() } sphere() }",
            "e(1) { |e(5) { circle() box() notin { circle() } } sphere() }",
        ),
        ("n(0) { |box() }", "n(0) { |electrode(5) { box() } }"),
    ] {
        assert_eq!(changed(text, |shape| shape.with_electrode(5.0).unwrap()), expected);
    }
}
