//! Writes bodies with the solids, faces and booleans that SET has. [`super::primitives`] builds
//! each of geomf's primitives from these.
//!
//! The arguments here are in millimetres and radians.

use std::collections::{BTreeSet, HashMap};
use std::iter::once;

use nalgebra::{Matrix3, Vector2};

use crate::base::Diagnostic;
use crate::formats::set::syntax::Value::{Empty, Number, Reference};
use crate::formats::set::syntax::{BlockWriter, Value};
use crate::formats::set::{CENTIMETRE, SUBTRACTION, UNION, block, sub_block};
use crate::geometry::tree::{Body, BodyKind};
use crate::geometry::{Affine, Transform, Vector};

/// A solid that has been written, with a transform that has not been written yet.
///
/// The transform is held back so that several transforms in a row become one block.
#[derive(Clone, Copy)]
pub struct PlacedBlock {
    pub number: u32,
    pub transform: Affine,
}

impl PlacedBlock {
    fn unmoved(number: u32) -> Self {
        Self { number, transform: Transform::identity().forward }
    }

    /// Returns the solid with `outer` applied after its own transform.
    pub fn transformed(self, outer: &Affine) -> Self {
        Self { number: self.number, transform: outer.after(&self.transform) }
    }
}

pub struct SolidWriter {
    pub blocks: BlockWriter,
    /// The bodies that have been written, by address, so that a shared body is written once.
    written: HashMap<*const Body, PlacedBlock>,
    /// The kinds of primitive that had to be approximated by straight pieces.
    pub tessellated_kinds: BTreeSet<&'static str>,
}

impl SolidWriter {
    pub fn new(blocks: BlockWriter) -> Self {
        Self { blocks, written: HashMap::new(), tessellated_kinds: BTreeSet::new() }
    }

    /// Writes a body, unless it has been written already.
    ///
    /// An error has no place, and its message is only the cause. The caller names the volume.
    pub fn body(&mut self, body: &Body) -> Result<PlacedBlock, Diagnostic> {
        if let Some(solid) = self.written.get(&std::ptr::from_ref(body)) {
            return Ok(*solid);
        }
        let solid = match &body.make {
            BodyKind::Primitive(primitive, _) => self.primitive(primitive)?,
            BodyKind::Placed(transform, inner) => self.body(inner)?.transformed(&transform.forward),
            BodyKind::MultiUnion(_) | BodyKind::Boolean(..) => {
                let (is_union, kept, cuts) = body.chain();
                let kept = self.bodies(&kept)?;
                let cuts = self.bodies(&cuts)?;
                let uncut = if is_union {
                    Some(self.boolean(UNION, kept))
                } else {
                    kept.into_iter().reduce(|first, second| self.intersection(first, second))
                };
                self.boolean(SUBTRACTION, uncut.into_iter().chain(cuts).collect())
            }
        };
        self.written.insert(body, solid);
        Ok(solid)
    }

    fn bodies(&mut self, bodies: &[&Body]) -> Result<Vec<PlacedBlock>, Diagnostic> {
        bodies.iter().map(|body| self.body(body)).collect()
    }

    /// Returns the number of a block that holds the solid at its final place, under `name`.
    pub fn apply_transform(&mut self, solid: PlacedBlock, name: Option<&str>) -> u32 {
        if name.is_none() && solid.transform == Transform::identity().forward {
            return solid.number;
        }
        let transform = self.transform(solid.transform);
        let values = [Reference(solid.number), Reference(transform)];
        self.blocks.add(block::CONSTRUCTED, name, sub_block::TRANSFORMED, values)
    }

    fn transform(&mut self, Affine { linear, offset }: Affine) -> u32 {
        let offset = lengths(<[f64; 3]>::from(offset));
        if linear == Matrix3::identity() {
            return self.blocks.add(block::TRANSFORM, None, sub_block::TRANSLATION, offset);
        }
        let matrix = linear.iter().copied().map(Number);
        self.blocks.add(block::TRANSFORM, None, sub_block::MATRIX, matrix.chain(offset))
    }

    /// Adds a solid that is made from other solids or from faces.
    fn constructed(
        &mut self,
        sub_kind: u32,
        values: impl IntoIterator<Item = Value>,
    ) -> PlacedBlock {
        PlacedBlock::unmoved(self.blocks.add(block::CONSTRUCTED, None, sub_kind, values))
    }

    /// Adds a [`UNION`] of the operands, or a [`SUBTRACTION`] of all the others from the first.
    pub fn boolean(&mut self, operation: f64, operands: Vec<PlacedBlock>) -> PlacedBlock {
        if let [only] = operands[..] {
            return only;
        }
        let mut values = vec![Number(operation)];
        for operand in operands {
            values.push(Reference(self.apply_transform(operand, None)));
        }
        self.constructed(sub_block::BOOLEAN, values)
    }

