//! Warns of mistakes that leave a file readable, but can make a region vanish or change its shape.

use std::collections::HashSet;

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
    let mut diagnostics = unread_blocks(info, data);
    diagnostics.extend(missing_regions(info, data));
    diagnostics.extend(open_elements(grid));
    diagnostics
}

/// Returns the names that have a meaning in a block, in a file of this type.
fn names_within(parent: &str, file_type: &str) -> &'static [&'static str] {
    match (parent, file_type) {
        ("Data", "dataset") => &["Dataset"],
        ("Data", "cell") => &["CoordSystem", "Dataset"],
        ("Data", "layout") => &["CoordSystem", "Vertices", "Polygons", "Region"],
        ("Data", "recursive-tensor") => &["CoordSystem", "BaseGrid", "CellTree", "Region"],
        ("Data", "variable-tensor") => {
            &["CoordSystem", "BaseGrid", "CellTree", "Properties", "Region"]
        }
        ("Data", _) => {
            &["CoordSystem", "Vertices", "Edges", "Faces", "Locations", "Elements", "Region"]
        }
        ("CoordSystem", _) => &["translate", "transform"],
        ("Region", "recursive-tensor" | "variable-tensor") => {
            &["material", "Vertices", "Edges", "Faces", "Elements"]
        }
        ("Region", _) => &["material", "Elements"],
        _ => &[],
    }
}

/// Returns a block's name. The manual spells `CoordSystem` in two ways.
fn usual_name<'a>(block: &Block<'a>) -> &'a str {
    if block.name == "CordSystem" { "CoordSystem" } else { block.name }
}

/// Reports each child of `parent` that is unknown, out of place, or given again.
fn unread_children(parent: &Block<'_>, file_type: &str) -> Vec<Diagnostic> {
    let expected = names_within(usual_name(parent), file_type);
    let mut seen = HashSet::new();
    let mut warnings = Vec::new();
    for block in &parent.children {
        let name = usual_name(block);
        let warning = if !KNOWN_BLOCKS.contains(&name) {
            let message = format!("DF-ISE has no `{name}`, so it is skipped");
            Diagnostic::warning(codes::DFISE_UNKNOWN_BLOCK, message)
                .with_suggestion(nearest(name, KNOWN_BLOCKS))
        } else if !expected.contains(&name) {
            let message = format!(
                "`{}` does not belong in `{}` in a `{file_type}` file, so it is skipped",
                block.name, parent.name
            );
            Diagnostic::warning(codes::DFISE_MISPLACED_BLOCK, message)
        } else if !seen.insert(name) && !matches!(name, "Region" | "Dataset") {
            let message = format!("`{}` has `{name}` already, so this one is skipped", parent.name);
            Diagnostic::warning(codes::DFISE_REPEATED_BLOCK, message)
        } else {
            continue;
        };
        warnings.push(warning.at(&block.location()));
    }
    warnings
}

/// Reports each block that is not read, and any text after `Data`. The entries of a `Dataset` are
/// not checked.
pub fn unread_blocks(info: &Block<'_>, data: &Block<'_>) -> Vec<Diagnostic> {
    let file_type = info.text("type").unwrap_or_default();
    let mut diagnostics = unread_children(data, file_type);
    for block in &data.children {
        // What a skipped block holds needs no warning of its own.
        if block.name != "Dataset" && names_within("Data", file_type).contains(&usual_name(block)) {
            diagnostics.extend(unread_children(block, file_type));
        }
    }
    diagnostics.extend(text_after_data(data));
    diagnostics
}

/// Returns a note if any text follows the `Data` block.
pub fn text_after_data(data: &Block<'_>) -> Option<Diagnostic> {
    let word = data.followed_by?;
    let message = "the text after the `Data` block is not read";
    Some(Diagnostic::note(codes::DFISE_TEXT_AFTER_DATA, message).at(&data.location_of(word)))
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
