//! Property tests of the GEM compiler and of array files, on random inputs with a fixed seed.

use geomf::{Geometry, InsertOptions, PotentialArray};
use proptest::prelude::*;
use proptest::sample::{Index, select};
use proptest::test_runner::{Config, RngSeed};

use crate::support::Folder;

/// Fragments of GEM and Lua, and some awkward characters, separated by `|`. A fragment that is
/// listed more than once is picked more often.
const FRAGMENTS: &str = "pa_define|e|n|fill|rotate_edge_fill|within|notin|locate|box|sphere|polyline|cylinder3d|include|stl|\
    extrude_xy|shape|half_space|(|(|(|)|)|)|{|{|}|}|,|,| |\n|\r|;|#|$(|--|[[|]]|'|\"|\\|=|.|..|-|*|0|1|2.5|1e30|inf|mm|\
    local|function|end|for i=1,2 do|return|x|µ|−|\u{1A}";

/// Returns settings that try this many cases, which are the same on every run.
fn seeded(cases: u32) -> Config {
    Config { cases, rng_seed: RngSeed::Fixed(6), failure_persistence: None, ..Config::default() }
}

/// Generates text that is usually wrong: either a string of random fragments, or a valid file with
/// one fragment inserted at a random position.
fn malformed_text() -> impl Strategy<Value = String> {
    const VALID_FILE: &str =
        "# local r = 2\nlocate(1,2){e(1){fill{within{sphere(,,,$(r))} notin{box(0,0,1,1)}}}}";

    let fragment = || select(FRAGMENTS.split('|').collect::<Vec<_>>());
    let only_fragments = prop::collection::vec(fragment(), 0..30).prop_map(|list| list.concat());
    let damaged_file = (any::<Index>(), fragment()).prop_map(|(position, fragment)| {
        let mut text = VALID_FILE.to_owned();
        text.insert_str(position.index(text.len()), fragment);
        text
    });
    prop_oneof![only_fragments, damaged_file]
}

/// Generates a sphere as three values: whether it is an electrode, its potential in eighths of a
/// volt, and its x, y, z and radius.
fn sphere() -> impl Strategy<Value = (bool, i32, [u32; 4])> {
    (any::<bool>(), -4_000_000..4_000_000i32, [0..8u32, 0..8, 0..4, 1..4])
}

proptest! {
    #![proptest_config(seeded(3000))]

    #[test]
    fn any_text_compiles_or_is_refused_with_its_place(text in malformed_text()) {
        let base = PotentialArray::planar([5, 4, 3]).unwrap();
        let result = Geometry::from_text("no folder/a.gem", &text)
            .and_then(|geometry| geometry.insert_into(&base, &InsertOptions::default()));
        if let Err(error) = result {
            prop_assert!(error.to_string().contains("a.gem:"), "{error}");
        }
    }
}

proptest! {
    #![proptest_config(seeded(100))]

    #[test]
    fn an_array_that_is_written_reads_the_same(
        size in [3..9u32, 3..9, 1..5],
        cell in select(vec![1.0, 0.1, 2.5]),
        spheres in prop::collection::vec(sphere(), 0..6),
    ) {
        let [nx, ny, nz] = size;
        let mut text = format!("pa_define({nx},{ny},{nz},p,x,e,,{cell},,,gu)");
        for (is_electrode, eighths, [x, y, z, radius]) in spheres {
            let instruction = if is_electrode { 'e' } else { 'n' };
            let potential = f64::from(eighths) / 8.0;
            text += &format!("{instruction}({potential}){{sphere({x},{y},{z},{radius})}}");
        }
        let array = crate::support::array(&text);
        let folder = Folder::with(&[]);
        for name in ["a.pa", "a.patxt"] {
            array.save(folder.path(name)).unwrap();
            prop_assert_eq!(folder.array(name).differing_points(&array), Some(0));
        }
        // A trip through the text format must keep every byte after the first 32 of the header.
        folder.array("a.patxt").save(folder.path("b.pa")).unwrap();
        prop_assert_eq!(folder.read("b.pa")[32..].to_vec(), folder.read("a.pa")[32..].to_vec());
    }
}
