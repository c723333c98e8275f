//! XML whose every element and attribute knows the file and the place that it was written in.
//!
//! `roxmltree` parses it. Entities are put in first, by [`entities`], since that crate would not
//! say which file a piece came from, nor take a file that has several roots.

mod entities;

use std::ops::Range;
use std::sync::Arc;

use roxmltree::{Document, Error, Node, ParsingOptions};

use super::Reading;
use crate::source::{Diagnostic, Origin, Source, Step};

/// Stands around the whole text, so that it has one root.
const WRAPPER: &str = "end-of-file";
const MOST_NODES: u32 = 8_000_000;

/// A file with its entities put in.
pub struct Text {
    text: String,
    pieces: Vec<Piece>,
}

/// From `at` on, the text is that of `source` from `from` on.
struct Piece {
    at: usize,
    source: Arc<Source>,
    from: usize,
    via: Option<Arc<Step>>,
}

impl Text {
    pub fn of(
        source: &Arc<Source>,
        via: Option<Arc<Step>>,
        reading: &mut Reading<'_>,
    ) -> Result<Self, Diagnostic> {
        entities::expand(source, via, reading)
    }

    pub fn parse(&self) -> Result<Document<'_>, Diagnostic> {
        let options = ParsingOptions { nodes_limit: MOST_NODES, ..ParsingOptions::default() };
        Document::parse_with_options(&self.text, options).map_err(|error| self.explain(&error))
    }

    fn explain(&self, error: &Error) -> Diagnostic {
        let place = error.pos();
        let line: usize =
            self.text.split_inclusive('\n').take(place.row as usize - 1).map(str::len).sum();
        let column: usize =
            self.text[line..].chars().take(place.col as usize - 1).map(char::len_utf8).sum();
        let (message, at) = match error {
            Error::UnexpectedCloseTag(open, closed, _) if closed == WRAPPER => {
                (format!("the file ends before `<{open}>` is closed"), self.text.len())
            }
            Error::UnexpectedCloseTag(open, closed, _) if open == WRAPPER => {
                (format!("`</{closed}>` closes nothing"), line + column)
            }
            Error::UnexpectedCloseTag(open, closed, _) => {
                (format!("`<{open}>` must be closed before `</{closed}>`"), line + column)
            }
            Error::NodesLimitReached => {
                ("the file has more than 8,000,000 XML nodes".to_owned(), 0)
            }
            Error::UnexpectedEndOfStream | Error::UnclosedRootNode => {
                ("the file ends in the middle of an element".to_owned(), self.text.len())
            }
            _ => {
                let cause = error.to_string().replace(&format!(" at {place}"), "");
                (format!("this is not sound XML: {cause}"), line + column)
            }
        };
        let origin = self.origin(at..at + 1);
        let stranger = crate::wording::stranger_in(origin.span.text());
        let mut error = Diagnostic::error(message).at(&origin);
        error.hint = stranger;
        error
    }

    fn origin(&self, range: Range<usize>) -> Origin {
        let piece =
            &self.pieces[self.pieces.partition_point(|piece| piece.at <= range.start).max(1) - 1];
        let [start, end] = [range.start, range.end].map(|at| {
            piece.source.text.ceil_char_boundary(piece.from + at.saturating_sub(piece.at))
        });
        Origin { span: piece.source.span(start..end), via: piece.via.clone() }
    }

    /// The element that holds the file's own roots.
    pub fn top<'a>(&'a self, document: &'a Document<'a>) -> Element<'a> {
        Element { node: document.root_element(), text: self }
    }
}

#[derive(Clone, Copy)]
pub struct Element<'a> {
    node: Node<'a, 'a>,
    text: &'a Text,
}

impl<'a> Element<'a> {
    /// Without its namespace.
    pub fn tag(self) -> &'a str {
        self.node.tag_name().name()
    }

    /// No other element of the text has the same.
    pub fn number(self) -> u32 {
        self.node.id().get()
    }

    pub fn attribute(self, name: &str) -> Option<&'a str> {
        self.node.attribute(name)
    }

    pub fn attribute_names(self) -> impl Iterator<Item = &'a str> {
        self.node.attributes().map(|attribute| attribute.name())
    }

    pub fn content(self) -> String {
        self.node.children().filter_map(|child| child.text().filter(|_| child.is_text())).collect()
    }

    pub fn children(self) -> impl Iterator<Item = Self> {
        self.node.children().filter(Node::is_element).map(move |node| Self { node, ..self })
    }

    pub fn child(self, tag: &str) -> Option<Self> {
        self.children().find(|child| child.tag() == tag)
    }

    /// Itself first.
    pub fn descendants(self) -> impl Iterator<Item = Self> {
        self.node.descendants().filter(Node::is_element).map(move |node| Self { node, ..self })
    }

    /// Itself first.
    pub fn ancestors(self) -> impl Iterator<Item = Self> {
        self.node.ancestors().filter(Node::is_element).map(move |node| Self { node, ..self })
    }

    /// Of `<` and its name.
    pub fn origin(self) -> Origin {
        let start = self.node.range().start;
        let is_past_name = |letter: char| letter.is_whitespace() || matches!(letter, '/' | '>');
        self.text
            .origin(start..start + self.text.text[start..].find(is_past_name).unwrap_or_default())
    }

    /// Of the element itself, if it has no such attribute.
    pub fn origin_of(self, attribute: &str) -> Origin {
        let found = self.node.attribute_node(attribute);
        found.map_or_else(|| self.origin(), |attribute| self.text.origin(attribute.range()))
    }

    pub fn ignored(self, attribute: &str, meant: &str) -> Diagnostic {
        let cause = format!("`<{}>` has no attribute `{attribute}`, so it is ignored", self.tag());
        Diagnostic::warning(cause)
            .with_hint(format!("is `{attribute}` a slip for `{meant}`?"))
            .at(&self.origin_of(attribute))
    }

    /// A warning if one of these attributes is written only in another letter case.
    pub fn miscased(self, known: &[&str]) -> Option<Diagnostic> {
        known.iter().filter(|meant| self.attribute(meant).is_none()).find_map(|meant| {
            let written = self.attribute_names().find(|name| name.eq_ignore_ascii_case(meant))?;
            Some(self.ignored(written, meant))
        })
    }

    pub fn error(self, cause: impl Into<String>) -> Diagnostic {
        Diagnostic::error(cause).at(&self.origin())
    }
}

/// Text as it can stand between the quotes of an attribute.
pub fn escaped(text: &str) -> String {
    let mut out = String::with_capacity(text.len());
    for letter in text.chars() {
        match letter {
            '&' => out += "&amp;",
            '<' => out += "&lt;",
            '>' => out += "&gt;",
            '"' => out += "&quot;",
            '\t' | '\n' | '\r' => out += &format!("&#{};", u32::from(letter)),
            // XML has no way at all to write these.
            '\0'..' ' | '\u{FFFE}' | '\u{FFFF}' => out.push(char::REPLACEMENT_CHARACTER),
            _ => out.push(letter),
        }
    }
    out
}
