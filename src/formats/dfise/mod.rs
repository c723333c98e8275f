//! DF-ISE, the format of semiconductor device simulators. `docs/dfise.md` says how it is read.

mod cells;
mod dataset;
mod device;
mod grid;
mod lattice;
mod listed;
mod parser;
mod properties;
mod solids;
mod tensor;
mod write;

use std::collections::BTreeMap;
use std::path::Path;
use std::sync::Arc;

use serde_json::{Value, json};

pub use write::{dataset_beside, write};

use super::Reading;
use crate::curves::{Curve, Curves};
use crate::scene::Bounds;
use crate::source::{Diagnostic, Remedy, Source, extension, file_name};
use crate::wording::nearest;
use dataset::Dataset;
use device::Device;
use grid::Grid;
use parser::{Block, Read};
use properties::Properties;

/// The parameter that names a dataset's grid.
const GRID: &str = "grid";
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
    let (grid, mut datasets) = match kind {
        "cell" => cells::cells(&info, &data)?,
        "dataset" => (grid_of_dataset(source, &info, reading)?, Vec::new()),
        _ => (geometry(&info, &data)?, Vec::new()),
    };
    let written = || data.all("Dataset").filter(|_| kind == "dataset");
    let mut names: Vec<String> = datasets.iter().map(|one| one.name.clone()).collect();
    for name in written().map(|block| block.argument.unwrap_or("unnamed").to_owned()) {
        names.extend((!names.contains(&name)).then_some(name));
    }
    let chosen = chosen_dataset(&names, reading.options.dataset.as_deref())
        .map_err(|error| error.in_file(&source.path))?;
    datasets.retain(|one| Some(&*one.name) == chosen);
    for block in written().filter(|block| Some(block.argument.unwrap_or("unnamed")) == chosen) {
        datasets.push(Dataset::read(block, &grid)?);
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
    match written.words().word()? {
        "boundary" | "grid" => listed::grid(info, data),
        "layout" => listed::layout(info, data),
        "recursive-tensor" => tensor::tensor(info, data, false),
        "variable-tensor" => tensor::tensor(info, data, true),
        other if TYPES.contains(&other) => {
            Err(written.error(format!("a file of type `{other}` is no grid")))
        }
        other => Err(written
            .error(format!("DF-ISE has no type `{other}`"))
            .suggesting(nearest(other, TYPES))),
    }
}

fn chosen_dataset<'a>(names: &'a [String], asked: Option<&str>) -> Read<Option<&'a str>> {
    let Some(asked) = asked else { return Ok(names.first().map(String::as_str)) };
    let found = names.iter().find(|name| *name == asked).map(|name| Some(name.as_str()));
    found.ok_or_else(|| {
        Diagnostic::error(format!("there is no dataset `{asked}`"))
            .with_hint(format!("there are: {}", names.join(", ")))
    })
}

/// The files beside one that have some extensions, those first whose names begin most alike.
fn beside(source: &Source, extensions: &[&str], reading: &Reading<'_>) -> Vec<String> {
    let (own, folder) = (file_name(&source.path), source.path.parent().unwrap_or(Path::new("")));
    let mut names: Vec<String> = reading.files.names_in(folder).into_iter().collect();
    names.retain(|name| extensions.contains(&&*extension(name.as_ref())));
    let rank = |name: &String| extensions.iter().position(|one| *one == extension(name.as_ref()));
    names.sort_by_key(|name| {
        (
            std::cmp::Reverse(own.bytes().zip(name.bytes()).take_while(|(a, b)| a == b).count()),
            rank(name),
        )
    });
    names
}

/// A file with none gets plain names. `.pro` is other programs' extension too, so only DF-ISE counts.
fn properties_beside(source: &Arc<Source>, reading: &mut Reading<'_>) -> Properties {
    let folder = source.path.parent().unwrap_or(Path::new(""));
    let found = beside(source, &["pro"], reading)
        .into_iter()
        .filter_map(|name| reading.files.source(&folder.join(name)).ok());
    let Some(found) = found.into_iter().find(|file| file.text.starts_with("DF-ISE")) else {
        return Properties::default();
    };
    reading.sources.push(found.clone());
    Block::pair_in(&found).and_then(|[_, data]| Properties::read(&data)).unwrap_or_else(
        |mut error| {
            error.severity = crate::source::Severity::Warning;
            reading.report(error);
            Properties::default()
        },
    )
}

/// A dataset does not name its grid. It is the one beside it that has the same counts.
fn grid_of_dataset(
    source: &Arc<Source>,
    info: &Block<'_>,
    reading: &mut Reading<'_>,
) -> Read<Grid> {
    const MOST_TRIED: usize = 20;
    let stated = ["nb_vertices", "nb_elements"]
        .map(|name| info.child(name).and_then(|count| count.words().whole().ok()));
    let named = reading.options.defines.get(GRID).cloned();
    let (candidates, mut fault) = (
        named
            .clone()
            .map_or_else(|| beside(source, &["grd", "ten", "bnd"], reading), |name| vec![name]),
        None,
    );
    for name in candidates.into_iter().take(MOST_TRIED) {
        reading.progress.check()?;
        let known = reading.sources.len();
        let read = reading
            .open(&name, &info.origin())
            .and_then(|file| Block::pair_in(&file).and_then(|[info, data]| geometry(&info, &data)));
        match read {
            Ok(grid)
                if named.is_some()
                    || (stated[0].is_none_or(|count| count == grid.vertices.len())
                        && stated[1].is_none_or(|count| count <= grid.elements.len())) =>
            {
                return Ok(grid);
            }
            other => fault = fault.or(other.err()),
        }
        reading.sources.truncate(known);
    }
    let missing = info
        .error("no grid beside this dataset has its numbers of vertices and elements")
        .with_remedy(Remedy::Define(GRID.to_owned()));
    Err(fault.unwrap_or(
        missing.with_hint(format!("put its .grd beside it, or name that with -D {GRID}=FILE")),
    ))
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
