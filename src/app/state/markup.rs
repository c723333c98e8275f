//! Tokens of the languages other than GEM, a line at a time and whatever state the text is in.

use std::ops::Range;

use crate::gem::lexer::{Kind, Token, length_while};
use crate::language::Language;
use crate::source::Source;

/// Those that hold too much for the cursor to be taken to mean them.
const SECTIONS: [&str; 6] = ["gdml", "define", "materials", "solids", "structure", "instrument"];

#[derive(Clone, Copy)]
pub struct Markup {
    pub language: Language,
    within: Within,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Within {
    Text,
    Comment,
    Tag,
    Value(char),
}

fn is_name(letter: char) -> bool {
    letter.is_alphanumeric() || matches!(letter, '_' | '-' | ':' | '.')
}

/// Of the number that a text begins with.
fn number_length(text: &str) -> Option<usize> {
    let digits = |from: usize| {
        from + length_while(&text[from..], |letter| letter.is_ascii_digit() || letter == '.')
    };
    let mut end = digits(usize::from(text.starts_with(['-', '+'])));
    if text[end..].starts_with(['e', 'E']) {
        end = digits(end + 1 + usize::from(text[end + 1..].starts_with(['-', '+'])));
    }
    (text[..end].parse::<f64>().is_ok() && !text[end..].starts_with(char::is_alphabetic))
        .then_some(end)
}

impl Markup {
    pub fn new(language: Language) -> Self {
        Self { language, within: Within::Text }
    }

    /// A number in a value is a token of its own, so that it can be dragged.
    pub fn tokens(&mut self, line: &str) -> Vec<Token> {
        let (mut tokens, mut at) = (Vec::new(), 0);
        while let Some(first) = line[at..].chars().next() {
            let (kind, length) = match first {
                _ if first.is_whitespace() => (None, first.len_utf8()),
                _ if self.language.is_xml() => self.next_in_xml(&line[at..], first),
                _ => next_in_list(&line[at..], first),
            };
            tokens.extend(kind.map(|kind| Token { kind, range: at..at + length }));
            at += length;
        }
        tokens
    }

    fn next_in_xml(&mut self, rest: &str, first: char) -> (Option<Kind>, usize) {
        let (kind, length, within) = match self.within {
            _ if self.within == Within::Comment || rest.starts_with("<!--") => {
                match rest.find("-->") {
                    Some(end) => (Kind::Comment, end + 3, Within::Text),
                    None => (Kind::Comment, rest.len(), Within::Comment),
                }
            }
            // It cannot stand in a value, so a quote that is still to be typed spoils only its own tag.
            _ if first == '<' => (Kind::Sign('<'), 1, Within::Tag),
            Within::Value(quote) if first == quote => (Kind::Quoted, 1, Within::Tag),
            Within::Value(_) => match number_length(rest) {
                Some(length) => (Kind::Number(0.0), length, self.within),
                None => (
                    Kind::Quoted,
                    length_while(rest, |letter| letter.is_alphanumeric() || letter == '_')
                        .max(first.len_utf8()),
                    self.within,
                ),
            },
            Within::Tag if matches!(first, '"' | '\'') => (Kind::Quoted, 1, Within::Value(first)),
            Within::Tag if first == '>' => (Kind::Sign('>'), 1, Within::Text),
            _ if is_name(first) => (Kind::Word, length_while(rest, is_name), self.within),
            _ => (Kind::Sign(first), first.len_utf8(), self.within),
        };
        self.within = within;
        (Some(kind), length)
    }
}

/// In a language of words, numbers and quoted names.
fn next_in_list(rest: &str, first: char) -> (Option<Kind>, usize) {
    let (kind, length) = match (first, number_length(rest)) {
        (_, Some(length)) => (Kind::Number(0.0), length),
        ('#', _) if !rest[1..].starts_with(|next: char| next.is_ascii_digit()) => {
            (Kind::Comment, rest.len())
        }
        ('"' | '\'', _) => (Kind::Quoted, rest[1..].find(first).map_or(rest.len(), |end| end + 2)),
        _ if first.is_alphanumeric() => (Kind::Word, length_while(rest, is_name)),
        _ => (Kind::Sign(first), first.len_utf8()),
    };
    (Some(kind), length)
}

/// What the cursor may be taken to be in, smallest first: each XML element around it, or else its line.
pub fn extents_around(language: Language, source: &Source, cursor: usize) -> Vec<Range<usize>> {
    let text = &*source.text;
    if !language.is_xml() {
        return Some(source.line_range(source.line_at(cursor)))
            .filter(|line| !line.is_empty())
            .into_iter()
            .collect();
    }
    let (mut open, mut extents, mut tag) = (Vec::new(), Vec::new(), 0);
    for Token { kind, range } in Markup::new(language).tokens(text) {
        if kind == Kind::Sign('<') {
            tag = range.start;
            open.extend((!text[range.end..].starts_with(['/', '!', '?'])).then_some(tag));
        } else if kind == Kind::Sign('>')
            && (text[tag..].starts_with("</") || text[..range.start].ends_with('/'))
        {
            let Some(start) = open.pop() else { continue };
            let name = &text[start + 1..][..length_while(&text[start + 1..], is_name)];
            let is_meant = (start..=range.end).contains(&cursor)
                && !SECTIONS.iter().any(|one| name.starts_with(one));
            // The outermost element of a file stands for all of it, which needs no light.
            extents.extend((is_meant && !open.is_empty()).then_some(start..range.end));
        }
    }
    extents
}
