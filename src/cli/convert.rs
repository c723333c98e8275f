//! `geomf convert`: any readable file to any writable format.

use std::path::{Path, PathBuf};

use super::Outcome;
use super::input::open_only;
use super::options::{GridArguments, ReadArguments};
use super::terminal::run_job;
use crate::base::Failure;
use crate::engine::{BuiltArray, ExportRequest, ExportSource, GridOptions, Input, export};

#[derive(clap::Args)]
pub struct Arguments {
    /// A geometry or an array
    #[arg(value_name = "IN")]
    input: PathBuf,
    /// The file to write. It must end in .pa, .pa#, .patxt, .stl, .gdml, .vti, .npz, .npy, .grd or .set
    #[arg(value_name = "OUT")]
    output: PathBuf,
    /// Write one STL file for each electrode or part: lens.stl gives lens_1.stl, lens_2.stl and so on
    #[arg(long)]
    split: bool,
    #[command(flatten)]
    grid: GridArguments,
}

pub fn run(arguments: &Arguments) -> Outcome {
    let request = ExportRequest::new(&arguments.output, arguments.split)?;
    convert(&arguments.input, request, &arguments.grid.apply(), &arguments.grid.reading)
}

pub fn convert(
    path: &Path,
    mut request: ExportRequest,
    grid: &GridOptions,
    reading: &ReadArguments,
) -> Outcome {
    request.protected.add([path]);
    request.check_outputs()?;
    let loaded;
    let input = open_only(path, grid, reading)?;
    let source = match &input {
        Input::Geometry(model) => ExportSource::Geometry(model, grid),
        Input::Array(array) => {
            loaded = BuiltArray::on(array.clone().into());
            ExportSource::Built(&loaded)
        }
    };
    run_job("Writing", |progress, messages| export(source, &request, progress, messages))
        .map_err(Failure::from)?;
    Ok(())
}
