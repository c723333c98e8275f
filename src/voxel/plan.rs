//! A scene placed on a grid. The plan lists the fills in order, with every transform and margin
//! already combined with the shapes. All points here are given by their grid indices.

use std::ops::Range;
use std::sync::Arc;

use super::leaf::{Leaf, LeafContext};
use crate::array::{Extent, Grid};
use crate::base::{Diagnostic, Position, SourceLocation, codes};
use crate::geometry::tree::{Volume, VolumeTree};
use crate::geometry::{
    Bounds, Fills, Locate, PointProperties, Potential, Scene, Solid, Transform, Vector,
};

/// Everything that a voxelizer needs to insert one scene into an array.
#[derive(Clone, Debug)]
pub struct InsertPlan {
    pub grid: Grid,
    pub fills: Vec<PlacedFill>,
    /// The tree, if the scene is made of volumes. There is then one fill for each volume. Such a
    /// fill has an empty body, and only says what its volume writes.
    pub tree: Option<Arc<VolumeTree>>,
    /// Whether the file asks for `surface=fractional`.
    pub fractional: bool,
    /// The transform from the scene's coordinates to the grid's indices.
    pub outer: Transform,
}

/// A fill whose solid has been placed on the grid.
#[derive(Clone, Debug)]
pub struct PlacedFill {
    pub body: Node,
    /// True for an edge fill, which writes only those points of its body that have a neighbour
    /// outside the body.
    pub edge_only: bool,
    pub properties: PointProperties,
    pub location: SourceLocation,
}

/// A solid placed on the grid, as a tree of Boolean operations whose leaves are shapes.
///
/// A node is placed for a *window*: the box in which its points will be tested.
#[derive(Clone, Debug)]
pub struct Node {
    pub kind: NodeKind,
    /// A box around all the points of the window that the node contains.
    pub bounds: Bounds,
    /// The indices of the points in `bounds`, and of the points whose link to the next point enters
    /// it.
    pub index_ranges: [Range<i32>; 3],
}

#[derive(Clone, Debug)]
pub enum NodeKind {
    Leaf(Box<Leaf>),
    Union(Vec<Node>),
    Intersection(Vec<Node>),
    Complement(Box<Node>),
}

impl InsertPlan {
    /// Places a scene under the transform `initial`. `cell` is the size of one cell in the scene's
    /// own unit of length.
    pub fn new(
        scene: &Scene,
        grid: &Grid,
        cell: Vector,
        initial: &Locate,
    ) -> Result<Self, Diagnostic> {
        let outer = scene_to_indices(cell, initial)?;
        let fills = match scene {
            Scene::Volumes(tree) => volume_fills(tree, &outer),
            Scene::Fills(fills) => place_fills(fills, &outer, &Self::window(grid))?,
        };
        let fractional = matches!(scene, Scene::Fills(fills) if fills.fractional);
        Ok(Self { grid: grid.clone(), fills, tree: scene.tree().cloned(), fractional, outer })
    }

    /// Returns the fills that the user can step through one after another. A tree of volumes has
    /// none.
    pub fn steps(&self) -> &[PlacedFill] {
        if self.tree.is_some() { &[] } else { &self.fills }
    }

    /// Makes the plan for a selection from this plan's scene. A selection is only displayed, so
    /// all its potentials are set to 0 and no function is called.
    pub fn for_selection(&self, selection: &Fills) -> Result<Self, Diagnostic> {
        let mut fills = place_fills(selection, &self.outer, &Self::window(&self.grid))?;
        for fill in &mut fills {
            fill.properties.potential = Potential::Fixed(0.0);
        }
        Ok(Self {
            grid: self.grid.clone(),
            fills,
            tree: None,
            fractional: false,
            outer: self.outer,
        })
    }

    /// Returns the plan with 0 in place of every potential that is a function. Such a plan is
    /// much quicker to insert.
    pub fn without_functions(&self) -> Self {
        let mut plan = self.clone();
        for fill in plan.fills.iter_mut().filter(|fill| fill.has_varying_potential()) {
            fill.properties.potential = Potential::Fixed(0.0);
        }
        plan
    }

    /// Picks the extents of this plan's fills from those of all the classes of an array. The plan
    /// must be the last one that was inserted into that array.
    pub fn extents_of_fills<'a>(&self, of_classes: &'a [Extent]) -> &'a [Extent] {
        &of_classes[of_classes.len() - self.fills.len()..]
    }

    /// Returns the position of a point that is given by its indices, for a diagnostic.
    pub fn position_of(&self, indices: Vector) -> Position {
        Position::Point(self.outer.inverse.apply(indices).into())
    }

    /// Returns the box in which points are tested. It is the grid with one more point on each
    /// side, because edge fills look for neighbours there.
    pub fn window(grid: &Grid) -> Bounds {
        let mut window = Bounds { min: Vector::repeat(-1.0), max: grid.size.map(f64::from).into() };
        if grid.is_flat() {
            window.min.z = 0.0;
            window.max.z = 0.0;
        }
        window
    }
}

