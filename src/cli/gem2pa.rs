//! `geomf gem2pa`: `convert`, with the arguments and the default name of SIMION's command.

use std::path::PathBuf;

use super::Outcome;
use super::convert::convert;
use super::options::GridArguments;
use super::simion::SimionArguments;
use super::values::parse_number;
use crate::base::{Diagnostic, codes};
use crate::engine::ExportRequest;
use crate::geometry::{Locate, Vector};

#[derive(clap::Args)]
#[command(allow_negative_numbers = true)]
pub struct Arguments {
    /// The geometry file
    #[arg(value_name = "IN")]
    input: PathBuf,
    /// The array to write [default: IN with the extension .pa]
    #[arg(value_name = "OUT")]
    output: Option<PathBuf>,
    /// Move the geometry along x, in grid units
    #[arg(long, value_name = "N", value_parser = parse_number, default_value = "0")]
    x: f64,
    /// Move the geometry along y, in grid units
    #[arg(long, value_name = "N", value_parser = parse_number, default_value = "0")]
    y: f64,
    /// Move the geometry along z, in grid units
    #[arg(long, value_name = "N", value_parser = parse_number, default_value = "0")]
    z: f64,
    /// Scale the geometry by this factor
    #[arg(long, value_name = "N", value_parser = parse_number, default_value = "1", conflicts_with = "locate")]
    scale: f64,
    /// Azimuth: turn the geometry about y, in degrees
    #[arg(long, value_name = "N", value_parser = parse_number, default_value = "0", conflicts_with = "locate")]
    az: f64,
    /// Elevation: turn the geometry about z, in degrees
    #[arg(long, value_name = "N", value_parser = parse_number, default_value = "0", conflicts_with = "locate")]
    el: f64,
    /// Rotation: turn the geometry about x, in degrees
    #[arg(long, value_name = "N", value_parser = parse_number, default_value = "0", conflicts_with = "locate")]
    rt: f64,
    #[command(flatten)]
    simion: SimionArguments,
    #[command(flatten)]
    grid: GridArguments,
}

pub fn run(arguments: Arguments) -> Outcome {
    let Arguments { input, output, x, y, z, scale, az, el, rt, simion, grid } = arguments;
    simion.apply();
    let turned = Locate { offset: [0.0; 3], scale, az, el, rt };
    turned
        .transform()
        .map_err(|cause| Diagnostic::error(codes::INVALID_OPTION, cause.to_string()))?;
    let mut options = grid.apply();
    options.shift_in_cells = Vector::new(x, y, z);
    if turned != Locate::default() || [x, y, z] != [0.0; 3] {
        options.locate.get_or_insert(turned);
    }
    let output = output.unwrap_or_else(|| input.with_extension("pa"));
    convert(&input, ExportRequest::new(&output, false)?, &options, &grid.reading)
}
