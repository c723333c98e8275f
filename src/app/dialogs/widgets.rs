//! The heading and the row of answers that every dialog has.

use eframe::egui::{Response, RichText, TextEdit, Ui};

use crate::app::widgets::{button, name};

/// A button of a dialog.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Answer {
    pub label: &'static str,
    pub tooltip: &'static str,
}

pub const CANCEL: Answer = Answer { label: "Cancel", tooltip: "Go back, and change nothing (Esc)" };
pub const CLOSE: Answer = Answer { label: "Close", tooltip: "Close this dialog (Esc)" };

pub fn heading(ui: &mut Ui, text: &str) {
    ui.label(RichText::new(text).size(16.0).strong());
}

/// Shows a row of buttons, any of which closes the dialog. Returns the one that was clicked.
pub fn answer(ui: &mut Ui, answers: &[Answer]) -> Option<Answer> {
    let chosen = buttons(ui, answers, None);
    if chosen.is_some() {
        ui.close();
    }
    chosen
}

/// Shows a row of buttons, and leaves the dialog open. Enter chooses `default`, which must be an
/// answer that can lose nothing.
pub fn buttons(ui: &mut Ui, answers: &[Answer], default: Option<Answer>) -> Option<Answer> {
    let mut chosen = None;
    ui.horizontal(|ui| {
        for answer in answers {
            let response = button(ui, answer.label, answer.tooltip);
            if default == Some(*answer) && ui.memory(|memory| memory.focused().is_none()) {
                response.request_focus();
            }
            if response.clicked() {
                chosen = Some(*answer);
            }
        }
    });
    chosen
}

/// Shows a field for typing a filter. It leaves the vertical arrows and Enter to its dialog.
pub fn search_field(ui: &mut Ui, text: &mut String, label: &str, hint: &str) -> Response {
    let field = TextEdit::singleline(text).hint_text(hint).return_key(None);
    let response = ui.add(field.desired_width(f32::INFINITY));
    name(&response, label);
    response
}
