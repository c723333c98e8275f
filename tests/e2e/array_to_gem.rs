//! `convert ARRAY OUT.gem`. `docs/array-edits.md` has the rules.

use std::collections::HashSet;
use std::path::{Path, PathBuf};

use geomf::{Point, PotentialArray, Progress};
use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed};

use crate::array_edits::{array_bytes, refined_point};
use crate::corpus::{read_decompressed, reference};
use crate::support::{Folder, array};

/// Returns the text of a file that geomf wrote, after checking the limits of SIMION 7.
#[track_caller]
fn written_text(folder: &Folder, name: &str) -> String {
    let text = String::from_utf8(folder.read(name)).unwrap();
    assert!(text.is_ascii() && text.lines().all(|line| line.len() < 200));
    assert!(vertex_counts(&text).iter().all(|count| *count <= 100));
    text
}

fn vertex_counts(text: &str) -> Vec<usize> {
    let lists = text.split("polyline(").skip(1).map(|rest| rest.split_once(')').unwrap().0);
    lists.map(|list| list.split(',').count() / 2).collect()
}

/// Writes an array as GEM, checks that the text gives the same points, and returns the text.
#[track_caller]
fn text_of(original: &PotentialArray) -> String {
    let folder = Folder::with(&[]);
    original.export(folder.path("out.gem"), &Progress::default()).unwrap();
    let text = written_text(&folder, "out.gem");
    assert_eq!(array(&text).differing_points(original), Some(0), "{text}");
    text
}

/// Returns the lines of a text that are not comments, joined by spaces.
fn instructions(text: &str) -> String {
    let lines = text.lines().filter(|line| !line.starts_with(';'));
    lines.flat_map(str::split_whitespace).collect::<Vec<_>>().join(" ")
}

#[test]
fn simple_shapes_come_back_as_a_person_would_write_them() {
    let body = "pa_define(80, 40, 1, cylindrical, y, electrostatic, 100) \
        electrode(-0.1) { fill { within { box(2,2, 20,20) } notin_inside { box(5,5, 15,15) } } \
        fill { within { box(9,9, 10,10) } } } \
        electrode(2) { fill { within_inside_or_on { polyline(25,0, 75,0, 75,25) } } } \
        electrode(3) { fill { within_inside_or_on { \
        polyline(0,25, 30,25, 30,26, 50,26, 50,30, 10,30, 10,39, 0,39) } } } \
        electrode(4) { fill { within { box(76,30, 79,39) } within { box(79,0, 79,30) } } } \
        non_electrode(4.5) { fill { within { box(60,30, 70,35) } } }";
    let folder = Folder::with(&[("a.gem", body)]);
    folder.run("convert a.gem a.pa").expect(0, &[]);
    let run = folder.run("convert a.pa b.gem").expect(0, &[]);
    assert_eq!(run.err, "");
    assert_eq!(instructions(&written_text(&folder, "b.gem")), body);
}

#[test]
fn a_slanted_edge_is_not_a_staircase() {
    let wedge =
        "pa_define(700,300,1) e(1){fill{within{polyline(3.3,2.1, 690.2,13.7, 411.6,291.3)}}}";
    let counts = vertex_counts(&text_of(&array(wedge)));
    assert!(counts.len() == 1 && counts[0] < 30, "{counts:?}");
}

#[test]
fn an_outline_of_too_many_vertices_is_cut_into_several() {
    let comb = "pa_define{300,12,1} e(1){ box(0,0,299,2) for x = 0, 295, 5 do box(x,0,x+1,9) end }";
    assert!(vertex_counts(&text_of(&array(comb))).len() > 2);
}

#[test]
fn a_block_is_one_box_and_the_grid_is_kept() {
    let body = "pa_define(9, 8, 7, planar, xz, magnetic_, 30, 0.1, 0.25, 2) \
        electrode(1) { fill { within { box3d(0.3,0.25,2, 0.7,1.5,8) } } }";
    let folder = Folder::with(&[("a.gem", body)]);
    folder.run("convert a.gem a.pa").expect(0, &[]);
    folder.run("convert a.pa b.gem").expect(0, &[]);
    assert_eq!(instructions(&written_text(&folder, "b.gem")), body);
}

#[test]
fn what_the_text_cannot_hold_is_named() {
    let ball = "pa_define(9,9,9,surface=fractional) e(1){sphere(4,4,4,2.5)}";
    let folder = Folder::with(&[("a.gem", ball)]);
    folder.run("convert a.gem b.gem").expect(0, &["fractional surface", "grid points"]);
    folder.run("diff a.gem b.gem").expect(0, &["0 points differ"]);

    folder.write("refined.pa0", array_bytes([101, 60, 1], 1 | 1 << 29, refined_point));
    folder.run("convert refined.pa0 b.gem").expect(0, &["refined field", "sign"]);
    folder.run("diff refined.pa0 b.gem --electrodes-only").expect(0, &["0 points differ"]);
}

#[test]
fn the_potentials_that_double_leaves_are_not_taken_for_a_field() {
    let rods = "pa_define{120,40,1} for n = 1, 12 do e(7 * n){ circle(9 * n, 20, 2.5) } end";
    let folder = Folder::with(&[]);
    array(rods).doubled().unwrap().save(folder.path("a.pa")).unwrap();
    text_of(&folder.array("a.pa"));
}

