//! The open files, each of which has a tab.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use ropey::Rope;

use super::document::Document;
use super::examples::{Example, TEMPLATE};
use crate::base::{Diagnostic, Files, canonical_path, codes, read_text};

#[derive(Default)]
pub struct Tabs {
    pub documents: Vec<Document>,
    /// The index of the tab in front.
    pub focused: usize,
    /// The examples that have been opened and not yet saved. The key is each one's made-up folder.
    examples: BTreeMap<PathBuf, OpenExample>,
    /// Counts the made-up folders, so that each gets a name of its own.
    folders_made: usize,
    /// The files whose unsaved text was dropped since [`Self::take_changes`] was last called.
    reverted: Vec<PathBuf>,
}

struct OpenExample {
    example: &'static Example,
    /// The name of the main file. A new file gets a number if another tab has its name.
    main_name: String,
}

/// The open texts at one moment. Taking a snapshot is cheap enough for every keystroke, because the
/// ropes are turned into strings only by the job that needs them.
pub struct TextSnapshot(Vec<(PathBuf, Rope)>);

impl TextSnapshot {
    /// Returns the texts in the form that the compiler reads.
    pub fn files(&self) -> Files {
        let mut files = Files::default();
        for (path, text) in &self.0 {
            files.hold(path, text.to_string().into());
        }
        files
    }
}

/// What [`Tabs::save_as`] has done.
pub struct SaveAsOutcome {
    /// The old path and the new path of each file that was written.
    pub moves: Vec<(PathBuf, PathBuf)>,
    /// A warning for each file whose encoding had to change.
    pub notes: Vec<Diagnostic>,
}

impl Tabs {
    /// Returns the document of the tab in front.
    pub fn current(&self) -> Option<&Document> {
        self.documents.get(self.focused)
    }

    pub fn current_mut(&mut self) -> Option<&mut Document> {
        self.documents.get_mut(self.focused)
    }

    pub fn index_of(&self, path: &Path) -> Option<usize> {
        let path = canonical_path(path);
        self.documents.iter().position(|document| document.path == path)
    }

    pub fn get(&self, path: &Path) -> Option<&Document> {
        self.index_of(path).map(|index| &self.documents[index])
    }

    pub fn get_mut(&mut self, path: &Path) -> Option<&mut Document> {
        self.index_of(path).map(|index| &mut self.documents[index])
    }

    /// Whether a file has a tab, or is a part of an open example.
    pub fn knows(&self, path: &Path) -> bool {
        self.index_of(path).is_some() || self.example_of(path).is_some()
    }

    pub fn paths_on_disk(&self) -> impl Iterator<Item = &PathBuf> {
        self.documents.iter().filter(|document| document.on_disk).map(|document| &document.path)
    }

    /// Whether the compiler would read exactly this text for a file. Returns `None` if it would
    /// read the file from the disk. `path` must be canonical.
    pub fn has_text(&self, path: &Path, text: &str) -> Option<bool> {
        match self.documents.iter().find(|document| document.path == path) {
            Some(document) => Some(*document.buffer.text() == text),
            None => self.example_text(path).map(|original| original == text),
        }
    }

    /// Returns the files whose text has changed for the compiler since the last call. The compiler
    /// reads an open file from its tab, so a change on disk counts only if that tab reloads.
    pub fn take_changes(&mut self, changed_on_disk: Vec<PathBuf>) -> Vec<PathBuf> {
        let mut changed = std::mem::take(&mut self.reverted);
        for path in changed_on_disk {
            match self.get_mut(&path) {
                Some(document) => document.reload(false),
                None => changed.push(path),
            }
        }
        for document in &mut self.documents {
            if document.take_edit() {
                changed.push(document.path.clone());
            }
        }
        changed
    }

    /// Returns the path and the original text of each file of the open examples. The compiler reads
    /// that text if the file has no tab.
    fn example_files(&self) -> impl Iterator<Item = (PathBuf, &'static str)> {
        self.examples.iter().flat_map(|(folder, open)| {
            open.example.files.iter().enumerate().map(move |(index, (name, text))| {
                let name = if index == 0 { &open.main_name } else { *name };
                (canonical_path(&folder.join(name)), *text)
            })
        })
    }

