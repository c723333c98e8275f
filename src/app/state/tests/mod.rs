//! Tests of editing, compiling and saving, without a window. They use real files, real background
//! jobs and a real file watcher.
//!
//! Most tests check the bottom row of a small array, written as text such as `.11.....`. A digit is
//! the potential of an electrode point, and a dot is any other point.

mod array_actions;
mod freshness;
mod random_actions;
mod released;
mod safety;
mod saving;

use std::fs;
use std::path::PathBuf;
use std::sync::Arc;
use std::time::{Duration, Instant};

use super::Workspace;
use super::examples::EXAMPLES;
use crate::array::Array;
use crate::engine::read_array;
use crate::geometry::Locate;

/// A GEM file that puts electrode 1 at x = 1 and x = 2 of the bottom row.
const BAR: &str = "pa_define(8,3,1,p) e(1){fill{within{box(1,0,2,0)}}}";

/// The workspace under test, and a temporary folder for its files.
struct TestWorkspace {
    workspace: Workspace,
    folder: tempfile::TempDir,
}

impl TestWorkspace {
    /// Writes these files, each given as its name and its text. Then opens the first, and waits
    /// until all work is done.
    fn with(files: &[(&str, &str)]) -> Self {
        let mut desk = Self {
            folder: tempfile::tempdir().unwrap(),
            workspace: Workspace::new(Arc::new(|| ()), 2048, Default::default()),
        };
        for (name, text) in files {
            fs::write(desk.path(name), text).unwrap();
        }
        desk.workspace.open(&desk.path(files[0].0));
        desk.settle();
        desk
    }

    fn path(&self, name: &str) -> PathBuf {
        self.folder.path().canonicalize().unwrap().join(name)
    }

    /// Replaces the whole text of the current tab, without saving it.
    fn type_over(&mut self, text: &str) {
        let buffer = &mut self.workspace.tabs.current_mut().unwrap().buffer;
        buffer.select_all();
        buffer.paste(text);
    }

    /// Sets the initial transform to a shift along x and a scale.
    fn set_transform(&mut self, x: f64, scale: f64) {
        let transform = Locate { offset: [x, 0.0, 0.0], scale, ..Locate::default() };
        self.workspace.array.set_transform(transform, self.workspace.active.path());
    }

    /// Starts to insert the active file into the array.
    fn insert(&mut self) {
        self.workspace.array.insert(self.workspace.active.path().unwrap());
    }

    /// Saves or exports the array. Returns when the file is written, or when the workspace has a
    /// question for the user.
    fn save(&mut self, name: &str) {
        self.workspace.save_array(&self.path(name), false);
        self.settle();
    }

    /// Reads an array file from the folder.
    fn saved_array(&self, name: &str) -> Array {
        read_array(&self.path(name), &Default::default()).unwrap()
    }

    /// Waits until all work is done, and returns the array that the views show.
    fn array(&mut self) -> Array {
        self.settle();
        self.workspace.inspection.display().unwrap().array.clone()
    }

    /// Waits until all work is done, and returns the text of the badge that says whether the array
    /// is up to date.
    fn badge(&mut self) -> &'static str {
        self.settle();
        self.workspace.array.freshness().label()
    }

    /// Whether the status panel has a message with this phrase.
    fn shows(&self, phrase: &str) -> bool {
        has_message(&self.workspace, phrase)
    }

    /// Updates the workspace until `done` is true. Panics after a minute.
    #[track_caller]
    fn wait_until(&mut self, done: impl Fn(&Workspace) -> bool) {
        let start = Instant::now();
        self.workspace.update();
        while !done(&self.workspace) {
            assert!(
                start.elapsed() < Duration::from_secs(60),
                "it never happened: {:?}",
                self.workspace.status
            );
            std::thread::sleep(Duration::from_millis(2));
            self.workspace.update();
        }
    }

    /// Waits until no background job or save is running.
    fn settle(&mut self) {
        self.wait_until(|workspace| workspace.activity().is_none() && !workspace.saves.is_saving());
    }

    /// Waits until all work is done, and returns the bottom row of the array.
    fn row(&mut self) -> String {
        self.settle();
        bottom_row(&self.workspace)
    }

    /// Waits until the bottom row is `row`. Use this after a change on disk, which the watcher
    /// reports only after a delay.
    #[track_caller]
    fn wait_for_row(&mut self, row: &str) {
        self.wait_until(|workspace| bottom_row(workspace) == row);
    }
}

