//! Real users' files, and the arrays that SIMION made of them. They are not ours to ship, so these
//! tests are ignored unless asked for, and then fail if the files are missing.

use std::collections::HashMap;
use std::path::{Path, PathBuf};

use crate::support::Folder;

type Row = HashMap<String, String>;

fn reference(path: &str) -> PathBuf {
    let beside = Path::new(env!("CARGO_MANIFEST_DIR")).join("../shared");
    std::env::var_os("GEOMF_REFERENCE").map_or(beside, PathBuf::from).join(path)
}

fn corpus(path: &str) -> String {
    reference("corpus/gem").join(path).to_str().unwrap().to_owned()
}

fn table(path: &str) -> Vec<Row> {
    let text = std::fs::read_to_string(reference(path))
        .unwrap_or_else(|error| panic!("the corpus is missing: {path}: {error}"));
    let mut lines = text.lines().map(|line| line.split('\t').map(str::to_owned));
    let names: Vec<String> = lines.next().unwrap().collect();
    lines.map(|cells| names.iter().cloned().zip(cells).collect()).collect()
}

fn unpacked(path: &str) -> Vec<u8> {
    let bytes = std::fs::read(corpus(path)).unwrap();
    if !path.ends_with(".xz") {
        return bytes;
    }
    let mut plain = Vec::new();
    lzma_rs::xz_decompress(&mut bytes.as_slice(), &mut plain).unwrap();
    plain
}

fn version_7_files() -> Vec<Row> {
    table("corpus/gem/manifest.tsv").into_iter().filter(|row| row["dialect"] == "7").collect()
}

#[test]
#[ignore = "needs the corpus"]
fn every_file_that_should_compile_does() {
    let (files, folder) = (version_7_files(), Folder::with(&[]));
    assert!(files.len() > 60);
    for row in files.iter().filter(|row| row["expected"] == "compiles") {
        folder.run_words(&["check", &corpus(&row["path"])]).expect(0, &[]);
    }
}

#[test]
#[ignore = "needs the corpus"]
fn exact_pairs_equal_simions_arrays() {
    let (files, folder) = (version_7_files(), Folder::with(&[]));
    let mut pairs = table("corpus/gem/pairs.tsv");
    pairs.retain(|pair| {
        pair["status"] == "exact" && files.iter().any(|file| file["path"] == pair["gem"])
    });
    assert_eq!(pairs.len(), 3);
    for pair in pairs {
        folder.write("theirs.pa#", unpacked(&pair["array"]));
        for voxelizer in ["plain", "fast"] {
            let words = ["diff", &corpus(&pair["gem"]), "theirs.pa#", "--voxelizer", voxelizer];
            assert_eq!(folder.run_words(&words).expect(0, &[]).out, "0 points differ\n");
        }
    }
}

#[test]
#[ignore = "needs the corpus"]
fn a_real_refined_array_has_the_electrodes_of_its_source() {
    let folder = Folder::with(&[]);
    for name in ["EinzelLens.pa#", "EinzelLens.pa0"] {
        folder.write(name, unpacked(&format!("cchambers520+SIMION-Examples/EinzelLens/{name}.xz")));
    }
    assert_eq!(
        folder.array("EinzelLens.pa0").electrode_points(),
        folder.array("EinzelLens.pa#").electrode_points()
    );
    folder.run("convert EinzelLens.pa0 copy.pa").expect(0, &[]);
    let (original, copy) = (folder.read("EinzelLens.pa0"), folder.read("copy.pa"));
    assert!(original[..original.len() - 140] == copy);
}

#[test]
#[ignore = "needs the corpus"]
fn troublesome_inputs_give_their_counts() {
    let cases: Vec<Row> =
        table("inputs/cases.tsv").into_iter().filter(|case| case["dialect"] == "7").collect();
    assert!(cases.len() >= 14);
    for case in cases {
        let folder = Folder::with(&[("case.gem", &case["gem"].replace("\\n", "\n"))]);
        let run = folder.run("gem2pa case.gem case.pa#");
        if case["electrode_points"] == "error" {
            run.expect(1, &["case.gem:1:"]);
            assert!(!folder.path("case.pa#").exists());
        } else {
            run.expect(0, &[]);
            assert_eq!(
                folder.array("case.pa#").electrode_points().to_string(),
                case["electrode_points"],
                "{}",
                case["name"]
            );
        }
    }
}
