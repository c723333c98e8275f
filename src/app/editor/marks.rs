//! What is drawn on and beside the text.

use std::ops::{Range, RangeInclusive};

use crate::app::state::document::Document;
use crate::app::state::search::Search;
use crate::app::state::syntax::Brackets;
use crate::model::Model;
use crate::source::{Severity, identity};

pub struct Decorations<'a> {
    pub marks: Vec<Mark>,
    pub search: Option<&'a Search>,
    pub brackets: Option<Brackets>,
    /// The lines whose geometry is lit in the views, counted from 1.
    pub lit: Option<RangeInclusive<usize>>,
}

/// A problem, where the editor shows it. Lines and columns count from 0.
pub struct Mark {
    pub line: usize,
    pub columns: Range<usize>,
    pub severity: Severity,
    pub message: String,
}

impl Mark {
    pub fn all_in(document: &Document, report: Option<&Model>, live: bool) -> Vec<Self> {
        let Some(model) = report.filter(|model| !model.diagnostics.is_empty()) else {
            return Vec::new();
        };
        let own = model.sources.iter().find(|source| identity(&source.path) == document.path);
        let Some(own) = own.filter(|source| live || *document.buffer.text() == *source.text) else {
            return Vec::new();
        };
        let marks = model.diagnostics.iter().filter_map(|problem| {
            // A problem in another file is marked on the include that leads there.
            let origin = problem.origin()?;
            let span = origin.spans().find(|span| span.path() == own.path)?;
            let elsewhere = if origin.span.path() == own.path {
                String::new()
            } else {
                origin.span.short_name() + ": "
            };
            let hint = problem.hint.as_ref().map(|hint| format!(": {hint}")).unwrap_or_default();
            let start = span.column() - 1;
            Some(Self {
                line: span.line() - 1,
                columns: start..start + span.text().chars().count(),
                severity: problem.severity,
                message: format!("{elsewhere}{}{hint}", problem.message),
            })
        });
        marks.collect()
    }
}
