//! Reads and writes SIMION's array files, together with the `.pa-surf` that may lie beside one.

use std::fs::{File, TryLockError};
use std::ops::Range;
use std::path::{Path, PathBuf};
use std::time::Duration;

use super::pa_surf::{self, SurfaceWriter};
use super::{pa, patxt};
use crate::array::{Array, Grid, Slab, SurfaceLinks};
use crate::base::{
    Diagnostic, DraftFile, Failure, Progress, SetAside, canonical_path, codes, extension,
    file_name, open_regular_file,
};

/// The two forms in which SIMION stores an array.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ArrayFormat {
    /// The binary layout that `.pa`, `.pa#`, `.pa0` and the others share.
    Pa,
    /// The text form of an array.
    Patxt,
}

/// Whether the name ends in `.pa#`. In such an array the potentials are electrode numbers.
pub fn is_fast_adjust(path: &Path) -> bool {
    extension(path) == "pa#"
}

/// Reads an array. For a binary array, also reads the `.pa-surf` beside it if there is one.
pub fn read_array(path: &Path, format: ArrayFormat, progress: &Progress) -> Result<Array, Failure> {
    let file = open_regular_file(path)?;
    let read = match format {
        ArrayFormat::Pa => pa::read(file, progress),
        ArrayFormat::Patxt => patxt::read(file, path, progress),
    };
    let array = read.map_err(|failure| failure.in_file(path))?;
    let surface_path = pa_surf::path_beside(path);
    if format == ArrayFormat::Patxt || !surface_path.exists() {
        return Ok(array);
    }
    let surface =
        pa_surf::read(&surface_path, array.grid()).map_err(|error| error.in_file(path))?;
    Ok(array.with_surface(surface))
}

/// Writes a whole array. Returns the warning of [`ArrayWriter::finish`], if there is one.
pub fn write_array(
    array: &Array,
    path: &Path,
    format: ArrayFormat,
    progress: &Progress,
) -> Result<Option<Diagnostic>, Failure> {
    let mut writer = ArrayWriter::create(path, format, array.grid(), array.max_voltage())?;
    progress.begin_stage(array.grid().row_count());
    for rows in Slab::ranges(array.grid()) {
        writer.add_rows(array, rows.clone())?;
        progress.advance(rows.len())?;
    }
    writer.add_links(array.surface())?;
    writer.finish()
}

/// Writes an array a few rows at a time. No existing file changes until [`Self::finish`] is called.
pub struct ArrayWriter {
    path: PathBuf,
    format: ArrayFormat,
    max_voltage: f64,
    points: DraftFile,
    surface: SurfaceWriter,
}

impl ArrayWriter {
    /// Checks the grid, and starts a draft of the file with its header.
    pub fn create(
        path: &Path,
        format: ArrayFormat,
        grid: &Grid,
        max_voltage: f64,
    ) -> Result<Self, Failure> {
        grid.validate().map_err(|cause| cause.after("SIMION could not hold this array"))?;
        let points = DraftFile::write(path, |file| match format {
            ArrayFormat::Patxt => patxt::write_header(grid, max_voltage, file),
            ArrayFormat::Pa => pa::write_header(grid, max_voltage, file),
        })?;
        let surface = SurfaceWriter::beside(path);
        Ok(Self { path: path.to_owned(), format, max_voltage, points, surface })
    }

    /// Appends rows of points. The rows must be added in order.
    pub fn add_rows(&mut self, array: &Array, rows: Range<usize>) -> Result<(), Failure> {
        self.points.append(|file| match self.format {
            ArrayFormat::Patxt => patxt::write_rows(array, rows, file),
            ArrayFormat::Pa => pa::write_rows(array, rows, self.max_voltage, file),
        })
    }

    /// Appends links of the fractional surface. They must be added in the order of their points.
    pub fn add_links(&mut self, links: &SurfaceLinks) -> Result<(), Failure> {
        // The draft is not written to. It is used so that an error names the array's file.
        self.points.append(|_| self.surface.add(links))
    }

