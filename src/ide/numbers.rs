//! Steps a number in the text up or down, and keeps the form in which it is written.

use std::ops::Range;

use crate::gem::KEYWORDS;
use crate::gem::lexer::{Kind, Token, is_minus, is_word_character};

/// A number as it is written in a line. An exponent is not part of it, and so never changes.
#[derive(Clone, Debug, PartialEq)]
pub struct NumberLiteral {
    /// The number's place in its line, including its sign.
    pub range: Range<usize>,
    written: String,
    /// The value without its decimal point: -125 for `-1.25`.
    digits: i64,
    /// The number of digits after the point.
    decimals: usize,
    /// Whether a positive value needs a `+`. It does in `a-1`, where the sign is also the operator.
    needs_sign: bool,
}

/// Returns the number that a byte offset is in, or is just after. `tokens` are the tokens of
/// `line`.
pub fn literal_at(tokens: Vec<Token>, line: &str, offset: usize) -> Option<NumberLiteral> {
    let mut numbers = tokens.into_iter().filter(|token| matches!(token.kind, Kind::Number(_)));
    let token = numbers.rfind(|token| (token.range.start..=token.range.end).contains(&offset))?;
    let mut start = token.range.start;
    // In Lua's `..1`, the second point belongs to the operator and not to the number.
    if line[..start].ends_with('.') && line[start..].starts_with('.') {
        start += 1;
    }
    let written = line[start..token.range.end].split(['e', 'E']).next()?;
    let unsigned = written.trim_start_matches(|sign: char| sign == '+' || is_minus(sign));
    let digits: i64 = unsigned.replace('.', "").parse().ok()?;
    let has_sign = unsigned != written;
    Some(NumberLiteral {
        range: start..start + written.len(),
        written: written.to_owned(),
        digits: if written.starts_with(is_minus) { -digits } else { digits },
        decimals: unsigned.split_once('.').map_or(0, |(_, decimals)| decimals.len()),
        needs_sign: has_sign && ends_with_value(&line[..start]),
    })
}

/// Whether a text ends with a value, so that a sign after it may be an operator. A keyword such as
/// `or` is not a value.
fn ends_with_value(text: &str) -> bool {
    let text = text.trim_end();
    let last_word = text.rsplit(|last| !is_word_character(last)).next().unwrap_or_default();
    text.ends_with(|last: char| is_word_character(last) || matches!(last, ')' | ']' | '.'))
        && !KEYWORDS.contains(&last_word)
}

impl NumberLiteral {
    /// Returns the number's text after `steps` has been added to its last digit.
    pub fn stepped(&self, steps: i64) -> String {
        if steps == 0 {
            return self.written.clone();
        }
        let value = self.digits.saturating_add(steps);
        // There is always a digit before the point.
        let width = self.decimals + 1;
        let mut digits = format!("{:0width$}", value.unsigned_abs());
        if self.decimals > 0 {
            digits.insert(digits.len() - self.decimals, '.');
        }
        let sign = match value {
            ..0 => "-",
            _ if self.needs_sign => "+",
            _ => "",
        };
        format!("{sign}{digits}")
    }
}
