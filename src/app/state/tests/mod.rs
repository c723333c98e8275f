//! The loop without a window: real files, real jobs and a real watcher.

mod safety;

use std::fs;
use std::path::PathBuf;
use std::sync::Arc;
use std::time::{Duration, Instant};

use super::Workspace;
use super::examples::EXAMPLES;
use crate::formats::read_array;
use crate::scene::Locate;

/// Metal at x = 1 and 2 of the bottom row.
const BAR: &str = "pa_define(8,3,1,p) e(1){fill{within{box(1,0,2,0)}}}";

struct Desk {
    workspace: Workspace,
    folder: tempfile::TempDir,
}

impl Desk {
    /// Opens the first file.
    fn with(files: &[(&str, &str)]) -> Self {
        let mut desk = Self {
            folder: tempfile::tempdir().unwrap(),
            workspace: Workspace::new(Arc::new(|| ()), 2048, Default::default()),
        };
        files.iter().for_each(|(name, text)| fs::write(desk.path(name), text).unwrap());
        desk.workspace.open(&desk.path(files[0].0));
        desk.row();
        desk
    }

    fn path(&self, name: &str) -> PathBuf {
        self.folder.path().canonicalize().unwrap().join(name)
    }

    fn type_over(&mut self, text: &str) {
        let buffer = &mut self.workspace.tabs.current_mut().unwrap().buffer;
        buffer.select_all();
        buffer.paste(text);
    }

    fn set_transform(&mut self, x: f64, scale: f64) {
        self.workspace.set_transform(Locate { offset: [x, 0.0, 0.0], scale, ..Locate::default() });
    }

    #[track_caller]
    fn wait_until(&mut self, done: impl Fn(&Workspace) -> bool) {
        let start = Instant::now();
        self.workspace.update();
        while !done(&self.workspace) {
            assert!(
                start.elapsed() < Duration::from_secs(60),
                "it never happened: {:?}",
                self.workspace.log
            );
            std::thread::sleep(Duration::from_millis(2));
            self.workspace.update();
        }
    }

    /// The bottom row, once all work is done.
    fn row(&mut self) -> String {
        self.wait_until(|workspace| workspace.activity().is_none());
        bottom_row(&self.workspace)
    }

    #[track_caller]
    fn wait_for_row(&mut self, row: &str) {
        self.wait_until(|workspace| bottom_row(workspace) == row);
    }
}

fn bottom_row(workspace: &Workspace) -> String {
    let array = &workspace.picture.as_ref().unwrap().array;
    let points = (0..array.grid().size[0]).map(|x| array.point([x, 0, 0]));
    points
        .map(|point| if point.electrode { point.potential.to_string() } else { ".".to_owned() })
        .collect()
}

#[test]
fn typing_leaves_no_stale_metal_and_the_array_follows_pa_define() {
    let mut desk = Desk::with(&[("a.gem", BAR)]);
    assert_eq!(desk.row(), ".11.....");
    desk.type_over("pa_define(5,3,1,p) e(2){fill{within{box(3,0,4,0)}}}");
    assert_eq!(desk.row(), "...22");
    assert_eq!(fs::read_dir(desk.path("")).unwrap().count(), 1, "a live compile writes nothing");
}

#[test]
fn an_error_keeps_the_last_good_picture_and_marks_it() {
    let mut desk = Desk::with(&[("a.gem", BAR)]);
    desk.type_over(&BAR.replace("8,3", "5,3").replace("box", "bxo"));
    assert_eq!(
        (desk.row().as_str(), desk.workspace.stale.as_deref()),
        (".11.....", Some("a.gem: 1 error"))
    );
    desk.type_over(&BAR.replace("e(1)", "e(3)"));
    assert_eq!((desk.row().as_str(), desk.workspace.stale.as_deref()), (".33.....", None));
}

