//! An array as it is shown: as stored, or made whole by its symmetry.

use std::ops::RangeInclusive;

use super::{Array, Extent, Summary, Symmetry};
use crate::scene::{Bounds, Vector};

/// Shown points are indexed like stored ones, with negative indices for mirror images.
#[derive(Clone, Copy)]
pub struct Shown<'a> {
    pub array: &'a Array,
    pub whole: bool,
}

impl Shown<'_> {
    pub fn is_revolved(&self) -> bool {
        self.whole && self.array.grid().symmetry == Symmetry::Cylindrical
    }

    /// The stored axis that a shown axis measures.
    fn stored_axis(&self, axis: usize) -> usize {
        if self.is_revolved() { axis.min(1) } else { axis }
    }

    pub fn range(&self, axis: usize) -> RangeInclusive<i32> {
        let (grid, stored) = (self.array.grid(), self.stored_axis(axis));
        let last = grid.size[stored] as i32 - 1;
        let mirrored = (self.whole && grid.mirror[stored]) || (self.is_revolved() && stored == 1);
        if mirrored { -last..=last } else { 0..=last }
    }

    /// Millimetres a point.
    pub fn spacing(&self, axis: usize) -> f64 {
        self.array.grid().spacing[self.stored_axis(axis)]
    }

    /// Where slices show most: on the mirror planes, and otherwise halfway through the metal.
    pub fn middle(&self, summary: &Summary) -> [i32; 3] {
        let grid = self.array.grid();
        let mut metal = Extent::default();
        summary
            .regions
            .iter()
            .filter(|region| !region.is_backdrop())
            .for_each(|region| metal.add(&region.extent));
        [0, 1, 2].map(|axis| match metal.points {
            _ if grid.mirror[axis] => 0,
            0 => (grid.size[axis] / 2) as i32,
            _ => metal.min[axis].midpoint(metal.max[axis]) as i32,
        })
    }

    /// Around some stored points and their images.
    pub fn bounds(&self, stored: &Extent) -> Bounds {
        let last = |axis: usize| f64::from(stored.max[self.stored_axis(axis)]);
        let first = |axis: usize| {
            if *self.range(axis).start() < 0 { -last(axis) } else { stored.min[axis].into() }
        };
        let corners = Bounds {
            min: Vector::from_fn(|axis, _| first(axis)),
            max: Vector::from_fn(|axis, _| last(axis)),
        };
        corners.grown(Vector::repeat(0.5))
    }

    /// The stored point that is shown at a position.
    pub fn stored(&self, position: [i32; 3]) -> Option<[u32; 3]> {
        if !(0..3).all(|axis| self.range(axis).contains(&position[axis])) {
            return None;
        }
        let [x, y, z] = position.map(i32::unsigned_abs);
        if !self.is_revolved() {
            return Some([x, y, z]);
        }
        let radius = nearest_radius(y, z);
        (radius < self.array.grid().size[1]).then_some([x, radius, 0])
    }
}

pub fn nearest_radius(y: u32, z: u32) -> u32 {
    ((f64::from(y).powi(2) + f64::from(z).powi(2)).sqrt() + 0.5) as u32
}
