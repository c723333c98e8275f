//! A compiled geometry file.

use std::path::Path;
use std::sync::Arc;

use super::{
    ArrayOptions, Diagnostic, Error, InsertOptions, OpenOptions, PotentialArray, ProbedRegion,
};
use crate::base::{self, Failure, Files, Progress, codes};
use crate::engine::{self, BaseArray, BuiltArray, ExportRequest, ExportSource, Fallback, Input};
use crate::geometry::Locate;
use crate::model::Model;
use crate::voxel::NumberingCheck;

/// A geometry file that compiled without errors: GEM, GDML, Mantid, GEANT3, SET, DF-ISE or STL.
///
/// Work on a geometry runs on the current rayon thread pool.
#[derive(Debug)]
pub struct Geometry(pub(super) Arc<Model>);

impl Geometry {
    /// Compiles a file, and every file that it includes.
    ///
    /// A name such as `lens_%.stl` opens all the files that have a number in place of the `%`, each
    /// as the electrode of that number.
    pub fn open(path: impl AsRef<Path>) -> Result<Self, Error> {
        Self::open_with(path, &[])
    }

    /// Compiles a file with a name and a value for each of its parameters.
    pub fn open_with(path: impl AsRef<Path>, parameters: &[(&str, &str)]) -> Result<Self, Error> {
        let owned = |(name, value): &(&str, &str)| ((*name).to_owned(), (*value).to_owned());
        let parameters = parameters.iter().map(owned).collect();
        Self::open_with_options(path, &OpenOptions { parameters, ..OpenOptions::default() })
    }

    /// Compiles a file with any of the options for reading, such as which volumes are electrodes.
    pub fn open_with_options(path: impl AsRef<Path>, options: &OpenOptions) -> Result<Self, Error> {
        Self::compile(path.as_ref(), &Files::default(), options)
    }

    /// Compiles `text` as if it were the file at `path`. The file need not exist: `path` only gives
    /// the format, the folder for includes, and the name in messages.
    pub fn from_text(path: impl AsRef<Path>, text: &str) -> Result<Self, Error> {
        let mut files = Files::default();
        files.hold(path.as_ref(), text.into());
        Self::compile(path.as_ref(), &files, &OpenOptions::default())
    }

    fn compile(path: &Path, files: &Files, options: &OpenOptions) -> Result<Self, Error> {
        let progress = options.progress.for_call();
        let model = engine::compile(path, files, &options.compile_options(), progress)
            .map_err(Error::of)?;
        if model.has_errors() {
            return Err(Error::of_all(model.diagnostics));
        }
        model.require_geometry().map_err(Error::of)?;
        Ok(Self(Arc::new(model)))
    }

    /// The warnings and notes of the compile. Those that need a grid come with the array: see
    /// [`PotentialArray::warnings`].
    pub fn warnings(&self) -> Vec<Diagnostic> {
        Diagnostic::wrap_all(self.0.diagnostics.iter().cloned())
    }

    /// Makes an array from a geometry of any format, on the grid that the options give.
    ///
    /// With the default options, a GEM file gets the grid of its `pa_define`, and any other
    /// geometry gets a grid that is fitted around it. The array is also checked for mistakes, such
    /// as electrodes that touch: see [`PotentialArray::warnings`].
    ///
    /// ```
    /// use geomf::{ArrayOptions, Geometry};
    ///
    /// let text = "pa_define(11,11,11) e(1) { fill { within { box3d(2,2,2, 4,4,4) } } }";
    /// let mut options = ArrayOptions::default();
    /// options.spacing = Some(0.5);
    /// let array = Geometry::from_text("cube.gem", text)?.build(&options)?;
    /// assert_eq!(array.size(), [21, 21, 21]);
    /// assert_eq!(array.electrode_points(), 5 * 5 * 5);
    /// # Ok::<(), geomf::Error>(())
    /// ```
    pub fn build(&self, options: &ArrayOptions) -> Result<PotentialArray, Error> {
        let progress = options.progress.for_call();
        let mut messages = Vec::new();
        let built = self.built(options, &mut messages).map_err(Error::of)?;
        let warnings = built.warnings_of_last_insert(NumberingCheck::IfLikelyNumbered, progress);
        messages.extend(base::sorted_without_repeats(warnings.map_err(Error::of)?));
        PotentialArray::of_built(&built, messages, progress).map_err(Error::of)
    }

