//! Finds the outlines of each group of a 2D array.

use rayon::prelude::*;

use super::Outline;
use super::contour::{Span, connected_parts, contours};
use super::straighten::straighten;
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
        if let Some(outline) = outline_of(&part) {
            outlines.push(outline);
            continue;
        }
        for half in halves(&part) {
            add_outlines(&half, outlines, progress)?;
        }
    }
    Ok(())
}

/// Returns `None` if a polygon would have too many vertices.
fn outline_of(part: &[Span]) -> Option<Outline> {
    let mut polygons = Vec::new();
    for contour in contours(part) {
        polygons.push(Some(straighten(&contour)).filter(|polygon| polygon.len() <= MAX_VERTICES)?);
    }
    let outer = polygons.remove(0);
    Some(Outline { outer, holes: polygons })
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
