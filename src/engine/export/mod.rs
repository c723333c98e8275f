//! Writes an array or a geometry in any format that geomf writes.

mod edited;
mod gem;
mod meshes;
mod protect;
mod simion;
mod source;

use std::path::{Path, PathBuf};

pub use protect::ProtectedFiles;
pub use source::ExportSource;

use super::formats::{InputFormat, OutputFormat, PointFormat, ShapeFormat};
use super::{ArrayEdit, Fallback};
use crate::base::{Diagnostic, Failure, Progress, codes, file_name, sorted_without_repeats};
use crate::formats::{ArrayFormat, Columns, array_gem, dfise, gdml, numpy, set, surface_path, vti};
use crate::geometry::describe::as_detector;

/// Where to write, and in which format.
#[derive(Clone, Debug)]
pub struct ExportRequest {
    pub path: PathBuf,
    pub format: OutputFormat,
    /// Write one STL file for each electrode or part, with names that are made from `path`.
    pub split: bool,
    /// Files that must not be overwritten, besides the ones that the source was read from.
    pub protected: ProtectedFiles,
    pub replace: Replace,
    /// The changes to make to the points, in order, before they are written.
    pub edits: Vec<ArrayEdit>,
}

/// Which existing files an export may replace, besides the file that the user named. An export
/// writes other files if it is split, or if its format has a second file.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Replace {
    AnyFile,
    /// Stop with [`ExportError::ForeignFiles`] rather than replace a file that geomf did not write.
    OwnFilesOnly,
}

/// What an export has written.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Exported {
    Array { has_surface_file: bool },
    Points,
    Shapes,
    MeshOfShapes,
    MeshOfPoints,
    Plot,
}

#[derive(Debug, thiserror::Error)]
pub enum ExportError {
    #[error(transparent)]
    Failed(#[from] Failure),
    /// Nothing has been written. The user can allow [`Replace::AnyFile`], and the export can then
    /// be run again.
    #[error("the export would replace files that geomf did not write")]
    ForeignFiles(Vec<PathBuf>),
}

impl From<Diagnostic> for ExportError {
    fn from(error: Diagnostic) -> Self {
        Self::Failed(error.into())
    }
}

impl From<ExportError> for Failure {
    fn from(error: ExportError) -> Self {
        match error {
            ExportError::Failed(failure) => failure,
            ExportError::ForeignFiles(_) => {
                Diagnostic::error(codes::FILE_UNWRITABLE, error.to_string()).into()
            }
        }
    }
}

impl ExportRequest {
    /// A request for the format that the extension of `path` names.
    pub fn new(path: &Path, split: bool) -> Result<Self, Diagnostic> {
        let format = OutputFormat::of(path)?;
        if split && format != OutputFormat::Stl {
            let message = "only an STL export can be split into one file for each electrode";
            return Err(Diagnostic::error(codes::OPTION_NOT_APPLICABLE, message)
                .with_hint("the name must end in .stl")
                .with_command_hint("--split is only for .stl"));
        }
        Ok(Self {
            path: path.to_owned(),
            format,
            split,
            protected: ProtectedFiles::default(),
            replace: Replace::AnyFile,
            edits: Vec::new(),
        })
    }

    /// Keeps the export from replacing the file that it is made from.
    pub fn protect_input(&mut self, input: &Path) {
        self.protected.add([input]);
        // `lens.pa#` and `lens.pa` share one surface file, which must go on fitting the input.
        let surface = surface_path(input);
        if self.edits.iter().any(ArrayEdit::may_change_surface)
            && surface.exists()
            && InputFormat::of(input)
                .is_ok_and(|found| found == InputFormat::Array(ArrayFormat::Pa))
        {
            self.protected.add([surface]);
        }
    }

