//! Replaces a walk around some points by a polygon of few edges that holds the same points.
//!
//! An edge may go straight from one stop to a later one if the walk between them never turns back,
//! and if the edge has each stop on it or to its left, and each outside neighbour strictly to its
//! right. The edge then crosses the same links between metal and space as the walk does, so no point
//! changes sides. Of all such polygons, a cheap one is found by a search for the shortest path.

use super::Vertex;
use super::contour::Stop;

/// Only the stops this near to the end of a long straight stretch are tried as vertices.
const STOPS_NEAR_ENDS: usize = 48;

/// A slanted edge must pass through a grid point at least once in this many cells. Every other
/// point is then ten times further from it than the margin of `within_inside_or_on`.
const MAX_PERIOD: i64 = 2000;

/// The difference between two points.
type Offset = [i64; 2];

/// Returns the vertices of the polygon. The first stop is always one of them.
pub(super) fn straighten(contour: &[Stop]) -> Vec<Vertex> {
    let stops = closed_without_middles(contour);
    let last = stops.len() - 1;
    // For each stop, this has the cost of the cheapest path to it, and the vertex before it.
    let mut best: Vec<Option<(u32, usize)>> = vec![None; stops.len()];
    best[0] = Some((0, 0));
    let mut skipped = 0..0;
    for from in 0..last {
        let Some((cost_so_far, _)) = best[from].filter(|_| !skipped.contains(&from)) else {
            continue;
        };
        let mut furthest = from;
        for (steps, edge) in edges_from(&stops[from..]) {
            furthest = from + steps;
            let cost = cost_so_far + cost_of(edge);
            if best[furthest].is_none_or(|(known, _)| cost < known) {
                best[furthest] = Some((cost, from));
            }
        }
        // Without this, the time for a slanted edge would grow with the square of its length.
        if from >= skipped.end && furthest > from + 4 * STOPS_NEAR_ENDS {
            skipped = from + 2 * STOPS_NEAR_ENDS..furthest - 2 * STOPS_NEAR_ENDS;
        }
    }
    let mut vertices = Vec::new();
    let mut index = last;
    while index > 0 {
        // Neighbouring stops can always be joined.
        index = best[index].map_or(index - 1, |(_, before)| before);
        vertices.push(stops[index].point);
    }
    vertices.reverse();
    vertices
}

/// Returns the stops with the first one again at the end, and without the middle of any long
/// stretch along an axis. An edge that passes both ends of such a stretch passes its middle too.
fn closed_without_middles(contour: &[Stop]) -> Vec<&Stop> {
    let closed: Vec<&Stop> = contour.iter().chain(contour.first()).collect();
    let is_in_middle = |index: usize| {
        let before = index.checked_sub(STOPS_NEAR_ENDS).map(|before| closed[before]);
        let Some((before, after)) = before.zip(closed.get(index + STOPS_NEAR_ENDS)) else {
            return false;
        };
        let [x, y] = offset(before.point, after.point).map(i64::abs);
        let is_along_axis = x.min(y) == 0 && x.max(y) == 2 * STOPS_NEAR_ENDS as i64;
        // A walk with diagonal steps can get as far in as many steps, without being straight.
        let stretch = &closed[index - STOPS_NEAR_ENDS..=index + STOPS_NEAR_ENDS];
        let fixed_axis = usize::from(y == 0);
        is_along_axis
            && stretch.iter().all(|stop| stop.point[fixed_axis] == after.point[fixed_axis])
    };
    (0..closed.len()).filter(|index| !is_in_middle(*index)).map(|index| closed[index]).collect()
}

/// Returns each edge that may start at the first stop, with the index of the stop at its end.
fn edges_from(stops: &[&Stop]) -> Vec<(usize, Offset)> {
    let start = stops[0].point;
    let mut edges = Vec::new();
    let mut directions = Directions::default();
    // The sign of the walk's steps along each axis, or 0 if it has not moved along that axis.
    let mut signs = [0; 2];
    for index in 1..stops.len() {
        let passed = stops[index - 1];
        let step = offset(passed.point, stops[index].point);
        for axis in 0..2 {
            if signs[axis] * step[axis] < 0 {
                return edges;
            }
            signs[axis] = (signs[axis] + step[axis]).signum();
        }
        if index > 1 {
            for outside in &passed.outside {
                directions.pass_between(offset(start, passed.point), offset(start, *outside));
                if directions.is_empty() {
                    return edges;
                }
            }
        }
        let edge = offset(start, stops[index].point);
        if directions.contains(edge) && has_short_period(edge) {
            edges.push((index, edge));
        }
    }
    edges
}

/// The directions that an edge can still have.
#[derive(Default)]
struct Directions {
    /// The metal point that is furthest to the right, and the outside point that is furthest to the
    /// left. `None` allows every direction.
    limits: Option<(Offset, Offset)>,
}

impl Directions {
    fn pass_between(&mut self, metal: Offset, outside: Offset) {
        let (left_limit, right_limit) = self.limits.get_or_insert((metal, outside));
        if leftward(*left_limit, metal) < 0 {
            *left_limit = metal;
        }
        if leftward(*right_limit, outside) > 0 {
            *right_limit = outside;
        }
    }

    fn is_empty(&self) -> bool {
        self.limits.is_some_and(|(metal, outside)| leftward(outside, metal) <= 0)
    }

    fn contains(&self, edge: Offset) -> bool {
        self.limits.is_none_or(|(metal, outside)| {
            leftward(edge, metal) >= 0 && leftward(edge, outside) < 0
        })
    }
}

/// The costs make right angles and single steps stay as a person would draw them, although a
/// slanted edge could give the same points.
fn cost_of(edge: Offset) -> u32 {
    let [x, y] = edge.map(i64::abs);
    match (x.min(y), x.max(y)) {
        (0, _) => 2,
        (1, 5..) => 5,
        _ => 3,
    }
}

fn has_short_period(edge: Offset) -> bool {
    let [x, y] = edge.map(i64::abs);
    x.max(y) <= MAX_PERIOD || x.max(y) <= MAX_PERIOD * greatest_common_divisor(x, y)
}

fn greatest_common_divisor(a: i64, b: i64) -> i64 {
    if b == 0 { a } else { greatest_common_divisor(b, a % b) }
}

fn offset(from: Vertex, to: Vertex) -> Offset {
    [i64::from(to[0] - from[0]), i64::from(to[1] - from[1])]
}

/// Returns a number that is positive if `point` lies to the left of `direction`, and negative if it
/// lies to the right.
fn leftward(direction: Offset, point: Offset) -> i64 {
    direction[0] * point[1] - direction[1] * point[0]
}
