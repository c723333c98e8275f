//! Reads numbered STL files, such as `lens_%.stl`, as the electrodes of one geometry.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::add_electrode;
use crate::base::wording::{first_few, number};
use crate::base::{Diagnostic, NumberedFiles, Source, codes, file_name};
use crate::formats::ReadContext;
use crate::geometry::Transform;
use crate::geometry::tree::{Placement, VolumeAttributes};

/// Reads each file as the electrode of its number. Where two meshes overlap, the higher number
/// wins. Every file that cannot be read is reported.
pub(super) fn read(
    files: &NumberedFiles,
    source: &Arc<Source>,
    context: &mut ReadContext<'_>,
) -> Result<(), Diagnostic> {
    let pattern = files.pattern();
    let listing = files.list();
    if listing.members.is_empty() {
        return Err(no_files_error(pattern, &listing.left_out));
    }
    if !listing.left_out.is_empty() {
        context.report(left_out_warning(pattern, &listing.left_out));
    }
    for same_number in listing.members.chunk_by(|a, b| a.0 == b.0).filter(|files| files.len() > 1) {
        context.report(shared_number_warning(pattern, same_number));
    }

    let mut placements = Vec::new();
    let mut facts = Vec::new();
    let mut total_triangles = 0;
    let mut total_gaps = 0;
    for (potential, path) in &listing.members {
        context.check_cancelled()?;
        let member = Source::new(path.clone(), "".into());
        let electrode = match add_electrode(&member, *potential, context) {
            Ok(electrode) => electrode,
            Err(error) => {
                context.report(error);
                continue;
            }
        };
        let location = Arc::new(member.location_of(&member.text));
        placements.push(Placement::new(electrode.volume, &Transform::identity(), location));
        total_triangles += electrode.triangles;
        total_gaps += electrode.gaps;
        facts.push(serde_json::json!({"file": file_name(path), "potential": potential}));
    }
    context.extras.facts =
        Some(serde_json::json!({"triangles": total_triangles, "gaps": total_gaps, "files": facts}));
    let name = pattern.file_stem().unwrap_or_default().to_string_lossy().into();
    let attributes = VolumeAttributes::at(source.location_of(&source.text));
    let root = context.builder.add_solid(name, None, attributes, placements)?;
    context.builder.library.roots.push(root);
    Ok(())
}

fn no_files_error(pattern: &Path, left_out: &[PathBuf]) -> Diagnostic {
    let name = file_name(pattern);
    let message = format!("no file has the name `{name}`, with or without a number for the `%`");
    let hint = match left_out {
        [] => format!("the files must have names such as `{}`", name.replace('%', "1")),
        _ => format!("these files have no number there: {}", names(left_out)),
    };
    Diagnostic::error(codes::FILE_UNREADABLE, message).with_hint(hint).in_file(pattern)
}

fn left_out_warning(pattern: &Path, left_out: &[PathBuf]) -> Diagnostic {
    let message = format!("some files with similar names are not read: {}", names(left_out));
    Diagnostic::warning(codes::STL_FILE_LEFT_OUT, message)
        .with_hint("a name must have only a number in place of the `%`, and the same letter case")
        .in_file(pattern)
}

fn shared_number_warning(pattern: &Path, files: &[(f64, PathBuf)]) -> Diagnostic {
    let message = format!(
        "the files {} have the same number, so they all become electrode {}",
        names(files.iter().map(|(_, path)| path)),
        number(files[0].0)
    );
    Diagnostic::warning(codes::STL_NUMBER_SHARED, message).in_file(pattern)
}

fn names<'a>(paths: impl IntoIterator<Item = &'a PathBuf>) -> String {
    first_few(paths.into_iter().map(|path| format!("`{}`", file_name(path))))
}
