//! Tests of the GDML files that open although they are not quite right, and of what is said of them.

use crate::gdml::{at, gdml, volume};
use crate::support::{Folder, Output};

const BALL: &str = "<orb name='s' r='20'/>";

/// Returns a file that places the solid `s` as the volume `v`. The volumes in `others` come first.
fn with_ball(define: &str, solids: &str, others: &str) -> String {
    gdml(define, solids, &(others.to_owned() + &volume("v", "s", "")), &at("v", ""))
}

fn check(text: &str) -> Output {
    Folder::with(&[("a.gdml", text)]).run("check a.gdml")
}

/// Checks that the volume `v` reaches to `x` along the x axis, and no further.
#[track_caller]
fn assert_reaches(folder: &Folder, file: &str, x: f64) {
    folder.assert_names(file, &[([x - 0.001, 0.0, 0.0], "v"), ([x + 0.001, 0.0, 0.0], "world")]);
}

#[test]
fn inches_and_mils_are_read_with_a_note() {
    for (define, solid) in [
        ("<quantity name='a' value='1' unit='in'/>", "<orb name='s' r='a'/>"),
        ("", "<orb name='s' r='1' lunit='inch'/>"),
        ("", "<orb name='s' r='1000*mil'/>"),
    ] {
        let folder = Folder::with(&[("a.gdml", &with_ball(define, solid, ""))]);
        assert_reaches(&folder, "a.gdml", 25.4);
        folder.run("check a.gdml").expect(0, &["only if a program adds it"]);
    }
    let own = with_ball("<constant name='inch' value='25.4'/>", "<orb name='s' r='inch'/>", "");
    assert_eq!(check(&own).expect(0, &[]).err, "");
}

#[test]
fn every_unit_of_geant4s_table_can_be_a_quantitys_unit() {
    let define =
        "<quantity name='a' value='2' unit='GeV/c'/><quantity name='b' value='1' unit='e+'/>
        <quantity name='c' value='1' unit='min'/><constant name='nought'/>";
    let text = with_ball(define, "<orb name='s' r='a/GeV + b + c/s + kJ/J/1000 + nought'/>", "");
    assert_reaches(&Folder::with(&[("a.gdml", &text)]), "a.gdml", 64.0);
}

#[test]
fn a_fault_is_an_error_only_if_the_world_depends_on_it() {
    let union = "<box name='bad' x='0' y='1' z='1'/>\
        <union name='u'><first ref='hall'/><second ref='bad'/></union>";
    let moved =
        "<union name='u'><first ref='hall'/><second ref='hall'/><positionref ref='p'/></union>";
    for (define, solids, phrase) in [
        (
            "<constant name='a' value='1/0'/><constant name='b' value='a'/>",
            "<orb name='u' r='b'/>",
            "no finite value",
        ),
        (
            "<matrix name='m' coldim='2' values='1 2 3'/>",
            "<orb name='u' r='m[1,1]'/>",
            "do not fill rows",
        ),
        ("<position name='p' x='1' unit='ell'/>", moved, "not a unit of length"),
        ("", union, "cannot be made"),
        ("", "<tub name='u'/>", "did you mean `tube`"),
    ] {
        let solids = format!("{solids}{BALL}");
        let spare = volume("spare", "u", "");
        let folder = Folder::with(&[("a.gdml", &with_ball(define, &solids, &spare))]);
        folder.run("check a.gdml").expect(0, &["1 warning", "does not use", phrase]);
        folder.run("check a.gdml --part spare").expect(1, &["1 error", phrase]);
        assert_reaches(&folder, "a.gdml", 20.0);
        check(&gdml(define, &solids, &spare, &at("spare", ""))).expect(1, &["1 error", phrase]);
    }
}

