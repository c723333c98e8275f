//! The variables that a file sets to a plain number, outside every function, loop and scope.

use std::ops::Range;

use crate::gem::lua::script::tokens::{Kind, OPERATORS, Token, tokens};

#[derive(Clone, Debug, PartialEq)]
pub struct Parameter {
    pub name: String,
    pub value: f64,
    /// The number, with its sign.
    pub range: Range<usize>,
    pub decimals: usize,
}

/// Of `r = 4`, `local r = _G.r or 4`, `local a, b = 1, 2*mm` and `var = {r = 4}`. Only a variable's
/// first value counts.
pub fn parameters(text: &str) -> Vec<Parameter> {
    let (tokens, mut found) = (tokens(text), Vec::<Parameter>::new());
    let mut assigned = std::collections::HashSet::new();
    // For each open block or bracket, what goes before the names in it, if they count.
    let mut open: Vec<Option<String>> = Vec::new();
    let mut in_loop_header = false;
    for (at, token) in tokens.iter().enumerate().filter(|(_, token)| token.kind == Kind::Fixed) {
        let prefix = open.last().map_or(Some(String::new()), Clone::clone);
        match token.text {
            "for" => in_loop_header = true,
            "$(" => open.push(prefix),
            "{" if at > 1 && tokens[at - 1].is("=") => {
                let table = names_before(&tokens[..at - 1], false).pop();
                open.push(prefix.zip(table).map(|(outer, table)| format!("{outer}{table}.")));
            }
            "(" | "{" | "[" | "do" | "if" | "function" | "repeat" => {
                in_loop_header &= !token.is("do");
                open.push(None);
            }
            ")" | "}" | "]" | "end" | "until" => drop(open.pop()),
            "=" if !in_loop_header && let Some(prefix) = prefix => {
                let mut values = &tokens[at + 1..];
                for name in names_before(&tokens[..at], prefix.is_empty()) {
                    let (name, number) = (format!("{prefix}{name}"), plain_number(&mut values));
                    if let Some((value, range)) = number.filter(|_| !assigned.contains(&name)) {
                        let decimals = decimals(&text[range.clone()]);
                        found.push(Parameter { name: name.clone(), value, range, decimals });
                    }
                    assigned.insert(name);
                }
            }
            _ => {}
        }
    }
    found
}

/// The names, with their dots, that the tokens end in.
fn names_before(mut tokens: &[Token<'_>], several: bool) -> Vec<String> {
    let (mut names, mut name) = (Vec::new(), String::new());
    while let [earlier @ .., last] = tokens
        && last.kind == Kind::Name
    {
        name.insert_str(0, last.text);
        match earlier {
            [rest @ .., dot] if dot.is(".") => {
                name.insert(0, '.');
                tokens = rest;
            }
            [rest @ .., comma] if comma.is(",") && several => {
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

/// Takes one value of a list, and its comma. After any other kind of value the list is left empty.
fn plain_number(values: &mut &[Token<'_>]) -> Option<(f64, Range<usize>)> {
    let mut rest = std::mem::take(values);
    loop {
        let names = rest.iter().take_while(|token| token.kind == Kind::Name || token.is("."));
        match &rest[names.count()..] {
            [or, fallback @ ..] if or.is("or") => rest = fallback,
            _ => break,
        }
    }
    let (start, negative) = (rest.first()?.range.start, rest.first()?.is("-"));
    let (number, mut rest) = rest[usize::from(negative)..].split_first()?;
    let value: f64 = number.text.parse().ok().filter(|_| number.kind == Kind::Number)?;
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
    let is_whole = !OPERATORS.iter().any(|operator| next.is(operator));
    is_whole.then_some((if negative { -value } else { value }, start..number.range.end))
}

/// The places after the point that it takes to write a number's last digit without an exponent.
fn decimals(number: &str) -> usize {
    let (digits, exponent) = number.split_once(['e', 'E']).unwrap_or((number, "0"));
    let written = digits.split_once('.').map_or(0, |(_, decimals)| decimals.len());
    written.saturating_add_signed(exponent.parse::<isize>().map_or(0, isize::saturating_neg))
}
