//! `surface=fractional`: where the surface crosses each link between metal and space.

use std::ops::Range;

use rayon::prelude::*;

use super::plan::{PlacedFill, Plan};
use crate::array::{Array, InkId, Link, Slab, SurfaceLinks};
use crate::progress::Progress;
use crate::scene::{Bounds, BoxTree, Vector};
use crate::source::Diagnostic;

const HALVINGS: u32 = 10;

/// Adds the surface's links to an array. `plans` are its last inserts, in order.
pub fn with_surface(
    array: &Array,
    plans: &[Plan],
    progress: &Progress,
) -> Result<Array, Diagnostic> {
    if plans.is_empty() || !(array.has_surface() || plans.iter().any(|plan| plan.fractional)) {
        return Ok(array.clone());
    }
    let fills: Vec<(&PlacedFill, bool)> = plans
        .iter()
        .flat_map(|plan| plan.fills.iter().map(|fill| (fill, plan.fractional)))
        .collect();
    let tree = BoxTree::new(&fills.iter().map(|(fill, _)| fill.body.reach).collect::<Vec<_>>());
    let finder = Finder { array, first_ink: array.inks().len() - fills.len(), fills, tree };
    progress.begin_stage(array.grid().row_count());
    let slabs = Slab::ranges(array.grid())
        .into_par_iter()
        .map(|rows| progress.during(|| finder.links(rows, progress))?);
    let slabs = slabs.collect::<Result<Vec<SurfaceLinks>, Diagnostic>>()?;
    Ok(array.with_surface(
        [0, 1, 2].map(|axis| slabs.iter().flat_map(|slab| &slab[axis]).copied().collect()),
    ))
}

struct Finder<'a> {
    array: &'a Array,
    /// Each with whether its file asked for a fractional surface.
    fills: Vec<(&'a PlacedFill, bool)>,
    tree: BoxTree,
    /// The ink of the first fill. Those before it are the base's.
    first_ink: usize,
}

impl Finder<'_> {
    fn links(&self, rows: Range<usize>, progress: &Progress) -> Result<SurfaceLinks, Diagnostic> {
        let (array, grid) = (self.array, self.array.grid());
        let (mut links, mut near) = (SurfaceLinks::default(), Vec::new());
        for index in rows {
            let (row, [y, z]) = (array.row(index), grid.row_position(index));
            let mut add = |axis: usize, xs: Range<u32>, inks: [InkId; 2]| {
                if array.ink(inks[0]).electrode != array.ink(inks[1]).electrode {
                    for x in xs {
                        let point = index as u64 * u64::from(grid.size[0]) + u64::from(x);
                        let fraction = self.fraction(point, [x, y, z], axis, inks, &mut near);
                        links[axis].extend(fraction.map(|fraction| Link { point, fraction }));
                    }
                }
            };
            row.runs
                .windows(2)
                .for_each(|pair| add(0, pair[0].end - 1..pair[0].end, [pair[0].ink, pair[1].ink]));
            for (axis, [y, z]) in [(1, [y + 1, z]), (2, [y, z + 1])] {
                if y < grid.size[1] && z < grid.size[2] {
                    row.beside(&array.row_at(y, z))
                        .for_each(|(xs, ours, theirs)| add(axis, xs, [ours, theirs]));
                }
            }
            progress.advance(1)?;
        }
        Ok(links)
    }

    /// The surface's distance from the link's lower end, rounded toward the metal.
    fn fraction(
        &self,
        point: u64,
        lower: [u32; 3],
        axis: usize,
        inks: [InkId; 2],
        near: &mut Vec<usize>,
    ) -> Option<f64> {
        let Some(later_fill) = (inks[0].max(inks[1]) as usize).checked_sub(self.first_ink) else {
            let old = &self.array.surface()[axis];
            return old
                .binary_search_by_key(&point, |link| link.point)
                .ok()
                .map(|at| old[at].fraction);
        };
        if !self.fills[later_fill].1 {
            return None;
        }
        let (start, step) = (Vector::from(lower.map(f64::from)), Vector::ith(axis, 1.0));
        let link = Bounds::between(start, start + step);
        near.clear();
        self.tree.for_each(|bounds| !bounds.intersection(&link).is_empty(), |fill| near.push(fill));
        near.sort_unstable();
        let metal_below = self.array.ink(inks[0]).electrode;
        // Where no fill reaches, the base shows, and it has no surface between its points.
        let base_is_metal = (inks[usize::from(!metal_below)] as usize) < self.first_ink;
        let (mut metal, mut space) = if metal_below { (0.0, 1.0) } else { (1.0, 0.0) };
        for _ in 0..HALVINGS {
            let middle: f64 = (metal + space) / 2.0;
            let mut fills = near.iter().rev().map(|fill| self.fills[*fill].0);
            let winner = fills.find(|fill| {
                fill.writes(self.array.grid(), start + step * middle, super::plan::Node::holds)
            });
            if winner.map_or(base_is_metal, |fill| fill.paint.electrode) {
                metal = middle
            } else {
                space = middle
            }
        }
        (0.0 < metal && metal < 1.0).then_some(metal)
    }
}
