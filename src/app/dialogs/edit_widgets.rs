//! The parts that the dialogs for editing an array share.

use eframe::egui::{self, Key, Ui};

use super::widgets::{CANCEL, answer};
use crate::app::state::array_editor::ArrayEditor;
use crate::app::theme;
use crate::app::widgets::Explained;
use crate::base::Diagnostic;
use crate::engine::ArrayEdit;

/// Shows what an edit would lose, before the user confirms it.
pub fn show_consequences(ui: &mut Ui, consequences: &[Diagnostic]) {
    for consequence in consequences {
        let (first_letter, rest) = consequence.message.split_at_checked(1).unwrap_or_default();
        let sentence = format!("{}{rest}.", first_letter.to_uppercase());
        ui.colored_label(theme::of(ui).warning, sentence);
    }
}

/// Shows the row of buttons, and makes the edit when it is confirmed. `edit` is `None` while the
/// dialog's fields describe no change.
pub fn confirm_edit(ui: &mut Ui, edit: Option<ArrayEdit>, array: &mut ArrayEditor) {
    if !array.recipe().inserts.is_empty() {
        ui.weak("The inserted geometry becomes points, which no longer follow its text.");
    }
    ui.horizontal(|ui| {
        let apply = ui.add_enabled(edit.is_some(), egui::Button::new("Apply"));
        let apply =
            apply.explained("Apply", "Change the array (Enter). Undo brings the old one back");
        // Enter takes the focus from a field, but leaves it on a button or a check box.
        let is_entered = ui.input(|input| input.key_pressed(Key::Enter))
            && ui.memory(|memory| memory.focused().is_none());
        let is_cancelled = answer(ui, &[CANCEL]).is_some();
        if let Some(edit) = edit.filter(|_| !is_cancelled && (apply.clicked() || is_entered)) {
            array.edit(edit);
            ui.close();
        }
    });
}
