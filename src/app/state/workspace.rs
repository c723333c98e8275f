//! Holds the parts of the window's state, and passes changes from one part to the others.

use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::Duration;

use super::active_file::ActiveFile;
use super::array_editor::{ArrayEditor, Change, Freshness};
use super::autosave::Autosave;
use super::build::{ArrayRequest, BuildMessage, BuildRequest, BuildResult, BuildRunner};
use super::comparison::{ArrayFile, Comparison};
use super::display::DisplayOptions;
use super::field::Field;
use super::finder::Finder;
use super::inspection::Inspection;
use super::job::{Job, Waker};
use super::parameters::Parameters;
use super::saves::Saves;
use super::status_log::{Lifetime, StatusLog};
use super::tabs::Tabs;
use super::watcher::Watcher;
use crate::base::{Diagnostic, Failure, codes};
use crate::engine::{Compiled, ExportRequest, OutputFormat, Voltages};
use crate::model::{CompileOptions, Model};

pub struct Workspace {
    pub tabs: Tabs,
    pub active: ActiveFile,
    pub array: ArrayEditor,
    pub inspection: Inspection,
    /// `None` while nothing is compared.
    pub comparison: Option<Comparison>,
    pub field: Field,
    pub parameters: Parameters,
    pub saves: Saves,
    pub autosave: Autosave,
    pub status: StatusLog,
    pub(super) finder: Finder,
    pub(super) array_file: ArrayFile,
    /// The file that Save PA is about to write, and the number of saves that had failed before.
    pub(super) array_being_saved: Option<(PathBuf, u64)>,
    pub(super) builds: BuildRunner,
    pub(super) watcher: Watcher,
    /// The job that starts an outside editor.
    pub(super) editor_launch: Option<Job<()>>,
    /// The files that were opened or saved, and are not yet in the list of recent files.
    pub(super) newly_opened: Vec<PathBuf>,
    pub wake: Waker,
}

/// A long job that the footer shows.
pub struct Activity {
    pub label: &'static str,
    pub fraction: f32,
    pub age: Duration,
}

impl Workspace {
    pub fn new(wake: Waker, max_texture_side: u32, options: CompileOptions) -> Self {
        Self {
            tabs: Tabs::default(),
            active: ActiveFile::new(options),
            array: ArrayEditor::default(),
            inspection: Inspection::default(),
            comparison: None,
            field: Field::default(),
            parameters: Parameters::default(),
            saves: Saves::new(wake.clone()),
            autosave: Autosave::default(),
            status: StatusLog::default(),
            finder: Finder::default(),
            array_file: ArrayFile::default(),
            array_being_saved: None,
            builds: BuildRunner::new(wake.clone(), max_texture_side),
            watcher: Watcher::new(wake.clone()),
            editor_launch: None,
            newly_opened: Vec::new(),
            wake,
        }
    }

    pub fn activity(&self) -> Option<Activity> {
        let saving = self.saves.progress().map(|progress| ("Saving", progress));
        let building = self.builds.progress().map(|progress| ("Building", progress));
        let solving = self.field.progress().map(|progress| ("Solving", progress));
        saving.or(building).or(solving).map(|(label, (fraction, age))| Activity {
            label,
            fraction,
            age,
        })
    }

    /// Whether anything that is shown has yet to catch up.
    pub fn is_working(&self) -> bool {
        self.activity().is_some()
            || self.array.pending().build
            || self.active.needs_compile()
            || self.saves.is_saving()
            || self.inspection.is_working()
            || self.field.is_working()
            || self.field.is_plotting()
            || self.parameters.is_working()
            || self.finder.is_working()
            || self.comparison.as_ref().is_some_and(|comparison| !comparison.is_current())
            || self.tabs.current().is_some_and(|document| document.hints.is_working())
    }

    /// The model that is shown in place of the views, because it holds a plot or a table.
    pub fn plot_or_table(&self) -> Option<Arc<Model>> {
        self.array.snapshot()?.plot_or_table().cloned()
    }

    /// Whether the array has not been saved, and opening one file would not make it again.
    pub fn has_irreplaceable_array(&self) -> bool {
        let is_saved = self.array.snapshot().is_some_and(|snapshot| self.saves.has_saved(snapshot));
        self.array.is_made_by_hand() && (self.array.pending().build || !is_saved)
    }

    /// Whether typing in this file would change the picture, now or at the next update.
    pub fn is_in_picture(&self, path: &Path) -> bool {
        let is_unknown = self.active.compiled().is_none() || self.array.pending().build;
        let would_be_inserted = self.active.depends_on(path)
            && self.active.path().is_some_and(|active| self.array.live_may_insert(active));
        is_unknown || would_be_inserted || self.array.depends_on(path)
    }

