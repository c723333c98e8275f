//! Lays out the editor's rows and characters on the screen, and paints them.

use std::ops::Range;
use std::sync::Arc;

use eframe::egui::text::CCursor;
use eframe::egui::{
    self, Align2, Color32, FontId, Galley, Painter, Pos2, Rect, TextStyle, Ui, Vec2, pos2, vec2,
};

use super::colouring::{colour_gem_line, colour_markup_line};
use super::decorations::{Decorations, ProblemMark};
use crate::app::state::buffer::Buffer;
use crate::app::state::document::Document;
use crate::app::state::syntax::LexerState;
use crate::app::theme::{self, Colours};

const PADDING: f32 = 4.0;

/// The layout of the editor in one frame.
pub struct Page {
    /// The part of the screen that shows the text and the line numbers.
    pub area: Rect,
    /// The top left corner of the first line's first character. It may be scrolled out of view.
    pub text_origin: Pos2,
    /// The width of the column of line numbers.
    gutter_width: f32,
    row_height: f32,
    font: FontId,
    colours: &'static Colours,
}

/// A line of the text that has been laid out for painting.
struct Row {
    line: usize,
    /// The row's place on the screen, across the whole page.
    area: Rect,
    galley: Arc<Galley>,
}

impl Page {
    pub fn row_height(ui: &Ui) -> f32 {
        (ui.text_style_height(&TextStyle::Monospace) * 1.2).round()
    }

    /// `viewport` is the visible part of the scrolled content.
    pub fn new(ui: &Ui, viewport: Rect, buffer: &Buffer) -> Self {
        let font = TextStyle::Monospace.resolve(ui.style());
        let digit_count = (buffer.text().len_lines().ilog10() + 1).max(2);
        let digit_width = ui.fonts_mut(|fonts| fonts.glyph_width(&font, '0'));
        let gutter_width = (digit_count + 2) as f32 * digit_width + PADDING;
        let top_left = ui.max_rect().min;
        Self {
            area: viewport.translate(top_left.to_vec2()),
            text_origin: top_left + vec2(gutter_width + PADDING, PADDING),
            gutter_width,
            row_height: Self::row_height(ui),
            font,
            colours: theme::of(ui),
        }
    }

    /// Returns the size of the whole scrolled content.
    pub fn content_size(&self, widest_line: f32, buffer: &Buffer) -> Vec2 {
        vec2(
            self.gutter_width + widest_line + 6.0 * PADDING,
            (buffer.text().len_lines() + 2) as f32 * self.row_height,
        )
    }

    /// Returns the area around the cursor that scrolling should keep in view.
    pub fn with_scroll_margin(&self, cursor: Rect) -> Rect {
        Rect::from_min_max(
            cursor.min - vec2(self.gutter_width + 4.0 * PADDING, self.row_height),
            cursor.max + vec2(4.0 * PADDING, self.row_height),
        )
    }

    fn row_area(&self, line: usize) -> Rect {
        let top = self.text_origin.y + line as f32 * self.row_height;
        Rect::from_x_y_ranges(self.area.x_range(), top..=top + self.row_height)
    }

    /// Lays out a line in its colours. `lexer` is the state before the line, and is moved past it.
    fn lay_out(&self, ui: &Ui, text: &str, lexer: &mut LexerState) -> Arc<Galley> {
        let tokens = lexer.tokens(text);
        let job = match lexer.markup {
            Some(markup) => {
                colour_markup_line(text, &tokens, markup.language, &self.font, self.colours)
            }
            None => colour_gem_line(text, &tokens, &self.font, self.colours),
        };
        ui.painter().layout_job(job)
    }

    /// Lays out a line only to measure it. The lexer's state affects only colours, so any will do.
    fn measure(&self, ui: &Ui, buffer: &Buffer, line: usize) -> Arc<Galley> {
        self.lay_out(ui, &buffer.line_text(line), &mut LexerState::default())
    }

    fn x_of_column(&self, galley: &Galley, column: usize) -> f32 {
        self.text_origin.x + galley.pos_from_cursor(CCursor::new(column)).left()
    }

    fn area_of_columns(&self, row: &Row, columns: Range<usize>) -> Rect {
        let left = self.x_of_column(&row.galley, columns.start);
        let right = self.x_of_column(&row.galley, columns.end);
        Rect::from_x_y_ranges(left..=right, row.area.y_range())
    }

