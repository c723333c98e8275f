//! `geomf fmt`.

use geomf::{Geometry, InsertOptions, PotentialArray, format};
use proptest::prelude::*;
use proptest::sample::{Index, select};
use proptest::test_runner::{Config, RngSeed};

use crate::corpus::{reference, table};
use crate::support::Folder;

const UNTIDY: &str = "e(1){\nfill{within{box(0,0,2,2)}}  \n}\n";
const TIDY: &str = "e(1) {\n  fill { within { box(0, 0, 2, 2) } }\n}\n";

/// Checks examples, in which each line has the text before a `|` and the tidy text after it. The
/// spaces before the `|` do not count.
#[track_caller]
fn assert_examples(examples: &[&str]) {
    let mut failures = String::new();
    for example in examples {
        let rows = example.lines().filter_map(|row| row.split_once('|'));
        let (before, after): (Vec<_>, Vec<_>) =
            rows.map(|(old, new)| (old.trim_end(), new)).unzip();
        let expected = after.join("\n");
        for text in [before.join("\n"), expected.clone()] {
            let tidy = format(&text).unwrap_or_else(|error| error.message);
            if tidy != expected {
                failures += &format!("\n{text}\n--- became\n{tidy}\n--- and not\n{expected}\n");
            }
        }
    }
    assert!(failures.is_empty(), "{failures}");
}

