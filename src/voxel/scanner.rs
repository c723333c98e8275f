//! Finds which positions along an axis lie inside a solid, without testing each position.
//!
//! # Why it is exact
//!
//! A computed crossing never decides a position that is close to a surface. The line is given a
//! thickness that is far above any rounding error, and a shape calls a stretch inside or outside
//! only if that is true for the whole thickness. The stretches that remain are *in doubt*, and they
//! include every position that lies on a surface. Their positions get the same point test that the
//! plain voxelizer uses. Bounds are padded in the same way. All later steps use whole numbers.
//!
//! The same argument holds for a bundle of parallel lines. One line is made as thick as the whole
//! bundle. If no position is left in doubt, its result is the result of every line in the bundle.

use std::ops::Range;

use super::leaf::Leaf;
use super::plan::{Node, NodeKind};
use super::spans::{Interval, SetStack, overwrite};
use crate::geometry::{Cover, Crossing, Line, Stretch, Vector};

/// Parallel lines along an axis, with numbered positions on them.
pub struct Bundle {
    /// The first and the last index along each axis of the points that the lines touch. For rows,
    /// this covers every x.
    points: [[i32; 2]; 3],
    /// One line that is thick enough to contain all the lines.
    line: Line,
    kind: BundleKind,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum BundleKind {
    /// Positions in doubt are tested one by one only for this kind. Any other scan gives up.
    OneRow,
    Rows,
    Links,
}

impl Bundle {
    /// Makes a bundle of one row. Position x is point x of the row.
    #[inline]
    pub fn row([y, z]: [i32; 2]) -> Self {
        Self { kind: BundleKind::OneRow, ..Self::rows(&(y..y + 1), &(z..z + 1)) }
    }

    /// Makes a bundle of all the rows with y in `ys` and z in `zs`.
    #[inline]
    pub fn rows(ys: &Range<i32>, zs: &Range<i32>) -> Self {
        let line = line_through([0, ys.start, zs.start], [0, ys.end - 1, zs.end - 1], Vector::x());
        Self {
            points: [[i32::MIN, i32::MAX], [ys.start, ys.end - 1], [zs.start, zs.end - 1]],
            line,
            kind: BundleKind::Rows,
        }
    }

    /// Makes a bundle of the links along an axis that start in the box from `first` to `last`. Each
    /// link is divided into `steps`, which is a power of two so that every position is exact.
    #[inline]
    pub fn links(axis: usize, first: [i32; 3], last: [i32; 3], steps: i32) -> Self {
        let along = [0, 1, 2].map(|other| i32::from(other == axis));
        let line = line_through(first, last, Vector::from(along.map(f64::from)) / f64::from(steps));
        Self {
            points: [0, 1, 2].map(|k| [first[k], last[k] + along[k]]),
            line,
            kind: BundleKind::Links,
        }
    }

    /// Returns the part of `positions` at which the bundle may meet a node.
    #[inline]
    pub fn clip_to(&self, node: &Node, positions: Range<i32>) -> Range<i32> {
        // `&` is used in place of `&&`, because it needs no branches.
        let overlaps = |axis: usize| {
            (self.points[axis][0] < node.index_ranges[axis].end)
                & (node.index_ranges[axis].start <= self.points[axis][1])
        };
        if !(overlaps(0) & overlaps(1) & overlaps(2)) {
            return 0..0;
        }
        match self.kind {
            BundleKind::Links => positions,
            BundleKind::OneRow | BundleKind::Rows => node.clip(0, positions),
        }
    }
}

/// Returns a line that starts in the middle of a box of points, and is as thick as the box.
#[inline]
fn line_through(first: [i32; 3], last: [i32; 3], direction: Vector) -> Line {
    let half = |twice: [i32; 3]| Vector::from(twice.map(|twice| 0.5 * f64::from(twice)));
    let origin = half([0, 1, 2].map(|k| last[k] + first[k]));
    let slack = half([0, 1, 2].map(|k| last[k] - first[k]));
    Line { origin, direction, stretch: Stretch::EMPTY, slack }
}

/// Returns the whole numbers in a stretch. The stretch must not be empty, and must lie within the
/// range of a grid.
#[inline]
fn whole_numbers(Stretch { from, to }: Stretch) -> Range<i32> {
    // Adding 1.5 * 2^52 leaves the nearest whole number in the low bits, much faster than a cast.
    const SHIFT: f64 = 6_755_399_441_055_744.0;
    let nearest_from = from + SHIFT;
    let nearest_to = to + SHIFT;
    let start = nearest_from.to_bits() as i32 + i32::from(nearest_from - SHIFT < from);
    let end = nearest_to.to_bits() as i32 + i32::from(nearest_to - SHIFT <= to);
    start..end
}

/// Scans solids along bundles, and keeps its buffers from one scan to the next.
///
/// A method that returns `None` has given up, because a position is in doubt. The contents of
/// `sets` are then meaningless. A scan of a single row never gives up.
#[derive(Default)]
pub struct Scanner {
    pub sets: SetStack,
    crossing: Crossing,
    /// The marks of `crossing` as whole positions, without overlaps.
    covers: Vec<Interval<Cover>>,
}

impl Scanner {
    /// Pushes one new set onto the stack: the part of `positions` that is inside `node`.
    #[inline]
    pub fn scan(&mut self, node: &Node, bundle: &Bundle, positions: Range<i32>) -> Option<()> {
        let positions = bundle.clip_to(node, positions);
        if positions.is_empty() {
            return Some(());
        }
        match &node.kind {
            NodeKind::Leaf(leaf) => self.scan_leaf(leaf, bundle, positions),
            _ => self.scan_parts(node, bundle, positions),
        }
    }

