//! What the mouse does in the editor: it selects text, folds, opens an include, or drags a number.

use eframe::egui::{CursorIcon, PointerButton, Response, Ui};

use super::page::Page;
use crate::app::state::buffer::{ScreenPlace, Selection};
use crate::app::state::document::Document;
use crate::app::state::language_edits::EditableNumber;

/// How far the pointer must be dragged, in screen points, to step a number once.
const DRAG_PER_STEP: f32 = 6.0;

#[derive(Default)]
pub struct Pointer {
    number_drag: Option<NumberDrag>,
    /// The corner at which the drag that selects columns began.
    column_corner: Option<ScreenPlace>,
    /// The button went down on a fold's marker, so it does not select.
    is_on_marker: bool,
}

/// A number that the user is changing with a drag.
struct NumberDrag {
    number: EditableNumber,
    /// The buffer's revision after the drag last changed it.
    revision: u64,
    /// Until the pointer has moved by a step, this may still be a click.
    has_stepped: bool,
}

impl Pointer {
    pub fn is_dragging_number(&self) -> bool {
        self.number_drag.is_some()
    }

    /// Whether a drag is selecting text, so that the view must follow the cursor.
    pub fn is_selecting(&self, response: &Response) -> bool {
        response.dragged() && !self.is_dragging_number() && !self.is_on_marker
    }

    /// Handles this frame's clicks and drags. Returns the position of an include that was clicked
    /// with Ctrl held.
    pub fn handle(
        &mut self,
        ui: &Ui,
        response: &Response,
        page: &Page,
        document: &mut Document,
    ) -> Option<usize> {
        let hovered_include = self.hover(ui, response, page, document);
        // Any other edit, such as typing during the drag, may have moved the number.
        self.number_drag.take_if(|drag| drag.revision != document.buffer.revision());
        let Some(pointer) = response.interact_pointer_pos() else {
            *self = Self::default();
            return None;
        };
        let modifiers = ui.input(|input| input.modifiers);
        let press_origin = ui.input(|input| input.pointer.press_origin());
        let was_pressed = |button| ui.input(|input| input.pointer.button_pressed(button));
        let left_pressed = was_pressed(PointerButton::Primary);
        let origin = press_origin.unwrap_or(pointer);
        let start = page.position_at(ui, &document.buffer, origin);

        if left_pressed || was_pressed(PointerButton::Middle) {
            let selects_columns = !left_pressed || (modifiers.shift && modifiers.alt);
            self.column_corner = selects_columns.then(|| page.place_at(&document.buffer, origin));
            let line = page.line_at(&document.buffer, origin);
            self.is_on_marker = left_pressed
                && page.is_on_fold_marker(ui, &document.buffer, origin)
                && document.toggle_fold(line);
        }
        if self.is_on_marker {
            return None;
        }
        if let Some(corner) = self.column_corner {
            document.buffer.select_columns(corner, page.place_at(&document.buffer, pointer));
            return None;
        }
        // The context menu acts on a selection that is clicked, and otherwise on the clicked place.
        if response.secondary_clicked() {
            let is_clicked = |selection: &Selection| selection.range().contains(&start);
            if !document.buffer.selections().iter().any(is_clicked) {
                document.buffer.select(Selection::at(start));
            }
            return None;
        }

        // Many desktops move the window on a drag with Alt, so the right button works too.
        let grabs_number = was_pressed(PointerButton::Secondary) || (left_pressed && modifiers.alt);
        if grabs_number && let Some(number) = document.number_at(start) {
            let revision = document.buffer.revision();
            self.number_drag = Some(NumberDrag { number, revision, has_stepped: false });
        }
        if let Some(drag) = &mut self.number_drag {
            let steps = ((pointer.x - origin.x) / DRAG_PER_STEP) as i64;
            if !drag.has_stepped && (steps != 0 || left_pressed) {
                document.buffer.select(Selection::at(start));
                drag.has_stepped = true;
            }
            if drag.has_stepped && press_origin.is_some() {
                let factor = if modifiers.shift { 10 } else { 1 };
                document.step_number(&mut drag.number, steps * factor);
                drag.revision = document.buffer.revision();
            }
            return None;
        }

        let buffer = &mut document.buffer;
        let position = page.position_at(ui, buffer, pointer);
        if response.triple_clicked() {
            let (line, _) = buffer.line_and_column(position);
            buffer.select_line(line);
        } else if response.double_clicked() {
            buffer.select_word_at(position);
        } else if left_pressed && !modifiers.shift {
            buffer.select(Selection { anchor: start, head: position });
        } else if left_pressed || response.dragged_by(PointerButton::Primary) {
            buffer.select(Selection { head: position, ..buffer.selection() });
        }
        if response.clicked() { hovered_include } else { None }
    }

    /// Gives the pointer a shape that shows what a click or a drag would do. Returns the position
    /// under the pointer, if a click would open an include there.
    fn hover(
        &self,
        ui: &Ui,
        response: &Response,
        page: &Page,
        document: &mut Document,
    ) -> Option<usize> {
        let modifiers = ui.input(|input| input.modifiers);
        let hovered =
            response.hover_pos().and_then(|place| page.character_at(ui, &document.buffer, place));
        if modifiers.command && hovered.is_some_and(|at| document.include_at(at).is_some()) {
            ui.set_cursor_icon(CursorIcon::PointingHand);
            return hovered;
        }
        if response
            .hover_pos()
            .is_some_and(|place| page.is_on_fold_marker(ui, &document.buffer, place))
        {
            ui.set_cursor_icon(CursorIcon::Default);
        }
        if self.is_dragging_number()
            || (modifiers.alt && hovered.is_some_and(|at| document.number_at(at).is_some()))
        {
            ui.set_cursor_icon(CursorIcon::ResizeHorizontal);
        }
        None
    }
}
