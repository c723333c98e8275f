//! Meshes of the cells of an array's electrode points, with its mirrors and revolution applied.

use std::ops::Range;

use super::marching::{SampledBody, SurfacePoint, Triangle, triangulate};
use super::{MeshBodies, TriangleSink, merge_touching, selected_spans};
use crate::array::{Array, ArrayView, PointClass};
use crate::base::wording::number;
use crate::base::{Diagnostic, Failure, Progress, codes};
use crate::geometry::Vector;

/// The bodies that the electrode points of an array form.
pub struct ArrayBodies<'a> {
    view: ArrayView<'a>,
    /// The position of the first stored point, in millimetres.
    origin: Vector,
    bodies: Vec<ClassGroup>,
}

/// The point classes that make up one body.
struct ClassGroup {
    name: String,
    /// Whether each class of the array belongs to the body.
    has_class: Vec<bool>,
}

impl ClassGroup {
    /// Groups the electrode classes that `belongs` accepts.
    fn new(name: String, array: &Array, belongs: impl Fn(&PointClass) -> bool) -> Self {
        let classes = array.classes().iter();
        Self { name, has_class: classes.map(|class| class.electrode && belongs(class)).collect() }
    }
}

impl<'a> ArrayBodies<'a> {
    /// With `split`, there is one body for each potential. Otherwise all electrodes form one body,
    /// because the meshes of two electrodes that touch would share faces.
    pub fn new(array: &'a Array, origin: Vector, split: bool) -> Self {
        let bodies = if split {
            group_by_potential(array)
        } else {
            vec![ClassGroup::new("all".to_owned(), array, |_| true)]
        };
        Self { view: ArrayView { array, whole: true }, origin, bodies }
    }
}

fn group_by_potential(array: &Array) -> Vec<ClassGroup> {
    let mut potentials: Vec<Option<f64>> =
        array.summary().electrodes().map(|region| region.potential).collect();
    potentials.dedup();
    let group = |potential: Option<f64>| {
        let name = potential.map_or("varying".to_owned(), number);
        ClassGroup::new(name, array, |class| class.listed_potential() == potential)
    };
    potentials.into_iter().map(group).collect()
}

impl MeshBodies for ArrayBodies<'_> {
    fn names(&self) -> Vec<String> {
        self.bodies.iter().map(|body| body.name.clone()).collect()
    }

    fn mesh(
        &self,
        body: usize,
        progress: &Progress,
        sink: TriangleSink<'_>,
    ) -> Result<Vec<Diagnostic>, Failure> {
        let cell = Vector::from_fn(|axis, _| self.view.spacing(axis));
        let to_millimetres = |corner: Vector| self.origin + corner.component_mul(&cell);
        let cells = BodyCells { view: self.view, has_class: &self.bodies[body].has_class };
        triangulate(&cells, progress, &mut |triangles| {
            let converted: Vec<Triangle> =
                triangles.iter().map(|triangle| triangle.map(to_millimetres)).collect();
            sink(&converted)
        })?;
        if self.view.range(2) == (0..=0) {
            let message = "a planar 2D array is meshed one cell deep";
            return Ok(vec![Diagnostic::note(codes::MESH_ONE_CELL_DEEP, message)]);
        }
        Ok(Vec::new())
    }
}

/// The cells of one body. Its surface lies halfway between the points inside and the points
/// outside.
struct BodyCells<'a> {
    view: ArrayView<'a>,
    has_class: &'a [bool],
}

impl SampledBody for BodyCells<'_> {
    fn row_ranges(&self) -> [Range<i32>; 2] {
        [1, 2].map(|axis| *self.view.range(axis).start()..self.view.range(axis).end() + 1)
    }

    fn row(&self, y: i32, z: i32) -> Vec<Range<i32>> {
        let Some([_, y, z]) = self.view.stored([0, y, z]) else { return Vec::new() };
        let stored = selected_spans(self.view.array.row_at(y, z), self.has_class);
        let is_mirrored = *self.view.range(0).start() < 0;
        if !is_mirrored {
            return stored;
        }
        let images = stored.iter().rev().map(|span| 1 - span.end..1 - span.start);
        merge_touching(images.chain(stored.iter().cloned()).collect())
    }

    fn crossing(&self, from: [i32; 3], axis: usize, from_inside: bool) -> SurfacePoint {
        let point = Vector::from(from.map(f64::from)) + Vector::ith(axis, 0.5);
        let sign = if from_inside { 1.0 } else { -1.0 };
        SurfacePoint { point, normal: Some(Vector::ith(axis, sign)) }
    }
}
