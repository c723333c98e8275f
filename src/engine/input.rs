//! Opens a file of any format that geomf reads.

use std::path::Path;
use std::sync::Arc;

use super::formats::{InputFormat, VolumeFormat, language_of};
use super::{BuiltArray, Fallback, GridOptions};
use crate::array::{Array, Grid, PointClass};
use crate::base::{Cancelled, Diagnostic, Failure, Files, Progress, Source, codes, file_name};
use crate::formats::ReadContext;
use crate::model::{CompileOptions, Language, Model};

/// An opened file.
#[derive(Clone, Debug)]
pub enum Input {
    Array(Array),
    /// The model may have errors, and it may hold a plot instead of a geometry.
    Geometry(Arc<Model>),
}

impl Input {
    pub fn open(
        path: &Path,
        options: &CompileOptions,
        progress: &Progress,
    ) -> Result<Self, Failure> {
        Ok(match InputFormat::of(path)? {
            InputFormat::Array(_) => Self::Array(read_array(path, progress)?),
            InputFormat::Geometry => {
                Self::Geometry(compile(path, &Files::default(), options, progress)?.into())
            }
        })
    }

    pub fn model(&self) -> Option<&Arc<Model>> {
        match self {
            Self::Array(_) => None,
            Self::Geometry(model) => Some(model),
        }
    }

    /// The grid of an array, or the grid that a geometry's `pa_define` describes.
    pub fn own_grid(&self) -> Option<&Grid> {
        match self {
            Self::Array(array) => Some(array.grid()),
            Self::Geometry(model) => model.grid.as_ref(),
        }
    }

    /// Refuses grid options for an input that is not a geometry, and warns of other options that
    /// have no effect on it.
    pub fn check_options(
        &self,
        path: &Path,
        grid: &GridOptions,
        reading: &CompileOptions,
        messages: &mut Vec<Diagnostic>,
    ) -> Result<(), Diagnostic> {
        let content = match self {
            Self::Array(_) => Some("an array".to_owned()),
            Self::Geometry(model) => model.extras.instead_of_geometry(),
        };
        let Some(content) = content else { return Ok(()) };
        if grid.any_given() {
            let name = file_name(path);
            let message =
                format!("the grid options apply to a geometry, and `{name}` is {content}");
            return Err(Diagnostic::error(codes::OPTION_NOT_APPLICABLE, message));
        }
        let mut unused = reading.clone();
        if self.model().is_some() {
            // In a plot, this option names the column to draw.
            unused.dataset = None;
        }
        if unused != CompileOptions::default() {
            let message =
                format!("this is {content}, so the options for reading a geometry are not used");
            messages.push(Diagnostic::warning(codes::OPTION_UNUSED, message).in_file(path));
        }
        Ok(())
    }

    /// Returns an array as it is, and inserts a geometry into the grid that the options give.
    pub fn build(
        &self,
        options: &GridOptions,
        fallback: Fallback<'_>,
        progress: &Progress,
        messages: &mut Vec<Diagnostic>,
    ) -> Result<BuiltArray, Failure> {
        match self {
            Self::Array(array) => Ok(BuiltArray::on(array.clone().into())),
            Self::Geometry(model) => {
                let base = options.base_for(model, fallback, progress, messages)?;
                let transform = options.transform_on(base.cell_in(model.scene.unit()));
                BuiltArray::on(base).with_insert(model, transform, options.voxelizer, progress)
            }
        }
    }

    /// Builds an array that is only described or drawn. A grid is fitted if the file has none.
    pub fn build_to_show(
        &self,
        options: &GridOptions,
        progress: &Progress,
        messages: &mut Vec<Diagnostic>,
    ) -> Result<BuiltArray, Failure> {
        let built = self.build(options, Fallback::Fit, progress, messages)?;
        messages.extend(built.check_fitted_grid(progress)?);
        Ok(built)
    }

