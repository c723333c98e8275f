//! Finds places in a document: the text of a span, and the file that an include names.

use std::path::{Path, PathBuf};

use super::buffer::Selection;
use super::document::Document;
use crate::base::{Diagnostic, Files, Source, Span, canonical_path, codes, corresponding_offset};
use crate::engine::language_of;
use crate::gem::find_include;
use crate::model::{Language, Model};

/// Whether a geometry file can be shown in a tab. A mesh cannot.
pub(super) fn has_text(path: &Path) -> bool {
    language_of(path, "") != Some(Language::Stl)
}

impl Document {
    /// Asks the editor to scroll to the cursor, and to take the keyboard.
    pub fn reveal_and_focus(&mut self) {
        self.reveal_cursor = true;
        self.wants_focus = true;
    }

    /// Puts the cursor at the start of a span. The text may have been edited since it was compiled.
    pub(super) fn put_cursor_on(&mut self, span: &Span) {
        let text = self.buffer.text();
        let present = Source::new(self.path.clone(), text.to_string().into());
        let position =
            text.byte_to_char(corresponding_offset(span.range.start, &span.source, &present));
        self.buffer.select(Selection::at(position));
        self.reveal_cursor = true;
        self.reveal_surroundings = true;
    }

    /// Finds the file that is included at a position. `model` is the last compile, which knows the
    /// files whose names come from Lua or stand in XML.
    pub(super) fn included_file(
        &mut self,
        position: usize,
        files: &Files,
        model: Option<&Model>,
    ) -> Result<PathBuf, Diagnostic> {
        let written = self.include_at(position);
        let text = self.buffer.text();
        let line = 1 + written
            .as_ref()
            .map_or(text.char_to_line(position), |(start, _)| text.byte_to_line(*start));
        let is_here = |span: &Span| span.line() == line && canonical_path(span.path()) == self.path;
        let mut includes = model.into_iter().flat_map(|model| &model.includes);
        let compiled = includes.find(|(span, _)| is_here(span)).map(|(_, path)| path.clone());
        let Some((_, name)) = written else {
            let message = "there is no include at the cursor";
            return compiled.ok_or_else(|| Diagnostic::note(codes::NO_INCLUDE_HERE, message));
        };
        let folder = self.path.parent().unwrap_or(&self.path);
        find_include(files, folder, &name).or(compiled).ok_or_else(|| {
            let message = format!("cannot find the included file `{name}`");
            Diagnostic::error(codes::REFERENCED_FILE_MISSING, message)
        })
    }
}
