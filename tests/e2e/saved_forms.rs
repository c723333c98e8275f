//! A file gives the same array whatever encoding, line ends and blanks it was saved with.

use crate::support::{Folder, drawing};

const CLEAN: &str = "; note\npa_define(6, 3, 1, planar)\n# local w = -1\n\
                     locate(3) {\n  e(1) { box(-2, 0, $(w), 0) } ; left\n}\n";
/// The array that the files of these tests give.
const DRAWN: [&str; 3] = ["......", "......", ".11..."];

fn utf16(text: &str, to_bytes: fn(u16) -> [u8; 2]) -> Vec<u8> {
    text.encode_utf16().flat_map(to_bytes).collect()
}

/// Returns the text as different editors would save it. For the encodings that are not Unicode, the
/// word `note` in a comment is replaced by characters of that encoding.
fn forms(text: &str) -> Vec<Vec<u8>> {
    let with_bom = format!("\u{FEFF}{text}");
    let comment = |page: &'static encoding_rs::Encoding, words: &str| {
        page.encode(&text.replace("note", words)).0.to_vec()
    };
    vec![
        with_bom.clone().into(),
        utf16(&with_bom, u16::to_le_bytes),
        utf16(&with_bom, u16::to_be_bytes),
        comment(encoding_rs::WINDOWS_1252, "5 µm, 90°"),
        // The second bytes of these characters are a backslash and the two braces.
        comment(encoding_rs::SHIFT_JIS, "表ボマ"),
        comment(encoding_rs::GBK, "电极"),
        comment(encoding_rs::BIG5, "功"),
        comment(encoding_rs::EUC_KR, "전극"),
        text.replace('\n', "\r\n").into(),
        text.replace('\n', "\r").into(),
        text.replace(' ', "\t").into(),
        text.replace(' ', "\u{A0}").into(),
        text.replace('-', "\u{2212}").into(),
        format!("{}\u{1A}", text.trim_end()).into(),
    ]
}

/// Saves the bytes under `name`, and checks that the file converts to [`DRAWN`].
#[track_caller]
fn assert_drawn(folder: &Folder, name: &str, bytes: &[u8]) {
    folder.write(name, bytes);
    let run = folder.run_words(&["convert", name, "out.pa"]);
    assert_eq!(run.status, 0, "{}{}", String::from_utf8_lossy(bytes), run.err);
    assert_eq!(drawing(&folder.array("out.pa"), 0), DRAWN, "{}", String::from_utf8_lossy(bytes));
}

#[test]
fn a_geometry_in_any_dialect() {
    let folder = Folder::with(&[]);
    for text in [
        CLEAN.to_owned(),
        CLEAN.replace("# local w = -1", "").replace("$(w)", "-1"),
        CLEAN.replace("# ", "").replace("$(w)", "w"),
    ] {
        for bytes in forms(&text) {
            assert_drawn(&folder, "LENS 2.GEM", &bytes);
        }
        let pasted = text.replace('-', "\u{2013}").replace(' ', "\u{A0}");
        assert_drawn(&folder, "a.gem", &encoding_rs::WINDOWS_1252.encode(&pasted).0);
        assert_drawn(&folder, "a.gem", &utf16(&text, u16::to_le_bytes));
    }
}

#[test]
fn an_array_as_text() {
    let text = "# note\nbegin_potential_array\nbegin_header\nmode -1\nnx 6\nny 3\nend_header\n\
                begin_points\n1 0 0 1 1\n2 0 0 1 1\nend_points\nend_potential_array\n";
    for bytes in forms(text) {
        assert_drawn(&Folder::with(&[]), "A.PATXT", &bytes);
    }
}

#[test]
fn includes_and_numbers_as_they_are_typed() {
    let folder = Folder::with(&[("My Parts/Left Bar.GEM", "e(+1) { box(1., .0, 2000E-3, 0) }")]);
    for include in [
        r"include(my parts\left bar)",
        r#"INCLUDE("My Parts\\left bar.gem")"#,
        r"local a = 1 include 'my parts/LEFT BAR'",
    ] {
        assert_drawn(&folder, "a.gem", format!("pa_define(6,3,1,p)\n{include}").as_bytes());
    }
}

#[test]
fn the_error_for_ambiguous_text_names_its_cause() {
    let folder = Folder::with(&[]);
    for (bytes, cause) in [
        ("box(1，2)".as_bytes(), "U+FF0C is a full-width character"),
        ("box(1, 2°)".as_bytes(), "U+00B0 is not ASCII"),
        ("include(“ring”)".as_bytes(), "typeset quote"),
        (b"box(1O)", "must be a number, not `1O`"),
        (b"box()\n\0", "line 2 holds a zero byte"),
        (b"\xFF\xFE\0\0b\0\0\0", "UTF-32"),
    ] {
        folder.write("a.gem", bytes);
        folder.run("check a.gem").expect(1, &["a.gem", cause]);
    }
}

#[test]
fn geant3_dfise_and_set_files_in_any_form() {
    let list = crate::geant3::calls("GSVOLU V BOX 2 3 1 1 1; GSPOS V 1 HALL -2 0 0 0 ONLY")
        .replace("---- ", "");
    let device = crate::dfise::fixture("plate.grd").replace("4 8 0 -5", "# note\n4 8 0 -5");
    let set =
        "@9900\n@50,1, :9,'V'#60,1,2,3\n@302,2#317,-2,-1,-1\n@100,3, :9,'V'#101,!1,!2\n@9999,5\n";
    for (name, text, point, expected) in [
        ("A.DAT", format!("# note\n{list}"), [-15.0, 0.0, 0.0], "V"),
        ("A.GRD", device, [0.006, 0.005, 0.0], "house"),
        ("A.SET", set.to_owned(), [-15.0, 0.0, 0.0], "V"),
    ] {
        for bytes in forms(&text) {
            let folder = Folder::with(&[]);
            // The hyphen in the format's name `DF-ISE` is not a minus sign, so it is put back.
            let mended =
                String::from_utf8(bytes.clone()).map(|text| text.replace("DF\u{2212}", "DF-"));
            folder.write(name, mended.map_or(bytes, String::into_bytes));
            folder.assert_names(name, &[(point, expected)]);
        }
    }
}
