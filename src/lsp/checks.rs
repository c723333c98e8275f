//! Decides which open files are compiled and when, and keeps the results.
//!
//! An include often means nothing alone, because it uses the variables of the file that includes
//! it. So only the *main files* are compiled: the open files that no other open file reads.

use std::cmp::Reverse;
use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::{Duration, Instant};

use super::documents::{Document, Documents};
use super::job::{Job, Stage, Waker};
use crate::base::{Dependencies, Diagnostic, canonical_path};
use crate::model::{CompileOptions, Model};

/// A compile starts when the typing has paused for this long.
const TYPING_PAUSE: Duration = Duration::from_millis(150);
/// The diagnostics of a compile wait this long for the insert, so that its warnings do not flicker.
const WAIT_FOR_INSERT: Duration = Duration::from_millis(700);
/// An insert that takes longer than this is given up.
const MAX_INSERT_TIME: Duration = Duration::from_secs(10);
/// How often the files on the disk are compared with what the compiles read.
const DISK_INTERVAL: Duration = Duration::from_secs(1);
const MAX_JOBS: usize = 4;

/// The state of one open file.
#[derive(Default)]
pub struct Check {
    /// When the next compile starts. This is `None` if the last one is still current.
    due: Option<Instant>,
    job: Option<Job>,
    /// When the running job finished compiling, and began to insert.
    inserting_since: Option<Instant>,
    /// Whether `diagnostics` describe the present texts, and can be shown.
    pub is_ready: bool,
    pub diagnostics: Vec<Diagnostic>,
    /// The last compile, which may be of an earlier text.
    pub model: Option<Arc<Model>>,
    dependencies: Dependencies,
    /// The canonical paths of the other files that are part of this one.
    pub parts: BTreeSet<PathBuf>,
}

impl Check {
    fn restart_at(&mut self, time: Instant) {
        self.stop_job();
        self.due = Some(time);
        self.is_ready = false;
    }

    fn stop_job(&mut self) {
        self.job = None;
        self.inserting_since = None;
    }

    /// Takes what the job has sent. Returns the text that the file's Lua printed, if it is new.
    fn receive(&mut self, key: &Path, now: Instant) -> Option<String> {
        let mut printed = None;
        while let Some(job) = &self.job
            && let Ok(stage) = job.stages.try_recv()
        {
            self.dependencies = job.files.dependencies();
            match stage {
                Stage::Compiled(model) => {
                    let is_new = self.model.as_ref().is_none_or(|old| old.printed != model.printed);
                    printed = Some(model.printed.clone()).filter(|text| is_new && !text.is_empty());
                    self.update_parts(key, &model);
                    self.diagnostics = model.diagnostics.clone();
                    self.model = Some(model);
                    self.inserting_since = Some(now);
                }
                Stage::Finished(diagnostics) => {
                    self.diagnostics = diagnostics;
                    self.is_ready = true;
                    self.stop_job();
                }
            }
        }
        if let Some(start) = self.inserting_since {
            self.is_ready |= now >= start + WAIT_FOR_INSERT;
            if now >= start + MAX_INSERT_TIME {
                self.stop_job();
            }
        }
        printed
    }

    fn update_parts(&mut self, key: &Path, model: &Model) {
        // An error can stop a compile before it reaches an include. The include stays a part while
        // a text still names it, or else it would be checked alone whenever a line is half typed.
        let is_named = |part: &PathBuf| {
            let name = part.file_stem().unwrap_or_default().to_string_lossy().to_lowercase();
            model.sources.iter().any(|source| source.text.to_lowercase().contains(&name))
        };
        self.parts.retain(|part| model.has_errors() && is_named(part));
        self.parts.extend(model.sources.iter().map(|source| canonical_path(&source.path)));
        self.parts.remove(key);
    }
}

/// The checks of all open files.
pub struct Checks {
    by_key: BTreeMap<PathBuf, Check>,
    options: CompileOptions,
    wake: Waker,
    next_look_at_disk: Instant,
    /// A check has become ready, or has gone, since [`Self::take_news`] was last called.
    has_news: bool,
}

