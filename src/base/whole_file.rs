//! Writes a file whole or not at all.

use std::fs::{File, Metadata, OpenOptions};
use std::io::{ErrorKind, Seek, Write};
use std::path::{Path, PathBuf};

use tempfile::TempPath;

use super::{Diagnostic, Failure, canonical_path, codes, file_name, is_remote};

const DRAFT_PREFIX: &str = ".geomf-draft-";
/// A draft that has not changed for longer than this, and is not locked, counts as abandoned.
const MAX_DRAFT_AGE_SECONDS: u64 = 3600;

/// Calls `write` to fill a new file, which then replaces the old one. If anything fails, the old
/// file stays as it was.
pub fn write_whole(
    path: &Path,
    write: impl FnOnce(&mut File) -> Result<(), Failure>,
) -> Result<(), Failure> {
    let draft = DraftFile::write(path, write)?;
    Ok(draft.commit()?)
}

/// Writes bytes as [`write_whole`] does, and waits until they are on the disk.
pub fn write_bytes(path: &Path, bytes: &[u8]) -> Result<(), Diagnostic> {
    let written = write_whole(path, |file| {
        file.write_all(bytes)?;
        Ok(flush(file)?)
    });
    written.map_err(Failure::into_diagnostic)
}

/// A new file that is written in the folder of its destination. [`Self::commit`] moves it into
/// place. If it is dropped before that, it is deleted.
pub struct DraftFile {
    file: File,
    /// `None` while the file has no name. Where the system allows such files, even a killed
    /// process leaves nothing behind.
    temporary_path: Option<TempPath>,
    /// The destination as the user gave it, for messages.
    path: PathBuf,
    /// The destination with its symbolic links resolved.
    target: PathBuf,
}

impl DraftFile {
    /// Creates a draft for `path`, and calls `write` to fill it.
    pub fn write(
        path: &Path,
        write: impl FnOnce(&mut File) -> Result<(), Failure>,
    ) -> Result<Self, Failure> {
        let mut draft = Self::create(path).map_err(|error| cannot_write(error, path))?;
        draft.append(write)?;
        Ok(draft)
    }

    /// Creates an empty draft, with the owner and permissions of the file that it will replace.
    fn create(path: &Path) -> Result<Self, Diagnostic> {
        let target = canonical_path(path);
        let old_metadata = target.metadata().ok();
        if let Some(old) = &old_metadata {
            check_replaceable(&target, old)?;
        }
        let Some(folder) = target.parent().filter(|folder| folder.is_dir()) else {
            return Err(Diagnostic::error(codes::FILE_UNWRITABLE, "its folder does not exist"));
        };
        let (file, temporary_path) = match unnamed::create(folder) {
            Some(file) => (file, None),
            None => {
                let (file, temporary_path) = create_named_draft(folder)?;
                (file, Some(temporary_path))
            }
        };
        if let Some(old) = old_metadata {
            copy_owner(&file, &old);
            // Some shared drives have no permissions, and refuse any attempt to set them.
            if file.metadata()?.permissions() != old.permissions() {
                file.set_permissions(old.permissions())?;
            }
        }
        Ok(Self { file, temporary_path, path: path.to_owned(), target })
    }

    /// Calls `write` to add more to the draft.
    pub fn append(
        &mut self,
        write: impl FnOnce(&mut File) -> Result<(), Failure>,
    ) -> Result<(), Failure> {
        write(&mut self.file)
            .map_err(|failure| failure.map_error(|error| cannot_write(error, &self.path)))
    }

    /// Returns a draft with the same content for another destination.
    pub fn copy_for(&mut self, path: &Path) -> Result<Self, Failure> {
        self.file.rewind()?;
        Self::write(path, |copy| {
            std::io::copy(&mut self.file, copy)?;
            Ok(())
        })
    }

    /// Does every step of a commit that can fail, except the final rename.
    pub fn prepare(&mut self) -> Result<(), Diagnostic> {
        self.flush_and_name().map_err(|error| cannot_write(error.into(), &self.path))
    }

