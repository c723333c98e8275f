//! Geometry that depends on no file format and no grid.
//!
//! A [`Scene`] is either a list of fills, in which the last fill that holds a point sets it, or a
//! [`tree`] of volumes. Both are made of [`Solid`]s, which combine the primitives of [`shape`].

mod bounds;
mod box_tree;
pub mod describe;
mod error;
mod exact;
mod line;
mod part;
mod select;
pub mod shape;
mod solid;
mod transform;
pub mod tree;

use std::sync::Arc;

pub use bounds::Bounds;
pub use box_tree::BoxTree;
pub use error::ShapeError;
pub use exact::ExactShapes;
pub use line::{Cover, Crossing, Line, Stretch};
pub use part::Part;
pub use select::Selected;
pub use solid::{Fold, Solid, Sourced};
pub use transform::{Affine, Locate, Transform, TransformError};

use crate::base::SourceLocation;

/// A point or a direction in space.
pub type Vector = nalgebra::Vector3<f64>;

/// A whole geometry, in one of the two forms that files describe.
#[derive(Clone, Debug)]
pub enum Scene {
    /// Fills in order, as a GEM file gives them. The last fill that holds a point sets it.
    Fills(Fills),
    /// Volumes placed inside each other, as all the other formats give them. Lengths are in mm.
    Volumes(Arc<tree::VolumeTree>),
}

/// The fills of a GEM file, nested in their transforms.
#[derive(Clone, Debug, Default)]
pub struct Fills {
    pub items: Vec<Item>,
    pub unit: Unit,
    /// The file asks for a fractional surface: where its surfaces lie between the grid points.
    pub fractional: bool,
}

impl Scene {
    /// The scene of a file that has errors, or that holds no geometry.
    pub fn empty() -> Self {
        Self::Fills(Fills::default())
    }

    /// Returns `None` for a scene of fills.
    pub fn tree(&self) -> Option<&Arc<tree::VolumeTree>> {
        match self {
            Self::Fills(_) => None,
            Self::Volumes(tree) => Some(tree),
        }
    }

    /// Visits the fills as [`Fills::for_each_fill`] does. A scene of volumes has none.
    pub fn for_each_fill(&self, outer: &Transform, visit: &mut dyn FnMut(&Fill, &Transform)) {
        if let Self::Fills(fills) = self {
            fills.for_each_fill(outer, visit);
        }
    }

    pub fn unit(&self) -> Unit {
        match self {
            Self::Fills(fills) => fills.unit,
            Self::Volumes(_) => Unit::Millimetre,
        }
    }
}

/// What a length of 1 in a scene means.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Unit {
    #[default]
    Millimetre,
    GridUnit,
}

/// A fill, or a group of items under a transform.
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
    /// The fill writes only those points that have a neighbour outside the solid.
    pub edge_only: bool,
    pub properties: PointProperties,
    pub location: SourceLocation,
}

/// What a fill or a volume writes to each point that it holds.
#[derive(Clone, Debug)]
pub struct PointProperties {
    pub electrode: bool,
    pub potential: Potential,
    /// The user's name for the fill or the volume.
    pub name: Option<Arc<str>>,
    pub part: Option<Arc<Part>>,
}

impl PointProperties {
    pub fn new(electrode: bool, potential: Potential) -> Self {
        Self { electrode, potential, name: None, part: None }
    }
}

/// A potential that is the same everywhere, or that depends on the position.
#[derive(Clone, Debug)]
pub enum Potential {
    Fixed(f64),
    /// A function of position, and the transform from the function's coordinates to the scene's.
    Function(Arc<dyn PointFunction>, Box<Transform>),
}

/// A user's function of position. If it fails, it stops the job that is running.
pub trait PointFunction: std::fmt::Debug + Send + Sync {
    fn is_true_at(&self, point: Vector) -> bool;
    fn number_at(&self, point: Vector) -> f64;
}

impl Potential {
    /// Returns `None` if the potential is a function.
    pub fn fixed(&self) -> Option<f64> {
        match self {
            Self::Fixed(value) => Some(*value),
            Self::Function(..) => None,
        }
    }

    /// Returns the potential as it is after the whole scene has been transformed by `outer`.
    pub fn placed(&self, outer: &Transform) -> Self {
        match self {
            Self::Fixed(_) => self.clone(),
            Self::Function(function, frame) => {
                Self::Function(function.clone(), Box::new(outer.around(frame)))
            }
        }
    }

    /// Returns the potential at a point in the scene's coordinates.
    pub fn at(&self, point: Vector) -> f64 {
        match self {
            Self::Fixed(value) => *value,
            Self::Function(function, frame) => function.number_at(frame.inverse.apply(point)),
        }
    }
}

impl Fills {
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

    /// Counts the fills. A fill counts once for each time that its group is placed.
    pub fn fill_count(&self) -> u64 {
        let mut count = 0;
        self.for_each_fill(&Transform::identity(), &mut |_, _| count += 1);
        count
    }
}
