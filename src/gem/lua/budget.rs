//! How long a file's Lua may run.

use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use crate::progress::Progress;
use crate::source::Diagnostic;
use crate::wording::number;

/// What each point that a function is asked about adds to the time that is left.
const EARNED_BY_A_POINT: Duration = Duration::from_micros(500);

/// A store of time that running uses up. A function of position may be asked about any number of
/// points, so each call puts a little back, but the store never holds more than the limit.
pub struct Budget {
    limit: Duration,
    clock: Mutex<Clock>,
}

struct Clock {
    left: Duration,
    running_since: Option<Instant>,
}

impl Budget {
    pub fn new(limit: Duration) -> Self {
        Self { limit, clock: Mutex::new(Clock { left: limit, running_since: None }) }
    }

    fn clock(&self) -> MutexGuard<'_, Clock> {
        self.clock.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Runs some Lua on the clock. One thread at a time may call this, and it may call it again.
    pub fn spend<T>(&self, work: impl FnOnce() -> T) -> T {
        if self.clock().running_since.is_some() {
            return work();
        }
        let start = Instant::now();
        self.clock().running_since = Some(start);
        let result = work();
        let mut clock = self.clock();
        let left = (clock.left.saturating_sub(start.elapsed()) + EARNED_BY_A_POINT).min(self.limit);
        *clock = Clock { left, running_since: None };
        result
    }

    pub fn refill(&self) {
        self.clock().left = self.limit;
    }

    /// Once this fails, it keeps failing until the Lua that is running has ended.
    pub fn check(&self) -> Result<(), Diagnostic> {
        Progress::current(Progress::check).transpose()?;
        let clock = self.clock();
        if clock.running_since.is_none_or(|start| start.elapsed() <= clock.left) {
            return Ok(());
        }
        let cause =
            format!("this Lua ran past its time limit of {} s", number(self.limit.as_secs_f64()));
        Err(Diagnostic::error(cause).with_hint("is a loop endless? --lua-seconds raises the limit"))
    }
}
