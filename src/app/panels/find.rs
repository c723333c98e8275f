//! The bar above the editor that finds, replaces, and goes to a line.

use std::path::PathBuf;

use eframe::egui::{self, Align, Key, Layout, Response, TextEdit, Ui};

use crate::app::commands::{Command, CommandQueue};
use crate::app::state::Workspace;
use crate::app::state::buffer::Selection;
use crate::app::state::document::Document;
use crate::app::state::search::Search;
use crate::app::theme;
use crate::app::widgets::{
    Explained, Icon, button, close_button, focus_and_select_all, icon_button,
};
use crate::base::wording::with_commas;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum FindMode {
    Find,
    Replace,
    GoToLine,
}

#[derive(Default)]
pub struct FindBar {
    /// `None` while the bar is closed.
    mode: Option<FindMode>,
    search: Search,
    replacement: String,
    line: String,
    /// The bar has just been opened, and its first field must take the focus.
    wants_focus: bool,
    match_count: usize,
    /// The file, the revision and the search that the matches were counted for.
    counted_for: (PathBuf, u64, Search),
}

impl FindBar {
    pub fn is_about_to_take_keys(&self) -> bool {
        self.wants_focus
    }

    /// The search whose matches the editor marks.
    pub fn search(&self) -> Option<&Search> {
        matches!(self.mode, Some(FindMode::Find | FindMode::Replace)).then_some(&self.search)
    }

    pub fn open(&mut self, mode: FindMode, workspace: &Workspace) {
        let selected = workspace
            .tabs
            .current()
            .map(|document| document.buffer.selected_text())
            .unwrap_or_default();
        if !selected.is_empty() && !selected.contains(['\n', '\r']) {
            self.search.wanted =
                if self.search.is_regex { regex::escape(&selected) } else { selected };
        }
        self.mode = Some(mode);
        self.wants_focus = true;
        self.line.clear();
    }

    pub fn find_next(&self, backward: bool, workspace: &mut Workspace) {
        if let Some(document) = workspace.tabs.current_mut() {
            self.search.select_next(&mut document.buffer, backward, false);
            document.reveal_cursor = true;
        }
    }

    pub fn show(&mut self, ui: &mut Ui, workspace: &mut Workspace, commands: &mut CommandQueue) {
        let (Some(mode), Some(document)) = (self.mode, workspace.tabs.current_mut()) else {
            return;
        };
        ui.horizontal(|ui| {
            ui.with_layout(Layout::right_to_left(Align::Center), |ui| {
                let is_escaped =
                    !commands.has_dialog() && ui.input(|input| input.key_pressed(Key::Escape));
                if close_button(ui, "Close the bar").clicked() || is_escaped {
                    self.close(ui, document);
                }
                if mode == FindMode::GoToLine {
                    self.line_row(ui, document);
                } else {
                    self.find_row(ui, document, commands);
                }
            })
        });
        if mode == FindMode::Replace
            && let Some(count) = ui.horizontal(|ui| self.replace_row(ui, document)).inner
        {
            // The message is about this edit, so the edit must not make it expire.
            workspace.take_changes();
            workspace.status.report_done(format!("replaced {}", with_commas(count as u64)));
        }
        if let Some(problem) = self.search().and_then(Search::problem) {
            ui.colored_label(theme::of(ui).error, problem);
        }
    }

    fn close(&mut self, ui: &Ui, document: &mut Document) {
        ui.memory_mut(egui::Memory::stop_text_input);
        self.mode = None;
        document.wants_focus = true;
    }

