//! The worked examples from SIMION 7's manual on geometry files, in our own text. Every point of
//! each array is checked against a formula, which is derived from the manual's description of the
//! result.

use geomf::{Geometry, InsertOptions, PotentialArray};

use crate::support::{Folder, array, array_of, assert_potentials};

/// How far a plain `within` or `notin` reaches beyond a surface, in grid units.
const PLAIN: f64 = 0.5;
/// How near to a surface a point must be to count as on it.
const ON: f64 = 0.00005;

/// Whether a point is in an ellipsoid at the origin, with `margin` added to each radius.
fn ellipsoid([x, y, z]: [f64; 3], [rx, ry, rz]: [f64; 3], margin: f64) -> bool {
    (x / (rx + margin)).powi(2) + (y / (ry + margin)).powi(2) + (z / (rz + margin)).powi(2) <= 1.0
}

fn ellipse(x: f64, y: f64, [rx, ry]: [f64; 2], margin: f64) -> bool {
    ellipsoid([x, y, 0.0], [rx, ry, 1.0], margin)
}

fn between(low: f64, value: f64, high: f64) -> bool {
    low <= value && value <= high
}

/// Checks GEM text that has no `pa_define`, in an array that reaches from `-before` to `after` on
/// each axis. `expected` gives the potential of an electrode point, and `None` for any other point.
#[track_caller]
fn assert_fragment(
    fragment: &str,
    before: [u32; 3],
    after: [u32; 3],
    expected: impl Fn(f64, f64, f64) -> Option<f64>,
) {
    let [x0, y0, z0] = before;
    let [nx, ny, nz] = [0, 1, 2].map(|axis| before[axis] + after[axis] + 1);
    let array =
        array(&format!("pa_define({nx},{ny},{nz},p,n) locate({x0},{y0},{z0}) {{ {fragment} }}"));
    let [x0, y0, z0] = before.map(f64::from);
    assert_potentials(&array, |x, y, z| expected(x - x0, y - y0, z - z0));
}

/// Checks that a fill of these `within`s and `notin`s writes exactly the points that are inside.
#[track_caller]
fn assert_fill(
    tests: &str,
    before: [u32; 3],
    after: [u32; 3],
    is_inside: impl Fn(f64, f64, f64) -> bool,
) {
    assert_fragment(&format!("fill {{ {tests} }}"), before, after, |x, y, z| {
        is_inside(x, y, z).then_some(0.0)
    });
}

/// Checks the shapes of one `within`, in an array that is large enough for all the examples.
#[track_caller]
fn assert_shape(shape: &str, is_inside: impl Fn(f64, f64, f64) -> bool) {
    assert_fill(&format!("within {{ {shape} }}"), [35, 35, 65], [65, 65, 105], is_inside);
}

/// Whether a point is in a solid and has a neighbour outside it.
fn edge(solid: impl Fn(f64, f64, f64) -> bool, x: f64, y: f64, z: f64) -> bool {
    let surrounded =
        [-1.0, 1.0].iter().all(|d| solid(x + d, y, z) && solid(x, y + d, z) && solid(x, y, z + d));
    solid(x, y, z) && !surrounded
}

#[test]
fn hollow_ellipsoid_in_both_styles() {
    let compact = "pa_define(101,101,101,p,n)locate(50,50,50){e(1){fill{\
                   within{sphere(,,,45,25,45)}notin{sphere(,,,40,20,40)}}}}";
    let spread_out = "; a shell\nPA_Define(101,101,101,planar,non-mirrored)\n\
                      Locate(50,50,50,1,0,0,0) ; middle\n{\n Electrode(1)\n {\n  \
                      Fill ; solid\n  {\n Within{Sphere(0,0,0,45,25,45)}\n \
                      Notin{Sphere(0,0,0,40,20,40)}\n  }\n }\n}\n";
    for text in [compact, spread_out] {
        assert_potentials(&array(text), |x, y, z| {
            let point = [x - 50.0, y - 50.0, z - 50.0];
            let in_outer = ellipsoid(point, [45.0, 25.0, 45.0], PLAIN);
            let in_inner = ellipsoid(point, [40.0, 20.0, 40.0], PLAIN);
            (in_outer && !in_inner).then_some(1.0)
        });
    }
}

