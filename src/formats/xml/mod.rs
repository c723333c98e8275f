//! XML in which every element and attribute knows the file and the place where it was written.
//!
//! `roxmltree` does the parsing. [`entities`] expands the entities first, because `roxmltree`
//! would not say which file a piece of text came from, and would refuse a file with several roots.

mod entities;

use std::ops::Range;
use std::sync::Arc;

use roxmltree::{Document, Error, Node, ParsingOptions, TextPos};

use super::ReadContext;
use crate::base::wording::{non_ascii_hint, with_commas};
use crate::base::{ChainStep, Code, Diagnostic, Source, SourceLocation, codes};

/// The tag of an element that is put around the whole text, so that the text has one root.
const WRAPPER_TAG: &str = "end-of-file";
const MAX_NODES: u32 = 8_000_000;

/// The text of an XML file, with each entity replaced by its value.
pub struct ExpandedText {
    text: String,
    /// Where each stretch of `text` came from, in the order of the text.
    segments: Vec<Segment>,
    /// The offset in `text` after the end tag of the first element, if it has one.
    first_root_end: Option<usize>,
}

/// A stretch of the expanded text that was copied from one source. It ends where the next begins.
struct Segment {
    /// Where the segment starts in the expanded text.
    start: usize,
    source: Arc<Source>,
    /// Where the segment starts in `source`.
    source_start: usize,
    via: Option<Arc<ChainStep>>,
}

impl ExpandedText {
    /// Expands the entities of a file. `via` says how the reader came to this file.
    pub fn new(
        source: &Arc<Source>,
        via: Option<Arc<ChainStep>>,
        context: &mut ReadContext<'_>,
    ) -> Result<Self, Diagnostic> {
        entities::expand(source, via, context)
    }

    /// If the first element has this tag, drops whatever follows its end. Returns where the dropped
    /// text starts, or `None` if there is none.
    pub fn cut_after_root(&mut self, tag: &str) -> Option<SourceLocation> {
        let root_end = self.first_root_end?;
        let wrapper_end = format!("</{WRAPPER_TAG}>");
        let rest = self.text.get(root_end..)?.strip_suffix(&wrapper_end)?;
        let distance = rest.find(|letter: char| !letter.is_whitespace())?;
        if !self.text[..root_end].ends_with(&format!("</{tag}>")) {
            return None;
        }
        let location = self.location(root_end + distance..root_end + distance + 1);
        self.text.replace_range(root_end.., &wrapper_end);
        Some(location)
    }

    pub fn parse(&self) -> Result<Document<'_>, Diagnostic> {
        let options = ParsingOptions { nodes_limit: MAX_NODES, ..ParsingOptions::default() };
        Document::parse_with_options(&self.text, options).map_err(|error| self.explain(&error))
    }

    /// Returns the wrapper element, whose children are the root elements of the file.
    pub fn wrapper<'a>(&'a self, document: &'a Document<'a>) -> Element<'a> {
        Element { node: document.root_element(), text: self }
    }

    /// Turns an error of the parser into a diagnostic that points into the user's own file.
    fn explain(&self, error: &Error) -> Diagnostic {
        let position = error.pos();
        let error_offset = self.offset_of(position);
        let (message, offset) = match error {
            Error::UnexpectedCloseTag(open, closed, _) if closed == WRAPPER_TAG => {
                (format!("the file ends before `<{open}>` is closed"), self.text.len())
            }
            Error::UnexpectedCloseTag(open, closed, _) if open == WRAPPER_TAG => {
                (format!("`</{closed}>` has no opening tag"), error_offset)
            }
            Error::UnexpectedCloseTag(open, closed, _) => {
                (format!("`<{open}>` must be closed before `</{closed}>`"), error_offset)
            }
            Error::NodesLimitReached => {
                let limit = with_commas(MAX_NODES.into());
                (format!("the file has more than {limit} XML nodes"), 0)
            }
            Error::UnexpectedEndOfStream | Error::UnclosedRootNode => {
                ("the file ends in the middle of an element".to_owned(), self.text.len())
            }
            _ => {
                // The parser's position is in the expanded text, so it would mislead the user.
                let cause = error.to_string().replace(&format!(" at {position}"), "");
                (format!("this is not valid XML: {cause}"), error_offset)
            }
        };
        let is_limit = matches!(error, Error::NodesLimitReached);
        let code = if is_limit { codes::LIMIT_EXCEEDED } else { codes::XML_SYNTAX };
        let location = self.location(offset..offset + 1);
        let mut diagnostic = Diagnostic::error(code, message).at(&location);
        diagnostic.hint = non_ascii_hint(location.span.text());
        diagnostic
    }

    /// Converts a row and a column of the expanded text into a byte offset.
    fn offset_of(&self, position: TextPos) -> usize {
        let lines_before = self.text.split_inclusive('\n').take(position.row as usize - 1);
        let line_start: usize = lines_before.map(str::len).sum();
        let characters_before = self.text[line_start..].chars().take(position.col as usize - 1);
        line_start + characters_before.map(char::len_utf8).sum::<usize>()
    }

    /// Returns the place where a range of the expanded text was written.
    fn location(&self, range: Range<usize>) -> SourceLocation {
        let started = self.segments.partition_point(|segment| segment.start <= range.start);
        let segment = &self.segments[started.max(1) - 1];
        let in_source = |offset: usize| {
            let source_offset = segment.source_start + offset.saturating_sub(segment.start);
            segment.source.text.ceil_char_boundary(source_offset)
        };
        let span = segment.source.span(in_source(range.start)..in_source(range.end));
        SourceLocation { span, via: segment.via.clone() }
    }
}

