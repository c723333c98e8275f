//! Errors, warnings and notes, as a calling program sees them.

use std::fmt;
use std::path::Path;

use crate::base::{self, Cancelled, Failure};
use crate::engine::ExportError;

/// How serious a [`Diagnostic`] is.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Severity {
    /// There is no result.
    Error,
    /// There is a result, but it may not be what the file's author meant.
    Warning,
    /// A fact about the result, such as the grid that geomf chose.
    Note,
}

/// One error, warning or note. It displays as one line, such as `lens.gem:3:9: warning: …`.
#[derive(Clone, Debug)]
pub struct Diagnostic(base::Diagnostic);

impl Diagnostic {
    pub(super) fn wrap_all(diagnostics: impl IntoIterator<Item = base::Diagnostic>) -> Vec<Self> {
        diagnostics.into_iter().map(Self).collect()
    }

    /// Whether this is an error, a warning or a note.
    pub fn severity(&self) -> Severity {
        match self.0.severity {
            base::Severity::Error => Severity::Error,
            base::Severity::Warning => Severity::Warning,
            base::Severity::Note => Severity::Note,
        }
    }

    /// The kind of diagnostic, such as `fill-outside-array`. A code stays the same in later
    /// releases, but a message may change. `docs/diagnostics.md` lists the codes.
    pub fn code(&self) -> &'static str {
        self.0.code.name()
    }

    /// What has happened, without the place.
    pub fn message(&self) -> &str {
        &self.0.message
    }

    /// What the user can do about it, if geomf has advice.
    pub fn hint(&self) -> Option<&str> {
        self.0.hint.as_deref()
    }

    /// The file that the diagnostic is about. This may be an included file.
    pub fn file(&self) -> Option<&Path> {
        self.0.path()
    }

    /// The line in that file, counted from 1.
    pub fn line(&self) -> Option<usize> {
        self.0.line_and_column().map(|(line, _)| line)
    }

    /// The column in that line, counted in characters from 1.
    pub fn column(&self) -> Option<usize> {
        self.0.line_and_column().map(|(_, column)| column)
    }
}

impl fmt::Display for Diagnostic {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(out)
    }
}

/// Why a call gave no result. It displays as one line for each diagnostic.
///
/// ```
/// let error = geomf::Geometry::from_text("lens.gem", "\n  elektrode(1) { }").unwrap_err();
/// let first = &error.diagnostics()[0];
/// assert_eq!((first.line(), first.column()), (Some(2), Some(3)));
/// ```
#[derive(Clone, Debug)]
pub struct Error {
    diagnostics: Vec<Diagnostic>,
    is_cancelled: bool,
}

impl Error {
    pub(super) fn of_all(diagnostics: Vec<base::Diagnostic>) -> Self {
        Self { diagnostics: Diagnostic::wrap_all(diagnostics), is_cancelled: false }
    }

    /// Wraps any error of the engine. This is not a `From`, which would be part of the public API.
    pub(super) fn of(error: impl Into<Failure>) -> Self {
        match error.into() {
            Failure::Cancelled => Self { diagnostics: Vec::new(), is_cancelled: true },
            Failure::Error(error) => Self::of_all(vec![error]),
        }
    }

    /// Wraps the error of an export, and keeps the messages that name the files already written.
    pub(super) fn of_export(error: ExportError, messages: Vec<base::Diagnostic>) -> Self {
        let mut error = Self::of(error);
        error.diagnostics.extend(Diagnostic::wrap_all(messages));
        error
    }

    /// The errors, followed by any warnings and notes.
    pub fn diagnostics(&self) -> &[Diagnostic] {
        &self.diagnostics
    }

    /// Whether the call stopped because of [`Progress::cancel`](crate::Progress::cancel).
    pub fn is_cancelled(&self) -> bool {
        self.is_cancelled
    }
}

impl fmt::Display for Error {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        if self.is_cancelled {
            return Cancelled.fmt(out);
        }
        let lines: Vec<String> = self.diagnostics.iter().map(Diagnostic::to_string).collect();
        out.write_str(&lines.join("\n"))
    }
}

impl std::error::Error for Error {}
