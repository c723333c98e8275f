//! Writes the points of an array as GEM text, after proving that the text gives those points.

use std::path::Path;
use std::sync::Arc;

use super::{ExportSource, Exported};
use crate::array::{Array, FieldType, Grid, Leniency};
use crate::base::wording::{counted, numbers};
use crate::base::{Diagnostic, Failure, Files, Progress, codes};
use crate::engine::{BaseArray, BuiltArray, Fallback, compile};
use crate::formats::array_gem::{Groups, SpacePotentials, grid_in_gem, text_of, write_signed};
use crate::geometry::Locate;
use crate::model::CompileOptions;
use crate::voxel::Voxelizer;

pub(super) fn write(
    source: ExportSource<'_>,
    path: &Path,
    progress: &Progress,
    messages: &mut Vec<Diagnostic>,
) -> Result<Exported, Failure> {
    let built = source.checked_points(Fallback::Refuse, progress, messages)?;
    let array = built.with_surface(progress)?;
    array.grid().validate().map_err(|cause| cause.after("SIMION could not hold this array"))?;
    let space = if array.has_smooth_field() {
        SpacePotentials::FixedExceptField
    } else {
        SpacePotentials::Fixed
    };
    let groups = Groups::of(&array, space, progress)?;
    let text = text_of(&groups, built.origin(), progress)?;
    verify(&text, &groups.array, path, progress)?;
    write_signed(path, &text)?;

    let mut remarks = Vec::new();
    if !built.inserts.is_empty() {
        let message = "the GEM text is made from the grid points, and not from the exact shapes";
        remarks.push(Diagnostic::note(codes::WRITTEN_FROM_POINTS, message));
    }
    if groups.has_lost_potentials {
        let message = "GEM text cannot hold a refined field, or other potentials that vary \
                       between the electrodes, so those points are left at 0";
        remarks.push(Diagnostic::warning(codes::FIELD_NOT_KEPT, message));
    }
    if array.has_surface() {
        let message = "the GEM text gives the same points, but not the fractional surface";
        remarks.push(Diagnostic::warning(codes::SURFACE_NOT_KEPT, message));
    }
    remarks.extend(grid_warnings(array.grid()));
    messages.extend(remarks.into_iter().map(|remark| remark.in_file(path)));
    Ok(Exported::Points)
}

/// Compiles the text, and fails unless it gives the grid and the points of `expected`.
fn verify(text: &str, expected: &Array, path: &Path, progress: &Progress) -> Result<(), Failure> {
    let mut files = Files::default();
    files.hold(path, text.into());
    let model = compile(path, &files, &CompileOptions::default(), progress)?;
    if let Some(error) = model.first_error() {
        let message = format!("this array cannot be written as GEM text: {}", error.message);
        return Err(Diagnostic::error(error.code, message).into());
    }
    let grid = grid_in_gem(expected.grid());
    if model.grid.as_ref() != Some(&grid) {
        return Err(wrong_text_error("another grid").into());
    }
    let blank = BuiltArray::on(BaseArray::blank(grid));
    let built =
        blank.with_insert(&Arc::new(model), Locate::default(), Voxelizer::Fast, progress)?;
    match built.array.difference(expected, Leniency::default()).extent.points {
        0 => Ok(()),
        wrong => Err(wrong_text_error(&counted(wrong, "wrong point")).into()),
    }
}

fn wrong_text_error(result: &str) -> Diagnostic {
    let message = format!("nothing was written, because the GEM text would give {result}");
    Diagnostic::error(codes::INTERNAL_ERROR, message)
        .with_hint("this is a fault in geomf; please report it, with the array")
}

/// Warns of each property of a grid that `pa_define` cannot give.
fn grid_warnings(grid: &Grid) -> Vec<Diagnostic> {
    let written = grid_in_gem(grid);
    let mut changes = Vec::new();
    if written.mirror != grid.mirror {
        changes.push(format!(
            "the mirror is {}, not {}",
            written.mirror_name(),
            grid.mirror_name()
        ));
    }
    if written.spacing != grid.spacing {
        changes.push(format!("the cells are {} mm", numbers(written.spacing, " × ")));
    }
    if written.ng != grid.ng && grid.field == FieldType::Magnetic {
        changes.push(format!("ng is {}, not {}", written.ng, grid.ng));
    }
    let lost_flags = grid.other_flags & !written.other_flags;
    if (0..3).any(|axis| lost_flags & Grid::sign_change_flag(axis) != 0) {
        changes.push("no mirror changes the sign of the potentials".to_owned());
    } else if lost_flags != 0 {
        changes.push(format!("the header's flags {lost_flags:#x} are not set"));
    }
    let warning = |change| {
        let message = format!("`pa_define` cannot describe this grid, so in the GEM text {change}");
        Diagnostic::warning(codes::GRID_NOT_KEPT, message)
    };
    changes.into_iter().map(warning).collect()
}
