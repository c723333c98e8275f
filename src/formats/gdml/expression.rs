//! Evaluates GDML's expressions.
//!
//! No existing crate fits, because GDML differs from common languages: powers group from the left,
//! and indices in square brackets are part of a name.

use std::cell::Cell;
use std::collections::{HashMap, HashSet};

use super::{MAX_SUGGESTION_CANDIDATES, units};
use crate::base::math::{TRANSCENDENTAL_FUNCTIONS, UnaryFunction};
use crate::base::wording::{nearest, non_ascii_hint, number};
use crate::base::{Diagnostic, codes};

const MAX_BRACKET_DEPTH: u32 = 100;
/// Looking for a similar name is slow, so only the first unknown names of a module get a hint.
const MAX_SUGGESTIONS: u32 = 200;

/// The binary operators, from the lowest precedence to the highest. Within a level, `<=` comes
/// before `<`, because the parser takes the first operator that matches.
const OPERATORS: [&[&str]; 6] =
    [&["||"], &["&&"], &["==", "!="], &["<=", ">=", "<", ">"], &["+", "-"], &["*", "/"]];

type BinaryFunction = fn(f64, f64) -> f64;

/// Returns each function of one value, with its name.
fn unary_functions() -> impl Iterator<Item = (&'static str, UnaryFunction)> {
    let exact: [(&str, UnaryFunction); 2] = [("abs", f64::abs), ("sqrt", f64::sqrt)];
    exact.into_iter().chain(TRANSCENDENTAL_FUNCTIONS)
}

const BINARY_FUNCTIONS: [(&str, BinaryFunction); 4] =
    [("min", f64::min), ("max", f64::max), ("pow", libm::pow), ("atan2", libm::atan2)];

/// The constants, variables, quantities and matrix entries that an expression can use. Each hides
/// any unit of the same name.
#[derive(Default)]
pub struct Constants {
    pub values: HashMap<String, f64>,
    /// The constants and matrices whose definitions have errors. An expression takes each for 1, so
    /// that it does not give a second error, and records the use in `has_used_faulty`.
    pub faulty: HashSet<String>,
    has_used_faulty: Cell<bool>,
    suggestions_made: Cell<u32>,
}

impl Constants {
    /// Whether a faulty constant has been used since the last call.
    pub fn take_has_used_faulty(&self) -> bool {
        self.has_used_faulty.take()
    }

    /// Returns true, and records the use, if the definition of `name` has an error.
    pub fn use_if_faulty(&self, name: &str) -> bool {
        let is_faulty = self.faulty.contains(name);
        if is_faulty {
            self.has_used_faulty.set(true);
        }
        is_faulty
    }

    /// Returns the name among `known` that the user may have meant by an unknown `name`.
    pub fn suggestion<'k>(
        &self,
        name: &str,
        known: impl Iterator<Item = &'k String>,
    ) -> Option<&'k str> {
        if self.suggestions_made.get() >= MAX_SUGGESTIONS {
            return None;
        }
        self.suggestions_made.set(self.suggestions_made.get() + 1);
        nearest(name, known.map(String::as_str).take(MAX_SUGGESTION_CANDIDATES))
    }

    /// Returns the value of an expression, which must be finite. An empty text is 0.
    pub fn evaluate(&self, text: &str) -> Result<f64, Diagnostic> {
        let text = text.trim();
        if text.is_empty() {
            return Ok(0.0);
        }
        // Most attributes are plain numbers, which need no parser.
        if let Ok(value) = text.parse::<f64>()
            && value.is_finite()
        {
            return Ok(value);
        }
        let mut parser = Parser { constants: self, rest: text, depth: 0 };
        let value = parser.binary(0)?;
        if !parser.rest.trim_start().is_empty() {
            return Err(parser.expected("an operator"));
        }
        if !value.is_finite() {
            let message = format!("`{text}` has no finite value");
            return Err(Diagnostic::error(codes::XML_INVALID_VALUE, message));
        }
        Ok(value)
    }

    /// Replaces each index in a name by a suffix. If `i` is 3, `box[i]` becomes `box_2`.
    pub fn resolve_indices(&self, name: &str) -> Result<String, Diagnostic> {
        let mut resolved = String::new();
        let mut parser = Parser { constants: self, rest: name, depth: 0 };
        while let Some(bracket) = parser.rest.find('[') {
            resolved += &parser.rest[..bracket];
            parser.rest = &parser.rest[bracket..];
            parser.append_indices(&mut resolved)?;
        }
        Ok(resolved + parser.rest)
    }
}

/// Fails if the value has a fraction, or is too large to be sure that it has none.
pub fn to_integer(value: f64) -> Result<i64, Diagnostic> {
    if value.fract() == 0.0 && value.abs() < 1e15 {
        return Ok(value as i64);
    }
    let message = format!("{} is not a whole number", number(value));
    Err(Diagnostic::error(codes::XML_INVALID_VALUE, message))
}

