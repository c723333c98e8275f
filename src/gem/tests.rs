//! Tests of plain GEM, and the helpers that other tests use to compile text.

use std::path::{Path, PathBuf};

use crate::array::{FieldType, Symmetry};
use crate::base::Files;
use crate::model::{CompileOptions, Model};

/// Compiles files that exist only in memory. Each is a name and a text, and the first is the main
/// file.
pub fn compile_files(texts: &[(&str, &str)]) -> Model {
    compile_with(texts, CompileOptions { xref: true, expanded: true, ..CompileOptions::default() })
}

/// Does what [`compile_files`] does, with other options.
pub fn compile_with(texts: &[(&str, &str)], options: CompileOptions) -> Model {
    let mut files = Files::default();
    for (name, text) in texts {
        files.hold(&Path::new("held").join(name), (*text).into());
    }
    super::compile(&Path::new("held").join(texts[0].0), &files, &options, &Default::default())
}

pub fn corpus_folder() -> PathBuf {
    let default = Path::new(env!("CARGO_MANIFEST_DIR")).join("../shared");
    std::env::var_os("GEOMF_REFERENCE").map_or(default, PathBuf::from).join("corpus")
}

/// Returns every GEM file of the corpus. Panics if the corpus is missing.
pub fn corpus_gem_files() -> Vec<PathBuf> {
    let mut paths = gem_files_in(corpus_folder());
    assert!(!paths.is_empty(), "the corpus is missing");
    paths.sort();
    paths
}

fn gem_files_in(path: PathBuf) -> Vec<PathBuf> {
    match std::fs::read_dir(&path) {
        Ok(entries) => entries.flat_map(|entry| gem_files_in(entry.unwrap().path())).collect(),
        Err(_) if crate::base::extension(&path) == "gem" => vec![path],
        Err(_) => Vec::new(),
    }
}

/// Compiles one text as the file `a.gem`.
pub fn compile(text: &str) -> Model {
    compile_files(&[("a.gem", text)])
}

/// Returns each diagnostic as one line, with paths that are the same on every system.
pub fn problems(model: &Model) -> Vec<String> {
    model
        .diagnostics
        .iter()
        .map(|diagnostic| diagnostic.to_string().replace('\\', "/").replace("held/", ""))
        .collect()
}

/// Asserts that there is one diagnostic for each expected phrase, and that it contains that phrase.
#[track_caller]
pub fn assert_problems(text: &str, expected: &[&str]) {
    let found = problems(&compile(text));
    let matches =
        found.len() == expected.len() && found.iter().zip(expected).all(|(a, b)| a.contains(b));
    assert!(matches, "{text}\ngave {found:#?}\nand not {expected:#?}");
}

/// Returns a shape's line in the cross-reference listing.
fn listed_as(shape: &str) -> String {
    let model = compile(&format!("fill {{ within {{ {shape} }} }}"));
    assert_eq!(problems(&model), [""; 0]);
    model.xref.unwrap().pop().unwrap().text
}

#[test]
fn skipped_values_take_the_manuals_defaults() {
    for (written, meant) in [
        ("Circle()", "circle(xc=0, yc=0, rx=10, ry=10)"),
        ("ELLIPSE (10,,30)", "circle(xc=10, yc=0, rx=30, ry=30)"),
        ("sphere(,,,4,5)", "sphere(xc=0, yc=0, zc=0, rx=4, ry=5, rz=5)"),
        ("cylinder(1 2 3 4,,6,)", "cylinder(xc=1, yc=2, zc=3, rx=4, ry=4, length=6)"),
        ("hyperbola(,,3)", "hyperbola(xc=0, yc=0, rx=3, ry=10)"),
        ("parabola()", "parabola(xv=0, yv=0, focus_offset=10)"),
        ("cent_box2d()", "centered_box(xc=0, yc=0, xw=10, yw=10)"),
        ("corn_box3d(,,2)", "corner_box3d(xmin=0, ymin=0, zmin=2, xw=10, yw=10, zw=10)"),
        ("box2d(.5 5. +5 1E-3)", "box(xmin=0.5, ymin=5, xmax=5, ymax=0.001)"),
        ("polyline(0,0 -5,10 ; why\n \u{2212}1\u{A0}2,)", "polyline(0 0, -5 10, -1 2)"),
    ] {
        assert_eq!(listed_as(written), meant);
    }
}