fn has_message(workspace: &Workspace, phrase: &str) -> bool {
    workspace.status.messages().any(|(message, _)| message.to_string().contains(phrase))
}

/// Returns the row at y = 0 and z = 0 as text, without waiting for any work.
fn bottom_row(workspace: &Workspace) -> String {
    let array = &workspace.array.snapshot().unwrap().array();
    let points = (0..array.grid().size[0]).map(|x| array.point([x, 0, 0]));
    points
        .map(|point| if point.electrode { point.potential.to_string() } else { ".".to_owned() })
        .collect()
}

#[test]
fn typing_leaves_no_stale_metal_and_the_array_follows_pa_define() {
    let mut desk = TestWorkspace::with(&[("a.gem", BAR)]);
    assert_eq!(desk.row(), ".11.....");
    desk.type_over("pa_define(5,3,1,p) e(2){fill{within{box(3,0,4,0)}}}");
    assert_eq!(desk.row(), "...22");
    assert_eq!(fs::read_dir(desk.path("")).unwrap().count(), 1, "a live compile writes nothing");
}

#[test]
fn an_error_keeps_the_last_good_picture_and_marks_it() {
    let mut desk = TestWorkspace::with(&[("a.gem", BAR)]);
    desk.type_over(&BAR.replace("8,3", "5,3").replace("box", "bxo"));
    assert_eq!(desk.row(), ".11.....");
    assert_eq!(desk.badge(), "Last good");
    desk.type_over(&BAR.replace("e(1)", "e(3)"));
    assert_eq!(desk.row(), ".33.....");
    assert_eq!(desk.badge(), "Current");
}

#[test]
fn both_recipes_work_with_live_on_or_off_however_fast_they_are_clicked() {
    type Step = fn(&mut TestWorkspace);
    let finer_grid: [Step; 4] = [
        |desk| desk.workspace.array.double(),
        |desk| desk.workspace.array.erase(),
        |desk| desk.set_transform(0.0, 2.0),
        TestWorkspace::insert,
    ];
    let two_copies: [Step; 4] = [
        TestWorkspace::insert,
        |desk| desk.set_transform(3.0, 1.0),
        |desk| desk.set_transform(4.0, 1.0),
        TestWorkspace::insert,
    ];
    for (live, wait_between_steps) in [(true, true), (true, false), (false, true), (false, false)] {
        for (steps, expected_row, expected_inserts) in
            [(finer_grid, "..111..........", 1), (two_copies, ".11..11.", 2)]
        {
            let mut desk = TestWorkspace::with(&[("a.gem", BAR)]);
            desk.workspace.array.set_live(live);
            for step in steps {
                step(&mut desk);
                if wait_between_steps {
                    desk.settle();
                }
            }
            assert_eq!(desk.row(), expected_row);
            assert_eq!(desk.workspace.array.recipe().inserts.len(), expected_inserts);
        }
    }
}

#[test]
fn with_live_off_only_insert_changes_the_array_and_it_adds() {
    let mut desk = TestWorkspace::with(&[("a.gem", BAR)]);
    desk.workspace.array.set_live(false);
    desk.type_over("pa_define(20,3,1,p) e(2){fill{within{box(5,0,5,0)}}}");
    desk.workspace.active.test_compile();
    assert_eq!(desk.row(), ".11.....");
    desk.insert();
    assert_eq!(desk.row(), ".11..2..");
    desk.type_over("nonsense");
    desk.insert();
    assert_eq!(desk.row(), ".11..2..");
    assert_eq!(desk.workspace.array.recipe().inserts.len(), 2);
}

#[test]
fn select_keeps_the_array_and_edits_never_touch_the_base() {
    let mut desk =
        TestWorkspace::with(&[("a.gem", BAR), ("b.gem", "e(2){fill{within{box(2,0,3,0)}}}")]);
    desk.save("base.pa#");
    desk.settle();
    desk.workspace.open_array(&desk.path("base.pa#"));
    desk.workspace.select(&desk.path("b.gem"));
    assert_eq!(desk.row(), ".11.....");
    desk.insert();
    assert_eq!(desk.row(), ".122....");
    desk.type_over("e(2){fill{within{box(6,0,6,0)}}}");
    assert_eq!(desk.row(), ".11...2.");
}

#[test]
fn erase_insert_and_double_can_be_undone() {
    let mut desk = TestWorkspace::with(&[("a.gem", BAR)]);
    desk.workspace.array.double();
    desk.insert();
    desk.workspace.array.erase();
    for expected in ["...............", ".1111..........", "..111..........", ".11....."] {
        assert_eq!(desk.row(), expected);
        desk.workspace.undo_array();
    }
}

