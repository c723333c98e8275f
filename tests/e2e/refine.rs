//! `refine`, `fastadj` and `probe --field`, against closed forms and SIMION's files.

use geomf::{PotentialArray, Progress};

use crate::corpus::reference;
use crate::support::{Folder, array};

/// Three plates across x, at 0, 4 and 10 mm. The middle one is an ideal grid.
const PLATES: &str = "pa_define(21, 3, 1, planar, none, e, 100, 0.5)
e(1) { box(0, 0, 0, 1) } e(2) { box(4, 0, 4, 1) } e(12) { box(10, 0, 10, 1) }";

fn solved(text: &str) -> PotentialArray {
    array(text).refined(&Progress::default()).unwrap()
}

/// Returns the largest error of the potential at the non-electrode points, which are given to `exact`
/// in millimetres.
fn largest_error(array: &PotentialArray, exact: impl Fn(f64, f64) -> f64) -> f64 {
    let width = array.size()[0] as usize;
    let [dx, dy, _] = array.spacing();
    let free = array.points().enumerate().filter(|(_, point)| !point.electrode);
    let error = |(index, point): (usize, geomf::Point)| {
        (point.potential - exact((index % width) as f64 * dx, (index / width) as f64 * dy)).abs()
    };
    free.map(error).fold(0.0, f64::max)
}

/// Returns what `probe --field` prints for one position.
fn field_in(folder: &Folder, name: &str, position: [f64; 3]) -> Vec<f64> {
    let lines = folder.probe(&[name, "--field"], &[position]);
    lines[0].split(' ').map(|number| number.parse().unwrap()).collect()
}

#[track_caller]
fn assert_near(found: &[f64], expected: &[f64], tolerance: f64) {
    let is_near = found.len() == expected.len()
        && found.iter().zip(expected).all(|(a, b)| (a - b).abs() <= tolerance);
    assert!(is_near, "{found:?} is not {expected:?}");
}

#[test]
fn closed_forms_hold_and_improve_with_the_grid() {
    type Exact = fn(f64, f64) -> f64;
    let rings = "e(1) { circle(0, 0, 10.3) } e(0) { notin { circle(0, 0, 39.6) } }";
    let coaxial: Exact = |x, y| (39.6 / x.hypot(y)).ln() / (39.6f64 / 10.3).ln();
    let spheres: Exact = |x, y| (1.0 / x.hypot(y) - 1.0 / 39.6) / (1.0 / 10.3 - 1.0 / 39.6);
    let about_axis: Exact = |_, y| (39.6 / y).ln() / (39.6f64 / 10.3).ln();
    let tubes = "e(1) { box(-9, -10.3, 99, 10.3) } e(0) { box(-9, 39.6, 99, 99) }";
    for (symmetry, shapes, exact, limit) in [
        ("planar", rings, coaxial, 2e-3),
        ("cylindrical", rings, spheres, 2e-3),
        ("cylindrical", tubes, about_axis, 2e-3),
    ] {
        let [coarse, fine] = [1.0, 0.25].map(|cell| {
            let definition = format!(
                "pa_define(42*mm, 42*mm, 1, '{symmetry}', 'xy', dx={cell}, surface='fractional')"
            );
            largest_error(&solved(&format!("{definition} {shapes}")), exact)
        });
        assert!(coarse < limit && fine < coarse / 8.0, "{symmetry} {shapes}: {coarse}, {fine}");
    }
}

