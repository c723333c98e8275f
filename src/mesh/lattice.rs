//! One body of the exact shapes, sampled on a lattice. The samples show which edges of the lattice
//! the surface crosses, and bisection then puts each vertex on the true surface.

use std::ops::Range;

use super::marching::{CLEARANCE, SampledBody, SurfacePoint};
use super::selected_spans;
use crate::array::Array;
use crate::geometry::{Bounds, Vector};
use crate::voxel::Locator;

/// How much of a body's surface a lattice finds. It shows whether the lattice is fine enough.
pub struct SurfaceStatistics {
    /// The sum of the surface's areas as seen along the three axes.
    pub area: f64,
    /// The number of lattice edges that the surface crosses.
    pub crossings: u64,
    /// For each axis, the number of samples that differ from both their neighbours along it.
    isolated: [u64; 3],
}

impl SurfaceStatistics {
    /// Says for each axis whether walls or gaps are so thin along it that they may get holes.
    pub fn thin_axes(&self) -> [bool; 3] {
        // Every body has a few isolated samples, at its edges and where a row grazes it.
        self.isolated.map(|count| count > self.crossings / 100)
    }
}

/// The samples of one body, with the exact shapes that they were taken from.
pub struct Lattice<'a> {
    /// The samples of all the volumes.
    pub array: Array,
    /// The position of sample (0, 0, 0).
    pub origin: Vector,
    /// The distance between samples along each axis.
    pub step: Vector,
    /// The body is cut off at this box.
    pub clip_bounds: Bounds,
    /// The indices of the samples that lie in `clip_bounds`.
    pub clip_indices: [Range<i32>; 3],
    /// Whether each point class of `array` belongs to the body.
    pub has_class: Vec<bool>,
    /// Whether each volume belongs to the body.
    pub has_volume: &'a [bool],
    pub locator: Locator<'a>,
}

impl Lattice<'_> {
    /// Converts indices of the lattice to coordinates of the volume tree.
    pub fn position(&self, indices: Vector) -> Vector {
        self.origin + indices.component_mul(&self.step)
    }

    /// Whether the exact body contains a point, which may lie between the samples.
    fn contains(&self, indices: Vector) -> bool {
        let point = self.position(indices);
        self.clip_bounds.contains(point)
            && self.locator.at(point).is_some_and(|found| self.has_volume[found.volume])
    }

    pub fn statistics(&self) -> SurfaceStatistics {
        let [ys, zs] = self.row_ranges();
        let mut crossings = [0; 3];
        let mut isolated = [0; 3];
        for z in zs.start - 1..zs.end {
            for y in ys.start - 1..ys.end {
                let row = self.row(y, z);
                let ends: Vec<i32> = row.iter().flat_map(|span| [span.start, span.end]).collect();
                crossings[0] += ends.len() as u64;
                isolated[0] += ends.windows(2).filter(|pair| pair[1] - pair[0] == 1).count() as u64;
                for (axis, [dy, dz]) in [(1, [1, 0]), (2, [0, 1])] {
                    let before = self.row(y - dy, z - dz);
                    let after = self.row(y + dy, z + dz);
                    let backward = count_differing(&before, &row);
                    let forward = count_differing(&row, &after);
                    crossings[axis] += forward;
                    // An isolated sample adds 2 to this sum, and any other sample adds 0.
                    isolated[axis] += (backward + forward - count_differing(&before, &after)) / 2;
                }
            }
        }
        let areas =
            (0..3).map(|axis| crossings[axis] as f64 * self.step.product() / self.step[axis]);
        SurfaceStatistics { area: areas.sum(), crossings: crossings.iter().sum(), isolated }
    }

    /// Finds the surface on the line from `start` along an axis, between the distances `from` and
    /// `to`. `from_inside` says whether the body contains the point at `from`.
    fn bisect(
        &self,
        start: Vector,
        axis: usize,
        [mut from, mut to]: [f64; 2],
        from_inside: bool,
    ) -> f64 {
        while to - from > 1e-7 {
            let middle = from.midpoint(to);
            if self.contains(start + Vector::ith(axis, middle)) == from_inside {
                from = middle;
            } else {
                to = middle;
            }
        }
        from.midpoint(to)
    }

    /// Returns the outward normal at a crossing, from the slopes along the other two axes.
    fn normal(&self, crossing: &EdgeCrossing) -> Option<Vector> {
        let tilt = |turns: usize| {
            let side_axis = (crossing.axis + turns) % 3;
            Some(Vector::ith(side_axis, self.slope(crossing, side_axis)?))
        };
        let [first, second] = [1, 2].map(tilt);
        let sign = if crossing.from_inside { 1.0 } else { -1.0 };
        Some((Vector::ith(crossing.axis, 1.0) - first? - second?).normalize() * sign)
    }

    /// Measures how fast a crossing moves along its edge when the edge is moved along `side_axis`.
    /// Returns `None` if the surface does not cross the moved edge nearby.
    fn slope(&self, crossing: &EdgeCrossing, side_axis: usize) -> Option<f64> {
        const SHIFT: f64 = 1e-3;
        // Each attempt says how far to search along the edge, and how far to move the edge. The
        // first suits a face that is perpendicular to the edge. The others suit any face that does
        // not graze it.
        const ATTEMPTS: [(f64, f64); 4] =
            [(1e-7, SHIFT), (2e-3, SHIFT), (0.05, SHIFT), (0.05, -SHIFT)];
        let EdgeCrossing { start, axis, distance, from_inside } = *crossing;
        for (radius, shift) in ATTEMPTS {
            let shifted = start + Vector::ith(side_axis, shift);
            let ends = [distance - radius, distance + radius];
            let is_inside = |end: f64| self.contains(shifted + Vector::ith(axis, end));
            if is_inside(ends[0]) == from_inside && is_inside(ends[1]) != from_inside {
                return Some((self.bisect(shifted, axis, ends, from_inside) - distance) / shift);
            }
        }
        None
    }
}

