//! Convex polyhedra.

use super::{HalfSpace, Margin, Shape, ShapeForm};
use crate::geometry::{Bounds, Cover, Crossing, Line, Vector};

/// A convex polyhedron, as the intersection of one half space for each face.
#[derive(Debug)]
pub struct Convex {
    sides: Vec<HalfSpace>,
    /// A box around the corners. It also stops a margin from pushing a sharp corner far out.
    extent: Bounds,
}

impl Convex {
    /// Each face lists the indices of its corners, in order around it in either direction. A face
    /// with no area is left out.
    pub fn new<const N: usize>(corners: &[Vector], faces: &[[usize; N]]) -> Self {
        let mean = |points: &[Vector]| points.iter().sum::<Vector>() / points.len() as f64;
        let interior_point = mean(corners);
        let extent = Bounds::around(corners.iter().copied());
        let side = |face: &[usize; N]| {
            let points = face.map(|corner| corners[corner]);
            let centre = mean(&points);
            let spoke = |index: usize| points[index % N] - centre;
            let area: Vector = (0..N).map(|index| spoke(index).cross(&spoke(index + 1))).sum();
            let min_area = 1e-14 * (spoke(0).norm() + spoke(1).norm()).powi(2);
            let normal = area.try_normalize(min_area)?;
            let outward = normal * normal.dot(&(centre - interior_point)).signum();
            Some(HalfSpace::new(centre, outward))
        };
        Self { sides: faces.iter().filter_map(side).collect(), extent }
    }

    /// Makes a solid with six faces. The corners run round one face, and then the same way round
    /// the opposite face.
    pub fn hexahedron(corners: &[Vector; 8]) -> Self {
        let faces =
            [[0, 1, 2, 3], [4, 5, 6, 7], [0, 1, 5, 4], [1, 2, 6, 5], [2, 3, 7, 6], [3, 0, 4, 7]];
        Self::new(corners, &faces)
    }

    /// Returns the greatest distance of a point beyond the plane of a face, or 0 if it is inside.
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
        let mut possibly = line.inside(&bounds.grown(line.slack));
        let core = bounds.grown(-line.slack);
        let mut surely = line.inside(&core);
        for side in &self.sides {
            let [possibly_behind, surely_behind] = side.stretches(line, margin);
            possibly = possibly.limit(possibly_behind.from, possibly_behind.to);
            surely = surely.limit(surely_behind.from, surely_behind.to);
        }
        crossing.mark(possibly, Cover::InDoubt);
        if !core.is_empty() {
            crossing.mark(surely, Cover::Inside);
        }
    }

    fn form(&self) -> ShapeForm<'_> {
        ShapeForm::Convex(self.extent, &self.sides)
    }
}
