//! What every other layer builds on: source text and places in it, diagnostics, progress and
//! cancelling, and writing a file whole.

pub mod codes;
mod dependencies;
mod diagnostic;
mod encoding;
mod failure;
mod files;
mod folding;
pub mod gzip;
pub mod math;
mod numbered_files;
mod numbers;
mod position;
mod progress;
mod revisions;
mod source;
mod whole_file;
pub mod wording;

pub use codes::Code;
pub use dependencies::Dependencies;
pub use diagnostic::{Diagnostic, MAX_WARNINGS, Remedy, Severity, sorted_without_repeats};
pub use encoding::Encoding;
pub use failure::{Cancelled, Failure};
pub use files::{
    Files, MAX_PROGRAM_BYTES, canonical_path, is_remote, open_regular_file, read_bytes, read_head,
    read_text, read_unpacked_head,
};
pub use folding::{Folded, folded};
pub use numbered_files::NumberedFiles;
pub use numbers::number_in;
pub use position::Position;
pub use progress::Progress;
pub use revisions::corresponding_offset;
pub use source::{ChainStep, Source, SourceLocation, Span, extension, file_name};
pub use whole_file::{DraftFile, SetAside, write_bytes, write_whole};

/// Checks that a generated page of the docs is up to date. With `UPDATE_DOCS` set, writes it first.
#[cfg(test)]
#[track_caller]
pub fn assert_generated_page(path: &str, page: &str) {
    if std::env::var_os("UPDATE_DOCS").is_some() {
        std::fs::write(path, page).unwrap();
    }
    let written = std::fs::read_to_string(path).unwrap().replace("\r\n", "\n");
    assert!(written == page, "{path} is out of date: run `UPDATE_DOCS=1 scripts/test --lib docs`");
}
