//! The least distance between electrodes.

use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed};
use serde_json::Value;

use crate::corpus::{reference, table};
use crate::support::Folder;

/// A 3D array of 30 mm each way.
const CUBE: &str = "pa_define(31,31,31,planar,none)";

fn point(value: &Value) -> [f64; 3] {
    [0, 1, 2].map(|axis| value[axis].as_f64().unwrap())
}

fn distance(a: [f64; 3], b: [f64; 3]) -> f64 {
    (0..3).map(|axis| (a[axis] - b[axis]).powi(2)).sum::<f64>().sqrt()
}

/// Returns the potentials and the distance of each clearance in the output of `info`.
fn pairs(info: &Value) -> Vec<(f64, f64, f64)> {
    let pair = |entry: &Value| {
        let [low, high] = [0, 1].map(|end| entry["between"][end].as_f64().unwrap());
        (low, high, entry["distance_mm"].as_f64().unwrap())
    };
    info["clearances"].as_array().unwrap().iter().map(pair).collect()
}

/// Runs `info` on a file with any options. Checks the order of the clearances, and that the ends of
/// each are its distance apart. Returns the output, and the name that `probe` gives for each end.
#[track_caller]
fn measure(folder: &Folder, words: &[&str]) -> (Value, Vec<String>) {
    let arguments = [&["info", "--clearance", "--json"], words].concat();
    let info = folder.run_words(&arguments).expect(0, &[]).json();
    assert!(pairs(&info).is_sorted_by(|a, b| a.2 <= b.2));
    let mut ends = Vec::new();
    for entry in info["clearances"].as_array().unwrap() {
        let [from, to] = [point(&entry["from"]), point(&entry["to"])];
        let length = entry["distance_mm"].as_f64().unwrap();
        assert!((distance(from, to) - length).abs() < 1e-3, "{words:?}: {entry}");
        ends.extend([from, to]);
    }
    let lines = if ends.is_empty() { Vec::new() } else { folder.probe(words, &ends) };
    let names = lines.iter().map(|line| line.rsplit_once(' ').unwrap().0.to_owned());
    (info, names.collect())
}

/// As [`measure`], for a GEM file or an array. Checks that each end is in its electrode.
#[track_caller]
fn measure_electrodes(folder: &Folder, words: &[&str]) -> Value {
    let (info, names) = measure(folder, words);
    let potentials = pairs(&info).into_iter().flat_map(|(low, high, _)| [low, high]);
    for (name, potential) in names.iter().zip(potentials) {
        assert!(name != "-" && !name.starts_with("space"), "{words:?}: {potential} V");
        // `probe` does not give the potential of an electrode that has a name of its own.
        let Some(Ok(found)) = name.strip_prefix("electrode_").map(str::parse::<f64>) else {
            continue;
        };
        assert!((found - potential).abs() <= 1e-10 * potential.abs(), "{words:?}: {name}");
    }
    info
}

#[track_caller]
fn assert_pairs(info: &Value, expected: &[(f64, f64, f64)]) {
    let found = pairs(info);
    assert_eq!(found.len(), expected.len(), "{found:?}");
    for (found, expected) in found.iter().zip(expected) {
        let is_same = (found.0, found.1) == (expected.0, expected.1);
        assert!(is_same && (found.2 - expected.2).abs() < 1e-6, "{found:?} is not {expected:?}");
    }
}

/// Checks the clearances of a GEM text, which must come from its shapes.
#[track_caller]
fn assert_clearances(text: &str, expected: &[(f64, f64, f64)]) {
    let info = measure_electrodes(&Folder::with(&[("a.gem", text)]), &["a.gem"]);
    assert_eq!(info["clearances_measured_on"], "shapes");
    assert_pairs(&info, expected);
}

/// Checks the gap between two electrodes. Each is given as the content of its fill.
#[track_caller]
fn assert_gap(grid: &str, first: &str, second: &str, expected: f64) {
    let text = format!("{grid} e(1){{fill{{{first}}}}} e(2){{fill{{{second}}}}}");
    assert_clearances(&text, &[(1.0, 2.0, expected)]);
}

#[test]
fn balls() {
    let apart = distance([8.0, 9.0, 10.0], [19.3, 17.1, 14.7]);
    let [first, second] = ["within{sphere(8,9,10,5)}", "within{sphere(19.3,17.1,14.7,3.3)}"];
    assert_gap(CUBE, first, second, apart - 8.3);
    // A ball that is off the centre of a hollow.
    let hollow = "within{box3d(0,0,0,30,30,30)} notin{sphere(15,15,15,12)}";
    assert_gap(CUBE, hollow, "within{sphere(15.3,15.4,15,9)}", 2.5);
}

