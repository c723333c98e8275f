//! `geomf refine` and `geomf fastadj`, with the arguments of SIMION's commands.

use std::path::PathBuf;

use super::Outcome;
use super::convert::convert;
use super::options::{GridArguments, ThreadArguments};
use super::simion::SimionArguments;
use super::terminal::run_job;
use super::values::parse_number;
use crate::base::{Diagnostic, codes, extension, file_name};
use crate::engine::{ExportRequest, InputFormat, Voltages, fast_adjust, refine_file};

#[derive(clap::Args)]
pub struct Refine {
    /// A .pa#, which gets its .pa0 and its solutions; a .pa, which is solved in place; or a geometry,
    /// which is first written as a .pa#
    file: PathBuf,
    /// Go on until no point is further than this from the mean of its neighbours, in volts. The
    /// error is always at most a millionth of the voltage range
    #[arg(long, value_name = "V", value_parser = parse_convergence)]
    convergence: Option<f64>,
    /// Has no effect, because the solver always starts afresh. It is accepted for SIMION's scripts
    #[arg(long, value_name = "0|1", num_args = 0..=1, require_equals = true)]
    resume: Option<Option<String>>,
    #[command(flatten)]
    simion: SimionArguments,
    #[command(flatten)]
    grid: GridArguments,
}

#[derive(clap::Args)]
pub struct FastAdjust {
    /// The .pa0 of a refined set, or its .pa#
    file: PathBuf,
    /// The voltages, as in 1=500,3=-120.5. An electrode that is not named keeps its voltage
    #[arg(value_name = "N=V,...", required = true)]
    voltages: Vec<String>,
    #[command(flatten)]
    simion: SimionArguments,
    #[command(flatten)]
    threads: ThreadArguments,
}

pub fn refine(arguments: &Refine) -> Outcome {
    arguments.simion.apply();
    let grid = arguments.grid.apply();
    let reading = &arguments.grid.reading;
    let mut path = arguments.file.clone();
    let is_geometry = InputFormat::of(&path)? == InputFormat::Geometry;
    if is_geometry {
        let is_in_capitals = path
            .extension()
            .is_some_and(|own| own.to_string_lossy() == extension(&path).to_uppercase());
        path.set_extension(if is_in_capitals { "PA#" } else { "pa#" });
        convert(&arguments.file, ExportRequest::new(&path, false)?, &grid, reading)?;
    } else if grid.any_given() || reading.compile_options() != Default::default() {
        let message =
            "the options for a grid and for reading apply to a geometry, and this is an array";
        return Err(Diagnostic::error(codes::OPTION_NOT_APPLICABLE, message).in_file(&path).into());
    }
    let result = run_job("Refining", |progress, messages| {
        refine_file(&path, arguments.convergence, progress, messages)
    });
    let name = file_name(&path);
    let hint = format!("`{name}` has been written, so older solutions beside it may not match it");
    Ok(result.map_err(|failure| {
        failure.map_error(|error| if is_geometry { error.with_command_hint(hint) } else { error })
    })?)
}

pub fn adjust(arguments: &FastAdjust) -> Outcome {
    arguments.simion.apply();
    arguments.threads.apply();
    let voltages = parse_voltages(&arguments.voltages.join(","))
        .map_err(|cause| Diagnostic::error(codes::INVALID_OPTION, cause))?;
    Ok(run_job("Adjusting", |progress, messages| {
        fast_adjust(&arguments.file, &voltages, progress, messages)
    })?)
}

fn parse_convergence(text: &str) -> Result<f64, String> {
    let volts = parse_number(text).map_err(|cause| cause.to_string())?;
    if volts >= 0.0 { Ok(volts) } else { Err("the convergence cannot be negative".to_owned()) }
}

pub fn parse_voltages(text: &str) -> Result<Voltages, String> {
    let mut voltages = Voltages::new();
    for pair in text.split(',').map(str::trim).filter(|pair| !pair.is_empty()) {
        let parts = pair
            .split_once('=')
            .and_then(|(number, volts)| Some((number.trim().parse().ok()?, volts)));
        let (number, volts) = parts.ok_or_else(|| {
            format!("`{pair}` is not an electrode's number and its voltage, such as 2=-150")
        })?;
        let volts = parse_number(volts.trim()).map_err(|cause| format!("in `{pair}`: {cause}"))?;
        if voltages.insert(number, volts).is_some_and(|earlier| earlier != volts) {
            return Err(format!("electrode {number} is given two different voltages"));
        }
    }
    Ok(voltages)
}
