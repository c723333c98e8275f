//! What a long job shares with whoever waits for it.

use std::cell::RefCell;
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering::Relaxed};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use crate::source::Diagnostic;

/// How far a job has come, and whether it should stop. Clones are the same job.
#[derive(Clone, Debug, Default)]
pub struct Progress(Arc<Shared>);

#[derive(Debug, Default)]
struct Shared {
    cancelled: AtomicBool,
    failed: AtomicBool,
    fault: Mutex<Option<Diagnostic>>,
    done: AtomicU64,
    total: AtomicU64,
}

thread_local! {
    static CURRENT: RefCell<Option<Progress>> = const { RefCell::new(None) };
}

impl Progress {
    /// Asks the job to stop soon, with an error.
    pub fn cancel(&self) {
        self.0.cancelled.store(true, Relaxed);
    }

    /// Stops the job on all its threads. The first fault is the one that it reports.
    pub fn fail(&self, fault: Diagnostic) {
        self.fault().get_or_insert(fault);
        self.0.failed.store(true, Relaxed);
    }

    /// Forgets a fault that has been dealt with.
    pub fn resume(&self) {
        self.0.failed.store(false, Relaxed);
        self.fault().take();
    }

    fn fault(&self) -> MutexGuard<'_, Option<Diagnostic>> {
        self.0.fault.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// The share of the current stage that is done, from 0 to 1.
    pub fn fraction(&self) -> f32 {
        (self.0.done.load(Relaxed) as f32 / self.0.total.load(Relaxed).max(1) as f32).min(1.0)
    }

    pub fn begin_stage(&self, steps: usize) {
        self.0.done.store(0, Relaxed);
        self.0.total.store(steps as u64, Relaxed);
    }

    pub fn advance(&self, steps: usize) -> Result<(), Diagnostic> {
        self.0.done.fetch_add(steps as u64, Relaxed);
        self.check()
    }

    #[inline]
    pub fn check(&self) -> Result<(), Diagnostic> {
        if self.0.cancelled.load(Relaxed) {
            return Err(Diagnostic::error("cancelled"));
        }
        if self.0.failed.load(Relaxed) { self.fault().clone().map_or(Ok(()), Err) } else { Ok(()) }
    }

    /// Makes this the [`Self::current`] job of the thread while `work` runs. That is how a user's
    /// Lua, deep inside a point test, hears of Cancel and reports its errors.
    pub fn during<T>(&self, work: impl FnOnce() -> T) -> Result<T, Diagnostic> {
        let outer = CURRENT.replace(Some(self.clone()));
        let result = work();
        CURRENT.set(outer);
        self.check().map(|()| result)
    }

    pub fn current<T>(ask: impl FnOnce(&Self) -> T) -> Option<T> {
        CURRENT.with_borrow(|current| current.as_ref().map(ask))
    }
}
