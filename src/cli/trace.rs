//! `geomf trace`: where a ray enters and leaves each region.

use std::path::PathBuf;

use serde_json::{Value, json};

use super::Outcome;
use super::input::open_for_probing;
use super::options::ShapeArguments;
use super::probe::columns;
use super::terminal::{print, print_json, report, run_job};
use super::values::parse_numbers;
use crate::base::wording::{number, numbers};
use crate::base::{Diagnostic, codes};
use crate::engine::{Passage, Ray};

#[derive(clap::Args)]
pub struct Arguments {
    /// A geometry or an array
    file: PathBuf,
    /// Where the ray starts, in mm
    #[arg(long, value_name = "X,Y,Z", value_parser = parse_numbers::<3>, allow_hyphen_values = true)]
    from: [f64; 3],
    /// The direction of the ray, as a vector of any length
    #[arg(long, value_name = "X,Y,Z", value_parser = parse_numbers::<3>, allow_hyphen_values = true)]
    dir: [f64; 3],
    /// Print the results as JSON
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    shapes: ShapeArguments,
}

pub fn run(arguments: &Arguments) -> Outcome {
    let ray = Ray::new(arguments.from.into(), arguments.dir.into())?;
    let target = open_for_probing(&arguments.file, &arguments.shapes)?;
    let passages = run_job("Tracing", |progress, _| ray.trace(&target, progress))?;
    if arguments.json {
        let regions: Value = passages.iter().map(as_json).collect();
        return Ok(print_json(&json!({"regions": regions}))?);
    }
    if passages.is_empty() {
        report([&Diagnostic::note(codes::RAY_MEETS_NOTHING, "the ray meets nothing")]);
    }
    Ok(print(&passages.iter().map(as_line).collect::<String>())?)
}

fn as_json(Passage { occupant, entry, exit }: &Passage) -> Value {
    json!({
        "name": occupant.name,
        "material": occupant.material,
        "potential": occupant.potential,
        "enter_mm": entry.map(|point| point.distance),
        "leave_mm": exit.map(|point| point.distance),
        "entry": entry.map(|point| point.position),
        "exit": exit.map(|point| point.position),
    })
}

fn as_line(passage: &Passage) -> String {
    let ends = [passage.entry, passage.exit];
    let distances = ends.map(|end| end.map_or("inf".to_owned(), |point| number(point.distance)));
    let positions =
        ends.map(|end| end.map_or("-".to_owned(), |point| numbers(point.position, ",")));
    let region = columns(Some(&passage.occupant));
    format!("{region}\t{}\t{}\n", distances.join("\t"), positions.join("\t"))
}
