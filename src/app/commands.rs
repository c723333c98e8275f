//! Every command once: its name, its tooltip, its keys and what it does. Menus, buttons and
//! shortcuts all come from here.

use eframe::egui::{self, Key, KeyboardShortcut, Modifiers, Response, Ui, ViewportCommand};

use super::App;
use super::dialogs::{Dialog, Purpose, Then};
use super::panels::status::StatusTab;
use super::state::DEFAULT_SIZE;
use super::state::buffer::Buffer;
use super::state::examples::TEMPLATE;
use crate::array::Grid;
use crate::scene::Locate;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Command {
    NewFile,
    Open,
    Select,
    Save,
    SaveAs,
    EditOutside,
    CloseTab,
    Quit,
    Undo,
    Redo,
    Cut,
    Copy,
    Paste,
    SelectAll,
    Compile,
    ViewGer,
    NewArray,
    OpenArray,
    SaveArray,
    Erase,
    Insert,
    Double,
    DefaultPosition,
    UndoArray,
    RedoArray,
    ResetViews,
    About,
}

use Command::*;

/// Each menu is groups of commands.
pub const MENUS: [(&str, &[&[Command]]); 4] = [
    (
        "File",
        &[
            &[NewFile, Open, Select],
            &[Save, SaveAs, EditOutside],
            &[Compile, ViewGer],
            &[CloseTab, Quit],
        ],
    ),
    ("Edit", &[&[Undo, Redo], &[Cut, Copy, Paste, SelectAll]]),
    (
        "Array",
        &[
            &[NewArray, OpenArray, SaveArray],
            &[Erase, Insert, Double, DefaultPosition],
            &[UndoArray, RedoArray],
        ],
    ),
    ("View", &[&[ResetViews]]),
];

impl Command {
    /// The label, the tooltip and the keys.
    fn describe(self) -> (&'static str, &'static str, Option<KeyboardShortcut>) {
        let bare = |key: Key| Some(KeyboardShortcut::new(Modifiers::NONE, key));
        let ctrl = |key: Key| Some(KeyboardShortcut::new(Modifiers::COMMAND, key));
        let shift =
            |key: Key| Some(KeyboardShortcut::new(Modifiers::COMMAND | Modifiers::SHIFT, key));
        match self {
            NewFile => ("New GEM File", "Start a geometry from a small template", ctrl(Key::N)),
            Open => {
                ("Open…", "Make a file active, in a new array from its pa_define", ctrl(Key::O))
            }
            Select => ("Select…", "Make a file active, and keep the array", shift(Key::O)),
            Save => ("Save", "Save the tab in front", ctrl(Key::S)),
            SaveAs => ("Save As…", "Save the tab in front under a new name", shift(Key::S)),
            EditOutside => (
                "Edit Outside",
                "Save this file and open it in your own editor; saves there are followed",
                None,
            ),
            CloseTab => ("Close Tab", "Close the tab in front", ctrl(Key::W)),
            Quit => ("Quit", "Close the window", ctrl(Key::Q)),
            Undo => ("Undo", "Take back the last change to the text", ctrl(Key::Z)),
            Redo => ("Redo", "Make it again", shift(Key::Z)),
            Cut => ("Cut", "Move the selected text to the clipboard", ctrl(Key::X)),
            Copy => ("Copy", "Copy the selected text", ctrl(Key::C)),
            Paste => ("Paste", "Insert the clipboard's text", ctrl(Key::V)),
            SelectAll => ("Select All", "Select the whole text", ctrl(Key::A)),
            Compile => (
                "Compile",
                "Test-compile the active file; errors and the listing go to its .GER file",
                bare(Key::F5),
            ),
            ViewGer => ("View .GER", "Show the report of the last Compile", None),
            NewArray => ("New Array…", "Replace the array by a blank one", None),
            OpenArray => ("Open PA…", "Load a .pa, .pa#, .pa0 or .patxt file", None),
            SaveArray => ("Save PA…", "Write the array as .pa#, .pa or .patxt", ctrl(Key::E)),
            Erase => ("Erase Entire PA", "Make every point a non-electrode at 0", None),
            Insert => (
                "Insert into PA",
                "Add the active file to the array, under the initial transform",
                bare(Key::F6),
            ),
            Double => ("Double", "Put a new point between each pair; the cell size stays", None),
            DefaultPosition => ("Default Position", "Reset the initial transform", None),
            UndoArray => {
                ("Undo Array Change", "Take back the last Erase, Insert, Double or new array", None)
            }
            RedoArray => ("Redo Array Change", "Make it again", None),
            ResetViews => ("Reset Views", "Bring the whole array back into every view", None),
            About => ("About geomf", "The version, and how to use the mouse", None),
        }
    }

    /// Whichever text field has the focus takes these keys itself.
    fn edits_text(self) -> bool {
        matches!(self, Undo | Redo | Cut | Copy | Paste | SelectAll)
    }
}

