//! Chooses the one shape that the cursor and the last click point at, and finds where it is seen.

use std::path::Path;

use super::calls::{candidates_at, is_cut};
use super::{Picture, PictureError, ShapeAtCursor};
use crate::gem::instructions::InstructionKind;
use crate::gem::placement::{PlacedCall, Surroundings};
use crate::gem::syntax::SyntaxNode;
use crate::geometry::{Fold, Transform, Vector};
use crate::ide::parsed_file::{ParsedFile, Ranged};

/// The limits of the search for the nearest copy: the shapes, and the runs of each shape.
const MAX_CANDIDATES: usize = 50;
const MAX_RUNS: usize = 5000;

/// One run of one shape or transform.
pub struct Focus<'a> {
    pub call: &'a SyntaxNode,
    pub run: PlacedCall,
}

impl Picture<'_> {
    /// Returns the shape that the cursor points at. If there is a choice, `near` decides.
    pub fn shape_at(
        &self,
        path: &Path,
        cursor: usize,
        near: Vector,
    ) -> Result<ShapeAtCursor, PictureError> {
        let source = self.source(path).ok_or(PictureError::FileNotInPicture)?;
        let file = ParsedFile::new(source.clone());
        let start =
            self.focus(&file, cursor, near).ok_or(PictureError::NoShape)?.call.range().start;
        Ok(ShapeAtCursor::new(file, start, source.path != self.model.sources[0].path))
    }

    /// Of the shapes at the cursor, and of all their copies, returns the one nearest to a position.
    /// A shape that adds metal is preferred to one that cuts.
    pub(super) fn focus<'f>(
        &self,
        file: &'f ParsedFile,
        cursor: usize,
        near: Vector,
    ) -> Option<Focus<'f>> {
        let stored = self.mirror_toward(near).inverse.apply(self.in_plane_of_array(near));
        let mut best: Option<((bool, f64), Focus<'f>)> = None;
        for call in candidates_at(file, cursor).into_iter().take(MAX_CANDIDATES) {
            let cuts = call.ancestors().any(is_cut);
            for run in self.runs_of(file, call, MAX_RUNS) {
                let rank = (cuts, self.distance(&run, stored));
                if best.as_ref().is_none_or(|(best_rank, _)| rank < *best_rank) {
                    best = Some((rank, Focus { call, run }));
                }
            }
        }
        best.map(|(_, focus)| focus)
    }

    /// Turns a position about the axis of a cylindrical array, into the plane z = 0.
    fn in_plane_of_array(&self, position: Vector) -> Vector {
        match self.mirrors[1] {
            Some(axis) if self.is_flat => {
                let height = position.y - axis;
                Vector::new(position.x, axis + height.hypot(position.z).copysign(height), 0.0)
            }
            _ => position,
        }
    }

    /// Returns the reflection from the stored side of the mirrors to the side that a position is on.
    pub(super) fn mirror_toward(&self, position: Vector) -> Transform {
        let mut offset = Vector::zeros();
        let mut axes = [Vector::x(), Vector::y(), Vector::z()];
        for (axis, plane) in self.mirrors.into_iter().enumerate() {
            if let Some(plane) = plane.filter(|plane| position[axis] < *plane) {
                offset[axis] = 2.0 * plane;
                axes[axis] = -axes[axis];
            }
        }
        Transform::onto_axes(offset, axes)
    }

    /// Returns the distance from a position to the box around a shape, or to a transform's origin.
    fn distance(&self, run: &PlacedCall, position: Vector) -> f64 {
        let mut outer = self.to_millimetres;
        let mut point = outer.inverse.apply(position);
        if let Some(revolution) = &run.around.revolution {
            point = Fold::Revolve.apply(revolution.inverse.apply(point));
            outer = outer.around(revolution);
        }
        let frame = &run.inside.frame;
        let local = frame.inverse.apply(point);
        let nearest = match run.instruction.kind {
            InstructionKind::Shape(build) | InstructionKind::List(build)
                if !run.values.is_empty()
                    && let Ok(solid) = build(&run.values) =>
            {
                let bounds = solid.bounds();
                local.sup(&bounds.min).inf(&bounds.max)
            }
            _ => Vector::zeros(),
        };
        (outer.around(frame).forward.linear * (nearest - local)).norm()
    }

    /// Returns the transform from local coordinates to the place where a slice shows them.
    ///
    /// The drawing of a revolution is turned until it faces the slice, on the side of `near`.
    pub(super) fn frame_in_slice(
        &self,
        surroundings: &Surroundings,
        across: usize,
        near: Vector,
    ) -> Transform {
        let scene = self.mirror_toward(near).around(&self.to_millimetres);
        let Some(revolution) = &surroundings.revolution else {
            return scene.around(&surroundings.frame);
        };
        let drawing = scene.around(revolution);
        let normal = drawing.forward.linear.row(across).normalize();
        let mut outward =
            Vector::new(0.0, normal[2], -normal[1]).try_normalize(1e-6).unwrap_or(Vector::y());
        let toward_near = outward.dot(&drawing.inverse.apply(near));
        let is_on_axis = toward_near.abs() < 1e-9;
        let side = if is_on_axis { (drawing.forward.linear * outward).sum() } else { toward_near };
        outward *= side.signum();
        let turn = Transform::onto_axes(
            Vector::zeros(),
            [Vector::x(), outward, Vector::x().cross(&outward)],
        );
        drawing.around(&turn).around(&surroundings.frame)
    }
}
