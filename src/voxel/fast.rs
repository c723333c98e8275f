//! The fast voxelizer. Its cost grows with the surface of the geometry, and not with its volume.
//!
//! Each fill is scanned along the rows within its bounds. Many rows are scanned at once wherever
//! they all give the same result. The top of [`super::scanner`] explains why that is exact.

use std::cell::Cell;
use std::ops::Range;

use super::plan::{InsertPlan, Node, PlacedFill};
use super::scanner::{Bundle, Scanner};
use super::spans::{Interval, overwrite};
use crate::array::Grid;
use crate::base::{Failure, Progress};

/// A bundle of fewer rows saves too little to be worth the risk that its scan gives up.
const MIN_BUNDLE_ROWS: usize = 4;
/// After several bundles have failed, at most this many steps along y are taken without trying one.
const MAX_PAUSE: u32 = 6;

thread_local! {
    /// The intervals of each row. The buffers are kept from slab to slab, because allocating one
    /// for a row costs more than scanning the row.
    static ROW_BUFFERS: Cell<Vec<Vec<Interval<u32>>>> = const { Cell::new(Vec::new()) };
}

/// Voxelizes the rows of one slab, and calls `take_row` for each.
///
/// `take_row` gets the index of the row, and the intervals that the fills write in it. If the
/// previous row along y or z has the same intervals, it also gets the number of rows back to that
/// row.
pub fn voxelize(
    plan: &InsertPlan,
    rows: Range<usize>,
    progress: &Progress,
    take_row: &mut impl FnMut(usize, &[Interval<u32>], Option<usize>),
) -> Result<(), Failure> {
    let mut scanned = match &plan.tree {
        Some(tree) => super::volumes::fast(plan, tree, rows.clone(), progress)?,
        None => scan_fills(plan, rows.clone(), progress)?,
    };
    let ny = plan.grid.size[1] as usize;
    for (index, intervals) in scanned.iter().enumerate() {
        let is_same = |back: &usize| {
            index.checked_sub(*back).is_some_and(|earlier| scanned[earlier] == *intervals)
        };
        let same_as = [1, ny].into_iter().find(is_same);
        take_row(rows.start + index, intervals, same_as);
    }
    for intervals in &mut scanned {
        intervals.clear();
    }
    ROW_BUFFERS.set(scanned);
    progress.advance(rows.len())
}

/// Returns the intervals of each row. The value of an interval is the last fill that writes it.
fn scan_fills(
    plan: &InsertPlan,
    rows: Range<usize>,
    progress: &Progress,
) -> Result<Vec<Vec<Interval<u32>>>, Failure> {
    let grid = &plan.grid;
    let [first_y, first_z] = grid.row_position(rows.start).map(|index| index as i32);
    let [last_y, last_z] = grid.row_position(rows.end - 1).map(|index| index as i32);
    let mut scanned = ROW_BUFFERS.take();
    scanned.resize_with(rows.len(), Vec::new);
    let mut sweep = RowSweep::new(grid, progress);
    for (number, fill) in plan.fills.iter().enumerate() {
        let ys = fill.body.clip(1, first_y..last_y + 1);
        let zs = fill.body.clip(2, first_z..last_z + 1);
        sweep.scan_block(fill.into(), ys, zs, &mut |[y, z], spans| {
            let row = &mut scanned[y as usize + grid.size[1] as usize * z as usize - rows.start];
            for span in spans {
                overwrite(row, Interval { start: span.start, end: span.end, value: number as u32 });
            }
        })?;
    }
    Ok(scanned)
}

/// Whether a fill, on its own, would write any point.
pub fn writes_any(fill: &PlacedFill, grid: &Grid, progress: &Progress) -> Result<bool, Failure> {
    let mut sweep = RowSweep::new(grid, progress);
    let mut found = false;
    let ys = fill.body.clip(1, 0..grid.size[1] as i32);
    for z in fill.body.clip(2, 0..grid.size[2] as i32) {
        sweep.scan_block(fill.into(), ys.clone(), z..z + 1, &mut |_, _| found = true)?;
        if found {
            break;
        }
    }
    Ok(found)
}

/// The solid that a sweep scans, which belongs to a fill or to a volume.
#[derive(Clone, Copy)]
pub struct ScanTarget<'a> {
    pub body: &'a Node,
    /// See [`PlacedFill::edge_only`].
    pub edge_only: bool,
}

impl<'a> From<&'a PlacedFill> for ScanTarget<'a> {
    fn from(fill: &'a PlacedFill) -> Self {
        Self { body: &fill.body, edge_only: fill.edge_only }
    }
}

/// Scans blocks of rows, and chooses how many rows to bundle into each scan.
pub struct RowSweep<'a> {
    grid: &'a Grid,
    progress: &'a Progress,
    scanner: Scanner,
}

impl<'a> RowSweep<'a> {
    pub fn new(grid: &'a Grid, progress: &'a Progress) -> Self {
        Self { grid, progress, scanner: Scanner::default() }
    }

