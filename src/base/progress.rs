//! What a long job shares with whoever waits for it.

use std::cell::RefCell;
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering::Relaxed};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use super::{Cancelled, Diagnostic, Failure};

/// How far a job has come, and whether it should stop. All clones refer to the same job.
#[derive(Clone, Debug, Default)]
pub struct Progress(Arc<Shared>);

#[derive(Debug, Default)]
struct Shared {
    cancelled: AtomicBool,
    /// True when `error` is set. Inner loops read this flag, because it needs no lock.
    failed: AtomicBool,
    error: Mutex<Option<Diagnostic>>,
    done: AtomicU64,
    total: AtomicU64,
}

thread_local! {
    static CURRENT: RefCell<Option<Progress>> = const { RefCell::new(None) };
}

impl Progress {
    /// Asks the job to stop soon.
    pub fn cancel(&self) {
        self.0.cancelled.store(true, Relaxed);
    }

    /// Stops the job on all its threads. If several threads fail, the job reports the first error.
    pub fn fail(&self, error: Diagnostic) {
        self.error().get_or_insert(error);
        self.0.failed.store(true, Relaxed);
    }

    /// Forgets an error that has been dealt with, so that the job can go on.
    pub fn resume(&self) {
        self.0.failed.store(false, Relaxed);
        self.error().take();
    }

    fn error(&self) -> MutexGuard<'_, Option<Diagnostic>> {
        self.0.error.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// The fraction of the current stage that is done, from 0 to 1.
    pub fn fraction(&self) -> f32 {
        let done = self.0.done.load(Relaxed) as f32;
        let total = self.0.total.load(Relaxed).max(1) as f32;
        (done / total).min(1.0)
    }

    /// Starts a stage that takes this number of steps.
    pub fn begin_stage(&self, steps: usize) {
        self.0.done.store(0, Relaxed);
        self.0.total.store(steps as u64, Relaxed);
    }

    /// Counts steps as done, and then does what [`Self::check`] does.
    pub fn advance(&self, steps: usize) -> Result<(), Failure> {
        self.0.done.fetch_add(steps as u64, Relaxed);
        self.check()
    }

    /// Fails if the job has been cancelled.
    #[inline]
    pub fn check_cancelled(&self) -> Result<(), Cancelled> {
        if self.0.cancelled.load(Relaxed) { Err(Cancelled) } else { Ok(()) }
    }

    /// Fails if the job has been cancelled, or if one of its threads has failed.
    #[inline]
    pub fn check(&self) -> Result<(), Failure> {
        self.check_cancelled()?;
        if self.0.failed.load(Relaxed)
            && let Some(error) = self.error().clone()
        {
            return Err(error.into());
        }
        Ok(())
    }

    /// Makes this job the thread's [`Self::current`] job while `work` runs. A user's Lua function,
    /// which is called deep inside a point test, uses it to notice Cancel and to report an error.
    pub fn during<T>(&self, work: impl FnOnce() -> T) -> Result<T, Failure> {
        let outer = CURRENT.replace(Some(self.clone()));
        let result = work();
        CURRENT.set(outer);
        self.check()?;
        Ok(result)
    }

    /// Calls `ask` with the job that is running on this thread. Returns `None` if there is no job.
    pub fn current<T>(ask: impl FnOnce(&Self) -> T) -> Option<T> {
        CURRENT.with_borrow(|current| current.as_ref().map(ask))
    }
}
