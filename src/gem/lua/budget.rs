//! Limits the time for which a file's Lua may run.

use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use crate::base::wording::number;
use crate::base::{Diagnostic, Failure, Progress, codes};

/// The time that each call into Lua adds back to the budget.
const REFUND_PER_CALL: Duration = Duration::from_micros(500);

/// The time that Lua has left to run.
///
/// A function of position may be called for any number of points, so each call adds a little time
/// back. The time left never grows beyond the limit.
pub struct TimeBudget {
    limit: Duration,
    clock: Mutex<Clock>,
}

struct Clock {
    /// The time that was left when Lua last stopped.
    remaining: Duration,
    /// `None` while no Lua is running.
    running_since: Option<Instant>,
}

impl TimeBudget {
    pub fn new(limit: Duration) -> Self {
        Self { limit, clock: Mutex::new(Clock { remaining: limit, running_since: None }) }
    }

    fn clock(&self) -> MutexGuard<'_, Clock> {
        self.clock.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Runs `work`, and takes its time from the budget. Calls may be nested, but only one thread
    /// may be inside this function at a time.
    pub fn run_timed<T>(&self, work: impl FnOnce() -> T) -> T {
        if self.clock().running_since.is_some() {
            return work();
        }
        let start = Instant::now();
        self.clock().running_since = Some(start);
        let result = work();
        let mut clock = self.clock();
        let remaining = clock.remaining.saturating_sub(start.elapsed()) + REFUND_PER_CALL;
        clock.remaining = remaining.min(self.limit);
        clock.running_since = None;
        result
    }

    /// Makes the whole limit available again.
    pub fn reset(&self) {
        self.clock().remaining = self.limit;
    }

    /// Fails if the time is used up, or if the current job has been stopped. After one failure, it
    /// keeps failing until the running Lua has ended.
    pub fn check(&self) -> Result<(), Diagnostic> {
        if let Some(result) = Progress::current(Progress::check) {
            result.map_err(Failure::into_diagnostic)?;
        }
        let clock = self.clock();
        if clock.running_since.is_none_or(|start| start.elapsed() <= clock.remaining) {
            return Ok(());
        }
        let seconds = number(self.limit.as_secs_f64());
        let message = format!("this Lua ran past its time limit of {seconds} s");
        let hint = "look for a loop that never ends";
        Err(Diagnostic::error(codes::LUA_TIME_LIMIT, message)
            .with_hint(hint)
            .with_command_hint(format!("{hint}, or raise the limit with --lua-seconds")))
    }
}