#[test]
fn a_failed_or_cancelled_action_changes_nothing() {
    let mut desk = TestWorkspace::with(&[("a.gem", BAR), ("bad.pa", "no array")]);
    desk.workspace.open_array(&desk.path("bad.pa"));
    assert_eq!(desk.row(), ".11.....");
    assert!(desk.shows("bad.pa"));
    desk.workspace.array.double();
    desk.workspace.cancel();
    desk.set_transform(1.0, 1.0);
    assert_eq!(desk.row(), "..11....");
}

#[test]
fn outside_saves_to_an_include_are_followed() {
    let mut desk = TestWorkspace::with(&[("a.gem", "pa_define(4,3,1,p) e(1){include(parts/dot)}")]);
    assert_eq!(desk.workspace.array.freshness().label(), "Last good");
    fs::create_dir(desk.path("parts")).unwrap();
    for (x, row) in ["1...", ".1..", "..1."].into_iter().enumerate() {
        // Many editors save like this: they write another file, then rename it.
        fs::write(desk.path("draft"), format!("fill{{within{{points({x},0)}}}}")).unwrap();
        fs::rename(desk.path("draft"), desk.path("parts/DOT.GEM")).unwrap();
        desk.wait_for_row(row);
    }
}

#[test]
fn an_outside_save_reloads_a_clean_tab_but_never_unsaved_text() {
    let mut desk = TestWorkspace::with(&[("a.gem", BAR)]);
    fs::write(desk.path("a.gem"), BAR.replace("e(1)", "e(2)")).unwrap();
    desk.wait_for_row(".22.....");
    desk.type_over(&BAR.replace("e(1)", "e(3)"));
    fs::write(desk.path("a.gem"), BAR.replace("e(1)", "e(4)")).unwrap();
    desk.wait_until(|workspace| workspace.tabs.current().unwrap().conflict);
    assert_eq!(desk.row(), ".33.....");
    assert_eq!(desk.workspace.save_text(&desk.path("a.gem"), &desk.path("a.gem")), None);
}

#[test]
fn compile_writes_the_ger_file_for_errors_or_a_listing() {
    let mut desk = TestWorkspace::with(&[("a.gem", BAR)]);
    let compile = |desk: &mut TestWorkspace| {
        desk.workspace.active.test_compile();
        desk.settle();
        fs::read_to_string(desk.path("a.ger")).unwrap_or_default()
    };
    assert_eq!(compile(&mut desk), "");
    desk.type_over("fil{}");
    assert!(compile(&mut desk).contains("unknown instruction `fil`"));
    desk.type_over(BAR);
    desk.workspace.active.set_xref(true);
    assert!(compile(&mut desk).contains("electrode(potential=1)"));
}

#[test]
fn a_file_without_pa_define_gets_a_fitting_array() {
    let mut desk = TestWorkspace::with(&[("a.gem", "e(1){fill{within{circle(0,0,10)}}}")]);
    let snapshot = desk.workspace.array.snapshot().cloned().unwrap();
    assert_eq!(snapshot.array().grid().size, [25, 25, 1]);
    // The radius and the margin add up to 10.5, and 349 grid points lie that close to the centre.
    assert_eq!(snapshot.summary.electrode_points(), 349);
    assert!(desk.workspace.array.grid_notes()[0].message.contains("no `pa_define`"));
    desk.type_over(BAR);
    assert_eq!(desk.row(), ".11.....");
}

#[test]
fn saving_an_example_writes_its_includes_and_spares_other_files() {
    let mut desk = TestWorkspace::with(&[("a.gem", BAR)]);
    let example = EXAMPLES.iter().find(|example| example.files.len() > 1).unwrap();
    desk.workspace.open_example(example);
    let row_before = desk.row();
    let example_path = desk.workspace.active.path().unwrap().to_owned();
    let new_path = desk.path("mine.gem");

    // The save is refused while another file has the name of one of the includes.
    fs::create_dir(desk.path("mirror_parts")).unwrap();
    fs::write(desk.path("mirror_parts/ring.gem"), "; mine").unwrap();
    assert_eq!(desk.workspace.save_text(&example_path, &new_path), None);
    assert!(!new_path.exists());

    fs::remove_dir_all(desk.path("mirror_parts")).unwrap();
    assert_eq!(desk.workspace.save_text(&example_path, &new_path), Some(new_path.clone()));
    desk.save("mine.pa#");
    assert_eq!(desk.row(), row_before);
    let geometry = crate::Geometry::open(new_path).unwrap();
    let from_disk = geometry.to_array(&Default::default()).unwrap();
    let saved = desk.saved_array("mine.pa#");
    assert_eq!(from_disk.electrode_points(), saved.summary().electrode_points());
}

