//! The syntax errors of every dialect.

use std::ops::Range;

use crate::base::{Code, Diagnostic, codes};

/// A place where a text does not follow the grammar.
#[derive(Clone, Debug, PartialEq)]
pub struct SyntaxError {
    pub kind: ErrorKind,
    /// The bytes that a diagnostic points at.
    pub range: Range<usize>,
    pub message: String,
    pub hint: Option<String>,
}

/// What is wrong at a [`SyntaxError`].
#[derive(Clone, Debug, PartialEq)]
pub enum ErrorKind {
    /// The bracket, keyword or long comment at the error's range is never closed. The parser
    /// missed `closer`, such as `}` or `end`, at the offset `expected_at`, just after a token.
    Unclosed { closer: &'static str, expected_at: usize },
    /// The bracket or keyword at the error's range closes nothing.
    ClosesNothing,
    /// The name at the error's range is called, but is not an instruction.
    UnknownInstruction { suggestion: Option<&'static str> },
    /// The instruction at the error's range lacks its `( )` or `{ }`, or must not have its `{ }`.
    WrongBrackets,
    /// The grammar has no place for the text at the error's range. It may be a misspelt
    /// instruction.
    Unexpected { suggestion: Option<&'static str> },
    /// The text is nested too deeply, so the rest of it was not parsed.
    TooDeep,
}

impl SyntaxError {
    pub(super) fn new(kind: ErrorKind, range: Range<usize>, message: String) -> Self {
        Self { kind, range, message, hint: None }
    }

    pub(super) fn unclosed(
        opener: &str,
        range: Range<usize>,
        closer: &'static str,
        expected_at: usize,
    ) -> Self {
        let message = format!("this `{opener}` is never closed");
        Self::new(ErrorKind::Unclosed { closer, expected_at }, range, message)
    }

    pub(super) fn closes_nothing(closer: &str, range: Range<usize>) -> Self {
        Self::new(ErrorKind::ClosesNothing, range, format!("this `{closer}` closes nothing"))
    }

    pub(super) fn unknown_instruction(
        name: &str,
        range: Range<usize>,
        suggestion: Option<&'static str>,
    ) -> Self {
        let message = format!("unknown instruction `{name}`");
        Self::new(ErrorKind::UnknownInstruction { suggestion }, range, message)
    }

    pub(super) fn wrong_brackets(name: &str, range: Range<usize>, problem: &str) -> Self {
        Self::new(ErrorKind::WrongBrackets, range, format!("`{name}` {problem}"))
    }

    pub(super) fn unexpected(range: Range<usize>, message: String) -> Self {
        Self::new(ErrorKind::Unexpected { suggestion: None }, range, message)
    }

    /// Whether a script with this error cannot run. A misspelt instruction runs as the one that was
    /// probably meant.
    pub fn stops_script(&self) -> bool {
        !matches!(self.kind, ErrorKind::UnknownInstruction { .. })
    }

    /// Returns the error as a diagnostic with no location. `syntax_code` is the dialect's code for
    /// an error that has none of its own.
    pub fn to_diagnostic(&self, syntax_code: Code) -> Diagnostic {
        let (code, suggestion) = match self.kind {
            ErrorKind::UnknownInstruction { suggestion } => {
                (codes::GEM_UNKNOWN_INSTRUCTION, suggestion)
            }
            ErrorKind::Unexpected { suggestion } => (syntax_code, suggestion),
            ErrorKind::TooDeep => (codes::LIMIT_EXCEEDED, None),
            _ => (syntax_code, None),
        };
        let mut diagnostic = Diagnostic::error(code, self.message.clone());
        if let Some(hint) = &self.hint {
            diagnostic = diagnostic.with_hint(hint.clone());
        }
        // A suggestion, if there is one, replaces the hint.
        diagnostic.with_suggestion(suggestion)
    }
}
