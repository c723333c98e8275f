//! Where each row and character of the editor lies on screen, and their painting.

use std::ops::Range;
use std::sync::Arc;

use eframe::egui::text::CCursor;
use eframe::egui::{
    self, Align2, FontId, Galley, Painter, Pos2, Rect, TextStyle, Ui, Vec2, pos2, vec2,
};

use super::colouring::{coloured, coloured_markup};
use super::marks::{Decorations, Mark};
use crate::app::state::buffer::Buffer;
use crate::app::state::document::Document;
use crate::app::state::syntax::Context;
use crate::app::theme::{self, Colours};

const PADDING: f32 = 4.0;

pub struct Page {
    /// The part of the screen that shows text, with the line numbers.
    pub frame: Rect,
    /// Of the first character of the first line.
    pub text_origin: Pos2,
    gutter: f32,
    row_height: f32,
    font: FontId,
    colours: &'static Colours,
}

impl Page {
    pub fn row_height(ui: &Ui) -> f32 {
        (ui.text_style_height(&TextStyle::Monospace) * 1.2).round()
    }

    /// `viewport` is the visible part of the scrolled content.
    pub fn new(ui: &Ui, viewport: Rect, buffer: &Buffer) -> Self {
        let font = TextStyle::Monospace.resolve(ui.style());
        let digits = (buffer.text().len_lines().ilog10() + 1).max(2);
        let gutter =
            (digits + 2) as f32 * ui.fonts_mut(|fonts| fonts.glyph_width(&font, '0')) + PADDING;
        let corner = ui.max_rect().min;
        Self {
            frame: viewport.translate(corner.to_vec2()),
            text_origin: corner + vec2(gutter + PADDING, PADDING),
            gutter,
            row_height: Self::row_height(ui),
            font,
            colours: theme::of(ui),
        }
    }

    pub fn content_size(&self, widest_line: f32, buffer: &Buffer) -> Vec2 {
        vec2(
            self.gutter + widest_line + 6.0 * PADDING,
            (buffer.text().len_lines() + 2) as f32 * self.row_height,
        )
    }

    /// What should be in view around the cursor.
    pub fn with_surroundings(&self, cursor: Rect) -> Rect {
        Rect::from_min_max(
            cursor.min - vec2(self.gutter + 4.0 * PADDING, self.row_height),
            cursor.max + vec2(4.0 * PADDING, self.row_height),
        )
    }

    fn row(&self, line: usize) -> Rect {
        let top = self.text_origin.y + line as f32 * self.row_height;
        Rect::from_x_y_ranges(self.frame.x_range(), top..=top + self.row_height)
    }

    /// `nesting` says whether the line begins in a comment, which only its colours depend on.
    fn galley(&self, ui: &Ui, line: &str, nesting: &mut Context) -> Arc<Galley> {
        let tokens = nesting.tokens(line);
        ui.painter().layout_job(match nesting.markup {
            Some(markup) => {
                coloured_markup(line, &tokens, markup.language, &self.font, self.colours)
            }
            None => coloured(line, &tokens, &self.font, self.colours),
        })
    }

    fn x_of(&self, galley: &Galley, column: usize) -> f32 {
        self.text_origin.x + galley.pos_from_cursor(CCursor::new(column)).left()
    }

    pub fn line_at(&self, buffer: &Buffer, pointer: Pos2) -> usize {
        (((pointer.y - self.text_origin.y) / self.row_height) as usize)
            .min(buffer.text().len_lines() - 1)
    }

    pub fn position_at(&self, ui: &Ui, buffer: &Buffer, pointer: Pos2) -> usize {
        let line = self.line_at(buffer, pointer);
        let cursor = self
            .galley(ui, &buffer.line_text(line), &mut Context::default())
            .cursor_from_pos(vec2(pointer.x - self.text_origin.x, 1.0));
        buffer.position(line, cursor.index.into())
    }

    /// Of the character that the pointer is on, if it is on one.
    pub fn character_at(&self, ui: &Ui, buffer: &Buffer, pointer: Pos2) -> Option<usize> {
        let nearest = self.position_at(ui, buffer, pointer);
        let (edge, line) = (self.cursor_rect(ui, buffer, nearest), self.line_at(buffer, pointer));
        let position = nearest.checked_sub(usize::from(pointer.x < edge.left()))?;
        (edge.y_range().contains(pointer.y) && buffer.line_range(line).contains(&position))
            .then_some(position)
    }

    pub fn cursor_rect(&self, ui: &Ui, buffer: &Buffer, position: usize) -> Rect {
        let (line, column) = buffer.line_and_column(position);
        let x =
            self.x_of(&self.galley(ui, &buffer.line_text(line), &mut Context::default()), column);
        Rect::from_x_y_ranges(x - 0.5..=x + 1.0, self.row(line).y_range())
    }

    /// Text scrolls sideways under the line numbers.
    fn text_painter(&self, ui: &Ui) -> Painter {
        ui.painter_at(self.frame.with_min_x(self.frame.left() + self.gutter))
    }

