//! `geomf info`: the grid, and what is in it.

use std::path::PathBuf;

use serde_json::{Value, json};

use super::Outcome;
use super::input::{GridOptions, Input, Undefined};
use super::terminal::{print, print_json};
use crate::array::{Array, Region, Summary};
use crate::wording::{grouped, number};

#[derive(clap::Args)]
pub struct Arguments {
    file: PathBuf,
    /// Print the results as JSON
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    grid: GridOptions,
}

pub fn run(arguments: &Arguments) -> Outcome {
    let array = Input::open_alone(&arguments.file, &arguments.grid)?
        .array(&arguments.grid, Undefined::Propose)?;
    let summary = array.summary();
    Ok(if arguments.json {
        print_json(&as_json(&array, &summary))
    } else {
        print(&as_text(&array, &summary))
    }?)
}

fn as_text(array: &Array, summary: &Summary) -> String {
    let grid = array.grid();
    let mut lines = vec![
        format!("grid              {}", grid.description()),
        format!("points            {}", grouped(grid.point_count())),
        format!("electrode points  {}", grouped(summary.electrode_points())),
    ];
    if !summary.regions.is_empty() {
        lines.push(format!(
            "\n{:14}{:>14}{:>16}  bounds (grid units)",
            "kind", "potential", "points"
        ));
    }
    for Region { electrode, potential, extent, .. } in &summary.regions {
        let kind = if *electrode { "electrode" } else { "non-electrode" };
        let potential = potential.map_or("varies".to_owned(), |value| {
            format!("{} {}", number(value), grid.field.unit())
        });
        lines.push(format!(
            "{kind:14}{potential:>14}{:>16}  {}",
            grouped(extent.points),
            extent.ranges()
        ));
    }
    lines.join("\n") + "\n"
}

fn as_json(array: &Array, summary: &Summary) -> Value {
    let grid = array.grid();
    let regions = |electrode: bool| -> Value {
        let of_kind = summary.regions.iter().filter(|region| region.electrode == electrode);
        of_kind
            .map(|Region { potential, extent, .. }| {
                json!({"potential": potential, "points": extent.points, "min": extent.min, "max": extent.max})
            })
            .collect()
    };
    json!({
        "grid": {
            "size": grid.size,
            "spacing_mm": grid.spacing,
            "symmetry": grid.symmetry.name(),
            "mirror": grid.mirror_name(),
            "type": grid.field.name(),
            "ng": grid.ng,
            "max_voltage": array.max_voltage(),
        },
        "points": grid.point_count(),
        "electrode_points": summary.electrode_points(),
        "electrodes": regions(true),
        "non_electrodes": regions(false),
    })
}
