//! Shapes combined.

use std::sync::Arc;

use super::shape::{Cuboid, HalfSpace, Margin, Shape, Surface};
use super::{Bounds, Transform, Vector};
use crate::source::Origin;

#[derive(Clone, Debug)]
pub enum Solid {
    Shape(Arc<dyn Shape>),
    Union(Vec<Solid>),
    /// Of no solids, this is all of space.
    Intersection(Vec<Solid>),
    Complement(Box<Solid>),
    Transformed(Box<Transform>, Box<Solid>),
    /// A drawing in the plane z = 0, made solid.
    Folded(Fold, Box<Solid>),
    /// Moves the surface of each shape inside outward by so many grid units, or inward if negative.
    /// The innermost margin around a shape counts.
    Margin(f64, Surface, Box<Solid>),
    /// The same solid, and the place in a file that stands for it.
    Written(Box<Written>),
}

#[derive(Clone, Debug)]
pub struct Written {
    pub solid: Solid,
    pub origin: Origin,
    /// It is written to be cut out of other solids.
    pub cuts: bool,
}

/// A map from space onto a drawing in the plane z = 0.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Fold {
    /// About the x axis: the drawing's y is the distance from it.
    Revolve,
    /// Along z.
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

    /// Where a box lands in the drawing.
    pub fn image(self, space: &Bounds) -> Bounds {
        let (y, z) = (space.distances(1, 0.0), space.distances(2, 0.0));
        match self {
            Self::Flatten => Bounds { min: self.apply(space.min), max: self.apply(space.max) },
            Self::Revolve => Bounds {
                min: self.apply(Vector::new(space.min.x, y.0, z.0)),
                max: self.apply(Vector::new(space.max.x, y.1, z.1)),
            },
        }
    }

    /// A box around all of space that lands in a box of the drawing.
    pub fn preimage(self, drawing: &Bounds) -> Bounds {
        let Bounds { min, max } = *drawing;
        match self {
            _ if drawing.is_empty() => Bounds::EMPTY,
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

    /// Without its margins. A solid that has no end reaches that of [`Bounds::UNIVERSE`].
    pub fn bounds(&self) -> Bounds {
        /// Beyond any length that a file may give. So wide a box rounds too coarsely for the rest.
        const WIDER: f64 = 1e15;
        let wide = self.bounds_within(&Bounds::cube(WIDER));
        let vast = Bounds::UNIVERSE.max.x..WIDER / 10.0;
        if !wide.is_empty() && vast.contains(&wide.magnitude().max()) {
            return wide;
        }
        self.bounds_within(&Bounds::UNIVERSE)
    }

    /// Of the part of it that lies in a finite box.
    pub fn bounds_within(&self, window: &Bounds) -> Bounds {
        let found = match self {
            _ if window.is_empty() => return Bounds::EMPTY,
            Self::Shape(shape) => {
                shape.bounds(&Margin::new(0.0, Surface::Fractional, Vector::repeat(1.0)))
            }
            Self::Union(parts) => {
                parts.iter().fold(Bounds::EMPTY, |all, part| all.union(&part.bounds_within(window)))
            }
            Self::Intersection(parts) => {
                parts.iter().fold(*window, |left, part| part.bounds_within(&left))
            }
            Self::Complement(_) => *window,
            Self::Transformed(transform, inner) => {
                match inner.bounds_within(&transform.inverse.apply_to_box(window)) {
                    inner if inner.is_empty() => return Bounds::EMPTY,
                    inner => transform.forward.apply_to_box(&inner),
                }
            }
            Self::Folded(fold, inner) => fold.preimage(&inner.bounds_within(&fold.image(window))),
            Self::Margin(_, _, inner) => inner.bounds_within(window),
            Self::Written(written) => written.solid.bounds_within(window),
        };
        // Rounding may part two faces that meet, and a point on both belongs to the solid.
        let kept = found.intersection(window);
        let spare = 1e-14 * kept.magnitude().max().min(window.magnitude().max());
        if kept.grown(Vector::repeat(spare)).is_empty() {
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
            Self::Written(written) => written.solid.shape_count(),
        }
    }

    /// Draws a drawing out along z, between two heights in either order.
    pub fn extruded(self, from: f64, to: f64) -> Self {
        let corner = |side: f64, z: f64| Vector::new(side * f64::INFINITY, side * f64::INFINITY, z);
        let slab = Self::shape(Cuboid::between(corner(-1.0, from), corner(1.0, to)));
        Self::Intersection(vec![slab, Self::Folded(Fold::Flatten, Box::new(self))])
    }

    /// Turns a drawing about the x axis between two angles in degrees, counted from +y toward +z.
    pub fn revolved(self, from: f64, to: f64) -> Self {
        let whole = Self::Folded(Fold::Revolve, Box::new(self));
        if (to - from).abs() >= 360.0 {
            return whole;
        }
        Self::Intersection(vec![whole, Self::wedge(from.min(to), from.max(to))])
    }

    /// Holds both its end planes, but not its axis.
    fn wedge(from: f64, to: f64) -> Self {
        /// Only enough that rounding cannot drop a point which lies in an end plane.
        const MARGIN: f64 = 1e-9;
        let facing_away_from = |degrees: f64| {
            let (sin, cos) = libm::sincos(degrees.to_radians());
            Self::shape(HalfSpace::new(Vector::zeros(), Vector::new(0.0, cos, sin)))
        };
        let mut sides = vec![facing_away_from(from - 90.0), facing_away_from(to + 90.0)];
        let sector = if to - from > 180.0 {
            Self::Union(sides)
        } else {
            // Of a wedge with no width, the sides alone would keep the opposite half plane too.
            sides.push(facing_away_from((from + to) / 2.0 + 180.0));
            Self::Intersection(sides)
        };
        let endless = Vector::new(f64::INFINITY, 0.0, 0.0);
        let axis = Self::shape(Cuboid::between(-endless, endless));
        Self::Intersection(vec![sector, axis.complement()]).with_margin(MARGIN, Surface::Fractional)
    }
}
