//! The manual's method: for each point, the last fill that holds it.

use std::ops::Range;

use super::plan::{PlacedFill, Plan};
use super::spans::Stroke;
use crate::array::Grid;
use crate::progress::Progress;
use crate::source::Diagnostic;

pub fn voxelize(
    plan: &Plan,
    rows: Range<usize>,
    progress: &Progress,
    take_row: &mut impl FnMut(usize, &[Stroke<u32>]),
) -> Result<(), Diagnostic> {
    let mut strokes = Vec::new();
    for row in rows {
        let [y, z] = plan.grid.row_position(row).map(|index| index as i32);
        strokes.clear();
        for x in 0..plan.grid.size[0] as i32 {
            let winner = plan.fills.iter().rposition(|fill| writes(fill, &plan.grid, [x, y, z]));
            strokes.extend(winner.map(|fill| Stroke { start: x, end: x + 1, value: fill as u32 }));
        }
        take_row(row, &strokes);
        progress.advance(1)?;
    }
    Ok(())
}

fn writes(fill: &PlacedFill, grid: &Grid, point: [i32; 3]) -> bool {
    let holds = |point: [i32; 3]| fill.body.contains(point.map(f64::from).into());
    let borders_outside = |axis: usize| {
        PlacedFill::neighbours(grid, axis, point[axis]).into_iter().any(|index| {
            let mut neighbour = point;
            neighbour[axis] = index;
            !holds(neighbour)
        })
    };
    let axes = if grid.is_flat() { 2 } else { 3 };
    holds(point) && (!fill.edge_only || (0..axes).any(borders_outside))
}
