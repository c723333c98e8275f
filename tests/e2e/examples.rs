//! Checks that every example in `geometry/` compiles without a warning.

use crate::support::{Folder, array_of, in_package};

#[test]
fn every_example_compiles_without_a_message_and_has_electrodes() {
    let entries = std::fs::read_dir(in_package("geometry")).unwrap();
    let paths: Vec<_> = entries
        .map(|entry| entry.unwrap().path())
        .filter(|path| path.extension().is_some_and(|extension| extension == "gem"))
        .collect();
    assert!(paths.len() >= 10);
    for path in paths {
        let folder = Folder::with(&[]);
        let run = folder.run_words(&["gem2pa", path.to_str().unwrap(), "out.pa#"]).expect(0, &[]);
        assert_eq!(run.err, "", "{path:?}");
        let geometry = geomf::Geometry::open(&path).unwrap();
        let array = array_of(&geometry);
        assert!(array.electrode_points() > 500, "{path:?}");
        assert_eq!(array.differing_points(&folder.array("out.pa#")), Some(0));
    }
}

#[test]
fn the_examples_are_formatted() {
    for entry in std::fs::read_dir(in_package("geometry")).unwrap() {
        let path = entry.unwrap().path();
        if path.extension().is_some_and(|extension| extension == "gem") {
            Folder::with(&[]).run_words(&["fmt", "--check", path.to_str().unwrap()]).expect(0, &[]);
        }
    }
}

#[test]
fn the_examples_in_other_formats_compile_without_a_message() {
    for (name, volumes) in [
        ("drift_chamber.gdml", "9 volumes"),
        ("sample_can.xml", "1 volume"),
        ("calorimeter.dat", "7 volumes"),
        ("transistor.bnd", "10 volumes"),
    ] {
        let path = in_package("geometry").join(name);
        let run =
            Folder::with(&[]).run_words(&["check", path.to_str().unwrap()]).expect(0, &[volumes]);
        assert_eq!(run.err, "");
    }
}
