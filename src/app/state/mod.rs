//! All that the window shows and does, with no egui in it.
//!
//! Every action changes the [`Recipe`] and starts a build, which cancels the one before. So a
//! build's result always answers the newest request, and the last good picture stays until then.

mod array_actions;
pub mod buffer;
mod build;
pub mod derived;
pub mod document;
pub mod examples;
mod file_actions;
mod inspection;
mod job;
pub mod light;
pub mod markup;
pub mod outliner;
mod parameters;
mod part_actions;
pub mod probe;
pub mod recipe;
mod recovery;
mod safekeeping;
mod save;
pub mod scenery;
pub mod search;
pub mod settings;
pub mod syntax;
mod tabs;
#[cfg(test)]
mod tests;
mod watcher;
pub mod writing;

use std::collections::{BTreeMap, BTreeSet, VecDeque};
use std::path::PathBuf;
use std::sync::Arc;
use std::time::Duration;

pub use build::{DEFAULT_SIZE, Picture};
pub use job::Waker;

use crate::array::Grid;
use crate::model::{CompileOptions, Model};
use crate::source::Diagnostic;
use build::{Built, Message, Order};
use inspection::Inspection;
use job::{Job, Turn};
use parameters::Parameters;
use part_actions::Choices;
use recipe::{Base, History, Recipe};
use safekeeping::Safekeeping;
use save::Save;
use tabs::Tabs;
use watcher::Watcher;

const MOST_LOG_LINES: usize = 200;

pub struct Workspace {
    pub tabs: Tabs,
    /// The file that compiles, whichever tab is in front.
    active: Option<PathBuf>,
    live: bool,
    options: CompileOptions,
    choices: BTreeMap<PathBuf, Choices>,
    history: History,
    /// The last compile of the active file.
    pub report: Option<Arc<Model>>,
    /// The text of the last `.GER` report.
    pub ger: Option<String>,
    pub picture: Option<Arc<Picture>>,
    pub inspection: Inspection,
    pub parameters: Parameters,
    /// Why the picture is not that of the text, if it is not.
    pub stale: Option<String>,
    /// Counts the pictures that were of a new subject, which a view should start afresh on.
    pub subject: u64,
    pub log: Vec<Diagnostic>,
    /// The files that were opened or saved, until the list of recent ones takes them.
    pub opened: Vec<PathBuf>,
    pub safekeeping: Safekeeping,
    /// Counts the requests for another array.
    changes: u64,
    due: Due,
    /// The history as it was when the picture was made.
    settled: History,
    building: Option<Job<Message>>,
    turn: Turn,
    /// They run in turn, since two may name one file.
    saving: Option<Job<Vec<Diagnostic>>>,
    /// Nothing for an export, which does not keep the array.
    change_being_saved: Option<u64>,
    /// Each with the change that it is of.
    waiting_saves: VecDeque<(Save, u64)>,
    pub failed_saves: u64,
    /// Starting an outside editor.
    launching: Option<Job<()>>,
    /// The files on which the active file depends, and those on which any insert does.
    active_needs: BTreeSet<PathBuf>,
    recipe_needs: BTreeSet<PathBuf>,
    watcher: Watcher,
    pub wake: Waker,
    max_volume_side: u32,
}

/// What has been asked for and not yet done. It outlasts a build that a newer one cancels.
#[derive(Default)]
struct Due {
    refresh: bool,
    draw: bool,
    /// Compile was pressed.
    report: bool,
    new_subject: bool,
}

pub struct Activity {
    pub label: &'static str,
    pub fraction: f32,
    pub age: Duration,
}

