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

fn source_facts(file: &str) -> serde_json::Value {
    let path = reference(&format!("corpus/{file}"));
    Folder::with(&[]).run_words(&["info", path.to_str().unwrap(), "--json"]).expect(0, &[]).json()["source"].take()
}

/// As the tables spell a list, a count by name, or what is missing.
fn spelled(fact: &serde_json::Value) -> String {
    use serde_json::Value::*;
    match fact {
        Null => "-".to_owned(),
        String(text) => text.clone(),
        Array(items) if items.is_empty() => "-".to_owned(),
        Array(items) => items.iter().map(spelled).collect::<Vec<_>>().join("|"),
        Object(counts) => counts
            .iter()
            .map(|(name, count)| format!("{name}:{count}"))
            .collect::<Vec<_>>()
            .join(" "),
        other => other.to_string(),
    }
}

#[test]
#[ignore = "needs the corpus"]
fn every_dfise_fact_and_probe() {
    let (files, folder, mut count) = (table("corpus/dfise/facts.tsv"), Folder::with(&[]), 0);
    assert!(files.len() >= 14);
    for row in files {
        let (file, facts) = (&row["file"], source_facts(&format!("dfise/{}", row["file"])));
        for name in ["type", "dimension", "vertices", "edges", "faces", "elements", "datasets"] {
            assert_eq!(spelled(&facts[name]), row[name], "{name} of {file}");
        }
        assert_eq!(
            facts["regions"].as_array().map_or("-".to_owned(), |all| all.len().to_string()),
            row["regions"]
        );
        if row["region_names"] == "-" {
            continue;
        }
        for (ours, theirs) in [
            ("regions", "region_names"),
            ("materials", "materials"),
            ("element_codes", "element_codes"),
        ] {
            assert_eq!(spelled(&facts[ours]), row[theirs], "{ours} of {file}");
        }
        for (end, (at, axis)) in ["min", "max"]
            .into_iter()
            .flat_map(|end| (0..).zip(["x", "y", "z"]).map(move |axis| (end, axis)))
        {
            match (
                facts[format!("{end}_um")][at].as_f64(),
                row[&format!("{axis}{end}_um")].parse::<f64>().ok(),
            ) {
                (Some(ours), Some(theirs)) => {
                    assert!((ours - theirs).abs() <= 1e-7 * theirs.abs().max(1.0), "{file}")
                }
                (ours, theirs) => assert_eq!(ours, theirs),
            }
        }
        let rows = table(&format!("corpus/dfise/{}.probes.tsv", file.rsplit_once('.').unwrap().0));
        let expected: Vec<String> =
            rows.iter().map(|row| format!("{} {}", row["region"], row["material"])).collect();
        let path = reference(&format!("corpus/dfise/{file}"));
        folder.run_words(&["convert", path.to_str().unwrap(), "export.gdml"]).expect(0, &[]);
        let places = points(&rows, "um", 1e-3);
        assert_eq!(folder.probe(&[path.to_str().unwrap()], &places), expected, "{file}");
        let exported = folder
            .probe(&["export.gdml"], &places)
            .into_iter()
            .map(|line| line.replace("world G4_Galactic", "- -"));
        assert_eq!(exported.collect::<Vec<_>>(), expected, "the export of {file}");
        count += rows.len();
    }
    assert!(count > 4000);
}

#[test]
#[ignore = "needs the corpus"]
fn every_geant3_fact_and_each_list_survives_its_exports() {
    let files = table("corpus/geant3/facts.tsv");
    assert_eq!(files.len(), 3);
    for row in files {
        let (file, folder) = (format!("geant3/{}", row["file"]), Folder::with(&[]));
        let facts = source_facts(&file);
        ["top_volume", "volumes", "calls"]
            .iter()
            .for_each(|name| assert_eq!(spelled(&facts[name]), row[*name], "{file}"));
        let path = reference(&format!("corpus/{file}"));
        for export in ["a.gdml", "a.set"] {
            folder.run_words(&["convert", path.to_str().unwrap(), export]).expect(0, &[]);
            folder
                .run_words(&["diff", path.to_str().unwrap(), export, "--size", "211,199,223"])
                .expect(0, &["0 points differ"]);
        }
    }
}
