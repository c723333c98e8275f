//! Reads PATXT one line at a time, since a file can be far larger than the memory.

use std::io::BufRead;
use std::path::Path;

use crate::array::Grid;
use crate::base::{Code, Diagnostic, Failure, Progress, codes};

const MAX_LINE_BYTES: u64 = 1 << 16;
/// DOS programs end a text file with this character.
const END_OF_FILE_MARK: char = '\u{1A}';
/// A word processor writes these in place of `-`.
const TYPESET_MINUS_SIGNS: [char; 2] = ['\u{2212}', '\u{2013}'];

/// A cursor over the lines that hold words. The words of a line are numbered from 0.
pub struct Lines<'a, R> {
    input: R,
    path: &'a Path,
    progress: &'a Progress,
    /// The current line, without its comment.
    text: String,
    line_number: usize,
}

impl<'a, R: BufRead> Lines<'a, R> {
    pub fn new(input: R, path: &'a Path, progress: &'a Progress) -> Self {
        Self { input, path, progress, text: String::new(), line_number: 0 }
    }

    /// Moves to the next line that has a word. If the file ends first, the error names `awaited`.
    pub fn advance(&mut self, awaited: &str) -> Result<(), Failure> {
        let mut bytes = Vec::new();
        loop {
            bytes.clear();
            let length = read_line(&mut self.input, &mut bytes)?;
            self.progress.advance(length)?;
            self.line_number += 1;
            self.set_text(&bytes);
            if length == 0 {
                let message = format!("the file ends before `{awaited}`");
                return Err(self.error(0, codes::PATXT_SYNTAX, message).into());
            }
            if length as u64 >= MAX_LINE_BYTES {
                let message = "this line is too long for PATXT";
                return Err(self.error(0, codes::PATXT_SYNTAX, message).into());
            }
            if !self.word(0).is_empty() {
                return Ok(());
            }
        }
    }

    fn set_text(&mut self, line: &[u8]) {
        self.text.clear();
        self.text.push_str(&String::from_utf8_lossy(line));
        if let Some(end) = self.text.find(['#', END_OF_FILE_MARK]) {
            self.text.truncate(end);
        }
        if !self.text.is_ascii() {
            self.text = self.text.replace(TYPESET_MINUS_SIGNS, "-");
        }
    }

    /// Moves to the next line, which must begin with `word`.
    pub fn expect(&mut self, word: &str) -> Result<(), Failure> {
        self.advance(word)?;
        if self.word(0) != word {
            return Err(self.error(0, codes::PATXT_SYNTAX, format!("expected `{word}`")).into());
        }
        Ok(())
    }

    pub fn words(&self) -> impl Iterator<Item = &str> {
        self.text.split_whitespace()
    }

    /// Returns a word of the current line, or "" if the line has too few.
    pub fn word(&self, index: usize) -> &str {
        self.words().nth(index).unwrap_or_default()
    }

    /// Places a diagnostic at a word, or at the end of the line if the line has too few words.
    pub fn at_word(&self, index: usize, diagnostic: Diagnostic) -> Diagnostic {
        let offset = match self.words().nth(index) {
            Some(word) => word.as_ptr() as usize - self.text.as_ptr() as usize,
            None => self.text.trim_end().len(),
        };
        let column = self.text[..offset].chars().count() + 1;
        diagnostic.on_line(self.path, self.line_number, column)
    }

    /// Makes an error at a word of the current line.
    pub fn error(&self, index: usize, code: Code, message: impl Into<String>) -> Diagnostic {
        self.at_word(index, Diagnostic::error(code, message))
    }

    pub fn number(&self, index: usize) -> Result<f64, Diagnostic> {
        let word = self.word(index);
        match word.parse::<f64>() {
            Ok(value) if value.abs() < 1e300 => Ok(value),
            _ => {
                let message = format!("expected a number, found `{word}`");
                Err(self.error(index, codes::PATXT_BAD_VALUE, message))
            }
        }
    }

    /// Reads a word as a whole number that is no larger than the longest side of an array.
    pub fn whole_number(&self, index: usize) -> Result<u32, Diagnostic> {
        let value = self.number(index)?;
        if value.fract() == 0.0 && (0.0..=Grid::MAX_SIDE.into()).contains(&value) {
            return Ok(value as u32);
        }
        Err(self.error(index, codes::PATXT_BAD_VALUE, "expected a whole number from 0 to 90,000"))
    }

    /// Reads the word after a key as the name of one of two options, in any letter case.
    pub fn choice<T: Copy>(
        &self,
        options: [T; 2],
        name: fn(T) -> &'static str,
    ) -> Result<T, Diagnostic> {
        let word = self.word(1);
        let found = options.into_iter().find(|option| name(*option).eq_ignore_ascii_case(word));
        found.ok_or_else(|| {
            let message = format!("expected `{}` or `{}`", name(options[0]), name(options[1]));
            self.error(1, codes::PATXT_BAD_VALUE, message)
        })
    }
}

/// Reads up to the next line end, which may be LF, CR or CR LF. In a line that is too long, it
/// stops a little after the limit. Returns the number of bytes consumed, which is 0 at the end of
/// the file.
fn read_line(input: &mut impl BufRead, line: &mut Vec<u8>) -> std::io::Result<usize> {
    loop {
        let buffered = input.fill_buf()?;
        let line_end = buffered.iter().position(|byte| matches!(byte, b'\n' | b'\r'));
        let taken = line_end.map_or(buffered.len(), |end| end + 1);
        line.extend_from_slice(&buffered[..taken]);
        input.consume(taken);
        if line.ends_with(b"\r") && input.fill_buf()?.starts_with(b"\n") {
            input.consume(1);
            return Ok(line.len() + 1);
        }
        if line_end.is_some() || taken == 0 || line.len() as u64 >= MAX_LINE_BYTES {
            return Ok(line.len());
        }
    }
}