    /// Takes in outside changes and the results of jobs. The window calls this before each frame.
    pub fn update(&mut self) {
        self.take_changes();
        while let Some(message) = self.builds.next_message() {
            match message {
                Ok(BuildMessage::Compiled(compiled)) => self.active.take_early_compile(compiled),
                Ok(BuildMessage::Done(result)) => self.take_build(*result),
                Err(failure) => self.abandon_build(failure),
            }
            self.watch_files();
        }
        self.field.take_results();
        if let Some(destination) = self.finder.take_destination() {
            self.inspection.destination = Some(destination);
        }
        if let Some(Err(failure)) = self.editor_launch.as_ref().and_then(Job::next_message) {
            self.status.report(failure.into_diagnostic());
        }
        self.start_due_work();
    }

    /// Starts the jobs that typing and clicks have asked for. The window calls this after each frame.
    pub fn start_due_work(&mut self) {
        self.take_changes();
        self.saves.update(&self.array, &mut self.status);
        self.update_comparison();
        if let Some(display) = self.inspection.plain_display() {
            self.field.update(&self.array, display.max_texture_side, &self.wake);
        }
        if let Some(span) =
            self.inspection.update(self.tabs.current(), &self.wake, &mut self.status)
        {
            self.go_to_span(&span);
        }
        let active_document = self.active.path().and_then(|path| self.tabs.get(path));
        self.parameters.update(active_document, &self.wake);
        self.update_hints();
    }

    /// Passes on the edits and the actions since the last call, and starts a build if one is due.
    pub fn take_changes(&mut self) {
        let changed_on_disk = self.watcher.changed();
        let options_changed = self.active.has_changed_options();
        match &mut self.comparison {
            Some(comparison) if options_changed => comparison.read_again(),
            Some(comparison) if !changed_on_disk.is_empty() => comparison.check_files(),
            _ => {}
        }
        let changed = self.tabs.take_changes(changed_on_disk);
        if !changed.is_empty() || options_changed {
            let affects_active =
                options_changed || changed.iter().any(|path| self.active.depends_on(path));
            let affects_array =
                options_changed || changed.iter().any(|path| self.array.depends_on(path));
            self.array.follow_change(self.active.path().filter(|_| affects_active), affects_array);
            if affects_active && self.array.is_live() {
                self.active.request_compile();
            }
        }
        let needs_compile = self.active.take_compile_request();
        let recipe_changed = self.array.take_change();
        if needs_compile || (recipe_changed && self.array.pending().build) {
            self.start_build();
        }
        if !changed.is_empty() || options_changed || recipe_changed {
            self.status.expire(Lifetime::UntilNextChange);
            self.check_freshness();
        }
        self.autosave.update(&self.tabs, self.active.path(), &mut self.status);
    }

    fn start_build(&mut self) {
        let pending = self.array.pending();
        let shown_options = self.inspection.display_options.clone();
        let array = pending.build.then(|| ArrayRequest {
            recipe: self.array.recipe().clone(),
            recompile: pending.recompile,
            previous: self.inspection.plain_display().filter(|_| !pending.is_new_model).cloned(),
            display_options: if pending.is_new_model {
                DisplayOptions::coloured(shown_options.colouring)
            } else {
                shown_options
            },
        });
        self.builds.start(BuildRequest {
            texts: self.tabs.texts(),
            options: self.active.options().clone(),
            active: self.active.path().map(Path::to_owned),
            is_test_compile: self.active.is_test_compiling(),
            array,
        });
    }

    fn take_build(&mut self, BuildResult { active, array, mut report }: BuildResult) {
        // Freeing a model with many fills takes longer than a frame, so another thread does it.
        let old = (
            self.active.compiled().cloned(),
            self.inspection.plain_display().cloned(),
            self.array.recipe().clone(),
        );
        let mut messages = std::mem::take(&mut report.refused_inserts);
        if let Some(compiled) = active {
            messages.extend(self.active.take_compile(compiled));
        }
        for message in messages {
            self.status.report(message);
        }
        if let Some((display, recipe)) = array {
            let is_new_model = self.array.pending().is_new_model;
            self.array_file.follow_build(&recipe.base, is_new_model);
            self.array.take_build(display.snapshot.clone(), recipe, report);
            if is_new_model {
                self.finder = Finder::default();
                self.stop_comparing();
            }
            self.inspection.show(display, is_new_model);
        }
        self.check_freshness();
        rayon::spawn(move || drop(old));
    }

