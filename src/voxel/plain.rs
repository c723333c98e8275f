//! The manual's method: for each point, the last fill that holds it.

use std::ops::Range;

use super::plan::{Node, Plan};
use super::spans::Stroke;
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
            let point = [x, y, z].map(f64::from).into();
            let winner =
                plan.fills.iter().rposition(|fill| fill.writes(&plan.grid, point, Node::contains));
            strokes.extend(winner.map(|fill| Stroke { start: x, end: x + 1, value: fill as u32 }));
        }
        take_row(row, &strokes);
        progress.advance(1)?;
    }
    Ok(())
}
