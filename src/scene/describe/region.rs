//! Sets of points that a [`Body`] can stand for, with those that it cannot: all, none and the
//! outside of one.

use std::sync::Arc;

use crate::scene::tree::{Body, Kind, Operation, Primitive};
use crate::scene::{Bounds, Transform};

#[derive(Clone)]
pub enum Region {
    All,
    Nothing,
    In(Arc<Body>),
    Out(Arc<Body>),
}

pub type Described = Result<Region, String>;

impl Region {
    pub fn of(primitive: Primitive, frame: &Transform) -> Described {
        Ok(Self::In(Arc::new(Body::primitive(primitive)?).placed(frame)?))
    }

    pub fn of_box(bounds: &Bounds) -> Described {
        Self::of(
            Primitive::new(Kind::Box, bounds.size().as_slice()),
            &Transform::moved_by(bounds.centre()),
        )
    }

    pub fn complement(self) -> Self {
        match self {
            Self::All => Self::Nothing,
            Self::Nothing => Self::All,
            Self::In(body) => Self::Out(body),
            Self::Out(body) => Self::In(body),
        }
    }

    pub fn and(self, other: Self) -> Described {
        let boolean = |operation: Operation, a: Arc<Body>, b: Arc<Body>| {
            Body::boolean(operation, a, b).map(Arc::new)
        };
        Ok(match (self, other) {
            (Self::Nothing, _) | (_, Self::Nothing) => Self::Nothing,
            (Self::All, only) | (only, Self::All) => only,
            (Self::In(a), Self::In(b)) => Self::In(boolean(Operation::Intersection, a, b)?),
            (Self::In(kept), Self::Out(cut)) | (Self::Out(cut), Self::In(kept)) => {
                Self::In(boolean(Operation::Subtraction, kept, cut)?)
            }
            (Self::Out(a), Self::Out(b)) => Self::Out(boolean(Operation::Union, a, b)?),
        })
    }

    pub fn all_of(parts: impl IntoIterator<Item = Described>) -> Described {
        parts.into_iter().try_fold(Self::All, |all, part| all.and(part?))
    }

    pub fn any_of(parts: impl IntoIterator<Item = Described>) -> Described {
        Self::all_of(parts.into_iter().map(|part| part.map(Self::complement))).map(Self::complement)
    }
}
