//! Reports the files that other programs have changed.
//!
//! The watcher watches folders, not files. Many editors save by renaming a new file over the old
//! one, and that would end a watch on the file itself.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};
use std::sync::mpsc::{Receiver, Sender, channel};
use std::time::{Duration, Instant};

use notify::{Config, Event, PollWatcher, RecommendedWatcher, RecursiveMode, Watcher as _};

use super::job::Waker;
use crate::base::{NumberedFiles, is_remote};

/// A burst of events ends after this long without an event. One save causes several events, and the
/// file may be empty between them.
const QUIET_TIME: Duration = Duration::from_millis(50);
/// A burst also ends after this long, even if events keep coming.
const MAX_BURST_TIME: Duration = Duration::from_millis(400);
const POLL_INTERVAL: Duration = Duration::from_millis(500);

pub struct Watcher {
    /// Both watchers send their events here, to the thread that gathers them into bursts.
    event_sender: Sender<notify::Result<Event>>,
    /// The paths of each burst. An empty path means that events were lost, so any file may have
    /// changed.
    bursts: Receiver<Vec<PathBuf>>,
    /// The watcher that uses the system's notifications.
    native: Option<RecommendedWatcher>,
    /// The watcher for folders that the system does not report on. It is made when it is needed.
    polling: Option<PollWatcher>,
    files: BTreeSet<PathBuf>,
    folders: BTreeSet<PathBuf>,
}

impl Watcher {
    pub fn new(wake: Waker) -> Self {
        let (event_sender, events) = channel();
        let (burst_sender, bursts) = channel();
        std::thread::spawn(move || gather_bursts(&events, &burst_sender, &wake));
        let native = notify::recommended_watcher(event_sender.clone()).ok();
        Self {
            event_sender,
            bursts,
            native,
            polling: None,
            files: BTreeSet::new(),
            folders: BTreeSet::new(),
        }
    }

    /// Acts as if the system had run out of watches.
    #[cfg(test)]
    pub fn lose_notifications(&mut self) {
        self.native = None;
        self.folders.clear();
        self.follow(self.files.clone());
    }

    /// Replaces the set of files to watch. Neither the files nor their folders need to exist.
    pub fn follow(&mut self, files: BTreeSet<PathBuf>) {
        let folders: BTreeSet<PathBuf> =
            files.iter().filter_map(|file| nearest_existing_folder(file)).collect();
        let old_folders = std::mem::take(&mut self.folders);
        for folder in old_folders.difference(&folders) {
            self.unwatch(folder);
        }
        for folder in folders.difference(&old_folders) {
            self.watch(folder);
        }
        self.files = files;
        self.folders = folders;
    }

    fn watch(&mut self, folder: &Path) {
        let is_watched = self
            .native
            .as_mut()
            .is_some_and(|native| native.watch(folder, RecursiveMode::NonRecursive).is_ok());
        // On a network drive a watch succeeds, but it misses the changes that other machines make.
        if is_watched && !is_remote(folder) {
            return;
        }
        if self.polling.is_none() {
            let config = Config::default().with_poll_interval(POLL_INTERVAL);
            self.polling = PollWatcher::new(self.event_sender.clone(), config).ok();
        }
        if let Some(polling) = &mut self.polling {
            let _ = polling.watch(folder, RecursiveMode::NonRecursive);
        }
    }

    /// Errors are ignored. One of the two watchers may not have the folder, and neither has it if
    /// the folder is gone.
    fn unwatch(&mut self, folder: &Path) {
        if let Some(native) = &mut self.native {
            let _ = native.unwatch(folder);
        }
        if let Some(polling) = &mut self.polling {
            let _ = polling.unwatch(folder);
        }
    }

    /// Returns the followed files that may have changed since the last call.
    pub fn changed(&mut self) -> Vec<PathBuf> {
        // Case is ignored, because a missing include may be created in another letter case.
        let touched: BTreeSet<PathBuf> =
            self.bursts.try_iter().flatten().map(|path| lowercase(&path)).collect();
        if touched.is_empty() {
            return Vec::new();
        }
        let is_affected = |path: &PathBuf| {
            let path = lowercase(path);
            // A name such as `lens_%.stl` is affected by a new file that has a number there.
            let set = NumberedFiles::named_by(&path);
            touched.iter().any(|touched_path| {
                path.starts_with(touched_path)
                    || set.as_ref().is_some_and(|set| set.may_include(touched_path))
            })
        };
        // A folder that was removed and made again needs a new watch.
        for folder in self.folders.extract_if(.., is_affected) {
            if let Some(native) = &mut self.native {
                let _ = native.unwatch(&folder);
            }
        }
        self.follow(self.files.clone());
        self.files.iter().filter(|file| is_affected(file)).cloned().collect()
    }
}

fn nearest_existing_folder(file: &Path) -> Option<PathBuf> {
    file.ancestors().skip(1).find(|ancestor| ancestor.is_dir()).map(Path::to_owned)
}

fn lowercase(path: &Path) -> PathBuf {
    PathBuf::from(path.to_string_lossy().to_lowercase())
}

/// Gathers events that come close together, and sends their paths as one burst. This runs until the
/// [`Watcher`] is dropped.
fn gather_bursts(
    events: &Receiver<notify::Result<Event>>,
    bursts: &Sender<Vec<PathBuf>>,
    wake: &Waker,
) {
    while let Ok(first) = events.recv() {
        let deadline = Instant::now() + MAX_BURST_TIME;
        let rest = std::iter::from_fn(|| events.recv_timeout(QUIET_TIME).ok());
        let mut paths = Vec::new();
        for event in std::iter::once(first).chain(rest) {
            match event {
                // Otherwise geomf's own reads would come back as changes.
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
