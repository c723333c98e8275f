//! `geomf convert`: any readable file to any writable one.

use std::path::PathBuf;

use super::input::{GridOptions, Input, Undefined, protect};
use super::terminal::{report, with_progress};
use super::{Failure, Outcome};
use crate::formats::{Format, is_fast_adjust, surface_path, write_array};
use crate::model::tidy;
use crate::scene::{Locate, Unit};
use crate::voxel::{Numbered, review, with_surface};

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
    if Format::of_output(output)? == Format::Pa {
        let base_surface =
            grid.base_path().map(|base| surface_path(base)).filter(|surface| surface.exists());
        protect(&surface_path(output), &base_surface)?;
    }
    let array = match Input::open_alone(input, grid)? {
        Input::Array(array) => array,
        Input::Geometry(model) => {
            protect(output, model.sources.iter().map(|source| &source.path))?;
            let (base, initial) = grid.base(&model, Undefined::Refuse)?;
            let cell =
                if model.scene.unit == Unit::GridUnit { [1.0; 3] } else { base.grid().spacing };
            let offset = [0, 1, 2].map(|axis| initial.offset[axis] + shift[axis] * cell[axis]);
            let (plan, array) = grid.insert(&model, &base, &Locate { offset, ..initial })?;
            let numbered = if is_fast_adjust(output) { Numbered::Yes } else { Numbered::No };
            report(&tidy(with_progress("Checking", |progress| {
                review(&plan, &array, numbered, progress)
            })?));
            with_progress("Finding the surface", |progress| {
                with_surface(&array, &[plan], progress)
            })?
        }
    };
    report(&with_progress("Writing", |progress| write_array(&array, output, progress))?);
    Ok(())
}