#[test]
fn saving_keeps_the_encoding_and_the_line_ends() {
    let mut desk = TestWorkspace::with(&[("a.gem", BAR)]);
    let path = desk.path("old.gem");
    fs::write(&path, b"; 5 \xB5m\r\n").unwrap();
    desk.workspace.show(&path);
    desk.workspace.tabs.current_mut().unwrap().buffer.paste("; new\n");
    desk.workspace.save_text(&path, &path).unwrap();
    assert_eq!(fs::read(path).unwrap(), b"; new\r\n; 5 \xB5m\r\n");
}

#[test]
fn warnings_and_failing_functions_reach_the_report() {
    let mut desk = TestWorkspace::with(&[("a.gem", &format!("{BAR} box(20,0,30,0)"))]);
    let warning = &desk.workspace.active.model().unwrap().diagnostics[0];
    assert!(warning.message.contains("outside the array"));
    desk.type_over("pa_define(5,3,1,p) shape(function() error('no') end)");
    assert_eq!(desk.row(), ".11.....");
    assert_eq!(desk.badge(), "Last good");
}

#[test]
fn a_fractional_surface_is_saved_beside_the_array() {
    let mut desk = TestWorkspace::with(&[(
        "a.gem",
        "pa_define(8,3,1,p,surface=fractional) e(1){box(0,0,2.5,0)}",
    )]);
    desk.save("a.pa#");
    desk.settle();
    // The metal ends at x = 2.5, halfway along the link from point 2 to point 3.
    let saved = desk.saved_array("a.pa#");
    let [along_x, _, _] = saved.surface();
    let [link] = along_x[..] else { panic!("{along_x:?}") };
    assert_eq!(link.point, 2);
    assert!((link.fraction - 0.5).abs() <= 1.0 / 1024.0);
}

#[test]
fn cancelling_loses_neither_an_undo_step_nor_an_opened_file() {
    let mut desk =
        TestWorkspace::with(&[("a.gem", BAR), ("b.gem", "pa_define(3,3,1,p) e(2){box(0,0,0,0)}")]);
    desk.workspace.array.erase();
    desk.settle();
    desk.workspace.undo_array();
    desk.workspace.cancel();
    desk.workspace.undo_array();
    assert_eq!(desk.row(), ".11.....");
    desk.workspace.open(&desk.path("b.gem"));
    desk.workspace.cancel();
    assert_eq!(desk.badge(), "Out of date");
    desk.type_over("pa_define(4,3,1,p) e(2){box(0,0,0,0)}");
    assert_eq!(desk.row(), "2...");
}

#[test]
fn a_fitted_offset_goes_with_its_array_even_once_pinned() {
    let mut desk = TestWorkspace::with(&[("a.gem", BAR), ("b.gem", "e(2){box(-1,0,1,0)}")]);
    desk.workspace.open(&desk.path("b.gem"));
    desk.insert();
    assert!(desk.row().starts_with("..2"));
    desk.type_over("pa_define(4,3,1,p) e(2){box(-1,0,1,0)}");
    assert_eq!(desk.row(), "22..");
}

#[test]
fn an_edit_that_changes_no_point_keeps_the_3d_picture() {
    let mut desk = TestWorkspace::with(&[("a.gem", BAR)]);
    let before = desk.workspace.inspection.display().cloned().unwrap();
    desk.type_over(&format!("; a note\n{BAR}"));
    desk.settle();
    let after = desk.workspace.inspection.display().cloned().unwrap();
    assert!(!Arc::ptr_eq(&before, &after));
    assert!(Arc::ptr_eq(&before.volume, &after.volume));
}

#[test]
fn thin_plates_outlast_a_reduced_3d_view() {
    let mut desk = TestWorkspace::with(&[("a.gem", BAR)]);
    desk.type_over("pa_define(9001,5,5) e(1){box(4002,0,4002,4)}");
    desk.settle();
    let volume = &desk.workspace.inspection.display().unwrap().volume;
    assert_eq!(volume.reduction().unwrap(), "the 3D view is reduced to blocks of 5×1×1 points");
    assert_eq!(volume.colours.iter().filter(|colour| **colour != 0).count(), 25);
}
