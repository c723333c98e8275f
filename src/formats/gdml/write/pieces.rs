//! Primitives that Geant4 would refuse, as pieces that it takes. The shape stays the same,
//! to within the rounding of its numbers.

use crate::scene::shape::Convex;
use crate::scene::tree::{Kind, Primitive};
use crate::scene::{Transform, Vector};

/// In millimetres: a tenth of what Geant4 lets a trap's corner stray from its face.
const FLAT_ENOUGH: f64 = 1e-7;

/// Geant4 loses the inside of an arb8 whose sides are twisted by no more than such rounding.
const SINGLE_PRECISION: f64 = 1e-6;

/// Nothing if it is fine as it is.
pub fn pieces(primitive: &Primitive) -> Option<Vec<(Primitive, Transform)>> {
    match primitive.kind {
        Kind::Trap => {
            let ends = primitive.ends().ok()?;
            let corners: [Vector; 8] = ends.concat().try_into().ok()?;
            let convex = Convex::hexahedron(&corners);
            if corners.iter().all(|corner| convex.excess(*corner) <= FLAT_ENOUGH) {
                return None;
            }
            let flat = flattened(primitive);
            let moves =
                corners.iter().zip(flat.ends().ok()?.concat()).map(|(old, new)| (old - new).norm());
            let size = corners.iter().map(Vector::norm).fold(0.0, f64::max);
            Some(if moves.fold(0.0, f64::max) <= SINGLE_PRECISION * size {
                vec![(flat, Transform::identity())]
            } else {
                ruled(ends.map(|end| end.into_iter().rev().collect()), 4)
            })
        }
        Kind::Arb8 => Some(ruled(primitive.ends().ok()?, 4)).filter(|pieces| pieces.len() > 1),
        Kind::Polycone | Kind::Polyhedra => {
            let runs = primitive.rows::<3>(0).chunk_by(|low, high| {
                let has_wall = low[0] < low[1] || high[0] < high[1];
                if low[2] == high[2] { low[0] <= high[1] && high[0] <= low[1] } else { has_wall }
            });
            let runs: Vec<&[[f64; 3]]> = runs.collect();
            let solid = runs.iter().filter(|run| run[0][2] != run[run.len() - 1][2]);
            let piece =
                |run: &&[[f64; 3]]| (primitive.clone().with_rows(0, run), Transform::identity());
            Some(solid.map(piece).collect::<Vec<_>>())
                .filter(|pieces| runs.len() > 1 && !pieces.is_empty())
        }
        _ => None,
    }
}

/// The edges of its smaller end are made parallel to those of the larger.
fn flattened(trap: &Primitive) -> Primitive {
    let (v, [model, other]) =
        (&trap.values, if trap.values[3] >= trap.values[7] { [3, 7] } else { [7, 3] });
    let (middle, flare) = (
        v[other + 1].midpoint(v[other + 2]),
        (v[model + 2] - v[model + 1]) / 2.0 * v[other] / v[model],
    );
    trap.changed(other + 1, &[middle - flare, middle + flare, v[model + 3]])
}

/// It is halved along z until no side turns by a right angle.
fn ruled([low, high]: [Vec<Vector>; 2], halvings: u32) -> Vec<(Primitive, Transform)> {
    let side = |end: &[Vector], at: usize| end[(at + 1) % 4] - end[at];
    let turns_far = |at: usize| side(&low, at).angle(&side(&high, at)) > 1.57;
    if halvings > 0 && (0..4).any(turns_far) {
        let middle: Vec<Vector> = low.iter().zip(&high).map(|(a, b)| (a + b) / 2.0).collect();
        return [[low, middle.clone()], [middle, high]]
            .into_iter()
            .flat_map(|half| ruled(half, halvings - 1))
            .collect();
    }
    vec![Primitive::between(&low, &high)]
}
