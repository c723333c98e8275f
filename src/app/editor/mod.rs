//! The text editor's widget. It lays out only the rows in view, so a long file costs no more than
//! a short one. The editing itself is [`Buffer`]'s.

mod colouring;
mod keys;
mod page;

use eframe::egui::{self, CursorIcon, EventFilter, Response, ScrollArea, Sense, Ui};

use super::state::buffer::{Buffer, Selection};
use super::state::document::Document;
use super::theme;
use crate::gem::lexer::Lexer;
use crate::model::Model;
use keys::Keyboard;
use page::{Mark, Page};

/// A screen reader is given the whole text only up to this size, since that costs on every frame.
const MOST_SPOKEN_BYTES: usize = 20_000;

#[derive(Default)]
pub struct Editor {
    composing: String,
    wants_focus: bool,
    /// The longest line seen in the file in front, which sets how far it scrolls sideways.
    widest: (Option<egui::Id>, f32),
}

impl Editor {
    pub fn take_focus(&mut self) {
        self.wants_focus = true;
    }

    /// With `live`, marks of a compile that is a keystroke behind are kept, so they do not flicker.
    pub fn show(
        &mut self,
        ui: &mut Ui,
        document: &mut Document,
        report: Option<&Model>,
        live: bool,
        has_keys: bool,
    ) {
        let (id, file) = (egui::Id::unique("editor"), egui::Id::unique(&document.path));
        if self.widest.0 != Some(file) {
            self.widest = (Some(file), 0.0);
        }
        let frame = ui.available_rect_before_wrap();
        ui.painter().rect_filled(frame, 0.0, theme::EDITOR);
        self.wants_focus |= document.reveal_cursor;
        let focused = has_keys && ui.memory(|memory| memory.has_focus(id));
        if focused {
            self.take_keys(ui, id, document, frame.height());
        } else {
            self.composing.clear();
        }
        let marks = Mark::all_in(document, report, live);
        ScrollArea::both().id_salt(file).auto_shrink(false).animated(false).show_viewport(
            ui,
            |ui, viewport| {
                let page = Page::new(ui, viewport, &document.buffer);
                let response = ui
                    .interact(page.frame, id, Sense::click_and_drag())
                    .on_hover_cursor(CursorIcon::Text);
                // Only now, or the click elsewhere that asked for the focus would take it away again.
                if has_keys && std::mem::take(&mut self.wants_focus) && !response.has_focus() {
                    response.request_focus();
                    ui.ctx().request_repaint();
                }
                take_pointer(ui, &response, &page, &mut document.buffer);
                let buffer = &document.buffer;
                self.widest.1 = self.widest.1.max(page.paint(ui, buffer, &marks));
                let cursor = page.cursor_rect(ui, buffer, buffer.selection().head);
                self.widest.1 = self.widest.1.max(cursor.right() - page.text_origin.x);
                ui.allocate_space(page.content_size(self.widest.1, buffer));
                if focused {
                    page.paint_cursor(ui, cursor, &self.composing);
                }
                if std::mem::take(&mut document.reveal_cursor) || response.dragged() {
                    ui.scroll_to_rect_animation(
                        page.with_surroundings(cursor),
                        None,
                        egui::style::ScrollAnimation::none(),
                    );
                }
                describe(&response, document);
                explain(ui, response, &page, &document.buffer, &marks);
            },
        );
    }

    fn take_keys(&mut self, ui: &Ui, id: egui::Id, document: &mut Document, height: f32) {
        let all =
            EventFilter { tab: true, horizontal_arrows: true, vertical_arrows: true, escape: true };
        ui.memory_mut(|memory| memory.set_focus_lock_filter(id, all));
        let lines_in_page = (height / Page::row_height(ui)) as isize - 2;
        let mut keyboard = Keyboard {
            buffer: &mut document.buffer,
            composing: &mut self.composing,
            lines_in_page,
            context: ui.ctx(),
        };
        for event in ui.input(|input| input.events.clone()) {
            document.reveal_cursor |= keyboard.take(&event);
        }
    }
}

fn take_pointer(ui: &Ui, response: &Response, page: &Page, buffer: &mut Buffer) {
    let Some(pointer) = response.interact_pointer_pos() else { return };
    if !response.has_focus() {
        response.request_focus();
    }
    let position = page.position_at(ui, buffer, pointer);
    let (pressed, extend) =
        ui.input(|input| (input.pointer.primary_pressed(), input.modifiers.shift));
    if response.triple_clicked() {
        buffer.select_line(buffer.line_and_column(position).0);
    } else if response.double_clicked() {
        buffer.select_word_at(position);
    } else if pressed && !extend {
        let start = ui.input(|input| input.pointer.press_origin()).unwrap_or(pointer);
        buffer.select(Selection { anchor: page.position_at(ui, buffer, start), head: position });
    } else if pressed || response.dragged_by(egui::PointerButton::Primary) {
        buffer.select(Selection { head: position, ..buffer.selection() });
    }
}

fn describe(response: &Response, document: &Document) {
    response.ctx.accesskit_node_builder(response.id, |node| {
        let buffer = &document.buffer;
        node.set_role(egui::accesskit::Role::MultilineTextInput);
        node.set_label("Editor");
        node.set_value(if buffer.text().len_bytes() <= MOST_SPOKEN_BYTES {
            buffer.text().to_string()
        } else {
            buffer.line_text(buffer.line_and_column(buffer.selection().head).0)
        });
    });
}

/// Shows the problems of the line under the pointer, or else what the instruction there does.
fn explain(ui: &Ui, response: Response, page: &Page, buffer: &Buffer, marks: &[Mark]) {
    let Some(pointer) = response.hover_pos() else { return };
    let line = page.line_at(buffer, pointer);
    if marks.iter().any(|mark| mark.line == line) {
        response.on_hover_ui_at_pointer(|ui| {
            for mark in marks.iter().filter(|mark| mark.line == line) {
                ui.colored_label(theme::severity(mark.severity), &mark.message);
            }
        });
        return;
    }
    let (text, column) =
        (buffer.line_text(line), buffer.line_and_column(page.position_at(ui, buffer, pointer)).1);
    let offset = text.char_indices().nth(column).map_or(text.len(), |(offset, _)| offset);
    let token = Lexer::new(&text).find(|token| token.range.contains(&offset));
    if let Some(instruction) = token.and_then(|token| colouring::instruction_at(&text, &token)) {
        response.on_hover_ui_at_pointer(|ui| {
            ui.monospace(instruction.signature());
            ui.label(instruction.help);
        });
    }
}
