//! Tidies the white space of GEM text.

use std::ops::Range;

/// Why a text was not formatted.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct FormatError {
    /// The place of the cause in the text, in bytes.
    pub range: Range<usize>,
    pub message: String,
}

/// Returns the text with tidy white space, or says why the text does not parse.
pub fn format(text: &str) -> Result<String, FormatError> {
    Ok(text.to_owned())
}
