//! The array that geometries are inserted into, and where it lies in space.

use crate::array::{Array, Grid};
use crate::base::{Diagnostic, Failure, Progress};
use crate::geometry::{Locate, Scene, Unit, Vector};
use crate::voxel::{FittedGrid, InsertPlan};

#[derive(Clone, Debug)]
pub struct BaseArray {
    pub array: Array,
    /// The position of grid point (0, 0, 0) in the geometry's coordinates, in millimetres. It is
    /// zero unless the grid was fitted to a geometry, or was given bounds.
    pub origin: Vector,
    /// The length of one unit in millimetres, for a file with `unit=gu`. It equals the cell size, unless
    /// the cells were changed in a way that must keep the size of the instrument.
    pub grid_unit: Vector,
    /// geomf chose this grid, so the grid says nothing about the geometry's own symmetry.
    pub is_fitted: bool,
}

impl From<Array> for BaseArray {
    fn from(array: Array) -> Self {
        let grid_unit = array.grid().spacing.into();
        Self { array, origin: Vector::zeros(), grid_unit, is_fitted: false }
    }
}

impl From<FittedGrid> for BaseArray {
    fn from(fitted: FittedGrid) -> Self {
        Self { origin: fitted.origin, is_fitted: true, ..Self::blank(fitted.grid) }
    }
}

impl BaseArray {
    pub fn blank(grid: Grid) -> Self {
        Array::blank(grid).into()
    }

    pub fn grid(&self) -> &Grid {
        self.array.grid()
    }

    /// The length of a file's unit along each axis, in millimetres.
    fn length_of(&self, unit: Unit) -> Vector {
        match unit {
            Unit::Millimetre => Vector::repeat(1.0),
            Unit::GridUnit => self.grid_unit,
        }
    }

    /// The size of one cell in a file's unit of length.
    pub fn cell_in(&self, unit: Unit) -> Vector {
        Vector::from(self.grid().spacing).component_div(&self.length_of(unit))
    }

    /// Places a scene on this grid, under the user's initial transform.
    pub fn plan(&self, scene: &Scene, transform: &Locate) -> Result<InsertPlan, Diagnostic> {
        let origin = self.origin.component_div(&self.length_of(scene.unit()));
        let offset = Vector::from(transform.offset) - origin;
        let from_first_point = Locate { offset: offset.into(), ..*transform };
        InsertPlan::new(scene, self.grid(), self.cell_in(scene.unit()), &from_first_point)
    }

    /// The same grid in the same place, with no points set.
    pub fn erased(&self) -> Self {
        Self { array: Array::blank(self.grid().clone()), ..*self }
    }

    /// SIMION's Double. The cell size stays, so every length in millimetres doubles.
    pub fn doubled(&self, progress: &Progress) -> Result<Self, Failure> {
        Ok(Self { array: self.array.doubled(progress)?, origin: 2.0 * self.origin, ..*self })
    }

    /// The same region of space, with cells of half the size along each axis. Any points that are
    /// set are interpolated as Double does it.
    pub fn with_halved_cells(&self, progress: &Progress) -> Result<Self, Failure> {
        let old = self.grid();
        let grid = Grid {
            size: old.size.map(|points| 2 * points - 1),
            spacing: old.spacing.map(|cell| cell / 2.0),
            ..old.clone()
        };
        let validity = if self.is_fitted { grid.validate_at_any_scale() } else { grid.validate() };
        validity.map_err(|cause| cause.after("the grid cannot be made finer"))?;
        let array = if self.array.is_blank() {
            Array::blank(grid)
        } else {
            self.array.doubled(progress)?.with_spacing(grid.spacing)
        };
        Ok(Self { array, ..*self })
    }
}
