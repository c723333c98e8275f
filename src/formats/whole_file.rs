//! Writes a file whole or not at all.

use std::fs::{File, OpenOptions};
use std::io::{ErrorKind, Seek};
use std::path::{Path, PathBuf};

use tempfile::TempPath;

use crate::source::{Diagnostic, file_name, identity, is_remote};

const DRAFT_PREFIX: &str = ".geomf-draft-";

/// A failure leaves the old file as it was.
pub fn write_whole(
    path: &Path,
    write: impl FnOnce(&mut File) -> Result<(), Diagnostic>,
) -> Result<(), Diagnostic> {
    Draft::write(path, write)?.commit()
}

/// A file written beside its place, and removed again unless it is committed.
pub struct Draft {
    file: File,
    /// Nothing where the system lets it do without, so that even a kill leaves nothing behind.
    name: Option<TempPath>,
    path: PathBuf,
    /// What `path` leads to, through any symbolic links.
    target: PathBuf,
}

impl Draft {
    pub fn write(
        path: &Path,
        write: impl FnOnce(&mut File) -> Result<(), Diagnostic>,
    ) -> Result<Self, Diagnostic> {
        let mut draft = Self::beside(path).map_err(|error| explained(error, path))?;
        draft.append(write).map(|()| draft)
    }

    fn beside(path: &Path) -> Result<Self, Diagnostic> {
        let target = identity(path);
        let old = target.metadata().ok();
        if old.as_ref().is_some_and(|old| !old.is_file() || old.permissions().readonly()) {
            return Err(Diagnostic::error("it is read-only, or not an ordinary file"));
        }
        // A rename asks only the folder, and would replace a colleague's file.
        if let Some(Err(refusal)) =
            old.as_ref().map(|_| OpenOptions::new().append(true).open(&target))
            && refusal.kind() == ErrorKind::PermissionDenied
        {
            return Err(refusal.into());
        }
        let folder = target.parent().filter(|folder| folder.is_dir());
        let folder = folder.ok_or_else(|| Diagnostic::error("its folder does not exist"))?;
        let (file, name) = match nameless::create(folder) {
            Some(file) => (file, None),
            None => named(folder).map(|(file, name)| (file, Some(name)))?,
        };
        if let Some(old) = old {
            keep_owner(&file, &old);
            // Some shared drives have no permissions to set, and refuse to.
            if file.metadata()?.permissions() != old.permissions() {
                file.set_permissions(old.permissions())?;
            }
        }
        Ok(Self { file, name, path: path.to_owned(), target })
    }

    pub fn append(
        &mut self,
        write: impl FnOnce(&mut File) -> Result<(), Diagnostic>,
    ) -> Result<(), Diagnostic> {
        write(&mut self.file).map_err(|error| explained(error, &self.path))
    }

    /// The same content, for another place.
    pub fn copy_for(&mut self, path: &Path) -> Result<Self, Diagnostic> {
        self.file.rewind()?;
        Self::write(path, |copy| Ok(std::io::copy(&mut self.file, copy).map(drop)?))
    }

    /// Does all that can fail, short of the rename.
    pub fn prepare(&mut self) -> Result<(), Diagnostic> {
        let folder = self.target.parent().unwrap_or(&self.target);
        // A network drive tells of a full disk only now.
        let flushed = if is_remote(folder) { flush(&self.file) } else { Ok(()) };
        let name = flushed
            .and_then(|()| self.name.take().map_or_else(|| nameless::link(&self.file, folder), Ok));
        self.name = Some(name.map_err(|error| explained(error.into(), &self.path))?);
        Ok(())
    }

    pub fn commit(mut self) -> Result<(), Diagnostic> {
        self.prepare()?;
        let renamed = self.name.iter().try_for_each(|name| rename(name, &self.target));
        renamed.map_err(|error| explained(error.into(), &self.path))
    }
}

/// Waits for the disk, where the file system can.
pub fn flush(file: &File) -> std::io::Result<()> {
    /// macOS's ENOTSUP, which has no kind of its own.
    const NOT_SUPPORTED: i32 = 45;
    let cannot = |error: &std::io::Error| {
        matches!(error.kind(), ErrorKind::Unsupported | ErrorKind::InvalidInput)
            || (cfg!(target_os = "macos") && error.raw_os_error() == Some(NOT_SUPPORTED))
    };
    file.sync_all().or_else(|error| if cannot(&error) { Ok(()) } else { Err(error) })
}

/// On Windows a virus scanner or an indexer may hold a file for a moment.
fn rename(from: &Path, to: &Path) -> std::io::Result<()> {
    let mut retries = if cfg!(windows) { 10 } else { 0 };
    loop {
        match std::fs::rename(from, to) {
            Err(_) if retries > 0 => retries -= 1,
            outcome => return outcome,
        }
        std::thread::sleep(std::time::Duration::from_millis(50));
    }
}

