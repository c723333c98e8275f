//! Random sequences of what a user can do, with the window's promises checked after every step.

use std::collections::BTreeSet;
use std::path::Path;

use proptest::collection::vec;
use proptest::prelude::*;
use proptest::strategy::ValueTree;
use proptest::test_runner::TestRunner;

use super::*;
use crate::app::state::array_editor::Freshness;
use crate::array::{Crop, ElectrodeChange, Grid, Renumbering};
use crate::base::Progress;
use crate::engine::{ArrayEdit, RecipeBuilder};

#[derive(Clone, Debug)]
enum Action {
    /// Replace the text of the tab in front by one of [`TEXTS`].
    Type(usize),
    /// Another program rewrites the include, with a dot at this x.
    SaveOutside(u8),
    SetParameter(u8),
    Move(u8),
    SetLive(bool),
    Open(&'static str),
    Select(&'static str),
    NewArray,
    Insert,
    RemoveInsert,
    Erase,
    Double,
    /// Give electrode 1 the number 2, and remove electrode 2.
    Renumber,
    Crop,
    FinerGrid {
        keep_points: bool,
    },
    Update,
    Compile,
    Undo,
    Redo,
    UndoArray,
    Cancel,
    CloseTab,
    HideFills,
}

const TEXTS: [&str; 7] = [
    BAR,
    "pa_define(9,4,1,p) e(2){box(3,0,4,1)} e(3){include(dot)}",
    "pa_define(8,3,1,p,n,e,100,0.5,unit=gu) e($(_G.volts or 4)){box(0,0,2,2)}",
    "pa_define(8,3,1,p,surface=fractional) e(5){circle(4,0,2.5)}",
    "e(6){box(-5,-5,6,6)}",
    "pa_define(8,3,1,p) e(1){bxo()}",
    "pa_define(8,3,1,p) shape(function() error('no') end)",
];

fn action() -> impl Strategy<Value = Action> {
    use Action::*;
    let plain = [
        NewArray,
        Insert,
        RemoveInsert,
        Erase,
        Double,
        Renumber,
        Crop,
        Update,
        Compile,
        Undo,
        Redo,
        UndoArray,
        Cancel,
        CloseTab,
        HideFills,
    ];
    prop_oneof![
        6 => (0..TEXTS.len()).prop_map(Type),
        1 => (0..8u8).prop_map(SaveOutside),
        1 => (1..9u8).prop_map(SetParameter),
        2 => (0..3u8).prop_map(Move),
        2 => any::<bool>().prop_map(SetLive),
        2 => prop::sample::select(vec!["a.gem", "b.gem", "base.pa#"]).prop_map(Open),
        1 => prop::sample::select(vec!["a.gem", "b.gem"]).prop_map(Select),
        1 => any::<bool>().prop_map(|keep_points| FinerGrid { keep_points }),
        14 => prop::sample::select(plain.to_vec()),
    ]
}

fn perform(desk: &mut TestWorkspace, action: &Action, step: usize) {
    let is_large = desk.workspace.array.snapshot().unwrap().array().grid().point_count() > 2000;
    match *action {
        Action::Type(text) if desk.workspace.tabs.current().is_some() => {
            desk.type_over(TEXTS[text]);
        }
        Action::SaveOutside(x) => {
            // Each version has its own length, since two writes may get the same time stamp.
            let text = format!("fill{{within{{points({x},0)}}}}{}", " ".repeat(step));
            fs::write(desk.path("dot.gem"), text).unwrap();
        }
        Action::SetParameter(volts) => {
            desk.workspace.active.set_parameter("volts", Some(&volts.to_string()));
        }
        Action::Move(x) => desk.set_transform(x.into(), 1.0),
        Action::SetLive(is_live) => desk.workspace.array.set_live(is_live),
        Action::Open(name) => desk.workspace.open(&desk.path(name)),
        Action::Select(name) => _ = desk.workspace.select(&desk.path(name)),
        Action::NewArray => desk.workspace.array.new_array(Grid::planar([7, 5, 3])),
        Action::Insert => desk.insert(),
        Action::RemoveInsert if !desk.workspace.array.recipe().inserts.is_empty() => {
            desk.workspace.array.remove_insert(0);
        }
        Action::Erase => desk.workspace.array.erase(),
        Action::Double if !is_large => desk.workspace.array.double(),
        Action::Renumber => {
            let changes =
                [(1.0, Some(2.0)), (2.0, None)].map(|(old, new)| ElectrodeChange { old, new });
            desk.workspace.array.edit(ArrayEdit::Renumber(Renumbering::new(&changes).unwrap()));
        }
        Action::Crop => {
            desk.workspace.array.edit(ArrayEdit::Crop(Crop { first: [-1, 0, 0], last: [6, 3, 0] }));
        }
        Action::FinerGrid { keep_points } if !is_large => {
            desk.workspace.array.finer_grid(keep_points);
        }
        Action::Update => desk.workspace.array.update(),
        Action::Compile => desk.workspace.active.test_compile(),
        Action::Undo => desk.workspace.undo(true),
        Action::Redo => desk.workspace.redo(true),
        Action::UndoArray => desk.workspace.undo_array(),
        Action::Cancel => desk.workspace.cancel(),
        Action::CloseTab => desk.workspace.tabs.close(&desk.path("a.gem")),
        Action::HideFills => desk.workspace.step_to_fill(0),
        _ => {}
    }
}

/// Builds the window's recipe from the present texts, files and settings, and reuses nothing.
/// Returns `None` if any of its files has errors.
fn fresh_build(workspace: &Workspace) -> Option<Array> {
    let mut recipe = workspace.array.recipe().clone();
    recipe.apply_transform();
    let options_for = |path: &Path| workspace.active.options().for_file(path);
    let progress = Progress::default();
    let mut builder =
        RecipeBuilder::new(workspace.tabs.texts().files(), &options_for, true, None, &progress);
    let built = builder.build(&mut recipe).ok()?;
    builder.into_report().first_with_errors.is_none().then_some(built.array)
}

fn is_same(a: &Array, b: &Array) -> bool {
    a.grid() == b.grid() && a.difference(b, Default::default()).extent.points == 0
}

/// Saves the array, and checks the badge and the file. Returns the badge's words at the request.
fn save_and_check(desk: &mut TestWorkspace, history: &[Action]) -> &'static str {
    let path = desk.path("out.pa");
    let _ = fs::remove_file(&path);
    desk.workspace.save_array(&path, false);
    let badge = desk.workspace.array.freshness().clone();
    let picture = desk.workspace.array.snapshot().unwrap().array().clone();
    if matches!(badge, Freshness::Current) {
        let fresh = fresh_build(&desk.workspace);
        assert!(
            fresh.is_some_and(|fresh| is_same(&fresh, &picture)),
            "wrongly current after {history:?}"
        );
    } else {
        assert!(
            desk.workspace.saves.question().is_some() && !desk.workspace.saves.is_saving(),
            "{history:?}"
        );
        desk.workspace.saves.confirm(&desk.workspace.array);
    }
    desk.wait_until(|workspace| !workspace.saves.is_saving());
    assert!(
        is_same(&desk.saved_array("out.pa"), &picture),
        "the file is not the picture after {history:?}"
    );
    badge.label()
}

#[test]
fn save_pa_equals_the_picture_and_the_badge_is_current_only_if_a_fresh_build_agrees() {
    const SEQUENCES: usize = 60;
    let mut runner = TestRunner::deterministic();
    let mut badges = BTreeSet::new();
    for _ in 0..SEQUENCES {
        let steps =
            vec((action(), prop::bool::weighted(0.7)), 30).new_tree(&mut runner).unwrap().current();
        let mut desk =
            TestWorkspace::with(&[("a.gem", BAR), ("b.gem", TEXTS[1]), ("dot.gem", "points(7,0)")]);
        desk.save("base.pa#");
        let mut history = Vec::new();
        for (step, (action, waits)) in steps.into_iter().enumerate() {
            let recipe = desk.workspace.array.recipe();
            let is_only_points = recipe.base.has_points() && recipe.inserts.is_empty();
            perform(&mut desk, &action, step);
            desk.workspace.take_changes();
            let is_keystroke =
                matches!(action, Action::Type(_) | Action::Move(_) | Action::SetParameter(_));
            history.push(action);
            if is_only_points && is_keystroke {
                assert!(desk.workspace.array.recipe().inserts.is_empty(), "{history:?}");
            }
            if waits {
                desk.row();
            }
            badges.insert(save_and_check(&mut desk, &history));
        }
    }
    assert_eq!(Vec::from_iter(badges), ["Building", "Current", "Last good", "Out of date"]);
}
