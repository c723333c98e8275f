//! The window and `convert` write the same bytes.

use std::ffi::OsString;
use std::fs;
use std::path::Path;
use std::sync::Arc;
use std::time::{Duration, Instant};

use clap::Parser;

use super::{Arguments, run_command};
use crate::app::TestedWorkspace as Workspace;
use crate::engine::OutputFormat;
use crate::geometry::Locate;

const LENS: &str = "pa_define(31,25,21,p,z,e,100,0.5,surface=fractional)
    e(1){fill{within{cylinder(6,5,6,3.2,,4)} notin{cylinder(6,5,6,1.1,,4)}}}
    e(2){fill{within{box3d(1,1,0, 4,2,2)}}}";

/// A detector far from its origin, so that the fitted grid does not start at 0.
const DETECTOR: &str = r#"<gdml><solids>
      <box name="hall" x="900" y="900" z="900"/><box name="plate" x="100" y="0.5" z="0.5"/><orb name="ball" r="0.4"/>
    </solids><structure>
      <volume name="plate"><materialref ref="G4_Cu"/><solidref ref="plate"/></volume>
      <volume name="ball"><materialref ref="G4_Fe"/><solidref ref="ball"/></volume>
      <volume name="hall"><materialref ref="G4_AIR"/><solidref ref="hall"/>
        <physvol><volumeref ref="plate"/><position name="a" x="120" y="-40" z="15"/></physvol>
        <physvol><volumeref ref="ball"/><position name="b" x="130" y="-40" z="15.8"/></physvol>
      </volume>
    </structure><setup name="Default" version="1"><world ref="hall"/></setup></gdml>"#;

fn settle(workspace: &mut Workspace) {
    let start = Instant::now();
    workspace.update();
    while workspace.is_working() {
        assert!(start.elapsed() < Duration::from_secs(120), "it never came to rest");
        std::thread::sleep(Duration::from_millis(2));
        workspace.update();
    }
}

/// The name and the content of each file in a folder.
fn files_in(folder: &Path) -> Vec<(OsString, Vec<u8>)> {
    let entries = folder.read_dir().unwrap().map(Result::unwrap);
    let mut files: Vec<_> =
        entries.map(|entry| (entry.file_name(), fs::read(entry.path()).unwrap())).collect();
    files.sort();
    files
}

/// Writes every format from the window after `prepare`, and from `convert` with `flags`. The two
/// must write the same files, except that both must refuse the formats in `refused`.
fn assert_same_bytes(
    name: &str,
    text: &str,
    prepare: fn(&mut Workspace),
    flags: &[&str],
    refused: &[&str],
) {
    let folder = tempfile::tempdir().unwrap();
    let input = folder.path().join(name);
    fs::write(&input, text).unwrap();
    let mut workspace = Workspace::new(Arc::new(|| ()), 2048, Default::default());
    workspace.open(&input);
    prepare(&mut workspace);
    settle(&mut workspace);

    let whole = OutputFormat::ALL.map(|(extension, _)| (extension, false));
    for (extension, split) in whole.into_iter().chain([("stl", true)]) {
        let [from_window, from_command] = [(); 2].map(|()| tempfile::tempdir().unwrap());
        let output = format!("out.{extension}");
        workspace.save_array(&from_window.path().join(&output), split);
        settle(&mut workspace);

        let mut words: Vec<OsString> = vec!["geomf".into(), "convert".into(), input.clone().into()];
        words.push(from_command.path().join(&output).into());
        words.extend(flags.iter().chain(split.then_some(&"--split")).map(OsString::from));
        let is_written = run_command(Arguments::parse_from(words).command.unwrap()).is_ok();

        assert_eq!(is_written, !refused.contains(&extension), "{output}");
        let files = files_in(from_command.path());
        assert_eq!(files.is_empty(), !is_written, "{output}");
        assert!(files_in(from_window.path()) == files, "{output} differs; split: {split}");
    }
}

fn transform(workspace: &mut Workspace) {
    let locate = Locate::from_slots([1.5, 0.25, 0.0, 1.25, 0.0, 20.0, 0.0]);
    workspace.array.set_transform(locate, workspace.active.path());
}

const TRANSFORM: [&str; 2] = ["--locate", "1.5,0.25,0,1.25,0,20,0"];

#[test]
fn for_a_gem_file_under_a_transform() {
    assert_same_bytes("lens.gem", LENS, transform, &TRANSFORM, &[]);
}

#[test]
fn for_a_fitted_gdml_model() {
    assert_same_bytes("detector.gdml", DETECTOR, |_| (), &[], &[]);
}

#[test]
fn for_a_mantid_shape_under_a_transform() {
    let rod = r#"<cylinder id="rod"><centre-of-bottom-base x="0.1" y="0" z="0"/><axis x="0" y="0" z="1"/>
        <radius val="0.0005"/><height val="0.1"/></cylinder>"#;
    assert_same_bytes("rod.xml", rod, transform, &TRANSFORM, &["gdml", "set"]);
}

#[test]
fn for_a_gem_file_with_no_pa_define() {
    // `convert` makes no array for SIMION on a grid that it chose by itself, unless it has a spacing.
    let ball = "e(1){sphere(-3,4,0,12)}";
    let folder = tempfile::tempdir().unwrap();
    let [input, from_window, from_command] =
        ["ball.gem", "window.vti", "command.vti"].map(|name| folder.path().join(name));
    fs::write(&input, ball).unwrap();
    let mut workspace = Workspace::new(Arc::new(|| ()), 2048, Default::default());
    workspace.open(&input);
    workspace.save_array(&from_window, false);
    settle(&mut workspace);
    let words = [Path::new("geomf"), Path::new("convert"), &input, &from_command];
    assert!(run_command(Arguments::parse_from(words).command.unwrap()).is_ok());
    let written = fs::read(from_window).unwrap();
    // The ball starts at (-15, -8, -12), and the grid has two spare cells on each side.
    assert!(String::from_utf8_lossy(&written).contains(r#"Origin="-17 -10 -14""#));
    assert!(written == fs::read(from_command).unwrap());
}
