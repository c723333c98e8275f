//! Splits the languages other than GEM into tokens. It reads a line at a time, and accepts any
//! text.

use std::ops::Range;

use crate::base::Source;
use crate::gem::lexer::{Kind, Token, length_while};
use crate::model::Language;

/// These XML elements contain so much that a cursor inside one is not taken to select it.
const SECTIONS: [&str; 6] = ["gdml", "define", "materials", "solids", "structure", "instrument"];

/// Only the place of a number matters here, so its value is not stored.
const NUMBER: Kind = Kind::Number(0.0);

/// A lexer that keeps its state from one line to the next.
#[derive(Clone, Copy)]
pub struct MarkupLexer {
    pub language: Language,
    state: XmlState,
}

/// What the lexer is in the middle of, in an XML file.
#[derive(Clone, Copy, PartialEq, Eq)]
enum XmlState {
    Text,
    Comment,
    Tag,
    /// The value of an attribute, with the quote that will end it.
    Value(char),
}

fn is_name_character(character: char) -> bool {
    character.is_alphanumeric() || matches!(character, '_' | '-' | ':' | '.')
}

/// If `text` begins with a number, returns its length.
fn number_length(text: &str) -> Option<usize> {
    let end_of_signed_digits = |start: usize| {
        let start = start + usize::from(text[start..].starts_with(['-', '+']));
        start + length_while(&text[start..], |digit| digit.is_ascii_digit() || digit == '.')
    };
    let mut end = end_of_signed_digits(0);
    if text[end..].starts_with(['e', 'E']) {
        end = end_of_signed_digits(end + 1);
    }
    let (number, rest) = text.split_at(end);
    let is_number = number.parse::<f64>().is_ok() && !rest.starts_with(char::is_alphabetic);
    is_number.then_some(end)
}

impl MarkupLexer {
    pub fn new(language: Language) -> Self {
        Self { language, state: XmlState::Text }
    }

    /// Returns the tokens of the next line. A number in the value of an attribute is a token of its
    /// own, so that the user can drag it.
    pub fn tokens(&mut self, line: &str) -> Vec<Token> {
        let mut tokens = Vec::new();
        let mut at = 0;
        while let Some(first) = line[at..].chars().next() {
            if first.is_whitespace() {
                at += first.len_utf8();
                continue;
            }
            let (kind, length) = if self.language.is_xml() {
                self.next_xml_token(&line[at..], first)
            } else {
                next_simple_token(&line[at..], first)
            };
            tokens.push(Token { kind, range: at..at + length });
            at += length;
        }
        tokens
    }

    /// Returns the kind and length of the token that `rest` begins with. `first` is its first
    /// character.
    fn next_xml_token(&mut self, rest: &str, first: char) -> (Kind, usize) {
        if self.state == XmlState::Comment || rest.starts_with("<!--") {
            let Some(end) = rest.find("-->") else {
                self.state = XmlState::Comment;
                return (Kind::Comment, rest.len());
            };
            self.state = XmlState::Text;
            return (Kind::Comment, end + "-->".len());
        }
        match self.state {
            // A value cannot contain `<`, so it always begins a tag. A quote that the user has not
            // closed yet then affects only its own tag.
            _ if first == '<' => {
                self.state = XmlState::Tag;
                (Kind::Sign('<'), 1)
            }
            XmlState::Value(quote) if first == quote => {
                self.state = XmlState::Tag;
                (Kind::Quoted, 1)
            }
            XmlState::Value(_) => next_token_in_value(rest, first),
            XmlState::Tag if matches!(first, '"' | '\'') => {
                self.state = XmlState::Value(first);
                (Kind::Quoted, 1)
            }
            XmlState::Tag if first == '>' => {
                self.state = XmlState::Text;
                (Kind::Sign('>'), 1)
            }
            _ if is_name_character(first) => (Kind::Word, length_while(rest, is_name_character)),
            _ => (Kind::Sign(first), first.len_utf8()),
        }
    }
}

/// Returns the kind and length of the next token in the value of an XML attribute. A name is one
/// token, so that the digits in it are not taken for a number.
fn next_token_in_value(rest: &str, first: char) -> (Kind, usize) {
    if let Some(length) = number_length(rest) {
        return (NUMBER, length);
    }
    let name_length = length_while(rest, |letter| letter.is_alphanumeric() || letter == '_');
    (Kind::Quoted, name_length.max(first.len_utf8()))
}

/// Returns the kind and length of the next token in a language of words, numbers and quoted names.
fn next_simple_token(rest: &str, first: char) -> (Kind, usize) {
    if let Some(length) = number_length(rest) {
        return (NUMBER, length);
    }
    match first {
        '#' if !rest[1..].starts_with(|next: char| next.is_ascii_digit()) => {
            (Kind::Comment, rest.len())
        }
        '"' | '\'' => (Kind::Quoted, rest[1..].find(first).map_or(rest.len(), |end| end + 2)),
        _ if first.is_alphanumeric() => (Kind::Word, length_while(rest, is_name_character)),
        _ => (Kind::Sign(first), first.len_utf8()),
    }
}

/// Returns the ranges of text that the cursor may be pointing at, smallest first. In XML these are
/// the elements around the cursor. In another language there is only the cursor's line.
pub fn extents_around(language: Language, source: &Source, cursor: usize) -> Vec<Range<usize>> {
    if language.is_xml() {
        return elements_around(language, &source.text, cursor);
    }
    let line = source.line_range(source.line_at(cursor));
    if line.is_empty() { Vec::new() } else { vec![line] }
}

fn elements_around(language: Language, text: &str, cursor: usize) -> Vec<Range<usize>> {
    let mut elements = Vec::new();
    // These are the offsets at which the open elements start.
    let mut open = Vec::new();
    let mut tag_start = 0;
    for Token { kind, range } in MarkupLexer::new(language).tokens(text) {
        if kind == Kind::Sign('<') {
            tag_start = range.start;
            if !text[range.end..].starts_with(['/', '!', '?']) {
                open.push(tag_start);
            }
            continue;
        }
        let ends_element = kind == Kind::Sign('>')
            && (text[tag_start..].starts_with("</") || text[..range.start].ends_with('/'));
        if !ends_element {
            continue;
        }
        let Some(start) = open.pop() else { continue };
        let after_bracket = &text[start + 1..];
        let name = &after_bracket[..length_while(after_bracket, is_name_character)];
        let is_section = || SECTIONS.iter().any(|section| name.starts_with(section));
        // The root element is the whole geometry, which there is no point in highlighting.
        let is_root = open.is_empty();
        if (start..=range.end).contains(&cursor) && !is_section() && !is_root {
            elements.push(start..range.end);
        }
    }
    elements
}
