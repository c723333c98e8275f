//! Writes SIMION's array formats.

use std::path::Path;
use std::sync::Arc;

use super::{ExportSource, Exported};
use crate::base::{Diagnostic, Failure, Progress, codes, sorted_without_repeats};
use crate::engine::{BuiltArray, Fallback, GridOptions, PlacedModel};
use crate::formats::{ArrayFormat, ArrayWriter, is_fast_adjust, surface_path, write_array};
use crate::model::Model;
use crate::voxel::{self, NumberingCheck};

pub(super) fn write(
    source: ExportSource<'_>,
    format: ArrayFormat,
    path: &Path,
    progress: &Progress,
    messages: &mut Vec<Diagnostic>,
) -> Result<Exported, Failure> {
    messages.extend(source.missing_potentials_warning());
    let warnings = match source {
        ExportSource::Built(built) => write_built(built, format, path, progress)?,
        ExportSource::Geometry(model, options) => {
            write_streamed(model, options, format, path, progress, messages)?
        }
    };
    messages.extend(sorted_without_repeats(warnings));
    Ok(Exported::Array {
        has_surface_file: format == ArrayFormat::Pa && surface_path(path).exists(),
    })
}

fn numbering_check(path: &Path) -> NumberingCheck {
    if is_fast_adjust(path) { NumberingCheck::Always } else { NumberingCheck::Never }
}

/// Returns the warnings.
fn write_built(
    built: &BuiltArray,
    format: ArrayFormat,
    path: &Path,
    progress: &Progress,
) -> Result<Vec<Diagnostic>, Failure> {
    let array = built.with_surface(progress)?;
    let mut warnings = Vec::new();
    if !built.inserts.is_empty() {
        warnings = voxel::numbering(array.classes(), &array.class_extents(), numbering_check(path));
    }
    warnings.extend(built.warnings_of_losses(progress)?);
    warnings.extend(write_array(&array, path, format, progress)?);
    Ok(warnings)
}

/// Inserts and writes slab by slab, so that the array may be larger than memory. Returns the
/// warnings.
fn write_streamed(
    model: &Arc<Model>,
    options: &GridOptions,
    format: ArrayFormat,
    path: &Path,
    progress: &Progress,
    messages: &mut Vec<Diagnostic>,
) -> Result<Vec<Diagnostic>, Failure> {
    let base = options.base_for(model, Fallback::Refuse, progress, messages)?;
    let transform = options.transform_on(base.cell_in(model.scene.unit()));
    let plan = base.plan(&model.scene, &transform)?;
    let fixed_potentials = plan.fills.iter().filter_map(|fill| fill.properties.potential.fixed());
    let mut max_voltage = base.array.max_voltage_with(fixed_potentials);
    // Every stored value depends on the header's threshold. A function of position may give a
    // potential above that threshold. This shows only during the insert, and needs a second pass.
    for _ in 0..2 {
        let mut writer = ArrayWriter::create(path, format, &plan.grid, max_voltage)?;
        let mut needed = max_voltage;
        let statistics = voxel::stream(&plan, &base.array, options.voxelizer, progress, |rows| {
            needed = needed.max(rows.array.max_voltage());
            writer.add_rows(&rows.array, rows.rows)?;
            rows.links.iter().try_for_each(|links| writer.add_links(links))
        })?;
        if needed == max_voltage {
            let mut warnings =
                statistics.warnings(&model.scene, &plan, numbering_check(path), progress)?;
            let insert = PlacedModel { model: model.clone(), transform };
            insert.add_loss_warnings(
                &base,
                &plan,
                statistics.extents(),
                progress,
                &mut warnings,
            )?;
            warnings.extend(writer.finish()?);
            return Ok(warnings);
        }
        max_voltage = needed;
    }
    let message = "a function of position gives different potentials each time that it is called";
    Err(Diagnostic::error(codes::FUNCTION_NOT_REPEATABLE, message).into())
}
