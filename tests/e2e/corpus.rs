//! Real users' files, and the arrays that SIMION made of them. They are not ours to ship, so these
//! tests are ignored unless asked for, and then fail if the files are missing.

use std::collections::HashMap;
use std::path::PathBuf;

use crate::support::{Folder, in_package};

pub type Row = HashMap<String, String>;

pub fn reference(path: &str) -> PathBuf {
    let beside = in_package("../shared");
    std::env::var_os("GEOMF_REFERENCE").map_or(beside, PathBuf::from).join(path)
}

fn corpus(path: &str) -> String {
    reference("corpus/gem").join(path).to_str().unwrap().to_owned()
}

pub fn table(path: &str) -> Vec<Row> {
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

fn geometry_files() -> Vec<Row> {
    table("corpus/gem/manifest.tsv").into_iter().filter(|row| row["dialect"] != "-").collect()
}

fn pairs(status: &str) -> Vec<Row> {
    table("corpus/gem/pairs.tsv").into_iter().filter(|pair| pair["status"] == status).collect()
}

#[test]
#[ignore = "needs the corpus"]
fn every_file_compiles_or_is_refused_for_its_real_fault() {
    let (files, folder) = (geometry_files(), Folder::with(&[]));
    assert!(files.len() > 110);
    for row in files {
        let run = folder.run_words(&["check", &corpus(&row["path"])]);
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
    folder
        .run_words(&["check", "-Dxvar=0", "-Dyvar=0", &corpus("lubinn+CODIF/VariableGem.GEM")])
        .expect(0, &[]);
}

#[test]
#[ignore = "needs the corpus"]
fn exact_pairs_equal_simions_files() {
    let pairs = pairs("exact");
    assert!(pairs.len() >= 16);
    for pair in pairs {
        let (folder, theirs, name) = (Folder::with(&[]), unpacked(&pair["array"]), &pair["gem"]);
        for voxelizer in ["plain", "fast"] {
            folder
                .run_words(&["gem2pa", &corpus(name), "ours.pa#", "--voxelizer", voxelizer])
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
            let surface = std::fs::read(folder.path("ours.pa-surf")).ok();
            assert!(
                surface == (pair["surf"] != "-").then(|| unpacked(&pair["surf"])),
                "the surface of {name}"
            );
        }
    }
}

/// `docs/compatibility.md` gives the causes.
#[test]
#[ignore = "needs the corpus"]
fn near_pairs_differ_no_more_than_their_revisions_do() {
    let folder = Folder::with(&[]);
    let [resized, doubled, lost] = &pairs("near")[..] else { panic!("a near pair has no check") };
    folder.write("resized.pa", unpacked(&resized["array"]));
    let words = ["diff", &corpus(&resized["gem"]), "resized.pa", "--size", "1000,130,1"];
    folder.run_words(&words).expect(1, &["28 points differ", "x 185..186, y 16..29"]);

    folder.run_words(&["gem2pa", &corpus(&doubled["gem"]), "half.pa"]).expect(0, &[]);
    let (ours, theirs) =
        (folder.array("half.pa"), geomf::PotentialArray::open(corpus(&doubled["array"])).unwrap());
    let metal = |point: Option<geomf::Point>| point.filter(|point| point.electrode);
    let points = (0..140).flat_map(|x| (0..210).map(move |y| [x, y, 0]));
    let differing = points.filter(|point| {
        metal(ours.point(*point)).is_some()
            != metal(theirs.point(point.map(|index| 2 * index))).is_some()
    });
    assert_eq!(differing.count(), 30);

    folder.run_words(&["gem2pa", &corpus(&lost["gem"]), "lost.pa"]).expect(0, &[]);
    assert!(folder.read("lost.pa-surf") == unpacked(&lost["surf"]));
}

#[test]
#[ignore = "needs the corpus"]
fn each_file_gives_the_array_of_simions_own_listing_of_it() {
    let mut compared = 0;
    for row in geometry_files().into_iter().filter(|row| row["expected"] == "compiles") {
        if let Some(stem) = row["path"].strip_suffix(".processed.gem") {
            let words = ["diff", &corpus(&row["path"]), &corpus(&format!("{stem}.gem"))];
            assert_eq!(Folder::with(&[]).run_words(&words).expect(0, &[]).out, "0 points differ\n");
            compared += 1;
        }
    }
    assert!(compared >= 11);
}

/// Their paths are another machine's, so the meshes are put beside them: the real ones where the
/// corpus has them, and one of those in place of each that it lacks.
#[test]
#[ignore = "needs the corpus"]
fn the_files_with_meshes_equal_their_listings_too() {
    let mesh = |name: &str| {
        std::fs::read(corpus(&format!("clarkehardy+rf-guide-sim/rf_guide/stl/{name}")))
    };
    for stem in ["legacy/paulTrap", "paulTrap"] {
        let text = |ending: &str| {
            std::fs::read_to_string(corpus(&format!("clarkehardy+rf-guide-sim/{stem}{ending}")))
                .unwrap()
        };
        let (source, listing) = (text(".gem"), text(".processed.gem"));
        let folder = Folder::with(&[("a.gem", &source), ("listing.gem", &listing)]);
        for name in [&source, &listing]
            .iter()
            .flat_map(|text| text.split(['"', '\\']))
            .filter(|part| part.ends_with(".stl") && !part.contains('\n'))
        {
            folder.write(name, mesh(name).or_else(|_| mesh("rod_1_TL.stl")).unwrap());
        }
        folder.run("diff a.gem listing.gem").expect(0, &["0 points differ"]);
        assert!(
            folder.run("info a.gem --json").json()["electrode_points"].as_u64() > Some(0),
            "{stem}"
        );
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
    let cases = table("inputs/cases.tsv");
    assert!(cases.len() >= 18);
    for case in cases {
        let folder = Folder::with(&[("case.gem", &case["gem"].replace("\\n", "\n"))]);
        let said: &[&str] = match case["name"].as_str() {
            "misspelt-shape" => &["case.gem:1:41", "`circle`"],
            "angle-in-the-scale-slot" => &["looks like an angle"],
            "gap-in-electrode-numbers" => &["electrode 2 is missing"],
            "thinner-than-a-cell" => &["thinner than a cell"],
            "mesh-on-another-machine" => &["case.gem:1:", "rod.stl"],
            _ => &[],
        };
        let is_error = case["electrode_points"] == "error";
        let run = folder.run("gem2pa case.gem case.pa#").expect(is_error.into(), said);
        assert_eq!(run.err.is_empty(), said.is_empty(), "{}: {}", case["name"], run.err);
        let count = folder
            .path("case.pa#")
            .exists()
            .then(|| folder.array("case.pa#").electrode_points().to_string());
        assert_eq!(
            count.as_deref().unwrap_or("error"),
            case["electrode_points"],
            "{}",
            case["name"]
        );
    }
}
