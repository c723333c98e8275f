//! STL, VTK and NumPy. `scripts/check-exports` asks the same of their users' own readers.

use std::collections::HashMap;
use std::f64::consts::PI;

use crate::support::{Folder, in_package};

/// The volume in mm³ and the number of triangles. Each edge must be run along once each way.
#[track_caller]
fn closed_volume(bytes: &[u8]) -> (f64, usize) {
    let (mut edges, mut volume) = (HashMap::new(), 0.0);
    assert_eq!(
        bytes.len(),
        84 + 50 * u32::from_le_bytes(bytes[80..84].try_into().unwrap()) as usize
    );
    for record in bytes[84..].chunks(50) {
        let corners = [1, 2, 3].map(|at| &record[12 * at..][..12]);
        (0..3).for_each(|at| *edges.entry((corners[at], corners[(at + 1) % 3])).or_insert(0) += 1);
        let [a, b, c] = corners.map(|corner| {
            nalgebra::Vector3::from_fn(|axis, _| {
                f64::from(f32::from_le_bytes(corner.as_chunks().0[axis]))
            })
        });
        volume += a.dot(&b.cross(&c)) / 6.0;
    }
    assert!(
        edges.iter().all(|((from, to), count)| *count == 1 && edges.contains_key(&(*to, *from))),
        "not watertight"
    );
    (volume, edges.len() / 3)
}

#[track_caller]
fn assert_volume(folder: &Folder, name: &str, expected: f64, share: f64) {
    let (volume, _) = closed_volume(&folder.read(name));
    assert!((volume / expected - 1.0).abs() < share, "{volume} against {expected}");
}

#[test]
fn meshes_of_exact_shapes_are_closed_and_have_their_volumes() {
    for (array, shape, volume) in [
        ("41,41,41,p,none,e,,0.5", "sphere(10,10,10,8)", 4.0 / 3.0 * PI * 512.0),
        ("21,21,21,p,xyz", "sphere(0,0,0,8)", 4.0 / 3.0 * PI * 512.0),
        ("21,21,21", "locate(10,10,10,1,20,30,40){box3d(-3,-4,-5,3,4,5)}", 480.0),
        ("41,21,1,c,y", "circle(20,10,3)", 2.0 * PI * PI * 10.0 * 9.0),
        ("181,41,1,c,y", "box(0,35,180,36)", PI * 71.0 * 180.0),
        ("201,201,21", "box3d(0,0,5,200,200,5.1)", 4000.0),
    ] {
        let folder = Folder::with(&[(
            "a.gem",
            &format!("pa_define({array}) e(1){{fill{{within{{{shape}}}}}}}"),
        )]);
        folder.run("convert a.gem a.stl").expect(0, &[]);
        assert_volume(&folder, "a.stl", volume, 0.003);
    }
}

#[test]
fn each_electrode_can_have_a_file_of_its_own_and_an_array_gives_its_cells() {
    let folder = Folder::with(&[(
        "a.gem",
        "pa_define(21,11,11) e(1){box3d(1,1,1,12,5,5)} e(-2.5){box3d(9,1,1,19,9,9)}",
    )]);
    folder.run("convert a.gem a.stl --split").expect(0, &["a_1.stl", "a_-2.5.stl"]);
    assert_volume(&folder, "a_1.stl", 8.0 * 16.0, 1e-3);
    assert_volume(&folder, "a_-2.5.stl", 640.0, 1e-3);
    folder.run("convert a.gem a.stl").expect(0, &[]);
    assert_volume(&folder, "a.stl", 768.0, 1e-3);
    folder.run("convert a.gem a.pa").expect(0, &[]);
    folder.run("convert a.pa cells.stl").expect(0, &[]);
    assert_volume(&folder, "cells.stl", folder.array("a.pa").electrode_points() as f64, 0.01);
    folder
        .run("convert a.gem b.stl --split --bounds 14,0,0,20,10,10")
        .expect(0, &["`1` has no volume", "b_-2.5.stl"]);
    assert_volume(&folder, "b_-2.5.stl", 320.0, 1e-3);
    folder.run("convert a.gem a.vti --split").expect(2, &["only for .stl"]);
}

#[test]
fn the_mesh_of_every_example_is_closed() {
    for entry in in_package("geometry").read_dir().unwrap() {
        let (path, folder) = (entry.unwrap().path(), Folder::with(&[]));
        if path.is_file() {
            folder.run_words(&["convert", path.to_str().unwrap(), "a.stl"]).expect(0, &[]);
            assert!(closed_volume(&folder.read("a.stl")).0 > 0.0, "{path:?}");
        }
    }
}

