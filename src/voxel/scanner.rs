//! Finds which positions along an axis a solid holds.
//!
//! # Why it is exact
//!
//! A crossing never decides a close call. The line is given a thickness far above any rounding
//! error, and a shape calls a stretch inside or outside only if that holds for the whole
//! thickness. Positions in the stretches between, which are all the ties, get the very test that
//! the plain voxelizer uses. Bounds are padded likewise. From there on all is whole numbers.
//!
//! The same argument serves a whole bundle of parallel lines: the line is made as thick as the
//! bundle, and if no position is left in doubt, the answer is that of every line in it.

use std::ops::Range;

use super::leaf::Leaf;
use super::plan::{Kind, Node};
use super::spans::{SetStack, Stroke, paint};
use crate::scene::{Cover, Crossing, Line, Stretch, Vector};

/// Parallel lines along an axis, with numbered positions on them.
pub struct Bundle {
    /// The points that the lines start from, as the first and last index along each axis. Rows
    /// count as starting from all of theirs.
    points: [[i32; 2]; 3],
    line: Line,
    kind: BundleKind,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum BundleKind {
    /// The only kind that asks point by point. Any other scan gives up instead.
    OneRow,
    Rows,
    Links,
}

impl Bundle {
    /// Position x is point x of the row.
    #[inline]
    pub fn row([y, z]: [i32; 2]) -> Self {
        Self { kind: BundleKind::OneRow, ..Self::rows(&(y..y + 1), &(z..z + 1)) }
    }

    #[inline]
    pub fn rows(ys: &Range<i32>, zs: &Range<i32>) -> Self {
        let line = line_through([0, ys.start, zs.start], [0, ys.end - 1, zs.end - 1], Vector::x());
        Self {
            points: [[i32::MIN, i32::MAX], [ys.start, ys.end - 1], [zs.start, zs.end - 1]],
            line,
            kind: BundleKind::Rows,
        }
    }

    /// The links from each point between two to its next neighbour along an axis. `steps` is a
    /// power of two, so that every position on them is exact.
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

    /// The part of `positions` at which the bundle may meet a node.
    #[inline]
    pub fn meeting(&self, node: &Node, positions: Range<i32>) -> Range<i32> {
        let meets = |axis: usize| {
            (self.points[axis][0] < node.indices[axis].end)
                & (node.indices[axis].start <= self.points[axis][1])
        };
        match self.kind {
            _ if !(meets(0) & meets(1) & meets(2)) => 0..0,
            BundleKind::Links => positions,
            _ => positions.start.max(node.indices[0].start)..positions.end.min(node.indices[0].end),
        }
    }
}

/// From the middle of a box of points, and as thick as the box.
#[inline]
fn line_through(first: [i32; 3], last: [i32; 3], direction: Vector) -> Line {
    let half = |twice: [i32; 3]| Vector::from(twice.map(|twice| 0.5 * f64::from(twice)));
    let (origin, slack) =
        (half([0, 1, 2].map(|k| last[k] + first[k])), half([0, 1, 2].map(|k| last[k] - first[k])));
    Line { origin, direction, stretch: Stretch::EMPTY, slack }
}

/// The whole numbers in a stretch that is not empty, and lies within the range of a grid.
#[inline]
fn whole_numbers(Stretch { from, to }: Stretch) -> Range<i32> {
    // Adding 1.5 * 2^52 leaves the nearest whole number in the low bits, much faster than a cast.
    const SHIFT: f64 = 6_755_399_441_055_744.0;
    let (start, last) = (from + SHIFT, to + SHIFT);
    start.to_bits() as i32 + i32::from(start - SHIFT < from)
        ..last.to_bits() as i32 + i32::from(last - SHIFT <= to)
}

/// Each scan leaves one new set on the stack. One that gives up returns nothing, and leaves rubbish.
#[derive(Default)]
pub struct Scanner {
    pub sets: SetStack,
    crossing: Crossing,
    covers: Vec<Stroke<Cover>>,
}

impl Scanner {
    #[inline]
    pub fn scan(&mut self, node: &Node, bundle: &Bundle, positions: Range<i32>) -> Option<()> {
        let positions = bundle.meeting(node, positions);
        match &node.kind {
            _ if positions.is_empty() => Some(()),
            Kind::Leaf(leaf) => self.scan_leaf(leaf, bundle, positions),
            _ => self.scan_parts(node, bundle, positions),
        }
    }

