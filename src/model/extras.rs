//! What a file holds besides its geometry, or in place of one.

use std::any::Any;
use std::sync::Arc;

use serde_json::Value;

use super::{Curves, VariableValues};
use crate::base::wording::{counted, number};

#[derive(Clone, Debug, Default)]
pub struct Extras {
    /// Facts about the file, in the terms of its own format. `info` prints them.
    pub facts: Option<Value>,
    pub curves: Option<Arc<Curves>>,
    pub datasets: Option<Datasets>,
    /// The file holds a plot or a table of properties, and no geometry.
    pub lacks_geometry: bool,
    pub variables: VariableValues,
    /// The calls of a GEM file, if the options asked for them. Only `gem::placement` knows their type.
    pub calls: Option<Arc<dyn Any + Send + Sync>>,
}

/// The sets of values that a file gives on its geometry. The shown one replaces the potentials.
#[derive(Clone, Debug)]
pub struct Datasets {
    pub names: Vec<String>,
    pub shown: String,
    /// The name of the shown dataset, followed by its symbol and its unit if they are known.
    pub title: String,
    pub unit: String,
    /// The shown values span many powers of ten, so they need a logarithmic scale.
    pub needs_log_scale: bool,
}

impl Extras {
    /// Describes what the file holds, if that is not a geometry.
    pub fn instead_of_geometry(&self) -> Option<String> {
        self.lacks_geometry.then(|| match &self.curves {
            Some(curves) => format!(
                "a plot of {} and {}",
                counted(curves.columns.len() as u64, "column"),
                counted(curves.rows() as u64, "row")
            ),
            None => "a table of properties".to_owned(),
        })
    }

    /// The facts as text, with one line for each fact or for each row of a table.
    pub fn facts_text(&self) -> String {
        let facts = self.facts.iter().filter_map(Value::as_object).flatten();
        let line = |(name, value): (&String, &Value)| {
            let text = match value {
                Value::Array(rows) if rows.iter().any(Value::is_object) => {
                    rows.iter().map(plain).collect::<Vec<_>>().join(&format!("\n{:18}", ""))
                }
                _ => plain(value),
            };
            (!text.is_empty()).then(|| format!("{:18}{text}\n", name.replace('_', " ")))
        };
        facts.filter_map(line).collect()
    }
}

/// A JSON value as text without quotes or brackets.
fn plain(value: &Value) -> String {
    let joined = |parts: Vec<String>| parts.join(", ");
    match value {
        Value::String(text) => text.clone(),
        Value::Number(value) => number(value.as_f64().unwrap_or_default()),
        Value::Array(items) => joined(items.iter().map(plain).collect()),
        Value::Object(entries) => {
            let known = entries.iter().filter(|(_, value)| !value.is_null());
            joined(known.map(|(name, value)| format!("{name}: {}", plain(value))).collect())
        }
        Value::Null | Value::Bool(_) => "-".to_owned(),
    }
}
