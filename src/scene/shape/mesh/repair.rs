//! Makes a heap of triangles into a closed surface.
//!
//! Inside and outside are told by counting crossings, which works if every edge belongs to an even
//! number of triangles. So corners that nearly meet are joined, and each remaining hole gets a lid.

use std::collections::HashMap;

use rayon::slice::ParallelSliceMut;

use super::triangle::Triangle;
use crate::scene::{Bounds, BoxTree, Vector};

/// Open corners are joined if nearer than this share of the shortest open edge at either.
const NEAR_ENOUGH: f64 = 0.05;

pub struct Surface {
    points: Vec<Vector>,
    faces: Vec<[u32; 3]>,
    edges: Vec<u64>,
}

impl Surface {
    pub fn new(triangles: &[[Vector; 3]]) -> Self {
        // Adding zero makes -0 into 0.
        let key = |point: &Vector| [point.x, point.y, point.z].map(|part| (part + 0.0).to_bits());
        let mut corners: Vec<([u64; 3], u32)> =
            triangles.as_flattened().iter().map(key).zip(0..).collect();
        corners.par_sort_unstable_by_key(|(key, _)| *key);
        let (mut points, mut faces) = (Vec::new(), vec![[0; 3]; triangles.len()]);
        for same in corners.chunk_by(|a, b| a.0 == b.0) {
            same.iter().for_each(|(_, corner)| {
                faces.as_flattened_mut()[*corner as usize] = points.len() as u32
            });
            points.push(same[0].0.map(f64::from_bits).into());
        }
        let mut surface = Self { points, faces, edges: Vec::new() };
        surface.drop_useless_faces();
        surface.join_near_corners();
        surface
    }

    /// Those with two equal corners, and the copies of a face, which would cancel it. A copy that
    /// faces the other way stays: it is where two bodies touch.
    fn drop_useless_faces(&mut self) {
        self.faces.retain(|[a, b, c]| a != b && b != c && c != a);
        for face in &mut self.faces {
            let lowest = (0..3).min_by_key(|corner| face[*corner]).unwrap_or_default();
            face.rotate_left(lowest);
        }
        self.faces.par_sort_unstable();
        self.faces.dedup();
        self.list_edges();
    }

    /// Each edge as its lower corner, its higher one, and a last bit for the way that it runs.
    fn list_edges(&mut self) {
        let edges = self.faces.iter().flat_map(|&[a, b, c]| [[a, b], [b, c], [c, a]]);
        self.edges = edges
            .map(|[a, b]| u64::from(a.min(b)) << 32 | u64::from(a.max(b)) << 1 | u64::from(a < b))
            .collect();
        self.edges.par_sort_unstable();
    }

    fn uses_of_each_edge(&self) -> impl Iterator<Item = &[u64]> {
        self.edges.chunk_by(|a, b| a >> 1 == b >> 1)
    }

    fn open_edges(&self) -> Vec<[u32; 2]> {
        let odd = self.uses_of_each_edge().filter(|uses| uses.len() % 2 == 1);
        odd.map(|uses| [(uses[0] >> 32) as u32, uses[0] as u32 >> 1]).collect()
    }

    /// Whether each edge is run along equally often both ways.
    pub fn is_oriented(&self) -> bool {
        self.uses_of_each_edge()
            .all(|uses| 2 * uses.iter().filter(|edge| **edge & 1 == 1).count() == uses.len())
    }

    fn join_near_corners(&mut self) {
        let open = self.open_edges();
        if open.is_empty() {
            return;
        }
        let mut reach = vec![f64::INFINITY; self.points.len()];
        for ends in open.iter().map(|edge| edge.map(|end| end as usize)) {
            let allowed = NEAR_ENOUGH * (self.points[ends[0]] - self.points[ends[1]]).norm();
            ends.into_iter().for_each(|end| reach[end] = reach[end].min(allowed));
        }
        let around = |(point, reach): (&Vector, &f64)| {
            if reach.is_finite() {
                Bounds::between(*point, *point).grown(Vector::repeat(*reach))
            } else {
                Bounds::EMPTY
            }
        };
        let boxes: Vec<Bounds> = self.points.iter().zip(&reach).map(around).collect();
        let (tree, mut groups) = (BoxTree::new(&boxes), Groups::new(self.points.len()));
        for (index, point) in
            self.points.iter().enumerate().filter(|(index, _)| reach[*index].is_finite())
        {
            tree.for_each(
                |bounds| bounds.contains(*point),
                |other| {
                    if boxes[other].contains(*point) && boxes[index].contains(self.points[other]) {
                        groups.join(index as u32, other as u32);
                    }
                },
            );
        }
        self.faces.as_flattened_mut().iter_mut().for_each(|corner| *corner = groups.root(*corner));
        self.drop_useless_faces();
    }

