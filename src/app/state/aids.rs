//! Asks the [`Project`] about the tab in front: definitions, uses, renames, fixes and formatting.

use std::ops::Range;
use std::path::{Path, PathBuf};

use super::Workspace;
use super::buffer::Selection;
use super::document::Document;
use crate::base::wording::counted;
use crate::base::{
    Diagnostic, Source, SourceLocation, canonical_path, codes, extension, file_name,
};
use crate::ide::{self, Edit, Place, Project, QuickFix, RenameError, Symbol};
use crate::model::Language;

/// The project of the tab in front, and a place in that tab.
struct Asking {
    project: Project,
    file: PathBuf,
    offset: usize,
}

fn is_gem(document: &Document) -> bool {
    document.syntax.language == Language::Gem && extension(&document.path) != "lua"
}

impl Workspace {
    /// Whether the tab in front holds GEM, which is the only language with these aids.
    pub fn is_editing_gem(&self) -> bool {
        self.tabs.current().is_some_and(is_gem)
    }

    /// Returns the file that includes a file, or else that file itself.
    pub(super) fn main_file_for(&self, file: &Path) -> PathBuf {
        self.active.path().filter(|_| self.active.depends_on(file)).unwrap_or(file).to_owned()
    }

    /// Without a `position`, the question is about the cursor.
    fn ask(&self, position: Option<usize>) -> Option<Asking> {
        let document = self.tabs.current().filter(|_| self.is_editing_gem())?;
        let buffer = &document.buffer;
        let offset = buffer.text().char_to_byte(position.unwrap_or(buffer.selection().head));
        let file = document.path.clone();
        let project = Project::new(&self.main_file_for(&file), &file, &self.tabs.texts().files());
        Some(Asking { project, file, offset })
    }

    /// Returns the project of each tab that reads one of the places, with that place. Two open
    /// geometries may share an include, and then both may use its variables.
    fn projects_with(&self, places: &[Place]) -> Vec<(Project, Place)> {
        let files = self.tabs.texts().files();
        let mut projects = Vec::new();
        for document in self.tabs.documents.iter().filter(|document| is_gem(document)) {
            let project = Project::new(&document.path, &document.path, &files);
            let is_included = |place: &&Place| {
                project.contains(place.path()) && canonical_path(place.path()) != document.path
            };
            if let Some(shared) = places.iter().find(is_included).cloned() {
                projects.push((project, shared));
            }
        }
        projects
    }

    fn note(&mut self, message: impl Into<String>) {
        self.status.report(Diagnostic::note(codes::NOTHING_TO_DO, message));
    }

    /// Goes to where the name at a position is defined, or opens the file that is included there.
    pub fn go_to_definition(&mut self, position: usize) {
        let asking = self.ask(Some(position));
        let place = asking.and_then(|it| it.project.definition(&it.file, it.offset));
        let is_in_include =
            self.tabs.current_mut().is_some_and(|document| document.include_at(position).is_some());
        match place {
            Some(place) if !place.range.is_empty() => self.go_to_span(&place),
            None if self.is_editing_gem() && !is_in_include => {
                self.note("no variable, function or include is at the cursor");
            }
            // An included file opens with its cursor where the user left it.
            _ => self.open_include(position),
        }
    }

    /// Returns every place of the name at the cursor.
    pub fn uses_at_cursor(&mut self) -> Vec<Place> {
        let uses = self.ask(None).map(|it| it.project.references(&it.file, it.offset));
        let mut uses = uses.unwrap_or_default();
        for (project, shared) in self.projects_with(&uses) {
            uses.extend(project.references(shared.path(), shared.range.start));
        }
        uses.sort_by_cached_key(Place::order_key);
        uses.dedup_by_key(|place| place.order_key());
        if uses.is_empty() {
            self.note("no variable or function is at the cursor");
        }
        uses
    }

    /// Returns the outline of the tab in front. Each entry comes with its depth and its place.
    pub fn outline(&mut self) -> Vec<(usize, Symbol, Place)> {
        let Some((asking, document)) = self.ask(None).zip(self.tabs.current()) else {
            return Vec::new();
        };
        let source = Source::new(asking.file.clone(), document.buffer.text().to_string().into());
        let top = asking.project.outline(&asking.file);
        let mut pending: Vec<_> = top.into_iter().rev().map(|symbol| (0, symbol)).collect();
        let mut entries = Vec::new();
        while let Some((depth, mut symbol)) = pending.pop() {
            pending.extend(symbol.children.drain(..).rev().map(|child| (depth + 1, child)));
            let place = source.span(symbol.name_range.clone());
            entries.push((depth, symbol, place));
        }
        if entries.is_empty() {
            self.note("this file has no electrodes, includes or functions");
        }
        entries
    }

