//! Keeps an output from replacing a file that was read.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

use crate::base::{Diagnostic, canonical_path, codes};

/// Files that no output may replace, under any spelling of their names.
#[derive(Clone, Debug, Default)]
pub struct ProtectedFiles(BTreeSet<PathBuf>);

impl ProtectedFiles {
    pub fn add(&mut self, paths: impl IntoIterator<Item = impl AsRef<Path>>) {
        self.0.extend(paths.into_iter().map(|path| canonical_path(path.as_ref())));
    }

    /// Fails if `output` is one of the files.
    pub fn check(&self, output: &Path) -> Result<(), Diagnostic> {
        if !self.0.contains(&canonical_path(output)) {
            return Ok(());
        }
        let message = format!("`{}` is an input, and will not be overwritten", output.display());
        Err(Diagnostic::error(codes::OUTPUT_IS_INPUT, message)
            .with_hint("give the output another name"))
    }
}
