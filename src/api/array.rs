//! A potential array.

use std::path::Path;
use std::sync::Arc;

use super::{Diagnostic, Error, Field, ProbedRegion, Progress};
use crate::array::{self, Array, Grid, Point};
use crate::base::{self, Failure};
use crate::engine::{
    self, BaseArray, BuiltArray, ExportRequest, ExportSource, Input, OutputFormat,
};
use crate::geometry::Vector;

/// How the stored points of an array fill space.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Symmetry {
    /// A 3D array, or a 2D array that is the same at every z.
    Planar,
    /// A 2D array that is revolved about the x axis, so that y is the radius.
    Cylindrical,
}

/// What the potentials of an array stand for.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum FieldType {
    /// Potentials are in volts.
    Electrostatic,
    /// Potentials are magnetic scalar potentials, in SIMION's unit, the Mag.
    Magnetic,
}

/// A grid of points. Each point has a potential, and is an electrode or not.
///
/// Cloning an array is cheap, because the clones share their points.
#[derive(Clone, Debug)]
pub struct PotentialArray {
    points: BaseArray,
    warnings: Arc<[Diagnostic]>,
}

impl PotentialArray {
    fn new(points: BaseArray) -> Self {
        Self { points, warnings: Arc::new([]) }
    }

    pub(super) fn of_built(
        built: &BuiltArray,
        messages: Vec<base::Diagnostic>,
        progress: &base::Progress,
    ) -> Result<Self, Failure> {
        let points = BaseArray { array: built.with_surface(progress)?, ..built.base };
        Ok(Self { points, warnings: Diagnostic::wrap_all(messages).into() })
    }

    pub(super) fn as_built(&self) -> BuiltArray {
        BuiltArray::on(self.points.clone())
    }

    pub(super) fn array(&self) -> &Array {
        &self.points.array
    }

    /// Makes an empty electrostatic array with cells of 1 mm and no mirroring.
    pub fn planar(size: [u32; 3]) -> Result<Self, Error> {
        let grid = Grid::planar(size);
        grid.validate().map_err(|cause| Error::of(base::Diagnostic::from(cause)))?;
        Ok(Self::new(BaseArray::blank(grid)))
    }

    /// Reads a `.pa`, `.pa#`, `.pa0` or PATXT file.
    pub fn open(path: impl AsRef<Path>) -> Result<Self, Error> {
        Self::open_with_progress(path, &Progress::default())
    }

    /// Reads an array as [`Self::open`] does, in a way that can be watched and cancelled.
    pub fn open_with_progress(path: impl AsRef<Path>, progress: &Progress) -> Result<Self, Error> {
        let array = engine::read_array(path.as_ref(), progress.for_call()).map_err(Error::of)?;
        Ok(Self::new(array.into()))
    }

    /// Writes the array for SIMION, in the format that the extension names: `.pa`, `.pa#` or
    /// `.patxt`. A fractional surface goes into a `.pa-surf` beside a binary array.
    pub fn save(&self, path: impl AsRef<Path>) -> Result<(), Error> {
        OutputFormat::among(path.as_ref(), OutputFormat::is_array).map_err(Error::of)?;
        self.export(path, &Progress::default())?;
        Ok(())
    }

    /// Writes the points in the format that the extension names: one that [`Self::save`] writes,
    /// or `.vti`, `.npz`, `.npy`, `.grd`, `.stl` or `.gem`. Returns the warnings and notes.
    ///
    /// An existing `.gem` file is replaced only if geomf wrote it, and it has not changed since.
    pub fn export(
        &self,
        path: impl AsRef<Path>,
        progress: &Progress,
    ) -> Result<Vec<Diagnostic>, Error> {
        let request = ExportRequest::new(path.as_ref(), false).map_err(Error::of)?;
        let mut messages = Vec::new();
        let built = self.as_built();
        match engine::export(
            ExportSource::Built(&built),
            &request,
            progress.for_call(),
            &mut messages,
        ) {
            Ok(_) => Ok(Diagnostic::wrap_all(messages)),
            Err(error) => Err(Error::of_export(error, messages)),
        }
    }

    /// The warnings and notes of [`Geometry::build`](crate::Geometry::build), such as a fill that
    /// writes no point. An array that was made in any other way has none.
    pub fn warnings(&self) -> &[Diagnostic] {
        &self.warnings
    }

    /// The number of points along x, y and z. A 2D array has one point along z.
    pub fn size(&self) -> [u32; 3] {
        self.points.grid().size
    }

    /// The distance between neighbouring points along x, y and z, in millimetres.
    pub fn spacing(&self) -> [f64; 3] {
        self.points.grid().spacing
    }

    /// The position of point `[0, 0, 0]` in the geometry's coordinates, in millimetres. It is zero
    /// unless the grid was fitted or was given bounds. SIMION's array files do not store it.
    pub fn origin(&self) -> [f64; 3] {
        self.points.origin.into()
    }

    /// Whether the array is planar or cylindrical.
    pub fn symmetry(&self) -> Symmetry {
        match self.points.grid().symmetry {
            array::Symmetry::Planar => Symmetry::Planar,
            array::Symmetry::Cylindrical => Symmetry::Cylindrical,
        }
    }

