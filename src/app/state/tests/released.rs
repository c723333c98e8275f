//! The files that released versions stored must open, whole, in every later version.

use super::*;
use crate::app::state::settings::{Home, Layout};

/// Copies a stored file into the desk's folder. In the sample, `FOLDER/` stands for that folder.
fn install(desk: &TestWorkspace, name: &str) -> serde_json::Value {
    let stored = fs::read_to_string(format!("tests/released/bf5d214/{name}")).unwrap();
    let folder = serde_json::to_string(&desk.path("")).unwrap();
    let text = stored.replace("FOLDER/", folder.trim_matches('"'));
    fs::create_dir_all(desk.path("recovery")).unwrap();
    fs::write(desk.path(name), &text).unwrap();
    serde_json::from_str(&text).unwrap()
}

#[test]
fn the_settings_of_bf5d214_are_read_and_no_field_is_lost_when_they_are_stored() {
    let desk = TestWorkspace::with(&[("a.gem", BAR)]);
    let released = install(&desk, "settings.json");
    let mut file = Home::in_folder(&desk.path("")).settings;
    assert!(file.problem.is_none());
    let mut settings = file.stored.clone();
    assert_eq!((settings.window, settings.scale), ([1600.0, 1000.0], 1.0));
    assert_eq!(
        settings.layout,
        Layout { editor_shown: true, editor_width: None, side_width: 244.0, status_height: 106.0 }
    );
    assert_eq!(settings.recent, [desk.path("lens.gem")]);

    settings.light_theme = true;
    file.store(&settings).unwrap();
    let stored: serde_json::Value =
        serde_json::from_slice(&fs::read(desk.path("settings.json")).unwrap()).unwrap();
    for (name, value) in released.as_object().unwrap() {
        assert_eq!(stored[name] == *value, name != "light_theme", "{name}");
    }
}

#[test]
fn the_recovery_file_of_bf5d214_gives_its_text_back() {
    let mut desk = TestWorkspace::with(&[("a.gem", BAR)]);
    let released = install(&desk, "recovery/window-qIt4kN.json");
    let [text, base] = ["text", "base"].map(|field| released["texts"][0][field].as_str().unwrap());
    fs::write(desk.path("lens.gem"), base).unwrap();
    desk.crash();
    desk.workspace.restore_recovered();
    assert_eq!(desk.array().grid().size, [181, 37, 1]);
    assert_eq!(desk.workspace.active.path(), Some(&*desk.path("lens.gem")));
    let document = desk.workspace.tabs.current().unwrap();
    assert!(*document.buffer.text() == text && document.is_unsaved() && !document.conflict);
}
