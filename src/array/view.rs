//! An array as it is displayed: either as it is stored, or with its mirrors and revolution applied.

use std::ops::RangeInclusive;

use super::{Array, Extent, Summary, Symmetry};
use crate::geometry::{Bounds, Vector};

/// A view of an array. Its points have the indices of the stored points, and mirror images have
/// negative indices.
#[derive(Clone, Copy)]
pub struct ArrayView<'a> {
    pub array: &'a Array,
    /// Whether the view applies the mirrors, and revolves a cylindrical array.
    pub whole: bool,
}

impl ArrayView<'_> {
    pub fn is_revolved(&self) -> bool {
        self.whole && self.array.grid().symmetry == Symmetry::Cylindrical
    }

    /// Returns the stored axis that an axis of the view measures. In a revolved view, y and z both
    /// measure the radius.
    fn stored_axis(&self, axis: usize) -> usize {
        if self.is_revolved() { axis.min(1) } else { axis }
    }

    /// Returns the indices that the view has along an axis.
    pub fn range(&self, axis: usize) -> RangeInclusive<i32> {
        let grid = self.array.grid();
        let stored = self.stored_axis(axis);
        let last = grid.size[stored] as i32 - 1;
        let mirrored = (self.whole && grid.mirror[stored]) || (self.is_revolved() && stored == 1);
        if mirrored { -last..=last } else { 0..=last }
    }

    /// Returns the distance between points along an axis, in millimetres.
    pub fn spacing(&self, axis: usize) -> f64 {
        self.array.grid().spacing[self.stored_axis(axis)]
    }

    /// Converts an offset from indices to millimetres.
    pub fn to_millimetres(self, offset: Vector) -> Vector {
        Vector::from_fn(|axis, _| offset[axis] * self.spacing(axis))
    }

    /// Returns the box of all the cells, in indices.
    pub fn frame(&self) -> Bounds {
        Bounds {
            min: Vector::from_fn(|axis, _| f64::from(*self.range(axis).start()) - 0.5),
            max: Vector::from_fn(|axis, _| f64::from(*self.range(axis).end()) + 0.5),
        }
    }

    /// Returns the point of the view that is nearest to a position.
    pub fn nearest_point(&self, position: Vector) -> [i32; 3] {
        [0, 1, 2].map(|axis| {
            let range = self.range(axis);
            (position[axis].round() as i32).clamp(*range.start(), *range.end())
        })
    }

    /// Returns the position in the stored array that is shown at a position of the view.
    pub fn folded(&self, position: Vector) -> Vector {
        if self.is_revolved() {
            let x = if *self.range(0).start() < 0 { position.x.abs() } else { position.x };
            return Vector::new(x, position.yz().norm(), 0.0);
        }
        Vector::from_fn(|axis, _| {
            if *self.range(axis).start() < 0 { position[axis].abs() } else { position[axis] }
        })
    }

    /// Returns the position at which slices show the most. It lies on the mirror planes, and along
    /// the other axes it is halfway through the geometry.
    pub fn middle(&self, summary: &Summary) -> [i32; 3] {
        let grid = self.array.grid();
        let mut filled = Extent::default();
        for region in &summary.regions {
            if !region.is_background() {
                filled.add(&region.extent);
            }
        }
        [0, 1, 2].map(|axis| {
            if grid.mirror[axis] {
                0
            } else if filled.points == 0 {
                (grid.size[axis] / 2) as i32
            } else {
                filled.min[axis].midpoint(filled.max[axis]) as i32
            }
        })
    }

    /// Returns a box around the cells of some stored points and their images.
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

    /// Returns the stored point that is shown at a position, or `None` outside the array.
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

/// Returns the distance of (y, z) from the x axis, rounded to the nearest index.
pub fn nearest_radius(y: u32, z: u32) -> u32 {
    ((f64::from(y).powi(2) + f64::from(z).powi(2)).sqrt() + 0.5) as u32
}
