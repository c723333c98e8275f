//! Parses and prints the syntax of SET.
//!
//! A file is a series of blocks. Each has a type, a number, dictionary entries and sub-blocks:
//!
//! ```text
//! @type,number,:key,value#type,value,value,…
//! ```
//!
//! The text is cut into lines of 80 characters, even in the middle of a value.

use std::sync::Arc;

use super::block;
use crate::base::{Diagnostic, Source, SourceLocation, codes, number_in};

const LINE_LENGTH: usize = 80;
/// The dictionary key of a block's name.
const NAME_KEY: &str = ":9";
/// The dictionary entry which says that a block exists only for the blocks that refer to it.
const SUBORDINATE_ENTRY: &str = ",:5,2";
/// An error quotes and underlines at most this much of a token.
const MAX_QUOTED_LENGTH: usize = 40;
/// The end-of-file mark of DOS.
const CONTROL_Z: char = '\u{1A}';

/// One value of a sub-block.
#[derive(Clone, Debug, PartialEq)]
pub enum Value {
    Empty,
    Number(f64),
    Text(String),
    /// The number of another block, written as `!12`.
    Reference(u32),
}

pub struct Block {
    pub kind: u32,
    /// The number by which other blocks refer to this one. The file's first block has none.
    pub number: Option<u32>,
    pub name: Option<String>,
    pub sub_blocks: Vec<SubBlock>,
    pub location: SourceLocation,
}

pub struct SubBlock {
    pub kind: u32,
    pub values: Vec<Value>,
}

impl Block {
    /// Returns the type of the first sub-block, or 0 if there is none.
    pub fn sub_kind(&self) -> u32 {
        self.sub_blocks.first().map_or(0, |first| first.kind)
    }

    /// Returns the values of the first sub-block, which is the only one that geomf reads.
    pub fn values(&self) -> &[Value] {
        self.sub_blocks.first().map_or(&[], |first| &first.values)
    }

    /// Returns the block numbers among the values.
    pub fn references(&self) -> impl Iterator<Item = u32> {
        self.values().iter().filter_map(|value| match value {
            Value::Reference(number) => Some(*number),
            _ => None,
        })
    }

    /// Returns the numbers among the values. An empty value counts as 0.
    pub fn numbers(&self) -> Vec<f64> {
        let as_number = |value: &Value| match value {
            Value::Number(number) => Some(*number),
            Value::Empty => Some(0.0),
            _ => None,
        };
        self.values().iter().filter_map(as_number).collect()
    }
}

/// One of the separators `@`, `#` and `,`, with the text that follows it up to the next separator.
struct Token {
    separator: char,
    /// The text without line ends, and without blanks outside quotes.
    text: String,
    /// The byte offset of the separator.
    start: usize,
}

impl Token {
    fn location(&self, source: &Arc<Source>) -> SourceLocation {
        let length = 1 + self.text.len().min(MAX_QUOTED_LENGTH);
        let end = source.text.ceil_char_boundary(self.start + length);
        SourceLocation { span: source.span(self.start..end), via: None }
    }

    /// Returns the error for a token that is not what was `expected`.
    fn error(&self, source: &Arc<Source>, expected: &str) -> Diagnostic {
        let text: String = self.text.chars().take(MAX_QUOTED_LENGTH).collect();
        Diagnostic::error(codes::SET_SYNTAX, format!("`{text}` is not {expected}"))
            .at(&self.location(source))
    }

    fn integer(&self, source: &Arc<Source>, expected: &str) -> Result<u32, Diagnostic> {
        self.text.parse().map_err(|_| self.error(source, expected))
    }

    /// Returns `None` if the text is not a valid value.
    fn value(&self) -> Option<Value> {
        if self.text.is_empty() {
            Some(Value::Empty)
        } else if let Some(number) = self.text.strip_prefix('!') {
            number.parse().ok().map(Value::Reference)
        } else if let Some(rest) = self.text.strip_prefix('\'') {
            Some(Value::Text(rest.strip_suffix('\'')?.replace("''", "'")))
        } else {
            number_in(&self.text).filter(|number: &f64| number.is_finite()).map(Value::Number)
        }
    }
}