#[test]
fn scopes_and_blocks_are_indented() {
    assert_examples(&[
        "
 locate ( 1 ,2,,,90 )   |locate(1, 2,,, 90)
\t{                     |{
; a rod                 |  ; a rod
e(1){fill{              |  e(1) { fill {
;    within{box(1)}     |;    within{box(1)}
within{circle(0,0,2)};a |    within { circle(0, 0, 2) } ;a
}}                      |  } }
 }                      |}",
        "
#for i=1,3 do           |# for i = 1, 3 do
#if i>1 then            |#   if i>1 then
e($( i )){              |    e($(i)) {
#else                   |#   else
n(0){                   |    n(0) {
#end                    |#   end
box(0,0,-$(i),1)        |      box(0, 0, -$(i), 1)
}                       |    }
#end                    |# end",
        "
local function f(a,b)   |local function f(a, b)
if a and                |  if a and
   b then               |     b then
e(a){box(0 -5,a -5,b)}  |    e(a) { box(0 -5, a -5, b) }
else                    |  else
return {                |    return {
a=1,                    |      a=1,
     bcd=2}             |      bcd=2}
end                     |  end
end                     |end",
    ]);
}

#[test]
fn columns_stay_aligned() {
    assert_examples(&[
        "
fill{                       |fill {
within{box(0,0, 9,1)}  ; a  |  within { box(0,0, 9,1) }  ; a
                       ; b  |                            ; b
notin{ box(0,0, 2,19)} ; c  |  notin  { box(0,0, 2,19) } ; c
}                           |}",
        "
e(1){               |e(1) {
box(10,20,30,-1.5)  |  box(10, 20, 30, -1.5)
box( 1,20, 3, 2.25) |  box( 1, 20,  3,  2.25)
}                   |}",
        "
e(1){box(1)     }  |e(1) { box(1)  }
e(2){box(10)    }  |e(2) { box(10) }",
        "
do                 |do
local a    =  1    |  local a    =  1
local bcd  = 20    |  local bcd  = 20
end                |end",
        "
e(1){polyline( 0, 0,  |e(1) { polyline( 0, 0,
              10, 5,  |                10, 5,
               3,15)} |                 3,15) }",
        "
e(1){             |e(1) {
polyline(         |  polyline(
         0, 0,    |     0, 0,
        10,15     |    10,15
)                 |  )
}                 |}",
        "
fill{within{box(1)}  |fill { within { box(1) }
     notin{box(2)}}  |       notin { box(2) } }",
        "
# local a = 1\t\t-- x      |# local a = 1       -- x
# local bcdefg = 2\t-- y   |# local bcdefg = 2  -- y",
    ]);
}

#[test]
fn blanks_that_may_carry_meaning_stay() {
    for text in [
        "include(my  parts/a ,b(1 ).gem)",
        "stl(a  b.stl,1,2)",
        "local a = 1\nbox((a) (a), 0 -5, 0 - 5)",
        "do\n  local s = [[a  \n      b]]\n    --[[ c  \n d ]]\nend",
        "# local s = [[a  \n#      b=1,2  \n# ]]\ne($(#s)) { box(1) }",
        "# function f()\n5\n# end\nbox(-$(f()), 0)",
        "box(\n# _put('1')\n0, 2)",
        "box(1)\r \nbox(2)\u{1A}",
        "box(1,\u{A0}2)",
    ] {
        assert_eq!(format(text).as_deref(), Ok(text));
    }
}

#[test]
fn files_are_formatted_in_place_and_a_broken_one_is_left_alone() {
    let broken = "e(1){\n fill{box(1) }\n";
    let folder = Folder::with(&[("a.gem", UNTIDY), ("bad.gem", broken), ("ok.gem", TIDY)]);
    folder.write("c.gdml", "<gdml/>");
    let run = folder.run("fmt --check a.gem ok.gem").expect(1, &[]);
    assert_eq!(run.out, "a.gem: would be formatted\n");
    assert_eq!(folder.read("a.gem"), UNTIDY.as_bytes());

    let phrases = ["bad.gem:1:5", "never closed", "`c.gdml` is not a GEM file", "none.gem"];
    folder.run("fmt bad.gem c.gdml none.gem a.gem").expect(1, &phrases);
    assert_eq!(folder.read("a.gem"), TIDY.as_bytes());
    assert_eq!(folder.read("bad.gem"), broken.as_bytes());
    folder.run("fmt --check a.gem ok.gem").expect(0, &[]);
}

#[test]
fn encodings_and_line_ends_are_kept() {
    let encodings: [fn(&str) -> Vec<u8>; 4] = [
        |text| format!("\u{FEFF}; µ\r{text}").into(),
        |text| format!("\u{FEFF}; µ\r\n{text}").encode_utf16().flat_map(u16::to_be_bytes).collect(),
        |text| [b"; \xB5\xA0\r\n", text.as_bytes(), b"\x1A"].concat(),
        // In Shift JIS, the second byte of a character can be that of `{` or `\`.
        |text| [b"; \x93\x64\x8B\xC9\x82\xCC\x95\x5C\x96\x7B\n", text.as_bytes()].concat(),
    ];
    let folder = Folder::with(&[]);
    for encode in encodings {
        folder.write("a.gem", encode(&UNTIDY.replacen('\n', "\r\n", 2)));
        folder.run("fmt a.gem").expect(0, &[]);
        assert_eq!(folder.read("a.gem"), encode(&TIDY.replacen('\n', "\r\n", 2)));
    }
}

#[test]
#[cfg(target_os = "linux")]
fn pipes_links_and_permissions_work() {
    let folder = Folder::with(&[("a.gem", UNTIDY)]);
    assert_eq!(folder.shell("geomf fmt - < a.gem").expect(0, &[]).out, TIDY);
    folder.shell("geomf fmt --check - < a.gem").expect(1, &["standard input"]);
    assert_eq!(folder.shell("echo 'e(1){' | geomf fmt -").expect(1, &[":1:5"]).out, "");

    let line = "chmod 640 a.gem; ln -s a.gem b.gem; geomf fmt b.gem; stat -c '%a %F' a.gem b.gem";
    folder.shell(line).expect(0, &["640 regular file", "symbolic link"]);
    assert_eq!(folder.read("a.gem"), TIDY.as_bytes());
    folder.shell("touch -d @7 a.gem; geomf fmt a.gem; test $(stat -c %Y a.gem) = 7").expect(0, &[]);
}

/// Valid files in each dialect. A `~` stands for any white space, and a `^` for any blanks.
const PATTERNS: [&str; 3] = [
    "^locate~(~1~,~1~)~{~e~(~1~)~{^; a\n^fill~{~within~{~box~(~0~,~0 ~4~,~3~)~}^; b\n\
     ^notin~{~circle(~2~,~,~1.5~)~}~}~}~}^",
    "^#^local a^=^1^;^b^=^2^; the gap\n^#^for i^=^1^,^2 do^\n^e(~$(^i^)~)~{~fill~{~within~{~\
     box(~-$(a)~,~$(i^*^b)~,~3~,~$(i^+^3)~)~}~}~}^\n^#^end^",
    "local a~,~t~=~1~,~{~2~,~3~}^-- a\nlocal function f(~x~)~return x~+~1 end\n\
     for i~=~1~,~2 do ~e(~i~)~{~polyline(~0 ^-1~,~a^-^1~,~f(~4~)~,~(a) ^(t[~i~])~)~}~end",
];

const FRAGMENTS: &str =
    "e(2)|include|(|)|{|}|,| |\t|\n|\r|;|#|$(|--|[[|]]|'|=|-|1|end|do|x|µ|\u{1A}";

/// Generates a valid file with random white space.
fn scattered_text() -> impl Strategy<Value = String> {
    const GAPS: [&str; 9] = ["", "", "", " ", " ", "   ", "\t", "\n", " \r\n  "];
    (select(&PATTERNS[..]), prop::collection::vec(0..63usize, 80)).prop_map(|(pattern, choices)| {
        let mut choices = choices.into_iter().cycle();
        let mut text = String::new();
        for character in pattern.chars() {
            match character {
                '~' => text += GAPS[choices.next().unwrap() % 9],
                '^' => text += GAPS[choices.next().unwrap() % 7],
                _ => text.push(character),
            }
        }
        text
    })
}

/// Generates a file in which a few characters were replaced by a fragment.
fn damaged_text() -> impl Strategy<Value = String> {
    let fragment = select(FRAGMENTS.split('|').collect::<Vec<_>>());
    (scattered_text(), any::<Index>(), 0..3usize, fragment).prop_map(|(mut text, at, cut, new)| {
        let start = at.index(text.len());
        text.replace_range(start..(start + cut).min(text.len()), new);
        text
    })
}

fn small_array(text: &str) -> Option<PotentialArray> {
    let geometry = Geometry::from_text("/no folder/test.gem", text).ok()?;
    let base = PotentialArray::planar([8, 8, 1]).unwrap();
    geometry.insert_into(&base, &InsertOptions::default()).ok()
}

fn without_blanks(bytes: &[u8]) -> Vec<u8> {
    bytes.iter().copied().filter(|byte| !b" \t".contains(byte)).collect()
}

/// Checks all that formatting promises about a text and its result.
fn assert_promises(text: &str, tidy: &str) {
    assert_eq!(without_blanks(text.as_bytes()), without_blanks(tidy.as_bytes()));
    assert_eq!(format(tidy).as_deref(), Ok(tidy));
    match (small_array(text), small_array(tidy)) {
        (Some(before), Some(after)) => assert_eq!(before.differing_points(&after), Some(0)),
        (before, after) => assert_eq!(before.is_some(), after.is_some(), "{tidy}"),
    }
}

proptest! {
    #![proptest_config(Config {
        rng_seed: RngSeed::Fixed(14),
        failure_persistence: None,
        ..Config::default()
    })]

    #[test]
    fn any_layout_of_a_valid_file_is_tidied_and_means_the_same(text in scattered_text()) {
        let tidy = format(&text).unwrap();
        prop_assert!(small_array(&text).is_some());
        prop_assert!(tidy.lines().all(|line| line == line.trim_end()));
        assert_promises(&text, &tidy);
    }

    #[test]
    fn a_damaged_file_is_refused_or_means_the_same(text in damaged_text()) {
        match format(&text) {
            Ok(tidy) => assert_promises(&text, &tidy),
            Err(error) => prop_assert!(text.get(error.range).is_some()),
        }
    }
}

