//! Snapshots of whole messages, as a terminal shows them. After a change that is meant, run
//! `INSTA_UPDATE=always scripts/test --test e2e diagnostics`, and read the difference.

use crate::support::Folder;

/// Runs a command on some files, and compares what it prints, and the codes, with a snapshot.
#[track_caller]
fn assert_messages(name: &str, files: &[(&str, &str)], command: &str) {
    let folder = Folder::with(files);
    let run = folder.run(command);
    let mut text = format!("$ geomf {command}\n{}{}exit status {}\n", run.err, run.out, run.status);
    if command.starts_with("check") {
        let report = folder.run(&format!("{command} --json")).json();
        for diagnostic in report["files"][0]["diagnostics"].as_array().unwrap() {
            text += &format!("code {}\n", diagnostic["code"].as_str().unwrap());
        }
    }
    insta::with_settings!({omit_expression => true, prepend_module_to_snapshot => false}, {
        insta::assert_snapshot!(name, text.replace('\\', "/"));
    });
}

#[test]
fn gem_errors() {
    let text = "pa_define(9, 9, 1)\nelectrode(1) {\n  fill { within { cirlce(4, 4, 2) } }\n  include(ring)\n  include(rnig)\n";
    let ring = "fill { within { box(1, 2, 3, 4, 5) } }";
    assert_messages("gem_errors", &[("a.gem", text), ("ring.gem", ring)], "check a.gem");
}

#[test]
fn lua_errors() {
    let text =
        "pa_define(9, 9, 1)\n# for i = 1, 2 do\n  e(1) { box(0, 0, $(_G.gap * i), 1) }\n# end\n";
    assert_messages("lua_errors", &[("a.gem", text)], "check a.gem");
}

#[test]
fn insert_warnings() {
    let text = "pa_define(20, 9, 1)\n\
        e(1) { fill { within { box(0, 0, 4, 4) } } }\n\
        e(2) { fill { within { box(5, 0, 8, 4) } } }\n\
        e(2) { fill { within { box(30, 0, 40, 4) } } }\n\
        e(2) { fill { within { box(10, 0, 12, 2) } notin { box(9, -1, 13, 3) } } }\n\
        e(4) { fill { within { box(15, 0, 16, 1) } } }\n";
    assert_messages("insert_warnings", &[("a.gem", text)], "check a.gem");
}

#[test]
fn gdml_errors() {
    let text = r#"<gdml>
  <solids>
    <box name="hall" x="10" y="10" z="depth"/>
    <tube name="pipe" rmin="3" rmax="2" z="4" deltaphi="1" lunit="mm"/>
    <orb name="ball" r="1" lunit="furlong"/>
  </solids>
  <structure>
    <volume name="pipe"><materialref ref="G4_Cu"/><solidref ref="pipe"/></volume>
    <volume name="hall"><materialref ref="G4_AIR"/><solidref ref="hal"/></volume>
  </structure>
  <setup name="Default" version="1"><world ref="hall"/></setup>
</gdml>"#;
    assert_messages("gdml_errors", &[("a.gdml", text)], "check a.gdml");
}

#[test]
fn errors_of_the_other_readers() {
    assert_messages(
        "mantid_error",
        &[("a.xml", r#"<sphere id="s"><radius val="big"/></sphere>"#)],
        "check a.xml",
    );
    assert_messages(
        "dfise_error",
        &[("a.grd", "DF-ISE text\nInfo {\n  version = 1.0\n  type = gird\n}\n")],
        "check a.grd",
    );
    assert_messages(
        "patxt_error",
        &[("a.patxt", "begin_potential_array\nbegin_header\n  nx three\n")],
        "check a.patxt",
    );
}

#[test]
fn wrong_requests() {
    let files = [
        ("a.gem", "e(1) { sphere(0, 0, 0, 5) }"),
        ("a.xml", r#"<sphere id="s"><radius val="1"/></sphere>"#),
    ];
    assert_messages("no_grid", &files, "convert a.gem a.pa#");
    assert_messages("unknown_output", &files, "convert a.gem a.step");
    assert_messages("grid_options_for_shapes", &files, "convert a.xml a.gdml --spacing 1");
}

#[test]
fn the_log_is_written_only_when_it_is_asked_for() {
    let folder = Folder::with(&[("a.gem", "pa_define(9,9,1) e(1){box(1,1,2,2)}")]);
    let convert = |filter: Option<&str>| {
        let mut command = folder.command(env!("CARGO_BIN_EXE_geomf"));
        command
            .args(["convert", "a.gem", "a.pa"])
            .env_remove("GEOMF_LOG")
            .envs(filter.map(|filter| ("GEOMF_LOG", filter)));
        crate::support::Output::of(&mut command).err
    };
    assert_eq!(convert(None), "");
    assert!(convert(Some("debug")).contains("compiled a.gem: 1 fill in 1 file"));
}
