//! Tests against the corpus: GEM files that users wrote, and the arrays that SIMION made of them.
//!
//! The corpus is not ours to ship, so these tests are ignored by default. When they are asked for,
//! they fail if its files are missing.

use std::collections::HashMap;
use std::path::PathBuf;

use geomf::PotentialArray;

use crate::support::{Folder, in_package};

/// One row of a table, as a map from the name of each column to the row's value in it.
pub type Row = HashMap<String, String>;

/// Returns a path in the reference folder, which holds the corpus. That folder is `../shared`,
/// unless the environment variable `GEOMF_REFERENCE` names another.
pub fn reference(path: &str) -> PathBuf {
    let default = in_package("../shared");
    let folder = std::env::var_os("GEOMF_REFERENCE").map_or(default, PathBuf::from);
    folder.join(path)
}

/// Returns the full path of a file in the GEM corpus, as text for a command line.
fn corpus_path(path: &str) -> String {
    reference("corpus/gem").join(path).to_str().unwrap().to_owned()
}

/// Reads a tab-separated table from the reference folder. Its first line names the columns.
pub fn table(path: &str) -> Vec<Row> {
    let text = std::fs::read_to_string(reference(path))
        .unwrap_or_else(|error| panic!("the corpus is missing: {path}: {error}"));
    let mut lines = text.lines().map(|line| line.split('\t').map(str::to_owned));
    let columns: Vec<String> = lines.next().unwrap().collect();
    lines.map(|cells| columns.iter().cloned().zip(cells).collect()).collect()
}

/// Reads a file of the GEM corpus, and decompresses it if its name ends in `.xz`.
pub fn read_decompressed(path: &str) -> Vec<u8> {
    let bytes = std::fs::read(corpus_path(path)).unwrap();
    if !path.ends_with(".xz") {
        return bytes;
    }
    let mut decompressed = Vec::new();
    lzma_rs::xz_decompress(&mut bytes.as_slice(), &mut decompressed).unwrap();
    decompressed
}

/// Returns the rows of the manifest that describe GEM files. Other files have no dialect.
fn geometry_files() -> Vec<Row> {
    table("corpus/gem/manifest.tsv").into_iter().filter(|row| row["dialect"] != "-").collect()
}

/// Returns the pairs of a GEM file and SIMION's output that have this status. An `exact` pair must
/// match, and a `near` pair is known to differ.
fn pairs(status: &str) -> Vec<Row> {
    table("corpus/gem/pairs.tsv").into_iter().filter(|pair| pair["status"] == status).collect()
}

#[test]
#[ignore = "needs the corpus"]
fn every_file_compiles_or_is_refused_for_its_real_fault() {
    let files = geometry_files();
    let folder = Folder::with(&[]);
    assert!(files.len() > 110);
    for row in files {
        let run = folder.run_words(&["check", &corpus_path(&row["path"])]);
        match row["expected"].as_str() {
            "compiles" => run.expect(0, &[]),
            fault if fault.contains("absolute Windows path") => {
                run.expect(1, &["cannot find the mesh `C:\\"])
            }
            fault if fault.contains("xvar and yvar") => {
                run.expect(1, &[":49:", "-D xvar=", "-D yvar="])
            }
            fault => panic!("no check is written for: {fault}"),
        };
    }
    // The file that lacks two variables compiles once they are given.
    let path = corpus_path("lubinn+CODIF/VariableGem.GEM");
    folder.run_words(&["check", "-Dxvar=0", "-Dyvar=0", &path]).expect(0, &[]);
}

#[test]
#[ignore = "needs the corpus"]
fn exact_pairs_equal_simions_files() {
    let pairs = pairs("exact");
    assert!(pairs.len() >= 16);
    for pair in pairs {
        let theirs = read_decompressed(&pair["array"]);
        let name = &pair["gem"];
        let path = corpus_path(name);
        let has_surface = pair["surf"] != "-";
        let their_surface = has_surface.then(|| read_decompressed(&pair["surf"]));
        for voxelizer in ["plain", "fast"] {
            let folder = Folder::with(&[]);
            folder
                .run_words(&["gem2pa", &path, "ours.pa#", "--voxelizer", voxelizer])
                .expect(0, &[]);
            if pair["note"].contains("electrode points only") {
                folder.write("theirs.pa", &theirs);
                folder
                    .run("diff ours.pa# theirs.pa --electrodes-only")
                    .expect(0, &["0 points differ"]);
                assert_eq!(folder.read("ours.pa#")[..56], theirs[..56], "the header of {name}");
            } else {
                assert!(folder.read("ours.pa#") == theirs, "the array of {name}");
            }
            let our_surface = std::fs::read(folder.path("ours.pa-surf")).ok();
            assert!(our_surface == their_surface, "the surface of {name}");
        }
    }
}

