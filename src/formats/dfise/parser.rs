//! Parses the syntax that all DF-ISE files share: `name (argument) { blocks or values }` and
//! `name = values`.
//!
//! Values stay as text until a reader asks for them. Every `&str` here is a slice of the source
//! text.

use std::sync::Arc;

use super::words::{PUNCTUATION, Words, unquoted};
use crate::base::wording::nearest;
use crate::base::{Code, Diagnostic, Source, SourceLocation, codes};

const MAX_DEPTH: u32 = 50;

/// A block in braces, or an entry `name = values`. It holds either other blocks or values.
pub struct Block<'a> {
    pub name: &'a str,
    /// The text in round brackets after the name, without quotes. It is a label or a count.
    pub argument: Option<&'a str>,
    pub children: Vec<Block<'a>>,
    /// The first word after the end of the block. Only the `Data` block has it.
    pub followed_by: Option<&'a str>,
    /// Whether the file ends before the block does. Only the `Data` block of a plot may be so.
    pub is_cut_short: bool,
    values: &'a str,
    source: &'a Arc<Source>,
}

/// Parses a file, and returns its `Info` and `Data` blocks. Any text after `Data` is not parsed,
/// because the format lets a user add anything there.
pub fn info_and_data(source: &Arc<Source>) -> Result<[Block<'_>; 2], Diagnostic> {
    let file_start = &source.text[..0];
    let mut words = Words { rest: &source.text, source, block_name: file_start };
    match [words.next(), words.next()] {
        [Some("DF-ISE"), Some("text")] => {}
        [Some("DF-ISE"), Some(word @ "binary")] => {
            return Err(super::binary_file_error().at(&source.location_of(word)));
        }
        [first, _] => {
            let message = "a DF-ISE file begins with `DF-ISE text`";
            return Err(words.error_at(first.unwrap_or(file_start), codes::DFISE_SYNTAX, message));
        }
    }
    let info = find_top_block(&mut words, "Info")?;
    if info.text("type") == Some("xyplot")
        && let Some(data) = unclosed_data(words)
    {
        return Ok([info, data]);
    }
    let mut data = find_top_block(&mut words, "Data")?;
    data.followed_by = words.next();
    Ok([info, data])
}

/// Returns the `Data` block if it comes next, and its values run to the end of the file. A
/// simulation that is still running, or was stopped, can leave its plot so.
fn unclosed_data(mut words: Words<'_>) -> Option<Block<'_>> {
    let name = words.accept("Data")?;
    words.accept("{")?;
    let values = words.rest;
    if words.any(|word| word.starts_with(PUNCTUATION)) {
        return None;
    }
    Some(Block {
        name,
        argument: None,
        children: Vec::new(),
        followed_by: None,
        is_cut_short: true,
        values,
        source: words.source,
    })
}

/// Parses blocks until it comes to the one with this name.
fn find_top_block<'a>(words: &mut Words<'a>, name: &str) -> Result<Block<'a>, Diagnostic> {
    while !words.is_done() {
        let block = parse_block(words, 0)?;
        if block.name == name {
            return Ok(block);
        }
    }
    let text = &words.source.text;
    let file_end = &text[text.trim_end().len()..];
    let message = format!("the file ends before its `{name}` block");
    Err(words.error_at(file_end, codes::DFISE_MISSING_ENTRY, message))
}

fn parse_block<'a>(words: &mut Words<'a>, depth: u32) -> Result<Block<'a>, Diagnostic> {
    let name = words.word()?;
    if !name.starts_with(char::is_alphabetic) {
        return Err(words.error_at(name, codes::DFISE_SYNTAX, "expected the name of a block"));
    }
    if depth > MAX_DEPTH {
        let message = format!("blocks are nested more than {MAX_DEPTH} deep");
        return Err(words.error_at(name, codes::LIMIT_EXCEEDED, message));
    }
    let mut block = Block {
        name,
        argument: None,
        children: Vec::new(),
        followed_by: None,
        is_cut_short: false,
        values: &name[..0],
        source: words.source,
    };
    if let Some(opening) = words.accept("(") {
        block.argument = Some(unquoted(text_in_brackets(words, opening, ")")?.trim()));
    }
    if words.accept("=").is_some() {
        block.values = assigned_values(words)?;
    } else if let Some(opening) = words.accept("{") {
        if starts_block(*words) {
            block.children = parse_children(words, opening, depth + 1)?;
        } else {
            block.values = text_in_brackets(words, opening, "}")?;
        }
    }
    Ok(block)
}

