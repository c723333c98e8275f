//! The parts of a test compile that come after reading the file.

use std::sync::Arc;

use super::{BaseArray, BuiltArray};
use crate::array::Grid;
use crate::base::{Cancelled, Diagnostic, Failure, Progress, canonical_path, codes, write_bytes};
use crate::geometry::Locate;
use crate::model::Model;
use crate::voxel::{self, NumberingCheck, Voxelizer};

/// Inserts a model into its own array, and returns the warnings or the error that this gives.
pub fn insert_warnings(
    model: &Arc<Model>,
    progress: &Progress,
) -> Result<Vec<Diagnostic>, Cancelled> {
    if model.has_errors() || model.extras.lacks_geometry {
        return Ok(Vec::new());
    }
    match try_insert(model, progress) {
        Ok(warnings) => Ok(warnings),
        Err(Failure::Error(error)) => Ok(vec![error]),
        Err(Failure::Cancelled) => Err(Cancelled),
    }
}

fn try_insert(model: &Arc<Model>, progress: &Progress) -> Result<Vec<Diagnostic>, Failure> {
    if let Some(tree) = model.scene.tree() {
        return voxel::overlaps(tree, progress);
    }
    let base = match &model.grid {
        Some(grid) => BaseArray::blank(grid.clone()),
        None => voxel::fitting_grid(&model.scene, &Locate::default(), None)
            .map_or_else(|_| BaseArray::blank(Grid::planar([3; 3])), BaseArray::from),
    };
    let built =
        BuiltArray::on(base).with_insert(model, Locate::default(), Voxelizer::Fast, progress)?;
    if model.grid.is_none() {
        // A file with no `pa_define` is usually included by another. It has no grid, so warnings
        // about single fills do not apply.
        return built.check_fitted_grid(progress);
    }
    built.warnings_of_last_insert(NumberingCheck::IfLikelyNumbered, progress)
}

/// Writes the report of a compile into the `.GER` file beside the geometry.
pub fn write_ger(model: &Model, report: &str) -> Result<(), Diagnostic> {
    let path = model.ger_path();
    if model.inputs.contains(&canonical_path(&path)) {
        let message = "the .GER file would replace its own source";
        return Err(Diagnostic::error(codes::OUTPUT_IS_INPUT, message).in_file(&model.path));
    }
    write_bytes(&path, report.as_bytes())
}