/// `docs/compatibility.md` explains why each of these pairs differs.
#[test]
#[ignore = "needs the corpus"]
fn near_pairs_differ_no_more_than_their_revisions_do() {
    let folder = Folder::with(&[]);
    let [resized, doubled, surface_only] = &pairs("near")[..] else {
        panic!("a near pair has no check")
    };

    // SIMION's array has another size than the GEM file gives.
    folder.write("resized.pa", read_decompressed(&resized["array"]));
    let words = ["diff", &corpus_path(&resized["gem"]), "resized.pa", "--size", "1000,130,1"];
    folder.run_words(&words).expect(1, &["28 points differ", "x 185..186, y 16..29"]);

    // SIMION's array was doubled, so only its points with even indices can be compared.
    folder.run_words(&["gem2pa", &corpus_path(&doubled["gem"]), "half.pa"]).expect(0, &[]);
    let ours = folder.array("half.pa");
    let theirs = PotentialArray::open(corpus_path(&doubled["array"])).unwrap();
    let is_electrode = |array: &PotentialArray, x: u32, y: u32| {
        array.point([x, y, 0]).is_some_and(|point| point.electrode)
    };
    let mut differing = 0;
    for x in 0..140 {
        for y in 0..210 {
            if is_electrode(&ours, x, y) != is_electrode(&theirs, 2 * x, 2 * y) {
                differing += 1;
            }
        }
    }
    assert_eq!(differing, 30);

    // The corpus has SIMION's surface file, but not its array.
    folder.run_words(&["gem2pa", &corpus_path(&surface_only["gem"]), "ours.pa"]).expect(0, &[]);
    assert!(folder.read("ours.pa-surf") == read_decompressed(&surface_only["surf"]));
}

/// A listing is the `.processed.gem` file that SIMION writes when it expands a file's macros.
#[test]
#[ignore = "needs the corpus"]
fn each_file_gives_the_array_of_simions_own_listing_of_it() {
    let mut compared = 0;
    for row in geometry_files().into_iter().filter(|row| row["expected"] == "compiles") {
        if let Some(stem) = row["path"].strip_suffix(".processed.gem") {
            let listing = corpus_path(&row["path"]);
            let source = corpus_path(&format!("{stem}.gem"));
            let run = Folder::with(&[]).run_words(&["diff", &listing, &source]).expect(0, &[]);
            assert_eq!(run.out, "0 points differ\n");
            compared += 1;
        }
    }
    assert!(compared >= 11);
}

/// These files name their meshes by paths on another machine, so the test copies the meshes into
/// the folder of the files. Where the corpus lacks a mesh, one that it has takes its place.
#[test]
#[ignore = "needs the corpus"]
fn the_files_with_meshes_equal_their_listings_too() {
    const PROJECT: &str = "clarkehardy+rf-guide-sim";
    let read_text =
        |name: &str| std::fs::read_to_string(corpus_path(&format!("{PROJECT}/{name}"))).unwrap();
    let read_mesh =
        |name: &str| std::fs::read(corpus_path(&format!("{PROJECT}/rf_guide/stl/{name}")));
    for stem in ["legacy/paulTrap", "paulTrap"] {
        let source = read_text(&format!("{stem}.gem"));
        let listing = read_text(&format!("{stem}.processed.gem"));
        let folder = Folder::with(&[("a.gem", &source), ("listing.gem", &listing)]);
        for name in mesh_names(&source).chain(mesh_names(&listing)) {
            let mesh = read_mesh(name).or_else(|_| read_mesh("rod_1_TL.stl")).unwrap();
            folder.write(name, mesh);
        }
        folder.run("diff a.gem listing.gem").expect(0, &["0 points differ"]);
        let info = folder.run("info a.gem --json").json();
        assert!(info["electrode_points"].as_u64() > Some(0), "{stem}");
    }
}

/// Returns the file name at the end of each quoted Windows path to an STL file in a GEM text.
fn mesh_names(text: &str) -> impl Iterator<Item = &str> {
    text.split(['"', '\\']).filter(|piece| piece.ends_with(".stl") && !piece.contains('\n'))
}

#[test]
#[ignore = "needs the corpus"]
fn a_real_refined_array_has_the_electrodes_of_its_source() {
    let folder = Folder::with(&[]);
    for name in ["EinzelLens.pa#", "EinzelLens.pa0"] {
        let path = format!("cchambers520+SIMION-Examples/EinzelLens/{name}.xz");
        folder.write(name, read_decompressed(&path));
    }
    assert_eq!(
        folder.array("EinzelLens.pa0").electrode_points(),
        folder.array("EinzelLens.pa#").electrode_points()
    );
    folder.run("convert EinzelLens.pa0 copy.pa").expect(0, &[]);
    let original = folder.read("EinzelLens.pa0");
    let copy = folder.read("copy.pa");
    // SIMION's refined file has a table of 140 bytes after its points, which the copy leaves out.
    assert!(original[..original.len() - 140] == copy);
}

#[test]
#[ignore = "needs the corpus"]
fn troublesome_inputs_give_their_counts() {
    let cases = table("inputs/cases.tsv");
    assert!(cases.len() >= 18);
    for case in cases {
        let folder = Folder::with(&[("case.gem", &case["gem"].replace("\\n", "\n"))]);
        let name = case["name"].as_str();
        // These phrases must be printed. The other cases must give no message.
        let phrases: &[&str] = match name {
            "misspelt-shape" => &["case.gem:1:41", "`circle`"],
            "angle-in-the-scale-slot" => &["looks like an angle"],
            "gap-in-electrode-numbers" => &["electrode 2 is missing"],
            "thinner-than-a-cell" => &["thinner than a cell"],
            "mesh-on-another-machine" => &["case.gem:1:", "rod.stl"],
            _ => &[],
        };
        let is_error = case["electrode_points"] == "error";
        let status = if is_error { 1 } else { 0 };
        let run = folder.run("gem2pa case.gem case.pa#").expect(status, phrases);
        assert_eq!(run.err.is_empty(), phrases.is_empty(), "{name}: {}", run.err);
        let outcome = if folder.path("case.pa#").exists() {
            folder.array("case.pa#").electrode_points().to_string()
        } else {
            "error".to_owned()
        };
        assert_eq!(outcome, case["electrode_points"], "{name}");
    }
}