#[test]
fn one_compile_reports_every_error_once() {
    assert_problems(
        "e(1) { fill { within { cirlce(5,5,3) } } }\n\
         e(2) { fill { within { box(0,0,1,1,2) } } }\n\
         e(3) { fill { within { sphere(0,0,0,5 } } }\n\
         locate(,,,0) { fill { } }\n\
         fill { within { parabola(0,0,0) polyline(1,2,3) } } }",
        &[
            "a.gem:1:24: error: unknown instruction `cirlce` (did you mean `circle`?)",
            "a.gem:2:36: error: `box` takes 4 values, but has 5",
            "a.gem:3:30: error: this `(` is never closed",
            "a.gem:4:1: error: a scale cannot be 0",
            "a.gem:4:16: error: this `fill` is empty",
            "a.gem:5:17: error: a parabola's `focus_offset` cannot be 0",
            "a.gem:5:33: error: `polyline` needs 2 values for each point",
            "a.gem:5:53: error: this `}` closes nothing",
        ],
    );
}

#[test]
fn each_kind_of_problem_has_its_code() {
    for (text, code) in [
        ("box(", "gem-syntax"),
        ("cirlce()", "gem-unknown-instruction"),
        ("fill { box() e(1) { } }", "gem-misplaced-instruction"),
        ("fill { }", "gem-empty-scope"),
        ("box(0,0,1,1,2)", "gem-wrong-value-count"),
        ("polyline(0,,1,1)", "gem-missing-value"),
        ("box(1e31)", "gem-invalid-value"),
        ("pa_define(9,9,colour=1)", "gem-unknown-key"),
        ("pa_define(9,9,wx=8)", "gem-conflicting-values"),
        ("pa_define(9,9,1,5)", "gem-word-expected"),
        ("pa_define(9.5,9)", "gem-point-count-rounded"),
        ("pa_define(9,9,1,p,n,e,0.5)", "gem-ng-ignored"),
        ("pa_define(2,9)", "invalid-grid"),
        ("parabola(0,0,0)", "invalid-shape"),
        ("include(b)", "referenced-file-missing"),
        ("locate(,,,0) { box() }", "invalid-transform"),
        ("locate(,,,90) { box() }", "gem-scale-looks-like-angle"),
        ("locate(,,,,1) { box() }", "gem-angle-looks-like-scale"),
        ("locate(,,,,1.5708) { box() }", "gem-angle-looks-like-radians"),
    ] {
        let diagnostics = compile(text).diagnostics;
        let found: Vec<&str> = diagnostics.iter().map(|problem| problem.code.name()).collect();
        assert_eq!(found, [code], "{text}");
    }
}

#[test]
fn a_missing_brace_is_one_error() {
    assert_problems(
        "fill { within { box() }\nfill { within { box() } }",
        &["1:6: error: this `{` is never closed"],
    );
    assert_problems("e(1) { fill within { box() } } }", &["1:8: error: `fill` needs a scope"]);
}

#[test]
fn a_fill_cannot_hold_what_belongs_outside_it() {
    assert_problems(
        "fill { within { box() } e(1) { } }",
        &["1:25: error: `electrode` cannot be inside a fill"],
    );
    assert_problems(
        "fill { within { box() fill { } } }",
        &["1:23: error: `fill` cannot be inside a fill"],
    );
    assert_problems("e(1) { } pa_define()", &["1:10: error: `pa_define` must come first"]);
}

#[test]
fn endless_nesting_is_an_error() {
    assert_problems(&"locate(){".repeat(100_000), &["nested more than 200 deep"]);
}

#[test]
fn pa_define_has_the_manuals_defaults() {
    let grid = compile("pa_define()").grid.unwrap();
    assert_eq!(
        grid.description(),
        "100 × 20 × 1 cylindrical, mirror y, electrostatic, cells of 1 mm"
    );
    let grid = compile("PA_Define(101,51,71,p,yz,m,30)").grid.unwrap();
    assert_eq!(grid.size, [101, 51, 71]);
    assert_eq!(grid.mirror, [false, true, true]);
    assert_eq!(grid.symmetry, Symmetry::Planar);
    assert_eq!(grid.field, FieldType::Magnetic);
    assert_eq!(grid.ng, 30);
}

