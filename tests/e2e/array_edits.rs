//! `convert --renumber` and `convert --crop`. `docs/array-edits.md` has the rules.

use geomf::{FieldType, Point, Symmetry};
use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed};

use crate::support::{Folder, assert_potentials, drawing};

/// Three bars of two points each, and a material at 7.
const BARS: &str = "pa_define(7,3,1, planar, none)
e(1){box(0,0,0,1)} e(2){box(2,0,2,1)} e(3){box(4,1,5,1)} n(7){box(6,2,6,2)}";

/// Two plates whose faces lie between the points. Metal ends at 2.25 and 7.5, and begins at 5.75.
const PLATES: &str = "pa_define(10,3,1, planar, none, surface=fractional)
e(1){box(-1,-1,2.25,9)} e(2){box(5.75,-1,7.5,9)}";

/// Returns a folder with `a.gem`, which holds the text, and `a.pa`, which is its array.
fn folder_with_array(text: &str) -> Folder {
    let folder = Folder::with(&[("a.gem", text)]);
    folder.run("convert a.gem a.pa").expect(0, &[]);
    folder
}

/// Returns the bytes of a planar electrostatic array, as `docs/arrays.md` lays them out.
pub fn array_bytes(size: [u32; 3], flags: u32, point_at: impl Fn([u32; 3]) -> Point) -> Vec<u8> {
    let mut bytes = [(-1i32).to_le_bytes(), 1i32.to_le_bytes()].concat();
    bytes.extend(100_000f64.to_le_bytes());
    bytes.extend(size.map(u32::to_le_bytes).as_flattened());
    bytes.extend((flags | 100 << 4).to_le_bytes());
    for indices in all_indices(size) {
        let Point { electrode, potential } = point_at(indices);
        bytes.extend((potential + if electrode { 200_000.0 } else { 0.0 }).to_le_bytes());
    }
    bytes
}

fn all_indices([nx, ny, nz]: [u32; 3]) -> impl Iterator<Item = [u32; 3]> {
    (0..nx * ny * nz).map(move |index| [index % nx, index / nx % ny, index / (nx * ny)])
}

/// A plate at 0 V and one at 100 V, with a different potential at each of the points between them.
pub fn refined_point([x, y, _]: [u32; 3]) -> Point {
    match x {
        0 | 100 => Point { electrode: true, potential: x.into() },
        _ => Point { electrode: false, potential: f64::from(x) + f64::from(y) / 128.0 },
    }
}

/// Returns the index and the fraction of each link along x in a surface file.
fn links_along_x(bytes: &[u8]) -> Vec<(u64, f64)> {
    let length = u64::from_le_bytes(bytes[28..36].try_into().unwrap()) as usize;
    let (words, _) = bytes[40..40 + length].as_chunks::<8>();
    words.chunks(2).map(|pair| (u64::from_le_bytes(pair[0]), f64::from_le_bytes(pair[1]))).collect()
}

#[test]
fn electrodes_swap_and_vanish_all_at_once() {
    let folder = folder_with_array(BARS);
    for input in ["a.gem", "a.pa"] {
        let flags = "--renumber 1=2 --renumber 2=1 --renumber 3=none --renumber 7=1";
        let run = folder.run(&format!("convert {input} b.pa {flags}"));
        run.expect(0, &["no electrode 7", "its electrodes are 1, 2, 3"]);
        let array = folder.array("b.pa");
        assert_eq!(drawing(&array, 0), [".......", "2.1....", "2.1...."]);
        assert_eq!(array.point([4, 1, 0]), Some(Point::default()));
        assert_eq!(array.point([6, 2, 0]), Some(Point { electrode: false, potential: 7.0 }));
    }
}

#[test]
fn a_renumbering_names_joined_electrodes_and_gaps_in_the_numbers() {
    let folder = folder_with_array(BARS);
    let run = folder.run("convert a.pa b.pa# --renumber 2=3 --renumber 2.0=3");
    run.expect(0, &["electrodes 2, 3 become one", "electrode 2 is missing"]);
}

#[test]
fn a_potential_is_found_although_the_file_has_rounded_it() {
    let folder = folder_with_array("pa_define(3,3,1,p,n) e(-0.1){box(0,0,0,2)} e(0){box(2,0,2,2)}");
    folder.run("convert a.pa b.pa --renumber -0.1=250000 --renumber 0=-4").expect(0, &[]);
    let expected = |x: f64, _, _| [Some(250_000.0), None, Some(-4.0)][x as usize];
    assert_potentials(&folder.array("b.pa"), expected);
}

#[test]
fn each_point_of_a_varying_electrode_is_renumbered_by_itself() {
    let text = "pa_define{4,3,1} e(function(x,y,z) return x end){box(0,0,3,0)}";
    let folder = Folder::with(&[("a.gem", text)]);
    folder.run("convert a.gem b.pa --renumber 1=none --renumber 2=9").expect(0, &[]);
    assert_eq!(drawing(&folder.array("b.pa"), 0), ["....", "....", "0.93"]);
}

