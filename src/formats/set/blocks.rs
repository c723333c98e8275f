//! SET's syntax, both ways: `@type,number,:key,value#type,value,…`, cut into lines of 80 wherever that falls.

use std::sync::Arc;

use crate::source::{Diagnostic, Origin, Source, number_in};

const COLUMNS: usize = 80;
const NAME: &str = ":9";

#[derive(Clone, Debug, PartialEq)]
pub enum Value {
    Empty,
    Number(f64),
    Text(String),
    Reference(u32),
}

pub struct Block {
    pub kind: u32,
    /// The file's first block has none.
    pub number: Option<u32>,
    pub name: Option<String>,
    /// Each sub-block's kind and values.
    pub parts: Vec<(u32, Vec<Value>)>,
    pub origin: Origin,
}

/// What stands between two of `@`, `#` and `,`, without line ends, and without blanks outside quotes.
struct Field {
    sign: char,
    text: String,
    start: usize,
}

fn fields(source: &Arc<Source>) -> impl Iterator<Item = Field> {
    let (mut letters, mut in_quotes) = (source.text.char_indices().peekable(), false);
    std::iter::from_fn(move || {
        let (start, sign) =
            letters.find(|(_, letter)| !letter.is_whitespace() && *letter != '\u{1A}')?;
        let mut text = String::new();
        while let Some((_, letter)) =
            letters.next_if(|(_, letter)| in_quotes || !"@#,".contains(*letter))
        {
            in_quotes ^= letter == '\'';
            if !matches!(letter, '\n' | '\r' | '\u{1A}') && (in_quotes || !letter.is_whitespace()) {
                text.push(letter);
            }
        }
        Some(Field { sign, text, start })
    })
}

fn value_of(text: &str) -> Option<Value> {
    match text.split_at_checked(1) {
        _ if text.is_empty() => Some(Value::Empty),
        Some(("!", number)) => number.parse().ok().map(Value::Reference),
        Some(("'", rest)) => Some(Value::Text(rest.strip_suffix('\'')?.replace("''", "'"))),
        _ => number_in(text).filter(|value: &f64| value.is_finite()).map(Value::Number),
    }
}

pub fn parse(source: &Arc<Source>) -> Result<Vec<Block>, Diagnostic> {
    let (mut blocks, mut fields) = (Vec::<Block>::new(), fields(source));
    while let Some(Field { sign, text, start }) = fields.next() {
        let end = source.text.ceil_char_boundary(start + 1 + text.len().min(40));
        let origin = Origin { span: source.span(start..end), via: None };
        let shown: String = text.chars().take(40).collect();
        let unread = |what: &str| Diagnostic::error(format!("`{shown}` is not {what}")).at(&origin);
        match (sign, blocks.last_mut()) {
            ('@', _) => {
                let kind = text.parse().map_err(|_| unread("the type of a block"))?;
                blocks.push(Block { kind, number: None, name: None, parts: Vec::new(), origin });
            }
            (_, None) => {
                return Err(Diagnostic::error("a SET file begins with `@9900`").at(&origin));
            }
            ('#', Some(block)) => block
                .parts
                .push((text.parse().map_err(|_| unread("the type of a sub-block"))?, Vec::new())),
            // Of the dictionary's entries, only the name matters here.
            (_, Some(block)) if text.starts_with(':') => {
                if let Some(Value::Text(name)) =
                    fields.next().and_then(|field| value_of(&field.text)).filter(|_| text == NAME)
                {
                    block.name = Some(name.trim_end().to_owned());
                }
            }
            (_, Some(block)) => match block.parts.last_mut() {
                Some((_, values)) => values.push(
                    value_of(&text)
                        .ok_or_else(|| unread("a number, a quoted text or a reference"))?,
                ),
                None if block.number.is_none() => {
                    block.number = Some(text.parse().map_err(|_| unread("the number of a block"))?)
                }
                None => {}
            },
        }
    }
    Ok(blocks)
}

/// The text of a file, before it is cut into lines.
#[derive(Default)]
pub struct Writer {
    pub text: String,
    /// Of the last block.
    pub number: u32,
}

pub fn quoted(text: &str) -> String {
    format!("'{}'", text.replace('\'', "''").replace(char::is_control, " "))
}

impl Writer {
    /// Gives the block's number.
    pub fn add(
        &mut self,
        kind: u32,
        name: Option<&str>,
        part: u32,
        values: impl IntoIterator<Item = Value>,
    ) -> u32 {
        self.number += 1;
        self.text += &format!("@{kind},{}", self.number);
        // Solids, faces and groups serve only those that refer to them.
        self.text += if matches!(kind, 50..=113 | 510) { ",:5,2" } else { "" };
        self.text += &name.map(|name| format!(",{NAME},{}", quoted(name))).unwrap_or_default();
        self.text += &format!("#{part}");
        for value in values {
            self.text.push(',');
            self.text += &match value {
                Value::Empty => String::new(),
                Value::Number(number) if number == 0.0 || (1e-5..1e15).contains(&number.abs()) => {
                    (number + 0.0).to_string()
                }
                Value::Number(number) => format!("{number:E}"),
                Value::Text(text) => quoted(&text),
                Value::Reference(number) => format!("!{number}"),
            };
        }
        self.number
    }

    pub fn lines(&self) -> String {
        let ends = |(at, letter): (usize, char)| {
            [letter].into_iter().chain(((at + 1) % COLUMNS == 0).then_some('\n'))
        };
        let lines: String = self.text.chars().enumerate().flat_map(ends).collect();
        if lines.ends_with('\n') { lines } else { lines + "\n" }
    }
}
