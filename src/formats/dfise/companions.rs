//! Finds the files that a DF-ISE file needs but does not name: its property file, and the grid of a
//! dataset.

use std::cmp::Reverse;
use std::path::Path;
use std::sync::Arc;

use super::grid::DeviceGrid;
use super::parser::{Block, info_and_data};
use super::properties::Properties;
use super::read_grid;
use crate::base::{Diagnostic, Remedy, Source, codes, extension, file_name, gzip};
use crate::formats::ReadContext;

/// The parameter with which the user can name a dataset's grid.
const GRID_PARAMETER: &str = "grid";
const GRID_EXTENSIONS: [&str; 3] = ["grd", "ten", "bnd"];
const MAX_GRIDS_TRIED: usize = 20;

fn folder_of(source: &Source) -> &Path {
    source.path.parent().unwrap_or(Path::new(""))
}

/// Lists the files beside `source` that have one of the extensions. The name that shares the
/// longest beginning with the source's name comes first. The order of `extensions` settles a tie.
fn names_beside(source: &Source, extensions: &[&str], context: &ReadContext<'_>) -> Vec<String> {
    let own_name = file_name(&source.path);
    let shared_length =
        |name: &str| own_name.bytes().zip(name.bytes()).take_while(|(a, b)| a == b).count();
    let extension_rank = |name: &str| {
        let extension = extension(&gzip::unpacked_path(name.as_ref()));
        extensions.iter().position(|wanted| *wanted == extension)
    };
    let mut names: Vec<String> = context.files.names_in(folder_of(source)).into_iter().collect();
    names.retain(|name| extension_rank(name).is_some());
    names.sort_by_key(|name| (Reverse(shared_length(name)), extension_rank(name)));
    names
}

/// Reads the property file beside `source`. If there is none, the properties are empty. An error in
/// the property file becomes a warning, since the geometry does not need it.
pub fn properties_beside(source: &Arc<Source>, context: &mut ReadContext<'_>) -> Properties {
    let folder = folder_of(source);
    // Other programs use the extension `.pro` too, so the text must be checked.
    let found = names_beside(source, &["pro"], context)
        .into_iter()
        .filter_map(|name| context.files.source(&folder.join(name)).ok())
        .find(|file| file.text.starts_with("DF-ISE"));
    let Some(file) = found else { return Properties::default() };
    context.sources.push(file.clone());
    match info_and_data(&file).and_then(|[_, data]| Properties::read(&data)) {
        Ok(properties) => properties,
        Err(error) => {
            context.report(error.into_warning());
            Properties::default()
        }
    }
}

/// Reads the grid of the dataset file `source`, whose `Info` block is `info`.
///
/// Unless the user names the grid, it is the first one beside the dataset that has all the same
/// counts. If there is none, it is the first with the same number of vertices, with a warning.
pub fn grid_of_dataset(
    source: &Arc<Source>,
    info: &Block<'_>,
    context: &mut ReadContext<'_>,
) -> Result<DeviceGrid, Diagnostic> {
    if let Some(name) = context.options.defines.get(GRID_PARAMETER).cloned() {
        return open_grid(&name, info, context);
    }
    let mut first_error = None;
    let mut partial_match = None;
    for name in names_beside(source, &GRID_EXTENSIONS, context).into_iter().take(MAX_GRIDS_TRIED) {
        context.check_cancelled()?;
        match try_grid(&folder_of(source).join(&name), info, context) {
            Ok((file, grid)) if count_agrees(info, "nb_vertices", &[grid.base.vertices]) => {
                if elements_and_edges_agree(info, &grid) {
                    // The file is among the sources now, so `open` only records who needs it.
                    context.sources.push(file);
                    context.open(&name, &info.location())?;
                    return Ok(grid);
                }
                partial_match.get_or_insert(name);
            }
            Ok(_) => {}
            Err(error) => {
                first_error.get_or_insert(error);
            }
        }
    }
    let Some(name) = partial_match else {
        return Err(first_error.unwrap_or_else(|| no_grid_error(info)));
    };
    let message = format!(
        "`{name}` is used as the grid, but only its number of vertices matches this dataset"
    );
    let warning = Diagnostic::warning(codes::DFISE_GRID_UNCERTAIN, message).at(&info.location());
    context.report(with_grid_hints(warning));
    open_grid(&name, info, context)
}

/// Reads a grid without making it one of the model's sources or includes.
fn try_grid(
    path: &Path,
    dataset_info: &Block<'_>,
    context: &ReadContext<'_>,
) -> Result<(Arc<Source>, DeviceGrid), Diagnostic> {
    let file = context.files.source(path).map_err(|error| error.at(&dataset_info.location()))?;
    let [info, data] = info_and_data(&file)?;
    let grid = read_grid(&info, &data)?;
    Ok((file, grid))
}

fn open_grid(
    name: &str,
    dataset_info: &Block<'_>,
    context: &mut ReadContext<'_>,
) -> Result<DeviceGrid, Diagnostic> {
    let file = context.open(name, &dataset_info.location())?;
    let [info, data] = info_and_data(&file)?;
    read_grid(&info, &data)
}

/// Whether a count in a dataset's `Info` is one of `accepted`. A missing or unreadable count agrees
/// with any grid.
fn count_agrees(info: &Block<'_>, name: &str, accepted: &[usize]) -> bool {
    let stated = info.child(name).and_then(|entry| entry.words().whole_number().ok());
    stated.is_none_or(|stated| accepted.contains(&stated))
}

/// A dataset may count the elements with or without the dummies, and may give 0 for the edges.
fn elements_and_edges_agree(info: &Block<'_>, grid: &DeviceGrid) -> bool {
    let without_dummies =
        (0..grid.base.elements as u32).filter(|element| !grid.is_dummy(*element)).count();
    count_agrees(info, "nb_elements", &[grid.base.elements, without_dummies])
        && count_agrees(info, "nb_edges", &[grid.base.edges, 0])
}

fn no_grid_error(info: &Block<'_>) -> Diagnostic {
    let message = "no grid beside this dataset has the same number of vertices";
    let error = info.error(codes::DFISE_GRID_MISSING, message);
    with_grid_hints(error.with_remedy(Remedy::Define(GRID_PARAMETER.to_owned())))
}

fn with_grid_hints(diagnostic: Diagnostic) -> Diagnostic {
    let advice = "put the dataset's .grd file in the same folder";
    diagnostic
        .with_hint(format!("{advice}, or give its name as the parameter `{GRID_PARAMETER}`"))
        .with_command_hint(format!("{advice}, or name it with -D {GRID_PARAMETER}=FILE"))
}