    /// Calls `take` for each row of a block in which the target writes points. `take` gets the y
    /// and z of the row, and the points as ranges of x.
    ///
    /// The sweep moves along y with a bundle that spans all of `zs`. The bundle widens while its
    /// scans succeed, and narrows when a scan gives up, down to single rows.
    pub fn scan_block(
        &mut self,
        target: ScanTarget<'_>,
        ys: Range<i32>,
        zs: Range<i32>,
        take: &mut impl FnMut([i32; 2], &[Range<i32>]),
    ) -> Result<(), Failure> {
        if zs.is_empty() {
            return Ok(());
        }
        let min_width = MIN_BUNDLE_ROWS.div_ceil(zs.len()) as i32;
        let mut y = ys.start;
        let mut width = min_width;
        // This counts the narrowest bundles that have given up since the last success.
        let mut failures: u32 = 0;
        // This is the number of steps to take before another bundle is tried.
        let mut pause: u32 = 0;
        while y < ys.end {
            let step_ys = y..ys.end.min(y + width);
            let try_bundle = pause == 0 && !target.edge_only;
            if try_bundle && self.scan_bundle(target, &step_ys, &zs, take) {
                width *= 2;
                failures = 0;
            } else if width > min_width {
                width = min_width.max(width / 4);
                continue;
            } else {
                // A few planes at a time may still succeed where all of them together did not.
                let try_small_bundles =
                    try_bundle && failures < MAX_PAUSE && zs.len() >= 2 * MIN_BUNDLE_ROWS;
                for first_z in zs.clone().step_by(MIN_BUNDLE_ROWS) {
                    let few_zs = first_z..zs.end.min(first_z + MIN_BUNDLE_ROWS as i32);
                    if try_small_bundles && self.scan_bundle(target, &step_ys, &few_zs, take) {
                        failures = 0;
                        continue;
                    }
                    for z in few_zs {
                        for y in step_ys.clone() {
                            self.scan_row(target, [y, z], take)?;
                        }
                    }
                }
                if try_bundle {
                    failures += 1;
                    pause = failures.saturating_sub(2).min(MAX_PAUSE);
                } else {
                    pause = pause.saturating_sub(1);
                }
            }
            y = step_ys.end;
        }
        self.progress.check()
    }

    /// Scans some rows as one bundle. Returns `false`, without a call of `take`, if the scan gave
    /// up.
    #[inline]
    fn scan_bundle(
        &mut self,
        target: ScanTarget<'_>,
        ys: &Range<i32>,
        zs: &Range<i32>,
        take: &mut impl FnMut([i32; 2], &[Range<i32>]),
    ) -> bool {
        let all_xs = 0..self.grid.size[0] as i32;
        self.scanner.sets.spans.clear();
        if self.scanner.scan(target.body, &Bundle::rows(ys, zs), all_xs).is_none() {
            return false;
        }
        let spans = &self.scanner.sets.spans;
        if !spans.is_empty() {
            for z in zs.clone() {
                for y in ys.clone() {
                    take([y, z], spans);
                }
            }
        }
        true
    }

    fn scan_row(
        &mut self,
        target: ScanTarget<'_>,
        row: [i32; 2],
        take: &mut impl FnMut([i32; 2], &[Range<i32>]),
    ) -> Result<(), Failure> {
        let all_xs = 0..self.grid.size[0] as i32;
        self.scanner.sets.spans.clear();
        self.scanner.scan(target.body, &Bundle::row(row), all_xs.clone());
        if target.edge_only && !self.scanner.sets.spans.is_empty() {
            // The edge is the body without its interior.
            let interior = self.scanner.sets.top();
            self.scan_interior(target.body, row);
            self.scanner.sets.complement(interior, all_xs);
            self.scanner.sets.intersect(0, interior);
        }
        if !self.scanner.sets.spans.is_empty() {
            take(row, &self.scanner.sets.spans);
        }
        self.progress.check()
    }

    /// Pushes the set of the points of a row that lie inside `body` with all their neighbours.
    fn scan_interior(&mut self, body: &Node, row: [i32; 2]) {
        let grid = self.grid;
        let scanner = &mut self.scanner;
        let set = scanner.sets.top();

        // Along x, each span loses its two end points, except an end that lies on a mirror plane.
        let mirrored = grid.mirror[0];
        let first_x = if mirrored { 0 } else { -1 };
        scanner.scan(body, &Bundle::row(row), first_x..grid.size[0] as i32 + 1);
        for span in scanner.sets.spans.split_off(set) {
            let start = if mirrored && span.start == 0 { 0 } else { span.start + 1 };
            scanner.sets.append(set, start..span.end - 1);
        }

        // Along y and z, the neighbouring rows must contain the points too.
        let axes = if grid.is_flat() { 2 } else { 3 };
        for axis in 1..axes {
            for index in PlacedFill::neighbours(grid, axis, row[axis - 1].into()) {
                let mut neighbour = row;
                neighbour[axis - 1] = index as i32;
                scanner.narrow(set, body, &Bundle::row(neighbour));
            }
        }
    }
}
