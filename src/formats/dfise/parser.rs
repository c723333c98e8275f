//! DF-ISE's one syntax: `name (argument) { blocks or values }` and `name = values`.
//!
//! Values stay text until they are asked for. Every `&str` is a piece of the source, and so knows its place.

use std::str::FromStr;
use std::sync::Arc;

use crate::source::{Diagnostic, Origin, Source, number_in};
use crate::wording::{grouped, nearest, stranger_in};

const MOST_DEPTH: u32 = 50;
const SIGNS: [char; 7] = ['{', '}', '(', ')', '[', ']', '='];

pub type Read<T> = Result<T, Diagnostic>;

pub struct Block<'a> {
    pub name: &'a str,
    pub argument: Option<&'a str>,
    pub children: Vec<Block<'a>>,
    /// For `Data`, the word after its end.
    pub followed_by: Option<&'a str>,
    values: &'a str,
    source: &'a Arc<Source>,
}

#[derive(Clone, Copy)]
pub struct Words<'a> {
    rest: &'a str,
    source: &'a Arc<Source>,
    /// The name of the block that they are in.
    owner: &'a str,
}

impl<'a> Iterator for Words<'a> {
    type Item = &'a str;

    /// A quoted text keeps its quotes.
    fn next(&mut self) -> Option<&'a str> {
        let skip_blanks = |text: &'a str| {
            text.trim_start_matches(|letter: char| letter.is_whitespace() || letter == '\u{1A}')
        };
        let mut text = skip_blanks(self.rest);
        while text.starts_with('#') {
            text = skip_blanks(&text[text.find(['\n', '\r']).unwrap_or(text.len())..]);
        }
        let length = match text.chars().next() {
            None => 0,
            Some('"') => text[1..].find('"').map_or(text.len(), |end| end + 2),
            Some(sign) if SIGNS.contains(&sign) => 1,
            Some(_) => text
                .find(|letter: char| {
                    letter.is_whitespace()
                        || SIGNS.contains(&letter)
                        || matches!(letter, '"' | '#' | '\u{1A}')
                })
                .unwrap_or(text.len()),
        };
        let word;
        (word, self.rest) = text.split_at(length);
        (length > 0).then_some(word)
    }
}

pub fn unquoted(word: &str) -> &str {
    word.strip_prefix('"').map_or(word, |rest| rest.strip_suffix('"').unwrap_or(rest))
}

impl<'a> Words<'a> {
    fn peek(mut self) -> Option<&'a str> {
        self.next()
    }

    pub fn error(&self, word: &str, cause: String) -> Diagnostic {
        Diagnostic::error(cause).at(&self.source.origin_of(word))
    }

    pub fn word(&mut self) -> Read<&'a str> {
        self.next()
            .ok_or_else(|| self.error(self.owner, format!("`{}` has too few values", self.owner)))
    }

    fn parsed<T: FromStr>(&mut self, what: &str, is_sound: impl Fn(&T) -> bool) -> Read<T> {
        let word = self.word()?;
        number_in(word).filter(is_sound).ok_or_else(|| {
            let mut error = self
                .error(word, format!("`{}` is not {what}", &word[..word.floor_char_boundary(40)]));
            error.hint = stranger_in(word);
            error
        })
    }

    pub fn number(&mut self) -> Read<f64> {
        self.parsed("a number", |value: &f64| value.is_finite())
    }

    pub fn whole(&mut self) -> Read<usize> {
        self.parsed("a count", |_: &u32| true).map(|count| count as usize)
    }

    /// One of so many. For an edge or a face, `-i - 1` is `i` the other way round, which does not
    /// matter here.
    pub fn index(&mut self, count: usize, what: &str) -> Read<u32> {
        let is_sound = |index: &i32| *index >= 0 || matches!(what, "edge" | "face");
        let (word, signed) =
            (self.peek().unwrap_or(self.owner), self.parsed("an index", is_sound)?);
        let index = if signed < 0 { !signed } else { signed } as u32;
        let beyond = || {
            self.error(
                word,
                format!("there is no {what} {index}: there are {}", grouped(count as u64)),
            )
        };
        ((index as usize) < count).then_some(index).ok_or_else(beyond)
    }

    pub fn numbers(mut self) -> Read<Vec<f64>> {
        std::iter::from_fn(|| self.peek().map(|_| self.number())).collect()
    }

    pub fn is_done(&self) -> bool {
        self.peek().is_none()
    }

    /// An error if any are left.
    pub fn end(&self) -> Read<()> {
        self.peek().map_or(Ok(()), |word| {
            Err(self.error(word, format!("`{}` has more values than its count says", self.owner)))
        })
    }

    fn starts_block(mut self) -> bool {
        self.next().is_some_and(|name| name.starts_with(char::is_alphabetic))
            && matches!(self.next(), Some("=" | "(" | "{"))
    }

    /// Passes the values up to a sign that closes, and gives their text.
    fn up_to(&mut self, close: &str, opened: &'a str) -> Read<&'a str> {
        let start = self.rest;
        loop {
            match self.next() {
                Some(word) if word == close => {
                    return Ok(&start[..start.len() - self.rest.len() - 1]);
                }
                Some(word) if !word.starts_with(SIGNS) => {}
                _ => {
                    return Err(self
                        .error(opened, format!("this `{opened}` is never closed by a `{close}`")));
                }
            }
        }
    }

    fn block(&mut self, depth: u32) -> Read<Block<'a>> {
        let name = self.word()?;
        if !name.starts_with(char::is_alphabetic) {
            return Err(self.error(name, "expected the name of a block".to_owned()));
        }
        if depth > MOST_DEPTH {
            return Err(self.error(name, format!("blocks are nested more than {MOST_DEPTH} deep")));
        }
        let mut block = Block {
            name,
            argument: None,
            children: Vec::new(),
            followed_by: None,
            values: &name[..0],
            source: self.source,
        };
        let sign = |words: &mut Self, sign: &str| {
            words.peek().filter(|word| *word == sign).inspect(|_| _ = words.next())
        };
        if let Some(opened) = sign(self, "(") {
            block.argument = Some(unquoted(self.up_to(")", opened)?.trim()));
        }
        if sign(self, "=").is_some() {
            let start = self.rest;
            block.values = match sign(self, "[") {
                Some(opened) => self.up_to("]", opened)?,
                None => {
                    while self.peek().is_some_and(|word| !word.starts_with(SIGNS))
                        && !self.starts_block()
                    {
                        self.next();
                    }
                    &start[..start.len() - self.rest.len()]
                }
            };
        } else if let Some(opened) = sign(self, "{") {
            if !self.starts_block() {
                return Ok(Block { values: self.up_to("}", opened)?, ..block });
            }
            while sign(self, "}").is_none() {
                self.peek().ok_or_else(|| {
                    self.error(opened, "this `{` is never closed by a `}`".to_owned())
                })?;
                block.children.push(self.block(depth + 1)?);
            }
        }
        Ok(block)
    }
}

