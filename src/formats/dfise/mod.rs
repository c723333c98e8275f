//! DF-ISE, the format of semiconductor device simulators. `docs/dfise.md` says how it is read.

mod cells;
mod dataset;
mod device;
mod grid;
mod lattice;
mod listed;
mod neighbours;
mod parser;
mod properties;
mod review;
mod solids;
mod tensor;
mod write;

use std::collections::BTreeMap;
use std::sync::Arc;

use rayon::prelude::*;
use serde_json::{Value, json};

pub use write::{dataset_beside, write};

use super::Reading;
use crate::curves::{Curve, Curves};
use crate::scene::Bounds;
use crate::source::{Diagnostic, Source};
use crate::wording::nearest;
use dataset::Dataset;
use device::Device;
use grid::{Grid, once};
use neighbours::{grid_of_dataset, properties_beside};
use parser::{Block, Read};
use properties::Properties;

const TYPES: [&str; 9] = [
    "boundary",
    "grid",
    "layout",
    "cell",
    "recursive-tensor",
    "variable-tensor",
    "dataset",
    "xyplot",
    "property",
];

pub fn is_binary(head: &[u8]) -> bool {
    head.strip_prefix(b"DF-ISE").is_some_and(|rest| rest.trim_ascii_start().starts_with(b"binary"))
}

pub fn binary_refusal() -> Diagnostic {
    Diagnostic::error(
        "this DF-ISE file is binary, and the format's manual does not give the binary encoding",
    )
    .with_hint("save it as text in the program that made it")
}

pub fn read(source: &Arc<Source>, reading: &mut Reading<'_>) -> Read<()> {
    let [info, data] = Block::pair_in(source)?;
    let kind = info.required("type")?.words().word()?;
    if kind == "property" {
        reading.findings.facts =
            Some(json!({"type": kind, "properties": Properties::read(&data)?.facts()}));
        reading.findings.lacks_geometry = true;
        let unused =
            data.children.iter().find_map(|one| one.child("formula").or(one.child("style")));
        let note = unused
            .map(|one| Diagnostic::note("formulas and line styles are not used").at(&one.origin()));
        reading.diagnostics.extend(note);
        return Ok(());
    }
    let properties = properties_beside(source, reading);
    if kind == "xyplot" {
        let curves = curves(&info, &data, &properties)?;
        reading.findings.facts =
            Some(json!({"type": kind, "datasets": info.texts("datasets"), "rows": curves.rows()}));
        (reading.findings.curves, reading.findings.lacks_geometry) = (Some(curves.into()), true);
        return Ok(());
    }
    let (mut grid, mut datasets) = match kind {
        "cell" => cells::cells(&info, &data)?,
        "dataset" => (grid_of_dataset(source, &info, reading)?, Vec::new()),
        _ => (geometry(&info, &data)?, Vec::new()),
    };
    if matches!(kind, "cell" | "dataset") {
        grid.warnings.extend(review::unknown_blocks(&data));
    }
    grid.warnings.drain(..).for_each(|warning| reading.report(warning));
    let written = || data.all("Dataset").filter(|_| kind == "dataset");
    let mut names: Vec<String> = datasets.iter().map(|one| one.name.clone()).collect();
    for name in written().map(|block| block.argument.unwrap_or("unnamed").to_owned()) {
        names.extend((!names.contains(&name)).then_some(name));
    }
    let chosen = chosen_dataset(&names, reading.options.dataset.as_deref())
        .map_err(|error| error.in_file(&source.path))?;
    datasets.retain(|one| Some(&*one.name) == chosen);
    let read = |block: &&Block<'_>| {
        let is_shown = Some(block.argument.unwrap_or("unnamed")) == chosen;
        (is_shown, Dataset::read(block, &grid).map(|dataset| is_shown.then_some(dataset)))
    };
    for outcome in written().collect::<Vec<_>>().par_iter().map(read).collect::<Vec<_>>() {
        match outcome {
            (false, Err(error)) => reading.report(error.demoted()),
            (_, dataset) => datasets.extend(dataset?),
        }
    }
    reading.findings.facts = Some(facts(kind, &grid, &names));
    let device = Device {
        grid: grid.into(),
        shown: datasets.into_iter().map(Arc::new).collect(),
        properties: &properties,
    };
    reading.findings.datasets = device.datasets(names);
    device.add_to(
        reading,
        &source.path.file_stem().unwrap_or_default().to_string_lossy(),
        data.origin(),
    )
}

