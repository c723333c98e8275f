//! Tests of Mantid's shapes, for the features and errors that the corpus does not have.

use crate::support::{Folder, scattered};

/// Returns a sphere with a radius of 10 mm, whose centre is `x` metres along the x axis.
fn ball(id: &str, x: f64) -> String {
    format!("<sphere id='{id}'><centre x='{x}'/><radius val='0.01'/></sphere>")
}

#[test]
fn the_algebra_goes_from_left_to_right() {
    let holds = |algebra: &str| {
        let text = format!(
            "{}{}{}<algebra val='{algebra}'/>",
            ball("a", 0.0),
            ball("2-b", 0.015),
            ball("c", 0.03)
        );
        let found = Folder::with(&[("s.xml", &text)])
            .probe(&["s.xml"], &[-5.0, 7.0, 15.0, 22.0, 35.0, 50.0].map(|x| [x, 0.0, 0.0]));
        found.iter().map(|line| if line == "s -" { '#' } else { '.' }).collect::<String>()
    };
    assert_eq!(holds("a : 2-b c"), "...#..");
    assert_eq!(holds("a:(2-b c)"), "##.#..");
    assert_eq!(holds("a (: c) # 2-b"), "#...#.");
    assert_eq!(holds("#(a:2-b:c)"), ".....#");
    // An algebra that leaves out a primitive is ignored.
    assert_eq!(holds("a : c"), "......");
}

#[test]
fn a_primitive_turns_about_its_centre_and_then_the_shape_about_the_origin() {
    let text = "<cuboid id='a'><width val='0.02'/><height val='0.002'/><depth val='0.002'/>\
        <centre x='0.1'/><rotate z='90'/></cuboid><rotate-all y='90'/>";
    Folder::with(&[("s.xml", text)])
        .assert_names("s.xml", &[([0.0, 9.0, -100.0], "s"), ([0.0, 0.0, -105.0], "-")]);
}

#[test]
fn an_instrument_offers_its_types_and_an_error_in_one_does_not_affect_the_others() {
    let text = format!(
        "<instrument xmlns='urn:x'><type name='bank'/><type name='first'>{}</type>\
        <type name='second'>{}</type>\n<type name='odd'><torus id='t'/></type></instrument>",
        ball("a", 0.0),
        ball("a", 1.0)
    );
    let folder = Folder::with(&[("i.xml", &text)]);
    folder.run("check i.xml").expect(
        0,
        &[
            "showing `first`, the first of 3 shapes",
            "--part: second",
            "note: `odd` is not among the parts: `<torus>` needs",
        ],
    );
    folder.assert_names("i.xml --part second", &[([1000.0, 0.0, 0.0], "second"), ([0.0; 3], "-")]);
    folder.run("check i.xml --part odd").expect(1, &["i.xml:2:18", "`<torus>` needs"]);
}

#[test]
fn an_infinite_shape_is_shown_within_a_box_that_a_note_gives() {
    let text = "<infinite-cylinder id='a'><centre x='0.1'/><axis z='1'/>\
        <radius val='0.005'/></infinite-cylinder>";
    let folder = Folder::with(&[("s.xml", text)]);
    folder
        .run("info s.xml")
        .expect(0, &["`s` is infinite, so it is shown from (95, -5, -15) to (105, 5, 15) mm"]);
    folder.run("trace s.xml --from 100,0,0 --dir 0,0,1").expect(0, &["s\t-\t0\tinf"]);
    folder.run("convert s.xml s.gdml").expect(0, &["is cut off"]);
    let points = scattered(500, [95.0, -5.0, -15.0], [105.0, 5.0, 15.0]);
    for ([x, y, _], line) in points.iter().zip(folder.probe(&["s.gdml"], &points)) {
        assert_eq!(line.starts_with("s "), (x - 100.0).hypot(*y) < 5.0);
    }
}

#[test]
fn each_error_is_reported_at_its_location() {
    for (text, phrase) in [
        ("<spere id='a'/>".to_owned(), "did you mean `sphere`"),
        ("<sphere id='a'><raduis val='1'/></sphere>".to_owned(), "should `<raduis>` be `<radius>`"),
        ("<sphere id='a'><radius val='one'/></sphere>".to_owned(), "s.xml:1:24"),
        (ball("a", 0.0) + "<algebra val='a : b'/>", "no primitive has the id `b`"),
        (ball("a", 0.0) + "<algebra val='(a'/>", "never closed"),
        (
            ball("a", 0.0) + &format!("<algebra val='{}a'/>", "#(".repeat(50_000)),
            "nested more than",
        ),
        (ball("a", 0.0) + "<algebra val='a'/><algebra val='a'/>", "only one `<algebra>`"),
        ("<notes/>".to_owned(), "holds no GDML and no Mantid shape"),
    ] {
        Folder::with(&[("s.xml", &text)]).run("check s.xml").expect(1, &[phrase]);
    }
}

#[test]
fn misspellings_that_mantid_ignores_are_warned_of() {
    let sphere = |inner: &str| format!("<sphere id='a'>{inner}<radius val='1'/></sphere>");
    for (shape, phrase) in [
        (sphere("<center x='1'/>"), "did you mean `centre`"),
        (sphere("<centre X='1'/>"), "should `X` be `x`"),
        (sphere("") + "<rotate_all x='90'/>", "did you mean `rotate-all`"),
        (sphere("").repeat(2) + "<algebra val='a'/>", "`a` is used again"),
    ] {
        Folder::with(&[("a.xml", &shape)]).run("check a.xml").expect(0, &["1 warning", phrase]);
    }
}

#[test]
fn two_shapes_are_compared_on_one_grid_however_they_are_placed() {
    let folder = Folder::with(&[("a.xml", &ball("a", 0.0)), ("b/a.xml", &ball("a", 0.1))]);
    for options in ["", "--locate 0", "--locate ,,,2 --size 41,9,9"] {
        folder.run(&format!("diff a.xml b/a.xml {options}")).expect(1, &["points differ"]);
        folder.run(&format!("diff a.xml a.xml {options}")).expect(0, &["0 points differ"]);
    }
    folder.run("convert a.xml a.pa --size 5,5,5 --spacing 1").expect(0, &["only a corner"]);
    folder.run("info a.pa --part x").expect(0, &["are not used"]);
    folder.run("check a.xml -D r=1").expect(0, &["have no effect in this format"]);
}
