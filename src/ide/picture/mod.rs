//! Turns gestures in the picture into edits of the text.
//!
//! Every position here is in the millimetres that the rulers show, unless it is called *local*.
//! Local coordinates are those in which a call's values are written.
//!
//! | to | use |
//! |---|---|
//! | write a shape that was drawn | [`Picture::draw`] |
//! | find the handles at the cursor, and drag one | [`Picture::handles`], [`ShapeHandles::drag`] |
//! | find the places that the pointer snaps to | [`Picture::landmarks`] |
//! | delete, duplicate or renumber the shape at the cursor | [`Picture::shape_at`], [`ShapeAtCursor`] |

mod calls;
mod dragging;
mod focus;
mod grouping;
mod handle_layout;
mod handles;
mod landmarks;
mod level;
mod orientation;
mod restructuring;
mod rounding;
mod shape_text;
mod sketch;
mod style;
#[cfg(test)]
mod tests;
mod written_numbers;

use std::ops::Range;
use std::path::Path;
use std::sync::Arc;

pub use dragging::Dragged;
pub use handle_layout::HandleKind;
pub use handles::{Handle, ShapeHandles};
pub use landmarks::Landmarks;
pub use restructuring::ShapeAtCursor;
pub use sketch::{Form, Reach, Sketch};

use super::parsed_file::ParsedFile;
use crate::array::{ArrayView, Symmetry};
use crate::base::{Source, canonical_path};
use crate::engine::BuiltArray;
use crate::gem::placement::CompiledCalls;
use crate::geometry::{Transform, Vector};
use crate::model::Model;

/// One GEM file as it is placed in an array.
pub struct Picture<'a> {
    model: &'a Model,
    calls: &'a CompiledCalls,
    /// The transform from the main file's coordinates to millimetres.
    to_millimetres: Transform,
    /// The size of a cell along each axis.
    cell: Vector,
    /// The position of the mirror plane across each axis. The axis of a cylindrical array counts.
    mirrors: [Option<f64>; 3],
    is_flat: bool,
}

/// Edits of one text, which together are one undo step.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct TextChange {
    /// The ranges of bytes and their new texts, in reading order.
    pub edits: Vec<(Range<usize>, String)>,
    /// Where the cursor goes, as an offset in the changed text.
    pub cursor: usize,
}

/// Why a gesture cannot be written as text.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
pub enum PictureError {
    #[error("this file is not a part of the picture")]
    FileNotInPicture,
    #[error("this file is included inside a fill, so it cannot hold an electrode of its own")]
    IncludedInFill,
    #[error("a bracket in this file is never closed, so it is not clear where a new shape belongs")]
    UnclosedBracket,
    #[error("the transforms at the cursor flatten or stretch space too much to be undone")]
    FrameNotUsable,
    #[error("there is no shape at the cursor")]
    NoShape,
    #[error(
        "this shape's electrode is set elsewhere: at the call of its function, or at its include"
    )]
    ElectrodeIsElsewhere,
}

impl<'a> Picture<'a> {
    /// Returns `None` unless this insert is of a GEM file whose calls were kept.
    pub fn of_insert(built: &'a BuiltArray, insert: usize) -> Option<Self> {
        let model = &built.inserts.get(insert)?.model;
        let grid = built.array.grid();
        let cell =
            ArrayView { array: &built.array, whole: false }.to_millimetres(Vector::repeat(1.0));
        let from_indices =
            Transform::moved_by(built.origin()).around(&Transform::dividing_by(cell).inverted());
        let is_mirrored = |axis: usize| {
            grid.mirror[axis] || (axis == 1 && grid.symmetry == Symmetry::Cylindrical)
        };
        Some(Self {
            model,
            calls: CompiledCalls::of(model)?,
            to_millimetres: from_indices.around(&built.plans[insert].outer),
            cell,
            mirrors: [0, 1, 2].map(|axis| is_mirrored(axis).then_some(built.origin()[axis])),
            is_flat: grid.is_flat(),
        })
    }

    pub fn main_file(&self) -> &'a Path {
        &self.model.path
    }

    /// Returns the text that a file had when the picture was made, or `None` if it was not read.
    pub fn source(&self, path: &Path) -> Option<&'a Arc<Source>> {
        let path = canonical_path(path);
        self.model.sources.iter().find(|source| canonical_path(&source.path) == path)
    }

    /// Writes a sketch at the end of the scope that the cursor is in. The cursor is an offset in
    /// the text that [`Self::source`] returns.
    pub fn draw(
        &self,
        path: &Path,
        cursor: usize,
        sketch: &Sketch,
    ) -> Result<TextChange, PictureError> {
        let source = self.source(path).ok_or(PictureError::FileNotInPicture)?;
        let file = ParsedFile::new(source.clone());
        let level = level::Level::at(self, &file, cursor, sketch.electrode)?;
        let style = style::Style::of(&file);
        let calls = shape_text::calls_for(self, &level.surroundings, &style, sketch)?;
        Ok(level.append(&file, &style, &calls))
    }
}