#[test]
fn unused_volumes_materials_and_setups_may_be_faulty() {
    let missing_file = volume("spare", "s", "<physvol><file name='gone.gdml'/></physvol>");
    for volumes in ["<volume name='leftover'/>", "<volume/>", &missing_file] {
        check(&with_ball("", BALL, volumes)).expect(0, &["1 warning", "does not use"]);
    }
    let text = with_ball("", BALL, "");
    let setup = "<setup name='old'><world ref='gone'/></setup></gdml>";
    check(&text.replace("</gdml>", setup)).expect(0, &["1 warning", "no volume `gone`"]);

    let materials = "<materials><element name='X'><atom value='heavy'/></element>\
        <material name='M'><D value='1'/><fraction ref='X' n='1'/></material></materials><solids>";
    let text = text.replace("<solids>", materials);
    check(&text).expect(0, &["1 warning", "`heavy` is not defined"]);
    check(&text.replace("G4_Fe", "M")).expect(1, &["`heavy` is not defined"]);
}

#[test]
fn a_faulty_last_volume_is_not_passed_over_when_there_is_no_setup() {
    let text = format!(
        "<gdml><solids>{BALL}</solids><structure>{}{}</structure></gdml>",
        volume("v", "s", ""),
        volume("world", "gone", "")
    );
    check(&text).expect(1, &["no solid `gone`"]);
}

#[test]
fn a_loop_over_a_faulty_constant_stops_the_file() {
    let define = "<variable name='i' value='0'/><constant name='n' value='oops'/>";
    let solids = format!("<loop for='i' from='1' to='n'><orb name='o[i]' r='1'/></loop>{BALL}");
    check(&with_ball(define, &solids, "")).expect(1, &["`oops` is not defined"]);
}

#[test]
fn a_module_opens_alone_and_can_use_what_its_parent_defines() {
    let alone = with_ball("", BALL, "").replace("G4_Fe", "Glass");
    let folder = Folder::with(&[("a.gdml", &alone)]);
    folder.run("check a.gdml").expect(0, &["1 warning", "no material `Glass`"]);
    assert_eq!(folder.probe(&["a.gdml"], &[[0.0; 3]]), ["v Glass"]);
    folder.run("convert a.gdml b.gdml").expect(0, &["hydrogen"]);

    folder.write(
        "part.gdml",
        format!("<gdml><structure>{}</structure></gdml>", volume("v", "s", "")),
    );
    let placed = "<physvol><file name='part.gdml' volname='v'/></physvol>";
    folder.write("top.gdml", gdml("", BALL, "", placed));
    assert_eq!(folder.run("check top.gdml").expect(0, &[]).err, "");
    assert_reaches(&folder, "top.gdml", 20.0);
}

#[test]
fn a_file_is_looked_for_in_the_working_folder_last() {
    let module = |radius: u32| {
        let volume = volume("v", "s", "");
        format!(
            "<gdml><solids><orb name='s' r='{radius}'/></solids><structure>{volume}</structure></gdml>"
        )
    };
    let outer = gdml("", "", "", "<physvol><file name='sub/inner.gdml' volname='v'/></physvol>");
    let folder = Folder::with(&[("sub/outer.gdml", &outer), ("sub/inner.gdml", &module(5))]);
    assert_reaches(&folder, "sub/outer.gdml", 5.0);
    assert_ne!(folder.run("convert sub/outer.gdml sub/inner.gdml").status, 0);
    assert_eq!(folder.read("sub/inner.gdml"), module(5).as_bytes());
    folder.write("sub/sub/inner.gdml", module(7));
    assert_reaches(&folder, "sub/outer.gdml", 7.0);
}

