//! The compiler reads every file through this module. If an editor holds the text of a file, that
//! text is used in place of the file on the disk.

use std::collections::{BTreeMap, BTreeSet};
use std::fs::File;
use std::io::Read;
use std::path::{Component, Path, PathBuf};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use super::{Dependencies, Diagnostic, Encoding, Source, codes, file_name, gzip};

/// The GDML of a whole accelerator comes near 100 MB.
const MAX_TEXT_BYTES: u64 = 256 << 20;
/// GEM and Lua have a lower limit, because each byte costs more to compile than in other formats.
pub const MAX_PROGRAM_BYTES: u64 = 64 << 20;

/// This much of a file is enough to tell its format.
const HEAD_BYTES: u64 = 1 << 16;

/// Reads files for a compile. All clones share one record of the files that were looked for.
#[derive(Clone, Debug, Default)]
pub struct Files {
    /// The texts that replace files on the disk, by canonical path.
    held: BTreeMap<PathBuf, Arc<str>>,
    dependencies: Arc<Mutex<Dependencies>>,
}

impl Files {
    /// Returns the same held texts, with an empty record of dependencies.
    pub fn for_new_compile(&self) -> Self {
        Self { held: self.held.clone(), dependencies: Arc::default() }
    }

    /// Uses `text` as the content of `path`, whether or not the file exists on the disk.
    pub fn hold(&mut self, path: &Path, text: Arc<str>) {
        self.held.insert(canonical_path(path), text);
    }

    /// Reads a text file, which may be gzipped, and records it as a dependency.
    pub fn source(&self, path: &Path) -> Result<Arc<Source>, Diagnostic> {
        self.source_within(path, MAX_TEXT_BYTES)
    }

    /// Reads a GEM or Lua file. This is [`Self::source`] with a lower limit on the size. A
    /// gzipped file is refused, because SIMION could not read it.
    pub fn program(&self, path: &Path) -> Result<Arc<Source>, Diagnostic> {
        if gzip::is_gzipped(path) {
            self.record(path);
            return Err(gzip::refusal().in_file(path));
        }
        self.source_within(path, MAX_PROGRAM_BYTES)
    }

    fn source_within(&self, path: &Path, limit: u64) -> Result<Arc<Source>, Diagnostic> {
        self.record(path);
        let canonical = canonical_path(path);
        let held = self.held.get(&canonical);
        let text: Arc<str> = match held {
            Some(text) => text.clone(),
            None => read_text_within(path, limit)?.0.into(),
        };
        self.locked_dependencies().add_text(&canonical, &text, held.is_some());
        if held.is_some() && text.len() as u64 > limit {
            return Err(too_large(path, limit));
        }
        Ok(Source::new(path.to_owned(), text))
    }

    /// Looks for the file `name`, relative to `folder`, and records it as a dependency. As on
    /// Windows, the name may use either kind of slash and any letter case.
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
        let exists = path.is_file() || self.held.contains_key(&canonical_path(&path));
        exists.then_some(path)
    }

    /// Returns the names of the files and folders in a folder, including those of held texts.
    pub fn names_in(&self, folder: &Path) -> BTreeSet<String> {
        let mut names = BTreeSet::new();
        if let Ok(entries) = std::fs::read_dir(Path::new(".").join(folder)) {
            names.extend(entries.flatten().map(|entry| file_name(&entry.path())));
        }
        let folder = canonical_path(folder);
        for path in self.held.keys() {
            if let Ok(relative) = path.strip_prefix(&folder)
                && let Some(name) = relative.iter().next()
            {
                names.insert(name.to_string_lossy().into_owned());
            }
        }
        names
    }

    /// Returns every file that was looked for, found or not. A change to any of them can change the
    /// result of the compile.
    pub fn dependencies(&self) -> Dependencies {
        self.locked_dependencies().clone()
    }

    /// Returns the files that were looked for and exist on the disk.
    pub fn inputs(&self) -> BTreeSet<PathBuf> {
        self.locked_dependencies().paths().filter(|path| path.exists()).cloned().collect()
    }

    /// Notes that the compile depends on a file. Call it before the file is read.
    pub fn record(&self, path: &Path) {
        self.locked_dependencies().add(canonical_path(path));
    }

    fn locked_dependencies(&self) -> MutexGuard<'_, Dependencies> {
        self.dependencies.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

/// Returns the same path for every spelling of one file, whether or not the file exists yet.
pub fn canonical_path(path: &Path) -> PathBuf {
    const MAX_LINKS: u32 = 40;
    resolve(path, MAX_LINKS)
}

/// Resolves the symbolic links and each `..` in a path. `links_left` ends a cycle of links.
fn resolve(path: &Path, links_left: u32) -> PathBuf {
    // Unlike the standard function, `dunce` adds no `\\?\` on Windows where a plain path works.
    if let Ok(canonical) = dunce::canonicalize(Path::new(".").join(path)) {
        return canonical;
    }
    let Some(parent) = path.parent() else { return path.to_owned() };
    // The path may be a link to a file that does not exist yet.
    if let Ok(target) = path.read_link()
        && links_left > 0
    {
        return resolve(&parent.join(target), links_left - 1);
    }
    match path.components().next_back() {
        Some(Component::Normal(name)) => resolve(parent, links_left / 2).join(name),
        Some(Component::ParentDir) => {
            let mut folder = resolve(parent, links_left / 2);
            folder.pop();
            folder
        }
        _ => path.to_owned(),
    }
}

