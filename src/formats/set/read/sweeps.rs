//! Turns extruded, revolved and ruled faces into primitives.

use std::f64::consts::TAU;

use crate::formats::set::{CENTIMETRE, sub_block};
use crate::geometry::tree::{Kind, Primitive};
use crate::geometry::{Transform, Vector};

/// A flat face, in millimetres.
pub enum Face {
    Polygon(Vec<Vector>),
    /// An ellipse with these two radii. It lies in the xy plane of the transform.
    Ellipse([f64; 2], Box<Transform>),
}

impl Face {
    pub fn transformed(self, transform: &Transform) -> Self {
        match self {
            Self::Polygon(corners) => Self::Polygon(
                corners.into_iter().map(|corner| transform.forward.apply(corner)).collect(),
            ),
            Self::Ellipse(radii, frame) => Self::Ellipse(radii, transform.around(&frame).into()),
        }
    }
}

/// Returns the start and the width in radians of the sector between two angles in degrees.
///
/// If `to` is not above `from`, the sector ends at `to` on the next turn.
pub fn sector(from: f64, to: f64) -> [f64; 2] {
    let width = if to > from { to - from } else { 360.0 - (from - to) % 360.0 };
    [from.to_radians(), width.to_radians().min(TAU)]
}

/// Returns the primitive for a swept solid, and the transform that places it.
///
/// A revolved face must lie in the plane y = 0, and the ends of an extruded or ruled solid must be
/// perpendicular to z. Returns `None` for a solid that no primitive describes.
pub fn swept_solid(
    sub_kind: u32,
    faces: &[Face],
    numbers: &[f64],
) -> Option<(Primitive, Transform)> {
    match (sub_kind, faces, numbers) {
        (sub_block::REVOLVED, [Face::Polygon(corners)], &[from, to])
            if corners.iter().all(|corner| corner.y == 0.0) =>
        {
            let outline: Vec<[f64; 2]> =
                corners.iter().map(|corner| [corner.x, corner.z]).collect();
            let polycone = Primitive::new(Kind::GenericPolycone, &sector(from, to));
            Some((polycone.with_rows(0, &outline), Transform::identity()))
        }
        (sub_block::REVOLVED, [Face::Ellipse([a, b], frame)], &[from, to])
            if a == b && frame.forward.linear.m23.abs() == 1.0 && frame.forward.offset.y == 0.0 =>
        {
            let centre = frame.forward.offset;
            let [start, delta] = sector(from, to);
            let torus = Primitive::new(Kind::Torus, &[0.0, *a, centre.x, start, delta]);
            Some((torus, Transform::moved_by(Vector::z() * centre.z)))
        }
        (sub_block::EXTRUDED, [Face::Ellipse([a, b], frame)], &[0.0, 0.0, z])
            if frame.forward.linear.m33 == 1.0 =>
        {
            let half_length = z * CENTIMETRE / 2.0;
            let tube = Primitive::new(Kind::EllipticalTube, &[*a, *b, half_length.abs()]);
            Some((tube, frame.around(&Transform::moved_by(Vector::z() * half_length))))
        }
        (sub_block::EXTRUDED, [Face::Polygon(corners)], &[x, y, z]) => {
            let shift = Vector::new(x, y, z) * CENTIMETRE;
            let far_end: Vec<Vector> = corners.iter().map(|corner| corner + shift).collect();
            ruled_solid(corners, &far_end)
        }
        (sub_block::RULED, [Face::Polygon(first), Face::Polygon(second)], [])
            if first.len() == second.len() =>
        {
            ruled_solid(first, second)
        }
        _ => None,
    }
}

/// Returns the solid between two polygons that have the same number of corners.
///
/// Polygons with four corners may have any shape. Others must differ only in position and scale.
fn ruled_solid(first: &[Vector], second: &[Vector]) -> Option<(Primitive, Transform)> {
    let [low, high] = if first[0].z < second[0].z { [first, second] } else { [second, first] };
    let is_level = |end: &[Vector]| end.iter().all(|corner| corner.z == end[0].z);
    if !is_level(low) || !is_level(high) {
        return None;
    }
    if low.len() == 4 {
        return Some(Primitive::between(low, high));
    }

    // The larger end is the outline, because the smaller one may be a single point.
    let outline = if polygon_size(low) >= polygon_size(high) { low } else { high };
    let sections = [scaled_section(low, outline)?, scaled_section(high, outline)?];
    let outline: Vec<[f64; 2]> = outline.iter().map(|corner| corner.xy().into()).collect();
    let extruded =
        Primitive::new(Kind::Extruded, &[]).with_rows(0, &outline).with_rows(1, &sections);
    Some((extruded, Transform::identity()))
}

/// Returns the sum of the distances from the first corner, which grows in proportion to the
/// polygon.
fn polygon_size(corners: &[Vector]) -> f64 {
    corners.iter().map(|corner| (corner - corners[0]).norm()).sum()
}

/// Describes `end` as a copy of `outline`, in the form `[z, x offset, y offset, scale]`. Returns
/// `None` if it is not such a copy.
fn scaled_section(end: &[Vector], outline: &[Vector]) -> Option<[f64; 4]> {
    let outline_size = polygon_size(outline);
    let scale = polygon_size(end) / outline_size;
    let offset = (end[0] - outline[0] * scale).xy();
    let is_copy = end.iter().zip(outline).all(|(corner, original)| {
        (corner.xy() - original.xy() * scale - offset).norm() <= 1e-9 * outline_size
    });
    is_copy.then_some([end[0].z, offset.x, offset.y, scale])
}
