//! Parses the values between the parentheses of a call.

use std::ops::Range;

use super::Parser;
use crate::gem::call::{Argument, Value};
use crate::gem::lexer::{Kind, Token, is_blank, length_while};

impl Parser<'_> {
    /// Reads the values after the parenthesis `open`, and the `)` that ends them.
    ///
    /// Values are separated by commas or blanks. A comma with no value before it skips one value.
    pub(super) fn parse_arguments(&mut self, open: Token) -> Vec<Argument> {
        let mut arguments = Vec::new();
        let mut follows_value = false;
        while let Some(token) = self.next.clone() {
            match token.kind {
                Kind::Sign(')') => {
                    self.advance();
                    return arguments;
                }
                Kind::Sign(',') => {
                    if !follows_value {
                        arguments.push(self.argument_at(token.range, None, Value::Skipped));
                    }
                    follows_value = false;
                    self.advance();
                }
                Kind::Sign('{' | '}') => break,
                _ if self.is_at_call() => break,
                _ => {
                    arguments.push(self.parse_argument(token));
                    follows_value = true;
                }
            }
        }
        self.syntax_error(open.range, "this `(` is never closed");
        arguments
    }

    /// Reads `value` or `key=value`. `first` is the next token.
    fn parse_argument(&mut self, first: Token) -> Argument {
        let has_key = first.kind == Kind::Word && self.character_after_next() == Some('=');
        if !has_key {
            return self.parse_value(None, first);
        }
        let key = Some(self.text[first.range.clone()].to_ascii_lowercase());
        // Move past the key and the `=`.
        self.advance();
        self.advance();
        match self.next.clone() {
            Some(token) if !matches!(token.kind, Kind::Sign(_)) => self.parse_value(key, token),
            _ => self.argument_at(first.range, key, Value::Skipped),
        }
    }

    /// Reads a value that begins with `token`, which is the next token.
    ///
    /// Tokens with nothing between them form one value. So `non-mirrored` is one word, and `1.2.3`
    /// is not a number.
    fn parse_value(&mut self, key: Option<String>, token: Token) -> Argument {
        let rest = &self.text[token.range.end..];
        let end = token.range.end + length_while(rest, |character| !ends_value(character));
        let written = &self.text[token.range.start..end];
        let value = match token.kind {
            Kind::Number(number) if end == token.range.end => Value::Number(number),
            _ if written.trim_start_matches(['+', '-']) == "inf" => {
                let is_negative = written.starts_with('-');
                Value::Number(if is_negative { f64::NEG_INFINITY } else { f64::INFINITY })
            }
            Kind::Quoted => Value::Word(unquoted(written)),
            _ => Value::Word(written.to_owned()),
        };
        self.resume_at(end);
        self.argument_at(token.range.start..end, key, value)
    }

    /// Reads the values of an include. A file name without quotes may contain blanks, signs and
    /// pairs of parentheses.
    pub(super) fn parse_include_arguments(&mut self, open: Token) -> Vec<Argument> {
        let start = match &self.next {
            Some(first) if first.kind != Kind::Quoted => first.range.start,
            _ => return self.parse_arguments(open),
        };
        let name = bare_file_name(&self.text[start..]);
        let range = start..start + name.len();
        self.resume_at(range.end);
        let file = self.argument_at(range, None, Value::Word(name.to_owned()));
        let mut arguments = self.parse_arguments(open);
        if !name.is_empty() {
            arguments.insert(0, file);
        }
        arguments
    }

    fn argument_at(&self, range: Range<usize>, key: Option<String>, value: Value) -> Argument {
        Argument { key, value, span: self.location(range).span }
    }
}

fn ends_value(character: char) -> bool {
    is_blank(character) || matches!(character, ',' | ')' | '{' | '}' | ';')
}

/// Returns the file name that `text` begins with. The name ends at an unmatched `)`, a brace, a
/// comment or the end of the line.
fn bare_file_name(text: &str) -> &str {
    let mut depth = 0;
    let end = text.find(|character| {
        match character {
            '(' => depth += 1,
            ')' => depth -= 1,
            _ => {}
        }
        depth < 0 || matches!(character, ';' | '\n' | '\r' | '{' | '}')
    });
    let name = &text[..end.unwrap_or(text.len())];
    name.trim_end_matches(|character| is_blank(character) || character == ',')
}

/// Removes the quotes of a string. Two backslashes become one, as in Lua. A single backslash is
/// kept, because a Windows path has them.
fn unquoted(written: &str) -> String {
    let (quote, rest) = written.split_at(1);
    rest.strip_suffix(quote).unwrap_or(rest).replace("\\\\", "\\")
}
