//! Warns of mistakes that leave a file readable, but can make a region vanish or change its shape.

use super::grid::DeviceGrid;
use super::parser::Block;
use crate::base::wording::{counted, nearest};
use crate::base::{Diagnostic, codes};
use crate::geometry::shape::odd;

/// The names that can stand in `Data`, or in a block directly inside it.
const KNOWN_BLOCKS: [&str; 16] = [
    "CoordSystem",
    "CordSystem",
    "translate",
    "transform",
    "Vertices",
    "Edges",
    "Faces",
    "Locations",
    "Elements",
    "Polygons",
    "Region",
    "material",
    "BaseGrid",
    "CellTree",
    "Properties",
    "Dataset",
];

/// Makes all the checks on a file that holds a geometry.
pub fn check_grid(info: &Block<'_>, data: &Block<'_>, grid: &DeviceGrid) -> Vec<Diagnostic> {
    let mut diagnostics = unread_blocks(data);
    diagnostics.extend(missing_regions(info, data));
    diagnostics.extend(open_elements(grid));
    diagnostics
}

/// Reports each block whose name is unknown, and any text after `Data`. The entries of a `Dataset`
/// are not checked.
pub fn unread_blocks(data: &Block<'_>) -> Vec<Diagnostic> {
    let parents = data.children.iter().filter(|block| block.name != "Dataset");
    let grandchildren = parents.flat_map(|block| &block.children);
    let mut diagnostics = Vec::new();
    for block in data.children.iter().chain(grandchildren) {
        if !KNOWN_BLOCKS.contains(&block.name) {
            let message = format!("DF-ISE has no `{}`, so it is skipped", block.name);
            let warning = Diagnostic::warning(codes::DFISE_UNKNOWN_BLOCK, message)
                .with_suggestion(nearest(block.name, KNOWN_BLOCKS));
            diagnostics.push(warning.at(&block.location()));
        }
    }
    if let Some(word) = data.followed_by {
        let message = "the text after the `Data` block is not read";
        let note = Diagnostic::note(codes::DFISE_TEXT_AFTER_DATA, message);
        diagnostics.push(note.at(&data.location_of(word)));
    }
    diagnostics
}

/// Reports the regions that `Info` lists and `Data` lacks, but only if `Data` has fewer regions.
fn missing_regions(info: &Block<'_>, data: &Block<'_>) -> Vec<Diagnostic> {
    let listed = info.texts("regions");
    let mut warnings = Vec::new();
    if listed.len() <= data.all("Region").count() {
        return warnings;
    }
    for name in listed {
        if !data.all("Region").any(|region| region.argument == Some(name)) {
            let message = format!("`Data` has no region `{name}`");
            let warning = Diagnostic::warning(codes::DFISE_REGION_MISSING, message);
            warnings.push(warning.at(&info.location_of(name)));
        }
    }
    warnings
}

/// Reports each region that has open elements.
fn open_elements(grid: &DeviceGrid) -> Vec<Diagnostic> {
    let mut warnings = Vec::new();
    for region in &grid.regions {
        let mut open = region.elements.iter().filter(|element| is_open(grid, **element));
        let Some(first) = open.next() else { continue };
        let count = counted(open.count() as u64 + 1, "open element");
        let message = format!(
            "`{}` has {count} (the first is element {first}), so its shape may be wrong",
            region.name
        );
        let warning = Diagnostic::warning(codes::DFISE_OPEN_ELEMENT, message)
            .with_hint("an element is open if its sides do not enclose it");
        warnings.push(warning.at(&region.location));
    }
    warnings
}

/// Whether an element's sides leave a gap. In a closed element, the faces use each edge an even
/// number of times. In 2D the same holds for the edges and their vertices.
fn is_open(grid: &DeviceGrid, element: u32) -> bool {
    let sides = grid.elements.get(element).iter();
    let borders: Vec<u32> = match grid.dimension_of(element) {
        3 => sides.flat_map(|face| grid.faces.get(*face)).copied().collect(),
        2 => sides.flat_map(|edge| grid.edges[*edge as usize]).collect(),
        _ => Vec::new(),
    };
    !odd(borders).is_empty()
}
