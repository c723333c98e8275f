//! The primitive shapes. Each is defined once, in its own file.
//!
//! A [`Margin`] is not a true offset of the surface. Each shape changes its own parameters, in the
//! way that reproduces SIMION's arrays. `docs/language.md` has the rules.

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

/// A 2D shape, such as a polygon, reaches this far to either side of its plane.
pub const FLAT_DEPTH: f64 = 1e6;

/// A primitive set of points, in its own coordinates.
pub trait Shape: std::fmt::Debug + Send + Sync {
    /// Whether a point is in the shape. This test defines the shape. `bounds`, `cross` and `cover`
    /// must agree with it, and only save calling it for every point.
    fn contains(&self, point: Vector, margin: &Margin) -> bool;

    /// Returns a box that holds the whole shape.
    fn bounds(&self, _margin: &Margin) -> Bounds {
        Bounds::EVERYWHERE
    }

    /// Marks the stretches of a line that are inside the shape, and those that are in doubt.
    fn cross(&self, line: &Line, _margin: &Margin, crossing: &mut Crossing) {
        crossing.mark(line.stretch, Cover::InDoubt);
    }

    /// Returns what [`Self::contains`] says of every point in a box, exact to the last bit. Returns
    /// `InDoubt` if the points differ, or if the shape cannot tell.
    fn cover(&self, _region: &Bounds, _margin: &Margin) -> Cover {
        Cover::InDoubt
    }

    /// Whether a line that is many cells thick costs about as much to cross as a thin one.
    fn suits_thick_lines(&self) -> bool {
        true
    }

    /// Returns the kind of the shape and its dimensions.
    fn form(&self) -> ShapeForm<'_> {
        ShapeForm::Other
    }
}

/// The kind of a shape and its dimensions, for code that converts it to another representation.
pub enum ShapeForm<'a> {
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
    /// A user's function, or a piece of a [`super::tree::Primitive`], which keeps the dimensions.
    Other,
}

/// The points at which a user's function is true. It has no margin, and each point is tested.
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
    /// The distance in grid units.
    pub amount: f64,
    /// The same distance along each of the shape's own axes, in the shape's own units.
    pub by: Vector,
    /// The length of each of the shape's unit vectors, in grid units.
    pub axis_lengths: Vector,
    pub surface: Surface,
}

impl Margin {
    pub fn new(amount: f64, surface: Surface, axis_lengths: Vector) -> Self {
        Self { amount, by: axis_lengths.map(|length| amount / length), axis_lengths, surface }
    }

    /// Returns the margin that leaves a surface where it is.
    pub(super) fn zero() -> Self {
        Self::new(0.0, Surface::Fractional, Vector::repeat(1.0))
    }

    /// Returns how far a curve with this slope moves along y, when the margin moves it along its
    /// normal.
    fn rise(&self, slope: f64) -> f64 {
        let slope = slope * (self.axis_lengths.y / self.axis_lengths.x);
        self.by.y * (1.0 + slope * slope).sqrt()
    }
}

/// Returns the bounds of a 2D shape that lies between two corners in the xy plane.
fn flat_bounds([x0, y0]: [f64; 2], [x1, y1]: [f64; 2]) -> Bounds {
    Bounds { min: Vector::new(x0, y0, -FLAT_DEPTH), max: Vector::new(x1, y1, FLAT_DEPTH) }
}

/// Marks as in doubt the parts of a line that reach [`FLAT_DEPTH`]. Call this after the outline of
/// the 2D shape has been marked, so that these marks override those of the outline.
fn mark_flat_ends(line: &Line, crossing: &mut Crossing) {
    let near_end = FLAT_DEPTH - line.slack.z;
    let farthest_z = line.at(line.stretch.from).z.abs().max(line.at(line.stretch.to).z.abs());
    if farthest_z >= near_end {
        crossing.mark(line.between(line.stretch, 2, near_end, f64::INFINITY), Cover::InDoubt);
        crossing.mark(line.between(line.stretch, 2, f64::NEG_INFINITY, -near_end), Cover::InDoubt);
    }
}

/// Returns the values that occur an odd number of times, sorted and without repeats.
pub fn odd<T: Ord + Copy>(mut all: Vec<T>) -> Vec<T> {
    all.sort_unstable();
    all.chunk_by(|a, b| a == b).filter(|same| same.len() % 2 == 1).map(|same| same[0]).collect()
}
