//! Geometry with no file format and no grid: an ordered tree of fills, of which the last that
//! holds a point wins; or a [`tree`] of volumes.

mod bounds;
mod box_tree;
pub mod describe;
mod line;
mod select;
pub mod shape;
mod solid;
mod transform;
pub mod tree;

use std::sync::Arc;

pub use bounds::Bounds;
pub use box_tree::BoxTree;
pub use line::{Cover, Crossing, Line, Stretch};
pub use select::Selected;
pub use solid::{Fold, Solid, Written};
pub use transform::{Affine, Locate, Transform};

use crate::part::Part;
use crate::source::Origin;

pub type Vector = nalgebra::Vector3<f64>;

#[derive(Clone, Debug, Default)]
pub struct Scene {
    pub items: Vec<Item>,
    /// A scene that has one has no items.
    pub tree: Option<Arc<tree::Tree>>,
    pub unit: Unit,
    /// Where its surfaces lie between the grid's points should be saved too.
    pub fractional: bool,
}

/// What a length of 1 in a scene means.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Unit {
    #[default]
    Millimetre,
    GridUnit,
}

#[derive(Clone, Debug)]
pub enum Item {
    Fill(Fill),
    /// The items are shared, so that a group can be placed many times.
    Group(Box<Transform>, Arc<[Item]>),
}

/// A solid, and what it writes to the points that it holds.
#[derive(Clone, Debug)]
pub struct Fill {
    pub solid: Solid,
    /// Writes only those points that have a neighbour outside the solid.
    pub edge_only: bool,
    pub paint: Paint,
    pub origin: Origin,
}

#[derive(Clone, Debug)]
pub struct Paint {
    pub electrode: bool,
    pub potential: Potential,
    /// What the user calls it.
    pub name: Option<Arc<str>>,
    pub part: Option<Arc<Part>>,
}

impl Paint {
    pub fn new(electrode: bool, potential: Potential) -> Self {
        Self { electrode, potential, name: None, part: None }
    }
}

#[derive(Clone, Debug)]
pub enum Potential {
    Fixed(f64),
    /// Of the position in the coordinates that the transform takes to the scene's.
    Function(Arc<dyn PointFunction>, Box<Transform>),
}

/// A user's function of position. If it fails, it stops the job that is running.
pub trait PointFunction: std::fmt::Debug + Send + Sync {
    fn is_true_at(&self, point: Vector) -> bool;
    fn number_at(&self, point: Vector) -> f64;
}

impl Potential {
    pub fn fixed(&self) -> Option<f64> {
        match self {
            Self::Fixed(value) => Some(*value),
            Self::Function(..) => None,
        }
    }

    /// The same potential, for a scene that is placed by `outer`.
    pub fn placed(&self, outer: &Transform) -> Self {
        match self {
            Self::Fixed(_) => self.clone(),
            Self::Function(function, frame) => {
                Self::Function(function.clone(), Box::new(outer.around(frame)))
            }
        }
    }

    pub fn at(&self, point: Vector) -> f64 {
        match self {
            Self::Fixed(value) => *value,
            Self::Function(function, frame) => function.number_at(frame.inverse.apply(point)),
        }
    }
}

impl Scene {
    /// Visits the fills in order, each with the transform from its coordinates to `outer`'s.
    pub fn for_each_fill(&self, outer: &Transform, visit: &mut dyn FnMut(&Fill, &Transform)) {
        fn walk(items: &[Item], frame: &Transform, visit: &mut dyn FnMut(&Fill, &Transform)) {
            for item in items {
                match item {
                    Item::Fill(fill) => visit(fill, frame),
                    Item::Group(transform, items) => walk(items, &frame.around(transform), visit),
                }
            }
        }
        walk(&self.items, outer, visit);
    }

    pub fn fill_count(&self) -> u64 {
        let mut count = 0;
        self.for_each_fill(&Transform::identity(), &mut |_, _| count += 1);
        count
    }
}
