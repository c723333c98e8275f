//! Counts the rows on the screen. A wrapped line has several rows, and a folded line has none.

use std::cell::OnceCell;
use std::ops::Range;

use ropey::{Rope, RopeSlice};

/// The width of a tab in cells. Any other character takes one cell.
const TAB_CELLS: usize = 4;

#[derive(Default)]
pub(super) struct RowIndex {
    /// The width of a row in cells, if lines are wrapped.
    wrap_width: Option<usize>,
    /// The number of rows of each line when it is shown. This is empty if lines are not wrapped.
    heights: Vec<usize>,
    /// The hidden lines of each fold, sorted by their start. The line before them is the fold's
    /// *header*. A fold may lie within another.
    folds: Vec<Range<usize>>,
    /// The first row of each line, and then the number of rows. Most keys leave it as it is.
    first_rows: OnceCell<Vec<usize>>,
}

impl RowIndex {
    pub fn wrap_width(&self) -> Option<usize> {
        self.wrap_width
    }

    pub fn set_wrap_width(&mut self, width: Option<usize>, text: &Rope) {
        self.wrap_width = width;
        self.heights = match width {
            Some(width) => text.lines().map(|line| height(line, width)).collect(),
            None => Vec::new(),
        };
        self.first_rows.take();
    }

    pub fn folds(&self) -> &[Range<usize>] {
        &self.folds
    }

    pub fn set_folds(&mut self, mut folds: Vec<Range<usize>>) {
        folds.retain(|hidden| hidden.start > 0 && !hidden.is_empty());
        folds.sort_by_key(|hidden| hidden.start);
        folds.dedup_by_key(|hidden| hidden.start);
        self.folds = folds;
        self.first_rows.take();
    }

    /// Opens the folds that hide any of these lines, which must be sorted.
    pub fn reveal(&mut self, lines: &[usize]) {
        if let Some(first_rows) = self.first_rows.get()
            && lines.iter().all(|line| first_rows[*line] < first_rows[line + 1])
        {
            return;
        }
        let count = self.folds.len();
        self.folds.retain(|hidden| {
            let next = lines.partition_point(|line| *line < hidden.start);
            lines.get(next).is_none_or(|line| *line >= hidden.end)
        });
        if self.folds.len() != count {
            self.first_rows.take();
        }
    }

    /// Follows the replacement of a range of positions in `old`, which gave `new`. A fold opens if
    /// its hidden lines were edited, or if its header was split or joined to another line.
    pub fn follow_edit(&mut self, old: &Rope, range: Range<usize>, new: &Rope) {
        if self.is_plain() {
            return;
        }
        let first = old.char_to_line(range.start);
        let last = old.char_to_line(range.end);
        let added = new.len_lines() as isize - old.len_lines() as isize;
        let mut rows_changed = added != 0;
        if let Some(width) = self.wrap_width {
            let new_lines = first..(last + 1).saturating_add_signed(added);
            let heights: Vec<usize> = new_lines.map(|line| height(new.line(line), width)).collect();
            rows_changed |= self.heights[first..=last] != heights[..];
            self.heights.splice(first..=last, heights);
        }

        let spares_last_line = range.end == old.line_to_char(last) || (first == last && added == 0);
        let count = self.folds.len();
        self.folds.retain_mut(|hidden| {
            if hidden.end <= first {
                return true;
            }
            let header = hidden.start - 1;
            let stays = last < header || (last == header && spares_last_line);
            *hidden =
                hidden.start.saturating_add_signed(added)..hidden.end.saturating_add_signed(added);
            stays && hidden.start > 0
        });
        if rows_changed || self.folds.len() != count {
            self.first_rows.take();
        }
    }

    /// Whether each line is one row.
    fn is_plain(&self) -> bool {
        self.wrap_width.is_none() && self.folds.is_empty()
    }

    /// Returns the number of rows above a line, which may be the one after the last.
    pub fn first_row(&self, line: usize, text: &Rope) -> usize {
        if self.is_plain() { line } else { self.first_rows(text)[line] }
    }

    /// Returns the line that a row shows. The row must exist.
    pub fn line_of_row(&self, row: usize, text: &Rope) -> usize {
        if self.is_plain() {
            return row;
        }
        self.first_rows(text).partition_point(|first| *first <= row) - 1
    }

    fn first_rows(&self, text: &Rope) -> &[usize] {
        self.first_rows.get_or_init(|| {
            let mut folds = self.folds.iter().peekable();
            let mut hidden_until = 0;
            let mut row = 0;
            let mut first_rows = Vec::with_capacity(text.len_lines() + 1);
            for line in 0..text.len_lines() {
                first_rows.push(row);
                while let Some(hidden) = folds.next_if(|hidden| hidden.start <= line) {
                    hidden_until = hidden_until.max(hidden.end);
                }
                if line >= hidden_until {
                    row += self.heights.get(line).copied().unwrap_or(1);
                }
            }
            first_rows.push(row);
            first_rows
        })
    }
}

pub fn cells_of(character: char) -> usize {
    if character == '\t' { TAB_CELLS } else { 1 }
}

fn height(line: RopeSlice<'_>, width: usize) -> usize {
    wrap(line, width).breaks.len() + 1
}

#[derive(Default)]
pub(super) struct WrappedLine {
    /// The column at which each row after the first begins.
    pub breaks: Vec<usize>,
    /// The number of empty cells at the start of those rows.
    pub indent: usize,
}

/// Breaks a line after blanks and commas. A word that is longer than a row is broken anywhere.
pub(super) fn wrap(line: RopeSlice<'_>, width: usize) -> WrappedLine {
    let indentation: usize =
        line.chars().take_while(|c| matches!(c, ' ' | '\t')).map(cells_of).sum();
    let indent = (indentation + 2).min(width / 2);
    let mut breaks = Vec::new();
    let mut used = 0;
    let mut has_text = false;
    // The last column of this row at which it may break, and the cells before that column.
    let mut chance = None;
    for (column, character) in line.chars().take_while(|c| !matches!(c, '\r' | '\n')).enumerate() {
        while used + cells_of(character) > width && used > indent {
            let (start, cells_before) = chance.take().unwrap_or((column, used));
            breaks.push(start);
            used = indent + used - cells_before;
        }
        used += cells_of(character);
        has_text |= !character.is_whitespace();
        if has_text && matches!(character, ' ' | '\t' | ',') {
            chance = Some((column + 1, used));
        }
    }
    WrappedLine { breaks, indent }
}
