//! Evaluates a dataset at any point of a region.

use std::sync::{Arc, OnceLock};

use nalgebra::Matrix3;

use super::dataset::{Dataset, ValueLocation};
use super::grid::DeviceGrid;
use super::properties::Interpolation;
use crate::geometry::{Bounds, BoxTree, PointFunction, Vector};

/// A dataset within one region, as a function of position in the grid's own coordinates.
///
/// Values on vertices are interpolated. Any other values are constant throughout an element.
#[derive(Debug)]
pub struct DatasetFunction {
    grid: Arc<DeviceGrid>,
    dataset: Arc<Dataset>,
    region: usize,
    interpolation: Interpolation,
    /// It is built when the first point is asked for.
    index: OnceLock<ElementIndex>,
}

/// Finds the elements of a region that may hold a point.
#[derive(Debug)]
struct ElementIndex {
    tree: BoxTree,
    /// The bounds of each element, in the order of the region's list.
    boxes: Vec<Bounds>,
}

/// A corner of a simplex, which is a segment in 1D, a triangle in 2D and a tetrahedron in 3D.
#[derive(Clone, Copy)]
struct Corner {
    position: Vector,
    value: f64,
}

/// The result of interpolating at a point from the corners of one simplex.
#[derive(Clone, Copy)]
struct Sample {
    /// How deep the point lies in the simplex. It is negative if the point is outside.
    depth: f64,
    value: f64,
}

impl Sample {
    fn is_inside(self) -> bool {
        self.depth >= 0.0
    }

    fn is_deeper_than(self, other: Self) -> bool {
        self.depth.total_cmp(&other.depth).is_gt()
    }
}

impl DatasetFunction {
    pub fn new(
        grid: Arc<DeviceGrid>,
        dataset: Arc<Dataset>,
        region: usize,
        interpolation: Interpolation,
    ) -> Self {
        Self { grid, dataset, region, interpolation, index: OnceLock::new() }
    }

    fn elements(&self) -> &[u32] {
        &self.grid.regions[self.region].elements
    }

    fn build_index(&self) -> ElementIndex {
        let search_box = |element: &u32| {
            // An element with fewer dimensions than the grid holds no point.
            if self.grid.dimension_of(*element) != self.grid.dimension {
                return Bounds::EMPTY;
            }
            let bounds = self.grid.bounds_of(*element);
            bounds.grown(Vector::repeat(1e-6 * bounds.size().max()))
        };
        let boxes: Vec<Bounds> = self.elements().iter().map(search_box).collect();
        ElementIndex { tree: BoxTree::new(&boxes), boxes }
    }

    /// Returns an element that holds the point, and the sample there. If no element holds it,
    /// returns the one that it is least far outside, among those whose boxes hold it.
    fn find_element(&self, point: Vector) -> Option<(u32, Sample)> {
        let elements = self.elements();
        let index = self.index.get_or_init(|| self.build_index());
        let mut best: Option<(u32, Sample)> = None;
        index.tree.any(
            |bounds| bounds.contains(point),
            |candidate| {
                if index.boxes[candidate].contains(point)
                    && let Some(sample) = self.sample_element(elements[candidate], point)
                    && best.is_none_or(|(_, deepest)| sample.is_deeper_than(deepest))
                {
                    best = Some((elements[candidate], sample));
                }
                best.is_some_and(|(_, deepest)| deepest.is_inside())
            },
        );
        best
    }

