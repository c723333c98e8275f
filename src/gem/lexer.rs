//! Splits GEM text into tokens. The parser and the editor use the same tokens.

use std::ops::Range;

/// The kind of a token.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Kind {
    /// Letters, digits and underscores that are not a number.
    Word,
    Number(f64),
    /// A string with its quotes. The closing quote may be missing.
    Quoted,
    /// A comment that begins with `;` or `--`.
    Comment,
    /// A line of Lua, from the `#` that begins it to the end of the line.
    MacroLine,
    /// Lua within a line: `$(…)`. If it is not closed, it runs to the end of the text.
    Macro {
        closed: bool,
    },
    /// Any other character.
    Sign(char),
}

#[derive(Clone, Debug)]
pub struct Token {
    pub kind: Kind,
    /// The token's place in the text, in bytes.
    pub range: Range<usize>,
}

/// An iterator over the tokens of a text. It skips blanks, and accepts any text.
pub struct Lexer<'a> {
    text: &'a str,
    /// The byte offset at which to look for the next token. A caller may change it.
    pub position: usize,
}

impl<'a> Lexer<'a> {
    pub fn new(text: &'a str) -> Self {
        Self { text, position: 0 }
    }
}

/// Whether a character is white space, or one of the invisible marks that editors leave behind:
/// Ctrl-Z, a byte-order mark or a zero-width space.
pub fn is_blank(character: char) -> bool {
    character.is_whitespace() || matches!(character, '\u{1A}' | '\u{FEFF}' | '\u{200B}')
}

/// Whether a character is a hyphen, or the minus sign or dash of typeset text.
pub fn is_minus(character: char) -> bool {
    matches!(character, '-' | '\u{2212}' | '\u{2013}')
}

pub fn is_word_character(character: char) -> bool {
    character.is_ascii_alphanumeric() || character == '_'
}

/// Returns the length in bytes of the longest start of `text` whose characters all pass a test.
pub fn length_while(text: &str, passes: impl Fn(char) -> bool) -> usize {
    text.find(|character| !passes(character)).unwrap_or(text.len())
}

/// Returns the length of the first line, without its line break.
pub fn line_length(text: &str) -> usize {
    length_while(text, |character| !matches!(character, '\n' | '\r'))
}

impl Iterator for Lexer<'_> {
    type Item = Token;

    fn next(&mut self) -> Option<Token> {
        self.position += length_while(&self.text[self.position..], is_blank);
        let rest = &self.text[self.position..];
        let first = rest.chars().next()?;
        let (kind, length) = if first == ';' {
            (Kind::Comment, line_length(rest))
        } else if let Some(length) = lua_comment_length(rest) {
            (Kind::Comment, length)
        } else if first == '#' && starts_line(self.text, self.position) {
            (Kind::MacroLine, line_length(rest))
        } else if rest.starts_with("$(") {
            let length = macro_length(rest);
            (Kind::Macro { closed: length.is_some() }, length.unwrap_or(rest.len()))
        } else if let Some((value, length)) = number(rest) {
            (Kind::Number(value), length)
        } else if is_word_character(first) {
            (Kind::Word, length_while(rest, is_word_character))
        } else if matches!(first, '"' | '\'') {
            (Kind::Quoted, quoted_length(rest))
        } else {
            (Kind::Sign(first), first.len_utf8())
        };
        self.position += length;
        Some(Token { kind, range: self.position - length..self.position })
    }
}

