//! Loaded points, Finer Grid, Double and Undo.

use super::*;
use crate::array::Extent;

/// A window on `b.gem`, into which the array of [`BAR`] has then been loaded.
fn with_loaded_bar() -> TestWorkspace {
    let mut desk =
        TestWorkspace::with(&[("a.gem", BAR), ("b.gem", "pa_define(8,3,1,p) e(2){box(5,0,5,0)}")]);
    desk.save("bar.pa#");
    desk.workspace.open(&desk.path("b.gem"));
    desk.workspace.open(&desk.path("bar.pa#"));
    assert_eq!(desk.row(), ".11.....");
    desk
}

#[test]
fn nothing_but_insert_puts_a_file_into_a_loaded_array() {
    let mut desk = with_loaded_bar();
    desk.workspace.tabs.current_mut().unwrap().buffer.type_text(" ");
    assert_eq!((desk.row().as_str(), desk.badge()), (".11.....", "Current"));
    desk.set_transform(1.0, 1.0);
    desk.workspace.active.set_parameter("gap", Some("1"));
    desk.workspace.array.set_live(false);
    desk.workspace.array.set_live(true);
    assert_eq!(desk.row(), ".11.....");
    assert!(!desk.workspace.is_in_picture(&desk.path("b.gem")));
    desk.insert();
    assert_eq!(desk.row(), ".11...2.");
}

#[test]
fn typing_does_not_insert_into_a_doubled_array() {
    let mut desk = TestWorkspace::with(&[("a.gem", BAR)]);
    desk.workspace.array.double();
    desk.type_over(&BAR.replace("e(1)", "e(2)"));
    assert_eq!(desk.row(), "..111..........");
}

#[test]
fn finer_grid_keeps_or_erases_loaded_points_as_it_is_told() {
    let mut desk = with_loaded_bar();
    desk.insert();
    desk.workspace.array.finer_grid(true);
    assert_eq!(desk.row(), "..111.....2....");
    assert_eq!(desk.array().grid().spacing, [0.5; 3]);
    desk.workspace.undo(true);
    desk.workspace.array.finer_grid(false);
    assert_eq!(desk.row(), "..........2....");
}

#[test]
fn finer_grid_halves_each_cell_and_keeps_the_size_in_millimetres() {
    // Each box runs from (2, 4, 6) to (4, 8, 9) cells of its own pa_define.
    for (definition, shape, spacing) in [
        ("pa_define(9,11,13)", "box3d(2,4,6, 4,8,9)", [0.5; 3]),
        ("pa_define(9,11,13,p,n,e,100, 0.5,2,4)", "box3d(1,8,24, 2,16,36)", [0.25, 1.0, 2.0]),
        ("pa_define(9,11,13,p,n,e,100, 0.5,2,4, unit=gu)", "box3d(2,4,6, 4,8,9)", [0.25, 1.0, 2.0]),
    ] {
        let mut desk = TestWorkspace::with(&[("a.gem", &format!("{definition} e(1){{{shape}}}"))]);
        assert_eq!(desk.array().summary().regions[0].extent.min, [2, 4, 6], "{definition}");
        desk.workspace.array.finer_grid(false);
        let array = desk.array();
        assert_eq!(
            (array.grid().size, array.grid().spacing),
            ([17, 21, 25], spacing),
            "{definition}"
        );
        let expected = Extent { points: 5 * 9 * 7, min: [4, 8, 12], max: [8, 16, 18] };
        assert_eq!(array.summary().regions[0].extent, expected, "{definition}");
    }
}

#[test]
fn a_finer_grid_still_follows_pa_define() {
    let mut desk = TestWorkspace::with(&[("a.gem", BAR)]);
    desk.workspace.array.finer_grid(false);
    desk.type_over(&BAR.replace("8,3", "4,3"));
    assert_eq!(desk.row(), "..111..");
}

#[test]
fn double_erase_scale_and_insert_keep_a_fitted_geometry_in_its_array() {
    let mut desk = TestWorkspace::with(&[("a.gem", "e(1){box(-10,-10,10,10)}")]);
    desk.workspace.array.double();
    desk.workspace.array.erase();
    desk.set_transform(0.0, 2.0);
    desk.insert();
    assert_eq!(desk.array().summary().electrode_points(), 41 * 41);
}

#[test]
fn a_doubled_array_shows_a_field_only_if_it_had_one() {
    let mut desk = TestWorkspace::with(&[("a.gem", BAR)]);
    for _ in 0..2 {
        desk.workspace.array.double();
        desk.row();
        let display = desk.workspace.inspection.display().unwrap();
        assert!(display.field.is_none());
        assert!(display.summary.regions.iter().all(|region| region.electrode));
    }
    let mut desk = TestWorkspace::with(&[(
        "a.gem",
        "pa_define(30,3,1,p) n(function(x) return x end){box(0,0,29,2)}",
    )]);
    desk.workspace.array.double();
    desk.row();
    assert!(desk.workspace.inspection.display().unwrap().field.is_some());
}

#[test]
fn undo_takes_back_texts_and_transforms_in_the_order_of_their_changes() {
    let mut desk = TestWorkspace::with(&[("a.gem", BAR)]);
    desk.set_transform(1.0, 1.0);
    desk.type_over(&BAR.replace("e(1)", "e(2)"));
    for x in [2.0, 3.0, 4.0] {
        let dragged = Locate { offset: [x, 0.0, 0.0], ..Locate::default() };
        desk.workspace.array.drag_transform(dragged, desk.workspace.active.path());
    }
    let rows = [".....22.", "..22....", "..11....", ".11....."];
    for row in rows {
        assert_eq!(desk.row(), row);
        desk.workspace.undo(true);
    }
    assert_eq!(desk.row(), ".11.....", "Undo stops at the opening of the file");
    for row in rows.into_iter().rev().skip(1) {
        desk.workspace.redo(true);
        assert_eq!(desk.row(), row);
    }
}
