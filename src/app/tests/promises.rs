//! The badge, and the questions that keep the window from saving or erasing what was not meant.

use super::*;

const BAR: &str = "pa_define(9,3,1,p)\ne(1){box(1,0,2,0)}\n";

impl Window {
    fn save_array_as(&mut self, name: &str) {
        self.click("Save PA…");
        self.enter("Path", self.path(name).to_str().unwrap());
    }

    fn saved_metal(&self, name: &str) -> u64 {
        crate::PotentialArray::open(self.path(name)).unwrap().electrode_points()
    }

    fn append(&mut self, text: &str) {
        self.click("Editor");
        self.press(Modifiers::COMMAND, Key::End);
        self.type_text(text);
    }
}

#[test]
fn an_array_that_is_out_of_date_says_so_and_can_be_updated_as_it_is_saved() {
    let mut window = Window::on(BAR);
    assert!(window.shows("The array is: Current"));
    window.click("Live");
    window.append("e(2){box(5,0,7,0)}");
    assert!(window.shows("The array is: Out of date") && window.shows("a.gem has changed"));
    window.save_array_as("out.pa");
    assert!(window.shows("The array is out of date") && !window.path("out.pa").exists());
    window.press(Modifiers::NONE, Key::Escape);
    assert!(!window.path("out.pa").exists());
    window.save_array_as("out.pa");
    window.click("Update and Save");
    assert!(window.shows("The array is: Current"));
    assert_eq!(window.saved_metal("out.pa"), 2 + 3);
}

#[test]
fn with_errors_the_question_comes_before_the_file() {
    let mut window = Window::on(BAR);
    window.append("e(2){bxo(5,0,7,0)}");
    window.save_array_as("out.pa");
    assert!(
        window.shows("Error in a.gem:3: unknown instruction `bxo`")
            && !window.path("out.pa").exists()
    );
    window.click("Save as Shown");
    assert_eq!(window.saved_metal("out.pa"), 2);
}

#[test]
fn a_blank_and_f7_leave_a_loaded_array_alone_until_the_user_has_answered() {
    let mut window = Window::on(BAR);
    window.save_array_as("bar.pa#");
    window.append("e(2){box(5,0,7,0)}");
    window.click("Open PA…");
    window.enter("Path", window.path("bar.pa#").to_str().unwrap());
    window.append(" ");
    assert!(window.metal() == 2 && window.shows("This file is not part of the picture."));
    window.press(Modifiers::NONE, Key::F7);
    assert!(window.metal() == 2 && window.shows("loaded from bar.pa#"));
    window.click("Keep Them");
    assert!(window.metal() == 3 && window.shows("0.5 mm"));
}

#[test]
fn ctrl_z_undoes_a_typed_or_dragged_transform() {
    let mut window = Window::on(BAR);
    let transform = |window: &Window| window.app().workspace.array.recipe().transform;
    window.enter("scale", "2");
    window.drag("x", PointerButton::Primary);
    assert!(transform(&window).offset[0] > 0.0);
    window.press(Modifiers::COMMAND, Key::Z);
    assert_eq!((transform(&window).offset[0], window.metal()), (0.0, 3));
    window.press(Modifiers::COMMAND, Key::Z);
    assert!(window.metal() == 2 && window.shows("undid the change of the initial transform"));
    window.press(Modifiers::COMMAND | Modifiers::SHIFT, Key::Z);
    assert_eq!(window.metal(), 3);
}

#[test]
fn a_foreign_mesh_is_replaced_only_after_a_question() {
    let mut window = Window::with(&[("a.gem", BALLS), ("a_1.stl", "from CAD")]);
    window.menu("File", "Export STL Parts…");
    window.click("Save");
    assert!(window.shows("Replace this file?") && !window.path("a_2.stl").exists());
    window.click("Replace");
    assert!(fs::read(window.path("a_1.stl")).unwrap().starts_with(b"Binary STL from geomf"));
}
