//! A closed surface from samples on a lattice, cube by cube.
//!
//! On each face of a cube, the crossings of its edges are joined in a way that depends on that face
//! alone, so the two cubes at a face agree and no crack can open. Where the normals at two crossings
//! differ, a corner goes between them, and so edges stay sharp. This is "cubical marching squares".

use std::collections::HashMap;
use std::ops::Range;

use nalgebra::{Matrix2, Matrix3, Vector2};
use rayon::prelude::*;

use crate::progress::Progress;
use crate::scene::Vector;
use crate::source::Diagnostic;

/// Every vertex stays so far from the lattice's points and edges, which keeps any two apart.
pub const CLEARANCE: f64 = 2e-3;
/// The cosine of the least angle that counts as an edge.
const SHARP: f64 = 0.9;
const LAYERS_A_JOB: usize = 4;

pub type Triangle = [Vector; 3];

/// In the lattice's indices.
#[derive(Clone, Copy)]
pub struct Hit {
    pub point: Vector,
    /// It points outward.
    pub normal: Option<Vector>,
}

pub trait Samples: Sync {
    /// Along y and z. No row beyond them has a point inside.
    fn rows(&self) -> [Range<i32>; 2];
    /// The points that are inside, in order.
    fn row(&self, y: i32, z: i32) -> Vec<Range<i32>>;
    /// Where the surface crosses the edge from a point to the next along an axis.
    fn hit(&self, from: [i32; 3], axis: usize, from_inside: bool) -> Hit;
}

/// Gives `take` the triangles, some layers at a time and facing outward.
pub fn surface(
    samples: &impl Samples,
    progress: &Progress,
    take: &mut dyn FnMut(&[Triangle]) -> Result<(), Diagnostic>,
) -> Result<(), Diagnostic> {
    let [ys, zs] = samples.rows();
    let layers: Vec<i32> = (zs.start - 1..zs.end).collect();
    progress.begin_stage(layers.len());
    for batch in layers.chunks(LAYERS_A_JOB * 4 * rayon::current_num_threads()) {
        let jobs = batch.par_chunks(LAYERS_A_JOB).map(|some| {
            let mut marcher = Marcher { samples, hits: HashMap::new(), triangles: Vec::new() };
            let rows = some.iter().flat_map(|z| (ys.start - 1..ys.end).map(move |y| (y, *z)));
            progress.during(|| {
                rows.take_while(|_| progress.check().is_ok()).for_each(|(y, z)| marcher.row(y, z))
            })?;
            progress.advance(some.len()).map(|()| marcher.triangles)
        });
        jobs.collect::<Result<Vec<_>, _>>()?.iter().try_for_each(|triangles| take(triangles))?;
    }
    Ok(())
}

struct Marcher<'a, S> {
    samples: &'a S,
    hits: HashMap<([i32; 3], usize), Hit>,
    triangles: Vec<Triangle>,
}

/// A cube's edge: its two corners, the lower first. A corner has a bit for each axis.
type Edge = [usize; 2];

struct Segment {
    from: Edge,
    to: Edge,
    /// The axis that its face lies across, if a corner may be put on it.
    across: Option<usize>,
}

impl<S: Samples> Marcher<'_, S> {
    fn row(&mut self, y: i32, z: i32) {
        let rows = [0, 1, 2, 3].map(|at| self.samples.row(y + (at & 1), z + (at >> 1)));
        let inside_at = |x: i32| {
            let holds = |spans: &Vec<Range<i32>>| {
                spans
                    .get(spans.partition_point(|span| span.end <= x))
                    .is_some_and(|span| span.start <= x)
            };
            rows.iter().rev().fold(0, |corners, spans| corners << 2 | usize::from(holds(spans)))
        };
        let mut changes: Vec<i32> =
            rows.iter().flatten().flat_map(|span| [span.start, span.end]).collect();
        changes.sort_unstable();
        changes.dedup();
        for (at, &x) in changes.iter().enumerate() {
            let here = inside_at(x);
            self.cube([x - 1, y, z], inside_at(x - 1) | here << 1);
            if let Some(next) = changes.get(at + 1).filter(|_| here != 0 && here != 0x55) {
                (x..next - 1).for_each(|x| self.cube([x, y, z], here | here << 1));
            }
        }
    }

    fn cube(&mut self, origin: [i32; 3], inside: usize) {
        let (mut segments, mut loops) = (segments_of(inside), Vec::<Vec<Hit>>::new());
        while let Some(mut segment) = segments.pop() {
            let mut corners = Vec::new();
            loop {
                let [from, to] =
                    [segment.from, segment.to].map(|edge| self.hit(origin, edge, inside));
                corners.push(from);
                let corner =
                    segment.across.and_then(|across| corner_between(from, to, across, origin));
                corners.extend(corner.map(|point| Hit { point, normal: None }));
                let Some(next) = segments.iter().position(|next| next.from == segment.to) else {
                    break;
                };
                segment = segments.swap_remove(next);
            }
            loops.push(corners);
        }
        for corners in &loops {
            let points: Vec<Vector> = corners.iter().map(|hit| hit.point).collect();
            let tip = sharp_point(corners, origin).filter(|_| loops.len() == 1);
            match (&points[..], tip) {
                (&[a, b, c], None) => self.triangles.push([a, b, c]),
                (&[a, b, c, d], None) if corners.iter().all(|hit| hit.normal.is_some()) => {
                    self.triangles.extend([[a, b, c], [a, c, d]])
                }
                _ => {
                    let middle = tip.unwrap_or_else(|| mean(&points));
                    let following = points.iter().cycle().skip(1);
                    self.triangles.extend(
                        points.iter().zip(following).map(|(from, to)| [middle, *from, *to]),
                    );
                }
            }
        }
    }

    fn hit(&mut self, origin: [i32; 3], [low, high]: Edge, inside: usize) -> Hit {
        let (from, axis) = (
            [0, 1, 2].map(|axis| origin[axis] + (low >> axis & 1) as i32),
            (low ^ high).trailing_zeros() as usize,
        );
        *self
            .hits
            .entry((from, axis))
            .or_insert_with(|| self.samples.hit(from, axis, inside >> low & 1 == 1))
    }
}

