//! Makes the edits of an export, before its points are written.

use super::{ExportRequest, ExportSource};
use crate::base::{Diagnostic, Failure, Progress, codes, sorted_without_repeats};
use crate::engine::{BuiltArray, Fallback, OutputFormat};
use crate::formats::is_fast_adjust;
use crate::voxel::{self, NumberingCheck};

/// Returns the points of the source after the edits of the request.
pub(super) fn edited_points(
    source: ExportSource<'_>,
    request: &ExportRequest,
    progress: &Progress,
    messages: &mut Vec<Diagnostic>,
) -> Result<BuiltArray, Failure> {
    let fallback = match request.format {
        OutputFormat::Array(_) | OutputFormat::Gem => Fallback::Refuse,
        OutputFormat::Points(_) | OutputFormat::Stl => Fallback::Fit,
        OutputFormat::Shapes(_) => {
            let message =
                "renumbering and cropping change grid points, but GDML and SET hold exact shapes";
            let error = Diagnostic::error(codes::NO_EXACT_SHAPES, message);
            return Err(error.with_hint("write an array or an STL file instead").into());
        }
    };
    let built = source.checked_points(fallback, progress, messages)?;
    if request.format == OutputFormat::Stl && source.has_exact_shapes() {
        let message = "renumbering and cropping change grid points, \
                       so the mesh is made from those points and not from the exact shapes";
        messages.push(Diagnostic::note(codes::WRITTEN_FROM_POINTS, message));
    }
    let edited = built.edited(&request.edits, progress, messages)?;
    if is_fast_adjust(&request.path) {
        let extents = edited.array.class_extents();
        let warnings = voxel::numbering(edited.array.classes(), &extents, NumberingCheck::Always);
        messages.extend(sorted_without_repeats(warnings));
    }
    Ok(BuiltArray::on(edited))
}
