//! An insert that hands its result on part by part, so that the whole is never held.

use std::ops::Range;
use std::sync::Arc;

use rayon::prelude::*;

use super::review::Findings;
use super::surface::SurfaceFinder;
use super::{Plan, Voxelizer, inks_after, make_slab};
use crate::array::{Array, Slab, SurfaceLinks};
use crate::progress::Progress;
use crate::source::Diagnostic;

/// However many cores there are, a part has no more points than this, or one slab.
const MOST_POINTS: usize = 20_000_000;

pub struct Part {
    /// Only `rows`, and their next neighbours along y and z, can be read.
    pub array: Array,
    pub rows: Range<usize>,
    pub links: Vec<SurfaceLinks>,
}

/// Calls `take` with each part in order, while the next is being made.
pub fn stream(
    plan: &Plan,
    base: &Array,
    voxelizer: Voxelizer,
    progress: &Progress,
    mut take: impl FnMut(Part) -> Result<(), Diagnostic> + Send,
) -> Result<Findings, Diagnostic> {
    let ranges = Slab::ranges(&plan.grid);
    let batch = (2 * rayon::current_num_threads())
        .min(MOST_POINTS / (ranges[0].len() * plan.grid.size[0] as usize))
        .max(1);
    let (inks, finder) =
        (inks_after(plan, base), SurfaceFinder::new(std::slice::from_ref(plan), voxelizer));
    progress.begin_stage(plan.grid.row_count());
    let (mut findings, mut slabs): (Findings, Vec<Arc<Slab>>) = Default::default();
    let mut make = |first: usize, own: &[Range<usize>]| {
        // One slab more, for the neighbours. It then becomes the first of the next part.
        slabs.drain(..slabs.len().saturating_sub(1));
        let wanted = ranges[first + slabs.len()..ranges.len().min(first + batch + 1)].par_iter();
        slabs.extend(
            wanted
                .map(|rows| make_slab(plan, base, rows.clone(), voxelizer, progress))
                .collect::<Result<Vec<_>, _>>()?,
        );
        let array = base.with_some_points(inks.clone(), first, slabs.clone());
        let links = own.par_iter().map(|rows| finder.links(&array, rows.clone(), progress));
        let (links, ()) = rayon::join(
            || links.collect::<Result<_, Diagnostic>>(),
            || findings.gather(&array, own),
        );
        links.map(|links| Part { array, rows: own[0].start..own[own.len() - 1].end, links })
    };
    // The taking is a job of the pool too, so that no more threads run than there are cores.
    let mut waiting = None;
    for (first, own) in (0..).step_by(batch).zip(ranges.chunks(batch)) {
        let (taken, made) =
            rayon::join(|| waiting.take().map(&mut take).transpose(), || make(first, own));
        waiting = Some(taken.and(made)?);
    }
    waiting.map(take).transpose().map(|_| findings)
}
