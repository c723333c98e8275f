//! The workspace's actions on files. Each of them concerns the tabs and at least one other part.

use std::path::{Path, PathBuf};

use super::Workspace;
use super::examples::Example;
use super::job::Job;
use super::navigation::has_text;
use super::outside_editor;
use super::status_log::Lifetime;
use crate::base::{Diagnostic, NumberedFiles, Span, canonical_path, codes};
use crate::engine::InputFormat;

impl Workspace {
    /// Shows a file in the editor, and changes nothing else. Returns the path of its tab.
    pub fn show(&mut self, path: &Path) -> Option<PathBuf> {
        let shown = self.tabs.show(path).map(|document| document.path.clone());
        self.watch_files();
        self.status.ok_or_report(shown)
    }

    /// Puts the cursor on a span, and leaves the keyboard where it is. Returns whether it could.
    pub fn show_span(&mut self, span: &Span) -> bool {
        if !has_text(span.path()) || self.show(span.path()).is_none() {
            return false;
        }
        self.tabs.current_mut().map(|document| document.put_cursor_on(span)).is_some()
    }

    /// Puts the cursor on a span, and gives the keyboard to the editor.
    pub fn go_to_span(&mut self, span: &Span) {
        if self.show_span(span)
            && let Some(document) = self.tabs.current_mut()
        {
            document.wants_focus = true;
        }
    }

    /// Opens the file that is included at a position of the tab in front.
    pub fn open_include(&mut self, position: usize) {
        let files = self.tabs.texts().files();
        let Some(document) = self.tabs.current_mut() else { return };
        let included =
            document.included_file(position, &files, self.active.model().map(AsRef::as_ref));
        if let Some(path) = self.status.ok_or_report(included) {
            self.show(&path);
        }
    }

    /// Makes a geometry active, in a new array on its own grid. An array file is loaded instead.
    pub fn open(&mut self, path: &Path) {
        // A text that was never saved has no file whose content could tell its format.
        let is_unsaved_text = !path.exists() && self.tabs.knows(path);
        let format =
            if is_unsaved_text { Ok(InputFormat::Geometry) } else { InputFormat::of(path) };
        match self.status.ok_or_report(format) {
            Some(InputFormat::Geometry) => {
                if let Some(path) = self.select(path) {
                    self.tabs.close_untouched_examples(&path);
                    self.array.open(&path);
                }
            }
            Some(InputFormat::Array(_)) => self.open_array(path),
            None => {}
        }
    }

    /// Makes a geometry active, and keeps the array. Returns the file's canonical path.
    pub fn select(&mut self, path: &Path) -> Option<PathBuf> {
        let path = if has_text(path) {
            self.show(path)?
        } else {
            // A mesh gets no tab, so this is what tells the user that it cannot be read.
            if !NumberedFiles::exist(path) {
                self.status.ok_or_report(crate::base::open_regular_file(path))?;
            }
            canonical_path(path)
        };
        self.note_opened(&path);
        self.active.activate(&path);
        Some(path)
    }

    /// Opens the numbered meshes of which the active file is one.
    pub fn open_numbered_set(&mut self) {
        if let Some(pattern) = self.active.numbered_set().map(Path::to_owned) {
            self.open(&pattern);
        }
    }

    pub fn open_array(&mut self, path: &Path) {
        self.note_opened(path);
        self.array.load(path);
    }

    pub fn open_example(&mut self, example: &'static Example) {
        let main = self.tabs.add_example(example);
        self.open(&main);
        for (name, _) in &example.files[1..] {
            self.show(&main.with_file_name(name));
        }
        self.show(&main);
    }

    /// Shows one volume of the active file by itself, or with `None` the whole geometry again.
    pub fn open_as_root(&mut self, part: Option<&str>) {
        let Some(path) = self.active.path().map(Path::to_owned) else { return };
        self.active.change_file_options(|options| options.part = part.map(str::to_owned));
        self.array.open(&path);
    }

    fn note_opened(&mut self, path: &Path) {
        if path.is_file() || NumberedFiles::exist(path) {
            self.newly_opened.push(path.to_owned());
        }
    }

    /// Returns the files that were opened or saved since the last call.
    pub fn take_newly_opened(&mut self) -> Vec<PathBuf> {
        std::mem::take(&mut self.newly_opened)
    }

    /// Saves a tab under a name, which may be the name that it has. Returns the tab's new path.
    pub fn save_text(&mut self, path: &Path, target: &Path) -> Option<PathBuf> {
        // The watcher may not have reported an outside change yet.
        if let Some(document) = self.tabs.get_mut(target).filter(|document| document.on_disk) {
            document.reload(false);
        }
        self.take_changes();
        self.status.expire(Lifetime::UntilNextSave);
        let saved = if self.tabs.get(target).is_some_and(|document| document.conflict) {
            self.show(target);
            let message =
                "not saved: this file has changed on disk; choose Reload or Keep Mine first";
            Err(Diagnostic::error(codes::CHANGED_ON_DISK, message).in_file(target))
        } else {
            self.tabs.save_as(path, target)
        };
        let saved = saved.map_err(|error| self.status.add(error, Lifetime::UntilNextSave)).ok()?;
        for (old, new) in saved.moves.iter().filter(|(old, new)| old != new) {
            if self.active.path() == Some(old) {
                self.note_opened(new);
            }
            self.active.rename(old, new);
            self.array.rename(old, new);
        }
        self.take_changes();
        self.watch_files();
        self.status.expire(Lifetime::UntilNextChange);
        for note in saved.notes {
            self.status.add(note, Lifetime::UntilNextSave);
        }
        for (_, new) in &saved.moves {
            self.status.report_done(format!("saved {}", new.display()));
        }
        saved.moves.into_iter().find(|(old, _)| old == path).map(|(_, new)| new)
    }

    /// Opens a file in the user's own editor.
    pub fn edit_outside(&mut self, path: &Path) {
        let path = path.to_owned();
        self.editor_launch =
            Some(Job::start(&self.wake, move |_, _| Ok(outside_editor::start(&path)?)));
    }

    /// Opens the texts that earlier windows left unsaved, and shows the one that was active.
    pub fn restore_recovered(&mut self) {
        let restored = self.autosave.restore(&mut self.tabs, self.active.path());
        if let Some(path) = restored.was_active {
            self.open(&path);
        }
        self.take_changes();
        self.watch_files();
        for name in restored.names {
            self.status.report_done(format!("recovered the unsaved text of {name}"));
        }
    }
}
