//! Tests of the Mantid tags that move or combine shapes, and of the warnings for those passed over.

use crate::support::Folder;

/// A bar of 20 × 2 × 2 mm along x, centred on the origin.
const BAR: &str =
    "<cuboid id='bar'><width val='0.02'/><height val='0.002'/><depth val='0.002'/></cuboid>";

/// A ball with a radius of 1 mm at x = 10 mm.
const BALL: &str = "<sphere id='ball'><centre x='0.01'/><radius val='0.001'/></sphere>";

/// A quarter turn about z, which takes +x to +y.
const GONIOMETER: &str =
    "<goniometer a11='0' a12='-1' a13='0' a21='1' a22='0' a23='0' a31='0' a32='0' a33='1'/>";

/// Checks which points the file `s.xml` holds. `options` are added to the command.
#[track_caller]
fn assert_holds(folder: &Folder, options: &str, inside: &[[f64; 3]], outside: &[[f64; 3]]) {
    let words: Vec<&str> = ["s.xml"].into_iter().chain(options.split_whitespace()).collect();
    let points = [inside, outside].concat();
    for (index, line) in folder.probe(&words, &points).iter().enumerate() {
        assert_eq!(line != "- -", index < inside.len(), "at {:?}", points[index]);
    }
}

fn file(text: &str) -> Folder {
    Folder::with(&[("s.xml", text)])
}

/// Returns an instrument whose type `all` is combined from `content`, and which also has `others`.
fn combined(content: &str, others: &str) -> Folder {
    file(&format!(
        "<instrument>{others}<type name='bar'>{BAR}</type><type name='ball'>{BALL}</type>\
        <type name='all'><combine-components-into-one-shape/>{content}</type></instrument>"
    ))
}

#[track_caller]
fn assert_no_warning(folder: &Folder, command: &str) {
    let run = folder.run(command).expect(0, &[]);
    assert!(!run.out.contains("warning") && !run.err.contains("warning"), "{}{}", run.out, run.err);
}

#[test]
fn the_goniometer_turns_a_shape_after_rotate_all() {
    let folder = file(&format!("<type name='a'>{BAR}{GONIOMETER}</type>"));
    folder.run("trace s.xml --from -100,0,0 --dir 1,0,0").expect(0, &["\t99\t101"]);
    assert_no_warning(&folder, "check s.xml");
    assert_holds(
        &file(&format!("{BALL}{GONIOMETER}")),
        "",
        &[[0.0, 10.0, 0.0]],
        &[[0.0, -10.0, 0.0]],
    );
    let both = file(&format!("{GONIOMETER}{BALL}<rotate-all y='90'/>"));
    assert_holds(&both, "", &[[0.0, 0.0, -10.0]], &[[0.0, 10.0, 0.0]]);
    let record = GONIOMETER.replace("<", "<applied-");
    assert_holds(&file(&format!("{BALL}{record}")), "", &[[10.0, 0.0, 0.0]], &[]);
}

#[test]
fn a_rounded_goniometer_matrix_keeps_a_ball_round() {
    let matrix = "<goniometer a11='0.707' a12='-0.707' a13='0' a21='0.707' a22='0.707' a23='0' \
        a31='0' a32='0' a33='1'/>";
    let folder = file(&format!("<sphere id='a'><radius val='1'/></sphere>{matrix}"));
    assert_holds(&folder, "", &[[999.999, 0.0, 0.0]], &[[1000.001, 0.0, 0.0]]);
}

#[test]
fn a_cylinder_turns_about_its_base_and_a_slice_about_the_origin_with_a_warning() {
    let cylinder = "<cylinder id='a'><centre-of-bottom-base x='0.1'/><axis z='1'/>\
        <radius val='0.001'/><height val='0.02'/><rotate x='90'/></cylinder>";
    let ends = [[100.0, -1.0, 0.0], [100.0, -19.0, 0.0]];
    assert_holds(&file(cylinder), "", &ends, &[[100.0, 9.0, 10.0]]);
    file(cylinder).run("check s.xml").expect(0, &["Mantid may turn it about its middle"]);
    let slice = "<slice-of-cylinder-ring id='a'><inner-radius val='0.009'/><arc val='20'/>\
        <outer-radius val='0.011'/><depth val='0.002'/><rotate z='90'/></slice-of-cylinder-ring>";
    assert_holds(&file(slice), "", &[[0.0, 0.0, 1.0]], &[[-10.0, 10.0, 1.0]]);
    file(slice).run("check s.xml").expect(0, &["the centre of its ring"]);
}

#[test]
fn a_torus_is_read() {
    let torus = "<torus id='a'><centre y='0.1'/><axis x='1'/><radius-tube val='0.002'/>\
        <radius-from-centre-to-tube val='0.01'/></torus>";
    let inside = [[1.9, 110.0, 0.0], [0.0, 100.0, -11.9]];
    assert_holds(&file(torus), "", &inside, &[[0.0, 100.0, 0.0], [1.5, 111.5, 0.0]]);
}

