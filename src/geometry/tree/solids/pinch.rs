//! Finds where the outline of a polycone or a polyhedra touches itself in a way that misleads
//! Geant4.
//!
//! Geant4 asks the nearest face whether a point is inside. Where two faces coincide, the wrong one
//! may answer, and empty space then counts as part of the solid. The cases here were found by
//! asking Geant4 11.4.

use std::f64::consts::{FRAC_PI_2, TAU};

use nalgebra::Vector2;

use crate::geometry::tree::{Kind, Primitive};
use crate::geometry::{Bounds, BoxTree, Vector};

/// A point of an outline: x is its height, and y is its radius.
type Point = Vector2<f64>;

/// Geant4's tolerance, in millimetres.
const TOLERANCE: f64 = 1e-9;

/// A place at which the wall of a solid has no thickness.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Pinch {
    pub radius: f64,
    pub z: f64,
}

impl Primitive {
    /// Returns a pinch near which Geant4 takes empty space for part of this solid, if there is one.
    pub fn misleading_pinch(&self) -> Option<Pinch> {
        let is_round = matches!(self.kind, Kind::Polycone | Kind::GenericPolycone);
        if !is_round && self.side_angle().is_none() {
            return None;
        }
        let [_, angle] = self.sector();
        let is_sector = angle < TAU;
        let corners = without_collinear_points(&self.outline().ok()?);
        let count = corners.len();
        if count < 4 {
            return None;
        }
        let corner = |index: usize| corners[index % count];
        let edge_bounds: Vec<Bounds> = (0..count)
            .map(|edge| Bounds::between(corner(edge).push(0.0), corner(edge + 1).push(0.0)))
            .map(|bounds| bounds.grown(Vector::repeat(TOLERANCE)))
            .collect();
        let edges = BoxTree::new(&edge_bounds);

        // Whether corner `index` touches an edge that is not its own, in a misleading way.
        let misleads = |index: usize, edge: usize| {
            let point = corner(index);
            let is_own_edge = edge == index || (edge + 1) % count == index;
            let ends = [corner(edge), corner(edge + 1)];
            let is_on_edge =
                edge_bounds[edge].contains(point.push(0.0)) && are_collinear(ends, point);
            let is_on_axis = point.y <= TOLERANCE;
            if is_own_edge || !is_on_edge {
                return false;
            }
            let neighbours = [corner(index + count - 1), corner(index + 1)];
            let runs_along = |neighbour: &Point| {
                // A full turn has no face on its axis.
                let is_face = is_sector || !is_on_axis || neighbour.y > TOLERANCE;
                let heads_for = |end: &Point| (end - point).dot(&(neighbour - point)) > TOLERANCE;
                is_face && are_collinear(ends, *neighbour) && ends.iter().any(heads_for)
            };
            if neighbours.iter().any(runs_along) {
                return true;
            }
            if (ends[1] - point).norm() > TOLERANCE {
                return false;
            }
            // Two corners coincide. On the axis, that does no harm up to a quarter of a turn.
            let arms = [neighbours[0], neighbours[1], ends[0], corner(edge + 2)];
            if is_on_axis { is_sector && angle > FRAC_PI_2 + 1e-9 } else { is_tip(point, arms) }
        };
        let index = (0..count).find(|&index| {
            let point = corner(index).push(0.0);
            edges.any(|bounds| bounds.contains(point), |edge| misleads(index, edge))
        })?;
        Some(Pinch { radius: corner(index).y, z: corner(index).x })
    }
}

fn are_collinear([from, to]: [Point; 2], point: Point) -> bool {
    (to - from).perp(&(point - from)).abs() <= TOLERANCE * (to - from).norm()
}

/// Whether the edges from `point` to the ends of the `arms` all lie within less than half a turn.
fn is_tip(point: Point, arms: [Point; 4]) -> bool {
    let directions = arms.map(|arm| arm - point);
    directions
        .iter()
        .any(|first| directions.iter().all(|other| other == first || first.perp(other) > 0.0))
}

/// Drops each point that is in line with its two neighbours. As in Geant4, this is one pass. So a
/// straight spike of no thickness is removed, but a part of a bent one remains.
fn without_collinear_points(outline: &[Point]) -> Vec<Point> {
    let mut kept: Vec<Point> = Vec::new();
    for &point in outline.iter().chain(outline.first()) {
        if let [.., before, last] = kept[..]
            && are_collinear([before, last], point)
        {
            kept.pop();
        }
        kept.push(point);
    }
    // The first point came again at the end, only to close the outline.
    kept.pop();
    let mut rest = &kept[..];
    while let [first, second, .., last] = *rest
        && are_collinear([last, first], second)
    {
        rest = &rest[1..];
    }
    rest.to_vec()
}
