//! Puts the points of an array on a grid of another size, so that two arrays can be compared.

use std::ops::Range;
use std::sync::Arc;

use rayon::prelude::*;

use crate::array::{Array, BLANK, Grid, Row, RowBuilder, Slab};
use crate::base::{Failure, Progress};

impl Array {
    /// Returns these points on another grid, with point (0, 0, 0) at the indices `first`. Points
    /// beyond that grid are left out, and the rest of the grid is empty. The result has no surface.
    pub fn overlaid_on(
        &self,
        grid: &Grid,
        first: [i64; 3],
        progress: &Progress,
    ) -> Result<Self, Failure> {
        let [width, ny, _] = grid.size;
        let own_index = |axis: usize, index: u32| {
            let own = u32::try_from(i64::from(index) - first[axis]).ok()?;
            (own < self.grid.size[axis]).then_some(own)
        };
        let make_slab = |rows: Range<usize>| {
            progress.check()?;
            let mut slab = Slab::default();
            let mut builder = RowBuilder::default();
            for index in rows {
                let [y, z] = grid.row_position(index);
                builder.clear();
                if let Some((y, z)) = own_index(1, y).zip(own_index(2, z)) {
                    copy_row(self.row_at(y, z), first[0], width, &mut builder);
                }
                builder.extend_to(width, BLANK);
                slab.push(builder.row(), ny);
            }
            Ok(Arc::new(slab))
        };
        let slabs: Result<Vec<_>, Failure> =
            Slab::ranges(grid).into_par_iter().map(make_slab).collect();
        let blank = Self { min_threshold: self.min_threshold, ..Self::blank(grid.clone()) };
        Ok(blank.with_points(self.classes.clone(), slabs?))
    }
}

/// Copies a row into an empty row of `width` points, with its first point at the index `first`.
fn copy_row(row: Row<'_>, first: i64, width: u32, target: &mut RowBuilder) {
    let moved = |x: u32| (i64::from(x) + first).clamp(0, width.into()) as u32;
    target.extend_to(moved(0), BLANK);
    for run in row.runs {
        target.extend_to(moved(run.end), run.class);
    }
    for x in moved(0)..moved(row.values.len() as u32) {
        target.set_value(x, width, row.values[(i64::from(x) - first) as usize]);
    }
}