#[test]
fn components_are_combined_into_one_shape() {
    let folder = combined(
        "<component type='bar'><location name='a'/><location name='b' y='0.03' rot='90'/>\
        </component><algebra val='a : b'/>",
        "",
    );
    let inside = [[9.0, 0.0, 0.0], [0.0, 39.0, 0.0]];
    assert_holds(&folder, "--part all", &inside, &[[9.0, 30.0, 0.0], [0.0, 15.0, 0.0]]);
    assert_no_warning(&folder, "check s.xml --part all");
    folder.run("check s.xml").expect(0, &["`bar` is shown in its own frame"]);
}

#[test]
fn each_form_of_location_places_a_component() {
    let radians = "<defaults><angle unit='radian'/></defaults>";
    for (location, defaults, centre) in [
        ("<location name='a' r='0.1' t='90' p='90'/>", "", [10.0, 100.0, 0.0]),
        ("<location name='a' rot='90' axis-y='1' axis-z='0'/>", "", [0.0, 0.0, -10.0]),
        ("<location name='a' rot='180' axis-x='1'/>", "", [0.0, 0.0, 10.0]),
        ("<location name='a' rot='1.5708'/>", radians, [0.0, 10.0, 0.0]),
        ("<location name='a' rot='90'><trans x='0.1'/></location>", "", [0.0, 110.0, 0.0]),
        (
            "<location name='a' rot='90'><rot val='90' axis-y='1' axis-z='0'><trans x='0.1'/>\
            </rot></location>",
            "",
            [0.0, 0.0, -110.0],
        ),
    ] {
        let content = format!("<component type='ball'>{location}</component><algebra val='a'/>");
        assert_holds(&combined(&content, defaults), "--part all", &[centre], &[[10.0, 0.0, 0.0]]);
    }
}

#[test]
fn nested_types_apply_from_the_inside_and_the_whole_shape_moves_last() {
    let folder = combined(
        "<component type='arm'><location name='a' rot='90'/></component><algebra val='a'/>\
        <translate-rotate-combined-shape-to z='0.005' rot='90'/>",
        "<type name='arm'><component type='ball'><location x='0.1'/></component></type>",
    );
    assert_holds(&folder, "--part all", &[[-110.0, 0.0, 5.0]], &[[0.0, 110.0, 0.0]]);
}

#[test]
fn locations_are_expanded_and_facing_is_named() {
    let folder = combined(
        "<component type='ball'><locations name='n' n-elements='3' y='0' y-end='0.1'/>\
        <location name='f' z='0.1'><facing x='1'/></location></component>\
        <algebra val='n0 : n1 : n2 : f'/>",
        "",
    );
    let inside = [[10.0, 0.0, 0.0], [10.0, 50.0, 0.0], [10.0, 100.0, 0.0], [10.0, 0.0, 100.0]];
    assert_holds(&folder, "--part all", &inside, &[[10.0, 25.0, 0.0]]);
    folder.run("check s.xml --part all").expect(0, &["does not expand", "`<facing>` is ignored"]);
}

#[test]
fn a_faulty_component_is_an_error_only_for_its_own_shape() {
    let content = "<component type='arm'><location name='a'/></component><algebra val='a'/>";
    for (arm, phrase) in [
        ("<component type='arm'><location/></component>", "holds itself"),
        ("<component type='baal'><location/></component>", "did you mean `ball`"),
        ("<component type='ball'><location/><location/></component>", "only one `<location>`"),
        ("", "exactly one primitive"),
    ] {
        let folder = combined(content, &format!("<type name='arm'>{arm}</type>"));
        folder.run("check s.xml --part all").expect(1, &[phrase]);
        assert_no_warning(&folder, "check s.xml");
    }
}

#[test]
fn an_environment_has_a_part_for_each_container_sample_and_component() {
    let folder = file(&format!(
        "<environmentspec><components><containers><container id='can'><geometry>{BAR}</geometry>\
        <samplegeometry>{BALL}</samplegeometry></container></containers>\
        <component id='shield'><geometry>{BAR}</geometry></component>\
        <component id='shield'><geometry>{BALL}</geometry></component></components></environmentspec>"
    ));
    let info = folder.run("info s.xml --json").expect(0, &[]).json();
    assert_eq!(info["parts"], serde_json::json!(["can", "can-sample", "shield", "shield-2"]));
    assert_holds(&folder, "--part can-sample", &[[10.5, 0.0, 0.0]], &[[0.0; 3]]);
}

