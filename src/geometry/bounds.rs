//! Axis-aligned bounding boxes.

use super::{Affine, Vector};
use crate::base::wording::numbers;

/// A box whose edges run along the axes. Its faces belong to it. The box is empty if `min` exceeds
/// `max` on some axis.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Bounds {
    pub min: Vector,
    pub max: Vector,
}

impl Bounds {
    pub const EMPTY: Self = Self::cube(f64::NEG_INFINITY);
    pub const EVERYWHERE: Self = Self::cube(f64::INFINITY);

    /// Stands for all of space where a finite box is needed. It reaches 1,000 km each way.
    pub const UNIVERSE: Self = Self::cube(1e9);

    /// Returns the box from `-half` to `half` on each axis.
    pub const fn cube(half: f64) -> Self {
        Self { min: Vector::new(-half, -half, -half), max: Vector::new(half, half, half) }
    }

    /// Returns the box between two opposite corners, which may come in any order.
    pub fn between(a: Vector, b: Vector) -> Self {
        Self { min: a.inf(&b), max: a.sup(&b) }
    }

    /// Returns the smallest box that holds all the points.
    pub fn around(points: impl IntoIterator<Item = Vector>) -> Self {
        points.into_iter().fold(Self::EMPTY, |all, point| all.union(&Self::between(point, point)))
    }

    pub fn is_empty(&self) -> bool {
        (0..3).any(|axis| self.min[axis] > self.max[axis])
    }

    #[inline]
    pub fn contains(&self, point: Vector) -> bool {
        (0..3).all(|axis| self.min[axis] <= point[axis] && point[axis] <= self.max[axis])
    }

    /// Whether all of `other` lies in this box.
    pub fn holds(&self, other: &Self) -> bool {
        other.is_empty() || (self.contains(other.min) && self.contains(other.max))
    }

    /// Returns text such as `(0, 0, 0) to (10, 5, 5) mm`, rounded to a millionth of the box's size.
    pub fn description(&self) -> String {
        let longest_side = self.size().max().max(1e-12);
        let steps_per_mm = 1e6 / 10f64.powf(longest_side.log10().ceil());
        let rounded = |coordinate: &f64| (coordinate * steps_per_mm).round() / steps_per_mm;
        let [low, high] =
            [self.min, self.max].map(|corner| numbers(corner.iter().map(rounded), ", "));
        format!("({low}) to ({high}) mm")
    }

    /// Moves each face outward, or inward where `by` is negative.
    #[inline]
    pub fn grown(&self, by: Vector) -> Self {
        Self { min: self.min - by, max: self.max + by }
    }

    /// Returns the smallest box that holds both boxes.
    pub fn union(&self, other: &Self) -> Self {
        match (self.is_empty(), other.is_empty()) {
            (true, _) => *other,
            (_, true) => *self,
            _ => Self { min: self.min.inf(&other.min), max: self.max.sup(&other.max) },
        }
    }

    pub fn intersection(&self, other: &Self) -> Self {
        Self { min: self.min.sup(&other.min), max: self.max.inf(&other.max) }
    }

    /// Whether the boxes overlap or touch.
    #[inline]
    pub fn meets(&self, other: &Self) -> bool {
        (0..3).all(|axis| self.min[axis] <= other.max[axis] && other.min[axis] <= self.max[axis])
    }

    pub fn size(&self) -> Vector {
        self.max - self.min
    }

    pub fn centre(&self) -> Vector {
        (self.min + self.max) / 2.0
    }

    /// Returns the centre, and then ever more points that are spread evenly over the box.
    pub fn spread_points(&self) -> impl Iterator<Item = Vector> {
        let strides = Vector::new(0.819_172_513_396, 0.671_043_606_704, 0.549_700_477_902);
        let fractions =
            (1..u32::MAX).map(move |count| (strides * f64::from(count)).map(f64::fract));
        let others = fractions.map(|fractions| self.min + self.size().component_mul(&fractions));
        std::iter::once(self.centre()).chain(others)
    }

    /// Returns the largest distance from zero along each axis.
    pub fn magnitude(&self) -> Vector {
        self.min.abs().sup(&self.max.abs())
    }

    /// Returns the least and the greatest distance from `centre` along one axis.
    pub fn distances(&self, axis: usize, centre: f64) -> (f64, f64) {
        let low = self.min[axis] - centre;
        let high = self.max[axis] - centre;
        (low.max(-high).max(0.0), high.max(-low))
    }

    /// Returns a box around the image of this box, which must be finite.
    pub fn mapped(&self, map: &Affine) -> Self {
        if self.is_empty() {
            return Self::EMPTY;
        }
        let centre = map.apply((self.min + self.max) / 2.0);
        let half_size = map.linear.abs() * (self.max - self.min) / 2.0;
        Self::between(centre, centre).grown(half_size)
    }
}
