//! Builds a closed surface from samples on a lattice, by the method of cubical marching squares.
//!
//! On each face of a cube, the points where the surface crosses the edges are joined by segments.
//! The segments depend on that face alone, so the two cubes at a face agree and no crack can open.
//! Where the normals at two crossings differ, a corner is put between them, which keeps the edges
//! of the body sharp.

use std::collections::HashMap;
use std::ops::Range;

use nalgebra::{Matrix2, Matrix3, Vector2};
use rayon::prelude::*;

use super::TriangleSink;
use crate::base::{Failure, Progress};
use crate::geometry::Vector;

/// The least distance from a vertex to the lattice's points and edges, in lattice steps. It keeps
/// any two vertices apart.
pub const CLEARANCE: f64 = 2e-3;
/// The cosine of the smallest angle between two normals that counts as a sharp edge.
const SHARP_COSINE: f64 = 0.9;
const LAYERS_PER_JOB: usize = 4;
/// The mask of a cube's four corners on its lower side along x.
const LOWER_X_CORNERS: usize = 0x55;

pub type Triangle = [Vector; 3];

/// A point on the surface, in the lattice's indices.
#[derive(Clone, Copy)]
pub struct SurfacePoint {
    pub point: Vector,
    /// The outward normal, or `None` if it is not known.
    pub normal: Option<Vector>,
}

/// A body that is sampled at the points of a lattice.
pub trait SampledBody: Sync {
    /// Returns the ranges of y and z. No row beyond them has a point inside the body.
    fn row_ranges(&self) -> [Range<i32>; 2];

    /// Returns the points of a row that are inside the body, as sorted ranges of x.
    fn row(&self, y: i32, z: i32) -> Vec<Range<i32>>;

    /// Finds where the surface crosses the edge from the point `from` to the next point along an
    /// axis. `from_inside` says whether `from` is inside the body.
    fn crossing(&self, from: [i32; 3], axis: usize, from_inside: bool) -> SurfacePoint;
}

/// Passes the triangles of a body's surface to `sink`, a few layers at a time. The triangles face
/// outward, and are in the lattice's indices.
pub fn triangulate(
    body: &impl SampledBody,
    progress: &Progress,
    sink: TriangleSink<'_>,
) -> Result<(), Failure> {
    let [ys, zs] = body.row_ranges();
    // The cubes start one step before the first sample, so that the surface is closed there.
    let layers: Vec<i32> = (zs.start - 1..zs.end).collect();
    progress.begin_stage(layers.len());
    let run_job = |job_layers: &[i32]| -> Result<Vec<Triangle>, Failure> {
        let mut marcher = Marcher { body, crossings: HashMap::new(), triangles: Vec::new() };
        progress.during(|| marcher.march_layers(ys.start - 1..ys.end, job_layers, progress))?;
        progress.advance(job_layers.len())?;
        Ok(marcher.triangles)
    };
    for batch in layers.chunks(LAYERS_PER_JOB * 4 * rayon::current_num_threads()) {
        let jobs = batch.par_chunks(LAYERS_PER_JOB).map(run_job);
        for triangles in &jobs.collect::<Result<Vec<_>, _>>()? {
            sink(triangles)?;
        }
    }
    Ok(())
}

/// Collects the triangles of some layers of cubes.
///
/// The corners of a cube are numbered from 0 to 7, with one bit for each axis. A mask named
/// `inside` has one bit for each corner, which is set if that corner is inside the body.
struct Marcher<'a, B> {
    body: &'a B,
    /// The crossings found so far, by the lower point and the axis of their lattice edge.
    crossings: HashMap<([i32; 3], usize), SurfacePoint>,
    triangles: Vec<Triangle>,
}

/// An edge of a cube, as the numbers of its two corners. The lower corner comes first.
type Edge = [usize; 2];

/// A piece of the surface's outline on one face of a cube. It joins the crossings of two edges.
struct Segment {
    from: Edge,
    to: Edge,
    /// The axis that is normal to the face. `None` if no sharp corner may be put on the segment.
    face_axis: Option<usize>,
}

