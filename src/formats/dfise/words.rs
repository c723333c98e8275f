//! Splits DF-ISE text into words, and reads words as numbers and indices.
//!
//! Every word is a slice of the source text, so its address gives its place for a diagnostic.

use std::str::FromStr;
use std::sync::Arc;

use crate::base::wording::{non_ascii_hint, with_commas};
use crate::base::{Code, Diagnostic, Source, codes, number_in};

/// Each of these characters is a word by itself.
pub const PUNCTUATION: [char; 7] = ['{', '}', '(', ')', '[', ']', '='];
/// DOS programs end a text file with this character. It counts as a blank.
const END_OF_FILE_MARK: char = '\u{1A}';

/// A cursor over the words of some text. It skips blanks and comments.
#[derive(Clone, Copy)]
pub struct Words<'a> {
    /// The text that has not been read yet.
    pub rest: &'a str,
    pub source: &'a Arc<Source>,
    /// The name of the block that the words are in. An error about a missing word points at it.
    pub block_name: &'a str,
}

impl<'a> Iterator for Words<'a> {
    type Item = &'a str;

    /// Returns the next word. A quoted text is one word, and keeps its quotes.
    fn next(&mut self) -> Option<&'a str> {
        let text = skip_blanks_and_comments(self.rest);
        let length = match text.chars().next() {
            None => 0,
            Some('"') => text[1..].find('"').map_or(text.len(), |end| end + 2),
            Some(first) if PUNCTUATION.contains(&first) => 1,
            Some(_) => text.find(ends_word).unwrap_or(text.len()),
        };
        let (word, rest) = text.split_at(length);
        self.rest = rest;
        (length > 0).then_some(word)
    }
}

fn is_blank(letter: char) -> bool {
    letter.is_whitespace() || letter == END_OF_FILE_MARK
}

fn ends_word(letter: char) -> bool {
    is_blank(letter) || PUNCTUATION.contains(&letter) || matches!(letter, '"' | '#')
}

fn skip_blanks_and_comments(text: &str) -> &str {
    let mut text = text.trim_start_matches(is_blank);
    while text.starts_with('#') {
        let line_end = text.find(['\n', '\r']).unwrap_or(text.len());
        text = text[line_end..].trim_start_matches(is_blank);
    }
    text
}

/// Removes the quotes around a word, if it has any.
pub fn unquoted(word: &str) -> &str {
    word.strip_prefix('"').map_or(word, |rest| rest.strip_suffix('"').unwrap_or(rest))
}

impl<'a> Words<'a> {
    /// Returns the next word, and does not move past it.
    pub fn peek(mut self) -> Option<&'a str> {
        self.next()
    }

    /// Does what [`Self::peek`] does, but fails if no word is left.
    pub fn peek_word(mut self) -> Result<&'a str, Diagnostic> {
        self.word()
    }

    /// Moves past the next word and returns it, but only if it is `wanted`.
    pub fn accept(&mut self, wanted: &str) -> Option<&'a str> {
        if self.peek() == Some(wanted) { self.next() } else { None }
    }

    pub fn is_done(&self) -> bool {
        self.peek().is_none()
    }

    /// Makes an error at `word`, which must be a slice of the source text.
    pub fn error_at(&self, word: &str, code: Code, message: impl Into<String>) -> Diagnostic {
        Diagnostic::error(code, message).at(&self.source.location_of(word))
    }

    /// Reads the next word, and fails if none is left.
    pub fn word(&mut self) -> Result<&'a str, Diagnostic> {
        self.next().ok_or_else(|| {
            let message = format!("`{}` has too few values", self.block_name);
            self.error_at(self.block_name, codes::DFISE_WRONG_COUNT, message)
        })
    }

    /// Reads the next word as a `T`. `expected` names that type for the error, as in "a number".
    fn parse<T: FromStr>(
        &mut self,
        expected: &str,
        is_valid: impl Fn(&T) -> bool,
    ) -> Result<T, Diagnostic> {
        const MAX_QUOTED_BYTES: usize = 40;
        let word = self.word()?;
        number_in(word).filter(is_valid).ok_or_else(|| {
            let quoted = &word[..word.floor_char_boundary(MAX_QUOTED_BYTES)];
            let message = format!("`{quoted}` is not {expected}");
            let mut error = self.error_at(word, codes::DFISE_BAD_NUMBER, message);
            error.hint = non_ascii_hint(word);
            error
        })
    }

    /// Reads a finite number.
    pub fn number(&mut self) -> Result<f64, Diagnostic> {
        self.parse("a number", |value: &f64| value.is_finite())
    }

    /// Reads all the remaining words as numbers.
    pub fn numbers(mut self) -> Result<Vec<f64>, Diagnostic> {
        let mut numbers = Vec::new();
        while !self.is_done() {
            numbers.push(self.number()?);
        }
        Ok(numbers)
    }

    /// Reads a whole number that fits a `u32`.
    pub fn whole_number(&mut self) -> Result<usize, Diagnostic> {
        self.parse("a count", |_: &u32| true).map(|count| count as usize)
    }

    /// Reads the index of one of `count` items. `item` names their kind, as in "vertex".
    ///
    /// For an edge or a face, `-i - 1` means item `i` in the opposite direction. It is read as `i`,
    /// because geomf does not use the direction.
    pub fn index(&mut self, count: usize, item: &str) -> Result<u32, Diagnostic> {
        let word = self.peek_word()?;
        let is_valid = |index: &i32| *index >= 0 || matches!(item, "edge" | "face");
        let signed = self.parse("an index", is_valid)?;
        // `!signed` is `-signed - 1`, and cannot overflow.
        let index = if signed < 0 { !signed } else { signed } as u32;
        if index as usize >= count {
            let count = with_commas(count as u64);
            let message = format!("there is no {item} {index}: there are {count}, numbered from 0");
            return Err(self.error_at(word, codes::DFISE_BAD_INDEX, message));
        }
        Ok(index)
    }

    /// Reads `length` indices, each as [`Self::index`] does.
    pub fn indices(
        &mut self,
        length: usize,
        count: usize,
        item: &str,
    ) -> Result<Vec<u32>, Diagnostic> {
        (0..length).map(|_| self.index(count, item)).collect()
    }

    /// Fails if any word is left.
    pub fn expect_end(&self) -> Result<(), Diagnostic> {
        let Some(extra) = self.peek() else { return Ok(()) };
        let message = format!("`{}` has more values than its count says", self.block_name);
        Err(self.error_at(extra, codes::DFISE_WRONG_COUNT, message))
    }
}
