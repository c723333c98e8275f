//! Writes the `<solids>` section. Each body is written once, after the bodies that it is made of.

use std::collections::HashMap;

use nalgebra::Matrix3;

use super::markup::{Section, Tag, UniqueNames};
use super::repair::replacement_pieces;
use crate::formats::gdml::catalogue::{AttributeNames, PrimitiveSyntax, SOLIDS, UnitKind};
use crate::formats::gdml::solids::BOOLEAN_TAGS;
use crate::geometry::describe::split_scale;
use crate::geometry::tree::{Body, BodyKind, Kind, Operation, Primitive};
use crate::geometry::{Transform, Vector};

/// A solid that is in the file, and the rigid transform that puts it where its body is.
#[derive(Clone)]
struct SolidRef {
    name: String,
    transform: Transform,
}

impl SolidRef {
    fn unmoved(name: String) -> Self {
        Self { name, transform: Transform::identity() }
    }

    /// Adds the position and the rotation of this solid as an operand of another.
    fn add_pose_to(&self, section: &mut Section, tag_prefix: &str) {
        let forward = &self.transform.forward;
        section.add_pose(tag_prefix, "solid", forward.offset, &forward.linear);
    }
}

/// Collects the solids of a file. In its methods, `wanted_name` is the name that a new solid gets
/// unless that name is taken.
#[derive(Default)]
pub struct SolidWriter {
    /// The `<solids>` section.
    pub section: Section,
    /// The `<define>` section, which holds a position for each vertex.
    pub define_section: Section,
    pub names: UniqueNames,
    /// The bodies that have been written, by address.
    written: HashMap<*const Body, SolidRef>,
    /// The names of the vertices that have been written, by the bits of their coordinates.
    vertex_names: HashMap<[u64; 3], String>,
}

impl SolidWriter {
    /// Writes the body of a volume, and returns the name of a solid that needs no further transform.
    /// A body that has no name is named after the volume.
    pub fn add(&mut self, body: &Body, volume_name: &str) -> String {
        self.write_with_operands(body, volume_name);
        let solid = self.solid_for(body);
        let name = self.write_moved(solid.name, &solid.transform);
        self.written.insert(body, SolidRef::unmoved(name.clone()));
        name
    }

    /// Writes a body, and before it each of its operands that has not been written. This uses a
    /// stack and not recursion, because a chain of booleans can be of any length.
    fn write_with_operands(&mut self, root: &Body, volume_name: &str) {
        let mut stack = vec![root];
        while let Some(&body) = stack.last() {
            if self.is_written(body) {
                stack.pop();
                continue;
            }
            let height = stack.len();
            for operand in body.operands().into_iter().rev() {
                if !self.is_written(operand) {
                    stack.push(operand);
                }
            }
            if stack.len() > height {
                continue;
            }
            let is_root = height == 1;
            let fallback_name = if is_root {
                format!("{volume_name}_solid")
            } else {
                format!("{volume_name}_{}", self.written.len())
            };
            let solid = self.write_body(body, body.name.as_deref().unwrap_or(&fallback_name));
            self.written.insert(body, solid);
            stack.pop();
        }
    }

    fn is_written(&self, body: &Body) -> bool {
        self.written.contains_key(&std::ptr::from_ref(body))
    }

    /// Returns the solid of a body that has been written.
    fn solid_for(&self, body: &Body) -> SolidRef {
        self.written[&std::ptr::from_ref(body)].clone()
    }

    /// Writes a body whose operands have all been written.
    fn write_body(&mut self, body: &Body, wanted_name: &str) -> SolidRef {
        match &body.make {
            BodyKind::Placed(transform, inner) => {
                let inner = self.solid_for(inner);
                self.write_transformed(inner.name, &transform.around(&inner.transform), wanted_name)
            }
            BodyKind::Primitive(primitive, _) => {
                self.write_primitive_or_pieces(primitive, wanted_name)
            }
            BodyKind::MultiUnion(parts) => {
                let parts: Vec<SolidRef> = parts.iter().map(|part| self.solid_for(part)).collect();
                SolidRef::unmoved(self.write_multi_union(&parts, wanted_name))
            }
            BodyKind::Boolean(operation, first, second) => {
                SolidRef::unmoved(self.write_boolean(*operation, first, second, wanted_name))
            }
        }
    }

