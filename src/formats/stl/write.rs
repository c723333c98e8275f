//! Writes bodies as binary STL.

use std::collections::HashSet;
use std::io::{Seek, SeekFrom, Write};
use std::ops::Range;
use std::path::{Path, PathBuf};

use super::{HEADER_BYTES, TITLE_BYTES};
use crate::base::wording::first_few;
use crate::base::{
    Diagnostic, Failure, NumberedFiles, Progress, codes, file_name, read_head, write_whole,
};
use crate::mesh::{MeshBodies, Triangle};

const TITLE: &str = "Binary STL from geomf, in millimetres";

/// Whether the file at `path` is an STL file that geomf wrote.
pub fn is_ours(path: &Path) -> bool {
    read_head(path).is_ok_and(|head| head.starts_with(TITLE.as_bytes()))
}

/// Returns each file to write, with the indices of the bodies that go in it.
///
/// With `split`, each body gets a file of its own: `lens.stl` becomes `lens_1.stl`, `lens_2.stl`
/// and so on, after the names of the bodies.
pub fn files(bodies: &dyn MeshBodies, path: &Path, split: bool) -> Vec<(PathBuf, Range<usize>)> {
    let names = bodies.names();
    if !split || names.is_empty() {
        return vec![(path.to_owned(), 0..names.len())];
    }
    let is_unsafe_in_name = |letter: char| !letter.is_alphanumeric() && !"-+.".contains(letter);
    // These are in lower case, because some file systems ignore letter case.
    let mut used_suffixes = HashSet::new();
    let mut files = Vec::new();
    for (index, name) in names.iter().enumerate() {
        let mut suffix = name.replace(is_unsafe_in_name, "_");
        while !used_suffixes.insert(suffix.to_lowercase()) {
            suffix.push('_');
        }
        files.push((with_suffix(path, &suffix), index..index + 1));
    }
    files
}

/// Makes `lens_1.stl` from `lens.stl` and `1`.
fn with_suffix(path: &Path, suffix: &str) -> PathBuf {
    let mut name = path.file_stem().unwrap_or_default().to_owned();
    name.push(format!("_{suffix}."));
    name.push(path.extension().unwrap_or_default());
    path.with_file_name(name)
}

/// Warns of the numbered files that a split export to `path` did not write. They may be left from
/// an earlier export, and would come back as electrodes when the set is read.
pub fn old_files_warning(path: &Path, written: &[PathBuf]) -> Option<Diagnostic> {
    let set = NumberedFiles::named_by(&with_suffix(path, "%"))?;
    let mut old = set.list().members;
    old.retain(|(_, member)| !written.contains(member));
    if old.is_empty() {
        return None;
    }
    let message = format!(
        "`{}` also stands for files that this export did not write: {}",
        file_name(set.pattern()),
        first_few(old.iter().map(|(_, member)| format!("`{}`", file_name(member))))
    );
    let warning = Diagnostic::warning(codes::STL_OLD_FILES_REMAIN, message);
    Some(warning.with_hint("remove them if they are left from an earlier export"))
}

/// Returns the error for an export in which no body has a triangle.
pub fn nothing_to_mesh() -> Diagnostic {
    let message = "there is nothing to mesh: the geometry has no electrode and no solid matter";
    Diagnostic::error(codes::STL_NOTHING_TO_MESH, message)
}

/// Meshes the bodies whose indices are in `which`, and writes them to one file.
///
/// Returns the warnings and notes about the meshes, and whether the file was written. It is not
/// written if the bodies have no triangles.
pub fn write(
    bodies: &dyn MeshBodies,
    which: Range<usize>,
    path: &Path,
    progress: &Progress,
) -> Result<(Vec<Diagnostic>, bool), Failure> {
    let mut diagnostics = Vec::new();
    let mut is_empty = false;
    let result = write_whole(path, |file| {
        // Spaces stand in for the number of triangles until it is known.
        file.write_all(format!("{TITLE:HEADER_BYTES$}").as_bytes())?;
        let mut count = 0;
        for body in which {
            let body_diagnostics = bodies.mesh(body, progress, &mut |triangles| {
                count = add_to_count(count, triangles.len())?;
                let records: Vec<u8> = triangles.iter().flat_map(record).collect();
                Ok(file.write_all(&records)?)
            })?;
            diagnostics.extend(body_diagnostics);
        }
        if count == 0 {
            // An error makes `write_whole` discard the new file.
            is_empty = true;
            return Err(nothing_to_mesh().into());
        }
        file.seek(SeekFrom::Start(TITLE_BYTES as u64))?;
        Ok(file.write_all(&count.to_le_bytes())?)
    });
    if is_empty {
        return Ok((diagnostics, false));
    }
    result?;
    Ok((diagnostics, true))
}

/// Adds to the number of triangles, which must fit the header's `u32`.
fn add_to_count(count: u32, more: usize) -> Result<u32, Diagnostic> {
    let sum = u32::try_from(more).ok().and_then(|more| count.checked_add(more));
    sum.ok_or_else(|| {
        let message = "the mesh has more triangles than an STL file can hold";
        Diagnostic::error(codes::STL_TOO_MANY_TRIANGLES, message)
    })
}

/// Returns the bytes of one triangle: its normal, its three corners, and two unused bytes.
fn record(&[a, b, c]: &Triangle) -> impl Iterator<Item = u8> {
    let normal = (b - a).cross(&(c - a)).try_normalize(0.0).unwrap_or_default();
    let numbers = [normal, a, b, c].into_iter().flat_map(<[f64; 3]>::from);
    numbers.flat_map(|number| (number as f32).to_le_bytes()).chain([0; 2])
}
