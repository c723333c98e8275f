//! What a long job shares with whoever waits for it.

use std::sync::atomic::{AtomicBool, AtomicU64, Ordering::Relaxed};

use crate::source::Diagnostic;

/// How far a job has come, and whether it should stop.
#[derive(Debug, Default)]
pub struct Progress {
    cancelled: AtomicBool,
    done: AtomicU64,
    total: AtomicU64,
}

impl Progress {
    /// Asks the job to stop soon, with an error.
    pub fn cancel(&self) {
        self.cancelled.store(true, Relaxed);
    }

    pub fn is_cancelled(&self) -> bool {
        self.cancelled.load(Relaxed)
    }

    /// The share of the current stage that is done, from 0 to 1.
    pub fn fraction(&self) -> f32 {
        (self.done.load(Relaxed) as f32 / self.total.load(Relaxed).max(1) as f32).min(1.0)
    }

    pub fn begin_stage(&self, steps: usize) {
        self.done.store(0, Relaxed);
        self.total.store(steps as u64, Relaxed);
    }

    pub fn advance(&self, steps: usize) -> Result<(), Diagnostic> {
        self.done.fetch_add(steps as u64, Relaxed);
        self.check()
    }

    pub fn check(&self) -> Result<(), Diagnostic> {
        if self.is_cancelled() { Err(Diagnostic::error("cancelled")) } else { Ok(()) }
    }
}
