//! The CSG model in `fidget`: compiled by its JIT, with an octree that interval arithmetic prunes.
//! It only counts the points inside, and stores nothing.

use fidget::context::Tree;
use fidget::jit::JitShape;
use fidget::shape::EzShape;
use fidget::types::Interval;

use crate::models::{CSG_SIDE, Kind, Primitive, primitives};

fn distance(Primitive { kind, centre, half, az, el, .. }: &Primitive) -> Tree {
    let turned = |a: Tree, b: Tree, degrees: f64| {
        let (sin, cos) = (degrees.to_radians() as f32).sin_cos();
        (a.clone() * cos + b.clone() * sin, b * cos - a * sin)
    };
    let [centre, half] = [centre, half].map(|values| values.map(|value| value as f32));
    let (x, y, z) = (Tree::x() - centre[0], Tree::y() - centre[1], Tree::z() - centre[2]);
    if let Kind::Sphere = kind {
        return x.square() + y.square() + z.square() - half[0] * half[0];
    }
    let (z, x) = turned(z, x, *az);
    let (x, y) = turned(x, y, *el);
    match kind {
        Kind::Box => (x.abs() - half[0]).max(y.abs() - half[1]).max(z.abs() - half[2]),
        _ => (x.square() + y.square() - half[0] * half[0]).max(z.abs() - half[2]),
    }
}

/// Cells down to `simplified` points a side get code of their own; those of `leaf` are evaluated whole.
pub fn count_inside(simplified: u32, leaf: u32) -> u64 {
    let combine = |solid: Option<Tree>, primitive: &Primitive| match solid {
        None => Some(distance(primitive)),
        Some(solid) if primitive.cuts => Some(solid.max(-distance(primitive))),
        Some(solid) => Some(solid.min(distance(primitive))),
    };
    let shape = JitShape::from(primitives().iter().fold(None, combine).unwrap());
    let (mut intervals, mut points) =
        (JitShape::new_interval_eval(), JitShape::new_float_slice_eval());
    let (mut inside, mut coordinates) = (0, [(); 3].map(|()| Vec::new()));
    let mut regions = vec![(shape, [0; 3], CSG_SIDE)];
    while let Some((shape, corner, side)) = regions.pop() {
        let (interval_tape, mut point_tape) = (shape.ez_interval_tape(), None);
        let mut cells = eighths(corner, side);
        while let Some((corner, side)) = cells.pop() {
            let [x, y, z] = corner.map(|low| Interval::new(low as f32, (low + side - 1) as f32));
            let (value, trace) = intervals.eval(&interval_tape, x, y, z).unwrap();
            if value.upper() <= 0.0 {
                inside += u64::from(side).pow(3);
            } else if value.lower() > 0.0 {
            } else if side <= leaf {
                for (axis, values) in coordinates.iter_mut().enumerate() {
                    values.clear();
                    values.extend((0..side.pow(3)).map(|index| {
                        (corner[axis] + ((index >> (axis as u32 * side.ilog2())) & (side - 1)))
                            as f32
                    }));
                }
                let tape = point_tape.get_or_insert_with(|| shape.ez_float_slice_tape());
                let values =
                    points.eval(tape, &coordinates[0], &coordinates[1], &coordinates[2]).unwrap();
                inside += values.iter().filter(|value| **value <= 0.0).count() as u64;
            } else if let Some(trace) = trace.filter(|_| side >= simplified) {
                regions.push((shape.ez_simplify(trace).unwrap(), corner, side));
            } else {
                cells.extend(eighths(corner, side));
            }
        }
    }
    inside
}

fn eighths(corner: [u32; 3], side: u32) -> Vec<([u32; 3], u32)> {
    (0..8)
        .map(|eighth| {
            ([0, 1, 2].map(|axis| corner[axis] + (eighth >> axis & 1) * side / 2), side / 2)
        })
        .collect()
}