fn geometry(info: &Block<'_>, data: &Block<'_>) -> Read<Grid> {
    let written = info.required("type")?;
    let mut grid = match written.words().word()? {
        "boundary" | "grid" => listed::grid(info, data),
        "layout" => listed::layout(data),
        "recursive-tensor" => tensor::tensor(info, data, false),
        "variable-tensor" => tensor::tensor(info, data, true),
        other if TYPES.contains(&other) => {
            Err(written.error(format!("a file of type `{other}` is no grid")))
        }
        other => Err(written
            .error(format!("DF-ISE has no type `{other}`"))
            .suggesting(nearest(other, TYPES))),
    }?;
    let materials = info.texts("materials");
    for (at, region) in grid.regions.iter_mut().enumerate() {
        region.material =
            region.material.take().or(materials.get(at).map(|name| (*name).to_owned()));
        region.elements = once(region.elements.drain(..));
    }
    grid.warnings = review::review(info, data, &grid);
    Ok(grid)
}

fn chosen_dataset<'a>(names: &'a [String], asked: Option<&str>) -> Read<Option<&'a str>> {
    let Some(asked) = asked.filter(|_| !names.is_empty()) else {
        return Ok(names.first().map(String::as_str));
    };
    let found = names.iter().find(|name| *name == asked).map(|name| Some(name.as_str()));
    found.ok_or_else(|| {
        Diagnostic::error(format!("there is no dataset `{asked}`"))
            .with_hint(format!("there are: {}", names.join(", ")))
    })
}

fn curves(info: &Block<'_>, data: &Block<'_>, properties: &Properties) -> Read<Curves> {
    let (names, functions, mut words) =
        (info.texts("datasets"), info.texts("functions"), data.words());
    let column = |(at, name): (usize, &&str)| {
        let property = properties.of(functions.get(at).unwrap_or(name));
        Curve {
            name: (*name).to_owned(),
            title: property.title(name),
            colour: property.colour,
            values: Vec::new(),
        }
    };
    let mut columns: Vec<Curve> = names.iter().enumerate().map(column).collect();
    if columns.is_empty() || !data.children.is_empty() {
        return Err(info.error("a plot needs its `datasets` here, and only numbers in its `Data`"));
    }
    while !words.is_done() {
        for column in &mut columns {
            let is_undefined = words.clone().word()? == "u";
            column.values.push(if is_undefined {
                words.word().map(|_| f64::NAN)
            } else {
                words.number()
            }?);
        }
    }
    Ok(Curves { columns })
}

fn facts(kind: &str, grid: &Grid, datasets: &[String]) -> Value {
    let (mut codes, bounds) =
        (BTreeMap::<u8, u64>::new(), Bounds::around(grid.vertices.iter().copied()));
    grid.codes.iter().for_each(|code| *codes.entry(*code).or_default() += 1);
    json!({
        "type": kind,
        "dimension": grid.dimension,
        "vertices": grid.vertices.len(),
        "edges": grid.edges.len(),
        "faces": grid.faces.len(),
        "elements": grid.elements.len(),
        "element_codes": codes,
        "regions": grid.regions.iter().map(|region| &region.name).collect::<Vec<_>>(),
        "materials": grid.regions.iter().map(|region| &region.material).collect::<Vec<_>>(),
        "min_um": bounds.min.as_slice()[..grid.dimension],
        "max_um": bounds.max.as_slice()[..grid.dimension],
        "datasets": datasets,
    })
}
