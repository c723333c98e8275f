//! Tests against real GDML, Mantid, DF-ISE and GEANT3 files of the corpus.
//!
//! A probe table lists positions in a file's geometry, and what is expected at each of them. Like
//! the tests of `corpus.rs`, these are ignored by default.

use std::collections::BTreeMap;
use std::path::PathBuf;

use serde_json::Value;

use crate::corpus::{Row, reference, table};
use crate::support::Folder;

/// Returns the full path of a file in the reference folder, as text for a command line.
fn full_path(path: &str) -> String {
    reference(path).to_str().unwrap().to_owned()
}

/// Finds the tables whose names end in `table_suffix`, in a corpus folder and its subfolders.
///
/// Returns the path of each table's geometry file, and the table's rows. The geometry file has the
/// table's name, with `geometry_suffix` in place of `table_suffix`.
fn probe_tables(
    folder: &str,
    table_suffix: &str,
    geometry_suffix: &str,
) -> Vec<(String, Vec<Row>)> {
    let mut pending_folders = vec![PathBuf::from("corpus").join(folder)];
    let mut found = Vec::new();
    while let Some(folder) = pending_folders.pop() {
        let entries =
            reference(folder.to_str().unwrap()).read_dir().expect("the corpus is missing");
        for entry in entries {
            let path = folder.join(entry.unwrap().file_name());
            let name = path.to_str().unwrap();
            if let Some(stem) = name.strip_suffix(table_suffix) {
                let geometry_file = full_path(&format!("{stem}{geometry_suffix}"));
                found.push((geometry_file, table(name)));
            } else if reference(name).is_dir() {
                pending_folders.push(path);
            }
        }
    }
    found
}

/// Returns the position of each row in millimetres. The names of the columns end in `unit`, as in
/// `x_um`.
fn positions(rows: &[Row], unit: &str, mm_per_unit: f64) -> Vec<[f64; 3]> {
    let coordinate = |row: &Row, axis: &str| {
        let value: f64 = row[&format!("{axis}_{unit}")].parse().unwrap();
        value * mm_per_unit
    };
    rows.iter().map(|row| ["x", "y", "z"].map(|axis| coordinate(row, axis))).collect()
}

/// Returns the line that `Folder::probe` should give for each row: a name, then a material.
fn expected_lines(rows: &[Row], name_column: &str) -> Vec<String> {
    rows.iter().map(|row| format!("{} {}", row[name_column], row["material"])).collect()
}

#[test]
#[ignore = "needs the corpus"]
fn gdml_and_its_export_give_geant4s_volume_and_material_at_every_probe() {
    let files = probe_tables("gdml", ".probes.tsv", ".gdml");
    let folder = Folder::with(&[]);
    assert!(files.len() >= 70);
    for (file, rows) in files {
        let positions = positions(&rows, "mm", 1.0);
        let expected = expected_lines(&rows, "volume");
        folder.run_words(&["convert", &file, "export.gdml"]).expect(0, &[]);
        for probed in [&file, "export.gdml"] {
            assert_eq!(folder.probe(&[probed], &positions), expected, "{probed} of {file}");
        }
    }
}

#[test]
#[ignore = "needs the corpus"]
fn both_voxelizers_make_the_same_of_every_gdml_file() {
    let tables = probe_tables("gdml", ".probes.tsv", ".gdml");
    assert!(!tables.is_empty());
    for (file, _) in tables {
        let image = |voxelizer: &str| {
            let folder = Folder::with(&[]);
            let words = ["convert", &file, "a.vti", "--size", "41,31,21", "--voxelizer", voxelizer];
            folder.run_words(&words).expect(0, &[]);
            folder.read("a.vti")
        };
        assert!(image("plain") == image("fast"), "{file}");
    }
}

#[test]
#[ignore = "needs the corpus"]
fn only_the_detector_that_has_overlaps_is_warned_of_them() {
    let messages = |name: &str| {
        let path = full_path(&format!("corpus/gdml/{name}.gdml"));
        Folder::with(&[]).run_words(&["check", &path]).expect(0, &[]).err
    };
    assert!(messages("lht").contains("overlaps its sibling"));
    for name in ["LArTPC", "cmse", "znenv", "G01_loop"] {
        assert!(!messages(name).contains("warning"), "{name}");
    }
}

#[test]
#[ignore = "needs the corpus"]
fn mantid_shapes_hold_the_points_that_they_should_even_on_their_surfaces() {
    let folder = Folder::with(&[]);
    let mut tables = probe_tables("mantid", ".probes.tsv", ".xml");
    tables.extend(probe_tables("mantid", ".surface.tsv", ".xml"));
    let mut probe_count = 0;
    for (file, rows) in tables {
        // If a table has the column `type`, it names the part of the file that each row is about.
        let mut rows_by_part: BTreeMap<Option<String>, Vec<Row>> = BTreeMap::new();
        for row in rows {
            let part = row.get("type").cloned();
            rows_by_part.entry(part).or_default().push(row);
        }
        for (part, rows) in rows_by_part {
            let mut words = vec![file.as_str()];
            if let Some(part) = &part {
                words.extend(["--part", part]);
            }
            let lines = folder.probe(&words, &positions(&rows, "m", 1000.0));
            for (row, line) in rows.iter().zip(lines) {
                let is_inside = line != "- -";
                assert_eq!(is_inside, row["inside"] == "1", "{file}: {row:?}");
                probe_count += 1;
            }
        }
    }
    assert!(probe_count > 9000);
}

