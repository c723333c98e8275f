//! The bar above the editor that finds, replaces and goes to a line.

use std::path::PathBuf;

use eframe::egui::{self, Align, Key, Layout, Response, TextEdit, Ui};

use crate::app::commands::Command;
use crate::app::state::buffer::Selection;
use crate::app::state::search::Search;
use crate::app::widgets::{Explained, Icon, button, close_button, icon_button};
use crate::app::{App, theme};
use crate::source::Diagnostic;
use crate::wording::grouped;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Bar {
    Find,
    Replace,
    GoToLine,
}

#[derive(Default)]
pub struct Finder {
    bar: Option<Bar>,
    search: Search,
    replacement: String,
    line: String,
    /// The bar has just been asked for.
    wants_focus: bool,
    /// The matches, and the file, revision and search that they were counted for.
    count: (usize, (PathBuf, u64, Search)),
}

impl Finder {
    pub fn is_about_to_take_keys(&self) -> bool {
        self.wants_focus
    }

    /// What the editor is to mark.
    pub fn marked(&self) -> Option<&Search> {
        matches!(self.bar, Some(Bar::Find | Bar::Replace)).then_some(&self.search)
    }
}

impl App {
    pub fn open_bar(&mut self, bar: Bar) {
        let selected =
            self.workspace.tabs.current().map(|document| document.buffer.selected_text());
        if let Some(selected) =
            selected.filter(|text| !text.is_empty() && !text.contains(['\n', '\r']))
        {
            self.finder.search.wanted = selected;
        }
        (self.finder.bar, self.finder.wants_focus, self.finder.line) =
            (Some(bar), true, String::new());
    }

    pub fn find_next(&mut self, backward: bool, staying: bool) {
        if let Some(document) = self.workspace.tabs.current_mut() {
            self.finder.search.select_next(&mut document.buffer, backward, staying);
            document.reveal_cursor = true;
        }
    }

    fn close_bar(&mut self, ui: &Ui) {
        ui.memory_mut(egui::Memory::stop_text_input);
        self.finder.bar = None;
        self.workspace
            .tabs
            .current_mut()
            .into_iter()
            .for_each(|document| document.wants_focus = true);
    }

    pub fn find_bar(&mut self, ui: &mut Ui) {
        let Some(bar) = self.finder.bar else { return };
        let from_right = Layout::right_to_left(Align::Center);
        ui.horizontal(|ui| {
            ui.with_layout(from_right, |ui| {
                let escaped =
                    self.dialog.is_none() && ui.input(|input| input.key_pressed(Key::Escape));
                if close_button(ui, "Close the bar").clicked() || escaped {
                    self.close_bar(ui);
                }
                if bar == Bar::GoToLine { self.line_row(ui) } else { self.find_row(ui) }
            })
        });
        if bar == Bar::Replace {
            ui.horizontal(|ui| self.replace_row(ui));
        }
    }

    fn find_row(&mut self, ui: &mut Ui) {
        self.offer(ui, Command::FindNext, |ui: &mut Ui| icon_button(ui, Icon::Next, false));
        self.offer(ui, Command::FindPrevious, |ui: &mut Ui| icon_button(ui, Icon::Previous, false));
        let (before, finder) = (self.finder.search.clone(), &mut self.finder);
        ui.toggle_value(&mut finder.search.match_case, "Aa")
            .explained("Match case", "Tell capitals from small letters");
        if let Some(document) = self.workspace.tabs.current() {
            let subject = (document.path.clone(), document.buffer.revision(), before.clone());
            if finder.count.1 != subject {
                finder.count =
                    (before.matches_in(&document.buffer.text().to_string()).len(), subject);
            }
        }
        let (colours, count) = (theme::of(ui), finder.count.0);
        let colour =
            if count == 0 && !before.wanted.is_empty() { colours.error } else { colours.faint };
        ui.colored_label(colour, format!("{} found", grouped(count as u64)));
        let field = field(
            ui,
            "Find",
            &mut finder.search.wanted,
            std::mem::take(&mut finder.wants_focus),
            ui.available_width(),
        )
        .explained(
            "Text to find",
            "Enter goes to the next match, and Shift+Enter to the one before",
        );
        if finder.search != before {
            self.find_next(false, true);
            ui.ctx().request_repaint();
        }
        if entered(ui, &field) {
            self.find_next(ui.input(|input| input.modifiers.shift), false);
        }
    }

    fn replace_row(&mut self, ui: &mut Ui) {
        let Finder { search, replacement, .. } = &mut self.finder;
        // It comes first, so that Tab leads here from the field above.
        let field = field(ui, "Replace with", replacement, false, ui.available_width() - 172.0)
            .explained("Replacement", "Enter replaces one match");
        let one = button(ui, "Replace", "Replace the selected match, and go to the next").clicked();
        let all = button(ui, "Replace All", "Replace every match, as one undo step").clicked();
        let Some(document) = self.workspace.tabs.current_mut() else { return };
        if one || entered(ui, &field) {
            search.replace(&mut document.buffer, replacement);
            document.reveal_cursor = true;
        } else if all {
            let count = grouped(search.replace_all(&mut document.buffer, replacement) as u64);
            self.workspace.say(Diagnostic::note(format!("replaced {count}")));
        }
    }

    fn line_row(&mut self, ui: &mut Ui) {
        let wants_focus = std::mem::take(&mut self.finder.wants_focus);
        let field = field(
            ui,
            "Go to line, or line:column",
            &mut self.finder.line,
            wants_focus,
            ui.available_width(),
        )
        .explained("Line number", "Enter goes there");
        let mut numbers = self.finder.line.split(':').map(|part| part.trim().parse::<usize>());
        if entered(ui, &field)
            && let (Some(Ok(line)), Ok(column)) = (numbers.next(), numbers.next().unwrap_or(Ok(1)))
            && let Some(document) = self.workspace.tabs.current_mut()
        {
            let position =
                document.buffer.position(line.saturating_sub(1), column.saturating_sub(1));
            document.buffer.select(Selection::at(position));
            document.reveal_cursor = true;
            self.close_bar(ui);
        }
    }
}

/// Given the focus, it has all its text selected.
fn field(ui: &mut Ui, hint: &str, text: &mut String, take_focus: bool, width: f32) -> Response {
    let id = egui::Id::unique(("bar field", hint));
    if take_focus {
        let mut state = TextEdit::load_state(ui.ctx(), id).unwrap_or_default();
        let ends = [Default::default(), egui::text::CCursor::end_of_str(text)];
        state.cursor.set_char_range(Some(egui::text::CCursorRange::two(ends[0], ends[1])));
        state.store(ui.ctx(), id);
        ui.memory_mut(|memory| memory.request_focus(id));
    }
    // Enter is ours, and must not take the focus away.
    let field = TextEdit::singleline(text).id(id).return_key(None).hint_text(hint);
    ui.add(field.font(egui::TextStyle::Monospace).desired_width(width.max(30.0)))
}

/// The key goes no further, or the editor would make a new line of it.
fn entered(ui: &Ui, field: &Response) -> bool {
    field.has_focus() && ui.input_mut(|input| input.consume_key(egui::Modifiers::NONE, Key::Enter))
}
