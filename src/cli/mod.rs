//! The command line: one file a command.

mod check;
mod convert;
mod diff;
mod export;
mod gem2pa;
mod grid;
mod info;
mod input;
mod manuals;
mod probe;
mod reading;
mod render;
mod shapes;
mod terminal;
mod trace;

use std::path::PathBuf;
use std::process::ExitCode;

use clap::{CommandFactory, Parser, Subcommand};

use crate::model::CompileOptions;
use crate::source::Diagnostic;
use crate::wording::nearest;

/// Edit, view and convert SIMION geometry (.GEM) files and potential arrays.
#[derive(Parser)]
#[command(
    name = "geomf",
    version,
    args_conflicts_with_subcommands = true,
    after_help = "Exit status: 0 done; 1 the input has errors, or `diff` found a difference; 2 wrong usage."
)]
struct Arguments {
    /// Open the window on this geometry or array; without it, on an example
    file: Option<PathBuf>,
    #[command(flatten)]
    reading: reading::ReadOptions,
    #[command(subcommand)]
    command: Option<Command>,
}

#[derive(Subcommand)]
enum Command {
    /// Test-compile files and report every error
    Check(check::Arguments),
    /// Write a geometry or an array in the format of OUT's extension
    Convert(convert::Arguments),
    /// Make an array from a geometry, with the arguments of SIMION's command
    Gem2pa(gem2pa::Arguments),
    /// Show the grid, and each electrode's point count and bounds
    Info(info::Arguments),
    /// Count the points at which two arrays or geometries differ
    Diff(diff::Arguments),
    /// Draw a slice or a cutaway to a PNG file, with no display needed
    Render(render::Arguments),
    /// Say what is at each point of a table, from the exact shapes
    Probe(probe::Arguments),
    /// List where a ray enters and leaves each region
    Trace(trace::Arguments),
    /// Print the completions for a shell
    Completions(manuals::Completions),
    /// Write the man pages into a folder
    Manual(manuals::Manual),
}

enum Failure {
    /// The cause has been printed.
    Reported,
    Input(Diagnostic),
    Usage(Diagnostic),
}

impl From<Diagnostic> for Failure {
    fn from(error: Diagnostic) -> Self {
        Self::Input(error)
    }
}

type Outcome = Result<(), Failure>;

/// Runs the `geomf` program on this process's arguments.
pub fn run() -> ExitCode {
    let arguments = Arguments::parse_from(gem2pa::with_name_first(wild::args_os().collect()));
    let outcome = match arguments.command {
        Some(command) => with_deep_stack(|| run_command(command)),
        None => check_file(arguments.file)
            .and_then(|file| open_window(file, arguments.reading.compile_options())),
    };
    let (status, error) = match outcome {
        Ok(()) => (0, None),
        Err(Failure::Reported) => (1, None),
        Err(Failure::Input(error)) => (1, Some(error)),
        Err(Failure::Usage(error)) => (2, Some(error)),
    };
    terminal::report(&error);
    ExitCode::from(status)
}

fn run_command(command: Command) -> Outcome {
    match command {
        Command::Check(arguments) => check::run(&arguments),
        Command::Convert(arguments) => convert::run(&arguments),
        Command::Gem2pa(arguments) => gem2pa::run(arguments),
        Command::Info(arguments) => info::run(&arguments),
        Command::Diff(arguments) => diff::run(&arguments),
        Command::Render(arguments) => render::run(&arguments),
        Command::Probe(arguments) => probe::run(&arguments),
        Command::Trace(arguments) => trace::run(&arguments),
        Command::Completions(arguments) => manuals::completions(&arguments),
        Command::Manual(arguments) => manuals::manual(&arguments),
    }
}

/// Windows gives the main thread 1 MB, which the deepest nesting that we allow would overflow.
fn with_deep_stack(work: impl FnOnce() -> Outcome + Send) -> Outcome {
    std::thread::scope(|scope| {
        let thread = std::thread::Builder::new().stack_size(crate::gem::STACK_BYTES);
        let running = thread.spawn_scoped(scope, work).map_err(Diagnostic::from)?;
        running.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic))
    })
}

/// A word that names no file is more likely a mistyped command.
fn check_file(file: Option<PathBuf>) -> Result<Option<PathBuf>, Failure> {
    let Some(missing) = file.as_ref().filter(|file| !file.exists()) else { return Ok(file) };
    let name = missing.to_string_lossy();
    if missing.extension().is_some() {
        return Err(Diagnostic::error(format!("there is no file `{name}`")).into());
    }
    let program = Arguments::command();
    let near = nearest(&name, program.get_subcommands().map(clap::Command::get_name));
    Err(Failure::Usage(
        Diagnostic::error(format!("`{name}` is neither a command nor a file")).suggesting(near),
    ))
}

#[cfg(feature = "gui")]
fn open_window(file: Option<PathBuf>, options: CompileOptions) -> Outcome {
    Ok(crate::app::run(file, options)?)
}

#[cfg(not(feature = "gui"))]
fn open_window(_file: Option<PathBuf>, _options: CompileOptions) -> Outcome {
    Err(needs_gui("the window"))
}

#[cfg(not(feature = "gui"))]
fn needs_gui(what: &str) -> Failure {
    let error =
        Diagnostic::error(format!("{what} needs the `gui` feature, which this build lacks"));
    Failure::Usage(error.with_hint("`geomf --help` lists the commands"))
}
