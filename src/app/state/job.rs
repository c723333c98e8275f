//! Runs work on a thread of its own, so that the window keeps responding.

use std::any::Any;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::mpsc::{Receiver, channel};
use std::sync::{Arc, Mutex, MutexGuard, TryLockError};
use std::time::{Duration, Instant};

use crate::base::{Diagnostic, Failure, Progress, codes};
use crate::gem::STACK_BYTES;

/// Asks the window to draw a frame. Any thread may call it.
pub type Waker = Arc<dyn Fn() + Send + Sync>;

/// The handle of a running job. Dropping it cancels the job, and discards any later messages.
pub struct Job<T> {
    pub progress: Progress,
    messages: Receiver<Result<T, Failure>>,
    started: Instant,
}

impl<T: Send + 'static> Job<T> {
    /// Runs `work` on a new thread. Its result is the job's last message, and it can send earlier
    /// messages through its second argument. A panic in `work` becomes an error.
    pub fn start(
        wake: &Waker,
        work: impl FnOnce(&Progress, &dyn Fn(T)) -> Result<T, Failure> + Send + 'static,
    ) -> Self {
        let progress = Progress::default();
        let (sender, messages) = channel();
        let thread_progress = progress.clone();
        let thread_sender = sender.clone();
        let wake = wake.clone();
        let spawned = std::thread::Builder::new().stack_size(STACK_BYTES).spawn(move || {
            let send = |message: Result<T, Failure>| {
                if thread_sender.send(message).is_ok() {
                    wake();
                }
            };
            let run = || work(&thread_progress, &|message| send(Ok(message)));
            match catch_unwind(AssertUnwindSafe(run)) {
                Ok(result) => send(result),
                Err(payload) => send(Err(panic_error(&*payload).into())),
            }
        });
        if let Err(error) = spawned {
            let _ = sender.send(Err(error.into()));
        }
        Self { progress, messages, started: Instant::now() }
    }

    /// Does what [`Self::start`] does, at a lower priority than the window's thread, so that typing
    /// stays smooth.
    pub fn start_low_priority(
        wake: &Waker,
        work: impl FnOnce(&Progress, &dyn Fn(T)) -> Result<T, Failure> + Send + 'static,
    ) -> Self {
        Self::start(wake, |progress, send| {
            // On Linux each thread has its own priority, and the pool's threads inherit it.
            #[cfg(target_os = "linux")]
            let _ = rustix::process::nice(5);
            work(progress, send)
        })
    }

    /// Returns `None` at once if no message is waiting.
    pub fn next_message(&self) -> Option<Result<T, Failure>> {
        self.messages.try_recv().ok()
    }

    pub fn age(&self) -> Duration {
        self.started.elapsed()
    }
}

impl<T> Drop for Job<T> {
    fn drop(&mut self) {
        self.progress.cancel();
    }
}

fn panic_error(payload: &(dyn Any + Send)) -> Diagnostic {
    let formatted = payload.downcast_ref::<String>().map(String::as_str);
    let literal = payload.downcast_ref::<&str>().copied();
    let cause = formatted.or(literal).unwrap_or("unknown");
    let message = format!("a fault in geomf stopped this job ({cause}); your text is safe");
    Diagnostic::error(codes::INTERNAL_ERROR, message)
}

/// Lets one build run at a time. A cancelled build takes a moment to stop, so without this lock
/// fast typing would pile up builds.
#[derive(Clone, Default)]
pub struct BuildLock(Arc<Mutex<()>>);

impl BuildLock {
    /// Waits for the lock. Returns `None` if another build holds it for so long that it is better
    /// to go on without it.
    pub fn wait(&self, progress: &Progress) -> Result<Option<MutexGuard<'_, ()>>, Failure> {
        const MAX_WAIT_MILLISECONDS: u32 = 1000;
        for _ in 0..MAX_WAIT_MILLISECONDS {
            progress.check()?;
            match self.0.try_lock() {
                Ok(guard) => return Ok(Some(guard)),
                Err(TryLockError::Poisoned(guard)) => return Ok(Some(guard.into_inner())),
                Err(TryLockError::WouldBlock) => std::thread::sleep(Duration::from_millis(1)),
            }
        }
        Ok(None)
    }
}
