//! Reads the `xyplot` file, which is a table of numbers with one column for each dataset.

use serde_json::json;

use super::lints;
use super::parser::Block;
use super::properties::Properties;
use super::words::Words;
use crate::base::{Diagnostic, codes};
use crate::formats::ReadContext;
use crate::model::{Curve, Curves};

/// Reads a plot into `context`, which then has curves and no geometry.
pub fn read(
    info: &Block<'_>,
    data: &Block<'_>,
    properties: &Properties,
    context: &mut ReadContext<'_>,
) -> Result<(), Diagnostic> {
    let curves = read_curves(info, data, properties, context)?;
    context.extras.facts =
        Some(json!({"type": "xyplot", "datasets": info.texts("datasets"), "rows": curves.rows()}));
    context.extras.curves = Some(curves.into());
    context.extras.lacks_geometry = true;
    Ok(())
}

fn read_curves(
    info: &Block<'_>,
    data: &Block<'_>,
    properties: &Properties,
    context: &mut ReadContext<'_>,
) -> Result<Curves, Diagnostic> {
    let names = info.texts("datasets");
    if names.is_empty() || !data.children.is_empty() {
        let message = "a plot must list its `datasets` in `Info`, and have only numbers in `Data`";
        return Err(info.error(codes::DFISE_SYNTAX, message));
    }
    let functions = info.texts("functions");
    let mut columns = Vec::new();
    for (index, name) in names.iter().enumerate() {
        let property = properties.get(functions.get(index).unwrap_or(name));
        columns.push(Curve {
            name: (*name).to_owned(),
            title: property.title(name),
            colour: property.colour,
            values: Vec::new(),
        });
    }
    let mut words = data.words();
    if data.is_cut_short {
        // The last number may have lost digits, unless a blank follows it.
        words.rest = words.rest.trim_end_matches(|letter: char| !letter.is_whitespace());
        let message = "the file ends before `Data` is closed, so only its whole rows are shown";
        let warning = Diagnostic::warning(codes::DFISE_PLOT_CUT_SHORT, message);
        context.report(warning.at(&data.location()));
    }
    while !words.is_done() {
        if data.is_cut_short && words.take(columns.len()).count() < columns.len() {
            break;
        }
        for column in &mut columns {
            column.values.push(read_value(&mut words, context)?);
        }
    }
    if let Some(note) = lints::text_after_data(data) {
        context.report(note);
    }
    Ok(Curves { columns })
}

/// Reads a number. The word `u` means undefined, and is read as NaN. So is a value that is not
/// finite, with a warning.
fn read_value(words: &mut Words<'_>, context: &mut ReadContext<'_>) -> Result<f64, Diagnostic> {
    if words.accept("u").is_some() {
        return Ok(f64::NAN);
    }
    let word = words.peek_word()?;
    match words.number() {
        Err(_) if word.parse::<f64>().is_ok() => {
            let message = format!("`{word}` is not a finite number, so its curve has a gap here");
            let error = words.error_at(word, codes::DFISE_PLOT_VALUE_NOT_FINITE, message);
            context.report(error.into_warning());
            Ok(f64::NAN)
        }
        result => result,
    }
}
