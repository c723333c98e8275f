//! Offers commands as menu items, buttons and keys. All three come from the one [`list`].

mod list;
mod run;

use eframe::egui::{self, Key, KeyboardShortcut, Ui};

pub use list::{Command, MENUS};

use super::App;
use super::widgets::{Explained, button, mark_switch, name};
use crate::source::file_name;

impl App {
    pub fn button(&mut self, ui: &mut Ui, command: Command) {
        let on = self.is_on(command).unwrap_or_default();
        self.offer(ui, command, egui::Button::new(command.label()).selected(on));
    }

    pub fn check_box(&mut self, ui: &mut Ui, command: Command) {
        let mut on = self.is_on(command).unwrap_or_default();
        self.offer(ui, command, egui::Checkbox::new(&mut on, command.label()));
    }

    pub fn menu_item(&mut self, ui: &mut Ui, command: Command) {
        if command == Command::Recent {
            let menu = ui.menu_button(command.label(), |ui| self.recent_files(ui));
            name(&menu.response, command.label());
            return;
        }
        let keys = keys_name(ui, command).unwrap_or_default();
        let is_on = self.is_on(command);
        self.offer(ui, command, |ui: &mut Ui| {
            let item = ui.add(egui::Button::new(command.label()).shortcut_text(keys));
            is_on.into_iter().for_each(|on| mark_switch(ui, &item, command.label(), on));
            item
        });
    }

    fn recent_files(&mut self, ui: &mut Ui) {
        if self.settings.recent.is_empty() {
            ui.weak("No files yet.");
        }
        for path in self.settings.recent.clone() {
            if button(ui, &file_name(&path), &path.display().to_string()).clicked() {
                self.workspace.open(&path);
            }
        }
    }

    pub fn offer(&mut self, ui: &mut Ui, command: Command, widget: impl egui::Widget) {
        let keys = keys_name(ui, command).map(|keys| format!(" ({keys})"));
        let tooltip = command.tooltip().to_owned() + &keys.unwrap_or_default();
        if ui
            .add_enabled(self.can_run(command), widget)
            .explained(command.label(), &tooltip)
            .clicked()
        {
            self.queued.push(command);
        }
    }

    pub fn take_shortcuts(&mut self, context: &egui::Context) {
        let mut keyed: Vec<_> =
            Command::all().filter_map(|command| Some((command, command.keys()?))).collect();
        // On many keyboards the plus is Shift and this key.
        keyed.push((Command::Larger, KeyboardShortcut::new(egui::Modifiers::COMMAND, Key::Equals)));
        // Ctrl+S would also match Ctrl+Shift+S.
        keyed.sort_by_key(|(_, keys)| !keys.modifiers.shift);
        for (command, keys) in keyed {
            let available =
                self.dialog.is_none() && !command.is_any_fields() && self.can_run(command);
            if available && context.input_mut(|input| input.consume_shortcut(&keys)) {
                // Keys typed just before it, in the same frame, must reach the text first.
                self.queued.push(command);
            }
        }
    }
}

fn keys_name(ui: &Ui, command: Command) -> Option<String> {
    Some(ui.ctx().format_shortcut(&command.keys()?).replace("Slash", "/"))
}
