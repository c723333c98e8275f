//! Finds a file's parameters: the Lua variables that it sets to a plain number, outside every
//! function, loop and scope.

use std::collections::HashSet;
use std::ops::Range;

use crate::gem::lua_tokens::{Kind, OPERATORS, Token, tokens};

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
    let tokens = tokens(text);
    let mut parameters = Vec::new();
    let mut assigned = HashSet::new();
    // Each open block or bracket has the prefix of the names inside it, such as `var.` in a table.
    // It has `None` if the variables inside it are not parameters.
    let mut prefixes: Vec<Option<String>> = Vec::new();
    let mut in_loop_header = false;
    for (index, token) in tokens.iter().enumerate() {
        if token.kind != Kind::KeywordOrSign {
            continue;
        }
        let prefix = match prefixes.last() {
            Some(innermost) => innermost.clone(),
            None => Some(String::new()),
        };
        match token.text {
            "for" => in_loop_header = true,
            "$(" => prefixes.push(prefix),
            "{" if index > 1 && tokens[index - 1].is("=") => {
                let table = names_at_end(&tokens[..index - 1], false).pop();
                prefixes.push(prefix.zip(table).map(|(outer, table)| format!("{outer}{table}.")));
            }
            "do" => {
                in_loop_header = false;
                prefixes.push(None);
            }
            "(" | "{" | "[" | "if" | "function" | "repeat" => prefixes.push(None),
            ")" | "}" | "]" | "end" | "until" => {
                prefixes.pop();
            }
            "=" if !in_loop_header && let Some(prefix) = prefix => {
                // In a table, a comma separates fields and not the names of one assignment.
                let allows_list = prefix.is_empty();
                let mut values = &tokens[index + 1..];
                for name in names_at_end(&tokens[..index], allows_list) {
                    let name = format!("{prefix}{name}");
                    let number = take_plain_number(&mut values);
                    let is_first_assignment = assigned.insert(name.clone());
                    if is_first_assignment && let Some((value, range)) = number {
                        let decimals = decimal_places(&text[range.clone()]);
                        parameters.push(Parameter { name, value, range, decimals });
                    }
                }
            }
            _ => {}
        }
    }
    parameters
}

/// Returns the names that the tokens end with, such as `var.r`. If `allows_list` is true there can
/// be several, separated by commas.
fn names_at_end(mut tokens: &[Token<'_>], allows_list: bool) -> Vec<String> {
    let mut names = Vec::new();
    let mut name = String::new();
    while let [earlier @ .., last] = tokens
        && last.kind == Kind::Name
    {
        name.insert_str(0, last.text);
        match earlier {
            [rest @ .., dot] if dot.is(".") => {
                name.insert(0, '.');
                tokens = rest;
            }
            [rest @ .., comma] if comma.is(",") && allows_list => {
                names.push(std::mem::take(&mut name));
                tokens = rest;
            }
            _ => {
                names.push(name);
                names.reverse();
                return names;
            }
        }
    }
    Vec::new()
}

/// Takes the first value and its comma from a list of values. If that value is a plain number,
/// returns the number and its place in the text.
///
/// Any other kind of value leaves `values` empty, because its end is not known.
fn take_plain_number(values: &mut &[Token<'_>]) -> Option<(f64, Range<usize>)> {
    let rest = skip_overrides(std::mem::take(values));
    let first = rest.first()?;
    let is_negative = first.is("-");
    let (number, mut rest) = rest[usize::from(is_negative)..].split_first()?;
    if number.kind != Kind::Number {
        return None;
    }
    let magnitude: f64 = number.text.parse().ok()?;
    if let [times, unit, after @ ..] = rest
        && times.is("*")
        && unit.text == "mm"
    {
        rest = after;
    }
    let next = rest.first()?;
    if next.is(",") {
        *values = &rest[1..];
    }
    let expression_continues = OPERATORS.iter().any(|operator| next.is(operator));
    if expression_continues {
        return None;
    }
    let value = if is_negative { -magnitude } else { magnitude };
    Some((value, first.range.start..number.range.end))
}

/// Skips the variables that can override a default, such as `_G.r or` in `_G.r or 4`.
fn skip_overrides<'a, 'text>(mut tokens: &'a [Token<'text>]) -> &'a [Token<'text>] {
    loop {
        let name = tokens.iter().take_while(|token| token.kind == Kind::Name || token.is("."));
        match &tokens[name.count()..] {
            [or, default @ ..] if or.is("or") => tokens = default,
            _ => return tokens,
        }
    }
}

/// Returns the decimal places that a number needs if it is written without an exponent. For
/// example, `2.5e-3` needs 4.
fn decimal_places(number: &str) -> usize {
    let (digits, exponent) = number.split_once(['e', 'E']).unwrap_or((number, "0"));
    let written = digits.split_once('.').map_or(0, |(_, decimals)| decimals.len());
    let exponent: isize = exponent.parse().unwrap_or(0);
    written.saturating_add_signed(exponent.saturating_neg())
}
