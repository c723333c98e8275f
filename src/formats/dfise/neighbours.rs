//! The files that one needs and does not name: its properties, and a dataset's grid.

use std::path::Path;
use std::sync::Arc;

use super::geometry;
use super::grid::Grid;
use super::parser::{Block, Read};
use super::properties::Properties;
use crate::formats::Reading;
use crate::source::{Diagnostic, Remedy, Source, extension, file_name};

/// The parameter that names a dataset's grid.
const GRID: &str = "grid";
const MOST_TRIED: usize = 20;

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
pub fn properties_beside(source: &Arc<Source>, reading: &mut Reading<'_>) -> Properties {
    let folder = source.path.parent().unwrap_or(Path::new(""));
    let found = beside(source, &["pro"], reading)
        .into_iter()
        .filter_map(|name| reading.files.source(&folder.join(name)).ok());
    let Some(found) = found.into_iter().find(|file| file.text.starts_with("DF-ISE")) else {
        return Properties::default();
    };
    reading.sources.push(found.clone());
    Block::pair_in(&found).and_then(|[_, data]| Properties::read(&data)).unwrap_or_else(|error| {
        reading.report(error.demoted());
        Properties::default()
    })
}

/// The one that has all the same counts, or else the first with as many vertices.
pub fn grid_of_dataset(
    source: &Arc<Source>,
    info: &Block<'_>,
    reading: &mut Reading<'_>,
) -> Read<Grid> {
    let read = |name: &str, reading: &mut Reading<'_>| {
        let file = reading.open(name, &info.origin())?;
        Block::pair_in(&file).and_then(|[info, data]| geometry(&info, &data))
    };
    if let Some(name) = reading.options.defines.get(GRID).cloned() {
        return read(&name, reading);
    }
    let has = |name: &str, counts: &[usize]| {
        let stated = info.child(name).and_then(|count| count.words().whole().ok());
        stated.is_none_or(|stated| counts.contains(&stated))
    };
    let (known, mut fault, mut doubtful) = (reading.sources.len(), None, None);
    for name in beside(source, &["grd", "ten", "bnd"], reading).into_iter().take(MOST_TRIED) {
        reading.progress.check()?;
        match read(&name, reading) {
            Ok(grid) if has("nb_vertices", &[grid.base.vertices]) => {
                let real =
                    (0..grid.base.elements as u32).filter(|at| !grid.elements.get(*at).is_empty());
                if has("nb_elements", &[grid.base.elements, real.count()])
                    && has("nb_edges", &[grid.base.edges, 0])
                {
                    return Ok(grid);
                }
                doubtful.get_or_insert(name);
            }
            other => fault = fault.or(other.err()),
        }
        reading.sources.truncate(known);
    }
    let advice = format!("put its .grd beside it, or name that with -D {GRID}=FILE");
    let Some(name) = doubtful else {
        let missing = info.error("no grid beside this dataset has its number of vertices");
        return Err(
            fault.unwrap_or(missing.with_remedy(Remedy::Define(GRID.to_owned())).with_hint(advice))
        );
    };
    let warning =
        format!("`{name}` is taken for the grid, though only its number of vertices is the same");
    reading.report(Diagnostic::warning(warning).with_hint(advice).at(&info.origin()));
    read(&name, reading)
}
