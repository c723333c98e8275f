//! Makes loose triangles into a closed surface.
//!
//! Inside and outside are told by counting crossings, which works if every edge belongs to an even
//! number of triangles. An edge that belongs to an odd number is called open. To remove the open
//! edges, corners that nearly meet are joined, and each remaining hole gets a lid.

use std::collections::HashMap;

use rayon::slice::ParallelSliceMut;

use super::triangle::Triangle;
use crate::geometry::{Bounds, BoxTree, Vector};

/// Two corners of open edges are joined if they are nearer than this fraction of the shortest open
/// edge at either corner.
const JOIN_FRACTION: f64 = 0.05;

/// Triangles that share their corners. A corner is an index into `points`.
pub struct IndexedMesh {
    points: Vec<Vector>,
    faces: Vec<[u32; 3]>,
    /// The three edges of every face, sorted so that the uses of one edge are next to each other.
    edges: Vec<PackedEdge>,
}

/// One use of an edge by a face. From the highest bits to the lowest, it holds the lower corner,
/// the higher corner, and one bit that is set if the face runs from the lower to the higher.
type PackedEdge = u64;

fn pack_edge([from, to]: [u32; 2]) -> PackedEdge {
    u64::from(from.min(to)) << 32 | u64::from(from.max(to)) << 1 | u64::from(from < to)
}

/// Returns the lower and the higher corner of an edge.
fn corners_of_edge(edge: PackedEdge) -> [u32; 2] {
    [(edge >> 32) as u32, edge as u32 >> 1]
}

impl IndexedMesh {
    /// Merges equal corners, and joins those that nearly meet across a crack.
    pub fn new(triangles: &[[Vector; 3]]) -> Self {
        // Adding 0 turns -0 into 0.
        let key = |point: &Vector| {
            [point.x, point.y, point.z].map(|coordinate| (coordinate + 0.0).to_bits())
        };
        let mut corners: Vec<([u64; 3], u32)> =
            triangles.as_flattened().iter().map(key).zip(0..).collect();
        corners.par_sort_unstable_by_key(|(key, _)| *key);
        let mut points = Vec::new();
        let mut faces = vec![[0; 3]; triangles.len()];
        for equal_corners in corners.chunk_by(|a, b| a.0 == b.0) {
            for (_, position) in equal_corners {
                faces.as_flattened_mut()[*position as usize] = points.len() as u32;
            }
            let (bits, _) = equal_corners[0];
            points.push(bits.map(f64::from_bits).into());
        }
        let mut mesh = Self { points, faces, edges: Vec::new() };
        mesh.drop_useless_faces();
        mesh.join_near_corners();
        mesh
    }

    /// Drops each face that has two equal corners, and each copy of a face, which would cancel it.
    /// A copy that faces the other way stays, because it is where two bodies touch.
    fn drop_useless_faces(&mut self) {
        self.faces.retain(|[a, b, c]| a != b && b != c && c != a);
        for face in &mut self.faces {
            let lowest = (0..3).min_by_key(|corner| face[*corner]).unwrap_or_default();
            face.rotate_left(lowest);
        }
        self.faces.par_sort_unstable();
        self.faces.dedup();
        self.update_edges();
    }

    fn update_edges(&mut self) {
        let edges = self.faces.iter().flat_map(|&[a, b, c]| [[a, b], [b, c], [c, a]]);
        self.edges = edges.map(pack_edge).collect();
        self.edges.par_sort_unstable();
    }

    fn uses_of_each_edge(&self) -> impl Iterator<Item = &[PackedEdge]> {
        self.edges.chunk_by(|a, b| a >> 1 == b >> 1)
    }

    fn open_edges(&self) -> Vec<[u32; 2]> {
        let open = self.uses_of_each_edge().filter(|uses| uses.len() % 2 == 1);
        open.map(|uses| corners_of_edge(uses[0])).collect()
    }

    /// Whether all faces face the same way. They do if each edge is used equally often in both
    /// directions.
    pub fn is_oriented(&self) -> bool {
        self.uses_of_each_edge().all(|uses| {
            let upward = uses.iter().filter(|edge| **edge & 1 == 1).count();
            2 * upward == uses.len()
        })
    }

    fn join_near_corners(&mut self) {
        let open = self.open_edges();
        if open.is_empty() {
            return;
        }
        // How far each corner may reach to join another. It is infinite if it has no open edge.
        let mut reach = vec![f64::INFINITY; self.points.len()];
        for ends in open.iter().map(|edge| edge.map(|end| end as usize)) {
            let allowed = JOIN_FRACTION * (self.points[ends[0]] - self.points[ends[1]]).norm();
            for end in ends {
                reach[end] = reach[end].min(allowed);
            }
        }
        let box_of_reach = |(point, reach): (&Vector, &f64)| {
            if reach.is_finite() {
                Bounds::between(*point, *point).grown(Vector::repeat(*reach))
            } else {
                Bounds::EMPTY
            }
        };
        let boxes: Vec<Bounds> = self.points.iter().zip(&reach).map(box_of_reach).collect();
        let tree = BoxTree::new(&boxes);
        let mut sets = DisjointSets::new(self.points.len());
        for (index, point) in self.points.iter().enumerate() {
            if !reach[index].is_finite() {
                continue;
            }
            let holds_point = |bounds: &Bounds| bounds.contains(*point);
            tree.for_each(holds_point, |other| {
                if boxes[other].contains(*point) && boxes[index].contains(self.points[other]) {
                    sets.join(index as u32, other as u32);
                }
            });
        }
        for corner in self.faces.as_flattened_mut() {
            *corner = sets.root(*corner);
        }
        self.drop_useless_faces();
    }