fn syntax_error(message: impl Into<String>) -> Diagnostic {
    Diagnostic::error(codes::GDML_EXPRESSION_SYNTAX, message)
}

/// A recursive-descent parser that works out the value as it reads.
struct Parser<'a> {
    constants: &'a Constants,
    /// The text that has not been read yet.
    rest: &'a str,
    /// How many brackets are open.
    depth: u32,
}

impl<'a> Parser<'a> {
    /// Reads `token` and returns true if it comes next, after any spaces.
    fn take(&mut self, token: &str) -> bool {
        let Some(rest) = self.rest.trim_start().strip_prefix(token) else { return false };
        self.rest = rest;
        true
    }

    fn take_while(&mut self, accepts: impl Fn(char) -> bool) -> &'a str {
        let length = self.rest.find(|letter| !accepts(letter)).unwrap_or(self.rest.len());
        let (taken, rest) = self.rest.split_at(length);
        self.rest = rest;
        taken
    }

    /// Makes the error for text that is not what the grammar needs next.
    fn expected(&self, wanted: &str) -> Diagnostic {
        let found: String = self.rest.trim_start().chars().take(20).collect();
        if found.is_empty() {
            return syntax_error(format!("expected {wanted} at the end of the expression"));
        }
        let mut error = syntax_error(format!("expected {wanted} before `{found}`"));
        if !found.starts_with(|first: char| first.is_ascii()) {
            error.hint = non_ascii_hint(&found);
        }
        error
    }

    /// Reads an expression whose operators are at this level of [`OPERATORS`], or at a higher one.
    fn binary(&mut self, level: usize) -> Result<f64, Diagnostic> {
        let Some(operators) = OPERATORS.get(level) else { return self.signed(Self::power) };
        let mut left = self.binary(level + 1)?;
        while let Some(operator) = operators.iter().find(|operator| self.take(operator)) {
            let right = self.binary(level + 1)?;
            left = match *operator {
                "+" => left + right,
                "-" => left - right,
                "*" => left * right,
                "/" => left / right,
                "||" => f64::from(left != 0.0 || right != 0.0),
                "&&" => f64::from(left != 0.0 && right != 0.0),
                "==" => f64::from(left == right),
                "!=" => f64::from(left != right),
                "<=" => f64::from(left <= right),
                ">=" => f64::from(left >= right),
                "<" => f64::from(left < right),
                _ => f64::from(left > right),
            };
        }
        Ok(left)
    }

    /// Reads any number of `+` and `-` signs, and applies them to the value that `operand` reads.
    fn signed(
        &mut self,
        operand: fn(&mut Self) -> Result<f64, Diagnostic>,
    ) -> Result<f64, Diagnostic> {
        let mut sign = 1.0;
        loop {
            if self.take("-") {
                sign = -sign;
            } else if !self.take("+") {
                return Ok(sign * operand(self)?);
            }
        }
    }

    fn power(&mut self) -> Result<f64, Diagnostic> {
        let mut value = self.operand()?;
        while self.take("^") || self.take("**") {
            let exponent = self.signed(Self::operand)?;
            value = libm::pow(value, exponent);
        }
        Ok(value)
    }

    /// Reads the values that follow an opening bracket, separated by commas, and the closing bracket.
    fn list(&mut self, closing: &str) -> Result<Vec<f64>, Diagnostic> {
        self.depth += 1;
        if self.depth > MAX_BRACKET_DEPTH {
            let message = format!("brackets are nested more than {MAX_BRACKET_DEPTH} deep");
            return Err(Diagnostic::error(codes::LIMIT_EXCEEDED, message));
        }
        let mut values = vec![self.binary(0)?];
        while self.take(",") {
            values.push(self.binary(0)?);
        }
        self.depth -= 1;
        if self.take(closing) { Ok(values) } else { Err(self.expected(&format!("`{closing}`"))) }
    }

    /// Reads indices such as `[1,2]`, and appends a suffix to `name` for each. An index counts from
    /// 1, but its suffix counts from 0.
    fn append_indices(&mut self, name: &mut String) -> Result<(), Diagnostic> {
        while self.take("[") {
            for index in self.list("]")? {
                *name += &format!("_{}", to_integer(index)? - 1);
            }
        }
        Ok(())
    }

    /// Reads an expression in brackets, a number, a function call, a matrix entry or a name.
    fn operand(&mut self) -> Result<f64, Diagnostic> {
        if self.take("(") {
            return match self.list(")")?[..] {
                [value] => Ok(value),
                _ => Err(syntax_error("a comma is allowed only in the brackets of a function")),
            };
        }
        self.rest = self.rest.trim_start();
        if self.rest.starts_with(|first: char| first.is_ascii_digit() || first == '.') {
            return self.number();
        }
        let name = self.take_while(|letter| letter.is_alphanumeric() || letter == '_');
        if name.is_empty() {
            return Err(self.expected("a number or a name"));
        }
        if self.take("(") {
            return call_function(name, &self.list(")")?);
        }
        if self.rest.trim_start().starts_with('[') {
            return self.matrix_entry(name);
        }
        self.constant_or_unit(name)
    }

    fn constant_or_unit(&self, name: &str) -> Result<f64, Diagnostic> {
        if self.constants.use_if_faulty(name) {
            return Ok(1.0);
        }
        let constants = &self.constants.values;
        constants.get(name).copied().or_else(|| units::find_any(name)).ok_or_else(|| {
            Diagnostic::error(codes::GDML_UNKNOWN_NAME, format!("`{name}` is not defined"))
                .with_suggestion(self.constants.suggestion(name, constants.keys()))
        })
    }

    /// Reads the indices that follow the name of a matrix, and returns that entry.
    fn matrix_entry(&mut self, matrix: &str) -> Result<f64, Diagnostic> {
        let mut entry = matrix.to_owned();
        self.append_indices(&mut entry)?;
        if self.constants.use_if_faulty(matrix) {
            return Ok(1.0);
        }
        self.constants.values.get(&entry).copied().ok_or_else(|| {
            let message = format!("there is no such entry of `{matrix}`");
            Diagnostic::error(codes::GDML_UNKNOWN_NAME, message)
                .with_hint("rows and columns count from 1")
        })
    }

    /// Reads a decimal number, or a hexadecimal one that starts with `0x`.
    fn number(&mut self) -> Result<f64, Diagnostic> {
        let start = self.rest;
        if let Some(after_prefix) = start.strip_prefix("0x").or(start.strip_prefix("0X")) {
            self.rest = after_prefix;
            let digits = self.take_while(|letter| letter.is_ascii_hexdigit());
            return match u32::from_str_radix(digits, 16) {
                Ok(value) => Ok(f64::from(value)),
                Err(_) => {
                    Err(syntax_error("this hexadecimal number has no digits, or is too large"))
                }
            };
        }
        self.take_while(|letter| letter.is_ascii_digit() || letter == '.');
        // An `e` starts an exponent only if digits follow it.
        if let Some(exponent) = self.rest.strip_prefix(['e', 'E']) {
            let unsigned = exponent.strip_prefix(['+', '-']).unwrap_or(exponent);
            if unsigned.starts_with(|first: char| first.is_ascii_digit()) {
                self.rest = unsigned.trim_start_matches(|letter: char| letter.is_ascii_digit());
            }
        }
        let written = &start[..start.len() - self.rest.len()];
        written.parse().map_err(|_| syntax_error(format!("`{written}` is not a number")))
    }
}

