//! Benchmarks of trees of volumes: real detectors against Geant4, slices from their shapes, and a
//! million placements.

use std::path::{Path, PathBuf};
use std::process::Command;

use geomf::{Geometry, InsertOptions, PotentialArray};

use crate::in_process::compile;
use crate::measure::{compare, peak_megabytes, seconds, thread_pool};
use crate::whole_program::geomf_command;

/// The name of each detector in the corpus, and a box around the daughters of its world. A box is
/// its lowest x, y and z and then its highest, in millimetres.
const DETECTORS: [(&str, [f64; 6]); 3] = [
    ("G01_solids", [-820.0, -225.0, -61.0, 1000.0, 231.0, 105.0]),
    ("cmse", [-9130.0, -9130.0, -450_000.0, 9130.0, 9130.0, 450_000.0]),
    ("LArTPC", [-3667.0, -4950.0, -4716.0, 6233.0, 4950.0, 15084.0]),
];

fn corpus_path(detector: &str) -> PathBuf {
    let reference = std::env::var_os("GEOMF_REFERENCE").map_or("../shared".into(), PathBuf::from);
    reference.join(format!("corpus/gdml/{detector}.gdml"))
}

/// The result of asking Geant4 for the volume at the centre of each of 100³ cells.
struct Geant4Run {
    best_seconds: f64,
    /// How many of the centres lie in solid matter.
    points_in_matter: u64,
}

fn run_geant4(path: &Path, corners: [f64; 6]) -> Geant4Run {
    let mut command = Command::new("scripts/python");
    command.arg("scripts/peers/geant4.py").arg(path).arg("time");
    command.args(corners.map(|coordinate| coordinate.to_string()));
    let printed = String::from_utf8(command.output().unwrap().stdout).unwrap();
    let result = printed.split("RESULT").nth(1).expect("Geant4 did not run");
    let mut words = result.split_whitespace();
    let best_seconds = words.next().unwrap().parse().unwrap();
    let points_in_matter = words.next().unwrap().parse().unwrap();
    Geant4Run { best_seconds, points_in_matter }
}

/// Divides a box into 100³ cells. Returns a blank array, and the options of an insert that puts the
/// centre of each cell on a point of that array.
fn array_of_cell_centres(corners: [f64; 6]) -> (PotentialArray, InsertOptions) {
    /// Everything is shrunk to a tenth, because SIMION's cells cannot be larger than 900 mm.
    const SCALE: f64 = 0.1;

    let cell = [0, 1, 2].map(|axis| SCALE * (corners[axis + 3] - corners[axis]) / 100.0);
    let [dx, dy, dz] = cell;
    let text = format!("pa_define(100,100,100,planar,none,electrostatic,,{dx},{dy},{dz})");
    let blank = compile(&text).to_array(&InsertOptions::default()).unwrap();

    let [x, y, z] = [0, 1, 2].map(|axis| -SCALE * corners[axis] - cell[axis] / 2.0);
    let mut options = InsertOptions::default();
    options.locate = [x, y, z, SCALE, 0.0, 0.0, 0.0];
    (blank, options)
}

/// Compares an insert with asking Geant4 for each point, and checks that both find the same number
/// of points in matter.
pub fn against_geant4(_: &Path) {
    for (name, corners) in DETECTORS {
        let path = corpus_path(name);
        if !path.exists() {
            println!("geant4: not measured without the corpus");
            return;
        }
        let (blank, options) = array_of_cell_centres(corners);
        let geometry = Geometry::open(&path).unwrap();
        let geant4 = run_geant4(&path, corners);
        let one_thread = thread_pool(1);
        let insert = || geometry.insert_into(&blank, &options).unwrap();
        assert_eq!(insert().electrode_points(), geant4.points_in_matter, "{name}");

        let label = format!("Geant4 from Python / fast, one thread: {name}");
        let fast = || one_thread.install(|| seconds(insert));
        compare(&label, ">= 50", 15, || geant4.best_seconds, fast);
    }
}

/// Compares a slice of 1000 × 1000 pixels from the shapes of `cmse` with an insert of 100³ points.
#[cfg(feature = "bench-slices")]
pub fn slices_from_shapes(_: &Path) {
    let (name, corners) = DETECTORS[1];
    let path = corpus_path(name);
    if !path.exists() {
        println!("slices: not measured without the corpus");
        return;
    }
    let (blank, options) = array_of_cell_centres(corners);
    let geometry = Geometry::open(&path).unwrap();
    let timer = geomf::SliceTimer::new(&geometry, &blank, &options).unwrap();
    for (axis, axis_name) in ["x", "y", "z"].into_iter().enumerate() {
        let label = format!("slice from shapes / insert: {name}, across {axis_name}");
        let slice = || seconds(|| timer.draw(axis, [1000; 2]).unwrap());
        let insert = || seconds(|| geometry.insert_into(&blank, &options).unwrap());
        compare(&label, "<= 3", 15, slice, insert);
    }
}

#[cfg(not(feature = "bench-slices"))]
pub fn slices_from_shapes(_: &Path) {
    println!("slices: not measured without the feature `bench-slices`");
}

/// Returns GDML whose three nested loops place a cube with a core a million times in the world.
fn lattice_gdml() -> String {
    let mut lattice = r#"<physvol><volumeref ref="cell"/><position name="at" x="10*i-505" y="10*j-505" z="10*k-505"/></physvol>"#.to_owned();
    for variable in ["i", "j", "k"] {
        lattice = format!(r#"<loop for="{variable}" from="1" to="100" step="1">{lattice}</loop>"#);
    }
    format!(
        r#"<gdml><define><variable name="i" value="0"/><variable name="j" value="0"/><variable name="k" value="0"/></define>
        <solids><box name="hall" x="1100" y="1100" z="1100"/><box name="cube" x="8" y="8" z="8"/><orb name="ball" r="3"/></solids>
        <structure><volume name="core"><materialref ref="G4_Pb"/><solidref ref="ball"/></volume>
        <volume name="cell"><materialref ref="G4_Si"/><solidref ref="cube"/><physvol><volumeref ref="core"/></physvol></volume>
        <volume name="world"><materialref ref="G4_AIR"/><solidref ref="hall"/>{lattice}</volume></structure>
        <setup name="Default" version="1"><world ref="world"/></setup></gdml>"#
    )
}

/// Measures the time and the peak memory of `geomf info` on the lattice.
pub fn a_million_placements(folder: &Path) {
    std::fs::write(folder.join("lattice.gdml"), lattice_gdml()).unwrap();
    let mut peak = None;
    let elapsed = seconds(|| {
        peak = peak_megabytes(geomf_command(folder, &["info", "lattice.gdml"]));
    });
    let label = format!("info: a million placements in one volume, {elapsed:.1} s");
    let peak = peak.map_or("?".to_owned(), |megabytes| megabytes.to_string());
    println!("{label:58} {peak:9} MB   target < 500");
}
