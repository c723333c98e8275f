//! The open files.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use ropey::Rope;

use super::document::Document;
use super::examples::Example;
use crate::source::{Diagnostic, Files, identity, read_text};

#[derive(Default)]
pub struct Tabs {
    pub documents: Vec<Document>,
    pub focused: usize,
    /// Each example that was opened and not yet saved, by its made-up folder.
    examples: BTreeMap<PathBuf, &'static Example>,
    folders_made: usize,
}

/// Taking these costs a keystroke nothing. The job that wants them puts each in one piece.
pub struct Texts(Vec<(PathBuf, Rope)>);

impl Texts {
    pub fn files(&self) -> Files {
        let mut files = Files::default();
        self.0.iter().for_each(|(path, text)| files.hold(path, text.to_string().into()));
        files
    }
}

/// What a Save As did.
#[derive(Default)]
pub struct Saved {
    /// The old path and the new.
    pub moves: Vec<(PathBuf, PathBuf)>,
    pub notes: Vec<Diagnostic>,
}

impl Tabs {
    pub fn current(&self) -> Option<&Document> {
        self.documents.get(self.focused)
    }

    pub fn current_mut(&mut self) -> Option<&mut Document> {
        self.documents.get_mut(self.focused)
    }

    pub fn index_of(&self, path: &Path) -> Option<usize> {
        let path = identity(path);
        self.documents.iter().position(|document| document.path == path)
    }

    /// The examples' files as they were shipped, which stand in for tabs that were closed.
    fn example_files(&self) -> impl Iterator<Item = (PathBuf, &'static str)> {
        self.examples.iter().flat_map(|(folder, example)| {
            example.files.iter().map(move |(name, text)| (identity(&folder.join(name)), *text))
        })
    }

    /// Brings a file's tab to the front, and opens one if it has none.
    pub fn show(&mut self, path: &Path) -> Result<&mut Document, Diagnostic> {
        self.focused = self.load(path)?;
        Ok(&mut self.documents[self.focused])
    }

    fn load(&mut self, path: &Path) -> Result<usize, Diagnostic> {
        if let Some(index) = self.index_of(path) {
            return Ok(index);
        }
        let path = identity(path);
        let shipped = self.example_files().find(|(known, _)| *known == path);
        self.documents.push(match shipped {
            Some((_, text)) => Document::unsaved(path, text),
            None => Document::open(path)?,
        });
        Ok(self.documents.len() - 1)
    }

    /// Brings it to the front.
    pub fn add(&mut self, document: Document) {
        self.focused = self.documents.len();
        self.documents.push(document);
    }

    /// A made-up one, for texts that were never saved.
    pub fn new_folder(&mut self) -> PathBuf {
        self.folders_made += 1;
        identity(&Path::new("/").join(format!("(unsaved {})", self.folders_made)))
    }

    /// The unsaved example that a file is part of: which of those that are open, and its folder.
    pub fn example_of(&self, path: &Path) -> Option<(usize, &Path, &'static Example)> {
        let mut all = self.examples.iter().enumerate();
        let (copy, (folder, example)) = all.find(|(_, (folder, _))| path.starts_with(folder))?;
        Some((copy, folder, example))
    }

    /// Gives the path of the example's main file.
    pub fn add_example(&mut self, example: &'static Example) -> PathBuf {
        let folder = self.new_folder();
        let main = folder.join(example.files[0].0);
        self.examples.insert(folder, example);
        main
    }

    pub fn close(&mut self, index: usize) {
        self.documents.remove(index);
        if self.focused > index || self.focused == self.documents.len() {
            self.focused = self.focused.saturating_sub(1);
        }
    }

    /// Closes the examples that were only looked at, except the one with this file.
    pub fn close_untouched_examples(&mut self, except: &Path) {
        for folder in self
            .examples
            .keys()
            .filter(|folder| !except.starts_with(folder))
            .cloned()
            .collect::<Vec<_>>()
        {
            let belongs = |document: &Document| document.path.starts_with(&folder);
            if !self.documents.iter().any(|document| belongs(document) && document.is_modified()) {
                while let Some(index) = self.documents.iter().position(belongs) {
                    self.close(index);
                }
            }
        }
    }

    /// What the compiler should read in place of the disk.
    pub fn texts(&self) -> Texts {
        let shipped = self.example_files().map(|(path, text)| (path, text.into()));
        let open = self.documents.iter().map(|one| (one.path.clone(), one.buffer.text().clone()));
        Texts(shipped.chain(open).collect())
    }

    /// The file that Save As on `path` names: for any part of an example, its main file.
    pub fn saved_with(&self, path: &Path) -> PathBuf {
        self.example_of(path)
            .map_or(path.to_owned(), |(_, folder, example)| folder.join(example.files[0].0))
    }

    /// An example is saved whole, with its includes in their places beside `target`.
    pub fn save_as(&mut self, path: &Path, target: &Path) -> Result<Saved, Diagnostic> {
        let (main, target) = (self.saved_with(path), identity(target));
        let folder = main.parent().unwrap_or(&main).to_owned();
        let mut moves = vec![(main.clone(), target.clone())];
        for (name, _) in self.examples.get(&folder).map_or(&[][..], |example| &example.files[1..]) {
            moves.push((identity(&folder.join(name)), identity(&target.with_file_name(name))));
        }
        for (old, new) in &moves {
            let index = self.load(old)?;
            let other_tab = self.index_of(new).filter(|other| *other != index);
            let foreign = *old != main
                && new.exists()
                && !read_text(new)
                    .is_ok_and(|(text, _)| *self.documents[index].buffer.text() == text);
            if foreign || other_tab.is_some_and(|other| self.documents[other].is_unsaved()) {
                let cause = format!(
                    "nothing was saved: `{}` holds other text, which would be lost",
                    new.display()
                );
                return Err(Diagnostic::error(cause).with_hint("choose another place"));
            }
        }
        // The files are written first, so that a failure leaves every tab as it was.
        let mut saved = Saved::default();
        for (old, new) in &moves {
            if let Some(parent) = new.parent().filter(|_| *old != main) {
                std::fs::create_dir_all(parent)
                    .map_err(|error| Diagnostic::from(error).in_file(parent))?;
            }
            let index = self.load(old)?;
            saved.notes.extend(self.documents[index].write_to(new)?);
        }
        for (old, new) in moves {
            if let Some(replaced) = self.index_of(&new).filter(|_| old != new) {
                self.close(replaced);
            }
            let index = self.load(&old)?;
            self.documents[index].mark_saved(&new);
            saved.moves.push((old, new));
        }
        self.examples.remove(&folder);
        Ok(saved)
    }
}
