//! The command line: one file a command.

mod check;
mod convert;
mod diff;
mod fmt;
mod gem2pa;
mod info;
mod input;
mod lsp;
mod manuals;
mod options;
mod probe;
mod refine;
mod render;
mod simion;
mod terminal;
#[cfg(all(test, feature = "gui"))]
mod tests;
mod trace;
mod values;
mod wayland;

use std::ffi::OsString;
use std::path::{Path, PathBuf};
use std::process::ExitCode;

use clap::{CommandFactory, Parser, Subcommand};

use crate::base::wording::nearest;
use crate::base::{Diagnostic, Failure, NumberedFiles, codes};
use crate::model::CompileOptions;

/// Edit, view and convert SIMION geometry (.GEM) files and potential arrays.
#[derive(Parser)]
#[command(
    name = "geomf",
    version,
    args_conflicts_with_subcommands = true,
    after_help = "Exit status: 0 done; 1 the input has errors, or `diff` or `fmt --check` found a difference; 2 wrong usage.\n\
        To get a log on standard error, set the environment variable GEOMF_LOG to info or debug."
)]
struct Arguments {
    /// The geometry or array to open in the window [default: an example]
    file: Option<PathBuf>,
    #[command(flatten)]
    reading: options::ReadArguments,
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
    /// Solve an array's field, with the arguments of SIMION's command
    Refine(refine::Refine),
    /// Set the voltages of a refined .pa0, with the arguments of SIMION's command
    Fastadj(refine::FastAdjust),
    /// Show the grid, and each electrode's point count and bounds
    Info(info::Arguments),
    /// Count the points at which two arrays or geometries differ
    Diff(diff::Arguments),
    /// Draw a slice or a cutaway to a PNG or SVG file, with no display needed
    Render(render::Arguments),
    /// Say which electrode or volume is at each point of a table, or what the field is there
    Probe(probe::Arguments),
    /// List where a ray enters and leaves each region
    Trace(trace::Arguments),
    /// Tidy the white space of GEM files
    Fmt(fmt::Arguments),
    /// Run a language server for GEM on standard input and output
    Lsp(lsp::Arguments),
    /// Print the completions for a shell
    Completions(manuals::Completions),
    /// Write the man pages into a folder
    Manual(manuals::Manual),
}

/// Why a command ends with a status other than 0.
enum Stop {
    /// The cause has been printed: the input has errors, or `diff` found a difference.
    AlreadyReported,
    Error(Diagnostic),
}

impl From<Diagnostic> for Stop {
    fn from(error: Diagnostic) -> Self {
        Self::Error(error)
    }
}

impl From<Failure> for Stop {
    fn from(failure: Failure) -> Self {
        Self::Error(failure.into_diagnostic())
    }
}

type Outcome = Result<(), Stop>;

/// Runs the `geomf` program with this process's arguments, and returns its exit status.
///
/// ```no_run
/// fn main() -> std::process::ExitCode {
///     geomf::run()
/// }
/// ```
pub fn run() -> ExitCode {
    start_logging();
    match run_words(simion::with_name_first(wild::args_os().collect())) {
        Ok(()) => ExitCode::SUCCESS,
        Err(Stop::AlreadyReported) => ExitCode::from(1),
        Err(Stop::Error(error)) => {
            terminal::report([&error]);
            ExitCode::from(if error.code.is_usage_error() { 2 } else { 1 })
        }
    }
}

fn run_words(words: Vec<OsString>) -> Outcome {
    let arguments = match Arguments::try_parse_from(&words) {
        Ok(arguments) => arguments,
        Err(error) => {
            // clap takes a mistyped command for the window's file, and then refuses the next word.
            if let Some(first) = words.get(1).filter(|_| error.use_stderr()) {
                check_command_name(Path::new(first))?;
            }
            error.exit()
        }
    };
    match arguments.command {
        Some(command) => {
            if matches!(command, Command::Render(_)) {
                wayland::hide_missing_session();
            }
            with_deep_stack(|| run_command(command))
        }
        None => open_window(check_file(arguments.file)?, arguments.reading.compile_options()),
    }
}

/// Logs to standard error if `GEOMF_LOG` is set. The graphics libraries write to the same log.
fn start_logging() {
    if let Ok(filter) = std::env::var("GEOMF_LOG") {
        // This fails only if the calling program has its own logger, which then gets the log.
        let _ =
            env_logger::Builder::new().parse_filters(&filter).format_timestamp_millis().try_init();
        let version = env!("CARGO_PKG_VERSION");
        log::info!("geomf {version} on {} {}", std::env::consts::OS, std::env::consts::ARCH);
    }
}

fn run_command(command: Command) -> Outcome {
    match command {
        Command::Check(arguments) => check::run(&arguments),
        Command::Convert(arguments) => convert::run(&arguments),
        Command::Gem2pa(arguments) => gem2pa::run(arguments),
        Command::Refine(arguments) => refine::refine(&arguments),
        Command::Fastadj(arguments) => refine::adjust(&arguments),
        Command::Info(arguments) => info::run(&arguments),
        Command::Diff(arguments) => diff::run(&arguments),
        Command::Render(arguments) => render::run(&arguments),
        Command::Probe(arguments) => probe::run(&arguments),
        Command::Trace(arguments) => trace::run(&arguments),
        Command::Fmt(arguments) => fmt::run(&arguments),
        Command::Lsp(arguments) => lsp::run(&arguments),
        Command::Completions(arguments) => manuals::completions(&arguments),
        Command::Manual(arguments) => manuals::manual(&arguments),
    }
}

/// Runs `work` on a thread with a large stack. Windows gives the main thread only 1 MB, and the
/// deepest nesting that geomf allows would overflow that.
fn with_deep_stack(work: impl FnOnce() -> Outcome + Send) -> Outcome {
    std::thread::scope(|scope| {
        let thread = std::thread::Builder::new().stack_size(crate::gem::STACK_BYTES);
        let running = thread.spawn_scoped(scope, work).map_err(Diagnostic::from)?;
        running.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic))
    })
}

/// Refuses a file that does not exist, unless its name stands for numbered files that do.
fn check_file(file: Option<PathBuf>) -> Result<Option<PathBuf>, Stop> {
    let Some(missing) = file.as_ref().filter(|file| !file.exists()) else { return Ok(file) };
    if NumberedFiles::exist(missing) {
        return Ok(file);
    }
    check_command_name(missing)?;
    let message = format!("there is no file `{}`", missing.display());
    Err(Diagnostic::error(codes::FILE_UNREADABLE, message).into())
}

/// Refuses a word that is probably a mistyped command: it is not a command, a flag or a file, and
/// it has no extension.
fn check_command_name(word: &Path) -> Outcome {
    let name = word.to_string_lossy();
    let program = Arguments::command();
    let commands = || program.get_subcommands().map(clap::Command::get_name).chain(["help"]);
    let is_known = name.starts_with('-') || commands().any(|command| command == name);
    if is_known || word.exists() || word.extension().is_some() {
        return Ok(());
    }
    let message = format!("`{name}` is neither a command nor a file");
    let error = Diagnostic::error(codes::UNKNOWN_COMMAND, message)
        .with_command_hint("`geomf --help` lists the commands");
    Err(match nearest(&name, commands()) {
        Some(similar) => error.with_command_hint(format!("did you mean `{similar}`?")).into(),
        None => error.into(),
    })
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
fn needs_gui(what: &str) -> Stop {
    let message = format!("{what} needs the `gui` feature, which this build lacks");
    Diagnostic::error(codes::NEEDS_GUI, message)
        .with_hint("`geomf --help` lists the commands")
        .into()
}
