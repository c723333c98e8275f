//! Writes STL: one file for the whole source, or one for each electrode or part.

use std::path::PathBuf;

use super::{ExportError, ExportRequest, ExportSource, Exported, Replace};
use crate::base::{Diagnostic, Progress, codes, sorted_without_repeats};
use crate::engine::Fallback;
use crate::formats::stl;
use crate::mesh::{ArrayBodies, MeshBodies, ShapeBodies};

pub(super) fn write(
    source: ExportSource<'_>,
    request: &ExportRequest,
    progress: &Progress,
    messages: &mut Vec<Diagnostic>,
) -> Result<Exported, ExportError> {
    if source.has_exact_shapes() {
        let shapes = source.shapes(None)?;
        messages.extend(sorted_without_repeats(shapes.notes.clone()));
        let bodies = ShapeBodies::new(&shapes, source.mesh_step(), request.split);
        write_bodies(&bodies, request, progress, messages)?;
        Ok(Exported::MeshOfShapes)
    } else {
        let built = source.built(Fallback::Fit, progress, messages)?;
        let bodies = ArrayBodies::new(&built.array, built.origin(), request.split);
        write_bodies(&bodies, request, progress, messages)?;
        Ok(Exported::MeshOfPoints)
    }
}

/// In a split export, each file is named in `messages` as soon as it is written. So if a later
/// file fails, the user still learns which files have changed.
fn write_bodies(
    bodies: &dyn MeshBodies,
    request: &ExportRequest,
    progress: &Progress,
    messages: &mut Vec<Diagnostic>,
) -> Result<(), ExportError> {
    let files = stl::files(bodies, &request.path, request.split);
    for (path, _) in &files {
        request.protected.check(path)?;
    }
    if request.split && request.replace == Replace::OwnFilesOnly {
        let paths = files.iter().map(|(path, _)| path);
        let foreign: Vec<PathBuf> =
            paths.filter(|path| path.exists() && !stl::is_ours(path)).cloned().collect();
        if !foreign.is_empty() {
            return Err(ExportError::ForeignFiles(foreign));
        }
    }
    let mut written = Vec::new();
    for (path, body_indices) in files {
        let (warnings, is_written) = stl::write(bodies, body_indices, &path, progress)?;
        messages.extend(sorted_without_repeats(warnings));
        if request.split && is_written {
            messages
                .push(Diagnostic::note(codes::FILE_WRITTEN, format!("wrote {}", path.display())));
        }
        if is_written {
            written.push(path);
        }
    }
    if written.is_empty() {
        return Err(stl::nothing_to_mesh().into());
    }
    if request.split {
        messages.extend(stl::old_files_warning(&request.path, &written));
    }
    Ok(())
}
