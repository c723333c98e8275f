//! The background job that compiles the active file and builds the array.

use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::Duration;

use super::ArraySnapshot;
use super::active_file::ReadingOptions;
use super::display::{DisplayData, DisplayOptions};
use super::job::{BuildLock, Job, Waker};
use super::tabs::TextSnapshot;
use crate::base::{Failure, Progress};
use crate::engine::{BuildReport, BuiltArray, Compiled, Recipe, RecipeBuilder};

pub struct BuildRequest {
    pub texts: TextSnapshot,
    pub options: ReadingOptions,
    pub active: Option<PathBuf>,
    /// Find the active file's warnings even if the array does not hold its present text.
    pub is_test_compile: bool,
    /// `None` if only the active file is to be compiled.
    pub array: Option<ArrayRequest>,
}

pub struct ArrayRequest {
    pub recipe: Recipe,
    /// Read every file again, instead of reusing the models in the recipe.
    pub recompile: bool,
    pub display_options: DisplayOptions,
    /// What is shown now, if it is the same model. The new array keeps its colours.
    pub previous: Option<Arc<DisplayData>>,
}

pub enum BuildMessage {
    /// The active file has been compiled, and the insert is still to come.
    Compiled(Arc<Compiled>),
    Done(Box<BuildResult>),
}

pub struct BuildResult {
    /// The active file, with the warnings of its insert.
    pub active: Option<Arc<Compiled>>,
    /// The new array, and its recipe brought up to date.
    pub array: Option<(DisplayData, Recipe)>,
    pub report: BuildReport,
}

/// Runs one build at a time.
pub struct BuildRunner {
    job: Option<Job<BuildMessage>>,
    lock: BuildLock,
    wake: Waker,
    max_texture_side: u32,
}

impl BuildRunner {
    pub fn new(wake: Waker, max_texture_side: u32) -> Self {
        Self { job: None, lock: BuildLock::default(), wake, max_texture_side }
    }

    /// Starts a build, and cancels the one before.
    pub fn start(&mut self, request: BuildRequest) {
        let max_texture_side = self.max_texture_side;
        self.start_work(move |progress, send| build(request, max_texture_side, progress, send));
    }

    pub(super) fn start_work(
        &mut self,
        work: impl FnOnce(&Progress, &dyn Fn(BuildMessage)) -> Result<BuildMessage, Failure>
        + Send
        + 'static,
    ) {
        let lock = self.lock.clone();
        self.job = Some(Job::start_low_priority(&self.wake, move |progress, send| {
            let _guard = lock.wait(progress)?;
            work(progress, send)
        }));
    }

    pub fn cancel(&mut self) {
        self.job = None;
    }

    /// The fraction that is done and the time that has passed, if a build is running.
    pub fn progress(&self) -> Option<(f32, Duration)> {
        self.job.as_ref().map(|job| (job.progress.fraction(), job.age()))
    }

    pub fn next_message(&mut self) -> Option<Result<BuildMessage, Failure>> {
        let message = self.job.as_ref()?.next_message()?;
        if !matches!(message, Ok(BuildMessage::Compiled(_))) {
            self.job = None;
        }
        Some(message)
    }
}

fn build(
    request: BuildRequest,
    max_texture_side: u32,
    progress: &Progress,
    send: &dyn Fn(BuildMessage),
) -> Result<BuildMessage, Failure> {
    let active = request.active.as_deref();
    let options_for = |path: &Path| request.options.for_file(path);
    let recompile = request.array.as_ref().is_some_and(|array| array.recompile);
    let mut builder =
        RecipeBuilder::new(request.texts.files(), &options_for, recompile, active, progress);
    if let Some(active) = active {
        send(BuildMessage::Compiled(builder.compile(active)?));
    }
    let mut array = None;
    if let Some(wanted) = &request.array {
        let mut recipe = wanted.recipe.clone();
        let built = builder.build(&mut recipe)?;
        array = Some((display_data(built, wanted, max_texture_side, progress)?, recipe));
    }
    if request.is_test_compile || array.is_none() {
        builder.review()?;
    }
    let active = active.map(|active| builder.compile(active)).transpose()?;
    Ok(BuildMessage::Done(Box::new(BuildResult { active, array, report: builder.into_report() })))
}

fn display_data(
    built: BuiltArray,
    request: &ArrayRequest,
    max_texture_side: u32,
    progress: &Progress,
) -> Result<DisplayData, Failure> {
    let summary = built.array.summary();
    let previous = request.previous.as_deref();
    let mut options = request.display_options.clone();
    if previous.is_none() {
        options.colouring = options.colouring.or_material_if_coloured(&summary);
    }
    let previous_colours = previous.map(|previous| &previous.region_colours);
    let snapshot =
        Arc::new(ArraySnapshot::new(built, summary, options.colouring, previous_colours));
    DisplayData::new(snapshot, options, previous, max_texture_side, progress)
}
