//! What a file holds besides its geometry, or in place of one.

use std::sync::Arc;

use serde_json::Value;

use crate::curves::Curves;
use crate::wording::{counted, number};

#[derive(Clone, Debug, Default)]
pub struct Findings {
    /// In the terms of the file's own format.
    pub facts: Option<Value>,
    pub curves: Option<Arc<Curves>>,
    pub datasets: Option<Datasets>,
    pub lacks_geometry: bool,
}

/// Values on a geometry. Those that are shown take the place of its potentials.
#[derive(Clone, Debug)]
pub struct Datasets {
    pub names: Vec<String>,
    pub shown: String,
    /// With its symbol and unit, if they are known.
    pub title: String,
    pub unit: String,
    /// Its values span many decades.
    pub is_wide: bool,
}

impl Findings {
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

    /// One line for each fact, or for each row of a table.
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
