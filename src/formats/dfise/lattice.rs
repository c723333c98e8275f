//! The vertices, edges, faces and elements of a tensor grid, numbered as the manual does.

use super::grid::{BOXES, Grid};

/// With its vertices, such a grid costs about 250 bytes a point.
pub const MOST_POINTS: u64 = 4_000_000;

/// The grid must have its vertices, with x running fastest. Each vertex gets the element above it,
/// which at the upper borders is a dummy with no sides.
pub fn connect(grid: &mut Grid, size: [usize; 3]) {
    let strides = [1, size[0], size[0] * size[1]];
    let has_next =
        |vertex: usize, axis: usize| vertex / strides[axis] % size[axis] + 1 < size[axis];
    let (count, dimension) = (grid.vertices.len(), grid.dimension);
    let (mut edges, mut faces) = (vec![[0; 3]; count], vec![[0; 3]; count]);
    for (vertex, own) in edges.iter_mut().enumerate() {
        for axis in (0..3).filter(|axis| has_next(vertex, *axis)) {
            own[axis] = grid.edges.len() as u32;
            grid.edges.push([vertex, vertex + strides[axis]].map(|end| end as u32));
        }
    }
    let around = |vertex: usize, [u, v]: [usize; 2]| {
        [
            edges[vertex][u],
            edges[vertex + strides[u]][v],
            edges[vertex + strides[v]][u],
            edges[vertex][v],
        ]
    };
    for (vertex, own) in faces.iter_mut().enumerate().filter(|_| dimension > 1) {
        for (across, face) in own.iter_mut().enumerate() {
            let within = [(across + 1) % 3, (across + 2) % 3];
            if within.iter().all(|axis| has_next(vertex, *axis)) {
                *face = grid.faces.push(around(vertex, within));
            }
        }
    }
    for vertex in 0..count {
        let sides = match dimension {
            _ if !(0..dimension).all(|axis| has_next(vertex, axis)) => Vec::new(),
            1 => vec![vertex as u32, vertex as u32 + 1],
            2 => around(vertex, [0, 1]).into(),
            _ => (0..3)
                .flat_map(|axis| [faces[vertex][axis], faces[vertex + strides[axis]][axis]])
                .collect(),
        };
        grid.add_element(BOXES[dimension], sides);
    }
    grid.mark_base();
}

/// The indices of the point of a number.
pub fn indices(number: usize, size: [usize; 3]) -> [usize; 3] {
    [number % size[0], number / size[0] % size[1], number / (size[0] * size[1])]
}

/// Nothing if there are too many.
pub fn point_count(size: [usize; 3]) -> Option<usize> {
    size.iter()
        .try_fold(1usize, |all, side| all.checked_mul(*side))
        .filter(|all| *all as u64 <= MOST_POINTS)
}