    /// Returns the name at the cursor. If it cannot be renamed, this says why and returns `None`.
    pub fn name_to_rename(&mut self) -> Option<String> {
        let Asking { project, file, offset } = self.ask(None)?;
        match project.prepare_rename(&file, offset) {
            Ok(range) => Some(self.tabs.current()?.buffer.text().byte_slice(range).to_string()),
            Err(cause) => {
                self.note(cause.to_string());
                None
            }
        }
    }

    /// Renames the variable at the cursor. Each file gets one undo step, and none is saved.
    pub fn rename(&mut self, new_name: &str) -> Result<(), RenameError> {
        let Asking { project, file, offset } = self.ask(None).ok_or(RenameError::NotAVariable)?;
        let others = |places: &[Place]| self.projects_with(places);
        let edits = project.rename_with_others(&file, offset, new_name, others)?;
        if let Some(files) = self.apply(&edits) {
            let places = counted(edits.len() as u64, "place");
            let message = format!("renamed {places} in {}", counted(files as u64, "file"));
            self.take_changes();
            self.status.report(Diagnostic::note(codes::ACTION_DONE, message));
        }
        Ok(())
    }

    /// Returns the cures for the problems of the last compile. Those on the cursor's line come first.
    pub fn quick_fixes(&mut self) -> Vec<QuickFix> {
        let Some((asking, model)) = self.ask(None).zip(self.active.model()) else {
            self.note("there is no quick fix");
            return Vec::new();
        };
        let mut fixes: Vec<QuickFix> = Vec::new();
        for diagnostic in model.diagnostics.iter().filter(|problem| self.is_current(problem)) {
            fixes.extend(asking.project.quick_fixes(diagnostic));
        }
        fixes.sort_by_key(|fix| {
            let place = &fix.edits[0].place;
            let is_here = canonical_path(place.path()) == asking.file;
            let line = is_here.then(|| place.source.line_at(asking.offset));
            line.map_or(usize::MAX, |line| line.abs_diff(place.line()))
        });
        if fixes.is_empty() {
            self.note("there is no quick fix");
        }
        fixes
    }

    /// Whether a diagnostic is about the text as it is now.
    fn is_current(&self, diagnostic: &Diagnostic) -> bool {
        diagnostic.location().is_some_and(|location| self.has_text_of(&location.span))
    }

    fn has_text_of(&self, place: &Place) -> bool {
        self.tabs.has_text(&canonical_path(place.path()), &place.source.text) != Some(false)
    }

    /// Makes the edits in the tabs of their files, which are opened if necessary. Returns the number
    /// of files. If a file has changed meanwhile, or cannot be opened, no edit is made.
    pub fn apply(&mut self, edits: &[Edit]) -> Option<usize> {
        let in_front = self.tabs.current()?.path.clone();
        let by_file: Vec<&[Edit]> =
            edits.chunk_by(|a, b| a.place.order_key().0 == b.place.order_key().0).collect();
        let tabs: Option<Vec<PathBuf>> =
            by_file.iter().map(|edits| self.show(edits[0].place.path())).collect();
        self.show(&in_front);
        let tabs = tabs?;
        if let Some(stale) = by_file.iter().find(|edits| !self.has_text_of(&edits[0].place)) {
            let name = file_name(stale[0].place.path());
            let message = format!("nothing was changed, because {name} has been edited meanwhile");
            self.status.report(Diagnostic::error(codes::EDIT_OUT_OF_DATE, message));
            return None;
        }
        for (tab, edits) in tabs.iter().zip(by_file) {
            let change = |edit: &Edit| (edit.place.range.clone(), edit.new_text.clone());
            let changes: Vec<(Range<usize>, String)> = edits.iter().map(change).collect();
            self.tabs.get_mut(tab)?.apply_edits(&changes);
        }
        self.tabs.current_mut()?.reveal_and_focus();
        Some(tabs.len())
    }

    /// Formats the tab in front, as one undo step.
    pub fn format(&mut self) {
        let Some(document) = self.tabs.current_mut() else { return };
        let source = Source::new(document.path.clone(), document.buffer.text().to_string().into());
        document.reveal_and_focus();
        match ide::format(&source.text) {
            Ok(formatted) if formatted == *source.text => {
                self.note("the text is formatted already");
            }
            Ok(formatted) => {
                let edits = ide::white_space_edits(&source.text, &formatted).into_iter();
                let edits: Vec<_> = edits.map(|(range, new)| (range, new.to_owned())).collect();
                document.apply_edits(&edits);
            }
            Err(error) => {
                let position = document.buffer.text().byte_to_char(error.range.start);
                document.buffer.select(Selection::at(position));
                let location = SourceLocation { span: source.span(error.range), via: None };
                let message = format!("not formatted: {}", error.message);
                self.status.report(Diagnostic::error(codes::NOT_FORMATTED, message).at(&location));
            }
        }
    }
}