    fn triangle(&self, face: &[u32; 3]) -> Triangle {
        Triangle::of_surface(face.map(|corner| self.points[corner as usize]))
    }

    /// Keeps only the connected body that is nearest to a point.
    pub fn keep_body_near(&mut self, point: Vector) {
        let mut bodies = DisjointSets::new(self.points.len());
        for &[a, b, c] in &self.faces {
            bodies.join(a, b);
            bodies.join(a, c);
        }
        let distances = self.faces.iter().map(|face| {
            (self.triangle(face).distance_squared(point, Vector::repeat(1.0)), face[0])
        });
        if let Some((_, corner)) = distances.min_by(|a, b| a.0.total_cmp(&b.0)) {
            let nearest_body = bodies.root(corner);
            self.faces.retain(|face| bodies.root(face[0]) == nearest_body);
            self.update_edges();
        }
    }

    /// Returns the faces together with a lid for each hole, and the number of holes. A lid is a fan
    /// of triangles from the rim of its hole to the centre.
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
            // The lid of a thin, bent crack is two sheets whose areas cancel. Such a lid is no part
            // of the real surface.
            let net_area = areas.clone().sum::<Vector>().norm();
            let total_area = areas.map(|area| area.norm()).sum::<f64>();
            let is_surface = net_area > 0.9 * total_area;
            triangles.extend(fan.map(|(a, b)| Triangle { corners: [*a, *b, centre], is_surface }));
        }
        (triangles, rims.len())
    }

    /// Returns the open edges as closed loops of corners. Every corner has an even number of open
    /// edges, so a walk along them can only end at a corner that it has visited before.
    fn rims(&self) -> Vec<Vec<u32>> {
        let open = self.open_edges();
        let mut neighbours: HashMap<u32, Vec<u32>> = HashMap::new();
        for &[a, b] in &open {
            neighbours.entry(a).or_default().push(b);
            neighbours.entry(b).or_default().push(a);
        }
        let mut rims = Vec::new();
        for [start, _] in open {
            let mut path = vec![start];
            let mut index_in_path = HashMap::from([(start, 0)]);
            while let Some(next) = self.take_next_edge(&path, &mut neighbours) {
                if let Some(&loop_start) = index_in_path.get(&next) {
                    rims.push(path[loop_start..].to_vec());
                    for corner in path.drain(loop_start + 1..) {
                        index_in_path.remove(&corner);
                    }
                } else {
                    index_in_path.insert(next, path.len());
                    path.push(next);
                }
            }
        }
        rims
    }

    /// Removes an open edge at the end of the path from `neighbours`, and returns its other corner.
    /// Of several edges, it takes the one that turns back most sharply, as the other side of a
    /// crack does.
    fn take_next_edge(&self, path: &[u32], neighbours: &mut HashMap<u32, Vec<u32>>) -> Option<u32> {
        let here = *path.last()?;
        let before = path[path.len().saturating_sub(2)];
        let toward = |corner: u32| self.points[corner as usize] - self.points[here as usize];
        let sharpness = |corner: &u32| toward(*corner).normalize().dot(&toward(before));
        let candidates = neighbours.get(&here)?;
        let next = *candidates.iter().max_by(|a, b| sharpness(a).total_cmp(&sharpness(b)))?;
        for (from, to) in [(here, next), (next, here)] {
            neighbours.get_mut(&from)?.retain(|corner| *corner != to);
        }
        Some(next)
    }
}

/// Disjoint sets of corners, also known as union-find.
struct DisjointSets {
    parents: Vec<u32>,
}

impl DisjointSets {
    fn new(count: usize) -> Self {
        Self { parents: (0..count as u32).collect() }
    }

    /// Returns the lowest member of the set that holds `member`.
    fn root(&mut self, mut member: u32) -> u32 {
        while self.parents[member as usize] != member {
            let parent = self.parents[member as usize];
            let grandparent = self.parents[parent as usize];
            self.parents[member as usize] = grandparent;
            member = grandparent;
        }
        member
    }

    fn join(&mut self, a: u32, b: u32) {
        let root_a = self.root(a);
        let root_b = self.root(b);
        self.parents[root_a.max(root_b) as usize] = root_a.min(root_b);
    }
}
