//! Makes the edges, faces and elements of a tensor grid, numbered as the format's manual numbers
//! them.

use super::grid::{BOX_CODES, DeviceGrid};

/// A tensor grid takes about 250 bytes of memory for each point.
const MAX_POINTS: u64 = 4_000_000;

/// Returns the number of points in a lattice of this size, or `None` if it is above the limit.
pub fn point_count(size: [usize; 3]) -> Option<usize> {
    let count = size[0].checked_mul(size[1])?.checked_mul(size[2])?;
    (count as u64 <= MAX_POINTS).then_some(count)
}

/// Returns the x, y and z index of the point with this number. Numbers run fastest along x.
pub fn indices_of(number: usize, size: [usize; 3]) -> [usize; 3] {
    [number % size[0], number / size[0] % size[1], number / (size[0] * size[1])]
}

/// Returns the number of the point at these indices. This is the inverse of [`indices_of`].
pub fn number_of([x, y, z]: [usize; 3], size: [usize; 3]) -> usize {
    x + size[0] * (y + size[1] * z)
}

/// Returns how much a point's number grows with one step along each axis.
pub fn strides(size: [usize; 3]) -> [usize; 3] {
    [1, size[0], size[0] * size[1]]
}

/// Adds the edges, faces and elements to a grid that has only its vertices, with x running fastest.
///
/// Each vertex gives its number to the element whose lowest corner it is. At the upper borders that
/// element is a dummy with no sides.
pub fn connect(grid: &mut DeviceGrid, size: [usize; 3]) {
    let strides = strides(size);
    let has_next =
        |vertex: usize, axis: usize| vertex / strides[axis] % size[axis] + 1 < size[axis];
    let vertex_count = grid.vertices.len();
    let dimension = grid.dimension;

    // `edges[vertex][axis]` is the edge that starts at a vertex and runs along an axis.
    let mut edges = vec![[0; 3]; vertex_count];
    for (vertex, vertex_edges) in edges.iter_mut().enumerate() {
        for axis in (0..3).filter(|axis| has_next(vertex, *axis)) {
            vertex_edges[axis] = grid.edges.len() as u32;
            grid.edges.push([vertex, vertex + strides[axis]].map(|end| end as u32));
        }
    }
    // The four edges of the rectangle that starts at a vertex and spans two axes.
    let rectangle = |vertex: usize, [u, v]: [usize; 2]| {
        [
            edges[vertex][u],
            edges[vertex + strides[u]][v],
            edges[vertex + strides[v]][u],
            edges[vertex][v],
        ]
    };

    // `faces[vertex][axis]` is the face that starts at a vertex and is normal to an axis.
    let mut faces = vec![[0; 3]; vertex_count];
    if dimension > 1 {
        for (vertex, vertex_faces) in faces.iter_mut().enumerate() {
            for (normal, face) in vertex_faces.iter_mut().enumerate() {
                let spanned = [(normal + 1) % 3, (normal + 2) % 3];
                if spanned.iter().all(|axis| has_next(vertex, *axis)) {
                    *face = grid.faces.push(rectangle(vertex, spanned));
                }
            }
        }
    }

    for vertex in 0..vertex_count {
        let is_dummy = !(0..dimension).all(|axis| has_next(vertex, axis));
        let sides = match dimension {
            _ if is_dummy => Vec::new(),
            1 => vec![vertex as u32, vertex as u32 + 1],
            2 => rectangle(vertex, [0, 1]).into(),
            _ => (0..3)
                .flat_map(|axis| [faces[vertex][axis], faces[vertex + strides[axis]][axis]])
                .collect(),
        };
        grid.add_element(BOX_CODES[dimension], sides);
    }
    grid.record_base_counts();
}
