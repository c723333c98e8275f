//! Half spaces.

use super::{Margin, Shape, ShapeForm};
use crate::geometry::{Bounds, Cover, Crossing, Line, Stretch, Vector};

/// All the points on or behind a plane.
#[derive(Debug)]
pub struct HalfSpace {
    /// Any point in the plane.
    pub point: Vector,
    /// The normal points out of the solid. It need not be a unit vector.
    pub normal: Vector,
}

impl HalfSpace {
    pub fn new(point: Vector, normal: Vector) -> Self {
        Self { point, normal }
    }

    /// Returns how far a point is in front of the plane, multiplied by the length of the normal.
    pub fn height(&self, point: Vector) -> f64 {
        (point - self.point).dot(&self.normal)
    }

    /// Returns the [`Self::height`] of the surface once the margin has moved it.
    fn greatest_height(&self, margin: &Margin) -> f64 {
        margin.amount * self.normal.component_div(&margin.axis_lengths).norm()
    }

    /// Returns the part of a line that is possibly inside, and the part that is surely inside.
    #[inline]
    pub(super) fn stretches(&self, line: &Line, margin: &Margin) -> [Stretch; 2] {
        let slack = (line.slack + self.point.abs() * 1e-13).dot(&self.normal.abs());
        let start = self.height(line.origin);
        let rate = line.direction.dot(&self.normal);
        let below = |height: f64| line.stretch.clip(start, rate, f64::NEG_INFINITY, height);
        let top = self.greatest_height(margin);
        [below(top + slack), below(top - slack)]
    }
}

impl Shape for HalfSpace {
    fn form(&self) -> ShapeForm<'_> {
        ShapeForm::HalfSpace(self)
    }

    fn contains(&self, point: Vector, margin: &Margin) -> bool {
        self.height(point) <= self.greatest_height(margin)
    }

    fn bounds(&self, margin: &Margin) -> Bounds {
        let mut bounds = Bounds::EVERYWHERE;
        let axis = self.normal.iamax();
        let is_along_axis = self.normal.iter().filter(|component| **component != 0.0).count() == 1;
        if is_along_axis {
            let face = self.point[axis] + self.greatest_height(margin) / self.normal[axis];
            let side = if self.normal[axis] > 0.0 { &mut bounds.max } else { &mut bounds.min };
            side[axis] = face;
        }
        bounds
    }

    fn cross(&self, line: &Line, margin: &Margin, crossing: &mut Crossing) {
        let [possibly, surely] = self.stretches(line, margin);
        crossing.mark(possibly, Cover::InDoubt);
        crossing.mark(surely, Cover::Inside);
    }
}
