//! Writes new calls in the way that a file's author writes them.

use std::collections::HashMap;

use super::calls::kind_of;
use crate::gem::instructions::{Instruction, InstructionKind};
use crate::gem::syntax::SyntaxKind as Kind;
use crate::geometry::shape::FLAT_DEPTH;
use crate::ide::parsed_file::{ParsedFile, Ranged, instruction_of};

/// A line of new text is broken if it would be longer than this, not counting its indentation.
const MAX_LINE_LENGTH: usize = 72;

/// The habits of a file.
pub struct Style {
    /// The spelling that the file first uses for each instruction, by its usual name.
    spellings: HashMap<&'static str, String>,
    /// One level of indentation.
    pub indent: String,
    /// What stands between two values.
    separator: &'static str,
    /// What stands before and inside a brace: a blank, or nothing.
    brace_gap: &'static str,
    uses_capitals: bool,
    pub is_script: bool,
    /// Whether shapes get a `fill` and a `within` around them. A script can do without.
    pub writes_fills: bool,
}

/// A call that is yet to be written.
pub struct NewCall {
    /// The usual name of the instruction.
    name: &'static str,
    values: Vec<f64>,
    scope: Vec<NewCall>,
}

impl NewCall {
    pub fn new(name: &'static str, values: impl Into<Vec<f64>>) -> Self {
        Self { name, values: values.into(), scope: Vec::new() }
    }

    pub fn around(self, scope: Vec<Self>) -> Self {
        Self { scope, ..self }
    }

    /// Returns the first shape among these calls, at any depth.
    pub fn first_shape(calls: &[Self]) -> Option<&Self> {
        let first = calls.first()?;
        Self::first_shape(&first.scope).or(Some(first))
    }

    /// Whether a person would give the contents of the scope lines of their own.
    fn is_block(&self) -> bool {
        let kind = Instruction::named(self.name).map(|instruction| instruction.kind);
        matches!(kind, Some(InstructionKind::PointKind { .. } | InstructionKind::Transform(_)))
    }
}

impl Style {
    pub fn of(file: &ParsedFile) -> Self {
        let mut spellings = HashMap::new();
        let mut indent = None;
        let mut has_fill = false;
        for call in file.tree.root.descendants() {
            let Some((instruction, name)) = instruction_of(call).zip(call.first_token()) else {
                continue;
            };
            spellings.entry(instruction.name()).or_insert_with(|| name.text().to_owned());
            has_fill |= matches!(kind_of(call), Some(InstructionKind::Fill { .. }));
            let outer = call.parent().filter(|parent| parent.kind() == Kind::Scope);
            if let Some(outer) = outer.and_then(|scope| scope.parent())
                && indent.is_none()
            {
                let extra = (file.indentation(call.range().start))
                    .strip_prefix(file.indentation(outer.range().start));
                indent = extra.filter(|extra| !extra.is_empty());
            }
        }
        let is_in_capitals = |name: &String| *name == name.to_uppercase();
        Self {
            indent: indent.unwrap_or("  ").to_owned(),
            separator: if is_mostly_tight(file, Kind::Comma, Kind::ValueList) { "," } else { ", " },
            brace_gap: if is_mostly_tight(file, Kind::LeftBrace, Kind::Scope) { "" } else { " " },
            uses_capitals: !spellings.is_empty() && spellings.values().all(is_in_capitals),
            spellings,
            is_script: file.is_script(),
            writes_fills: has_fill || !file.is_script(),
        }
    }

    /// Returns an instruction's name as the file spells it.
    pub fn name_of(&self, call: &NewCall) -> String {
        match self.spellings.get(call.name) {
            Some(spelling) => spelling.clone(),
            None if self.uses_capitals => call.name.to_uppercase(),
            None => call.name.to_owned(),
        }
    }

    /// Returns a call's name and values.
    pub fn head(&self, call: &NewCall) -> String {
        if call.values.is_empty() {
            return self.name_of(call);
        }
        format!("{}({})", self.name_of(call), self.list(&call.values))
    }

    /// Returns a call's name, its values and its opening brace.
    pub fn opening(&self, call: &NewCall) -> String {
        format!("{}{}{{", self.head(call), self.brace_gap)
    }

    /// Returns the text that goes before and after the contents of a scope on one line.
    pub fn around_one_line(&self, call: &NewCall) -> [String; 2] {
        [self.opening(call) + self.brace_gap, format!("{}}}", self.brace_gap)]
    }

    /// Returns the lines of a call, without the indentation of its level.
    pub fn lines(&self, call: &NewCall) -> Vec<String> {
        if let Some(line) = self.on_one_line(call) {
            return vec![line];
        }
        let (first, inner, last) = if call.scope.is_empty() {
            (format!("{}(", self.name_of(call)), self.rows_of_values(&call.values), ")")
        } else {
            let inner = call.scope.iter().flat_map(|inner| self.lines(inner));
            (self.opening(call), inner.collect(), "}")
        };
        let mut lines = vec![first];
        lines.extend(inner.iter().map(|line| format!("{}{line}", self.indent)));
        lines.push(last.to_owned());
        lines
    }

    fn on_one_line(&self, call: &NewCall) -> Option<String> {
        let line = match &call.scope[..] {
            [] if call.name != "polyline" => return Some(self.head(call)),
            [] => self.head(call),
            [only] if !call.is_block() => {
                let [before, after] = self.around_one_line(call);
                [before, self.on_one_line(only)?, after].concat()
            }
            _ => return None,
        };
        (line.len() <= MAX_LINE_LENGTH).then_some(line)
    }

    /// Writes the vertices of a long polygon, one on each line.
    fn rows_of_values(&self, values: &[f64]) -> Vec<String> {
        let mut rows: Vec<String> = values.chunks(2).map(|pair| self.list(pair) + ",").collect();
        if let Some(last) = rows.last_mut() {
            last.pop();
        }
        rows
    }

    fn list(&self, values: &[f64]) -> String {
        let text = |value: &f64| {
            if value.abs() == FLAT_DEPTH { format!("{value:e}") } else { value.to_string() }
        };
        values.iter().map(text).collect::<Vec<_>>().join(self.separator)
    }

    pub fn separator(&self) -> &'static str {
        self.separator
    }
}

/// Whether most of these signs, in nodes of the kind `owner`, have no blank after them. A sign at the
/// end of a line is not counted.
fn is_mostly_tight(file: &ParsedFile, sign: Kind, owner: Kind) -> bool {
    let mut tight = 0;
    let mut spaced = 0;
    for token in file.tokens.iter().filter(|token| token.kind() == sign) {
        if token.parent().kind() != owner {
            continue;
        }
        match file.text()[token.range().end..].chars().next() {
            Some('\n' | '\r' | ',') | None => {}
            Some(' ' | '\t') => spaced += 1,
            Some(_) => tight += 1,
        }
    }
    tight > spaced
}
