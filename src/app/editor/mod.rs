//! The text editor's widget. It lays out only the rows in view, so a long file costs no more than
//! a short one. The editing itself is [`Buffer`]'s.

mod colouring;
mod completion;
mod help;
mod keys;
mod marks;
mod page;
mod pointer;

use eframe::egui::{self, CursorIcon, Event, EventFilter, Response, ScrollArea, Sense, Ui};

use super::state::Workspace;
use super::state::document::Document;
use super::state::search::Search;
use super::theme;
use crate::language::Language;
use completion::Offer;
use keys::Keyboard;
use marks::{Decorations, Mark};
use page::Page;
use pointer::Pointer;

/// A screen reader is given the whole text only up to this size, since that costs on every frame.
const MOST_SPOKEN_BYTES: usize = 20_000;
/// A bracket that is farther away is not looked for on every frame. It would be out of view.
const MOST_LINES_TO_BRACKET: usize = 100;

#[derive(Default)]
pub struct Editor {
    composing: String,
    offer: Offer,
    pointer: Pointer,
    /// Another widget had the focus as the frame began, so an Enter that ended it is not ours.
    pub others_had_keys: bool,
    /// The longest line seen in the file in front, which sets how far it scrolls sideways.
    widest: (Option<egui::Id>, f32),
}

impl Editor {
    pub fn id() -> egui::Id {
        egui::Id::unique("editor")
    }

    pub fn offer_completions(&mut self) {
        self.offer.ask();
    }

    /// Of the tab in front.
    pub fn show(
        &mut self,
        ui: &mut Ui,
        workspace: &mut Workspace,
        search: Option<&Search>,
        has_keys: bool,
    ) {
        let (report, live) = (workspace.report.clone(), workspace.is_live());
        let light = workspace.inspection.light().cloned();
        let Some(document) = workspace.tabs.current_mut() else { return };
        let file = egui::Id::unique(&document.path);
        if self.widest.0 != Some(file) {
            *self = Self {
                widest: (Some(file), 0.0),
                others_had_keys: self.others_had_keys,
                ..Self::default()
            };
        }
        // Keys that no other widget wants are the editor's. Tab is left for moving between widgets.
        let is_typing = |event: &Event| match event {
            Event::Key { key, pressed, .. } => *pressed && *key != egui::Key::Tab,
            _ => matches!(event, Event::Text(_) | Event::Paste(_) | Event::Cut | Event::Copy),
        };
        let is_free =
            ui.memory(|memory| memory.focused().is_none()) && !egui::Popup::is_any_open(ui.ctx());
        if has_keys
            && is_free
            && !self.others_had_keys
            && ui.input(|input| input.events.iter().any(is_typing))
        {
            ui.memory_mut(|memory| memory.request_focus(Self::id()));
        }
        if has_keys && ui.memory(|memory| memory.has_focus(Self::id())) {
            self.take_keys(ui, document);
        } else {
            self.composing.clear();
        }
        let whole = ui.available_rect_before_wrap();
        let has_help = document.syntax.language == Language::Gem;
        let strip_height = if has_help { help::STRIP_HEIGHT } else { 0.0 };
        let (frame, strip) =
            whole.split_top_bottom_at_y((whole.bottom() - strip_height).max(whole.top()));
        ui.painter().rect_filled(frame, 0.0, theme::of(ui).editor);
        let mut decorations = Decorations {
            // With Live on, marks that are a keystroke behind are kept, so they do not flicker.
            marks: Mark::all_in(document, report.as_deref(), live),
            search,
            brackets: None,
            lit: light.filter(|light| light.path == document.path).map(|light| light.lines.clone()),
        };
        let area = ScrollArea::both().id_salt(file).auto_shrink(false).animated(false);
        let shown = area.max_height(frame.height()).show_viewport(ui, |ui, viewport| {
            let page = Page::new(ui, viewport, &document.buffer);
            let response = ui
                .interact(page.frame, Self::id(), Sense::click_and_drag())
                .on_hover_cursor(CursorIcon::Text);
            // Only now, or the click elsewhere that asked for the focus would take it away again.
            let wants_focus = has_keys && std::mem::take(&mut document.wants_focus);
            if (wants_focus || response.is_pointer_button_down_on()) && !response.has_focus() {
                response.request_focus();
                ui.ctx().request_repaint();
            }
            let followed = self.pointer.take(ui, &response, &page, document);
            decorations.brackets =
                document.syntax.brackets(&document.buffer, MOST_LINES_TO_BRACKET);
            self.paint(ui, &response, &page, document, &decorations);
            describe(&response, document);
            help::on_hover(ui, response, &page, document, &decorations.marks);
            followed
        });
        if has_help {
            help::signature_strip(ui, strip, document);
        }
        shown.inner.into_iter().for_each(|position| workspace.open_include(position));
    }

    fn paint(
        &mut self,
        ui: &mut Ui,
        response: &Response,
        page: &Page,
        document: &mut Document,
        decorations: &Decorations<'_>,
    ) {
        self.widest.1 = self.widest.1.max(page.paint(ui, document, decorations));
        let cursor = page.cursor_rect(ui, &document.buffer, document.buffer.selection().head);
        self.widest.1 = self.widest.1.max(cursor.right() - page.text_origin.x);
        ui.allocate_space(page.content_size(self.widest.1, &document.buffer));
        if response.has_focus() {
            page.paint_cursor(ui, cursor, &self.composing);
        }
        self.offer.show(ui, page, cursor, document);
        let is_selecting = response.dragged() && !self.pointer.is_changing_number();
        if std::mem::take(&mut document.reveal_cursor) || is_selecting {
            let mut wanted = page.with_surroundings(cursor);
            // After a jump the line comes toward the middle, where its surroundings can be read.
            let is_far = !page.frame.y_range().intersects(wanted.y_range().expand(cursor.height()));
            if std::mem::take(&mut document.reveal_surroundings) || (is_far && !is_selecting) {
                wanted = wanted.expand2(egui::vec2(0.0, 0.3 * page.frame.height()));
            }
            ui.scroll_to_rect_animation(wanted, None, egui::style::ScrollAnimation::none());
            ui.ctx().request_repaint();
        }
    }

    fn take_keys(&mut self, ui: &Ui, document: &mut Document) {
        let all =
            EventFilter { tab: true, horizontal_arrows: true, vertical_arrows: true, escape: true };
        ui.memory_mut(|memory| {
            memory.set_focus_lock_filter(Self::id(), all);
            // The filter holds only from the next frame on.
            memory.move_focus(egui::FocusDirection::None);
        });
        let lines_in_page =
            ((ui.available_height() - help::STRIP_HEIGHT) / Page::row_height(ui)) as isize - 2;
        let mut keyboard = Keyboard {
            document,
            offer: &mut self.offer,
            composing: &mut self.composing,
            lines_in_page: lines_in_page.max(1),
            context: ui.ctx(),
        };
        for event in ui.input(|input| input.events.clone()) {
            keyboard.document.reveal_cursor |= keyboard.take(&event);
        }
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
