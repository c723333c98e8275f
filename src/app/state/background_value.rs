//! A value that is computed in the background, and computed again whenever its inputs change.

use std::time::Duration;

use super::job::{Job, Waker};
use crate::base::{Failure, Progress};

/// A job is not replaced until it is this old. Otherwise a drag, which changes the key in every
/// frame, would cancel each job before it had a result to show.
const MIN_JOB_AGE: Duration = Duration::from_millis(250);

/// Runs one job at a time. The `Key` holds everything that the `Value` depends on.
pub struct BackgroundValue<Key, Value> {
    /// The key of the job that was started last.
    key: Option<Key>,
    job: Option<Job<Value>>,
}

impl<Key, Value> Default for BackgroundValue<Key, Value> {
    fn default() -> Self {
        Self { key: None, job: None }
    }
}

impl<Key: PartialEq, Value: Send + 'static> BackgroundValue<Key, Value> {
    /// Starts a job if the key has changed. Call this in every frame, after [`Self::finished`].
    ///
    /// `prepare` returns the work for the job. It is called only if a job is started.
    pub fn request<Work>(&mut self, key: Key, wake: &Waker, prepare: impl FnOnce() -> Work)
    where
        Work: FnOnce(&Progress) -> Result<Value, Failure> + Send + 'static,
    {
        if self.key.as_ref() == Some(&key) {
            return;
        }
        if self.job.as_ref().is_some_and(|job| job.age() < MIN_JOB_AGE) {
            // The next frame tries again.
            wake();
            return;
        }
        let work = prepare();
        let job =
            Job::start_low_priority(wake, move |progress, _| progress.during(|| work(progress))?);
        self.key = Some(key);
        self.job = Some(job);
    }

    /// Takes the result of the job, if the job has finished since the last call.
    pub fn finished(&mut self) -> Option<Result<Value, Failure>> {
        let result = self.job.as_ref()?.next_message()?;
        self.job = None;
        Some(result)
    }

    /// Whether the last result that was taken is the one for this key.
    pub fn has_answered(&self, key: &Key) -> bool {
        self.job.is_none() && self.key.as_ref() == Some(key)
    }

    pub fn is_working(&self) -> bool {
        self.job.is_some()
    }
}