    /// Paints the rows in view, and gives the width of the longest.
    pub fn paint(&self, ui: &Ui, document: &mut Document, decorations: &Decorations<'_>) -> f32 {
        let (painter, buffer, colours) = (self.text_painter(ui), &document.buffer, self.colours);
        let cursor_line = buffer.line_and_column(buffer.selection().head).0;
        let lines = self.line_at(buffer, self.frame.min)..=self.line_at(buffer, self.frame.max);
        let (mut nesting, mut widest) =
            (document.syntax.before_line(buffer, *lines.start()), 0.0f32);
        for line in lines {
            let (row, text) = (self.row(line), buffer.line_text(line));
            let galley = self.galley(ui, &text, &mut nesting);
            let marks = || decorations.marks.iter().filter(|mark| mark.line == line);
            let worst = marks().map(|mark| colours.severity(mark.severity)).next();
            if let Some(ground) = worst
                .map(|colour| colour.gamma_multiply(0.12))
                .or((line == cursor_line).then_some(colours.current_line))
            {
                ui.painter().rect_filled(row, 0.0, ground);
            }
            let cells = |columns: Range<usize>| {
                let [from, to] =
                    [columns.start, columns.end].map(|column| self.x_of(&galley, column));
                Rect::from_x_y_ranges(from..=to, row.y_range())
            };
            self.paint_grounds(&painter, buffer, line, decorations, cells);
            marks().for_each(|mark| self.paint_zigzag(&painter, mark, cells(mark.columns.clone())));

            let usual =
                if line == cursor_line { colours.text } else { colours.faint.gamma_multiply(0.75) };
            let corner = pos2(row.left() + self.gutter - 2.0 * PADDING, row.center().y);
            ui.painter().text(
                corner,
                Align2::RIGHT_CENTER,
                line + 1,
                self.font.clone(),
                worst.unwrap_or(usual),
            );
            if decorations.lit.as_ref().is_some_and(|lit| lit.contains(&(line + 1))) {
                ui.painter().vline(corner.x + PADDING + 1.0, row.y_range(), (2.0, colours.accent));
            }
            widest = widest.max(galley.size().x);
            let top = row.center().y - galley.size().y / 2.0;
            painter.galley(pos2(self.text_origin.x, top), galley, colours.text);
        }
        widest
    }

    /// Matches, the selection and the brackets. `cells` gives the place of some columns.
    fn paint_grounds(
        &self,
        painter: &Painter,
        buffer: &Buffer,
        line: usize,
        decorations: &Decorations<'_>,
        cells: impl Fn(Range<usize>) -> Rect,
    ) {
        let (range, selected) = (buffer.line_range(line), buffer.selection().range());
        if let Some(search) = decorations.search {
            let text = buffer.text().slice(range.clone());
            for found in search.matches_in(&text.to_string()) {
                let columns = text.byte_to_char(found.start)..text.byte_to_char(found.end);
                painter.rect_filled(cells(columns), 0.0, self.colours.found);
            }
        }
        if selected.start <= range.end && range.start < selected.end && !selected.is_empty() {
            let [from, to] = [selected.start, selected.end]
                .map(|end| end.clamp(range.start, range.end) - range.start);
            let (area, line_end) =
                (cells(from..to), f32::from(selected.end > range.end) * 1.5 * PADDING);
            painter.rect_filled(
                area.with_max_x(area.right() + line_end),
                0.0,
                self.colours.selection,
            );
        }
        let pair = decorations.brackets.and_then(|(opening, closing)| Some([opening, closing?]));
        for column in
            pair.into_iter().flatten().filter(|at| range.contains(at)).map(|at| at - range.start)
        {
            let (area, colour) = (cells(column..column + 1), self.colours.accent);
            painter.rect(
                area,
                2.0,
                colour.gamma_multiply(0.18),
                (1.0, colour.gamma_multiply(0.6)),
                egui::StrokeKind::Inside,
            );
        }
    }

    fn paint_zigzag(&self, painter: &Painter, mark: &Mark, cells: Rect) {
        let visible = cells.intersect(self.frame);
        let zigzag = (0..=(visible.width() / 2.0).max(3.0) as u32).map(|step| {
            pos2(visible.left() + 2.0 * step as f32, cells.bottom() - 1.0 - 2.0 * (step % 2) as f32)
        });
        painter.line(zigzag.collect(), (1.2, self.colours.severity(mark.severity)));
    }

    /// It does not blink, so that an idle window draws nothing.
    pub fn paint_cursor(&self, ui: &Ui, cursor: Rect, composing: &str) {
        let painter = self.text_painter(ui);
        painter.rect_filled(cursor, 0.0, self.colours.accent);
        if !composing.is_empty() {
            let galley =
                painter.layout_no_wrap(composing.to_owned(), self.font.clone(), self.colours.text);
            let area =
                Rect::from_min_size(cursor.right_top(), vec2(galley.size().x, self.row_height));
            painter.rect_filled(area, 0.0, self.colours.selection);
            painter.hline(area.x_range(), area.bottom() - 1.0, (1.0, self.colours.text));
            painter.galley(
                area.left_center() - vec2(0.0, galley.size().y / 2.0),
                galley,
                self.colours.text,
            );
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
