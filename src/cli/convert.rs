//! `geomf convert`: any readable file to any writable one.

use std::path::PathBuf;

use super::input::{GridOptions, Input, Undefined, protect};
use super::terminal::with_progress;
use super::{Failure, Outcome};
use crate::formats::{Format, write_array};
use crate::scene::{Locate, Unit};

#[derive(clap::Args)]
pub struct Arguments {
    /// A geometry or an array
    #[arg(value_name = "IN")]
    pub input: PathBuf,
    /// Ends in .pa, .pa# or .patxt
    #[arg(value_name = "OUT")]
    pub output: PathBuf,
    #[command(flatten)]
    pub grid: GridOptions,
}

pub fn run(arguments: &Arguments) -> Outcome {
    run_shifted(arguments, [0.0; 3])
}

/// `shift` moves a geometry further, in grid units.
pub fn run_shifted(Arguments { input, output, grid }: &Arguments, shift: [f64; 3]) -> Outcome {
    Format::of_output(output).map_err(Failure::Usage)?;
    protect(output, [input].into_iter().chain(grid.base_path()))?;
    let array = match Input::open_alone(input, grid)? {
        Input::Array(array) => array,
        Input::Geometry(model) => {
            protect(output, model.sources.iter().map(|source| &source.path))?;
            let (base, initial) = grid.base(&model, Undefined::Refuse)?;
            let cell =
                if model.scene.unit == Unit::GridUnit { [1.0; 3] } else { base.grid().spacing };
            let offset = [0, 1, 2].map(|axis| initial.offset[axis] + shift[axis] * cell[axis]);
            grid.insert(&model, &base, &Locate { offset, ..initial })?
        }
    };
    Ok(with_progress("Writing", |progress| write_array(&array, output, progress))?)
}