#[test]
fn pa_define_forgives_what_simion_forgives() {
    for (written, meant) in [
        ("9,9,9", "9 × 9 × 9 planar, mirror none, electrostatic, cells of 1 mm"),
        (
            "9,9,1, cylindrical, electrostatic",
            "9 × 9 × 1 cylindrical, mirror y, electrostatic, cells of 1 mm",
        ),
        (
            "9,9,1,Planar,non-mirrored,Elect, ,0.2",
            "9 × 9 × 1 planar, mirror none, electrostatic, cells of 0.2 mm",
        ),
        (
            "9,9,9,p,xzmirror,surface = fractional,e,,0.5,2",
            "9 × 9 × 9 planar, mirror xz, electrostatic, cells of 0.5 × 2 × 2 mm",
        ),
        (
            "9,9,9,p,n,_,,1,,,,auto,,name",
            "9 × 9 × 9 planar, mirror none, electrostatic, cells of 1 mm",
        ),
        ("38.9999999999,9", "39 × 9 × 1 cylindrical, mirror y, electrostatic, cells of 1 mm"),
    ] {
        let model = compile(&format!("pa_define({written})"));
        assert_eq!(problems(&model), [""; 0]);
        assert_eq!(model.grid.unwrap().description(), meant);
    }
    assert_eq!(compile("pa_define(9,9,1,p,n,e,7)").grid.unwrap().ng, 100);
    assert_problems(
        "pa_define(40.5,9)",
        &["warning: `nx` of `pa_define` is 40.5, which is taken as 40"],
    );
    assert_problems("pa_define(9,9,1,p,xy,, 0.1,0.2,0.2)", &["warning: `ng`"]);
}

#[test]
fn pa_define_refuses_what_the_manual_forbids() {
    assert_problems(
        "pa_define(2,9)",
        &["1:11: error: `nx` of `pa_define` gives 2 points, but there must be 3"],
    );
    assert_problems("pa_define(9,9,9,c)", &["a 3D array must be planar"]);
    assert_problems("pa_define(9,9,1,p,z)", &["cannot include z in a 2D array"]);
    assert_problems("pa_define(9,9,1,round)", &["must be `cylindrical` or `planar`"]);
    assert_problems("pa_define(90000,90000,90000)", &["the limit is 20,000,000,000"]);
}

#[test]
fn includes_are_found_as_on_windows() {
    let model = compile_files(&[
        ("a.gem", "include(PARTS\\Rod (2)) Include_File(\"parts/end cap.GEM\")"),
        ("Parts/rod (2).gem", "include(../parts/END CAP)"),
        ("Parts/End Cap.Gem", "fill { within { box() } }"),
    ]);
    assert_eq!(problems(&model), [""; 0]);
    assert!(
        matches!(&model.scene, crate::geometry::Scene::Fills(fills) if fills.fill_count() == 2)
    );
}

#[test]
fn an_error_in_an_include_has_its_chain() {
    let model = compile_files(&[
        ("a.gem", "\n include(b) include(b)"),
        ("b.gem", "include(c)"),
        ("c.gem", "fill { }"),
    ]);
    assert_eq!(problems(&model).len(), 1);
    let chain: Vec<String> = model.diagnostics[0]
        .location()
        .unwrap()
        .steps()
        .map(|step| step.location.span.short_name())
        .collect();
    assert_eq!(chain, ["b.gem:1", "a.gem:2"]);
}

#[test]
fn a_missing_include_suggests_its_neighbour() {
    let model = compile_files(&[("a.gem", "include(rnig)"), ("ring.gem", "")]);
    assert_eq!(
        problems(&model),
        ["a.gem:1:9: error: cannot find the included file `rnig.gem` (did you mean `ring`?)"]
    );
}

#[test]
fn includes_nest_fifteen_deep_and_no_more() {
    let chain = |depth: usize| {
        let mut texts: Vec<_> =
            (0..depth).map(|n| (format!("f{n}.gem"), format!("include(f{})", n + 1))).collect();
        texts.push((format!("f{depth}.gem"), String::new()));
        let files: Vec<_> = texts.iter().map(|(name, text)| (&**name, &**text)).collect();
        problems(&compile_files(&files))
    };
    assert_eq!(chain(15), [""; 0]);
    assert!(chain(16)[0].starts_with("f15.gem:1:1: error: includes are nested more than 15 deep"));
    assert_problems("include(a) include(a) include(a)", &["does a file include itself?"]);
}

#[test]
fn the_listing_gives_the_transform_in_force() {
    let listing = compile("locate(10) { locate(,5,,2,90) { n(3) { fill { notin { box() } } } } }")
        .xref_text();
    let fill = "fill   ; writes non-electrode points at 3; origin at (10, 5, 0), \
                x along (0, 0, -2), y along (0, 2, 0), z along (2, 0, 0)";
    assert!(listing.contains(fill), "{listing}");
    assert!(
        listing.contains("locate(x=0, y=5, z=0, scale=2, az=90, el=0, rt=0, sx=1"),
        "{listing}"
    );
}
