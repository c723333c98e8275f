//! The text editor's widget.
//!
//! It lays out only the rows that are in view, so a long file costs no more than a short one. The
//! edits themselves are made by [`Document`] and its buffer.

mod colouring;
mod completion;
mod context_menu;
mod decorations;
mod help;
mod keys;
mod page;
mod painting;
mod pointer;

use eframe::egui::{self, CursorIcon, Event, EventFilter, Rect, Response, ScrollArea, Sense, Ui};

use super::state::Workspace;
use super::state::document::Document;
use super::state::search::Search;
use super::theme;
use crate::model::Language;
use completion::CompletionPopup;
use context_menu::ContextMenu;
use decorations::{Decorations, ProblemMark};
use keys::Keyboard;
use page::Page;
use pointer::Pointer;

/// A screen reader gets the whole text only up to this size, because the text is copied in every
/// frame. Of a larger text it gets the cursor's line.
const MAX_SCREEN_READER_BYTES: usize = 20_000;
/// The search for a closing bracket runs in every frame, so it stops after this many lines. A
/// bracket that is farther away would be out of view.
const MAX_LINES_TO_BRACKET: usize = 100;

#[derive(Default)]
pub struct Editor {
    /// The text that an input method is still composing.
    composing: String,
    completion: CompletionPopup,
    pointer: Pointer,
    pub context_menu: ContextMenu,
    /// The context menu must open at the cursor, as soon as that is in view.
    wants_context_menu: bool,
    pub soft_wrap: bool,
    /// The first line in view. It stays there when the lines are wrapped anew.
    top_line: Option<usize>,
    /// Another widget had the focus when the frame began. If it has given the focus up because of
    /// an Enter, that Enter must not reach the editor too.
    pub others_had_keys: bool,
    /// Identifies the file that was shown last. The editor starts afresh when the file changes.
    file_id: Option<egui::Id>,
    /// The width of the longest line of that file that has been in view. It sets how far the text
    /// scrolls sideways.
    widest_line: f32,
}

impl Editor {
    pub fn id() -> egui::Id {
        egui::Id::unique("editor")
    }

    /// Opens the list of completions at the cursor.
    pub fn offer_completions(&mut self) {
        self.completion.request();
    }

    pub fn open_context_menu(&mut self) {
        self.wants_context_menu = true;
    }

    /// Shows the tab in front, and marks the matches of `search` in it. `may_take_keys` is false
    /// while a dialog has the keyboard.
    pub fn show(
        &mut self,
        ui: &mut Ui,
        workspace: &mut Workspace,
        search: Option<&Search>,
        may_take_keys: bool,
    ) {
        let model = workspace.active.model().cloned();
        let is_live = workspace.array.is_live();
        let highlight = workspace.inspection.highlight().cloned();
        let Some(document) = workspace.tabs.current_mut() else { return };
        let file_id = egui::Id::unique(&document.path);
        if self.file_id != Some(file_id) {
            *self = Self {
                file_id: Some(file_id),
                others_had_keys: self.others_had_keys,
                soft_wrap: self.soft_wrap,
                ..Self::default()
            };
        }

        let wrap_width = self.soft_wrap.then(|| Page::cells_in_row(ui, &document.buffer));
        let is_wrapped_anew = document.buffer.set_wrap_width(wrap_width);
        self.context_menu.yield_to_typing(ui);
        if may_take_keys && !self.others_had_keys && has_unclaimed_typing(ui) {
            ui.memory_mut(|memory| memory.request_focus(Self::id()));
        }
        if may_take_keys && ui.memory(|memory| memory.has_focus(Self::id())) {
            self.handle_keys(ui, document);
        } else {
            self.composing.clear();
        }

        let whole = ui.available_rect_before_wrap();
        let has_help = document.syntax.language == Language::Gem;
        let strip_height = if has_help { help::STRIP_HEIGHT } else { 0.0 };
        let (text_area, help_area) =
            whole.split_top_bottom_at_y((whole.bottom() - strip_height).max(whole.top()));
        ui.painter().rect_filled(text_area, 0.0, theme::of(ui).editor);
        let highlight = highlight.filter(|highlight| highlight.path == document.path);
        let mut decorations = Decorations {
            problems: ProblemMark::all_in(document, model.as_deref(), is_live),
            search,
            brackets: None,
            highlighted_lines: highlight.map(|highlight| highlight.lines.clone()),
        };
        let mut scroll_area = ScrollArea::new([!self.soft_wrap, true])
            .id_salt(file_id)
            .auto_shrink(false)
            .animated(false)
            .max_height(text_area.height());
        if self.soft_wrap {
            scroll_area = scroll_area.horizontal_scroll_offset(0.0);
        }
        if is_wrapped_anew && let Some(line) = self.top_line {
            let offset = document.buffer.first_row(line) as f32 * Page::row_height(ui);
            scroll_area = scroll_area.vertical_scroll_offset(offset);
        }
        let scrolled = scroll_area.show_viewport(ui, |ui, viewport| {
            let page = Page::new(ui, viewport, &document.buffer);
            let response = interact(ui, &page, document, may_take_keys);
            let clicked_include = self.pointer.handle(ui, &response, &page, document);
            // The pointer may have moved the cursor, so the brackets are found only after it.
            decorations.brackets = document.syntax.brackets(&document.buffer, MAX_LINES_TO_BRACKET);
            self.paint(ui, &response, &page, document, &decorations);
            describe_to_screen_reader(&response, document);
            if !self.context_menu.is_open() {
                help::show_tooltip(ui, response, &page, document, &decorations.problems);
            }
            clicked_include
        });
        if has_help {
            help::signature_strip(ui, help_area, document);
        }
        if let Some(position) = scrolled.inner {
            workspace.go_to_definition(position);
        }
    }

