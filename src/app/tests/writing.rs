//! The editor's help.

use super::*;

fn type_keys(window: &mut Window, keys: &str) {
    for typed in keys.chars() {
        match typed {
            '\n' => window.harness.key_press(Key::Enter),
            '\t' => window.harness.key_press(Key::Tab),
            _ => window.harness.event(Event::Text(typed.to_string())),
        }
    }
    window.settle();
}

#[test]
fn the_signature_names_the_slot_for_the_cursor_and_the_pointer() {
    let mut window = Window::on("locate(1,,,,90) {\n  sphere(1 2 3 4)\n}");
    window.go_to("1:14");
    assert!(window.shows("locate(x, y, z, scale, az, el, rt, sx, sy, sz) { }\naz: default 0."));
    window.go_to("1:12");
    assert!(window.shows("scale: default 1."));
    window.send(Event::PointerMoved(window.character(2, 16)));
    assert!(window.shows("rx: default 10.  A sphere or an ellipsoid."));
    window.send(Event::PointerMoved(window.character(2, 5)));
    assert!(window.shows("ry, rz)\nA sphere or an ellipsoid."));
}

#[test]
fn completion_and_indentation_write_a_model_from_nothing() {
    let mut window = Window::on("");
    window.click("Editor");
    type_keys(&mut window, "pa\t5,5,1,p\t)\nel\n1) {\nfi\t\nno");
    assert!(window.shows("Complete notin_inside") && !window.shows("Complete non_electrode"));
    window.press(Modifiers::NONE, Key::ArrowDown);
    type_keys(&mut window, "\t");
    window.press(Modifiers::COMMAND, Key::Space);
    window.click("Complete box");
    type_keys(&mut window, "0,0,4,4) }");
    assert_eq!(window.metal(), 16, "the scopes are closed already");
    type_keys(&mut window, "\n}\n}\n; fi\n");
    assert_eq!(
        window.text(),
        "pa_define(5,5,1,planar)\nelectrode(1) {\n  fill {\n    notin_inside { box(0,0,4,4) }\n  }\n}\n; fi\n"
    );
}

#[test]
fn enter_and_a_closing_brace_keep_the_file_tidy() {
    let mut window =
        Window::on("e(1) {}\r\nfor i = 1, 2 do\r\n  fill { ; a\r\n      box()\r\n      ");
    window.go_to("5:7");
    type_keys(&mut window, "}");
    window.go_to("2:99");
    type_keys(&mut window, "\n");
    window.go_to("1:7");
    type_keys(&mut window, "\nx");
    assert_eq!(
        window.text(),
        "e(1) {\r\n  x\r\n}\r\nfor i = 1, 2 do\r\n  \r\n  fill { ; a\r\n      box()\r\n  }"
    );
}

#[test]
fn braces_match_across_a_long_file_and_its_edits() {
    let mut window = Window::on(&format!(
        "e(1) {{ ; }}\n{}}}",
        "fill { within { box() } } --[[ { ]]\n".repeat(300)
    ));
    window.go_to("1:6");
    window.press(Modifiers::COMMAND, Key::B);
    assert!(window.shows("Line 302, column 1"));
    window.go_to("200");
    window.type_text("locate() {");
    window.go_to("302");
    window.press(Modifiers::COMMAND, Key::B);
    assert!(window.shows("Line 200, column 10"));
}

#[test]
fn comments_are_toggled() {
    let text = "pa_define(9,3,1,p)\n  e(1){box(0,0,1,0)}\n\n    e(2){box(4,0,4,0)}\n";
    let mut window = Window::on(text);
    window.go_to("2");
    (0..3).for_each(|_| window.press(Modifiers::SHIFT, Key::ArrowDown));
    window.press(Modifiers::COMMAND, Key::Slash);
    assert_eq!(
        window.text(),
        "pa_define(9,3,1,p)\n  ; e(1){box(0,0,1,0)}\n\n  ;   e(2){box(4,0,4,0)}\n"
    );
    assert_eq!(window.metal(), 0);
    window.menu("Edit", "Toggle Comment");
    assert_eq!(window.text(), text);
}

#[test]
fn find_goes_round_and_replace_all_is_one_step() {
    let mut window = Window::on("; µ Box\n; box\n; box\n");
    window.press(Modifiers::COMMAND, Key::H);
    window.type_text("box");
    assert!(window.shows("3 found") && window.shows("Line 1, column 8"));
    window.press(Modifiers::SHIFT, Key::F3);
    assert!(window.shows("Line 3, column 6"));
    window.press(Modifiers::NONE, Key::Enter);
    window.click("Match case");
    assert!(window.shows("2 found") && window.shows("Line 2, column 6"));
    window.enter("Replacement", "box3d");
    assert_eq!(window.text(), "; µ Box\n; box3d\n; box\n");
    window.click("Replace All");
    assert_eq!(window.text(), "; µ Box\n; box3d3d\n; box3d\n");
    window.press(Modifiers::NONE, Key::Escape);
    window.press(Modifiers::COMMAND, Key::Z);
    assert!(window.text() == "; µ Box\n; box3d\n; box\n" && !window.shows("found"));
}

