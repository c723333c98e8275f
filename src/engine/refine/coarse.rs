//! Makes a coarse copy of a large array, whose field can be shown while the real one is solved.

use crate::array::{Array, ArrayBuilder, Grid, Point};
use crate::base::{Failure, Progress};

/// An array with up to this many points is solved so quickly that it needs no coarse copy.
const MAX_QUICK_POINTS: u64 = 300_000;
const MAX_COARSE_POINTS: u64 = 60_000;

/// Returns how many cells of the array make one cell of its coarse copy, or 1 if it needs no copy.
pub(super) fn coarse_step(grid: &Grid) -> u32 {
    if grid.point_count() <= MAX_QUICK_POINTS {
        return 1;
    }
    (2..).find(|step| coarse_grid(grid, *step).point_count() <= MAX_COARSE_POINTS).unwrap_or(1)
}

fn coarse_grid(grid: &Grid, step: u32) -> Grid {
    Grid {
        size: grid.size.map(|points| (points - 1).div_ceil(step) + 1),
        spacing: grid.spacing.map(|cell| cell * f64::from(step)),
        ..grid.clone()
    }
}

/// Moves each electrode point to the nearest coarse point, so that no thin electrode is lost.
pub(super) fn coarsened(array: &Array, step: u32, progress: &Progress) -> Result<Array, Failure> {
    let grid = coarse_grid(array.grid(), step);
    let nearest = |index: u32| (index + step / 2) / step;
    let mut points = vec![Point::default(); grid.point_count() as usize];
    for (index, row) in array.rows(0..array.grid().row_count()).enumerate() {
        progress.check()?;
        let [y, z] = array.grid().row_position(index).map(nearest);
        for (stretch, class) in row.stretches().filter(|(_, class)| array.class(*class).electrode) {
            for x in nearest(stretch.start)..=nearest(stretch.end - 1) {
                let source = (x * step).clamp(stretch.start, stretch.end - 1);
                points[grid.index_of([x, y, z]) as usize] = array.point_in(&row, class, source);
            }
        }
    }
    let mut builder = ArrayBuilder::new(grid, Array::DEFAULT_MAX_VOLTAGE);
    for point in points {
        builder.push(point, 1);
    }
    Ok(builder.finish())
}
