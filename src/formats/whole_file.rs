//! Writes a file whole or not at all.

use std::fs::{File, OpenOptions};
use std::path::{Path, PathBuf};

use tempfile::NamedTempFile;

use crate::source::{Diagnostic, file_name, identity};

/// A failure leaves the old file as it was.
pub fn write_whole(
    path: &Path,
    write: impl FnOnce(&mut File) -> Result<(), Diagnostic>,
) -> Result<(), Diagnostic> {
    Draft::write(path, write)?.commit()
}

/// A file written beside its place, and removed again unless it is committed.
pub struct Draft {
    file: NamedTempFile,
    path: PathBuf,
}

impl Draft {
    pub fn write(
        path: &Path,
        write: impl FnOnce(&mut File) -> Result<(), Diagnostic>,
    ) -> Result<Self, Diagnostic> {
        let file = create_beside(&identity(path)).map_err(|error| explained(error, path))?;
        let mut draft = Self { file, path: path.to_owned() };
        draft.append(write).map(|()| draft)
    }

    pub fn append(
        &mut self,
        write: impl FnOnce(&mut File) -> Result<(), Diagnostic>,
    ) -> Result<(), Diagnostic> {
        write(self.file.as_file_mut()).map_err(|error| explained(error, &self.path))
    }

    /// Goes through a symbolic link, to the file that it names.
    pub fn commit(self) -> Result<(), Diagnostic> {
        let renamed = self.file.persist(identity(&self.path));
        renamed.map(drop).map_err(|failure| explained(failure.error.into(), &self.path))
    }
}

fn create_beside(target: &Path) -> Result<NamedTempFile, Diagnostic> {
    let old = target.metadata().ok();
    if old.as_ref().is_some_and(|old| !old.is_file() || old.permissions().readonly()) {
        return Err(Diagnostic::error("it is read-only, or not an ordinary file"));
    }
    let folder = target.parent().filter(|folder| folder.is_dir());
    let folder = folder.ok_or_else(|| Diagnostic::error("its folder does not exist"))?;
    // Opened by hand, to get a new file's usual permissions and not a temporary one's.
    let create = |path: &Path| OpenOptions::new().write(true).create_new(true).open(path);
    let file = tempfile::Builder::new().prefix(".geomf-").make_in(folder, create)?;
    if let Some(old) = old {
        file.as_file().set_permissions(old.permissions())?;
    }
    Ok(file)
}

fn explained(mut error: Diagnostic, path: &Path) -> Diagnostic {
    if error.path().is_none() {
        error.message = format!("cannot write `{}`: {}", file_name(path), error.message);
    }
    error.in_file(path)
}
