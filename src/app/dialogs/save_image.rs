//! The dialog that comes before the file name of Save Image.

use eframe::egui::{DragValue, Ui};

use super::widgets::{CANCEL, answer, heading, make_default};
use crate::app::image_export::ImageOptions;
use crate::app::theme;
use crate::app::widgets::Explained;

/// Returns whether the user has accepted the options.
pub fn ask_for_options(ui: &mut Ui, options: &mut ImageOptions) -> bool {
    const MIN_SIDE: u32 = 100;
    heading(ui, "Save Image");
    ui.horizontal(|ui| {
        for (pixels, side) in options.size.iter_mut().zip(["Width", "Height"]) {
            ui.label(side);
            let field = DragValue::new(pixels).range(MIN_SIDE..=options.max_side).speed(10);
            ui.add(field.suffix(" px")).explained(&format!("Image {side}"), "The size in pixels");
        }
    });
    ui.checkbox(&mut options.is_white, "White background").explained(
        "White background",
        "Draw the picture for paper, whatever the window's theme is",
    );
    ui.weak(
        "A PNG file holds the views that are shown. An SVG file holds one slice, with axes and a \
        legend. Maximise a slice to choose it.",
    );
    let validity = options.check();
    if let Err(error) = &validity {
        ui.colored_label(theme::of(ui).error, &error.message);
    }
    let row = ui.horizontal(|ui| {
        let save = ui.add_enabled(validity.is_ok(), eframe::egui::Button::new("Choose a File…"));
        make_default(&save);
        answer(ui, &[CANCEL]);
        save.explained("Choose a File…", "The extension, .png or .svg, says what is written")
            .clicked()
    });
    row.inner
}