    fn triangle(&self, face: &[u32; 3]) -> Triangle {
        Triangle::of_surface(face.map(|corner| self.points[corner as usize]))
    }

    /// Keeps only the connected body that is nearest to a point.
    pub fn keep_body_near(&mut self, point: Vector) {
        let mut groups = Groups::new(self.points.len());
        for &[a, b, c] in &self.faces {
            groups.join(a, b);
            groups.join(a, c);
        }
        let distances = self.faces.iter().map(|face| {
            (self.triangle(face).distance_squared(point, Vector::repeat(1.0)), face[0])
        });
        if let Some((_, corner)) = distances.min_by(|a, b| a.0.total_cmp(&b.0)) {
            let body = groups.root(corner);
            self.faces.retain(|face| groups.root(face[0]) == body);
            self.list_edges();
        }
    }

    /// The faces and the lids, and the number of holes.
    pub fn closed(&self) -> (Vec<Triangle>, usize) {
        let mut triangles: Vec<Triangle> =
            self.faces.iter().map(|face| self.triangle(face)).collect();
        let rims = self.rims();
        for rim in &rims {
            let corners: Vec<Vector> =
                rim.iter().map(|corner| self.points[*corner as usize]).collect();
            let centre = corners.iter().sum::<Vector>() / corners.len() as f64;
            let fan = corners.iter().zip(corners.iter().cycle().skip(1));
            let areas = fan.clone().map(|(a, b)| (a - centre).cross(&(b - centre)));
            // The lid of a thin, bent crack is two sheets that cancel, and no part of the surface.
            let is_surface = areas.clone().sum::<Vector>().norm()
                > 0.9 * areas.map(|area| area.norm()).sum::<f64>();
            triangles.extend(fan.map(|(a, b)| Triangle { corners: [*a, *b, centre], is_surface }));
        }
        (triangles, rims.len())
    }

    /// The open edges as closed loops. Every corner has an even number of them, so a walk along
    /// them can only end where it has been before.
    fn rims(&self) -> Vec<Vec<u32>> {
        let open = self.open_edges();
        let mut onward: HashMap<u32, Vec<u32>> = HashMap::new();
        for &[a, b] in &open {
            onward.entry(a).or_default().push(b);
            onward.entry(b).or_default().push(a);
        }
        let mut rims = Vec::new();
        for [start, _] in open {
            let (mut path, mut places) = (vec![start], HashMap::from([(start, 0)]));
            while let Some(next) = self.step(&path, &mut onward) {
                if let Some(&place) = places.get(&next) {
                    rims.push(path[place..].to_vec());
                    path.drain(place + 1..).for_each(|corner| _ = places.remove(&corner));
                } else {
                    places.insert(next, path.len());
                    path.push(next);
                }
            }
        }
        rims
    }

    /// Uses up an edge from the path's end: where there is a choice, the one that turns back most
    /// sharply, as the other side of a crack does.
    fn step(&self, path: &[u32], onward: &mut HashMap<u32, Vec<u32>>) -> Option<u32> {
        let (here, before) = (*path.last()?, path[path.len().saturating_sub(2)]);
        let toward = |corner: u32| self.points[corner as usize] - self.points[here as usize];
        let sharpness = |corner: &u32| toward(*corner).normalize().dot(&toward(before));
        let next =
            *onward.get(&here)?.iter().max_by(|a, b| sharpness(a).total_cmp(&sharpness(b)))?;
        for (from, to) in [(here, next), (next, here)] {
            onward.get_mut(&from)?.retain(|corner| *corner != to);
        }
        Some(next)
    }
}

/// Disjoint sets of corners.
struct Groups(Vec<u32>);

impl Groups {
    fn new(count: usize) -> Self {
        Self((0..count as u32).collect())
    }

    fn root(&mut self, mut member: u32) -> u32 {
        while self.0[member as usize] != member {
            self.0[member as usize] = self.0[self.0[member as usize] as usize];
            member = self.0[member as usize];
        }
        member
    }

    fn join(&mut self, a: u32, b: u32) {
        let (a, b) = (self.root(a), self.root(b));
        self.0[a.max(b) as usize] = a.min(b);
    }
}