/// Returns the transform that applies `initial` to a scene, and then converts its lengths to cells.
pub fn scene_to_indices(cell: Vector, initial: &Locate) -> Result<Transform, Diagnostic> {
    let initial = initial.transform().map_err(|cause| {
        Diagnostic::error(codes::INVALID_TRANSFORM, format!("in the initial transform: {cause}"))
    })?;
    Ok(Transform::dividing_by(cell).around(&initial))
}

/// Makes one fill for each volume of a tree, as [`InsertPlan::tree`] describes.
fn volume_fills(tree: &VolumeTree, outer: &Transform) -> Vec<PlacedFill> {
    let fill = |(volume, properties): (&Volume, &PointProperties)| PlacedFill {
        body: Node::union(Vec::new()),
        edge_only: false,
        properties: place_properties(properties, outer),
        location: volume.attributes.location.clone(),
    };
    tree.library.volumes.iter().zip(&tree.volume_properties).map(fill).collect()
}

/// Places all the fills of a scene under the transform `outer`.
pub fn place_fills(
    scene: &Fills,
    outer: &Transform,
    window: &Bounds,
) -> Result<Vec<PlacedFill>, Diagnostic> {
    let mut fills = Vec::new();
    scene.for_each_fill(outer, &mut |fill, transform| {
        let placed = match Node::place(&fill.solid, &LeafContext::new(transform), window) {
            Some(body) => Ok(PlacedFill {
                body,
                edge_only: fill.edge_only,
                properties: place_properties(&fill.properties, outer),
                location: fill.location.clone(),
            }),
            None => Err(extreme_transform_error("fill", &fill.location)),
        };
        fills.push(placed);
    });
    fills.into_iter().collect()
}

/// Returns properties whose potential, if it is a function, takes grid indices.
fn place_properties(properties: &PointProperties, outer: &Transform) -> PointProperties {
    PointProperties { potential: properties.potential.placed(outer), ..properties.clone() }
}

/// Makes the error for a solid that [`Node::place`] refuses. `noun` is "fill" or "volume".
pub fn extreme_transform_error(noun: &str, location: &SourceLocation) -> Diagnostic {
    let message = format!("the transforms around this {noun} scale or move it by more than 1e30");
    Diagnostic::error(codes::INVALID_TRANSFORM, message).at(location)
}

impl PlacedFill {
    /// Whether the potential is a function of position.
    #[inline]
    pub fn has_varying_potential(&self) -> bool {
        self.properties.potential.fixed().is_none()
    }

    /// Returns the two positions beside `at` along an axis that an edge fill tests. They may lie
    /// outside the array, whose border does not count as an edge. A position beyond a mirror plane
    /// is replaced by its image.
    pub fn neighbours(grid: &Grid, axis: usize, at: f64) -> [f64; 2] {
        let before = if grid.mirror[axis] { (at - 1.0).abs() } else { at - 1.0 };
        [before, at + 1.0]
    }

    /// Whether the fill writes a point. `contains` is [`Node::contains`], or the faster
    /// [`Node::contains_in_window`].
    #[inline]
    pub fn writes(
        &self,
        grid: &Grid,
        point: Vector,
        contains: impl Fn(&Node, Vector) -> bool,
    ) -> bool {
        let has_neighbour_outside = |axis: usize| {
            Self::neighbours(grid, axis, point[axis]).into_iter().any(|position| {
                let mut neighbour = point;
                neighbour[axis] = position;
                !contains(&self.body, neighbour)
            })
        };
        let axes = if grid.is_flat() { 2 } else { 3 };
        contains(&self.body, point) && (!self.edge_only || (0..axes).any(has_neighbour_outside))
    }
}

impl Node {
    fn new(kind: NodeKind, bounds: Bounds) -> Self {
        let index_ranges = [0, 1, 2].map(|axis| {
            if bounds.is_empty() {
                return Range { start: i32::MAX, end: i32::MIN };
            }
            let first = bounds.min[axis].floor() as i32;
            let last = bounds.max[axis].floor() as i32;
            first..last.saturating_add(1)
        });
        Self { kind, bounds, index_ranges }
    }

