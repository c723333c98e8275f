//! Work that runs off the window's thread.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::mpsc::{Receiver, channel};
use std::sync::{Arc, Mutex, MutexGuard, TryLockError};
use std::time::{Duration, Instant};

use crate::gem::STACK_BYTES;
use crate::progress::Progress;
use crate::source::Diagnostic;

/// Asks the window for a frame, from any thread.
pub type Waker = Arc<dyn Fn() + Send + Sync>;

/// Dropping a job cancels it, and nothing that it says later is heard.
pub struct Job<T> {
    pub progress: Progress,
    messages: Receiver<Result<T, Diagnostic>>,
    started: Instant,
}

impl<T: Send + 'static> Job<T> {
    /// `work` may send messages before the last one, which is its result.
    pub fn start(
        wake: &Waker,
        work: impl FnOnce(&Progress, &dyn Fn(T)) -> Result<T, Diagnostic> + Send + 'static,
    ) -> Self {
        let (progress, (sender, messages)) = (Progress::default(), channel());
        let (shared, wake, fallback) = (progress.clone(), wake.clone(), sender.clone());
        let spawned = std::thread::Builder::new().stack_size(STACK_BYTES).spawn(move || {
            let send = |message: Result<T, Diagnostic>| {
                if sender.send(message).is_ok() {
                    wake();
                }
            };
            let result =
                catch_unwind(AssertUnwindSafe(|| work(&shared, &|message| send(Ok(message)))));
            send(result.unwrap_or_else(|panic| {
                let cause = panic.downcast_ref::<String>().map(String::as_str);
                let cause = cause.or(panic.downcast_ref::<&str>().copied()).unwrap_or("unknown");
                Err(Diagnostic::error(format!(
                    "a fault in geomf stopped this job ({cause}); your text is safe"
                )))
            }));
        });
        if let Err(error) = spawned {
            let _ = fallback.send(Err(error.into()));
        }
        Self { progress, messages, started: Instant::now() }
    }

    /// As [`Self::start`], but it gives way to the window's thread, so that typing stays smooth.
    pub fn start_behind(
        wake: &Waker,
        work: impl FnOnce(&Progress, &dyn Fn(T)) -> Result<T, Diagnostic> + Send + 'static,
    ) -> Self {
        Self::start(wake, |progress, send| {
            // On Linux a priority is a thread's own, and the pool's threads inherit it.
            #[cfg(target_os = "linux")]
            let _ = rustix::process::nice(5);
            work(progress, send)
        })
    }

    pub fn next_message(&self) -> Option<Result<T, Diagnostic>> {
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

/// Keeps a burst of keys from piling up compiles: one that is cancelled takes a moment to stop.
#[derive(Clone, Default)]
pub struct Turn(Arc<Mutex<()>>);

impl Turn {
    /// Nothing if the holder is taking so long that it is better passed by.
    pub fn wait(&self, progress: &Progress) -> Result<Option<MutexGuard<'_, ()>>, Diagnostic> {
        const MOST_MILLISECONDS: u32 = 1000;
        for _ in 0..MOST_MILLISECONDS {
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