    fn paint(
        &mut self,
        ui: &mut Ui,
        response: &Response,
        page: &Page,
        document: &mut Document,
        decorations: &Decorations<'_>,
    ) {
        let widest_in_view = page.paint(ui, document, decorations);
        let cursor = page.cursor_rect(ui, &document.buffer, document.buffer.selection().head);
        let width_to_cursor = cursor.right() - page.text_origin.x;
        self.widest_line = if self.soft_wrap {
            0.0
        } else {
            self.widest_line.max(widest_in_view).max(width_to_cursor)
        };
        self.top_line = Some(page.top_line(&document.buffer));
        ui.allocate_space(page.content_size(self.widest_line, &document.buffer));
        if response.has_focus() {
            page.paint_other_cursors(ui, &document.buffer);
            page.paint_cursor(ui, cursor, &self.composing);
        }
        self.completion.show(ui, page, cursor, document);
        if response.secondary_clicked()
            && let Some(pointer) = response.interact_pointer_pos()
        {
            self.context_menu.open_at(pointer);
        } else if !document.reveal_cursor && std::mem::take(&mut self.wants_context_menu) {
            self.context_menu.open_at(page.area.clamp(cursor.left_bottom()));
        }
        let is_selecting = self.pointer.is_selecting(response);
        if std::mem::take(&mut document.reveal_cursor) || is_selecting {
            scroll_to_cursor(ui, page, cursor, document, is_selecting);
        }
    }

    fn handle_keys(&mut self, ui: &Ui, document: &mut Document) {
        // egui must not use these keys to move the focus.
        let own_keys =
            EventFilter { tab: true, horizontal_arrows: true, vertical_arrows: true, escape: true };
        ui.memory_mut(|memory| {
            memory.set_focus_lock_filter(Self::id(), own_keys);
            // The filter takes effect only in the next frame, so this frame's move is cancelled.
            memory.move_focus(egui::FocusDirection::None);
        });
        let rows_in_view = (ui.available_height() - help::STRIP_HEIGHT) / Page::row_height(ui);
        let mut keyboard = Keyboard {
            document,
            completion: &mut self.completion,
            composing: &mut self.composing,
            lines_per_page: (rows_in_view as isize - 2).max(1),
            context: ui.ctx(),
        };
        for event in ui.input(|input| input.events.clone()) {
            if keyboard.handle(&event) {
                keyboard.document.reveal_cursor = true;
            }
        }
    }
}

/// Whether the user is typing while no widget has the focus. Such keys go to the editor. Tab does
/// not count, because it moves between widgets.
fn has_unclaimed_typing(ui: &Ui) -> bool {
    let is_typing = |event: &Event| match event {
        Event::Key { key, pressed, .. } => *pressed && *key != egui::Key::Tab,
        _ => matches!(event, Event::Text(_) | Event::Paste(_) | Event::Cut | Event::Copy),
    };
    ui.memory(|memory| memory.focused().is_none())
        && !egui::Popup::is_any_open(ui.ctx())
        && ui.input(|input| input.events.iter().any(is_typing))
}

/// Senses the pointer on the text. Takes the focus after a click, or if the document asks for it.
fn interact(ui: &Ui, page: &Page, document: &mut Document, may_take_keys: bool) -> Response {
    let response = ui
        .interact(page.area, Editor::id(), Sense::click_and_drag())
        .on_hover_cursor(CursorIcon::Text);
    // This must follow `ui.interact`. The document may ask for the focus because of a click on
    // another widget, and `ui.interact` gives the focus up on such a click.
    let wants_focus = may_take_keys && std::mem::take(&mut document.wants_focus);
    if (wants_focus || response.is_pointer_button_down_on()) && !response.has_focus() {
        response.request_focus();
        ui.ctx().request_repaint();
    }
    response
}

fn scroll_to_cursor(
    ui: &Ui,
    page: &Page,
    cursor: Rect,
    document: &mut Document,
    is_selecting: bool,
) {
    let mut wanted = page.with_scroll_margin(cursor);
    // After a jump, the line is brought toward the middle, so that the lines around it can be read.
    let is_far = !page.area.y_range().intersects(wanted.y_range().expand(cursor.height()));
    if std::mem::take(&mut document.reveal_surroundings) || (is_far && !is_selecting) {
        wanted = wanted.expand2(egui::vec2(0.0, 0.3 * page.area.height()));
    }
    ui.scroll_to_rect_animation(wanted, None, egui::style::ScrollAnimation::none());
    ui.ctx().request_repaint();
}

fn describe_to_screen_reader(response: &Response, document: &Document) {
    response.ctx.accesskit_node_builder(response.id, |node| {
        let buffer = &document.buffer;
        let text = if buffer.text().len_bytes() <= MAX_SCREEN_READER_BYTES {
            buffer.text().to_string()
        } else {
            let (line, _) = buffer.line_and_column(buffer.selection().head);
            buffer.line_text(line)
        };
        node.set_role(egui::accesskit::Role::MultilineTextInput);
        node.set_label("Editor");
        node.set_value(text);
    });
}
