//! Splits one line of a call list into words, and reads them as numbers.

use std::sync::Arc;

use crate::base::wording::non_ascii_hint;
use crate::base::{Code, Diagnostic, Source, codes, number_in};

/// A whole number, with the piece of the source that gave it.
#[derive(Clone, Copy)]
pub struct Integer<'a> {
    pub value: i64,
    pub text: &'a str,
}

/// The arguments of one call, which are read from left to right.
///
/// Each method that reads takes `what`, which is the name of the argument in an error message.
pub struct Arguments<'a> {
    pub source: &'a Arc<Source>,
    /// The name of the routine, as it is written.
    pub routine: &'a str,
    /// The part of the line that has not been read yet.
    rest: &'a str,
}

impl<'a> Arguments<'a> {
    /// Reads a line as far as the name of its routine. Returns `None` if the line is blank.
    ///
    /// g3tog4 writes a context word, such as `----`, before the routine. That word may be left out.
    pub fn of_line(
        source: &'a Arc<Source>,
        line: &'a str,
        is_routine: impl Fn(&str) -> bool,
    ) -> Option<Self> {
        let mut arguments = Self { source, routine: line, rest: line };
        let first = arguments.next_word()?;
        arguments.routine =
            if is_routine(first) { first } else { arguments.next_word().unwrap_or(first) };
        Some(arguments)
    }

    /// Returns the next word or quoted text, or `None` at the end of the line.
    fn next_word(&mut self) -> Option<&'a str> {
        let text = self.rest.trim_start();
        if text.is_empty() {
            return None;
        }
        let (word, rest) = match text.strip_prefix('"') {
            // A quote that is never closed runs to the end of the line.
            Some(quoted) => quoted.split_once('"').unwrap_or((quoted, "")),
            None => text.split_at(text.find(char::is_whitespace).unwrap_or(text.len())),
        };
        self.rest = rest;
        Some(word.trim_end())
    }

    /// Returns an error at `word`, which must be a piece of the source.
    pub fn error(&self, code: Code, word: &str, message: impl Into<String>) -> Diagnostic {
        let mut error = Diagnostic::error(code, message).at(&self.source.location_of(word));
        error.hint = non_ascii_hint(word);
        error
    }

    /// Returns a warning at `word`, which must be a piece of the source.
    pub fn warning(&self, code: Code, word: &str, message: impl Into<String>) -> Diagnostic {
        self.error(code, word, message).into_warning()
    }

    /// Returns a warning if a number other than 0 is left on the line, before any other word.
    pub fn extra_numbers_warning(&mut self) -> Option<Diagnostic> {
        loop {
            let word = self.next_word()?;
            if number_in::<f64>(word)? != 0.0 {
                let message =
                    format!("this {} has all its arguments, so the rest are ignored", self.routine);
                return Some(self.warning(codes::GEANT3_EXTRA_ARGUMENTS, word, message));
            }
        }
    }

    /// Returns the warning for a rotation, medium or material whose number is in use already.
    pub fn redefinition_warning(&self, what: &str, number: Integer<'_>) -> Diagnostic {
        let message = format!(
            "{what} {} is defined again; the last definition applies everywhere, \
             also to earlier calls",
            number.value
        );
        self.warning(codes::GEANT3_NUMBER_REDEFINED, number.text, message)
    }

    pub fn word(&mut self, what: &str) -> Result<&'a str, Diagnostic> {
        self.next_word().ok_or_else(|| {
            let message = format!("this {} ends before its {what}", self.routine);
            self.error(codes::GEANT3_MISSING_ARGUMENT, self.routine, message)
        })
    }

    /// Reads a finite number.
    pub fn number(&mut self, what: &str) -> Result<f64, Diagnostic> {
        let word = self.word(what)?;
        let value = number_in(word).filter(|value: &f64| value.is_finite());
        value.ok_or_else(|| {
            let message = format!("`{word}` is not a number, as the {what} must be");
            self.error(codes::GEANT3_BAD_NUMBER, word, message)
        })
    }

    pub fn numbers(&mut self, what: &str, count: u64) -> Result<Vec<f64>, Diagnostic> {
        (0..count).map(|_| self.number(what)).collect()
    }

    pub fn integer(&mut self, what: &str) -> Result<Integer<'a>, Diagnostic> {
        let text = self.word(what)?;
        let value = number_in(text).ok_or_else(|| {
            let message = format!("`{text}` is not a whole number, as the {what} must be");
            self.error(codes::GEANT3_BAD_NUMBER, text, message)
        })?;
        Ok(Integer { value, text })
    }

    /// Reads a whole number that is not negative.
    pub fn count(&mut self, what: &str) -> Result<u64, Diagnostic> {
        let Integer { value, text } = self.integer(what)?;
        value.try_into().map_err(|_| {
            self.error(codes::GEANT3_BAD_ARGUMENT, text, format!("the {what} cannot be below 0"))
        })
    }

    /// Reads the number of a shape's parameters, and then the parameters.
    pub fn parameters(&mut self) -> Result<Vec<f64>, Diagnostic> {
        let count = self.count("number of parameters")?;
        self.numbers("parameters", count)
    }
}