    fn flush_and_name(&mut self) -> std::io::Result<()> {
        let folder = self.target.parent().unwrap_or(&self.target);
        // A network drive reports a full disk only when the file is flushed.
        if is_remote(folder) {
            flush(&self.file)?;
        }
        if self.temporary_path.is_none() {
            self.temporary_path = Some(unnamed::give_name(&self.file, folder)?);
        }
        Ok(())
    }

    /// Moves the draft to its destination, where it replaces any old file.
    pub fn commit(mut self) -> Result<(), Diagnostic> {
        self.prepare()?;
        if let Some(temporary_path) = &self.temporary_path {
            rename(temporary_path, &self.target)
                .map_err(|error| cannot_write(error.into(), &self.path))?;
        }
        Ok(())
    }
}

/// Fails if the user may not overwrite the existing file at `target`.
fn check_replaceable(target: &Path, metadata: &Metadata) -> Result<(), Diagnostic> {
    if !metadata.is_file() || metadata.permissions().readonly() {
        let message = "it is read-only, or not an ordinary file";
        return Err(Diagnostic::error(codes::FILE_UNWRITABLE, message));
    }
    // A rename needs only permission for the folder, so it could replace a colleague's file.
    match OpenOptions::new().append(true).open(target) {
        Err(error) if error.kind() == ErrorKind::PermissionDenied => Err(error.into()),
        _ => Ok(()),
    }
}

/// Waits until a file is on the disk. It is no error if the file system does not support this.
pub fn flush(file: &File) -> std::io::Result<()> {
    /// Rust has no `ErrorKind` for this error number.
    const MACOS_ENOTSUP: i32 = 45;
    let is_unsupported = |error: &std::io::Error| {
        matches!(error.kind(), ErrorKind::Unsupported | ErrorKind::InvalidInput)
            || (cfg!(target_os = "macos") && error.raw_os_error() == Some(MACOS_ENOTSUP))
    };
    match file.sync_all() {
        Err(error) if is_unsupported(&error) => Ok(()),
        result => result,
    }
}

/// Renames a file. On Windows it retries, because a virus scanner or an indexer may hold the file
/// open for a moment.
fn rename(from: &Path, to: &Path) -> std::io::Result<()> {
    let mut retries = if cfg!(windows) { 10 } else { 0 };
    loop {
        match std::fs::rename(from, to) {
            Err(_) if retries > 0 => retries -= 1,
            result => return result,
        }
        std::thread::sleep(std::time::Duration::from_millis(50));
    }
}

/// A file that has been moved to a temporary name. Dropping this value moves the file back, unless
/// [`Self::discard`] has deleted it.
pub struct SetAside {
    /// `None` once the file has been deleted.
    temporary_path: Option<TempPath>,
    original_path: PathBuf,
}

impl SetAside {
    pub fn new(path: &Path) -> Result<Self, Diagnostic> {
        let original_path = canonical_path(path);
        let folder = original_path.parent().unwrap_or(&original_path);
        let moved = tempfile::Builder::new()
            .prefix(".geomf-old-")
            .make_in(folder, |temporary_path| rename(&original_path, temporary_path))
            .map_err(|error| cannot_write(error.into(), path))?;
        Ok(Self { temporary_path: Some(moved.into_temp_path()), original_path })
    }

    /// Deletes the file.
    pub fn discard(mut self) {
        self.temporary_path = None;
    }
}

impl Drop for SetAside {
    fn drop(&mut self) {
        if let Some(temporary_path) = self.temporary_path.take()
            && rename(&temporary_path, &self.original_path).is_err()
        {
            // The file cannot be moved back, so it is kept under its temporary name.
            let _ = temporary_path.keep();
        }
    }
}

/// Creates a draft that has a temporary name. The draft is locked while it is open, so that it is
/// not mistaken for one that a killed process has left behind.
fn create_named_draft(folder: &Path) -> std::io::Result<(File, TempPath)> {
    remove_abandoned_drafts(folder);
    // `tempfile` would give the file private permissions. This gives those of any new file.
    let create =
        |path: &Path| OpenOptions::new().read(true).write(true).create_new(true).open(path);
    let (file, temporary_path) =
        tempfile::Builder::new().prefix(DRAFT_PREFIX).make_in(folder, create)?.into_parts();
    // If the file system has no locks, no draft on it counts as abandoned, so a failure is
    // harmless.
    let _ = file.try_lock();
    Ok((file, temporary_path))
}

