//! Reads what stands above the first point: titles, comments, the header and a row of units.

use std::sync::Arc;

use super::SAMPLE_ROWS;
use super::missing::is_missing;
use super::names::axis_columns;
use super::numbers::{is_number, starts_like_number};
use super::rows::{Row, Rows, Separator};
use super::units::is_unit;
use crate::base::{Diagnostic, Source, codes};

#[derive(Default)]
pub struct Heading<'a> {
    /// The row with the names of the columns. It may be a comment, as NumPy writes it.
    pub header: Option<Row<'a>>,
    pub unit_row: Option<Row<'a>>,
    /// The other rows and comments.
    pub titles: Vec<Row<'a>>,
}

impl<'a> Heading<'a> {
    /// Returns the heading, and the rows below it.
    pub fn read(
        mut rows: Rows<'a>,
        table: &Arc<Source>,
        messages: &mut Vec<Diagnostic>,
    ) -> (Self, Rows<'a>) {
        let top: Vec<Row> = rows.clone().take(SAMPLE_ROWS).collect();
        let first_point = top.iter().find(|row| !row.is_comment && row.has_three_numbers());
        let width = first_point.map_or(3, Row::filled_width);
        let mut heading = Self::default();
        let length = match named_header(&top, width) {
            Some((index, header)) => {
                heading.titles = top[..index].to_vec();
                heading.header = Some(header);
                index + 1 + heading.take_rows_below_header(&top[index + 1..])
            }
            None => heading.take_rows_of_text(&top, width, table, messages),
        };
        for _ in 0..length {
            rows.next();
        }
        (heading, rows)
    }

    /// Takes a row of units, a ruled line and comments. Returns how many rows it took.
    fn take_rows_below_header(&mut self, rows: &[Row<'a>]) -> usize {
        for (index, row) in rows.iter().enumerate() {
            if self.unit_row.is_none() && is_unit_row(row) {
                self.unit_row = Some(row.clone());
            } else if row.is_comment && !row.has_three_numbers() {
                self.titles.push(row.clone());
            } else if !is_ruled_line(row) {
                return index;
            }
        }
        rows.len()
    }

    /// Takes the heading of a table in which no row names x, y and z. Returns how many rows it took.
    fn take_rows_of_text(
        &mut self,
        top: &[Row<'a>],
        width: usize,
        table: &Arc<Source>,
        messages: &mut Vec<Diagnostic>,
    ) -> usize {
        let mut length = top.iter().take_while(|row| row.is_comment || is_text(row)).count();
        if is_pandas_header(&top[length..]) {
            self.titles = top[..length].to_vec();
            self.header = Some(top[length].clone());
            return length + 1;
        }
        // An empty row right below a header is a lost point, and so is no part of the heading.
        let last_text = top[..length].iter().rposition(|row| !row.is_comment && !row.is_empty());
        if let Some(index) = last_text.filter(|index| top[*index].filled_width() > 1) {
            let below = top[index + 1..length].iter();
            length = index + 1 + below.take_while(|row| row.is_comment).count();
        }
        if let (None, Some(row)) = (last_text, top[..length].iter().find(|row| row.is_empty())) {
            let message = "the rows of empty cells above the first point get no answer";
            let warning = Diagnostic::warning(codes::TABLE_ROW_SKIPPED, message);
            messages.push(warning.at(&table.location_of(row.text)));
        }
        self.titles = top[..length].to_vec();
        if let Some(index) = self.titles.iter().rposition(is_unit_row) {
            self.unit_row = Some(self.titles.remove(index));
        }
        let is_header = |row: &Row| !row.is_comment && row.filled_width() > 1;
        if let Some(index) = self.titles.iter().rposition(is_header) {
            self.header = Some(self.titles.remove(index));
        } else if let Some((index, header)) = header_in_comment(&self.titles, width) {
            self.titles.remove(index);
            self.header = Some(header);
        }
        let is_doubtful = self.titles.iter().any(|row| !row.is_comment && !row.is_empty());
        if let Some(first_point) = top.get(length).filter(|_| is_doubtful) {
            let message = "the points start here; the text above is read as a heading";
            let note = Diagnostic::note(codes::TABLE_ROW_SKIPPED, message);
            messages.push(note.at(&table.location_of(first_point.text)));
        }
        length
    }
}

/// Returns the last row above the points that names x, y and z, and its index.
fn named_header<'a>(top: &[Row<'a>], width: usize) -> Option<(usize, Row<'a>)> {
    let mut found = None;
    for (index, row) in top.iter().enumerate().filter(|(_, row)| !row.is_comment) {
        if row.has_three_numbers() || (found.is_some() && !is_text(row)) {
            break;
        }
        if let Some(header) = as_named_header(row.text, row.separator, width) {
            found = Some((index, header));
        }
    }
    found
}

