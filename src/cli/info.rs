//! `geomf info`: the grid, and what is in it.

use std::collections::HashSet;
use std::path::PathBuf;

use serde_json::{Value, json};

use super::Outcome;
use super::input::open_only;
use super::options::GridArguments;
use super::terminal::{print, print_json, run_job};
use crate::array::{Array, Region, Summary};
use crate::base::wording::{number, with_commas};
use crate::geometry::Part;
use crate::model::Model;

#[derive(clap::Args)]
pub struct Arguments {
    /// A geometry or an array
    file: PathBuf,
    /// Print the results as JSON
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    grid: GridArguments,
}

pub fn run(arguments: &Arguments) -> Outcome {
    let options = arguments.grid.apply();
    let input = open_only(&arguments.file, &options, &arguments.grid.reading)?;
    let extras = input.model().map(|model| model.extras.clone()).unwrap_or_default();
    if extras.lacks_geometry {
        if arguments.json {
            print_json(&json!({"source": extras.facts}))?;
        } else {
            print(&extras.facts_text())?;
        }
        return Ok(());
    }
    let built = run_job("Inserting", |progress, messages| {
        input.build_to_show(&options, progress, messages)
    })?;
    let summary = built.array.summary();
    if arguments.json {
        let mut facts = as_json(&built.array, &summary);
        if let Some(model) = input.model() {
            add_model_facts(&mut facts, model);
        }
        print_json(&facts)?;
    } else {
        print(&(extras.facts_text() + &as_text(&built.array, &summary)))?;
    }
    Ok(())
}

fn as_text(array: &Array, summary: &Summary) -> String {
    let grid = array.grid();
    let mut text = format!("grid              {}\n", grid.description());
    text += &format!("points            {}\n", with_commas(grid.point_count()));
    text += &format!("electrode points  {}\n", with_commas(summary.electrode_points()));
    if summary.regions.is_empty() {
        return text;
    }
    let parts = || summary.regions.iter().filter_map(|region| region.part.as_deref());
    let column_width = |field: fn(&Part) -> &str| {
        parts().map(|part| field(part).chars().count().max("material".len()) + 2).max()
    };
    let name_width = column_width(|part| &part.name);
    let material_width = column_width(|part| part.material.as_deref().unwrap_or_default());
    // An array with no named parts has neither of these two columns.
    let part_columns = |name: &str, material: &str| match name_width.zip(material_width) {
        Some((first, second)) => format!("{name:first$}{material:second$}"),
        None => String::new(),
    };
    let heading = part_columns("part", "material");
    text += &format!(
        "\n{heading}{:14}{:>14}{:>16}  bounds (grid units)\n",
        "kind", "potential", "points"
    );
    for region in &summary.regions {
        let part = region.part.as_deref();
        let name = part.map_or("-", |part| &part.name);
        let material = part.and_then(|part| part.material.as_deref()).unwrap_or("-");
        let kind = if region.electrode { "electrode" } else { "non-electrode" };
        let potential = match region.potential {
            Some(value) => format!("{} {}", number(value), grid.field.unit()),
            None => "varies".to_owned(),
        };
        let points = with_commas(region.extent.points);
        text += &part_columns(name, material);
        text += &format!("{kind:14}{potential:>14}{points:>16}  {}\n", region.extent.ranges());
    }
    text
}

fn as_json(array: &Array, summary: &Summary) -> Value {
    let grid = array.grid();
    let regions = |electrode: bool| -> Value {
        summary
            .regions
            .iter()
            .filter(|region| region.electrode == electrode)
            .map(region_json)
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

fn region_json(region: &Region) -> Value {
    let mut entry = json!({
        "potential": region.potential,
        "points": region.extent.points,
        "min": region.extent.min,
        "max": region.extent.max,
    });
    if let Some(part) = &region.part {
        entry["name"] = json!(*part.name);
        entry["material"] = json!(part.material.as_deref());
    }
    entry
}

fn add_model_facts(facts: &mut Value, model: &Model) {
    if let Some(source) = &model.extras.facts {
        facts["source"] = source.clone();
    }
    if let Some(tree) = model.scene.tree() {
        let mut seen = HashSet::new();
        let names = tree.library.volumes.iter().map(|volume| &*volume.name);
        facts["parts"] = names.filter(|name| seen.insert(*name)).collect();
        facts["placements"] = tree.root().descendants.into();
    }
}
