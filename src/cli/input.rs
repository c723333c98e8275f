//! From a file of any readable format to an array.

use std::path::{Path, PathBuf};

use super::Failure;
use super::grid::{GridOptions, Undefined};
use super::terminal::{report, report_printed, with_progress};
use crate::array::{Array, Grid};
use crate::formats::{Format, read_array};
use crate::model::{CompileOptions, Model};
use crate::progress::Progress;
use crate::scene::{Unit, Vector};
use crate::source::{Diagnostic, Files, file_name, identity};
use crate::voxel::{self, Plan};

pub enum Input {
    Array(Array),
    Geometry(Box<Model>),
}

impl Input {
    pub fn open(path: &Path, options: &GridOptions) -> Result<Self, Failure> {
        let input = Self::open_any(path, options)?;
        input.model().map(Model::require_geometry).transpose()?;
        Ok(input)
    }

    /// Also a file that holds no geometry, such as a plot.
    pub fn open_any(path: &Path, options: &GridOptions) -> Result<Self, Failure> {
        if let Some(threads) = options.threads {
            // It fails only if a file opened earlier has set the same number.
            let _ =
                rayon::ThreadPoolBuilder::new().num_threads(threads.get().min(1024)).build_global();
        }
        if Format::of_input(path)? != Format::Geometry {
            return Ok(Self::Array(with_progress("Reading", |progress| {
                read_array(path, progress)
            })?));
        }
        let model = crate::language::compile(
            path,
            &Files::default(),
            &options.reading.compile_options(),
            &Progress::default(),
        );
        report_printed(&model.printed);
        report(&model.diagnostics);
        if model.has_errors() { Err(Failure::Reported) } else { Ok(Self::Geometry(model.into())) }
    }

    /// As [`Self::open`], for a command with one input, on which all options must bear.
    pub fn open_alone(path: &Path, options: &GridOptions) -> Result<Self, Failure> {
        let input = Self::open_any(path, options)?;
        input.check_alone(path, options).map(|()| input)
    }

    pub fn check_alone(&self, path: &Path, options: &GridOptions) -> Result<(), Failure> {
        self.model().map(Model::require_geometry).transpose()?;
        self.check_options(path, options)
    }

    /// For what is no geometry, and so has no use for them.
    pub fn check_options(&self, path: &Path, options: &GridOptions) -> Result<(), Failure> {
        let what = match self.model() {
            Some(model) => model.findings.instead_of_geometry(),
            None => Some("an array".to_owned()),
        };
        let Some(what) = what else { return Ok(()) };
        if options.places_geometry() {
            let cause = format!(
                "the grid options apply to a geometry, and `{}` is {what}",
                file_name(path)
            );
            return Err(Failure::Usage(Diagnostic::error(cause)));
        }
        let given = options.reading.compile_options();
        let is_unused = CompileOptions {
            dataset: given.dataset.clone().filter(|_| self.model().is_none()),
            ..given
        } != CompileOptions::default();
        let warning = Diagnostic::warning(format!(
            "this is {what}, so the options for reading a geometry are not used"
        ));
        report(is_unused.then_some(&warning.in_file(path)));
        Ok(())
    }

    pub fn model(&self) -> Option<&Model> {
        match self {
            Self::Array(_) => None,
            Self::Geometry(model) => Some(model),
        }
    }

    pub fn grid(&self) -> Option<&Grid> {
        match self {
            Self::Array(array) => Some(array.grid()),
            Self::Geometry(model) => model.grid.as_ref(),
        }
    }

    pub fn array(&self, options: &GridOptions, undefined: Undefined<'_>) -> Result<Array, Failure> {
        Ok(self.inserted(options, undefined)?.1)
    }

    /// Also gives where its first point lies in the file's own millimetres, if geomf chose that.
    pub fn placed_array(&self, options: &GridOptions) -> Result<(Array, Vector), Failure> {
        let Self::Geometry(model) = self else {
            return Ok((self.array(options, Undefined::Propose)?, Vector::zeros()));
        };
        let (base, initial) = options.base(model, Undefined::Propose)?;
        let moved =
            Vector::from(initial.offset) - Vector::from(options.locate.unwrap_or_default().offset);
        let unit = if model.scene.unit == Unit::GridUnit { base.grid().spacing } else { [1.0; 3] };
        Ok((options.insert(model, &base, &initial)?.1, -moved.component_mul(&Vector::from(unit))))
    }

    pub fn array_with_surface(
        &self,
        options: &GridOptions,
        undefined: Undefined<'_>,
    ) -> Result<Array, Failure> {
        let (plan, array) = self.inserted(options, undefined)?;
        Ok(with_progress("Finding the surface", |progress| {
            voxel::with_surface(&array, plan.as_slice(), options.voxelizer, progress)
        })?)
    }

    fn inserted(
        &self,
        options: &GridOptions,
        undefined: Undefined<'_>,
    ) -> Result<(Option<Plan>, Array), Failure> {
        match self {
            Self::Array(array) => Ok((None, array.clone())),
            Self::Geometry(model) => {
                let (base, initial) = options.base(model, undefined)?;
                Ok(options
                    .insert(model, &base, &initial)
                    .map(|(plan, array)| (Some(plan), array))?)
            }
        }
    }
}

/// No command writes over a file that it reads.
pub fn protect<'a>(
    output: &Path,
    inputs: impl IntoIterator<Item = &'a PathBuf>,
) -> Result<(), Failure> {
    if inputs.into_iter().any(|input| identity(input) == identity(output)) {
        let cause = format!("`{}` is an input, and will not be overwritten", output.display());
        return Err(Failure::Usage(
            Diagnostic::error(cause).with_hint("give the output another name"),
        ));
    }
    Ok(())
}
