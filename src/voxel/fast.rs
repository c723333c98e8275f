//! The voxelizer whose cost follows the surface and not the volume.
//!
//! Each fill is scanned along the rows within its bounds, many rows at once wherever they all give
//! the same answer. The head of [`super::scanner`] says why that is exact.

use std::cell::Cell;
use std::ops::Range;

use super::plan::{Node, PlacedFill, Plan};
use super::scanner::{Bundle, Scanner};
use super::spans::{Stroke, paint};
use crate::array::Grid;
use crate::progress::Progress;
use crate::source::Diagnostic;

/// A bundle of fewer rows saves too little to risk a scan that gives up.
const FEWEST_BUNDLED: usize = 4;
/// The most columns that are not even tried as bundles, where those before them have failed.
const LONGEST_PAUSE: u32 = 6;

thread_local! {
    /// Kept from slab to slab, since allocating for each row costs more than scanning it.
    static WINNERS: Cell<Vec<Vec<Stroke<u32>>>> = const { Cell::new(Vec::new()) };
}

/// Gives `take_row` each row's strokes, and how far back a row with the same ones lies, if one is known.
pub fn voxelize(
    plan: &Plan,
    rows: Range<usize>,
    progress: &Progress,
    take_row: &mut impl FnMut(usize, &[Stroke<u32>], Option<usize>),
) -> Result<(), Diagnostic> {
    let grid = &plan.grid;
    let mut winners = match &plan.tree {
        Some(tree) => super::volumes::fast(plan, tree, rows.clone(), progress)?,
        None => winners_among_fills(plan, rows.clone(), progress)?,
    };
    for (index, strokes) in winners.iter().enumerate() {
        let is_same = |back: &usize| {
            index.checked_sub(*back).is_some_and(|earlier| winners[earlier] == *strokes)
        };
        take_row(rows.start + index, strokes, [1, grid.size[1] as usize].into_iter().find(is_same));
    }
    winners.iter_mut().for_each(Vec::clear);
    WINNERS.set(winners);
    progress.advance(rows.len())
}

fn winners_among_fills(
    plan: &Plan,
    rows: Range<usize>,
    progress: &Progress,
) -> Result<Vec<Vec<Stroke<u32>>>, Diagnostic> {
    let grid = &plan.grid;
    let [first_y, first_z] = grid.row_position(rows.start).map(|index| index as i32);
    let [last_y, last_z] = grid.row_position(rows.end - 1).map(|index| index as i32);
    let mut winners = WINNERS.take();
    winners.resize_with(rows.len(), Vec::new);
    let mut sweep = Sweep::new(grid, progress);
    for (number, fill) in plan.fills.iter().enumerate() {
        let (ys, zs) = (
            within_reach(&fill.body, 1, first_y..last_y + 1),
            within_reach(&fill.body, 2, first_z..last_z + 1),
        );
        sweep.block(fill.into(), ys, zs, &mut |[y, z], spans| {
            let row = &mut winners[y as usize + grid.size[1] as usize * z as usize - rows.start];
            spans.iter().for_each(|span| {
                paint(row, Stroke { start: span.start, end: span.end, value: number as u32 })
            });
        })?;
    }
    Ok(winners)
}

/// Whether a fill, on its own, would write any point.
pub fn writes_any(fill: &PlacedFill, grid: &Grid, progress: &Progress) -> Result<bool, Diagnostic> {
    let (mut sweep, mut found) = (Sweep::new(grid, progress), false);
    let ys = within_reach(&fill.body, 1, 0..grid.size[1] as i32);
    for z in within_reach(&fill.body, 2, 0..grid.size[2] as i32) {
        sweep.block(fill.into(), ys.clone(), z..z + 1, &mut |_, _| found = true)?;
        if found {
            break;
        }
    }
    Ok(found)
}

fn within_reach(node: &Node, axis: usize, range: Range<i32>) -> Range<i32> {
    range.start.max(node.indices[axis].start)..range.end.min(node.indices[axis].end)
}

/// What is scanned.
#[derive(Clone, Copy)]
pub struct Target<'a> {
    pub body: &'a Node,
    pub edge_only: bool,
}

impl<'a> From<&'a PlacedFill> for Target<'a> {
    fn from(fill: &'a PlacedFill) -> Self {
        Self { body: &fill.body, edge_only: fill.edge_only }
    }
}

pub struct Sweep<'a> {
    grid: &'a Grid,
    progress: &'a Progress,
    scanner: Scanner,
}

