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
use crate::scene::{Bounds, Cover, Crossing, Line, Stretch, Vector};

/// Parallel lines along an axis, with numbered positions on them. Lengths are in grid units.
#[derive(Clone, Copy)]
pub struct Bundle {
    axis: usize,
    /// Position 0 of all the lines.
    start: Bounds,
    /// A power of two, so that every position is exact.
    positions_a_cell: f64,
    /// If not, a close call makes the scan give up.
    asks_points: bool,
}

impl Bundle {
    /// One row of the array, for which a scan always has an answer.
    #[inline]
    pub fn row([y, z]: [i32; 2]) -> Self {
        Self { asks_points: true, ..Self::rows(&(y..y + 1), &(z..z + 1)) }
    }

    #[inline]
    pub fn rows(ys: &Range<i32>, zs: &Range<i32>) -> Self {
        let corner = |y: i32, z: i32| Vector::new(0.0, y.into(), z.into());
        Self::new(
            0,
            Bounds { min: corner(ys.start, zs.start), max: corner(ys.end - 1, zs.end - 1) },
            1.0,
        )
    }

    #[inline]
    pub fn new(axis: usize, start: Bounds, positions_a_cell: f64) -> Self {
        Self { axis, start, positions_a_cell, asks_points: false }
    }

    /// The part of `positions` at which the bundle meets a box.
    #[inline]
    fn meeting(&self, bounds: &Bounds, positions: Range<i32>) -> Range<i32> {
        let misses = |axis: usize| {
            self.start.max[axis] < bounds.min[axis] || bounds.max[axis] < self.start.min[axis]
        };
        if misses((self.axis + 1) % 3) || misses((self.axis + 2) % 3) {
            return 0..0;
        }
        let position = |corner: &Vector| {
            (corner[self.axis] - self.start.min[self.axis]) * self.positions_a_cell
        };
        whole_numbers(Stretch { from: position(&bounds.min), to: position(&bounds.max) }, positions)
    }
}

/// Those of `within` that lie in a stretch.
#[inline]
pub fn whole_numbers(stretch: Stretch, within: Range<i32>) -> Range<i32> {
    let Stretch { from, to } = stretch.limit(within.start.into(), (within.end - 1).into());
    if from > to {
        return 0..0;
    }
    let (start, last) = (from as i32, to as i32);
    start + i32::from(f64::from(start) < from)..last + i32::from(f64::from(last) <= to)
}

/// Each scan leaves one new set on the stack. One that gives up returns nothing, and leaves rubbish.
#[derive(Default)]
pub struct Scanner {
    pub sets: SetStack,
    crossing: Crossing,
    covers: Vec<Stroke<Cover>>,
}

impl Scanner {
    pub fn scan(&mut self, node: &Node, bundle: &Bundle, positions: Range<i32>) -> Option<()> {
        let (set, positions) = (self.sets.top(), bundle.meeting(&node.reach, positions));
        match &node.kind {
            _ if positions.is_empty() => {}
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

    fn scan_leaf(&mut self, leaf: &Leaf, bundle: &Bundle, positions: Range<i32>) -> Option<()> {
        let Bounds { min, max } = bundle.start;
        if min != max && !leaf.suits_thick_lines() {
            return None;
        }
        let line = Line {
            origin: (min + max) / 2.0,
            direction: Vector::ith(bundle.axis, bundle.positions_a_cell.recip()),
            stretch: Stretch { from: positions.start.into(), to: (positions.end - 1).into() },
            slack: (max - min) / 2.0,
        };
        self.crossing.marks.clear();
        leaf.cross(&line, &mut self.crossing);
        let set = self.sets.top();
        // What a convex shape nearly always gives.
        if let [(possibly, Cover::InDoubt), (surely, Cover::Inside)] = self.crossing.marks[..] {
            let inside = whole_numbers(surely, positions.clone());
            if inside == whole_numbers(possibly, positions.clone()) {
                self.sets.append(set, inside);
                return Some(());
            }
        }
        self.covers.clear();
        for &(stretch, value) in &self.crossing.marks {
            let Range { start, end } = whole_numbers(stretch, positions.clone());
            if start < end {
                paint(&mut self.covers, Stroke { start, end, value });
            }
        }
        for &Stroke { start, end, value } in &self.covers {
            match value {
                Cover::Outside => {}
                Cover::Inside => self.sets.append(set, start..end),
                Cover::InDoubt if !bundle.asks_points => return None,
                Cover::InDoubt => (start..end)
                    .filter(|at| leaf.contains(line.at((*at).into())))
                    .for_each(|at| self.sets.append(set, at..at + 1)),
            }
        }
        Some(())
    }
}
