//! What the user can do with geometry files.

use std::path::{Path, PathBuf};

use super::Workspace;
use super::buffer::Selection;
use super::document::Document;
use super::examples::Example;
use super::job::Job;
use super::part_actions::Choices;
use crate::formats::Format;
use crate::gem::find_include;
use crate::language::Language;
use crate::model::Model;
use crate::source::{Diagnostic, Severity, Source, Span, corresponding, identity};

fn has_text(path: &Path) -> bool {
    Language::of(path, "") != Some(Language::Stl)
}

impl Workspace {
    pub fn succeeded<T>(&mut self, result: Result<T, Diagnostic>) -> Option<T> {
        result.map_err(|error| self.say(error)).ok()
    }

    /// Shows a file in the editor, and changes nothing else. Gives the path of its tab.
    pub fn show(&mut self, path: &Path) -> Option<PathBuf> {
        let shown = self.tabs.show(path).map(|document| document.path.clone());
        self.watch();
        self.succeeded(shown)
    }

    /// Puts the cursor there, and leaves the keyboard where it is. Gives the tab.
    pub fn show_span(&mut self, span: &Span) -> Option<&mut Document> {
        self.show(Some(span.path()).filter(|path| has_text(path))?)?;
        let document = self.tabs.current_mut()?;
        // The text may have been edited since it was compiled.
        let text = document.buffer.text();
        let present = Source::new(document.path.clone(), text.to_string().into());
        let position = text.byte_to_char(corresponding(span.range.start, &span.source, &present));
        document.buffer.select(Selection::at(position));
        (document.reveal_cursor, document.reveal_surroundings) = (true, true);
        Some(document)
    }

    pub fn go_to_span(&mut self, span: &Span) {
        self.show_span(span).into_iter().for_each(|document| document.wants_focus = true);
    }

    /// Opens the file that is included at a position of the tab in front.
    pub fn open_include(&mut self, position: usize) {
        let Some(document) = self.tabs.current_mut() else { return };
        let Some((start, name)) = document.include_at(position) else {
            let (includer, line) =
                (document.path.clone(), document.buffer.line_and_column(position).0 + 1);
            return match self.included_from(&includer, line) {
                Some(path) => drop(self.show(&path)),
                None => self.say(Diagnostic::note("there is no include at the cursor")),
            };
        };
        let (includer, line) =
            (document.path.clone(), document.buffer.text().byte_to_line(start) + 1);
        let folder = includer.parent().unwrap_or(&includer);
        let found = find_include(&self.tabs.texts().files(), folder, &name);
        match found.or_else(|| self.included_from(&includer, line)) {
            Some(path) => drop(self.show(&path)),
            None => self.say(Diagnostic::error(format!("cannot find the included file `{name}`"))),
        }
    }

    /// What the last compile read there, for a name that Lua works out or that XML holds.
    fn included_from(&self, includer: &Path, line: usize) -> Option<PathBuf> {
        let is_there = |span: &Span| span.line() == line && identity(span.path()) == includer;
        let includes = &self.report.as_ref()?.includes;
        includes.iter().find(|(span, _)| is_there(span)).map(|(_, path)| path.clone())
    }

    fn activate(&mut self, path: &Path) -> Option<PathBuf> {
        let path = if has_text(path) { self.show(path)? } else { identity(path) };
        self.opened.extend(path.is_file().then(|| path.clone()));
        // Those of the command line are meant for the first file.
        let (part, dataset) = (self.options.part.take(), self.options.dataset.take());
        let electrodes = std::mem::take(&mut self.options.electrodes);
        self.choices.entry(path.clone()).or_insert(Choices { part, electrodes, dataset });
        if self.active.as_ref() != Some(&path) {
            (self.active, self.report, self.ger) = (Some(path.clone()), None, None);
        }
        Some(path)
    }

    /// Makes a geometry active, in a new array from its `pa_define`. An array file is loaded.
    pub fn open(&mut self, path: &Path) {
        // An unsaved text has no file whose content could say what it is.
        let is_text = self.tabs.index_of(path).is_some() || self.tabs.example_of(path).is_some();
        let format =
            if is_text && !path.exists() { Ok(Format::Geometry) } else { Format::of_input(path) };
        match self.succeeded(format) {
            Some(Format::Geometry) => {}
            Some(_) => return self.open_array(path),
            None => return,
        }
        let Some(path) = self.activate(path) else { return };
        self.tabs.close_untouched_examples(&path);
        self.due.new_subject = true;
        self.regrid(None);
    }

