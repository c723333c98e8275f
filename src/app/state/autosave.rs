//! Keeps a copy of unsaved text in case the window crashes, and restores such copies.

use std::collections::HashMap;
use std::path::{Path, PathBuf};

use ropey::Rope;

use super::document::Document;
use super::examples::{EXAMPLES, TEMPLATE};
use super::job::Waker;
use super::recovery::{RecoveryFile, RecoveryWriter, UnsavedText};
use super::status_log::{Lifetime, StatusLog};
use super::tabs::Tabs;
use crate::base::{canonical_path, file_name};

#[derive(Default)]
pub struct Autosave {
    writer: Option<RecoveryWriter>,
    /// The path and the revision of each text that the writer was last given.
    written: Vec<(PathBuf, u64)>,
    /// The files that other windows have left. They wait for the user's answer.
    recovered: Vec<RecoveryFile>,
}

/// What [`Autosave::restore`] has opened.
#[derive(Default)]
pub(super) struct Restored {
    pub names: Vec<String>,
    /// The file that was active when its window closed.
    pub was_active: Option<PathBuf>,
}

impl Autosave {
    /// Starts keeping unsaved text in a folder, and looks there for what other windows have left.
    pub fn start(&mut self, folder: &Path, wake: &Waker, status: &mut StatusLog) {
        let (recovered, problems) = RecoveryFile::all_in(folder);
        for problem in problems {
            status.add(problem, Lifetime::UntilDismissed);
        }
        self.recovered = recovered;
        self.writer = Some(RecoveryWriter::new(folder.to_owned(), wake.clone()));
    }

    /// Removes this window's copies. Call it when the user quits, and has given up any unsaved text.
    pub fn stop(&mut self) {
        if let Some(writer) = self.writer.take() {
            writer.keep(Vec::new(), Vec::new());
        }
    }

    /// The names of the texts that other windows have left.
    pub fn recovered_names(&self) -> impl Iterator<Item = &str> {
        self.recovered.iter().flat_map(|file| &file.texts).map(|text| text.path.as_str())
    }

    /// Deletes the texts that other windows have left.
    pub fn discard_recovered(&mut self) {
        for file in self.recovered.drain(..) {
            file.discard();
        }
    }

    /// Leaves the recovered texts on disk, so that the next start offers them again.
    pub fn postpone_recovered(&mut self) {
        self.recovered.clear();
    }

    pub(super) fn update(&mut self, tabs: &Tabs, active: Option<&Path>, status: &mut StatusLog) {
        self.write_if_changed(tabs, active, Vec::new());
        for outcome in self.writer.iter().flat_map(|writer| writer.outcomes.try_iter()) {
            match outcome {
                Ok(()) => status.expire(Lifetime::UntilAutosaveWorks),
                Err(warning) => status.add(warning, Lifetime::UntilAutosaveWorks),
            }
        }
    }

    /// The `adopted` files are deleted as soon as this window's own copy is on disk.
    fn write_if_changed(&mut self, tabs: &Tabs, active: Option<&Path>, adopted: Vec<RecoveryFile>) {
        let Some(writer) = &self.writer else { return };
        let unsaved = || tabs.documents.iter().filter(|document| document.is_unsaved());
        let revisions: Vec<_> =
            unsaved().map(|document| (document.path.clone(), document.buffer.revision())).collect();
        if revisions != self.written || !adopted.is_empty() {
            writer
                .keep(unsaved().map(|document| copy_of(document, tabs, active)).collect(), adopted);
            self.written = revisions;
        }
    }

    /// Opens each recovered text as an unsaved tab. Undo in that tab leads to what its file holds.
    pub(super) fn restore(&mut self, tabs: &mut Tabs, active: Option<&Path>) -> Restored {
        let files = std::mem::take(&mut self.recovered);
        let mut restored = Restored::default();
        for file in &files {
            // The main file of each copy of an example that has been opened for this window.
            let mut examples = HashMap::new();
            for text in &file.texts {
                let main = text.example.as_ref().and_then(|copy @ (title, _)| {
                    let example = EXAMPLES
                        .iter()
                        .chain([&TEMPLATE])
                        .find(|example| example.title == title)?;
                    Some(examples.entry(copy).or_insert_with(|| tabs.add_example(example)).clone())
                });
                let path = match &main {
                    Some(main) => tabs.file_of_example(main, &text.path),
                    None => PathBuf::from(&text.path),
                };
                let path = open_tab(tabs, &canonical_path(&path), text);
                restored.names.push(file_name(&path));
                restored.was_active =
                    if text.active { Some(path) } else { restored.was_active.or(main) };
            }
        }
        self.write_if_changed(tabs, restored.was_active.as_deref().or(active), files);
        restored
    }
}

fn copy_of(document: &Document, tabs: &Tabs, active: Option<&Path>) -> UnsavedText<Rope> {
    let example = tabs.example_of(&document.path);
    let within_example = example.and_then(|(_, folder, _)| document.path.strip_prefix(folder).ok());
    UnsavedText {
        path: within_example.unwrap_or(&document.path).to_string_lossy().into_owned(),
        example: example.map(|(copy, _, example)| (example.title.to_owned(), copy)),
        active: active == Some(&document.path),
        text: document.buffer.text().clone(),
        base: document.saved().clone(),
    }
}

/// Returns the path of the new tab.
fn open_tab(tabs: &mut Tabs, path: &Path, text: &UnsavedText<String>) -> PathBuf {
    // If two windows had edited one file, the second text gets a tab of its own.
    let is_taken = tabs.get(path).is_some_and(Document::is_modified);
    let path = if is_taken { tabs.new_folder().join(file_name(path)) } else { path.to_owned() };
    if tabs.show(&path).is_err() {
        tabs.add(Document::unsaved(path.clone(), ""));
    }
    if let Some(document) = tabs.current_mut() {
        document.recover(&text.text, &text.base);
    }
    path
}