#[test]
fn a_mesh_opens_by_itself() {
    let folder = Folder::with(&[
        ("a.gem", "pa_define(9,9,9) e(1){box3d(1.5,1.5,1.5,4.5,5.5,6.5)}"),
        ("bad.stl", "solid\nouter loop\nvertex 1 x"),
    ]);
    folder.run("convert a.gem block.stl").expect(0, &[]);
    folder.run("convert block.stl a.pa# --spacing 1").expect(0, &[]);
    assert_eq!(folder.array("a.pa#").electrode_points(), 3 * 4 * 5);
    assert_eq!(folder.probe(&["block.stl"], &[[2.0; 3], [1.0; 3]]), ["block 1", "- -"]);
    folder.run("convert block.stl block.stl").expect(2, &["is an input"]);
    folder.run("check bad.stl").expect(1, &["bad.stl:3:10", "three numbers"]);
}

const SMALL: &str = "pa_define(3,3,2,p,none,e,,0.5) n(-1.5){box3d(0.5,0,0,0.5,0,0)} e(7){box3d(1,0.5,0.5,1,0.5,0.5)}";

/// With x running fastest.
fn small(at: usize) -> (bool, f64, i32) {
    match at {
        1 => (false, -1.5, 2),
        14 => (true, 7.0, 1),
        _ => (false, 0.0, 0),
    }
}

fn columns() -> [Vec<u8>; 3] {
    let points = || (0..18).map(small);
    [
        points().map(|point| u8::from(point.0)).collect(),
        points().flat_map(|point| point.1.to_le_bytes()).collect(),
        points().flat_map(|point| point.2.to_le_bytes()).collect(),
    ]
}

fn holds(bytes: &[u8], part: impl AsRef<[u8]>) -> bool {
    bytes.windows(part.as_ref().len()).any(|window| window == part.as_ref())
}

#[test]
fn vtk_and_numpy_hold_every_point() {
    let folder = Folder::with(&[("a.gem", SMALL)]);
    for name in ["a.vti", "a.npy", "a.npz"] {
        folder.run(&format!("convert a.gem {name}")).expect(0, &[]);
    }
    let vti = folder.read("a.vti");
    assert!(holds(&vti, r#"WholeExtent="0 2 0 2 0 1" Origin="0 0 0" Spacing="0.5 0.5 0.5""#));
    assert!(holds(
        &vti,
        columns()
            .map(|column| [&(column.len() as u64).to_le_bytes(), &column[..]].concat())
            .concat()
    ));
    let npy = folder.read("a.npy");
    assert!(holds(
        &npy,
        "[('electrode', '|b1'), ('potential', '<f8')], 'fortran_order': True, 'shape': (3, 3, 2, )"
    ));
    let records: Vec<u8> = (0..18)
        .map(small)
        .flat_map(|point| [u8::from(point.0)].into_iter().chain(point.1.to_le_bytes()))
        .collect();
    assert_eq!(npy[128..], records);
    let mut archive = zip::ZipArchive::new(std::io::Cursor::new(folder.read("a.npz"))).unwrap();
    for (name, column) in
        ["electrode.npy", "potential.npy", "region.npy"].into_iter().zip(columns())
    {
        let mut bytes = Vec::new();
        std::io::copy(&mut archive.by_name(name).unwrap(), &mut bytes).unwrap();
        assert_eq!(bytes[128..], column);
    }
}

#[test]
fn a_fitted_grid_keeps_its_place() {
    let folder =
        Folder::with(&[("a.xml", "<sphere id='a'><centre x='0.1'/><radius val='0.01'/></sphere>")]);
    folder.run("convert a.xml a.vti --spacing 1").expect(0, &[]);
    assert!(holds(&folder.read("a.vti"), r#"Origin="88 -12 -12""#));
    folder.run("convert a.xml a.stl --size 11,11,11").expect(0, &[]);
    let first_x = f32::from_le_bytes(folder.read("a.stl")[96..100].try_into().unwrap());
    assert!((89.0..=111.0).contains(&first_x));
}

#[test]
fn a_step_that_is_too_coarse_is_warned_of() {
    let can = in_package("geometry/sample_can.xml");
    let convert = |step: &str| {
        Folder::with(&[]).run_words(&["convert", can.to_str().unwrap(), "a.stl", "--spacing", step])
    };
    convert("5").expect(0, &["may be missing"]);
    assert_eq!(convert("0.4").expect(0, &[]).err, "");
}