    pub fn open_example(&mut self, example: &'static Example) {
        let main = self.tabs.add_example(example);
        self.open(&main);
        for (name, _) in &example.files[1..] {
            self.show(&main.with_file_name(name));
        }
        self.show(&main);
    }

    /// Makes a geometry active, and keeps the array.
    pub fn select(&mut self, path: &Path) {
        if self.activate(path).is_some() {
            self.start_build();
        }
    }

    /// Whether editing a file changes nothing that is shown.
    pub fn is_aside(&self, path: &Path) -> bool {
        self.report.is_some()
            && !self.active_needs.contains(path)
            && !self.recipe_needs.contains(path)
    }

    pub fn compile(&mut self) {
        self.due.report = true;
        self.start_build();
    }

    pub fn set_xref(&mut self, xref: bool) {
        self.options.xref = xref;
        self.start_build();
    }

    /// Sets a macro parameter, as `-D` does, or unsets it.
    pub fn define(&mut self, name: &str, value: Option<&str>) {
        match value {
            Some(value) => self.options.defines.insert(name.to_owned(), value.to_owned()),
            None => self.options.defines.remove(name),
        };
        self.options_changed();
    }

    pub fn allow_reading(&mut self, folder: &Path) {
        self.options.readable.push(folder.to_owned());
        self.options_changed();
    }

    pub(super) fn options_changed(&mut self) {
        if self.live { self.refresh(true) } else { self.start_build() }
    }

    /// As in SIMION, the `.GER` file is written for errors or a listing. An old one is also
    /// replaced, or it would go on showing errors that are gone.
    pub(super) fn announce(&mut self, model: &Model) {
        let on_disk = model.path.is_file()
            && Language::of(&model.path, model.sources.first().map_or("", |top| &top.text))
                .is_none_or(|language| language == Language::Gem);
        if on_disk && (model.has_errors() || model.xref.is_some() || model.ger_path().exists()) {
            self.succeeded(model.write_ger());
        }
        self.ger = Some(model.ger_text());
        let severity = if model.has_errors() { Severity::Error } else { Severity::Note };
        self.say(Diagnostic::new(severity, format!("compiled {}", model.verdict())));
    }

    /// Saves a tab under a name, which may be the one that it has. Gives the tab's new path.
    pub fn save(&mut self, path: &Path, target: &Path) -> Option<PathBuf> {
        // The watcher may not have told of an outside change yet.
        let tab = self.tabs.index_of(target).map(|index| &mut self.tabs.documents[index]);
        tab.filter(|tab| tab.on_disk).into_iter().for_each(|tab| tab.reload(false));
        self.take_changes();
        let unseen_change =
            self.tabs.index_of(target).is_some_and(|index| self.tabs.documents[index].conflict);
        if unseen_change {
            self.show(target);
            self.say(
                Diagnostic::error(
                    "not saved: this file has changed on disk; choose Reload or Keep Mine first",
                )
                .in_file(target),
            );
            return None;
        }
        let saved = self.tabs.save_as(path, target);
        let saved = self.succeeded(saved)?;
        saved.notes.into_iter().for_each(|note| self.say(note));
        for (old, new) in &saved.moves {
            self.say(Diagnostic::note(format!("saved {}", new.display())));
            self.history.rename(old, new);
            self.settled.rename(old, new);
            self.choices.extend(self.choices.get(old).cloned().map(|chosen| (new.clone(), chosen)));
            if self.active.as_ref() == Some(old) {
                self.active = Some(new.clone());
                self.opened.push(new.clone());
            }
        }
        if saved.moves.iter().any(|(old, new)| old != new) {
            self.due.draw |= self.live;
            self.start_build();
        }
        self.watch();
        saved.moves.into_iter().find(|(old, _)| old == path).map(|(_, new)| new)
    }

    /// Drops any unsaved text.
    pub fn close(&mut self, path: &Path) {
        let Some(index) = self.tabs.index_of(path) else { return };
        let modified = self.tabs.documents[index].is_modified();
        self.tabs.close(index);
        if modified && self.live {
            self.refresh(false);
        }
    }

    /// Opens a file in the program that `GEOMF_EDITOR` names, or else in the desktop's choice.
    pub fn edit_outside(&mut self, path: &Path) {
        let path = path.to_owned();
        self.launching = Some(Job::start(&self.wake, move |_, _| {
            let launched = match std::env::var("GEOMF_EDITOR") {
                Ok(editor) => open::with_detached(&path, editor),
                Err(_) => open::that(&path),
            };
            launched.map_err(|error| {
                Diagnostic::error(format!("no editor could be started for {}: {error}", path.display()))
                    .with_hint("set GEOMF_EDITOR to your editor, or open the file there yourself: saves are followed")
            })
        }));
    }
}
