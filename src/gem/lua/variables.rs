//! Records the values of a file's variables, so that an editor can show them.
//!
//! Only raw reads are used, so none of the file's own code runs, and no parameter counts as read.

use std::collections::BTreeSet;
use std::sync::Arc;

use mlua::{MultiValue, Table, Value};

use super::{Runtime, as_number};
use crate::base::Source;
use crate::base::wording::number;
use crate::gem::KEYWORDS;
use crate::model::ValuesByName;

/// The limit on the names that are recorded of the globals, and of each file's locals.
const MAX_NAMES: usize = 2000;
const MAX_FIELDS: usize = 100;
/// A table's text shows this many of its fields.
const MAX_SHOWN_FIELDS: usize = 8;
/// A name can have this many dots.
const MAX_DOTS: usize = 2;
const MAX_STRING_BYTES: usize = 100;
/// A Lua function can use at most 60 variables of the code around it.
const NAMES_PER_READER: usize = 50;

/// The first result of a file that ran to its end. It tells the readers from a file's own results.
const MARK: &str = "__gem_locals";

const LIBRARIES: [&str; 10] =
    ["_G", "_VERSION", "coroutine", "debug", "io", "math", "os", "package", "string", "table"];

/// Returns a statement for the end of a file's code. It returns functions that read the locals.
///
/// Any word that follows `local` is tried. A name that is not a local at the end of the file is
/// looked up as a global, in an empty table, and so gives nothing.
fn return_statement(code: &str) -> Option<String> {
    let is_in_list = |letter: char| letter.is_ascii_alphanumeric() || "_, \t".contains(letter);
    let mut names = BTreeSet::new();
    for after in code.split("local").skip(1).take(MAX_NAMES) {
        let list = after.split(|letter| !is_in_list(letter)).next().unwrap_or_default();
        names.extend(list.split([',', ' ', '\t']).filter(|word| is_name(word)));
    }
    let fields: Vec<String> =
        names.iter().take(MAX_NAMES).map(|name| format!("{name} = {name}")).collect();
    let readers: Vec<String> = fields
        .chunks(NAMES_PER_READER)
        .map(|chunk| format!("function() return {{{}}} end", chunk.join(", ")))
        .collect();
    (!readers.is_empty()).then(|| format!("\nreturn '{MARK}', {}", readers.join(", ")))
}

fn is_name(word: &str) -> bool {
    word.starts_with(|first: char| !first.is_ascii_digit())
        && word.chars().all(|letter| letter.is_ascii_alphanumeric() || letter == '_')
        && !KEYWORDS.contains(&word)
}

impl Runtime {
    /// Returns the code to add to a file for [`Self::record_locals`]. Returns `None` if the file
    /// has no locals, or has run before.
    pub(super) fn code_to_read_locals(&self, source: &Arc<Source>, code: &str) -> Option<String> {
        let is_first_run =
            self.host.state().log.sources.iter().any(|known| Arc::ptr_eq(known, source));
        if is_first_run { return_statement(code) } else { None }
    }

    /// Takes the results of a file's code, and records the locals that they give access to.
    pub(super) fn record_locals(&self, source: &Source, results: MultiValue) {
        let mut results = results.into_iter();
        if !matches!(results.next(), Some(Value::String(first)) if first == MARK) {
            return;
        }
        let mut values = ValuesByName::new();
        for reader in results {
            if let Ok(locals) = self.call_reader(&reader) {
                add_fields(&mut values, "", &locals);
            }
        }
        self.host.state().variables.locals.insert(source.path.clone(), values);
    }

    fn call_reader(&self, reader: &Value) -> mlua::Result<Table> {
        let reader = reader.as_function().ok_or_else(|| mlua::Error::runtime("not a reader"))?;
        reader.set_environment(self.lua.create_table()?)?;
        self.host.budget.run_timed(|| reader.call(()))
    }

    /// Records the globals. Call it when every file has run.
    pub fn record_globals(&self) {
        let mut values = ValuesByName::new();
        for (name, value) in named_fields(&self.lua.globals(), MAX_NAMES) {
            if !LIBRARIES.contains(&name.as_str()) && !name.starts_with("__gem") {
                add_value(&mut values, name, &value);
            }
        }
        self.host.state().variables.globals = values;
    }
}

fn add_fields(values: &mut ValuesByName, prefix: &str, table: &Table) {
    for (name, value) in named_fields(table, MAX_FIELDS) {
        add_value(values, format!("{prefix}{name}"), &value);
    }
}

fn add_value(values: &mut ValuesByName, name: String, value: &Value) {
    let dots = name.matches('.').count();
    let is_full = dots > 0 && values.len() >= MAX_NAMES;
    if value.is_function() || is_full {
        return;
    }
    let Value::Table(table) = value else {
        values.insert(name, short_text(value));
        return;
    };
    if dots < MAX_DOTS {
        add_fields(values, &format!("{name}."), table);
    }
    values.insert(name, table_text(table));
}

/// Returns the fields whose keys are names, in alphabetical order. Only `limit` keys are read.
fn named_fields(table: &Table, limit: usize) -> Vec<(String, Value)> {
    let mut fields = Vec::new();
    for (key, value) in table.pairs::<Value, Value>().take(limit).map_while(Result::ok) {
        let key = key.as_string().filter(|key| key.as_bytes().len() <= MAX_STRING_BYTES);
        if let Some(name) = key.map(|key| key.to_string_lossy()).filter(|name| is_name(name)) {
            fields.push((name, value));
        }
    }
    fields.sort_by(|left, right| left.0.cmp(&right.0));
    fields
}

fn table_text(table: &Table) -> String {
    let items = table.sequence_values::<Value>().take(MAX_SHOWN_FIELDS).map_while(Result::ok);
    let mut parts: Vec<String> = items.map(|item| short_text(&item)).collect();
    for (name, value) in named_fields(table, MAX_FIELDS) {
        parts.push(format!("{name} = {}", short_text(&value)));
    }
    parts.truncate(MAX_SHOWN_FIELDS);
    let has_more = table.pairs::<Value, Value>().take(parts.len() + 1).count() > parts.len();
    if has_more {
        parts.push("…".to_owned());
    }
    format!("{{{}}}", parts.join(", "))
}

/// Returns the text of a value, without the fields of a table.
fn short_text(value: &Value) -> String {
    if let Some(value) = as_number(value) {
        return number(value);
    }
    match value {
        Value::Boolean(boolean) => boolean.to_string(),
        Value::String(text) => {
            let bytes = text.as_bytes();
            let shown = String::from_utf8_lossy(&bytes[..bytes.len().min(MAX_STRING_BYTES)]);
            let more = if bytes.len() > MAX_STRING_BYTES { "…" } else { "" };
            format!("{shown:?}{more}")
        }
        Value::Table(_) => "{…}".to_owned(),
        other => other.type_name().to_owned(),
    }
}
