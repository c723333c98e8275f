//! The shape of a volume as its file describes it, so that it can be written out again.

use std::sync::Arc;

use super::Primitive;
use crate::base::SourceLocation;
use crate::geometry::{ShapeError, Solid, Transform};

/// Bodies that are nested more deeply would overflow a worker thread's stack.
const MAX_DEPTH: u32 = 150;
const MAX_SHAPES: u64 = 200_000;

/// A solid as an expression of Geant4's primitives, booleans and transforms.
#[derive(Debug)]
pub struct Body {
    pub make: BodyKind,
    pub name: Option<Arc<str>>,
    pub location: Option<SourceLocation>,
    /// How many shapes its solid has. A shape counts once for each time that it is used.
    pub shapes: u64,
    /// How deeply its operands are nested. A whole [chain](Self::chain) counts as one level.
    depth: u32,
}

/// How a body is made.
#[derive(Debug)]
pub enum BodyKind {
    /// A primitive, and the same solid in terms of shapes.
    Primitive(Primitive, Solid),
    Boolean(Operation, Arc<Body>, Arc<Body>),
    MultiUnion(Vec<Arc<Body>>),
    Placed(Box<Transform>, Arc<Body>),
}

/// How a boolean combines its two operands. A subtraction cuts the second out of the first.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Operation {
    Union,
    Subtraction,
    Intersection,
}

impl Body {
    fn new(make: BodyKind, shapes: u64, depth: u32) -> Result<Self, ShapeError> {
        if depth > MAX_DEPTH {
            return Err(ShapeError::NestedTooDeep { limit: MAX_DEPTH });
        }
        if shapes > MAX_SHAPES {
            return Err(ShapeError::TooManyShapes { limit: MAX_SHAPES });
        }
        Ok(Self { make, name: None, location: None, shapes, depth })
    }

    pub fn primitive(primitive: Primitive) -> Result<Self, ShapeError> {
        let solid = primitive.solid()?;
        let shapes = solid.shape_count();
        Self::new(BodyKind::Primitive(primitive, solid), shapes, 0)
    }

    /// Combines two bodies. A chain that adds one solid after another, or cuts one after another,
    /// does not count toward the limit on depth.
    pub fn boolean(
        operation: Operation,
        first: Arc<Self>,
        second: Arc<Self>,
    ) -> Result<Self, ShapeError> {
        let continues_chain = matches!(&first.make, BodyKind::Boolean(before, ..) if before.adds() == operation.adds());
        let depth_of_first = if continues_chain { first.depth } else { first.depth + 1 };
        let depth = depth_of_first.max(second.depth + 1);
        let shapes = first.shapes + second.shapes;
        Self::new(BodyKind::Boolean(operation, first, second), shapes, depth)
    }

    pub fn multi_union(parts: Vec<Arc<Self>>) -> Result<Self, ShapeError> {
        let depth = parts.iter().map(|part| part.depth + 1).max().ok_or(ShapeError::EmptyUnion)?;
        let shapes = parts.iter().map(|part| part.shapes).sum();
        Self::new(BodyKind::MultiUnion(parts), shapes, depth)
    }

    /// Returns the body under a transform. For the identity, that is the same body.
    pub fn placed(self: &Arc<Self>, transform: &Transform) -> Result<Arc<Self>, ShapeError> {
        if *transform == Transform::identity() {
            return Ok(self.clone());
        }
        Ok(self.moved(transform)?.into())
    }

    /// Like [`Self::placed`], but always makes a new body, which can be given a name of its own.
    pub fn moved(self: &Arc<Self>, transform: &Transform) -> Result<Self, ShapeError> {
        Self::new(BodyKind::Placed(Box::new(*transform), self.clone()), self.shapes, self.depth + 1)
    }

    /// Records the name that the file gives to the body, and where it is written.
    pub fn written(mut self, name: &str, location: SourceLocation) -> Arc<Self> {
        self.name = Some(name.into());
        self.location = Some(location);
        self.into()
    }

    pub fn as_primitive(&self) -> Option<&Primitive> {
        match &self.make {
            BodyKind::Primitive(primitive, _) => Some(primitive),
            _ => None,
        }
    }

    /// Returns the bodies that this one is directly made of.
    pub fn operands(&self) -> Vec<&Arc<Self>> {
        match &self.make {
            BodyKind::Primitive(..) => Vec::new(),
            BodyKind::Boolean(_, first, second) => vec![first, second],
            BodyKind::MultiUnion(parts) => parts.iter().collect(),
            BodyKind::Placed(_, inner) => vec![inner],
        }
    }

    /// Whether this body, or any body that it is made of, passes the test.
    pub fn any(&self, passes: impl Fn(&Self) -> bool) -> bool {
        let mut pending = vec![self];
        while let Some(body) = pending.pop() {
            if passes(body) {
                return true;
            }
            pending.extend(body.operands().into_iter().map(Arc::as_ref));
        }
        false
    }

    /// Converts the body to a solid whose points can be tested.
    pub fn solid(&self) -> Solid {
        match &self.make {
            BodyKind::Primitive(_, solid) => solid.clone(),
            BodyKind::Placed(transform, inner) => inner.solid().transformed(transform),
            BodyKind::MultiUnion(_) | BodyKind::Boolean(..) => {
                let (is_union, operands, subtracted) = self.chain();
                let mut parts: Vec<Solid> = operands.into_iter().map(Self::solid).collect();
                if !subtracted.is_empty() {
                    let cuts = subtracted.into_iter().map(Self::solid).collect();
                    parts.push(Solid::Union(cuts).complement());
                }
                if is_union { Solid::Union(parts) } else { Solid::Intersection(parts) }
            }
        }
    }

    /// Flattens a chain of booleans, in which each is the first operand of the next. A chain has
    /// only unions, or only intersections and subtractions.
    ///
    /// Returns whether it is a union, the bodies that are united or intersected, and the bodies
    /// that are cut out.
    pub fn chain(&self) -> (bool, Vec<&Self>, Vec<&Self>) {
        let BodyKind::Boolean(last, ..) = &self.make else {
            return (true, self.operands().into_iter().map(Arc::as_ref).collect(), Vec::new());
        };
        let mut body = self;
        let mut operands = Vec::new();
        let mut subtracted = Vec::new();
        while let BodyKind::Boolean(operation, first, second) = &body.make
            && operation.adds() == last.adds()
        {
            if *operation == Operation::Subtraction {
                subtracted.push(&**second);
            } else {
                operands.push(&**second);
            }
            body = first;
        }
        operands.insert(0, body);
        (last.adds(), operands, subtracted)
    }
}

impl Operation {
    fn adds(self) -> bool {
        self == Self::Union
    }
}

/// Drops a long chain link by link, because dropping it by recursion would overflow the stack.
impl Drop for Body {
    fn drop(&mut self) {
        let mut make = std::mem::replace(&mut self.make, BodyKind::MultiUnion(Vec::new()));
        while let BodyKind::Boolean(_, first, _) = make
            && let Some(mut link) = Arc::into_inner(first)
        {
            make = std::mem::replace(&mut link.make, BodyKind::MultiUnion(Vec::new()));
        }
    }
}