impl Workspace {
    pub fn new(wake: Waker, max_volume_side: u32, options: CompileOptions) -> Self {
        let history = History::new(Recipe::on(Base::blank(Grid::planar(DEFAULT_SIZE))));
        Self {
            tabs: Tabs::default(),
            active: None,
            live: true,
            options: CompileOptions { expanded: true, ..options },
            choices: BTreeMap::new(),
            settled: history.clone(),
            history,
            report: None,
            ger: None,
            picture: None,
            inspection: Inspection::default(),
            parameters: Parameters::default(),
            opened: Vec::new(),
            stale: None,
            subject: 0,
            log: Vec::new(),
            safekeeping: Safekeeping::default(),
            changes: 0,
            due: Due::default(),
            building: None,
            turn: Turn::default(),
            saving: None,
            change_being_saved: None,
            waiting_saves: VecDeque::new(),
            failed_saves: 0,
            launching: None,
            active_needs: BTreeSet::new(),
            recipe_needs: BTreeSet::new(),
            watcher: Watcher::new(wake.clone()),
            wake,
            max_volume_side,
        }
    }

    pub fn active(&self) -> Option<&PathBuf> {
        self.active.as_ref()
    }

    /// The file that is shown, if it holds no geometry.
    pub fn sheet(&self) -> Option<Arc<Model>> {
        let [model] = &self.picture.as_ref()?.models[..] else { return None };
        model.findings.lacks_geometry.then(|| model.clone())
    }

    pub fn recipe(&self) -> &Recipe {
        &self.history.recipe
    }

    pub fn is_live(&self) -> bool {
        self.live
    }

    pub fn defines(&self) -> &BTreeMap<String, String> {
        &self.options.defines
    }

    pub fn wants_xref(&self) -> bool {
        self.options.xref
    }

    pub fn activity(&self) -> Option<Activity> {
        let building =
            self.building.as_ref().map(|job| ("Building", job.progress.fraction(), job.age()));
        let saving = self.saving.as_ref().map(|job| ("Saving", job.progress.fraction(), job.age()));
        saving.or(building).map(|(label, fraction, age)| Activity { label, fraction, age })
    }

    /// Whether anything that is shown has yet to catch up.
    pub fn is_working(&self) -> bool {
        self.activity().is_some() || self.inspection.is_working() || self.parameters.is_working()
    }

    pub fn is_saving(&self) -> bool {
        self.saving.is_some() || !self.waiting_saves.is_empty()
    }

    pub fn say(&mut self, message: Diagnostic) {
        self.log.push(message);
        self.log.drain(..self.log.len().saturating_sub(MOST_LOG_LINES));
    }

    /// Takes in typing, outside changes and the results of jobs. Called on every frame.
    pub fn update(&mut self) {
        self.take_changes();
        while let Some(message) = self.building.as_ref().and_then(Job::next_message) {
            match message {
                Ok(Message::Compiled(model, needs)) => self.take_report(model, needs),
                Ok(Message::Done(built)) => self.take_built(*built),
                Err(error) => self.abandon_build(error),
            }
        }
        if let Some(result) = self.saving.as_ref().and_then(Job::next_message) {
            self.saving = None;
            self.failed_saves += u64::from(result.is_err());
            if result.is_ok() && self.change_being_saved.is_some() {
                self.safekeeping.saved_change = self.change_being_saved;
            }
            result
                .unwrap_or_else(|error| vec![error])
                .into_iter()
                .for_each(|message| self.say(message));
        }
        if let Some(Err(error)) = self.launching.as_ref().and_then(Job::next_message) {
            self.say(error);
        }
        if self.saving.is_none() {
            self.start_saving();
        }
        self.take_inspection();
        self.take_choices();
    }

    /// Starts the work that the cursor, the crosshair and the look ask for.
    pub fn take_choices(&mut self) {
        self.renew_inspection();
        self.renew_parameters();
    }

    pub fn take_changes(&mut self) {
        let mut changed = self.watcher.changed();
        // The compiler reads an open file from its tab, so only a change there counts.
        changed.retain(|path| {
            self.tabs.index_of(path).map(|index| self.tabs.documents[index].reload(false)).is_none()
        });
        for document in &mut self.tabs.documents {
            if document.take_edit() {
                changed.push(document.path.clone());
            }
        }
        self.files_changed(&changed);
        self.keep_texts(Vec::new());
    }

    fn files_changed(&mut self, paths: &[PathBuf]) {
        let of_active = paths
            .iter()
            .any(|path| self.active_needs.contains(path) || self.active.as_ref() == Some(path));
        // What a build reads is not known until it has run.
        let is_outrun = self.building.is_some() && !paths.is_empty();
        if self.live
            && (of_active || is_outrun || paths.iter().any(|path| self.recipe_needs.contains(path)))
        {
            self.refresh(of_active);
        }
    }

