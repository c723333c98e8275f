//! From a scene to an array, in two ways that give one answer.
//!
//! [`plain`] asks every point, as SIMION's manual describes. [`fast`] works along rows, and asks
//! only the points that are too near a surface to call. Both ask the same question of the same
//! [`Plan`], so they agree bit for bit.

mod cleared;
mod fast;
mod fit;
mod leaf;
mod locate;
mod nearby;
mod outline;
mod overlaps;
mod plain;
mod plan;
mod review;
mod scanner;
mod spans;
mod stream;
mod surface;
#[cfg(test)]
mod tests;
mod trace;
mod volumes;
mod witness;

use std::ops::Range;
use std::sync::Arc;

use rayon::prelude::*;

pub use cleared::{Cleared, cleared_at};
pub use fit::{fitting_grid, grid_around};
pub use locate::{Found, Locator};
pub use outline::{Section, section};
pub use plan::Plan;
pub use review::{Numbered, numbering, review, trial_insert};
pub use stream::stream;
pub use surface::with_surface;
pub use trace::change_between;

use crate::array::{Array, Ink, InkId, Row, RowBuilder, Slab};
use crate::progress::Progress;
use crate::source::Diagnostic;
use spans::Stroke;

/// The way in which geometry is turned into points. Both give the same array.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, clap::ValueEnum)]
#[non_exhaustive]
pub enum Voxelizer {
    /// Tests every point against every fill.
    Plain,
    /// Finds where each row crosses each surface.
    #[default]
    Fast,
}

/// Adds the fills of a plan to an array of the same grid, on all cores.
pub fn insert(
    plan: &Plan,
    base: &Array,
    voxelizer: Voxelizer,
    progress: &Progress,
) -> Result<Array, Diagnostic> {
    check_varying_points(plan)?;
    progress.begin_stage(plan.grid.row_count());
    let slabs = Slab::ranges(&plan.grid)
        .into_par_iter()
        .with_max_len(1)
        .map(|rows| make_slab(plan, base, rows, voxelizer, progress));
    Ok(base.with_points(inks_after(plan, base), slabs.collect::<Result<_, _>>()?))
}

fn check_varying_points(plan: &Plan) -> Result<(), Diagnostic> {
    let (mut rows, size) = (0, plan.grid.size);
    for fill in plan.fills.iter().filter(|fill| fill.paint.potential.fixed().is_none()) {
        let along = |axis: usize| {
            let Range { start, end } = fill.body.indices[axis];
            (start.max(0)..end.min(size[axis] as i32)).len() as u64
        };
        rows = (rows + along(1) * along(2)).min(plan.grid.row_count() as u64);
        if rows * u64::from(size[0]) > Array::MAX_VARYING_POINTS {
            let error = Diagnostic::error(
                "a potential that is a function is limited to rows of 1 billion points in all",
            );
            return Err(error
                .with_hint("`geomf gem2pa` writes more, since it never holds the array")
                .at(&fill.origin));
        }
    }
    Ok(())
}

/// The base's, then one for each fill.
fn inks_after(plan: &Plan, base: &Array) -> Arc<[Ink]> {
    let new = plan.fills.iter().map(|fill| Ink {
        origin: Some(fill.origin.clone()),
        name: fill.paint.name.clone(),
        part: fill.paint.part.clone(),
        ..Ink::new(fill.paint.electrode, fill.paint.potential.fixed())
    });
    base.inks().iter().cloned().chain(new).collect()
}

fn make_slab(
    plan: &Plan,
    base: &Array,
    rows: Range<usize>,
    voxelizer: Voxelizer,
    progress: &Progress,
) -> Result<Arc<Slab>, Diagnostic> {
    let (mut slab, mut builder) = (Slab::default(), RowBuilder::default());
    let (first_ink, [width, ny, _]) = (base.inks().len() as InkId, plan.grid.size);
    let has_functions = plan.fills.iter().any(|fill| fill.paint.potential.fixed().is_none());
    let mut take_row = |index: usize, fills: &[Stroke<u32>], same_as: Option<usize>| {
        // Equal fills give equal rows only on a blank base.
        if let Some(back) = same_as.filter(|_| base.is_blank() && !has_functions) {
            return slab.repeat(back);
        }
        overlay(base.row(index), fills, first_ink, &mut builder);
        for stroke in fills.iter().filter(|_| has_functions) {
            let (potential, [y, z]) =
                (&plan.fills[stroke.value as usize].paint.potential, plan.grid.row_position(index));
            for x in
                (stroke.start as u32..stroke.end as u32).filter(|_| potential.fixed().is_none())
            {
                builder.set_value(x, width, potential.at([x, y, z].map(f64::from).into()));
            }
        }
        slab.push(builder.row(), ny);
    };
    progress.during(|| match (voxelizer, &plan.tree) {
        (Voxelizer::Plain, Some(tree)) => volumes::plain(plan, tree, rows, progress, &mut take_row),
        (Voxelizer::Plain, None) => {
            plain::voxelize(plan, rows, progress, &mut |row, fills| take_row(row, fills, None))
        }
        (Voxelizer::Fast, _) => fast::voxelize(plan, rows, progress, &mut take_row),
    })??;
    Ok(Arc::new(slab))
}

/// Lays the winning fills of a row, in order along x, over what the row held.
fn overlay(base: Row<'_>, fills: &[Stroke<u32>], first_ink: InkId, row: &mut RowBuilder) {
    row.clear();
    row.values.extend_from_slice(base.values);
    let mut kept = base.runs;
    for stroke in fills {
        let start = stroke.start as u32;
        while kept[0].end <= start {
            row.extend_to(kept[0].end, kept[0].ink);
            kept = &kept[1..];
        }
        row.extend_to(start, kept[0].ink);
        row.extend_to(stroke.end as u32, first_ink + stroke.value);
    }
    kept.iter().for_each(|run| row.extend_to(run.end, run.ink));
}
