//! The exact outline of the shapes in a slice, to lay over its points.

use super::Plane;
use super::gpu::SliceFraming;
use crate::array::{Array, Grid, Ink, Shown};
use crate::progress::Progress;
use crate::scene::{Scene, Transform, Vector};
use crate::source::Diagnostic;
use crate::voxel::{self, Plan, Section};

/// Along each side of a pixel.
const SAMPLES: usize = 2;

pub struct Outline {
    pub framing: SliceFraming,
    pub size: [usize; 2],
    /// How much of each pixel the line covers, row by row from the top.
    pub coverage: Vec<u8>,
}

/// A slice as it is on screen.
#[derive(Clone, Debug, PartialEq)]
pub struct OutlineOrder {
    pub plane: Plane,
    pub layer: i32,
    pub framing: SliceFraming,
    pub size: [usize; 2],
}

impl OutlineOrder {
    /// The line runs between points of different kind or potential. An ink that is not `visible`
    /// counts as empty space.
    pub fn draw(
        &self,
        shown: Shown<'_>,
        inserts: &[(&Scene, &Plan)],
        visible: impl Fn(&Ink) -> bool,
        progress: &Progress,
    ) -> Result<Outline, Diagnostic> {
        let [width, height] = self.size.map(|side| side * SAMPLES);
        let mut kinds: Vec<Option<u64>> = vec![None; width * height];
        // Each mirror image is a section of its own, since only one side of a shape is stored.
        for signs in [[1.0, 1.0], [-1.0, 1.0], [1.0, -1.0], [-1.0, -1.0]] {
            let [columns, rows] = [0, 1].map(|side| self.samples_on(side, signs[side]));
            if columns.is_empty() || rows.is_empty() {
                continue;
            }
            let section = Section {
                to_samples: self.to_samples(signs, [columns.start, rows.start]),
                revolved: shown.is_revolved(),
            };
            let mut samples =
                Array::blank(Grid::planar([columns.len() as u32, rows.len() as u32, 1]));
            for (scene, plan) in inserts {
                samples = voxel::section(scene, plan, &section, &samples, progress)?;
            }
            let kind_of = |ink: &Ink| {
                let potential = (ink.potential.unwrap_or_default() + 0.0).to_bits();
                Some(if visible(ink) { potential ^ u64::from(ink.electrode) } else { 0 })
            };
            let by_ink: Vec<Option<u64>> = samples.inks().iter().map(kind_of).collect();
            for (index, row) in rows.enumerate() {
                let cells = &mut kinds[row * width..][columns.clone()];
                for (x, ink) in samples.row(index).stretches() {
                    cells[x.start as usize..x.end as usize].fill(by_ink[ink as usize]);
                }
            }
        }
        Ok(Outline { framing: self.framing.clone(), size: self.size, coverage: self.edges(&kinds) })
    }

    /// Indices a sample, and the index at sample 0.
    fn spacing_and_start(&self, side: usize) -> (f64, f64) {
        let (centre, half) = (self.framing.centre[side], self.framing.half_span[side]);
        let spacing = 2.0 * half / (self.size[side] * SAMPLES) as f64;
        (spacing, centre - half + spacing / 2.0)
    }

    /// The samples in the stored part of the array, or in its image.
    fn samples_on(&self, side: usize, sign: f64) -> std::ops::Range<usize> {
        let (first, last) = (self.framing.first[side], self.framing.last[side]);
        let middle = if first < 0 { 0.0 } else { -0.5 };
        let ends = if sign > 0.0 {
            [middle, f64::from(last) + 0.5]
        } else {
            [f64::from(first) - 0.5, middle]
        };
        let (spacing, start) = self.spacing_and_start(side);
        let [from, to] = ends.map(|index| {
            (((index - start) / spacing).ceil() as usize).min(self.size[side] * SAMPLES)
        });
        from..to
    }

    fn to_samples(&self, signs: [f64; 2], first_sample: [usize; 2]) -> Transform {
        let mut origin = Vector::z() * -f64::from(self.layer.abs());
        let (mut cell, mut axes) = (Vector::zeros(), [Vector::z(); 3]);
        for side in 0..2 {
            let (spacing, start) = self.spacing_and_start(side);
            (cell[side], origin[side]) = (spacing, -(start + first_sample[side] as f64 * spacing));
            axes[self.plane.axes()[side]] = Vector::ith(side, signs[side]);
        }
        cell.z = cell.x.min(cell.y);
        Transform::into_cells(cell).around(&Transform::onto_axes(origin, axes))
    }

    fn edges(&self, kinds: &[Option<u64>]) -> Vec<u8> {
        let ([width, height], stride) = (self.size, self.size[0] * SAMPLES);
        let is_edge = |at: usize| {
            let beside = [
                (!at.is_multiple_of(stride)).then(|| at - 1),
                (!(at + 1).is_multiple_of(stride)).then_some(at + 1),
            ];
            let mut around = beside.into_iter().chain([at.checked_sub(stride), Some(at + stride)]);
            around.any(|next| {
                let pair = kinds[at].zip(next.and_then(|next| *kinds.get(next)?));
                pair.is_some_and(|(ours, theirs)| ours != theirs)
            })
        };
        let covered = |x: usize, y: usize| {
            let samples = (0..SAMPLES * SAMPLES)
                .map(|at| (y * SAMPLES + at / SAMPLES) * stride + x * SAMPLES + at % SAMPLES);
            (samples.filter(|at| is_edge(*at)).count() * 100).min(255) as u8
        };
        (0..height).rev().flat_map(|y| (0..width).map(move |x| covered(x, y))).collect()
    }
}