/// Returns the last comment that names x, y and z and is no sentence, and its index.
fn header_in_comment<'a>(rows: &[Row<'a>], width: usize) -> Option<(usize, Row<'a>)> {
    let mut comments = rows.iter().enumerate().rev().filter(|(_, row)| row.is_comment);
    comments.find_map(|(index, row)| {
        let after_mark = row.text.trim_start_matches([' ', '#']);
        let after_caption = after_mark.split_once(": ").map(|(_, names)| names);
        // In `#,x,y,z`, the `#` is the name of the first column.
        let texts = [after_caption, Some(after_mark), Some(after_mark.trim_start())];
        let header = texts.into_iter().flatten().find_map(|text| {
            as_named_header(text, row.separator, width).filter(|header| {
                let starts_with_axes = axis_columns(&header.cells) == Some([0, 1, 2]);
                header.filled_width() == width || starts_with_axes
            })
        })?;
        Some((index, Row { is_comment: true, ..header }))
    })
}

/// Splits a text into names, if they include x, y and z. A header that was typed by hand may have
/// another separator than its rows.
fn as_named_header(text: &str, separator: Separator, width: usize) -> Option<Row<'_>> {
    let mut separators = std::iter::once(separator).chain(Separator::ALL);
    separators.find_map(|separator| {
        let mut row = Row::split(text, separator);
        if separator == Separator::Blanks {
            join_units_to_names(&mut row, width);
        }
        axis_columns(&row.cells).map(|_| row)
    })
}

/// Makes one cell of `x (cm)`, which the blank has split in two.
fn join_units_to_names(row: &mut Row, width: usize) {
    let has_spare_words = row.cells.len() > width;
    let offset = |cell: &str| cell.as_ptr().addr() - row.text.as_ptr().addr();
    let mut names: Vec<&str> = Vec::new();
    for cell in &row.cells {
        let is_suffix = cell.starts_with(['(', '[', '/']) || (has_spare_words && is_unit(cell));
        match names.last_mut() {
            Some(name) if is_suffix => *name = &row.text[offset(name)..offset(cell) + cell.len()],
            _ => names.push(cell),
        }
    }
    row.cells = names;
}

/// Whether a row is text, and not a point or a damaged point.
fn is_text(row: &Row) -> bool {
    let first_cells = || row.cells.iter().take(3);
    let has_value = first_cells().any(|cell| is_number(cell) || is_missing(cell));
    let is_damaged = |cell: &&&str| starts_like_number(cell) || ["-", "?"].contains(cell);
    let words = row.text.split([' ', '\t', ',', ';']).filter(|word| !word.is_empty());
    let has_other_separator = !row.is_empty() && words.take(3).all(starts_like_number);
    !has_value
        && !has_other_separator
        && !row.has_three_numbers()
        && first_cells().filter(is_damaged).count() < 3
}

fn is_unit_row(row: &Row) -> bool {
    let is_unit_cell = |cell: &&&str| is_unit(cell.trim_start_matches(['#', ' ']));
    row.cells.iter().filter(is_unit_cell).count() >= 3 && !row.has_three_numbers()
}

/// Whether a row is a line such as `---|---|---`.
fn is_ruled_line(row: &Row) -> bool {
    let is_rule = |cell: &&str| cell.chars().all(|c| "-=:+".contains(c));
    row.cells.iter().all(is_rule) && (row.text.contains("---") || row.text.contains("==="))
}

/// Whether the first row is `,0,1,2`, which pandas writes above an index and unnamed columns.
fn is_pandas_header(rows: &[Row]) -> bool {
    let [first, second, ..] = rows else { return false };
    if first.separator == Separator::Blanks && first.text.starts_with(' ') {
        // Between blanks, the empty name of the index is no cell.
        let has_index = second.cells.len() == first.cells.len() + 1 && second.cell(0) == "0";
        return first.cells.starts_with(&["0", "1", "2"]) && has_index;
    }
    let has_index = second.cells.len() == first.cells.len() && !second.cell(0).is_empty();
    first.cells.starts_with(&["", "0", "1", "2"]) && has_index
}