    /// Adds an intersection as a − (a − b), because GEANT3's converter has no block for one.
    pub fn intersection(&mut self, a: PlacedBlock, b: PlacedBlock) -> PlacedBlock {
        let a = PlacedBlock::unmoved(self.apply_transform(a, None));
        let difference = self.boolean(SUBTRACTION, vec![a, b]);
        self.boolean(SUBTRACTION, vec![a, difference])
    }

    /// Adds a box whose lowest corner is at `corner`.
    pub fn cuboid(&mut self, size: Vector, corner: Vector) -> PlacedBlock {
        let values = lengths(<[f64; 3]>::from(size));
        let number = self.blocks.add(block::PRIMITIVE, None, sub_block::BOX, values);
        PlacedBlock { number, transform: Transform::moved_by(corner).forward }
    }

    /// Adds a tube along z that is centred on the origin.
    pub fn tube(&mut self, [inner, outer, length]: [f64; 3], sector: [f64; 2]) -> PlacedBlock {
        let values = lengths([outer, length]).chain(angles(sector)).chain(lengths([inner]));
        let number = self.blocks.add(block::PRIMITIVE, None, sub_block::TUBE, values);
        let transform = Transform::moved_by(Vector::z() * (-length / 2.0)).forward;
        PlacedBlock { number, transform }
    }

    /// Adds a whole spherical shell.
    pub fn shell(&mut self, inner: f64, outer: f64) -> PlacedBlock {
        let values = lengths([outer]).chain([Empty, Empty, Empty, Empty]).chain(lengths([inner]));
        PlacedBlock::unmoved(self.blocks.add(block::PRIMITIVE, None, sub_block::SPHERE, values))
    }

    /// Adds a polygonal face, and returns its block number.
    fn polygon(&mut self, corners: impl IntoIterator<Item = Vector>) -> u32 {
        let coordinates = lengths(corners.into_iter().flat_map(<[f64; 3]>::from));
        let values = [Number(3.0), Number(2.0)].into_iter().chain(coordinates);
        self.blocks.add(block::FACE, None, sub_block::POLYGON, values)
    }

    /// Adds an elliptical face in the xy plane of `frame`, and returns its block number.
    pub fn ellipse(&mut self, radii: [f64; 2], frame: &Transform) -> u32 {
        let face = self.blocks.add(block::FACE, None, sub_block::ELLIPSE, lengths(radii));
        let transform = self.transform(frame.forward);
        let values = [Reference(face), Reference(transform)];
        self.blocks.add(block::MOVED_FACE, None, sub_block::TRANSFORMED, values)
    }

    /// Adds the solid that a face sweeps out when it moves by `length` along z.
    pub fn extruded(&mut self, face: u32, length: f64) -> PlacedBlock {
        let values = once(Reference(face)).chain(lengths([0.0, 0.0, length]));
        self.constructed(sub_block::EXTRUDED, values)
    }

    /// Adds the solid that a face sweeps out when it turns about z.
    pub fn revolved(&mut self, face: u32, sector: [f64; 2]) -> PlacedBlock {
        self.constructed(sub_block::REVOLVED, once(Reference(face)).chain(angles(sector)))
    }

    /// Adds a solid of revolution about z. Each point of the outline is a height and a radius.
    pub fn solid_of_revolution(
        &mut self,
        mut outline: Vec<Vector2<f64>>,
        sector: [f64; 2],
    ) -> PlacedBlock {
        outline.dedup();
        let corners = outline.into_iter().map(|point| Vector::new(point.y, 0.0, point.x));
        let face = self.polygon(corners);
        self.revolved(face, sector)
    }

    /// Adds the solid between two polygons whose corners are joined by straight lines.
    pub fn ruled(&mut self, ends: [Vec<Vector>; 2]) -> PlacedBlock {
        let faces = ends.map(|corners| Reference(self.polygon(corners)));
        self.constructed(sub_block::RULED, faces)
    }
}

/// Converts lengths to the file's centimetres.
fn lengths(millimetres: impl IntoIterator<Item = f64>) -> impl Iterator<Item = Value> {
    millimetres.into_iter().map(|length| Number(length / CENTIMETRE))
}

/// Converts the start and the width of a sector to its first and last angle in degrees.
fn angles([start, delta]: [f64; 2]) -> [Value; 2] {
    [start, start + delta].map(|angle| Number(angle.to_degrees()))
}