impl<B: SampledBody> Marcher<'_, B> {
    /// Visits the rows of cubes in some layers. Returns early if the job is cancelled or has
    /// failed.
    fn march_layers(&mut self, ys: Range<i32>, layers: &[i32], progress: &Progress) {
        for &z in layers {
            for y in ys.clone() {
                if progress.check().is_err() {
                    return;
                }
                self.march_row(y, z);
            }
        }
    }

    /// Visits the cubes of one row that the surface passes through.
    fn march_row(&mut self, y: i32, z: i32) {
        // Four rows of samples run along the edges of the cubes.
        let rows = [0, 1, 2, 3].map(|row| self.body.row(y + (row & 1), z + (row >> 1)));
        // This gives the bits of `LOWER_X_CORNERS` for the cube at x.
        let inside_at = |x: i32| {
            let contains_x = |spans: &Vec<Range<i32>>| {
                let index = spans.partition_point(|span| span.end <= x);
                spans.get(index).is_some_and(|span| span.start <= x)
            };
            rows.iter().rev().fold(0, |mask, spans| mask << 2 | usize::from(contains_x(spans)))
        };
        let mut changes: Vec<i32> =
            rows.iter().flatten().flat_map(|span| [span.start, span.end]).collect();
        changes.sort_unstable();
        changes.dedup();
        for (index, &x) in changes.iter().enumerate() {
            let here = inside_at(x);
            self.march_cube([x - 1, y, z], inside_at(x - 1) | here << 1);
            // If the four rows disagree, the surface runs on along x until the next change.
            let rows_disagree = here != 0 && here != LOWER_X_CORNERS;
            if rows_disagree && let Some(next) = changes.get(index + 1) {
                for x in x..next - 1 {
                    self.march_cube([x, y, z], here | here << 1);
                }
            }
        }
    }

    /// Adds the triangles of the cube whose lowest corner is `origin`.
    fn march_cube(&mut self, origin: [i32; 3], inside: usize) {
        let loops = self.outline_loops(origin, inside);
        for vertices in &loops {
            let tip = if loops.len() == 1 { sharp_point(vertices, origin) } else { None };
            self.fill_loop(vertices, tip);
        }
    }

    /// Joins the segments on the faces of a cube into closed loops of vertices.
    fn outline_loops(&mut self, origin: [i32; 3], inside: usize) -> Vec<Vec<SurfacePoint>> {
        let mut segments = face_segments(inside);
        let mut loops = Vec::new();
        while let Some(mut segment) = segments.pop() {
            let mut vertices = Vec::new();
            loop {
                let from = self.crossing(origin, segment.from, inside);
                let to = self.crossing(origin, segment.to, inside);
                vertices.push(from);
                if let Some(face_axis) = segment.face_axis
                    && let Some(point) = corner_between(from, to, face_axis, origin)
                {
                    vertices.push(SurfacePoint { point, normal: None });
                }
                let Some(next) = segments.iter().position(|next| next.from == segment.to) else {
                    break;
                };
                segment = segments.swap_remove(next);
            }
            loops.push(vertices);
        }
        loops
    }

    /// Fills a loop with triangles. They meet at `tip`, if the surface has a sharp point there.
    fn fill_loop(&mut self, vertices: &[SurfacePoint], tip: Option<Vector>) {
        let points: Vec<Vector> = vertices.iter().map(|vertex| vertex.point).collect();
        match (&points[..], tip) {
            (&[a, b, c], None) => self.triangles.push([a, b, c]),
            (&[a, b, c, d], None) if vertices.iter().all(|vertex| vertex.normal.is_some()) => {
                self.triangles.extend([[a, b, c], [a, c, d]]);
            }
            _ => {
                let middle = tip.unwrap_or_else(|| mean(&points));
                let following = points.iter().cycle().skip(1);
                let fan = points.iter().zip(following).map(|(from, to)| [middle, *from, *to]);
                self.triangles.extend(fan);
            }
        }
    }

    /// Returns the crossing on an edge of a cube. It is cached, because four cubes share the edge.
    fn crossing(&mut self, origin: [i32; 3], [low, high]: Edge, inside: usize) -> SurfacePoint {
        let from = [0, 1, 2].map(|axis| origin[axis] + (low >> axis & 1) as i32);
        let axis = (low ^ high).trailing_zeros() as usize;
        let from_inside = inside >> low & 1 == 1;
        let entry = self.crossings.entry((from, axis));
        *entry.or_insert_with(|| self.body.crossing(from, axis, from_inside))
    }
}

