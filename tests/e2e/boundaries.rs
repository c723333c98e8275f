//! Tests which points a fill writes at the boundary of a shape. `docs/language.md` gives the rules.

use crate::support::{array, drawing};

/// Checks the layer z = 0 of a text's array against a drawing, whose first row is the top one.
#[track_caller]
fn assert_drawing(text: &str, expected: &[&str]) {
    assert_eq!(drawing(&array(text), 0), expected);
}

#[test]
fn a_plain_hole_is_larger_than_written() {
    let plate = |test: &str| {
        format!("pa_define(7,5,1,p) e(1){{fill{{within{{box(0,0,6,4)}} {test}{{box(2,1,4,3)}}}}}}")
    };
    assert_drawing(&plate("notin"), &["1111111", "11...11", "11...11", "11...11", "1111111"]);
    assert_drawing(
        &plate("notin_inside"),
        &["1111111", "1111111", "111.111", "1111111", "1111111"],
    );
}

#[test]
fn halfway_between_rows_a_box_takes_both_and_a_polyline_neither() {
    let text =
        "pa_define(7,4,1,p) e(1){fill{within{box(0,1.5,2,1.5)} within{polyline(4,1.5, 6,1.5)}}}";
    assert_drawing(text, &[".......", "111....", "111....", "......."]);
}

#[test]
fn a_sloping_line_reaches_further_than_half_a_cell_along_y() {
    // A line with a slope of 1/2 reaches 0.605 along y. In the odd columns it is 0.5 from two rows,
    // so it takes both.
    assert_drawing(
        "pa_define(5,3,1,p) e(1){fill{within{polyline(0,0, 4,2)}}}",
        &["...11", ".111.", "11..."],
    );
}

#[test]
fn rounding_decides_a_tie_that_is_not_exact() {
    // Row 56 lies at 56 × 0.2 = 11.200000000000001, just above 11.1 + 0.1.
    let array = array("pa_define(3,60,1,p,n,e,,0.2) e(1){fill{within{box(0,0,0,11.1)}}}");
    assert_eq!(array.electrode_points(), 56);
}

#[test]
fn a_point_exactly_on_the_margin_of_a_circle_is_inside() {
    let array = array("pa_define(15,15,1,p) e(1){fill{within{circle(0,0,12.5)}}}");
    for point in [[5, 12, 0], [12, 5, 0], [13, 0, 0]] {
        assert!(array.point(point).unwrap().electrode, "{point:?}");
    }
}

#[test]
fn the_margin_stays_half_a_cell_under_a_scale() {
    let text = "pa_define(9,3,1,p) locate(,,,4){e(1){fill{within{box(0.4,0,1.35,0)}}}}";
    assert_drawing(text, &[".........", ".........", "..1111..."]);
}

#[test]
fn a_border_or_a_mirror_plane_is_not_an_edge() {
    let corner = |mirror: &str| {
        format!("pa_define(5,4,1,p,{mirror}) e(1){{edge_fill{{within{{box(0,0,3,9)}}}}}}")
    };
    assert_drawing(&corner("none"), &["1..1.", "1..1.", "1..1.", "1111."]);
    assert_drawing(&corner("xy"), &["...1.", "...1.", "...1.", "...1."]);
}

#[test]
fn a_partial_rotate_fill_includes_its_end_planes_but_not_its_axis() {
    let revolved = |angle: i32| {
        format!(
            "pa_define(3,3,3,p) \
             locate(1,1,1,,90){{e(1){{rotate_fill({angle}){{within{{box(0,0,0,5)}}}}}}}}"
        )
    };
    assert_eq!(drawing(&array(&revolved(90)), 1), [".11", "..1", "..."]);
    assert_eq!(drawing(&array(&revolved(270)), 1), [".11", "1.1", "111"]);
    assert_eq!(drawing(&array(&revolved(-90)), 1), ["11.", "1..", "..."]);
    assert_eq!(drawing(&array(&revolved(360)), 1), ["111", "111", "111"]);
}

#[test]
fn doubling_keeps_faces_in_place_and_invents_no_electrode() {
    let original = array(
        "pa_define(4,3,1,p) e(1){fill{within{box(0,0,1,1)}}} e(3){fill{within{box(2,0,2,0)}}}",
    );
    let doubled = original.doubled().unwrap();
    assert_eq!(drawing(&doubled, 0), [".......", ".......", "111....", "111....", "11113.."]);
    assert_eq!(doubled.point([5, 0, 0]).unwrap().potential, 1.5);
}