    /// Builds an array whose exact shapes are drawn. Its points decide only the colours, so a very
    /// large grid gets none, unless `needs_points` or a colour scale depends on them.
    pub fn build_for_shapes(
        &self,
        options: &GridOptions,
        needs_points: bool,
        progress: &Progress,
        messages: &mut Vec<Diagnostic>,
    ) -> Result<BuiltArray, Failure> {
        const MAX_ROWS: usize = 250_000;
        let Self::Geometry(model) = self else {
            let message = "an array file holds only grid points, so it has no exact shapes to draw";
            let error = Diagnostic::error(codes::NO_EXACT_SHAPES, message);
            return Err(error.with_hint("draw the geometry file that it was made from").into());
        };
        let base = options.base_for(model, Fallback::Fit, progress, messages)?;
        let transform = options.transform_on(base.cell_in(model.scene.unit()));
        let built = BuiltArray::on(base);
        if !needs_points && options.into.is_none() && built.base.grid().row_count() > MAX_ROWS {
            let planned = built.clone().with_plan_only(model, transform)?;
            let is_field = |class: &PointClass| !class.electrode && class.potential.is_none();
            if !planned.array.classes().iter().any(is_field) {
                return Ok(planned);
            }
        }
        built.with_insert(model, transform, options.voxelizer, progress)
    }
}

/// Reads an array file, and refuses a geometry file.
pub fn read_array(path: &Path, progress: &Progress) -> Result<Array, Failure> {
    match InputFormat::of(path)? {
        InputFormat::Array(format) => crate::formats::read_array(path, format, progress),
        InputFormat::Geometry => {
            let error =
                Diagnostic::error(codes::NOT_AN_ARRAY, "this is a geometry file, not an array");
            Err(error.in_file(path).into())
        }
    }
}

/// Reads a geometry file and every file that it refers to. The model holds any errors.
pub fn compile(
    path: &Path,
    files: &Files,
    options: &CompileOptions,
    progress: &Progress,
) -> Result<Model, Cancelled> {
    let model = compile_in_any_language(path, files, options, progress);
    progress.check_cancelled()?;
    log::debug!("compiled {}", model.summary_line());
    Ok(model)
}

fn compile_in_any_language(
    path: &Path,
    files: &Files,
    options: &CompileOptions,
    progress: &Progress,
) -> Model {
    let source = match language_of(path, "") {
        Some(Language::Gem) => return compile_gem(path, files, options, progress),
        Some(Language::Stl) => Ok(Source::new(path.to_owned(), "".into())),
        _ => files.source(path),
    };
    let mut context = ReadContext::new(files, options, progress);
    let source = match source {
        Ok(source) => source,
        Err(error) => {
            context.diagnostics.push(InputFormat::explain_unreadable(path).unwrap_or(error));
            return context.into_model(path);
        }
    };
    let Some(format) = language_of(path, &source.text).and_then(VolumeFormat::of) else {
        return compile_gem(path, files, options, progress);
    };
    let has_unused_parameters = !format.takes_parameters && !options.defines.is_empty();
    if has_unused_parameters || !options.preambles.is_empty() {
        let message =
            "the Lua code or the parameters that were given have no effect in this format";
        context.report(Diagnostic::warning(codes::OPTION_UNUSED, message).in_file(path));
    }
    context.sources.push(source.clone());
    if let Err(error) = (format.read)(&source, &mut context) {
        context.diagnostics.push(error);
    }
    context.into_model(path)
}

fn compile_gem(path: &Path, files: &Files, options: &CompileOptions, progress: &Progress) -> Model {
    let mut model = crate::gem::compile(path, files, options, progress);
    if options.part.is_some() || !options.electrodes.is_empty() || options.dataset.is_some() {
        let message =
            "a GEM file has no named parts or datasets, so the ones that were given are not used";
        model.add_diagnostics([Diagnostic::warning(codes::OPTION_UNUSED, message).in_file(path)]);
    }
    model
}
