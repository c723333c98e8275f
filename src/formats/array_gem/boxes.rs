//! Covers the points of each group of a 3D array with few boxes.
//!
//! Equal runs in neighbouring rows merge into rectangles, and equal rectangles in neighbouring
//! planes merge into boxes. That is tried with planes across z and with planes across y.

use std::collections::HashMap;
use std::hash::Hash;

use super::{MAX_SHAPES, PointBox, too_many_shapes};
use crate::array::{Array, BLANK, ClassId, Row};
use crate::base::{Failure, Progress};

/// A class, and the first and the last x of a run of it.
type RunKey = (ClassId, [u32; 2]);

/// Returns the boxes of each class. Empty space gets none.
pub(super) fn boxes_by_class(
    array: &Array,
    progress: &Progress,
) -> Result<Vec<Vec<PointBox>>, Failure> {
    progress.begin_stage(2 * array.grid().row_count());
    let (across_z, across_y) =
        rayon::join(|| merge(array, [1, 2], progress), || merge(array, [2, 1], progress));
    let mut by_class = match (across_z?, across_y?) {
        (Some(first), Some(second)) => {
            let shorter = |(a, b): (Vec<_>, Vec<_>)| if b.len() < a.len() { b } else { a };
            first.into_iter().zip(second).map(shorter).collect()
        }
        (Some(only), None) | (None, Some(only)) => only,
        (None, None) => return Err(too_many_shapes().into()),
    };
    for (class, boxes) in by_class.iter_mut().enumerate() {
        progress.check()?;
        for point_box in boxes.iter_mut() {
            reach_into_neighbours(point_box, array, class as ClassId);
        }
        boxes.sort_by_key(|PointBox { first, last }| (first[2], first[1], first[0], *last));
        boxes.dedup();
    }
    Ok(by_class)
}

/// Follows items through a series of layers, and finds the layers in which each one is present.
struct Tracker<T> {
    /// The layer in which each present item began.
    began_in: HashMap<T, u32>,
}

impl<T: Copy + Eq + Hash> Tracker<T> {
    fn new() -> Self {
        Self { began_in: HashMap::new() }
    }

    /// Takes the items of a layer. Returns those that have ended, with their first and last layers.
    /// A layer that equals the one before it may be left out.
    fn advance(&mut self, layer: u32, items: impl Iterator<Item = T>) -> Vec<(T, [u32; 2])> {
        let mut before = std::mem::take(&mut self.began_in);
        for item in items {
            self.began_in.insert(item, before.remove(&item).unwrap_or(layer));
        }
        before.into_iter().map(|(item, first)| (item, [first, layer - 1])).collect()
    }
}

/// Merges runs along `row_axis`, and then along `plane_axis`. Returns `None` if that gives too many
/// boxes.
fn merge(
    array: &Array,
    [row_axis, plane_axis]: [usize; 2],
    progress: &Progress,
) -> Result<Option<Vec<Vec<PointBox>>>, Failure> {
    let size = array.grid().size;
    let mut by_class = vec![Vec::new(); array.classes().len()];
    let mut count = 0;
    let mut tracker = Tracker::new();
    // The last pass has no rectangles, and so ends all the boxes.
    for plane in 0..=size[plane_axis] {
        let row_count = if plane < size[plane_axis] { size[row_axis] } else { 0 };
        let row_in_plane = |index: u32| match row_axis {
            1 => array.row_at(index, plane),
            _ => array.row_at(plane, index),
        };
        let rectangles = rectangles_of((0..row_count).map(row_in_plane));
        for (((class, xs), rows), planes) in tracker.advance(plane, rectangles.into_iter()) {
            let [ys, zs] = if row_axis == 1 { [rows, planes] } else { [planes, rows] };
            let [first, last] = [0, 1].map(|end| [xs[end], ys[end], zs[end]]);
            by_class[class as usize].push(PointBox { first, last });
            count += 1;
        }
        if count > 2 * MAX_SHAPES {
            return Ok(None);
        }
        progress.advance(row_count as usize)?;
    }
    Ok(Some(by_class))
}

/// Returns each run of a plane, with the first and the last of the consecutive rows that have it.
fn rectangles_of<'a>(rows: impl ExactSizeIterator<Item = Row<'a>>) -> Vec<(RunKey, [u32; 2])> {
    let row_count = rows.len() as u32;
    let mut rectangles = Vec::new();
    let mut tracker = Tracker::new();
    let mut previous_runs = &[][..];
    for (index, row) in rows.enumerate() {
        if row.runs == previous_runs {
            continue;
        }
        previous_runs = row.runs;
        let filled = row.stretches().filter(|(_, class)| *class != BLANK);
        let runs = filled.map(|(xs, class)| (class, [xs.start, xs.end - 1]));
        rectangles.extend(tracker.advance(index as u32, runs));
    }
    rectangles.extend(tracker.advance(row_count, std::iter::empty()));
    rectangles
}

/// Grows a box by one layer on each side on which that layer belongs to the same class. The box
/// then touches its neighbour, so no gap opens between them on a finer grid.
fn reach_into_neighbours(point_box: &mut PointBox, array: &Array, class: ClassId) {
    for axis in [1, 2] {
        let is_filled = |point_box: &PointBox, layer: u32| {
            let mut face = *point_box;
            face.first[axis] = layer;
            face.last[axis] = layer;
            layer < array.grid().size[axis] && has_only_class(array, &face, class)
        };
        if point_box.first[axis] > 0 && is_filled(point_box, point_box.first[axis] - 1) {
            point_box.first[axis] -= 1;
        }
        if is_filled(point_box, point_box.last[axis] + 1) {
            point_box.last[axis] += 1;
        }
    }
}

fn has_only_class(array: &Array, PointBox { first, last }: &PointBox, class: ClassId) -> bool {
    let row_has_only_class = |y: u32, z: u32| {
        let runs = array.row_at(y, z).runs;
        let run = runs[runs.partition_point(|run| run.end <= first[0])];
        run.class == class && run.end > last[0]
    };
    (first[2]..=last[2]).all(|z| (first[1]..=last[1]).all(|y| row_has_only_class(y, z)))
}
