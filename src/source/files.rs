//! The compiler's one door to the outside: files on disk, hidden by any that an editor holds.

use std::collections::{BTreeMap, BTreeSet};
use std::path::{Component, Path, PathBuf};
use std::sync::{Arc, Mutex, PoisonError};

use super::{Diagnostic, Encoding, Source, file_name};

const MAX_TEXT_BYTES: u64 = 64 << 20;

/// Clones share their record of what was asked for.
#[derive(Clone, Debug, Default)]
pub struct Files {
    held: BTreeMap<PathBuf, Arc<str>>,
    asked: Arc<Mutex<BTreeSet<PathBuf>>>,
}

impl Files {
    /// Answers for `path` with `text`, whatever the disk says.
    pub fn hold(&mut self, path: &Path, text: Arc<str>) {
        self.held.insert(identity(path), text);
    }

    pub fn source(&self, path: &Path) -> Result<Arc<Source>, Diagnostic> {
        self.record(path);
        let text = match self.held.get(&identity(path)) {
            Some(text) => text.clone(),
            None => read_text(path)?.0.into(),
        };
        Ok(Source::new(path.to_owned(), text))
    }

    /// Finds `name` from `folder` as Windows would: either slash, any letter case.
    pub fn find(&self, folder: &Path, name: &str) -> Option<PathBuf> {
        let name = name.replace('\\', "/");
        let mut path = folder.to_owned();
        for part in Path::new(&name).components() {
            let exact = path.join(part);
            if !matches!(part, Component::Normal(_)) || exact.exists() {
                path = exact;
                continue;
            }
            let wanted = part.as_os_str().to_string_lossy().to_lowercase();
            let found = self.names_in(&path).into_iter().find(|name| name.to_lowercase() == wanted);
            path = found.map_or(exact, |name| path.join(name));
        }
        self.record(&path);
        (path.is_file() || self.held.contains_key(&identity(&path))).then_some(path)
    }

    pub fn names_in(&self, folder: &Path) -> BTreeSet<String> {
        let on_disk =
            std::fs::read_dir(Path::new(".").join(folder)).into_iter().flatten().flatten();
        let folder = identity(folder);
        let held =
            self.held.keys().filter_map(|path| path.strip_prefix(&folder).ok()?.iter().next());
        on_disk
            .map(|entry| file_name(&entry.path()))
            .chain(held.map(|name| name.to_string_lossy().into_owned()))
            .collect()
    }

    /// Every file that was looked for, found or not: a change to one can change the result.
    pub fn asked(&self) -> BTreeSet<PathBuf> {
        self.asked.lock().unwrap_or_else(PoisonError::into_inner).clone()
    }

    fn record(&self, path: &Path) {
        self.asked.lock().unwrap_or_else(PoisonError::into_inner).insert(identity(path));
    }
}

/// The same path for every spelling of one file, whether or not it exists yet.
pub fn identity(path: &Path) -> PathBuf {
    if let Ok(real) = Path::new(".").join(path).canonicalize() {
        return real;
    }
    match (path.parent(), path.components().next_back()) {
        (Some(parent), Some(Component::Normal(name))) => identity(parent).join(name),
        (Some(parent), Some(Component::ParentDir)) => {
            let mut folder = identity(parent);
            folder.pop();
            folder
        }
        _ => path.to_owned(),
    }
}

pub fn read_text(path: &Path) -> Result<(String, Encoding), Diagnostic> {
    let bytes = read_bytes(path, MAX_TEXT_BYTES)?;
    Encoding::decode(&bytes).map_err(|error| error.in_file(path))
}

pub fn read_bytes(path: &Path, limit: u64) -> Result<Vec<u8>, Diagnostic> {
    let refuse = |cause: String| {
        Diagnostic::error(format!("cannot read `{}`: {cause}", file_name(path))).in_file(path)
    };
    let metadata = path.metadata().map_err(|error| refuse(error.to_string()))?;
    // A pipe or a device might never end.
    if !metadata.is_file() {
        return Err(refuse("it is not an ordinary file".to_owned()));
    }
    if metadata.len() > limit {
        return Err(refuse(format!("it is larger than the limit of {} MB", limit >> 20)));
    }
    std::fs::read(path).map_err(|error| refuse(error.to_string()))
}
