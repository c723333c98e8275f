//! `geomf diff`: how many points differ, and where.

use std::collections::HashSet;
use std::path::PathBuf;

use super::grid::{GridOptions, Undefined};
use super::input::Input;
use super::terminal::print;
use super::{Failure, Outcome};
use crate::array::{Array, Field, Grid, Point};
use crate::source::Diagnostic;
use crate::wording::{counted, grouped, numbers};

#[derive(clap::Args)]
pub struct Arguments {
    /// An array or a geometry
    a: PathBuf,
    /// Another
    b: PathBuf,
    /// Ignore the potentials of non-electrode points, as those of a refined array
    #[arg(long)]
    electrodes_only: bool,
    #[command(flatten)]
    grid: GridOptions,
}

pub fn run(arguments: &Arguments) -> Outcome {
    let options = &arguments.grid;
    let (a, b) = (Input::open(&arguments.a, options)?, Input::open(&arguments.b, options)?);
    if matches!((&a, &b), (Input::Array(_), Input::Array(_))) && options.places_geometry() {
        return Err(Failure::Usage(Diagnostic::error(
            "the grid options apply to a geometry, and both files are arrays",
        )));
    }
    let options = &options.around_both([a.model(), b.model()])?;
    // A geometry with no grid of its own is put on that of the other side.
    let array_of = |input: &Input, other: &Input| {
        input.array_with_surface(options, other.grid().map_or(Undefined::Refuse, Undefined::Use))
    };
    let (a, b) = (array_of(&a, &b)?, array_of(&b, &a)?);
    let mut lines = header_differences(a.grid(), b.grid());
    let mut same = lines.is_empty();
    if a.grid().size == b.grid().size {
        let difference = a.difference(&b, arguments.electrodes_only);
        let count = difference.extent.points;
        same &= count == 0;
        lines.push(format!(
            "{} {}",
            grouped(count),
            if count == 1 { "point differs" } else { "points differ" }
        ));
        if count > 0 {
            lines.push(format!("within {}", difference.extent.ranges()));
        }
        for ([x, y, z], ours, theirs) in difference.examples {
            lines.push(format!(
                "  ({x}, {y}, {z}): {} against {}",
                describe(ours, &a, [x, y, z]),
                describe(theirs, &b, [x, y, z])
            ));
        }
    }
    if let Some(count) =
        surface_differences(&a, &b).filter(|count| *count > 0 && a.grid().size == b.grid().size)
    {
        lines.push(format!("the fractional surfaces differ at {}", counted(count, "link")));
        same = false;
    }
    print(&(lines.join("\n") + "\n"))?;
    if same { Ok(()) } else { Err(Failure::Reported) }
}

/// Only between two that have fractional surfaces, since a file may have been copied without its.
fn surface_differences(a: &Array, b: &Array) -> Option<u64> {
    let along = |axis: usize| {
        let links = |array: &Array| {
            array.surface()[axis]
                .iter()
                .map(|link| (link.point, link.fraction.to_bits()))
                .collect::<HashSet<_>>()
        };
        links(a)
            .symmetric_difference(&links(b))
            .map(|(point, _)| *point)
            .collect::<HashSet<u64>>()
            .len() as u64
    };
    (a.has_surface() && b.has_surface()).then(|| (0..3).map(along).sum())
}

fn describe(Point { electrode, potential }: Point, array: &Array, at: [u32; 3]) -> String {
    let part = array
        .ink_at(at)
        .part
        .as_ref()
        .map(|part| format!(" in {}", part.title()))
        .unwrap_or_default();
    format!("{} {potential}{part}", if electrode { "electrode" } else { "non-electrode" })
}

fn header_differences(a: &Grid, b: &Grid) -> Vec<String> {
    let fields = |grid: &Grid| {
        [
            ("size", grid.size_name()),
            ("cell size", numbers(grid.spacing, " × ")),
            ("symmetry", grid.symmetry.name().to_owned()),
            ("mirroring", grid.mirror_name()),
            ("type", grid.field.name().to_owned()),
            // It means nothing in an electrostatic array, where old files have 0.
            ("ng", if a.field == Field::Magnetic { grid.ng } else { 0 }.to_string()),
        ]
    };
    let pairs = fields(a).into_iter().zip(fields(b)).filter(|(ours, theirs)| ours != theirs);
    pairs
        .map(|((name, ours), (_, theirs))| format!("the {name} differs: {ours} against {theirs}"))
        .collect()
}
