//! Real files of the neighbouring formats, and what their own programs find at points in them.

use std::collections::BTreeMap;
use std::path::PathBuf;

use crate::corpus::{Row, reference, table};
use crate::support::Folder;

/// Each table whose name has this ending, and the file with that ending replaced.
fn tables(folder: &str, ending: &str, extension: &str) -> Vec<(String, Vec<Row>)> {
    let (mut pending, mut found) = (vec![PathBuf::from("corpus").join(folder)], Vec::new());
    while let Some(inner) = pending.pop() {
        let entries = reference(inner.to_str().unwrap()).read_dir().expect("the corpus is missing");
        for path in entries.map(|entry| inner.join(entry.unwrap().file_name())) {
            let name = path.to_str().unwrap();
            if let Some(stem) = name.strip_suffix(ending) {
                found.push((
                    reference(&format!("{stem}{extension}")).to_str().unwrap().to_owned(),
                    table(name),
                ));
            } else if reference(name).is_dir() {
                pending.push(path);
            }
        }
    }
    found
}

/// In millimetres.
fn points(rows: &[Row], unit: &str, size: f64) -> Vec<[f64; 3]> {
    rows.iter()
        .map(|row| {
            ["x", "y", "z"]
                .map(|axis| row[&format!("{axis}_{unit}")].parse::<f64>().unwrap() * size)
        })
        .collect()
}

#[test]
#[ignore = "needs the corpus"]
fn gdml_and_its_export_give_geant4s_volume_and_material_at_every_probe() {
    let (files, folder) = (tables("gdml", ".probes.tsv", ".gdml"), Folder::with(&[]));
    assert!(files.len() >= 70);
    for (file, rows) in files {
        let expected: Vec<String> =
            rows.iter().map(|row| format!("{} {}", row["volume"], row["material"])).collect();
        folder.run_words(&["convert", &file, "export.gdml"]).expect(0, &[]);
        for read in [&file, "export.gdml"] {
            assert_eq!(
                folder.probe(&[read], &points(&rows, "mm", 1.0)),
                expected,
                "{read} of {file}"
            );
        }
    }
}

#[test]
#[ignore = "needs the corpus"]
fn both_voxelizers_make_the_same_of_every_gdml_file() {
    for (file, _) in tables("gdml", ".probes.tsv", ".gdml") {
        let info = |way: &str| {
            Folder::with(&[])
                .run_words(&["info", &file, "--size", "41,31,21", "--json", "--voxelizer", way])
                .expect(0, &[])
                .out
        };
        assert_eq!(info("plain"), info("fast"), "{file}");
    }
}

#[test]
#[ignore = "needs the corpus"]
fn only_the_detector_that_has_overlaps_is_warned_of_them() {
    let check = |name: &str| {
        Folder::with(&[])
            .run_words(&["check", reference(&format!("corpus/gdml/{name}.gdml")).to_str().unwrap()])
            .expect(0, &[])
            .err
    };
    assert!(check("lht").contains("overlaps its sibling"));
    for sound in ["LArTPC", "cmse", "znenv", "G01_loop"] {
        assert!(!check(sound).contains("warning"), "{sound}");
    }
}

#[test]
#[ignore = "needs the corpus"]
fn mantid_shapes_hold_the_points_that_they_should_even_on_their_surfaces() {
    let (folder, mut count) = (Folder::with(&[]), 0);
    for (file, rows) in [".probes.tsv", ".surface.tsv"]
        .into_iter()
        .flat_map(|ending| tables("mantid", ending, ".xml"))
    {
        let mut by_type: BTreeMap<Option<String>, Vec<Row>> = BTreeMap::new();
        rows.into_iter()
            .for_each(|row| by_type.entry(row.get("type").cloned()).or_default().push(row));
        for (part, rows) in by_type {
            let words: Vec<&str> =
                [&*file].into_iter().chain(part.iter().flat_map(|part| ["--part", part])).collect();
            for (row, line) in rows.iter().zip(folder.probe(&words, &points(&rows, "m", 1000.0))) {
                assert_eq!(line != "- -", row["inside"] == "1", "{file}: {row:?}");
                count += 1;
            }
        }
    }
    assert!(count > 9000);
}
