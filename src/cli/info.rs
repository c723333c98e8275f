//! `geomf info`: the grid, and what is in it.

use std::collections::HashSet;
use std::path::PathBuf;

use serde_json::{Value, json};

use super::Outcome;
use super::grid::{GridOptions, Undefined};
use super::input::Input;
use super::terminal::{print, print_json};
use crate::array::{Array, Region, Summary};
use crate::part::Part;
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
    let input = Input::open_any(&arguments.file, &arguments.grid)?;
    let findings = input.model().map(|model| model.findings.clone()).unwrap_or_default();
    if findings.lacks_geometry {
        input.check_options(&arguments.file, &arguments.grid)?;
        let facts = json!({"source": findings.facts});
        return Ok(if arguments.json {
            print_json(&facts)
        } else {
            print(&findings.facts_text())
        }?);
    }
    input.check_alone(&arguments.file, &arguments.grid)?;
    let array = input.array(&arguments.grid, Undefined::Propose)?;
    let summary = array.summary();
    Ok(if arguments.json {
        let mut facts = as_json(&array, &summary);
        if let Some(source) = findings.facts {
            facts["source"] = source;
        }
        if let Input::Geometry(model) = &input
            && let Some(tree) = &model.scene.tree
        {
            let mut known = HashSet::new();
            let names = tree.library.volumes.iter().map(|volume| &*volume.name);
            facts["parts"] = names.filter(|name| known.insert(*name)).collect();
            facts["placements"] = tree.root().descendants.into();
        }
        print_json(&facts)
    } else {
        print(&(findings.facts_text() + &as_text(&array, &summary)))
    }?)
}

fn as_text(array: &Array, summary: &Summary) -> String {
    let grid = array.grid();
    let mut lines = vec![
        format!("grid              {}", grid.description()),
        format!("points            {}", grouped(grid.point_count())),
        format!("electrode points  {}", grouped(summary.electrode_points())),
    ];
    let parts = || summary.regions.iter().filter_map(|region| region.part.as_deref());
    let widest =
        |text: fn(&Part) -> &str| parts().map(|part| text(part).chars().count().max(8) + 2).max();
    let widths =
        widest(|part| &part.name).zip(widest(|part| part.material.as_deref().unwrap_or_default()));
    let named = |name: &str, material: &str| {
        widths.map(|(first, second)| format!("{name:first$}{material:second$}")).unwrap_or_default()
    };
    if !summary.regions.is_empty() {
        lines.push(format!(
            "\n{}{:14}{:>14}{:>16}  bounds (grid units)",
            named("part", "material"),
            "kind",
            "potential",
            "points"
        ));
    }
    for Region { electrode, potential, extent, part, .. } in &summary.regions {
        let part = named(
            part.as_ref().map_or("-", |part| &part.name),
            part.as_ref().and_then(|part| part.material.as_deref()).unwrap_or("-"),
        );
        let kind = if *electrode { "electrode" } else { "non-electrode" };
        let potential = potential.map_or("varies".to_owned(), |value| {
            format!("{} {}", number(value), grid.field.unit())
        });
        lines.push(format!(
            "{part}{kind:14}{potential:>14}{:>16}  {}",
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
            .map(|Region { potential, extent, part, .. }| {
                let mut entry = json!({"potential": potential, "points": extent.points, "min": extent.min, "max": extent.max});
                if let Some(part) = part {
                    (entry["name"], entry["material"]) = (json!(*part.name), json!(part.material.as_deref()));
                }
                entry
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