#[test]
#[ignore = "needs the corpus"]
fn every_corpus_file_keeps_its_text_and_its_array() {
    /// The arrays of larger files take too long. Their listings are still compared.
    const MAX_BYTES_TO_BUILD: usize = 2000;
    let folder = Folder::with(&[]);
    let rows = table("corpus/gem/manifest.tsv");
    let corpus_path = |path: &str| reference("corpus/gem").join(path);
    for row in &rows {
        folder.write(&row["path"], std::fs::read(corpus_path(&row["path"])).unwrap());
    }
    let files: Vec<_> = rows.iter().filter(|row| row["dialect"] != "-").collect();
    assert!(files.len() > 110);
    for row in &files {
        folder.run_words(&["fmt", &row["path"]]).expect(0, &[]);
        folder.run_words(&["fmt", "--check", &row["path"]]).expect(0, &[]);
    }
    for row in files {
        let path = row["path"].as_str();
        let original = corpus_path(path);
        let bytes = std::fs::read(&original).unwrap();
        assert!(without_blanks(&bytes) == without_blanks(&folder.read(path)), "{path}");
        if row["expected"] != "compiles" {
            continue;
        }
        let original = original.to_str().unwrap();
        let listing = |path| folder.run_words(&["check", "--xref", path]).expect(0, &[]).out;
        assert!(listing(original) == listing(path), "{path}");
        let has_grid = String::from_utf8_lossy(&bytes).to_lowercase().contains("pa_define");
        if bytes.len() <= MAX_BYTES_TO_BUILD && has_grid {
            folder.run_words(&["diff", original, path]).expect(0, &[]);
        }
    }
}
