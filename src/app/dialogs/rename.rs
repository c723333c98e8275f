//! The dialog that asks for the new name of a variable or a function.

use eframe::egui::text::{CCursor, CCursorRange};
use eframe::egui::{Key, TextEdit, Ui};

use super::widgets::{Answer, CANCEL, buttons, heading};
use crate::app::state::Workspace;
use crate::app::theme;
use crate::app::widgets::name;
use crate::ide::RenameError;

pub struct Renaming {
    old_name: String,
    new_name: String,
    /// Why the last name that was tried was refused.
    refusal: Option<RenameError>,
    is_new: bool,
}

impl Renaming {
    pub fn of(name: String) -> Self {
        Self { new_name: name.clone(), old_name: name, refusal: None, is_new: true }
    }

    pub fn show(&mut self, ui: &mut Ui, workspace: &mut Workspace) {
        const RENAME: Answer =
            Answer { label: "Rename", tooltip: "Change the name wherever it means this (Enter)" };
        heading(ui, &format!("Rename {}", self.old_name));
        let id = ui.scope_id().with("new name");
        if std::mem::take(&mut self.is_new) {
            // The whole name starts selected, so that typing replaces it.
            let mut state = TextEdit::load_state(ui.ctx(), id).unwrap_or_default();
            let all = CCursorRange::two(CCursor::new(0), CCursor::new(self.new_name.len()));
            state.cursor.set_char_range(Some(all));
            state.store(ui.ctx(), id);
            ui.memory_mut(|memory| memory.request_focus(id));
        }
        let field = TextEdit::singleline(&mut self.new_name).id(id).code_editor().lock_focus(false);
        let field = ui.add(field.desired_width(f32::INFINITY));
        name(&field, "New name");
        let is_entered = field.lost_focus() && ui.input(|input| input.key_pressed(Key::Enter));
        if let Some(refusal) = &self.refusal {
            ui.colored_label(theme::of(ui).error, format!("Not renamed: {refusal}."));
        }
        let chosen = buttons(ui, &[RENAME, CANCEL], None);
        if chosen == Some(CANCEL) {
            ui.close();
        } else if chosen == Some(RENAME) || is_entered {
            self.refusal = workspace.rename(self.new_name.trim()).err();
            match self.refusal {
                Some(_) => field.request_focus(),
                None => ui.close(),
            }
        }
    }
}