/// The place where the surface crosses the lattice edge that runs from `start` along `axis`.
struct EdgeCrossing {
    start: Vector,
    axis: usize,
    /// The distance from `start`, in lattice steps.
    distance: f64,
    /// Whether the body contains `start`.
    from_inside: bool,
}

/// Counts the points that are inside the body in exactly one of two rows.
fn count_differing(a: &[Range<i32>], b: &[Range<i32>]) -> u64 {
    let mut ends: Vec<i32> = a.iter().chain(b).flat_map(|span| [span.start, span.end]).collect();
    ends.sort_unstable();
    ends.chunks_exact(2).map(|pair| (pair[1] - pair[0]) as u64).sum()
}

impl SampledBody for Lattice<'_> {
    fn row_ranges(&self) -> [Range<i32>; 2] {
        [1, 2].map(|axis| self.clip_indices[axis].clone())
    }

    fn row(&self, y: i32, z: i32) -> Vec<Range<i32>> {
        let [xs, ys, zs] = &self.clip_indices;
        if !(ys.contains(&y) && zs.contains(&z)) {
            return Vec::new();
        }
        let mut spans = selected_spans(self.array.row_at(y as u32, z as u32), &self.has_class);
        spans.retain_mut(|span| {
            *span = span.start.max(xs.start)..span.end.min(xs.end);
            span.start < span.end
        });
        spans
    }

    fn crossing(&self, from: [i32; 3], axis: usize, from_inside: bool) -> SurfacePoint {
        let start = Vector::from(from.map(f64::from));
        let distance = self.bisect(start, axis, [0.0, 1.0], from_inside);
        SurfacePoint {
            point: start + Vector::ith(axis, distance.clamp(CLEARANCE, 1.0 - CLEARANCE)),
            normal: self.normal(&EdgeCrossing { start, axis, distance, from_inside }),
        }
    }
}