    /// Redoes every insert from the files as they are now.
    fn refresh(&mut self, insert_active: bool) {
        let missing = |active: &&PathBuf| {
            self.history.recipe.inserts.iter().all(|insert| insert.path != **active)
        };
        if let Some(active) = self.active.as_ref().filter(missing).filter(|_| insert_active) {
            self.history.recipe.add_insert(active, false);
        }
        self.due.refresh = true;
        self.redraw();
    }

    fn redraw(&mut self) {
        (self.due.draw, self.changes) = (true, self.changes + 1);
        self.start_build();
    }

    fn order(&self) -> Order {
        Order {
            recipe: self.history.recipe.clone(),
            active: self.active.clone(),
            texts: self.tabs.texts(),
            options: self.options.clone(),
            choices: self.choices.clone(),
            refresh: self.due.refresh || (self.live && self.due.draw),
            draw: self.due.draw,
            trial: self.due.report,
            look: if self.due.new_subject {
                scenery::Look::coloured(self.inspection.look.colouring)
            } else {
                self.inspection.look.clone()
            },
            previous: self.inspection.scenery.clone().filter(|_| !self.due.new_subject),
            max_volume_side: self.max_volume_side,
        }
    }

    fn start_build(&mut self) {
        let (order, turn) = (self.order(), self.turn.clone());
        self.building = Some(Job::start_behind(&self.wake, move |progress, send| {
            let _turn = turn.wait(progress)?;
            build::build(&order, progress, send)
        }));
    }

    fn take_report(&mut self, model: Arc<Model>, needs: BTreeSet<PathBuf>) {
        // Warnings that need the array come with it. Until then the old ones stay, and do not flicker.
        if model.has_errors() || self.report.as_ref().is_none_or(|old| old.has_errors()) {
            self.report = Some(model);
        }
        self.active_needs = needs;
        self.watch();
    }

    fn take_built(&mut self, built: Built) {
        self.building = None;
        // Freeing a model of many fills would take longer than a frame.
        let old =
            (self.report.clone(), self.inspection.scenery.clone(), self.history.recipe.clone());
        if let Some(model) = built.report {
            if self.due.report {
                self.announce(&model);
            }
            self.report = Some(model);
        }
        built.notes.into_iter().for_each(|note| self.say(note));
        if let Some(scenery) = built.scenery {
            self.stale = built.broken.map(|model| model.verdict());
            self.subject += u64::from(self.due.new_subject);
            (self.picture, self.history.recipe, self.recipe_needs) =
                (Some(scenery.picture.clone()), built.recipe, built.asked);
            if self.due.new_subject {
                self.inspection.look = scenery.look.clone();
            }
            self.inspection.scenery = Some(Arc::new(scenery));
            self.settled = self.history.clone();
            self.watch();
        }
        self.due = Due::default();
        rayon::spawn(move || drop(old));
    }

    /// Takes back the actions that the picture does not show yet. An edit or a newly opened file
    /// cannot be taken back, so the picture is then stale.
    fn abandon_build(&mut self, cause: Diagnostic) {
        let opened =
            self.due.new_subject && matches!(self.history.recipe.base, Base::Following { .. });
        if self.due.refresh || opened {
            self.stale = Some(cause.message.clone());
        }
        self.say(cause);
        self.building = None;
        if !opened {
            (self.history, self.due) = (self.settled.clone(), Due::default());
        }
    }

    pub fn cancel(&mut self) {
        if let Some(job) = &self.saving {
            // It is heard out, since it may have finished already.
            job.progress.cancel();
        } else if self.building.is_some() {
            self.abandon_build(Diagnostic::note("cancelled"));
        }
    }

    fn watch(&mut self) {
        let open = self
            .tabs
            .documents
            .iter()
            .filter(|document| document.on_disk)
            .map(|document| &document.path);
        self.watcher
            .follow(open.chain(&self.active_needs).chain(&self.recipe_needs).cloned().collect());
    }
}
