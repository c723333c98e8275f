//! Compares the array with a reference: the array as it was last saved, or another file.
//!
//! One job reads the reference, and runs again only when its files or its recipe change. Another job
//! compares each new array with it. The result is only a picture, which no writer can reach.

mod actions;
mod picture;
mod reference;

use std::path::PathBuf;
use std::sync::Arc;

pub use picture::Compared;
pub(super) use reference::ArrayFile;

use super::active_file::ReadingOptions;
use super::background_value::BackgroundValue;
use super::display::{DisplayData, DisplayOptions};
use super::tabs::Tabs;
use super::{Waker, next_serial};
use crate::base::{Diagnostic, Progress};
use crate::render::changes::{ChangedPlace, PointChange};
use crate::render::palette::Visibility;
use picture::PictureRequest;
use reference::{Reference, ReferenceSource};

/// A comparison that the user has started.
pub struct Comparison {
    /// The visibility of each kind of point, by [`PointChange::part`].
    pub options: DisplayOptions,
    /// Parts, and the potentials of non-electrode points, are not compared.
    pub electrodes_only: bool,
    follows_saves: bool,
    source: ReferenceSource,
    /// This number changes whenever the reference must be read again.
    version: u64,
    reference: Option<Arc<Reference>>,
    /// The latest picture, or the reason why there is none. `None` until the first is ready.
    outcome: Option<Result<Arc<DisplayData>, Diagnostic>>,
    is_current: bool,
    /// The point of the place that the user went to last.
    visited: Option<[u32; 3]>,
    reference_job: BackgroundValue<u64, Reference>,
    picture_job: BackgroundValue<PictureKey, DisplayData>,
}

/// Everything that the picture depends on.
#[derive(Clone, PartialEq)]
struct PictureKey {
    reference_id: u64,
    display_id: u64,
    electrodes_only: bool,
    options: DisplayOptions,
}

/// Questions.
impl Comparison {
    /// The words that name the reference, such as `lens.gem as last saved`.
    pub fn title(&self) -> &str {
        &self.source.title
    }

    /// Whether the reference is the array as last saved, and not another file.
    pub fn follows_saves(&self) -> bool {
        self.follows_saves
    }

    /// Whether the result is that of the present array and the present reference.
    pub fn is_current(&self) -> bool {
        self.is_current
    }

    /// Returns the latest result.
    pub fn compared(&self) -> Option<&Arc<Compared>> {
        self.picture()?.compared.as_ref()
    }

    /// Says why the two cannot be compared.
    pub fn error(&self) -> Option<&Diagnostic> {
        self.outcome.as_ref()?.as_ref().err()
    }

    pub fn places(&self) -> &[ChangedPlace] {
        self.compared().map_or(&[], |compared| &compared.changes.places.listed)
    }

    /// Returns the index of the place that the user went to last, if that place is still there.
    pub fn visited_place(&self) -> Option<usize> {
        self.places().iter().position(|place| Some(place.point) == self.visited)
    }

    fn picture(&self) -> Option<&Arc<DisplayData>> {
        self.outcome.as_ref()?.as_ref().ok()
    }
}

/// The workspace's side.
impl Comparison {
    fn new(source: ReferenceSource, follows_saves: bool) -> Self {
        let mut options = DisplayOptions::default();
        options.toggle_part(&PointChange::Unchanged.part(), Visibility::SeeThrough);
        Self {
            options,
            electrodes_only: false,
            follows_saves,
            source,
            version: next_serial(),
            reference: None,
            outcome: None,
            is_current: false,
            visited: None,
            reference_job: BackgroundValue::default(),
            picture_job: BackgroundValue::default(),
        }
    }

    pub(super) fn paths(&self) -> impl Iterator<Item = &PathBuf> {
        self.reference.iter().flat_map(|reference| reference.paths())
    }

    pub(super) fn read_again(&mut self) {
        self.version = next_serial();
        self.is_current = false;
    }

    /// Reads the reference again if one of its files has changed.
    pub(super) fn check_files(&mut self) {
        let is_read = self.reference_job.has_answered(&self.version);
        if is_read && self.reference.as_ref().is_some_and(|old| old.has_changed_on_disk()) {
            self.read_again();
        }
    }

    fn set_source(&mut self, source: ReferenceSource) {
        if !source.is_same(&self.source) {
            self.source = source;
            self.read_again();
        }
    }

    /// Takes the results of finished jobs. Returns whether a reference has been read.
    fn take_results(&mut self) -> bool {
        if let Some(result) = self.picture_job.finished() {
            let outcome = result.map(Arc::new).map_err(|failure| failure.into_diagnostic());
            // Freeing a large array takes longer than a frame, so another thread does it.
            let old = self.outcome.replace(outcome);
            rayon::spawn(move || drop(old));
        }
        let Some(result) = self.reference_job.finished() else { return false };
        match result {
            Ok(reference) => self.reference = Some(Arc::new(reference)),
            Err(failure) => {
                self.reference = None;
                self.picture_job = BackgroundValue::default();
                self.outcome = Some(Err(failure.into_diagnostic()));
            }
        }
        true
    }

    fn start_due_jobs(
        &mut self,
        plain: &Arc<DisplayData>,
        tabs: &Tabs,
        reading: &ReadingOptions,
        wake: &Waker,
    ) {
        self.reference_job.request(self.version, wake, || {
            Reference::reader(self.source.clone(), tabs, reading.clone())
        });
        self.is_current = self.reference_job.has_answered(&self.version);
        let Some(reference) = &self.reference else { return };
        let key = PictureKey {
            reference_id: reference.id,
            display_id: plain.id,
            electrodes_only: self.electrodes_only,
            options: self.options.clone(),
        };
        let previous = self.picture().cloned();
        self.picture_job.request(key.clone(), wake, || {
            let request = PictureRequest {
                plain: plain.clone(),
                reference: reference.clone(),
                title: self.source.title.clone(),
                electrodes_only: self.electrodes_only,
                options: self.options.clone(),
                previous,
            };
            move |progress: &Progress| request.make(progress)
        });
        self.is_current &= self.picture_job.has_answered(&key);
    }
}
