//! Paints the rows of the editor that are in view.

use std::ops::Range;
use std::sync::Arc;

use eframe::egui::text::LayoutJob;
use eframe::egui::{self, Align2, Color32, Galley, Painter, Rect, Ui, pos2, vec2};

use super::colouring::{colour_gem_line, colour_markup_line};
use super::decorations::{Decorations, ProblemMark};
use super::page::{MARKER_WIDTH, PADDING, Page};
use crate::app::state::buffer::{Buffer, ScreenRow, Selection};
use crate::app::state::document::Document;
use crate::app::state::folding::begins_block;
use crate::app::state::syntax::LexerState;
use crate::app::widgets::{Icon, paint_icon};

/// A row that has been laid out for painting.
struct Row {
    text: ScreenRow,
    /// The row's place on the screen, across the whole page.
    area: Rect,
    galley: Arc<Galley>,
}

impl Page {
    /// Returns a painter that leaves out the gutter, because text scrolls sideways under it.
    fn text_painter(&self, ui: &Ui) -> Painter {
        ui.painter_at(self.area.with_min_x(self.area.left() + self.gutter_width))
    }

    fn rows_in_view(&self, buffer: &Buffer) -> Range<usize> {
        self.place_at(buffer, self.area.min).row..self.place_at(buffer, self.area.max).row + 1
    }

    /// Lays out those rows of a line that are in view, in their colours. `lexer` is the state
    /// before the line, and is moved past it.
    fn lay_out(&self, ui: &Ui, buffer: &Buffer, line: usize, lexer: &mut LexerState) -> Vec<Row> {
        let text = &buffer.line_text(line);
        let job = match &mut lexer.markup {
            Some(markup) => {
                let tokens = markup.tokens(text);
                colour_markup_line(text, &tokens, markup.language, &self.font, self.colours)
            }
            None => colour_gem_line(text, &mut lexer.brackets, &self.font, self.colours),
        };
        let in_view = self.rows_in_view(buffer);
        let line_start = buffer.text().line_to_byte(line);
        let byte_of = |position: usize| buffer.text().char_to_byte(position) - line_start;
        let mut rows = Vec::new();
        for (number, row) in (buffer.first_row(line)..).zip(buffer.rows_of_line(line)) {
            if in_view.contains(&number) {
                let part = part_of(&job, byte_of(row.positions.start)..byte_of(row.positions.end));
                let galley = ui.painter().layout_job(part);
                rows.push(Row { text: row, area: self.row_area(number), galley });
            }
        }
        rows
    }

    /// Returns the area of the part of a range that is in a row. Returns `None` if there is no such
    /// part. An empty range is in the row that would show a cursor there.
    fn area_of(&self, row: &Row, positions: Range<usize>) -> Option<Rect> {
        let first = row.text.positions.start;
        let is_before = positions.start < first && positions.end <= first;
        if is_before || positions.start > row.text.last_position() {
            return None;
        }
        let left = self.x_of(&row.text, &row.galley, positions.start);
        let right = self.x_of(&row.text, &row.galley, positions.end);
        Some(Rect::from_x_y_ranges(left..=right, row.area.y_range()))
    }

