//! Writes bodies, each once and after those that it is made of.

use std::collections::HashMap;

use nalgebra::Matrix3;

use super::pieces::pieces;
use super::tags::{Lines, Names, Tag};
use crate::formats::gdml::catalogue::{Fields, Measure, SOLIDS};
use crate::formats::gdml::solids::OPERATIONS;
use crate::scene::describe::split_scale;
use crate::scene::tree::{Body, Kind, Make, Primitive};
use crate::scene::{Transform, Vector};

/// A solid of the file, and the rigid move that makes it the body.
type Written = (String, Transform);

#[derive(Default)]
pub struct Solids {
    pub lines: Lines,
    /// The vertices.
    pub defines: Lines,
    pub names: Names,
    written: HashMap<*const Body, Written>,
    vertices: HashMap<[u64; 3], String>,
}

impl Solids {
    /// The name of a solid that is the body with no further move.
    pub fn add(&mut self, body: &Body, volume: &str) -> String {
        let mut pending = vec![body];
        while let Some(&next) = pending.last() {
            let waiting = pending.len();
            if !self.written.contains_key(&std::ptr::from_ref(next)) {
                let operands = next.operands().into_iter().rev().map(|operand| &**operand);
                pending.extend(
                    operands.filter(|operand| {
                        !self.written.contains_key(&std::ptr::from_ref(*operand))
                    }),
                );
                if pending.len() > waiting {
                    continue;
                }
                let own = format!(
                    "{volume}_{}",
                    if waiting == 1 { "solid".to_owned() } else { self.written.len().to_string() }
                );
                let written = self.write(next, next.name.as_deref().unwrap_or(&own));
                self.written.insert(next, written);
            }
            pending.pop();
        }
        let (name, frame) = self.of(body);
        let name = self.moved(name, &frame);
        self.written.insert(body, (name.clone(), Transform::identity()));
        name
    }

    fn of(&self, body: &Body) -> Written {
        self.written[&std::ptr::from_ref(body)].clone()
    }

    fn write(&mut self, body: &Body, wanted: &str) -> Written {
        let name = match &body.make {
            Make::Placed(transform, inner) => {
                let (name, frame) = self.of(inner);
                return self.transformed(name, &transform.around(&frame), wanted);
            }
            Make::Primitive(primitive, _) => match pieces(primitive).as_deref() {
                None => self.primitive(primitive, wanted),
                Some([(only, frame)]) => return (self.primitive(only, wanted), *frame),
                Some(pieces) => {
                    let piece = |(one, frame): &(Primitive, Transform)| {
                        (self.primitive(one, &format!("{wanted}_piece")), *frame)
                    };
                    let parts = pieces.iter().map(piece).collect();
                    self.multi_union(parts, wanted)
                }
            },
            Make::MultiUnion(parts) => {
                self.multi_union(parts.iter().map(|part| self.of(part)).collect(), wanted)
            }
            Make::Boolean(operation, first, second) => {
                let tag =
                    OPERATIONS.iter().find(|(_, one)| one == operation).map_or("", |(tag, _)| tag);
                let (name, first, second) =
                    (self.names.unique(wanted), self.of(first), self.of(second));
                self.lines.around(Tag::new(tag).text("name", &name), |lines| {
                    lines.add(Tag::new("first").text("ref", &first.0));
                    lines.add(Tag::new("second").text("ref", &second.0));
                    lines.pose("", "solid", second.1.forward.offset, &second.1.forward.linear);
                    lines.pose("first", "solid", first.1.forward.offset, &first.1.forward.linear);
                });
                name
            }
        };
        (name, Transform::identity())
    }

    fn multi_union(&mut self, parts: Vec<Written>, wanted: &str) -> String {
        let name = self.names.unique(wanted);
        self.lines.around(Tag::new("multiUnion").text("name", &name), |lines| {
            for (number, (part, frame)) in parts.iter().enumerate() {
                lines.around(
                    Tag::new("multiUnionNode").text("name", &format!("{name}_node_{number}")),
                    |lines| {
                        lines.add(Tag::new("solid").text("ref", part));
                        lines.pose("", "solid", frame.forward.offset, &frame.forward.linear);
                    },
                );
            }
        });
        name
    }

