//! Groups the differing points into *places*. Two points are in one place if their cells touch,
//! even at a corner, so that a thin slanted layer stays whole.

use std::cmp::Reverse;
use std::collections::HashMap;
use std::ops::Range;

use super::PointChange;
use crate::array::{Array, Extent, Grid};
use crate::base::{Failure, Progress};

/// With more runs of differing points than this, the search would need too much memory.
const MAX_RUNS: usize = 8_000_000;

/// A connected group of differing points.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct ChangedPlace {
    pub extent: Extent,
    /// One of the place's own points, near the middle of its extent. It is in the middle layer
    /// along z, so that the XY slice cuts a ring through its axis and does not graze it.
    pub point: [u32; 3],
    /// The number of points of each kind in [`PointChange::DIFFERING`].
    pub counts: [u64; 3],
}

#[derive(Debug, Default)]
pub struct Places {
    /// The largest places, largest first. There are at most [`Self::MAX_LISTED`].
    pub listed: Vec<ChangedPlace>,
    /// The number of all places. `None` if the points are too scattered to be grouped.
    pub count: Option<usize>,
}

/// Consecutive points of one row that differ in the same way.
struct ChangedRun {
    row: u32,
    xs: Range<u32>,
    change: PointChange,
}

impl Places {
    pub const MAX_LISTED: usize = 1000;

    pub(super) fn in_marks(marks: &Array, progress: &Progress) -> Result<Self, Failure> {
        let grid = marks.grid();
        let Some(runs) = changed_runs(marks) else { return Ok(Self::default()) };
        let first_runs = first_run_of_each_place(&runs, grid, progress)?;
        let mut sizes = vec![0; runs.len()];
        for (run, first) in runs.iter().zip(&first_runs) {
            sizes[*first as usize] += run.xs.len() as u64;
        }
        let mut largest: Vec<u32> =
            (0..runs.len() as u32).filter(|run| sizes[*run as usize] > 0).collect();
        let count = largest.len();
        largest.sort_by_key(|run| Reverse(sizes[*run as usize]));
        largest.truncate(Self::MAX_LISTED);
        progress.check()?;

        let rank_of: HashMap<u32, usize> = largest.iter().copied().zip(0..).collect();
        let ranks = first_runs.iter().map(|first| rank_of.get(first));
        let ranked = runs.iter().zip(ranks).filter_map(|(run, rank)| Some((run, *rank?)));
        Ok(Self { listed: describe(ranked, largest.len(), grid), count: Some(count) })
    }
}

/// Returns the runs in the order of the array, or `None` if there are too many.
fn changed_runs(marks: &Array) -> Option<Vec<ChangedRun>> {
    let mut runs = Vec::new();
    for (row, points) in (0..).zip(marks.rows(0..marks.grid().row_count())) {
        for (xs, mark) in points.stretches() {
            if let Some(change) = PointChange::of_differing(mark) {
                runs.push(ChangedRun { row, xs, change });
            }
        }
        if runs.len() > MAX_RUNS {
            return None;
        }
    }
    Some(runs)
}

/// Returns, for each run, the index of the first run in its place.
fn first_run_of_each_place(
    runs: &[ChangedRun],
    grid: &Grid,
    progress: &Progress,
) -> Result<Vec<u32>, Failure> {
    /// The steps in y and z to the rows that can hold an earlier neighbour.
    const NEIGHBOURS: [[i64; 2]; 5] = [[0, 0], [-1, 0], [-1, -1], [0, -1], [1, -1]];
    let ny = i64::from(grid.size[1]);
    let mut sets = DisjointSets((0..runs.len() as u32).collect());
    for [y_step, z_step] in NEIGHBOURS {
        progress.check()?;
        // The runs are in order, so the first run that can touch the present one only moves forward.
        let mut candidate = 0;
        for (index, run) in runs.iter().enumerate() {
            let y = i64::from(run.row) % ny + y_step;
            let z = i64::from(run.row) / ny + z_step;
            if !(0..ny).contains(&y) || z < 0 {
                continue;
            }
            let row = (y + ny * z) as u32;
            while (runs[candidate].row, runs[candidate].xs.end) < (row, run.xs.start) {
                candidate += 1;
            }
            let touches =
                |other: &usize| runs[*other].row == row && runs[*other].xs.start <= run.xs.end;
            for other in (candidate..index).take_while(touches) {
                sets.join(index as u32, other as u32);
            }
        }
    }
    Ok((0..runs.len() as u32).map(|run| sets.first_of(run)).collect())
}

/// Makes the places from their runs. Each run comes with the index of its place.
fn describe<'a>(
    runs: impl Iterator<Item = (&'a ChangedRun, usize)> + Clone,
    place_count: usize,
    grid: &Grid,
) -> Vec<ChangedPlace> {
    let mut places = vec![ChangedPlace::default(); place_count];
    for (run, index) in runs.clone() {
        let place = &mut places[index];
        place.extent.add_run(run.xs.clone(), grid.row_position(run.row as usize));
        place.counts[run.change as usize - PointChange::Added as usize] += run.xs.len() as u64;
    }
    let mut least_distances = vec![(u64::MAX, 0); place_count];
    for (run, index) in runs {
        let place = &mut places[index];
        let middle = [0, 1, 2].map(|axis| place.extent.min[axis].midpoint(place.extent.max[axis]));
        let [y, z] = grid.row_position(run.row as usize);
        let point = [middle[0].clamp(run.xs.start, run.xs.end - 1), y, z];
        let square = |axis: usize| u64::from(point[axis].abs_diff(middle[axis])).pow(2);
        let distance = (square(2), square(0) + square(1));
        if distance < least_distances[index] {
            least_distances[index] = distance;
            place.point = point;
        }
    }
    places
}

/// A union-find structure. Each item names an earlier item of its set, or itself if it is the first.
struct DisjointSets(Vec<u32>);

impl DisjointSets {
    fn first_of(&mut self, mut item: u32) -> u32 {
        loop {
            let parent = self.0[item as usize];
            if parent == item {
                return item;
            }
            // Skipping one link on each visit keeps the chains short.
            let grandparent = self.0[parent as usize];
            self.0[item as usize] = grandparent;
            item = grandparent;
        }
    }

    fn join(&mut self, a: u32, b: u32) {
        let a = self.first_of(a);
        let b = self.first_of(b);
        self.0[a.max(b) as usize] = a.min(b);
    }
}
