//! The Field switch: keeps a solved field up to date with the array and the voltages.
//!
//! The field is drawn between the electrodes of the ordinary display data, and does not replace it.
//! So drawing, clicks and the highlight work as they do without it.

mod actions;
mod line;
mod picture;
mod voltages;

use std::sync::{Arc, Mutex, PoisonError};
use std::time::Duration;

pub use line::FieldLine;
pub use picture::FieldPicture;
pub use voltages::{ChosenVoltages, FileVoltages, voltages_for};

use super::ArraySnapshot;
use super::array_editor::ArrayEditor;
use super::display::DisplayData;
use super::job::{Job, Waker};
use crate::base::{Diagnostic, Failure, Progress, codes};
use crate::engine::{Base, LiveField, PointSource, SolvedField, Voltages};
use crate::render::gpu::Quantity;

/// A job that has shown nothing yet is not replaced until it is this old. Otherwise a drag would
/// cancel each job before it had a field to show.
const PATIENCE: Duration = Duration::from_millis(400);

#[derive(Default)]
pub struct Field {
    is_on: bool,
    pub quantity: Quantity,
    pub voltages: ChosenVoltages,
    /// `None` while the plot is closed.
    pub line: Option<FieldLine>,
    /// What the newest array and voltages ask for.
    wanted: Option<Request>,
    /// What the job that was started last was asked for.
    started: Option<Request>,
    job: Option<Job<FieldPicture>>,
    job_has_shown: bool,
    latest: Option<Result<Arc<FieldPicture>, Diagnostic>>,
    /// Only one job at a time can hold this, so cancelled jobs do not pile up their memory.
    solutions: Arc<Mutex<LiveField>>,
}

/// Everything that a field depends on.
#[derive(Clone, PartialEq)]
struct Request {
    snapshot_id: u64,
    voltages: Option<Voltages>,
}

impl Field {
    pub fn is_on(&self) -> bool {
        self.is_on
    }

    /// Switching the field off frees its memory.
    pub fn switch(&mut self, is_on: bool) {
        if is_on != self.is_on {
            let voltages = std::mem::take(&mut self.voltages);
            *self = Self { is_on, voltages, quantity: self.quantity, ..Self::default() };
        }
    }

    /// Whether the field that is shown has yet to catch up with the array and the voltages.
    pub fn is_working(&self) -> bool {
        self.job.is_some() || self.wanted != self.started
    }

    pub(super) fn is_plotting(&self) -> bool {
        self.line.as_ref().is_some_and(FieldLine::is_working)
    }

    /// Returns the field to draw with this display data.
    pub fn picture_on(&self, display: &DisplayData) -> Option<&Arc<FieldPicture>> {
        self.latest.as_ref()?.as_ref().ok().filter(|picture| picture.suits(display))
    }

    /// Does what [`Self::picture_on`] does, but returns no field of an earlier array or of earlier
    /// voltages. Numbers are read only from this one.
    pub fn current_picture_on(&self, display: &DisplayData) -> Option<&Arc<FieldPicture>> {
        let is_current = self.job_has_shown && self.wanted == self.started;
        self.picture_on(display)
            .filter(|picture| is_current && picture.snapshot.id == display.snapshot.id)
    }

    /// Says why there is no field.
    pub fn error(&self) -> Option<&Diagnostic> {
        self.latest.as_ref()?.as_ref().err()
    }

    /// The fraction that is done and the time that has passed, if a job is running.
    pub(super) fn progress(&self) -> Option<(f32, Duration)> {
        self.job.as_ref().map(|job| (job.progress.fraction(), job.age()))
    }

    /// Starts a new job if one is due.
    pub(super) fn update(&mut self, array: &ArrayEditor, max_texture_side: u32, wake: &Waker) {
        let Some(snapshot) = array.snapshot() else { return };
        if !array.pending().build {
            let loaded = match &array.recipe().base {
                Base::Fixed(_, PointSource::Loaded(path)) => Some(path.as_path()),
                _ => None,
            };
            let inserted = array.recipe().inserts.first().map(|insert| insert.file.path.as_path());
            self.voltages.follow(array.model_number(), loaded.or(inserted));
        }
        if snapshot.plot_or_table().is_some() {
            self.switch(false);
        }
        if !self.is_on {
            return;
        }
        let voltages = voltages_for(snapshot, self.voltages.chosen());
        let request = Request { snapshot_id: snapshot.id, voltages };
        self.wanted = Some(request.clone());
        if self.wanted == self.started {
            return;
        }
        if !self.job_has_shown && self.job.as_ref().is_some_and(|job| job.age() < PATIENCE) {
            // The next frame tries again.
            wake();
            return;
        }
        self.started = Some(request.clone());
        self.job_has_shown = false;
        let snapshot = snapshot.clone();
        let solutions = self.solutions.clone();
        self.job = Some(Job::start_low_priority(wake, move |progress, send| {
            let voltages = request.voltages.as_ref();
            let work = || solve(&snapshot, voltages, &solutions, max_texture_side, progress, send);
            progress.during(work)?
        }));
        // The badge has been drawn already, so it needs another frame.
        wake();
    }

    /// Call this before each frame, so that the frame shows what has just been solved.
    pub(super) fn take_results(&mut self) {
        if let Some(line) = &mut self.line {
            line.take_finished();
        }
        while let Some(message) = self.job.as_ref().and_then(Job::next_message) {
            self.job_has_shown = true;
            if !message.as_ref().is_ok_and(FieldPicture::is_coarse) {
                self.job = None;
            }
            self.latest = Some(message.map(Arc::new).map_err(Failure::into_diagnostic));
        }
    }
}

/// Returns the field of an array. For a large array, it sends a coarse field first.
fn solve(
    snapshot: &Arc<ArraySnapshot>,
    voltages: Option<&Voltages>,
    solutions: &Mutex<LiveField>,
    max_texture_side: u32,
    progress: &Progress,
    send: &dyn Fn(FieldPicture),
) -> Result<FieldPicture, Failure> {
    let built = &snapshot.built;
    if built.datasets().is_some() {
        let message = "the values of this array are a dataset, and not potentials";
        return Err(Diagnostic::note(codes::NOT_REFINABLE, message).into());
    }
    let picture_of =
        |solved: SolvedField| FieldPicture::new(snapshot, solved, max_texture_side, progress);
    if snapshot.is_refined() {
        return picture_of(SolvedField { array: built.array.clone(), step: 1 });
    }
    let mut solutions = solutions.lock().unwrap_or_else(PoisonError::into_inner);
    progress.check()?;
    // A coarse grid may merge the electrodes and so have no field, although the real one has.
    let show_coarse = |solved: SolvedField| _ = picture_of(solved).map(send);
    picture_of(solutions.solve(snapshot.id, built, voltages, progress, &show_coarse)?)
}
