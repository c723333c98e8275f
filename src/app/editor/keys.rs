//! Turns keys, the clipboard and input methods into edits.

use eframe::egui::os::OperatingSystem;
use eframe::egui::{Context, Event, ImeEvent, Key, Modifiers};

use super::completion::CompletionPopup;
use crate::app::state::buffer::{Motion, Selection};
use crate::app::state::document::Document;

/// Everything that a keyboard event can change.
pub struct Keyboard<'a> {
    pub document: &'a mut Document,
    pub completion: &'a mut CompletionPopup,
    /// The text that an input method is still composing. It is not yet part of the document.
    pub composing: &'a mut String,
    /// The number of lines that Page Up and Page Down move by.
    pub lines_per_page: isize,
    pub context: &'a Context,
}

impl Keyboard<'_> {
    /// Returns whether the event was for the editor.
    pub fn handle(&mut self, event: &Event) -> bool {
        if self.completion.handle(event, self.document) {
            return true;
        }
        match event {
            Event::Text(text) => {
                self.document.type_text(text);
                if !self.document.buffer.has_several_cursors() {
                    self.completion.follow_typing(text, self.document);
                }
            }
            Event::Paste(text) => self.document.buffer.paste(text),
            Event::Copy => self.context.copy_text(self.document.buffer.copied_text()),
            Event::Cut => {
                self.context.copy_text(self.document.buffer.copied_text());
                self.document.buffer.delete_copied_text();
            }
            Event::Ime(ImeEvent::Preedit { text, .. }) => text.clone_into(self.composing),
            Event::Ime(ImeEvent::Commit(text)) => {
                self.composing.clear();
                if !text.is_empty() && text != "\n" {
                    self.document.buffer.paste(text);
                }
            }
            Event::Ime(ImeEvent::DeleteSurrounding { before_chars, after_chars }) => {
                let selected = self.document.buffer.selection().range();
                self.document.buffer.select(Selection {
                    anchor: selected.start.saturating_sub(*before_chars),
                    head: selected.end + after_chars,
                });
                self.document.buffer.paste("");
            }
            // While an input method is composing, the keys belong to it.
            Event::Key { key, pressed: true, modifiers, .. } if self.composing.is_empty() => {
                return self.press(*key, *modifiers);
            }
            _ => return false,
        }
        true
    }

    /// Returns whether the key means anything to the editor.
    fn press(&mut self, key: Key, modifiers: Modifiers) -> bool {
        let is_mac = self.context.os() == OperatingSystem::Mac;
        let by_word = if is_mac { modifiers.alt } else { modifiers.ctrl };
        let (left, right) = if modifiers.mac_cmd {
            (Motion::LineStart, Motion::LineEnd)
        } else if by_word {
            (Motion::WordLeft, Motion::WordRight)
        } else {
            (Motion::Left, Motion::Right)
        };
        let is_command = modifiers.command && !modifiers.alt;
        let extend = modifiers.shift;
        let buffer = &mut self.document.buffer;
        match key {
            Key::ArrowLeft => buffer.move_cursor(left, extend),
            Key::ArrowRight => buffer.move_cursor(right, extend),
            Key::ArrowUp if modifiers.mac_cmd => buffer.move_cursor(Motion::TextStart, extend),
            Key::ArrowDown if modifiers.mac_cmd => buffer.move_cursor(Motion::TextEnd, extend),
            Key::ArrowUp => buffer.move_cursor(Motion::Lines(-1), extend),
            Key::ArrowDown => buffer.move_cursor(Motion::Lines(1), extend),
            Key::PageUp => buffer.move_cursor(Motion::Lines(-self.lines_per_page), extend),
            Key::PageDown => buffer.move_cursor(Motion::Lines(self.lines_per_page), extend),
            Key::Home if is_command => buffer.move_cursor(Motion::TextStart, extend),
            Key::Home => buffer.move_cursor(Motion::LineStart, extend),
            Key::End if is_command => buffer.move_cursor(Motion::TextEnd, extend),
            Key::End => buffer.move_cursor(Motion::LineEnd, extend),
            Key::Backspace => buffer.delete(left),
            Key::Delete => buffer.delete(right),
            Key::Enter => self.document.new_line(),
            Key::Tab if modifiers.command || modifiers.alt => return false,
            Key::Tab if modifiers.shift => buffer.outdent(),
            Key::Tab => buffer.indent(),
            Key::Escape if buffer.has_several_cursors() => buffer.select(buffer.selection()),
            Key::Escape => buffer.select(Selection::at(buffer.selection().head)),
            Key::A if is_command => buffer.select_all(),
            _ => return false,
        }
        true
    }
}
