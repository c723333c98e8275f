//! `geomf convert`: any readable file to any writable format.

use std::path::{Path, PathBuf};

use super::Outcome;
use super::input::open_only;
use super::options::{GridArguments, ReadArguments};
use super::terminal::run_job;
use super::values::{parse_crop, parse_electrode_change};
use crate::array::{Crop, ElectrodeChange, Renumbering};
use crate::base::{Diagnostic, Failure};
use crate::engine::{
    ArrayEdit, BuiltArray, ExportRequest, ExportSource, GridOptions, Input, export,
};

#[derive(clap::Args)]
pub struct Arguments {
    /// A geometry or an array
    #[arg(value_name = "IN")]
    input: PathBuf,
    /// The file to write. It must end in .pa, .pa#, .patxt, .stl, .gdml, .vti, .npz, .npy, .grd, .set or .gem
    #[arg(value_name = "OUT")]
    output: PathBuf,
    /// Write one STL file for each electrode or part: lens.stl gives lens_1.stl, lens_2.stl and so on
    #[arg(long)]
    split: bool,
    /// Give electrode OLD the potential NEW, or remove it with OLD=none. Repeat it to change several at once
    #[arg(long, value_name = "OLD=NEW", value_parser = parse_electrode_change, allow_hyphen_values = true)]
    renumber: Vec<ElectrodeChange>,
    /// Keep these grid points, both ends included. Points beyond the array are added as empty space
    #[arg(long, value_name = "X0,Y0,Z0,X1,Y1,Z1", value_parser = parse_crop, allow_hyphen_values = true)]
    crop: Option<Crop>,
    #[command(flatten)]
    grid: GridArguments,
}

pub fn run(arguments: &Arguments) -> Outcome {
    let mut request = ExportRequest::new(&arguments.output, arguments.split)?;
    if !arguments.renumber.is_empty() {
        let renumbering = Renumbering::new(&arguments.renumber).map_err(Diagnostic::from)?;
        request.edits.push(ArrayEdit::Renumber(renumbering));
    }
    request.edits.extend(arguments.crop.map(ArrayEdit::Crop));
    convert(&arguments.input, request, &arguments.grid.apply(), &arguments.grid.reading)
}

pub fn convert(
    path: &Path,
    mut request: ExportRequest,
    grid: &GridOptions,
    reading: &ReadArguments,
) -> Outcome {
    request.protect_input(path);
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