#[test]
fn hyperbolic_rods_give_a_quadrupole_field() {
    let errors = [0.5, 0.125].map(|cell| {
        let array = solved(&format!(
            "pa_define(30*mm, 30*mm, 1, 'planar', 'xy', dx={cell}, surface='fractional')
            e(-1) {{ hyperbola(0, 0, 5, 5) }} e(1) {{ rotate_z(90) {{ hyperbola(0, 0, 5, 5) }} }}"
        ));
        let positions = [[1.3, 2.1, 7.0], [-3.2, 0.4, 0.0], [-2.0, -2.7, 0.0]];
        let samples = array.field(&positions).unwrap();
        let error = |([x, y, _], sample): ([f64; 3], Option<geomf::Field>)| {
            let geomf::Field { potential, field: [ex, ey, ez], .. } = sample.unwrap();
            (potential - (x * x - y * y) / 25.0).abs()
                + (ex + 2.0 * x / 25.0).abs()
                + (ey - 2.0 * y / 25.0).abs()
                + ez.abs()
        };
        positions.into_iter().zip(samples).map(error).fold(0.0, f64::max)
    });
    assert!(errors[0] < 6e-3 && errors[1] < errors[0] / 4.0, "{errors:?}");
}

#[test]
fn the_field_of_a_cylindrical_array_points_away_from_its_axis() {
    let array = solved(
        "pa_define(5, 161, 1, 'cylindrical', dx=0.25, surface='fractional')
        e(100) { box(-9, -10.1, 9, 10.1) } e(0) { box(-9, 39.6, 9, 99) }",
    );
    let strength = |radius: f64| 100.0 / (39.6f64 / 10.1).ln() / radius;
    let samples = array
        .field(&[[0.5, -12.0, 16.0], [0.5, 10.2, 0.0], [0.5, 3.0, 0.0], [0.5, 41.0, 0.0]])
        .unwrap();
    assert_near(
        &samples[0].unwrap().field,
        &[0.0, -0.6 * strength(20.0), 0.8 * strength(20.0)],
        2e-3,
    );
    // The field keeps its strength up to the surface, and is 0 in the metal.
    assert_near(&samples[1].unwrap().field, &[0.0, strength(10.2), 0.0], 0.1);
    assert_eq!((samples[2].unwrap().field, samples[3]), ([0.0; 3], None));
}

#[test]
fn the_lines_of_a_simion_script_make_and_adjust_a_set() {
    let folder = Folder::with(&[("lens.gem", PLATES)]);
    folder.run("--nogui --noprompt gem2pa lens.gem lens.pa#").expect(0, &[]);
    let definition = folder.read("lens.pa#");
    folder
        .run("--nogui --noprompt --quiet refine --convergence=5e-7 --resume=0 lens.pa#")
        .expect(0, &[]);
    assert_eq!(folder.read("lens.pa#"), definition);
    assert!(folder.array("lens.pa0").points().all(|point| point.potential == 0.0));
    assert_near(
        &field_in(&folder, "lens.pa2", [7.0, 0.5, 0.0]),
        &[5000.0, 10_000.0 / 6.0, 0.0, 0.0],
        1e-3,
    );

    folder.run("--nogui fastadj lens.pa0 1=500,12=-2000").expect(0, &[]);
    folder.run("fastadj lens.pa# 2=100 --threads 1").expect(0, &[]);
    // The field jumps at the ideal grid.
    assert_near(&field_in(&folder, "lens.pa0", [3.9, 0.2, 5.0]), &[110.0, 100.0, 0.0, 0.0], 1e-3);
    assert_near(&field_in(&folder, "lens.pa0", [4.1, 0.2, 5.0]), &[65.0, 350.0, 0.0, 0.0], 1e-3);

    // This voltage is above the threshold that marks electrodes.
    folder.run("fastadj lens.pa0 2=3e5").expect(0, &[]);
    let adjusted = folder.array("lens.pa0");
    assert_eq!(
        (adjusted.electrode_points(), adjusted.point([8, 0, 0]).unwrap().potential),
        (9, 3e5)
    );
    folder.run("fastadj lens.pa0 2=1e9").expect(0, &[]);
    folder.run("fastadj lens.pa0 2=0.001").expect(0, &[]);
    assert_near(&[folder.array("lens.pa0").point([8, 0, 0]).unwrap().potential], &[0.001], 1e-10);
    folder.run("fastadj lens.pa0 2=1e20").expect(2, &["within ±1e9"]);
    assert_eq!(folder.array("lens.pa0").point([0, 0, 0]).unwrap().potential, 500.0);
}

