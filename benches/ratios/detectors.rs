//! Trees of volumes: real detectors against real Geant4, and one of a million placements.

use std::path::{Path, PathBuf};
use std::process::Command;

use geomf::{Geometry, InsertOptions};

use super::{compare, compiled, peak_megabytes, pool, program, seconds};

/// Each with a box around the world's daughters, in mm.
const DETECTORS: [(&str, [f64; 6]); 3] = [
    ("G01_solids", [-820.0, -225.0, -61.0, 1000.0, 231.0, 105.0]),
    ("cmse", [-9130.0, -9130.0, -450_000.0, 9130.0, 9130.0, 450_000.0]),
    ("LArTPC", [-3667.0, -4950.0, -4716.0, 6233.0, 4950.0, 15084.0]),
];

/// Its best time for the 100³ cell centres, and how many of those it finds in solid matter.
fn geant4(path: &Path, corners: [f64; 6]) -> (f64, u64) {
    let mut command = Command::new("scripts/python");
    command
        .arg("scripts/peers/geant4.py")
        .arg(path)
        .arg("time")
        .args(corners.map(|at| at.to_string()));
    let printed = String::from_utf8(command.output().unwrap().stdout).unwrap();
    let mut words = printed.split("RESULT").nth(1).expect("Geant4 did not run").split_whitespace();
    (words.next().unwrap().parse().unwrap(), words.next().unwrap().parse().unwrap())
}

pub fn against_geant4(_: &Path) {
    /// A tenth of everything, since SIMION's cells end at 900 mm.
    const SCALE: f64 = 0.1;
    let corpus = std::env::var_os("GEOMF_REFERENCE").map_or("../shared".into(), PathBuf::from);
    for (name, corners) in DETECTORS {
        let path = corpus.join(format!("corpus/gdml/{name}.gdml"));
        if !path.exists() {
            return println!("geant4: not measured without the corpus");
        }
        let [dx, dy, dz] =
            [0, 1, 2].map(|axis| SCALE * (corners[axis + 3] - corners[axis]) / 100.0);
        let grid = format!("pa_define(100,100,100,planar,none,electrostatic,,{dx},{dy},{dz})");
        let blank = compiled(&grid).to_array(&InsertOptions::default()).unwrap();
        let mut options = InsertOptions::default();
        let [x, y, z] =
            [(0, dx), (1, dy), (2, dz)].map(|(axis, cell)| -SCALE * corners[axis] - cell / 2.0);
        options.locate = [x, y, z, SCALE, 0.0, 0.0, 0.0];
        let (geometry, (theirs, in_matter), one) =
            (Geometry::open(&path).unwrap(), geant4(&path, corners), pool(1));
        let insert = || geometry.insert_into(&blank, &options).unwrap();
        assert_eq!(insert().electrode_points(), in_matter, "{name}");
        let ours = &mut || one.install(|| seconds(insert));
        compare(
            &format!("Geant4 from Python / fast, one thread: {name}"),
            ">= 50",
            15,
            &mut || theirs,
            ours,
        );
    }
}

pub fn a_million_placements(folder: &Path) {
    let cube = r#"<physvol><volumeref ref="cell"/><position name="at" x="10*i-505" y="10*j-505" z="10*k-505"/></physvol>"#;
    let lattice = ["i", "j", "k"].iter().fold(cube.to_owned(), |inner, name| {
        format!(r#"<loop for="{name}" from="1" to="100" step="1">{inner}</loop>"#)
    });
    let text = format!(
        r#"<gdml><define><variable name="i" value="0"/><variable name="j" value="0"/><variable name="k" value="0"/></define>
        <solids><box name="hall" x="1100" y="1100" z="1100"/><box name="cube" x="8" y="8" z="8"/><orb name="ball" r="3"/></solids>
        <structure><volume name="core"><materialref ref="G4_Pb"/><solidref ref="ball"/></volume>
        <volume name="cell"><materialref ref="G4_Si"/><solidref ref="cube"/><physvol><volumeref ref="core"/></physvol></volume>
        <volume name="world"><materialref ref="G4_AIR"/><solidref ref="hall"/>{lattice}</volume></structure>
        <setup name="Default" version="1"><world ref="world"/></setup></gdml>"#
    );
    std::fs::write(folder.join("lattice.gdml"), text).unwrap();
    let mut peak = None;
    let took = seconds(|| peak = peak_megabytes(program(folder, &["info", "lattice.gdml"])));
    let what = format!("info: a million placements in one volume, {took:.1} s");
    println!(
        "{what:58} {:9} MB   target < 500",
        peak.map_or("?".to_owned(), |peak| peak.to_string())
    );
}
