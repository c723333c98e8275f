//! Lua's tokens, with GEM's additions: `;` comments, `#` at the start of a line, and `$(`.

use std::ops::Range;

use crate::gem::lexer::{
    is_blank, is_minus, is_word_character, length_while, line_length, long_bracket_length,
    lua_comment_length, quoted_length, starts_line,
};

pub const KEYWORDS: [&str; 21] = [
    "and", "break", "do", "else", "elseif", "end", "false", "for", "function", "if", "in", "local",
    "nil", "not", "or", "repeat", "return", "then", "true", "until", "while",
];
pub const OPERATORS: [&str; 15] =
    ["+", "-", "*", "/", "%", "^", "..", "==", "~=", "<", "<=", ">", ">=", "and", "or"];
const LONG_SIGNS: [&str; 7] = ["...", "..", "==", "~=", "<=", ">=", "$("];

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    Name,
    Number,
    Text,
    /// A keyword or a sign.
    Fixed,
    End,
}

#[derive(Clone, Debug)]
pub struct Token<'a> {
    pub kind: Kind,
    pub text: &'a str,
    pub range: Range<usize>,
}

impl Token<'_> {
    pub fn is(&self, fixed: &str) -> bool {
        self.kind == Kind::Fixed && self.text == fixed
    }
}

/// The last is always [`Kind::End`].
pub fn tokens(text: &str) -> Vec<Token<'_>> {
    let (mut tokens, mut at, mut macro_line_end) = (Vec::new(), 0, 0);
    // How many parentheses are open inside a `$(…)`, with its own.
    let mut macro_depth = 0;
    loop {
        at += length_while(&text[at..], is_blank);
        let rest = &text[at..];
        let Some(first) = rest.chars().next() else { break };
        let skipped = match first {
            '#' if macro_depth == 0 && starts_line(text, at) => {
                macro_line_end = at + line_length(rest);
                Some(1)
            }
            // Inside a macro, `;` is Lua's own separator, which is never needed.
            ';' if macro_depth > 0 || at < macro_line_end => Some(1),
            ';' => Some(line_length(rest)),
            _ => lua_comment_length(rest),
        };
        if let Some(length) = skipped {
            at += length;
            continue;
        }
        let (kind, length) = token_at(rest, first);
        let written = if is_minus(first) { "-" } else { &rest[..length] };
        match written {
            "$(" => macro_depth += 1,
            "(" if macro_depth > 0 => macro_depth += 1,
            ")" if macro_depth > 0 => macro_depth -= 1,
            _ => {}
        }
        tokens.push(Token { kind, text: written, range: at..at + length });
        at += length;
    }
    let end = text.trim_end().len();
    tokens.push(Token { kind: Kind::End, text: "", range: end..end });
    tokens
}

/// Of Lua with none of GEM's additions.
pub fn plain_lua(code: &str) -> impl Iterator<Item = Token<'_>> {
    let mut at = 0;
    std::iter::from_fn(move || {
        at += length_while(&code[at..], is_blank);
        while let Some(length) = lua_comment_length(&code[at..]) {
            at += length + length_while(&code[at + length..], is_blank);
        }
        let (rest, first) = (&code[at..], code[at..].chars().next()?);
        let (kind, mut length) = token_at(rest, first);
        if matches!(first, '"' | '\'') {
            // A backslash carries a string over the end of its line.
            let mut escaped = false;
            let ends = |next: char| {
                !std::mem::replace(&mut escaped, false) && {
                    escaped = next == '\\';
                    next == first
                }
            };
            length = rest[1..].find(ends).map_or(rest.len(), |end| end + 2);
        }
        at += length;
        Some(Token { kind, text: &code[at - length..at], range: at - length..at })
    })
}

fn token_at(rest: &str, first: char) -> (Kind, usize) {
    let is_digit = |character: char| character.is_ascii_digit();
    if is_digit(first) || (first == '.' && rest[1..].starts_with(is_digit)) {
        let mut length = length_while(rest, |character| is_digit(character) || character == '.');
        if rest[length..].starts_with(['e', 'E']) && rest[length + 1..].starts_with(['+', '-']) {
            length += 2;
        }
        (Kind::Number, length + length_while(&rest[length..], is_word_character))
    } else if is_word_character(first) {
        let length = length_while(rest, is_word_character);
        (if KEYWORDS.contains(&&rest[..length]) { Kind::Fixed } else { Kind::Name }, length)
    } else if matches!(first, '"' | '\'') {
        (Kind::Text, quoted_length(rest))
    } else if let Some(length) = long_bracket_length(rest) {
        (Kind::Text, length)
    } else {
        (
            Kind::Fixed,
            LONG_SIGNS
                .iter()
                .find(|sign| rest.starts_with(**sign))
                .map_or(first.len_utf8(), |sign| sign.len()),
        )
    }
}
