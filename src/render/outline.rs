//! Draws the exact outline of the shapes in a slice, which the window lays over the array's points.
//!
//! The shapes are sampled more finely than the screen's pixels, and the outline runs between
//! samples that differ. Throughout, `side` is 0 for the rightward direction and 1 for the upward
//! one.

use std::ops::Range;

use super::Plane;
use super::gpu::SliceFraming;
use crate::array::{Array, ArrayView, Grid, PointClass};
use crate::base::{Failure, Progress};
use crate::geometry::{Scene, Transform, Vector};
use crate::voxel::{self, InsertPlan, Section};

/// The number of samples along each side of a pixel.
const SAMPLES: usize = 2;

/// An outline that has been drawn.
pub struct Outline {
    pub framing: SliceFraming,
    /// The width and the height in pixels.
    pub size: [usize; 2],
    /// How much of each pixel the line covers, from 0 to 255, row by row from the top.
    pub coverage: Vec<u8>,
}

/// A request for the outline of a slice, as the slice is framed on the screen.
#[derive(Clone, Debug, PartialEq)]
pub struct OutlineRequest {
    pub plane: Plane,
    pub layer: i32,
    pub framing: SliceFraming,
    /// The width and the height in pixels.
    pub size: [usize; 2],
}

impl OutlineRequest {
    /// Draws the line between electrodes and non-electrodes, and between different potentials.
    ///
    /// A class of point that is not visible counts as empty space.
    pub fn draw(
        &self,
        array_view: ArrayView<'_>,
        inserts: &[(&Scene, &InsertPlan)],
        is_visible: impl Fn(&PointClass) -> bool,
        progress: &Progress,
    ) -> Result<Outline, Failure> {
        // Samples that have the same label have no line between them.
        let label_of = |class: &PointClass| {
            // Adding zero makes -0 into 0.
            let potential = (class.potential.unwrap_or_default() + 0.0).to_bits();
            if is_visible(class) { potential ^ u64::from(class.electrode) } else { 0 }
        };
        let [width, height] = self.size.map(|pixels| pixels * SAMPLES);
        // A sample outside the array has no label.
        let mut labels: Vec<Option<u64>> = vec![None; width * height];

        // Each mirror image is sampled separately, because only one side of a mirror is stored.
        for signs in [[1.0, 1.0], [-1.0, 1.0], [1.0, -1.0], [-1.0, -1.0]] {
            let columns = self.sample_range(0, signs[0]);
            let rows = self.sample_range(1, signs[1]);
            if columns.is_empty() || rows.is_empty() {
                continue;
            }
            let section = Section {
                to_samples: self.to_samples(signs, [columns.start, rows.start]),
                revolved: array_view.is_revolved(),
            };
            let mut samples =
                Array::blank(Grid::planar([columns.len() as u32, rows.len() as u32, 1]));
            for (scene, plan) in inserts {
                samples = voxel::section(scene, plan, &section, &samples, progress)?;
            }

            let class_labels: Vec<u64> = samples.classes().iter().map(&label_of).collect();
            for (index, row) in rows.enumerate() {
                let row_labels = &mut labels[row * width..][columns.clone()];
                for (run, class) in samples.row(index).stretches() {
                    let label = Some(class_labels[class as usize]);
                    row_labels[run.start as usize..run.end as usize].fill(label);
                }
            }
        }
        let coverage = self.coverage(&labels);
        Ok(Outline { framing: self.framing.clone(), size: self.size, coverage })
    }

    /// Returns the distance between samples and the position of sample 0, both in point indices.
    fn spacing_and_start(&self, side: usize) -> (f64, f64) {
        let centre = self.framing.centre[side];
        let half_span = self.framing.half_span[side];
        let spacing = 2.0 * half_span / (self.size[side] * SAMPLES) as f64;
        (spacing, centre - half_span + spacing / 2.0)
    }

    /// Returns the samples that lie in the stored part of the array if `sign` is positive, or in
    /// its mirror image if `sign` is negative.
    fn sample_range(&self, side: usize, sign: f64) -> Range<usize> {
        let first = self.framing.first[side];
        let last = self.framing.last[side];
        let is_mirrored = first < 0;
        let stored_start = if is_mirrored { 0.0 } else { -0.5 };
        let ends = if sign > 0.0 {
            [stored_start, f64::from(last) + 0.5]
        } else {
            [f64::from(first) - 0.5, stored_start]
        };
        let (spacing, start) = self.spacing_and_start(side);
        let sample_count = self.size[side] * SAMPLES;
        let [from, to] =
            ends.map(|index| (((index - start) / spacing).ceil() as usize).min(sample_count));
        from..to
    }

    /// Returns the transform from the array's indices to the samples of one mirror image, which are
    /// counted from `first_sample`.
    fn to_samples(&self, signs: [f64; 2], first_sample: [usize; 2]) -> Transform {
        let mut origin = Vector::z() * -f64::from(self.layer.abs());
        let mut cell_size = Vector::zeros();
        let mut axes = [Vector::z(); 3];
        for side in 0..2 {
            let (spacing, start) = self.spacing_and_start(side);
            cell_size[side] = spacing;
            origin[side] = -(start + first_sample[side] as f64 * spacing);
            axes[self.plane.axes()[side]] = Vector::ith(side, signs[side]);
        }
        cell_size.z = cell_size.x.min(cell_size.y);
        Transform::dividing_by(cell_size).around(&Transform::onto_axes(origin, axes))
    }

    /// Returns how much of each pixel the line covers. A sample is on the line if one of its four
    /// neighbours has another label.
    fn coverage(&self, labels: &[Option<u64>]) -> Vec<u8> {
        let [width, height] = self.size;
        let stride = width * SAMPLES;
        let is_on_line = |sample: usize| {
            let Some(label) = labels[sample] else { return false };
            let left = (!sample.is_multiple_of(stride)).then(|| sample - 1);
            let right = (!(sample + 1).is_multiple_of(stride)).then_some(sample + 1);
            let below = sample.checked_sub(stride);
            let above = Some(sample + stride);
            let mut neighbours = [left, right, below, above].into_iter().flatten();
            neighbours.any(|next| matches!(labels.get(next), Some(Some(other)) if *other != label))
        };
        let pixel_coverage = |x: usize, y: usize| {
            let samples = (0..SAMPLES * SAMPLES).map(|index| {
                (y * SAMPLES + index / SAMPLES) * stride + x * SAMPLES + index % SAMPLES
            });
            let count = samples.filter(|sample| is_on_line(*sample)).count();
            (count * 100).min(255) as u8
        };
        (0..height).rev().flat_map(|y| (0..width).map(move |x| pixel_coverage(x, y))).collect()
    }
}
