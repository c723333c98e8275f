//! Tests of writing GDML. `scripts/check-geant4` makes the same checks with real Geant4.

use crate::gdml::{at, gdml, volume};
use crate::support::{Folder, in_package, scattered};

/// Exports a GEM text, and probes both files at 6,000 points from `-half` to `half` along each axis.
/// At most `max_differences` points may differ. Returns the messages that the export printed.
#[track_caller]
fn assert_same_after_export(text: &str, half: f64, max_differences: usize) -> String {
    let folder = Folder::with(&[("a.gem", text)]);
    let printed = folder
        .run(&format!("convert a.gem b.gdml --bounds -{half},-{half},-{half},{half},{half},{half}"))
        .expect(0, &[])
        .err;
    assert_eq!(folder.run("check b.gdml").expect(0, &[]).err, "", "no overlaps");
    let points = scattered(6000, [-half; 3], [half; 3]);
    let names = |file: &str| -> Vec<String> {
        let name = |line: String| line.rsplit_once(' ').unwrap().0.replace("world", "-");
        folder.probe(&[file], &points).into_iter().map(name).collect()
    };
    let original = names("a.gem");
    let exported = names("b.gdml");
    assert!(original.iter().filter(|name| *name != "-").count() > 15, "{text}");
    assert!(
        original.iter().zip(exported).filter(|(a, b)| *a != b).count() <= max_differences,
        "{text}"
    );
    printed
}

const SHAPES: [&str; 12] = [
    "box3d(-3,1,-2,6,7,5)",
    "sphere(1,0,0,7,5,3)",
    "sphere(1,6,1,4)",
    "cylinder(0,5,4,3,2,7)",
    "circle(2,6,3)",
    "cylinder3d(-4,0,0,5,0,0,4)",
    "polyline(-6,1, 6,1, 6,8, 2,8, 2,3, -2,3, -2,8, -6,8)",
    "polyline(-6,-2, 6,8, 6,1, -6,7)",
    "polyline(1,2, inf,2, 1,inf)",
    "polyline(-8,4, 8,6)",
    "half_space(0,3,0,1,2,1)",
    "box(2,-8,2,8)",
];

#[test]
fn every_shape_is_exact_in_every_kind_of_array() {
    for array in ["21,21,21,p,none", "21,21,21,p,xz", "21,21,1,p,y", "21,21,1,c,y"] {
        for shape in SHAPES {
            let printed = assert_same_after_export(
                &format!("pa_define({array}) e(1) {{ fill {{ within {{ {shape} }} }} }}"),
                10.0,
                0,
            );
            assert!(!printed.contains("tessellated"), "{shape} in {array}");
        }
    }
}

#[test]
fn transforms_revolutions_edges_and_later_fills_are_exact() {
    for shape in SHAPES {
        for around in [
            "locate(1,0,0,-1.2,20,30,40)",
            "locate(0,0,0,1,0,0,0,2,1,0.5) { locate(0,0,0,1,20,30,0)",
        ] {
            let closing = "}".repeat(around.matches('{').count());
            assert_same_after_export(
                &format!("e(1) {{ {around} {{ fill {{ within {{ {shape} }} }} }} {closing} }}"),
                10.0,
                0,
            );
        }
    }
    for text in [
        "e(1) { rotate_fill(250) { within { box(-5,2,5,8) } notin { circle(0,6,2,1) } } }",
        "pa_define(21,21,1,c) e(1) { rotate_fill() { within { box(1,2,5,8) } } }",
        "pa_define(21,21,21,p,x) e(1) { edge_fill { within { sphere(0,0,0,8) } } }",
        "e(1) { fill { notin { sphere(0,0,0,8) } } } \
        e(2) { box3d(-9,-2,-2,9,2,2) } n(0) { sphere(8,0,0,3) } e(3) { sphere(0,0,0,4) }",
        "pa_define(21,21,1,c) e(1) { locate(0,0,0,1,0,90) { parabola(0,2,1) } } \
        e(2) { hyperbola(0,0,4,6) }",
    ] {
        assert!(!assert_same_after_export(text, 10.0, 0).contains("tessellated"), "{text}");
    }
}

#[test]
fn what_gdml_lacks_is_tessellated_with_a_warning_or_refused_by_name() {
    for (text, curve) in [
        ("e(1) { hyperbola(0,0,3,3) }", "hyperbola"),
        ("e(1) { parabola(0,-4,1) }", "parabola"),
        ("e(1) { rotate_fill() { within { circle(0,2,5) } } }", "revolved ellipse"),
    ] {
        assert!(
            assert_same_after_export(text, 10.0, 2)
                .contains(&format!("this {curve}, so it is tessellated"))
        );
    }
    let folder = Folder::with(&[
        ("a.gem", "\ne(1) { shape(function(x) return x > 1 end) }"),
        ("b.gdml", "old"),
    ]);
    folder.run("convert a.gem b.gdml").expect(1, &["a.gem:2:8", "`shape` is a Lua function"]);
    assert_eq!(folder.read("b.gdml"), b"old");
}

#[test]
fn names_and_potentials_survive_an_export() {
    let name = "<a> & \"b\" [1] 'µ'";
    let text = format!(
        "pa_define(9,9,9,p,none)\ne(-2.5) {{ ; {name}\n box3d(1,1,1,3,3,3) }}\n\
        e(4) {{ ; {name}\n box3d(5,5,5,7,7,7) }}"
    );
    let folder = Folder::with(&[("a.gem", &text)]);
    folder.run("convert a.gem b.gdml").expect(0, &[]);
    folder.assert_names("b.gdml", &[([2.0; 3], name), ([6.0; 3], name)]);
    folder.run("gem2pa a.gem").expect(0, &[]);
    folder.run("diff a.pa b.gdml").expect(0, &["0 points differ"]);
}

#[test]
fn gdml_is_written_plain_with_its_materials_and_auxiliary_data() {
    let folder = Folder::with(&[]);
    let example = in_package("geometry/drift_chamber.gdml");
    folder.run_words(&["convert", example.to_str().unwrap(), "b.gdml"]).expect(0, &[]);
    let written = String::from_utf8(folder.read("b.gdml")).unwrap();
    assert!(!written.contains("<loop") && !written.contains("bore"));
    assert!(
        written.contains(r#"<D unit="g/cm3" value="0.00166"/>"#)
            && written.contains(r#"auxvalue="pads""#)
    );
    folder
        .run_words(&["diff", example.to_str().unwrap(), "b.gdml", "--spacing", "2.3"])
        .expect(0, &["0 points differ"]);
    folder
        .run_words(&["convert", example.to_str().unwrap(), "stave.gdml", "--part", "stave"])
        .expect(0, &[]);
    folder.assert_names("stave.gdml", &[([0.0, -109.0, 40.0], "crystal")]);
    folder.run("convert b.gdml b.gdml").expect(2, &["is an input"]);

    folder.write(
        "c.gdml",
        gdml(
            "",
            "<orb name='s' r='9'/><opticalsurface name='o'/>",
            &volume("v", "s", ""),
            &at("v", ""),
        ),
    );
    folder.run("convert c.gdml d.gdml").expect(0, &["were not written: <opticalsurface>"]);
    folder.write("d.gdml", gdml("", "<orb name='s' r='9'/>", &volume("w", "s", ""), &at("w", "")));
    folder
        .run("diff c.gdml d.gdml --size 9,9,9")
        .expect(1, &["in v (G4_Fe) against electrode 0 in w"]);
}
