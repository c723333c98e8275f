//! What is at a point, from the exact shapes and with no grid.

use std::sync::OnceLock;

use super::leaf::Frame;
use super::plan::Node;
use crate::scene::shape::Surface;
use crate::scene::tree::{ON_SURFACE, Tree, Volume};
use crate::scene::{Bounds, Transform, Vector};

/// In cells. A thin volume holds little more than the points that lie on it.
const THIN_MARGIN: f64 = 1e-5;

pub struct Locator<'a> {
    pub tree: &'a Tree,
    /// In millimetres: what margins and tolerances are measured in.
    pub cell: f64,
    /// Each volume's solid, from its own coordinates in cells.
    nodes: Vec<OnceLock<Option<Node>>>,
}

#[derive(Clone, Copy, Debug)]
pub struct Found {
    pub volume: usize,
    /// In that volume's own coordinates.
    pub point: Vector,
}

impl<'a> Locator<'a> {
    pub fn new(tree: &'a Tree) -> Self {
        // A power of two, so that dividing by it rounds nothing.
        let extent = tree.root().traits.view.unwrap_or(tree.root().bounds).size().max();
        let cell = (extent / 100.0).clamp(1e-12, 1.0).log2().floor().exp2();
        Self { tree, cell, nodes: vec![OnceLock::new(); tree.library.volumes.len()] }
    }

    pub(super) fn volume(&self, id: usize) -> &'a Volume {
        &self.tree.library.volumes[id]
    }

    /// How far beyond its bounds a volume may hold points.
    pub(super) fn spare(&self) -> Vector {
        Vector::repeat(self.cell * 1e4 * ON_SURFACE)
    }

    /// Nothing for an assembly, or a solid that is empty.
    pub(super) fn node(&self, id: usize) -> Option<&Node> {
        let volume = self.volume(id);
        let place = || {
            let to_cells = Transform::into_cells(Vector::repeat(self.cell));
            let window = volume.bounds.grown(self.spare()).mapped(&to_cells.forward);
            let solid = volume.solid.as_ref().filter(|_| !window.is_empty())?;
            let margin = self.tree.thin_margin.min(THIN_MARGIN);
            let frame = Frame::new(&to_cells).with_margin(margin, Surface::Fractional);
            Node::place(solid, &frame, &window)
        };
        self.nodes[id].get_or_init(place).as_ref()
    }

    pub fn holds(&self, id: usize, point: Vector) -> bool {
        self.node(id).is_some_and(|node| node.holds(point / self.cell))
    }

    pub fn at(&self, point: Vector) -> Option<Found> {
        self.within(self.tree.root, point)
    }

    fn within(&self, id: usize, point: Vector) -> Option<Found> {
        let (volume, mut near) = (self.volume(id), Vec::new());
        if volume.solid.is_some() && !self.holds(id, point) {
            return None;
        }
        let around = Bounds::between(point, point).grown(self.spare());
        volume.index.for_each(|bounds| bounds.meets(&around), |at| near.push(at));
        near.sort_unstable();
        let mut daughters = near.iter().rev().map(|at| &volume.placements[*at]);
        let inner = daughters
            .find_map(|one| self.within(one.volume as usize, one.forward.inverted().apply(point)));
        inner.or(volume.solid.is_some().then_some(Found { volume: id, point }))
    }
}
