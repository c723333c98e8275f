//! All that lies behind a plane.

use super::{Form, Margin, Shape};
use crate::scene::{Bounds, Cover, Crossing, Line, Stretch, Vector};

#[derive(Debug)]
pub struct HalfSpace {
    pub point: Vector,
    /// Points out of the solid.
    pub normal: Vector,
}

impl HalfSpace {
    pub fn new(point: Vector, normal: Vector) -> Self {
        Self { point, normal }
    }

    pub fn height(&self, point: Vector) -> f64 {
        (point - self.point).dot(&self.normal)
    }

    fn greatest_height(&self, margin: &Margin) -> f64 {
        margin.amount * self.normal.component_div(&margin.axis_lengths).norm()
    }

    /// The parts of a line that are possibly, and surely, in it.
    #[inline]
    pub(super) fn stretches(&self, line: &Line, margin: &Margin) -> [Stretch; 2] {
        let slack = (line.slack + self.point.abs() * 1e-13).dot(&self.normal.abs());
        let (start, rate) = (self.height(line.origin), line.direction.dot(&self.normal));
        let below = |height: f64| line.stretch.clip(start, rate, f64::NEG_INFINITY, height);
        let top = self.greatest_height(margin);
        [below(top + slack), below(top - slack)]
    }
}

impl Shape for HalfSpace {
    fn form(&self) -> Form<'_> {
        Form::HalfSpace(self)
    }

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
        let [possibly, surely] = self.stretches(line, margin);
        crossing.mark(possibly, Cover::InDoubt);
        crossing.mark(surely, Cover::Inside);
    }
}
