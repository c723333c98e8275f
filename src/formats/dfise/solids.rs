//! A region as a solid. Its surface is the sides that an odd number of its elements have, and a point
//! is inside if a ray from it crosses that an odd number of times.

use std::sync::Arc;

use nalgebra::Vector2;
use spade::{ConstrainedDelaunayTriangulation, Point2, Triangulation, mitigate_underflow};

use super::grid::{Grid, Region};
use crate::scene::shape::{Cuboid, Mesh, Polygon, odd};
use crate::scene::tree::with_tolerance;
use crate::scene::{Fold, Solid, Vector};

/// In the wafer's millimetres. Also says whether it is all of fewer dimensions than the device, as
/// a contact is. Such elements take the margin that they are placed with.
pub fn solid_of(grid: &Grid, region: &Region) -> (Arc<Solid>, bool) {
    let (whole, thin): (Vec<u32>, Vec<u32>) =
        region.elements.iter().partition(|element| grid.dimension_of(**element) == grid.dimension);
    let bodies = whole
        .chunks(if grid.elements_overlap { 1 } else { whole.len().max(1) })
        .map(|elements| body(grid, elements));
    let bodies = bodies.map(|body| Arc::unwrap_or_clone(with_tolerance(body)));
    let parts = bodies.chain((!thin.is_empty()).then(|| skin(grid, &thin)));
    (Solid::Union(parts.collect()).transformed(&grid.to_wafer).into(), whole.is_empty())
}

fn slab(from: f64, to: f64) -> Solid {
    let corner = |x: f64, side: f64| Vector::new(x, side * f64::INFINITY, side * f64::INFINITY);
    Solid::shape(Cuboid::between(corner(from, -1.0), corner(to, 1.0)))
}

fn body(grid: &Grid, elements: &[u32]) -> Solid {
    let sides =
        odd(elements.iter().flat_map(|element| grid.elements.get(*element)).copied().collect());
    match grid.dimension {
        _ if sides.is_empty() => Solid::Union(Vec::new()),
        1 => {
            let mut ends: Vec<f64> = sides.iter().map(|vertex| grid.vertex(*vertex).x).collect();
            ends.sort_by(f64::total_cmp);
            Solid::Union(ends.chunks_exact(2).map(|pair| slab(pair[0], pair[1])).collect())
        }
        2 => Solid::shape(Polygon::of_edges(
            sides.iter().map(|edge| grid.edges[*edge as usize].map(|end| grid.vertex(end).xy())),
        )),
        _ => {
            // Two faces in one place, as where two lumps touch, cancel too.
            let bits = |corners: [Vector; 3]| {
                let mut key = corners
                    .map(|corner| <[f64; 3]>::from(corner).map(|part| (part + 0.0).to_bits()));
                key.sort_unstable();
                key
            };
            let kept = odd(sides
                .iter()
                .flat_map(|face| triangles(grid, grid.faces.get(*face)))
                .map(bits)
                .collect());
            Solid::shape(Mesh::by_parity(
                kept.into_iter().map(|key| key.map(|corner| corner.map(f64::from_bits).into())),
            ))
        }
    }
}

fn skin(grid: &Grid, elements: &[u32]) -> Solid {
    let pieces = elements.iter().flat_map(|element| match grid.elements.get(*element) {
        edges if grid.dimension_of(*element) == 2 => triangles(grid, edges),
        ends => vec![[ends[0], ends[0], ends[ends.len() - 1]].map(|end| grid.vertex(end))],
    });
    match grid.dimension {
        1 => Solid::Union(pieces.map(|[point, ..]| slab(point.x, point.x)).collect()),
        2 => Solid::Folded(Fold::Flatten, Box::new(Solid::shape(Mesh::open(pieces)))),
        _ => Solid::shape(Mesh::open(pieces)),
    }
}

/// Of a flat face, which may be concave or have holes, and whose edges may come in any order.
fn triangles(grid: &Grid, edges: &[u32]) -> Vec<[Vector; 3]> {
    let corners: Vec<Vector> =
        grid.ends_of(edges).into_iter().map(|vertex| grid.vertex(vertex)).collect();
    let first = match corners[..] {
        [a, b, c] => return vec![[a, b, c]],
        [first, _, _, _, ..] => first,
        _ => return Vec::new(),
    };
    let longest = |vectors: &mut dyn Iterator<Item = Vector>| {
        vectors.max_by(|a, b| a.norm_squared().total_cmp(&b.norm_squared())).unwrap_or_default()
    };
    let along = longest(&mut corners.iter().map(|corner| corner - first));
    let across = longest(&mut corners.iter().map(|corner| along.cross(&(corner - first)))).iamax();
    let flat = |point: Vector| Vector2::new(point[(across + 1) % 3], point[(across + 2) % 3]);
    let (mut mesh, mut points) =
        (ConstrainedDelaunayTriangulation::<Point2<f64>>::new(), Vec::new());
    let ends: Vec<[Vector; 2]> =
        edges.iter().map(|edge| grid.edges[*edge as usize].map(|end| grid.vertex(end))).collect();
    let mut handle = |point: Vector| {
        let handle =
            mesh.insert(mitigate_underflow(Point2::new(flat(point).x, flat(point).y))).ok()?;
        points.extend((handle.index() == points.len()).then_some(point));
        Some(handle)
    };
    let handles: Vec<_> =
        ends.iter().filter_map(|[from, to]| handle(*from).zip(handle(*to))).collect();
    for (from, to) in handles.into_iter().filter(|(from, to)| from != to) {
        mesh.try_add_constraint(from, to);
    }
    let outline = Polygon::of_edges(ends.iter().map(|ends| ends.map(flat)));
    let all = mesh.inner_faces().map(|face| face.vertices().map(|vertex| points[vertex.index()]));
    all.filter(|[a, b, c]| outline.encloses(flat((a + b + c) / 3.0).push(0.0))).collect()
}
