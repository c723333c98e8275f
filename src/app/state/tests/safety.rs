//! Crashes, outside changes and faults, with real files.

use super::*;

impl TestWorkspace {
    fn keeping(files: &[(&str, &str)]) -> Self {
        let mut desk = Self::with(files);
        let folder = desk.path("recovery");
        let workspace = &mut desk.workspace;
        workspace.autosave.start(&folder, &workspace.wake, &mut workspace.status);
        desk
    }

    pub(super) fn other_window(&self) -> Workspace {
        let mut other = Workspace::new(Arc::new(|| ()), 2048, Default::default());
        other.autosave.start(&self.path("recovery"), &other.wake, &mut other.status);
        other
    }

    /// The window goes away with no question asked, and another starts.
    pub(super) fn crash(&mut self) {
        self.workspace.take_changes();
        self.workspace = Workspace::new(Arc::new(|| ()), 2048, Default::default());
        self.workspace = self.other_window();
    }

    fn texts(&self) -> Vec<String> {
        let mut texts: Vec<_> =
            self.workspace.tabs.documents.iter().map(|one| one.buffer.text().to_string()).collect();
        texts.sort();
        texts
    }
}

#[test]
fn two_windows_keep_their_own_text_and_both_come_back() {
    let mut desk = TestWorkspace::keeping(&[("a.gem", BAR)]);
    desk.type_over("; first");
    let folder = desk.path("recovery");
    desk.wait_until(|_| folder.read_dir().is_ok_and(|files| files.count() >= 2));
    let mut second = desk.other_window();
    assert!(
        second.autosave.recovered_names().next().is_none(),
        "a running window's text is its own"
    );
    second.open(&desk.path("a.gem"));
    second.tabs.current_mut().unwrap().buffer.replace_all("; second");
    second.take_changes();
    drop(second);
    desk.crash();
    assert!(
        desk.other_window().autosave.recovered_names().next().is_none(),
        "each is offered in one window only"
    );
    desk.workspace.restore_recovered();
    assert_eq!(desk.texts(), ["; first", "; second"]);

    desk.crash();
    desk.workspace.restore_recovered();
    assert_eq!(desk.texts(), ["; first", "; second"], "restored text is kept again, and once");
    desk.workspace.autosave.stop();
    assert_eq!(folder.read_dir().unwrap().count(), 0);
}

#[test]
fn an_unsaved_example_comes_back_with_its_includes() {
    let mut desk = TestWorkspace::keeping(&[("a.gem", BAR)]);
    desk.workspace.open_example(EXAMPLES.iter().find(|example| example.files.len() > 1).unwrap());
    desk.workspace.tabs.focused = 2;
    desk.type_over("; no rings");
    desk.row();
    let metal = desk.workspace.array.snapshot().unwrap().summary.electrode_points();
    desk.crash();
    desk.workspace.restore_recovered();
    desk.row();
    assert_eq!(desk.workspace.array.snapshot().unwrap().summary.electrode_points(), metal);
    assert!(
        desk.workspace.array.freshness().label() == "Current"
            && desk.texts().contains(&"; no rings".to_owned())
    );
}

#[test]
fn a_recovery_file_of_version_1_is_read_and_others_are_left_alone() {
    let mut desk = TestWorkspace::with(&[("a.gem", "; changed since")]);
    fs::create_dir(desk.path("recovery")).unwrap();
    let texts = [desk.path("a.gem"), desk.path("gone.gem")].map(|path| {
        serde_json::json!({"path": path, "example": null, "active": true, "text": BAR, "base": "; old"})
    });
    let files = [
        ("1", serde_json::json!({"version": 1, "texts": texts}).to_string()),
        ("2", "{\"version\": 2}".into()),
        ("3", "{".into()),
    ];
    for (name, text) in files {
        fs::write(desk.path(&format!("recovery/{name}.json")), text).unwrap();
    }
    desk.crash();
    assert_eq!(desk.workspace.status.messages().count(), 2);
    desk.workspace.restore_recovered();
    assert_eq!(desk.row(), ".11.....");
    assert!(
        desk.workspace.tabs.documents[0].conflict && desk.workspace.tabs.documents[1].is_unsaved()
    );
    desk.workspace.autosave.stop();
    assert_eq!(
        ["1", "2", "3"].map(|name| desk.path(&format!("recovery/{name}.json")).exists()),
        [false, true, true]
    );
}

#[test]
fn a_recovery_folder_that_cannot_be_written_is_reported_and_tried_again() {
    let mut desk = TestWorkspace::keeping(&[("a.gem", BAR), ("recovery", "a file in its way")]);
    desk.type_over("; mine");
    desk.wait_until(|workspace| has_message(workspace, "would be lost in a crash"));
    let folder = desk.path("recovery");
    fs::remove_file(&folder).unwrap();
    desk.wait_until(|_| folder.read_dir().is_ok_and(|files| files.count() == 2));
    desk.wait_until(|workspace| !has_message(workspace, "would be lost in a crash"));
}

