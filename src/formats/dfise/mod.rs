//! DF-ISE, the format of semiconductor device simulators. `docs/dfise.md` says how it is read.
//!
//! The parser splits a file into blocks. Every type of file that holds a geometry is then read into
//! one form, the [`DeviceGrid`], and [`Device`] makes a volume of each of its regions.

mod cells;
mod companions;
mod dataset;
mod dataset_function;
mod device;
mod grid;
mod lattice;
mod lints;
mod parser;
mod plot;
mod point_lattice;
mod properties;
mod solids;
mod tensor;
mod unstructured;
mod words;
mod write;

use std::collections::BTreeMap;
use std::sync::Arc;

use rayon::prelude::*;
use serde_json::{Value, json};

pub use write::{dataset_beside, write};

use super::ReadContext;
use crate::base::wording::nearest;
use crate::base::{Diagnostic, Source, codes, gzip};
use crate::geometry::Bounds;
use companions::{grid_of_dataset, properties_beside};
use dataset::Dataset;
use device::Device;
use grid::{DeviceGrid, sorted_unique};
use parser::Block;
use properties::Properties;

/// The values that `type` can have in a file's `Info` block.
const FILE_TYPES: [&str; 9] = [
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

/// Whether the first bytes of a file are those of binary DF-ISE.
pub fn is_binary(head: &[u8]) -> bool {
    head.strip_prefix(b"DF-ISE").is_some_and(|rest| rest.trim_ascii_start().starts_with(b"binary"))
}

/// Returns the error for a binary DF-ISE file.
pub fn binary_file_error() -> Diagnostic {
    Diagnostic::error(
        codes::DFISE_BINARY,
        "this DF-ISE file is binary, and the format's manual does not give the binary encoding",
    )
    .with_hint("save it as text in the program that made it")
}

/// Reads a DF-ISE file of any type into `context`.
pub fn read(source: &Arc<Source>, context: &mut ReadContext<'_>) -> Result<(), Diagnostic> {
    let [info, data] = parser::info_and_data(source)?;
    let file_type = info.required("type")?.words().word()?;
    if file_type == "property" {
        return properties::read_alone(&data, context);
    }
    let properties = properties_beside(source, context);
    if file_type == "xyplot" {
        return plot::read(&info, &data, &properties, context);
    }
    read_device(source, file_type, &info, &data, &properties, context)
}

/// Reads a file that holds a geometry, or datasets on the geometry of another file.
fn read_device(
    source: &Arc<Source>,
    file_type: &str,
    info: &Block<'_>,
    data: &Block<'_>,
    properties: &Properties,
    context: &mut ReadContext<'_>,
) -> Result<(), Diagnostic> {
    let (mut grid, mut datasets) = match file_type {
        "cell" => cells::read(info, data, context.options.dataset.as_deref())?,
        "dataset" => (grid_of_dataset(source, info, context)?, Vec::new()),
        _ => (read_grid(info, data)?, Vec::new()),
    };
    // For the other types, `read_grid` has made this check.
    if matches!(file_type, "cell" | "dataset") {
        grid.warnings.extend(lints::unread_blocks(info, data));
    }
    for warning in grid.warnings.drain(..) {
        context.report(warning);
    }

    let dataset_blocks: Vec<&Block<'_>> =
        if file_type == "dataset" { data.all("Dataset").collect() } else { Vec::new() };
    let names = dataset_names(&datasets, &dataset_blocks);
    let first_supported = dataset_blocks.iter().find(|block| !dataset::is_voronoi_data(block));
    let default_name = first_supported.map(|block| block.label());
    let chosen = chosen_dataset(&names, context.options.dataset.as_deref().or(default_name))
        .map_err(|error| error.in_file(&source.path))?;
    datasets.retain(|dataset| Some(&*dataset.name) == chosen);
    datasets.extend(read_datasets(&dataset_blocks, chosen, &grid, context)?);

    context.extras.facts = Some(facts(file_type, &grid, &names));
    let shown = datasets.into_iter().map(Arc::new).collect();
    let device = Device { grid: grid.into(), shown, properties };
    context.extras.datasets = device.describe_datasets(names);
    let path = gzip::unpacked_path(&source.path);
    let root_name = path.file_stem().unwrap_or_default().to_string_lossy();
    device.add_volumes(context, &root_name, data.location())
}

/// Reads a file of one of the types that hold only a geometry.
fn read_grid(info: &Block<'_>, data: &Block<'_>) -> Result<DeviceGrid, Diagnostic> {
    let type_entry = info.required("type")?;
    let mut grid = match type_entry.words().word()? {
        "boundary" | "grid" => unstructured::read_grid(info, data)?,
        "layout" => unstructured::read_layout(data)?,
        "recursive-tensor" => tensor::read_recursive(info, data)?,
        "variable-tensor" => tensor::read_variable(info, data)?,
        other if FILE_TYPES.contains(&other) => {
            let message = format!("a file of type `{other}` is not a grid");
            return Err(type_entry.error(codes::DFISE_NOT_A_GRID, message));
        }
        other => {
            let message = format!("DF-ISE has no type `{other}`");
            let error = type_entry.error(codes::DFISE_UNKNOWN_TYPE, message);
            return Err(error.with_suggestion(nearest(other, FILE_TYPES)));
        }
    };
    // A region that does not name its material takes it from the list in `Info`.
    let materials = info.texts("materials");
    for (index, region) in grid.regions.iter_mut().enumerate() {
        if region.material.is_none() {
            region.material = materials.get(index).map(|name| (*name).to_owned());
        }
        region.elements = sorted_unique(region.elements.drain(..));
    }
    grid.warnings = lints::check_grid(info, data, &grid);
    Ok(grid)
}

/// Lists the names of a file's datasets. Blocks that share a name are parts of one dataset.
fn dataset_names(already_read: &[Dataset], blocks: &[&Block<'_>]) -> Vec<String> {
    let mut names: Vec<String> = already_read.iter().map(|dataset| dataset.name.clone()).collect();
    for block in blocks {
        if !names.iter().any(|name| name == block.label()) {
            names.push(block.label().to_owned());
        }
    }
    names
}

/// Returns the name of the dataset to show: the one that was asked for, or else the first. Returns
/// `None` if the file has no datasets.
fn chosen_dataset<'a>(
    names: &'a [String],
    asked: Option<&str>,
) -> Result<Option<&'a str>, Diagnostic> {
    let Some(first) = names.first() else { return Ok(None) };
    let Some(asked) = asked else { return Ok(Some(first)) };
    if let Some(name) = names.iter().find(|name| *name == asked) {
        return Ok(Some(name));
    }
    let message = format!("there is no dataset `{asked}`");
    Err(Diagnostic::error(codes::DFISE_UNKNOWN_DATASET, message)
        .with_hint(format!("the datasets are: {}", names.join(", "))))
}

