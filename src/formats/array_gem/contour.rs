//! Finds the connected parts of a set of 2D points, and walks around each of them.
//!
//! Points that touch at a corner are connected. A walk keeps the metal on its left, so it goes
//! anticlockwise around a part and clockwise around a hole.

use std::collections::HashSet;
use std::ops::Range;

use super::Vertex;

/// Consecutive points of one row.
#[derive(Clone, Debug)]
pub(super) struct Span {
    pub y: i32,
    pub xs: Range<i32>,
}

/// A point of the metal that a walk passes.
#[derive(Clone, Debug)]
pub(super) struct Stop {
    pub point: Vertex,
    /// The neighbours outside the metal that the walk has on its right here. The point in an inner
    /// corner has none.
    pub outside: Vec<Vertex>,
}

/// Splits spans into connected parts. The spans must be sorted by y and then by x, and so are those
/// of each part.
pub(super) fn connected_parts(spans: &[Span]) -> Vec<Vec<Span>> {
    // This is a union-find forest, in which the root of each part is its first span.
    let mut parents: Vec<usize> = (0..spans.len()).collect();
    let mut first_below = 0;
    for (index, span) in spans.iter().enumerate() {
        let is_passed = |other: &Span| (other.y, other.xs.end) < (span.y - 1, span.xs.start);
        while is_passed(&spans[first_below]) {
            first_below += 1;
        }
        let touches =
            |other: &usize| spans[*other].y == span.y - 1 && spans[*other].xs.start <= span.xs.end;
        for other in (first_below..index).take_while(touches) {
            let ours = root_of(&mut parents, index);
            let theirs = root_of(&mut parents, other);
            parents[ours.max(theirs)] = ours.min(theirs);
        }
    }
    let mut parts = vec![Vec::new(); spans.len()];
    for (index, span) in spans.iter().enumerate() {
        parts[root_of(&mut parents, index)].push(span.clone());
    }
    parts.retain(|part| !part.is_empty());
    parts
}

fn root_of(parents: &mut [usize], mut index: usize) -> usize {
    while parents[index] != index {
        parents[index] = parents[parents[index]];
        index = parents[index];
    }
    index
}

/// Returns the walk around a connected part, and then the walk around each of its holes. Each walk
/// starts at its lowest point.
pub(super) fn contours(part: &[Span]) -> Vec<Vec<Stop>> {
    // Every walk passes the left end of some span. The first span is on the outside of the part.
    let mut passed_left_ends = HashSet::new();
    let mut contours = Vec::new();
    for span in part {
        let start = [span.xs.start, span.y];
        if !passed_left_ends.contains(&start) {
            contours.push(walk(part, start, &mut passed_left_ends));
        }
    }
    contours
}

/// Follows the border from the left end of a span, until it comes back there.
fn walk(part: &[Span], start: Vertex, passed_left_ends: &mut HashSet<Vertex>) -> Vec<Stop> {
    const DOWN: Vertex = [0, -1];
    let mut stops: Vec<Stop> = Vec::new();
    let mut point = start;
    let mut heading = DOWN;
    loop {
        let right = [heading[1], -heading[0]];
        if heading == DOWN {
            passed_left_ends.insert(point);
        }
        match stops.last_mut() {
            Some(last) if last.point == point => last.outside.push(moved(point, right)),
            _ => stops.push(Stop { point, outside: vec![moved(point, right)] }),
        }
        let ahead = moved(point, heading);
        let ahead_right = moved(ahead, right);
        if contains(part, ahead_right) {
            if contains(part, ahead) {
                stops.push(Stop { point: ahead, outside: Vec::new() });
            }
            point = ahead_right;
            heading = right;
        } else if contains(part, ahead) {
            point = ahead;
        } else {
            heading = [-heading[1], heading[0]];
        }
        if point == start && heading == DOWN {
            break;
        }
    }
    if stops.len() > 1
        && let Some(last) = stops.pop_if(|last| last.point == start)
    {
        stops[0].outside.extend(last.outside);
    }
    let lowest =
        (0..stops.len()).min_by_key(|index| (stops[*index].point[1], stops[*index].point[0]));
    stops.rotate_left(lowest.unwrap_or_default());
    stops
}

fn moved(point: Vertex, step: Vertex) -> Vertex {
    [point[0] + step[0], point[1] + step[1]]
}

fn contains(part: &[Span], [x, y]: Vertex) -> bool {
    let index = part.partition_point(|span| (span.y, span.xs.end) <= (y, x));
    part.get(index).is_some_and(|span| span.y == y && span.xs.contains(&x))
}