#[test]
fn tilted_boxes() {
    let turned = |place: &str, size: &str| {
        format!("within{{locate({place}){{centered_box3d(0,0,0,{size})}}}}")
    };
    // A corner points at a face.
    let [az, el] = [20f64, 35.0].map(f64::to_radians);
    let reach = 3.0 * (az.cos() * el.cos() + az.cos() * el.sin() + az.sin());
    let cube = turned("15,15,15,1,20,35", "6,6,6");
    assert_gap(CUBE, "within{box3d(0,0,0,4,30,30)}", &cube, 11.0 - reach);
    // An edge along z crosses an edge along y.
    let first = turned("8,15.2,14,1,0,45", "4,4,20");
    let second = turned("20,16,15.7,1,45", "4,20,4");
    assert_gap(CUBE, &first, &second, 12.0 - 4.0 * 2f64.sqrt());
}

#[test]
fn rods_across_a_mirror() {
    // The array holds half of each rod, and the second rod is written on the far side too.
    let second = "within{circle(0,8,3.5)} within{circle(0,-8,3.5)}";
    for grid in ["pa_define(21,21,1,planar,xy)", "pa_define(21,21,9,planar,xy)"] {
        assert_gap(grid, "within{circle(8,0,3.5)}", second, 128f64.sqrt() - 7.0);
    }
}

#[test]
fn rings_in_a_cylindrical_array() {
    let grid = "pa_define(41,31,1,cylindrical,y)";
    assert_gap(grid, "within{circle(10,10,2)}", "within{circle(16,18,3.25)}", 4.75);
    assert_gap(grid, "within{box(5,5,6,10)}", "within{box(9,14,10,20)}", 5.0);
}

#[test]
fn tori_and_the_tip_of_a_cone_in_a_3d_array() {
    let text = format!(
        "{CUBE} locate(0,15,15){{
            e(1){{rotate_fill(360){{within{{circle(10,5,1)}}}}}}
            e(2){{rotate_fill(360){{within{{circle(16,13,1.5)}}}}}}
        }}"
    );
    assert_clearances(&text, &[(1.0, 2.0, 7.5)]);
    let text = format!(
        "{CUBE} e(2){{fill{{within{{sphere(20,15.3,14.9,4)}}}}}}
        locate(0,15.3,14.9){{e(1){{rotate_fill(360){{within{{polyline(2,-3,12.5,0,2,3)}}}}}}}}"
    );
    assert_clearances(&text, &[(1.0, 2.0, 3.5)]);
}

#[test]
fn sectors_whose_sides_all_meet_in_the_axis() {
    let sector = |angle: u32| {
        format!("locate(0,15,15,1,0,0,{angle}){{rotate_fill(17){{within{{box(5,0,20,10)}}}}}}")
    };
    let sectors: String = (0..7).map(|index| sector(47 * index)).collect();
    let text = format!("{CUBE} e(1){{{sectors}}} e(2){{fill{{within{{sphere(25,15,15,2)}}}}}}");
    assert_clearances(&text, &[(1.0, 2.0, 3.0)]);
}

#[test]
fn coaxial_tubes_and_a_tube_that_is_off_the_axis() {
    let outer = "within{circle(15,15,14)} notin{circle(15,15,12)}";
    assert_gap(CUBE, outer, "within{circle(15,15,10)} notin{circle(15,15,8)}", 2.0);
    assert_gap(CUBE, outer, "within{circle(15.03,14.96,10)}", 1.95);
}

#[test]
fn hyperbolas_and_parabolas() {
    let grid = "pa_define(41,41,1,planar,none)";
    assert_gap(grid, "within{hyperbola(20,20,5,6)}", "within{circle(20,21,2)}", 3.0);
    assert_gap(grid, "within{parabola(20.3,10,2)}", "within{box(0,0,40,7.5)}", 2.5);
}

#[test]
fn what_is_smaller_than_a_cell_is_measured() {
    let plate = "within{box3d(2,2,2,10.3,28,28)}";
    assert_gap(CUBE, plate, "within{box3d(10.35,2,2,20,28,28)}", 0.05);
    // This wire has no grid point.
    assert_gap(CUBE, plate, "within{circle(14.5,15.5,0.005)}", 4.195);
    // A speck stands out from a wide face.
    let with_speck = "within{box3d(14,2,2,20,28,28)} within{sphere(13.98,7.4,21.6,0.03)}";
    assert_gap(CUBE, plate, with_speck, 3.65);
}

