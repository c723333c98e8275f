//! Constructive solid geometry: shapes that are combined, transformed, extruded and revolved.

use std::sync::Arc;

use super::shape::{Cuboid, HalfSpace, Margin, Shape, Surface};
use super::{Bounds, Transform, Vector};
use crate::base::SourceLocation;

/// A set of points in space, as an expression whose leaves are shapes.
#[derive(Clone, Debug)]
pub enum Solid {
    Shape(Arc<dyn Shape>),
    Union(Vec<Solid>),
    /// The intersection of an empty list is all of space.
    Intersection(Vec<Solid>),
    Complement(Box<Solid>),
    Transformed(Box<Transform>, Box<Solid>),
    /// A drawing in the plane z = 0 that is extruded or revolved to fill space.
    Folded(Fold, Box<Solid>),
    /// Moves the surface of each inner shape outward by a number of grid units, or inward if the
    /// number is negative. Only the innermost margin around a shape counts.
    Margin(f64, Surface, Box<Solid>),
    /// Holds the same points as the inner solid, and records where that is written.
    Sourced(Box<Sourced>),
}

/// A solid, and the place in a file that describes it.
#[derive(Clone, Debug)]
pub struct Sourced {
    pub solid: Solid,
    pub location: SourceLocation,
    /// The file cuts this solid out of other solids.
    pub cuts: bool,
}

/// A map from space onto a drawing in the plane z = 0.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Fold {
    /// The drawing is revolved about the x axis, so its y is the distance from that axis.
    Revolve,
    /// The drawing is extruded along z, so z is ignored.
    Flatten,
}

impl Fold {
    #[inline]
    pub fn apply(self, point: Vector) -> Vector {
        match self {
            Self::Flatten => Vector::new(point.x, point.y, 0.0),
            Self::Revolve => {
                Vector::new(point.x, (point.y * point.y + point.z * point.z).sqrt(), 0.0)
            }
        }
    }

    /// Returns the part of the drawing that a box in space maps to.
    pub fn image(self, space: &Bounds) -> Bounds {
        let (near_y, far_y) = space.distances(1, 0.0);
        let (near_z, far_z) = space.distances(2, 0.0);
        match self {
            Self::Flatten => Bounds { min: self.apply(space.min), max: self.apply(space.max) },
            Self::Revolve => Bounds {
                min: self.apply(Vector::new(space.min.x, near_y, near_z)),
                max: self.apply(Vector::new(space.max.x, far_y, far_z)),
            },
        }
    }

    /// Returns a box around all the points in space that map into a box of the drawing.
    pub fn preimage(self, drawing: &Bounds) -> Bounds {
        if drawing.is_empty() {
            return Bounds::EMPTY;
        }
        let Bounds { min, max } = *drawing;
        match self {
            Self::Flatten => drawing.grown(Vector::new(0.0, 0.0, f64::INFINITY)),
            Self::Revolve => Bounds {
                min: Vector::new(min.x, -max.y, -max.y),
                max: Vector::new(max.x, max.y, max.y),
            },
        }
    }
}

impl Solid {
    pub fn shape(shape: impl Shape + 'static) -> Self {
        Self::Shape(Arc::new(shape))
    }

    pub fn complement(self) -> Self {
        Self::Complement(Box::new(self))
    }

    pub fn transformed(self, transform: &Transform) -> Self {
        Self::Transformed(Box::new(*transform), Box::new(self))
    }

    pub fn with_margin(self, grid_units: f64, surface: Surface) -> Self {
        Self::Margin(grid_units, surface, Box::new(self))
    }

    /// Returns a box around the solid, ignoring its margins. An infinite solid is cut off at
    /// [`Bounds::UNIVERSE`].
    pub fn bounds(&self) -> Bounds {
        /// The last is beyond any length that a file may give. So wide a window rounds coarsely, so
        /// its result is used only for a finite solid that is too large for the window before.
        const WIDE_WINDOWS: [f64; 3] = [1e15, 1e26, 1e37];
        for window in WIDE_WINDOWS {
            let wide = self.bounds_within(&Bounds::cube(window));
            if wide.is_empty() || wide.magnitude().max() < Bounds::UNIVERSE.max.x {
                break;
            }
            if wide.magnitude().max() < window / 10.0 {
                return wide;
            }
        }
        self.bounds_within(&Bounds::UNIVERSE)
    }

