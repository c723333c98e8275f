//! `surface=fractional`: finds where the surface crosses each link between metal and space.
//!
//! A link joins a point to the next point along an axis. The crossing is defined by ten bisections
//! of the link, each of which tests all the fills. The plain voxelizer does exactly that. The fast
//! voxelizer scans the link's 1,023 inner positions, for many parallel links at once, and bisects
//! the result of the scan. Where a scan gives up, it uses the plain method.

use std::ops::Range;

use rayon::prelude::*;

use super::Voxelizer;
use super::link_search::LinkSearch;
use super::plan::{InsertPlan, PlacedFill};
use crate::array::{Array, Slab, SurfaceLinks};
use crate::base::{Failure, Progress};
use crate::geometry::BoxTree;

/// Returns the array with its surface links. `plans` are its last inserts, in order.
pub fn with_surface(
    array: &Array,
    plans: &[InsertPlan],
    voxelizer: Voxelizer,
    progress: &Progress,
) -> Result<Array, Failure> {
    if plans.is_empty() {
        return Ok(array.clone());
    }
    let finder = SurfaceFinder::new(plans, voxelizer);
    let slabs = Slab::ranges(array.grid());
    progress.begin_stage(slabs.len());
    let search_slab = |rows: Range<usize>| {
        progress.advance(1)?;
        finder.links(array, rows, progress)
    };
    let by_slab: Vec<SurfaceLinks> =
        slabs.into_par_iter().map(search_slab).collect::<Result<_, _>>()?;
    let links = [0, 1, 2].map(|axis| {
        let pieces: Vec<_> = by_slab.iter().map(|slab| &slab[axis][..]).collect();
        pieces.concat()
    });
    Ok(array.with_surface(links))
}

/// A fill of one of the inserts whose surface is being found.
pub struct SurfaceFill<'a> {
    pub fill: &'a PlacedFill,
    /// Whether the file of the fill asks for a fractional surface.
    pub is_fractional: bool,
}

/// The fills of some inserts, prepared once for the searches of all the slabs.
pub struct SurfaceFinder<'a> {
    pub fills: Vec<SurfaceFill<'a>>,
    /// An index of the bounds of the fills. `None` if no insert asks for a fractional surface.
    pub fill_index: Option<BoxTree>,
    pub voxelizer: Voxelizer,
}

impl<'a> SurfaceFinder<'a> {
    pub fn new(plans: &'a [InsertPlan], voxelizer: Voxelizer) -> Self {
        let mut fills = Vec::new();
        for plan in plans {
            let is_fractional = plan.fractional;
            fills.extend(plan.fills.iter().map(|fill| SurfaceFill { fill, is_fractional }));
        }
        let any_fractional = plans.iter().any(|plan| plan.fractional);
        let fill_index = any_fractional.then(|| {
            let bounds: Vec<_> = fills.iter().map(|entry| entry.fill.body.bounds).collect();
            BoxTree::new(&bounds)
        });
        Self { fills, fill_index, voxelizer }
    }

    /// Returns the crossed links that begin in some rows of an array. The last point classes of the
    /// array must belong to this finder's fills.
    pub fn links(
        &self,
        array: &Array,
        rows: Range<usize>,
        progress: &Progress,
    ) -> Result<SurfaceLinks, Failure> {
        if self.fill_index.is_none() && !array.has_surface() {
            return Ok(SurfaceLinks::default());
        }
        let mut search = LinkSearch::new(self, array, &rows);
        progress.during(|| {
            for row in rows {
                if progress.check().is_err() {
                    break;
                }
                search.search_row(row);
            }
        })?;
        Ok(search.into_links())
    }
}