    #[inline(never)]
    fn scan_parts(&mut self, node: &Node, bundle: &Bundle, positions: Range<i32>) -> Option<()> {
        let set = self.sets.top();
        match &node.kind {
            Kind::Leaf(leaf) => self.scan_leaf(leaf, bundle, positions)?,
            Kind::Union(parts) => {
                parts.iter().try_for_each(|part| self.scan(part, bundle, positions.clone()))?;
                self.sets.unite(set);
            }
            Kind::Intersection(parts) => {
                match parts.first() {
                    Some(first) => self.scan(first, bundle, positions)?,
                    None => self.sets.append(set, positions),
                }
                parts.iter().skip(1).try_for_each(|part| self.narrow(set, part, bundle))?;
            }
            Kind::Complement(inner) => {
                self.scan(inner, bundle, positions.clone())?;
                self.sets.complement(set, positions);
            }
        }
        Some(())
    }

    /// Keeps those positions of the top set that `node` holds.
    #[inline]
    pub fn narrow(&mut self, set: usize, node: &Node, bundle: &Bundle) -> Option<()> {
        let Some(hull) = self.sets.hull(set) else { return Some(()) };
        let other = self.sets.top();
        if let Kind::Complement(cut) = &node.kind {
            self.scan(cut, bundle, hull.clone())?;
            if self.sets.top() == other {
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
        if bundle.kind != BundleKind::OneRow
            && bundle.line.slack != Vector::zeros()
            && !leaf.suits_thick_lines()
        {
            return None;
        }
        self.crossing.marks.clear();
        let stretch = Stretch { from: positions.start.into(), to: (positions.end - 1).into() };
        leaf.cross(&bundle.line, stretch, &mut self.crossing);
        let set = self.sets.top();
        match self.crossing.marks[..] {
            [] => {}
            [(possibly, Cover::InDoubt)] => {
                self.settle(set, leaf, bundle, whole_numbers(possibly))?
            }
            // What a convex shape gives.
            [(possibly, Cover::InDoubt), (surely, Cover::Inside)]
                if possibly.from <= surely.from && surely.to <= possibly.to =>
            {
                let (outer, inner) = (whole_numbers(possibly), whole_numbers(surely));
                self.settle(set, leaf, bundle, outer.start..inner.start)?;
                self.sets.append(set, inner.clone());
                self.settle(set, leaf, bundle, inner.end..outer.end)?;
            }
            _ => self.settle_marks(leaf, bundle)?,
        }
        Some(())
    }

    /// Adds those positions in doubt that the leaf holds.
    #[inline]
    fn settle(
        &mut self,
        set: usize,
        leaf: &Leaf,
        bundle: &Bundle,
        doubts: Range<i32>,
    ) -> Option<()> {
        if doubts.is_empty() { Some(()) } else { self.ask(set, leaf, bundle, doubts) }
    }

    #[inline(never)]
    fn ask(&mut self, set: usize, leaf: &Leaf, bundle: &Bundle, doubts: Range<i32>) -> Option<()> {
        let (line, is_row) = (&bundle.line, bundle.kind == BundleKind::OneRow);
        let stretch = Stretch { from: doubts.start.into(), to: (doubts.end - 1).into() };
        match if is_row && doubts.len() < 4 {
            Cover::InDoubt
        } else {
            leaf.cover(line.bounds(stretch))
        } {
            Cover::Outside => {}
            Cover::Inside => self.sets.append(set, doubts),
            Cover::InDoubt if is_row => doubts
                .filter(|at| leaf.contains(line.at((*at).into())))
                .for_each(|at| self.sets.append(set, at..at + 1)),
            Cover::InDoubt => return None,
        }
        Some(())
    }

    #[inline(never)]
    fn settle_marks(&mut self, leaf: &Leaf, bundle: &Bundle) -> Option<()> {
        let set = self.sets.top();
        self.covers.clear();
        for &(stretch, value) in &self.crossing.marks {
            let Range { start, end } = whole_numbers(stretch);
            if start < end {
                paint(&mut self.covers, Stroke { start, end, value });
            }
        }
        for index in 0..self.covers.len() {
            let Stroke { start, end, value } = self.covers[index];
            match value {
                Cover::Outside => {}
                Cover::Inside => self.sets.append(set, start..end),
                Cover::InDoubt => self.ask(set, leaf, bundle, start..end)?,
            }
        }
        Some(())
    }
}
