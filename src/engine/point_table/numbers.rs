//! Reads numbers with a decimal point or a decimal comma, and with marks between the thousands.

use std::sync::Arc;

use super::missing::{is_error_value, is_missing};
use super::rows::Separator;
use crate::base::wording::non_ascii_hint;
use crate::base::{Diagnostic, Source, codes, number_in};

const SIGNS: [char; 4] = ['+', '-', '\u{2212}', '\u{2013}'];
/// These only ever separate thousands.
const GROUP_MARKS: [char; 6] = [' ', '\u{A0}', '\u{202F}', '\u{2009}', '\'', '’'];

pub fn is_number(cell: &str) -> bool {
    value_with('.', cell).or_else(|| value_with(',', cell)).is_some()
}

/// Whether a cell starts as a number does, as `5mm` and `1.2.3` do.
pub fn starts_like_number(cell: &str) -> bool {
    cell.trim_start_matches(SIGNS).trim_start_matches(['.', '(', '[']).starts_with(char::is_numeric)
}

/// Returns the finite value that a cell has if `decimal_mark` is its decimal mark.
fn value_with(decimal_mark: char, cell: &str) -> Option<f64> {
    let cell = cell.trim_matches('"');
    let other_mark = if decimal_mark == '.' { ',' } else { '.' };
    let is_group_mark = |c: char| c == other_mark || GROUP_MARKS.contains(&c);
    let value: f64 = if decimal_mark == '.' && !cell.contains(is_group_mark) {
        number_in(cell)?
    } else {
        let (whole, fraction) = cell.split_once(decimal_mark).unwrap_or((cell, ""));
        let has_bad_groups = whole.contains(is_group_mark) && !is_grouped(whole, is_group_mark);
        if has_bad_groups || fraction.contains(is_group_mark) || cell.ends_with(',') {
            return None;
        }
        number_in(&cell.replace(is_group_mark, "").replace(decimal_mark, "."))?
    };
    value.is_finite().then_some(value)
}

/// Whether the digits of a whole number are in groups of three.
fn is_grouped(whole: &str, is_mark: impl Fn(char) -> bool) -> bool {
    let is_digits = |group: &str| group.bytes().all(|byte| byte.is_ascii_digit());
    let mut groups = whole.trim_start_matches(SIGNS).split(is_mark);
    let first = groups.next().unwrap_or_default();
    let starts_well = (1..=3).contains(&first.len()) && is_digits(first) && !first.starts_with('0');
    starts_well && groups.all(|group| group.len() == 3 && is_digits(group))
}

/// How the coordinates of one table are written.
pub struct NumberStyle<'a> {
    decimal_mark: char,
    /// The first cell that can be read with this decimal mark only.
    proof: Option<&'a str>,
    /// Some cell, such as `1,234.5`, shows that the other mark separates thousands.
    has_thousands: bool,
}

impl<'a> NumberStyle<'a> {
    pub fn of(
        cells: impl Iterator<Item = &'a str>,
        separator: Separator,
        table: &Arc<Source>,
        messages: &mut Vec<Diagnostic>,
    ) -> Self {
        let mut style = Self { decimal_mark: '.', proof: None, has_thousands: false };
        let mut first_ambiguous = None;
        for cell in cells.filter(|cell| cell.contains(['.', ','])) {
            let has_several_marks = cell.matches(['.', ',']).count() > 1;
            if style.proof.is_some() && !has_several_marks {
                continue;
            }
            match (value_with('.', cell), value_with(',', cell)) {
                (Some(_), Some(_)) => first_ambiguous = first_ambiguous.or(Some(cell)),
                (None, None) => {}
                (with_point, _) => {
                    if style.proof.is_none() {
                        style.decimal_mark = if with_point.is_some() { '.' } else { ',' };
                        style.proof = Some(cell);
                    }
                    style.has_thousands |= has_several_marks;
                }
            }
        }
        if let (None, Some(cell), Separator::SEMICOLON) = (style.proof, first_ambiguous, separator)
        {
            // Spreadsheets write semicolons where the comma is the decimal mark.
            if cell.contains(',') {
                style.decimal_mark = ',';
            } else {
                let message = format!(
                    "`{cell}` is read with a decimal point, though in a table with semicolons \
                     a point may separate thousands"
                );
                let warning = Diagnostic::warning(codes::TABLE_DECIMAL_MARK, message);
                messages.push(warning.at(&table.location_of(cell)));
            }
        }
        style
    }

    pub fn read(&self, cell: &str, table: &Arc<Source>) -> Result<f64, Diagnostic> {
        let other_mark = if self.decimal_mark == '.' { ',' } else { '.' };
        let value = value_with(self.decimal_mark, cell);
        if let Some(value) = value.filter(|_| self.has_thousands || !cell.contains(other_mark)) {
            return Ok(value);
        }
        if !is_number(cell) {
            return Err(not_a_number(cell));
        }
        let message = match self.proof {
            Some(proof) => {
                let line = table.location_of(proof).span.line();
                let mark = if self.decimal_mark == '.' { "point" } else { "comma" };
                format!(
                    "`{cell}` is ambiguous, because `{proof}` on line {line} has a decimal {mark}"
                )
            }
            None => format!(
                "`{cell}` is ambiguous, because `{other_mark}` may be a decimal mark or may \
                 separate thousands"
            ),
        };
        let hint = "write all numbers with a decimal point, and with no mark between the thousands";
        Err(Diagnostic::error(codes::TABLE_DECIMAL_MARK, message).with_hint(hint))
    }
}

fn not_a_number(cell: &str) -> Diagnostic {
    let mut error = Diagnostic::error(codes::TABLE_ROW, format!("`{cell}` is not a number"));
    let is_in_brackets = cell.starts_with('(') && cell.ends_with(')');
    let has_minus_last = cell.strip_suffix('-').is_some_and(is_number);
    let hint = if is_error_value(cell) {
        "this is a spreadsheet's error value; correct the cell, or delete its row"
    } else if cell == "-" {
        "a dash may be a missing value or a missing unit; write the number or the unit"
    } else if is_missing(cell) {
        "each row needs a whole point, since answers are matched to rows by position"
    } else if starts_like_number(cell) && (is_in_brackets || has_minus_last) {
        "write a negative number with a minus sign before it"
    } else if starts_like_number(cell) && cell.ends_with('m') {
        "write the unit in the header, as in `x (cm)`"
    } else if cell.eq_ignore_ascii_case("x") {
        "a table has one header, above all of its points"
    } else {
        error.hint = non_ascii_hint(cell);
        return error;
    };
    error.with_hint(hint)
}