    /// Interpolates within one element.
    ///
    /// An element that is not a simplex is cut into one simplex for each edge of each outline. Its
    /// corners are the element's centre, the ends of the edge and, in 3D, the centre of the face.
    fn sample_element(&self, element: u32, point: Vector) -> Option<Sample> {
        let grid = &*self.grid;
        let vertices = grid.vertices_of(element);
        if vertices.len() == grid.dimension + 1 {
            let corners: Vec<Corner> = vertices.iter().map(|vertex| self.corner(*vertex)).collect();
            return self.sample_simplex(&corners, point);
        }
        let centre = self.centre_of(&vertices);
        let sides = grid.elements.get(element);
        // In 3D each side is a face with an outline. In 2D the sides together are the one outline.
        let is_3d = grid.dimension == 3;
        let outline_count = if is_3d { sides.len() } else { 1 };
        let mut best: Option<Sample> = None;
        for side in sides.iter().take(outline_count) {
            let outline = if is_3d { grid.faces.get(*side) } else { sides };
            let face_centre = self.centre_of(&grid.ends_of(outline));
            for [from, to] in outline.iter().map(|edge| grid.edges[*edge as usize]) {
                let corners = [centre, self.corner(from), self.corner(to), face_centre];
                if let Some(sample) = self.sample_simplex(&corners[..=grid.dimension], point)
                    && best.is_none_or(|deepest| sample.is_deeper_than(deepest))
                {
                    best = Some(sample);
                }
                if best.is_some_and(Sample::is_inside) {
                    return best;
                }
            }
        }
        best
    }

    /// Interpolates with barycentric weights. Returns `None` if the simplex has no volume.
    fn sample_simplex(&self, corners: &[Corner], point: Vector) -> Option<Sample> {
        /// A weight that is this close to 0 counts as 0.
        const TOLERANCE: f64 = 1e-9;
        let origin = corners[0].position;
        // In 1D and 2D, unit vectors stand in for the missing edges.
        let edges = Matrix3::from_columns(&[0, 1, 2].map(|axis| {
            corners.get(axis + 1).map_or(Vector::ith(axis, 1.0), |corner| corner.position - origin)
        }));
        let local = edges.try_inverse()? * (point - origin);
        let weights = [1.0 - local.sum(), local.x, local.y, local.z];
        let terms = weights.into_iter().zip(corners).map(|(weight, corner)| (weight, corner.value));
        let smallest_weight = terms.clone().map(|(weight, _)| weight).fold(1.0, f64::min);
        Some(Sample {
            depth: smallest_weight + TOLERANCE,
            value: self.interpolation.blend(terms.filter(|(weight, _)| *weight > TOLERANCE)),
        })
    }

    /// Returns a vertex as a corner. If the values are not on vertices, only its position matters.
    fn corner(&self, vertex: u32) -> Corner {
        let value = if self.dataset.location == ValueLocation::Vertex {
            self.dataset.values[vertex as usize]
        } else {
            0.0
        };
        Corner { position: self.grid.vertex(vertex), value }
    }

    /// Returns the mean position of some vertices, with their mean value.
    fn centre_of(&self, vertices: &[u32]) -> Corner {
        let weight = (vertices.len() as f64).recip();
        let position_sum: Vector = vertices.iter().map(|vertex| self.grid.vertex(*vertex)).sum();
        let terms = vertices.iter().map(|vertex| (weight, self.corner(*vertex).value));
        Corner { position: position_sum * weight, value: self.interpolation.blend(terms) }
    }
}

impl PointFunction for DatasetFunction {
    fn is_true_at(&self, point: Vector) -> bool {
        self.number_at(point) != 0.0
    }

    /// Returns the dataset's value at a point, or 0 where it has none.
    fn number_at(&self, point: Vector) -> f64 {
        let grid = &*self.grid;
        let dataset = &*self.dataset;
        if dataset.location == ValueLocation::Region {
            return dataset.values[self.region];
        }
        // A 1D or 2D device is the same all along its other axes.
        let point =
            Vector::from_fn(|axis, _| if axis < grid.dimension { point[axis] } else { 0.0 });
        let Some((element, sample)) = self.find_element(point) else { return 0.0 };
        let value = match dataset.location {
            ValueLocation::Vertex => Some(sample.value),
            location => dataset.mean_at(location.items_in_element(grid, element)),
        };
        value.filter(|value| value.is_finite()).unwrap_or_default()
    }
}
