//! A solid with flat faces and no hollows.

use super::{Form, HalfSpace, Margin, Shape};
use crate::scene::{Bounds, Cover, Crossing, Line, Vector};

#[derive(Debug)]
pub struct Convex {
    sides: Vec<HalfSpace>,
    /// It also keeps the margin from drawing a sharp corner far out.
    extent: Bounds,
}

impl Convex {
    /// Each face lists its corners in turn, either way round. One with no area is left out.
    pub fn new<const N: usize>(corners: &[Vector], faces: &[[usize; N]]) -> Self {
        let mean = |points: &[Vector]| points.iter().sum::<Vector>() / points.len() as f64;
        let (middle, extent) = (mean(corners), Bounds::around(corners.iter().copied()));
        let side = |face: &[usize; N]| {
            let points = face.map(|corner| corners[corner]);
            let centre = mean(&points);
            let spoke = |at: usize| points[at % N] - centre;
            let area: Vector = (0..N).map(|at| spoke(at).cross(&spoke(at + 1))).sum();
            let normal = area.try_normalize(1e-14 * (spoke(0).norm() + spoke(1).norm()).powi(2))?;
            Some(HalfSpace::new(centre, normal * normal.dot(&(centre - middle)).signum()))
        };
        Self { sides: faces.iter().filter_map(side).collect(), extent }
    }

    /// The corners run round one face, and then the same way round the opposite one.
    pub fn hexahedron(corners: &[Vector; 8]) -> Self {
        let faces =
            [[0, 1, 2, 3], [4, 5, 6, 7], [0, 1, 5, 4], [1, 2, 6, 5], [2, 3, 7, 6], [3, 0, 4, 7]];
        Self::new(corners, &faces)
    }

    /// How far a point lies beyond the face that it is farthest beyond.
    pub fn excess(&self, point: Vector) -> f64 {
        self.sides.iter().map(|side| side.height(point)).fold(0.0, f64::max)
    }
}

impl Shape for Convex {
    fn contains(&self, point: Vector, margin: &Margin) -> bool {
        self.bounds(margin).contains(point)
            && self.sides.iter().all(|side| side.contains(point, margin))
    }

    fn bounds(&self, margin: &Margin) -> Bounds {
        self.extent.grown(margin.by)
    }

    fn cross(&self, line: &Line, margin: &Margin, crossing: &mut Crossing) {
        let bounds = self.bounds(margin);
        let in_box = [line.slack, -line.slack].map(|slack| line.inside(&bounds.grown(slack)));
        let has_core = !bounds.grown(-line.slack).is_empty();
        let [possibly, surely] = self.sides.iter().fold(in_box, |[outer, inner], side| {
            let [possibly, surely] = side.stretches(line, margin);
            [outer.limit(possibly.from, possibly.to), inner.limit(surely.from, surely.to)]
        });
        crossing.mark(possibly, Cover::InDoubt);
        if has_core {
            crossing.mark(surely, Cover::Inside);
        }
    }

    fn form(&self) -> Form<'_> {
        Form::Convex(self.extent, &self.sides)
    }
}