    /// Places a solid for tests in `window`. Returns `None` if the transforms are too extreme to
    /// compute with.
    pub fn place(solid: &Solid, context: &LeafContext, window: &Bounds) -> Option<Self> {
        let place_all = |parts: &[Solid]| -> Option<Vec<Self>> {
            parts.iter().map(|part| Self::place(part, context, window)).collect()
        };
        match solid {
            Solid::Shape(shape) => {
                let (leaf, bounds) = Leaf::new(shape.clone(), context, window)?;
                Some(Self::new(NodeKind::Leaf(Box::new(leaf)), bounds))
            }
            Solid::Union(parts) | Solid::Intersection(parts) if parts.len() == 1 => {
                Self::place(&parts[0], context, window)
            }
            Solid::Union(parts) => place_all(parts).map(Self::union),
            Solid::Intersection(parts) => {
                let parts = place_all(parts)?;
                let bounds = parts.iter().fold(*window, |all, part| all.intersection(&part.bounds));
                Some(Self::new(NodeKind::Intersection(parts), bounds))
            }
            Solid::Complement(inner) => {
                let inner = Box::new(Self::place(inner, context, window)?);
                Some(Self::new(NodeKind::Complement(inner), *window))
            }
            Solid::Transformed(transform, inner) => {
                Self::place(inner, &context.around(transform), window)
            }
            Solid::Folded(fold, inner) => Self::place(inner, &context.folded(*fold), window),
            Solid::Sourced(sourced) => Self::place(&sourced.solid, context, window),
            Solid::Margin(amount, surface, inner) => {
                Self::place(inner, &context.with_margin(*amount, *surface), window)
            }
        }
    }

    /// Makes a union. A large one is split into nested unions by the positions of its parts, so
    /// that a row meets only a few of them.
    fn union(mut parts: Vec<Self>) -> Self {
        const MAX_PARTS: usize = 16;
        let bounds = parts.iter().fold(Bounds::EMPTY, |all, part| all.union(&part.bounds));
        if parts.len() > MAX_PARTS {
            // This is twice the centre, which sorts in the same order.
            let centre = |part: &Self| {
                if part.bounds.is_empty() {
                    Vector::zeros()
                } else {
                    part.bounds.min + part.bounds.max
                }
            };
            let centres = Bounds::around(parts.iter().map(centre));
            // A split along x is the last choice, because a row along x would meet both halves.
            let spread = (centres.max - centres.min).component_mul(&Vector::new(1e-3, 1.0, 1.0));
            let axis = spread.imax();
            parts.sort_by(|a, b| centre(a)[axis].total_cmp(&centre(b)[axis]));
            let upper = parts.split_off(parts.len() / 2);
            parts = vec![Self::union(parts), Self::union(upper)];
        }
        Self::new(NodeKind::Union(parts), bounds)
    }

    /// Returns the part of a range of indices along an axis in which the node may have points.
    #[inline]
    pub fn clip(&self, axis: usize, range: Range<i32>) -> Range<i32> {
        let own = &self.index_ranges[axis];
        range.start.max(own.start)..range.end.min(own.end)
    }

    /// Returns the node's box. If its shapes do not meet, this returns the box of one of them.
    pub fn intended_bounds(&self) -> Option<Bounds> {
        match &self.kind {
            NodeKind::Complement(_) => None,
            _ if !self.bounds.is_empty() => Some(self.bounds),
            NodeKind::Leaf(_) => None,
            NodeKind::Union(parts) | NodeKind::Intersection(parts) => {
                parts.iter().find_map(Self::intended_bounds)
            }
        }
    }

    /// Tests a point exactly, without relying on any bounds.
    pub fn contains(&self, point: Vector) -> bool {
        match &self.kind {
            NodeKind::Leaf(leaf) => leaf.contains(point),
            NodeKind::Union(parts) => parts.iter().any(|part| part.contains(point)),
            NodeKind::Intersection(parts) => parts.iter().all(|part| part.contains(point)),
            NodeKind::Complement(inner) => !inner.contains(point),
        }
    }

    /// Gives the same answer as [`Self::contains`] for a point of the window. It is faster, because
    /// it skips the nodes whose bounds do not contain the point.
    pub fn contains_in_window(&self, point: Vector) -> bool {
        self.bounds.contains(point)
            && match &self.kind {
                NodeKind::Leaf(leaf) => leaf.contains(point),
                NodeKind::Union(parts) => parts.iter().any(|part| part.contains_in_window(point)),
                NodeKind::Intersection(parts) => {
                    parts.iter().all(|part| part.contains_in_window(point))
                }
                NodeKind::Complement(inner) => !inner.contains_in_window(point),
            }
    }
}