    fn abandon_build(&mut self, failure: Failure) {
        let error = match failure {
            Failure::Cancelled => None,
            Failure::Error(error) => Some(error),
        };
        let cancelled = || Diagnostic::note(codes::CANCELLED, "the build was cancelled");
        self.status.report(error.clone().unwrap_or_else(cancelled));
        self.active.abandon_compile();
        self.array.abandon_build(error);
        self.check_freshness();
    }

    /// Stops the save that is running, or else the build. If neither is running, it switches the field off.
    pub fn cancel(&mut self) {
        self.take_changes();
        if self.saves.cancel() {
            return;
        }
        if self.builds.progress().is_some() {
            self.builds.cancel();
            self.abandon_build(Failure::Cancelled);
        } else if self.field.is_working() {
            self.field.switch(false);
        }
    }

    fn check_freshness(&mut self) {
        if matches!(self.array.freshness(), Freshness::Building) {
            return;
        }
        let change_since = |path: &Path, compiled: &Compiled| {
            if !compiled.options.gives_same_geometry_as(&self.active.options().for_file(path)) {
                return Some(Change::Options);
            }
            let changed =
                compiled.dependencies.first_changed(&|path, text| self.tabs.has_text(path, text));
            changed.map(|path| Change::File(path.to_owned()))
        };
        self.array.check_freshness(self.active.compiled(), &change_since);
    }

    /// Watches every file that is in use. This is called whenever files have been read or saved.
    pub(super) fn watch_files(&mut self) {
        let of_active =
            self.active.compiled().into_iter().flat_map(|compiled| compiled.dependencies.paths());
        let files = self.tabs.paths_on_disk().chain(of_active).chain(self.array.dependencies());
        let of_comparison = self.comparison.iter().flat_map(Comparison::paths);
        self.watcher.follow(files.chain(of_comparison).cloned().collect());
        if let Some(comparison) = &mut self.comparison {
            comparison.check_files();
        }
    }

    /// Save PA, Export, or with `split` Export STL Parts. The extension names the format. If the
    /// array is not current, [`Saves::question`] asks first.
    pub fn save_array(&mut self, path: &Path, split: bool) {
        self.request_save(path, split, None);
    }

    /// With `refine_at`, the field is solved at those voltages and saved too.
    pub(super) fn request_save(&mut self, path: &Path, split: bool, refine_at: Option<Voltages>) {
        self.take_changes();
        // The watcher may not have reported an outside change yet.
        self.check_freshness();
        self.status.expire(Lifetime::UntilNextSave);
        self.status.expire(Lifetime::UntilNextChange);
        let request = ExportRequest::new(path, split).and_then(|mut request| {
            request.protected.add(self.tabs.documents.iter().map(|document| &document.path));
            request.protected.add(self.active.model().into_iter().flat_map(|model| &model.inputs));
            request.check_outputs()?;
            Ok(request)
        });
        if request.is_ok() && OutputFormat::of(path).is_ok_and(OutputFormat::is_array) {
            self.array_being_saved = Some((path.to_owned(), self.saves.failure_count()));
        }
        match request {
            Ok(request) => self.saves.request(request, refine_at),
            Err(error) => self.status.add(error, Lifetime::UntilNextSave),
        }
        self.saves.update(&self.array, &mut self.status);
    }

    /// Takes back the latest change, whether it was to the array or to the text in front.
    /// `includes_text` is false while the editor is hidden.
    pub fn undo(&mut self, includes_text: bool) {
        let document = self.tabs.current_mut().filter(|_| includes_text);
        if self.array.undo_time()
            > document.as_ref().and_then(|document| document.buffer.undo_time())
        {
            self.undo_array();
        } else if let Some(document) = document {
            document.buffer.undo();
            document.reveal_and_focus();
        }
    }

    /// Makes again the change that was undone last.
    pub fn redo(&mut self, includes_text: bool) {
        let document = self.tabs.current_mut().filter(|_| includes_text);
        if self.array.redo_time()
            > document.as_ref().and_then(|document| document.buffer.redo_time())
        {
            self.redo_array();
        } else if let Some(document) = document {
            document.buffer.redo();
            document.reveal_and_focus();
        }
    }

    pub fn undo_array(&mut self) {
        if let Some(change) = self.array.undo() {
            self.take_changes();
            self.status.report_done(format!("undid {change}"));
        }
    }

    pub fn redo_array(&mut self) {
        if let Some(change) = self.array.redo() {
            self.take_changes();
            self.status.report_done(format!("redid {change}"));
        }
    }

    /// Shows the array as it is after this many fills, and the last of those fills in the editor.
    pub fn step_to_fill(&mut self, count: usize) {
        if let Some(location) = self.inspection.step_to_fill(count) {
            self.show_span(&location.span);
        }
    }
}
