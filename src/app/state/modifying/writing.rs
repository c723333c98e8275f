//! Finds the file that a gesture belongs in, and changes its text.

use std::path::{Path, PathBuf};

use crate::app::state::Workspace;
use crate::app::state::array_editor::Freshness;
use crate::app::state::buffer::Selection;
use crate::app::state::document::Document;
use crate::base::{Diagnostic, codes};
use crate::engine::{BuiltArray, pa_define_for};
use crate::geometry::Vector;
use crate::ide::picture::{Picture, PictureError, ShapeAtCursor, Sketch, TextChange};

/// Returns the last insert that reads a file. Without one, it returns the last insert of any GEM file.
pub(super) fn picture_with<'a>(built: &'a BuiltArray, path: Option<&Path>) -> Option<Picture<'a>> {
    let pictures =
        || (0..built.inserts.len()).rev().filter_map(|insert| Picture::of_insert(built, insert));
    let reads_file =
        |picture: &Picture<'_>| path.is_some_and(|path| picture.source(path).is_some());
    pictures().find(reads_file).or_else(|| pictures().next())
}

fn not_changed(cause: impl std::fmt::Display) -> Diagnostic {
    Diagnostic::warning(codes::NOTHING_TO_DO, format!("the text was not changed: {cause}"))
}

fn byte_cursor(document: &Document) -> usize {
    document.buffer.text().char_to_byte(document.buffer.selection().head)
}

impl Workspace {
    /// Returns the path of the tab in front and the byte offset of its cursor, if it holds GEM.
    pub(super) fn gem_cursor(&self) -> Option<(PathBuf, usize)> {
        let document = self.tabs.current().filter(|_| self.is_editing_gem())?;
        Some((document.path.clone(), byte_cursor(document)))
    }

    /// A gesture is translated with the last compile, so that must be of the present text.
    fn require_current_picture(&self) -> Result<(), Diagnostic> {
        match self.array.freshness() {
            Freshness::Current => Ok(()),
            Freshness::Building => Err(not_changed("the picture is still being built")),
            Freshness::OutOfDate(_) => Err(not_changed("the picture is out of date")
                .with_hint("turn Live on, or choose Update Array")),
            Freshness::LastGood(_) => {
                Err(not_changed("the text has errors, which must be fixed first"))
            }
        }
    }

    /// Writes a sketch into the text. If a new file had to be started for it, the sketch is given
    /// back, and must be offered again when that file has been built.
    pub(super) fn write_sketch(&mut self, sketch: Sketch) -> Option<Sketch> {
        let is_current = self.require_current_picture();
        self.status.ok_or_report(is_current)?;
        let snapshot = self.array.snapshot()?.clone();
        let in_front = self.gem_cursor();
        let path = in_front.as_ref().map(|(path, _)| path.as_path());
        let Some(picture) = picture_with(&snapshot.built, path) else {
            self.start_file_on(&snapshot.built);
            return Some(sketch);
        };
        let mut change = Err(PictureError::FileNotInPicture);
        if let Some((path, cursor)) = &in_front {
            change = picture.draw(path, *cursor, &sketch);
        }
        if matches!(change, Err(PictureError::FileNotInPicture | PictureError::IncludedInFill)) {
            let main_file = self.show(picture.main_file())?;
            change = picture.draw(&main_file, byte_cursor(self.tabs.current()?), &sketch);
        }
        let change = self.status.ok_or_report(change.map_err(not_changed))?;
        self.change_text(&change);
        None
    }

    /// Starts a file for the shapes that are drawn on an array with no GEM text.
    fn start_file_on(&mut self, built: &BuiltArray) {
        let is_empty = built.inserts.is_empty() && !self.array.recipe().base.has_points();
        let definition = pa_define_for(built.array.grid());
        let text = if is_empty {
            format!("; points along x, y and z, symmetry, mirroring, type, ng\n{definition}\n")
        } else if built.base.is_fitted {
            "; These shapes are inserted on top of another geometry.\n".to_owned()
        } else {
            format!("; These shapes are inserted into an array with this grid.\n{definition}\n")
        };
        let path = self.tabs.add_untitled(&text);
        self.active.activate(&path);
        if is_empty {
            // The grid then follows the file's `pa_define`.
            self.array.open(&path);
        } else {
            self.array.insert(&path);
        }
        self.take_changes();
    }

    /// Returns the shape at the cursor, or says why there is none. `near` chooses among several.
    pub fn shape_at_cursor(&mut self, near: Vector) -> Option<ShapeAtCursor> {
        self.take_changes();
        let shape = self.require_current_picture().and_then(|()| {
            let find = || {
                let (path, cursor) = self.gem_cursor()?;
                let picture = picture_with(&self.array.snapshot()?.built, Some(&path))?;
                Some(picture.shape_at(&path, cursor, near))
            };
            find().unwrap_or(Err(PictureError::NoShape)).map_err(not_changed)
        });
        self.status.ok_or_report(shape)
    }

    /// Changes the text of the tab in front, as one undo step.
    pub fn change_text(&mut self, change: &TextChange) {
        let Some(document) = self.tabs.current_mut() else { return };
        document.apply_edits(&change.edits);
        let cursor = document.buffer.text().byte_to_char(change.cursor);
        document.buffer.select(Selection::at(cursor));
        document.reveal_surroundings = true;
        document.reveal_and_focus();
        self.take_changes();
    }

    /// Reports that the shape at the cursor cannot be changed in the way that was asked for.
    pub fn report_not_changed(&mut self, cause: PictureError) {
        self.status.report(not_changed(cause));
    }
}
