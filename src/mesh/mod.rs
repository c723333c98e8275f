//! Closed triangle meshes of electrodes. The exact shapes give smooth meshes, and an array gives
//! meshes made of its cells.

mod array_bodies;
mod lattice;
mod marching;
mod shape_bodies;

use std::ops::Range;

pub use array_bodies::ArrayBodies;
pub use marching::Triangle;
pub use shape_bodies::ShapeBodies;

use crate::array::Row;
use crate::base::{Diagnostic, Failure, Progress};

/// Receives the triangles of a mesh, one batch at a time.
pub type TriangleSink<'a> = &'a mut dyn FnMut(&[Triangle]) -> Result<(), Failure>;

/// Bodies that can be meshed one by one.
pub trait MeshBodies {
    /// Returns the name of each body. An electrode is named after its potential.
    fn names(&self) -> Vec<String>;

    /// Passes the triangles of one body to `sink`, in millimetres. Returns the warnings and notes
    /// about the mesh.
    fn mesh(
        &self,
        body: usize,
        progress: &Progress,
        sink: TriangleSink<'_>,
    ) -> Result<Vec<Diagnostic>, Failure>;
}

/// Returns the ranges of x in a row whose class is selected. Ranges that touch are merged.
fn selected_spans(row: Row<'_>, is_selected: &[bool]) -> Vec<Range<i32>> {
    let selected = row.stretches().filter(|(_, class)| is_selected[*class as usize]);
    merge_touching(selected.map(|(xs, _)| xs.start as i32..xs.end as i32).collect())
}

/// Merges the ranges that touch or overlap. The ranges must be sorted.
fn merge_touching(mut spans: Vec<Range<i32>>) -> Vec<Range<i32>> {
    spans.dedup_by(|next, kept| {
        let touches = next.start <= kept.end;
        if touches {
            kept.end = next.end;
        }
        touches
    });
    spans
}
