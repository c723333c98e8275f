//! Keeps unsaved text on disk, so that it survives a crash. `docs/safety.md` describes the format.
//!
//! Each window writes a recovery file of its own, and locks a file beside it for as long as it
//! runs. So if that lock can be taken, the window has gone. Only the window that holds the lock may
//! read, write or delete the recovery file.

use std::fs::{File, TryLockError};
use std::path::{Path, PathBuf};
use std::sync::mpsc::{Receiver, RecvTimeoutError, Sender, channel};
use std::thread::JoinHandle;
use std::time::Duration;

use ropey::Rope;
use serde::{Deserialize, Serialize};

use super::job::Waker;
use super::stored_file::{StoredFileError, parse_versioned};
use crate::base::{Diagnostic, codes, extension, read_bytes, write_bytes};

const VERSION: u64 = 1;
/// The time between two writes. A crash can lose this much typing, plus the time of one write.
const WRITE_INTERVAL: Duration = Duration::from_millis(250);
/// The time after which a write that has failed is tried again.
const RETRY_INTERVAL: Duration = Duration::from_secs(3);

/// The JSON in a recovery file.
#[derive(Serialize, Deserialize)]
struct StoredTexts {
    version: u64,
    texts: Vec<UnsavedText<String>>,
}

/// The unsaved text of one tab. The window hands it over as ropes, which are cheap to clone, and
/// the writer's thread turns them into strings.
#[derive(Serialize, Deserialize)]
pub struct UnsavedText<Text> {
    /// The file's path. For a file of an example, it is the file's name within the example.
    pub path: String,
    /// For a file of an unsaved example: the example's title, and a number that tells apart the
    /// open copies of it.
    pub example: Option<(String, usize)>,
    /// Whether this was the active file.
    pub active: bool,
    pub text: Text,
    /// What the file held before the edits.
    pub base: Text,
}

/// The unsaved texts that a window has left behind.
pub struct RecoveryFile {
    pub texts: Vec<UnsavedText<String>>,
    locked: LockedPath,
}

/// The path of a recovery file, which belongs to this window until the value is dropped.
struct LockedPath {
    path: PathBuf,
    _lock: File,
}

impl LockedPath {
    /// Chooses a new name in a folder, and locks it. If the folder has to be made, it is made
    /// private to the user.
    fn create(folder: &Path) -> std::io::Result<Self> {
        let mut folder_builder = std::fs::DirBuilder::new();
        #[cfg(unix)]
        std::os::unix::fs::DirBuilderExt::mode(&mut folder_builder, 0o700);
        folder_builder.recursive(true).create(folder)?;
        let temporary =
            tempfile::Builder::new().prefix("window-").suffix(".lock").tempfile_in(folder)?;
        let (lock, lock_path) = temporary.keep()?;
        // If the file system has no locks, it is still better to keep the text.
        let _ = lock.try_lock();
        Ok(Self { path: lock_path.with_extension("json"), _lock: lock })
    }

    /// Locks an existing recovery file. Returns `None` if a running window holds the lock, or if
    /// the lock's file cannot be opened.
    fn claim(path: PathBuf) -> Option<Self> {
        let lock_path = path.with_extension("lock");
        let lock = File::options().append(true).read(true).create(true).open(lock_path).ok()?;
        if matches!(lock.try_lock(), Err(TryLockError::WouldBlock)) {
            return None;
        }
        Some(Self { path, _lock: lock })
    }

    fn write(&self, texts: &[UnsavedText<Rope>]) -> Result<(), Diagnostic> {
        let with_strings = |unsaved: &UnsavedText<Rope>| UnsavedText {
            path: unsaved.path.clone(),
            example: unsaved.example.clone(),
            active: unsaved.active,
            text: unsaved.text.to_string(),
            base: unsaved.base.to_string(),
        };
        let texts = texts.iter().map(with_strings).collect();
        let stored = StoredTexts { version: VERSION, texts };
        let bytes = serde_json::to_vec(&stored).map_err(std::io::Error::from)?;
        write_bytes(&self.path, &bytes)
    }

    fn read(&self) -> Result<Vec<UnsavedText<String>>, StoredFileError> {
        let bytes = read_bytes(&self.path, u64::MAX)?;
        Ok(parse_versioned::<StoredTexts>(&bytes, VERSION)?.texts)
    }

    fn delete_file(self) {
        // If this fails, the only harm is that the texts are offered once more.
        let _ = std::fs::remove_file(&self.path);
    }
}

impl Drop for LockedPath {
    fn drop(&mut self) {
        if !self.path.exists() {
            let _ = std::fs::remove_file(self.path.with_extension("lock"));
        }
    }
}

