//! The files that a compile depended on, and whether they have changed since.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::SystemTime;

use super::{NumberedFiles, read_text};

/// The files that a compile looked for, each as it was at that time. Paths are canonical.
#[derive(Clone, Debug, Default)]
pub struct Dependencies(BTreeMap<PathBuf, FileVersion>);

#[derive(Clone, Debug)]
struct FileVersion {
    /// `None` if the file was not on the disk.
    on_disk: Option<DiskStamp>,
    /// `None` if the file was not read as text.
    text: Option<Arc<str>>,
    /// The text came from an editor, and may never have been on the disk.
    was_in_editor: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
struct DiskStamp {
    length: u64,
    modified: Option<SystemTime>,
}

impl DiskStamp {
    fn of(path: &Path) -> Option<Self> {
        if let Some(files) = NumberedFiles::named_by(path) {
            // The count shows that a file has joined the set. Each member has a stamp of its own.
            return Some(Self { length: files.list().members.len() as u64, modified: None });
        }
        let metadata = path.metadata().ok()?;
        Some(Self { length: metadata.len(), modified: metadata.modified().ok() })
    }
}

impl Dependencies {
    pub(super) fn add(&mut self, path: PathBuf) {
        self.0.entry(path).or_insert_with_key(|path| FileVersion {
            on_disk: DiskStamp::of(path),
            text: None,
            was_in_editor: false,
        });
    }

    pub(super) fn add_text(&mut self, path: &Path, text: &Arc<str>, was_in_editor: bool) {
        if let Some(version) = self.0.get_mut(path) {
            version.text = Some(text.clone());
            version.was_in_editor = was_in_editor;
        }
    }

    pub fn paths(&self) -> impl Iterator<Item = &PathBuf> {
        self.0.keys()
    }

    pub fn contains(&self, path: &Path) -> bool {
        self.0.contains_key(path)
    }

    /// Returns the first file that is no longer as the compile found it.
    ///
    /// `editor_has_text` says whether an editor holds exactly this text for a file. It returns
    /// `None` for a file that no editor holds.
    pub fn first_changed(
        &self,
        editor_has_text: &dyn Fn(&Path, &str) -> Option<bool>,
    ) -> Option<&Path> {
        let is_unchanged = |path: &Path, version: &FileVersion| {
            if let Some(text) = &version.text {
                if let Some(is_same) = editor_has_text(path, text) {
                    return is_same;
                }
                if version.was_in_editor {
                    return read_text(path).is_ok_and(|(on_disk, _)| on_disk == **text);
                }
            }
            DiskStamp::of(path) == version.on_disk
        };
        let changed = self.0.iter().find(|(path, version)| !is_unchanged(path, version));
        changed.map(|(path, _)| path.as_path())
    }
}
