//! Opens the input of a command, and prints its diagnostics.

use std::path::Path;

use super::Stop;
use super::options::{ReadArguments, ShapeArguments};
use super::terminal::{report, report_printed, run_job};
use crate::engine::{GridOptions, Input, ProbeTarget};

/// Opens a file, and stops the command if the file has errors.
pub fn open(path: &Path, reading: &ReadArguments) -> Result<Input, Stop> {
    let options = reading.compile_options();
    let input = run_job("Reading", |progress, _| Input::open(path, &options, progress))?;
    if let Some(model) = input.model() {
        report_printed(&model.printed);
        report(&model.diagnostics);
        if model.has_errors() {
            return Err(Stop::AlreadyReported);
        }
    }
    Ok(input)
}

/// Opens the only input of a command. Every option that was given must apply to that input.
pub fn open_only(path: &Path, grid: &GridOptions, reading: &ReadArguments) -> Result<Input, Stop> {
    let input = open(path, reading)?;
    let options = reading.compile_options();
    run_job("Reading", |_, messages| input.check_options(path, grid, &options, messages))?;
    Ok(input)
}

/// Opens the input of `probe` or `trace`.
pub fn open_for_probing(path: &Path, arguments: &ShapeArguments) -> Result<ProbeTarget, Stop> {
    let grid = arguments.grid_options();
    let input = open_only(path, &grid, &arguments.reading)?;
    Ok(run_job("Reading", |_, messages| ProbeTarget::new(&input, &grid, messages))?)
}
