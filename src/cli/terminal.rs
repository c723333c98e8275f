//! Results to standard output; diagnostics and progress to standard error.

use std::io::{ErrorKind, IsTerminal, Write};
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{RecvTimeoutError, channel};
use std::time::Duration;

use indicatif::{ProgressBar, ProgressStyle};

use crate::base::{Diagnostic, Progress, codes, folded};

/// Prints a result. It is not an error if the reader has closed the pipe, as `head` does.
pub fn print(text: &str) -> Result<(), Diagnostic> {
    print_bytes(text.as_bytes())
}

/// Prints a result that need not be UTF-8.
pub fn print_bytes(bytes: &[u8]) -> Result<(), Diagnostic> {
    let mut output = std::io::stdout().lock();
    match output.write_all(bytes).and_then(|()| output.flush()) {
        Err(error) if error.kind() != ErrorKind::BrokenPipe => Err(Diagnostic::error(
            codes::FILE_UNWRITABLE,
            format!("cannot write to standard output: {error}"),
        )),
        _ => Ok(()),
    }
}

pub fn print_json(value: &serde_json::Value) -> Result<(), Diagnostic> {
    print(&format!("{value:#}\n"))
}

/// Prints diagnostics. Many warnings of one kind are folded into one.
pub fn report<'a>(diagnostics: impl IntoIterator<Item = &'a Diagnostic>) {
    let mut output = std::io::stderr().lock();
    let coloured = output.is_terminal() && std::env::var_os("NO_COLOR").is_none();
    for folded in folded(diagnostics) {
        let others = folded.list_of_others();
        let text = folded.first.for_command_line().render(others.as_deref(), coloured);
        // There is nowhere left to say that this failed.
        let _ = writeln!(output, "{text}");
    }
}

/// Shows what a file's Lua printed. That is not a result, so it goes to standard error.
pub fn report_printed(text: &str) {
    let _ = std::io::stderr().write_all(text.as_bytes());
}

static QUIET: AtomicBool = AtomicBool::new(false);

pub fn hide_progress() {
    QUIET.store(true, Ordering::Relaxed);
}

/// Runs a job of the engine, and then prints its messages. They are printed even if the job fails.
pub fn run_job<T>(label: &str, work: impl FnOnce(&Progress, &mut Vec<Diagnostic>) -> T) -> T {
    let mut messages = Vec::new();
    let result = with_progress_bar(label, |progress| work(progress, &mut messages));
    report(&messages);
    result
}

/// Shows a bar while `work` runs, if the work takes a while and standard error is a terminal.
fn with_progress_bar<T>(label: &str, work: impl FnOnce(&Progress) -> T) -> T {
    const STEPS: u64 = 1000;
    let progress = &Progress::default();
    if QUIET.load(Ordering::Relaxed) || !std::io::stderr().is_terminal() {
        return work(progress);
    }
    std::thread::scope(|scope| {
        let (_working, finished) = channel::<()>();
        scope.spawn(move || {
            let style = ProgressStyle::with_template("{msg} {wide_bar} {percent:>3}%");
            let bar = ProgressBar::new(STEPS).with_message(label.to_owned());
            bar.set_style(style.unwrap_or_else(|_| ProgressStyle::default_bar()));
            while finished.recv_timeout(Duration::from_millis(200))
                == Err(RecvTimeoutError::Timeout)
            {
                bar.set_position((progress.fraction() * STEPS as f32) as u64);
            }
            bar.finish_and_clear();
        });
        work(progress)
    })
}
