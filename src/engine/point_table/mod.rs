//! Reads a table of points, as `probe` takes it. `docs/points.md` gives the rules.
//!
//! Answers are matched to rows by position. So from the first point to the last, each row gives
//! either a point or an error.

mod columns;
mod heading;
mod missing;
mod names;
mod numbers;
mod rows;
mod units;

use std::io::Read;
use std::path::Path;
use std::sync::Arc;

use crate::base::wording::counted;
use crate::base::{Diagnostic, Encoding, Source, codes};
use crate::geometry::Vector;
use columns::Columns;
use heading::Heading;
use numbers::NumberStyle;
use rows::{Row, Rows, Separator};
use units::Unit;

const MAX_BYTES: u64 = 1 << 30;
/// The separator and the columns are chosen from this many rows at the top.
const SAMPLE_ROWS: usize = 1000;
const AXES: [&str; 3] = ["x", "y", "z"];

/// Reads one point from each row, in millimetres. `name` is the name of the table in messages.
pub fn read_points(
    reader: impl Read,
    name: &Path,
    messages: &mut Vec<Diagnostic>,
) -> Result<Vec<Vector>, Diagnostic> {
    let table = read_table(reader, name).map_err(|error| error.in_file(name))?;
    let (heading, body) = Heading::read(Rows::of(&table.text), &table, messages);
    let filled_rows = body.clone().filter(|row| !row.is_comment && !row.is_empty());
    let sample: Vec<Row> = filled_rows.clone().take(SAMPLE_ROWS).collect();
    if sample.is_empty() {
        let warning = Diagnostic::warning(codes::TABLE_EMPTY, "the table holds no points");
        messages.push(warning.in_file(name));
        return Ok(Vec::new());
    }
    let columns = Columns::choose(&heading, &sample, &table, messages)?;
    let units = units::of_axes(&heading, &columns, &table, messages)?;
    let coordinates = filled_rows.flat_map(|row| columns.axes.map(|column| row.cell(column)));
    let style = NumberStyle::of(coordinates, body.separator, &table, messages);
    PointReader { table: &table, columns, units, style }.read(body, messages)
}

fn read_table(reader: impl Read, name: &Path) -> Result<Arc<Source>, Diagnostic> {
    let mut bytes = Vec::new();
    reader.take(MAX_BYTES + 1).read_to_end(&mut bytes).map_err(|error| {
        Diagnostic::error(codes::FILE_UNREADABLE, format!("cannot read the points: {error}"))
    })?;
    if bytes.len() as u64 > MAX_BYTES {
        let message = "the table of points is larger than the limit of 1 GB";
        return Err(Diagnostic::error(codes::FILE_TOO_LARGE, message));
    }
    if let Some(format) = binary_format(&bytes) {
        let message = format!("the table of points is {format}, and not text");
        return Err(Diagnostic::error(codes::NOT_TEXT, message).with_hint("save it as plain CSV"));
    }
    let (text, _) = Encoding::decode(&bytes)?;
    Ok(Source::new(name.to_owned(), text.into()))
}

fn binary_format(bytes: &[u8]) -> Option<&'static str> {
    match bytes {
        [b'P', b'K', 3, 4, ..] => Some("a workbook or a zip archive"),
        [0xD0, 0xCF, 0x11, 0xE0, ..] => Some("a workbook"),
        [0x1F, 0x8B, ..] => Some("gzipped"),
        [0x93, b'N', b'U', b'M', ..] => Some("a NumPy array"),
        _ => None,
    }
}

/// Turns the rows below the heading into points.
struct PointReader<'a> {
    table: &'a Arc<Source>,
    columns: Columns<'a>,
    units: [Unit; 3],
    style: NumberStyle<'a>,
}