    fn built(
        &self,
        options: &ArrayOptions,
        messages: &mut Vec<base::Diagnostic>,
    ) -> Result<BuiltArray, Failure> {
        let grid = options.grid_options()?;
        let progress = options.progress.for_call();
        match &options.base {
            Some(base) => {
                let transform = Locate::from_slots(options.locate);
                base.as_built().with_insert(&self.0, transform, options.voxelizer, progress)
            }
            None => Input::Geometry(self.0.clone()).build(&grid, Fallback::Fit, progress, messages),
        }
    }

    /// Makes the array that a GEM file's `pa_define` describes. It is an error if there is no
    /// `pa_define`. [`Self::build`] takes any geometry, and more options.
    pub fn to_array(&self, options: &InsertOptions) -> Result<PotentialArray, Error> {
        let Some(grid) = self.0.grid.clone() else {
            let error = base::Diagnostic::error(codes::NO_GRID, "there is no `pa_define`");
            return Err(Error::of(error.in_file(&self.0.path)));
        };
        self.insert_on(BuiltArray::on(BaseArray::blank(grid)), options)
    }

    /// Returns a copy of `base` with the geometry added, as SIMION's Insert into PA does.
    pub fn insert_into(
        &self,
        base: &PotentialArray,
        options: &InsertOptions,
    ) -> Result<PotentialArray, Error> {
        self.insert_on(base.as_built(), options)
    }

    fn insert_on(
        &self,
        base: BuiltArray,
        options: &InsertOptions,
    ) -> Result<PotentialArray, Error> {
        let progress = Progress::default();
        let transform = Locate::from_slots(options.locate);
        let built = base
            .with_insert(&self.0, transform, options.voxelizer, &progress)
            .map_err(Error::of)?;
        PotentialArray::of_built(&built, Vec::new(), &progress).map_err(Error::of)
    }

    /// Writes the format that the extension names, exactly as `geomf convert` does. Returns the
    /// warnings and notes.
    ///
    /// `.stl`, `.gdml` and `.set` hold the exact shapes. `.pa`, `.pa#`, `.patxt`, `.vti`, `.npz`,
    /// `.npy`, `.grd` and `.gem` hold the grid points. The file is written whole or not at all, and
    /// never replaces a file that the geometry was read from.
    pub fn export(
        &self,
        path: impl AsRef<Path>,
        options: &ArrayOptions,
    ) -> Result<Vec<Diagnostic>, Error> {
        self.export_as(path.as_ref(), false, options)
    }

    /// Writes one STL file for each electrode or part: `lens.stl` gives `lens_1.stl`, `lens_2.stl`
    /// and so on. Each file that is written gets a note with the code `file-written`.
    pub fn export_parts(
        &self,
        path: impl AsRef<Path>,
        options: &ArrayOptions,
    ) -> Result<Vec<Diagnostic>, Error> {
        self.export_as(path.as_ref(), true, options)
    }

    fn export_as(
        &self,
        path: &Path,
        split: bool,
        options: &ArrayOptions,
    ) -> Result<Vec<Diagnostic>, Error> {
        let request = ExportRequest::new(path, split).map_err(Error::of)?;
        let grid = options.grid_options().map_err(Error::of)?;
        let mut messages = Vec::new();
        let on_base;
        let source = if options.base.is_some() {
            on_base = self.built(options, &mut messages).map_err(Error::of)?;
            ExportSource::Built(&on_base)
        } else {
            ExportSource::Geometry(&self.0, &grid)
        };
        match engine::export(source, &request, options.progress.for_call(), &mut messages) {
            Ok(_) => Ok(Diagnostic::wrap_all(messages)),
            Err(error) => Err(Error::of_export(error, messages)),
        }
    }

    /// Says what is at each point, from the exact shapes and with no grid. Points are in
    /// millimetres, and mirror images count. A point in empty space gives `None`.
    ///
    /// ```
    /// let text = "pa_define(21,21,21) e(100) { fill { within { sphere(10,10,10, 5) } } }";
    /// let ball = geomf::Geometry::from_text("ball.gem", text)?;
    /// let found = ball.probe(&[[14.9, 10.0, 10.0], [15.1, 10.0, 10.0]])?;
    /// assert_eq!(found[0].as_ref().unwrap().potential, Some(100.0));
    /// assert_eq!(found[1], None);
    /// # Ok::<(), geomf::Error>(())
    /// ```
    pub fn probe(&self, points: &[[f64; 3]]) -> Result<Vec<Option<ProbedRegion>>, Error> {
        super::probe::probe(
            &Input::Geometry(self.0.clone()),
            points.iter().map(|point| (*point).into()),
        )
    }
}