#[test]
fn potentials_follow_their_scopes() {
    let column = |x: u32| format!("fill{{within{{box({x},0,{x},9)}}}}");
    let text = format!(
        "electrode(100){{ {} electrode(200){{ {} }} {} }} {}",
        column(0),
        column(1),
        column(2),
        column(3)
    );
    assert_fragment(&text, [0; 3], [4, 2, 0], |x, _, _| {
        [100.0, 200.0, 100.0, 0.0].get(x as usize).copied()
    });
}

#[test]
fn the_last_fill_wins_and_a_non_electrode_erases() {
    let text = "e(1){fill{within{box(0,0,8,2)}}} pole(2){fill{within{box(3,0,8,2)}}} \
                non_electrode(){fill{within{box(6,0,8,2)}}}";
    assert_fragment(text, [0; 3], [8, 2, 0], |x, _, _| {
        (x < 6.0).then_some(if x < 3.0 { 1.0 } else { 2.0 })
    });
}

#[test]
fn shapes_in_one_within_are_intersected() {
    let ball = |x, y, z| ellipsoid([x, y, z], [25.0; 3], PLAIN);
    assert_shape("sphere(0,0,0,25)sphere(20,0,0,25)", |x, y, z| {
        ball(x, y, z) && ball(x - 20.0, y, z)
    });
}

#[test]
fn the_three_forms_of_within_and_notin() {
    // Points such as (3, 4) lie exactly on a circle of radius 5.
    for (ending, max_square) in [("", 30.25), ("_inside", 24.0), ("_inside_or_on", 25.0)] {
        let inside = |x: f64, y: f64| x * x + y * y <= max_square;
        assert_fill(
            &format!("within{ending}{{circle(0,0,5)}}"),
            [7, 7, 0],
            [7, 7, 0],
            |x, y, _| inside(x, y),
        );
        assert_fill(&format!("notin{ending}{{circle(0,0,5)}}"), [7, 7, 0], [7, 7, 0], |x, y, _| {
            !inside(x, y)
        });
    }
}

#[test]
fn tube_with_slanted_ends() {
    let text = "locate(0,0,0,1,-90){ fill{ within{ circle(0,0,10) \
                locate(0,0,0,1,45){box(-20,-100,20,100)} } notin{circle(0,0,8,4)} } }";
    assert_fragment(text, [45, 12, 12], [45, 12, 12], |x, y, z| {
        // An azimuth of -90 puts the inner x along z, and the inner z along -x.
        let across_slab = (z + x) / 2f64.sqrt();
        let in_rod = ellipse(z, y, [10.0; 2], PLAIN) && across_slab.abs() <= 20.5;
        let in_bore = ellipse(z, y, [8.0, 4.0], PLAIN);
        (in_rod && !in_bore).then_some(0.0)
    });
}

#[test]
fn locate_is_legal_at_all_three_levels() {
    let text = "e(1){ locate(1){ fill{ locate(0,2){ within{ circle(0,0,9) \
                locate(3){box(0,-20,20,20)} } } notin{hyperbola(0,0,1000,6)} } } }";
    assert_fragment(text, [12, 12, 0], [12, 12, 0], |x, y, _| {
        (ellipse(x - 1.0, y - 2.0, [9.0; 2], PLAIN) && x >= 4.0 && y.abs() <= 5.0).then_some(1.0)
    });
}

#[test]
fn boxes() {
    assert_shape("box(-5,,50,60)", |x, y, _| between(-5.0, x, 50.0) && between(0.0, y, 60.0));
    assert_shape("centered_box(-5,,50,60)", |x, y, _| between(-30.0, x, 20.0) && y.abs() <= 30.0);
    assert_shape("corner_box(-5,,50,60)", |x, y, _| {
        between(-5.0, x, 45.0) && between(0.0, y, 60.0)
    });
    assert_shape("box3d(-5,,-10,50,60,100)", |x, y, z| {
        between(-5.0, x, 50.0) && between(0.0, y, 60.0) && between(-10.0, z, 100.0)
    });
    assert_shape("centered_box3d(-5,,-10,50,60,100)", |x, y, z| {
        between(-30.0, x, 20.0) && y.abs() <= 30.0 && between(-60.0, z, 40.0)
    });
    assert_shape("corner_box3d(-5,,-10,50,60,100)", |x, y, z| {
        between(-5.0, x, 45.0) && between(0.0, y, 60.0) && between(-10.0, z, 90.0)
    });
}

