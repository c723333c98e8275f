//! A warning is true, and is said once. What could go wrong in silence gets one.

use crate::support::Folder;

/// Returns the code of each diagnostic that `check` gives.
fn codes(text: &str) -> Vec<String> {
    let report = Folder::with(&[("a.gem", text)]).run("check a.gem --json").expect(0, &[]).json();
    let diagnostics = report["files"][0]["diagnostics"].as_array().unwrap();
    diagnostics.iter().map(|one| one["code"].as_str().unwrap().to_owned()).collect()
}

/// Returns GDML for a world of air that holds a copper box at each of these heights.
pub fn plates(thickness: f64, heights: &[f64]) -> String {
    let placed = |z: &f64| {
        format!(r#"<physvol><volumeref ref="plate"/><position name="at{z}" z="{z}"/></physvol>"#)
    };
    let placements: String = heights.iter().map(placed).collect();
    format!(
        r#"<gdml><solids><box name="room" x="99" y="99" z="99"/><box name="slab" x="10" y="10" z="{thickness}"/></solids>
        <structure><volume name="plate"><materialref ref="G4_Cu"/><solidref ref="slab"/></volume>
        <volume name="room"><materialref ref="G4_AIR"/><solidref ref="room"/>{placements}</volume></structure>
        <setup name="Default" version="1"><world ref="room"/></setup></gdml>"#
    )
}

#[test]
fn many_warnings_of_one_kind_fold_into_one_and_json_keeps_them_all() {
    let fills: String = (0..600).map(|x| format!("box({x},50,{x},60)\n")).collect();
    let text = format!("pa_define(9,9,1,p,n)\n{fills}");
    let folder = Folder::with(&[("a.gem", &text)]);
    for command in ["check a.gem", "convert a.gem a.pa"] {
        let output = folder.run(command).expect(0, &["599 more warnings of this kind", "a.gem:3"]);
        assert_eq!(output.err.matches("warning:").count(), 1, "{}", output.err);
    }
    assert_eq!(codes(&text), ["fill-outside-array"; 600]);
}

#[test]
fn all_gaps_in_the_numbers_are_one_warning() {
    let text = "pa_define(20,3,1,p,n) e(1){box(0,0,0,1)} e(3){box(3,0,3,1)} e(7){box(6,0,6,1)}";
    let output = Folder::with(&[("a.gem", text)])
        .run("convert a.gem a.pa#")
        .expect(0, &["4 electrode numbers are missing: 2, 4 to 6"]);
    assert_eq!(output.err.matches("warning:").count(), 1);
}

#[test]
fn a_fill_beyond_a_mirror_plane_is_warned_of_only_if_the_stored_side_differs() {
    let with =
        |other: &str| codes(&format!("pa_define(15,15,9,p,xyz) e(1){{sphere(7,6,4,3)}} {other}"));
    for same in ["e(1){sphere(-7,6,4,3)}", "e(1){sphere(-7,-6,-4,3)}", "e(1){sphere(7,-6,4,2)}"] {
        assert_eq!(with(same), [""; 0], "{same}");
    }
    for different in ["e(2){sphere(-7,6,4,3)}", "e(1){sphere(-7,6,4,4)}", "n(0){sphere(7,-6,4,1)}"]
    {
        assert_eq!(with(different), ["fill-replaced-by-mirror"], "{different}");
    }
    assert_eq!(with("e(1){sphere(-70,6,4,3)}"), ["fill-outside-array"]);
    assert_eq!(
        codes("pa_define(15,15,1,p,y) e(1){circle(7,6,3) circle(-7,6,3)}"),
        ["fill-outside-array"]
    );
}

#[test]
fn metal_that_a_cut_leaves_on_the_axis_is_warned_of() {
    let can = |array: &str, cut: &str, rest: &str| {
        codes(&format!(
            "pa_define({array}) e(1){{fill{{within{{box(0,0,20,9)}} notin{{{cut}}}}}}} {rest}"
        ))
    };
    for array in [
        "21,10,1,c,y,surface=auto",
        "21,10,1,c,y,surface=fractional",
        "21,10,1,p,y,surface=auto",
        "21,10,9,p,y,surface=auto",
    ] {
        assert_eq!(can(array, "box(2,0,18,7)", ""), ["metal-left-on-axis"], "{array}");
        assert_eq!(can(array, "box(2,-1,18,7)", ""), [""; 0], "{array}");
        assert_eq!(can(array, "box(2,0,18,7)", "n(0){box(3,-1,17,1)}"), [""; 0], "{array}");
    }
    // With `surface=none`, the cut reaches half a cell further, and takes the axis with it.
    assert_eq!(can("21,10,1,c,y", "box(2,0,18,7)", ""), [""; 0]);
    // A wire that is written as one is meant.
    assert_eq!(can("21,10,1,c,y", "box(2,-1,18,7)", "e(1){box(0,0,20,0)}"), [""; 0]);
}

#[test]
fn shapes_that_do_not_meet_are_not_said_to_lie_outside_the_array() {
    let text = "pa_define(20,9,1,p,n) fill{within{box(1,1,3,3) box(8,1,9,3)}}";
    assert_eq!(codes(text), ["fill-shapes-apart"]);
}

/// Twelve strips in three groups. In each group, the last strip covers the others on a 1 mm grid.
const STRIPS: &str = "# for k = 0, 11 do
    e($(k + 1)) { corner_box($(4 + 6 * math.floor(k / 4) + 0.1 * (k % 4)), 0, 0.02, 5) }
    # end
";

#[test]
fn a_fitted_grid_that_loses_electrodes_gets_one_warning_with_a_spacing_that_keeps_them() {
    assert_eq!(codes(STRIPS), ["grid-too-coarse"]);
    let folder = Folder::with(&[("a.gem", STRIPS)]);
    for command in ["info a.gem", "convert a.gem a.vti", "convert a.gem a.pa# --spacing 1"] {
        let output = folder.run(command).expect(0, &["9 of the 12 electrodes", "--spacing 0.05"]);
        assert_eq!(output.err.matches("warning:").count(), 1, "{}", output.err);
    }
    let finer = folder.run("info a.gem --spacing 0.05 --json").expect(0, &[]);
    // The strips are 0.1 mm apart, so cells of that size would keep them but make them touch.
    assert!(
        !folder.run("convert a.gem a.pa# --spacing 0.05").expect(0, &[]).err.contains("warning")
    );
    assert_eq!(finer.json()["electrodes"].as_array().unwrap().len(), 12);
}

#[test]
fn a_volume_that_gets_no_point_is_named_in_every_format_of_points() {
    let folder = Folder::with(&[
        ("thin.gdml", &plates(0.1, &[-4.5, 4.5])),
        ("thick.gdml", &plates(2.0, &[4.5])),
    ]);
    for name in ["a.vti", "a.npz", "a.pa"] {
        folder
            .run(&format!("convert thin.gdml {name} --spacing 1"))
            .expect(0, &["the volume `plate` has no point", "0.1 mm thick"]);
    }
    assert!(
        !folder.run("convert thick.gdml a.vti --spacing 1").expect(0, &[]).err.contains("no point")
    );
    // The user has left the plates out on purpose.
    let elsewhere = folder.run("convert thin.gdml a.vti --spacing 1 --bounds 20,20,20,25,25,25");
    assert!(!elsewhere.expect(0, &[]).err.contains("no point"));
}

#[test]
fn adding_volumes_to_an_array_file_warns_of_its_origin_and_of_a_cut() {
    let folder =
        Folder::with(&[("a.gdml", &plates(2.0, &[0.0])), ("blank.gem", "pa_define(21,21,21)")]);
    folder.run("convert blank.gem base.pa").expect(0, &[]);
    let add = |more: &str| {
        folder.run(&format!("convert a.gdml b.pa --into base.pa --electrode plate=1 {more}"))
    };
    add("").expect(0, &["stores no origin", "cut off"]);
    assert!(!add("--locate 18,10,10").expect(0, &["cut off"]).err.contains("origin"));
    assert_eq!(add("--locate 10,10,10").expect(0, &[]).err, "");
}

#[test]
fn diff_says_if_only_one_side_has_a_surface() {
    let ring = |radius: f64| format!("pa_define(9,9,1,c,surface=fractional) box(2,{radius},6,7)");
    let folder = Folder::with(&[("a.gem", &ring(3.0)), ("b.gem", &ring(2.5))]);
    folder.run("convert a.gem a.pa#").expect(0, &[]);
    folder.run("convert b.gem b.pa#").expect(0, &[]);
    folder.run("diff a.pa# b.pa#").expect(0, &["0 points differ", "only the second file"]);
    // The surface crosses one link below each of the five points from x = 2 to 6.
    folder.run("diff a.pa# b.pa# --surfaces").expect(1, &["differ at 5 links"]);
    assert_eq!(folder.run("diff b.pa# b.gem --surfaces").expect(0, &[]).err, "");
}

#[test]
fn diff_overlooks_only_the_17th_digit_unless_it_has_a_tolerance() {
    let space = |volts: &str| format!("pa_define(3,3,1,p,n) n({volts}){{box(0,0,2,2)}}");
    let folder = Folder::with(&[
        ("all.gem", &space("1.0002857142857142")),
        ("sixteen.gem", &space("1.000285714285714")),
        ("fifteen.gem", &space("1.00028571428571")),
        ("three.gem", &space("1.00")),
    ]);
    folder.run("diff all.gem sixteen.gem").expect(0, &[]);
    folder.run("diff all.gem fifteen.gem").expect(1, &["9 points differ"]);
    folder.run("diff all.gem three.gem --tolerance 0.0003").expect(0, &[]);
    folder.run("diff all.gem three.gem --tolerance 0.0002").expect(1, &[]);
    folder.run("diff all.gem three.gem --tolerance=-1").expect(2, &["not negative"]);
}

#[test]
fn a_coarse_grid_does_not_hide_the_mistakes_that_a_fine_one_has_too() {
    let text = format!("{STRIPS} e(14){{box(30,0,34,5)}} e(15){{box(33,0,38,5)}}");
    Folder::with(&[("a.gem", &text)])
        .run("convert a.gem a.pa# --spacing 1")
        .expect(0, &["9 of the 14 electrodes", "potential 15 meets potential 14", "missing"]);
}

#[test]
fn a_cut_beyond_the_mirror_plane_of_a_base_array_is_warned_of() {
    let folder = Folder::with(&[
        ("base.gem", "pa_define(11,11,1,p,y) box(2,2,8,8)"),
        ("cut.gem", "n(0){box(4,-6,6,-4)}"),
    ]);
    folder.run("convert base.gem base.pa").expect(0, &[]);
    folder.run("convert cut.gem a.pa --into base.pa").expect(0, &["writes no point"]);
}

#[test]
fn the_blocked_hole_of_a_thin_plate_is_warned_of() {
    let plate = |hole: &str| {
        codes(&format!(
            "pa_define(21,11,1,c,y,surface=auto) fill{{within{{box(5,0,7,9)}} notin{{{hole}}}}}"
        ))
    };
    assert_eq!(plate("box(0,0,20,4)"), ["metal-left-on-axis"]);
    assert_eq!(plate("box(0,-4,20,4)"), [""; 0]);
}

#[test]
fn a_misspelt_gdml_definition_that_is_used_is_an_error() {
    let sound = plates(2.0, &[0.0]);
    let constant = sound
        .replace(r#"z="2""#, r#"z="L""#)
        .replace("<solids>", r#"<define><constnt name="L" value="2"/></define><solids>"#);
    let material = sound
        .replace("G4_Cu", "Vac")
        .replace("<solids>", r#"<materials><materal name="Vac" state="gas"/></materials><solids>"#);
    for (text, tag) in [(constant, "constnt"), (material, "materal")] {
        Folder::with(&[("a.gdml", &text)]).run("check a.gdml").expect(1, &[tag]);
    }
}
