//! Writes an array, and its `.pa-surf`, from rows that may come a few at a time.

use std::ops::Range;
use std::path::{Path, PathBuf};

use super::pa_surf::{self, Spool};
use super::whole_file::{Draft, SetAside};
use super::{Format, pa, patxt};
use crate::array::{Array, Grid, Slab, SurfaceLinks};
use crate::progress::Progress;
use crate::source::{Diagnostic, file_name, identity};

/// Gives a warning if a surface is lost.
pub fn write_array(
    array: &Array,
    path: &Path,
    progress: &Progress,
) -> Result<Option<Diagnostic>, Diagnostic> {
    let mut writer = ArrayWriter::create(path, array.grid(), array.max_voltage())?;
    progress.begin_stage(array.grid().row_count());
    for rows in Slab::ranges(array.grid()) {
        writer.add_rows(array, rows.clone())?;
        progress.advance(rows.len())?;
    }
    writer.add_links(array.surface())?;
    writer.finish()
}

/// Nothing on disk changes until it is finished.
pub struct ArrayWriter {
    path: PathBuf,
    format: Format,
    max_voltage: f64,
    points: Draft,
    links: Spool,
}

impl ArrayWriter {
    pub fn create(path: &Path, grid: &Grid, max_voltage: f64) -> Result<Self, Diagnostic> {
        let format = Format::of_output(path)?;
        grid.validate().map_err(|cause| {
            Diagnostic::error(format!("SIMION could not hold this array: {cause}"))
        })?;
        let points = Draft::write(path, |file| match format {
            Format::Patxt => patxt::write_header(grid, max_voltage, file),
            _ => pa::write_header(grid, max_voltage, file),
        })?;
        Ok(Self { path: path.to_owned(), format, max_voltage, points, links: Spool::beside(path) })
    }

    pub fn add_rows(&mut self, array: &Array, rows: Range<usize>) -> Result<(), Diagnostic> {
        self.points.append(|file| match self.format {
            Format::Patxt => patxt::write_rows(array, rows, file),
            _ => pa::write_rows(array, rows, self.max_voltage, file),
        })
    }

    pub fn add_links(&mut self, links: &SurfaceLinks) -> Result<(), Diagnostic> {
        self.points.append(|_| self.links.add(links))
    }

    /// Also removes an old `.pa-surf`, which SIMION would pair with the new array.
    pub fn finish(mut self) -> Result<Option<Diagnostic>, Diagnostic> {
        let has_surface = !self.links.is_empty();
        if self.format == Format::Patxt {
            self.points.append(patxt::write_end)?;
            self.points.commit()?;
            let warning =
                Diagnostic::warning("PATXT cannot hold the fractional surface, so it is left out");
            return Ok(has_surface.then(|| warning.in_file(&self.path)));
        }
        // A symbolic link gives the array a second name, under which it is paired too.
        let mut besides =
            [&self.path, &identity(&self.path)].map(|name| pa_surf::path_beside(name)).to_vec();
        besides.dedup_by_key(|beside| identity(beside));
        let mut surfaces = Vec::new();
        if has_surface {
            let mut first = Draft::write(&besides[0], |file| self.links.write(file))?;
            surfaces.extend(besides.get(1).map(|other| first.copy_for(other)).transpose()?);
            surfaces.push(first);
        }
        surfaces.iter_mut().chain([&mut self.points]).try_for_each(Draft::prepare)?;
        let _turn = take_turn(&self.path);
        besides.retain(|beside| beside.exists());
        // In this order, a kill at any moment leaves no array beside the surface of another run.
        let old: Vec<SetAside> =
            besides.iter().map(|beside| SetAside::new(beside)).collect::<Result<_, _>>()?;
        self.points.commit()?;
        old.into_iter().for_each(SetAside::discard);
        surfaces.into_iter().try_for_each(Draft::commit)?;
        let warning = match (has_surface, besides.first()) {
            (true, _) => twin_of(&self.path).map(|twin| {
                format!("`{}` shares the surface file that was just written, so write it again too, or move it", file_name(&twin))
            }),
            (false, old) => old.map(|old| {
                let shared = twin_of(&self.path).map(|twin| format!("; `{}` shared it, so write that again", file_name(&twin)));
format!("the old `{}` is removed, since this array has no fractional surface{}", file_name(old), shared.unwrap_or_default())
            }),
        };
        Ok(warning.map(Diagnostic::warning))
    }
}

/// Keeps two runs from mixing their renames, where a folder can be locked.
fn take_turn(array: &Path) -> Option<std::fs::File> {
    const MOST_TRIES: usize = 200;
    let folder = std::fs::File::open(identity(array).parent()?).ok()?;
    // Another program may hold the folder for good.
    for _ in 0..MOST_TRIES {
        match folder.try_lock() {
            Err(std::fs::TryLockError::WouldBlock) => {
                std::thread::sleep(std::time::Duration::from_millis(10))
            }
            _ => break,
        }
    }
    Some(folder)
}

/// `lens.pa` for `lens.pa#`, and the other way round, if there is one.
fn twin_of(array: &Path) -> Option<PathBuf> {
    let endings = if super::is_fast_adjust(array) { ["pa", "PA"] } else { ["pa#", "PA#"] };
    endings.into_iter().map(|ending| array.with_extension(ending)).find(|twin| twin.exists())
}