#[test]
fn both_recipes_work_with_live_on_or_off_however_fast_they_are_clicked() {
    for (live, patient) in [(true, true), (true, false), (false, true), (false, false)] {
        let follow = |steps: &[fn(&mut Desk)]| {
            let mut desk = Desk::with(&[("a.gem", BAR)]);
            desk.workspace.set_live(live);
            for step in steps {
                step(&mut desk);
                if patient {
                    desk.row();
                }
            }
            (desk.row(), desk.workspace.recipe().inserts.len())
        };
        let insert: fn(&mut Desk) = |desk| desk.workspace.insert();
        let finer = follow(&[
            |desk| desk.workspace.double(),
            |desk| desk.workspace.erase(),
            |desk| desk.set_transform(0.0, 2.0),
            insert,
        ]);
        assert_eq!(finer, ("..111..........".to_owned(), 1));
        let two_copies = follow(&[
            insert,
            |desk| desk.set_transform(3.0, 1.0),
            |desk| desk.set_transform(4.0, 1.0),
            insert,
        ]);
        assert_eq!(two_copies, (".11..11.".to_owned(), 2));
    }
}

#[test]
fn with_live_off_only_insert_changes_the_array_and_it_adds() {
    let mut desk = Desk::with(&[("a.gem", BAR)]);
    desk.workspace.set_live(false);
    desk.type_over("pa_define(20,3,1,p) e(2){fill{within{box(5,0,5,0)}}}");
    desk.workspace.compile();
    assert_eq!(desk.row(), ".11.....");
    desk.workspace.insert();
    assert_eq!(desk.row(), ".11..2..");
    desk.type_over("nonsense");
    desk.workspace.insert();
    assert_eq!((desk.row().as_str(), desk.workspace.recipe().inserts.len()), (".11..2..", 2));
}

#[test]
fn select_keeps_the_array_and_edits_never_touch_the_base() {
    let mut desk = Desk::with(&[("a.gem", BAR), ("b.gem", "e(2){fill{within{box(2,0,3,0)}}}")]);
    desk.workspace.save_array(desk.path("base.pa#"));
    desk.row();
    desk.workspace.open_array(&desk.path("base.pa#"));
    desk.workspace.select(&desk.path("b.gem"));
    assert_eq!(desk.row(), ".11.....");
    desk.workspace.insert();
    assert_eq!(desk.row(), ".122....");
    desk.type_over("e(2){fill{within{box(6,0,6,0)}}}");
    assert_eq!(desk.row(), ".11...2.");
}

#[test]
fn erase_insert_and_double_can_be_undone() {
    let mut desk = Desk::with(&[("a.gem", BAR)]);
    desk.workspace.double();
    desk.workspace.insert();
    desk.workspace.erase();
    for expected in ["...............", ".1111..........", "..111..........", ".11....."] {
        assert_eq!(desk.row(), expected);
        desk.workspace.undo_array();
    }
}

#[test]
fn a_failed_or_cancelled_action_changes_nothing() {
    let mut desk = Desk::with(&[("a.gem", BAR), ("bad.pa", "no array")]);
    desk.workspace.open_array(&desk.path("bad.pa"));
    assert_eq!(desk.row(), ".11.....");
    assert!(desk.workspace.log.last().unwrap().is_error());
    desk.workspace.double();
    desk.workspace.cancel();
    desk.set_transform(1.0, 1.0);
    assert_eq!(desk.row(), "..11....");
}

#[test]
fn outside_saves_to_an_include_are_followed() {
    let mut desk = Desk::with(&[("a.gem", "pa_define(4,3,1,p) e(1){include(parts/dot)}")]);
    assert!(desk.workspace.stale.is_some());
    fs::create_dir(desk.path("parts")).unwrap();
    for (x, row) in ["1...", ".1..", "..1."].into_iter().enumerate() {
        fs::write(desk.path("draft"), format!("fill{{within{{points({x},0)}}}}")).unwrap();
        fs::rename(desk.path("draft"), desk.path("parts/DOT.GEM")).unwrap();
        desk.wait_for_row(row);
    }
}

