//! The popup that lists the completions of the word at the cursor.

use std::ops::Range;

use eframe::egui::{self, Event, Key, Rect, RichText, Ui, vec2};

use super::Editor;
use super::colouring::instruction_colour;
use super::page::Page;
use crate::app::state::buffer::Selection;
use crate::app::state::document::Document;
use crate::app::theme;
use crate::app::widgets::Explained;
use crate::gem::KEYWORDS;
use crate::gem::lexer::is_word_character;
use crate::ide::{Completion, Suggestion, SuggestionKind};
use crate::model::Language;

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

/// One row of the popup.
enum Entry {
    /// An instruction, or a word of `pa_define`.
    Known(Completion),
    /// A variable, a function, a field or a file. It replaces the text at the positions `replace`.
    Name { label: String, insert: String, detail: String, replace: Range<usize> },
}

impl Entry {
    fn label(&self) -> &str {
        match self {
            Self::Known(completion) => completion.name,
            Self::Name { label, .. } => label,
        }
    }

    fn insert(&self, word: Range<usize>, document: &mut Document) {
        match self {
            Self::Known(completion) => document.complete(word, completion),
            Self::Name { insert, replace, .. } => {
                let text = document.buffer.text();
                let rest = text.chars_at(replace.end).take_while(|c| is_word_character(*c)).count();
                let head = replace.end + rest;
                document.buffer.select(Selection { anchor: replace.start, head });
                document.buffer.paste(insert);
            }
        }
    }
}

/// Returns the file's own names that fit what is typed before the cursor.
fn names_at_cursor(document: &mut Document, word: &Range<usize>) -> Vec<Entry> {
    if document.syntax.language != Language::Gem {
        return Vec::new();
    }
    let text = document.buffer.text();
    let known = document.hints.completions(text.char_to_byte(word.end));
    // The suggestions may be a key behind the text. They still hold if they are for the same word.
    let Ok(start) = text.try_byte_to_char(known.replace.start) else { return Vec::new() };
    let Ok(old_end) = text.try_byte_to_char(known.replace.end) else { return Vec::new() };
    if start > word.start || !(word.start..=word.end + 1).contains(&old_end) {
        return Vec::new();
    }
    let typed = text.slice(start..word.end).to_string().to_lowercase();
    let mut entries = Vec::new();
    for item in &known.items {
        let is_name = !matches!(
            item.kind,
            SuggestionKind::Instruction | SuggestionKind::Word | SuggestionKind::Keyword
        );
        if is_name && item.label.to_lowercase().starts_with(&typed) {
            let Suggestion { label, insert, detail, .. } = item.clone();
            entries.push(Entry::Name { label, insert, detail, replace: start..word.end });
        }
    }
    entries
}

/// What an open popup shows.
struct Candidates {
    /// The positions of the part of the word that is before the cursor.
    word: Range<usize>,
    /// This is never empty.
    list: Vec<Entry>,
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

    /// Returns what the popup shows at the cursor. Returns `None` if nothing matches, and closes
    /// the popup if the cursor has left the word.
    fn refresh(&mut self, document: &mut Document) -> Option<Candidates> {
        if matches!(self, Self::Closed) {
            return None;
        }
        let (word, known) = document.completions();
        let mut list: Vec<Entry> = known.into_iter().map(Entry::Known).collect();
        list.extend(names_at_cursor(document, &word));
        if matches!(self, Self::Requested) {
            *self = Self::Open { word_start: word.start, selected: 0, is_explicit: true };
        }
        if let Self::Open { word_start, selected, is_explicit } = *self
            && word_start == word.start
            && (is_explicit || !word.is_empty())
        {
            // An empty list stays open unseen, because the file's own names may be on their way.
            let selected = selected.min(list.len().checked_sub(1)?);
            return Some(Candidates { word, list, selected });
        }
        *self = Self::Closed;
        None
    }

    /// Returns whether the popup has used the event, so that the editor must not.
    pub fn handle(&mut self, event: &Event, document: &mut Document) -> bool {
        let Event::Key { key, pressed: true, modifiers, .. } = event else { return false };
        let Some(Candidates { word, list, selected }) = self.refresh(document) else {
            // A list that is open but empty must not appear later, when the cursor has moved.
            if matches!(key, Key::ArrowLeft | Key::ArrowRight | Key::Escape) {
                *self = Self::Closed;
            }
            return false;
        };
        if !modifiers.is_none() {
            return false;
        }
        let typed = document.buffer.text().slice(word.clone()).to_string();
        let is_whole_word = KEYWORDS.contains(&typed.as_str())
            || list.iter().any(|entry| entry.label().eq_ignore_ascii_case(&typed));
        // What is typed may be a new name, or a word in a value, and not the start of an old name.
        let may_be_meant = is_whole_word || matches!(list[selected], Entry::Name { .. });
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
            Key::Enter if may_be_meant && opened_by_itself => return false,
            Key::Tab | Key::Enter => {
                list[selected].insert(word, document);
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
            clicked.insert(word, document);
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
fn show_list<'a>(ui: &mut Ui, list: &'a [Entry], selected: usize) -> Option<&'a Entry> {
    ui.set_width(WIDTH);
    ui.spacing_mut().item_spacing.y = 0.0;
    let first = (selected + 1).saturating_sub(MAX_ROWS);
    let mut clicked = None;
    for (index, completion) in list.iter().enumerate().skip(first).take(MAX_ROWS) {
        if row(ui, completion, index == selected).clicked() {
            clicked = Some(completion);
        }
    }
    let help = match &list[selected] {
        Entry::Known(completion) => completion.instruction.map_or("", |it| it.help),
        Entry::Name { detail, .. } => detail,
    };
    if !help.is_empty() {
        ui.add_space(4.0);
        ui.label(RichText::new(help).small().weak());
    }
    clicked
}

fn row(ui: &mut Ui, entry: &Entry, is_selected: bool) -> egui::Response {
    let colours = theme::of(ui);
    let colour = match entry {
        _ if is_selected => colours.strong,
        Entry::Known(Completion { instruction: Some(instruction), .. }) => {
            instruction_colour(instruction, &colours.syntax)
        }
        _ => colours.text,
    };
    let text = RichText::new(entry.label()).monospace().color(colour);
    let label = format!("Complete {}", entry.label());
    ui.selectable_label(is_selected, text).explained(&label, "Tab inserts the marked word")
}
