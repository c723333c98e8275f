//! `geomf diff`: how many points differ, and where.

use std::path::PathBuf;

use super::input::open;
use super::options::GridArguments;
use super::terminal::{print, run_job};
use super::values::{ValueError, parse_number};
use super::{Outcome, Stop};
use crate::array::{Array, Leniency, Point};
use crate::base::wording::{counted, with_commas};
use crate::engine::{CompareOptions, Comparison, compare};

#[derive(clap::Args)]
pub struct Arguments {
    /// An array or a geometry
    a: PathBuf,
    /// The array or geometry to compare it with
    b: PathBuf,
    /// Ignore the potentials of non-electrode points, so that a refined array can equal an unrefined one
    #[arg(long)]
    electrodes_only: bool,
    /// Count potentials as equal if they differ by no more than this
    #[arg(long, value_name = "VOLTS", default_value = "0", value_parser = parse_tolerance)]
    tolerance: f64,
    /// Count a fractional surface that only one side has as a difference
    #[arg(long)]
    surfaces: bool,
    #[command(flatten)]
    grid: GridArguments,
}

fn parse_tolerance(text: &str) -> Result<f64, ValueError> {
    let volts = parse_number(text)?;
    if volts < 0.0 { Err(ValueError::Expected("a number that is not negative")) } else { Ok(volts) }
}

pub fn run(arguments: &Arguments) -> Outcome {
    let options = arguments.grid.apply();
    let a = open(&arguments.a, &arguments.grid.reading)?;
    let b = open(&arguments.b, &arguments.grid.reading)?;
    let compared = CompareOptions {
        points: Leniency {
            electrodes_only: arguments.electrodes_only,
            tolerance: arguments.tolerance,
        },
        require_both_surfaces: arguments.surfaces,
    };
    let comparison = run_job("Comparing", |progress, messages| {
        compare([&a, &b], &options, compared, progress, messages)
    })?;
    print(&as_text(&comparison))?;
    if comparison.is_equal() { Ok(()) } else { Err(Stop::AlreadyReported) }
}

fn as_text(comparison: &Comparison) -> String {
    let mut text = String::new();
    for difference in &comparison.grid_differences {
        let [ours, theirs] = &difference.values;
        text += &format!("the {} differs: {ours} against {theirs}\n", difference.property);
    }
    if let Some(points) = &comparison.points {
        let count = points.extent.points;
        let verb = if count == 1 { "point differs" } else { "points differ" };
        text += &format!("{} {verb}\n", with_commas(count));
        if count > 0 {
            text += &format!("within {}\n", points.extent.ranges());
        }
        let [a, b] = &comparison.arrays;
        for &(index @ [x, y, z], ours, theirs) in &points.examples {
            let ours = describe(ours, a, index);
            let theirs = describe(theirs, b, index);
            text += &format!("  ({x}, {y}, {z}): {ours} against {theirs}\n");
        }
    }
    if comparison.differing_links > 0 {
        let links = counted(comparison.differing_links, "link");
        text += &format!("the fractional surfaces differ at {links}\n");
    }
    text
}

fn describe(point: Point, array: &Array, index: [u32; 3]) -> String {
    let kind = if point.electrode { "electrode" } else { "non-electrode" };
    match &array.class_at(index).part {
        Some(part) => format!("{kind} {} in {}", point.potential, part.title()),
        None => format!("{kind} {}", point.potential),
    }
}