/// A file that is out of the way for a moment. It comes back unless it is discarded.
pub struct SetAside(Option<TempPath>, PathBuf);

impl SetAside {
    pub fn new(path: &Path) -> Result<Self, Diagnostic> {
        let target = identity(path);
        let folder = target.parent().unwrap_or(&target);
        let moved = tempfile::Builder::new()
            .prefix(".geomf-old-")
            .make_in(folder, |name| rename(&target, name));
        let name = moved.map_err(|error| explained(error.into(), path))?.into_temp_path();
        Ok(Self(Some(name), target))
    }

    pub fn discard(mut self) {
        self.0 = None;
    }
}

impl Drop for SetAside {
    fn drop(&mut self) {
        if let Some(name) = self.0.take().filter(|name| rename(name, &self.1).is_err()) {
            // Under its odd name it is at least not lost.
            let _ = name.keep();
        }
    }
}

/// It is locked while it is open, which tells it from those that a killed run has left.
fn named(folder: &Path) -> std::io::Result<(File, TempPath)> {
    remove_abandoned(folder);
    // Opened by hand, to get a new file's usual permissions and not a temporary one's.
    let create =
        |path: &Path| OpenOptions::new().read(true).write(true).create_new(true).open(path);
    let (file, name) =
        tempfile::Builder::new().prefix(DRAFT_PREFIX).make_in(folder, create)?.into_parts();
    // Where nothing can be locked, nothing is taken for abandoned either.
    let _ = file.try_lock();
    Ok((file, name))
}

fn remove_abandoned(folder: &Path) {
    let paths = folder.read_dir().into_iter().flatten().flatten().map(|entry| entry.path());
    for draft in paths.filter(|path| file_name(path).starts_with(DRAFT_PREFIX)) {
        // Another machine may not see the lock, and a new draft does not have it yet.
        let age = draft.metadata().ok().and_then(|facts| facts.modified().ok()?.elapsed().ok());
        if age.is_some_and(|age| age.as_secs() > 3600)
            && File::open(&draft).is_ok_and(|file| file.try_lock().is_ok())
        {
            let _ = std::fs::remove_file(draft);
        }
    }
}

#[cfg(target_os = "linux")]
mod nameless {
    use std::os::fd::AsRawFd;

    use rustix::fs::{AtFlags, CWD, Mode, OFlags};

    use super::*;

    fn handle(file: &File) -> PathBuf {
        format!("/proc/self/fd/{}", file.as_raw_fd()).into()
    }

    /// Not every file system can.
    pub fn create(folder: &Path) -> Option<File> {
        let flags = OFlags::TMPFILE | OFlags::RDWR | OFlags::CLOEXEC;
        let file = File::from(rustix::fs::open(folder, flags, Mode::from(0o666)).ok()?);
        handle(&file).exists().then_some(file)
    }

    pub fn link(file: &File, folder: &Path) -> std::io::Result<TempPath> {
        let link = |name: &Path| {
            Ok(rustix::fs::linkat(CWD, handle(file), CWD, name, AtFlags::SYMLINK_FOLLOW)?)
        };
        Ok(tempfile::Builder::new().prefix(DRAFT_PREFIX).make_in(folder, link)?.into_temp_path())
    }
}

#[cfg(not(target_os = "linux"))]
mod nameless {
    use super::*;

    pub fn create(_folder: &Path) -> Option<File> {
        None
    }

    pub fn link(_file: &File, _folder: &Path) -> std::io::Result<TempPath> {
        Err(std::io::ErrorKind::Unsupported.into())
    }
}

/// As far as this user may.
#[cfg(unix)]
fn keep_owner(file: &File, old: &std::fs::Metadata) {
    use std::os::unix::fs::{MetadataExt, fchown};
    let _ = fchown(file, Some(old.uid()), Some(old.gid()))
        .or_else(|_| fchown(file, None, Some(old.gid())));
}

#[cfg(not(unix))]
fn keep_owner(_file: &File, _old: &std::fs::Metadata) {}

fn explained(mut error: Diagnostic, path: &Path) -> Diagnostic {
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
        let (held, held_name) = named(folder.path()).unwrap();
        held.set_modified(long_ago).unwrap();
        let [old, young] =
            ["old", "young"].map(|name| folder.path().join(format!("{DRAFT_PREFIX}{name}")));
        File::create(&old).unwrap().set_modified(long_ago).unwrap();
        File::create(&young).unwrap();
        named(folder.path()).unwrap();
        assert_eq!([held_name.exists(), old.exists(), young.exists()], [true, false, true]);
    }
}
