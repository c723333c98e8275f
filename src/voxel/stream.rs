//! An insert that passes its result on in batches of rows, so that the whole array is never in
//! memory.

use std::ops::Range;
use std::sync::Arc;

use rayon::prelude::*;

use super::review::InsertStatistics;
use super::surface::SurfaceFinder;
use super::{InsertPlan, Voxelizer, classes_after, make_slab};
use crate::array::{Array, Slab, SurfaceLinks};
use crate::base::{Failure, Progress};

/// The limit on the points in a batch, however many cores there are. A batch always has at least
/// one slab, even if that slab is larger.
const MAX_BATCH_POINTS: usize = 20_000_000;

/// One batch of consecutive rows of a streamed array.
pub struct StreamedRows {
    /// A part of the array. Only `rows`, and their next neighbours along y and z, can be read.
    pub array: Array,
    pub rows: Range<usize>,
    /// The surface links of each slab of the batch.
    pub links: Vec<SurfaceLinks>,
}

/// Inserts a plan, and calls `take` with each batch in order while the next batch is being made.
pub fn stream(
    plan: &InsertPlan,
    base: &Array,
    voxelizer: Voxelizer,
    progress: &Progress,
    mut take: impl FnMut(StreamedRows) -> Result<(), Failure> + Send,
) -> Result<InsertStatistics, Failure> {
    let ranges = Slab::ranges(&plan.grid);
    let points_per_slab = ranges[0].len() * plan.grid.size[0] as usize;
    let slabs_per_batch =
        (2 * rayon::current_num_threads()).min(MAX_BATCH_POINTS / points_per_slab).max(1);
    let classes = classes_after(plan, base);
    let finder = SurfaceFinder::new(std::slice::from_ref(plan), voxelizer);
    progress.begin_stage(plan.grid.row_count());

    let mut statistics = InsertStatistics::default();
    let mut slabs: Vec<Arc<Slab>> = Vec::new();
    let mut make_batch = |first_slab: usize, batch: &[Range<usize>]| -> Result<_, Failure> {
        // Each batch makes one extra slab, which holds the neighbours of its last rows. That slab
        // is kept, and becomes the first slab of the next batch.
        slabs.drain(..slabs.len().saturating_sub(1));
        let end_slab = ranges.len().min(first_slab + slabs_per_batch + 1);
        let new_slabs: Vec<_> = ranges[first_slab + slabs.len()..end_slab]
            .par_iter()
            .map(|rows| make_slab(plan, base, rows.clone(), voxelizer, progress))
            .collect::<Result<_, _>>()?;
        slabs.extend(new_slabs);

        let array = base.with_slabs_from(classes.clone(), first_slab, slabs.clone());
        let links = batch.par_iter().map(|rows| finder.links(&array, rows.clone(), progress));
        let (links, ()) = rayon::join(
            || links.collect::<Result<_, Failure>>(),
            || statistics.gather(&array, batch),
        );
        let rows = batch[0].start..batch[batch.len() - 1].end;
        Ok(StreamedRows { array, rows, links: links? })
    };

    let mut previous = None;
    for (index, batch) in ranges.chunks(slabs_per_batch).enumerate() {
        // `take` also runs in the thread pool, so that no more threads run than there are cores.
        let (taken, made) = rayon::join(
            || previous.take().map_or(Ok(()), &mut take),
            || make_batch(index * slabs_per_batch, batch),
        );
        taken?;
        previous = Some(made?);
    }
    if let Some(last) = previous {
        take(last)?;
    }
    Ok(statistics)
}
