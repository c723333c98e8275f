//! Replaces a primitive that Geant4 would refuse by pieces that it accepts. The shape stays the
//! same, to within the rounding of its numbers.

use crate::geometry::shape::Convex;
use crate::geometry::tree::{Kind, Primitive};
use crate::geometry::{Transform, Vector};

/// How far a corner of a trap may lie outside a face, in millimetres. Geant4 allows ten times this.
const FLATNESS_TOLERANCE: f64 = 1e-7;

/// The relative rounding of a single-precision number. If the sides of an arb8 are twisted by no
/// more than this, Geant4 fails to find its inside. Such a solid is written as a flat trap instead.
const SINGLE_PRECISION: f64 = 1e-6;

/// The angle in radians through which a side of an arb8 may twist. It is just under a right angle.
const MAX_TWIST: f64 = 1.57;

/// How many times a solid may be halved to bring its twist below [`MAX_TWIST`].
const MAX_HALVINGS: u32 = 4;

/// A primitive, and the transform that puts it in its place.
pub type Piece = (Primitive, Transform);

/// Returns the pieces to write in place of a primitive, or `None` if Geant4 accepts it as it is.
pub fn replacement_pieces(primitive: &Primitive) -> Option<Vec<Piece>> {
    match primitive.kind {
        Kind::Trap => trap_pieces(primitive),
        Kind::Arb8 => {
            let pieces = arb8_pieces(primitive.ends().ok()?, MAX_HALVINGS);
            (pieces.len() > 1).then_some(pieces)
        }
        Kind::Polycone | Kind::Polyhedra => polycone_pieces(primitive),
        _ => None,
    }
}

/// Replaces a trap whose sides are not flat. If they are nearly flat, it is flattened. Otherwise
/// it becomes one or more arb8 solids.
fn trap_pieces(trap: &Primitive) -> Option<Vec<Piece>> {
    let ends = trap.ends().ok()?;
    let corners: [Vector; 8] = ends.concat().try_into().ok()?;
    let convex = Convex::hexahedron(&corners);
    if corners.iter().all(|corner| convex.excess(*corner) <= FLATNESS_TOLERANCE) {
        return None;
    }
    let flat = flattened(trap);
    let flat_corners = flat.ends().ok()?.concat();
    let shifts = corners.iter().zip(flat_corners).map(|(old, new)| (old - new).norm());
    let largest_shift = shifts.fold(0.0, f64::max);
    let size = corners.iter().map(Vector::norm).fold(0.0, f64::max);
    if largest_shift <= SINGLE_PRECISION * size {
        return Some(vec![(flat, Transform::identity())]);
    }
    let reversed_ends = ends.map(|end| end.into_iter().rev().collect());
    Some(arb8_pieces(reversed_ends, MAX_HALVINGS))
}

/// Returns a trap with flat sides, in which the edges of the smaller end are parallel to those of
/// the larger end.
fn flattened(trap: &Primitive) -> Primitive {
    // Each end has four values from these indices on: y, x at -y, x at +y, and alpha.
    const LOW_END: usize = 3;
    const HIGH_END: usize = 7;
    let values = &trap.values;
    let (larger, smaller) =
        if values[LOW_END] >= values[HIGH_END] { (LOW_END, HIGH_END) } else { (HIGH_END, LOW_END) };
    let mean_x = values[smaller + 1].midpoint(values[smaller + 2]);
    let flare = (values[larger + 2] - values[larger + 1]) / 2.0 * values[smaller] / values[larger];
    let alpha = values[larger + 3];
    trap.changed(smaller + 1, &[mean_x - flare, mean_x + flare, alpha])
}

/// Returns arb8 solids that fill the space between two ends of four corners each. The solid is
/// halved along z until no side twists too far, or until no halvings are left.
fn arb8_pieces([low, high]: [Vec<Vector>; 2], halvings_left: u32) -> Vec<Piece> {
    let edge = |end: &[Vector], side: usize| end[(side + 1) % 4] - end[side];
    let twists_too_far = |side: usize| edge(&low, side).angle(&edge(&high, side)) > MAX_TWIST;
    if halvings_left == 0 || !(0..4).any(twists_too_far) {
        return vec![Primitive::between(&low, &high)];
    }
    let middle: Vec<Vector> = low.iter().zip(&high).map(|(a, b)| (a + b) / 2.0).collect();
    let mut pieces = arb8_pieces([low, middle.clone()], halvings_left - 1);
    pieces.extend(arb8_pieces([middle, high], halvings_left - 1));
    pieces
}

/// Splits a polycone or a polyhedra wherever its wall is interrupted.
fn polycone_pieces(primitive: &Primitive) -> Option<Vec<Piece>> {
    let runs: Vec<&[[f64; 3]]> = primitive.rows::<3>(0).chunk_by(planes_are_joined).collect();
    if runs.len() <= 1 {
        return None;
    }
    let mut pieces = Vec::new();
    for planes in runs {
        let [.., first_z] = planes[0];
        let [.., last_z] = planes[planes.len() - 1];
        if first_z != last_z {
            pieces.push((primitive.clone().with_rows(0, planes), Transform::identity()));
        }
    }
    (!pieces.is_empty()).then_some(pieces)
}

/// Whether the wall goes on from one z plane to the next. Two planes at the same height must
/// overlap. Of two at different heights, at least one must have some thickness.
fn planes_are_joined(low: &[f64; 3], high: &[f64; 3]) -> bool {
    let [low_inner, low_outer, low_z] = *low;
    let [high_inner, high_outer, high_z] = *high;
    if low_z == high_z {
        low_inner <= high_outer && high_inner <= low_outer
    } else {
        low_inner < low_outer || high_inner < high_outer
    }
}
