//! A scene placed on a grid: the fills in order, with every transform and margin worked into the
//! shapes. Points are given by their indices.

use std::ops::Range;
use std::sync::Arc;

use super::leaf::{Frame, Leaf};
use crate::array::Grid;
use crate::scene::tree::{Tree, Volume};
use crate::scene::{Bounds, Locate, Paint, Potential, Scene, Solid, Transform, Unit, Vector};
use crate::source::{Diagnostic, Origin};

#[derive(Clone, Debug)]
pub struct Plan {
    pub grid: Grid,
    pub fills: Vec<PlacedFill>,
    /// With one, there is a fill for each volume. It has no body, and only says what that writes.
    pub tree: Option<Arc<Tree>>,
    pub fractional: bool,
    /// From the scene's coordinates to the grid's indices.
    pub outer: Transform,
}

#[derive(Clone, Debug)]
pub struct PlacedFill {
    pub body: Node,
    pub edge_only: bool,
    pub paint: Paint,
    pub origin: Origin,
}

#[derive(Clone, Debug)]
pub struct Node {
    pub kind: Kind,
    /// No point of the window that the node was placed in is held outside this box.
    pub reach: Bounds,
    /// The points in `reach`, and those whose links to the next point enter it.
    pub indices: [Range<i32>; 3],
}

#[derive(Clone, Debug)]
pub enum Kind {
    Leaf(Box<Leaf>),
    Union(Vec<Node>),
    Intersection(Vec<Node>),
    Complement(Box<Node>),
}

impl Plan {
    pub fn new(scene: &Scene, grid: &Grid, initial: &Locate) -> Result<Self, Diagnostic> {
        let cell = match scene.unit {
            Unit::Millimetre => Vector::from(grid.spacing),
            Unit::GridUnit => Vector::repeat(1.0),
        };
        let outer = outermost(cell, initial)?;
        let fills = match &scene.tree {
            Some(tree) => {
                let fill = |(volume, paint): (&Volume, &Paint)| PlacedFill {
                    body: Node::union(Vec::new()),
                    edge_only: false,
                    paint: Paint { potential: paint.potential.placed(&outer), ..paint.clone() },
                    origin: volume.traits.origin.clone(),
                };
                tree.library.volumes.iter().zip(&tree.paints).map(fill).collect()
            }
            None => place_fills(scene, &outer, &Self::window(grid))?,
        };
        Ok(Self {
            grid: grid.clone(),
            fills,
            tree: scene.tree.clone(),
            fractional: scene.fractional,
            outer,
        })
    }

    /// The fills that can be stepped through, one after another.
    pub fn steps(&self) -> &[PlacedFill] {
        if self.tree.is_some() { &[] } else { &self.fills }
    }

    /// For a selection from this plan's scene. It is only there to be seen, so no function is
    /// asked for its potentials.
    pub fn of_part(&self, selection: &Scene) -> Result<Self, Diagnostic> {
        let mut fills = place_fills(selection, &self.outer, &Self::window(&self.grid))?;
        fills.iter_mut().for_each(|fill| fill.paint.potential = Potential::Fixed(0.0));
        Ok(Self {
            grid: self.grid.clone(),
            fills,
            tree: None,
            fractional: false,
            outer: self.outer,
        })
    }

    /// The grid with one point more on each side, where edge fills look for neighbours.
    pub fn window(grid: &Grid) -> Bounds {
        let mut window = Bounds { min: Vector::repeat(-1.0), max: grid.size.map(f64::from).into() };
        if grid.is_flat() {
            (window.min.z, window.max.z) = (0.0, 0.0);
        }
        window
    }
}

pub fn outermost(cell: Vector, initial: &Locate) -> Result<Transform, Diagnostic> {
    let initial = initial
        .transform()
        .map_err(|cause| Diagnostic::error(format!("in the initial transform: {cause}")))?;
    Ok(Transform::into_cells(cell).around(&initial))
}

pub fn place_fills(
    scene: &Scene,
    outer: &Transform,
    window: &Bounds,
) -> Result<Vec<PlacedFill>, Diagnostic> {
    let mut fills = Vec::new();
    scene.for_each_fill(outer, &mut |fill, transform| {
        let body = Node::place(&fill.solid, &Frame::new(transform), window).ok_or_else(|| {
            Diagnostic::error("the transforms around this fill scale or move it by more than 1e30")
                .at(&fill.origin)
        });
        fills.push(body.map(|body| PlacedFill {
            body,
            edge_only: fill.edge_only,
            paint: Paint { potential: fill.paint.potential.placed(outer), ..fill.paint.clone() },
            origin: fill.origin.clone(),
        }));
    });
    fills.into_iter().collect()
}

