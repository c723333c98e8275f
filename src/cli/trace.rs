//! `geomf trace`: where a ray enters and leaves each region.

use std::path::PathBuf;

use serde_json::{Value, json};

use super::grid::parse_numbers;
use super::shapes::{Answer, ShapeOptions, Subject};
use super::terminal::{print, print_json, report, with_progress};
use super::{Failure, Outcome};
use crate::array::{Array, Shown};
use crate::exact::Exact;
use crate::progress::Progress;
use crate::scene::{Bounds, Line, Stretch, Vector};
use crate::source::Diagnostic;
use crate::voxel::{Locator, change_between};
use crate::wording::{number, numbers};

/// In millimetres. A solid that reaches this far has no end.
const FAR: f64 = 0.99e9;

#[derive(clap::Args)]
pub struct Arguments {
    file: PathBuf,
    /// Where the ray starts, in mm
    #[arg(long, value_name = "X,Y,Z", value_parser = parse_numbers::<3>, allow_hyphen_values = true)]
    from: [f64; 3],
    /// Its direction, of any length
    #[arg(long, value_name = "X,Y,Z", value_parser = parse_numbers::<3>, allow_hyphen_values = true)]
    dir: [f64; 3],
    /// Print the results as JSON
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    shapes: ShapeOptions,
}

type Passage = (Stretch, Answer);

pub fn run(arguments: &Arguments) -> Outcome {
    let (from, given) = (Vector::from(arguments.from), Vector::from(arguments.dir));
    let usage = |cause: &str| Failure::Usage(Diagnostic::error(cause));
    let direction = Some((given / given.amax()).normalize()).filter(|_| given.amax() > 0.0);
    let direction = direction.ok_or_else(|| usage("the direction cannot be 0,0,0"))?;
    let subject = arguments.shapes.open(&arguments.file)?;
    let far = match &subject {
        // What is made of primitives has an end, and may be a planet.
        Subject::Shapes(exact) if exact.tree.root().body.is_some() => {
            FAR.max(10.0 * exact.tree.root().bounds.magnitude().max())
        }
        _ => FAR,
    };
    if from.amax() > far {
        return Err(usage(&format!(
            "the ray must start within {} km of the origin",
            number(far / 1e6)
        )));
    }
    let (mut passages, precision) = match subject {
        Subject::Array(array) => (through_array(&array, from, direction), 1e-9),
        Subject::Shapes(exact) => with_progress("Tracing", |progress| {
            progress.during(|| through_shapes(&exact, from, direction, progress))?
        })?,
    };
    passages.dedup_by(|next, kept| {
        let goes_on = next.0.from == kept.0.to
            && next.1.name == kept.1.name
            && next.1.material == kept.1.material;
        kept.0.to = if goes_on { next.0.to } else { kept.0.to };
        goes_on
    });
    let rounded =
        |value: f64| number((value / precision).round() * precision).parse().unwrap_or(value);
    let ends = |stretch: Stretch| {
        [stretch.from, stretch.to].map(|t| {
            let point = from + direction * t;
            (point.amax() < far).then(|| (rounded(t), <[f64; 3]>::from(point.map(rounded))))
        })
    };
    if arguments.json {
        let entry = |(stretch, Answer { name, material, potential, .. }): &Passage| {
            let [(enter, entry), (leave, exit)] = ends(*stretch).map(Option::unzip);
            json!({"name": name, "material": material, "potential": potential, "enter_mm": enter, "leave_mm": leave, "entry": entry, "exit": exit})
        };
        return Ok(print_json(&json!({"regions": passages.iter().map(entry).collect::<Value>()}))?);
    }
    if passages.is_empty() {
        report([&Diagnostic::note("the ray meets nothing")]);
    }
    let line = |(stretch, answer): &Passage| {
        let [(enter, entry), (leave, exit)] = ends(*stretch).map(|end| match end {
            Some((t, point)) => (number(t), numbers(point, ",")),
            None => ("inf".to_owned(), "-".to_owned()),
        });
        format!("{}\t{enter}\t{leave}\t{entry}\t{exit}\n", Answer::columns(Some(answer)))
    };
    Ok(print(&passages.iter().map(line).collect::<String>())?)
}

/// Also says to how many millimetres the places are good.
fn through_shapes(
    exact: &Exact,
    from: Vector,
    direction: Vector,
    progress: &Progress,
) -> Result<(Vec<Passage>, f64), Diagnostic> {
    let (locator, back) = (Locator::new(&exact.tree), exact.frame.inverse);
    let stretches = locator.trace(back.apply(from), back.linear * direction, progress)?;
    let passages = stretches
        .into_iter()
        .filter_map(|(stretch, found)| Some((stretch, Answer::of_volume(exact, found)?)));
    Ok((passages.collect(), 10f64.powf((1e-6 * locator.cell).log10().round())))
}

/// Only electrodes count, since a refined array has another potential at every point.
fn through_array(array: &Array, from: Vector, direction: Vector) -> Vec<Passage> {
    const LOOKS_A_CELL: f64 = 32.0;
    let shown = Shown { array, whole: true };
    let corner = |end: fn(&std::ops::RangeInclusive<i32>) -> &i32, side: f64| {
        Vector::from_fn(|axis, _| {
            (f64::from(*end(&shown.range(axis))) + 0.5 * side) * shown.spacing(axis)
        })
    };
    let mut bounds =
        Bounds { min: corner(|range| range.start(), -1.0), max: corner(|range| range.end(), 1.0) };
    let is_endless = array.grid().is_flat() && !shown.is_revolved();
    if is_endless {
        (bounds.min.z, bounds.max.z) = (Bounds::UNIVERSE.min.z, Bounds::UNIVERSE.max.z);
    }
    let ray = Line {
        origin: from,
        direction,
        stretch: Stretch { from: 0.0, to: f64::MAX },
        slack: Vector::zeros(),
    };
    let Stretch { from: first, to: last } = ray.inside(&bounds);
    let cells = (0..if is_endless { 2 } else { 3 })
        .map(|axis| direction[axis].abs() * (last - first) / shown.spacing(axis));
    let looks =
        if first < last { (cells.sum::<f64>() * LOOKS_A_CELL).ceil().max(2.0) } else { 0.0 };
    let metal_at =
        |t: f64| Answer::in_array(array, ray.at(t)).filter(|answer| answer.name != "space");
    let samples: Vec<f64> =
        (0..looks as u64).map(|at| first + (last - first) * (at as f64 + 0.5) / looks).collect();
    let changes = samples.windows(2).filter(|pair| metal_at(pair[0]) != metal_at(pair[1]));
    let places: Vec<f64> = [first]
        .into_iter()
        .chain(changes.map(|pair| change_between(pair[0], pair[1], metal_at)))
        .chain([last])
        .collect();
    let between = places.windows(2).filter(|pair| pair[0] < pair[1]);
    between
        .filter_map(|pair| {
            Some((Stretch { from: pair[0], to: pair[1] }, metal_at(pair[0].midpoint(pair[1]))?))
        })
        .collect()
}