#[test]
fn ideal_grids_are_electrodes() {
    // A box of no thickness is one cell thick, as it is for `probe`.
    assert_gap(CUBE, "within{box3d(5,0,0,5,30,30)}", "within{sphere(15,15,15,4)}", 5.5);
    let shell = "within{sphere(15,15,15,10)} notin_inside{sphere(15,15,15,10)}";
    assert_gap(CUBE, shell, "within{sphere(16,15,15,4)}", 5.0);
}

#[test]
fn later_fills_remove_metal() {
    let grid = "pa_define(31,31,1,planar,none)";
    let plates = "e(1){fill{within{box(2,2,10,28)}}} e(2){fill{within{box(12,2,20,28)}}}";
    let erased = format!("{grid} {plates} n(0){{fill{{within{{box(7,2,10,28)}}}}}}");
    assert_clearances(&erased, &[(1.0, 2.0, 5.0)]);
    let overlapping = format!("{grid} {plates} e(3){{fill{{within{{circle(20,15,3)}}}}}}");
    let folder = Folder::with(&[("a.gem", &overlapping)]);
    assert_eq!(
        pairs(&measure_electrodes(&folder, &["a.gem"]))[..2],
        [(2.0, 3.0, 0.0), (1.0, 2.0, 2.0)]
    );
    assert_gap(CUBE, "within{sphere(10,10,10,3)}", "within{sphere(13,14,10,2)}", 0.0);
}

#[test]
fn metal_beyond_the_array_does_not_count() {
    let bent = "within{box(10,0,12,50)} within{box(5,45,12,50)}";
    assert_gap("pa_define(31,31,1,planar,none)", "within{box(0,0,4,50)}", bent, 6.0);
}

#[test]
fn unequal_cells_fitted_grids_and_initial_transforms() {
    let balls = "e(1){fill{within{sphere(3,3,3,2)}}} e(2){fill{within{sphere(6,7,3,1)}}}";
    let unequal = format!("pa_define(21,41,11,planar,none,electric,,0.5,0.25,1) {balls}");
    assert_clearances(&unequal, &[(1.0, 2.0, 2.0)]);
    let folder = Folder::with(&[("a.gem", balls)]);
    let info = measure_electrodes(&folder, &["a.gem", "--locate=-20,0,0,2,30"]);
    assert_pairs(&info, &[(1.0, 2.0, 4.0)]);
}

#[test]
fn only_electrodes_that_face_each_other_are_listed() {
    let plate = |number: u32, x: f64| {
        format!("e({number}){{fill{{within{{box3d({x},5,5,{},25,25)}}}}}}", x + 0.5)
    };
    let plates = [plate(1, 2.0), plate(2, 3.0), plate(3, 20.0), plate(4, 22.0)].concat();
    let expected = [(1.0, 2.0, 0.5), (3.0, 4.0, 1.5), (2.0, 3.0, 16.5)];
    assert_clearances(&format!("{CUBE} {plates}"), &expected);

    // Each ring faces the next one, and the tube around them all.
    let mut text =
        "pa_define(101,31,1,cylindrical,y) e(0){fill{within{box(0,25,100,26)}}}".to_owned();
    for ring in 1..=30 {
        text += &format!("e({ring}){{fill{{within{{box({},5,{},20)}}}}}}", 3 * ring, 3 * ring + 1);
    }
    let to_next = (1..30).map(|ring| (f64::from(ring), f64::from(ring + 1), 2.0));
    let to_tube = (1..=30).map(|ring| (0.0, f64::from(ring), 5.0));
    let expected: Vec<_> = to_next.chain(to_tube).collect();
    assert_clearances(&text, &expected);
    let folder = Folder::with(&[("a.gem", &text)]);
    folder.run("gem2pa a.gem a.pa").expect(0, &[]);
    assert_pairs(&measure_electrodes(&folder, &["a.pa"]), &expected);
}

