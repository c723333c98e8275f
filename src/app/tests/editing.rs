//! Several cursors, folding, soft wrap and regular expressions in the editor.

use super::*;
use crate::app::state::buffer::Buffer;

const PLATES: &str = "\
pa_define(9,5,1,p)
e(1){box(1,0,2,0)}
e(1){box(1,2,2,2)}
e(3) {
  box(5,0,6,0)
}
  ; This comment is so long that it does not fit in one row of the editor, and so it needs two or three.
";

impl Window {
    fn buffer(&self) -> &Buffer {
        &self.app().workspace.tabs.current().unwrap().buffer
    }
}

#[test]
fn columns_folds_and_wrapped_rows_follow_the_mouse_and_the_keys() {
    let mut window = Window::on(PLATES);
    let start = window.character(2, 3);
    window.drag_by(start, vec2(6.0, 18.0), PointerButton::Middle, Modifiers::NONE);
    window.type_text("2");
    assert_eq!(window.text(), PLATES.replace("e(1)", "e(2)"));

    window.press(Modifiers::COMMAND, Key::K);
    assert!(window.app().preferences.settings.soft_wrap);
    window.click_at(window.character(8, 5), Modifiers::NONE);
    let (line, column) = window.buffer().line_and_column(window.buffer().selection().head);
    assert!(line == 6 && column > 30);

    window.click_at(window.character(4, 0) - vec2(28.0, 0.0), Modifiers::NONE);
    assert!(window.buffer().is_folded(3));

    window.drag_by(
        start,
        vec2(30.0, 18.0),
        PointerButton::Primary,
        Modifiers::SHIFT | Modifiers::ALT,
    );
    window.drag_by(start + vec2(10.0, 0.0), Vec2::ZERO, PointerButton::Secondary, Modifiers::NONE);
    assert_eq!(window.buffer().selections().len(), 2);
    if let Some(folder) = std::env::var_os("GEOMF_PICTURES") {
        window.harness.render().unwrap().save(PathBuf::from(folder).join("editor.png")).unwrap();
    }
    window.click("Unfold All");
    assert!(window.buffer().folds().is_empty() && !window.shows("Unfold All"));
}

#[test]
fn the_context_menu_works_by_keyboard_and_drops_no_typing() {
    let mut window = Window::on("pa_define(9,5,1,p)\n");
    window.click_at(window.character(1, 0), Modifiers::NONE);
    window.press(Modifiers::SHIFT, Key::F10);
    assert!(window.shows("Toggle Comment"));
    window.type_text("\t");
    for (modifiers, key) in [(Modifiers::SHIFT, Key::F10)]
        .into_iter()
        .chain([(Modifiers::NONE, Key::ArrowDown); 4])
        .chain([(Modifiers::NONE, Key::Enter)])
    {
        window.press(modifiers, key);
    }
    assert_eq!(window.text(), "\t; pa_define(9,5,1,p)\n");
    assert!(!window.shows("Toggle Comment"));
}
