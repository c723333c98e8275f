//! Keeps unsaved text on disk, so that it outlasts a crash. `docs/safety.md` has the format.
//!
//! Each window writes a file of its own, and holds a lock beside it for as long as it runs. A file
//! whose lock can be taken is therefore an orphan, and only the window that took it may touch it.

use std::fs::{File, TryLockError};
use std::io::Write;
use std::path::{Path, PathBuf};
use std::sync::mpsc::{Receiver, RecvTimeoutError, Sender, channel};
use std::thread::JoinHandle;
use std::time::Duration;

use ropey::Rope;
use serde::{Deserialize, Serialize};

use super::job::Waker;
use crate::formats::{flush, write_whole};
use crate::source::{Diagnostic, extension, read_bytes};

const VERSION: u64 = 1;
/// The most typing that a crash can cost, besides the time of one write.
const PAUSE: Duration = Duration::from_millis(250);

#[derive(Serialize, Deserialize)]
struct Contents {
    version: u64,
    texts: Vec<Kept<String>>,
}

#[derive(Serialize, Deserialize)]
pub struct Kept<Text> {
    /// For a part of an example, its name there.
    pub path: String,
    /// The title of the example that it is an unsaved part of, and which copy of that.
    pub example: Option<(String, usize)>,
    pub active: bool,
    pub text: Text,
    /// What the file held before the edits.
    pub base: Text,
}

/// What a window that is gone has left.
pub struct Orphan {
    pub texts: Vec<Kept<String>>,
    slot: Slot,
}

/// A recovery file's place, which is ours while this lasts.
struct Slot {
    path: PathBuf,
    _lock: File,
}

impl Slot {
    fn create(folder: &Path) -> std::io::Result<Self> {
        let mut private = std::fs::DirBuilder::new();
        #[cfg(unix)]
        std::os::unix::fs::DirBuilderExt::mode(&mut private, 0o700);
        private.recursive(true).create(folder)?;
        let named =
            tempfile::Builder::new().prefix("window-").suffix(".lock").tempfile_in(folder)?;
        let (lock, path) = named.keep()?;
        // Where nothing can be locked, keeping the text still matters more.
        let _ = lock.try_lock();
        Ok(Self { path: path.with_extension("json"), _lock: lock })
    }

    fn claim(path: PathBuf) -> Option<Self> {
        let lock = File::options()
            .append(true)
            .read(true)
            .create(true)
            .open(path.with_extension("lock"))
            .ok()?;
        let is_held = matches!(lock.try_lock(), Err(TryLockError::WouldBlock));
        (!is_held).then(|| Self { path, _lock: lock })
    }

    fn write(&self, texts: &[Kept<Rope>]) -> Result<(), Diagnostic> {
        let whole = |kept: &Kept<Rope>| Kept {
            path: kept.path.clone(),
            example: kept.example.clone(),
            active: kept.active,
            text: kept.text.to_string(),
            base: kept.base.to_string(),
        };
        let contents = Contents { version: VERSION, texts: texts.iter().map(whole).collect() };
        let bytes = serde_json::to_vec(&contents).map_err(std::io::Error::from)?;
        write_whole(&self.path, |file| {
            file.write_all(&bytes)?;
            Ok(flush(file)?)
        })
    }

    fn read(&self) -> Result<Vec<Kept<String>>, String> {
        let bytes = read_bytes(&self.path, u64::MAX).map_err(|error| error.message)?;
        let fields: serde_json::Value =
            serde_json::from_slice(&bytes).map_err(|error| error.to_string())?;
        if fields["version"].as_u64().is_some_and(|version| version > VERSION) {
            return Err("it is a newer geomf's".to_owned());
        }
        Ok(Contents::deserialize(fields).map_err(|error| error.to_string())?.texts)
    }

    fn clear(self) {
        // If it stays, it is only offered once more.
        let _ = std::fs::remove_file(&self.path);
    }
}

