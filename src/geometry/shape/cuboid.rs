//! Boxes, and points as boxes of no size.

use super::{Margin, Shape, ShapeForm, Surface};
use crate::geometry::{Bounds, Cover, Crossing, Line, Vector};

/// A box whose edges run along the axes. It may be infinite.
#[derive(Debug)]
pub struct Cuboid(Bounds);

impl Cuboid {
    pub fn between(corner: Vector, opposite: Vector) -> Self {
        Self(Bounds::between(corner, opposite))
    }

    /// Returns all of space between two heights along z, which may come in either order.
    pub fn slab(from: f64, to: f64) -> Self {
        let corner = Vector::new(f64::NEG_INFINITY, f64::NEG_INFINITY, from);
        let opposite = Vector::new(f64::INFINITY, f64::INFINITY, to);
        Self::between(corner, opposite)
    }
}

impl Shape for Cuboid {
    fn form(&self) -> ShapeForm<'_> {
        ShapeForm::Cuboid(self.0)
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

/// Separate points. The margin grows each into a small box.
#[derive(Debug)]
pub struct Points(Vec<Bounds>);

impl Points {
    /// Each point reaches `depth` to either side along z.
    pub fn new(points: impl Iterator<Item = Vector>, depth: f64) -> Self {
        let depth = Vector::new(0.0, 0.0, depth);
        Self(points.map(|point| Bounds::between(point - depth, point + depth)).collect())
    }

    /// Returns the box of each point, with the margin.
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
    fn form(&self) -> ShapeForm<'_> {
        ShapeForm::Points(&self.0)
    }

    fn contains(&self, point: Vector, margin: &Margin) -> bool {
        self.boxes(margin).any(|bounds| bounds.contains(point))
    }

    fn bounds(&self, margin: &Margin) -> Bounds {
        self.boxes(margin).fold(Bounds::EMPTY, |all, bounds| all.union(&bounds))
    }

    fn cross(&self, line: &Line, margin: &Margin, crossing: &mut Crossing) {
        for bounds in self.boxes(margin) {
            crossing.mark_box(line, &bounds);
        }
    }
}