    /// Returns the original text of a file of an open example. `path` must be canonical.
    fn example_text(&self, path: &Path) -> Option<&'static str> {
        self.example_files().find(|(known, _)| known == path).map(|(_, text)| text)
    }

    /// Brings a file's tab to the front, and opens one if it has none.
    pub fn show(&mut self, path: &Path) -> Result<&mut Document, Diagnostic> {
        self.focused = self.load(path)?;
        Ok(&mut self.documents[self.focused])
    }

    /// Returns the index of a file's tab, and opens one if it has none.
    fn load(&mut self, path: &Path) -> Result<usize, Diagnostic> {
        if let Some(index) = self.index_of(path) {
            return Ok(index);
        }
        let path = canonical_path(path);
        let document = match self.example_text(&path) {
            Some(text) => Document::unsaved(path, text),
            None => Document::open(path)?,
        };
        self.documents.push(document);
        Ok(self.documents.len() - 1)
    }

    /// Brings a tab to the front, and gives the keyboard to the editor.
    pub fn bring_to_front(&mut self, index: usize) {
        if let Some(document) = self.documents.get_mut(index) {
            document.wants_focus = true;
            self.focused = index;
        }
    }

    /// Adds a tab, and brings it to the front.
    pub fn add(&mut self, document: Document) {
        self.focused = self.documents.len();
        self.documents.push(document);
    }

    /// Returns a new made-up folder, for texts that were never saved.
    pub fn new_folder(&mut self) -> PathBuf {
        self.folders_made += 1;
        canonical_path(&Path::new("/").join(format!("(unsaved {})", self.folders_made)))
    }

    /// If a file is part of an unsaved example, returns the example's index among the open ones,
    /// its made-up folder and the example.
    pub fn example_of(&self, path: &Path) -> Option<(usize, &Path, &'static Example)> {
        for (index, (folder, open)) in self.examples.iter().enumerate() {
            if path.starts_with(folder) {
                return Some((index, folder, open.example));
            }
        }
        None
    }

    /// Puts an example in a new made-up folder, and returns the path of its main file.
    pub fn add_example(&mut self, example: &'static Example) -> PathBuf {
        let folder = self.new_folder();
        let is_new_file = example.title == TEMPLATE.title;
        let main_name =
            if is_new_file { self.untitled_name() } else { example.files[0].0.to_owned() };
        let main = folder.join(&main_name);
        self.examples.insert(folder, OpenExample { example, main_name });
        main
    }

    /// Adds a tab for a text that has no file yet, and returns its made-up path.
    pub fn add_untitled(&mut self, text: &str) -> PathBuf {
        let path = self.new_folder().join(self.untitled_name());
        self.add(Document::unsaved(path.clone(), text));
        path
    }

    /// Returns the first of `untitled.gem`, `untitled-2.gem` and so on that no tab has. A new file
    /// that was never edited does not count, because the next new file replaces it.
    fn untitled_name(&self) -> String {
        let stays = |document: &&Document| document.on_disk || document.is_modified();
        let taken: Vec<String> = self.documents.iter().filter(stays).map(Document::name).collect();
        let mut name = TEMPLATE.files[0].0.to_owned();
        let mut number = 1;
        while taken.contains(&name) {
            number += 1;
            name = format!("untitled-{number}.gem");
        }
        name
    }

    /// Returns the path of an example's file that had this name in an earlier window. A new file
    /// may have had another number there.
    pub fn file_of_example(&self, main: &Path, name: &str) -> PathBuf {
        match self.example_of(main) {
            Some((_, _, example)) if example.title == TEMPLATE.title => main.to_owned(),
            _ => main.with_file_name(name),
        }
    }

    /// Closes a file's tab, and drops any unsaved text.
    pub fn close(&mut self, path: &Path) {
        let Some(index) = self.index_of(path) else { return };
        let document = &self.documents[index];
        if document.is_unsaved() || document.conflict {
            self.reverted.push(document.path.clone());
        }
        self.remove(index);
    }

    fn remove(&mut self, index: usize) {
        self.documents.remove(index);
        if self.focused > index || self.focused == self.documents.len() {
            self.focused = self.focused.saturating_sub(1);
        }
    }

    /// Closes the tabs of the examples that have not been edited. The example that has the file
    /// `except` stays open.
    pub fn close_untouched_examples(&mut self, except: &Path) {
        let folders: Vec<PathBuf> =
            self.examples.keys().filter(|folder| !except.starts_with(folder)).cloned().collect();
        for folder in folders {
            let belongs = |document: &Document| document.path.starts_with(&folder);
            if self.documents.iter().any(|document| belongs(document) && document.is_modified()) {
                continue;
            }
            while let Some(index) = self.documents.iter().position(belongs) {
                self.remove(index);
            }
        }
    }

    /// Returns the texts that the compiler must read in place of the files on disk.
    pub fn texts(&self) -> TextSnapshot {
        let mut texts: Vec<(PathBuf, Rope)> =
            self.example_files().map(|(path, text)| (path, text.into())).collect();
        // The tabs come last, so that they replace the original texts of the examples.
        for document in &self.documents {
            texts.push((document.path.clone(), document.buffer.text().clone()));
        }
        TextSnapshot(texts)
    }

    /// Returns the file that gets the new name when Save As is used on `path`. For any file of an
    /// example, that is the example's main file. Otherwise it is `path`.
    pub fn main_file_of(&self, path: &Path) -> PathBuf {
        match self.example_of(path) {
            Some((_, folder, _)) => folder.join(&self.examples[folder].main_name),
            None => path.to_owned(),
        }
    }

    /// Saves a file under a new name. An example is saved whole: its main file becomes `target`,
    /// and its includes keep their paths relative to that.
    pub fn save_as(&mut self, path: &Path, target: &Path) -> Result<SaveAsOutcome, Diagnostic> {
        let main = self.main_file_of(path);
        let target = canonical_path(target);
        let folder = main.parent().unwrap_or(&main).to_owned();
        let mut moves = vec![(main.clone(), target.clone())];
        if let Some(open) = self.examples.get(&folder) {
            for (name, _) in &open.example.files[1..] {
                let old = canonical_path(&folder.join(name));
                let new = canonical_path(&target.with_file_name(name));
                moves.push((old, new));
            }
        }
        for (old, new) in &moves {
            self.check_no_text_is_lost(old, new, *old != main)?;
        }
        // All files are written before any tab is renamed, so that a failure renames none.
        let mut notes = Vec::new();
        for (old, new) in &moves {
            if *old != main
                && let Some(parent) = new.parent()
            {
                std::fs::create_dir_all(parent)
                    .map_err(|error| Diagnostic::from(error).in_file(parent))?;
            }
            let index = self.load(old)?;
            if let Some(warning) = self.documents[index].write_to(new)? {
                notes.push(warning);
            }
        }
        for (old, new) in &moves {
            if old != new
                && let Some(replaced) = self.index_of(new)
            {
                self.remove(replaced);
            }
            let index = self.load(old)?;
            self.documents[index].mark_saved(new);
        }
        self.examples.remove(&folder);
        Ok(SaveAsOutcome { moves, notes })
    }

    /// Fails if saving `old` as `new` would replace the unsaved text of another tab. An include
    /// must not replace a different file on disk either, because the user chose only the main
    /// file's name.
    fn check_no_text_is_lost(
        &mut self,
        old: &Path,
        new: &Path,
        is_include: bool,
    ) -> Result<(), Diagnostic> {
        let index = self.load(old)?;
        let text = self.documents[index].buffer.text();
        let replaces_file =
            is_include && new.exists() && !read_text(new).is_ok_and(|(found, _)| *text == found);
        let replaces_tab = self
            .index_of(new)
            .is_some_and(|other| other != index && self.documents[other].is_unsaved());
        if !replaces_file && !replaces_tab {
            return Ok(());
        }
        let message =
            format!("nothing was saved: `{}` holds other text, which would be lost", new.display());
        Err(Diagnostic::error(codes::WOULD_LOSE_TEXT, message).with_hint("choose another place"))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn two_new_files_have_different_names() {
        let mut tabs = Tabs::default();
        for expected in ["untitled.gem", "untitled-2.gem"] {
            let path = tabs.add_example(&TEMPLATE);
            let document = tabs.show(&path).unwrap();
            document.buffer.paste(";");
            assert_eq!(document.name(), expected);
            assert_eq!(tabs.main_file_of(&path), path);
        }
    }
}