#[test]
fn ellipse_cylinder_and_ellipsoid() {
    assert_shape("circle(15,20,30,10)", |x, y, _| ellipse(x - 15.0, y - 20.0, [30.0, 10.0], PLAIN));
    for length in [50, -50] {
        assert_shape(&format!("cylinder(15,20,30,10,,{length})"), |x, y, z| {
            ellipse(x - 15.0, y - 20.0, [10.0; 2], PLAIN) && between(-20.0, z, 30.0)
        });
    }
    assert_shape("sphere(15,20,30,45,20,45)", |x, y, z| {
        ellipsoid([x - 15.0, y - 20.0, z - 30.0], [45.0, 20.0, 45.0], PLAIN)
    });
}

#[test]
fn a_solid_shape_in_a_2d_array_is_its_section() {
    assert_fill("within{sphere(0,0,6,10)}", [12, 12, 0], [12, 12, 0], |x, y, _| {
        x * x + y * y + 36.0 <= 10.5 * 10.5
    });
}

#[test]
fn hyperbolas_along_y_and_x() {
    let before = [0, 60, 0];
    let after = [100, 60, 0];
    assert_fill("within{hyperbola(50,0,10,20)}", before, after, |x, y, _| {
        (y / 19.5).powi(2) - ((x - 50.0) / 10.5).powi(2) >= 1.0
    });
    assert_fill("within{locate(50,0,0,,,-90){hyperbola(0,0,20,10)}}", before, after, |x, y, _| {
        ((x - 50.0) / 9.5).powi(2) - (y / 20.5).powi(2) >= 1.0
    });
}

/// Whether a point is on the same side of a parabola as its focus. The curve is first moved outward
/// by half a unit along its normal.
fn parabola(across: f64, along: f64, focus: f64) -> bool {
    along + PLAIN * (across / (2.0 * focus)).hypot(1.0) >= across * across / (4.0 * focus)
}

#[test]
fn parabolas_open_toward_their_focus() {
    assert_shape("parabola(15,20,30)", |x, y, _| parabola(x - 15.0, y - 20.0, 30.0));
    assert_shape("parabola(15,20,-30)", |x, y, _| parabola(x - 15.0, 20.0 - y, 30.0));
}

#[test]
fn edge_fill_gives_a_shell_with_a_tube_through_it() {
    let solid = |x, y, z| {
        ellipsoid([x, y, z], [50.0, 20.0, 50.0], PLAIN) && !ellipse(x, y, [20.0, 10.0], PLAIN)
    };
    let text = "edge_fill{ within{sphere(0,0,0,50,20,50)} notin{circle(0,0,20,10)} }";
    assert_fragment(text, [52, 22, 52], [52, 22, 52], |x, y, z| {
        edge(solid, x, y, z).then_some(0.0)
    });
}

#[test]
fn two_hollow_tubes() {
    let tests = "within{circle(0,0,20)} within{circle(100,20,20)} \
                 notin_inside{circle(0,0,10)} notin_inside{circle(100,20,10)}";
    let tube = |x: f64, y: f64| between(100.0, x * x + y * y, 20.5 * 20.5);
    assert_fill(tests, [22, 22, 1], [122, 42, 1], |x, y, _| {
        tube(x, y) || tube(x - 100.0, y - 20.0)
    });
}

#[test]
fn three_lenses_from_one_include() {
    let folder = Folder::with(&[
        (
            "LENS1.GEM",
            "locate(,,,,-90){ fill{ within{cylinder(0,0,-2,50,,4)} notin{circle(0,0,5)} } }",
        ),
        (
            "stack.gem",
            "pa_define(60,55,55,p,yz) locate(10){e(1){include(lens1)}} \
             locate(35){e(2){include(lens1)}} locate(48){e(3){include(lens1)}}",
        ),
    ]);
    assert_potentials(&array_of(&Geometry::open(folder.path("stack.gem")).unwrap()), |x, y, z| {
        // The cylinder runs from z = -2 to -6, which the azimuth turns to x = 2 to 6.
        let lens = [10.0, 35.0, 48.0].iter().position(|at| between(2.0, x - at, 6.0))?;
        (5.5 < y.hypot(z) && y.hypot(z) <= 50.5).then_some(lens as f64 + 1.0)
    });
}

