//! The compiler's one door to the outside: files on disk, hidden by any that an editor holds.

use std::collections::{BTreeMap, BTreeSet};
use std::fs::File;
use std::io::Read;
use std::path::{Component, Path, PathBuf};
use std::sync::{Arc, Mutex, PoisonError};

use super::{Diagnostic, Encoding, Source, file_name};

/// The GDML of a whole accelerator comes near 100 MB.
const MAX_TEXT_BYTES: u64 = 256 << 20;
const MAX_PROGRAM_BYTES: u64 = 64 << 20;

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
        self.source_within(path, MAX_TEXT_BYTES)
    }

    /// GEM or Lua, which cost more for each byte than any other text.
    pub fn program(&self, path: &Path) -> Result<Arc<Source>, Diagnostic> {
        self.source_within(path, MAX_PROGRAM_BYTES)
    }

    fn source_within(&self, path: &Path, limit: u64) -> Result<Arc<Source>, Diagnostic> {
        self.record(path);
        let text = match self.held.get(&identity(path)) {
            Some(text) if text.len() as u64 > limit => return Err(too_large(path, limit)),
            Some(text) => text.clone(),
            None => read_text_within(path, limit)?.0.into(),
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

    pub fn record(&self, path: &Path) {
        self.asked.lock().unwrap_or_else(PoisonError::into_inner).insert(identity(path));
    }
}

/// The same path for every spelling of one file, whether or not it exists yet.
pub fn identity(path: &Path) -> PathBuf {
    const MOST_LINKS: u32 = 40;
    resolved(path, MOST_LINKS)
}

fn resolved(path: &Path, links_left: u32) -> PathBuf {
    // Unlike the standard one, it gives no `\\?\` on Windows where a plain path will do.
    if let Ok(real) = dunce::canonicalize(Path::new(".").join(path)) {
        return real;
    }
    let Some(parent) = path.parent() else { return path.to_owned() };
    match (path.read_link(), path.components().next_back()) {
        // A link to a file that is not there yet.
        (Ok(target), _) if links_left > 0 => resolved(&parent.join(target), links_left - 1),
        (_, Some(Component::Normal(name))) => resolved(parent, links_left / 2).join(name),
        (_, Some(Component::ParentDir)) => {
            let mut folder = resolved(parent, links_left / 2);
            folder.pop();
            folder
        }
        _ => path.to_owned(),
    }
}

pub fn read_text(path: &Path) -> Result<(String, Encoding), Diagnostic> {
    read_text_within(path, MAX_TEXT_BYTES)
}

fn read_text_within(path: &Path, limit: u64) -> Result<(String, Encoding), Diagnostic> {
    Encoding::decode(&read_bytes(path, limit)?).map_err(|error| error.in_file(path))
}

fn too_large(path: &Path, limit: u64) -> Diagnostic {
    unreadable(path, format!("it is larger than the limit of {} MB", limit >> 20))
}

fn unreadable(path: &Path, cause: impl std::fmt::Display) -> Diagnostic {
    Diagnostic::error(format!("cannot read `{}`: {cause}", file_name(path))).in_file(path)
}

/// A pipe or a device is refused, since it might never end.
pub fn open_ordinary(path: &Path) -> Result<File, Diagnostic> {
    match path.metadata() {
        Ok(metadata) if !metadata.is_file() => Err(unreadable(path, "it is not an ordinary file")),
        _ => File::open(path).map_err(|error| unreadable(path, error)),
    }
}

pub fn read_bytes(path: &Path, limit: u64) -> Result<Vec<u8>, Diagnostic> {
    let (mut file, mut bytes) = (open_ordinary(path)?, Vec::new());
    if file.metadata().is_ok_and(|metadata| metadata.len() > limit) {
        return Err(too_large(path, limit));
    }
    file.read_to_end(&mut bytes).map_err(|error| unreadable(path, error))?;
    Ok(bytes)
}

/// Whether a folder is on a network drive, as far as can be told.
#[cfg(target_os = "linux")]
pub fn is_remote(folder: &Path) -> bool {
    /// NFS, SMB in its three forms, FUSE (as sshfs), 9P (as WSL's drives), AFS, Ceph and Lustre.
    const KINDS: [u32; 9] = [
        0x6969,
        0x517B,
        0xFF53_4D42,
        0xFE53_4D42,
        0x6573_5546,
        0x0102_1997,
        0x5346_414F,
        0x00C3_6400,
        0x0BD0_0BD0,
    ];
    rustix::fs::statfs(folder).is_ok_and(|system| KINDS.contains(&(system.f_type as u32)))
}

#[cfg(not(target_os = "linux"))]
pub fn is_remote(folder: &Path) -> bool {
    cfg!(windows) && folder.as_os_str().as_encoded_bytes().starts_with(br"\\")
}