#[test]
fn only_an_array_that_was_made_by_hand_is_worth_a_question() {
    let mut desk = TestWorkspace::with(&[("a.gem", BAR)]);
    let asks = |desk: &mut TestWorkspace| (desk.row(), desk.workspace.has_irreplaceable_array()).1;
    desk.set_transform(1.0, 1.0);
    desk.insert();
    assert!(!asks(&mut desk));
    desk.set_transform(4.0, 1.0);
    assert!(asks(&mut desk));
    desk.save("two.pa");
    desk.wait_until(|workspace| !workspace.saves.is_saving());
    assert!(!asks(&mut desk));
    desk.workspace.open_array(&desk.path("two.pa"));
    assert!(!asks(&mut desk));
    desk.workspace.array.double();
    assert!(asks(&mut desk));
}

#[test]
fn the_watcher_outlasts_deletions_bursts_and_broken_files_with_or_without_notifications() {
    for polling in [false, true] {
        let mut desk = TestWorkspace::with(&[
            ("a.gem", "pa_define(4,3,1,p) e(1){include(dot)}"),
            ("dot.gem", "points("),
        ]);
        if polling {
            desk.workspace.watcher.lose_notifications();
        }
        let dot = desk.path("dot.gem");
        assert!(desk.workspace.array.freshness().label() == "Last good");
        fs::write(&dot, "points(0,0)").unwrap();
        desk.wait_for_row("1...");
        fs::remove_file(&dot).unwrap();
        desk.wait_until(|workspace| workspace.array.freshness().label() == "Last good");
        fs::write(&dot, "points(1,0)").unwrap();
        desk.wait_for_row(".1..");
        for x in (0..200).map(|save| save % 4) {
            fs::write(desk.path("draft"), format!("points({x},0) ; a burst")).unwrap();
            fs::rename(desk.path("draft"), &dot).unwrap();
        }
        desk.wait_for_row("...1");
    }
}

#[test]
fn helper_files_and_meshes_are_followed() {
    let tetrahedron = |x: f64| {
        let corners = [[x - 0.2, -0.1, -0.1], [x + 0.2, -0.1, -0.1], [x, 0.2, -0.1], [x, 0.0, 0.2]];
        let facet = |at: [usize; 3]| {
            let vertices = at.map(|at| corners[at]).map(|[x, y, z]| format!("vertex {x} {y} {z} "));
            format!("facet outer loop {}endloop endfacet\n", vertices.concat())
        };
        format!("solid\n{}", [[0, 2, 1], [0, 1, 3], [1, 2, 3], [2, 0, 3]].map(facet).concat())
    };
    let main = "pa_define(5,3,1,p) local n = dofile('n.lua') e(n){stl('pin.stl')}";
    let mut desk = TestWorkspace::with(&[
        ("a.gem", main),
        ("n.lua", "return 1"),
        ("pin.stl", &tetrahedron(1.0)),
    ]);
    assert_eq!(desk.row(), ".1...");
    fs::write(desk.path("n.lua"), "return 2").unwrap();
    desk.wait_for_row(".2...");
    fs::write(desk.path("pin.stl"), tetrahedron(3.0)).unwrap();
    desk.wait_for_row("...2.");
}

#[test]
fn a_save_never_replaces_an_outside_change_unasked_and_a_deleted_file_counts_as_unsaved() {
    let mut desk = TestWorkspace::with(&[("a.gem", BAR)]);
    let path = desk.path("a.gem");
    desk.type_over("; mine");
    fs::write(&path, "; theirs").unwrap();
    assert_eq!(desk.workspace.save_text(&path, &path), None);
    desk.workspace.tabs.current_mut().unwrap().resolve_conflict_with_own_text();
    assert!(
        desk.workspace.save_text(&path, &path).is_some() && fs::read(&path).unwrap() == b"; mine"
    );
    fs::write(&path, "; no longer text\0").unwrap();
    assert_eq!(desk.workspace.save_text(&path, &path), None);
    desk.workspace.tabs.current_mut().unwrap().resolve_conflict_with_own_text();
    assert!(desk.workspace.save_text(&path, &path).is_some());
    fs::remove_file(&path).unwrap();
    desk.wait_until(|workspace| workspace.tabs.current().unwrap().is_unsaved());
}

#[test]
fn an_edit_leaves_every_other_line_byte_for_byte() {
    let old: &[u8] = b"; \x93\x64\x8B\xC9 \r\npa_define(4,3,1,p)\t\n; \xFF\x81\r\x1A";
    let mut desk = TestWorkspace::with(&[("a.gem", "")]);
    let path = desk.path("b.gem");
    fs::write(&path, old).unwrap();
    desk.workspace.open(&path);
    desk.workspace.tabs.current_mut().unwrap().buffer.paste("box()\n");
    desk.workspace.save_text(&path, &path).unwrap();
    assert_eq!(fs::read(&path).unwrap(), [b"box()\r\n", old].concat());
}

#[test]
fn a_panic_in_a_job_is_reported_and_costs_no_text() {
    let mut desk = TestWorkspace::with(&[("a.gem", BAR)]);
    desk.type_over(&BAR.replace("e(1)", "e(2)"));
    desk.workspace.take_changes();
    desk.workspace.builds.start_work(|_, _| panic!("on purpose"));
    assert_eq!(desk.row(), ".11.....");
    assert!(desk.shows("(on purpose); your text is safe"));
    desk.workspace.tabs.current_mut().unwrap().buffer.paste(" ");
    assert_eq!(desk.row(), ".22.....");
}
