//! The text as it is on the screen, with its lines wrapped and folded.
//!
//! A *row* is one line of the screen, and a *cell* is the width of one character.

use std::ops::Range;

use super::row_index::{cells_of, wrap};
use super::{Buffer, ScreenPlace, Selection};

const MIN_WRAP_WIDTH: usize = 10;

/// The part of a line that one row shows.
#[derive(Clone, Debug, PartialEq)]
pub struct ScreenRow {
    pub line: usize,
    pub positions: Range<usize>,
    /// The number of empty cells before the text.
    pub indent: usize,
    pub is_first: bool,
    pub is_last: bool,
}

impl ScreenRow {
    /// Returns the last position at which a cursor is drawn in this row. A cursor at a break is
    /// drawn in the row after it.
    pub fn last_position(&self) -> usize {
        self.positions.end - usize::from(!self.is_last)
    }
}

impl Buffer {
    /// Wraps the lines at a number of cells, or not at all. Returns whether that is a change.
    pub fn set_wrap_width(&mut self, width: Option<usize>) -> bool {
        let width = width.map(|width| width.max(MIN_WRAP_WIDTH));
        let is_change = width != self.rows.wrap_width();
        if is_change {
            self.rows.set_wrap_width(width, &self.text);
        }
        is_change
    }

    pub fn row_count(&self) -> usize {
        self.first_row(self.text.len_lines())
    }

    /// Returns the number of rows above a line.
    pub fn first_row(&self, line: usize) -> usize {
        self.rows.first_row(line.min(self.text.len_lines()), &self.text)
    }

    /// Returns the line that a row shows. A row below the text counts as the last.
    pub fn line_of_row(&self, row: usize) -> usize {
        self.rows.line_of_row(row.min(self.row_count() - 1), &self.text)
    }

    /// Returns the line itself, or the header of the fold that hides it.
    pub fn shown_line(&self, line: usize) -> usize {
        self.line_of_row(self.first_row(line + 1) - 1)
    }

    /// Returns the next line that is not hidden, or else the number of lines.
    pub fn next_shown_line(&self, line: usize) -> usize {
        let row = self.first_row(line + 1);
        if row < self.row_count() { self.line_of_row(row) } else { self.text.len_lines() }
    }

    /// Returns the rows that a line has when it is shown.
    pub fn rows_of_line(&self, line: usize) -> Vec<ScreenRow> {
        let whole = self.line_range(line);
        let wrapped = self.rows.wrap_width().map(|width| wrap(self.text.line(line), width));
        let wrapped = wrapped.unwrap_or_default();
        let ends = wrapped.breaks.iter().map(|column| whole.start + column).chain([whole.end]);
        let mut rows = Vec::new();
        let mut start = whole.start;
        for end in ends {
            let is_first = rows.is_empty();
            let is_last = rows.len() == wrapped.breaks.len();
            let indent = if is_first { 0 } else { wrapped.indent };
            rows.push(ScreenRow { line, positions: start..end, indent, is_first, is_last });
            start = end;
        }
        rows
    }

    /// Returns a row by its number. A row below the text counts as the last.
    pub fn row(&self, row: usize) -> ScreenRow {
        let line = self.line_of_row(row);
        let mut rows = self.rows_of_line(line);
        rows.swap_remove((row - self.first_row(line)).min(rows.len() - 1))
    }

    /// Returns the row that a position is in, and its number.
    pub fn row_at(&self, position: usize) -> (usize, ScreenRow) {
        let line = self.text.char_to_line(position);
        let mut rows = self.rows_of_line(line);
        let index = rows.partition_point(|row| row.positions.start <= position) - 1;
        (self.first_row(line) + index, rows.swap_remove(index))
    }

    pub fn screen_place(&self, position: usize) -> ScreenPlace {
        let (number, row) = self.row_at(position);
        let cells: usize =
            self.text.slice(row.positions.start..position).chars().map(cells_of).sum();
        ScreenPlace { row: number, cell: row.indent + cells }
    }

    /// Returns the position in a row that is nearest to a cell.
    pub fn position_at(&self, place: ScreenPlace) -> usize {
        let row = self.row(place.row);
        let mut position = row.positions.start;
        let mut cell = row.indent;
        for character in self.text.slice(position..row.last_position()).chars() {
            if cell + cells_of(character) / 2 >= place.cell {
                break;
            }
            cell += cells_of(character);
            position += 1;
        }
        position
    }

    /// Returns the hidden lines of each fold.
    pub fn folds(&self) -> &[Range<usize>] {
        self.rows.folds()
    }

    /// Whether a line is the header of a fold.
    pub fn is_folded(&self, line: usize) -> bool {
        self.folds().binary_search_by_key(&(line + 1), |hidden| hidden.start).is_ok()
    }

    /// Hides runs of lines. A cursor in them goes to the end of the line above.
    pub fn fold(&mut self, hidden: &[Range<usize>]) {
        self.rows.set_folds([self.folds(), hidden].concat());
        let mut cursors = self.cursors();
        for cursor in &mut cursors {
            let line = self.text.char_to_line(cursor.selection.head);
            let shown = self.shown_line(line);
            if shown != line {
                *cursor = Selection::at(self.line_range(shown).end).into();
            }
        }
        self.set_cursors(cursors);
    }

    /// Opens the fold that has this line as its header. The folds within it stay.
    pub fn unfold(&mut self, line: usize) {
        let others = self.folds().iter().filter(|hidden| hidden.start != line + 1);
        self.rows.set_folds(others.cloned().collect());
    }

    pub fn unfold_all(&mut self) {
        self.rows.set_folds(Vec::new());
    }
}
