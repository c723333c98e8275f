//! The corners, vertices and centres of a picture's shapes, which the pointer snaps to.

use super::Picture;
use super::calls::is_shape;
use super::handle_layout::{HandleKind, layout};
use super::handles::hidden_axis;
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
        let runs = self.calls.find(MAX_SHAPES, &|instruction, name| {
            is_shape(instruction.kind) && !is_left_out(name)
        });
        let stored_side = Bounds::UNIVERSE.max;
        let mut landmarks = Landmarks::default();
        for (across, points) in landmarks.iter_mut().enumerate() {
            for run in &runs {
                let frame = self.frame_in_slice(&run.around, across, stored_side);
                let handles =
                    layout(run.instruction.name(), &run.values, hidden_axis(&frame, across));
                let is_round = handles.iter().any(|handle| handle.kind == HandleKind::Centre);
                let marked =
                    handles.iter().filter(|handle| is_round || handle.kind == HandleKind::Corner);
                points.extend(marked.map(|handle| {
                    frame.forward.apply(handle.position_with(|slot| run.values[slot]))
                }));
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
