//! The library's public face: thin wrappers that leave the inside free to change.

use std::fmt;
use std::path::Path;

use crate::array::{Array, Grid, Point};
use crate::formats::{read_array, write_array};
use crate::model::{CompileOptions, Model};
use crate::progress::Progress;
use crate::scene::Locate;
use crate::source::{Diagnostic, Files};
use crate::voxel::{self, Plan, Voxelizer};

/// Displays as one line for each thing that is wrong, with its file, line and column.
#[derive(Clone, Debug)]
pub struct Error(Vec<Diagnostic>);

impl fmt::Display for Error {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str(&self.0.iter().map(Diagnostic::to_string).collect::<Vec<_>>().join("\n"))
    }
}

impl std::error::Error for Error {}

fn error(diagnostic: Diagnostic) -> Error {
    Error(vec![diagnostic])
}

/// How a geometry goes into an array.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct InsertOptions {
    /// The initial transform: x, y, z, scale, az, el and rt of a `locate` around the whole file.
    pub locate: [f64; 7],
    pub voxelizer: Voxelizer,
}

impl Default for InsertOptions {
    fn default() -> Self {
        Self { locate: Locate::default().slots(), voxelizer: Voxelizer::default() }
    }
}

/// A geometry file that compiled without errors.
#[derive(Debug)]
pub struct Geometry(Model);

impl Geometry {
    /// Compiles a file and all that it includes.
    pub fn open(path: impl AsRef<Path>) -> Result<Self, Error> {
        Self::open_with(path, &[])
    }

    /// The same, with a name and a value for each macro parameter, as `-D` gives them.
    pub fn open_with(path: impl AsRef<Path>, parameters: &[(&str, &str)]) -> Result<Self, Error> {
        Self::compile(path.as_ref(), &Files::default(), parameters)
    }

    /// Compiles `text` as if it were the file at `path`, which need not exist.
    pub fn from_text(path: impl AsRef<Path>, text: &str) -> Result<Self, Error> {
        let mut files = Files::default();
        files.hold(path.as_ref(), text.into());
        Self::compile(path.as_ref(), &files, &[])
    }

    fn compile(path: &Path, files: &Files, parameters: &[(&str, &str)]) -> Result<Self, Error> {
        let defines = parameters
            .iter()
            .map(|(name, value)| ((*name).to_owned(), (*value).to_owned()))
            .collect();
        let options = CompileOptions { defines, ..CompileOptions::default() };
        let model = crate::language::compile(path, files, &options, &Progress::default());
        if model.has_errors() {
            return Err(Error(model.diagnostics));
        }
        model.require_geometry().map_err(error).map(|()| Self(model))
    }

    /// The array that the file's `pa_define` describes, with the geometry in it.
    pub fn to_array(&self, options: &InsertOptions) -> Result<PotentialArray, Error> {
        let missing = || error(Diagnostic::error("there is no `pa_define`").in_file(&self.0.path));
        let blank = Array::blank(self.0.grid.clone().ok_or_else(missing)?);
        self.insert_into(&PotentialArray(blank), options)
    }

    /// A copy of `base` with the geometry added. The work runs on the current rayon pool.
    pub fn insert_into(
        &self,
        base: &PotentialArray,
        options: &InsertOptions,
    ) -> Result<PotentialArray, Error> {
        let plan = Plan::new(&self.0.scene, base.0.grid(), &Locate::from_slots(options.locate))
            .map_err(error)?;
        let progress = Progress::default();
        let array = voxel::insert(&plan, &base.0, options.voxelizer, &progress);
        array
            .and_then(|array| voxel::with_surface(&array, &[plan], options.voxelizer, &progress))
            .map(PotentialArray)
            .map_err(error)
    }
}

/// A grid of points, each an electrode or not and with a potential. Cheap to clone.
#[derive(Clone, Debug)]
pub struct PotentialArray(pub(crate) Array);

impl PotentialArray {
    /// An empty electrostatic array with cells of 1 mm and no mirroring.
    pub fn planar(size: [u32; 3]) -> Result<Self, Error> {
        let grid = Grid::planar(size);
        grid.validate().map_err(|cause| error(Diagnostic::error(cause)))?;
        Ok(Self(Array::blank(grid)))
    }

    /// Reads a `.pa`, `.pa#`, `.pa0` or PATXT file.
    pub fn open(path: impl AsRef<Path>) -> Result<Self, Error> {
        read_array(path.as_ref(), &Progress::default()).map(Self).map_err(error)
    }

    /// Writes the format that the extension names: `.pa`, `.pa#` or `.patxt`. A fractional surface
    /// goes into a `.pa-surf` beside a binary array.
    pub fn save(&self, path: impl AsRef<Path>) -> Result<(), Error> {
        write_array(&self.0, path.as_ref(), &Progress::default()).map(drop).map_err(error)
    }

    /// Points along x, y and z.
    pub fn size(&self) -> [u32; 3] {
        self.0.grid().size
    }

    /// Nothing outside the array.
    pub fn point(&self, index: [u32; 3]) -> Option<Point> {
        (0..3).all(|axis| index[axis] < self.size()[axis]).then(|| self.0.point(index))
    }

    pub fn electrode_points(&self) -> u64 {
        self.0.summary().electrode_points()
    }

    /// How many points differ in kind or potential. Nothing if the sizes differ.
    pub fn differing_points(&self, other: &Self) -> Option<u64> {
        (self.size() == other.size()).then(|| self.0.difference(&other.0, false).extent.points)
    }

    /// SIMION's Double: a new point between each pair of old ones.
    pub fn doubled(&self) -> Result<Self, Error> {
        self.0.doubled(&Progress::default()).map(Self).map_err(error)
    }
}