    /// GDML can move a solid only as a part of another.
    fn moved(&mut self, name: String, frame: &Transform) -> String {
        if frame.forward == Transform::identity().forward {
            return name;
        }
        self.multi_union(vec![(name.clone(), *frame)], &format!("{name}_moved"))
    }

    /// Any transform is a turn, a scaling, perhaps a reflection, and a rigid move.
    fn transformed(&mut self, mut name: String, transform: &Transform, wanted: &str) -> Written {
        let (rigid, scale) = split_scale(transform).unwrap_or_else(|| {
            let linear = transform.forward.linear;
            let mut axes: Matrix3<f64> =
                (linear.transpose() * linear).symmetric_eigen().eigenvectors;
            axes.set_column(2, &axes.column(0).cross(&axes.column(1)));
            let turn = Transform::onto_axes(
                Vector::zeros(),
                [0, 1, 2].map(|axis| axes.column(axis).into()),
            );
            name = self.moved(name.clone(), &turn.inverted());
            let rest = transform.around(&turn);
            let scale = rest.axis_lengths().component_mul(&Vector::new(
                1.0,
                1.0,
                linear.determinant().signum(),
            ));
            (rest.around(&Transform::into_cells(scale)), scale)
        });
        if scale.abs() != Vector::repeat(1.0) {
            let (inner, outer) = (name, self.names.unique(wanted));
            self.lines.around(Tag::new("scaledSolid").text("name", &outer), |lines| {
                lines.add(Tag::new("solidref").text("ref", &inner));
                lines.add(
                    Tag::new("scale").text("name", &format!("{outer}_scale")).vector(scale.abs()),
                );
            });
            name = outer;
        }
        if scale.z < 0.0 {
            let (inner, outer) = (name, self.names.unique(wanted));
            let tag = Tag::new("reflectedSolid").text("name", &outer).text("solid", &inner);
            self.lines.add(tag.number("sx", 1.0).number("sy", 1.0).number("sz", -1.0));
            name = outer;
        }
        (name, rigid)
    }

    fn primitive(&mut self, primitive: &Primitive, wanted: &str) -> String {
        let name = self.names.unique(wanted);
        let Some(spelling) = SOLIDS.iter().find(|spelling| spelling.kind == primitive.kind) else {
            return name;
        };
        let filled = |tag: Tag, fields: Fields, values: &[f64]| {
            fields
                .iter()
                .zip(values)
                .fold(tag, |tag, ((field, _), value)| tag.number(field, *value))
        };
        let mut tag =
            filled(Tag::new(spelling.tag).text("name", &name), spelling.fields, &primitive.values);
        let mut rows: Vec<Tag> = Vec::new();
        for ((row, fields), list) in spelling.rows.iter().zip(&primitive.lists) {
            for (order, values) in list.chunks(fields.iter().count()).enumerate() {
                let start = if *row == "section" {
                    Tag::new(row).number("zOrder", order as f64)
                } else {
                    Tag::new(row)
                };
                rows.push(filled(start, *fields, values));
            }
        }
        match primitive.kind {
            Kind::Tet => tag = self.with_vertices(tag, &primitive.values),
            Kind::Tessellated => rows.extend(
                primitive
                    .rows::<9>(0)
                    .iter()
                    .map(|corners| self.with_vertices(Tag::new("triangular"), corners)),
            ),
            _ => {}
        }
        let has_angles = spelling.fields.iter().any(|(_, measure)| measure == Measure::Angle);
        let tag = tag.text("lunit", "mm").maybe("aunit", has_angles.then_some("rad"));
        self.lines.around(tag, |lines| rows.into_iter().for_each(|row| lines.add(row)));
        name
    }

    fn with_vertices(&mut self, tag: Tag, numbers: &[f64]) -> Tag {
        (1..).zip(numbers.as_chunks::<3>().0).fold(tag, |tag, (number, corner)| {
            let count = self.vertices.len();
            let name = self.vertices.entry(corner.map(f64::to_bits)).or_insert_with(|| {
                let name = self.names.unique(&format!("v{count}"));
                self.defines.add(
                    Tag::new("position")
                        .text("name", &name)
                        .text("unit", "mm")
                        .vector((*corner).into()),
                );
                name
            });
            tag.text(&format!("vertex{number}"), name)
        })
    }
}