    /// Returns the line that is nearest to the pointer.
    pub fn line_at(&self, buffer: &Buffer, pointer: Pos2) -> usize {
        let line = ((pointer.y - self.text_origin.y) / self.row_height) as usize;
        line.min(buffer.text().len_lines() - 1)
    }

    /// Returns the position between two characters that is nearest to the pointer.
    pub fn position_at(&self, ui: &Ui, buffer: &Buffer, pointer: Pos2) -> usize {
        let line = self.line_at(buffer, pointer);
        let galley = self.measure(ui, buffer, line);
        let cursor = galley.cursor_from_pos(vec2(pointer.x - self.text_origin.x, 1.0));
        buffer.position(line, cursor.index.into())
    }

    /// Returns the position of the character under the pointer, or `None` if there is none.
    pub fn character_at(&self, ui: &Ui, buffer: &Buffer, pointer: Pos2) -> Option<usize> {
        let nearest = self.position_at(ui, buffer, pointer);
        let edge = self.cursor_rect(ui, buffer, nearest);
        let position = if pointer.x < edge.left() { nearest.checked_sub(1)? } else { nearest };
        let line = buffer.line_range(self.line_at(buffer, pointer));
        let is_on_text = edge.y_range().contains(pointer.y) && line.contains(&position);
        is_on_text.then_some(position)
    }

    /// Returns the bar that a cursor at this position is drawn as.
    pub fn cursor_rect(&self, ui: &Ui, buffer: &Buffer, position: usize) -> Rect {
        let (line, column) = buffer.line_and_column(position);
        let x = self.x_of_column(&self.measure(ui, buffer, line), column);
        Rect::from_x_y_ranges(x - 0.5..=x + 1.0, self.row_area(line).y_range())
    }

    /// Returns a painter that leaves out the gutter, because text scrolls sideways under it.
    fn text_painter(&self, ui: &Ui) -> Painter {
        ui.painter_at(self.area.with_min_x(self.area.left() + self.gutter_width))
    }

    /// Paints the rows that are in view. Returns the width of the longest one.
    pub fn paint(&self, ui: &Ui, document: &mut Document, decorations: &Decorations<'_>) -> f32 {
        let buffer = &document.buffer;
        let first_line = self.line_at(buffer, self.area.min);
        let last_line = self.line_at(buffer, self.area.max);
        let mut lexer = document.syntax.before_line(buffer, first_line);
        let painter = self.text_painter(ui);
        let (cursor_line, _) = buffer.line_and_column(buffer.selection().head);
        let mut widest = 0.0f32;
        for line in first_line..=last_line {
            let galley = self.lay_out(ui, &buffer.line_text(line), &mut lexer);
            let row = Row { line, area: self.row_area(line), galley };
            let problems = || decorations.problems.iter().filter(|problem| problem.line == line);
            let problem_colour =
                problems().next().map(|problem| self.colours.severity(problem.severity));

            if let Some(colour) = problem_colour {
                ui.painter().rect_filled(row.area, 0.0, colour.gamma_multiply(0.12));
            } else if line == cursor_line {
                ui.painter().rect_filled(row.area, 0.0, self.colours.current_line);
            }
            self.paint_matches(&painter, &row, buffer, decorations);
            self.paint_selection(&painter, &row, buffer);
            self.paint_brackets(&painter, &row, buffer, decorations);
            for problem in problems() {
                self.paint_zigzag(&painter, &row, problem);
            }
            let number_colour = match problem_colour {
                Some(colour) => colour,
                None if line == cursor_line => self.colours.text,
                None => self.colours.faint.gamma_multiply(0.75),
            };
            self.paint_gutter(ui, &row, number_colour, decorations);

            let size = row.galley.size();
            widest = widest.max(size.x);
            let top = row.area.center().y - size.y / 2.0;
            painter.galley(pos2(self.text_origin.x, top), row.galley, self.colours.text);
        }
        widest
    }