    /// Fails if a file of this export is protected, or is someone's own GEM file. The files of a
    /// split export are known only when it runs, so they are checked then.
    pub fn check_outputs(&self) -> Result<(), Diagnostic> {
        if !self.split {
            self.protected.check(&self.path)?;
        }
        match self.format {
            OutputFormat::Array(ArrayFormat::Pa) => self.protected.check(&surface_path(&self.path)),
            OutputFormat::Points(PointFormat::DfIse) => {
                self.protected.check(&dfise::dataset_beside(&self.path))
            }
            OutputFormat::Gem => array_gem::check_replaceable(&self.path),
            _ => Ok(()),
        }
    }
}

/// Writes the source as the request says. Each file is written whole or not at all.
pub fn export(
    source: ExportSource<'_>,
    request: &ExportRequest,
    progress: &Progress,
    messages: &mut Vec<Diagnostic>,
) -> Result<Exported, ExportError> {
    let mut request = request.clone();
    source.add_inputs_to(&mut request.protected);
    request.check_outputs()?;
    log::info!("writing {} as {:?}", request.path.display(), request.format);
    if request.format == OutputFormat::Points(PointFormat::Npz)
        && request.edits.is_empty()
        && let Some(curves) = source.plot()
    {
        numpy::write_curves(curves, &request.path)?;
        return Ok(Exported::Plot);
    }
    source.require_geometry()?;
    let edited;
    let source = if request.edits.is_empty() {
        source
    } else {
        edited = edited::edited_points(source, &request, progress, messages)?;
        ExportSource::Built(&edited)
    };
    match request.format {
        OutputFormat::Array(format) => {
            Ok(simion::write(source, format, &request.path, progress, messages)?)
        }
        OutputFormat::Points(format) => write_points(source, format, &request, progress, messages),
        OutputFormat::Shapes(format) => {
            Ok(write_shapes(source, format, &request.path, progress, messages)?)
        }
        OutputFormat::Stl => meshes::write(source, &request, progress, messages),
        OutputFormat::Gem => Ok(gem::write(source, &request.path, progress, messages)?),
    }
}

fn write_points(
    source: ExportSource<'_>,
    format: PointFormat,
    request: &ExportRequest,
    progress: &Progress,
    messages: &mut Vec<Diagnostic>,
) -> Result<Exported, ExportError> {
    let path = &request.path;
    let dataset = (format == PointFormat::DfIse).then(|| dfise::dataset_beside(path));
    // If the grid file exists too, the user has agreed to replace the pair.
    if let Some(dataset) = &dataset
        && request.replace == Replace::OwnFilesOnly
        && dataset.exists()
        && !path.exists()
    {
        return Err(ExportError::ForeignFiles(vec![dataset.clone()]));
    }
    messages.extend(source.missing_potentials_warning());
    let built = source.built(Fallback::Fit, progress, messages)?;
    messages.extend(built.warnings_of_losses(progress)?);
    let write = match format {
        PointFormat::Vti => vti::write,
        PointFormat::Npy => numpy::write_npy,
        PointFormat::Npz => numpy::write_npz,
        PointFormat::DfIse => dfise::write,
    };
    write(&Columns::new(&built.array, built.origin()), path, progress)?;
    let grid = built.array.grid();
    if grid.mirror.contains(&true) {
        let message = format!(
            "only the stored points are written, without their symmetry ({}, mirror {})",
            grid.symmetry.name(),
            grid.mirror_name()
        );
        messages.push(Diagnostic::note(codes::SYMMETRY_NOT_WRITTEN, message).in_file(path));
    }
    if let Some(dataset) = dataset {
        let message = format!("the potentials are in `{}`", file_name(&dataset));
        messages.push(Diagnostic::note(codes::FILE_WRITTEN, message).in_file(path));
    }
    Ok(Exported::Points)
}

fn write_shapes(
    source: ExportSource<'_>,
    format: ShapeFormat,
    path: &Path,
    progress: &Progress,
    messages: &mut Vec<Diagnostic>,
) -> Result<Exported, Failure> {
    let shapes = source.shapes_for_detector()?;
    let (tree, described) = as_detector(&shapes.tree, &shapes.clip_bounds, progress)?;
    let written = match format {
        ShapeFormat::Gdml => gdml::write(&tree, path, progress)?,
        ShapeFormat::Set => set::write(&tree, path, progress)?,
    };
    messages.extend(sorted_without_repeats([shapes.notes, described, written].concat()));
    Ok(Exported::Shapes)
}