#[test]
fn only_an_unchanged_file_of_geomfs_own_is_replaced() {
    let source = "pa_define(5,5,1) e(1){box(1,1,2,2)}";
    let folder = Folder::with(&[("a.gem", source), ("empty.gem", "")]);
    folder.run("convert a.gem a.pa").expect(0, &[]);
    folder.run("convert a.pa a.gem").expect(2, &["not written by geomf"]);
    folder.run("convert a.pa empty.gem").expect(2, &["not written by geomf"]);
    assert!(folder.array("a.pa").export(folder.path("a.gem"), &Progress::default()).is_err());
    assert_eq!(folder.read("a.gem"), source.as_bytes());

    folder.run("convert a.pa b.gem").expect(0, &[]);
    folder.run("convert a.pa b.gem --renumber 1=2").expect(0, &[]);
    let text = written_text(&folder, "b.gem");
    assert!(text.contains("electrode(2)"));
    for edited in [
        text.replace("electrode(2)", "electrode(3)"),
        text.replacen('\n', " mine\n", 1),
        text.replace("Format 1", "Format 2"),
        format!("{text}; a remark\n"),
        format!("; a remark\n{text}"),
    ] {
        folder.write("b.gem", &edited);
        folder.run("convert a.pa b.gem").expect(2, &["will not be replaced"]);
        assert_eq!(folder.read("b.gem"), edited.as_bytes());
    }
}

/// A random shape of a random electrode. Thin lines, holes and points that touch at a corner are
/// all common.
fn random_fill() -> impl Strategy<Value = String> {
    let coordinates = prop::collection::vec(-2.0..32.0f64, 8);
    (0..4u8, 0..6u8, coordinates).prop_map(|(number, kind, at)| {
        let list = |count: usize| {
            at[..count].iter().map(|value| format!("{value:.1}")).collect::<Vec<_>>().join(",")
        };
        let shape = match kind {
            0 => format!("fill{{within{{box({})}}}}", list(4)),
            1 => format!("fill{{within{{polyline({})}}}}", list(4)),
            2 => format!("fill{{within{{polyline({})}}}}", list(8)),
            3 => format!("edge_fill{{within{{sphere({},1,{})}}}}", list(2), at[2] / 2.0),
            4 => format!("edge_fill{{within{{polyline({})}}}}", list(6)),
            _ => format!("fill{{within{{points({})}}}}", list(8)),
        };
        if number == 0 { format!("n(0){{{shape}}}") } else { format!("e({number}){{{shape}}}") }
    })
}

proptest! {
    #![proptest_config(Config { rng_seed: RngSeed::Fixed(15), failure_persistence: None, ..Config::with_cases(cases()) })]

    #[test]
    fn random_shapes_survive_the_trip(
        fills in prop::collection::vec(random_fill(), 1..7),
        grid in prop::sample::select(&[
            "30,30,1,p,n", "30,30,1,c,x", "90,45,1,p,n,e,,0.3333333333333333,0.7", "15,15,4,p,n,e,,2",
        ][..]),
    ) {
        text_of(&array(&format!("pa_define({grid}) {}", fills.join("\n"))));
    }

    #[test]
    fn random_noise_survives_the_trip(
        draws in prop::collection::vec(0..100u8, 400),
        density in 20..95u8,
        size in prop::sample::select(&[[20, 20, 1], [100, 4, 1], [8, 7, 7]][..]),
    ) {
        let point_at = |[x, y, z]: [u32; 3]| {
            let draw = draws[(x + size[0] * (y + size[1] * z)) as usize];
            Point { electrode: draw < density, potential: f64::from(!(5..98).contains(&draw)) }
        };
        let folder = Folder::with(&[]);
        folder.write("a.pa", array_bytes(size, 0, point_at));
        text_of(&folder.array("a.pa"));
    }
}

/// The number of random cases. The environment variable `PROPTEST_CASES` can raise it.
fn cases() -> u32 {
    std::env::var("PROPTEST_CASES").map_or(48, |count| count.parse().unwrap())
}

/// Adds the arrays under a folder whose names end in `.pa`, `.pa#` or `.pa0`.
fn add_arrays(folder: &Path, arrays: &mut Vec<PathBuf>) {
    for entry in folder.read_dir().expect("the corpus is missing") {
        let path = entry.unwrap().path();
        let name = path.to_str().unwrap().to_lowercase();
        let name = name.trim_end_matches(".xz");
        if path.is_dir() {
            add_arrays(&path, arrays);
        } else if [".pa", ".pa#", ".pa0"].iter().any(|ending| name.ends_with(ending)) {
            arrays.push(path);
        }
    }
}

#[test]
#[ignore = "needs the corpus"]
fn every_corpus_array_survives_the_trip() {
    let mut arrays = Vec::new();
    add_arrays(&reference("corpus/gem"), &mut arrays);
    add_arrays(&reference("corpus/refined"), &mut arrays);
    let mut unrefined_count = 0;
    for path in arrays {
        let folder = Folder::with(&[]);
        folder.write("a.pa", read_decompressed(path.to_str().unwrap()));
        let original = folder.array("a.pa");
        let in_space = original.points().filter(|point| !point.electrode && point.potential != 0.0);
        let values: HashSet<u64> = in_space.map(|point| point.potential.to_bits()).collect();
        let is_refined = values.len() > 100;
        let run = folder.run("convert a.pa a.gem").expect(0, &[]);
        assert_eq!(run.err.contains("refined field"), is_refined, "{path:?}");
        written_text(&folder, "a.gem");
        let option = if is_refined { "--electrodes-only" } else { "" };
        folder.run(&format!("diff a.pa a.gem {option}")).expect(0, &["0 points differ"]);
        unrefined_count += usize::from(!is_refined);
    }
    assert!(unrefined_count >= 19, "{unrefined_count}");
}
