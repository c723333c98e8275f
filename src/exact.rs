//! A model as exact shapes in millimetres, with no grid: what `probe`, `trace` and the exports of
//! shapes work on.

use crate::array::{Grid, Symmetry};
use crate::model::Model;
use crate::scene::shape::FLAT_DEPTH;
use crate::scene::tree::{Setting, Tree};
use crate::scene::{Bounds, Fold, Locate, Transform, Vector};
use crate::source::{Diagnostic, Origin};

pub struct Exact {
    pub tree: Tree,
    /// From the tree's coordinates to those that the user asks in.
    pub frame: Transform,
    /// Around all that is finite, in the tree's coordinates. A solid with no end is cut off here,
    /// where it must be.
    pub room: Bounds,
    /// How a flat array's plane fills space.
    fold: Option<Fold>,
    pub notes: Vec<Diagnostic>,
}

impl Exact {
    /// `cell` is in place of the size that the file gives its cells.
    pub fn of(model: &Model, initial: &Locate, cell: Option<f64>) -> Result<Self, Diagnostic> {
        let initial = initial.transform().map_err(Diagnostic::error)?;
        if let Some(tree) = &model.scene.tree {
            let room = with_depth(tree.root().traits.view.unwrap_or(tree.root().bounds));
            let tree = Tree::clone(tree);
            return Ok(Self { tree, frame: initial, room, fold: None, notes: Vec::new() });
        }
        let grid = model.grid.as_ref();
        let fold = grid.filter(|grid| grid.is_flat()).map(|grid| match grid.symmetry {
            Symmetry::Cylindrical => Fold::Revolve,
            Symmetry::Planar => Fold::Flatten,
        });
        let setting = Setting {
            cell: cell
                .map(Vector::repeat)
                .or(grid.map(|grid| grid.spacing.into()))
                .unwrap_or(Vector::repeat(1.0)),
            mirror: grid.map(|grid| grid.mirror).unwrap_or_default(),
            fold,
            initial,
        };
        let source =
            model.sources.first().ok_or_else(|| Diagnostic::error("there is no geometry"))?;
        let (tree, notes) =
            model.scene.as_tree(&setting, Origin { span: source.span(0..0), via: None })?;
        Ok(Self {
            room: room_for(&tree, grid, &setting),
            tree,
            frame: Transform::identity(),
            fold,
            notes,
        })
    }

    /// At a point in the volume's own coordinates.
    pub fn potential(&self, volume: usize, point: Vector) -> f64 {
        self.tree.paints[volume].potential.at(self.fold.map_or(point, |fold| fold.apply(point)))
    }
}

/// The array, and each solid along those axes on which it ends.
fn room_for(tree: &Tree, grid: Option<&Grid>, setting: &Setting) -> Bounds {
    let mut room = grid.map_or(Bounds::EMPTY, |grid| {
        let last = Vector::from_fn(|axis, _| f64::from(grid.size[axis] - 1) * grid.spacing[axis]);
        let stored = Bounds::between(Vector::zeros(), last);
        if setting.fold == Some(Fold::Revolve) { Fold::Revolve.preimage(&stored) } else { stored }
    });
    let solids = tree
        .library
        .volumes
        .iter()
        .zip(&tree.paints)
        .filter(|(volume, paint)| volume.solid.is_some() && paint.part.is_some());
    for bounds in solids.map(|(volume, _)| volume.bounds).filter(|bounds| !bounds.is_empty()) {
        for axis in (0..3).filter(|axis| bounds.size()[*axis] < FLAT_DEPTH / 100.0) {
            (room.min[axis], room.max[axis]) =
                (room.min[axis].min(bounds.min[axis]), room.max[axis].max(bounds.max[axis]));
        }
    }
    let room = with_depth(room);
    setting.images().fold(room, |all, image| all.union(&room.mapped(&image.forward)))
}

/// Along an axis on which nothing ends, it is as long as it is wide.
fn with_depth(mut room: Bounds) -> Bounds {
    let half = Some(room.size().max()).filter(|longest| *longest > 0.0).unwrap_or(100.0) / 2.0;
    for axis in (0..3).filter(|axis| room.size()[*axis] <= 0.0).collect::<Vec<_>>() {
        (room.min[axis], room.max[axis]) = (-half, half);
    }
    room
}
