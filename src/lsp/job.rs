//! Checks one file on a thread of its own, so that no request waits for a compile.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::mpsc::{Receiver, channel};

use crate::base::{Cancelled, Diagnostic, Files, Progress, codes, sorted_without_repeats};
use crate::engine::{compile, insert_warnings};
use crate::gem::STACK_BYTES;
use crate::model::{CompileOptions, Model};

/// An array with more rows than this takes too much memory to be built after every edit.
const MAX_ROWS: usize = 4_000_000;

/// Tells the server that a job has a new result. Any thread may call it.
pub type Waker = Arc<dyn Fn() + Send + Sync>;

/// A result of a job. They arrive in this order.
pub enum Stage {
    /// The file has been read, and the geometry is now being inserted.
    Compiled(Arc<Model>),
    /// These are all the diagnostics, with the warnings that only an insert can find.
    Finished(Vec<Diagnostic>),
}

/// The handle of a running check. Dropping it cancels the check.
pub struct Job {
    /// The reader that the job uses. It records the files that have been looked for so far.
    pub files: Files,
    pub stages: Receiver<Stage>,
    progress: Progress,
}

impl Job {
    pub fn start(path: PathBuf, files: Files, options: CompileOptions, wake: Waker) -> Self {
        let (sender, stages) = channel();
        let job = Self { files: files.clone(), stages, progress: Progress::default() };
        let progress = job.progress.clone();
        let send = move |stage| {
            if sender.send(stage).is_ok() {
                wake();
            }
        };
        let send_from_thread = send.clone();
        let spawned = std::thread::Builder::new().stack_size(STACK_BYTES).spawn(move || {
            let run = || check(&path, &files, &options, &progress, &send_from_thread);
            if catch_unwind(AssertUnwindSafe(run)).is_err() {
                let message = "a fault in geomf stopped the check of this file";
                let error = Diagnostic::error(codes::INTERNAL_ERROR, message);
                send_from_thread(Stage::Finished(vec![error]));
            }
        });
        if let Err(error) = spawned {
            send(Stage::Finished(vec![error.into()]));
        }
        job
    }
}

impl Drop for Job {
    fn drop(&mut self) {
        self.progress.cancel();
    }
}

fn check(
    path: &Path,
    files: &Files,
    options: &CompileOptions,
    progress: &Progress,
    send: &dyn Fn(Stage),
) -> Result<(), Cancelled> {
    let model = Arc::new(compile(path, files, options, progress)?);
    send(Stage::Compiled(model.clone()));
    let mut diagnostics = model.diagnostics.clone();
    if model.grid.as_ref().is_none_or(|grid| grid.row_count() <= MAX_ROWS) {
        let warnings = insert_warnings(&model, progress)?;
        diagnostics = sorted_without_repeats([diagnostics, warnings].concat());
    }
    send(Stage::Finished(diagnostics));
    Ok(())
}
