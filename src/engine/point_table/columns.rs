//! Chooses the columns that hold x, y and z.

use std::sync::Arc;

use super::AXES;
use super::heading::Heading;
use super::missing::is_missing;
use super::names::{Match, axis_columns, axis_of, is_label, words_of};
use super::numbers::{is_number, starts_like_number};
use super::rows::{Row, Separator};
use crate::base::{Diagnostic, Source, codes};

const FIRST_THREE: [usize; 3] = [0, 1, 2];
const NAME_THE_COLUMNS: &str = "give the table a header that names every column, with x, y and z";

pub struct Columns<'a> {
    /// The columns of x, y and z, counted from 0.
    pub axes: [usize; 3],
    /// The number of cells that a whole row has.
    pub width: usize,
    /// The name of each column. The list is empty if there is no header.
    pub names: Vec<&'a str>,
    /// The column that is called `unit`.
    pub unit_column: Option<usize>,
}

impl<'a> Columns<'a> {
    /// `sample` holds the first rows below the heading, and is not empty.
    pub fn choose(
        heading: &Heading<'a>,
        sample: &[Row<'a>],
        table: &Arc<Source>,
        messages: &mut Vec<Diagnostic>,
    ) -> Result<Self, Diagnostic> {
        let mut chooser = Chooser { sample, table, messages };
        let mut names = Vec::new();
        let widths = sample.iter().map(|row| row.cells.len());
        let mut width = widths.filter(|width| *width >= 3).min().unwrap_or(3);
        let axes = match &heading.header {
            Some(header) => {
                names.clone_from(&header.cells);
                if chooser.has_row_names(header) {
                    names.insert(0, &header.text[..0]);
                }
                if header.separator != Separator::Blanks || names.len() <= sample[0].cells.len() {
                    width = names.len();
                }
                chooser.by_names(header, &names)?
            }
            None => chooser.by_content()?,
        };
        let is_unit_column = |name: &&str| ["unit", "units"].contains(&&*name.to_lowercase());
        let unit_column = names.iter().position(is_unit_column);
        Ok(Self { axes, width, names, unit_column })
    }

    pub fn are_the_first_three(&self) -> bool {
        self.axes == FIRST_THREE
    }
}

struct Chooser<'a> {
    sample: &'a [Row<'a>],
    table: &'a Arc<Source>,
    messages: &'a mut Vec<Diagnostic>,
}