#[test]
fn a_geometry_gets_its_set_and_a_pa_is_solved_in_place() {
    let folder = Folder::with(&[
        ("LENS.GEM", &PLATES.replace("e(12)", "e(-7.5)")),
        ("a.gem", PLATES),
        ("a.pa+", ""),
    ]);
    folder.run("refine LENS.GEM").expect(0, &["LENS.PA_"]);
    assert_near(&field_in(&folder, "LENS.PA0", [7.0, 0.0, 0.0]), &[-3.75, 1.25, 0.0, 0.0], 1e-4);
    folder.run("fastadj LENS.PA0 0=-15,2=15").expect(0, &[]);
    assert_near(&field_in(&folder, "LENS.PA0", [7.0, 0.0, 0.0]), &[0.0, 5.0, 0.0, 0.0], 1e-4);

    folder.run("gem2pa a.gem").expect(0, &[]);
    folder.write("points.tsv", "1\t0\t0");
    folder.run("probe a.pa --field --points points.tsv").expect(1, &["has not been refined"]);
    folder.run("refine a.pa --convergence=0").expect(0, &["a.pa+", "is ignored"]);
    assert_near(&field_in(&folder, "a.pa", [1.0, 0.0, 0.0]), &[1.25, -0.25, 0.0, 0.0], 1e-10);
}

#[test]
fn electrodes_beyond_the_usual_table_can_be_adjusted() {
    let folder = Folder::with(&[("a.gem", &PLATES.replace("e(2)", "e(40)"))]);
    folder.run("refine a.gem").expect(0, &[]);
    assert_eq!(folder.read("a.pa0").len(), folder.read("a.pa#").len() + 12 + 4 * 41);
    // SIMION 7 gives electrode 12 the letter C.
    std::fs::rename(folder.path("a.pa12"), folder.path("a.paC")).unwrap();
    folder.run("fastadj a.pa0 40=4,12=10").expect(0, &[]);
    assert_near(&field_in(&folder, "a.pa0", [7.0, 0.0, 0.0]), &[7.0, -1.0, 0.0, 0.0], 1e-4);
}

#[test]
fn what_cannot_be_refined_or_adjusted_is_refused_and_left_alone() {
    let folder = Folder::with(&[
        ("a.gem", PLATES),
        ("moved.gem", &PLATES.replace("box(4, 0, 4, 1)", "box(5, 0, 5, 1)")),
        ("empty.gem", "pa_define(5, 5, 1)"),
        ("marked.gem", "pa_define(5, 5, 1, p, none, electrostatic_) e(1) { points(1, 1) }"),
    ]);
    folder.run("refine empty.gem").expect(1, &["no electrode"]);
    folder.run("refine marked.gem").expect(1, &["not to be refined"]);
    folder.run("fastadj marked.pa# 1=1").expect(1, &["there is no `marked.pa0`"]);
    folder.run("refine a.gem").expect(0, &[]);
    folder.run("refine moved.gem").expect(0, &[]);
    folder.run("fastadj a.pa0 1=5,2=6,12=7").expect(0, &[]);
    let before = folder.read("a.pa0");
    folder.run("refine a.pa0").expect(1, &["refine `a.pa#`"]);
    folder.run("fastadj a.pa0 3=1").expect(1, &["no electrode 3", "1, 2"]);
    folder.run("fastadj a.pa0 1:5").expect(2, &["such as"]);
    folder.run("fastadj a.pa0 1=5,1=6").expect(2, &["two different"]);
    folder.run("fastadj a.pa1 1=5").expect(1, &["table"]);
    for wrong in ["moved.pa2", "a.pa1"] {
        folder.write("a.pa2", folder.read(wrong));
        folder.run("fastadj a.pa0 1=1").expect(1, &["`a.pa2` does not have"]);
    }
    std::fs::remove_file(folder.path("a.pa2")).unwrap();
    folder.run("fastadj a.pa0 1=1").expect(1, &["there is no `a.pa2`"]);
    assert_eq!(folder.read("a.pa0"), before);
}