impl<'a> Block<'a> {
    /// Its `Info` and its `Data`. What a user has added after those is not read.
    pub fn pair_in(source: &'a Arc<Source>) -> Read<[Self; 2]> {
        let mut words = Words { rest: &source.text, source, owner: &source.text[..0] };
        match [words.next(), words.next()] {
            [Some("DF-ISE"), Some("text")] => {}
            [Some("DF-ISE"), Some(word @ "binary")] => {
                return Err(super::binary_refusal().at(&source.origin_of(word)));
            }
            [first, _] => {
                return Err(words.error(
                    first.unwrap_or(words.owner),
                    "a DF-ISE file begins with `DF-ISE text`".to_owned(),
                ));
            }
        }
        let mut part = |name: &str| {
            loop {
                words.peek().ok_or_else(|| {
                    words.error(
                        &source.text[source.text.trim_end().len()..],
                        format!("the file ends before its `{name}` block"),
                    )
                })?;
                if let Some(block) = Some(words.block(0)?).filter(|block| block.name == name) {
                    return Ok::<_, Diagnostic>(block);
                }
            }
        };
        let (info, data) = (part("Info")?, part("Data")?);
        Ok([info, Self { followed_by: words.next(), ..data }])
    }

    pub fn origin(&self) -> Origin {
        self.source.origin_of(self.name)
    }

    pub fn origin_of(&self, word: &str) -> Origin {
        self.source.origin_of(word)
    }

    pub fn error(&self, cause: impl Into<String>) -> Diagnostic {
        Diagnostic::error(cause).at(&self.origin())
    }

    pub fn all(&self, name: &str) -> impl Iterator<Item = &Self> {
        self.children.iter().filter(move |child| child.name == name)
    }

    pub fn child(&self, name: &str) -> Option<&Self> {
        self.children.iter().find(|child| child.name == name)
    }

    pub fn required(&self, name: &str) -> Read<&Self> {
        self.child(name).ok_or_else(|| {
            let error = self.error(format!("`{}` lacks its `{name}`", self.name));
            nearest(name, self.children.iter().map(|child| child.name))
                .into_iter()
                .fold(error, |error, slip| error.with_hint(format!("is `{slip}` a slip for it?")))
        })
    }

    pub fn words(&self) -> Words<'a> {
        Words { rest: self.values, source: self.source, owner: self.name }
    }

    /// The values of a child, without their quotes. None if there is no such child.
    pub fn texts(&self, name: &str) -> Vec<&'a str> {
        self.child(name).into_iter().flat_map(Self::words).map(unquoted).collect()
    }

    pub fn text(&self, name: &str) -> Option<&'a str> {
        self.child(name)?.words().next().map(unquoted)
    }

    /// Its argument, as the number of its entries.
    pub fn count(&self) -> Read<usize> {
        Words { rest: self.argument.unwrap_or(&self.name[..0]), ..self.words() }.whole()
    }

    /// Reads as many entries as its argument says, which must be all that it has.
    pub fn entries(&self, mut read: impl FnMut(&mut Words<'a>) -> Read<()>) -> Read<()> {
        let mut words = self.words();
        (0..self.count()?).try_for_each(|_| read(&mut words))?;
        words.end()
    }
}
