//! The dialog that asks for the new name of a variable or a function.

use eframe::egui::{Id, Key, TextEdit, TextStyle, Ui};

use super::widgets::{Answer, CANCEL, buttons, heading};
use crate::app::state::Workspace;
use crate::app::theme;
use crate::app::widgets::{focus_and_select_all, name};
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
        const RENAME: Answer = Answer {
            label: "Rename",
            tooltip: "Rename every use of this variable or function (Enter)",
        };
        heading(ui, &format!("Rename {}", self.old_name));
        let id = Id::unique("new name");
        // A dialog cannot take the focus in its first frame, so this is tried until it has worked.
        self.is_new &= !ui.memory(|memory| memory.has_focus(id));
        if self.is_new {
            focus_and_select_all(ui, id, &self.new_name);
        }
        let field = TextEdit::singleline(&mut self.new_name).id(id).return_key(None);
        let field = ui.add(field.font(TextStyle::Monospace).desired_width(f32::INFINITY));
        name(&field, "New name");
        let is_entered = field.has_focus() && ui.input(|input| input.key_pressed(Key::Enter));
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
