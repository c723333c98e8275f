//! Builds bodies from the blocks for solids and faces.

use std::f64::consts::{PI, TAU};
use std::fmt::Display;
use std::sync::Arc;

use super::sweeps::{Face, sector, swept_solid};
use super::{Reader, error_in, is_subtraction, transform_of, unsupported};
use crate::base::{Diagnostic, codes};
use crate::formats::set::syntax::Block;
use crate::formats::set::{CENTIMETRE, SUBTRACTION, UNION, block, sub_block};
use crate::geometry::tree::{Body, BodyKind, Kind, Operation, Primitive};
use crate::geometry::{Transform, Vector};

impl<'a> Reader<'a, '_, '_> {
    /// Returns the body for a solid or a group.
    pub(super) fn body(&mut self, block: &'a Block) -> Result<Arc<Body>, Diagnostic> {
        if let Some(body) = self.bodies.get(&block.number) {
            return Ok(body.clone());
        }
        let body = self.descend(block, |reader| reader.build_body(block))?;
        self.bodies.insert(block.number, body.clone());
        Ok(body)
    }

    fn build_body(&mut self, block: &'a Block) -> Result<Arc<Body>, Diagnostic> {
        let operands = self.operands(block);
        let numbers = block.numbers();
        match (block.kind, block.sub_kind(), &operands[..], &numbers[..]) {
            (block::GROUP, _, [_, ..], _) => match self.mother_of(block) {
                Some(mother) => self.body(mother),
                None => self.boolean(block, Operation::Union),
            },
            (block::PRIMITIVE, sub_kind, [], _) => {
                primitive_body(block, basic_solid(sub_kind, &numbers))
            }
            (block::CONSTRUCTED, sub_block::TRANSFORMED, [solid, transform], []) => {
                let body = self.body(solid)?;
                let transform = transform_of(transform)?;
                // Two transforms are merged, so that a box which is moved from its corner to its
                // centre is a plain box again.
                let moved = match &body.make {
                    BodyKind::Placed(before, inner) => inner.placed(&transform.around(before)),
                    _ => body.placed(&transform),
                };
                moved.map_err(|cause| invalid_shape(block, cause))
            }
            (block::CONSTRUCTED, sub_block::BOOLEAN, [_, ..], [UNION]) => {
                self.boolean(block, Operation::Union)
            }
            (block::CONSTRUCTED, sub_block::BOOLEAN, [_, ..], [SUBTRACTION]) => {
                self.boolean(block, Operation::Subtraction)
            }
            (
                block::CONSTRUCTED,
                sub_kind @ (sub_block::EXTRUDED | sub_block::REVOLVED | sub_block::RULED),
                ..,
            ) => {
                let mut faces = Vec::new();
                for operand in &operands {
                    faces.push(self.face(operand)?);
                }
                primitive_body(block, swept_solid(sub_kind, &faces, &numbers))
            }
            _ => Err(unsupported(block, "a solid")),
        }
    }

    /// Combines the operands of `block`, of which there must be at least one.
    fn boolean(
        &mut self,
        block: &'a Block,
        mut operation: Operation,
    ) -> Result<Arc<Body>, Diagnostic> {
        let mut operands = self.operands(block);
        // The intersection of a and b is written as a − (a − b).
        if operation == Operation::Subtraction
            && let [a, difference] = operands[..]
            && is_subtraction(difference)
            && let [a_again, b] = self.operands(difference)[..]
            && a_again.number == a.number
        {
            operands[1] = b;
            operation = Operation::Intersection;
        }

        let mut body = self.body(operands[0])?;
        for operand in &operands[1..] {
            let combined = Body::boolean(operation, body, self.body(operand)?);
            body = Arc::new(combined.map_err(|cause| invalid_shape(block, cause))?);
        }
        Ok(body)
    }

    fn face(&mut self, block: &'a Block) -> Result<Face, Diagnostic> {
        match (block.kind, block.sub_kind(), &self.operands(block)[..], &block.numbers()[..]) {
            (block::FACE, sub_block::POLYGON, [], [3.0, 2.0, coordinates @ ..])
                if coordinates.len() >= 9 && coordinates.len() % 3 == 0 =>
            {
                let corners =
                    coordinates.chunks(3).map(|corner| Vector::from_row_slice(corner) * CENTIMETRE);
                Ok(Face::Polygon(corners.collect()))
            }
            (block::FACE, sub_block::ELLIPSE, [], &[a, b]) => {
                Ok(Face::Ellipse([a * CENTIMETRE, b * CENTIMETRE], Transform::identity().into()))
            }
            (block::MOVED_FACE, sub_block::TRANSFORMED, [face, transform], []) => {
                let transform = transform_of(transform)?;
                let face = self.descend(block, |reader| reader.face(face))?;
                Ok(face.transformed(&transform))
            }
            _ => Err(unsupported(block, "a face")),
        }
    }
}

fn invalid_shape(block: &Block, cause: impl Display) -> Diagnostic {
    error_in(block, codes::INVALID_SHAPE, cause)
}

/// Returns the body for a primitive at its place. `None` means that `block` is not supported.
fn primitive_body(
    block: &Block,
    solid: Option<(Primitive, Transform)>,
) -> Result<Arc<Body>, Diagnostic> {
    let (primitive, transform) = solid.ok_or_else(|| unsupported(block, "a solid"))?;
    let body = Body::primitive(primitive).map_err(|cause| invalid_shape(block, cause))?;
    Arc::new(body).placed(&transform).map_err(|cause| invalid_shape(block, cause))
}

/// Returns the primitive for a box, a tube or a spherical shell, and the transform that places it.
///
/// A primitive is centred on the origin. In SET, a box has a corner there, and a tube its low end.
fn basic_solid(sub_kind: u32, numbers: &[f64]) -> Option<(Primitive, Transform)> {
    match (sub_kind, numbers) {
        (sub_block::BOX, &[x, y, z]) => {
            let size = Vector::new(x, y, z) * CENTIMETRE;
            Some((Primitive::new(Kind::Box, size.as_slice()), Transform::moved_by(size / 2.0)))
        }
        (sub_block::TUBE, &[outer, length, from, to, inner]) => {
            let [inner, outer, length] = [inner, outer, length].map(|value| value * CENTIMETRE);
            let [start, delta] = sector(from, to);
            let tube = Primitive::new(Kind::Tube, &[inner, outer, length, start, delta]);
            Some((tube, Transform::moved_by(Vector::z() * (length / 2.0))))
        }
        (sub_block::SPHERE, &[outer, 0.0, 0.0, 0.0, 0.0, inner]) => {
            let values = [inner * CENTIMETRE, outer * CENTIMETRE, 0.0, TAU, 0.0, PI];
            Some((Primitive::new(Kind::Sphere, &values), Transform::identity()))
        }
        _ => None,
    }
}