    /// Puts the new files in place. An old `.pa-surf` is removed, because SIMION would pair it with
    /// the new array.
    ///
    /// Returns a warning if a fractional surface is lost, or if another array shares the new one.
    pub fn finish(self) -> Result<Option<Diagnostic>, Failure> {
        match self.format {
            ArrayFormat::Patxt => self.finish_text(),
            ArrayFormat::Pa => self.finish_binary(),
        }
    }

    fn finish_text(mut self) -> Result<Option<Diagnostic>, Failure> {
        self.points.append(patxt::write_end)?;
        self.points.commit()?;
        if self.surface.is_empty() {
            return Ok(None);
        }
        let message = "PATXT cannot hold the fractional surface, so it is left out";
        Ok(Some(Diagnostic::warning(codes::PATXT_SURFACE_DROPPED, message).in_file(&self.path)))
    }

    fn finish_binary(mut self) -> Result<Option<Diagnostic>, Failure> {
        let has_surface = !self.surface.is_empty();
        let surface_paths = surface_paths(&self.path);
        let mut surface_drafts = Vec::new();
        if has_surface {
            let mut first = DraftFile::write(&surface_paths[0], |file| self.surface.write(file))?;
            if let Some(second_path) = surface_paths.get(1) {
                surface_drafts.push(first.copy_for(second_path)?);
            }
            surface_drafts.push(first);
        }
        for draft in &mut surface_drafts {
            draft.prepare()?;
        }
        self.points.prepare()?;

        let _lock = lock_folder_of(&self.path);
        let old_paths: Vec<&PathBuf> = surface_paths.iter().filter(|path| path.exists()).collect();
        // The old surface goes first and the new one comes last. So if the program is killed at any
        // moment, no array is left beside the surface of another run.
        let old_surfaces: Vec<SetAside> =
            old_paths.iter().map(|path| SetAside::new(path)).collect::<Result<_, _>>()?;
        self.points.commit()?;
        for old_surface in old_surfaces {
            old_surface.discard();
        }
        for draft in surface_drafts {
            draft.commit()?;
        }

        if has_surface {
            return Ok(shared_surface_warning(&self.path));
        }
        Ok(old_paths.first().map(|old_path| removed_surface_warning(&self.path, old_path)))
    }
}

/// Returns the one or two paths at which SIMION may look for an array's surface. There are two if a
/// symbolic link gives the array a second name.
fn surface_paths(array: &Path) -> Vec<PathBuf> {
    let mut paths = vec![pa_surf::path_beside(array), pa_surf::path_beside(&canonical_path(array))];
    paths.dedup_by_key(|path| canonical_path(path));
    paths
}

fn shared_surface_warning(array: &Path) -> Option<Diagnostic> {
    let other = array_sharing_surface(array)?;
    let message = format!(
        "`{}` shares the surface file that was just written, so write it again too, or move it",
        file_name(&other)
    );
    Some(Diagnostic::warning(codes::SURFACE_FILE_SHARED, message))
}

fn removed_surface_warning(array: &Path, surface: &Path) -> Diagnostic {
    let mut message = format!(
        "the old `{}` is removed, since this array has no fractional surface",
        file_name(surface)
    );
    if let Some(other) = array_sharing_surface(array) {
        message += &format!("; `{}` shared it, so write that array again", file_name(&other));
    }
    Diagnostic::warning(codes::SURFACE_FILE_REMOVED, message)
}

/// Locks an array's folder until the result is dropped, so that two runs do not mix their renames.
/// If the folder cannot be locked, the work goes on without the lock.
pub(super) fn lock_folder_of(array: &Path) -> Option<File> {
    // The wait is limited, because another program may never release its lock.
    const MAX_TRIES: usize = 200;
    let folder = File::open(canonical_path(array).parent()?).ok()?;
    for _ in 0..MAX_TRIES {
        match folder.try_lock() {
            Err(TryLockError::WouldBlock) => std::thread::sleep(Duration::from_millis(10)),
            _ => break,
        }
    }
    Some(folder)
}

/// Returns `lens.pa` for `lens.pa#`, and the other way round, if that file exists.
fn array_sharing_surface(array: &Path) -> Option<PathBuf> {
    let extensions = if is_fast_adjust(array) { ["pa", "PA"] } else { ["pa#", "PA#"] };
    extensions.into_iter().map(|other| array.with_extension(other)).find(|path| path.exists())
}
