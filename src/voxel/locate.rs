//! Finds the volume at a point, from the exact shapes and with no grid.

use std::sync::OnceLock;

use super::leaf::LeafContext;
use super::plan::Node;
use crate::geometry::shape::Surface;
use crate::geometry::tree::{ON_SURFACE, Volume, VolumeTree};
use crate::geometry::{Bounds, Transform, Vector};

/// The largest margin of a thin volume, in cells. The volume then contains little more than the
/// points that lie on it.
const MAX_THIN_MARGIN: f64 = 1e-5;

/// Answers which volume of a tree is at a point, or along a ray.
pub struct Locator<'a> {
    pub tree: &'a VolumeTree,
    /// The length in millimetres that stands in for a cell. Margins and tolerances are measured in
    /// it.
    pub cell: f64,
    /// The solid of each volume, placed on first use. A node takes points in the volume's own
    /// coordinates, measured in cells.
    nodes: Vec<OnceLock<Option<Node>>>,
}

/// The innermost volume that contains a point.
#[derive(Clone, Copy, Debug)]
pub struct VolumeAtPoint {
    pub volume: usize,
    /// The point in that volume's own coordinates.
    pub point: Vector,
}

impl<'a> Locator<'a> {
    pub fn new(tree: &'a VolumeTree) -> Self {
        let extent = tree.root().attributes.view.unwrap_or(tree.root().bounds).size().max();
        // The cell is a power of two, so that dividing by it causes no rounding.
        let cell = (extent / 100.0).clamp(1e-12, 1.0).log2().floor().exp2();
        Self { tree, cell, nodes: vec![OnceLock::new(); tree.library.volumes.len()] }
    }

    pub(super) fn volume(&self, id: usize) -> &'a Volume {
        &self.tree.library.volumes[id]
    }

    /// Returns how far beyond its bounds a volume may contain points.
    pub(super) fn padding(&self) -> Vector {
        Vector::repeat(self.cell * 1e4 * ON_SURFACE)
    }

    /// Returns the placed solid of a volume, or `None` for an assembly or an empty solid.
    pub(super) fn node(&self, id: usize) -> Option<&Node> {
        let volume = self.volume(id);
        self.nodes[id].get_or_init(|| self.place(volume)).as_ref()
    }

    fn place(&self, volume: &Volume) -> Option<Node> {
        let solid = volume.solid.as_ref()?;
        let to_cells = Transform::dividing_by(Vector::repeat(self.cell));
        let window = volume.bounds.grown(self.padding()).mapped(&to_cells.forward);
        if window.is_empty() {
            return None;
        }
        let margin = self.tree.thin_margin.min(MAX_THIN_MARGIN);
        let context = LeafContext::new(&to_cells).with_margin(margin, Surface::Fractional);
        Node::place(solid, &context, &window)
    }

    /// Whether the solid of a volume contains a point, which is given in the volume's own
    /// coordinates.
    pub(super) fn contains(&self, id: usize, point: Vector) -> bool {
        self.node(id).is_some_and(|node| node.contains_in_window(point / self.cell))
    }

    /// Returns the innermost volume at a point, or `None` if the point is in no volume.
    pub fn at(&self, point: Vector) -> Option<VolumeAtPoint> {
        self.find_in(self.tree.root, point)
    }

    /// Searches a volume and its daughters. `point` is in that volume's own coordinates.
    fn find_in(&self, id: usize, point: Vector) -> Option<VolumeAtPoint> {
        let volume = self.volume(id);
        let has_solid = volume.solid.is_some();
        if has_solid && !self.contains(id, point) {
            return None;
        }
        let around = Bounds::between(point, point).grown(self.padding());
        let mut near = Vec::new();
        volume.index.for_each(|bounds| bounds.meets(&around), |index| near.push(index));
        near.sort_unstable();
        // Where daughters overlap, the last one has the point.
        for &index in near.iter().rev() {
            let placement = &volume.placements[index];
            let inner_point = placement.forward.inverted().apply(point);
            if let Some(found) = self.find_in(placement.volume as usize, inner_point) {
                return Some(found);
            }
        }
        has_solid.then_some(VolumeAtPoint { volume: id, point })
    }
}
