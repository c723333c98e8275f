//! Lays out the editor's rows and characters on the screen.

use std::sync::Arc;

use eframe::egui::text::CCursor;
use eframe::egui::{FontId, Galley, Pos2, Rect, TextStyle, Ui, Vec2, pos2, vec2};

use crate::app::state::buffer::{Buffer, ScreenPlace, ScreenRow};
use crate::app::theme::{self, Colours};

/// The width of the strip at the left of the gutter in which folds are marked.
pub const MARKER_WIDTH: f32 = 13.0;
pub const PADDING: f32 = 4.0;

/// The layout of the editor in one frame.
pub struct Page {
    /// The part of the screen that shows the text and the line numbers.
    pub area: Rect,
    /// The top left corner of the first line's first character. It may be scrolled out of view.
    pub text_origin: Pos2,
    /// The width of the column of line numbers.
    pub gutter_width: f32,
    pub row_height: f32,
    cell_width: f32,
    pub font: FontId,
    pub colours: &'static Colours,
}

impl Page {
    pub fn row_height(ui: &Ui) -> f32 {
        (ui.text_style_height(&TextStyle::Monospace) * 1.2).round()
    }

    fn cell_width(ui: &Ui) -> f32 {
        let font = TextStyle::Monospace.resolve(ui.style());
        ui.fonts_mut(|fonts| fonts.glyph_width(&font, '0'))
    }

    fn gutter_width(ui: &Ui, buffer: &Buffer) -> f32 {
        let digit_count = (buffer.text().len_lines().ilog10() + 1).max(2);
        (digit_count + 2) as f32 * Self::cell_width(ui) + PADDING
    }

    /// Returns the number of characters that fit beside the gutter and the scroll bar.
    pub fn cells_in_row(ui: &Ui, buffer: &Buffer) -> usize {
        let width = ui.available_width() - Self::gutter_width(ui, buffer) - 6.0 * PADDING;
        (width / Self::cell_width(ui)) as usize
    }

    /// `viewport` is the visible part of the scrolled content.
    pub fn new(ui: &Ui, viewport: Rect, buffer: &Buffer) -> Self {
        let font = TextStyle::Monospace.resolve(ui.style());
        let gutter_width = Self::gutter_width(ui, buffer);
        let top_left = ui.max_rect().min;
        Self {
            area: viewport.translate(top_left.to_vec2()),
            text_origin: top_left + vec2(gutter_width + PADDING, PADDING),
            gutter_width,
            row_height: Self::row_height(ui),
            cell_width: Self::cell_width(ui),
            font,
            colours: theme::of(ui),
        }
    }

    /// Returns the size of the whole scrolled content.
    pub fn content_size(&self, widest_line: f32, buffer: &Buffer) -> Vec2 {
        vec2(
            self.gutter_width + widest_line + 6.0 * PADDING,
            (buffer.row_count() + 2) as f32 * self.row_height,
        )
    }

    /// Returns the area around the cursor that scrolling should keep in view.
    pub fn with_scroll_margin(&self, cursor: Rect) -> Rect {
        Rect::from_min_max(
            cursor.min - vec2(self.gutter_width + 4.0 * PADDING, self.row_height),
            cursor.max + vec2(4.0 * PADDING, self.row_height),
        )
    }

    /// Returns a row's place on the screen, across the whole page.
    pub fn row_area(&self, row: usize) -> Rect {
        let top = self.text_origin.y + row as f32 * self.row_height;
        Rect::from_x_y_ranges(self.area.x_range(), top..=top + self.row_height)
    }

    /// Lays out a row only to measure it.
    fn measure(&self, ui: &Ui, buffer: &Buffer, row: &ScreenRow) -> Arc<Galley> {
        let text = buffer.text().slice(row.positions.clone()).to_string();
        ui.painter().layout_no_wrap(text, self.font.clone(), self.colours.text)
    }

    /// Returns the x at which a row's text begins.
    pub fn left_of(&self, row: &ScreenRow) -> f32 {
        self.text_origin.x + row.indent as f32 * self.cell_width
    }

    /// Returns the x of a position in a row. Any other position counts as the row's nearer end.
    pub fn x_of(&self, row: &ScreenRow, galley: &Galley, position: usize) -> f32 {
        let column = position.clamp(row.positions.start, row.positions.end) - row.positions.start;
        self.left_of(row) + galley.pos_from_cursor(CCursor::new(column)).left()
    }

    /// Returns the row and the cell that are nearest to the pointer.
    pub fn place_at(&self, buffer: &Buffer, pointer: Pos2) -> ScreenPlace {
        let offset = pointer - self.text_origin;
        ScreenPlace {
            row: ((offset.y / self.row_height) as usize).min(buffer.row_count() - 1),
            cell: (offset.x / self.cell_width).round() as usize,
        }
    }

    /// Returns the line that is nearest to the pointer.
    pub fn line_at(&self, buffer: &Buffer, pointer: Pos2) -> usize {
        buffer.line_of_row(self.place_at(buffer, pointer).row)
    }

    /// Returns the first line of which more than a sliver is in view.
    pub fn top_line(&self, buffer: &Buffer) -> usize {
        self.line_at(buffer, self.area.min + vec2(0.0, self.row_height / 2.0))
    }

    /// Returns the position between two characters that is nearest to the pointer.
    pub fn position_at(&self, ui: &Ui, buffer: &Buffer, pointer: Pos2) -> usize {
        let row = buffer.row(self.place_at(buffer, pointer).row);
        let galley = self.measure(ui, buffer, &row);
        let cursor = galley.cursor_from_pos(vec2(pointer.x - self.left_of(&row), 1.0));
        let column: usize = cursor.index.into();
        (row.positions.start + column).min(row.last_position())
    }

    /// Returns the position of the character under the pointer, or `None` if there is none.
    pub fn character_at(&self, ui: &Ui, buffer: &Buffer, pointer: Pos2) -> Option<usize> {
        let nearest = self.position_at(ui, buffer, pointer);
        let edge = self.cursor_rect(ui, buffer, nearest);
        let position = if pointer.x < edge.left() { nearest.checked_sub(1)? } else { nearest };
        let (_, row) = buffer.row_at(nearest);
        let is_on_text = edge.y_range().contains(pointer.y) && row.positions.contains(&position);
        is_on_text.then_some(position)
    }

    /// Returns the bar that a cursor at this position is drawn as.
    pub fn cursor_rect(&self, ui: &Ui, buffer: &Buffer, position: usize) -> Rect {
        let (number, row) = buffer.row_at(position);
        let x = self.x_of(&row, &self.measure(ui, buffer, &row), position);
        Rect::from_x_y_ranges(x - 0.5..=x + 1.0, self.row_area(number).y_range())
    }

    /// Returns the box with three dots that follows the header of a fold.
    pub fn fold_box(&self, ui: &Ui, buffer: &Buffer, line: usize) -> Rect {
        let end = self.cursor_rect(ui, buffer, buffer.line_range(line).end);
        Rect::from_center_size(pos2(end.right() + 16.0, end.center().y), vec2(22.0, 12.0))
    }

    /// Whether the pointer is in the gutter's strip of markers, or on the box of a fold.
    pub fn is_on_fold_marker(&self, ui: &Ui, buffer: &Buffer, pointer: Pos2) -> bool {
        let line = self.line_at(buffer, pointer);
        pointer.x < self.area.left() + MARKER_WIDTH
            || (buffer.is_folded(line) && self.fold_box(ui, buffer, line).contains(pointer))
    }
}