#[test]
fn wrong_edits_write_nothing() {
    let folder = folder_with_array("pa_define(9,9,1) e(1){box(2,2,4,4)}");
    for (words, phrase) in [
        ("b.pa --renumber 1=2 --renumber 1=3", "two different new values"),
        ("b.pa --renumber 1", "OLD=NEW"),
        ("b.pa --renumber 1=two", "not a number"),
        ("b.pa --renumber 1=1e20", "limit"),
        ("b.pa --crop 0,0,0,1,8,0", "nx is 2"),
        ("b.pa --crop 0,0,0,90000,8,0", "90,000"),
        ("b.pa --crop -1e9,0,0,1e9,8,0", "90,000"),
        ("b.pa --crop 5,0,0,1,8,0", "low corner first"),
        ("b.pa --crop 0,0,0,4.5,8,0", "whole numbers"),
        ("b.pa --crop 0,0,0,8,8,4", "cylindrical"),
        ("b.gdml --renumber 1=2", "exact shapes"),
        ("b.set --crop 0,0,0,5,5,0", "exact shapes"),
    ] {
        for input in ["a.gem", "a.pa"] {
            folder.run(&format!("convert {input} {words}")).expect(2, &[phrase]);
        }
    }
    assert!(["b.pa", "b.gdml", "b.set"].iter().all(|name| !folder.path(name).exists()));
}

#[test]
fn a_crop_cuts_on_one_side_and_extends_on_the_other() {
    let folder = folder_with_array(BARS);
    let run = folder.run("convert a.pa b.patxt --crop -2,1,0,3,3,0");
    run.expect(0, &["no point of electrode 3", "old point (-2, 1, 0)"]);
    assert_eq!(drawing(&folder.array("b.patxt"), 0), ["......", "......", "..1.2."]);
}

#[test]
fn a_mirror_or_an_axis_stays_only_at_index_0() {
    let folder = folder_with_array("pa_define(9,9,1, c, xy, magnetic, 30, 0.5) e(1){box(1,1,2,2)}");
    let run = folder.run("convert a.pa b.pa --crop 0,0,0,20,5,0").expect(0, &[]);
    assert_eq!(run.err, "");
    folder.run("diff a.gem b.pa --size 21,6,1").expect(0, &["0 points differ"]);

    folder.run("convert a.pa b.pa --crop -1,0,0,8,8,0").expect(0, &["mirror in x"]);
    let array = folder.array("b.pa");
    assert_eq!((array.symmetry(), array.mirror()), (Symmetry::Cylindrical, [false, true, false]));

    folder.run("convert a.pa b.pa --crop 0,1,0,8,8,0").expect(0, &["becomes planar"]);
    let array = folder.array("b.pa");
    assert_eq!((array.symmetry(), array.mirror()), (Symmetry::Planar, [true, false, false]));
    assert_eq!((array.field_type(), array.spacing()), (FieldType::Magnetic, [0.5; 3]));
}

#[test]
fn a_change_between_2d_and_3d_is_named() {
    let folder = folder_with_array("pa_define(5,5,5, p, z) e(1){box3d(1,1,0,2,2,1)}");
    folder.run("convert a.pa b.pa --crop 0,0,0,4,4,0").expect(0, &["mirror in z", "endless"]);
    assert_eq!(folder.array("b.pa").mirror(), [false; 3]);
    folder.run("convert b.pa c.pa --crop 0,0,-1,4,4,1").expect(0, &["one layer thick"]);
    assert_eq!(folder.array("c.pa").electrode_points(), 4);
}

#[test]
fn the_surface_stays_on_the_links_that_keep_both_points() {
    let folder = folder_with_array(PLATES);
    let in_three_rows = |width: u64, links: &[(u64, f64)]| -> Vec<(u64, f64)> {
        let row = |y: u64| links.iter().map(move |(x, fraction)| (x + width * y, *fraction));
        (0..3).flat_map(row).collect()
    };
    for input in ["a.gem", "a.pa"] {
        folder.run(&format!("convert {input} b.pa --renumber 1=5")).expect(0, &[]);
        assert!(folder.read("b.pa-surf") == folder.read("a.pa-surf"));

        let run = folder.run(&format!("convert {input} b.pa --renumber 2=none"));
        run.expect(0, &["kept on 3 of its 9 links"]);
        assert_eq!(links_along_x(&folder.read("b.pa-surf")), in_three_rows(10, &[(2, 0.25)]));

        folder.run(&format!("convert {input} b.pa --crop 1,0,0,7,2,0")).expect(0, &[]);
        let expected = in_three_rows(7, &[(1, 0.25), (4, 0.75)]);
        assert_eq!(links_along_x(&folder.read("b.pa-surf")), expected);

        folder.run(&format!("convert {input} b.pa --crop 0,0,0,2,2,0")).expect(0, &["is removed"]);
        assert!(!folder.path("b.pa-surf").exists());
    }
}