impl<'a> Sweep<'a> {
    pub fn new(grid: &'a Grid, progress: &'a Progress) -> Self {
        Self { grid, progress, scanner: Scanner::default() }
    }

    /// Gives `take` the points that a fill writes in each row that has any.
    ///
    /// It walks along y with a bundle that spans all of `zs`. The bundle widens while it succeeds,
    /// and narrows when it gives up, down to single rows.
    pub fn block(
        &mut self,
        fill: Target<'_>,
        ys: Range<i32>,
        zs: Range<i32>,
        take: &mut impl FnMut([i32; 2], &[Range<i32>]),
    ) -> Result<(), Diagnostic> {
        if zs.is_empty() {
            return Ok(());
        }
        let narrowest = FEWEST_BUNDLED.div_ceil(zs.len()) as i32;
        let (mut y, mut width, mut failures, mut pause) = (ys.start, narrowest, 0, 0);
        while y < ys.end {
            let columns = y..ys.end.min(y + width);
            let tried = pause == 0 && !fill.edge_only;
            if tried && self.bundle(fill, &columns, &zs, take) {
                (width, failures) = (2 * width, 0);
            } else if width > narrowest {
                width = narrowest.max(width / 4);
                continue;
            } else {
                let in_parts = tried && failures < LONGEST_PAUSE && zs.len() >= 2 * FEWEST_BUNDLED;
                for first in zs.clone().step_by(FEWEST_BUNDLED) {
                    let few = first..zs.end.min(first + FEWEST_BUNDLED as i32);
                    if in_parts && self.bundle(fill, &columns, &few, take) {
                        failures = 0;
                        continue;
                    }
                    for z in few {
                        columns.clone().try_for_each(|y| self.row(fill, [y, z], take))?;
                    }
                }
                failures += u32::from(tried);
                pause = if tried {
                    failures.saturating_sub(2).min(LONGEST_PAUSE)
                } else {
                    pause.saturating_sub(1)
                };
            }
            y = columns.end;
        }
        self.progress.check()
    }

    /// Says whether one scan served all the rows.
    #[inline]
    fn bundle(
        &mut self,
        fill: Target<'_>,
        ys: &Range<i32>,
        zs: &Range<i32>,
        take: &mut impl FnMut([i32; 2], &[Range<i32>]),
    ) -> bool {
        self.scanner.sets.spans.clear();
        let served = self
            .scanner
            .scan(fill.body, &Bundle::rows(ys, zs), 0..self.grid.size[0] as i32)
            .is_some();
        if served && !self.scanner.sets.spans.is_empty() {
            zs.clone()
                .for_each(|z| ys.clone().for_each(|y| take([y, z], &self.scanner.sets.spans)));
        }
        served
    }

    fn row(
        &mut self,
        fill: Target<'_>,
        row: [i32; 2],
        take: &mut impl FnMut([i32; 2], &[Range<i32>]),
    ) -> Result<(), Diagnostic> {
        let whole = 0..self.grid.size[0] as i32;
        self.scanner.sets.spans.clear();
        self.scanner.scan(fill.body, &Bundle::row(row), whole.clone());
        if fill.edge_only && !self.scanner.sets.spans.is_empty() {
            let interior = self.scanner.sets.top();
            self.scan_interior(fill.body, row);
            self.scanner.sets.complement(interior, whole);
            self.scanner.sets.intersect(0, interior);
        }
        if !self.scanner.sets.spans.is_empty() {
            take(row, &self.scanner.sets.spans);
        }
        self.progress.check()
    }

    /// The points that are held together with all their neighbours.
    fn scan_interior(&mut self, body: &Node, row: [i32; 2]) {
        let (grid, scanner) = (self.grid, &mut self.scanner);
        let (set, mirrored) = (scanner.sets.top(), grid.mirror[0]);
        scanner.scan(
            body,
            &Bundle::row(row),
            if mirrored { 0 } else { -1 }..grid.size[0] as i32 + 1,
        );
        for span in scanner.sets.spans.split_off(set) {
            let start = if mirrored && span.start == 0 { 0 } else { span.start + 1 };
            scanner.sets.append(set, start..span.end - 1);
        }
        for axis in 1..if grid.is_flat() { 2 } else { 3 } {
            for index in PlacedFill::neighbours(grid, axis, row[axis - 1].into()) {
                let mut neighbour = row;
                neighbour[axis - 1] = index as i32;
                scanner.narrow(set, body, &Bundle::row(neighbour));
            }
        }
    }
}
