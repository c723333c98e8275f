//! Reads a GEM file as text, and stores a changed text in the same encoding.

use std::io::Read;
use std::ops::Range;
use std::path::Path;
use std::sync::Arc;

use super::formats::{InputFormat, language_of};
use crate::array::Grid;
use crate::base::{
    Diagnostic, Encoding, MAX_PROGRAM_BYTES, Source, SourceLocation, codes, extension, file_name,
    read_bytes, write_bytes,
};
use crate::formats::array_gem::{grid_in_gem, pa_define};
use crate::model::Language;

/// The text of a GEM file, and how it was stored.
pub struct GemText {
    source: Arc<Source>,
    encoding: Encoding,
}

impl GemText {
    /// Reads a file, and refuses one in any other format.
    pub fn open(path: &Path) -> Result<Self, Diagnostic> {
        let is_other_format = InputFormat::of(path)? != InputFormat::Geometry
            || extension(path) == "lua"
            || language_of(path, "").is_some_and(|language| language != Language::Gem);
        if is_other_format {
            return Err(not_gem(path));
        }
        Self::decode(path, &read_bytes(path, MAX_PROGRAM_BYTES)?)
    }

    /// Reads a stream to its end. Messages call it `name`.
    pub fn read(name: &Path, stream: impl Read) -> Result<Self, Diagnostic> {
        let mut bytes = Vec::new();
        let read = stream.take(MAX_PROGRAM_BYTES + 1).read_to_end(&mut bytes);
        read.map_err(|error| Diagnostic::from(error).in_file(name))?;
        if bytes.len() as u64 > MAX_PROGRAM_BYTES {
            let message = format!("this text is larger than {} MB", MAX_PROGRAM_BYTES >> 20);
            return Err(Diagnostic::error(codes::FILE_TOO_LARGE, message).in_file(name));
        }
        Self::decode(name, &bytes)
    }

    fn decode(path: &Path, bytes: &[u8]) -> Result<Self, Diagnostic> {
        let (text, encoding) = Encoding::decode(bytes).map_err(|error| error.in_file(path))?;
        if language_of(path, &text).is_some_and(|language| language != Language::Gem) {
            return Err(not_gem(path));
        }
        Ok(Self { source: Source::new(path.to_owned(), text.into()), encoding })
    }

    pub fn text(&self) -> &str {
        &self.source.text
    }

    /// Makes the diagnostic for a syntax error in a range of the text.
    pub fn syntax_error(&self, range: Range<usize>, message: String) -> Diagnostic {
        let location = SourceLocation { span: self.source.span(range), via: None };
        Diagnostic::error(codes::GEM_SYNTAX, message).at(&location)
    }

    /// Returns the bytes of another text in this file's encoding, with any byte order mark.
    pub fn encode(&self, text: &str) -> Result<Vec<u8>, Diagnostic> {
        self.encoding.encode(text).ok_or_else(|| {
            let message = "the new text has a character that this file's encoding lacks";
            Diagnostic::error(codes::FILE_UNWRITABLE, message).in_file(&self.source.path)
        })
    }

    /// Writes another text over the file, whole or not at all.
    pub fn replace(&self, text: &str) -> Result<(), Diagnostic> {
        write_bytes(&self.source.path, &self.encode(text)?)
    }
}

/// Returns the `pa_define` that comes nearest to a grid.
pub fn pa_define_for(grid: &Grid) -> String {
    pa_define(&grid_in_gem(grid))
}

fn not_gem(path: &Path) -> Diagnostic {
    let message = format!("`{}` is not a GEM file", file_name(path));
    Diagnostic::error(codes::NOT_GEM, message).in_file(path)
}
