//! Offers commands as menu items, buttons and keys. All three come from the one [`list`].

mod aid_lists;
mod array_edits;
mod comparing;
mod drawing;
mod field;
mod list;
mod pickers;
mod run;

use std::collections::HashMap;
use std::path::PathBuf;

use eframe::egui::{self, Ui};

pub use array_edits::ArrayCommand;
pub use comparing::CompareCommand;
pub use drawing::{DrawCommand, FORM_COMMANDS, SHAPE_COMMANDS};
pub use field::FieldCommand;
pub use list::{Command, HELP_MENU, MENUS};

use super::state::examples::Example;
use super::widgets::{Explained, finish_menu_item, mark_switch};
use crate::ide::{Edit, Place};
use list::OTHER_KEYS;

/// How a command is shown in this frame.
#[derive(Clone, Copy, Default)]
pub struct CommandState {
    is_enabled: bool,
    /// `None` if the command is not a switch.
    is_on: Option<bool>,
}

/// Something that a panel has asked for, and that the window does at the end of the frame.
pub enum Request {
    Run(Command),
    Open(PathBuf),
    OpenExample(&'static Example),
    /// Bring this tab to the front.
    ShowTab(PathBuf),
    /// Close this tab, after a question if its text is unsaved.
    CloseTab(PathBuf),
    /// Put the cursor on this place.
    GoTo(Place),
    Apply(Vec<Edit>),
}

/// Draws the widgets of commands, and collects the commands that are chosen in one frame.
pub struct CommandQueue {
    states: HashMap<Command, CommandState>,
    requests: Vec<Request>,
    has_dialog: bool,
}

impl CommandQueue {
    pub fn new(has_dialog: bool, state_of: impl Fn(Command) -> CommandState) -> Self {
        let states = Command::all().map(|command| (command, state_of(command))).collect();
        Self { states, requests: Vec::new(), has_dialog }
    }

    /// Whether a dialog is open. It then has the keyboard.
    pub fn has_dialog(&self) -> bool {
        self.has_dialog
    }

    pub fn push(&mut self, request: Request) {
        self.requests.push(request);
    }

    pub fn into_requests(self) -> Vec<Request> {
        self.requests
    }

    fn state(&self, command: Command) -> CommandState {
        self.states.get(&command).copied().unwrap_or_default()
    }

    pub fn button(&mut self, ui: &mut Ui, command: Command) {
        let is_on = self.state(command).is_on.unwrap_or_default();
        self.offer(ui, command, egui::Button::new(command.label()).selected(is_on));
    }

    pub fn check_box(&mut self, ui: &mut Ui, command: Command) {
        let mut is_on = self.state(command).is_on.unwrap_or_default();
        self.offer(ui, command, egui::Checkbox::new(&mut is_on, command.label()));
    }

    pub fn menu_item(&mut self, ui: &mut Ui, command: Command) {
        let is_on = self.state(command).is_on;
        // A switch needs room for its tick, between its label and its keys.
        let gap = if is_on.is_some() { "      " } else { "" };
        let keys = format!("{gap}{}", keys_name(ui, command).unwrap_or_default());
        self.offer(ui, command, |ui: &mut Ui| {
            let item = ui.add(egui::Button::new(command.label()).shortcut_text(keys));
            if let Some(is_on) = is_on {
                mark_switch(ui, &item, command.label(), is_on);
            }
            finish_menu_item(ui, &item);
            item
        });
    }

    /// Adds any widget that runs a command when it is clicked.
    pub fn offer(&mut self, ui: &mut Ui, command: Command, widget: impl egui::Widget) {
        let tooltip = match keys_name(ui, command) {
            Some(keys) => format!("{} ({keys})", command.tooltip()),
            None => command.tooltip().to_owned(),
        };
        let response = ui.add_enabled(self.state(command).is_enabled, widget);
        if response.explained(command.label(), &tooltip).clicked() {
            self.push(Request::Run(command));
        }
    }

    pub fn take_shortcuts(&mut self, context: &egui::Context) {
        if self.has_dialog {
            return;
        }
        let mut shortcuts: Vec<_> =
            Command::all().filter_map(|command| Some((command, command.keys()?))).collect();
        shortcuts.extend(OTHER_KEYS);
        // Shortcuts with Shift come first, because Ctrl+S would also match Ctrl+Shift+S.
        shortcuts.sort_by_key(|(_, keys)| !keys.modifiers.shift);
        let is_in_text_field = context.text_edit_focused();
        for (command, keys) in shortcuts {
            let belongs_to_widget = match command {
                Command::Cut | Command::Copy | Command::Paste | Command::SelectAll => true,
                Command::Undo | Command::Redo => is_in_text_field,
                _ => false,
            };
            if self.state(command).is_enabled
                && !belongs_to_widget
                && context.input_mut(|input| input.consume_shortcut(&keys))
            {
                self.push(Request::Run(command));
            }
        }
    }
}

fn keys_name(ui: &Ui, command: Command) -> Option<String> {
    command.key_names(ui.ctx()).into_iter().next()
}

impl Command {
    /// Names the command's own keys, and then any others that do the same.
    pub fn key_names(self, context: &egui::Context) -> Vec<String> {
        let others = OTHER_KEYS.into_iter().filter(|(command, _)| *command == self);
        let all = self.keys().into_iter().chain(others.map(|(_, keys)| keys));
        let with_signs = |name: String| {
            name.replace("Slash", "/")
                .replace("OpenBracket", "[")
                .replace("CloseBracket", "]")
                .replace("Period", ".")
        };
        all.map(|keys| with_signs(context.format_shortcut(&keys))).collect()
    }
}
