//! One body of the exact shapes, sampled on a lattice. Every vertex is then found on the true
//! surface by halving.

use std::ops::Range;

use super::chosen_spans;
use super::cubes::{CLEARANCE, Hit, Samples};
use crate::array::Array;
use crate::scene::{Bounds, Vector};
use crate::voxel::Locator;

/// What a lattice sees of a body.
pub struct Census {
    /// As seen along the three axes.
    pub area: f64,
    /// The edges that the surface crosses.
    pub crossings: u64,
    /// Along each axis, the samples that differ from both their neighbours.
    lone: [u64; 3],
}

impl Census {
    /// Those across which walls or gaps are so thin that they may have holes.
    pub fn thin_axes(&self) -> [bool; 3] {
        // Edges and grazing lines give a few on any body.
        self.lone.map(|count| count > self.crossings / 100)
    }
}

pub struct Lattice<'a> {
    pub array: Array,
    pub origin: Vector,
    pub step: Vector,
    /// Nothing beyond it is inside.
    pub room: Bounds,
    pub within: [Range<i32>; 3],
    pub inks: Vec<bool>,
    pub volumes: &'a [bool],
    pub locator: Locator<'a>,
}

impl Lattice<'_> {
    pub fn position(&self, indices: Vector) -> Vector {
        self.origin + indices.component_mul(&self.step)
    }

    fn holds(&self, indices: Vector) -> bool {
        let point = self.position(indices);
        self.room.contains(point)
            && self.locator.at(point).is_some_and(|found| self.volumes[found.volume])
    }

    pub fn census(&self) -> Census {
        let differing = |a: &[Range<i32>], b: &[Range<i32>]| {
            let mut ends: Vec<i32> =
                a.iter().chain(b).flat_map(|span| [span.start, span.end]).collect();
            ends.sort_unstable();
            ends.chunks_exact(2).map(|pair| (pair[1] - pair[0]) as u64).sum::<u64>()
        };
        let ([ys, zs], mut crossings, mut lone) = (self.rows(), [0; 3], [0; 3]);
        for (y, z) in
            (zs.start - 1..zs.end).flat_map(|z| (ys.start - 1..ys.end).map(move |y| (y, z)))
        {
            let row = self.row(y, z);
            let ends: Vec<i32> = row.iter().flat_map(|span| [span.start, span.end]).collect();
            crossings[0] += ends.len() as u64;
            lone[0] += ends.windows(2).filter(|pair| pair[1] - pair[0] == 1).count() as u64;
            for (axis, [dy, dz]) in [(1, [1, 0]), (2, [0, 1])] {
                let (before, after) = (self.row(y - dy, z - dz), self.row(y + dy, z + dz));
                let onward = differing(&row, &after);
                crossings[axis] += onward;
                lone[axis] += (differing(&before, &row) + onward - differing(&before, &after)) / 2;
            }
        }
        let area =
            (0..3).map(|axis| crossings[axis] as f64 * self.step.product() / self.step[axis]);
        Census { area: area.sum(), crossings: crossings.iter().sum(), lone }
    }

    /// Between two places on a line along an axis, of which the first is on the side that is given.
    fn halved(
        &self,
        start: Vector,
        axis: usize,
        [mut from, mut to]: [f64; 2],
        from_inside: bool,
    ) -> f64 {
        while to - from > 1e-7 {
            let middle = from.midpoint(to);
            *(if self.holds(start + Vector::ith(axis, middle)) == from_inside {
                &mut from
            } else {
                &mut to
            }) = middle;
        }
        from.midpoint(to)
    }
}

impl Samples for Lattice<'_> {
    fn rows(&self) -> [Range<i32>; 2] {
        [1, 2].map(|axis| self.within[axis].clone())
    }

    fn row(&self, y: i32, z: i32) -> Vec<Range<i32>> {
        if !(self.within[1].contains(&y) && self.within[2].contains(&z)) {
            return Vec::new();
        }
        let mut spans = chosen_spans(self.array.row_at(y as u32, z as u32), &self.inks);
        spans.retain_mut(|span| {
            *span = span.start.max(self.within[0].start)..span.end.min(self.within[0].end);
            span.start < span.end
        });
        spans
    }

    /// The normal comes from where two lines just beside the edge are crossed.
    fn hit(&self, from: [i32; 3], axis: usize, from_inside: bool) -> Hit {
        const BESIDE: f64 = 1e-3;
        let start = Vector::from(from.map(f64::from));
        let along = self.halved(start, axis, [0.0, 1.0], from_inside);
        let slope = |other: usize| {
            // First for a face that is square to the edge, then for any that does not graze it.
            [(1e-7, BESIDE), (2e-3, BESIDE), (0.05, BESIDE), (0.05, -BESIDE)].into_iter().find_map(
                |(reach, aside)| {
                    let (beside, ends) =
                        (start + Vector::ith(other, aside), [along - reach, along + reach]);
                    let crosses = |end: usize| {
                        self.holds(beside + Vector::ith(axis, ends[end]))
                            == (from_inside == (end == 0))
                    };
                    (crosses(0) && crosses(1))
                        .then(|| (self.halved(beside, axis, ends, from_inside) - along) / aside)
                },
            )
        };
        let normal = || {
            let tilts = [1, 2]
                .map(|next| (axis + next) % 3)
                .map(|other| Some(Vector::ith(other, slope(other)?)));
            Some(
                (Vector::ith(axis, 1.0) - tilts[0]? - tilts[1]?).normalize()
                    * if from_inside { 1.0 } else { -1.0 },
            )
        };
        Hit {
            point: start + Vector::ith(axis, along.clamp(CLEARANCE, 1.0 - CLEARANCE)),
            normal: normal(),
        }
    }
}
