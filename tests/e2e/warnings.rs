//! Tests of the warnings that geomf gives and SIMION does not.

use crate::support::Folder;

/// Runs `check` on a file whose line 2 starts with `body`. Returns one field of each diagnostic.
fn diagnostic_fields(body: &str, field: impl Fn(&serde_json::Value) -> String) -> Vec<String> {
    let text = format!("pa_define(11,11,1,p,surface=fractional)\n{body}");
    let folder = Folder::with(&[("a.gem", &text)]);
    let report = folder.run("check a.gem --json").expect(0, &[]).json();
    report["files"][0]["diagnostics"].as_array().unwrap().iter().map(field).collect()
}

/// Returns each warning as `line: message`.
fn warnings(body: &str) -> Vec<String> {
    diagnostic_fields(body, |one| format!("{}: {}", one["line"], one["message"].as_str().unwrap()))
}

#[test]
fn each_warning_gives_its_line_and_its_cause() {
    for (body, expected) in [
        ("box(4.2,0,4.8,9)", "2: this fill writes no point: it is thinner than a cell"),
        (
            "fill { circle(5,5,2.6) notin { circle(5,5,2.5) } }",
            "2: this fill writes no point: it is thinner than a cell",
        ),
        ("\nbox(20,0,30,9)", "3: this fill writes no point: it lies outside the array"),
        (
            "fill { circle(5,5,2) notin { circle(5,5,3) } }",
            "2: this fill writes no point: nothing of it is left",
        ),
        ("e(1){box(2,2,3,3)}\ne(1){box(0,0,5,5)}", "2: this fill is wholly overwritten"),
        (
            "e(1){box(0,0,4,4)}\ne(2){box(0,5,4,8)}",
            "3: this fill touches an electrode of another potential",
        ),
        ("e(1){box(0,0,1,1)}\ne(3){box(5,5,6,6)}", "3: electrode 2 is missing before electrode 3"),
        ("e(1){box(0,0,1,1)}\ne(1.5){box(5,5,6,6)}", "3: 1.5 is not an electrode number"),
        ("locate(0,0,0,90){box()}", "2: this scales by 90, which looks like an angle"),
        ("locate(,,,,,,,90){box()}", "2: this stretches one axis by 90"),
        ("locate(,,,,,1.5708){box()}", "2: this turns by 1.5708 degrees, which looks like radians"),
    ] {
        let found = warnings(body);
        assert!(matches!(&found[..], [only] if only.starts_with(expected)), "{body}: {found:?}");
    }
}

#[test]
fn each_cause_of_a_fill_without_points_has_its_own_code() {
    for (body, expected) in [
        ("box(20,0,30,9)", "fill-outside-array"),
        ("box(4.2,0,4.8,9)", "fill-thinner-than-cell"),
        ("fill { circle(5,5,2) notin { circle(5,5,3) } }", "fill-cut-away"),
        ("e(1){box(2,2,3,3)} e(1){box(0,0,5,5)}", "fill-overwritten"),
    ] {
        let codes = diagnostic_fields(body, |one| one["code"].as_str().unwrap().to_owned());
        assert_eq!(codes, [expected], "{body}");
    }
}

#[test]
fn correct_files_get_no_warning() {
    for body in [
        "e(1){box(0,0,4,4) box(4,0,6,4)} e(2){box(7,5,9,9)} n(0){box(2,2,3,3)}",
        "e(-250){box(0,0,1,1)} e(1000.5){box(5,5,6,6)}",
        "locate(10,0,0,-1,0,0,180){box()} locate(,,,10){box(0,0,0,0.1)}",
        // An ideal grid crosses the whole array, so it must touch the ring that holds it.
        "e(1){box(5,0,5,99)} e(2){box(5,7,8,8)}",
    ] {
        assert_eq!(warnings(body), [""; 0], "{body}");
    }
}

#[test]
fn electrode_numbers_matter_only_in_a_fast_adjust_array() {
    let folder =
        Folder::with(&[("a.gem", "pa_define(9,9) e(5){box(0,0,1,1)} e(0){box(50,0,60,1)}")]);
    folder
        .run("gem2pa a.gem a.pa#")
        .expect(0, &["electrodes 1 to 4 are missing", "outside the array"]);
    let plain_array = folder.run("convert a.gem a.pa").expect(0, &["outside the array"]);
    assert!(!plain_array.err.contains("missing"));
}