    /// Paints the rows that are in view. Returns the width of the longest one.
    pub fn paint(&self, ui: &Ui, document: &mut Document, decorations: &Decorations<'_>) -> f32 {
        let buffer = &document.buffer;
        let mut line = self.line_at(buffer, self.area.min);
        let last_line = self.line_at(buffer, self.area.max);
        let mut lexer = document.syntax.before_line(buffer, line);
        let gutter = self.area.with_max_x(self.area.left() + self.gutter_width);
        let marks_open_blocks = ui.rect_contains_pointer(gutter);
        let selections = buffer.selections();
        let mut widest = 0.0f32;
        while line <= last_line {
            let is_open_block = marks_open_blocks && begins_block(buffer, line, &lexer);
            let next_line = buffer.next_shown_line(line);
            let matches = matches_in_line(buffer, line, decorations);
            for row in self.lay_out(ui, buffer, line, &mut lexer) {
                widest = widest.max(row.galley.size().x);
                self.paint_background(ui, &row, buffer, line..next_line, decorations);
                self.paint_marks(ui, &row, &matches, &selections, decorations);
                self.paint_text(ui, row, buffer, decorations);
            }
            self.paint_fold_marker(ui, buffer, line, is_open_block);
            // A key must not cost more beside a long fold, so only the fold's last line is read.
            // That is where a tag or a comment that began in the header ends.
            if next_line > line + 1 {
                lexer.tokens(&buffer.line_text(next_line - 1));
            }
            line = next_line;
        }
        widest
    }

    /// Tints a row, and paints its gutter. `lines` are its line and those that are folded under it,
    /// so that a fold does not hide a problem.
    fn paint_background(
        &self,
        ui: &Ui,
        row: &Row,
        buffer: &Buffer,
        lines: Range<usize>,
        decorations: &Decorations<'_>,
    ) {
        let problem = decorations.problems.iter().find(|problem| lines.contains(&problem.line));
        let has_cursor = buffer.text().char_to_line(buffer.selection().head) == row.text.line;
        let number_colour = if let Some(problem) = problem {
            let colour = self.colours.severity(problem.severity);
            ui.painter().rect_filled(row.area, 0.0, colour.gamma_multiply(0.12));
            colour
        } else if has_cursor {
            ui.painter().rect_filled(row.area, 0.0, self.colours.current_line);
            self.colours.text
        } else {
            self.colours.faint.gamma_multiply(0.75)
        };
        self.paint_gutter(ui, row, number_colour, decorations);
    }

    /// Paints the line number, and a bar beside it if the line's geometry is highlighted.
    fn paint_gutter(&self, ui: &Ui, row: &Row, colour: Color32, decorations: &Decorations<'_>) {
        let number = row.text.line + 1;
        let right = row.area.left() + self.gutter_width - 2.0 * PADDING;
        let anchor = pos2(right, row.area.center().y);
        if row.text.is_first {
            ui.painter().text(anchor, Align2::RIGHT_CENTER, number, self.font.clone(), colour);
        }
        if decorations.highlighted_lines.as_ref().is_some_and(|lines| lines.contains(&number)) {
            let stroke = (2.0, self.colours.accent);
            ui.painter().vline(right + PADDING + 1.0, row.area.y_range(), stroke);
        }
    }

    fn paint_fold_marker(&self, ui: &Ui, buffer: &Buffer, line: usize, is_open_block: bool) {
        let row = self.row_area(buffer.first_row(line));
        let centre = row.left_center() + vec2(MARKER_WIDTH / 2.0, 0.0);
        if buffer.is_folded(line) {
            paint_icon(ui.painter(), Icon::Next, centre, self.colours.accent);
            let painter = self.text_painter(ui);
            let area = self.fold_box(ui, buffer, line);
            painter.rect_filled(area, 3.0, self.colours.faint.gamma_multiply(0.25));
            for offset in [-5.0, 0.0, 5.0] {
                painter.circle_filled(area.center() + vec2(offset, 0.0), 1.1, self.colours.text);
            }
        } else if is_open_block {
            paint_icon(ui.painter(), Icon::Unfolded, centre, self.colours.faint);
        }
    }

