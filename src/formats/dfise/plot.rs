//! Reads the `xyplot` file, which is a table of numbers with one column for each dataset.

use serde_json::json;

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
    let curves = read_curves(info, data, properties)?;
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
    while !words.is_done() {
        for column in &mut columns {
            column.values.push(read_value(&mut words)?);
        }
    }
    Ok(Curves { columns })
}

/// Reads a number. The word `u` means undefined, and is read as NaN.
fn read_value(words: &mut Words<'_>) -> Result<f64, Diagnostic> {
    if words.accept("u").is_some() { Ok(f64::NAN) } else { words.number() }
}
