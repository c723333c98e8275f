//! Tests of polycones and polyhedra that Geant4 accepts but handles badly, and of the overlap check
//! on many placements. The expected points are the answers of Geant4 11.4.

use crate::gdml::{at, gdml, volume};
use crate::support::Folder;

/// Returns a solid `s`. Each plane is an inner radius, an outer radius and z.
fn with_planes(tag: &str, attributes: &str, planes: &[[i32; 3]]) -> String {
    let plane =
        |[inner, outer, z]: &[i32; 3]| format!("<zplane rmin='{inner}' rmax='{outer}' z='{z}'/>");
    let planes: String = planes.iter().map(plane).collect();
    format!("<{tag} name='s' aunit='deg' {attributes}>{planes}</{tag}>")
}

/// Returns a solid `s`. Each point is a radius and z.
fn with_points(tag: &str, attributes: &str, points: &[[i32; 2]]) -> String {
    let points: String =
        points.iter().map(|[r, z]| format!("<rzpoint r='{r}' z='{z}'/>")).collect();
    format!("<{tag} name='s' aunit='deg' {attributes}>{points}</{tag}>")
}

fn placed(solid: &str) -> Folder {
    Folder::with(&[("a.gdml", &gdml("", solid, &volume("v", "s", ""), &at("v", "")))])
}

fn warnings(folder: &Folder) -> String {
    folder.run("check a.gdml").expect(0, &[]).err
}

const HOURGLASS: [[i32; 3]; 3] = [[0, 8, -8], [0, 0, 0], [0, 8, 8]];
const FUNNEL: [[i32; 3]; 3] = [[0, 6, -8], [0, 0, 0], [2, 4, 8]];
const NECK: [[i32; 3]; 4] = [[0, 8, -8], [0, 0, -2], [0, 0, 2], [0, 6, 8]];
const SHEET: [[i32; 3]; 4] = [[0, 2, -8], [0, 0, -6], [7, 7, -2], [1, 7, 2]];
const TAIL: [[i32; 3]; 3] = [[0, 6, -8], [0, 0, -3], [0, 0, 3]];
const STRAIGHT_RING: [[i32; 3]; 3] = [[2, 8, -8], [4, 4, 0], [2, 7, 8]];
const BENT_RING: [[i32; 3]; 3] = [[6, 9, 8], [8, 8, 2], [2, 3, 0]];
const BENT_TAIL: [[i32; 3]; 4] = [[1, 1, -6], [2, 2, 0], [0, 0, 4], [1, 3, 6]];
const WALL: [[i32; 3]; 2] = [[2, 5, -6], [2, 5, 6]];

#[test]
fn a_pinch_is_warned_of_if_it_is_of_a_kind_that_misleads_geant4() {
    let cases: [(&[[i32; 3]], u32, bool); 13] = [
        (&HOURGLASS, 360, false),
        (&HOURGLASS, 250, false),
        (&TAIL, 250, false),
        (&FUNNEL, 360, false),
        (&FUNNEL, 250, true),
        (&FUNNEL, 90, false),
        (&STRAIGHT_RING, 360, false),
        (&BENT_RING, 360, true),
        (&BENT_TAIL, 360, true),
        (&NECK, 360, false),
        (&NECK, 90, true),
        (&SHEET, 360, true),
        (&WALL, 250, false),
    ];
    for (planes, angle, is_doubtful) in cases {
        for (tag, sides) in [("polycone", ""), ("polyhedra", "numsides='6'")] {
            let solid = with_planes(tag, &format!("deltaphi='{angle}' {sides}"), planes);
            let said = warnings(&placed(&solid));
            assert_eq!(said.contains("is pinched"), is_doubtful, "{solid}\n{said}");
        }
    }
    let neck = [[0, -8], [8, -8], [0, -2], [0, 2], [6, 8], [0, 8]];
    let said = warnings(&placed(&with_points("genericPolycone", "deltaphi='90'", &neck)));
    assert!(said.contains("pinched to no thickness at (r, z) = (0, -2) mm"), "{said}");
}

#[test]
fn a_pinched_solid_keeps_the_shape_that_is_written() {
    let expected = [
        ([2.0, 2.0, -6.0], "v"),
        ([1.0, 1.0, 6.0], "v"),
        ([3.0, 3.0, 4.0], "world"),
        // In the sector, Geant4's rays find nothing here, though it locates this point in `v`.
        ([0.5, 0.5, 0.0], "world"),
    ];
    for angle in ["deltaphi='360'", "deltaphi='90'"] {
        placed(&with_planes("polycone", angle, &NECK)).assert_names("a.gdml", &expected);
    }
}

