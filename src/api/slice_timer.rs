//! Lets the benchmarks draw a slice from the exact shapes, as the window does.

use super::{Error, Geometry, InsertOptions, PotentialArray};
use crate::array::ArrayView;
use crate::base::Progress;
use crate::engine::BuiltArray;
use crate::geometry::Locate;
use crate::render::Plane;
use crate::render::shape_slice::{PixelPlane, Shapes};

/// A geometry that has been inserted into an array, so that slices of it can be timed.
pub struct SliceTimer(BuiltArray);

impl SliceTimer {
    /// Takes the same arguments as [`Geometry::insert_into`].
    pub fn new(
        geometry: &Geometry,
        base: &PotentialArray,
        options: &InsertOptions,
    ) -> Result<Self, Error> {
        let transform = Locate::from_slots(options.locate);
        let built = base.as_built().with_insert(
            &geometry.0,
            transform,
            options.voxelizer,
            &Progress::default(),
        );
        built.map(Self).map_err(Error::of)
    }

    /// Draws the whole array, cut through its middle across an axis. Returns each pixel's class.
    pub fn draw(&self, axis: usize, size: [u32; 2]) -> Result<Vec<u32>, Error> {
        let BuiltArray { array, base, inserts, plans, .. } = &self.0;
        let shapes = Shapes {
            array_view: ArrayView { array, whole: false },
            base: &base.array,
            inserts: inserts.iter().map(|insert| &insert.model.scene).zip(plans).collect(),
        };
        let plane = Plane::ACROSS[axis];
        let [right, up, _] = plane.axes();
        let middle = array.grid().index_bounds().centre();
        let centre = [middle[right], middle[up]];
        let half_span = centre.map(|index| index + 0.5);
        let pixels = PixelPlane { plane, layer: middle[axis], centre, half_span, size };
        let slice = shapes.slice(&pixels, &|_| true, &Progress::default()).map_err(Error::of)?;
        Ok(slice.classes)
    }
}
