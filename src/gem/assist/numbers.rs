//! Changes a number in the text, and leaves the way that it is written.

use std::ops::Range;

use crate::gem::lexer::{Kind, Token, is_minus, is_word_character};

#[derive(Clone, Debug, PartialEq)]
pub struct Literal {
    /// With its sign, and without any exponent.
    pub range: Range<usize>,
    written: String,
    /// All its digits, as a whole number.
    digits: i64,
    decimals: usize,
    /// As in `a-1`, where the sign is also the operator.
    needs_sign: bool,
}

/// The number that a byte of a line is in, or just after.
pub fn literal_at(tokens: Vec<Token>, line: &str, offset: usize) -> Option<Literal> {
    let mut numbers = tokens.into_iter().filter(|token| matches!(token.kind, Kind::Number(_)));
    let range =
        numbers.rfind(|token| (token.range.start..=token.range.end).contains(&offset))?.range;
    // In Lua's `..1`, the point is not the number's.
    let joins = line[..range.start].ends_with('.') && line[range.start..].starts_with('.');
    let range = range.start + usize::from(joins)..range.end;
    let written = line[range.clone()].split(['e', 'E']).next()?;
    let unsigned = written.trim_start_matches(|sign: char| sign == '+' || is_minus(sign));
    let digits: i64 = unsigned.replace('.', "").parse().ok()?;
    let follows_value = line[..range.start]
        .trim_end()
        .ends_with(|last: char| is_word_character(last) || matches!(last, ')' | ']' | '.'));
    // After a keyword such as `or`, or after another value, Lua and GEM both take a plain number.
    let follows_keyword = crate::gem::KEYWORDS
        .contains(&line[..range.start].trim_end().rsplit(|last| !is_word_character(last)).next()?);
    Some(Literal {
        range: range.start..range.start + written.len(),
        written: written.to_owned(),
        digits: if written.starts_with(is_minus) { -digits } else { digits },
        decimals: unsigned.split_once('.').map_or(0, |(_, decimals)| decimals.len()),
        needs_sign: unsigned != written && follows_value && !follows_keyword,
    })
}

impl Literal {
    /// Its text after so many steps of its last digit.
    pub fn stepped(&self, steps: i64) -> String {
        if steps == 0 {
            return self.written.clone();
        }
        let value = self.digits.saturating_add(steps);
        let mut digits = format!("{:01$}", value.unsigned_abs(), self.decimals + 1);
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
