//! Parses the values between the parentheses of a call.

use super::Parser;
use super::events::{Content, Events, Key};
use crate::gem::lexer::{Kind, Token, is_blank, length_while};
use crate::gem::syntax::{SyntaxError, SyntaxKind};

impl<E: Events> Parser<'_, E> {
    /// Reads `(`, the values after it, and `)`.
    pub(super) fn parse_value_list(&mut self, is_include: bool) {
        self.events.begin(SyntaxKind::ValueList);
        if let Some(open) = self.take('(') {
            if is_include {
                self.parse_bare_file_name();
            }
            self.parse_values(open);
        }
        self.events.end(SyntaxKind::ValueList);
    }

    /// Reads the values after the parenthesis `open`, and the `)` that ends them.
    ///
    /// Values are separated by commas or blanks. A comma with no value before it skips one value.
    fn parse_values(&mut self, open: Token) {
        let mut follows_value = false;
        while let Some(token) = self.next.clone() {
            match token.kind {
                Kind::Sign(')') => {
                    self.add_token();
                    return;
                }
                Kind::Sign(',') => {
                    if !follows_value {
                        self.events.skipped_value(token.range);
                    }
                    follows_value = false;
                    self.add_token();
                }
                Kind::Sign('{' | '}') => break,
                _ if self.is_at_call() => break,
                _ => {
                    self.parse_value(token);
                    follows_value = true;
                }
            }
        }
        self.errors.push(SyntaxError::unclosed("(", open.range, ")", self.previous_end));
    }

    /// Reads `value` or `key=value`. `first` is the next token.
    fn parse_value(&mut self, first: Token) {
        let has_key = first.kind == Kind::Word && self.character_after_next() == Some('=');
        if !has_key {
            let content = self.parse_content(first);
            self.events.value(None, Some(content));
            return;
        }
        self.advance();
        let end = first.range.end;
        let equals = self.advance().map_or(end..end, |equals| equals.range);
        let token = self.next.clone().filter(|token| !matches!(token.kind, Kind::Sign(_)));
        let content = token.map(|token| self.parse_content(token));
        self.events.value(Some(Key { name: first.range, equals }), content);
    }

    /// Reads the content of a value that begins with `token`, which is the next token.
    ///
    /// Tokens with nothing between them form one value. So `non-mirrored` is one word, and `1.2.3`
    /// is not a number.
    fn parse_content(&mut self, token: Token) -> Content {
        let rest = &self.text[token.range.end..];
        let end = token.range.end + length_while(rest, |character| !ends_value(character));
        let written = &self.text[token.range.start..end];
        let number = match token.kind {
            Kind::Number(number) if end == token.range.end => Some(number),
            _ if written.trim_start_matches(['+', '-']) == "inf" => {
                Some(if written.starts_with('-') { f64::NEG_INFINITY } else { f64::INFINITY })
            }
            _ => None,
        };
        let kind = match token.kind {
            _ if number.is_some() => SyntaxKind::Number,
            Kind::Quoted => SyntaxKind::String,
            _ => SyntaxKind::Word,
        };
        self.resume_at(end);
        Content { kind, range: token.range.start..end, number }
    }

    /// Reads the name of an included file, if it has no quotes. It may contain blanks, signs and
    /// pairs of parentheses.
    fn parse_bare_file_name(&mut self) {
        let Some(first) = self.next.as_ref().filter(|first| first.kind != Kind::Quoted) else {
            return;
        };
        let start = first.range.start;
        let range = start..start + bare_file_name(&self.text[start..]).len();
        self.resume_at(range.end);
        if !range.is_empty() {
            let name = Content { kind: SyntaxKind::FileName, range, number: None };
            self.events.value(None, Some(name));
        }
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
