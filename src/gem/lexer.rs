//! Splits GEM text into tokens. The parser and the editor's colouring share it.

use std::ops::Range;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Kind {
    Word,
    Number(f64),
    /// With its quotes, of which the second may be missing.
    Quoted,
    Comment,
    /// From a `#` that begins a line to the line's end.
    MacroLine,
    /// `$(…)`
    Macro {
        closed: bool,
    },
    /// Any other character.
    Sign(char),
}

#[derive(Clone, Debug)]
pub struct Token {
    pub kind: Kind,
    pub range: Range<usize>,
}

pub struct Lexer<'a> {
    text: &'a str,
    pub position: usize,
}

impl<'a> Lexer<'a> {
    pub fn new(text: &'a str) -> Self {
        Self { text, position: 0 }
    }
}

/// With the marks that editors leave unseen: Ctrl-Z, a byte-order mark, a zero-width space.
pub fn is_blank(character: char) -> bool {
    character.is_whitespace() || matches!(character, '\u{1A}' | '\u{FEFF}' | '\u{200B}')
}

/// With the minus sign and the dash of typeset text.
pub fn is_minus(character: char) -> bool {
    matches!(character, '-' | '\u{2212}' | '\u{2013}')
}

pub fn is_word_character(character: char) -> bool {
    character.is_ascii_alphanumeric() || character == '_'
}

/// The length of the start of `text` whose characters all pass.
pub fn length_while(text: &str, passes: impl Fn(char) -> bool) -> usize {
    text.find(|character| !passes(character)).unwrap_or(text.len())
}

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

/// The value and length of a number such as `-5`, `+.5`, `5.` or `1E-3` at the start of `text`.
fn number(text: &str) -> Option<(f64, usize)> {
    let sign_length = |text: &str| {
        text.chars().next().filter(|sign| *sign == '+' || is_minus(*sign)).map_or(0, char::len_utf8)
    };
    let digits = |at: usize| length_while(&text[at..], |character| character.is_ascii_digit());
    let start = sign_length(text);
    let mut end = start + digits(start);
    if text[end..].starts_with('.') {
        end += 1 + digits(end + 1);
    }
    if end == start {
        return None;
    }
    if text[end..].starts_with(['e', 'E']) {
        let exponent = end + 1 + sign_length(&text[end + 1..]);
        if digits(exponent) > 0 {
            end = exponent + digits(exponent);
        }
    }
    // `2d` is a word, and `1O` a slip that must not be read as 1.
    if text[end..].starts_with(is_word_character) {
        return None;
    }
    let written = &text[..end];
    let value =
        if written.is_ascii() { written.parse() } else { written.replace(is_minus, "-").parse() };
    Some((value.ok()?, end))
}

/// Up to the closing quote, or to the end of the line if there is none.
pub fn quoted_length(text: &str) -> usize {
    let line = &text.as_bytes()[..line_length(text)];
    let mut at = 1;
    while at < line.len() && line[at] != line[0] {
        at += if line[at] == b'\\' { 2 } else { 1 };
    }
    line.len().min(at + 1)
}

/// Whether only blanks stand before an offset on its line.
pub fn starts_line(text: &str, offset: usize) -> bool {
    let mut before =
        text[..offset].chars().rev().take_while(|character| !matches!(character, '\n' | '\r'));
    before.all(is_blank)
}

/// Of Lua's `[[…]]` or `[=[…]=]`, which runs to the end if it is not closed.
pub fn long_bracket_length(text: &str) -> Option<usize> {
    let level = length_while(text.strip_prefix('[')?, |character| character == '=');
    let content = text[1 + level..].strip_prefix('[')?;
    let closing = format!("]{}]", "=".repeat(level));
    Some(content.find(&closing).map_or(text.len(), |end| end + 2 * closing.len()))
}

pub fn lua_comment_length(text: &str) -> Option<usize> {
    let content = text.strip_prefix("--")?;
    Some(2 + long_bracket_length(content).unwrap_or_else(|| line_length(content)))
}

/// Up to the matching parenthesis. Those in Lua's strings and comments do not count.
fn macro_length(text: &str) -> Option<usize> {
    let (mut at, mut depth) = (1, 0);
    loop {
        let rest = &text[at..];
        let first = rest.chars().next()?;
        depth += i32::from(first == '(') - i32::from(first == ')');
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

/// The opening of a `--[[` that would swallow the rest of the text.
pub fn unclosed_comment(text: &str) -> Option<Range<usize>> {
    let last = text
        .contains("--[")
        .then(|| Lexer::new(text).last())
        .flatten()
        .filter(|token| token.kind == Kind::Comment)?;
    let bracket = text[last.range.clone()]
        .strip_prefix("--")
        .filter(|rest| long_bracket_length(rest).is_some())?;
    let opening = &bracket[..2 + length_while(&bracket[1..], |character| character == '=')];
    (!bracket[opening.len()..].ends_with(&opening.replace('[', "]")))
        .then(|| last.range.start..last.range.start + 2 + opening.len())
}
