//! `geomf convert` to the formats of other programs than SIMION.

use std::path::Path;

use super::convert::Arguments;
use super::grid::GridOptions;
use super::input::{Input, protect};
use super::terminal::{report, with_progress};
use super::{Failure, Outcome};
use crate::exact::Exact;
use crate::export::{Export, PointFormat, write_meshes};
use crate::formats::{Columns, numpy, stl};
use crate::meshing::{Bodies, Shapes, Voxels};
use crate::model::{Model, tidy};
use crate::source::Diagnostic;

fn usage<T>(cause: &str) -> Result<T, Failure> {
    Err(Failure::Usage(Diagnostic::error(cause)))
}

pub fn run(export: Export, Arguments { input: path, output, grid, split }: &Arguments) -> Outcome {
    let outputs = || [output.clone()].into_iter().chain(export.companion(output));
    outputs()
        .try_for_each(|output| protect(&output, [path].into_iter().chain(grid.base_path())))?;
    let input = Input::open_any(path, grid)?;
    let protect_inputs = |output: &Path| match &input {
        Input::Geometry(model) => protect(output, &model.inputs),
        Input::Array(_) => protect(output, [path]),
    };
    outputs().try_for_each(|output| protect_inputs(&output))?;
    let curves = input.model().and_then(|model| model.findings.curves.as_ref());
    if let Some(curves) = curves.filter(|_| export == Export::Points(PointFormat::Npz)) {
        input.check_options(path, grid)?;
        return Ok(numpy::write_curves(curves, output)?);
    }
    input.check_alone(path, grid)?;
    let mesh = |bodies: &dyn Bodies| -> Outcome {
        let files = stl::files(bodies, output, *split);
        files.iter().try_for_each(|(file, _)| protect_inputs(file))?;
        report(&with_progress("Meshing", |progress| {
            write_meshes(bodies, output, *split, progress)
        })?);
        Ok(())
    };
    match (export, &input) {
        (Export::Points(format), _) => {
            report(
                &input.model().and_then(|model| model.scene.tree.as_ref()?.warning_for_arrays()),
            );
            let (array, origin) = input.placed_array(grid)?;
            report(&with_progress("Writing", |progress| {
                format.write(&Columns::new(&array, origin), output, progress)
            })?);
        }
        (Export::Shapes(format), Input::Geometry(model)) => {
            let is_written_whole =
                model.scene.tree.as_ref().is_some_and(|tree| tree.root().body.is_some());
            if ((grid.locate.is_some() || grid.spacing.is_some()) && model.scene.tree.is_some())
                || (grid.bounds.is_some() && is_written_whole)
            {
                return usage(
                    "a tree of volumes is written whole, exact and where it is; --part chooses a volume",
                );
            }
            let exact = exact(model, grid, grid.spacing)?;
            report(&with_progress("Writing", |progress| format.write(&exact, output, progress))?);
        }
        (Export::Stl, Input::Geometry(model))
            if grid.size.is_none() && grid.base_path().is_none() =>
        {
            let exact = exact(model, grid, None)?;
            report(&tidy(exact.notes.clone()));
            mesh(&Shapes::new(&exact, grid.spacing, *split))?;
        }
        (Export::Stl, _) => {
            let (array, origin) = input.placed_array(grid)?;
            mesh(&Voxels::new(&array, origin, *split))?;
        }
        _ => return usage("this format holds exact shapes, which an array no longer has"),
    }
    Ok(())
}

fn exact(model: &Model, grid: &GridOptions, cell: Option<f64>) -> Result<Exact, Failure> {
    if grid.size.is_some() || grid.base_path().is_some() {
        return usage("--size and --into are for arrays, and this format holds exact shapes");
    }
    let mut exact = Exact::of(model, &grid.locate.unwrap_or_default(), cell)?;
    exact.room = grid.region().map_or(exact.room, |region| region.mapped(&exact.frame.inverse));
    Ok(exact)
}
