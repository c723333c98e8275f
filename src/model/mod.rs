//! What every reader returns, and the options that every reader takes.

mod curves;
mod extras;
mod language;
mod options;
mod report;
mod variables;

use std::collections::BTreeSet;
use std::path::PathBuf;
use std::sync::Arc;

pub use curves::{Curve, Curves};
pub use extras::{Datasets, Extras};
pub use language::Language;
pub use options::{CompileOptions, Preamble};
pub use report::XrefLine;
pub use variables::{ValuesByName, VariableValues};

use crate::array::Grid;
use crate::base::{Diagnostic, Severity, Source, Span, codes, sorted_without_repeats};
use crate::geometry::Scene;

/// The result of compiling a geometry file.
#[derive(Clone, Debug)]
pub struct Model {
    pub path: PathBuf,
    /// The geometry. It must not be used if there are errors.
    pub scene: Scene,
    /// The grid that the file's `pa_define` describes.
    pub grid: Option<Grid>,
    pub diagnostics: Vec<Diagnostic>,
    /// The listing, if the options asked for it.
    pub xref: Option<Vec<XrefLine>>,
    /// The text of the file, followed by each text that the file reads.
    pub sources: Vec<Arc<Source>>,
    /// The place of each include, and the file that it found.
    pub includes: Vec<(Span, PathBuf)>,
    /// The text of each file after its macros have run, if the options asked for it.
    pub expanded: Vec<(PathBuf, String)>,
    /// Every file on disk that the model was made from, including meshes.
    pub inputs: BTreeSet<PathBuf>,
    /// The model depends on mesh files, which are not among `sources`.
    pub has_meshes: bool,
    /// What the file's Lua printed.
    pub printed: String,
    pub extras: Extras,
}

impl Model {
    pub fn count(&self, severity: Severity) -> u64 {
        self.diagnostics.iter().filter(|diagnostic| diagnostic.severity == severity).count() as u64
    }

    pub fn add_diagnostics(&mut self, more: impl IntoIterator<Item = Diagnostic>) {
        let mut all = std::mem::take(&mut self.diagnostics);
        all.extend(more);
        self.diagnostics = sorted_without_repeats(all);
    }

    pub fn has_errors(&self) -> bool {
        self.first_error().is_some()
    }

    pub fn first_error(&self) -> Option<&Diagnostic> {
        self.diagnostics.iter().find(|diagnostic| diagnostic.is_error())
    }

    /// Fails if the file holds a plot or a table instead of a geometry.
    pub fn require_geometry(&self) -> Result<(), Diagnostic> {
        let Some(content) = self.extras.instead_of_geometry() else { return Ok(()) };
        let message = format!("this file holds {content}, and no geometry");
        Err(Diagnostic::error(codes::NO_GEOMETRY, message)
            .with_hint("a plot can be drawn, and written as .npz")
            .in_file(&self.path))
    }
}
