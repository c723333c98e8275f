//! Names such as `lens_%.stl`. `docs/array-edits.md` has the rules.

use geomf::{ArrayOptions, Geometry, PotentialArray};

use crate::support::{Folder, assert_potentials, in_package};

/// Three cubes of 3 × 3 × 3 points, whose faces lie halfway between the points.
const CUBES: &str = "pa_define(13,5,5)
e(-2.5){fill{within_inside{box3d(0.5,0.5,0.5, 3.5,3.5,3.5)}}}
e(0){fill{within_inside{box3d(4.5,0.5,0.5, 7.5,3.5,3.5)}}}
e(10){fill{within_inside{box3d(8.5,0.5,0.5, 11.5,3.5,3.5)}}}";

fn folder_with_cubes() -> Folder {
    let folder = Folder::with(&[("a.gem", CUBES)]);
    folder.run("convert a.gem a.stl --split --spacing 1").expect(0, &["a_-2.5.stl", "a_10.stl"]);
    folder
}

fn potentials(folder: &Folder, name: &str) -> Vec<f64> {
    let info = folder.run(&format!("info {name} --json --spacing 1")).json();
    let electrodes = info["electrodes"].as_array().unwrap();
    electrodes.iter().map(|electrode| electrode["potential"].as_f64().unwrap()).collect()
}

#[test]
fn the_files_of_a_split_come_back_as_their_electrodes() {
    let folder = folder_with_cubes();
    folder.run("convert a_%.stl b.pa --bounds 0,0,0,12,4,4 --spacing 1").expect(0, &[]);
    assert_potentials(&folder.array("b.pa"), |x, y, z| {
        let is_inside = x % 4.0 != 0.0 && y % 4.0 != 0.0 && z % 4.0 != 0.0;
        is_inside.then(|| [-2.5, 0.0, 10.0][x as usize / 4])
    });
    let found = Geometry::open(folder.path("a_%.stl")).unwrap().probe(&[[10.0, 2.0, 2.0]]).unwrap();
    assert_eq!(found[0].as_ref().unwrap().potential, Some(10.0));
}

#[test]
fn every_command_takes_the_name() {
    let folder = folder_with_cubes();
    folder.run("check a_%.stl").expect(0, &["no errors"]);
    folder.run("diff a_%.stl a.gem").expect(0, &["0 points differ"]);
    folder.run("gem2pa a_%.stl b.pa --spacing 1").expect(0, &[]);
    folder.run("render a_%.stl b.png --spacing 1").expect(0, &[]);
    folder.run("convert a_%.stl b.gem --spacing 1 --renumber -2.5=1").expect(0, &[]);
    folder.run("trace a_%.stl --from 0,2,2 --dir 1,0,0").expect(0, &["a_-2.5", "a_0", "a_10"]);
    folder.assert_names("a_%.stl", &[([6.0, 2.0, 2.0], "a_0"), ([4.0, 2.0, 2.0], "-")]);
    folder.run("convert a_%.stl a.stl --split").expect(2, &["is an input"]);
}

#[test]
fn names_are_matched_by_their_numbers() {
    let folder = folder_with_cubes();
    let [first, second, third] =
        ["a_-2.5.stl", "a_0.stl", "a_10.stl"].map(|name| folder.read(name));
    folder.write("cad/part007 v2.STL", &first);
    folder.write("cad/part7 v2.stl", &second);
    folder.write("cad/part12 v2.stl", &third);
    folder.write("cad/partinf v2.stl", &third);
    let run = folder.run_words(&["info", "cad/part% v2.stl", "--spacing", "1"]);
    run.expect(0, &["all become electrode 7", "not read: `partinf v2.stl`", "part12 v2"]);
    assert_eq!(potentials(&folder, "A_%.stl"), [-2.5, 0.0, 10.0]);

    folder.write("a_%.stl", &first);
    assert_eq!(potentials(&folder, "a_%.stl"), [1.0]);
}

#[test]
fn a_missing_or_damaged_file_is_an_error() {
    let folder = folder_with_cubes();
    folder.run("info b_%.stl").expect(1, &["no file has the name `b_%.stl`", "b_1.stl"]);
    folder.write("a_3.stl", "solid nothing");
    folder.run("convert a_%.stl b.pa").expect(1, &["a_3.stl", "no triangles"]);
    assert!(!folder.path("b.pa").exists());
}

#[test]
fn a_split_warns_of_the_files_of_an_earlier_one() {
    let folder = folder_with_cubes();
    let run = folder.run("convert a.gem a.stl --split --renumber 10=none");
    run.expect(0, &["did not write: `a_10.stl`"]);
}

/// Checks that each electrode point of `ours` has a point of the same electrode in `theirs`, at most
/// one cell away along each axis.
#[track_caller]
fn assert_within_a_cell(ours: &PotentialArray, theirs: &PotentialArray, name: &str) {
    let [nx, ny, nz] = ours.size();
    for (index, point) in ours.points().enumerate().filter(|(_, point)| point.electrode) {
        let index = index as u32;
        let at = [index % nx, index / nx % ny, index / (nx * ny)];
        let neighbour = |number: u32| {
            let steps = [number % 3, number / 3 % 3, number / 9];
            theirs.point([0, 1, 2].map(|axis| (at[axis] + steps[axis]).wrapping_sub(1)))
        };
        let is_near =
            theirs.point(at) == Some(point) || (0..27).any(|n| neighbour(n) == Some(point));
        assert!(is_near, "{name}: {point:?} at {at:?} of {nx} × {ny} × {nz}");
    }
}

#[test]
#[ignore = "meshes every 3D example, which is slow"]
fn each_electrode_of_the_3d_examples_comes_back_within_a_cell() {
    let mut checked = 0;
    for entry in in_package("geometry").read_dir().unwrap() {
        let path = entry.unwrap().path();
        if path.extension() != Some("gem".as_ref()) {
            continue;
        }
        let geometry = Geometry::open(&path).unwrap();
        let original = geometry.build(&ArrayOptions::default()).unwrap();
        if original.size()[2] == 1 {
            continue;
        }
        let folder = Folder::with(&[]);
        geometry.export_parts(folder.path("part.stl"), &ArrayOptions::default()).unwrap();
        let mut options = ArrayOptions::default();
        options.size = Some(original.size());
        let end =
            [0, 1, 2].map(|axis| f64::from(original.size()[axis] - 1) * original.spacing()[axis]);
        options.bounds = Some([[0.0; 3], end]);
        let back = Geometry::open(folder.path("part_%.stl")).unwrap().build(&options).unwrap();
        let name = path.to_str().unwrap();
        assert_within_a_cell(&original, &back, name);
        assert_within_a_cell(&back, &original, name);
        checked += 1;
    }
    assert!(checked >= 3, "{checked}");
}