    /// Returns a box around the part of the solid that lies in `window`, which must be finite.
    pub fn bounds_within(&self, window: &Bounds) -> Bounds {
        if window.is_empty() {
            return Bounds::EMPTY;
        }
        let found = match self {
            Self::Shape(shape) => shape.bounds(&Margin::zero()),
            Self::Union(parts) => {
                parts.iter().fold(Bounds::EMPTY, |all, part| all.union(&part.bounds_within(window)))
            }
            Self::Intersection(parts) => {
                parts.iter().fold(*window, |remaining, part| part.bounds_within(&remaining))
            }
            Self::Complement(_) => *window,
            Self::Transformed(transform, inner) => {
                let inner_window = transform.inverse.apply_to_box(window);
                let inner_bounds = inner.bounds_within(&inner_window);
                if inner_bounds.is_empty() {
                    return Bounds::EMPTY;
                }
                transform.forward.apply_to_box(&inner_bounds)
            }
            Self::Folded(fold, inner) => fold.preimage(&inner.bounds_within(&fold.image(window))),
            Self::Margin(_, _, inner) => inner.bounds_within(window),
            Self::Sourced(sourced) => sourced.solid.bounds_within(window),
        };
        // Rounding may separate two faces that touch, but a point on both belongs to the solid. So
        // a box that is empty only by a rounding error is kept.
        let kept = found.intersection(window);
        let rounding = 1e-14 * kept.magnitude().max().min(window.magnitude().max());
        if kept.grown(Vector::repeat(rounding)).is_empty() {
            Bounds::EMPTY
        } else {
            Bounds::between(kept.min, kept.max)
        }
    }

    pub fn shape_count(&self) -> u64 {
        match self {
            Self::Shape(_) => 1,
            Self::Union(parts) | Self::Intersection(parts) => {
                parts.iter().map(Self::shape_count).sum()
            }
            Self::Complement(inner)
            | Self::Transformed(_, inner)
            | Self::Folded(_, inner)
            | Self::Margin(_, _, inner) => inner.shape_count(),
            Self::Sourced(sourced) => sourced.solid.shape_count(),
        }
    }

    /// Extrudes a drawing along z between two heights, which may come in either order.
    pub fn extruded(self, from: f64, to: f64) -> Self {
        let slab = Self::shape(Cuboid::slab(from, to));
        Self::Intersection(vec![slab, Self::Folded(Fold::Flatten, Box::new(self))])
    }

    /// Revolves a drawing about the x axis between two angles in degrees, from +y toward +z.
    pub fn revolved(self, from: f64, to: f64) -> Self {
        let whole = Self::Folded(Fold::Revolve, Box::new(self));
        if (to - from).abs() >= 360.0 {
            return whole;
        }
        Self::Intersection(vec![whole, Self::wedge(from.min(to), from.max(to))])
    }

    /// Returns the space between two angles about x. It holds both end planes, but not the axis.
    fn wedge(from: f64, to: f64) -> Self {
        /// This is just enough that rounding cannot drop a point which lies in an end plane.
        const MARGIN: f64 = 1e-9;
        let facing_away_from = |degrees: f64| {
            let (sin, cos) = libm::sincos(degrees.to_radians());
            Self::shape(HalfSpace::new(Vector::zeros(), Vector::new(0.0, cos, sin)))
        };
        let mut sides = vec![facing_away_from(from - 90.0), facing_away_from(to + 90.0)];
        let sector = if to - from > 180.0 {
            Self::Union(sides)
        } else {
            // If the wedge has no width, its two sides also hold the opposite half plane.
            sides.push(facing_away_from((from + to) / 2.0 + 180.0));
            Self::Intersection(sides)
        };
        let far_end = Vector::new(f64::INFINITY, 0.0, 0.0);
        let axis = Self::shape(Cuboid::between(-far_end, far_end));
        Self::Intersection(vec![sector, axis.complement()]).with_margin(MARGIN, Surface::Fractional)
    }
}