    fn write_boolean(
        &mut self,
        operation: Operation,
        first: &Body,
        second: &Body,
        wanted_name: &str,
    ) -> String {
        let name = self.names.claim(wanted_name);
        let first = self.solid_for(first);
        let second = self.solid_for(second);
        let row = BOOLEAN_TAGS.iter().find(|(_, known)| *known == operation);
        let tag = Tag::new(row.map_or("", |(tag, _)| tag)).text("name", &name);
        self.section.add_with_children(tag, |section| {
            section.add(Tag::new("first").text("ref", &first.name));
            section.add(Tag::new("second").text("ref", &second.name));
            second.add_pose_to(section, "");
            first.add_pose_to(section, "first");
        });
        name
    }

    fn write_multi_union(&mut self, parts: &[SolidRef], wanted_name: &str) -> String {
        let name = self.names.claim(wanted_name);
        self.section.add_with_children(Tag::new("multiUnion").text("name", &name), |section| {
            for (index, part) in parts.iter().enumerate() {
                let node = Tag::new("multiUnionNode").text("name", &format!("{name}_node_{index}"));
                section.add_with_children(node, |section| {
                    section.add(Tag::new("solid").text("ref", &part.name));
                    part.add_pose_to(section, "");
                });
            }
        });
        name
    }

    /// Returns the name of a solid that is the solid `name` after a rigid transform. GDML can move a
    /// solid only as a part of another, so this writes a union of one part.
    fn write_moved(&mut self, name: String, transform: &Transform) -> String {
        if transform.forward == Transform::identity().forward {
            return name;
        }
        let wanted_name = format!("{name}_moved");
        self.write_multi_union(&[SolidRef { name, transform: *transform }], &wanted_name)
    }

    /// Applies any transform to the solid `name`. The transform is split into a rotation, a scaling,
    /// a reflection and a rigid transform. The first three are written, each only if it is needed.
    /// The rigid transform is returned.
    fn write_transformed(
        &mut self,
        mut name: String,
        transform: &Transform,
        wanted_name: &str,
    ) -> SolidRef {
        let (rigid, scale) = match split_scale(transform) {
            Some(parts) => parts,
            None => {
                let (rotation, scale, rigid) = split_shear(transform);
                name = self.write_moved(name, &rotation);
                (rigid, scale)
            }
        };
        if scale.abs() != Vector::repeat(1.0) {
            name = self.write_scaled(&name, scale.abs(), wanted_name);
        }
        if scale.z < 0.0 {
            name = self.write_reflected_in_z(&name, wanted_name);
        }
        SolidRef { name, transform: rigid }
    }

    fn write_scaled(&mut self, original: &str, scale: Vector, wanted_name: &str) -> String {
        let name = self.names.claim(wanted_name);
        self.section.add_with_children(Tag::new("scaledSolid").text("name", &name), |section| {
            section.add(Tag::new("solidref").text("ref", original));
            section.add(Tag::new("scale").text("name", &format!("{name}_scale")).vector(scale));
        });
        name
    }

    fn write_reflected_in_z(&mut self, original: &str, wanted_name: &str) -> String {
        let name = self.names.claim(wanted_name);
        let tag = Tag::new("reflectedSolid").text("name", &name).text("solid", original);
        self.section.add(tag.number("sx", 1.0).number("sy", 1.0).number("sz", -1.0));
        name
    }

    /// Writes a primitive. If Geant4 would refuse it, writes pieces of the same shape instead.
    fn write_primitive_or_pieces(&mut self, primitive: &Primitive, wanted_name: &str) -> SolidRef {
        let Some(pieces) = replacement_pieces(primitive) else {
            return SolidRef::unmoved(self.write_primitive(primitive, wanted_name));
        };
        if let [(piece, transform)] = &pieces[..] {
            let name = self.write_primitive(piece, wanted_name);
            return SolidRef { name, transform: *transform };
        }
        let piece_name = format!("{wanted_name}_piece");
        let mut parts = Vec::with_capacity(pieces.len());
        for (piece, transform) in pieces {
            let name = self.write_primitive(&piece, &piece_name);
            parts.push(SolidRef { name, transform });
        }
        SolidRef::unmoved(self.write_multi_union(&parts, wanted_name))
    }

