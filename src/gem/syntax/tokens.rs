//! Splits Lua into tokens. GEM adds `;` comments, a `#` at the start of a line, and `$(` to Lua.

use std::ops::Range;

use super::SyntaxKind;
use super::element::Mark;
use super::semicolon::begins_comment;
use crate::gem::instructions::Instruction;
use crate::gem::lexer::{
    is_blank, is_minus, is_word_character, length_while, line_length, long_bracket_length,
    lua_comment_length, quoted_length, starts_line,
};

/// The reserved words of Lua 5.1.
pub const KEYWORDS: [&str; 21] = [
    "and", "break", "do", "else", "elseif", "end", "false", "for", "function", "if", "in", "local",
    "nil", "not", "or", "repeat", "return", "then", "true", "until", "while",
];
/// Lua's binary operators.
pub const OPERATORS: [&str; 15] =
    ["+", "-", "*", "/", "%", "^", "..", "==", "~=", "<", "<=", ">", ">=", "and", "or"];
/// The signs of more than one character. `...` has to be tried before `..`.
const LONG_SIGNS: [&str; 7] = ["...", "..", "==", "~=", "<=", ">=", "$("];

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    Name,
    Number,
    /// A string, in quotes or in long brackets.
    Text,
    /// A keyword, an operator or punctuation.
    KeywordOrSign,
    /// The end of the text.
    End,
}

#[derive(Clone, Debug)]
pub struct Token<'a> {
    pub kind: Kind,
    /// The text of the token. A typographic minus sign is given as `-`.
    pub text: &'a str,
    pub range: Range<usize>,
}

impl Token<'_> {
    /// Whether the token is this keyword or sign.
    pub fn is(&self, fixed: &str) -> bool {
        self.kind == Kind::KeywordOrSign && self.text == fixed
    }

    /// Whether the token is one of these keywords or signs.
    pub fn is_any(&self, choices: &[&str]) -> bool {
        self.kind == Kind::KeywordOrSign && choices.contains(&self.text)
    }
}

/// Returns the tokens of a script, and apart from them each `#` and `;` that the grammar ignores.
/// The last token is always [`Kind::End`].
pub(super) fn tokens_and_marks(text: &str) -> (Vec<Token<'_>>, Vec<Mark>) {
    let mut marks = Vec::new();
    let mut tokens: Vec<Token<'_>> = Vec::new();
    let mut at = 0;
    // The end of the latest `#` line.
    let mut macro_line_end = 0;
    // The number of parentheses that are open in a `$(…)`, including that of the `$(` itself.
    let mut macro_depth = 0;
    // For each open bracket, whether it holds values, as a table does and a scope does not.
    let mut brackets = Vec::new();
    loop {
        at += length_while(&text[at..], is_blank);
        let rest = &text[at..];
        let Some(first) = rest.chars().next() else { break };
        let skipped_length = match first {
            '#' if macro_depth == 0 && starts_line(text, at) => {
                macro_line_end = at + line_length(rest);
                marks.push((SyntaxKind::Hash, at..at + 1));
                Some(1)
            }
            // Inside a macro, `;` can be Lua's separator. Anywhere else it begins a comment.
            ';' if macro_depth > 0
                || (at < macro_line_end
                    && !begins_comment(rest, brackets.last() == Some(&true))) =>
            {
                marks.push((SyntaxKind::Semicolon, at..at + 1));
                Some(1)
            }
            ';' => Some(line_length(rest)),
            _ => lua_comment_length(rest),
        };
        if let Some(length) = skipped_length {
            at += length;
            continue;
        }
        let (kind, length) = first_token(rest, first);
        let token_text = if is_minus(first) { "-" } else { &rest[..length] };
        match token_text {
            "$(" => macro_depth += 1,
            "(" if macro_depth > 0 => macro_depth += 1,
            ")" if macro_depth > 0 => macro_depth -= 1,
            "(" => brackets.push(true),
            "{" => brackets.push(!tokens.last().is_some_and(can_have_scope)),
            ")" | "}" => {
                brackets.pop();
            }
            _ => {}
        }
        tokens.push(Token { kind, text: token_text, range: at..at + length });
        at += length;
    }
    let end = text.trim_end().len();
    tokens.push(Token { kind: Kind::End, text: "", range: end..end });
    (tokens, marks)
}

/// Whether a `{` after this token begins the scope of an instruction.
fn can_have_scope(token: &Token<'_>) -> bool {
    token.is(")") || Instruction::named(token.text).is_some_and(Instruction::has_scope)
}

/// Returns the tokens of Lua that has none of GEM's additions. There is no [`Kind::End`] token.
pub fn plain_lua_tokens(code: &str) -> impl Iterator<Item = Token<'_>> {
    let mut at = 0;
    std::iter::from_fn(move || {
        at += length_while(&code[at..], is_blank);
        while let Some(length) = lua_comment_length(&code[at..]) {
            at += length;
            at += length_while(&code[at..], is_blank);
        }
        let rest = &code[at..];
        let first = rest.chars().next()?;
        let (kind, length) = match first {
            '"' | '\'' => (Kind::Text, lua_string_length(rest, first)),
            _ => first_token(rest, first),
        };
        let range = at..at + length;
        at = range.end;
        Some(Token { kind, text: &rest[..length], range })
    })
}

/// Returns the length of the quoted string at the start of `text`. Unlike [`quoted_length`], it
/// does not stop at the end of a line, because a backslash can continue a Lua string on the next
/// line.
fn lua_string_length(text: &str, quote: char) -> usize {
    let mut escaped = false;
    for (offset, character) in text.char_indices().skip(1) {
        if escaped {
            escaped = false;
        } else if character == '\\' {
            escaped = true;
        } else if character == quote {
            return offset + 1;
        }
    }
    text.len()
}

/// Returns the kind and the length of the token at the start of `text`, whose first character is
/// `first`.
pub(super) fn first_token(text: &str, first: char) -> (Kind, usize) {
    let is_digit = |character: char| character.is_ascii_digit();
    if is_digit(first) || (first == '.' && text[1..].starts_with(is_digit)) {
        (Kind::Number, number_length(text))
    } else if is_word_character(first) {
        let length = length_while(text, is_word_character);
        let kind =
            if KEYWORDS.contains(&&text[..length]) { Kind::KeywordOrSign } else { Kind::Name };
        (kind, length)
    } else if matches!(first, '"' | '\'') {
        (Kind::Text, quoted_length(text))
    } else if let Some(length) = long_bracket_length(text) {
        (Kind::Text, length)
    } else if let Some(sign) = LONG_SIGNS.iter().find(|sign| text.starts_with(**sign)) {
        (Kind::KeywordOrSign, sign.len())
    } else {
        (Kind::KeywordOrSign, first.len_utf8())
    }
}

/// Returns the length of the number at the start of `text`. As in Lua, any letters that follow
/// belong to the token, even if they make it an invalid number.
fn number_length(text: &str) -> usize {
    let mut length = length_while(text, |character| character.is_ascii_digit() || character == '.');
    if text[length..].starts_with(['e', 'E']) && text[length + 1..].starts_with(['+', '-']) {
        length += 2;
    }
    length + length_while(&text[length..], is_word_character)
}