/// Returns the value and the length of the number that `text` begins with, such as `-5`, `+.5`,
/// `5.` or `1E-3`.
fn number(text: &str) -> Option<(f64, usize)> {
    let digit_count = |at: usize| length_while(&text[at..], |character| character.is_ascii_digit());
    let start = sign_length(text);
    let mut end = start + digit_count(start);
    if text[end..].starts_with('.') {
        end += 1 + digit_count(end + 1);
    }
    if end == start {
        return None;
    }
    if text[end..].starts_with(['e', 'E']) {
        let exponent = end + 1 + sign_length(&text[end + 1..]);
        if digit_count(exponent) > 0 {
            end = exponent + digit_count(exponent);
        }
    }
    // `2d` is a word, and `1O` is a typing mistake that must not be read as 1.
    if text[end..].starts_with(is_word_character) {
        return None;
    }
    let written = &text[..end];
    let value =
        if written.is_ascii() { written.parse() } else { written.replace(is_minus, "-").parse() };
    Some((value.ok()?, end))
}

/// Returns the length of the `+` or minus that `text` begins with, or 0 if there is none.
fn sign_length(text: &str) -> usize {
    match text.chars().next() {
        Some(sign) if sign == '+' || is_minus(sign) => sign.len_utf8(),
        _ => 0,
    }
}

/// Returns the length of the string that `text` begins with, including its quotes. A string that is
/// not closed ends with its line.
pub fn quoted_length(text: &str) -> usize {
    let bytes = text.as_bytes();
    let is_in_line = |at: usize| !matches!(bytes.get(at), None | Some(b'\n' | b'\r'));
    let mut at = 1;
    while is_in_line(at) && bytes[at] != bytes[0] {
        at += if bytes[at] == b'\\' && is_in_line(at + 1) { 2 } else { 1 };
    }
    at + usize::from(is_in_line(at))
}

/// Whether a line has only blanks before this offset.
pub fn starts_line(text: &str, offset: usize) -> bool {
    let mut before =
        text[..offset].chars().rev().take_while(|character| !matches!(character, '\n' | '\r'));
    before.all(is_blank)
}

/// If `text` begins with one of Lua's long brackets, such as `[[…]]` or `[=[…]=]`, returns its
/// length. One that is not closed runs to the end of the text.
pub fn long_bracket_length(text: &str) -> Option<usize> {
    let level = length_while(text.strip_prefix('[')?, |character| character == '=');
    let content = text[1 + level..].strip_prefix('[')?;
    let closing = format!("]{}]", "=".repeat(level));
    Some(content.find(&closing).map_or(text.len(), |end| end + 2 * closing.len()))
}

/// If `text` begins with a `--` comment, returns its length.
pub fn lua_comment_length(text: &str) -> Option<usize> {
    let content = text.strip_prefix("--")?;
    Some(2 + long_bracket_length(content).unwrap_or_else(|| line_length(content)))
}

/// Returns the length of the `$(…)` that `text` begins with, or `None` if it is not closed.
/// Parentheses in Lua's strings and comments do not count.
fn macro_length(text: &str) -> Option<usize> {
    let mut at = 1;
    let mut depth = 0;
    loop {
        let rest = &text[at..];
        let first = rest.chars().next()?;
        match first {
            '(' => depth += 1,
            ')' => depth -= 1,
            _ => {}
        }
        at += match first {
            '"' | '\'' => quoted_length(rest),
            _ => lua_comment_length(rest)
                .or_else(|| long_bracket_length(rest))
                .unwrap_or(first.len_utf8()),
        };
        if depth == 0 {
            return Some(at);
        }
    }
}

/// If a long comment is never closed, returns the range of its opening, such as `--[[`. Such a
/// comment would silently hide the rest of the text.
pub fn unclosed_comment(text: &str) -> Option<Range<usize>> {
    if !text.contains("--[") {
        return None;
    }
    let comment = Lexer::new(text).last().filter(|token| token.kind == Kind::Comment)?;
    let content = text[comment.range.clone()].strip_prefix("--")?;
    let bracketed = &content[..long_bracket_length(content)?];
    let level = length_while(&bracketed[1..], |character| character == '=');
    let (opening, rest) = bracketed.split_at(2 + level);
    if rest.ends_with(&opening.replace('[', "]")) {
        return None;
    }
    let start = comment.range.start;
    Some(start..start + "--".len() + opening.len())
}
