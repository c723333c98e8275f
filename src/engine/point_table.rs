//! Reads a table of points, as `probe` takes it.

use std::io::Read;
use std::path::Path;
use std::sync::Arc;

use crate::base::wording::non_ascii_hint;
use crate::base::{Diagnostic, Encoding, Source, codes};
use crate::geometry::Vector;

const MAX_BYTES: u64 = 1 << 30;

/// Reads x, y and z in millimetres from the first three columns of each row. `name` is the name of
/// the table in messages.
///
/// Empty lines and `#` comments are skipped, and so is a first line that has no number in it.
pub fn read_points(
    reader: impl Read,
    name: &Path,
    messages: &mut Vec<Diagnostic>,
) -> Result<Vec<Vector>, Diagnostic> {
    let table = read_table(reader, name).map_err(|error| error.in_file(name))?;
    let is_blank = |line: &str| line.chars().all(|c| c.is_whitespace() || c == '\u{1A}');
    let lines = table.text.split(['\n', '\r']);
    let mut rows = lines.filter(|line| !is_blank(line) && !line.starts_with('#')).peekable();
    let is_header =
        |line: &&str| line.split(['\t', ' ', ',']).take(3).all(|word| number(word).is_none());
    if let Some(header) = rows.next_if(is_header) {
        let mut words = header.split(['\t', ' ', '_', '(', ')', '[', ']']).take(9);
        if let Some(unit) = words.find(|word| ["m", "cm", "um", "µm", "nm"].contains(word)) {
            let message =
                format!("the points are read as millimetres, though the header says {unit}");
            messages
                .push(Diagnostic::warning(codes::TABLE_UNIT, message).at(&table.location_of(unit)));
        }
    }
    rows.map(|row| point_in(row, &table)).collect()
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
    let (text, _) = Encoding::decode(&bytes)?;
    Ok(Source::new(name.to_owned(), text.into()))
}

fn number(word: &str) -> Option<f64> {
    word.trim().trim_matches('"').parse().ok()
}

fn point_in(row: &str, table: &Arc<Source>) -> Result<Vector, Diagnostic> {
    let words: Vec<&str> = if row.trim().contains('\t') {
        row.split('\t').take(3).collect()
    } else {
        row.split_whitespace().take(3).collect()
    };
    let [x, y, z] = words[..] else {
        let message = "expected x, y and z with tabs between them";
        return Err(Diagnostic::error(codes::TABLE_ROW, message).at(&table.location_of(row)));
    };
    Ok(Vector::new(coordinate(x, table)?, coordinate(y, table)?, coordinate(z, table)?))
}

fn coordinate(word: &str, table: &Arc<Source>) -> Result<f64, Diagnostic> {
    if let Some(value) = number(word).filter(|value| value.is_finite()) {
        return Ok(value);
    }
    let mut error = Diagnostic::error(codes::TABLE_ROW, format!("`{word}` is not a number"));
    error.hint = non_ascii_hint(word);
    if error.hint.is_none() && word.contains(',') {
        error = error.with_hint("write a decimal point, and no other comma");
    }
    Err(error.at(&table.location_of(word)))
}
