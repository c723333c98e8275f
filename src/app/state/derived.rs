//! A value that is worked out in the background, again whenever what it depends on changes.

use std::time::Duration;

use super::job::{Job, Waker};
use crate::progress::Progress;
use crate::source::Diagnostic;

/// A younger job may finish first, or a drag would cancel each one before it showed anything.
const PATIENCE: Duration = Duration::from_millis(250);

pub struct Derived<Key, Value> {
    key: Option<Key>,
    job: Option<Job<Value>>,
}

impl<Key, Value> Default for Derived<Key, Value> {
    fn default() -> Self {
        Self { key: None, job: None }
    }
}

impl<Key: PartialEq, Value: Send + 'static> Derived<Key, Value> {
    /// To be called on every frame, after [`Self::finished`]. `prepare` is called only if there is
    /// work to do.
    pub fn want<Work>(&mut self, key: Key, wake: &Waker, prepare: impl FnOnce() -> Work)
    where
        Work: FnOnce(&Progress) -> Result<Value, Diagnostic> + Send + 'static,
    {
        if self.key.as_ref() == Some(&key) {
            return;
        }
        if self.job.as_ref().is_some_and(|job| job.age() < PATIENCE) {
            wake();
        } else {
            let work = prepare();
            let job =
                Job::start_behind(wake, move |progress, _| progress.during(|| work(progress))?);
            (self.key, self.job) = (Some(key), Some(job));
        }
    }

    pub fn finished(&mut self) -> Option<Result<Value, Diagnostic>> {
        let result = self.job.as_ref()?.next_message()?;
        self.job = None;
        Some(result)
    }

    pub fn is_working(&self) -> bool {
        self.job.is_some()
    }
}