fn remove_abandoned_drafts(folder: &Path) {
    let Ok(entries) = folder.read_dir() else { return };
    for entry in entries.flatten() {
        let path = entry.path();
        if file_name(&path).starts_with(DRAFT_PREFIX) && is_abandoned(&path) {
            let _ = std::fs::remove_file(path);
        }
    }
}

/// Whether a draft is both old and unlocked. The lock alone is not enough: another machine may not
/// see it, and a draft that has just been created is not locked yet.
fn is_abandoned(draft: &Path) -> bool {
    let modified = draft.metadata().and_then(|metadata| metadata.modified());
    let age = modified.ok().and_then(|time| time.elapsed().ok());
    age.is_some_and(|age| age.as_secs() > MAX_DRAFT_AGE_SECONDS)
        && File::open(draft).is_ok_and(|file| file.try_lock().is_ok())
}

/// Files that have no name until they are complete. Only Linux has them.
#[cfg(target_os = "linux")]
mod unnamed {
    use std::os::fd::AsRawFd;

    use rustix::fs::{AtFlags, CWD, Mode, OFlags};

    use super::*;

    /// Returns the path by which the process can refer to one of its open files.
    fn descriptor_path(file: &File) -> PathBuf {
        format!("/proc/self/fd/{}", file.as_raw_fd()).into()
    }

    /// Returns `None` if the file system does not support files without a name.
    pub fn create(folder: &Path) -> Option<File> {
        let flags = OFlags::TMPFILE | OFlags::RDWR | OFlags::CLOEXEC;
        let file = File::from(rustix::fs::open(folder, flags, Mode::from(0o666)).ok()?);
        descriptor_path(&file).exists().then_some(file)
    }

    /// Gives the file a temporary name in `folder`.
    pub fn give_name(file: &File, folder: &Path) -> std::io::Result<TempPath> {
        let link = |name: &Path| {
            Ok(rustix::fs::linkat(CWD, descriptor_path(file), CWD, name, AtFlags::SYMLINK_FOLLOW)?)
        };
        Ok(tempfile::Builder::new().prefix(DRAFT_PREFIX).make_in(folder, link)?.into_temp_path())
    }
}

#[cfg(not(target_os = "linux"))]
mod unnamed {
    use super::*;

    pub fn create(_folder: &Path) -> Option<File> {
        None
    }

    pub fn give_name(_file: &File, _folder: &Path) -> std::io::Result<TempPath> {
        Err(std::io::ErrorKind::Unsupported.into())
    }
}

/// Gives a file the owner and the group of the old file, as far as the user has the right to.
#[cfg(unix)]
fn copy_owner(file: &File, old: &Metadata) {
    use std::os::unix::fs::{MetadataExt, fchown};
    if fchown(file, Some(old.uid()), Some(old.gid())).is_err() {
        let _ = fchown(file, None, Some(old.gid()));
    }
}

#[cfg(not(unix))]
fn copy_owner(_file: &File, _old: &Metadata) {}

/// Makes an error say which file could not be written, unless it names a file already.
fn cannot_write(mut error: Diagnostic, path: &Path) -> Diagnostic {
    if error.code == codes::SYSTEM_ERROR {
        error.code = codes::FILE_UNWRITABLE;
    }
    if error.path().is_none() {
        error.message = format!("cannot write `{}`: {}", file_name(path), error.message);
    }
    error.in_file(path)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_old_drafts_that_nobody_holds_are_cleared_away() {
        let folder = tempfile::tempdir().unwrap();
        let long_ago = std::time::SystemTime::UNIX_EPOCH;
        let (held, held_name) = create_named_draft(folder.path()).unwrap();
        held.set_modified(long_ago).unwrap();
        let [old, young] =
            ["old", "young"].map(|name| folder.path().join(format!("{DRAFT_PREFIX}{name}")));
        File::create(&old).unwrap().set_modified(long_ago).unwrap();
        File::create(&young).unwrap();
        create_named_draft(folder.path()).unwrap();
        assert_eq!([held_name.exists(), old.exists(), young.exists()], [true, false, true]);
    }
}
