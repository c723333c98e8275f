//! From keys, the clipboard and input methods to edits.

use eframe::egui::os::OperatingSystem;
use eframe::egui::{Context, Event, ImeEvent, Key, Modifiers};

use super::completion::Offer;
use crate::app::state::buffer::{Motion, Selection};
use crate::app::state::document::Document;

pub struct Keyboard<'a> {
    pub document: &'a mut Document,
    pub offer: &'a mut Offer,
    /// What an input method is still composing. It is not yet part of the text.
    pub composing: &'a mut String,
    pub lines_in_page: isize,
    pub context: &'a Context,
}

impl Keyboard<'_> {
    /// Says whether the event was for the editor.
    pub fn take(&mut self, event: &Event) -> bool {
        if self.offer.take(event, self.document) {
            return true;
        }
        match event {
            Event::Text(text) => {
                self.document.type_text(text);
                self.offer.follow_typing(text, self.document);
            }
            Event::Paste(text) => self.document.buffer.paste(text),
            Event::Copy | Event::Cut => self.copy(*event == Event::Cut),
            Event::Ime(ImeEvent::Preedit { text, .. }) => text.clone_into(self.composing),
            Event::Ime(ImeEvent::Commit(text)) => {
                self.composing.clear();
                if !text.is_empty() && text != "\n" {
                    self.document.buffer.paste(text);
                }
            }
            Event::Ime(ImeEvent::DeleteSurrounding { before_chars, after_chars }) => {
                let around = self.document.buffer.selection().range();
                self.document.buffer.select(Selection {
                    anchor: around.start.saturating_sub(*before_chars),
                    head: around.end + after_chars,
                });
                self.document.buffer.paste("");
            }
            // While it composes, the keys belong to the input method.
            Event::Key { key, pressed: true, modifiers, .. } if self.composing.is_empty() => {
                return self.press(*key, *modifiers);
            }
            _ => return false,
        }
        true
    }

    /// With nothing selected, the whole line is taken.
    fn copy(&mut self, cut: bool) {
        let before = self.document.buffer.selection();
        if before.range().is_empty() {
            self.document.buffer.select_line(self.document.buffer.line_and_column(before.head).0);
        }
        self.context.copy_text(self.document.buffer.selected_text());
        if cut { self.document.buffer.paste("") } else { self.document.buffer.select(before) }
    }

    fn press(&mut self, key: Key, modifiers: Modifiers) -> bool {
        let by_word =
            if self.context.os() == OperatingSystem::Mac { modifiers.alt } else { modifiers.ctrl };
        let (left, right) = match (modifiers.mac_cmd, by_word) {
            (true, _) => (Motion::LineStart, Motion::LineEnd),
            (_, true) => (Motion::WordLeft, Motion::WordRight),
            _ => (Motion::Left, Motion::Right),
        };
        let (buffer, command, extend) =
            (&mut self.document.buffer, modifiers.command && !modifiers.alt, modifiers.shift);
        match key {
            Key::ArrowLeft => buffer.move_cursor(left, extend),
            Key::ArrowRight => buffer.move_cursor(right, extend),
            Key::ArrowUp if modifiers.mac_cmd => buffer.move_cursor(Motion::TextStart, extend),
            Key::ArrowDown if modifiers.mac_cmd => buffer.move_cursor(Motion::TextEnd, extend),
            Key::ArrowUp => buffer.move_cursor(Motion::Lines(-1), extend),
            Key::ArrowDown => buffer.move_cursor(Motion::Lines(1), extend),
            Key::PageUp => buffer.move_cursor(Motion::Lines(-self.lines_in_page), extend),
            Key::PageDown => buffer.move_cursor(Motion::Lines(self.lines_in_page), extend),
            Key::Home => buffer
                .move_cursor(if command { Motion::TextStart } else { Motion::LineStart }, extend),
            Key::End => {
                buffer.move_cursor(if command { Motion::TextEnd } else { Motion::LineEnd }, extend)
            }
            Key::Backspace => buffer.delete(left),
            Key::Delete => buffer.delete(right),
            Key::Enter => self.document.new_line(),
            Key::Tab if !command && !modifiers.alt => buffer.indent(modifiers.shift),
            Key::Escape => buffer.select(Selection::at(buffer.selection().head)),
            Key::A if command => buffer.select_all(),
            Key::Z if command && !modifiers.shift => buffer.undo(),
            Key::Z | Key::Y if command => buffer.redo(),
            _ => return false,
        }
        true
    }
}