/// Each runs around some inside corners of a face. Two that lie across a face from each other stay apart.
fn segments_of(inside: usize) -> Vec<Segment> {
    let mut segments = Vec::new();
    for (across, side) in (0..3).flat_map(|axis| [(axis, 0), (axis, 1)]) {
        let (base, u, v) = (side << across, 1 << ((across + 1) % 3), 1 << ((across + 2) % 3));
        // Counter-clockwise from outside the cube.
        let corners =
            if side == 1 { [0, u, u | v, v] } else { [0, v, u | v, u] }.map(|corner| base | corner);
        let holds = |at: usize| inside >> corners[at % 4] & 1 == 1;
        let edge = |at: usize| {
            [corners[at % 4] & corners[(at + 1) % 4], corners[at % 4] | corners[(at + 1) % 4]]
        };
        let entries = || (0..4).filter(|at| !holds(*at) && holds(at + 1));
        for entry in entries() {
            let exit = (entry + 1..entry + 4).find(|at| !holds(at + 1)).unwrap_or(entry);
            segments.push(Segment {
                from: edge(entry),
                to: edge(exit),
                across: (entries().count() == 1).then_some(across),
            });
        }
    }
    segments
}

fn mean(points: &[Vector]) -> Vector {
    points.iter().sum::<Vector>() / points.len() as f64
}

/// Where the tangents at two crossings meet in their face, if the surface has an edge there.
fn corner_between(a: Hit, b: Hit, across: usize, origin: [i32; 3]) -> Option<Vector> {
    // In one order from either cube, so that both get the same bits.
    let [a, b] = if a.point.as_slice() < b.point.as_slice() { [a, b] } else { [b, a] };
    let (normals, axes) = ([a.normal?, b.normal?], [(across + 1) % 3, (across + 2) % 3]);
    let flat = |vector: Vector| Vector2::from(axes.map(|axis| vector[axis]));
    let tangents = Matrix2::from_rows(&normals.map(|normal| flat(normal).transpose()));
    if normals[0].dot(&normals[1]) > SHARP || tangents.determinant().abs() < 0.02 {
        return None;
    }
    let step = tangents.try_inverse()? * Vector2::new(0.0, normals[1].dot(&(b.point - a.point)));
    let mut corner = a.point;
    for (axis, step) in axes.into_iter().zip(&step) {
        corner[axis] += step;
        (CLEARANCE..1.0 - CLEARANCE)
            .contains(&(corner[axis] - f64::from(origin[axis])))
            .then_some(())?;
    }
    Some(corner)
}

/// The point of the cube that is nearest to all the tangent planes of a loop, if they differ.
fn sharp_point(corners: &[Hit], origin: [i32; 3]) -> Option<Vector> {
    let planes = || corners.iter().filter_map(|hit| Some((hit.point, hit.normal?)));
    planes().any(|(_, a)| planes().any(|(_, b)| a.dot(&b) <= SHARP)).then_some(())?;
    let middle = mean(&corners.iter().map(|hit| hit.point).collect::<Vec<_>>());
    let weights: Matrix3<f64> = planes().map(|(_, normal)| normal * normal.transpose()).sum();
    let pull: Vector = planes().map(|(point, normal)| normal * normal.dot(&(point - middle))).sum();
    // Along an edge nothing pulls, and the point stays where the middle is.
    let step = weights.try_svd(true, true, 1e-12, 100)?.solve(&pull, 0.02).ok()?;
    let low = Vector::from(origin.map(f64::from));
    Some((middle + step).sup(&low.add_scalar(CLEARANCE)).inf(&low.add_scalar(1.0 - CLEARANCE)))
}
