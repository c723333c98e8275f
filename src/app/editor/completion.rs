//! The list of what the word at the cursor could go on to.

use std::ops::Range;

use eframe::egui::{self, Event, Key, Rect, RichText, Ui, vec2};

use super::Editor;
use super::colouring::colour_of;
use super::page::Page;
use crate::app::state::document::Document;
use crate::app::theme;
use crate::app::widgets::Explained;
use crate::gem::assist::Completion;
use crate::gem::lexer::is_word_character;

const ROWS: usize = 8;

#[derive(Default)]
pub enum Offer {
    #[default]
    None,
    /// By the command, which needs no letter to have been typed.
    Asked,
    /// It lasts while the cursor stays at the end of the word that begins there.
    Open { start: usize, chosen: usize, is_steered: bool },
}

impl Offer {
    pub fn ask(&mut self) {
        *self = Self::Asked;
    }

    pub fn follow_typing(&mut self, typed: &str, document: &mut Document) {
        let next = document.buffer.text().get_char(document.buffer.selection().head);
        *self = if typed.ends_with(is_word_character) && !next.is_some_and(is_word_character) {
            Self::Open { start: document.completions().0.start, chosen: 0, is_steered: false }
        } else {
            Self::None
        };
    }

    /// The word, what is offered for it, and which of that is chosen. Closes an offer that has lapsed.
    fn present(
        &mut self,
        document: &mut Document,
    ) -> Option<(Range<usize>, Vec<Completion>, usize)> {
        if matches!(self, Self::None) {
            return None;
        }
        let (word, list) = document.completions();
        if matches!(self, Self::Asked) {
            *self = Self::Open { start: word.start, chosen: 0, is_steered: true };
        }
        match *self {
            Self::Open { start, chosen, is_steered }
                if start == word.start && (is_steered || !word.is_empty()) && !list.is_empty() =>
            {
                let chosen = chosen.min(list.len() - 1);
                Some((word, list, chosen))
            }
            _ => {
                *self = Self::None;
                None
            }
        }
    }

    /// Says whether the event was for the list.
    pub fn take(&mut self, event: &Event, document: &mut Document) -> bool {
        let Event::Key { key, pressed: true, modifiers, .. } = event else { return false };
        let Some((word, list, chosen)) = self.present(document).filter(|_| modifiers.is_none())
        else {
            return false;
        };
        let typed = document.buffer.text().slice(word.clone()).to_string();
        // Enter after a word that is whole already is a new line.
        let is_whole = matches!(self, Self::Open { is_steered: false, .. })
            && (list.iter().any(|one| one.name.eq_ignore_ascii_case(&typed))
                || crate::gem::KEYWORDS.contains(&typed.as_str()));
        let steered = |by: usize| Self::Open {
            start: word.start,
            chosen: (chosen + by) % list.len(),
            is_steered: true,
        };
        match key {
            Key::ArrowDown => *self = steered(1),
            Key::ArrowUp => *self = steered(list.len() - 1),
            Key::Escape => *self = Self::None,
            Key::Tab | Key::Enter if *key == Key::Tab || !is_whole => {
                document.complete(word, &list[chosen]);
                *self = Self::None;
            }
            Key::ArrowLeft | Key::ArrowRight => {
                *self = Self::None;
                return false;
            }
            _ => return false,
        }
        true
    }

    pub fn show(&mut self, ui: &Ui, page: &Page, cursor: Rect, document: &mut Document) {
        let Some((word, list, chosen)) = self.present(document) else { return };
        let (id, first) = (egui::Id::unique("completions"), (chosen + 1).saturating_sub(ROWS));
        let start = page.cursor_rect(ui, &document.buffer, word.start);
        let popup =
            egui::Popup::new(id, ui.ctx().clone(), start.expand2(vec2(13.0, 1.0)), ui.layer_id())
                .align(egui::RectAlign::BOTTOM_START)
                .layout(egui::Layout::top_down_justified(egui::Align::Min))
                .width(290.0);
        let shown = popup.show(|ui| {
            ui.set_width(290.0);
            ui.spacing_mut().item_spacing.y = 0.0;
            let rows = list.iter().enumerate().skip(first).take(ROWS);
            let clicked = rows.filter(|(index, one)| row(ui, one, *index == chosen)).last();
            if let Some(instruction) = list[chosen].instruction {
                ui.add_space(4.0);
                ui.label(RichText::new(instruction.help).small().weak());
            }
            clicked.map(|(_, one)| one)
        });
        let is_pointed_at = shown.as_ref().is_some_and(|shown| shown.response.contains_pointer());
        let is_left = !is_pointed_at
            && !document.wants_focus
            && !ui.memory(|memory| memory.has_focus(Editor::id()));
        if let Some(clicked) = shown.and_then(|shown| shown.inner) {
            document.complete(word, clicked);
            (document.wants_focus, *self) = (true, Self::None);
        } else if is_left || !(page.frame.intersects(cursor) || document.reveal_cursor) {
            *self = Self::None;
        }
    }
}

fn row(ui: &mut Ui, completion: &Completion, is_chosen: bool) -> bool {
    let colours = theme::of(ui);
    let colour = completion.instruction.map_or(colours.text, |one| colour_of(one, &colours.syntax));
    let text = RichText::new(completion.name).monospace().color(if is_chosen {
        colours.strong
    } else {
        colour
    });
    let label = format!("Complete {}", completion.name);
    ui.selectable_label(is_chosen, text)
        .explained(&label, "Tab or Enter takes the marked one")
        .clicked()
}
