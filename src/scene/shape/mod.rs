//! The primitive shapes. Each is defined once, in its own file.
//!
//! A margin is not a true offset of the surface: each shape changes its own parameters, in the way
//! that SIMION's arrays show. `docs/language.md` has the rules.

mod conic;
mod convex;
mod cuboid;
mod half_space;
mod mesh;
mod polygon;
mod round;
mod swept;

pub use conic::{Hyperbola, Parabola};
pub use convex::Convex;
pub use cuboid::{Cuboid, Points};
pub use half_space::HalfSpace;
pub use mesh::Mesh;
pub use polygon::Polygon;
pub use round::{Cylinder, Ellipsoid};
pub use swept::{Ruled, Swept, TwistedRing};

use nalgebra::Vector2;

use super::{Bounds, Cover, Crossing, Line, PointFunction, Vector};

/// A flat shape reaches this far to either side of its plane.
pub const FLAT_DEPTH: f64 = 1e6;

pub trait Shape: std::fmt::Debug + Send + Sync {
    /// The definition of the shape. The other methods only save asking this of every point.
    fn contains(&self, point: Vector, margin: &Margin) -> bool;

    fn bounds(&self, _margin: &Margin) -> Bounds {
        Bounds::EVERYWHERE
    }

    fn cross(&self, line: &Line, _margin: &Margin, crossing: &mut Crossing) {
        crossing.mark(line.stretch, Cover::InDoubt);
    }

    /// What [`Self::contains`] says of every point in a box, to the last bit, if the shape can tell.
    fn cover(&self, _region: &Bounds, _margin: &Margin) -> Cover {
        Cover::InDoubt
    }

    /// Whether a line that is many cells thick costs about as much to cross as a thin one.
    fn suits_thick_lines(&self) -> bool {
        true
    }

    fn form(&self) -> Form<'_> {
        Form::Other
    }
}

/// A shape's numbers, for those who describe it in other terms.
pub enum Form<'a> {
    Cuboid(Bounds),
    Points(&'a [Bounds]),
    Ellipsoid {
        centre: Vector,
        radii: Vector,
    },
    Cylinder {
        centre: Vector2<f64>,
        radii: Vector2<f64>,
        ends: [f64; 2],
    },
    Polygon(Vec<Vector2<f64>>),
    HalfSpace(&'a HalfSpace),
    Convex(Bounds, &'a [HalfSpace]),
    Parabola(&'a Parabola),
    Hyperbola(&'a Hyperbola),
    Mesh(&'a Mesh),
    /// A user's function, or a part of a [`super::tree::Primitive`], which has its own numbers.
    Other,
}

/// The points at which a user's function is true. It has no margin, and is asked point by point.
#[derive(Debug)]
pub struct Predicate(pub std::sync::Arc<dyn PointFunction>);

impl Shape for Predicate {
    fn contains(&self, point: Vector, _margin: &Margin) -> bool {
        self.0.is_true_at(point)
    }
}

/// How a geometry treats points near a surface: GEM's `surface=`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Surface {
    #[default]
    None,
    Auto,
    Fractional,
}

/// How far a shape's surface is moved outward, or inward if negative.
#[derive(Clone, Copy, Debug)]
pub struct Margin {
    /// In grid units.
    pub amount: f64,
    /// The same along each of the shape's own axes, in its own units.
    pub by: Vector,
    /// The length of each of the shape's unit vectors, in grid units.
    pub axis_lengths: Vector,
    pub surface: Surface,
}

impl Margin {
    pub fn new(amount: f64, surface: Surface, axis_lengths: Vector) -> Self {
        Self { amount, by: axis_lengths.map(|length| amount / length), axis_lengths, surface }
    }

    /// How far along y a curve with this slope moves when it is moved along its normal.
    fn rise(&self, slope: f64) -> f64 {
        let slope = slope * (self.axis_lengths.y / self.axis_lengths.x);
        self.by.y * (1.0 + slope * slope).sqrt()
    }
}

/// The bounds of a flat shape.
fn flat_bounds([x0, y0]: [f64; 2], [x1, y1]: [f64; 2]) -> Bounds {
    Bounds { min: Vector::new(x0, y0, -FLAT_DEPTH), max: Vector::new(x1, y1, FLAT_DEPTH) }
}

/// Marks what lies beyond a flat shape's depth, after its outline has been marked.
fn mark_flat_ends(line: &Line, crossing: &mut Crossing) {
    let near_end = FLAT_DEPTH - line.slack.z;
    if line.at(line.stretch.from).z.abs().max(line.at(line.stretch.to).z.abs()) >= near_end {
        crossing.mark(line.between(line.stretch, 2, near_end, f64::INFINITY), Cover::InDoubt);
        crossing.mark(line.between(line.stretch, 2, f64::NEG_INFINITY, -near_end), Cover::InDoubt);
    }
}

/// Those that come an odd number of times.
pub fn odd<T: Ord + Copy>(mut all: Vec<T>) -> Vec<T> {
    all.sort_unstable();
    all.chunk_by(|a, b| a == b).filter(|same| same.len() % 2 == 1).map(|same| same[0]).collect()
}