#[test]
fn sides_of_half_a_turn_are_endless_plates() {
    for (attributes, far_side) in
        [("deltaphi='360' numsides='2'", "v"), ("deltaphi='180' numsides='1'", "world")]
    {
        let folder = placed(&with_planes("polyhedra", attributes, &WALL));
        assert!(warnings(&folder).contains("a plate that has no ends"));
        let expected = [
            ([0.0, 3.0, 0.0], "v"),
            ([-90.0, 4.5, 5.0], "v"),
            ([40.0, -3.0, 1.0], far_side),
            ([3.0, 1.0, 0.0], "world"),
            ([0.0, 5.5, 0.0], "world"),
            ([0.0, 3.0, 7.0], "world"),
        ];
        folder.assert_names("a.gdml", &expected);
        folder.run("convert a.gdml a.set").expect(1, &["less than half a turn"]);
    }
}

#[test]
fn wider_sides_hold_no_point() {
    let square = [[2, -6], [5, -6], [5, 6], [2, 6]];
    for solid in [
        with_planes("polyhedra", "deltaphi='200' numsides='1'", &WALL),
        with_planes("polyhedra", "deltaphi='360' numsides='1'", &WALL),
        with_points("genericPolyhedra", "deltaphi='360' numsides='2'", &square),
    ] {
        let folder = placed(&solid);
        assert!(warnings(&folder).contains("so it holds no point"));
        let points = [[0.0, 3.0, 0.0], [-3.0, 0.5, 0.0], [3.0, 0.5, 0.0], [0.0, -3.0, 0.0]];
        folder.assert_names("a.gdml", &points.map(|point| (point, "world")));
    }
}

/// Returns a loop that repeats `contents` with the variable `i` from 1 to `count`.
fn repeated(count: u32, contents: &str) -> String {
    format!("<loop for='i' from='1' to='{count}' step='1'>{contents}</loop>")
}

/// Returns a folder in which the volume `m` has the solid `mother`, and holds copies of `v`.
fn detector(solids: &str, contents: &str) -> Folder {
    let volumes = volume("v", "s", "") + &volume("m", "mother", contents);
    let text = gdml("<variable name='i' value='0'/>", solids, &volumes, &at("m", ""));
    Folder::with(&[("a.gdml", &text)])
}

#[test]
fn the_last_of_very_many_placements_is_checked() {
    // The balls lie on a diagonal, so the boxes of neighbours meet although the balls do not.
    let solids = "<orb name='s' r='0.001'/><box name='mother' x='200' y='200' z='1'/>";
    let row = repeated(55_000, &at("v", "x='i*0.0015' y='i*0.0015'"));
    let late = at("v", "x='82.5005' y='82.5005'") + &at("v", "x='100'");
    let said = warnings(&detector(solids, &(row + &late)));
    assert_eq!(said.matches("`v` overlaps its sibling `v`").count(), 1, "{said}");
    assert!(said.contains("`v` sticks out of its mother `m`"), "{said}");
    assert!(!said.contains("fully checked"), "{said}");
}

#[test]
fn pairs_that_share_a_search_each_get_their_own_point() {
    let solids = "<box name='s' x='2' y='2' z='2'/><box name='mother' x='200' y='9' z='9'/>";
    let contents = ["x='0'", "x='1'", "x='50'", "x='51'"].map(|place| at("v", place)).concat();
    let said = detector(solids, &contents).run("check a.gdml --json").expect(0, &[]).out;
    let xs =
        said.split("both hold the point (").skip(1).map(|rest| rest.split_once(',').unwrap().0);
    let xs: Vec<f64> = xs.map(|x| x.parse().unwrap()).collect();
    assert!(
        xs.len() == 2 && (0.0..1.0).contains(&xs[0]) && (50.0..51.0).contains(&xs[1]),
        "{said}"
    );
}

#[test]
fn a_daughter_whose_corners_are_in_a_tube_may_still_cross_its_bore() {
    let solids = "<box name='s' x='30' y='2' z='2'/><tube name='mother' rmin='5' rmax='20' z='9'/>";
    assert!(warnings(&detector(solids, &at("v", "y='5.5'"))).contains("sticks out"));
    assert_eq!(warnings(&detector(solids, &at("v", "y='6'"))), "");
}

#[test]
fn a_check_that_stops_says_how_much_it_covered() {
    // Each search against this mother costs 10,001 shapes, so the budget pays for ten of them. The
    // mother's own placement is the eleventh.
    let mother =
        with_planes("polyhedra", "deltaphi='360' numsides='5000'", &[[0, 50, -9], [0, 50, 9]]);
    let solids = mother.replace("name='s'", "name='mother'") + "<orb name='s' r='0.5'/>";
    let said = warnings(&detector(&solids, &repeated(30, &at("v", "x='i+5' y='7'"))));
    assert!(said.contains("only 11 of 31 placements were fully checked"), "{said}");
}
