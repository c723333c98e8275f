//! Finds the outlines of each group of a 2D array.

use rayon::prelude::*;

use super::contour::{Span, connected_parts, contours};
use super::straighten::straighten;
use super::{Outline, Vertex};
use crate::array::{Array, BLANK};
use crate::base::{Failure, Progress};

/// SIMION 7 takes no more vertices in one `polyline`.
const MAX_VERTICES: usize = 100;

/// Returns the outlines of each class. Empty space gets none.
pub(super) fn outlines_by_class(
    array: &Array,
    progress: &Progress,
) -> Result<Vec<Vec<Outline>>, Failure> {
    let mut spans_by_class = vec![Vec::new(); array.classes().len()];
    for (y, row) in array.rows(0..array.grid().row_count()).enumerate() {
        for (xs, class) in row.stretches().filter(|(_, class)| *class != BLANK) {
            let span = Span { y: y as i32, xs: xs.start as i32..xs.end as i32 };
            spans_by_class[class as usize].push(span);
        }
    }
    progress.begin_stage(spans_by_class.len());
    let outlines_of = |spans: &Vec<Span>| {
        let mut outlines = Vec::new();
        add_outlines(spans, &mut outlines, progress)?;
        progress.advance(1)?;
        Ok(outlines)
    };
    spans_by_class.par_iter().map(outlines_of).collect()
}

/// Adds the outline of each connected part. A part that needs too many vertices is cut in two.
fn add_outlines(
    spans: &[Span],
    outlines: &mut Vec<Outline>,
    progress: &Progress,
) -> Result<(), Failure> {
    for part in connected_parts(spans) {
        progress.check()?;
        if let Some(found) = outlines_of_part(&part) {
            outlines.extend(found);
            continue;
        }
        for half in halves(&part) {
            add_outlines(&half, outlines, progress)?;
        }
    }
    Ok(())
}

/// Returns the outline of a part, and then one for each of its whiskers. Returns `None` if a
/// polygon would have too many vertices.
fn outlines_of_part(part: &[Span]) -> Option<Vec<Outline>> {
    let mut holes: Vec<Vec<Vertex>> = contours(part).iter().map(|walk| straighten(walk)).collect();
    let mut outer = holes.remove(0);
    let whiskers = cut_off_whiskers(&mut outer);
    if holes.iter().chain([&outer]).any(|polygon| polygon.len() > MAX_VERTICES) {
        return None;
    }
    let mut outlines = vec![Outline { outer, holes }];
    outlines
        .extend(whiskers.into_iter().map(|ends| Outline { outer: ends.into(), holes: Vec::new() }));
    Some(outlines)
}

/// Removes each line along an axis on which a polygon goes out and comes back, and returns the two
/// ends of each. Such a line is usually an ideal grid, which is clearer as a flat box.
fn cut_off_whiskers(polygon: &mut Vec<Vertex>) -> Vec<[Vertex; 2]> {
    let mut whiskers = Vec::new();
    while polygon.len() > 2
        && let Some((index, root)) =
            (0..polygon.len()).find_map(|index| Some((index, whisker_root(polygon, index)?)))
    {
        let tip = polygon.remove(index);
        whiskers.push([root.min(tip), root.max(tip)]);
        polygon.dedup();
        if polygon.len() > 1 && polygon.first() == polygon.last() {
            polygon.pop();
        }
    }
    whiskers
}

/// If a vertex is the tip of a whisker, returns the nearer of its two neighbours.
fn whisker_root(polygon: &[Vertex], index: usize) -> Option<Vertex> {
    let tip = polygon[index];
    let before = polygon[(index + polygon.len() - 1) % polygon.len()];
    let after = polygon[(index + 1) % polygon.len()];
    let direction = |to: Vertex| [0, 1].map(|axis| (to[axis] - tip[axis]).signum());
    let distance = |to: &Vertex| (to[0] - tip[0]).abs() + (to[1] - tip[1]).abs();
    let is_tip = direction(before) == direction(after) && direction(before).contains(&0);
    is_tip.then(|| std::cmp::min_by_key(before, after, distance))
}

/// Cuts a part across its longer side. Both halves have the points on the cut, so that they touch.
fn halves(part: &[Span]) -> [Vec<Span>; 2] {
    let left = part.iter().map(|span| span.xs.start).min().unwrap_or_default();
    let right = part.iter().map(|span| span.xs.end - 1).max().unwrap_or_default();
    let bottom = part[0].y;
    let top = part[part.len() - 1].y;
    let clipped = |[x0, x1]: [i32; 2], [y0, y1]: [i32; 2]| {
        let rows = part.iter().filter(|span| (y0..=y1).contains(&span.y));
        let spans =
            rows.map(|span| Span { y: span.y, xs: span.xs.start.max(x0)..span.xs.end.min(x1 + 1) });
        spans.filter(|span| !span.xs.is_empty()).collect()
    };
    if right - left > top - bottom {
        let middle = left.midpoint(right);
        [[left, middle], [middle, right]].map(|xs| clipped(xs, [bottom, top]))
    } else {
        let middle = bottom.midpoint(top);
        [[bottom, middle], [middle, top]].map(|ys| clipped([left, right], ys))
    }
}