/// Reads all `Dataset` blocks, and returns those that have the chosen name. The others are only
/// checked, and an error in one of them becomes a warning.
fn read_datasets(
    blocks: &[&Block<'_>],
    chosen: Option<&str>,
    grid: &DeviceGrid,
    context: &mut ReadContext<'_>,
) -> Result<Vec<Dataset>, Diagnostic> {
    let is_chosen = |block: &Block<'_>| Some(block.label()) == chosen;
    let read_block = |block: &&Block<'_>| {
        let dataset = Dataset::read(block, grid)?;
        // A dataset that is not shown is freed at once, because it can be large.
        Ok(is_chosen(block).then_some(dataset))
    };
    let results: Vec<Result<Option<Dataset>, Diagnostic>> =
        blocks.par_iter().map(read_block).collect();
    let mut shown = Vec::new();
    for (block, result) in blocks.iter().zip(results) {
        match result {
            Ok(Some(dataset)) => shown.push(dataset),
            Ok(None) => {}
            Err(error) if is_chosen(block) => return Err(error),
            // The block is not faulty, and choosing it tells the user that it cannot be shown.
            Err(_) if dataset::is_voronoi_data(block) => {}
            Err(error) => context.report(error.into_warning()),
        }
    }
    Ok(shown)
}

/// Describes a device in the format's own terms, for `geomf info`.
fn facts(file_type: &str, grid: &DeviceGrid, datasets: &[String]) -> Value {
    let mut count_by_code = BTreeMap::<u8, u64>::new();
    for code in &grid.element_codes {
        *count_by_code.entry(*code).or_default() += 1;
    }
    let bounds = Bounds::around(grid.vertices.iter().copied());
    json!({
        "type": file_type,
        "dimension": grid.dimension,
        "vertices": grid.vertices.len(),
        "edges": grid.edges.len(),
        "faces": grid.faces.len(),
        "elements": grid.elements.len(),
        "element_codes": count_by_code,
        "regions": grid.regions.iter().map(|region| &region.name).collect::<Vec<_>>(),
        "materials": grid.regions.iter().map(|region| &region.material).collect::<Vec<_>>(),
        "min_um": bounds.min.as_slice()[..grid.dimension],
        "max_um": bounds.max.as_slice()[..grid.dimension],
        "datasets": datasets,
    })
}