impl PointReader<'_> {
    fn read(&self, rows: Rows, messages: &mut Vec<Diagnostic>) -> Result<Vec<Vector>, Diagnostic> {
        let mut points = Vec::new();
        let mut first_empty_row = None;
        for row in rows {
            if row.is_comment {
                messages.extend(self.warning_for_comment(&row));
            } else if row.is_empty() {
                first_empty_row.get_or_insert(row.text);
            } else if let Some(empty_row) = first_empty_row {
                let hint = "answers are matched to rows by position, so fill the row or delete it";
                let error = Diagnostic::error(codes::TABLE_ROW, "all cells of this row are empty");
                return Err(error.with_hint(hint).at(&self.table.location_of(empty_row)));
            } else {
                points.push(self.point_in(&row)?);
                messages.extend(self.warning_for_summary(&row));
            }
        }
        if let Some(empty_row) = first_empty_row {
            let message = "the rows from here to the end have only empty cells, and get no answer";
            let note = Diagnostic::note(codes::TABLE_ROW_SKIPPED, message);
            messages.push(note.at(&self.table.location_of(empty_row)));
        }
        Ok(points)
    }

    fn warning_for_summary(&self, row: &Row) -> Option<Diagnostic> {
        let label = row.cell(0);
        let words = ["total", "totals", "grand total", "sum", "mean", "average"];
        words.iter().any(|word| label.eq_ignore_ascii_case(word)).then(|| {
            let message = format!("the row `{label}` is read as a point, like any other row");
            Diagnostic::warning(codes::TABLE_SUMMARY_ROW, message)
                .at(&self.table.location_of(label))
        })
    }

    /// A label such as `#1`, or an unknown error value, turns its row into a comment.
    fn warning_for_comment(&self, row: &Row) -> Option<Diagnostic> {
        let has_label = !self.columns.axes.contains(&0) && !row.text.starts_with("# ");
        let is_labelled_point = has_label && self.point_in(row).is_ok();
        if !is_labelled_point && !missing::may_start_with_error_value(row) {
            return None;
        }
        let message = "this row starts with `#`, so it is a comment and gets no answer";
        let warning = Diagnostic::warning(codes::TABLE_ROW_SKIPPED, message)
            .with_hint("if the row is a point, put its first cell in quotes");
        Some(warning.at(&self.table.location_of(row.text)))
    }

    fn point_in(&self, row: &Row) -> Result<Vector, Diagnostic> {
        self.check_width(row)?;
        if let Some(column) = self.columns.unit_column {
            units::check_unit_cell(row.cell(column), self.units, self.table)?;
        }
        Ok(Vector::new(
            self.coordinate(row, 0)?,
            self.coordinate(row, 1)?,
            self.coordinate(row, 2)?,
        ))
    }

    /// Refuses a row whose cells may have slipped into other columns.
    fn check_width(&self, row: &Row) -> Result<(), Diagnostic> {
        let expected = self.columns.width;
        let found = row.cells.len();
        let cells = counted(found as u64, "cell");
        let error = |message: String| {
            Diagnostic::error(codes::TABLE_ROW, message).at(&self.table.location_of(row.text))
        };
        let is_a_missing_value = missing::is_missing(row.cell(self.columns.axes[0]));
        if self.columns.axes.iter().any(|column| *column >= found) && !is_a_missing_value {
            let separator = row.separator.name();
            return Err(error(format!(
                "expected x, y and z with {separator} between them, but this row has only {cells}"
            )));
        }
        let hint = match row.separator {
            Separator::COMMA if row.filled_width() > expected => {
                "commas separate the cells, so a number or a text with a comma in it needs quotes"
            }
            Separator::Blanks if found != expected && !self.columns.are_the_first_three() => {
                "blanks separate the cells, so an empty cell or a text with a blank needs quotes"
            }
            _ => return Ok(()),
        };
        let message = format!("this row has {cells}, but the table has {expected} columns");
        Err(error(message).with_hint(hint))
    }

    fn coordinate(&self, row: &Row, axis: usize) -> Result<f64, Diagnostic> {
        let cell = row.cell(self.columns.axes[axis]);
        let error = |message| Diagnostic::error(codes::TABLE_ROW, message);
        let value = if cell.is_empty() {
            Err(error(format!("the cell for {} is empty", AXES[axis])))
        } else {
            self.style.read(cell, self.table)
        };
        let millimetres = value.and_then(|value| {
            let converted = self.units[axis].to_millimetres(value);
            converted.ok_or_else(|| error(format!("`{cell}` is too large")))
        });
        millimetres.map_err(|error| error.at(&self.table.location_of(cell)))
    }
}