/// An XML element that can say where it was written.
#[derive(Clone, Copy)]
pub struct Element<'a> {
    node: Node<'a, 'a>,
    text: &'a ExpandedText,
}

impl<'a> Element<'a> {
    /// The name of the element, without its namespace.
    pub fn tag(self) -> &'a str {
        self.node.tag_name().name()
    }

    /// A number that no other element of the same document has.
    pub fn id(self) -> u32 {
        self.node.id().get()
    }

    pub fn attribute(self, name: &str) -> Option<&'a str> {
        self.node.attribute(name)
    }

    /// Returns an attribute without the spaces around it, or `None` if it is missing or blank.
    pub fn trimmed_attribute(self, name: &str) -> Option<&'a str> {
        self.attribute(name).map(str::trim).filter(|value| !value.is_empty())
    }

    pub fn attribute_names(self) -> impl Iterator<Item = &'a str> {
        self.node.attributes().map(|attribute| attribute.name())
    }

    /// The name and the value of each attribute.
    pub fn attributes(self) -> impl Iterator<Item = (&'a str, &'a str)> {
        self.node.attributes().map(|attribute| (attribute.name(), attribute.value()))
    }

    /// The text directly inside the element. Text inside its child elements is left out.
    pub fn text_content(self) -> String {
        self.node.children().filter(Node::is_text).filter_map(|child| child.text()).collect()
    }

    pub fn children(self) -> impl Iterator<Item = Self> {
        self.node.children().filter(Node::is_element).map(move |node| Self { node, ..self })
    }

    /// Returns the first child that has this tag.
    pub fn child(self, tag: &str) -> Option<Self> {
        self.children().find(|child| child.tag() == tag)
    }

    /// Returns the first child that has this tag, and fails if there is none.
    pub fn required_child(self, tag: &str) -> Result<Self, Diagnostic> {
        self.child(tag).ok_or_else(|| self.missing_child(tag))
    }

    /// Returns this element, and then all the elements inside it.
    pub fn descendants(self) -> impl Iterator<Item = Self> {
        self.node.descendants().filter(Node::is_element).map(move |node| Self { node, ..self })
    }

    /// Returns this element, and then the elements around it, from the innermost outwards.
    pub fn ancestors(self) -> impl Iterator<Item = Self> {
        self.node.ancestors().filter(Node::is_element).map(move |node| Self { node, ..self })
    }

    /// The location of the element's `<` and name.
    pub fn location(self) -> SourceLocation {
        let start = self.node.range().start;
        let ends_name = |letter: char| letter.is_whitespace() || matches!(letter, '/' | '>');
        let length = self.text.text[start..].find(ends_name).unwrap_or_default();
        self.text.location(start..start + length)
    }

    /// The location of an attribute, or of the element if it has no such attribute.
    pub fn location_of(self, attribute: &str) -> SourceLocation {
        match self.node.attribute_node(attribute) {
            Some(attribute) => self.text.location(attribute.range()),
            None => self.location(),
        }
    }

    /// Makes an error that points at the element.
    pub fn error(self, code: Code, message: impl Into<String>) -> Diagnostic {
        Diagnostic::error(code, message).at(&self.location())
    }

    /// Makes an error that points at one attribute of the element.
    pub fn attribute_error(
        self,
        attribute: &str,
        code: Code,
        message: impl Into<String>,
    ) -> Diagnostic {
        Diagnostic::error(code, message).at(&self.location_of(attribute))
    }

    /// Makes the error for a child element that is needed but is not there.
    pub fn missing_child(self, tag: &str) -> Diagnostic {
        self.error(codes::XML_MISSING_ELEMENT, format!("`<{}>` needs a `<{tag}>`", self.tag()))
    }

    /// Makes the error for an attribute that is needed but is not there.
    pub fn missing_attribute(self, attribute: &str) -> Diagnostic {
        let message = format!("`<{}>` needs the attribute `{attribute}`", self.tag());
        self.error(codes::XML_MISSING_ATTRIBUTE, message)
    }

    /// Makes the warning for an unknown attribute, `written`, that looks like `meant`.
    pub fn ignored_attribute(self, written: &str, meant: &str) -> Diagnostic {
        let message = format!("`<{}>` has no attribute `{written}`, so it is ignored", self.tag());
        Diagnostic::warning(codes::XML_ATTRIBUTE_IGNORED, message)
            .with_hint(misspelling_hint(written, meant))
            .at(&self.location_of(written))
    }

    /// Returns a warning if one of the `known` attributes is written only in the wrong letter case.
    pub fn wrong_case_warning(self, known: &[&str]) -> Option<Diagnostic> {
        let mut missing = known.iter().filter(|meant| self.attribute(meant).is_none());
        missing.find_map(|meant| {
            let written = self.attribute_names().find(|name| name.eq_ignore_ascii_case(meant))?;
            Some(self.ignored_attribute(written, meant))
        })
    }
}

/// Returns a hint that asks whether the user meant another name than the one that is written.
pub fn misspelling_hint(written: &str, meant: &str) -> String {
    format!("should `{written}` be `{meant}`?")
}

/// Escapes a text so that it can stand between the double quotes of an attribute.
pub fn escaped(text: &str) -> String {
    let mut out = String::with_capacity(text.len());
    for letter in text.chars() {
        match letter {
            '&' => out += "&amp;",
            '<' => out += "&lt;",
            '>' => out += "&gt;",
            '"' => out += "&quot;",
            '\t' | '\n' | '\r' => out += &format!("&#{};", u32::from(letter)),
            // XML has no way at all to write these characters.
            '\0'..' ' | '\u{FFFE}' | '\u{FFFF}' => out.push(char::REPLACEMENT_CHARACTER),
            _ => out.push(letter),
        }
    }
    out
}
