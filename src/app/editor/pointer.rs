//! What the mouse does to the text: select, follow an include, and drag a number.

use eframe::egui::{CursorIcon, PointerButton, Response, Ui};

use super::page::Page;
use crate::app::state::buffer::Selection;
use crate::app::state::document::Document;
use crate::app::state::writing::Number;

const POINTS_A_STEP: f32 = 6.0;

#[derive(Default)]
pub struct Pointer {
    /// The number that is being dragged, and the revision that it was last seen in.
    number: Option<(Number, u64)>,
}

impl Pointer {
    pub fn is_changing_number(&self) -> bool {
        self.number.is_some()
    }

    /// Gives the position of an include that was Ctrl-clicked.
    pub fn take(
        &mut self,
        ui: &Ui,
        response: &Response,
        page: &Page,
        document: &mut Document,
    ) -> Option<usize> {
        let (modifiers, origin) = ui.input(|input| (input.modifiers, input.pointer.press_origin()));
        let hovered =
            response.hover_pos().and_then(|at| page.character_at(ui, &document.buffer, at));
        let include = hovered.filter(|at| modifiers.command && document.include_at(*at).is_some());
        if include.is_some() {
            ui.set_cursor_icon(CursorIcon::PointingHand);
        } else if self.number.is_some()
            || hovered.is_some_and(|at| modifiers.alt && document.number_at(at).is_some())
        {
            ui.set_cursor_icon(CursorIcon::ResizeHorizontal);
        }
        // Typing in the middle of a drag moves the number away.
        self.number.take_if(|(_, revision)| *revision != document.buffer.revision());
        let Some(pointer) = response.interact_pointer_pos() else {
            self.number = None;
            return None;
        };
        let [primary, secondary] = [PointerButton::Primary, PointerButton::Secondary]
            .map(|button| ui.input(|input| input.pointer.button_pressed(button)));
        let start = page.position_at(ui, &document.buffer, origin.unwrap_or(pointer));
        // Many desktops take Alt and a drag for moving the window, so the right button does too.
        if (secondary || (primary && modifiers.alt))
            && let Some(number) = document.number_at(start)
        {
            document.buffer.select(Selection::at(start));
            self.number = Some((number, document.buffer.revision()));
        }
        if let Some((number, revision)) = &mut self.number {
            if let Some(origin) = origin {
                let stride = if modifiers.shift { 10 } else { 1 };
                document
                    .step_number(number, ((pointer.x - origin.x) / POINTS_A_STEP) as i64 * stride);
                *revision = document.buffer.revision();
            }
            return None;
        }
        let buffer = &mut document.buffer;
        let position = page.position_at(ui, buffer, pointer);
        if response.triple_clicked() {
            buffer.select_line(buffer.line_and_column(position).0);
        } else if response.double_clicked() {
            buffer.select_word_at(position);
        } else if primary && !modifiers.shift {
            buffer.select(Selection { anchor: start, head: position });
        } else if primary || response.dragged_by(PointerButton::Primary) {
            buffer.select(Selection { head: position, ..buffer.selection() });
        }
        include.filter(|_| response.clicked())
    }
}
