//! The badge says whether the picture is true, and messages go when they stop being true.

use super::*;
use crate::app::state::array_editor::{Change, Freshness};

fn change(desk: &mut TestWorkspace) -> Change {
    desk.row();
    match desk.workspace.array.freshness() {
        Freshness::OutOfDate(change) => change.clone(),
        other => panic!("the badge says {}", other.label()),
    }
}

#[test]
fn with_live_off_an_edit_makes_the_array_out_of_date_until_it_is_undone_or_built() {
    let mut desk = TestWorkspace::with(&[("a.gem", BAR)]);
    desk.workspace.array.set_live(false);
    assert_eq!(desk.badge(), "Current");
    desk.type_over(&BAR.replace("e(1)", "e(2)"));
    assert_eq!(change(&mut desk), Change::File(desk.path("a.gem")));
    desk.workspace.undo(true);
    assert_eq!(desk.badge(), "Current");
    desk.workspace.redo(true);
    desk.workspace.array.update();
    assert_eq!(desk.workspace.array.freshness().label(), "Building");
    assert_eq!((desk.row().as_str(), desk.badge()), (".22.....", "Current"));
}

#[test]
fn with_live_off_the_transform_a_parameter_and_an_outside_save_are_noticed_too() {
    let main = "pa_define(8,3,1,p) e($(_G.volts or 1)){include(dot)}";
    let mut desk =
        TestWorkspace::with(&[("a.gem", main), ("dot.gem", "fill{within{points(1,0)}}")]);
    desk.workspace.array.set_live(false);
    desk.set_transform(2.0, 1.0);
    assert_eq!(change(&mut desk), Change::Transform);
    desk.workspace.array.update();
    assert_eq!(desk.row(), "...1....");

    desk.workspace.active.set_parameter("volts", Some("5"));
    assert_eq!(change(&mut desk), Change::Options);
    desk.workspace.array.update();
    assert_eq!(desk.row(), "...5....");

    fs::write(desk.path("dot.gem"), "fill{within{points(2,0)}} ; moved").unwrap();
    desk.wait_until(|workspace| workspace.array.freshness().label() == "Out of date");
    assert_eq!(change(&mut desk), Change::File(desk.path("dot.gem")));
}

#[test]
fn the_badge_names_only_an_error_that_is_still_in_the_text() {
    let mut desk = TestWorkspace::with(&[("a.gem", BAR)]);
    desk.type_over(&BAR.replace("box", "bxo"));
    desk.row();
    let Freshness::LastGood(error) = desk.workspace.array.freshness() else { panic!("no error") };
    assert!(error.message.contains("`bxo`"));
    desk.workspace.array.set_live(false);
    desk.type_over(&BAR.replace("e(1)", "e(2)"));
    assert_eq!(desk.badge(), "Out of date");
    desk.type_over("nonsense(");
    desk.workspace.active.test_compile();
    assert_eq!(desk.badge(), "Last good");
}

#[test]
fn a_missing_mesh_is_named() {
    let triangle = |corners: &str| format!("facet outer loop {corners} endloop endfacet\n");
    let [a, b, c, d] =
        ["0 0 0", "9 0 0", "0 9 0", "0 0 9"].map(|corner| format!("vertex {corner} "));
    let faces = [[&a, &c, &b], [&a, &b, &d], [&b, &c, &d], [&c, &a, &d]];
    let mesh = faces.map(|[p, q, r]| triangle(&format!("{p}{q}{r}"))).concat();
    let mut desk = TestWorkspace::with(&[("pin.stl", &format!("solid\n{mesh}"))]);
    fs::remove_file(desk.path("pin.stl")).unwrap();
    desk.wait_until(|workspace| workspace.array.freshness().label() == "Last good");
    let Freshness::LastGood(error) = desk.workspace.array.freshness() else { unreachable!() };
    assert!(error.message.starts_with("cannot read `pin.stl`"), "{error}");

    let before = desk.array().summary().electrode_points();
    desk.workspace.open(&desk.path("other.stl"));
    assert!(desk.shows("cannot read `other.stl`"));
    assert_eq!(desk.array().summary().electrode_points(), before);
}

#[test]
fn a_message_goes_when_it_may_no_longer_be_true() {
    let mut desk = TestWorkspace::with(&[("a.gem", "nonsense(")]);
    desk.workspace.active.test_compile();
    desk.row();
    assert!(desk.shows("compiled a.gem"));
    desk.type_over(BAR);
    desk.save("a.pa#");
    assert!(!desk.shows("compiled") && desk.shows("saved"));
    desk.workspace.array.erase();
    desk.row();
    assert_eq!(desk.workspace.status.messages().count(), 0);
}

#[test]
fn a_failed_save_stays_in_view_until_the_next_save() {
    let mut desk = TestWorkspace::with(&[("a.gem", BAR)]);
    desk.save("no folder/a.pa#");
    desk.type_over(&BAR.replace("e(1)", "e(2)"));
    desk.row();
    assert!(desk.shows("cannot write `a.pa#`"));
    desk.save("a.pa#");
    assert!(!desk.shows("cannot write"));
}

#[test]
fn the_note_on_a_fitted_grid_lasts_as_long_as_that_grid() {
    let mut desk = TestWorkspace::with(&[("a.gem", "e(1){box(0,0,20,20)}")]);
    assert_eq!(desk.workspace.array.grid_notes().len(), 1);
    desk.type_over(BAR);
    desk.row();
    assert!(desk.workspace.array.grid_notes().is_empty());
}
