//! What would be lost if the window went away now, and getting it back afterward.

use std::collections::HashMap;
use std::path::{Path, PathBuf};

use ropey::Rope;

use super::Workspace;
use super::document::Document;
use super::examples::{EXAMPLES, TEMPLATE};
use super::recipe::{Base, Insert};
use super::recovery::{Keeper, Kept, Orphan};
use crate::source::{Diagnostic, file_name, identity};

#[derive(Default)]
pub struct Safekeeping {
    keeper: Option<Keeper>,
    /// The files and revisions that it was last given.
    kept: Vec<(PathBuf, u64)>,
    /// They wait for the user's answer.
    pub orphans: Vec<Orphan>,
    /// The last of `Workspace::changes` whose array was saved.
    pub saved_change: Option<u64>,
}

impl Workspace {
    /// Starts keeping unsaved text in a folder, and looks there for what other windows have left.
    pub fn keep_texts_in(&mut self, folder: &Path) {
        let (orphans, problems) = Orphan::all_in(folder);
        problems.into_iter().for_each(|problem| self.say(problem));
        self.safekeeping.keeper = Some(Keeper::new(folder.to_owned(), self.wake.clone()));
        self.safekeeping.orphans = orphans;
    }

    pub(super) fn keep_texts(&mut self, adopted: Vec<Orphan>) {
        let Some(keeper) = &self.safekeeping.keeper else { return };
        let unsaved = || self.tabs.documents.iter().filter(|document| document.is_unsaved());
        let revisions: Vec<_> =
            unsaved().map(|one| (one.path.clone(), one.buffer.revision())).collect();
        if revisions != self.safekeeping.kept || !adopted.is_empty() {
            keeper.keep(unsaved().map(|document| self.to_keep(document)).collect(), adopted);
        }
        let failure = keeper.failures.try_recv();
        self.safekeeping.kept = revisions;
        failure.into_iter().for_each(|failure| self.say(failure));
    }

    fn to_keep(&self, document: &Document) -> Kept<Rope> {
        let example = self.tabs.example_of(&document.path);
        let path = example.and_then(|(_, folder, _)| document.path.strip_prefix(folder).ok());
        Kept {
            path: path.unwrap_or(&document.path).to_string_lossy().into_owned(),
            example: example.map(|(copy, _, example)| (example.title.to_owned(), copy)),
            active: self.active.as_ref() == Some(&document.path),
            text: document.buffer.text().clone(),
            base: document.saved().clone(),
        }
    }

    /// The user is leaving, and has let go of whatever is unsaved.
    pub fn stop_keeping_texts(&mut self) {
        self.safekeeping
            .keeper
            .take()
            .into_iter()
            .for_each(|keeper| keeper.keep(Vec::new(), Vec::new()));
    }

    /// Each text comes back unsaved, and Undo leads to what its file holds.
    pub fn restore_orphans(&mut self) {
        let (orphans, mut subject) = (std::mem::take(&mut self.safekeeping.orphans), None);
        for orphan in &orphans {
            let mut mains = HashMap::new();
            for kept in &orphan.texts {
                let mut examples = EXAMPLES.iter().chain([&TEMPLATE]);
                let main = kept.example.as_ref().and_then(|copy| {
                    let example = examples.find(|example| example.title == copy.0)?;
                    Some(
                        mains.entry(copy).or_insert_with(|| self.tabs.add_example(example)).clone(),
                    )
                });
                let path = main
                    .as_ref()
                    .map_or(kept.path.as_str().into(), |main| main.with_file_name(&kept.path));
                let path = self.restore(&identity(&path), kept);
                subject = if kept.active { Some(path) } else { subject.or(main) };
            }
        }
        self.keep_texts(orphans);
        subject.into_iter().for_each(|path| self.open(&path));
        self.watch();
    }

    /// Gives the path of its tab.
    fn restore(&mut self, path: &Path, kept: &Kept<String>) -> PathBuf {
        let is_taken =
            self.tabs.index_of(path).is_some_and(|at| self.tabs.documents[at].is_modified());
        let path = match is_taken {
            // Two windows had edited it.
            true => self.tabs.new_folder().join(file_name(path)),
            false => path.to_owned(),
        };
        if self.tabs.show(&path).is_err() {
            self.tabs.add(Document::unsaved(path.clone(), ""));
        }
        self.tabs.current_mut().into_iter().for_each(|tab| tab.recover(&kept.text, &kept.base));
        self.say(Diagnostic::note(format!("recovered the unsaved text of {}", file_name(&path))));
        path
    }

    /// Whether the array has not been saved, and opening one file would not make it again.
    pub fn has_irreplaceable_array(&self) -> bool {
        let recipe = self.recipe();
        let is_outdated = |insert: &Insert| {
            let mut sources = insert.model.iter().flat_map(|model| &model.sources);
            sources.any(|source| {
                let tab = self.tabs.index_of(&source.path).map(|at| &self.tabs.documents[at]);
                tab.is_some_and(|tab| *tab.buffer.text() != *source.text)
            })
        };
        let is_made_by_hand = match (&recipe.base, &recipe.inserts[..]) {
            (Base::Fixed { array, is_loaded, .. }, inserts) if !array.is_blank() => {
                !is_loaded || !inserts.is_empty()
            }
            (_, []) => false,
            (_, [only]) => !self.live && is_outdated(only),
            _ => true,
        };
        is_made_by_hand && self.safekeeping.saved_change != Some(self.changes)
    }
}
