//! Seeded properties of the readers and writers.

use geomf::{Geometry, InsertOptions, PotentialArray};
use proptest::prelude::*;
use proptest::sample::select;
use proptest::test_runner::{Config, RngSeed};

use crate::support::Folder;

const PIECES: &str = "pa_define|e|n|fill|rotate_edge_fill|within|notin|locate|box|sphere|polyline|cylinder3d|include|stl|\
    extrude_xy|shape|half_space|(|(|(|)|)|)|{|{|}|}|,|,| |\n|\r|;|#|$(|--|[[|]]|'|\"|\\|=|.|..|-|*|0|1|2.5|1e30|inf|mm|\
    local|function|end|for i=1,2 do|return|x|µ|−|\u{1A}";

fn seeded(cases: u32) -> Config {
    Config { cases, rng_seed: RngSeed::Fixed(6), failure_persistence: None, ..Config::default() }
}

fn soup() -> impl Strategy<Value = String> {
    let piece = || select(PIECES.split('|').collect::<Vec<_>>());
    let loose = prop::collection::vec(piece(), 0..30).prop_map(|pieces| pieces.concat());
    let slip = (any::<prop::sample::Index>(), piece()).prop_map(|(at, piece)| {
        let mut text =
            "# local r = 2\nlocate(1,2){e(1){fill{within{sphere(,,,$(r))} notin{box(0,0,1,1)}}}}"
                .to_owned();
        text.insert_str(at.index(text.len()), piece);
        text
    });
    prop_oneof![loose, slip]
}

proptest! {
    #![proptest_config(seeded(3000))]

    #[test]
    fn any_text_compiles_or_is_refused_with_its_place(text in soup()) {
        let base = PotentialArray::planar([5, 4, 3]).unwrap();
        let geometry = Geometry::from_text("no folder/a.gem", &text);
        if let Err(error) = geometry.and_then(|one| one.insert_into(&base, &InsertOptions::default())) {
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
        fills in prop::collection::vec((any::<bool>(), -4_000_000..4_000_000i32, [0..8u32, 0..8, 0..4, 1..4]), 0..6),
    ) {
        let mut text = format!("pa_define({},{},{},p,x,e,,{cell},,,gu)", size[0], size[1], size[2]);
        for (electrode, eighths, [x, y, z, r]) in fills {
            let (kind, potential) = (if electrode { 'e' } else { 'n' }, f64::from(eighths) / 8.0);
            text += &format!("{kind}({potential}){{sphere({x},{y},{z},{r})}}");
        }
        let (array, folder) = (crate::support::array(&text), Folder::with(&[]));
        for name in ["a.pa", "a.patxt"] {
            array.save(folder.path(name)).unwrap();
            prop_assert_eq!(folder.array(name).differing_points(&array), Some(0));
        }
        folder.array("a.patxt").save(folder.path("b.pa")).unwrap();
        prop_assert_eq!(folder.read("b.pa")[32..].to_vec(), folder.read("a.pa")[32..].to_vec());
    }
}
