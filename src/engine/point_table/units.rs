//! Finds the unit of each coordinate, and converts it to millimetres.

use std::sync::Arc;

use super::AXES;
use super::columns::Columns;
use super::heading::Heading;
use super::names::words_of;
use super::rows::Row;
use crate::base::{Diagnostic, Source, codes};

const BRACKETS: [char; 4] = ['(', ')', '[', ']'];
const UNIT_IN_HEADER: &str =
    "give each coordinate its unit in the header, as in `x (cm)` or `x (mm)`";

/// A length of `factor` × 10^`exponent` millimetres.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Unit {
    factor: u8,
    exponent: i32,
}

impl Unit {
    const MILLIMETRE: Self = Self { factor: 1, exponent: 0 };

    fn named(word: &str) -> Option<Self> {
        let word = word.trim_matches(BRACKETS).to_lowercase().replace("meter", "metre");
        let singular = word.strip_suffix('s').filter(|rest| rest.len() > 2).unwrap_or(&word);
        let (factor, exponent) = match singular {
            "nm" | "nanometre" | "нм" => (1, -6),
            "um" | "µm" | "μm" | "micron" | "micrometre" | "мкм" => (1, -3),
            "mm" | "millimetre" | "мм" => (1, 0),
            "cm" | "centimetre" | "см" => (1, 1),
            "dm" | "decimetre" => (1, 2),
            "m" | "metre" | "м" => (1, 3),
            "km" | "kilometre" => (1, 6),
            "mil" | "thou" => (254, -4),
            "in" | "inch" | "inche" => (254, -1),
            _ => return None,
        };
        Some(Self { factor, exponent })
    }

    /// Converts in decimal digits, so that 0.0041 m is the very same number as 4.1 mm. Returns
    /// `None` if the result is too large.
    pub fn to_millimetres(self, value: f64) -> Option<f64> {
        if self == Self::MILLIMETRE {
            return Some(value);
        }
        let text = format!("{value:e}");
        let (mantissa, exponent) = text.split_once('e')?;
        let (whole, fraction) = mantissa.split_once('.').unwrap_or((mantissa, ""));
        let digits = format!("{whole}{fraction}").parse::<i128>().ok()? * i128::from(self.factor);
        let exponent = exponent.parse::<i32>().ok()? - fraction.len() as i32 + self.exponent;
        format!("{digits}e{exponent}").parse().ok().filter(|result: &f64| result.is_finite())
    }
}

/// Whether a word is a unit, which need not be one that can be converted.
pub fn is_unit(word: &str) -> bool {
    Unit::named(word).is_some() || is_refused_unit(word)
}

fn is_refused_unit(word: &str) -> bool {
    let units = "gu px pixel pixels deg degrees rad mrad ft feet foot yd pm å angstrom";
    let word = word.trim_matches(BRACKETS).to_lowercase();
    units.split(' ').any(|unit| unit == word)
}

/// Returns the units of x, y and z.
pub fn of_axes(
    heading: &Heading,
    columns: &Columns,
    table: &Arc<Source>,
    messages: &mut Vec<Diagnostic>,
) -> Result<[Unit; 3], Diagnostic> {
    let mut stated = [None; 3];
    for (axis, column) in columns.axes.into_iter().enumerate() {
        let name = columns.names.get(column).copied();
        let unit_cell = heading.unit_row.as_ref().map(|row| unit_cell_of(row, axis, columns));
        for text in [name, unit_cell].into_iter().flatten() {
            let Some(unit) = unit_in(text, table, messages)? else { continue };
            if stated[axis].is_some_and(|(earlier, _)| earlier != unit) {
                return Err(error(format!("{} has two different units", AXES[axis]), text, table));
            }
            stated[axis] = Some((unit, text));
        }
    }
    let converted = stated.iter().flatten().find(|(unit, _)| *unit != Unit::MILLIMETRE);
    match (converted, stated.iter().position(Option::is_none)) {
        (Some((_, text)), Some(axis)) => {
            let message = format!("`{text}` is not in millimetres, and {} has no unit", AXES[axis]);
            return Err(error(message, text, table));
        }
        (Some((_, text)), None) => {
            let message = format!("the points are converted to millimetres, because of `{text}`");
            messages
                .push(Diagnostic::note(codes::TABLE_UNIT, message).at(&table.location_of(text)));
        }
        (None, _) if stated.iter().all(Option::is_none) => {
            check_titles(heading, columns, table, messages)?;
        }
        (None, _) => {}
    }
    Ok(stated.map(|found| found.map_or(Unit::MILLIMETRE, |(unit, _)| unit)))
}