#[test]
fn a_mesh_is_scaled_and_turned_and_then_moved() {
    let corners = ["0 0 0", "1 0 0", "0 1 0", "0 0 1"];
    let facets = [[0, 2, 1], [0, 1, 3], [0, 3, 2], [1, 2, 3]].map(|facet| {
        let vertices = facet.map(|index| format!("vertex {}\n", corners[index])).concat();
        format!("facet normal 0 0 0\nouter loop\n{vertices}endloop\nendfacet\n")
    });
    let folder = file(
        "<environmentspec><container id='can'><stlfile filename='t.stl' scale='cm'>\
        <translation vector='5, 0, 0'/><rotation zdegrees='90'/></stlfile>\
        <samplestlfile filename='t.stl' scale='mm'/></container>\
        <component id='lid'><stlfile filename='lost.stl' scale='m'/></component></environmentspec>",
    );
    folder.write("t.stl", format!("solid t\n{}endsolid t\n", facets.concat()));
    assert_holds(&folder, "", &[[48.0, 2.0, 2.0]], &[[52.0, 2.0, 2.0]]);
    assert_holds(&folder, "--part can-sample", &[[0.2; 3]], &[[0.4; 3]]);
    folder.run("check s.xml --part lid").expect(1, &["cannot find the file `lost.stl`"]);
    file("<environmentspec><fullspecification filename='a.3mf'/></environmentspec>")
        .run("check s.xml")
        .expect(1, &["3MF"]);
}

#[test]
fn text_after_a_number_is_ignored_with_a_warning() {
    for written in ["0.02.0", "2e-2m", "+.02e", "0.02,5", "0.02 é"] {
        let folder = file(&BALL.replace("0.01", written));
        assert_holds(&folder, "", &[[20.0, 0.0, 0.0]], &[[0.0; 3]]);
        folder.run("check s.xml").expect(0, &["1 warning", "is read as 0.02,"]);
    }
    for written in ["0x10", "-", ".", "e5", "nan"] {
        file(&BALL.replace("0.01", written)).run("check s.xml").expect(1, &["is not a number"]);
    }
}

#[test]
fn what_is_passed_over_or_differs_from_mantid_is_named() {
    let in_ball = |inner: &str| BALL.replace("</sphere>", &format!("{inner}</sphere>"));
    let cone = "<cone id='a'><tip-point/><axis z='1'/><angle val='9'/><height val='1'/></cone>";
    let skewed = "<cuboid id='a'><left-front-bottom-point/><left-front-top-point z='1' x='1'/>\
        <left-back-bottom-point y='1'/><right-front-bottom-point x='1'/></cuboid>";
    let wide = "<slice-of-cylinder-ring id='a'><inner-radius val='1'/><outer-radius val='2'/>\
        <depth val='1'/><arc val='270'/></slice-of-cylinder-ring>";
    for (text, phrase) in [
        (in_ball("<translate x='1'/>"), "`<translate>` is ignored"),
        (in_ball("<centre y='1'/>"), "only the first one counts"),
        (in_ball("<rotate val='90'/>"), "no attribute `val`"),
        (BALL.replace("x=", "r='1' x="), "`x` is ignored"),
        (BALL.replace("val=", "units='mm' val="), "no attribute `units`"),
        (format!("{BALL}<rotate z='90'/>"), "use <rotate-all>"),
        (format!("{BALL}<spere id='b'/>"), "did you mean `sphere`"),
        (format!("{BALL}<component type='b'/>"), "has no `<combine-components"),
        (format!("<type name='a'>{BALL}</type>{GONIOMETER}"), "outside the `<type>`"),
        (format!("{BALL}{}", GONIOMETER.replace("'-1'", "'-2'")), "is not a rotation"),
        (format!("{BALL}{}", BAR.replace(" id='bar'", "")), "has no `id`"),
        (format!("{BALL}{BAR}<algebra val='bal : bar'/>"), "should `bal` be `ball`"),
        (format!("{cone}{GONIOMETER}"), "Mantid does not turn"),
        (cone.replace("val='1'", "val='-1'"), "the height is below 0"),
        (skewed.to_owned(), "not at right angles"),
        (wide.to_owned(), "above 180 degrees"),
    ] {
        file(&text).run("check s.xml").expect(0, &["warning", phrase]);
        let hidden = file(&format!("<a><type name='shown'>{BAR}</type></a><b name='b'>{text}</b>"));
        assert_no_warning(&hidden, "check s.xml");
    }
}

#[test]
fn the_algebra_may_call_the_only_primitive_by_another_name() {
    let folder = file(&format!("{BALL}<algebra val='shape'/>"));
    assert_holds(&folder, "", &[[10.0, 0.0, 0.0]], &[[0.0; 3]]);
    assert_no_warning(&folder, "check s.xml");
}

#[test]
fn a_fault_in_the_first_type_does_not_stop_the_file() {
    let folder =
        file(&format!("<type name='a'><sphere id='s'/></type><type name='b'>{BALL}</type>"));
    folder.run("check s.xml").expect(0, &["needs a `<radius>`", "showing `b`"]);
    folder.run("check s.xml --part a").expect(1, &["needs a `<radius>`"]);
}