    fn write_primitive(&mut self, primitive: &Primitive, wanted_name: &str) -> String {
        let name = self.names.claim(wanted_name);
        let Some(syntax) = SOLIDS.iter().find(|syntax| syntax.kind == primitive.kind) else {
            return name;
        };
        let mut tag = Tag::new(syntax.tag).text("name", &name);
        tag = with_values(tag, syntax.attributes, &primitive.values);
        let mut rows = row_tags(primitive, syntax);
        match primitive.kind {
            Kind::Tet => tag = self.with_vertices(tag, &primitive.values),
            Kind::Tessellated => {
                for corners in primitive.rows::<9>(0) {
                    rows.push(self.with_vertices(Tag::new("triangular"), corners));
                }
            }
            _ => {}
        }
        tag = tag.text("lunit", "mm");
        if syntax.attributes.iter().any(|(_, unit_kind)| unit_kind == UnitKind::Angle) {
            tag = tag.text("aunit", "rad");
        }
        self.section.add_with_children(tag, |section| {
            for row in rows {
                section.add(row);
            }
        });
        name
    }

    /// Adds the attributes `vertex1`, `vertex2` and so on, one for each three coordinates.
    fn with_vertices(&mut self, mut tag: Tag, coordinates: &[f64]) -> Tag {
        let (vertices, _) = coordinates.as_chunks::<3>();
        for (index, vertex) in vertices.iter().enumerate() {
            tag = tag.text(&format!("vertex{}", index + 1), self.vertex_name(*vertex));
        }
        tag
    }

    /// Returns the name of the position at a vertex, and defines that position if it is new.
    fn vertex_name(&mut self, vertex: [f64; 3]) -> &str {
        let count = self.vertex_names.len();
        self.vertex_names.entry(vertex.map(f64::to_bits)).or_insert_with(|| {
            let name = self.names.claim(&format!("v{count}"));
            let tag = Tag::new("position").text("name", &name).text("unit", "mm");
            self.define_section.add(tag.vector(vertex.into()));
            name
        })
    }
}

/// Splits a transform that shears into three steps, and returns them in the order in which they
/// apply: a rotation, a scale along each axis, and a rigid transform. Only the z scale can be negative.
fn split_shear(transform: &Transform) -> (Transform, Vector, Transform) {
    let linear = transform.forward.linear;
    // The transform keeps these axes at right angles to each other.
    let mut axes: Matrix3<f64> = (linear.transpose() * linear).symmetric_eigen().eigenvectors;
    // The axes must be right-handed to make a rotation.
    axes.set_column(2, &axes.column(0).cross(&axes.column(1)));
    let onto_axes =
        Transform::onto_axes(Vector::zeros(), [0, 1, 2].map(|axis| axes.column(axis).into()));
    let unsheared = transform.around(&onto_axes);
    let signs = Vector::new(1.0, 1.0, linear.determinant().signum());
    let scale = unsheared.axis_lengths().component_mul(&signs);
    let rigid = unsheared.around(&Transform::dividing_by(scale));
    (onto_axes.inverted(), scale, rigid)
}

/// Adds one attribute to a tag for each value.
fn with_values(mut tag: Tag, attributes: AttributeNames, values: &[f64]) -> Tag {
    for ((name, _), value) in attributes.iter().zip(values) {
        tag = tag.number(name, *value);
    }
    tag
}

/// Returns a child element for each row of a primitive, such as the planes of a polycone.
fn row_tags(primitive: &Primitive, syntax: &PrimitiveSyntax) -> Vec<Tag> {
    let mut tags = Vec::new();
    for (&(tag_name, attributes), list) in syntax.rows.iter().zip(&primitive.lists) {
        for (index, values) in list.chunks(attributes.iter().count()).enumerate() {
            let mut tag = Tag::new(tag_name);
            if tag_name == "section" {
                tag = tag.number("zOrder", index as f64);
            }
            tags.push(with_values(tag, attributes, values));
        }
    }
    tags
}
