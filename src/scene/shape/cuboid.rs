//! Boxes, and points as boxes of no size.

use super::{Form, Margin, Shape, Surface};
use crate::scene::{Bounds, Cover, Crossing, Line, Vector};

#[derive(Debug)]
pub struct Cuboid(Bounds);

impl Cuboid {
    pub fn between(corner: Vector, opposite: Vector) -> Self {
        Self(Bounds::between(corner, opposite))
    }
}

impl Shape for Cuboid {
    fn form(&self) -> Form<'_> {
        Form::Cuboid(self.0)
    }

    fn contains(&self, point: Vector, margin: &Margin) -> bool {
        self.bounds(margin).contains(point)
    }

    fn bounds(&self, margin: &Margin) -> Bounds {
        self.0.grown(margin.by)
    }

    fn cross(&self, line: &Line, margin: &Margin, crossing: &mut Crossing) {
        crossing.mark_box(line, &self.bounds(margin));
    }

    fn cover(&self, region: &Bounds, margin: &Margin) -> Cover {
        let bounds = self.bounds(margin);
        Cover::of(bounds.contains(region.min) && bounds.contains(region.max), bounds.meets(region))
    }
}

#[derive(Debug)]
pub struct Points(Vec<Bounds>);

impl Points {
    /// Each point reaches `depth` to either side along z.
    pub fn new(points: impl Iterator<Item = Vector>, depth: f64) -> Self {
        let depth = Vector::new(0.0, 0.0, depth);
        Self(points.map(|point| Bounds::between(point - depth, point + depth)).collect())
    }

    fn boxes(&self, margin: &Margin) -> impl Iterator<Item = Bounds> {
        // With the narrower margin of `auto`, a point could fall between the grid's points.
        let keeps_half_a_cell = margin.surface == Surface::Auto && margin.amount.abs() > 0.25;
        let by = if keeps_half_a_cell {
            margin.axis_lengths.map(|length| 0.5 / length)
        } else {
            margin.by
        };
        self.0.iter().map(move |point| point.grown(by))
    }
}

impl Shape for Points {
    fn form(&self) -> Form<'_> {
        Form::Points(&self.0)
    }

    fn contains(&self, point: Vector, margin: &Margin) -> bool {
        self.boxes(margin).any(|bounds| bounds.contains(point))
    }

    fn bounds(&self, margin: &Margin) -> Bounds {
        self.boxes(margin).fold(Bounds::EMPTY, |all, bounds| all.union(&bounds))
    }

    fn cross(&self, line: &Line, margin: &Margin, crossing: &mut Crossing) {
        self.boxes(margin).for_each(|bounds| crossing.mark_box(line, &bounds));
    }
}
