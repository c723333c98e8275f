//! Boxes along the axes.

use super::{Affine, Vector};
use crate::wording::numbers;

/// Both faces belong to the box. It is empty if `min` exceeds `max` on some axis.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Bounds {
    pub min: Vector,
    pub max: Vector,
}

impl Bounds {
    pub const EMPTY: Self = Self::cube(f64::NEG_INFINITY);
    pub const EVERYWHERE: Self = Self::cube(f64::INFINITY);

    /// A thousand kilometres each way: all of space, where that must be finite.
    pub const UNIVERSE: Self = Self::cube(1e9);

    /// From `-half` to `half` on each axis.
    pub const fn cube(half: f64) -> Self {
        Self { min: Vector::new(-half, -half, -half), max: Vector::new(half, half, half) }
    }

    /// The corners may come in any order.
    pub fn between(a: Vector, b: Vector) -> Self {
        Self { min: a.inf(&b), max: a.sup(&b) }
    }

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

    pub fn holds(&self, other: &Self) -> bool {
        other.is_empty() || (self.contains(other.min) && self.contains(other.max))
    }

    /// `(0, 0, 0) to (10, 5, 5) mm`, to a millionth of its size.
    pub fn description(&self) -> String {
        let digits = 1e6 / 10f64.powf(self.size().max().max(1e-12).log10().ceil());
        let rounded = |part: &f64| (part * digits).round() / digits;
        let [low, high] =
            [self.min, self.max].map(|corner| numbers(corner.iter().map(rounded), ", "));
        format!("({low}) to ({high}) mm")
    }

    #[inline]
    pub fn grown(&self, by: Vector) -> Self {
        Self { min: self.min - by, max: self.max + by }
    }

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

    /// The largest distance from zero along each axis.
    pub fn magnitude(&self) -> Vector {
        self.min.abs().sup(&self.max.abs())
    }

    /// The least and greatest distance from `centre` along one axis.
    pub fn distances(&self, axis: usize, centre: f64) -> (f64, f64) {
        let (low, high) = (self.min[axis] - centre, self.max[axis] - centre);
        (low.max(-high).max(0.0), high.max(-low))
    }

    /// The bounds of a finite box once mapped.
    pub fn mapped(&self, map: &Affine) -> Self {
        if self.is_empty() {
            return Self::EMPTY;
        }
        let centre = map.apply((self.min + self.max) / 2.0);
        Self::between(centre, centre).grown(map.linear.abs() * (self.max - self.min) / 2.0)
    }
}
