//! The panels around the editor and the views.

mod array;
mod bars;
mod parameters;
pub mod status;
mod text;

use eframe::egui::{self, Response, Ui};

/// Gives a widget the name that a screen reader, or a test, knows it by.
pub fn name(response: &Response, name: &str) {
    response.ctx.accesskit_node_builder(response.id, |node| node.set_label(name));
}

/// A list of any length, of which only the rows in view are laid out.
pub fn monospace_rows(
    ui: &mut Ui,
    area: egui::ScrollArea,
    count: usize,
    mut show_row: impl FnMut(&mut Ui, usize),
) {
    ui.scope(|ui| {
        ui.spacing_mut().item_spacing.y = 2.0;
        let height = ui.text_style_height(&egui::TextStyle::Monospace);
        area.show_rows(ui, height, count, |ui, rows| rows.for_each(|row| show_row(ui, row)));
    });
}

/// `otherwise` is shown in place of no text.
pub fn monospace_text(ui: &mut Ui, area: egui::ScrollArea, text: &str, otherwise: &str) {
    let lines: Vec<&str> = text.lines().collect();
    if lines.is_empty() {
        area.show(ui, |ui| ui.weak(otherwise));
        return;
    }
    monospace_rows(ui, area.hscroll(true), lines.len(), |ui, row| {
        ui.add(
            egui::Label::new(egui::RichText::new(lines[row]).monospace()).selectable(true).extend(),
        );
    });
}

/// A small button that shows a cross.
pub fn close_button(ui: &mut Ui, label: &str) -> Response {
    let response =
        ui.add(egui::Button::new("×").small().frame_when_inactive(false)).on_hover_text(label);
    name(&response, label);
    response
}