#[test]
fn an_outside_save_reloads_a_clean_tab_but_never_unsaved_text() {
    let mut desk = Desk::with(&[("a.gem", BAR)]);
    fs::write(desk.path("a.gem"), BAR.replace("e(1)", "e(2)")).unwrap();
    desk.wait_for_row(".22.....");
    desk.type_over(&BAR.replace("e(1)", "e(3)"));
    fs::write(desk.path("a.gem"), BAR.replace("e(1)", "e(4)")).unwrap();
    desk.wait_until(|workspace| workspace.tabs.current().unwrap().conflict);
    assert_eq!(desk.row(), ".33.....");
    assert_eq!(desk.workspace.save(&desk.path("a.gem"), &desk.path("a.gem")), None);
}

#[test]
fn compile_writes_the_ger_file_for_errors_or_a_listing() {
    let mut desk = Desk::with(&[("a.gem", BAR)]);
    let compile = |desk: &mut Desk| {
        desk.workspace.compile();
        desk.row();
        fs::read_to_string(desk.path("a.ger")).unwrap_or_default()
    };
    assert_eq!(compile(&mut desk), "");
    desk.type_over("fil{}");
    assert!(compile(&mut desk).contains("unknown instruction `fil`"));
    desk.type_over(BAR);
    desk.workspace.set_xref(true);
    assert!(compile(&mut desk).contains("electrode(potential=1)"));
}

#[test]
fn a_file_without_pa_define_gets_a_fitting_array() {
    let mut desk = Desk::with(&[("a.gem", "e(1){fill{within{circle(0,0,10)}}}")]);
    let picture = desk.workspace.picture.clone().unwrap();
    // 349 whole points lie within 10.5 of the origin.
    assert_eq!((picture.array.grid().size, picture.summary.electrode_points()), ([25, 25, 1], 349));
    assert!(desk.workspace.log[0].message.contains("no pa_define"));
    desk.type_over(BAR);
    assert_eq!(desk.row(), ".11.....");
}

#[test]
fn saving_an_example_writes_its_includes_and_spares_other_files() {
    let mut desk = Desk::with(&[("a.gem", BAR)]);
    desk.workspace.open_example(EXAMPLES.iter().find(|example| example.files.len() > 1).unwrap());
    let (before, unsaved) = (desk.row(), desk.workspace.active().unwrap().clone());
    fs::create_dir(desk.path("mirror_parts")).unwrap();
    fs::write(desk.path("mirror_parts/ring.gem"), "; mine").unwrap();
    assert_eq!(desk.workspace.save(&unsaved, &desk.path("mine.gem")), None);
    assert!(!desk.path("mine.gem").exists());

    fs::remove_dir_all(desk.path("mirror_parts")).unwrap();
    assert_eq!(desk.workspace.save(&unsaved, &desk.path("mine.gem")), Some(desk.path("mine.gem")));
    desk.workspace.save_array(desk.path("mine.pa#"));
    assert_eq!(desk.row(), before);
    let from_disk = crate::Geometry::open(desk.path("mine.gem"))
        .unwrap()
        .to_array(&Default::default())
        .unwrap();
    let saved = read_array(&desk.path("mine.pa#"), &Default::default()).unwrap();
    assert_eq!(from_disk.electrode_points(), saved.summary().electrode_points());
}

#[test]
fn saving_keeps_the_encoding_and_the_line_ends() {
    let mut desk = Desk::with(&[("a.gem", BAR)]);
    let path = desk.path("old.gem");
    fs::write(&path, b"; 5 \xB5m\r\n").unwrap();
    desk.workspace.show(&path);
    desk.workspace.tabs.current_mut().unwrap().buffer.paste("; new\n");
    desk.workspace.save(&path, &path).unwrap();
    assert_eq!(fs::read(path).unwrap(), b"; new\r\n; 5 \xB5m\r\n");
}