#[test]
fn an_include_opens_by_ctrl_click_and_compiles_from_its_tab() {
    let mut window = Window::with(&[
        ("a.gem", "include(PIN)\n# local n = 2\ninclude(pin$(n))"),
        ("pin.gem", "pa_define(9,3,1,p) e(1){box(0,0,1,0)}"),
        ("pin2.gem", "; the second"),
    ]);
    window.click_at(window.character(1, 10), Modifiers::COMMAND);
    assert!(window.shows("Tab pin.gem"));
    window.click("Tab a.gem");
    window.go_to("3:3");
    window.press(Modifiers::NONE, Key::F12);
    assert_eq!(window.text(), "; the second");
    window.click("Editor");
    type_keys(&mut window, "\ne(1){box(5,0,7,0)}");
    assert!(
        window.metal() == 2 + 3 && fs::read(window.path("pin2.gem")).unwrap() == b"; the second"
    );
}

#[test]
fn a_number_follows_keys_and_drags_and_each_is_one_undo_step() {
    let mut window = Window::on("pa_define(30,3,1,p)\ne(1){box(0,0,8,0)}");
    window.go_to("2:15");
    (0..2).for_each(|_| window.press(Modifiers::ALT, Key::ArrowUp));
    assert_eq!(window.metal(), 11);
    window.press(Modifiers::ALT | Modifiers::SHIFT, Key::ArrowUp);
    assert_eq!(window.metal(), 21);
    window.drag_by(
        window.character(2, 14),
        vec2(-92.0, 0.0),
        PointerButton::Primary,
        Modifiers::ALT,
    );
    assert!(window.text().ends_with("box(0,0,5,0)}") && window.metal() == 6);
    window.drag_by(
        window.character(2, 14),
        vec2(20.0, 0.0),
        PointerButton::Secondary,
        Modifiers::NONE,
    );
    assert_eq!(window.metal(), 9);
    let after_undo = |_| {
        window.press(Modifiers::COMMAND, Key::Z);
        window.metal()
    };
    assert_eq!((0..3).map(after_undo).collect::<Vec<_>>(), [6, 21, 9]);
}

#[test]
fn a_parameter_edits_the_source_as_one_undo_step() {
    for text in [
        "pa_define(30,3,1,p)\n# local w = _G.w or 4 -- wide\ne(1){box(0,0,$(w),0)}",
        "local w = 4 -- wide\npa_define(30,3,1,p)\ne(1){box(0,0,w,0)}",
    ] {
        let mut window = Window::on(text);
        window.enter("Parameter w", "7.25");
        assert_eq!((window.text(), window.metal()), (text.replace("4 --", "7.25 --"), 8));
        window.menu("Edit", "Undo");
        window.drag("Parameter w", PointerButton::Primary);
        assert_eq!(window.text(), text.replace("4 --", "16 --"));
        window.press(Modifiers::COMMAND, Key::Z);
        assert_eq!((window.text().as_str(), window.metal()), (text, 5));
    }
}

#[test]
fn a_line_keeps_its_indentation_and_a_macro_gets_luas_comment() {
    let mut window = Window::on("$(\n    r = 1\n)\n--[[ note ]]");
    window.go_to("4");
    window.press(Modifiers::COMMAND, Key::Slash);
    window.go_to("2:2");
    type_keys(&mut window, "\n");
    window.press(Modifiers::COMMAND, Key::Slash);
    assert_eq!(window.text(), "$(\n \n    -- r = 1\n)\n; --[[ note ]]");
}

#[test]
fn keys_reach_their_field_however_many_come_in_one_frame() {
    let mut window = Window::on("; a\n; box box\n");
    let key = |key, modifiers| Event::Key {
        key,
        physical_key: None,
        pressed: true,
        repeat: false,
        modifiers,
    };
    let (plain, text) =
        (|one| key(one, Modifiers::NONE), |text: &str| Event::Text(text.to_owned()));
    let go_to =
        [key(Key::G, Modifiers::COMMAND), text("2"), plain(Key::Enter), plain(Key::End), text("!")];
    let replace = [
        key(Key::H, Modifiers::COMMAND),
        text("box"),
        plain(Key::Tab),
        text("rod"),
        plain(Key::Enter),
    ];
    window
        .harness
        .input_mut()
        .events
        .extend([text("; nothing has the focus")].into_iter().chain(go_to).chain(replace));
    window.settle();
    assert_eq!(window.text(), "; nothing has the focus; a\n; rod box!\n");
}

#[test]
fn a_block_of_lua_is_indented_up_to_its_end() {
    let mut window = Window::on("");
    type_keys(&mut window, "for i = 1, 2 do\nprint(i)\nend\nx");
    assert_eq!(window.text(), "for i = 1, 2 do\n  print(i)\nend\nx");
}