#[test]
fn each_slot_of_locate() {
    for (slots, expected) in [
        ("10,20,30", [11.0, 22.0, 33.0]),
        (",,,2", [2.0, 4.0, 6.0]),
        (",,,,90", [3.0, 2.0, -1.0]),
        (",,,,,90", [-2.0, 1.0, 3.0]),
        (",,,,,,90", [1.0, -3.0, 2.0]),
        // `rt` turns (1,2,3) to (1,-3,2), `el` turns that to (3,1,2), and `az` turns that to
        // (2,1,-3). The point is then scaled by 2 and moved.
        ("10,20,30,2,90,90,90", [14.0, 22.0, 24.0]),
    ] {
        assert_fill(
            &format!("within{{locate({slots}){{points3d(1,2,3)}}}}"),
            [5; 3],
            [35; 3],
            |x, y, z| [x, y, z] == expected,
        );
    }
}

#[test]
fn one_locate_equals_three_nested() {
    let plate = "fill{within{cent_box3d(0,0,0,70,3,30)}}";
    let turn = |a: f64, b: f64, degrees: f64| {
        let (sin, cos) = degrees.to_radians().sin_cos();
        (a * cos - b * sin, a * sin + b * cos)
    };
    for text in [
        format!("Locate(0,0,0,1,-90,45,30){{{plate}}}"),
        format!("Locate(,,,,-90){{Locate(,,,,,45){{Locate(,,,,,,30){{{plate}}}}}}}"),
    ] {
        // The small move keeps points off the faces, where rounding would decide.
        assert_fragment(&format!("locate(0.01){{{text}}}"), [40; 3], [40; 3], |x, y, z| {
            let (z, x) = turn(z, x - 0.01, 90.0);
            let (x, y) = turn(x, y, -45.0);
            let (y, z) = turn(y, z, -30.0);
            (x.abs() <= 35.5 && y.abs() <= 2.0 && z.abs() <= 15.5).then_some(0.0)
        });
    }
}

#[test]
fn half_ellipsoids_under_each_test() {
    let before = [3, 32, 52];
    let after = [52, 32, 52];
    let half = "sphere(0,0,0,50,30,50) box(0,-30,50,30)";
    let in_half =
        |x, y, z, margin: f64| ellipsoid([x, y, z], [50.0, 30.0, 50.0], margin) && x >= -margin;
    let in_core = |x, y, z, margin| ellipsoid([x, y, z], [45.0, 25.0, 45.0], margin);
    assert_fill(
        &format!("within{{{half}}} notin{{sphere(0,0,0,45,25,45)}}"),
        before,
        after,
        |x, y, z| in_half(x, y, z, PLAIN) && !in_core(x, y, z, PLAIN),
    );
    for (ending, margin, radius) in
        [("", PLAIN, 35.0), ("_inside", -ON, 25.0), ("_inside_or_on", ON, 25.0)]
    {
        assert_fill(&format!("within{ending}{{{half}}}"), before, after, |x, y, z| {
            in_half(x, y, z, margin)
        });
        let tests = format!(
            "within{{{half}}} notin{ending}{{sphere(0,0,0,45,25,45) circle(0,0,{radius})}}"
        );
        assert_fill(&tests, before, after, |x, y, z| {
            in_half(x, y, z, PLAIN)
                && !(in_core(x, y, z, margin) && ellipse(x, y, [radius; 2], margin))
        });
    }
}

#[test]
fn points_are_lines_in_3d_and_points3d_are_not() {
    let corner = |x, y| [[35.0, 35.0], [65.0, 35.0], [50.0, 65.0]].contains(&[x, y]);
    assert_fill(
        "locate(50,50){within{points(-15,-15\n15,-15\n0,15)}}",
        [0; 3],
        [70, 70, 2],
        |x, y, _| corner(x, y),
    );
    assert_fill(
        "locate(50,50){within{points3d(-15,-15,0\n15,-15,0\n0,15,0)}}",
        [0; 3],
        [70, 70, 2],
        |x, y, z| corner(x, y) && z == 0.0,
    );
}

