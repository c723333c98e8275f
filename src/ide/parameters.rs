//! Finds a file's parameters: the Lua variables that it sets to a plain number, outside every
//! function, loop and scope.

use std::collections::HashSet;
use std::ops::Range;

use super::names::targets_and_values;
use super::parsed_file::{ParsedFile, Ranged};
use crate::base::Source;
use crate::gem::lexer::is_minus;
use crate::gem::syntax::{SyntaxKind as Kind, SyntaxNode, SyntaxToken};

#[derive(Clone, Debug, PartialEq)]
pub struct Parameter {
    /// The name of the variable. For a field of a table it has dots, as in `var.r`.
    pub name: String,
    pub value: f64,
    /// The place of the number in the text, including its sign.
    pub range: Range<usize>,
    /// The number of decimal places that the value is written with.
    pub decimals: usize,
}

/// Returns the parameters of a text. Only the first assignment to each variable counts.
///
/// These forms are recognised: `r = 4`, `local r = _G.r or 4`, `local a, b = 1, 2*mm` and
/// `var = {r = 4}`.
pub fn parameters(text: &str) -> Vec<Parameter> {
    let file = ParsedFile::new(Source::new(Default::default(), text.into()));
    let mut finder = Finder { file: &file, parameters: Vec::new(), assigned: HashSet::new() };
    finder.read_children(&file.tree.root, "");
    finder.parameters
}

struct Finder<'a> {
    file: &'a ParsedFile,
    parameters: Vec<Parameter>,
    assigned: HashSet<String>,
}

impl Finder<'_> {
    /// Reads the statements of a file or the entries of a table. `prefix` is that of the names
    /// inside, such as `var.` in a table.
    fn read_children(&mut self, parent: &SyntaxNode, prefix: &str) {
        for node in parent.children() {
            match node.kind() {
                Kind::InlineMacro => self.read_children(node, prefix),
                Kind::LocalStatement | Kind::Assignment | Kind::TableEntry => {
                    self.read_assignment(node, prefix);
                }
                _ => {}
            }
        }
    }

    fn read_assignment(&mut self, node: &SyntaxNode, prefix: &str) {
        let (targets, values) = targets_and_values(node);
        for (target, value) in targets.into_iter().zip(values) {
            let tokens = self.file.code_in(target.range());
            if !tokens.iter().all(|token| is_part_of_name(token)) {
                continue;
            }
            let name: String = tokens.iter().map(|token| token.text()).collect();
            let name = format!("{prefix}{name}");
            if let Some(table) = value.node.filter(|value| value.kind() == Kind::Table) {
                self.read_children(table, &format!("{name}."));
            }
            let is_first_assignment = self.assigned.insert(name.clone());
            if is_first_assignment
                && let Some((value, range)) = plain_number(&self.file.code_in(value.range))
            {
                let decimals = decimal_places(&self.file.text()[range.clone()]);
                self.parameters.push(Parameter { name, value, range, decimals });
            }
        }
    }
}

/// If a name is set to a plain number where it is defined, returns that number and its place.
pub(super) fn number_assigned_to(
    file: &ParsedFile,
    name: &SyntaxToken,
) -> Option<(f64, Range<usize>)> {
    let is_assignment = |node: &&SyntaxNode| {
        matches!(node.kind(), Kind::LocalStatement | Kind::Assignment | Kind::TableEntry)
    };
    let (targets, values) = targets_and_values(name.ancestors().find(is_assignment)?);
    let index = targets.iter().position(|target| target.range().end == name.range().end)?;
    plain_number(&file.code_in(values.get(index)?.range.clone()))
}

pub(super) fn is_part_of_name(token: &SyntaxToken) -> bool {
    matches!(token.kind(), Kind::Name | Kind::Dot)
}

/// If the tokens of a value are a plain number, returns the number and its place in the text.
/// Variables that override a default can come first, as in `_G.r or 4`.
pub(super) fn plain_number(tokens: &[&SyntaxToken]) -> Option<(f64, Range<usize>)> {
    let default_start =
        tokens.iter().rposition(|token| token.text() == "or").map_or(0, |or| or + 1);
    let (overrides, mut default) = tokens.split_at(default_start);
    if !overrides.iter().all(|token| is_part_of_name(token) || token.text() == "or") {
        return None;
    }
    if let [number @ .., times, unit] = default
        && times.text() == "*"
        && unit.text() == "mm"
    {
        default = number;
    }
    let (sign, number) = match default {
        [number] => (1.0, number),
        [minus, number] if minus.text().chars().all(is_minus) => (-1.0, number),
        _ => return None,
    };
    if number.kind() != Kind::Number {
        return None;
    }
    // In plain text, the sign is part of the token.
    let magnitude: f64 = number.text().replace(is_minus, "-").parse().ok()?;
    Some((sign * magnitude, default[0].range().start..number.range().end))
}

/// Returns the decimal places that a number needs if it is written without an exponent. For
/// example, `2.5e-3` needs 4.
fn decimal_places(number: &str) -> usize {
    let (digits, exponent) = number.split_once(['e', 'E']).unwrap_or((number, "0"));
    let written = digits.split_once('.').map_or(0, |(_, decimals)| decimals.len());
    let exponent: isize = exponent.parse().unwrap_or(0);
    written.saturating_add_signed(exponent.saturating_neg())
}