impl RecoveryFile {
    /// Claims the recovery files of all windows that have gone. Returns them, and a warning for
    /// each file that could not be read. Such a file is left as it is.
    pub fn all_in(folder: &Path) -> (Vec<Self>, Vec<Diagnostic>) {
        let mut files = Vec::new();
        let mut warnings = Vec::new();
        let Ok(entries) = folder.read_dir() else { return (files, warnings) };
        let paths = entries.flatten().map(|entry| entry.path());
        for path in paths.filter(|path| extension(path) == "json") {
            let Some(locked) = LockedPath::claim(path) else { continue };
            // Another window may have deleted the file before the lock was taken.
            if !locked.path.exists() {
                continue;
            }
            match locked.read() {
                Ok(texts) => files.push(Self { texts, locked }),
                Err(cause) => {
                    let message = format!("this recovery file was not loaded or changed: {cause}");
                    let warning = Diagnostic::warning(codes::RECOVERY_NOT_USED, message);
                    warnings.push(warning.in_file(&locked.path));
                }
            }
        }
        (files, warnings)
    }

    /// Deletes the file.
    pub fn discard(self) {
        self.locked.delete_file();
    }
}

/// The arguments of one call of [`RecoveryWriter::keep`].
struct WriteRequest {
    texts: Vec<UnsavedText<Rope>>,
    adopted: Vec<RecoveryFile>,
}

/// Writes this window's recovery file in the background. Dropping the writer waits for the last
/// write, even during a panic.
pub struct RecoveryWriter {
    /// This is `None` only while the writer is being dropped.
    requests: Option<Sender<WriteRequest>>,
    /// Receives a warning when writing starts to fail, and `Ok` when it works again.
    pub outcomes: Receiver<Result<(), Diagnostic>>,
    thread: Option<JoinHandle<()>>,
}

impl RecoveryWriter {
    pub fn new(folder: PathBuf, wake: Waker) -> Self {
        let (request_sender, requests) = channel();
        let (outcome_sender, outcomes) = channel();
        let thread = std::thread::spawn(move || {
            serve_requests(&folder, &requests, |outcome| {
                let outcome = outcome.map_err(|error| {
                    let message =
                        format!("unsaved text would be lost in a crash: {}", error.message);
                    Diagnostic::warning(codes::AUTOSAVE_FAILED, message).in_file(&folder)
                });
                if outcome_sender.send(outcome).is_ok() {
                    wake();
                }
            });
        });
        Self { requests: Some(request_sender), outcomes, thread: Some(thread) }
    }

    /// Makes `texts` the contents of the recovery file. `adopted` are the files of other windows
    /// whose texts are among them. Those files are deleted once the write has succeeded.
    pub fn keep(&self, texts: Vec<UnsavedText<Rope>>, adopted: Vec<RecoveryFile>) {
        if let Some(requests) = &self.requests {
            // This cannot fail, because the thread runs until the sender is dropped.
            let _ = requests.send(WriteRequest { texts, adopted });
        }
    }
}

impl Drop for RecoveryWriter {
    fn drop(&mut self) {
        // Closing the channel tells the thread to finish.
        self.requests = None;
        if let Some(thread) = self.thread.take() {
            let _ = thread.join();
        }
    }
}

/// Writes the newest texts until the channel is closed. `report` is called when writing starts to
/// fail, and when it works again.
fn serve_requests(
    folder: &Path,
    requests: &Receiver<WriteRequest>,
    report: impl Fn(Result<(), Diagnostic>),
) {
    let mut own_file = None;
    let mut texts = Vec::new();
    let mut adopted: Vec<RecoveryFile> = Vec::new();
    let mut is_failing = false;
    let mut is_closed = false;
    while !is_closed {
        let timeout = if is_failing { RETRY_INTERVAL } else { Duration::MAX };
        let first = requests.recv_timeout(timeout);
        is_closed = matches!(first, Err(RecvTimeoutError::Disconnected));
        // Without a new request, only a write that has failed needs to be done again.
        if first.is_err() && !is_failing {
            continue;
        }
        for request in first.into_iter().chain(requests.try_iter()) {
            texts = request.texts;
            adopted.extend(request.adopted);
        }
        match write_own_file(&mut own_file, folder, &texts) {
            Ok(()) => {
                for file in adopted.drain(..) {
                    file.discard();
                }
                if is_failing {
                    report(Ok(()));
                }
                is_failing = false;
            }
            Err(error) => {
                if !is_failing {
                    report(Err(error));
                }
                is_failing = true;
            }
        }
        std::thread::sleep(WRITE_INTERVAL);
    }
}

/// Writes this window's recovery file, or deletes it if there is no unsaved text.
fn write_own_file(
    own_file: &mut Option<LockedPath>,
    folder: &Path,
    texts: &[UnsavedText<Rope>],
) -> Result<(), Diagnostic> {
    if texts.is_empty() {
        if let Some(locked) = own_file.take() {
            locked.delete_file();
        }
        return Ok(());
    }
    let locked = match own_file {
        Some(locked) => locked,
        None => own_file.insert(LockedPath::create(folder)?),
    };
    locked.write(texts)
}
