//! `geomf probe`: what is at each point of a table.

use std::fs::File;
use std::io::Read;
use std::path::{Path, PathBuf};

use super::Outcome;
use super::input::{open_for_probing, open_only};
use super::options::ShapeArguments;
use super::terminal::{print, run_job};
use crate::base::wording::number;
use crate::base::{Diagnostic, Failure, codes};
use crate::engine::{Input, Occupant, probe_field, read_points};
use crate::solve::FieldSample;

#[derive(clap::Args)]
pub struct Arguments {
    /// A geometry or an array
    file: PathBuf,
    /// A table of points in mm, such as a CSV file. x, y and z are the columns with those names, or
    /// else the first three. Give - to read standard input
    #[arg(long, value_name = "P.tsv")]
    points: PathBuf,
    /// Give the potential, Ex, Ey and Ez of a refined array, in V and V/mm
    #[arg(long)]
    field: bool,
    #[command(flatten)]
    shapes: ShapeArguments,
}

pub fn run(arguments: &Arguments) -> Outcome {
    if arguments.field {
        return run_on_field(arguments);
    }
    let target = open_for_probing(&arguments.file, &arguments.shapes)?;
    let (table, name) = open_table(&arguments.points)?;
    let occupants = run_job("Probing", |progress, messages| {
        let points = read_points(table, name, messages)?;
        target.probe(&points, progress)
    })?;
    let lines: String =
        occupants.iter().map(|occupant| columns(occupant.as_ref()) + "\n").collect();
    Ok(print(&lines)?)
}

fn run_on_field(arguments: &Arguments) -> Outcome {
    let Arguments { file, shapes, .. } = arguments;
    let Input::Array(array) = open_only(file, &shapes.grid_options(), &shapes.reading)? else {
        let error = Diagnostic::error(codes::NOT_REFINED, "this is a geometry, which has no field");
        let hint = "run `geomf refine` and `geomf fastadj`, and probe the .pa0";
        return Err(error.with_command_hint(hint).in_file(file).into());
    };
    let (table, name) = open_table(&arguments.points)?;
    let samples = run_job("Probing", |_, messages| {
        let points = read_points(table, name, messages)?;
        probe_field(&array, &points, messages).map_err(|error| Failure::from(error.in_file(file)))
    })?;
    let line = |sample: &Option<FieldSample>| match sample {
        Some(FieldSample { potential, field }) => {
            format!("{potential}\t{}\t{}\t{}\n", field.x, field.y, field.z)
        }
        None => "-\t-\t-\t-\n".to_owned(),
    };
    Ok(print(&samples.iter().map(line).collect::<String>())?)
}

/// Returns the table and its name for messages. The table may be a pipe, such as a shell's `<(…)`.
fn open_table(path: &Path) -> Result<(Box<dyn Read>, &Path), Diagnostic> {
    if path == Path::new("-") {
        return Ok((Box::new(std::io::stdin()), Path::new("standard input")));
    }
    let file = File::open(path).map_err(|error| {
        Diagnostic::error(codes::FILE_UNREADABLE, format!("cannot read the points: {error}"))
            .in_file(path)
    })?;
    Ok((Box::new(file), path))
}

/// Two columns: the name, and then the material or else the potential. A potential that varies
/// says more than the material, so it comes first. A missing value is `-`.
pub fn columns(occupant: Option<&Occupant>) -> String {
    let Some(occupant) = occupant else { return "-\t-".to_owned() };
    let second = match (&occupant.material, occupant.potential) {
        (Some(material), _) if !occupant.varies => material.clone(),
        (_, Some(potential)) => number(potential),
        (_, None) => "-".to_owned(),
    };
    [&occupant.name, &second].map(|text| text.replace(['\t', '\n', '\r'], " ")).join("\t")
}
