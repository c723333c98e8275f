//! The heading and the row of answers that every dialog has.

use eframe::egui::{Response, RichText, Ui};

use crate::app::widgets::button;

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
    answer_with_default(ui, answers, None)
}

/// Does what [`answer`] does, and Enter chooses `default`.
pub fn answer_with_default(
    ui: &mut Ui,
    answers: &[Answer],
    default: Option<Answer>,
) -> Option<Answer> {
    let chosen = buttons(ui, answers, default);
    if chosen.is_some() {
        ui.close();
    }
    chosen
}

/// Gives a button the focus while no other control has it, so that Enter presses it.
pub fn make_default(button: &Response) {
    if button.enabled() && button.ctx.memory(|memory| memory.focused().is_none()) {
        button.request_focus();
    }
}

/// Shows a row of buttons, and leaves the dialog open. Enter chooses `default`, which must be an
/// answer that can lose nothing.
pub fn buttons(ui: &mut Ui, answers: &[Answer], default: Option<Answer>) -> Option<Answer> {
    let mut chosen = None;
    ui.horizontal(|ui| {
        for answer in answers {
            let response = button(ui, answer.label, answer.tooltip);
            if default == Some(*answer) {
                make_default(&response);
            }
            if response.clicked() {
                chosen = Some(*answer);
            }
        }
    });
    chosen
}
