//! Makes a solid from a region's elements.
//!
//! The region's surface is made of the sides that belong to an odd number of its elements. A point
//! is inside if a ray from it crosses that surface an odd number of times.

use std::sync::Arc;

use nalgebra::Vector2;
use spade::{ConstrainedDelaunayTriangulation, Point2, Triangulation, mitigate_underflow};

use super::grid::{DeviceGrid, DeviceRegion};
use crate::geometry::shape::{Cuboid, Mesh, Polygon, odd};
use crate::geometry::tree::with_tolerance;
use crate::geometry::{Fold, Solid, Vector};

/// The shape of a region.
pub struct RegionSolid {
    /// It is in the wafer's coordinates, in millimetres.
    pub solid: Arc<Solid>,
    /// Whether all the region's elements have fewer dimensions than the device, as a contact's do.
    pub is_thin: bool,
}

pub fn solid_of(grid: &DeviceGrid, region: &DeviceRegion) -> RegionSolid {
    let (full, thin): (Vec<u32>, Vec<u32>) =
        region.elements.iter().partition(|element| grid.dimension_of(**element) == grid.dimension);
    // Counting crossings would leave a hole where elements overlap, so each is then its own solid.
    let group_size = if grid.elements_overlap { 1 } else { full.len().max(1) };
    let mut parts = Vec::new();
    for group in full.chunks(group_size) {
        parts.push(Arc::unwrap_or_clone(with_tolerance(enclosed_solid(grid, group))));
    }
    // Thin elements get no tolerance here. They take the margin that they are placed with.
    if !thin.is_empty() {
        parts.push(thin_solid(grid, &thin));
    }
    let solid = Solid::Union(parts).transformed(&grid.to_wafer).into();
    RegionSolid { solid, is_thin: full.is_empty() }
}

/// Returns all space between two values of x.
fn slab(from: f64, to: f64) -> Solid {
    let low = Vector::new(from, f64::NEG_INFINITY, f64::NEG_INFINITY);
    let high = Vector::new(to, f64::INFINITY, f64::INFINITY);
    Solid::shape(Cuboid::between(low, high))
}

/// Returns the space that some elements fill. They have as many dimensions as the device.
fn enclosed_solid(grid: &DeviceGrid, elements: &[u32]) -> Solid {
    let all_sides = elements.iter().flat_map(|element| grid.elements.get(*element));
    let surface = odd(all_sides.copied().collect());
    if surface.is_empty() {
        return Solid::Union(Vec::new());
    }
    match grid.dimension {
        1 => {
            let mut ends: Vec<f64> = surface.iter().map(|vertex| grid.vertex(*vertex).x).collect();
            ends.sort_by(f64::total_cmp);
            Solid::Union(ends.chunks_exact(2).map(|pair| slab(pair[0], pair[1])).collect())
        }
        2 => {
            let edges = surface.iter().map(|edge| grid.edges[*edge as usize]);
            let segments = edges.map(|ends| ends.map(|end| grid.vertex(end).xy()));
            Solid::shape(Polygon::of_edges(segments))
        }
        _ => Solid::shape(mesh_of_faces(grid, &surface)),
    }
}

/// Makes a closed mesh from faces. Two triangles in the same place cancel each other, as they must
/// where two pieces of a region touch without sharing a face.
fn mesh_of_faces(grid: &DeviceGrid, faces: &[u32]) -> Mesh {
    // Equal triangles get equal keys, whatever the order of their corners. Adding 0 turns -0 into
    // 0.
    let to_key = |corners: [Vector; 3]| {
        let mut key = corners
            .map(|corner| <[f64; 3]>::from(corner).map(|coordinate| (coordinate + 0.0).to_bits()));
        key.sort_unstable();
        key
    };
    let from_key = |key: [[u64; 3]; 3]| key.map(|corner| corner.map(f64::from_bits).into());
    let triangles = faces.iter().flat_map(|face| triangulate(grid, grid.faces.get(*face)));
    let kept = odd(triangles.map(to_key).collect());
    Mesh::even_odd(kept.into_iter().map(from_key))
}

/// Returns a solid with no thickness, for elements that have fewer dimensions than the device.
fn thin_solid(grid: &DeviceGrid, elements: &[u32]) -> Solid {
    let triangles = elements.iter().flat_map(|element| {
        let sides = grid.elements.get(*element);
        if grid.dimension_of(*element) == 2 {
            return triangulate(grid, sides);
        }
        // A point or a segment becomes a triangle with repeated corners.
        let corners = [sides[0], sides[0], sides[sides.len() - 1]];
        vec![corners.map(|vertex| grid.vertex(vertex))]
    });
    match grid.dimension {
        1 => Solid::Union(triangles.map(|[point, ..]| slab(point.x, point.x)).collect()),
        2 => Solid::Folded(Fold::Flatten, Box::new(Solid::shape(Mesh::open(triangles)))),
        _ => Solid::shape(Mesh::open(triangles)),
    }
}

/// Cuts a flat face into triangles. The face may be concave or have holes, and its edges may come
/// in any order.
fn triangulate(grid: &DeviceGrid, edges: &[u32]) -> Vec<[Vector; 3]> {
    let corners: Vec<Vector> =
        grid.ends_of(edges).into_iter().map(|vertex| grid.vertex(vertex)).collect();
    match corners[..] {
        [] | [_] | [_, _] => return Vec::new(),
        [a, b, c] => return vec![[a, b, c]],
        _ => {}
    }
    let normal_axis = axis_nearest_normal(&corners);
    let project =
        |point: Vector| Vector2::new(point[(normal_axis + 1) % 3], point[(normal_axis + 2) % 3]);
    let segments: Vec<[Vector; 2]> =
        edges.iter().map(|edge| grid.edges[*edge as usize].map(|end| grid.vertex(end))).collect();

    let mut triangulation = ConstrainedDelaunayTriangulation::<Point2<f64>>::new();
    // The 3D position of each vertex of the triangulation.
    let mut positions = Vec::new();
    let mut insert = |point: Vector| {
        let projected = project(point);
        let handle =
            triangulation.insert(mitigate_underflow(Point2::new(projected.x, projected.y))).ok()?;
        let is_new = handle.index() == positions.len();
        if is_new {
            positions.push(point);
        }
        Some(handle)
    };
    let constraints: Vec<_> =
        segments.iter().filter_map(|[from, to]| insert(*from).zip(insert(*to))).collect();
    for (from, to) in constraints {
        if from != to {
            triangulation.try_add_constraint(from, to);
        }
    }

    // The triangulation fills the convex hull. Only the triangles inside the outline are kept.
    let outline = Polygon::of_edges(segments.iter().map(|ends| ends.map(project)));
    triangulation
        .inner_faces()
        .map(|face| face.vertices().map(|vertex| positions[vertex.index()]))
        .filter(|[a, b, c]| outline.encloses(project((a + b + c) / 3.0).push(0.0)))
        .collect()
}

/// Returns the axis that is nearest to the normal of a flat face. The face is largest when it is
/// projected along that axis.
fn axis_nearest_normal(corners: &[Vector]) -> usize {
    let first = corners[0];
    let diagonal = longest(corners.iter().map(|corner| corner - first));
    let normal = longest(corners.iter().map(|corner| diagonal.cross(&(corner - first))));
    normal.iamax()
}

fn longest(vectors: impl Iterator<Item = Vector>) -> Vector {
    vectors.max_by(|a, b| a.norm_squared().total_cmp(&b.norm_squared())).unwrap_or_default()
}
