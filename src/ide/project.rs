//! A main file and its includes, parsed, and the questions that an editor can ask about them.
#![allow(unused_variables)]

use std::ops::Range;
use std::path::Path;

use super::BracketState;
use super::answers::{
    Completions, Edit, Fold, Hover, Place, QuickFix, RenameError, Signature, Symbol, TokenClass,
};
use crate::base::{Diagnostic, Files};
use crate::model::Model;

/// The parsed files of one geometry. Making one costs time in proportion to their length.
///
/// An offset counts bytes. A question about a file that is not in the project, or about an offset
/// that is not in its text, gets an empty answer.
pub struct Project {}

impl Project {
    /// Reads `main`, `file`, and all that they include. `file` is the one being edited, which may
    /// be `main` itself. `files` supplies the unsaved texts.
    pub fn new(main: &Path, file: &Path, files: &Files) -> Self {
        Self {}
    }

    pub fn completions(&self, file: &Path, offset: usize) -> Completions {
        Completions::default()
    }

    pub fn hover(&self, file: &Path, offset: usize, last_compile: Option<&Model>) -> Option<Hover> {
        None
    }

    pub fn signature(&self, file: &Path, offset: usize) -> Option<Signature> {
        None
    }

    /// For an include, the place is the start of the included file.
    pub fn definition(&self, file: &Path, offset: usize) -> Option<Place> {
        None
    }

    /// Returns every place of the name at the offset, including its definition.
    pub fn references(&self, file: &Path, offset: usize) -> Vec<Place> {
        Vec::new()
    }

    /// Returns the range of the name at the offset, if it can be renamed.
    pub fn prepare_rename(&self, file: &Path, offset: usize) -> Result<Range<usize>, RenameError> {
        Err(RenameError::NotAVariable)
    }

    pub fn rename(
        &self,
        file: &Path,
        offset: usize,
        new_name: &str,
    ) -> Result<Vec<Edit>, RenameError> {
        Err(RenameError::NotAVariable)
    }

    pub fn outline(&self, file: &Path) -> Vec<Symbol> {
        Vec::new()
    }

    /// Returns the folds in the order of their starts.
    pub fn folds(&self, file: &Path) -> Vec<Fold> {
        Vec::new()
    }

    /// Returns the class of each token, in reading order. A comment or a string can have several
    /// lines.
    pub fn highlights(&self, file: &Path) -> Vec<(Range<usize>, TokenClass)> {
        Vec::new()
    }

    /// `diagnostic` must come from a compile of the same texts.
    pub fn quick_fixes(&self, diagnostic: &Diagnostic) -> Vec<QuickFix> {
        Vec::new()
    }
}

/// Returns the class of each token of the next line. `state` is the state at the start of the
/// line. Call this in place of [`BracketState::tokens`], and with the same state for each line.
pub fn line_classes(state: &mut BracketState, line: &str) -> Vec<(Range<usize>, TokenClass)> {
    Vec::new()
}