#[test]
fn ellipse_with_a_triangular_hole() {
    let tests = "within{ellipse(0,0,40,30)} notin{polyline(-15,-15\n15,-15\n0,15)}";
    assert_fill(tests, [42, 32, 0], [42, 32, 1], |x, y, _| {
        // The sloping sides move half a unit in x for each unit of y, so their margin along x is
        // 0.5 × (1 + 0.42 / 2) = 0.605.
        let hole = y.abs() <= 15.0 && x.abs() < (15.0 - y) / 2.0 + 0.605;
        ellipse(x, y, [40.0, 30.0], PLAIN) && !hole
    });
}

#[test]
fn half_a_parabolic_grid() {
    let dish = "locate(,,,,,-90){parabola(0,0,10)}";
    let text = format!(
        "pa_define(101,101,101,p,n) locate(10,50,50){{ \
         e(1){{ rotate_edge_fill(180){{ within{{{dish} box(0,0,50,100)}} }} }} \
         n(0){{ fill{{ within{{{dish} box3d(-0.5,-1000,0.5,1000,1000,0)}} \
         within{{box3d(49.5,-1000,-1000,50.5,1000,1000)}} }} }} }}"
    );
    let array = array(&text);
    // Where a point is exactly on the turned parabola, as (5, 15) is, rounding decides.
    let on_parabola = |across: f64, along: f64| {
        parabola(across, along + 1e-9, 10.0) != parabola(across, along - 1e-9, 10.0)
    };
    let solid = |x: f64, y: f64, z: f64| {
        parabola(y.hypot(z), x, 10.0) && between(0.0, x, 50.0) && z >= 0.0 && (y, z) != (0.0, 0.0)
    };
    assert_potentials(&array, |x, y, z| {
        let found = array.point([x, y, z].map(|index| index as u32)).unwrap().electrode;
        let [x, y, z] = [x - 10.0, y - 50.0, z - 50.0];
        let tied = |x: f64, y: f64, z: f64| {
            on_parabola(y.hypot(z), x) || (z.abs() <= 1.0 && on_parabola(y, x))
        };
        let near_tie = [-1.0, 0.0, 1.0]
            .iter()
            .any(|d| tied(x + d, y, z) || tied(x, y + d, z) || tied(x, y, z + d));
        let erased =
            (parabola(y, x, 10.0) && x >= -1.0 && between(0.0, z, 1.0)) || between(49.0, x, 51.0);
        let is_electrode = if near_tie { found } else { edge(solid, x, y, z) && !erased };
        is_electrode.then_some(1.0)
    });
}

#[test]
fn a_quarter_of_a_spherical_analyser() {
    let text = "pa_define(101,101,101,p,n) locate(50,10,10){ \
                e(1){ rotate_fill(90){ within{circle(0,0,40) centered_box(0,0,70,200)} } } \
                e(2){ rotate_fill(90){ within{centered_box(0,0,70,140)} \
                notin{circle(0,0,60)} } } }";
    assert_potentials(&array(text), |x, y, z| {
        let [x, y, z] = [x - 50.0, y - 10.0, z - 10.0];
        let from_axis = y.hypot(z);
        let from_centre = x.hypot(y).hypot(z);
        let in_sector = x.abs() <= 35.0 && y >= 0.0 && z >= 0.0 && from_axis > 0.0;
        let outer = from_centre > 60.5 && from_axis <= 70.5;
        (in_sector && (outer || from_centre <= 40.5)).then_some(if outer { 2.0 } else { 1.0 })
    });
}

#[test]
fn doubling_twice_is_made_up_for_by_a_scale_of_four() {
    let geometry =
        Geometry::from_text("ring.gem", "pa_define(5,5) e(1){fill{within{circle(10,5,4)}}}")
            .unwrap();
    let doubled =
        PotentialArray::planar([21, 11, 1]).unwrap().doubled().unwrap().doubled().unwrap();
    assert_eq!(doubled.size(), [81, 41, 1]);
    let mut options = InsertOptions::default();
    options.locate[3] = 4.0;
    let array = geometry.insert_into(&doubled, &options).unwrap();
    assert_potentials(&array, |x, y, _| {
        ellipse(x - 40.0, y - 20.0, [16.0; 2], PLAIN).then_some(1.0)
    });
}
