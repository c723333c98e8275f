//! Finds the grid point that each pixel of a picture shows, at any scale.
//!
//! A pixel shows the point whose cell holds its centre. If several points lie in one pixel, it
//! shows the one whose class is the rarest in the picture, and empty space only if there is nothing
//! else. So a foil is lost neither in empty space nor in a thick block.
//!
//! Throughout, `side` is 0 for the rightward direction and 1 for the upward one.

use std::ops::Range;

use super::Plane;
use super::palette::{EMPTY, Palette};
use super::shape_slice::{OUTSIDE, PixelPlane};
use crate::array::{ArrayView, ClassId, nearest_radius};
use crate::base::{Failure, Progress};

/// The points of one layer, seen through a grid of pixels.
pub(super) struct PointSlice<'a> {
    array_view: ArrayView<'a>,
    plane: Plane,
    layer: i32,
    /// For each side and each pixel, the indices of its points. They may lie outside the array.
    points: [Vec<Range<i32>>; 2],
}

impl<'a> PointSlice<'a> {
    pub fn new(array_view: ArrayView<'a>, pixels: &PixelPlane) -> Self {
        let points = [0, 1].map(|side| points_of_pixels(pixels, side));
        Self { array_view, plane: pixels.plane, layer: pixels.layer.round() as i32, points }
    }

    /// Returns the stored point at the centre of a pixel, or `None` outside the array.
    pub fn middle_point(&self, pixel: [usize; 2]) -> Option<[u32; 3]> {
        self.array_view.stored(self.middle_position(pixel))
    }

    /// Returns the indices that the view has at the centre of a pixel.
    pub fn middle_position(&self, pixel: [usize; 2]) -> [i32; 3] {
        let [right, up] = [0, 1].map(|side| {
            let points = &self.points[side][pixel[side]];
            points.start.midpoint(points.end - 1)
        });
        self.plane.position(right, up, self.layer)
    }

    /// Returns the class that each pixel shows, from the bottom row up. A pixel outside the array
    /// has [`OUTSIDE`].
    pub fn classes(&self, palette: &Palette, progress: &Progress) -> Result<Vec<ClassId>, Failure> {
        let [columns, rows] = &self.points;
        let mut classes = vec![OUTSIDE; columns.len() * rows.len()];
        if !self.array_view.range(self.plane.axes()[2]).contains(&self.layer) {
            return Ok(classes);
        }
        if self.plane == Plane::Zy && self.array_view.is_revolved() {
            self.paint_rings(palette, &mut classes);
            return Ok(classes);
        }
        let all_rows = rows[0].start..rows[rows.len() - 1].end;
        let runs = self.inside(1, &all_rows).flat_map(|up| self.runs(up));
        let ranks = Ranks::new(self.array_view, palette, runs);
        progress.begin_stage(rows.len());
        for (line, ups) in classes.chunks_mut(columns.len()).zip(rows) {
            for (run, class) in self.inside(1, ups).flat_map(|up| self.runs(up)) {
                let first = columns.partition_point(|points| points.end <= run.start);
                let end = columns.partition_point(|points| points.start < run.end);
                for shown in &mut line[first..end] {
                    *shown = ranks.winner(*shown, class);
                }
            }
            progress.advance(1)?;
        }
        Ok(classes)
    }

    /// Returns those of some indices that the array has.
    fn inside(&self, side: usize, indices: &Range<i32>) -> Range<i32> {
        let range = self.array_view.range(self.plane.axes()[side]);
        indices.start.max(*range.start())..indices.end.min(range.end() + 1)
    }

