//! The corners, vertices and centres of a picture's shapes, which the pointer snaps to.

use super::HandleKind;
use super::Picture;
use crate::base::Span;
use crate::geometry::{Bounds, Vector};

/// In a larger model, the pointer snaps only to this many shapes from the start.
const MAX_SHAPES: usize = 2000;

/// The landmarks of each slice, by the axis that the slice cuts across.
pub type Landmarks = [Vec<Vector>; 3];

impl Picture<'_> {
    /// Returns the landmarks and their mirror images. `is_left_out` is given the place of each
    /// shape's name.
    pub fn landmarks(&self, is_left_out: &dyn Fn(&Span) -> bool) -> Landmarks {
        let runs = self
            .calls
            .find(MAX_SHAPES, &|instruction, name| instruction.is_shape() && !is_left_out(name));
        let stored_side = Bounds::UNIVERSE.max;
        let mut landmarks = Landmarks::default();
        for (across, points) in landmarks.iter_mut().enumerate() {
            for run in &runs {
                let places = self.handle_places(run, across, stored_side);
                let is_round = places.iter().any(|(kind, _)| *kind == HandleKind::Centre);
                let marked =
                    places.iter().filter(|(kind, _)| is_round || *kind == HandleKind::Corner);
                points.extend(marked.map(|(_, place)| place));
            }
            points.retain(|point| point.iter().all(|at| at.is_finite()));
            for (axis, plane) in self.mirrors.into_iter().enumerate() {
                let Some(plane) = plane.filter(|_| axis != across) else { continue };
                let image = |point: &Vector| point + Vector::ith(axis, 2.0 * (plane - point[axis]));
                let images: Vec<Vector> = points.iter().map(image).collect();
                points.extend(images);
            }
        }
        landmarks
    }
}
