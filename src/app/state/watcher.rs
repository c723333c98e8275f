//! Tells which files were changed from outside.
//!
//! It watches folders, not files: many editors save by renaming a new file over the old one, which
//! ends a watch on the file itself.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};
use std::sync::mpsc::{Receiver, Sender, channel};
use std::time::{Duration, Instant};

use notify::{Config, Event, PollWatcher, RecommendedWatcher, RecursiveMode, Watcher as _};

use super::job::Waker;
use crate::source::is_remote;

/// One save is several events, and the file may be empty between them.
const QUIET: Duration = Duration::from_millis(50);
const LONGEST_WAIT: Duration = Duration::from_millis(400);
const POLL_INTERVAL: Duration = Duration::from_millis(500);

pub struct Watcher {
    events: Sender<notify::Result<Event>>,
    /// The paths of each burst of events. An empty path stands for events that were lost.
    bursts: Receiver<Vec<PathBuf>>,
    native: Option<RecommendedWatcher>,
    /// For folders that the system will not report on.
    polling: Option<PollWatcher>,
    files: BTreeSet<PathBuf>,
    folders: BTreeSet<PathBuf>,
}

impl Watcher {
    pub fn new(wake: Waker) -> Self {
        let ((events, raw), (gathered, bursts)) = (channel(), channel());
        std::thread::spawn(move || gather(&raw, &gathered, &wake));
        let native = notify::recommended_watcher(events.clone()).ok();
        Self {
            events,
            bursts,
            native,
            polling: None,
            files: BTreeSet::new(),
            folders: BTreeSet::new(),
        }
    }

    /// As where the system has no notifications left to give.
    #[cfg(test)]
    pub fn lose_notifications(&mut self) {
        (self.native, self.folders) = (None, BTreeSet::new());
        self.follow(self.files.clone());
    }

    /// The files need not exist, nor their folders.
    pub fn follow(&mut self, files: BTreeSet<PathBuf>) {
        let nearest_folder =
            |file: &PathBuf| file.ancestors().skip(1).find(|up| up.is_dir()).map(Path::to_owned);
        let folders: BTreeSet<PathBuf> = files.iter().filter_map(nearest_folder).collect();
        for old in self.folders.difference(&folders) {
            // One of the two may not have it, and neither does if the folder is gone.
            let _ = self.native.as_mut().map(|watcher| watcher.unwatch(old));
            let _ = self.polling.as_mut().map(|watcher| watcher.unwatch(old));
        }
        for new in folders.difference(&self.folders) {
            let is_reported = self
                .native
                .as_mut()
                .is_some_and(|watcher| watcher.watch(new, RecursiveMode::NonRecursive).is_ok());
            // On a network drive a watch succeeds, and then hears nothing of other machines.
            if !is_reported || is_remote(new) {
                let config = Config::default().with_poll_interval(POLL_INTERVAL);
                self.polling = self
                    .polling
                    .take()
                    .or_else(|| PollWatcher::new(self.events.clone(), config).ok());
                let _ = self
                    .polling
                    .as_mut()
                    .map(|watcher| watcher.watch(new, RecursiveMode::NonRecursive));
            }
        }
        (self.files, self.folders) = (files, folders);
    }

    /// The followed files that may have changed since the last call.
    pub fn changed(&mut self) -> Vec<PathBuf> {
        // A missing include may turn up in another letter case.
        let lower = |path: &Path| PathBuf::from(path.to_string_lossy().to_lowercase());
        let touched: BTreeSet<PathBuf> =
            self.bursts.try_iter().flatten().map(|path| lower(&path)).collect();
        if touched.is_empty() {
            return Vec::new();
        }
        // A folder that was removed and made again needs a new watch.
        let is_doubted =
            |folder: &PathBuf| touched.iter().any(|path| lower(folder).starts_with(path));
        for folder in self.folders.extract_if(.., is_doubted) {
            let _ = self.native.as_mut().map(|watcher| watcher.unwatch(&folder));
        }
        self.follow(self.files.clone());
        let concerns = |file: &&PathBuf| touched.iter().any(|path| lower(file).starts_with(path));
        self.files.iter().filter(concerns).cloned().collect()
    }
}

fn gather(raw: &Receiver<notify::Result<Event>>, bursts: &Sender<Vec<PathBuf>>, wake: &Waker) {
    while let Ok(first) = raw.recv() {
        let deadline = Instant::now() + LONGEST_WAIT;
        let rest = std::iter::from_fn(|| raw.recv_timeout(QUIET).ok());
        let mut paths = Vec::new();
        for event in std::iter::once(first).chain(rest) {
            match event {
                // Our own reads would otherwise come back as changes.
                Ok(event) if event.kind.is_access() => {}
                Ok(event) if event.need_rescan() => paths.push(PathBuf::new()),
                Ok(event) => paths.extend(event.paths),
                Err(error) if error.paths.is_empty() => paths.push(PathBuf::new()),
                Err(error) => paths.extend(error.paths),
            }
            if Instant::now() > deadline {
                break;
            }
        }
        if !paths.is_empty() && bursts.send(paths).is_ok() {
            wake();
        }
    }
}
