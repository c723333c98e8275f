//! The shape of a volume as its file describes it, so that it can be written out again.

use std::sync::Arc;

use super::Primitive;
use crate::scene::{Solid, Transform};
use crate::source::Origin;

/// Deeper ones would overflow a worker thread's stack.
const MOST_DEPTH: u32 = 150;
const MOST_SHAPES: u64 = 200_000;

#[derive(Debug)]
pub struct Body {
    pub make: Make,
    pub name: Option<Arc<str>>,
    pub origin: Option<Origin>,
    /// How many shapes its solid has, each counted as often as it is used.
    pub shapes: u64,
    depth: u32,
}

#[derive(Debug)]
pub enum Make {
    Primitive(Primitive, Solid),
    Boolean(Operation, Arc<Body>, Arc<Body>),
    MultiUnion(Vec<Arc<Body>>),
    Placed(Box<Transform>, Arc<Body>),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Operation {
    Union,
    Subtraction,
    Intersection,
}

type Made = Result<Body, String>;

impl Body {
    fn new(make: Make, shapes: u64, depth: u32) -> Made {
        if depth > MOST_DEPTH {
            return Err(format!("its booleans are nested more than {MOST_DEPTH} deep"));
        }
        if shapes > MOST_SHAPES {
            return Err("it is made of more than 200,000 shapes".to_owned());
        }
        Ok(Self { make, name: None, origin: None, shapes, depth })
    }

    pub fn primitive(primitive: Primitive) -> Made {
        let solid = primitive.solid()?;
        let shapes = solid.shape_count();
        Self::new(Make::Primitive(primitive, solid), shapes, 0)
    }

    /// A chain that adds one solid after another, or cuts one after another, may be of any length.
    pub fn boolean(operation: Operation, first: Arc<Self>, second: Arc<Self>) -> Made {
        let continues =
            matches!(&first.make, Make::Boolean(before, ..) if before.adds() == operation.adds());
        let depth = (first.depth + u32::from(!continues)).max(second.depth + 1);
        let shapes = first.shapes + second.shapes;
        Self::new(Make::Boolean(operation, first, second), shapes, depth)
    }

    pub fn multi_union(parts: Vec<Arc<Self>>) -> Made {
        let depth = parts.iter().map(|part| part.depth + 1).max().ok_or("it holds no solid")?;
        let shapes = parts.iter().map(|part| part.shapes).sum();
        Self::new(Make::MultiUnion(parts), shapes, depth)
    }

    pub fn placed(self: &Arc<Self>, transform: &Transform) -> Result<Arc<Self>, String> {
        if *transform == Transform::identity() {
            return Ok(self.clone());
        }
        Ok(self.moved(transform)?.into())
    }

    pub fn moved(self: &Arc<Self>, transform: &Transform) -> Made {
        Self::new(Make::Placed(Box::new(*transform), self.clone()), self.shapes, self.depth + 1)
    }

    pub fn written(mut self, name: &str, origin: Origin) -> Arc<Self> {
        (self.name, self.origin) = (Some(name.into()), Some(origin));
        self.into()
    }

    pub fn as_primitive(&self) -> Option<&Primitive> {
        match &self.make {
            Make::Primitive(primitive, _) => Some(primitive),
            _ => None,
        }
    }

    pub fn operands(&self) -> Vec<&Arc<Self>> {
        match &self.make {
            Make::Primitive(..) => Vec::new(),
            Make::Boolean(_, first, second) => vec![first, second],
            Make::MultiUnion(parts) => parts.iter().collect(),
            Make::Placed(_, inner) => vec![inner],
        }
    }

    /// Whether it, or any body that it is made of, passes.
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

    pub fn solid(&self) -> Solid {
        match &self.make {
            Make::Primitive(_, solid) => solid.clone(),
            Make::Placed(transform, inner) => inner.solid().transformed(transform),
            Make::MultiUnion(_) | Make::Boolean(..) => {
                let (adds, kept, cuts) = self.chain();
                let [mut kept, cuts] =
                    [kept, cuts].map(|all| all.into_iter().map(Self::solid).collect::<Vec<_>>());
                kept.extend((!cuts.is_empty()).then(|| Solid::Union(cuts).complement()));
                if adds { Solid::Union(kept) } else { Solid::Intersection(kept) }
            }
        }
    }

    /// A run of booleans as lists: whether the first are joined or else intersected, and then those
    /// that are cut out.
    pub fn chain(&self) -> (bool, Vec<&Self>, Vec<&Self>) {
        let Make::Boolean(last, ..) = &self.make else {
            return (true, self.operands().into_iter().map(Arc::as_ref).collect(), Vec::new());
        };
        let (mut body, mut kept, mut cuts) = (self, Vec::new(), Vec::new());
        while let Make::Boolean(operation, first, second) = &body.make
            && operation.adds() == last.adds()
        {
            if *operation == Operation::Subtraction { &mut cuts } else { &mut kept }
                .push(&**second);
            body = first;
        }
        kept.insert(0, body);
        (last.adds(), kept, cuts)
    }
}

impl Operation {
    fn adds(self) -> bool {
        self == Self::Union
    }
}

/// A long chain is let go link by link, since doing so by recursion would overflow the stack.
impl Drop for Body {
    fn drop(&mut self) {
        let mut make = std::mem::replace(&mut self.make, Make::MultiUnion(Vec::new()));
        while let Make::Boolean(_, first, _) = make
            && let Some(mut link) = Arc::into_inner(first)
        {
            make = std::mem::replace(&mut link.make, Make::MultiUnion(Vec::new()));
        }
    }
}