    /// Returns the runs of equal points on one rightward line of the layer.
    fn runs(&self, up: i32) -> Vec<(Range<i32>, ClassId)> {
        let array = self.array_view.array;
        let mut runs: Vec<(Range<i32>, ClassId)> = Vec::new();
        if self.plane == Plane::Zy {
            for right in self.array_view.range(2) {
                let row = array.row_at(up.unsigned_abs(), right.unsigned_abs());
                let class = row.class_at(self.layer.unsigned_abs());
                match runs.last_mut() {
                    Some((run, last_class)) if *last_class == class => run.end += 1,
                    _ => runs.push((right..right + 1, class)),
                }
            }
        } else if let Some([_, y, z]) =
            self.array_view.stored(self.plane.position(0, up, self.layer))
        {
            let is_mirrored = *self.array_view.range(0).start() < 0;
            for (run, class) in array.row_at(y, z).stretches() {
                let stored = run.start as i32..run.end as i32;
                if is_mirrored {
                    runs.push((1 - stored.end..1 - stored.start, class));
                }
                runs.push((stored, class));
            }
        }
        runs
    }

    /// Paints a slice across the axis of a revolved array, where each stored point is a ring.
    fn paint_rings(&self, palette: &Palette, classes: &mut [ClassId]) {
        let array = self.array_view.array;
        let x = self.layer.unsigned_abs();
        let rings: Vec<ClassId> =
            (0..array.grid().size[1]).map(|radius| array.row_at(radius, 0).class_at(x)).collect();
        let ranks = Ranks::new(self.array_view, palette, rings.iter().map(|class| (0..1, *class)));
        // Returns the least and the greatest distance from index 0.
        let distances = |points: &Range<i32>| {
            let (first, last) = (points.start, points.end - 1);
            [first.max(-last).max(0), last.max(-first)].map(i32::unsigned_abs)
        };
        let [columns, rows] = &self.points;
        for (line, ys) in classes.chunks_mut(columns.len()).zip(rows) {
            let [near_y, far_y] = distances(ys);
            for (shown, zs) in line.iter_mut().zip(columns) {
                let [near_z, far_z] = distances(zs);
                let inner = nearest_radius(near_y, near_z) as usize;
                let outer = nearest_radius(far_y, far_z) as usize;
                for class in rings.iter().take(outer + 1).skip(inner) {
                    *shown = ranks.winner(*shown, *class);
                }
            }
        }
    }
}

/// Returns for each pixel along a side the indices of the points that lie in it. A pixel that has
/// none gets the point that is nearest to its centre.
fn points_of_pixels(pixels: &PixelPlane, side: usize) -> Vec<Range<i32>> {
    /// Far beyond any array, but safe to add to and to negate.
    const FAR: f64 = 1e9;
    let count = f64::from(pixels.size[side]);
    let index_at = |pixel: f64| {
        let from_centre = (2.0 * pixel - count) / count * pixels.half_span[side];
        (pixels.centre[side] + from_centre).clamp(-FAR, FAR)
    };
    let points_of = |pixel: f64| {
        let within = index_at(pixel).ceil() as i32..index_at(pixel + 1.0).ceil() as i32;
        let nearest = index_at(pixel + 0.5).round() as i32;
        if within.is_empty() { nearest..nearest + 1 } else { within }
    };
    (0..pixels.size[side]).map(f64::from).map(points_of).collect()
}

/// A number for each class. Of the classes in one pixel, the one with the lowest number is shown.
struct Ranks(Vec<u64>);

impl Ranks {
    fn new(
        array_view: ArrayView<'_>,
        palette: &Palette,
        runs: impl Iterator<Item = (Range<i32>, ClassId)>,
    ) -> Self {
        let mut ranks = vec![0; array_view.array.classes().len()];
        for (run, class) in runs {
            let rank = &mut ranks[class as usize];
            let is_empty = palette.of_class(class) == EMPTY;
            *rank = if is_empty { u64::MAX } else { *rank + run.len() as u64 };
        }
        Self(ranks)
    }

    fn winner(&self, shown: ClassId, other: ClassId) -> ClassId {
        let rank = |class: ClassId| self.0[class as usize];
        if shown == OUTSIDE || rank(other) < rank(shown) { other } else { shown }
    }
}
