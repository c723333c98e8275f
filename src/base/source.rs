//! Source text, and places in it.

use std::ops::Range;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::canonical_path;

/// The text of one file.
#[derive(Debug)]
pub struct Source {
    pub path: PathBuf,
    pub text: Arc<str>,
    /// The offset of each line. A line ends with LF, CR LF or CR.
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

    /// Returns the number of the line that contains an offset. Lines count from 1.
    pub fn line_at(&self, offset: usize) -> usize {
        self.line_starts.partition_point(|start| *start <= offset)
    }

    /// Returns the byte range of a line, without its line ending. Lines count from 1.
    pub fn line_range(&self, line: usize) -> Range<usize> {
        let start = self.line_starts.get(line.max(1) - 1).copied().unwrap_or(self.text.len());
        let next = self.line_starts.get(line.max(1)).copied().unwrap_or(self.text.len());
        start..start + self.text[start..next].trim_end_matches(['\r', '\n']).len()
    }

    pub fn span(self: &Arc<Self>, range: Range<usize>) -> Span {
        Span { source: self.clone(), range }
    }

    /// Returns the location of `piece`, which should be a slice of this source's text. Any other
    /// string is located at the start of the file.
    pub fn location_of(self: &Arc<Self>, piece: &str) -> SourceLocation {
        let start = piece.as_ptr().addr().wrapping_sub(self.text.as_ptr().addr());
        let range = start..start.saturating_add(piece.len());
        let is_inside = self.text.get(range.clone()).is_some();
        SourceLocation { span: self.span(if is_inside { range } else { 0..0 }), via: None }
    }
}

/// A range of bytes in a source.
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

    /// Returns the line on which the span starts, counted from 1.
    pub fn line(&self) -> usize {
        self.source.line_at(self.range.start)
    }

    /// Returns the column at which the span starts, counted in characters from 1.
    pub fn column(&self) -> usize {
        let line_start = self.source.line_starts[self.line() - 1];
        self.source.text[line_start..self.range.start].chars().count() + 1
    }

    /// Returns a key that orders spans by their files, and within a file by their starts.
    pub fn order_key(&self) -> (PathBuf, usize) {
        (canonical_path(self.path()), self.range.start)
    }

    /// Returns the file name and the line, as in `ring.gem:7`.
    pub fn short_name(&self) -> String {
        format!("{}:{}", file_name(self.path()), self.line())
    }
}

/// Where something was written, and the chain of includes, calls and loops that led there.
#[derive(Clone, Debug)]
pub struct SourceLocation {
    pub span: Span,
    /// The innermost step of the chain, or `None` if the compiler came here directly.
    pub via: Option<Arc<ChainStep>>,
}

/// One include, call or loop pass in the chain that leads to a [`SourceLocation`].
#[derive(Debug)]
pub struct ChainStep {
    /// The words that a message puts before the location, such as "included from".
    pub relation: String,
    pub location: SourceLocation,
}

impl SourceLocation {
    /// Returns this location's span, and then the span of each step of its chain.
    pub fn spans(&self) -> impl Iterator<Item = &Span> {
        std::iter::once(&self.span).chain(self.steps().map(|step| &step.location.span))
    }

    /// Returns the steps of the chain, innermost first.
    pub fn steps(&self) -> impl Iterator<Item = &ChainStep> {
        std::iter::successors(self.via.as_deref(), |step| step.location.via.as_deref())
    }
}

/// Returns the last part of a path, for messages.
pub fn file_name(path: &Path) -> String {
    path.file_name().unwrap_or(path.as_os_str()).to_string_lossy().into_owned()
}

/// Returns a path's extension in lower case. The string is empty if the path has none.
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