impl Drop for Slot {
    fn drop(&mut self) {
        if !self.path.exists() {
            let _ = std::fs::remove_file(self.path.with_extension("lock"));
        }
    }
}

impl Orphan {
    /// Also says which files could not be read. Those are left as they are.
    pub fn all_in(folder: &Path) -> (Vec<Self>, Vec<Diagnostic>) {
        let paths = folder.read_dir().into_iter().flatten().flatten().map(|entry| entry.path());
        let slots = paths.filter(|path| extension(path) == "json").filter_map(Slot::claim);
        let (mut orphans, mut problems) = (Vec::new(), Vec::new());
        for slot in slots.filter(|slot| slot.path.exists()) {
            match slot.read() {
                Ok(texts) => orphans.push(Self { texts, slot }),
                Err(cause) => problems.push(
                    Diagnostic::warning(format!("this recovery file is not used: {cause}"))
                        .in_file(&slot.path),
                ),
            }
        }
        (orphans, problems)
    }

    pub fn discard(self) {
        self.slot.clear();
    }
}

/// What is unsaved now, and the orphans whose texts are among that.
type Request = (Vec<Kept<Rope>>, Vec<Orphan>);

/// Writes in the background. Dropping it waits for the last write, also in a panic.
pub struct Keeper {
    requests: Option<Sender<Request>>,
    pub failures: Receiver<Diagnostic>,
    thread: Option<JoinHandle<()>>,
}

impl Keeper {
    pub fn new(folder: PathBuf, wake: Waker) -> Self {
        let ((requests, incoming), (failed, failures)) = (channel(), channel());
        let thread = std::thread::spawn(move || {
            keep_writing(&folder, &incoming, |error| {
                let message = format!("unsaved text would not outlast a crash: {}", error.message);
                if failed.send(Diagnostic::warning(message).in_file(&folder)).is_ok() {
                    wake();
                }
            });
        });
        Self { requests: Some(requests), failures, thread: Some(thread) }
    }

    pub fn keep(&self, texts: Vec<Kept<Rope>>, adopted: Vec<Orphan>) {
        // The thread ends only after this sender has gone.
        let _ = self.requests.as_ref().map(|requests| requests.send((texts, adopted)));
    }
}

impl Drop for Keeper {
    fn drop(&mut self) {
        self.requests = None;
        let _ = self.thread.take().map(JoinHandle::join);
    }
}

fn keep_writing(folder: &Path, requests: &Receiver<Request>, report: impl Fn(Diagnostic)) {
    const RETRY_AFTER: Duration = Duration::from_secs(3);
    let (mut own, mut texts, mut adopted) = (None::<Slot>, Vec::new(), Vec::new());
    let (mut is_failing, mut is_last) = (false, false);
    while !is_last {
        let first = requests.recv_timeout(if is_failing { RETRY_AFTER } else { Duration::MAX });
        is_last = matches!(first, Err(RecvTimeoutError::Disconnected));
        if first.is_err() && !is_failing {
            continue;
        }
        for (newer, orphans) in first.into_iter().chain(requests.try_iter()) {
            texts = newer;
            adopted.extend(orphans);
        }
        let outcome = write_own(&mut own, folder, &texts);
        match (outcome, is_failing) {
            (Ok(()), _) => {
                adopted.drain(..).for_each(Orphan::discard);
                is_failing = false;
            }
            (Err(error), false) => {
                report(error);
                is_failing = true;
            }
            (Err(_), true) => {}
        }
        std::thread::sleep(PAUSE);
    }
}

fn write_own(
    own: &mut Option<Slot>,
    folder: &Path,
    texts: &[Kept<Rope>],
) -> Result<(), Diagnostic> {
    match own {
        _ if texts.is_empty() => {
            own.take().into_iter().for_each(Slot::clear);
            Ok(())
        }
        Some(slot) => slot.write(texts),
        None => own.insert(Slot::create(folder)?).write(texts),
    }
}