#[test]
fn gdml_with_rules() {
    let gdml = r#"<gdml><materials/><solids>
        <box name="w" x="100" y="100" z="100"/><box name="b" x="40" y="40" z="40"/>
        <orb name="h" r="15"/><orb name="s" r="4"/></solids><structure>
        <volume name="ball"><materialref ref="G4_Cu"/><solidref ref="s"/></volume>
        <volume name="hollow"><materialref ref="G4_AIR"/><solidref ref="h"/>
          <physvol><volumeref ref="ball"/><position name="p" x="3" y="4" z="0"/></physvol></volume>
        <volume name="block"><materialref ref="G4_Fe"/><solidref ref="b"/>
          <physvol><volumeref ref="hollow"/></physvol></volume>
        <volume name="world"><materialref ref="G4_AIR"/><solidref ref="w"/>
          <physvol><volumeref ref="block"/><rotation name="r" x="0.3" y="0.2"/></physvol></volume>
        </structure><setup name="Default" version="1"><world ref="world"/></setup></gdml>"#;
    let folder = Folder::with(&[("a.gdml", gdml)]);
    let words = ["a.gdml", "--electrode", "ball=-5", "--electrode", "G4_Fe=7", "--spacing", "2"];
    let info = folder.run_words(&[&["info", "--clearance", "--json"], &words[..]].concat()).json();
    assert_pairs(&info, &[(-5.0, 7.0, 6.0)]);
    let entry = &info["clearances"][0];
    folder
        .assert_names("a.gdml", &[(point(&entry["from"]), "ball"), (point(&entry["to"]), "block")]);
}

#[test]
fn an_array_is_measured_from_point_to_point() {
    let text = "pa_define(21,21,21,planar,none,electric,,0.5,1,2,gu)
        e(1){fill{within{box3d(1,1,1,4,4,4)}}} e(2){fill{within{box3d(8,7,7,12,12,12)}}}";
    let folder = Folder::with(&[("a.gem", text)]);
    folder.run("gem2pa a.gem a.pa").expect(0, &[]);
    let info = measure_electrodes(&folder, &["a.pa"]);
    assert_eq!(info["clearances_measured_on"], "points");
    assert_pairs(&info, &[(1.0, 2.0, 7.0)]);
    folder.run("info a.pa --clearance").expect(0, &["between grid points", "7  2, 4, 8"]);
}

#[test]
fn the_text_says_what_was_measured_and_what_was_not() {
    let grid = "pa_define(31,31,1,planar,none) e(1){fill{within{box(2,2,10.1,28)}}}";
    let folder = Folder::with(&[
        ("one.gem", grid),
        ("two.gem", &format!("{grid} e(2){{fill{{within{{circle(15.1,15,3)}}}}}}")),
        (
            "varies.gem",
            &format!("{grid} e(function(x,y,z) return x end){{fill{{within{{circle(20,15,3)}}}}}}"),
        ),
    ]);
    let row = "1 V  2 V              2  10.1, 15, 0  12.1, 15, 0";
    folder.run("info two.gem --clearance").expect(0, &["between the exact shapes", row]);
    assert!(folder.run("info two.gem --json").json().get("clearances").is_none());
    folder.run("info one.gem --clearance").expect(0, &["fewer than two electrodes"]);
    assert!(pairs(&folder.run("info one.gem --clearance --json").json()).is_empty());
    folder.run("info varies.gem --clearance").expect(0, &["varies.gem:1", "its potential varies"]);
}

