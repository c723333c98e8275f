//! Writes a file whole or not at all.

use std::fs::{File, OpenOptions};
use std::path::Path;

use crate::source::{Diagnostic, file_name, identity};

/// Writes beside `path`, then renames, so that a failure leaves the old file as it was.
pub fn write_whole(
    path: &Path,
    write: impl FnOnce(&mut File) -> Result<(), Diagnostic>,
) -> Result<(), Diagnostic> {
    // Through a symbolic link, to the file that it names.
    let target = identity(path);
    let attempt = || -> Result<(), Diagnostic> {
        let old = target.metadata().ok();
        if old.as_ref().is_some_and(|old| !old.is_file() || old.permissions().readonly()) {
            return Err(Diagnostic::error("it is read-only, or not an ordinary file"));
        }
        let folder = target.parent().unwrap_or(Path::new("."));
        if !folder.is_dir() {
            return Err(Diagnostic::error("its folder does not exist"));
        }
        // Opened by hand, to get a new file's usual permissions and not a temporary one's.
        let create = |path: &Path| OpenOptions::new().write(true).create_new(true).open(path);
        let mut draft = tempfile::Builder::new().prefix(".geomf-").make_in(folder, create)?;
        if let Some(old) = old {
            draft.as_file().set_permissions(old.permissions())?;
        }
        write(draft.as_file_mut())?;
        draft.persist(&target).map_err(|failure| failure.error)?;
        Ok(())
    };
    attempt().map_err(|mut error| {
        if error.path().is_none() {
            error.message = format!("cannot write `{}`: {}", file_name(path), error.message);
        }
        error.in_file(path)
    })
}