    fn find_row(&mut self, ui: &mut Ui, document: &mut Document, commands: &mut CommandQueue) {
        commands.offer(ui, Command::FindNext, |ui: &mut Ui| icon_button(ui, Icon::Next, false));
        commands
            .offer(ui, Command::FindPrevious, |ui: &mut Ui| icon_button(ui, Icon::Previous, false));
        let before = self.search.clone();
        ui.toggle_value(&mut self.search.match_case, "Aa")
            .explained("Match case", "Treat capital and small letters as different");
        ui.toggle_value(&mut self.search.is_regex, ".*").explained(
            "Regular expression",
            "Find a regular expression. In the replacement, $1 stands for its first group",
        );
        let key = (document.path.clone(), document.buffer.revision(), before.clone());
        if self.counted_for != key {
            self.match_count = before.matches_in(&document.buffer.text().to_string()).len();
            self.counted_for = key;
        }
        let finds_nothing = self.match_count == 0 && !before.wanted.is_empty();
        let colour = if finds_nothing { theme::of(ui).error } else { theme::of(ui).faint };
        ui.colored_label(colour, format!("{} found", with_commas(self.match_count as u64)));
        let takes_focus = std::mem::take(&mut self.wants_focus);
        let field = field(ui, "Find", &mut self.search.wanted, takes_focus, ui.available_width());
        let field = field.explained(
            "Text to find",
            "Enter goes to the next match, and Shift+Enter to the one before",
        );
        if self.search != before {
            self.search.select_next(&mut document.buffer, false, true);
            document.reveal_cursor = true;
            ui.ctx().request_repaint();
        }
        if is_entered(ui, &field) {
            let backward = ui.input(|input| input.modifiers.shift);
            self.search.select_next(&mut document.buffer, backward, false);
            document.reveal_cursor = true;
        }
    }

    /// Returns the number of replacements, after Replace All.
    fn replace_row(&mut self, ui: &mut Ui, document: &mut Document) -> Option<usize> {
        // The field comes before the buttons, so that Tab leads to it from the field above.
        let field =
            field(ui, "Replace with", &mut self.replacement, false, ui.available_width() - 172.0);
        let field = field.explained("Replacement", "Enter replaces one match");
        let replaces_one =
            button(ui, "Replace", "Replace the selected match, and go to the next").clicked();
        let replaces_all =
            button(ui, "Replace All", "Replace every match, as one undo step").clicked();
        if replaces_one || is_entered(ui, &field) {
            self.search.replace(&mut document.buffer, &self.replacement);
            document.reveal_cursor = true;
        }
        replaces_all.then(|| self.search.replace_all(&mut document.buffer, &self.replacement))
    }

    fn line_row(&mut self, ui: &mut Ui, document: &mut Document) {
        let takes_focus = std::mem::take(&mut self.wants_focus);
        let field = field(
            ui,
            "Go to line, or line:column",
            &mut self.line,
            takes_focus,
            ui.available_width(),
        );
        let field = field.explained("Line number", "Press Enter to go to this line");
        let mut numbers = self.line.split(':').map(|part| part.trim().parse::<usize>());
        if is_entered(ui, &field)
            && let Some(Ok(line)) = numbers.next()
            && let Ok(column) = numbers.next().unwrap_or(Ok(1))
        {
            let position =
                document.buffer.position(line.saturating_sub(1), column.saturating_sub(1));
            document.buffer.select(Selection::at(position));
            document.reveal_cursor = true;
            self.close(ui, document);
        }
    }
}

/// A text field of the bar. When it takes the focus, all its text is selected.
fn field(ui: &mut Ui, hint: &str, text: &mut String, takes_focus: bool, width: f32) -> Response {
    let id = egui::Id::unique(("bar field", hint));
    if takes_focus {
        focus_and_select_all(ui, id, text);
    }
    // The bar handles Enter itself, and the field must keep the focus.
    let field = TextEdit::singleline(text).id(id).return_key(None).hint_text(hint);
    ui.add(field.font(egui::TextStyle::Monospace).desired_width(width.max(30.0)))
}

/// Consumes Enter in a field. If it were passed on, the editor would insert a new line.
fn is_entered(ui: &Ui, field: &Response) -> bool {
    field.has_focus() && ui.input_mut(|input| input.consume_key(egui::Modifiers::NONE, Key::Enter))
}
