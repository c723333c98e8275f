//! Boolean algebra on bodies.

use std::sync::Arc;

use crate::geometry::tree::{Body, Kind, Operation, Primitive};
use crate::geometry::{Bounds, ShapeError, Transform};

/// A set of points. Besides the inside of a [`Body`], it can be one of the three things that no
/// body can be: all of space, no point at all, or the outside of a body.
#[derive(Clone)]
pub enum PointSet {
    All,
    Empty,
    Inside(Arc<Body>),
    Outside(Arc<Body>),
}

impl PointSet {
    /// Returns the inside of a primitive that is placed by `transform`.
    pub fn of(primitive: Primitive, transform: &Transform) -> Result<Self, ShapeError> {
        let body = Arc::new(Body::primitive(primitive)?);
        Ok(Self::Inside(body.placed(transform)?))
    }

    pub fn of_box(bounds: &Bounds) -> Result<Self, ShapeError> {
        let primitive = Primitive::new(Kind::Box, bounds.size().as_slice());
        Self::of(primitive, &Transform::moved_by(bounds.centre()))
    }

    pub fn complement(self) -> Self {
        match self {
            Self::All => Self::Empty,
            Self::Empty => Self::All,
            Self::Inside(body) => Self::Outside(body),
            Self::Outside(body) => Self::Inside(body),
        }
    }

    pub fn intersection(self, other: Self) -> Result<Self, ShapeError> {
        let boolean = |operation: Operation, a: Arc<Body>, b: Arc<Body>| {
            Body::boolean(operation, a, b).map(Arc::new)
        };
        Ok(match (self, other) {
            (Self::Empty, _) | (_, Self::Empty) => Self::Empty,
            (Self::All, only) | (only, Self::All) => only,
            (Self::Inside(a), Self::Inside(b)) => {
                Self::Inside(boolean(Operation::Intersection, a, b)?)
            }
            (Self::Inside(kept), Self::Outside(cut)) | (Self::Outside(cut), Self::Inside(kept)) => {
                Self::Inside(boolean(Operation::Subtraction, kept, cut)?)
            }
            (Self::Outside(a), Self::Outside(b)) => Self::Outside(boolean(Operation::Union, a, b)?),
        })
    }

    /// Returns the intersection of the parts, or the first error among them.
    pub fn intersection_of(
        parts: impl IntoIterator<Item = Result<Self, ShapeError>>,
    ) -> Result<Self, ShapeError> {
        parts.into_iter().try_fold(Self::All, |all, part| all.intersection(part?))
    }

    /// Returns the union of the parts, or the first error among them.
    pub fn union_of(
        parts: impl IntoIterator<Item = Result<Self, ShapeError>>,
    ) -> Result<Self, ShapeError> {
        let complements = parts.into_iter().map(|part| part.map(Self::complement));
        Ok(Self::intersection_of(complements)?.complement())
    }
}