#[test]
fn fastadj_warns_if_the_electrodes_were_renumbered_since_the_set_was_made() {
    let folder = Folder::with(&[("a.gem", PLATES)]);
    folder.run("refine a.gem").expect(0, &[]);
    assert_eq!(folder.run("fastadj a.pa# 1=100").expect(0, &[]).err, "");
    folder.run("convert a.gem a.pa# --renumber 1=2 --renumber 2=1").expect(0, &[]);
    folder.run("fastadj a.pa# 1=100").expect(0, &["of an older geometry"]);
}

#[test]
fn a_set_that_cannot_be_written_leaves_the_old_one() {
    let folder = Folder::with(&[("a.gem", PLATES)]);
    folder.run("refine a.gem").expect(0, &[]);
    folder.run("fastadj a.pa0 1=5").expect(0, &[]);
    let before = ["a.pa0", "a.pa1"].map(|name| folder.read(name));
    folder.write("a.gem", PLATES.replace("box(4, 0, 4, 1)", "box(5, 0, 5, 1)"));
    std::fs::remove_file(folder.path("a.pa12")).unwrap();
    std::fs::create_dir(folder.path("a.pa12")).unwrap();
    folder.run("refine a.gem").expect(1, &["a.pa12"]);
    assert!(["a.pa0", "a.pa1"].map(|name| folder.read(name)) == before);
}

#[test]
fn an_array_that_is_too_large_is_refused_before_any_work() {
    // The usual helper would also run the plain voxelizer, which tests every point.
    let text = "pa_define(90000, 400, 400) e(1) { box3d(0, 0, 0, 1, 1, 1) }";
    let geometry = geomf::Geometry::from_text("huge.gem", text).unwrap();
    let huge = geometry.to_array(&Default::default()).unwrap();
    let error = huge.refined(&Progress::default()).unwrap_err().to_string();
    assert!(error.contains("14,400,000,000 points need up to 1150 GB"), "{error}");
}

#[test]
#[ignore = "needs the corpus"]
fn our_sets_equal_simions() {
    let unpacked = |path: &str| {
        let packed = std::fs::read(reference(&format!("corpus/refined/{path}.xz"))).unwrap();
        let mut bytes = Vec::new();
        lzma_rs::xz_decompress(&mut &packed[..], &mut bytes).unwrap();
        bytes
    };
    let folder = Folder::with(&[]);
    let fresh = "IPAMS+IDSimF/cylinder_fast_adjust_test";
    folder.write("a.pa#", unpacked(&format!("{fresh}.pa#")));
    folder.run("refine a.pa#").expect(0, &[]);
    assert!(folder.read("a.pa0") == unpacked(&format!("{fresh}.pa0")));

    // With SIMION's own solutions, fast adjust must give SIMION's `.pa0`.
    for (set, count) in [
        ("erik-mansson+electrostatic-simulation-tools/example", 3),
        ("cchambers520+SIMION-Examples/EinzelLens", 5),
    ] {
        for number in 0..=count {
            folder.write(&format!("b.pa{number}"), unpacked(&format!("{set}.pa{number}")));
        }
        let simions = folder.array("b.pa0");
        let table = folder.read("b.pa0").split_off(folder.read("b.pa1").len());
        let first_point = i32::from_le_bytes(table[16..20].try_into().unwrap());
        let volts = simions.points().nth(first_point as usize).unwrap().potential;
        folder.run("fastadj b.pa0 1=1234").expect(0, &[]);
        folder.run(&format!("fastadj b.pa0 1={volts}")).expect(0, &[]);
        let ours = folder.array("b.pa0");
        assert!(
            ours.points()
                .zip(simions.points())
                .all(|(a, b)| (a.potential - b.potential).abs() < 1e-6),
            "{set}"
        );
        assert!(folder.read("b.pa0").ends_with(&table));
    }
}