impl App {
    pub fn button(&mut self, ui: &mut Ui, command: Command) {
        self.offer(ui, command, egui::Button::new(command.describe().0));
    }

    pub fn menu_item(&mut self, ui: &mut Ui, command: Command) {
        let (label, _, keys) = command.describe();
        let keys = keys.map(|keys| ui.ctx().format_shortcut(&keys)).unwrap_or_default();
        self.offer(ui, command, egui::Button::new(label).shortcut_text(keys));
    }

    fn offer(&mut self, ui: &mut Ui, command: Command, button: egui::Button<'_>) {
        let (label, tooltip, _) = command.describe();
        let response: Response =
            ui.add_enabled(self.can_run(command), button).on_hover_text(tooltip);
        super::panels::name(&response, label);
        if response.clicked() {
            self.run(command, ui.ctx());
        }
    }

    pub fn take_shortcuts(&mut self, context: &egui::Context) {
        let commands = MENUS.iter().flat_map(|(_, groups)| groups.iter().copied().flatten());
        let mut keyed: Vec<_> =
            commands.filter_map(|command| Some((*command, command.describe().2?))).collect();
        // Ctrl+S would also match Ctrl+Shift+S.
        keyed.sort_by_key(|(_, keys)| !keys.modifiers.shift);
        for (command, keys) in keyed {
            let available = self.dialog.is_none() && !command.edits_text() && self.can_run(command);
            if available && context.input_mut(|input| input.consume_shortcut(&keys)) {
                // Keys typed just before it, in the same frame, must reach the text first.
                self.queued.push(command);
            }
        }
    }

    fn can_run(&self, command: Command) -> bool {
        let workspace = &self.workspace;
        match command {
            Save | SaveAs | EditOutside | CloseTab => workspace.tabs.current().is_some(),
            _ if command.edits_text() => workspace.tabs.current().is_some(),
            Compile | ViewGer | Insert => workspace.active().is_some(),
            SaveArray | Erase | Double => workspace.picture.is_some(),
            UndoArray => workspace.can_undo_array(),
            RedoArray => workspace.can_redo_array(),
            _ => true,
        }
    }

    pub fn run(&mut self, command: Command, context: &egui::Context) {
        let in_front =
            self.workspace.tabs.current().map(|document| document.path.clone()).unwrap_or_default();
        match command {
            NewFile => {
                self.workspace.open_example(&TEMPLATE);
                self.editor.take_focus();
            }
            Open => self.choose_file(Purpose::Open, context),
            Select => self.choose_file(Purpose::Select, context),
            Save => self.save(&in_front, Then::Nothing, context),
            SaveAs => self.choose_file(Purpose::SaveText(in_front, Then::Nothing), context),
            EditOutside => self.save(&in_front, Then::EditOutside, context),
            CloseTab => self.close_tab(&in_front),
            Quit => context.send_viewport_cmd(ViewportCommand::Close),
            Undo => self.edit(Buffer::undo),
            Redo => self.edit(Buffer::redo),
            SelectAll => self.edit(Buffer::select_all),
            Cut => self.edit(|_| context.send_viewport_cmd(ViewportCommand::RequestCut)),
            Copy => self.edit(|_| context.send_viewport_cmd(ViewportCommand::RequestCopy)),
            Paste => self.edit(|_| context.send_viewport_cmd(ViewportCommand::RequestPaste)),
            Compile => {
                self.workspace.compile();
                self.status_tab =
                    if self.workspace.wants_xref() { StatusTab::Xref } else { StatusTab::Status };
            }
            ViewGer => self.view_ger(),
            NewArray => {
                let present =
                    self.workspace.picture.as_ref().map(|picture| picture.array.grid().clone());
                self.dialog = Some(Dialog::NewArray(present.unwrap_or(Grid::planar(DEFAULT_SIZE))));
            }
            OpenArray => self.choose_file(Purpose::OpenArray, context),
            SaveArray => self.choose_file(Purpose::SaveArray, context),
            Erase => self.workspace.erase(),
            Insert => self.workspace.insert(),
            Double => self.workspace.double(),
            DefaultPosition => self.workspace.set_transform(Locate::default()),
            UndoArray => self.workspace.undo_array(),
            RedoArray => self.workspace.redo_array(),
            ResetViews => self.viewer.reset_cameras(),
            About => self.dialog = Some(Dialog::About),
        }
    }

    fn edit(&mut self, change: impl FnOnce(&mut Buffer)) {
        if let Some(document) = self.workspace.tabs.current_mut() {
            change(&mut document.buffer);
            document.reveal_cursor = true;
        }
    }

    fn view_ger(&mut self) {
        if self.workspace.ger.is_none() {
            self.workspace.compile();
        }
        self.dialog = Some(Dialog::Ger);
    }
}
