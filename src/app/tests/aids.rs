//! Rename, definitions, the outline, quick fixes, formatting and hints in the window.

use super::*;

const MAIN: &str = "pa_define(12,7,1,p)
# radius = 2
e(1) { circle(3,3,$(radius)) } ; left rod
include(part)
";
const PART: &str = "e(2) { circle(9,3,$(radius)) }";

fn two_files() -> Window {
    Window::with(&[("a.gem", MAIN), ("part.gem", PART)])
}

#[test]
fn f2_renames_a_variable_in_its_includes_too() {
    let mut window = two_files();
    let metal = window.metal();
    window.go_to("3:22");
    window.press(Modifiers::NONE, Key::F2);
    window.type_text("end");
    window.press(Modifiers::NONE, Key::Enter);
    assert!(window.shows("Not renamed") && window.text() == MAIN);
    window.type_text("_r");
    window.press(Modifiers::NONE, Key::Enter);
    assert_eq!(window.text(), MAIN.replace("radius", "end_r"));
    assert!(window.metal() == metal && window.shows("The array is: Current"));
    assert_eq!(fs::read_to_string(window.path("part.gem")).unwrap(), PART, "nothing is saved");

    window.press(Modifiers::SHIFT, Key::F12);
    window.click("part.gem:1");
    assert_eq!(window.text(), PART.replace("radius", "end_r"));
    window.press(Modifiers::NONE, Key::F12);
    assert!(window.text().starts_with("pa_define") && window.shows("Line 2, column 3"));
}

#[test]
fn a_variable_is_completed_and_shows_its_value() {
    let mut window = two_files();
    window.send(Event::PointerMoved(window.character(3, 23)));
    window.harness.run_steps(4);
    window.settle();
    assert!(window.shows("In the last compile: 2"));
    window.go_to("5");
    window.type_text("# gap = rad");
    window.press(Modifiers::NONE, Key::Tab);
    assert!(window.text().ends_with("# gap = radius"));
}

#[test]
fn a_text_is_fixed_formatted_and_outlined_by_keyboard() {
    let mut window = Window::on("pa_define(12,7,1,p)\ne(1) { ; rod\ncirlce(3,3,2)   \n}\n");
    window.press(Modifiers::COMMAND, Key::Period);
    window.press(Modifiers::NONE, Key::Enter);
    assert!(window.text().contains("circle(3") && window.metal() > 0);
    window.press(Modifiers::COMMAND | Modifiers::SHIFT, Key::I);
    let text = window.text();
    let line = text.lines().nth(2).unwrap();
    assert!(line.starts_with("  circle(3") && line.ends_with(')'), "{text}");
    window.press(Modifiers::COMMAND, Key::R);
    window.type_text("rod");
    window.press(Modifiers::NONE, Key::Enter);
    assert!(window.shows("Line 2, column 1"));
}

#[test]
fn a_rename_reaches_every_open_file_that_shares_the_include() {
    let user = "pa_define(12,7,1,p) include(shared) local x = 3\ne(1) { circle(x,3,gap) }";
    let mut window = Window::with(&[("a.gem", user), ("shared.gem", "gap = 2")]);
    let shared = window.path("shared.gem");
    window.harness.state_mut().workspace.open(&shared);
    window.settle();
    window.harness.state_mut().workspace.rename("bore").unwrap();
    let texts = window.app().workspace.tabs.documents.iter();
    let texts: Vec<String> = texts.map(|document| document.buffer.text().to_string()).collect();
    assert_eq!(texts, [user.replace("gap", "bore"), "bore = 2".to_owned()]);
}