/// A row of units lacks its empty cells if blanks separate it, and a comment has a `#` before them.
fn unit_cell_of<'a>(row: &Row<'a>, axis: usize, columns: &Columns) -> &'a str {
    let cells: Vec<&str> = row.cells.iter().copied().filter(|cell| *cell != "#").collect();
    let column =
        if cells.len() == 3 && columns.axes.is_sorted() { axis } else { columns.axes[axis] };
    cells.get(column).copied().unwrap_or_default()
}

/// Returns the unit in the name of a column, or in a cell of the row of units.
fn unit_in(
    text: &str,
    table: &Arc<Source>,
    messages: &mut Vec<Diagnostic>,
) -> Result<Option<Unit>, Diagnostic> {
    let in_brackets = text.split(BRACKETS).nth(1);
    let words = words_of(in_brackets.filter(|inside| is_unit(inside)).unwrap_or(text));
    let Some(word) = words.iter().rev().find(|word| is_unit(word)) else {
        if let Some(inside) = in_brackets {
            let message = format!("`{inside}` is no known unit, so this is read as millimetres");
            let warning = Diagnostic::warning(codes::TABLE_UNIT, message);
            messages.push(warning.at(&table.location_of(inside)));
        }
        return Ok(None);
    };
    let has_factor = words.windows(2).any(|pair| pair[0].starts_with('1') && pair[1] == *word)
        || in_brackets.is_some_and(|inside| inside.contains(char::is_numeric));
    if word == "in" && words.len() > 1 && !text.contains('/') {
        return Err(error(format!("the `in` of `{text}` may or may not mean inches"), text, table));
    }
    match Unit::named(word).filter(|_| !has_factor) {
        Some(unit) => Ok(Some(unit)),
        None => {
            let message = format!("the unit of `{text}` cannot be converted to millimetres");
            Err(error(message, text, table))
        }
    }
}

/// A unit in a title may not be meant for the points, so it is never used to convert them.
fn check_titles(
    heading: &Heading,
    columns: &Columns,
    table: &Arc<Source>,
    messages: &mut Vec<Diagnostic>,
) -> Result<(), Diagnostic> {
    // A header with more words than there are columns is a title too.
    let wordy_header = heading.header.iter().filter(|row| row.cells.len() > columns.width);
    for title in heading.titles.iter().chain(wordy_header) {
        let Some(word) = unit_in_sentence(title.text) else { continue };
        if title.is_comment {
            let message =
                format!("the points are read as millimetres, though this comment says {word}");
            let warning = Diagnostic::warning(codes::TABLE_UNIT, message).with_hint(UNIT_IN_HEADER);
            messages.push(warning.at(&table.location_of(word)));
        } else {
            let message = format!("the heading says {word}, but the columns have no unit");
            return Err(error(message, word, table));
        }
    }
    Ok(())
}

/// Finds a unit other than millimetres, as in `in cm`, `units: cm` and `(cm)`, but not in `5 cm`.
fn unit_in_sentence(text: &str) -> Option<&str> {
    let words = text.split([' ', '\t', ',', ';', ':', '=', '"', '#', '.']);
    let mut previous = "";
    for word in words.filter(|word| !word.is_empty()) {
        let in_brackets = word.split(BRACKETS).nth(1).filter(|inside| !inside.is_empty());
        let candidate = in_brackets.unwrap_or(word.trim_matches(BRACKETS));
        let could_be_a_word = ["in", "m", "um", "mil"].contains(&&*candidate.to_lowercase());
        let introduction = previous.trim_matches(BRACKETS).to_lowercase();
        let is_introduced = ["in", "unit", "units"].contains(&introduction.as_str());
        let is_in_brackets = in_brackets.is_some() && word.ends_with([')', ']']);
        let follows_number = previous.ends_with(char::is_numeric);
        let is_meant = is_in_brackets || is_introduced || !(could_be_a_word || follows_number);
        let is_preposition = candidate == "in" && text.contains(" in mm");
        if is_meant
            && !is_preposition
            && Unit::named(candidate).is_some_and(|unit| unit != Unit::MILLIMETRE)
        {
            return Some(candidate);
        }
        previous = word;
    }
    None
}

/// Refuses a row whose column `unit` names another length than the one in use.
pub fn check_unit_cell(
    cell: &str,
    units: [Unit; 3],
    table: &Arc<Source>,
) -> Result<(), Diagnostic> {
    if Unit::named(cell).is_some_and(|unit| units != [unit; 3]) {
        let message = format!("this row says {cell}, but a column of units is not converted");
        return Err(error(message, cell, table));
    }
    Ok(())
}

fn error(message: String, place: &str, table: &Arc<Source>) -> Diagnostic {
    let error = Diagnostic::error(codes::TABLE_UNIT, message).with_hint(UNIT_IN_HEADER);
    error.at(&table.location_of(place))
}