#[test]
fn small_contents_of_a_huge_world_are_exact() {
    for world in [
        "<box name='space' x='1e22' y='1e22' z='1e22'/>",
        "<box name='space' x='1e30' y='1e30' z='1e30' lunit='cm'/>",
        "<orb name='space' r='1e22'/>",
        "<tube name='space' rmax='1e22' z='1e22'/>",
        "<sphere name='space' rmax='300' lunit='pc'/>",
    ] {
        let small = with_ball("", &format!("{world}{BALL}"), "");
        let huge = small.replace("ref='hall'", "ref='space'");
        let folder = Folder::with(&[("small.gdml", &small), ("a.gdml", &huge)]);
        assert_eq!(folder.run("check a.gdml").expect(0, &[]).err, "");
        assert_reaches(&folder, "a.gdml", 20.0);
        folder.assert_names("a.gdml", &[([4e21, 0.0, 0.0], "world")]);

        let ray = folder.run("trace a.gdml --from -100,0,0 --dir 1,0,0 --json").json();
        let ball = &ray["regions"][1];
        assert_eq!(ball["name"], "v", "{world} {ray}");
        assert!((ball["entry"][0].as_f64().unwrap() + 20.0).abs() < 1e-5, "{ray}");
        assert!((ball["exit"][0].as_f64().unwrap() - 20.0).abs() < 1e-5, "{ray}");

        for name in ["small", "a"] {
            folder.run(&format!("convert {name}.gdml {name}.pa --spacing 2")).expect(0, &[]);
        }
        assert!(folder.read("small.pa") == folder.read("a.pa"), "{world}");
    }
}

#[test]
fn a_huge_cutter_cuts_in_the_right_place() {
    let solids = "<orb name='ball' r='20'/><tube name='drill' rmax='3' z='1e30'/>\
        <subtraction name='s'><first ref='ball'/><second ref='drill'/>\
        <position z='10'/><rotation y='90' unit='deg'/></subtraction>";
    let folder = Folder::with(&[("a.gdml", &with_ball("", solids, ""))]);
    folder.assert_names("a.gdml", &[([5.0, 0.0, 6.99], "v"), ([5.0, 0.0, 7.01], "world")]);
    let ray = folder.run("trace a.gdml --from 0,0,-50 --dir 0,0,1 --json").json();
    assert!((ray["regions"][1]["exit"][2].as_f64().unwrap() - 7.0).abs() < 1e-5, "{ray}");
}

/// Geant4 11.4 opens each of these files.
#[test]
fn what_geant4_accepts_opens() {
    let text = with_ball("", BALL, "");
    let material =
        "<materials><material name='A0x2' Z='1'><D value='1'/></material></materials><solids>";
    for quiet in [
        text.replace("gdml>", "detector>"),
        text.replace("<world ref='world'", "<world ref='world0x12'"),
        text.replace("<solids>", material).replace("G4_Fe", "A0x1"),
    ] {
        assert_eq!(check(&quiet).expect(0, &[]).err, "");
    }
    check(&format!("{text}\n</gdml>")).expect(0, &["1 warning", "after the end of `<gdml>`"]);
    check(&gdml("", "", "", "<physvol/>")).expect(0, &["1 warning", "places nothing"]);
    check(&gdml("", "", "", "<physvl/>")).expect(0, &["1 warning", "did you mean `physvol`"]);
}

#[test]
fn what_would_change_a_shape_or_a_position_is_not_ignored_silently() {
    let place = |inside: &str| format!("<physvol><volumeref ref='v'/>{inside}</physvol>");
    let replica = "<replicavol number='2'><volumeref ref='v'/><replicate_along_axis>\
        <direction x='1'/><width value='100'/><position x='5'/></replicate_along_axis></replicavol>";
    let polycone =
        "<polycone name='s'><zplane z='0' rmax='1'/><zplane z='1' rmax='1' lunit='cm'/></polycone>";
    for (solid, contents, phrase) in [
        (BALL, "<position x='1'/>".to_owned(), "no effect inside `<volume>`"),
        (BALL, replica.to_owned(), "no effect inside `<replicate_along_axis>`"),
        (BALL, place("<position x='1'/><position y='1'/>"), "replaces the one before"),
        (BALL, place("").replace("<physvol", "<physvol z='3'"), "no attribute `z`"),
        (BALL, place("").replace("<physvol", "<physvol copynumber='3e9'"), "32 bits"),
        ("<orb name='s' r='2' rmin='1'/>", place(""), "no attribute `rmin`"),
        (polycone, place(""), "its lengths are in mm"),
    ] {
        check(&gdml("", solid, &volume("v", "s", ""), &contents)).expect(0, &["1 warning", phrase]);
    }
}
