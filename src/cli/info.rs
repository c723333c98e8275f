//! `geomf info`: the grid, and what is in it.

use std::collections::HashSet;
use std::path::PathBuf;

use serde_json::{Value, json};

use super::Outcome;
use super::input::open_only;
use super::options::GridArguments;
use super::terminal::{print, print_json, run_job};
use crate::array::{Array, Grid, Region, Summary};
use crate::base::wording::{brief, number, numbers, with_commas};
use crate::engine::{Clearance, Clearances, MeasuredOn, clearances};
use crate::geometry::{Part, Vector};
use crate::model::Model;

#[derive(clap::Args)]
pub struct Arguments {
    /// A geometry or an array
    file: PathBuf,
    /// Print the results as JSON
    #[arg(long)]
    json: bool,
    /// List the least distance between each two electrodes that face each other
    #[arg(long)]
    clearance: bool,
    #[command(flatten)]
    grid: GridArguments,
}

pub fn run(arguments: &Arguments) -> Outcome {
    let options = arguments.grid.apply();
    let input = open_only(&arguments.file, &options, &arguments.grid.reading)?;
    let extras = input.model().map(|model| model.extras.clone()).unwrap_or_default();
    if let Some(model) = input.model().filter(|_| arguments.clearance) {
        model.require_geometry()?;
    }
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
    let measure =
        || run_job("Measuring", |progress, messages| clearances(&built, progress, messages));
    let clearances = arguments.clearance.then(measure).transpose()?;
    if arguments.json {
        let mut facts = as_json(&built.array, &summary);
        if let Some(model) = input.model() {
            add_model_facts(&mut facts, model);
        }
        if let Some(clearances) = &clearances {
            add_clearances(&mut facts, clearances);
        }
        print_json(&facts)?;
    } else {
        let mut text = extras.facts_text() + &as_text(&built.array, &summary);
        if let Some(clearances) = &clearances {
            text += &clearances_text(clearances, built.array.grid());
        }
        print(&text)?;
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

fn clearances_text(clearances: &Clearances, grid: &Grid) -> String {
    if clearances.pairs.is_empty() {
        return "\nThere are no clearances, because the array has fewer than two electrodes \
                of different, fixed potentials.\n"
            .to_owned();
    }
    let mut text = match clearances.measured_on {
        MeasuredOn::Shapes => "\nleast clearances, between the exact shapes\n".to_owned(),
        MeasuredOn::Points => "\nleast clearances, between grid points\n".to_owned(),
    };
    // Positions are rounded to about a thousandth of a cell.
    let smallest_side = Vector::from(grid.spacing).min();
    let steps_per_mm = 10f64.powf((1000.0 / smallest_side).log10().ceil());
    let position = |point: Vector| {
        numbers(point.iter().map(|length| (length * steps_per_mm).round() / steps_per_mm), ", ")
    };
    let mut rows =
        vec![["between", "and", "distance (mm)", "from (mm)", "to (mm)"].map(String::from)];
    for Clearance { between, distance, from, to } in &clearances.pairs {
        let [low, high] = between.map(|value| format!("{} {}", number(value), grid.field.unit()));
        rows.push([low, high, brief(*distance, 6), position(*from), position(*to)]);
    }
    let [low_width, high_width, distance_width, from_width] =
        [0, 1, 2, 3].map(|column| rows.iter().map(|row| row[column].len()).max().unwrap_or(0));
    for [low, high, distance, from, to] in rows {
        text += &format!("{low:>low_width$}  {high:>high_width$}  {distance:>distance_width$}");
        text += &format!("  {from:from_width$}  {to}\n");
    }
    text
}

fn add_clearances(facts: &mut Value, clearances: &Clearances) {
    let entry = |clearance: &Clearance| {
        json!({
            "between": clearance.between,
            "distance_mm": clearance.distance,
            "from": clearance.from.as_slice(),
            "to": clearance.to.as_slice(),
        })
    };
    facts["clearances"] = clearances.pairs.iter().map(entry).collect();
    facts["clearances_measured_on"] = match clearances.measured_on {
        MeasuredOn::Shapes => "shapes".into(),
        MeasuredOn::Points => "points".into(),
    };
}
