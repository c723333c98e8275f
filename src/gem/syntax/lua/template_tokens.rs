//! Makes one row of tokens from a template: Lua's tokens in its macros, and pieces of plain text
//! between them.

use std::ops::Range;

use crate::gem::lexer::{self, Lexer, is_blank, is_minus, length_while};
use crate::gem::syntax::SyntaxKind;
use crate::gem::syntax::element::Mark;
use crate::gem::syntax::macros::Macro;
use crate::gem::syntax::semicolon::begins_comment;
use crate::gem::syntax::tokens::{Kind, Token, first_token};

/// The tokens of a template.
#[derive(Default)]
pub struct Split<'a> {
    /// A piece of plain text is a sign with no text here, so no rule of Lua's grammar takes it.
    pub tokens: Vec<Token<'a>>,
    /// For each token, its kind if it is plain text or the `$(` of a whole macro.
    pub pieces: Vec<Option<lexer::Kind>>,
    pub marks: Vec<Mark>,
    /// The first `$(` that is never closed.
    pub unclosed_macro: Option<Range<usize>>,
    text: &'a str,
    /// The offset of the first byte that has not been read.
    position: usize,
    /// The number of Lua tables that `#` lines have opened and not closed.
    open_braces: isize,
}

pub fn split<'a>(text: &'a str, macros: &[Macro]) -> Split<'a> {
    let mut split = Split { text, ..Split::default() };
    let mut string_end = None;
    for (index, found) in macros.iter().enumerate() {
        split.plain_text(found.range.start, string_end);
        string_end = found.string_end;
        match found.kind {
            lexer::Kind::Macro { closed } => split.inline_macro(found.range.clone(), closed),
            _ => split.macro_line(found.range.clone(), &macros[index + 1..]),
        }
    }
    split.plain_text(text.len(), string_end);
    let end = text.trim_end().len();
    split.push(Token { kind: Kind::End, text: "", range: end..end }, None);
    split.marks.sort_by_key(|(_, range)| range.start);
    split
}

impl<'a> Split<'a> {
    fn push(&mut self, token: Token<'a>, piece: Option<lexer::Kind>) {
        self.tokens.push(token);
        self.pieces.push(piece);
    }

    fn push_sign(&mut self, text: &'a str, range: Range<usize>, piece: Option<lexer::Kind>) {
        self.push(Token { kind: Kind::KeywordOrSign, text, range }, piece);
    }

    /// Reads plain text up to `end`. If it begins inside quotes, `string_end` is where they end.
    fn plain_text(&mut self, end: usize, string_end: Option<usize>) {
        if self.position >= end {
            return;
        }
        if let Some(string_end) = string_end.filter(|string_end| *string_end > self.position) {
            let range = self.position..string_end.min(end);
            self.position = range.end;
            self.push_sign("", range, Some(lexer::Kind::Quoted));
        }
        let mut lexer = Lexer::new(&self.text[..end]);
        lexer.position = self.position;
        for token in lexer.filter(|token| token.kind != lexer::Kind::Comment) {
            self.push_sign("", token.range, Some(token.kind));
        }
        self.position = end;
    }

    /// Reads a `#` line, or what is left of it after a long string or comment from an earlier line.
    fn macro_line(&mut self, range: Range<usize>, later: &[Macro]) {
        if self.position == range.start {
            self.position += 1;
            self.marks.push((SyntaxKind::Hash, range.start..self.position));
        }
        self.lua(range.end, Some(later));
    }

    fn inline_macro(&mut self, range: Range<usize>, is_closed: bool) {
        if self.position > range.start {
            return;
        }
        let opening = range.start..range.start + "$(".len();
        let closing = range.end - usize::from(is_closed)..range.end;
        let first = self.tokens.len();
        self.push_sign("$(", opening.clone(), Some(lexer::Kind::Macro { closed: is_closed }));
        self.position = opening.end;
        self.lua(closing.start, None);
        self.position = range.end;
        if !is_closed {
            self.unclosed_macro.get_or_insert(opening);
        } else if has_whole_blocks(&self.tokens[first..]) {
            self.push_sign(")", closing, None);
        } else {
            self.tokens.remove(first);
            self.pieces.remove(first);
            self.marks.push((SyntaxKind::MacroOpen, opening));
            self.marks.push((SyntaxKind::MacroClose, closing));
        }
    }

    /// Reads Lua up to `end`. On a `#` line, `later` has the macros after it.
    fn lua(&mut self, end: usize, later: Option<&[Macro]>) {
        while self.position < end {
            self.position += length_while(&self.text[self.position..end], is_blank);
            let rest = &self.text[self.position..end];
            let Some(first) = rest.chars().next() else { return };
            let start = self.position;
            let (kind, length) = first_token(rest, first);
            let comment_length = lexer::lua_comment_length(rest);
            self.position += comment_length.unwrap_or(length);
            if let Some(later) = later
                && let Some(bracket_end) =
                    end_of_long_bracket(self.text, start..self.position, later)
            {
                self.position = bracket_end;
            }
            let range = start..self.position;
            if comment_length.is_some() {
                self.marks.push((SyntaxKind::Comment, range));
            } else if first != ';' {
                let text = if is_minus(first) { "-" } else { &self.text[range.clone()] };
                if later.is_some() {
                    self.open_braces += isize::from(text == "{") - isize::from(text == "}");
                }
                self.push(Token { kind, text, range }, None);
            } else if later.is_some() && begins_comment(rest, self.open_braces > 0) {
                self.position = end;
                self.marks.push((SyntaxKind::Comment, start..end));
            } else {
                self.marks.push((SyntaxKind::Semicolon, range));
            }
        }
    }
}

/// If a token is a long string or comment that its own line does not close, returns where a later
/// `#` line closes it, or else the end of the text.
fn end_of_long_bracket(text: &str, token: Range<usize>, later: &[Macro]) -> Option<usize> {
    let written = &text[token];
    let bracketed = written.strip_prefix("--").unwrap_or(written);
    lexer::long_bracket_length(bracketed)?;
    let level = length_while(&bracketed[1..], |character| character == '=');
    let closer = format!("]{}]", "=".repeat(level));
    if bracketed.ends_with(&closer) {
        return None;
    }
    let mut lines = later.iter().filter(|found| found.kind == lexer::Kind::MacroLine);
    let start =
        lines.find_map(|line| Some(line.range.start + text[line.range.clone()].find(&closer)?));
    Some(start.map_or(text.len(), |start| start + closer.len()))
}

/// Whether some Lua closes each block that it opens, and neither closes nor continues any other.
fn has_whole_blocks(tokens: &[Token<'_>]) -> bool {
    let mut depth = 0;
    for token in tokens.iter().filter(|token| token.kind == Kind::KeywordOrSign) {
        match token.text {
            "if" | "do" | "function" | "repeat" => depth += 1,
            "end" | "until" | "else" | "elseif" if depth == 0 => return false,
            "end" | "until" => depth -= 1,
            _ => {}
        }
    }
    depth == 0
}
