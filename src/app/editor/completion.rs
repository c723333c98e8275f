//! The popup that lists the completions of the word at the cursor.

use std::ops::Range;

use eframe::egui::{self, Event, Key, Rect, RichText, Ui, vec2};

use super::Editor;
use super::colouring::instruction_colour;
use super::page::Page;
use crate::app::state::document::Document;
use crate::app::theme;
use crate::app::widgets::Explained;
use crate::gem::KEYWORDS;
use crate::gem::lexer::is_word_character;
use crate::ide::Completion;

const MAX_ROWS: usize = 8;
const WIDTH: f32 = 290.0;

#[derive(Default)]
pub enum CompletionPopup {
    #[default]
    Closed,
    /// The user has asked for the list with a command. It opens even if no letter has been typed.
    Requested,
    /// The list stays open while the cursor is in the word that begins at `word_start`.
    Open {
        word_start: usize,
        /// The index of the marked completion.
        selected: usize,
        /// The user has asked for the list, or has moved in it. It did not only open by itself.
        is_explicit: bool,
    },
}

/// What an open popup shows.
struct Candidates {
    /// The positions of the part of the word that is before the cursor.
    word: Range<usize>,
    /// This is never empty.
    list: Vec<Completion>,
    selected: usize,
}

impl CompletionPopup {
    pub fn request(&mut self) {
        *self = Self::Requested;
    }

    /// Opens the popup if the user has just typed at the end of a word, and closes it otherwise.
    pub fn follow_typing(&mut self, typed: &str, document: &mut Document) {
        let next = document.buffer.text().get_char(document.buffer.selection().head);
        *self = if typed.ends_with(is_word_character) && !next.is_some_and(is_word_character) {
            let (word, _) = document.completions();
            Self::Open { word_start: word.start, selected: 0, is_explicit: false }
        } else {
            Self::Closed
        };
    }

    /// Returns what the popup shows at the cursor. If the cursor has left the word, or nothing
    /// matches, this closes the popup and returns `None`.
    fn refresh(&mut self, document: &mut Document) -> Option<Candidates> {
        if matches!(self, Self::Closed) {
            return None;
        }
        let (word, list) = document.completions();
        if matches!(self, Self::Requested) {
            *self = Self::Open { word_start: word.start, selected: 0, is_explicit: true };
        }
        if let Self::Open { word_start, selected, is_explicit } = *self
            && word_start == word.start
            && (is_explicit || !word.is_empty())
            && !list.is_empty()
        {
            let selected = selected.min(list.len() - 1);
            return Some(Candidates { word, list, selected });
        }
        *self = Self::Closed;
        None
    }

    /// Returns whether the popup has used the event, so that the editor must not.
    pub fn handle(&mut self, event: &Event, document: &mut Document) -> bool {
        let Event::Key { key, pressed: true, modifiers, .. } = event else { return false };
        let Some(Candidates { word, list, selected }) = self.refresh(document) else {
            return false;
        };
        if !modifiers.is_none() {
            return false;
        }
        let typed = document.buffer.text().slice(word.clone()).to_string();
        let is_whole_word = KEYWORDS.contains(&typed.as_str())
            || list.iter().any(|completion| completion.name.eq_ignore_ascii_case(&typed));
        let opened_by_itself = matches!(self, Self::Open { is_explicit: false, .. });
        let moved_down = |rows: usize| Self::Open {
            word_start: word.start,
            selected: (selected + rows) % list.len(),
            is_explicit: true,
        };
        match key {
            Key::ArrowDown => *self = moved_down(1),
            Key::ArrowUp => *self = moved_down(list.len() - 1),
            Key::Escape => *self = Self::Closed,
            // After a word that is whole already, Enter starts a new line.
            Key::Enter if is_whole_word && opened_by_itself => return false,
            Key::Tab | Key::Enter => {
                document.complete(word, &list[selected]);
                *self = Self::Closed;
            }
            Key::ArrowLeft | Key::ArrowRight => {
                *self = Self::Closed;
                return false;
            }
            _ => return false,
        }
        true
    }

    pub fn show(&mut self, ui: &Ui, page: &Page, cursor: Rect, document: &mut Document) {
        let Some(Candidates { word, list, selected }) = self.refresh(document) else { return };
        let id = egui::Id::unique("completions");
        let anchor = page.cursor_rect(ui, &document.buffer, word.start).expand2(vec2(13.0, 1.0));
        let popup = egui::Popup::new(id, ui.ctx().clone(), anchor, ui.layer_id())
            .align(egui::RectAlign::BOTTOM_START)
            .layout(egui::Layout::top_down_justified(egui::Align::Min))
            .width(WIDTH)
            .show(|ui| show_list(ui, &list, selected));
        let is_hovered = popup.as_ref().is_some_and(|popup| popup.response.contains_pointer());
        if let Some(clicked) = popup.and_then(|popup| popup.inner) {
            document.complete(word, clicked);
            document.wants_focus = true;
            *self = Self::Closed;
            return;
        }
        let has_focus = document.wants_focus || ui.memory(|memory| memory.has_focus(Editor::id()));
        let is_cursor_in_view = page.area.intersects(cursor) || document.reveal_cursor;
        let stays_open = (has_focus || is_hovered) && is_cursor_in_view;
        if !stays_open {
            *self = Self::Closed;
        }
    }
}

/// Shows the rows up to the marked one, and its help. Returns the completion that was clicked.
fn show_list<'a>(ui: &mut Ui, list: &'a [Completion], selected: usize) -> Option<&'a Completion> {
    ui.set_width(WIDTH);
    ui.spacing_mut().item_spacing.y = 0.0;
    let first = (selected + 1).saturating_sub(MAX_ROWS);
    let mut clicked = None;
    for (index, completion) in list.iter().enumerate().skip(first).take(MAX_ROWS) {
        if row(ui, completion, index == selected).clicked() {
            clicked = Some(completion);
        }
    }
    if let Some(instruction) = list[selected].instruction {
        ui.add_space(4.0);
        ui.label(RichText::new(instruction.help).small().weak());
    }
    clicked
}

fn row(ui: &mut Ui, completion: &Completion, is_selected: bool) -> egui::Response {
    let colours = theme::of(ui);
    let colour = match completion.instruction {
        _ if is_selected => colours.strong,
        Some(instruction) => instruction_colour(instruction, &colours.syntax),
        None => colours.text,
    };
    let text = RichText::new(completion.name).monospace().color(colour);
    let label = format!("Complete {}", completion.name);
    ui.selectable_label(is_selected, text).explained(&label, "Tab or Enter inserts the marked word")
}
