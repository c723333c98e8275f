//! The two ways in which a long job can end without a result.

use std::path::Path;

use super::Diagnostic;

/// The job stopped because the user, or the calling program, asked it to.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[error("the work was cancelled")]
pub struct Cancelled;

/// Why a job gave no result.
#[derive(Clone, Debug, thiserror::Error)]
pub enum Failure {
    #[error("{Cancelled}")]
    Cancelled,
    #[error(transparent)]
    Error(#[from] Diagnostic),
}

impl Failure {
    /// Changes the diagnostic of an error. A cancellation stays as it is.
    pub fn map_error(self, change: impl FnOnce(Diagnostic) -> Diagnostic) -> Self {
        match self {
            Self::Cancelled => Self::Cancelled,
            Self::Error(error) => Self::Error(change(error)),
        }
    }

    /// Names the file that an error is in, unless the error has a place already.
    pub fn in_file(self, path: &Path) -> Self {
        self.map_error(|error| error.in_file(path))
    }

    /// Turns the failure into a diagnostic, for code that collects diagnostics, as the readers do.
    ///
    /// The diagnostic of a cancellation only unwinds the reader. No user sees it, because
    /// `engine::compile` discards the model of a cancelled compile.
    pub fn into_diagnostic(self) -> Diagnostic {
        match self {
            Self::Cancelled => Diagnostic::error(super::codes::CANCELLED, Cancelled.to_string()),
            Self::Error(error) => error,
        }
    }
}

impl From<Cancelled> for Failure {
    fn from(_: Cancelled) -> Self {
        Self::Cancelled
    }
}

impl From<std::io::Error> for Failure {
    fn from(error: std::io::Error) -> Self {
        Self::Error(error.into())
    }
}
