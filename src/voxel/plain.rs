//! The plain voxelizer, which follows SIMION's manual: each point takes the last fill that writes
//! it.

use std::ops::Range;

use super::plan::{InsertPlan, Node};
use super::spans::Interval;
use crate::base::{Failure, Progress};

/// Calls `take_row` with the index of each row, and one interval for each point that a fill writes.
/// The value of the interval is the index of the fill.
pub fn voxelize(
    plan: &InsertPlan,
    rows: Range<usize>,
    progress: &Progress,
    take_row: &mut impl FnMut(usize, &[Interval<u32>]),
) -> Result<(), Failure> {
    let mut intervals = Vec::new();
    for row in rows {
        let [y, z] = plan.grid.row_position(row).map(|index| index as i32);
        intervals.clear();
        for x in 0..plan.grid.size[0] as i32 {
            let point = [x, y, z].map(f64::from).into();
            let last_fill =
                plan.fills.iter().rposition(|fill| fill.writes(&plan.grid, point, Node::contains));
            if let Some(fill) = last_fill {
                intervals.push(Interval { start: x, end: x + 1, value: fill as u32 });
            }
        }
        take_row(row, &intervals);
        progress.advance(1)?;
    }
    Ok(())
}