/// Returns the facts about a file that `geomf info --json` prints under `source`.
fn source_facts(path: &str) -> Value {
    let run = Folder::with(&[]).run_words(&["info", path, "--json"]).expect(0, &[]);
    run.json()["source"].take()
}

/// Writes a fact as the tables of facts do: a list as `a|b`, counts by name as `a:1 b:2`, and a
/// missing value or an empty list as `-`.
fn as_table_cell(fact: &Value) -> String {
    match fact {
        Value::Null => "-".to_owned(),
        Value::String(text) => text.clone(),
        Value::Array(items) if items.is_empty() => "-".to_owned(),
        Value::Array(items) => items.iter().map(as_table_cell).collect::<Vec<_>>().join("|"),
        Value::Object(counts) => {
            let entries = counts.iter().map(|(name, count)| format!("{name}:{count}"));
            entries.collect::<Vec<_>>().join(" ")
        }
        other => other.to_string(),
    }
}

#[test]
#[ignore = "needs the corpus"]
fn every_dfise_fact_and_probe() {
    let files = table("corpus/dfise/facts.tsv");
    let folder = Folder::with(&[]);
    let mut probe_count = 0;
    assert!(files.len() >= 14);
    for row in files {
        let file = &row["file"];
        let facts = source_facts(&full_path(&format!("corpus/dfise/{file}")));
        for name in ["type", "dimension", "vertices", "edges", "faces", "elements", "datasets"] {
            assert_eq!(as_table_cell(&facts[name]), row[name], "{name} of {file}");
        }
        let region_count = match facts["regions"].as_array() {
            Some(regions) => regions.len().to_string(),
            None => "-".to_owned(),
        };
        assert_eq!(region_count, row["regions"]);

        // A file that names no regions has no geometry to check.
        if row["region_names"] == "-" {
            continue;
        }
        for (name, column) in [
            ("regions", "region_names"),
            ("materials", "materials"),
            ("element_codes", "element_codes"),
        ] {
            assert_eq!(as_table_cell(&facts[name]), row[column], "{name} of {file}");
        }
        assert_dfise_bounds(&facts, &row);
        probe_count += assert_dfise_probes(&folder, file);
    }
    assert!(probe_count > 4000);
}

/// Checks the bounding box in a DF-ISE file's facts against the file's row in the table of facts.
fn assert_dfise_bounds(facts: &Value, row: &Row) {
    let file = &row["file"];
    for end in ["min", "max"] {
        for (index, axis) in ["x", "y", "z"].into_iter().enumerate() {
            let ours = facts[format!("{end}_um")][index].as_f64();
            let theirs = row[&format!("{axis}{end}_um")].parse::<f64>().ok();
            if let (Some(ours), Some(theirs)) = (ours, theirs) {
                assert!((ours - theirs).abs() <= 1e-7 * theirs.abs().max(1.0), "{file}");
            } else {
                assert_eq!(ours, theirs);
            }
        }
    }
}

/// Checks a DF-ISE file and its GDML export against its probe table. Returns the number of probes.
fn assert_dfise_probes(folder: &Folder, file: &str) -> usize {
    let (stem, _extension) = file.rsplit_once('.').unwrap();
    let rows = table(&format!("corpus/dfise/{stem}.probes.tsv"));
    let positions = positions(&rows, "um", 1e-3);
    let expected = expected_lines(&rows, "region");
    let path = full_path(&format!("corpus/dfise/{file}"));
    folder.run_words(&["convert", &path, "export.gdml"]).expect(0, &[]);
    assert_eq!(folder.probe(&[&path], &positions), expected, "{file}");

    // The export adds a world volume, which fills the space where the original has no region.
    let lines = folder.probe(&["export.gdml"], &positions);
    let without_world: Vec<String> =
        lines.iter().map(|line| line.replace("world G4_Galactic", "- -")).collect();
    assert_eq!(without_world, expected, "the export of {file}");
    rows.len()
}

#[test]
#[ignore = "needs the corpus"]
fn every_geant3_fact_and_each_list_survives_its_exports() {
    let files = table("corpus/geant3/facts.tsv");
    assert_eq!(files.len(), 3);
    for row in files {
        let file = format!("geant3/{}", row["file"]);
        let path = full_path(&format!("corpus/{file}"));
        let facts = source_facts(&path);
        for name in ["top_volume", "volumes", "calls"] {
            assert_eq!(as_table_cell(&facts[name]), row[name], "{file}");
        }
        let folder = Folder::with(&[]);
        for export in ["a.gdml", "a.set"] {
            folder.run_words(&["convert", &path, export]).expect(0, &[]);
            let words = ["diff", &path, export, "--size", "211,199,223"];
            folder.run_words(&words).expect(0, &["0 points differ"]);
        }
    }
}
