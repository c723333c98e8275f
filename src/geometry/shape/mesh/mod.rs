//! The inside of a triangle mesh.
//!
//! A ray from a point inside leaves the surface more often than it enters, even where bodies
//! overlap. That rule needs all triangles to face the same way. If they do not, a point is inside
//! when the ray crosses an odd number of them.
//!
//! The margin of a mesh is a true offset of its surface, measured in grid units.

mod repair;
mod triangle;

use super::{Margin, Shape, ShapeForm};
use crate::geometry::{Bounds, BoxTree, Cover, Crossing, Line, Stretch, Vector};
use repair::IndexedMesh;
use triangle::Triangle;

/// The solid that a set of triangles encloses.
#[derive(Debug)]
pub struct Mesh {
    triangles: Vec<Triangle>,
    tree: BoxTree,
    rule: InsideRule,
    /// How many holes and cracks had to be closed.
    pub holes: usize,
}

/// How the crossings of a ray decide whether its start is inside.
#[derive(Debug, PartialEq, Eq)]
enum InsideRule {
    /// The ray leaves and enters a different number of times.
    NonZero,
    /// The ray crosses an odd number of triangles.
    EvenOdd,
    /// The surface is open, and has no inside.
    Never,
}

impl Mesh {
    /// Makes a solid of the triangles, and closes any holes between them. With `body_near`, it
    /// keeps only the connected body that is nearest to that point.
    pub fn new(triangles: &[[Vector; 3]], body_near: Option<Vector>) -> Self {
        let mut mesh = IndexedMesh::new(triangles);
        if let Some(point) = body_near {
            mesh.keep_body_near(point);
        }
        let (triangles, holes) = mesh.closed();
        let is_closed_and_oriented = holes == 0 && mesh.is_oriented();
        let rule = if is_closed_and_oriented { InsideRule::NonZero } else { InsideRule::EvenOdd };
        Self { holes, ..Self::with_rule(triangles, rule) }
    }

    /// Makes a solid that always uses the even-odd rule, for triangles that may face either way.
    pub fn even_odd(triangles: impl Iterator<Item = [Vector; 3]>) -> Self {
        let triangles: Vec<[Vector; 3]> = triangles.collect();
        Self { rule: InsideRule::EvenOdd, ..Self::new(&triangles, None) }
    }

    /// Makes a surface with no inside, which holds only the points within its margin. A triangle
    /// may be degenerate: a line or a point.
    pub fn open(triangles: impl Iterator<Item = [Vector; 3]>) -> Self {
        Self::with_rule(triangles.map(Triangle::of_surface).collect(), InsideRule::Never)
    }

    fn with_rule(triangles: Vec<Triangle>, rule: InsideRule) -> Self {
        let boxes: Vec<Bounds> = triangles.iter().map(Triangle::bounds).collect();
        Self { triangles, tree: BoxTree::new(&boxes), rule, holes: 0 }
    }

    /// Returns the corners of each triangle, including the triangles that close holes.
    pub fn triangles(&self) -> impl Iterator<Item = [Vector; 3]> {
        self.triangles.iter().map(|triangle| triangle.corners)
    }

    /// Whether a point is inside, by the crossings of a ray toward +x. The margin plays no part.
    fn encloses(&self, point: Vector) -> bool {
        if self.rule == InsideRule::Never {
            return false;
        }
        let on_ray = |Bounds { min, max }: &Bounds| {
            (min.y..=max.y).contains(&point.y)
                && (min.z..=max.z).contains(&point.z)
                && max.x > point.x
        };
        let mut winding = 0;
        self.tree.for_each(on_ray, |index| winding += self.triangles[index].ray_crossing(point));
        if self.rule == InsideRule::NonZero { winding != 0 } else { winding % 2 != 0 }
    }

    /// Returns the stretches of a line that may be within the margin of a triangle. They are in
    /// order, and do not overlap.
    fn stretches_near_surface(&self, line: &Line, margin: &Margin) -> Vec<Stretch> {
        let rounding = 1e-11 * (self.tree.bounds().magnitude().sum() + line.origin.abs().sum());
        let reach = (margin.by.abs() * (1.0 + 1e-6) + line.slack).add_scalar(rounding);
        let line_bounds = line.bounds(line.stretch).grown(reach);
        let near = |bounds: &Bounds| {
            line_bounds.meets(bounds) && !line.inside(&bounds.grown(reach)).is_empty()
        };
        let mut stretches: Vec<Stretch> = Vec::new();
        self.tree.for_each(near, |index| {
            let stretch = self.triangles[index].stretch_near(line, reach);
            if !stretch.is_empty() {
                stretches.push(stretch);
            }
        });
        Stretch::sort_and_join(&mut stretches);
        stretches
    }

    /// Whether a point is within the margin of the surface, on either side.
    fn is_near_surface(&self, point: Vector, margin: &Margin) -> bool {
        let near = |bounds: &Bounds| bounds.grown(margin.by.abs()).contains(point);
        self.tree.any(near, |index| {
            let triangle = &self.triangles[index];
            triangle.is_surface
                && near(&triangle.bounds())
                && triangle.distance_squared(point, margin.axis_lengths)
                    <= margin.amount * margin.amount
        })
    }
}

impl Shape for Mesh {
    fn form(&self) -> ShapeForm<'_> {
        ShapeForm::Mesh(self)
    }

    fn contains(&self, point: Vector, margin: &Margin) -> bool {
        if !self.bounds(margin).contains(point) {
            return false;
        }
        if self.is_near_surface(point, margin) { margin.amount > 0.0 } else { self.encloses(point) }
    }

    fn bounds(&self, margin: &Margin) -> Bounds {
        self.tree.bounds().grown(margin.by.abs())
    }

    fn suits_thick_lines(&self) -> bool {
        false
    }

    fn cross(&self, line: &Line, margin: &Margin, crossing: &mut Crossing) {
        let doubts = self.stretches_near_surface(line, margin);
        // The line does not meet the surface in a gap between two doubts, so one point decides the
        // whole gap.
        let gap_starts = [line.stretch.from].into_iter().chain(doubts.iter().map(|doubt| doubt.to));
        let gap_ends = doubts.iter().map(|doubt| doubt.from).chain([line.stretch.to]);
        for (from, to) in gap_starts.zip(gap_ends) {
            let middle = line.at((from + to) / 2.0);
            if self.tree.bounds().contains(middle) && self.encloses(middle) {
                crossing.mark(Stretch { from, to }, Cover::Inside);
            }
        }
        for doubt in doubts {
            crossing.mark(doubt, Cover::InDoubt);
        }
    }
}