/// Returns the segments on all six faces of a cube. Each segment cuts off some inside corners of
/// its face. Two inside corners that are diagonally opposite get a segment each.
fn face_segments(inside: usize) -> Vec<Segment> {
    let mut segments = Vec::new();
    for (axis, side) in (0..3).flat_map(|axis| [(axis, 0), (axis, 1)]) {
        let base = side << axis;
        let u = 1 << ((axis + 1) % 3);
        let v = 1 << ((axis + 2) % 3);
        // The corners go counter-clockwise, seen from outside the cube.
        let offsets = if side == 1 { [0, u, u | v, v] } else { [0, v, u | v, u] };
        let corners = offsets.map(|offset| base | offset);
        let is_inside = |index: usize| inside >> corners[index % 4] & 1 == 1;
        let edge_after = |index: usize| {
            let this = corners[index % 4];
            let next = corners[(index + 1) % 4];
            [this & next, this | next]
        };
        // A walk around the face enters the body on these edges.
        let entries = || (0..4).filter(|index| !is_inside(*index) && is_inside(index + 1));
        for entry in entries() {
            let exit = (entry + 1..entry + 4).find(|index| !is_inside(index + 1)).unwrap_or(entry);
            segments.push(Segment {
                from: edge_after(entry),
                to: edge_after(exit),
                face_axis: (entries().count() == 1).then_some(axis),
            });
        }
    }
    segments
}

fn mean(points: &[Vector]) -> Vector {
    points.iter().sum::<Vector>() / points.len() as f64
}

/// Returns the point where the tangents at two crossings meet in their face of the cube. Returns
/// `None` if the surface has no sharp edge there, or if the point lies outside the face.
fn corner_between(
    a: SurfacePoint,
    b: SurfacePoint,
    face_axis: usize,
    origin: [i32; 3],
) -> Option<Vector> {
    // Both cubes at the face must get the same bits, so both take the crossings in the same order.
    let [a, b] = if a.point.as_slice() < b.point.as_slice() { [a, b] } else { [b, a] };
    let normals = [a.normal?, b.normal?];
    let axes = [(face_axis + 1) % 3, (face_axis + 2) % 3];
    let in_face = |vector: Vector| Vector2::from(axes.map(|axis| vector[axis]));
    let tangents = Matrix2::from_rows(&normals.map(|normal| in_face(normal).transpose()));
    if normals[0].dot(&normals[1]) > SHARP_COSINE || tangents.determinant().abs() < 0.02 {
        return None;
    }
    let step = tangents.try_inverse()? * Vector2::new(0.0, normals[1].dot(&(b.point - a.point)));
    let mut corner = a.point;
    for (axis, step) in axes.into_iter().zip(&step) {
        corner[axis] += step;
        let in_cube = corner[axis] - f64::from(origin[axis]);
        if !(CLEARANCE..1.0 - CLEARANCE).contains(&in_cube) {
            return None;
        }
    }
    Some(corner)
}

/// Returns the point of the cube that is nearest to all the tangent planes of a loop. Returns
/// `None` if the planes are nearly parallel, which means that the surface is smooth there.
fn sharp_point(vertices: &[SurfacePoint], origin: [i32; 3]) -> Option<Vector> {
    let planes = || vertices.iter().filter_map(|vertex| Some((vertex.point, vertex.normal?)));
    let is_sharp = planes().any(|(_, a)| planes().any(|(_, b)| a.dot(&b) <= SHARP_COSINE));
    if !is_sharp {
        return None;
    }
    // This is a least-squares fit of the step from the middle of the loop.
    let middle = mean(&vertices.iter().map(|vertex| vertex.point).collect::<Vec<_>>());
    let weights: Matrix3<f64> = planes().map(|(_, normal)| normal * normal.transpose()).sum();
    let pull: Vector = planes().map(|(point, normal)| normal * normal.dot(&(point - middle))).sum();
    // The planes do not fix the position along a sharp edge, so the step in that direction is 0.
    let step = weights.try_svd(true, true, 1e-12, 100)?.solve(&pull, 0.02).ok()?;
    let low = Vector::from(origin.map(f64::from));
    Some((middle + step).sup(&low.add_scalar(CLEARANCE)).inf(&low.add_scalar(1.0 - CLEARANCE)))
}