/// Reads a text file from the disk, and unpacks it if it is gzipped. Returns its text and the
/// encoding that it was stored in.
pub fn read_text(path: &Path) -> Result<(String, Encoding), Diagnostic> {
    read_text_within(path, MAX_TEXT_BYTES)
}

fn read_text_within(path: &Path, limit: u64) -> Result<(String, Encoding), Diagnostic> {
    let mut bytes = read_stored_bytes(path, limit)?;
    if gzip::has_signature(&bytes) {
        bytes = unpack(path, &bytes, limit + 1)?;
        if bytes.len() as u64 > limit {
            return Err(
                too_large(path, limit).with_hint("it is gzipped, and its unpacked size counts")
            );
        }
    }
    Encoding::decode(&bytes).map_err(|error| error.in_file(path))
}

fn unpack(path: &Path, packed: &[u8], max_bytes: u64) -> Result<Vec<u8>, Diagnostic> {
    gzip::unpack(packed, max_bytes).map_err(|error| {
        unreadable(path, format!("it is gzipped, and is damaged or cut short ({error})"))
    })
}

fn too_large(path: &Path, limit: u64) -> Diagnostic {
    let cause = format!("it is larger than the limit of {} MB", limit >> 20);
    let mut error = unreadable(path, cause);
    error.code = codes::FILE_TOO_LARGE;
    error
}

fn unreadable(path: &Path, cause: impl std::fmt::Display) -> Diagnostic {
    let message = format!("cannot read `{}`: {cause}", file_name(path));
    Diagnostic::error(codes::FILE_UNREADABLE, message).in_file(path)
}

/// Reads the first 64 kB of a file, which is enough to tell its format.
pub fn read_head(path: &Path) -> Result<Vec<u8>, Diagnostic> {
    let mut head = Vec::new();
    open_regular_file(path)?.take(HEAD_BYTES).read_to_end(&mut head)?;
    Ok(head)
}

/// Reads the first 64 kB of what a gzipped file holds.
pub fn read_unpacked_head(path: &Path) -> Result<Vec<u8>, Diagnostic> {
    // Packing can make data a little longer, and it adds a header.
    let mut packed = Vec::new();
    open_regular_file(path)?.take(4 * HEAD_BYTES).read_to_end(&mut packed)?;
    unpack(path, &packed, HEAD_BYTES)
}

/// Opens a file for reading. A pipe or a device is refused, because it might never end.
pub fn open_regular_file(path: &Path) -> Result<File, Diagnostic> {
    match path.metadata() {
        Ok(metadata) if !metadata.is_file() => Err(unreadable(path, "it is not an ordinary file")),
        _ => File::open(path).map_err(|error| unreadable(path, error)),
    }
}

/// Reads a whole file, unless it has more than `limit` bytes or is gzipped.
pub fn read_bytes(path: &Path, limit: u64) -> Result<Vec<u8>, Diagnostic> {
    let bytes = read_stored_bytes(path, limit)?;
    if gzip::has_signature(&bytes) {
        return Err(gzip::refusal().in_file(path));
    }
    Ok(bytes)
}

fn read_stored_bytes(path: &Path, limit: u64) -> Result<Vec<u8>, Diagnostic> {
    let mut file = open_regular_file(path)?;
    if file.metadata().is_ok_and(|metadata| metadata.len() > limit) {
        return Err(too_large(path, limit));
    }
    let mut bytes = Vec::new();
    file.read_to_end(&mut bytes).map_err(|error| unreadable(path, error))?;
    Ok(bytes)
}

/// Whether a folder is on a network drive, judging by the type of its file system.
#[cfg(target_os = "linux")]
pub fn is_remote(folder: &Path) -> bool {
    const NETWORK_FILE_SYSTEMS: [u32; 9] = [
        0x6969,      // NFS
        0x517B,      // SMB
        0xFF53_4D42, // CIFS
        0xFE53_4D42, // SMB 2
        0x6573_5546, // FUSE, which sshfs uses
        0x0102_1997, // 9P, which WSL uses for Windows drives
        0x5346_414F, // AFS
        0x00C3_6400, // Ceph
        0x0BD0_0BD0, // Lustre
    ];
    rustix::fs::statfs(folder)
        .is_ok_and(|system| NETWORK_FILE_SYSTEMS.contains(&(system.f_type as u32)))
}

/// Whether a folder is on a network drive. Only a Windows path such as `\\server\share` is
/// detected.
#[cfg(not(target_os = "linux"))]
pub fn is_remote(folder: &Path) -> bool {
    cfg!(windows) && folder.as_os_str().as_encoded_bytes().starts_with(br"\\")
}