impl Chooser<'_> {
    /// Whether each row starts with a cell that the header has no name for, as in R's `write.table`.
    fn has_row_names(&mut self, header: &Row) -> bool {
        let is_one_longer = |row: &Row| row.cells.len() == header.cells.len() + 1;
        let columns = axis_columns(&header.cells).unwrap_or(FIRST_THREE);
        let first = &self.sample[0];
        let fits_shifted = columns
            .iter()
            .all(|column| is_number(first.cell(column + 1)) || is_missing(first.cell(column + 1)));
        if header.is_comment || !self.sample.iter().all(is_one_longer) || !fits_shifted {
            return false;
        }
        let only_first_is_quoted = first.text.starts_with('"') && !first.text.ends_with('"');
        if only_first_is_quoted || (columns.contains(&0) && self.holds_labels(0)) {
            return true;
        }
        let is_row_number = self.first_column_counts();
        let reading = if is_row_number { "a row number" } else { "the header's first column" };
        let is_whole = |row: &Row| row.cell(0).parse::<u64>().is_ok();
        if self.sample.iter().all(is_whole) || self.holds_labels(0) {
            let message = format!(
                "each row has one more cell than the header; its first cell is read as {reading}"
            );
            self.warn(message, first.cell(0));
        }
        is_row_number
    }

    fn by_names(&mut self, header: &Row, names: &[&str]) -> Result<[usize; 3], Diagnostic> {
        let Some(axes) = axis_columns(names) else { return self.by_other_names(names) };
        let first = &self.sample[0];
        let has_spare_words =
            header.separator == Separator::Blanks && names.len() > first.cells.len();
        if has_spare_words && axes != FIRST_THREE {
            if axes.is_sorted() && first.filled_width() == 3 && axes[2] >= 3 {
                return self.by_content();
            }
            let message = "the header has more words than the first row has cells, so it is not \
                clear which columns are x, y and z";
            return Err(self.error(message, header.text));
        }
        let best = axis_of(names[axes[0]]);
        let is_loose = best.is_some_and(|(_, quality)| quality == Match::Loose);
        let starts_with_point = FIRST_THREE.iter().all(|column| is_number(first.cell(*column)));
        let is_further_right = axes.iter().all(|column| *column >= 3);
        if is_loose && is_further_right && starts_with_point && !is_label(names[0]) {
            let message = format!("x is read from the first column, not from `{}`", names[axes[0]]);
            self.warn(message, names[axes[0]]);
            return Ok(FIRST_THREE);
        }
        if let Some(rival) = names[axes[0] + 1..].iter().find(|name| axis_of(name) == best) {
            let message = format!("x is read from column {}, not from `{rival}`", axes[0] + 1);
            self.warn(message, rival);
        }
        if header.is_comment && axes != FIRST_THREE {
            let message = "this comment is read as the header, and it chooses the columns";
            let note = Diagnostic::note(codes::TABLE_COLUMNS, message);
            self.messages.push(note.at(&self.table.location_of(header.text)));
        }
        Ok(axes)
    }

    /// Chooses the columns below a header that does not name all of x, y and z.
    fn by_other_names(&mut self, names: &[&str]) -> Result<[usize; 3], Diagnostic> {
        let width = self.sample[0].filled_width();
        let label_count = names.iter().take_while(|name| is_label(name)).count();
        let has_labels = label_count > 0 && names.len() == width && width >= label_count + 3;
        let axes = if has_labels {
            FIRST_THREE.map(|column| column + label_count)
        } else {
            self.by_content()?
        };
        let exact_axis = |name: &str| axis_of(name).filter(|(_, quality)| *quality == Match::Exact);
        let named: Vec<(usize, usize)> = (0..names.len())
            .filter_map(|column| Some((exact_axis(names[column])?.0, column)))
            .collect();
        let lacking = (0..3).find(|axis| named.iter().all(|(own, _)| own != axis));
        if let (Some(lacking), Some((_, column))) = (lacking, named.first()) {
            let message = format!("the header names no column {}", AXES[lacking]);
            if width < 3 || named.iter().any(|(axis, column)| axes[*axis] != *column) {
                return Err(self.error(&message, names[*column]));
            }
            let column_number = axes[lacking] + 1;
            self.warn(
                format!("{message}, so it is read from column {column_number}"),
                names[*column],
            );
        }
        Ok(axes)
    }

    /// Takes the first three columns after any that are empty or hold labels.
    fn by_content(&mut self) -> Result<[usize; 3], Diagnostic> {
        let first = &self.sample[0];
        let labels = self.sample.iter().map(|row| words_of(row.cell(0)).into_iter().next());
        if labels.eq(AXES.map(|axis| Some(axis.to_owned()))) {
            let message = "x, y and z are rows of this table, but each point must be a row";
            let error = Diagnostic::error(codes::TABLE_COLUMNS, message);
            return Err(error
                .with_hint("transpose the table")
                .at(&self.table.location_of(first.text)));
        }
        let spare_columns = first.filled_width().saturating_sub(3);
        let start = (0..spare_columns).take_while(|column| self.holds_labels(*column)).count();
        if spare_columns > 0 && self.sample.len() > 1 && self.first_column_counts() {
            let message = "the first column is read as x, though it may hold row numbers";
            self.warn(message.to_owned(), first.cell(0));
        } else if self.starts_with_column_numbers() {
            let message = "this row is read as a point, though it may be the column numbers \
                that pandas writes";
            self.warn(message.to_owned(), first.text);
        } else if self.may_have_split_numbers() {
            let message = "the commas are read as separators, though every second one may be a \
                decimal comma";
            self.warn(message.to_owned(), first.text);
        }
        Ok(FIRST_THREE.map(|column| column + start))
    }

    /// Whether every cell of a column is text or is empty.
    fn holds_labels(&self, column: usize) -> bool {
        let mut cells = self.sample.iter().map(|row| row.cell(column));
        cells.all(|cell| !is_number(cell) && !starts_like_number(cell) && !is_missing(cell))
    }

    /// Whether the first column counts the rows, from 0 or from 1.
    fn first_column_counts(&self) -> bool {
        let numbers = || self.sample.iter().map(|row| row.cell(0).parse::<usize>().ok());
        let count = self.sample.len();
        count > 1 && [0, 1].iter().any(|start| numbers().eq((*start..start + count).map(Some)))
    }

    /// Whether the first row is `0,1,2`, in a table that pandas may have written.
    fn starts_with_column_numbers(&self) -> bool {
        let [first, second, ..] = self.sample else { return false };
        let counts = first.cells.iter().enumerate().all(|(index, cell)| *cell == index.to_string());
        counts && first.cells.len() >= 3 && second.cells.len() == first.cells.len()
    }

    /// Whether every row is like `1,5,-2,25,3,0`.
    fn may_have_split_numbers(&self) -> bool {
        let is_split_number = |pair: &[&str]| {
            pair[0].parse::<i64>().is_ok() && pair[1].bytes().all(|byte| byte.is_ascii_digit())
        };
        self.sample.iter().all(|row| {
            let has_six_cells = row.separator == Separator::COMMA && row.filled_width() == 6;
            has_six_cells && row.cells[..6].chunks(2).all(is_split_number)
        })
    }

    fn warn(&mut self, message: String, place: &str) {
        let warning =
            Diagnostic::warning(codes::TABLE_COLUMNS, message).with_hint(NAME_THE_COLUMNS);
        self.messages.push(warning.at(&self.table.location_of(place)));
    }

    fn error(&self, message: &str, place: &str) -> Diagnostic {
        let error = Diagnostic::error(codes::TABLE_COLUMNS, message).with_hint(NAME_THE_COLUMNS);
        error.at(&self.table.location_of(place))
    }
}
