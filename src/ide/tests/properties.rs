//! Properties of the aids on mutilated text and on random programs.

use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::{Index, select};
use proptest::test_runner::{Config, RngSeed};

use super::aids::{Case, case};
use crate::array::Array;
use crate::base::Progress;
use crate::engine::BaseArray;
use crate::ide::{BracketState, line_classes, parameters};
use crate::voxel::{Voxelizer, insert};

const SAMPLES: [&str; 2] = [
    "# local t = {r = 2} -- µ\r\npa_define(9,9,1,p,n)\n# for i = 1, 2 do\n\
     e($(i)) { fill { within { box(0,-$(t.r)) } } } ; é\n# end\ninclude(\"b\")====# g = 1",
    "local function f(a, ...)\n  e(a) { include(parts/c) }\nend --[[ µ\n]]\n\
     function _G.t:m() repeat local s = 'é' until s end\nf(t.k[1])\npa_define{dx=1}",
];

const PIECES: [&str; 16] =
    ["", "", "(", ")", "{", "}", "$(", "\n#", "'", "--[[", ".", "µ", " end ", "local ", ",", "\r"];

fn mutilated() -> impl Strategy<Value = String> {
    let edits = vec((any::<Index>(), 0..12usize, select(&PIECES[..])), 1..5);
    (select(&SAMPLES[..]), edits).prop_map(|(sample, edits)| {
        let mut text = sample.to_owned();
        for (place, length, piece) in edits {
            let start = text.floor_char_boundary(place.index(text.len()));
            text.replace_range(start..text.floor_char_boundary(start + length), piece);
        }
        text
    })
}

const NAMES: [&str; 4] = ["a", "b", "c", "y"];

/// Makes a template or a script whose few names hide each other. Each statement leaves the value
/// of some name in the array.
fn program() -> impl Strategy<Value = String> {
    let forms = vec![
        "#local A = B + 1\nDRAW",
        "#A = B + 2\nDRAW",
        "#_G.A = B + 1\nDRAW",
        "#for A = B, B + 1 do\nDRAW#end\n",
        "#do local A = 7\nDRAW#end\n",
        "#repeat local A = B + 3\nDRAW#until A > 0\n",
        "#local function f(A)\nDRAW#end\n#f(B + 1)\n",
        "locate(0) {\n#local A = 5\nDRAW}\n",
    ];
    let statement = (select(forms), vec(select(&NAMES[..3]), 3));
    (vec(statement, 1..6), any::<bool>()).prop_map(|(statements, is_script)| {
        let mut text = "#a, b, c = 1, 2, 3\npa_define(40,6,1,planar,y)\n".to_owned();
        for (row, (form, names)) in statements.into_iter().enumerate() {
            let draw = format!("e(1){{fill{{within{{points($({}),{row})}}}}}}\n", names[2]);
            text += &form.replace("DRAW", &draw).replace('A', names[0]).replace('B', names[1]);
        }
        if is_script { text.replace(['#', '$'], "") } else { text }
    })
}

/// Returns the runs of each row of the compiled array, as text.
fn array_of(case: &Case) -> Vec<String> {
    let model = case.compile();
    assert!(!model.has_errors(), "{:?}: {:?}", case.texts, model.first_error());
    let blank = Array::blank(model.grid.unwrap());
    let plan = BaseArray::from(blank.clone()).plan(&model.scene, &Default::default()).unwrap();
    let array = insert(&plan, &blank, Voxelizer::Fast, &Progress::default()).unwrap();
    (0..blank.grid().row_count()).map(|row| format!("{:?}", array.row(row).runs)).collect()
}

fn config(cases: u32) -> Config {
    Config { cases, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Config::default() }
}

proptest! {
    #![proptest_config(config(48))]

    #[test]
    fn no_aid_panics_at_any_offset(text in mutilated()) {
        let case = case(&text);
        let Case { project, path, texts, .. } = &case;
        let model = case.compile();
        for offset in 0..texts[0].len() + 2 {
            let replace = project.completions(path, offset).replace;
            prop_assert!(texts[0].get(replace).is_some());
            project.hover(path, offset, Some(&model));
            project.signature(path, offset);
            project.definition(path, offset);
            project.references(path, offset);
            project.rename(path, offset, "other").ok();
        }
        project.outline(path);
        project.folds(path);
        project.highlights(path);
        parameters(&texts[0]);
        for diagnostic in &model.diagnostics {
            project.quick_fixes(diagnostic);
        }
        let mut state = BracketState::default();
        for line in texts[0].lines() {
            line_classes(&mut state, line);
        }
    }

    #[test]
    fn rename_keeps_the_array(text in program(), new_name in select(&NAMES[..])) {
        let before = case(&text);
        let array = array_of(&before);
        let mut results = std::collections::BTreeSet::new();
        for offset in 0..text.len() {
            if before.project.prepare_rename(&before.path, offset).is_err() {
                continue;
            }
            let fresh = before.project.rename(&before.path, offset, "fresh");
            results.insert(before.edited(&fresh.unwrap()));
            let clashing = before.project.rename(&before.path, offset, new_name);
            results.extend(clashing.map(|edits| before.edited(&edits)));
        }
        prop_assert!(results.len() >= 3);
        for result in results {
            prop_assert!(array_of(&case(&result)) == array, "{result}");
        }
    }
}
