//! All that lies behind a plane.

use super::{Margin, Shape};
use crate::scene::{Bounds, Cover, Crossing, Line, Vector};

#[derive(Debug)]
pub struct HalfSpace {
    point: Vector,
    /// Points out of the solid.
    normal: Vector,
}

impl HalfSpace {
    pub fn new(point: Vector, normal: Vector) -> Self {
        Self { point, normal }
    }

    fn height(&self, point: Vector) -> f64 {
        (point - self.point).dot(&self.normal)
    }

    fn greatest_height(&self, margin: &Margin) -> f64 {
        margin.amount * self.normal.component_div(&margin.axis_lengths).norm()
    }
}

impl Shape for HalfSpace {
    fn contains(&self, point: Vector, margin: &Margin) -> bool {
        self.height(point) <= self.greatest_height(margin)
    }

    fn bounds(&self, margin: &Margin) -> Bounds {
        let mut bounds = Bounds::EVERYWHERE;
        let axis = self.normal.iamax();
        if self.normal.iter().filter(|part| **part != 0.0).count() == 1 {
            let face = self.point[axis] + self.greatest_height(margin) / self.normal[axis];
            let side = if self.normal[axis] > 0.0 { &mut bounds.max } else { &mut bounds.min };
            side[axis] = face;
        }
        bounds
    }

    fn cross(&self, line: &Line, margin: &Margin, crossing: &mut Crossing) {
        let slack = (line.slack + self.point.abs() * 1e-13).dot(&self.normal.abs());
        let (start, rate) = (self.height(line.origin), line.direction.dot(&self.normal));
        let below = |height: f64| line.stretch.clip(start, rate, f64::NEG_INFINITY, height);
        let top = self.greatest_height(margin);
        crossing.mark(below(top + slack), Cover::InDoubt);
        crossing.mark(below(top - slack), Cover::Inside);
    }
}