fn tokens(text: &str) -> impl Iterator<Item = Token> {
    let mut characters = text.char_indices().peekable();
    let mut in_quotes = false;
    std::iter::from_fn(move || {
        let (start, separator) = characters.find(|&(_, c)| !c.is_whitespace() && c != CONTROL_Z)?;
        let mut text = String::new();
        while let Some((_, c)) = characters.next_if(|&(_, c)| in_quotes || !"@#,".contains(c)) {
            if c == '\'' {
                in_quotes = !in_quotes;
            }
            let is_line_end = matches!(c, '\n' | '\r' | CONTROL_Z);
            if !is_line_end && (in_quotes || !c.is_whitespace()) {
                text.push(c);
            }
        }
        Some(Token { separator, text, start })
    })
}

/// Splits a file into its blocks. Stops at the first error.
pub fn parse(source: &Arc<Source>) -> Result<Vec<Block>, Diagnostic> {
    let mut blocks: Vec<Block> = Vec::new();
    let mut tokens = tokens(&source.text);
    while let Some(token) = tokens.next() {
        if token.separator == '@' {
            blocks.push(Block {
                kind: token.integer(source, "the type of a block")?,
                number: None,
                name: None,
                sub_blocks: Vec::new(),
                location: token.location(source),
            });
            continue;
        }
        let Some(block) = blocks.last_mut() else {
            let error = Diagnostic::error(codes::SET_SYNTAX, "a SET file must begin with `@9900`");
            return Err(error.at(&token.location(source)));
        };

        if token.separator == '#' {
            let kind = token.integer(source, "the type of a sub-block")?;
            block.sub_blocks.push(SubBlock { kind, values: Vec::new() });
        } else if token.text.starts_with(':') {
            // A dictionary entry is a key and a value. Only the entry for the name matters here.
            let value = tokens.next().and_then(|next| next.value());
            if token.text == NAME_KEY
                && let Some(Value::Text(name)) = value
            {
                block.name = Some(name.trim_end().to_owned());
            }
        } else if let Some(sub_block) = block.sub_blocks.last_mut() {
            let Some(value) = token.value() else {
                return Err(token.error(source, "a number, a quoted text or a reference"));
            };
            sub_block.values.push(value);
        } else if block.number.is_none() {
            block.number = Some(token.integer(source, "the number of a block")?);
        }
    }
    Ok(blocks)
}

/// Numbers blocks in order, and collects their text.
pub struct BlockWriter {
    /// The text of the file, before it is cut into lines.
    pub text: String,
    /// The number of the last block in the text.
    pub last_number: u32,
}

impl BlockWriter {
    /// Adds a block with one sub-block, and returns the block's number.
    pub fn add(
        &mut self,
        kind: u32,
        name: Option<&str>,
        sub_kind: u32,
        values: impl IntoIterator<Item = Value>,
    ) -> u32 {
        self.last_number += 1;
        self.text += &format!("@{kind},{}", self.last_number);
        // Solids, faces and groups are subordinate.
        if matches!(kind, block::PRIMITIVE..=block::MOVED_FACE | block::GROUP) {
            self.text += SUBORDINATE_ENTRY;
        }
        if let Some(name) = name {
            self.text += &format!(",{NAME_KEY},{}", quoted(name));
        }
        self.text += &format!("#{sub_kind}");
        for value in values {
            self.text.push(',');
            self.text += &match value {
                Value::Empty => String::new(),
                Value::Number(number) => number_text(number),
                Value::Text(text) => quoted(&text),
                Value::Reference(number) => format!("!{number}"),
            };
        }
        self.last_number
    }

    /// Returns the text cut into lines, each of which has a line end.
    pub fn lines(&self) -> String {
        let mut lines = String::new();
        for (index, character) in self.text.chars().enumerate() {
            lines.push(character);
            if (index + 1).is_multiple_of(LINE_LENGTH) {
                lines.push('\n');
            }
        }
        if !lines.ends_with('\n') {
            lines.push('\n');
        }
        lines
    }
}

/// Puts a text in quotes. A quote within it is doubled, and a control character becomes a blank.
pub fn quoted(text: &str) -> String {
    format!("'{}'", text.replace('\'', "''").replace(char::is_control, " "))
}

fn number_text(number: f64) -> String {
    if number == 0.0 || (1e-5..1e15).contains(&number.abs()) {
        // Adding zero makes -0 into 0.
        (number + 0.0).to_string()
    } else {
        format!("{number:E}")
    }
}