    /// For x, y and z: whether a mirror plane passes through the points with index 0.
    pub fn mirror(&self) -> [bool; 3] {
        self.points.grid().mirror
    }

    /// Whether the array is electrostatic or magnetic.
    pub fn field_type(&self) -> FieldType {
        match self.points.grid().field {
            array::FieldType::Electrostatic => FieldType::Electrostatic,
            array::FieldType::Magnetic => FieldType::Magnetic,
        }
    }

    /// Returns the point with these indices, or `None` if they lie outside the array.
    pub fn point(&self, index: [u32; 3]) -> Option<Point> {
        self.points.grid().holds(index).then(|| self.array().point(index))
    }

    /// Returns every point, with x running fastest and z slowest. So point `[x, y, z]` is number
    /// `x + nx * (y + ny * z)`. This is much quicker than calling [`Self::point`] for each.
    ///
    /// ```
    /// let array = geomf::PotentialArray::planar([4, 3, 2])?;
    /// let potentials: Vec<f64> = array.points().map(|point| point.potential).collect();
    /// assert_eq!(potentials, [0.0; 24]);
    /// # Ok::<(), geomf::Error>(())
    /// ```
    pub fn points(&self) -> impl Iterator<Item = Point> + '_ {
        let array = self.array();
        array.rows(0..array.grid().row_count()).flat_map(move |row| {
            row.stretches()
                .flat_map(move |(xs, class)| xs.map(move |x| array.point_in(&row, class, x)))
        })
    }

    /// Counts the stored points that are electrodes. Mirror images are not counted.
    pub fn electrode_points(&self) -> u64 {
        self.array().summary().electrode_points()
    }

    /// Counts the points that differ in kind or in potential. Returns `None` if the sizes differ.
    pub fn differing_points(&self, other: &Self) -> Option<u64> {
        (self.size() == other.size())
            .then(|| self.array().difference(other.array(), Default::default()).extent.points)
    }

    /// Says what is at each position, by the nearest grid point. Positions are in millimetres, and
    /// mirror images count. A position in empty space, or outside the array, gives `None`.
    pub fn probe(&self, positions: &[[f64; 3]]) -> Result<Vec<Option<ProbedRegion>>, Error> {
        let from_first_point = |position: &[f64; 3]| Vector::from(*position) - self.points.origin;
        super::probe::probe(
            &Input::Array(self.array().clone()),
            positions.iter().map(from_first_point),
        )
    }

    /// Solves for the field, with the electrodes at the potentials that they have. No potential is
    /// wrong by more than a millionth of the range of the electrodes.
    pub fn refined(&self, progress: &Progress) -> Result<Self, Error> {
        self.solved(None, progress)
    }

    /// Solves for the field of an array whose potentials are electrode numbers, as in a `.pa#`.
    /// `voltages` has pairs of a number and its voltage. A number that is left out is at 0.
    ///
    /// ```
    /// let text = "pa_define(11, 3, 1, planar) e(1) { box(0, 0, 0, 2) } e(2) { box(10, 0, 10, 2) }";
    /// let plates = geomf::Geometry::from_text("plates.gem", text)?.to_array(&Default::default())?;
    /// let solved = plates.refined_with(&[(2, 50.0)], &geomf::Progress::default())?;
    /// let middle = solved.field(&[[5.0, 1.0, 0.0]])?[0].unwrap();
    /// assert!((middle.potential - 25.0).abs() < 1e-4 && (middle.field[0] + 5.0).abs() < 1e-4);
    /// # Ok::<(), geomf::Error>(())
    /// ```
    pub fn refined_with(
        &self,
        voltages: &[(u32, f64)],
        progress: &Progress,
    ) -> Result<Self, Error> {
        self.solved(Some(&voltages.iter().copied().collect()), progress)
    }

    fn solved(
        &self,
        voltages: Option<&engine::Voltages>,
        progress: &Progress,
    ) -> Result<Self, Error> {
        let array =
            engine::refined(self.array(), voltages, progress.for_call()).map_err(Error::of)?;
        Ok(Self::new(BaseArray { array, ..self.points }))
    }

    /// Returns the potential and the field of a refined array at each position, in millimetres.
    /// Mirror images count. A position outside the array gives `None`.
    pub fn field(&self, positions: &[[f64; 3]]) -> Result<Vec<Option<Field>>, Error> {
        let from_first_point = |position: &[f64; 3]| Vector::from(*position) - self.points.origin;
        let positions: Vec<Vector> = positions.iter().map(from_first_point).collect();
        let samples =
            engine::probe_field(self.array(), &positions, &mut Vec::new()).map_err(Error::of)?;
        Ok(samples.into_iter().map(|sample| sample.map(Field::of)).collect())
    }

    /// SIMION's Double: puts a new point between each pair of old ones. The cell size stays.
    pub fn doubled(&self) -> Result<Self, Error> {
        self.points.doubled(&base::Progress::default()).map(Self::new).map_err(Error::of)
    }
}
