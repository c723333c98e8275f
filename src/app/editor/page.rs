//! Where each row and character of the editor lies on screen, and their painting.

use std::ops::Range;
use std::sync::Arc;

use eframe::egui::text::CCursor;
use eframe::egui::{
    self, Align2, FontId, Galley, Painter, Pos2, Rect, TextStyle, Ui, Vec2, pos2, vec2,
};

use super::colouring::coloured;
use crate::app::state::buffer::Buffer;
use crate::app::state::document::Document;
use crate::app::theme;
use crate::model::Model;
use crate::source::{Severity, identity};

const PADDING: f32 = 4.0;

/// A problem, where the editor shows it. Lines and columns count from 0.
pub struct Mark {
    pub line: usize,
    columns: Range<usize>,
    pub severity: Severity,
    pub message: String,
}

impl Mark {
    pub fn all_in(document: &Document, report: Option<&Model>, live: bool) -> Vec<Self> {
        let Some(model) = report.filter(|model| !model.diagnostics.is_empty()) else {
            return Vec::new();
        };
        let own = model.sources.iter().find(|source| identity(&source.path) == document.path);
        let Some(own) = own.filter(|source| live || source.text == *document.text()) else {
            return Vec::new();
        };
        let marks = model.diagnostics.iter().filter_map(|problem| {
            // A problem in another file is marked on the include that leads there.
            let origin = problem.origin()?;
            let span = origin.spans().find(|span| span.path() == own.path)?;
            let elsewhere = if origin.span.path() == own.path {
                String::new()
            } else {
                origin.span.short_name() + ": "
            };
            let hint = problem.hint.as_ref().map(|hint| format!(": {hint}")).unwrap_or_default();
            let start = span.column() - 1;
            Some(Self {
                line: span.line() - 1,
                columns: start..start + span.text().chars().count(),
                severity: problem.severity,
                message: format!("{elsewhere}{}{hint}", problem.message),
            })
        });
        marks.collect()
    }
}

pub struct Page {
    /// The part of the screen that shows text, with the line numbers.
    pub frame: Rect,
    /// Of the first character of the first line.
    pub text_origin: Pos2,
    gutter: f32,
    row_height: f32,
    font: FontId,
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

    fn galley(&self, ui: &Ui, buffer: &Buffer, line: usize) -> Arc<Galley> {
        ui.painter().layout_job(coloured(&buffer.line_text(line), &self.font))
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
            .galley(ui, buffer, line)
            .cursor_from_pos(vec2(pointer.x - self.text_origin.x, 1.0));
        buffer.position(line, cursor.index.into())
    }

    pub fn cursor_rect(&self, ui: &Ui, buffer: &Buffer, position: usize) -> Rect {
        let (line, column) = buffer.line_and_column(position);
        let x = self.x_of(&self.galley(ui, buffer, line), column);
        Rect::from_x_y_ranges(x - 0.5..=x + 1.0, self.row(line).y_range())
    }

    /// Text scrolls sideways under the line numbers.
    fn text_painter(&self, ui: &Ui) -> Painter {
        ui.painter_at(self.frame.with_min_x(self.frame.left() + self.gutter))
    }

    /// Paints the rows in view, and gives the width of the longest.
    pub fn paint(&self, ui: &Ui, buffer: &Buffer, marks: &[Mark]) -> f32 {
        let (painter, selected) = (self.text_painter(ui), buffer.selection().range());
        let cursor_line = buffer.line_and_column(buffer.selection().head).0;
        let mut widest: f32 = 0.0;
        for line in self.line_at(buffer, self.frame.min)..=self.line_at(buffer, self.frame.max) {
            let (row, galley, range) =
                (self.row(line), self.galley(ui, buffer, line), buffer.line_range(line));
            let worst =
                marks.iter().filter(|mark| mark.line == line).map(|mark| mark.severity).min();
            if let Some(severity) = worst {
                ui.painter().rect_filled(row, 0.0, theme::severity(severity).gamma_multiply(0.12));
            } else if line == cursor_line {
                ui.painter().rect_filled(row, 0.0, theme::CURRENT_LINE);
            }
            if selected.start <= range.end && range.start < selected.end && !selected.is_empty() {
                let [from, to] = [selected.start, selected.end]
                    .map(|end| self.x_of(&galley, end.clamp(range.start, range.end) - range.start));
                let line_end = if selected.end > range.end { 1.5 * PADDING } else { 0.0 };
                painter.rect_filled(
                    Rect::from_x_y_ranges(from..=to + line_end, row.y_range()),
                    0.0,
                    theme::SELECTION,
                );
            }
            for mark in marks.iter().filter(|mark| mark.line == line) {
                let (from, to) =
                    (self.x_of(&galley, mark.columns.start), self.x_of(&galley, mark.columns.end));
                let zigzag = (0..=((to - from) / 2.0).max(3.0) as u32).map(|step| {
                    pos2(from + 2.0 * step as f32, row.bottom() - 1.0 - 2.0 * (step % 2) as f32)
                });
                painter.line(zigzag.collect(), (1.2, theme::severity(mark.severity)));
            }
            let usual =
                if line == cursor_line { theme::TEXT } else { theme::FAINT.gamma_multiply(0.75) };
            let corner = pos2(row.left() + self.gutter - 2.0 * PADDING, row.center().y);
            ui.painter().text(
                corner,
                Align2::RIGHT_CENTER,
                line + 1,
                self.font.clone(),
                worst.map_or(usual, theme::severity),
            );
            widest = widest.max(galley.size().x);
            painter.galley(
                pos2(self.text_origin.x, row.center().y - galley.size().y / 2.0),
                galley,
                theme::TEXT,
            );
        }
        widest
    }

    /// It does not blink, so that an idle window draws nothing.
    pub fn paint_cursor(&self, ui: &Ui, cursor: Rect, composing: &str) {
        let painter = self.text_painter(ui);
        painter.rect_filled(cursor, 0.0, theme::ACCENT);
        if !composing.is_empty() {
            let galley =
                painter.layout_no_wrap(composing.to_owned(), self.font.clone(), theme::TEXT);
            let area =
                Rect::from_min_size(cursor.right_top(), vec2(galley.size().x, self.row_height));
            painter.rect_filled(area, 0.0, theme::SELECTION);
            painter.hline(area.x_range(), area.bottom() - 1.0, (1.0, theme::TEXT));
            painter.galley(
                area.left_center() - vec2(0.0, galley.size().y / 2.0),
                galley,
                theme::TEXT,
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