impl PlacedFill {
    /// The positions that an edge fill tests beside `at` along an axis. The array's border is no
    /// edge, and beyond a mirror plane lies the image of what is before it.
    pub fn neighbours(grid: &Grid, axis: usize, at: f64) -> [f64; 2] {
        [if grid.mirror[axis] { (at - 1.0).abs() } else { at - 1.0 }, at + 1.0]
    }

    /// `holds` is [`Node::contains`], or its quicker equal.
    #[inline]
    pub fn writes(
        &self,
        grid: &Grid,
        point: Vector,
        holds: impl Fn(&Node, Vector) -> bool,
    ) -> bool {
        let borders_outside = |axis: usize| {
            Self::neighbours(grid, axis, point[axis]).into_iter().any(|position| {
                let mut neighbour = point;
                neighbour[axis] = position;
                !holds(&self.body, neighbour)
            })
        };
        let axes = if grid.is_flat() { 2 } else { 3 };
        holds(&self.body, point) && (!self.edge_only || (0..axes).any(borders_outside))
    }
}

impl Node {
    fn new(kind: Kind, reach: Bounds) -> Self {
        let around = |axis: usize| {
            reach.min[axis].floor() as i32..(reach.max[axis].floor() as i32).saturating_add(1)
        };
        let indices = [0, 1, 2].map(|axis| {
            if reach.is_empty() { Range { start: i32::MAX, end: i32::MIN } } else { around(axis) }
        });
        Self { kind, reach, indices }
    }

    pub fn place(solid: &Solid, frame: &Frame, window: &Bounds) -> Option<Self> {
        let place_all = |parts: &[Solid]| -> Option<Vec<Self>> {
            parts.iter().map(|part| Self::place(part, frame, window)).collect()
        };
        match solid {
            Solid::Shape(shape) => {
                let (leaf, reach) = Leaf::new(shape.clone(), frame, window)?;
                Some(Self::new(Kind::Leaf(Box::new(leaf)), reach))
            }
            Solid::Union(parts) | Solid::Intersection(parts) if parts.len() == 1 => {
                Self::place(&parts[0], frame, window)
            }
            Solid::Union(parts) => place_all(parts).map(Self::union),
            Solid::Intersection(parts) => {
                let parts = place_all(parts)?;
                let reach = parts.iter().fold(*window, |all, part| all.intersection(&part.reach));
                Some(Self::new(Kind::Intersection(parts), reach))
            }
            Solid::Complement(inner) => {
                let inner = Box::new(Self::place(inner, frame, window)?);
                Some(Self::new(Kind::Complement(inner), *window))
            }
            Solid::Transformed(transform, inner) => {
                Self::place(inner, &frame.around(transform), window)
            }
            Solid::Folded(fold, inner) => Self::place(inner, &frame.folded(*fold), window),
            Solid::Written(written) => Self::place(&written.solid, frame, window),
            Solid::Margin(amount, surface, inner) => {
                Self::place(inner, &frame.with_margin(*amount, *surface), window)
            }
        }
    }

    /// Many parts are nested by where they lie across the rows, so that a row meets few of them.
    fn union(mut parts: Vec<Self>) -> Self {
        const MOST_PARTS: usize = 16;
        let reach = parts.iter().fold(Bounds::EMPTY, |all, part| all.union(&part.reach));
        if parts.len() > MOST_PARTS {
            let centre = |part: &Self| {
                if part.reach.is_empty() {
                    Vector::zeros()
                } else {
                    part.reach.min + part.reach.max
                }
            };
            let centres = Bounds::around(parts.iter().map(centre));
            let axis =
                (centres.max - centres.min).component_mul(&Vector::new(1e-3, 1.0, 1.0)).imax();
            parts.sort_by(|a, b| centre(a)[axis].total_cmp(&centre(b)[axis]));
            let upper = parts.split_off(parts.len() / 2);
            parts = vec![Self::union(parts), Self::union(upper)];
        }
        Self::new(Kind::Union(parts), reach)
    }

    pub fn contains(&self, point: Vector) -> bool {
        match &self.kind {
            Kind::Leaf(leaf) => leaf.contains(point),
            Kind::Union(parts) => parts.iter().any(|part| part.contains(point)),
            Kind::Intersection(parts) => parts.iter().all(|part| part.contains(point)),
            Kind::Complement(inner) => !inner.contains(point),
        }
    }

    /// As [`Self::contains`] for a point of the window, without asking what cannot reach it.
    pub fn holds(&self, point: Vector) -> bool {
        self.reach.contains(point)
            && match &self.kind {
                Kind::Leaf(leaf) => leaf.contains(point),
                Kind::Union(parts) => parts.iter().any(|part| part.holds(point)),
                Kind::Intersection(parts) => parts.iter().all(|part| part.holds(point)),
                Kind::Complement(inner) => !inner.holds(point),
            }
    }
}