    /// Paints what lies behind the text: matches, selections, and a box around each bracket of the
    /// pair, if both are known.
    fn paint_marks(
        &self,
        ui: &Ui,
        row: &Row,
        matches: &[Range<usize>],
        selections: &[Selection],
        decorations: &Decorations<'_>,
    ) {
        let painter = self.text_painter(ui);
        for area in matches.iter().filter_map(|found| self.area_of(row, found.clone())) {
            // An empty match is shown as a thin bar.
            let area = area.with_max_x(area.right().max(area.left() + 2.0));
            painter.rect_filled(area, 0.0, self.colours.search_match);
        }
        for selected in selections.iter().map(Selection::range).filter(|range| !range.is_empty()) {
            let Some(mut area) = self.area_of(row, selected.clone()) else { continue };
            // A little extra width shows that the line ending is selected too.
            if row.text.is_last && selected.end > row.text.positions.end {
                area.max.x += 1.5 * PADDING;
            }
            painter.rect_filled(area, 0.0, self.colours.selection);
        }
        let Some(pair) = decorations.brackets else { return };
        let Some(closing) = pair.closing else { return };
        for position in [pair.opening, closing] {
            if let Some(area) = self.area_of(row, position..position + 1) {
                let fill = self.colours.accent.gamma_multiply(0.18);
                let stroke = (1.0, self.colours.accent.gamma_multiply(0.6));
                painter.rect(area, 2.0, fill, stroke, egui::StrokeKind::Inside);
            }
        }
    }

    /// Paints a row's text, and underlines its problems.
    fn paint_text(&self, ui: &Ui, row: Row, buffer: &Buffer, decorations: &Decorations<'_>) {
        let painter = self.text_painter(ui);
        for problem in decorations.problems.iter().filter(|problem| problem.line == row.text.line) {
            let start = buffer.position(problem.line, problem.columns.start);
            let end = buffer.position(problem.line, problem.columns.end);
            if let Some(area) = self.area_of(&row, start..end) {
                self.paint_zigzag(&painter, area, problem);
            }
        }
        let top = row.area.center().y - row.galley.size().y / 2.0;
        painter.galley(pos2(self.left_of(&row.text), top), row.galley, self.colours.text);
    }

    fn paint_zigzag(&self, painter: &Painter, area: Rect, problem: &ProblemMark) {
        let visible = area.intersect(self.area);
        let step_count = (visible.width() / 2.0).max(3.0) as u32;
        let points = (0..=step_count).map(|step| {
            pos2(visible.left() + 2.0 * step as f32, area.bottom() - 1.0 - 2.0 * (step % 2) as f32)
        });
        painter.line(points.collect(), (1.2, self.colours.severity(problem.severity)));
    }

    /// Paints the cursors in view, other than the main one.
    pub fn paint_other_cursors(&self, ui: &Ui, buffer: &Buffer) {
        let first = buffer.line_range(self.line_at(buffer, self.area.min)).start;
        let last = buffer.line_range(self.line_at(buffer, self.area.max)).end;
        for selection in buffer.selections() {
            if selection != buffer.selection() && (first..=last).contains(&selection.head) {
                let cursor = self.cursor_rect(ui, buffer, selection.head);
                self.text_painter(ui).rect_filled(cursor, 0.0, self.colours.accent);
            }
        }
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

/// Returns the positions of the search's matches in a line.
fn matches_in_line(
    buffer: &Buffer,
    line: usize,
    decorations: &Decorations<'_>,
) -> Vec<Range<usize>> {
    let Some(search) = decorations.search else { return Vec::new() };
    let line_start = buffer.text().line_to_byte(line);
    let position_of = |byte: usize| buffer.text().byte_to_char(line_start + byte);
    let matches = search.matches_in(&buffer.line_text(line));
    matches.iter().map(|bytes| position_of(bytes.start)..position_of(bytes.end)).collect()
}

/// Returns a range of bytes of a coloured text.
fn part_of(job: &LayoutJob, bytes: Range<usize>) -> LayoutJob {
    if bytes.len() == job.text.len() {
        return job.clone();
    }
    let mut part = LayoutJob::default();
    for section in &job.sections {
        let start = section.byte_range.start.0.max(bytes.start);
        let end = section.byte_range.end.0.min(bytes.end);
        if start < end {
            part.append(&job.text[start..end], 0.0, section.format.clone());
        }
    }
    part
}
