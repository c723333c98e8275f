//! The voxelizer whose cost follows the surface and not the volume.
//!
//! Each fill is taken along each row within its bounds. A shape says where the row crosses it, and
//! the resulting ranges of x are united and intersected as the solid is.
//!
//! # Why it is exact
//!
//! A crossing never decides a close call. The row is given a thickness far above any rounding
//! error, and a shape calls a stretch inside or outside only if that holds for the whole
//! thickness. Points in the stretches between, which are all the ties, get the very test that the
//! plain voxelizer uses. Bounds are padded likewise. From there on all is whole numbers.

use std::ops::Range;

use super::leaf::Leaf;
use super::plan::{Kind, Node, PlacedFill, Plan};
use super::spans::{SetStack, Stroke, paint};
use crate::array::Grid;
use crate::progress::Progress;
use crate::scene::{Cover, Crossing, Line, Stretch, Vector};
use crate::source::Diagnostic;

pub fn voxelize(
    plan: &Plan,
    rows: Range<usize>,
    progress: &Progress,
    take_row: &mut impl FnMut(usize, &[Stroke<u32>]),
) -> Result<(), Diagnostic> {
    let grid = &plan.grid;
    let [first_y, first_z] = grid.row_position(rows.start).map(|index| index as i32);
    let [last_y, last_z] = grid.row_position(rows.end - 1).map(|index| index as i32);
    let mut winners: Vec<Vec<Stroke<u32>>> = vec![Vec::new(); rows.len()];
    let mut scanner = Scanner::default();
    for (number, fill) in plan.fills.iter().enumerate() {
        for z in within_reach(&fill.body, 2, first_z..last_z + 1) {
            for y in within_reach(&fill.body, 1, first_y..last_y + 1) {
                progress.check()?;
                let row = y as usize + grid.size[1] as usize * z as usize;
                scanner.scan_fill(fill, grid, [y, z]);
                for span in scanner.sets.spans.drain(..) {
                    let stroke = Stroke { start: span.start, end: span.end, value: number as u32 };
                    paint(&mut winners[row - rows.start], stroke);
                }
            }
        }
    }
    rows.clone().zip(&winners).for_each(|(row, strokes)| take_row(row, strokes));
    progress.advance(rows.len())
}

/// Whether a fill, on its own, would write any point.
pub fn writes_any(fill: &PlacedFill, grid: &Grid, progress: &Progress) -> Result<bool, Diagnostic> {
    let mut scanner = Scanner::default();
    for z in within_reach(&fill.body, 2, 0..grid.size[2] as i32) {
        for y in within_reach(&fill.body, 1, 0..grid.size[1] as i32) {
            progress.check()?;
            scanner.scan_fill(fill, grid, [y, z]);
            if !scanner.sets.spans.is_empty() {
                return Ok(true);
            }
        }
    }
    Ok(false)
}

/// The whole numbers of a stretch.
#[inline]
fn indices(Stretch { from, to }: Stretch) -> Range<i32> {
    let (start, last) = (from as i32, to as i32);
    start.saturating_add(i32::from(f64::from(start) < from))
        ..last.saturating_add(i32::from(f64::from(last) <= to))
}

#[inline]
fn within_reach(node: &Node, axis: usize, range: Range<i32>) -> Range<i32> {
    let reach = indices(Stretch { from: node.reach.min[axis], to: node.reach.max[axis] });
    range.start.max(reach.start)..range.end.min(reach.end)
}

/// Finds the points of one row that a solid holds. Each method leaves one new set on the stack.
#[derive(Default)]
struct Scanner {
    sets: SetStack,
    crossing: Crossing,
    covers: Vec<Stroke<Cover>>,
}

impl Scanner {
    fn scan_fill(&mut self, fill: &PlacedFill, grid: &Grid, row: [i32; 2]) {
        let whole = 0..grid.size[0] as i32;
        self.scan(&fill.body, row, whole.clone());
        if fill.edge_only && !self.sets.spans.is_empty() {
            let interior = self.sets.top();
            self.scan_interior(&fill.body, grid, row);
            self.sets.complement(interior, whole);
            self.sets.intersect(0, interior);
        }
    }

    /// The points that are held together with all their neighbours.
    fn scan_interior(&mut self, body: &Node, grid: &Grid, row: [i32; 2]) {
        let (set, width) = (self.sets.top(), grid.size[0] as i32);
        let mirrored = grid.mirror[0];
        self.scan(body, row, if mirrored { 0 } else { -1 }..width + 1);
        for span in self.sets.spans.split_off(set) {
            let start = if mirrored && span.start == 0 { 0 } else { span.start + 1 };
            self.sets.append(set, start..span.end - 1);
        }
        for axis in 1..if grid.is_flat() { 2 } else { 3 } {
            for index in PlacedFill::neighbours(grid, axis, row[axis - 1].into()) {
                let mut neighbour = row;
                neighbour[axis - 1] = index as i32;
                self.narrow(set, body, neighbour);
            }
        }
    }

    /// Keeps those points of the top set that `node` holds in `row`.
    #[inline]
    fn narrow(&mut self, set: usize, node: &Node, row: [i32; 2]) {
        if let Some(hull) = self.sets.hull(set) {
            let other = self.sets.top();
            self.scan(node, row, hull);
            self.sets.intersect(set, other);
        }
    }

    fn scan(&mut self, node: &Node, row: [i32; 2], x: Range<i32>) {
        let reaches = |axis: usize| {
            (node.reach.min[axis]..=node.reach.max[axis]).contains(&f64::from(row[axis - 1]))
        };
        if !(reaches(1) && reaches(2)) {
            return;
        }
        let (set, x) = (self.sets.top(), within_reach(node, 0, x));
        match &node.kind {
            _ if x.is_empty() => {}
            Kind::Leaf(leaf) => self.scan_leaf(leaf, row, x),
            Kind::Union(parts) => {
                parts.iter().for_each(|part| self.scan(part, row, x.clone()));
                self.sets.unite(set);
            }
            Kind::Intersection(parts) => {
                self.sets.append(set, x);
                parts.iter().for_each(|part| self.narrow(set, part, row));
            }
            Kind::Complement(inner) => {
                self.scan(inner, row, x.clone());
                self.sets.complement(set, x);
            }
        }
    }

    fn scan_leaf(&mut self, leaf: &Leaf, [y, z]: [i32; 2], x: Range<i32>) {
        let line = Line {
            origin: Vector::new(0.0, y.into(), z.into()),
            direction: Vector::x(),
            stretch: Stretch { from: x.start.into(), to: (x.end - 1).into() },
            slack: Vector::zeros(),
        };
        self.crossing.marks.clear();
        leaf.cross(&line, &mut self.crossing);
        self.covers.clear();
        for &(stretch, value) in &self.crossing.marks {
            let Range { start, end } = indices(stretch);
            if start < end {
                paint(&mut self.covers, Stroke { start, end, value });
            }
        }
        let set = self.sets.top();
        for &Stroke { start, end, value } in &self.covers {
            match value {
                Cover::Outside => {}
                Cover::Inside => self.sets.append(set, start..end),
                Cover::InDoubt => (start..end)
                    .filter(|x| leaf.contains([*x, y, z].map(f64::from).into()))
                    .for_each(|x| self.sets.append(set, x..x + 1)),
            }
        }
    }
}