impl Checks {
    pub fn new(options: CompileOptions, wake: Waker) -> Self {
        let next_look_at_disk = Instant::now();
        Self { by_key: BTreeMap::new(), options, wake, next_look_at_disk, has_news: false }
    }

    /// Notes that a file was opened, edited or closed. Every check that depends on it starts again.
    pub fn file_changed(&mut self, key: &Path, documents: &Documents) {
        if documents.with_key(key).is_some_and(|document| !document.is_lua()) {
            self.by_key.entry(key.to_owned()).or_default();
        } else {
            self.by_key.remove(key);
            self.has_news = true;
        }
        let due = Instant::now() + TYPING_PAUSE;
        for (own_key, check) in &mut self.by_key {
            // A compile that is under way has the old text, and may yet read it.
            let is_compiling = check.job.is_some() && check.inserting_since.is_none();
            if own_key == key || is_compiling || check.dependencies.contains(key) {
                check.restart_at(due);
            }
        }
    }

    /// Returns the main files, each with its check.
    pub fn main_files<'a>(&'a self, documents: &'a Documents) -> Vec<(&'a Document, &'a Check)> {
        let mut candidates: Vec<_> = (documents.iter())
            .filter_map(|document| Some((document, self.by_key.get(&document.key)?)))
            .collect();
        // A file has more parts than any file that it includes, so it comes before them.
        candidates.sort_by_key(|(_, check)| Reverse(check.parts.len()));
        let mut covered = BTreeSet::new();
        candidates.retain(|&(document, check)| {
            let is_main = covered.insert(&document.key);
            if is_main {
                covered.extend(&check.parts);
            }
            is_main
        });
        candidates
    }

    /// Takes the jobs' results, and starts the jobs that are due. Returns what Lua has printed.
    pub fn advance(&mut self, documents: &Documents) -> Vec<String> {
        let now = Instant::now();
        let mut printed = Vec::new();
        for (key, check) in &mut self.by_key {
            let before = (check.is_ready, check.job.is_some());
            printed.extend(check.receive(key, now));
            self.has_news |= before != (check.is_ready, check.job.is_some());
        }
        if now >= self.next_look_at_disk {
            self.look_at_disk(documents);
        }
        let main_files = self.main_files(documents).into_iter();
        let main_files: Vec<_> = main_files
            .map(|(document, _)| (document.key.clone(), document.path().to_owned()))
            .collect();
        for (key, path) in main_files {
            if self.has_room()
                && let Some(check) = self.by_key.get_mut(&key)
                && check.due.take_if(|due| *due <= now).is_some()
            {
                let options = self.options.clone();
                check.job = Some(Job::start(path, documents.files(), options, self.wake.clone()));
            }
        }
        printed
    }

    fn has_room(&self) -> bool {
        self.by_key.values().filter(|check| check.job.is_some()).count() < MAX_JOBS
    }

    /// Restarts each check that read a file which another program has changed since.
    pub fn look_at_disk(&mut self, documents: &Documents) {
        let editor_has_text = |key: &Path, text: &str| {
            documents.with_key(key).map(|document| document.text.as_str() == text)
        };
        for check in self.by_key.values_mut() {
            if check.is_ready && check.dependencies.first_changed(&editor_has_text).is_some() {
                check.restart_at(Instant::now());
            }
        }
        self.next_look_at_disk = Instant::now() + DISK_INTERVAL;
    }

    /// Returns how long the server can sleep before [`Self::advance`] has something to do. A job
    /// wakes the server by itself.
    pub fn time_to_wait(&self, documents: &Documents) -> Duration {
        let mut next = self.next_look_at_disk;
        for (_, check) in self.main_files(documents) {
            let start = check.due.filter(|_| self.has_room());
            let insert = check.inserting_since.filter(|_| !check.is_ready);
            for time in start.into_iter().chain(insert.map(|since| since + WAIT_FOR_INSERT)) {
                next = next.min(time);
            }
        }
        next.saturating_duration_since(Instant::now())
    }

    /// Whether the diagnostics may have changed since the last call.
    pub fn take_news(&mut self) -> bool {
        std::mem::take(&mut self.has_news)
    }

    /// Cancels every job, and forgets every result.
    pub fn stop(&mut self) {
        self.by_key.clear();
    }
}