#[test]
fn an_edit_does_not_replace_the_surface_file_of_its_input() {
    let folder = folder_with_array(PLATES);
    let surface = folder.read("a.pa-surf");
    folder.run("convert a.pa a.pa# --crop 1,0,0,7,2,0").expect(2, &["a.pa-surf` is an input"]);
    folder.run("convert a.pa a.pa# --renumber 1=2 --renumber 2=1").expect(0, &[]);
    assert!(folder.read("a.pa-surf") == surface);
}

#[test]
fn a_refined_field_survives_a_crop_but_not_a_renumbering() {
    let folder = Folder::with(&[]);
    folder.write("a.pa0", array_bytes([101, 60, 1], 0, refined_point));
    folder.run("convert a.pa0 b.pa --crop 90,50,0,104,59,0").expect(0, &["refined field"]);
    let cropped = folder.array("b.pa");
    for [x, y, z] in all_indices([15, 10, 1]) {
        let expected = if x > 10 { Point::default() } else { refined_point([x + 90, y + 50, z]) };
        assert_eq!(cropped.point([x, y, z]), Some(expected));
    }
    folder.run("convert a.pa0 b.pa --renumber 100=1").expect(0, &["refined field", "erased"]);
    assert!(folder.array("b.pa").points().all(|point| point.electrode || point.potential == 0.0));

    // An array that is not to be refined holds other data, which a renumbering does not change.
    folder.write("data.pa", array_bytes([101, 60, 1], 1 << 28, refined_point));
    folder.run("convert data.pa b.pa --renumber 100=1").expect(0, &[]);
    assert_eq!(folder.array("b.pa").point([50, 59, 0]), Some(refined_point([50, 59, 0])));
}

#[test]
fn exports_of_a_crop_stay_in_place() {
    let folder = folder_with_array("pa_define(9,9,9,p,n,e,,0.5) e(1){box3d(2,2,2,3,3,3)}");
    folder.run("convert a.pa b.vti --crop 2,-4,1,8,8,8").expect(0, &[]);
    assert!(String::from_utf8_lossy(&folder.read("b.vti")).contains(r#"Origin="1 -2 0.5""#));
    let run = folder.run("convert a.gem b.stl --split --crop 2,-4,1,8,8,8 --renumber 1=4");
    run.expect(0, &["made from those points"]);
    folder.assert_names("b_4.stl", &[([2.1, 2.1, 2.1], "b_4"), ([1.6, 2.5, 2.5], "-")]);
}

proptest! {
    #![proptest_config(Config { cases: 24, rng_seed: RngSeed::Fixed(15), failure_persistence: None, ..Config::default() })]

    #[test]
    fn every_point_of_an_edit_comes_from_its_old_point(
        kinds in prop::collection::vec(0..5usize, 6 * 5 * 4),
        targets in prop::array::uniform3(prop::option::weighted(0.7, 0..4u8)),
        first in prop::array::uniform3(-3..5i32),
        size in prop::array::uniform3(3..9u32),
    ) {
        let old_point = |[x, y, z]: [u32; 3]| match kinds[(x + 6 * (y + 5 * z)) as usize] {
            3 => Point::default(),
            4 => Point { electrode: false, potential: 1.0 },
            number => Point { electrode: true, potential: number as f64 },
        };
        let folder = Folder::with(&[]);
        folder.write("a.pa", array_bytes([6, 5, 4], 0, old_point));
        let [x0, y0, z0] = first;
        let [x1, y1, z1] = [0, 1, 2].map(|axis| first[axis] + size[axis] as i32 - 1);
        let mut words = format!("convert a.pa b.pa --crop {x0},{y0},{z0},{x1},{y1},{z1}");
        for (old, new) in targets.iter().enumerate() {
            words += &format!(" --renumber {old}={}", new.map_or("none".into(), |new| new.to_string()));
        }
        folder.run(&words).expect(0, &[]);

        let new_point = |indices: [u32; 3]| {
            let old = [0, 1, 2].map(|axis| indices[axis].wrapping_add_signed(first[axis]));
            let is_inside = old[0] < 6 && old[1] < 5 && old[2] < 4;
            let point = if is_inside { old_point(old) } else { Point::default() };
            if !point.electrode {
                return point;
            }
            let new = targets[point.potential as usize];
            new.map_or(Point::default(), |new| Point { electrode: true, potential: new.into() })
        };
        prop_assert!(folder.read("b.pa") == array_bytes(size, 0, new_point));
    }
}
