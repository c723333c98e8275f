//! Faces that are drawn out, revolved or ruled, as primitives.

use std::f64::consts::TAU;

use super::{CENTIMETRE, part};
use crate::scene::tree::{Kind, Primitive};
use crate::scene::{Transform, Vector};

pub enum Face {
    Polygon(Vec<Vector>),
    /// In the xy plane of the transform.
    Ellipse([f64; 2], Box<Transform>),
}

/// From two angles in degrees.
pub fn sector(from: f64, to: f64) -> [f64; 2] {
    [
        from.to_radians(),
        (if to > from { to - from } else { 360.0 - (from - to) % 360.0 }).to_radians().min(TAU),
    ]
}

/// A revolved face must lie in the plane y = 0, and the ends of the others square to z.
pub fn swept(kind: u32, faces: &[Face], values: &[f64]) -> Option<(Primitive, Transform)> {
    let as_it_is = |primitive: Primitive| Some((primitive, Transform::identity()));
    match (kind, faces, values) {
        (part::REVOLVED, [Face::Polygon(corners)], &[from, to])
            if corners.iter().all(|corner| corner.y == 0.0) =>
        {
            let rows: Vec<[f64; 2]> = corners.iter().map(|corner| [corner.x, corner.z]).collect();
            as_it_is(Primitive::new(Kind::GenericPolycone, &sector(from, to)).with_rows(0, &rows))
        }
        (part::REVOLVED, [Face::Ellipse([a, b], frame)], &[from, to])
            if a == b && frame.forward.linear.m23.abs() == 1.0 =>
        {
            let (centre, [start, delta]) =
                (Some(frame.forward.offset).filter(|centre| centre.y == 0.0)?, sector(from, to));
            Some((
                Primitive::new(Kind::Torus, &[0.0, *a, centre.x, start, delta]),
                Transform::moved_by(Vector::z() * centre.z),
            ))
        }
        (part::EXTRUDED, [Face::Ellipse([a, b], frame)], &[0.0, 0.0, z])
            if frame.forward.linear.m33 == 1.0 =>
        {
            let half = z * CENTIMETRE / 2.0;
            Some((
                Primitive::new(Kind::EllipticalTube, &[*a, *b, half.abs()]),
                frame.around(&Transform::moved_by(Vector::z() * half)),
            ))
        }
        (part::EXTRUDED, [Face::Polygon(corners)], &[x, y, z]) => ruled(
            corners,
            &corners
                .iter()
                .map(|corner| corner + Vector::new(x, y, z) * CENTIMETRE)
                .collect::<Vec<_>>(),
        ),
        (part::RULED, [Face::Polygon(first), Face::Polygon(second)], [])
            if first.len() == second.len() =>
        {
            ruled(first, second)
        }
        _ => None,
    }
}

/// Unless they have four corners, the ends must differ only by a move and a scale.
fn ruled(first: &[Vector], second: &[Vector]) -> Option<(Primitive, Transform)> {
    let [low, high] = if first[0].z < second[0].z { [first, second] } else { [second, first] };
    [low, high].iter().all(|end| end.iter().all(|corner| corner.z == end[0].z)).then_some(())?;
    if low.len() == 4 {
        return Some(Primitive::between(low, high));
    }
    let spread = |end: &[Vector]| end.iter().map(|corner| (corner - end[0]).norm()).sum::<f64>();
    let plan = if spread(low) >= spread(high) { low } else { high };
    let section = |end: &[Vector]| {
        let scale = spread(end) / spread(plan);
        let offset = (end[0] - plan[0] * scale).xy();
        let fits = |(corner, model): (&Vector, &Vector)| {
            (corner.xy() - model.xy() * scale - offset).norm() <= 1e-9 * spread(plan)
        };
        end.iter().zip(plan).all(fits).then_some([end[0].z, offset.x, offset.y, scale])
    };
    let outline: Vec<[f64; 2]> = plan.iter().map(|corner| corner.xy().into()).collect();
    Some((
        Primitive::new(Kind::Extruded, &[])
            .with_rows(0, &outline)
            .with_rows(1, &[section(low)?, section(high)?]),
        Transform::identity(),
    ))
}