fn call_function(name: &str, arguments: &[f64]) -> Result<f64, Diagnostic> {
    if let Some((_, function)) = unary_functions().find(|(known, _)| *known == name) {
        return match *arguments {
            [value] => Ok(function(value)),
            _ => Err(syntax_error(format!("`{name}` takes one value"))),
        };
    }
    if let Some((_, function)) = BINARY_FUNCTIONS.iter().find(|(known, _)| *known == name) {
        return match *arguments {
            [first, second] => Ok(function(first, second)),
            _ => Err(syntax_error(format!("`{name}` takes two values"))),
        };
    }
    let unary_names = unary_functions().map(|(known, _)| known);
    let binary_names = BINARY_FUNCTIONS.map(|(known, _)| known);
    let suggestion = nearest(name, unary_names.chain(binary_names));
    let message = format!("there is no function `{name}`");
    Err(Diagnostic::error(codes::GDML_UNKNOWN_NAME, message).with_suggestion(suggestion))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn arithmetic_is_that_of_geant4() {
        let values = [("i".to_owned(), 3.0), ("k_2_0".to_owned(), 7.0)].into();
        let constants = Constants { values, ..Constants::default() };
        for (text, expected) in [
            (" ", 0.0),
            ("1/2", 0.5),
            ("-2^2", -4.0),
            ("2^3^2", 64.0),
            ("2*2**-1", 1.0),
            ("1.5*m + 1e-1*cm", 1501.0),
            ("log(e) + max(i, 2)", 4.0),
            ("k[i, i-2]", 7.0),
            ("180*deg == pi && i > 2", 1.0),
        ] {
            assert_eq!(constants.evaluate(text).unwrap(), expected, "{text}");
        }
        assert_eq!(constants.resolve_indices("box[i][1,2]x").unwrap(), "box_2_0_1x");
        for text in ["1/0", "2 mm", "(1", "k[1,1]", "sin(1,2)", "nan", "1,5"] {
            assert!(constants.evaluate(text).is_err(), "{text}");
        }
    }
}