#[test]
fn warnings_and_failing_functions_reach_the_report() {
    let mut desk = Desk::with(&[("a.gem", &format!("{BAR} box(20,0,30,0)"))]);
    assert!(
        desk.workspace.report.as_ref().unwrap().diagnostics[0]
            .message
            .contains("outside the array")
    );
    desk.type_over("pa_define(5,3,1,p) shape(function() error('no') end)");
    assert_eq!(
        (desk.row().as_str(), desk.workspace.stale.as_deref()),
        (".11.....", Some("a.gem: 1 error"))
    );
}

#[test]
fn a_fractional_surface_is_saved_beside_the_array() {
    let mut desk =
        Desk::with(&[("a.gem", "pa_define(8,3,1,p,surface=fractional) e(1){box(0,0,2.5,0)}")]);
    desk.workspace.save_array(desk.path("a.pa#"));
    desk.row();
    assert_eq!(fs::read(desk.path("a.pa-surf")).unwrap().len(), 84 + 16);
}

#[test]
fn a_save_writes_what_had_been_asked_for_by_then() {
    let mut desk = Desk::with(&[("a.gem", BAR)]);
    desk.workspace.double();
    desk.workspace.save_array(desk.path("doubled.pa"));
    desk.workspace.erase();
    desk.workspace.save_array(desk.path("erased.pa"));
    desk.wait_until(|workspace| !workspace.is_saving());
    let metal = |name: &str| {
        read_array(&desk.path(name), &Default::default()).unwrap().summary().electrode_points()
    };
    assert_eq!((metal("doubled.pa"), metal("erased.pa")), (3, 0));
}

#[test]
fn cancelling_loses_neither_an_undo_step_nor_an_opened_file() {
    let mut desk =
        Desk::with(&[("a.gem", BAR), ("b.gem", "pa_define(3,3,1,p) e(2){box(0,0,0,0)}")]);
    desk.workspace.erase();
    desk.row();
    desk.workspace.undo_array();
    desk.workspace.cancel();
    desk.workspace.undo_array();
    assert_eq!(desk.row(), ".11.....");
    desk.workspace.open(&desk.path("b.gem"));
    desk.workspace.cancel();
    assert!(desk.workspace.stale.is_some());
    desk.type_over("pa_define(4,3,1,p) e(2){box(0,0,0,0)}");
    assert_eq!(desk.row(), "2...");
}

#[test]
fn a_fitted_offset_goes_with_its_array_even_once_pinned() {
    let mut desk = Desk::with(&[("a.gem", BAR), ("b.gem", "e(2){box(-1,0,1,0)}")]);
    desk.workspace.open(&desk.path("b.gem"));
    desk.workspace.insert();
    assert!(desk.row().starts_with("..2"));
    desk.type_over("pa_define(4,3,1,p) e(2){box(-1,0,1,0)}");
    assert_eq!(desk.row(), "22..");
}

#[test]
fn an_edit_that_changes_no_point_keeps_the_3d_picture() {
    let mut desk = Desk::with(&[("a.gem", BAR)]);
    let before = desk.workspace.inspection.scenery.clone().unwrap();
    desk.type_over(&format!("; a note\n{BAR}"));
    desk.row();
    let after = desk.workspace.inspection.scenery.clone().unwrap();
    assert!(!Arc::ptr_eq(&before, &after) && Arc::ptr_eq(&before.volume, &after.volume));
}

#[test]
fn thin_plates_outlast_a_reduced_3d_view() {
    let mut desk = Desk::with(&[("a.gem", BAR)]);
    desk.type_over("pa_define(9001,5,5) e(1){box(4002,0,4002,4)}");
    desk.row();
    let volume = &desk.workspace.inspection.scenery.as_ref().unwrap().volume;
    assert_eq!(volume.reduction().unwrap(), "the 3D view is reduced to blocks of 5×1×1 points");
    assert_eq!(volume.colours.iter().filter(|colour| **colour != 0).count(), 25);
}
