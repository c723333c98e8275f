//! Pictures of the main screens, as Mesa's software driver draws them.
//!
//! After a change that is meant, run `UPDATE_SNAPSHOTS=1 scripts/test --lib screens`, and look at
//! the new pictures in `tests/screens`.

use egui_kittest::SnapshotOptions;

use super::*;

impl Window {
    #[track_caller]
    fn assert_looks_like(&mut self, name: &str) {
        /// Versions of Mesa differ in a few pixels along edges. One changed word differs in more.
        const ALLOWED_PIXELS: usize = 40;
        self.send(Event::PointerGone);
        let options =
            SnapshotOptions::new().output_path("tests/screens").max_failed_pixels(ALLOWED_PIXELS);
        self.harness.snapshot_options(name, &options);
    }
}

#[test]
fn the_first_start() {
    Window::with(&[]).assert_looks_like("first_start");
}

#[test]
fn a_2d_array_that_is_out_of_date_in_the_light_theme() {
    let mut window = Window::with(&[]);
    window.menu("Window", "Light Theme");
    window.menu("Examples", "Einzel Lens");
    window.click("Live");
    window.enter("x", "5");
    window.assert_looks_like("out_of_date");
}

#[test]
fn a_text_with_an_error() {
    let mut window = Window::on(BALLS);
    window.go_to("6");
    window.type_text("e(3){fill{within{cirlce(0,0,1)}}}");
    window.assert_looks_like("last_good");
}

#[test]
fn a_tree_of_volumes() {
    let mut window = Window::with(&[]);
    window.menu("Examples", "Drift Chamber (GDML)");
    window.assert_looks_like("volumes");
}
