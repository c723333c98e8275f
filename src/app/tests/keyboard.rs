//! The window without the mouse: the palette, the menus, the tabs, the panels and the help.

use super::*;
use crate::app::editor::Editor;

const BAR: &str = "pa_define(9,3,1,p)\ne(1){box(1,0,2,0)}\n";
const NONE: Modifiers = Modifiers::NONE;
const CTRL: Modifiers = Modifiers::CTRL.plus(Modifiers::COMMAND);
const CTRL_SHIFT: Modifiers = CTRL.plus(Modifiers::SHIFT);

fn key(modifiers: Modifiers, key: Key) -> Vec<Event> {
    let event = |pressed| Event::Key { key, physical_key: None, pressed, repeat: false, modifiers };
    vec![event(true), event(false)]
}

fn text(text: &str) -> Vec<Event> {
    text.chars().map(|letter| Event::Text(letter.into())).collect()
}

/// Alt and a letter, with the text that the system sends too.
fn alt(letter: Key) -> Vec<Event> {
    let mut events = key(Modifiers::ALT, letter);
    events.insert(1, Event::Text(letter.name().to_lowercase()));
    events
}

impl Window {
    /// Sends all the events before the next frame, as after a slow one.
    fn burst(&mut self, events: &[Vec<Event>]) {
        self.harness.input_mut().events.extend(events.concat());
        self.settle();
    }

    fn is_in_editor(&self) -> bool {
        self.harness.ctx.memory(|memory| memory.has_focus(Editor::id()))
    }

    fn tab_in_front(&self) -> String {
        self.app().workspace.tabs.current().unwrap().name()
    }

    /// Saves a picture if `GEOMF_PICTURES` names a folder.
    fn save_picture(&mut self, name: &str) {
        if let Some(folder) = std::env::var_os("GEOMF_PICTURES") {
            let path = PathBuf::from(folder).join(name).with_extension("png");
            self.harness.render().unwrap().save(path).unwrap();
        }
    }
}

#[test]
fn no_key_is_lost_on_the_way_through_the_palette_and_the_menus() {
    let mut window = Window::on(BAR);
    let (palette, enter, escape) =
        (key(CTRL_SHIFT, Key::P), key(NONE, Key::Enter), key(NONE, Key::Escape));
    window.burst(&[text(";a"), palette.clone(), text("light th"), enter.clone(), text("b")]);
    assert!(window.app().preferences.settings.light_theme);
    assert_eq!(window.text(), format!(";ab{BAR}"));
    // One command of the palette opens a field, and another opens a second list.
    window.burst(&[
        palette.clone(),
        text("go to line"),
        enter.clone(),
        text("1:2"),
        enter.clone(),
        text("c"),
    ]);
    window.burst(&[
        palette.clone(),
        text("list tabs"),
        enter.clone(),
        text("a.g"),
        escape.clone(),
        text("d"),
    ]);
    assert_eq!(window.text(), format!(";cdab{BAR}"));

    let down = key(NONE, Key::ArrowDown);
    window.burst(&[alt(Key::W), down.clone(), down.clone(), enter.clone(), text("e")]);
    assert!(!window.app().preferences.settings.light_theme);
    window.burst(&[key(NONE, Key::F10), key(NONE, Key::ArrowLeft), down]);
    window.save_picture("menu");
    assert!(window.harness.get_by_label("Manual").is_focused());
    window.burst(&[escape.clone(), enter]);
    assert_eq!(window.text(), format!(";cde\nab{BAR}"));

    window.burst(&[key(CTRL, Key::F6), key(CTRL, Key::F6)]);
    assert!(window.harness.get_by_label("Status tab").is_focused());
    window.burst(&[palette.clone(), text("sa")]);
    window.save_picture("palette");
    window.burst(std::slice::from_ref(&escape));
    assert!(window.harness.get_by_label("Status tab").is_focused());
    window.burst(&[key(CTRL, Key::F6), key(CTRL, Key::F6)]);
    assert!(window.is_in_editor());
    window.burst(&[key(CTRL, Key::F6), escape]);
    assert!(window.is_in_editor());
}

#[test]
fn keys_reach_the_tabs_the_problems_the_crosshair_and_the_help() {
    let names = ["a.gem", "second_of_the_files.gem", "third_of_the_files.gem"];
    let mut window = Window::with(&names.map(|name| (name, BAR)));
    window.harness.set_size(vec2(900.0, 600.0));
    let (enter, escape) = (key(NONE, Key::Enter), key(NONE, Key::Escape));
    let [x, y, z] = window.crosshair();
    window.burst(&[key(Modifiers::ALT, Key::End)]);
    assert_eq!(window.crosshair(), [x + 1, y, z]);

    for name in &names[1..] {
        let path = window.path(name);
        window.harness.state_mut().workspace.show(&path);
    }
    window.settle();
    let tab = window.harness.get_by_label("Tab third_of_the_files.gem").rect();
    let row_end = window.harness.get_by_label("List Tabs…").rect().left();
    window.save_picture("tabs");
    assert!(tab.left() >= 0.0 && tab.right() <= row_end);
    window.burst(&[key(CTRL, Key::Tab)]);
    assert_eq!(window.tab_in_front(), names[0]);
    window.burst(&[key(CTRL, Key::P), text("sec"), enter.clone(), key(CTRL, Key::PageUp)]);
    assert_eq!((window.tab_in_front(), window.text()), (names[0].to_owned(), BAR.to_owned()));

    window.burst(&[palette_and("export"), enter.clone()]);
    window.click("VTK image data, for ParaView (.vti)");
    window.save_picture("export");
    window.burst(std::slice::from_ref(&enter));
    assert!(window.path("a.vti").exists());

    window.burst(&[
        key(CTRL, Key::End),
        text("e(2){sphere(1,2,3,4,5,6,7,8,q)}"),
        key(CTRL, Key::Home),
    ]);
    window.burst(&[key(CTRL, Key::J)]);
    assert!(window.shows("Line 3, column"));
    window.go_to("3:8");
    window.burst(&[key(NONE, Key::F1)]);
    window.save_picture("help");
    assert!(window.harness.get_by_label("A sphere or an ellipsoid.").rect().top() < 300.0);
    window.burst(&[key(NONE, Key::Home), key(NONE, Key::Tab), key(NONE, Key::Tab), enter.clone()]);
    window.save_picture("link");
    assert!(window.shows("Shapes without a fill"));
    window.burst(&[text("palette"), key(NONE, Key::ArrowDown)]);
    window.save_picture("search");
    window.burst(&[escape]);
    assert!(window.is_in_editor());

    // Enter answers the question with Save.
    window.burst(&[key(CTRL, Key::W), enter]);
    assert!(fs::read_to_string(window.path("a.gem")).unwrap().contains("sphere"));
}

fn palette_and(filter: &str) -> Vec<Event> {
    [key(CTRL_SHIFT, Key::P), text(filter)].concat()
}