/// Parses blocks up to the `}` that closes `opening`.
fn parse_children<'a>(
    words: &mut Words<'a>,
    opening: &str,
    depth: u32,
) -> Result<Vec<Block<'a>>, Diagnostic> {
    let mut children = Vec::new();
    while words.accept("}").is_none() {
        if words.is_done() {
            return Err(never_closed(words, opening, "}"));
        }
        children.push(parse_block(words, depth)?);
    }
    Ok(children)
}

/// Returns the text of the values after a `=`. Without square brackets, the values go on up to the
/// next block or punctuation.
fn assigned_values<'a>(words: &mut Words<'a>) -> Result<&'a str, Diagnostic> {
    if let Some(opening) = words.accept("[") {
        return text_in_brackets(words, opening, "]");
    }
    let start = words.rest;
    while words.peek().is_some_and(|word| !word.starts_with(PUNCTUATION)) && !starts_block(*words) {
        words.next();
    }
    Ok(&start[..start.len() - words.rest.len()])
}

/// Moves past the `closing` bracket, and returns the text before it. That text may hold only
/// values.
fn text_in_brackets<'a>(
    words: &mut Words<'a>,
    opening: &str,
    closing: &str,
) -> Result<&'a str, Diagnostic> {
    let start = words.rest;
    loop {
        match words.next() {
            Some(word) if word == closing => {
                return Ok(&start[..start.len() - words.rest.len() - closing.len()]);
            }
            Some(word) if !word.starts_with(PUNCTUATION) => {}
            _ => return Err(never_closed(words, opening, closing)),
        }
    }
}

fn never_closed(words: &Words<'_>, opening: &str, closing: &str) -> Diagnostic {
    let message = format!("this `{opening}` is never closed by a `{closing}`");
    words.error_at(opening, codes::DFISE_SYNTAX, message)
}

/// Whether the next words are a name and then `=`, `(` or `{`.
fn starts_block(mut words: Words<'_>) -> bool {
    words.next().is_some_and(|name| name.starts_with(char::is_alphabetic))
        && matches!(words.next(), Some("=" | "(" | "{"))
}

impl<'a> Block<'a> {
    /// Returns the place of the block's name.
    pub fn location(&self) -> SourceLocation {
        self.source.location_of(self.name)
    }

    /// Returns the place of any word in the block's file.
    pub fn location_of(&self, word: &str) -> SourceLocation {
        self.source.location_of(word)
    }

    /// Makes an error at the block's name.
    pub fn error(&self, code: Code, message: impl Into<String>) -> Diagnostic {
        Diagnostic::error(code, message).at(&self.location())
    }

    /// Returns the argument as the name of a region or a dataset.
    pub fn label(&self) -> &'a str {
        self.argument.unwrap_or("unnamed")
    }

    /// Returns all children that have this name.
    pub fn all(&self, name: &str) -> impl Iterator<Item = &Self> {
        self.children.iter().filter(move |child| child.name == name)
    }

    /// Returns the first child that has this name.
    pub fn child(&self, name: &str) -> Option<&Self> {
        self.children.iter().find(|child| child.name == name)
    }

    /// Does what [`Self::child`] does, but fails if there is no such child.
    pub fn required(&self, name: &str) -> Result<&Self, Diagnostic> {
        if let Some(child) = self.child(name) {
            return Ok(child);
        }
        let message = format!("`{}` has no `{name}`", self.name);
        let error = self.error(codes::DFISE_MISSING_ENTRY, message);
        match nearest(name, self.children.iter().map(|child| child.name)) {
            Some(similar) => Err(error.with_hint(format!("should `{similar}` be `{name}`?"))),
            None => Err(error),
        }
    }

    /// Returns a cursor over the block's values.
    pub fn words(&self) -> Words<'a> {
        Words { rest: self.values, source: self.source, block_name: self.name }
    }

    /// Returns the values of a child, without quotes. The list is empty if there is no such child.
    pub fn texts(&self, name: &str) -> Vec<&'a str> {
        self.child(name).into_iter().flat_map(Self::words).map(unquoted).collect()
    }

    /// Returns the first value of a child, without quotes.
    pub fn text(&self, name: &str) -> Option<&'a str> {
        self.child(name)?.words().next().map(unquoted)
    }

    /// Reads the argument as the number of items in the block, as in `Edges (12)`.
    pub fn item_count(&self) -> Result<usize, Diagnostic> {
        let argument = self.argument.unwrap_or(&self.name[..0]);
        Words { rest: argument, ..self.words() }.whole_number()
    }

    /// Calls `read_item` as many times as the argument says. Fails if any value is left after that.
    pub fn read_items(
        &self,
        mut read_item: impl FnMut(&mut Words<'a>) -> Result<(), Diagnostic>,
    ) -> Result<(), Diagnostic> {
        let mut words = self.words();
        for _ in 0..self.item_count()? {
            read_item(&mut words)?;
        }
        words.expect_end()
    }
}
