//! A geometry as exact shapes in millimetres, with no grid. `probe`, `trace` and the exports of
//! shapes work on this form.

use super::tree::VolumeTree;
use super::{Bounds, Fold, Transform, Vector};
use crate::base::Diagnostic;

/// A tree of volumes, with what is needed to show it in the user's coordinates.
#[derive(Debug)]
pub struct ExactShapes {
    pub tree: VolumeTree,
    /// The transform from the tree's coordinates to the user's coordinates.
    pub frame: Transform,
    /// A box around every finite solid, in the tree's coordinates. A mesh or an export cuts an
    /// infinite solid off at this box.
    pub clip_bounds: Bounds,
    /// How the plane of a 2D array fills space. `None` for a 3D geometry.
    pub fold: Option<Fold>,
    /// What the user should know about how the shapes were made from the file.
    pub notes: Vec<Diagnostic>,
}

impl ExactShapes {
    /// Returns the potential of a volume, at a point in that volume's own coordinates.
    pub fn potential(&self, volume: usize, point: Vector) -> f64 {
        let in_plane = self.fold.map_or(point, |fold| fold.apply(point));
        self.tree.volume_properties[volume].potential.at(in_plane)
    }
}