    #[inline(never)]
    fn scan_parts(&mut self, node: &Node, bundle: &Bundle, positions: Range<i32>) -> Option<()> {
        let set = self.sets.top();
        match &node.kind {
            NodeKind::Leaf(leaf) => self.scan_leaf(leaf, bundle, positions)?,
            NodeKind::Union(parts) => {
                for part in parts {
                    self.scan(part, bundle, positions.clone())?;
                }
                self.sets.unite(set);
            }
            NodeKind::Intersection(parts) => match parts.split_first() {
                Some((first, others)) => {
                    self.scan(first, bundle, positions)?;
                    for part in others {
                        self.narrow(set, part, bundle)?;
                    }
                }
                None => self.sets.append(set, positions),
            },
            NodeKind::Complement(inner) => {
                self.scan(inner, bundle, positions.clone())?;
                self.sets.complement(set, positions);
            }
        }
        Some(())
    }

    /// Narrows the top set, which begins at `set`, to the positions that are inside `node`.
    #[inline]
    pub fn narrow(&mut self, set: usize, node: &Node, bundle: &Bundle) -> Option<()> {
        let Some(hull) = self.sets.hull(set) else { return Some(()) };
        let other = self.sets.top();
        if let NodeKind::Complement(cut) = &node.kind {
            self.scan(cut, bundle, hull.clone())?;
            let cuts_nothing = self.sets.top() == other;
            if cuts_nothing {
                return Some(());
            }
            self.sets.complement(other, hull);
        } else {
            self.scan(node, bundle, hull)?;
        }
        self.sets.intersect(set, other);
        Some(())
    }

    #[inline(never)]
    fn scan_leaf(&mut self, leaf: &Leaf, bundle: &Bundle, positions: Range<i32>) -> Option<()> {
        let is_thick = bundle.kind != BundleKind::OneRow && bundle.line.slack != Vector::zeros();
        if is_thick && !leaf.suits_thick_lines() {
            return None;
        }
        self.crossing.marks.clear();
        let stretch = Stretch { from: positions.start.into(), to: (positions.end - 1).into() };
        leaf.cross(&bundle.line, stretch, &mut self.crossing);
        let set = self.sets.top();
        match self.crossing.marks[..] {
            [] => {}
            [(possibly, Cover::InDoubt)] => {
                self.resolve_if_any(set, leaf, bundle, whole_numbers(possibly))?;
            }
            // A convex shape gives one stretch inside, with doubt at both its ends.
            [(possibly, Cover::InDoubt), (surely, Cover::Inside)]
                if possibly.from <= surely.from && surely.to <= possibly.to =>
            {
                let outer = whole_numbers(possibly);
                let inner = whole_numbers(surely);
                self.resolve_if_any(set, leaf, bundle, outer.start..inner.start)?;
                self.sets.append(set, inner.clone());
                self.resolve_if_any(set, leaf, bundle, inner.end..outer.end)?;
            }
            _ => self.resolve_marks(leaf, bundle)?,
        }
        Some(())
    }

    /// Calls [`Self::resolve`] unless `doubts` is empty. This inlined test saves most of the calls.
    #[inline]
    fn resolve_if_any(
        &mut self,
        set: usize,
        leaf: &Leaf,
        bundle: &Bundle,
        doubts: Range<i32>,
    ) -> Option<()> {
        if doubts.is_empty() { Some(()) } else { self.resolve(set, leaf, bundle, doubts) }
    }

    /// Tests positions that are in doubt exactly, and adds the ones inside the leaf to the top set.
    #[inline(never)]
    fn resolve(
        &mut self,
        set: usize,
        leaf: &Leaf,
        bundle: &Bundle,
        doubts: Range<i32>,
    ) -> Option<()> {
        let line = &bundle.line;
        let is_one_row = bundle.kind == BundleKind::OneRow;
        let stretch = Stretch { from: doubts.start.into(), to: (doubts.end - 1).into() };
        // For a few points of one row, a test of their box would not save time.
        let cover = if is_one_row && doubts.len() < 4 {
            Cover::InDoubt
        } else {
            leaf.cover(line.bounds(stretch))
        };
        match cover {
            Cover::Outside => {}
            Cover::Inside => self.sets.append(set, doubts),
            Cover::InDoubt if is_one_row => {
                for x in doubts {
                    if leaf.contains(line.at(x.into())) {
                        self.sets.append(set, x..x + 1);
                    }
                }
            }
            Cover::InDoubt => return None,
        }
        Some(())
    }

    /// Turns any list of marks into a set. A later mark covers the earlier ones.
    #[inline(never)]
    fn resolve_marks(&mut self, leaf: &Leaf, bundle: &Bundle) -> Option<()> {
        let set = self.sets.top();
        self.covers.clear();
        for &(stretch, value) in &self.crossing.marks {
            let Range { start, end } = whole_numbers(stretch);
            if start < end {
                overwrite(&mut self.covers, Interval { start, end, value });
            }
        }
        for index in 0..self.covers.len() {
            let Interval { start, end, value } = self.covers[index];
            match value {
                Cover::Outside => {}
                Cover::Inside => self.sets.append(set, start..end),
                Cover::InDoubt => self.resolve(set, leaf, bundle, start..end)?,
            }
        }
        Some(())
    }
}
