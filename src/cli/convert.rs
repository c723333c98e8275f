//! `geomf convert`: any readable file to any writable one.

use std::path::{Path, PathBuf};

use super::grid::{GridOptions, Undefined};
use super::input::{Input, protect};
use super::terminal::{report, with_progress};
use super::{Failure, Outcome};
use crate::array::Array;
use crate::export::Export;
use crate::formats::{ArrayWriter, Format, is_fast_adjust, surface_path, write_array};
use crate::model::tidy;
use crate::progress::Progress;
use crate::scene::{Locate, Unit};
use crate::source::Diagnostic;
use crate::voxel::{Numbered, Plan, Voxelizer, stream};

#[derive(clap::Args)]
pub struct Arguments {
    /// A geometry or an array
    #[arg(value_name = "IN")]
    pub input: PathBuf,
    /// Ends in .pa, .pa#, .patxt, .stl, .gdml, .vti, .npz, .npy, .grd or .set
    #[arg(value_name = "OUT")]
    pub output: PathBuf,
    /// Write one STL file for each electrode or part, as OUT_NAME.stl
    #[arg(long)]
    pub split: bool,
    #[command(flatten)]
    pub grid: GridOptions,
}

pub fn run(arguments: &Arguments) -> Outcome {
    run_shifted(arguments, [0.0; 3])
}

/// `shift` moves a geometry further, in grid units.
pub fn run_shifted(arguments: &Arguments, shift: [f64; 3]) -> Outcome {
    let Arguments { input, output, split, grid } = arguments;
    let format = match Export::of(output).map_err(Failure::Usage)? {
        export if *split && export != Export::Stl => {
            return Err(Failure::Usage(Diagnostic::error("--split is only for .stl")));
        }
        Export::Array(format) => format,
        export => return super::export::run(export, arguments),
    };
    protect(output, [input].into_iter().chain(grid.base_path()))?;
    if format == Format::Pa {
        let base_surface =
            grid.base_path().map(|base| surface_path(base)).filter(|surface| surface.exists());
        protect(&surface_path(output), &base_surface)?;
    }
    let warnings = match Input::open_alone(input, grid)? {
        Input::Array(array) => {
            with_progress("Writing", |progress| write_array(&array, output, progress))?
                .into_iter()
                .collect()
        }
        Input::Geometry(model) => {
            protect(output, &model.inputs)?;
            protect(&surface_path(output), model.inputs.iter().filter(|_| format == Format::Pa))?;
            report(&model.scene.tree.as_ref().and_then(|tree| tree.warning_for_arrays()));
            let (base, initial) = grid.base(&model, Undefined::Refuse)?;
            let cell =
                if model.scene.unit == Unit::GridUnit { [1.0; 3] } else { base.grid().spacing };
            let offset = [0, 1, 2].map(|axis| initial.offset[axis] + shift[axis] * cell[axis]);
            let plan = Plan::new(&model.scene, base.grid(), &Locate { offset, ..initial })?;
            with_progress("Writing", |progress| {
                write_streamed(&plan, &base, grid.voxelizer, output, progress)
            })?
        }
    };
    report(&tidy(warnings));
    Ok(())
}

/// Never holds the whole array. Gives the warnings.
fn write_streamed(
    plan: &Plan,
    base: &Array,
    voxelizer: Voxelizer,
    output: &Path,
    progress: &Progress,
) -> Result<Vec<Diagnostic>, Diagnostic> {
    let fixed = plan.fills.iter().filter_map(|fill| fill.paint.potential.fixed());
    let mut max_voltage = base.max_voltage_with(fixed);
    // A function may give a potential too large for the header, on which every stored value
    // depends. That shows only on the way, and takes a second pass.
    for _ in 0..2 {
        let (mut writer, mut needed) =
            (ArrayWriter::create(output, &plan.grid, max_voltage)?, max_voltage);
        let findings = stream(plan, base, voxelizer, progress, |part| {
            needed = needed.max(part.array.max_voltage());
            writer.add_rows(&part.array, part.rows)?;
            part.links.iter().try_for_each(|links| writer.add_links(links))
        })?;
        if needed == max_voltage {
            let numbered = if is_fast_adjust(output) { Numbered::Yes } else { Numbered::No };
            let warnings = findings.warnings(plan, numbered, progress)?;
            return Ok(warnings.into_iter().chain(writer.finish()?).collect());
        }
        max_voltage = needed;
    }
    Err(Diagnostic::error(
        "a function of position gives other potentials each time that it is asked",
    ))
}
