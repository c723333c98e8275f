//! What the editor draws on the text and beside it.

use std::ops::{Range, RangeInclusive};

use crate::app::state::document::Document;
use crate::app::state::search::Search;
use crate::app::state::syntax::BracketPair;
use crate::base::{Diagnostic, Severity, Source, canonical_path};
use crate::model::Model;

pub struct Decorations<'a> {
    pub problems: Vec<ProblemMark>,
    /// The search whose matches are marked.
    pub search: Option<&'a Search>,
    /// The brackets at the cursor or around it.
    pub brackets: Option<BracketPair>,
    /// The lines whose geometry is highlighted in the views, counted from 1.
    pub highlighted_lines: Option<RangeInclusive<usize>>,
}

/// A diagnostic, and the place at which the editor underlines it. Lines and columns count from 0.
pub struct ProblemMark {
    pub line: usize,
    pub columns: Range<usize>,
    pub severity: Severity,
    pub message: String,
}

impl ProblemMark {
    /// Returns the marks for those diagnostics of `model` that concern a document.
    ///
    /// With Live off, the marks vanish when the text is edited. With Live on they stay, although
    /// they may be a keystroke behind the text, so that they do not flicker.
    pub fn all_in(document: &Document, model: Option<&Model>, is_live: bool) -> Vec<Self> {
        let Some(model) = model.filter(|model| !model.diagnostics.is_empty()) else {
            return Vec::new();
        };
        let mut sources = model.sources.iter();
        let Some(source) = sources.find(|source| canonical_path(&source.path) == document.path)
        else {
            return Vec::new();
        };
        if !is_live && *document.buffer.text() != *source.text {
            return Vec::new();
        }
        model.diagnostics.iter().filter_map(|problem| Self::new(problem, source)).collect()
    }

    /// A problem in another file is marked on the include that leads to that file. Returns `None`
    /// if nothing in `source` leads to the problem.
    fn new(problem: &Diagnostic, source: &Source) -> Option<Self> {
        let location = problem.location()?;
        let span = location.spans().find(|span| span.path() == source.path)?;
        let mut message = problem.message.clone();
        if location.span.path() != source.path {
            message = format!("{}: {message}", location.span.short_name());
        }
        if let Some(hint) = &problem.hint {
            message = format!("{message}: {hint}");
        }
        let first_column = span.column() - 1;
        Some(Self {
            line: span.line() - 1,
            columns: first_column..first_column + span.text().chars().count(),
            severity: problem.severity,
            message,
        })
    }
}
