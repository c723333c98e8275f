//! Source text, places in it, and messages about it. Every reader shares these.

mod diagnostic;
mod encoding;
mod files;
mod numbers;
mod revised;

use std::ops::Range;
use std::path::{Path, PathBuf};
use std::sync::Arc;

pub use diagnostic::{Diagnostic, Remedy, Severity};
pub use encoding::Encoding;
pub use files::{Files, identity, is_remote, open_ordinary, read_bytes, read_text};
pub use numbers::number_in;
pub use revised::corresponding;

/// The text of one file.
#[derive(Debug)]
pub struct Source {
    pub path: PathBuf,
    pub text: Arc<str>,
    line_starts: Vec<usize>,
}

impl Source {
    pub fn new(path: PathBuf, text: Arc<str>) -> Arc<Self> {
        let bytes = text.as_bytes();
        let ends_line = |at: &usize| {
            bytes[*at] == b'\n' || (bytes[*at] == b'\r' && bytes.get(at + 1) != Some(&b'\n'))
        };
        let breaks = (0..bytes.len()).filter(ends_line).map(|at| at + 1);
        let line_starts = std::iter::once(0).chain(breaks).collect();
        Arc::new(Self { path, text, line_starts })
    }

    /// The line, counted from 1, that holds a byte.
    pub fn line_at(&self, offset: usize) -> usize {
        self.line_starts.partition_point(|start| *start <= offset)
    }

    /// The bytes of a line, counted from 1, without its line end.
    pub fn line_range(&self, line: usize) -> Range<usize> {
        let start = self.line_starts.get(line.max(1) - 1).copied().unwrap_or(self.text.len());
        let next = self.line_starts.get(line.max(1)).copied().unwrap_or(self.text.len());
        start..start + self.text[start..next].trim_end_matches(['\r', '\n']).len()
    }

    pub fn span(self: &Arc<Self>, range: Range<usize>) -> Span {
        Span { source: self.clone(), range }
    }

    /// Where a piece of its own text lies.
    pub fn origin_of(self: &Arc<Self>, piece: &str) -> Origin {
        let start = piece.as_ptr().addr().wrapping_sub(self.text.as_ptr().addr());
        let range = start..start.saturating_add(piece.len());
        Origin { span: self.span(self.text.get(range.clone()).map_or(0..0, |_| range)), via: None }
    }
}

/// Some bytes of a source.
#[derive(Clone, Debug)]
pub struct Span {
    pub source: Arc<Source>,
    pub range: Range<usize>,
}

impl Span {
    pub fn path(&self) -> &Path {
        &self.source.path
    }

    pub fn text(&self) -> &str {
        &self.source.text[self.range.clone()]
    }

    pub fn line(&self) -> usize {
        self.source.line_at(self.range.start)
    }

    /// Counted in characters, from 1.
    pub fn column(&self) -> usize {
        let line_start = self.source.line_starts[self.line() - 1];
        self.source.text[line_start..self.range.start].chars().count() + 1
    }

    /// `ring.gem:7`
    pub fn short_name(&self) -> String {
        format!("{}:{}", file_name(self.path()), self.line())
    }
}

/// Where something was written, and how the compiler came to be reading there.
#[derive(Clone, Debug)]
pub struct Origin {
    pub span: Span,
    pub via: Option<Arc<Step>>,
}

/// One link in the chain that leads to an [`Origin`].
#[derive(Debug)]
pub struct Step {
    /// Reads on into a place: "included from".
    pub relation: String,
    pub origin: Origin,
}

impl Origin {
    /// Its own place, and then those of its chain.
    pub fn spans(&self) -> impl Iterator<Item = &Span> {
        std::iter::once(&self.span).chain(self.steps().map(|step| &step.origin.span))
    }

    /// The chain, innermost link first.
    pub fn steps(&self) -> impl Iterator<Item = &Step> {
        std::iter::successors(self.via.as_deref(), |step| step.origin.via.as_deref())
    }
}

/// The last part of a path, for messages.
pub fn file_name(path: &Path) -> String {
    path.file_name().unwrap_or(path.as_os_str()).to_string_lossy().into_owned()
}

/// A path's extension in lower case, or nothing.
pub fn extension(path: &Path) -> String {
    path.extension().unwrap_or_default().to_string_lossy().to_lowercase()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_kind_of_line_end_counts_once() {
        let source = Source::new("a.gem".into(), "a\r\nb\rc\nµd".into());
        let span = source.span(9..10);
        assert_eq!((span.text(), span.line(), span.column()), ("d", 4, 2));
        assert_eq!(source.line_range(1), 0..1);
    }
}
