//! Closed triangle meshes of electrodes: smooth ones from the exact shapes, and blocks from an array.

mod cubes;
mod lattice;
mod shapes;
mod voxels;

pub use cubes::Triangle;
pub use shapes::Shapes;
pub use voxels::Voxels;

use crate::progress::Progress;
use crate::source::Diagnostic;

/// It is given triangles in millimetres, some at a time.
pub type Taker<'a> = &'a mut dyn FnMut(&[Triangle]) -> Result<(), Diagnostic>;

/// Bodies that can be meshed one by one.
pub trait Bodies {
    /// One for each body: its potential, or its name.
    fn names(&self) -> Vec<String>;
    /// Gives what the user should know of it.
    fn mesh(
        &self,
        body: usize,
        progress: &Progress,
        take: Taker<'_>,
    ) -> Result<Vec<Diagnostic>, Diagnostic>;
}

/// The stretches of a row whose ink is chosen, with neighbours joined.
fn chosen_spans(row: crate::array::Row<'_>, chosen: &[bool]) -> Vec<std::ops::Range<i32>> {
    let kept = row.stretches().filter(|(_, ink)| chosen[*ink as usize]);
    joined(kept.map(|(x, _)| x.start as i32..x.end as i32).collect())
}

fn joined(mut spans: Vec<std::ops::Range<i32>>) -> Vec<std::ops::Range<i32>> {
    spans.dedup_by(|next, kept| {
        let touches = next.start <= kept.end;
        kept.end = if touches { next.end } else { kept.end };
        touches
    });
    spans
}