    /// Paints the line number, and a bar beside it if the line's geometry is highlighted.
    fn paint_gutter(&self, ui: &Ui, row: &Row, colour: Color32, decorations: &Decorations<'_>) {
        let number = row.line + 1;
        let right = row.area.left() + self.gutter_width - 2.0 * PADDING;
        let anchor = pos2(right, row.area.center().y);
        ui.painter().text(anchor, Align2::RIGHT_CENTER, number, self.font.clone(), colour);
        if decorations.highlighted_lines.as_ref().is_some_and(|lines| lines.contains(&number)) {
            let stroke = (2.0, self.colours.accent);
            ui.painter().vline(right + PADDING + 1.0, row.area.y_range(), stroke);
        }
    }

    fn paint_matches(
        &self,
        painter: &Painter,
        row: &Row,
        buffer: &Buffer,
        decorations: &Decorations<'_>,
    ) {
        let Some(search) = decorations.search else { return };
        let text = buffer.text().slice(buffer.line_range(row.line));
        for bytes in search.matches_in(&text.to_string()) {
            let columns = text.byte_to_char(bytes.start)..text.byte_to_char(bytes.end);
            painter.rect_filled(self.area_of_columns(row, columns), 0.0, self.colours.search_match);
        }
    }

    fn paint_selection(&self, painter: &Painter, row: &Row, buffer: &Buffer) {
        let line = buffer.line_range(row.line);
        let selected = buffer.selection().range();
        if selected.is_empty() || selected.start > line.end || selected.end <= line.start {
            return;
        }
        let column_of = |position: usize| position.clamp(line.start, line.end) - line.start;
        let mut area =
            self.area_of_columns(row, column_of(selected.start)..column_of(selected.end));
        // A little extra width shows that the line ending is selected too.
        if selected.end > line.end {
            area.max.x += 1.5 * PADDING;
        }
        painter.rect_filled(area, 0.0, self.colours.selection);
    }

    /// Draws a box around each bracket of the pair, if both are known.
    fn paint_brackets(
        &self,
        painter: &Painter,
        row: &Row,
        buffer: &Buffer,
        decorations: &Decorations<'_>,
    ) {
        let Some(pair) = decorations.brackets else { return };
        let Some(closing) = pair.closing else { return };
        let line = buffer.line_range(row.line);
        for position in [pair.opening, closing] {
            if line.contains(&position) {
                let column = position - line.start;
                let area = self.area_of_columns(row, column..column + 1);
                let fill = self.colours.accent.gamma_multiply(0.18);
                let stroke = (1.0, self.colours.accent.gamma_multiply(0.6));
                painter.rect(area, 2.0, fill, stroke, egui::StrokeKind::Inside);
            }
        }
    }

    /// Underlines a problem with a zigzag line.
    fn paint_zigzag(&self, painter: &Painter, row: &Row, problem: &ProblemMark) {
        let area = self.area_of_columns(row, problem.columns.clone());
        let visible = area.intersect(self.area);
        let step_count = (visible.width() / 2.0).max(3.0) as u32;
        let points = (0..=step_count).map(|step| {
            pos2(visible.left() + 2.0 * step as f32, area.bottom() - 1.0 - 2.0 * (step % 2) as f32)
        });
        painter.line(points.collect(), (1.2, self.colours.severity(problem.severity)));
    }

    /// Paints the cursor and any text that an input method is composing, and tells the input method
    /// where the cursor is. The cursor does not blink, so that an idle window draws no frames.
    pub fn paint_cursor(&self, ui: &Ui, cursor: Rect, composing: &str) {
        let painter = self.text_painter(ui);
        painter.rect_filled(cursor, 0.0, self.colours.accent);
        if !composing.is_empty() {
            let colour = self.colours.text;
            let galley = painter.layout_no_wrap(composing.to_owned(), self.font.clone(), colour);
            let size = galley.size();
            let area = Rect::from_min_size(cursor.right_top(), vec2(size.x, self.row_height));
            painter.rect_filled(area, 0.0, self.colours.selection);
            painter.hline(area.x_range(), area.bottom() - 1.0, (1.0, colour));
            painter.galley(area.left_center() - vec2(0.0, size.y / 2.0), galley, colour);
        }
        ui.output_mut(|output| {
            output.ime = Some(egui::output::IMEOutput {
                purpose: egui::IMEPurpose::Normal,
                rect: cursor,
                cursor_rect: cursor,
                should_interrupt_composition: false,
            });
        });
    }
}