#[test]
fn a_mesh_is_measured_at_its_corner() {
    let mut stl = "solid octahedron\n".to_owned();
    for octant in 0..8 {
        let [x, y, z] = [0, 1, 2].map(|axis| if octant >> axis & 1 == 1 { 4.25 } else { -4.25 });
        stl += &format!("facet normal 0 0 0\nouter loop\nvertex {x} 0 0\nvertex 0 {y} 0\n");
        stl += &format!("vertex 0 0 {z}\nendloop\nendfacet\n");
    }
    stl += "endsolid\n";
    let text = format!(
        "{CUBE} e(1){{fill{{within{{box3d(0,0,0,4,30,30)}}}}}}
        e(2){{fill{{within{{locate(15,15,15,1,20){{stl(\"a.stl\")}}}}}}}}"
    );
    let folder = Folder::with(&[("a.gem", &text), ("a.stl", &stl)]);
    let expected = 11.0 - 4.25 * 20f64.to_radians().cos();
    assert_pairs(&measure_electrodes(&folder, &["a.gem"]), &[(1.0, 2.0, expected)]);
}

#[test]
fn a_geometry_whose_shapes_cannot_be_used_is_measured_on_its_points() {
    let plate = "pa_define(31,9,1,planar,none) e(1){fill{within{box(2,0,10,8)}}}";
    let function = "e(2){fill{within{shape(function(x,y,z) return x > 14.5 end)}}}";
    let folder = Folder::with(&[
        ("plate.gem", plate),
        ("function.gem", &format!("{plate} {function}")),
        ("insert.gem", "e(2){fill{within{box(13,0,20,8)}}}"),
    ]);
    let run = folder.run("info function.gem --clearance --json").expect(0, &["is a function"]);
    assert_pairs(&run.json(), &[(1.0, 2.0, 5.0)]);
    folder.run("gem2pa plate.gem plate.pa").expect(0, &[]);
    let info = folder.run("info insert.gem --into plate.pa --clearance --json").json();
    assert_eq!(info["clearances_measured_on"], "points");
    assert_pairs(&info, &[(1.0, 2.0, 3.0)]);
}

proptest! {
    #![proptest_config(Config {
        cases: 12,
        rng_seed: RngSeed::Fixed(6),
        failure_persistence: None,
        max_shrink_iters: 0,
        ..Config::default()
    })]

    /// A box and some balls are turned together, so the box's own axes give the distances.
    #[test]
    fn a_turned_box_and_balls_of_any_size(
        angles in [0.0..360.0, 0.0..360.0, 0.0..360.0f64],
        half_size in [0.01..4.0, 0.01..4.0, 0.01..4.0f64],
        balls in prop::collection::vec(([-7.0..7.0, -7.0..7.0, -7.0..7.0f64], -2.0..0.4f64), 1..5),
    ) {
        let [az, el, rt] = angles;
        let [a, b, c] = half_size;
        let mut text = format!("{CUBE} locate(15,15,15,1,{az},{el},{rt}){{");
        let mut expected = f64::INFINITY;
        for (centre, log_radius) in balls {
            let [x, y, z] = centre;
            let radius = 10f64.powf(log_radius);
            let nearest = [0, 1, 2].map(|axis| centre[axis].clamp(-half_size[axis], half_size[axis]));
            prop_assume!(nearest != centre);
            expected = expected.min((distance(centre, nearest) - radius).max(0.0));
            text += &format!("e(1){{fill{{within{{sphere({x},{y},{z},{radius})}}}}}}");
        }
        text += &format!("e(2){{fill{{within{{box3d(-{a},-{b},-{c},{a},{b},{c})}}}}}}}}");
        assert_clearances(&text, &[(1.0, 2.0, expected)]);
    }
}

/// Returns the least clearance of a potential.
fn least_of(potential: f64, pairs: &[(f64, f64, f64)]) -> Option<f64> {
    pairs.iter().find(|pair| pair.0 == potential || pair.1 == potential).map(|pair| pair.2)
}

/// The points of each electrode lie within a cell's diagonal of its shape. But a part that is too
/// thin for the grid has no points, so a few gaps are much wider on the grid.
#[test]
#[ignore = "needs the corpus"]
fn the_shapes_of_the_corpus_agree_with_their_points() {
    let folder = Folder::with(&[]);
    let mut compared = 0;
    let mut wider_on_grid = 0;
    for row in table("corpus/gem/manifest.tsv") {
        if row["dialect"] == "-" || row["expected"] != "compiles" {
            continue;
        }
        let path = reference("corpus/gem").join(&row["path"]);
        let path = path.to_str().unwrap();
        let of_shapes = measure_electrodes(&folder, &[path]);
        let is_small = of_shapes["points"].as_u64().unwrap() < 30_000_000;
        if !is_small || row["kind"] != "whole file with pa_define" {
            continue;
        }
        folder.run_words(&["gem2pa", path, "a.pa"]).expect(0, &[]);
        let of_points = pairs(&measure_electrodes(&folder, &["a.pa"]));
        let diagonal = distance(point(&of_shapes["grid"]["spacing_mm"]), [0.0; 3]);
        let of_shapes = pairs(&of_shapes);
        for potential in of_points.iter().flat_map(|pair| [pair.0, pair.1]) {
            let Some(exact) = least_of(potential, &of_shapes) else { continue };
            let on_grid = least_of(potential, &of_points).unwrap();
            assert!(exact <= on_grid + 2.0 * diagonal, "{path}: {potential} V");
            wider_on_grid += u32::from(on_grid > exact + 2.0 * diagonal);
            compared += 1;
        }
    }
    assert!(compared > 100 && wider_on_grid < compared / 10, "{wider_on_grid} of {compared}");
}
