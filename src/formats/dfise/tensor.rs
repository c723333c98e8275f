//! Reads the `recursive-tensor` and `variable-tensor` files.
//!
//! Both have a base grid, which is a lattice, and a cell tree, which splits its elements into
//! parts. Regions refer to the base grid, so splitting an element changes no region. The cell tree
//! matters only where it deletes an element, or where the parts have properties of their own.

use std::collections::HashMap;

use super::grid::{BOX_CODES, DeviceGrid, DeviceRegion, MAX_COORDINATE, read_dimension};
use super::lattice::{connect, indices_of, point_count, strides};
use super::parser::Block;
use super::unstructured::read_points;
use super::words::{Words, unquoted};
use crate::base::{Diagnostic, SourceLocation, codes};
use crate::geometry::{Bounds, Vector};

/// Reads a `recursive-tensor` file, whose cell tree can delete elements.
pub fn read_recursive(info: &Block<'_>, data: &Block<'_>) -> Result<DeviceGrid, Diagnostic> {
    let (mut grid, _) = read_base_grid(info, data)?;
    let is_deleted = match data.child("CellTree") {
        Some(tree) => read_deletions(tree)?,
        None => Vec::new(),
    };
    read_regions(&mut grid, data, &is_deleted)?;
    Ok(grid)
}

/// Reads a `variable-tensor` file, in which the parts of an element can have properties.
pub fn read_variable(info: &Block<'_>, data: &Block<'_>) -> Result<DeviceGrid, Diagnostic> {
    let (mut grid, size) = read_base_grid(info, data)?;
    read_regions(&mut grid, data, &[])?;
    if let Some(properties) = data.child("Properties") {
        let refinements = read_refinements(data.required("CellTree")?, &grid)?;
        add_refined_regions(&mut grid, size, &refinements, properties)?;
    }
    Ok(grid)
}

/// Returns the base grid, which has no regions yet, and its number of points along each axis.
fn read_base_grid(
    info: &Block<'_>,
    data: &Block<'_>,
) -> Result<(DeviceGrid, [usize; 3]), Diagnostic> {
    let mut grid = DeviceGrid::new(read_dimension(info)?, data)?;
    let size = read_extents(info.required("extents")?, grid.dimension)?;
    grid.vertices = read_base_vertices(info, data.required("BaseGrid")?, size, grid.dimension)?;
    connect(&mut grid, size);
    Ok((grid, size))
}

/// Reads the number of points along each axis.
fn read_extents(extents: &Block<'_>, dimension: usize) -> Result<[usize; 3], Diagnostic> {
    let mut size = [1; 3];
    let mut words = extents.words();
    for side in &mut size[..dimension] {
        *side = words.whole_number()?;
        if *side < 2 {
            return Err(extents.error(codes::DFISE_INVALID_VALUE, "each extent must be at least 2"));
        }
    }
    if words.numbers()?.iter().any(|extra| *extra > 1.0) {
        let message = format!("there are more extents than a {dimension}D grid has");
        return Err(extents.error(codes::DFISE_WRONG_COUNT, message));
    }
    if point_count(size).is_none() {
        let message = "a tensor grid is limited to 4,000,000 points";
        return Err(extents.error(codes::LIMIT_EXCEEDED, message));
    }
    Ok(size)
}

/// Reads `BaseGrid`. It holds one spacing for each axis if the grid is uniform, every spacing if it
/// is rectilinear, and every point if it is warped.
fn read_base_vertices(
    info: &Block<'_>,
    base: &Block<'_>,
    size: [usize; 3],
    dimension: usize,
) -> Result<Vec<Vector>, Diagnostic> {
    let vertex_count = size.iter().product();
    let subtype = info.required("subtype")?;
    let is_uniform = match subtype.words().word()? {
        "warped" => return read_points(base, vertex_count, dimension),
        "uniform" => true,
        "rectilinear" => false,
        _ => {
            let message = "the subtype must be uniform, rectilinear or warped";
            return Err(subtype.error(codes::DFISE_INVALID_VALUE, message));
        }
    };
    let mut words = base.words();
    // The coordinates of the grid's planes along each axis.
    let mut planes = [vec![0.0], vec![0.0], vec![0.0]];
    for (axis, coordinates) in planes.iter_mut().enumerate().take(dimension) {
        let uniform_spacing = if is_uniform { Some(words.number()?) } else { None };
        for index in 1..size[axis] {
            let previous = coordinates[index - 1];
            let coordinate = match uniform_spacing {
                Some(spacing) => spacing * index as f64,
                None => previous + words.number()?,
            };
            let is_valid = previous < coordinate && coordinate <= MAX_COORDINATE;
            if !is_valid {
                let message = "each spacing must be above 0, and the grid at most a kilometre long";
                return Err(base.error(codes::DFISE_INVALID_VALUE, message));
            }
            coordinates.push(coordinate);
        }
    }
    // A uniform grid may also give spacings for the axes that it does not have.
    if !is_uniform || words.numbers()?.len() > 3 - dimension {
        words.expect_end()?;
    }
    let position = |vertex: usize| {
        let indices = indices_of(vertex, size);
        Vector::from_fn(|axis, _| planes[axis][indices[axis]])
    };
    Ok((0..vertex_count).map(position).collect())
}

/// Reads the cell tree of a recursive grid, and returns whether each element is deleted.
fn read_deletions(tree: &Block<'_>) -> Result<Vec<bool>, Diagnostic> {
    let mut is_deleted = Vec::new();
    tree.read_items(|words| {
        let min_level = words.whole_number()?;
        let max_level = words.whole_number()?;
        let part_count = words.whole_number()?;
        is_deleted.push(part_count == 0);
        // The parts are listed only if their levels differ. They are not needed.
        if min_level != max_level {
            for _ in 0..part_count {
                words.whole_number()?;
            }
        }
        Ok(())
    })?;
    Ok(is_deleted)
}

/// Reads the regions, and leaves deleted and dummy elements out of them.
fn read_regions(
    grid: &mut DeviceGrid,
    data: &Block<'_>,
    is_deleted: &[bool],
) -> Result<(), Diagnostic> {
    for block in data.all("Region") {
        let mut region = DeviceRegion::new(block);
        for list in &block.children {
            if matches!(list.name, "Elements" | "Vertices" | "Edges" | "Faces") {
                list.read_items(|words| {
                    region.elements.push(read_region_member(grid, list.name, words)?);
                    Ok(())
                })?;
            }
        }
        region.elements.retain(|element| {
            is_deleted.get(*element as usize) != Some(&true) && !grid.is_dummy(*element)
        });
        grid.regions.push(region);
    }
    Ok(())
}

/// Reads one index from a region's list, and returns the element that it stands for. A vertex, an
/// edge or a face becomes a new element.
fn read_region_member(
    grid: &mut DeviceGrid,
    list_name: &str,
    words: &mut Words<'_>,
) -> Result<u32, Diagnostic> {
    match list_name {
        "Vertices" => {
            let vertex = words.index(grid.base.vertices, "vertex")?;
            Ok(grid.add_element(BOX_CODES[0], [vertex]))
        }
        "Edges" => {
            let edge = words.index(grid.base.edges, "edge")?;
            Ok(grid.add_element(BOX_CODES[1], grid.edges[edge as usize]))
        }
        "Faces" => {
            let face = words.index(grid.base.faces, "face")?;
            Ok(grid.add_element(BOX_CODES[2], grid.faces.get(face).to_vec()))
        }
        _ => words.index(grid.base.elements, "element"),
    }
}

/// How one element of a variable grid is split.
struct Refinement {
    /// The number of pieces that one split makes along each axis.
    splits: [usize; 3],
    /// The numbers of the element's parts, as [`part_of_unit_box`] takes them.
    parts: Vec<usize>,
}

/// Reads the cell tree of a variable grid. Each key is an element of the base grid.
fn read_refinements(
    tree: &Block<'_>,
    grid: &DeviceGrid,
) -> Result<HashMap<u32, Refinement>, Diagnostic> {
    const MAX_SPLITS: usize = 1 << 16;
    let mut refinements = HashMap::new();
    tree.read_items(|words| {
        let element = words.index(grid.base.elements, "element")?;
        let mut given = [words.whole_number()?, words.whole_number()?, words.whole_number()?];
        let part_count = words.whole_number()?;
        let parts = (0..part_count).map(|_| words.whole_number()).collect::<Result<_, _>>()?;
        // The manual calls these three numbers levels. They are read as numbers of pieces, unless
        // that would split nothing.
        if given.iter().all(|count| *count <= 1) {
            given = given.map(|level| level + 1);
        }
        let mut splits = [1; 3];
        for axis in 0..grid.dimension {
            splits[axis] = given[axis].clamp(1, MAX_SPLITS);
        }
        refinements.insert(element, Refinement { splits, parts });
        Ok(())
    })?;
    Ok(refinements)
}

/// Makes an element of each part that has a property, and a region for each different property.
/// These regions come after the file's own, so a part covers the element that it was split from.
fn add_refined_regions(
    grid: &mut DeviceGrid,
    size: [usize; 3],
    refinements: &HashMap<u32, Refinement>,
    properties: &Block<'_>,
) -> Result<(), Diagnostic> {
    let listed_count = grid.regions.len();
    let mut region_by_property: HashMap<&str, usize> = HashMap::new();
    properties.read_items(|words| {
        let element_word = words.peek_word()?;
        let element = words.index(grid.base.elements, "element")?;
        let part_count = words.whole_number()?;
        let refinement = match refinements.get(&element) {
            Some(found) if found.parts.len() == part_count && !grid.is_dummy(element) => found,
            _ => {
                let message = format!(
                    "the cell tree does not split element {element} into {part_count} parts"
                );
                return Err(words.error_at(element_word, codes::DFISE_WRONG_COUNT, message));
            }
        };
        for part in &refinement.parts {
            let property = words.word()?;
            let region = *region_by_property.entry(property).or_insert_with(|| {
                let listed = &grid.regions[..listed_count];
                let region = refined_region(property, listed, properties.location());
                grid.regions.push(region);
                grid.regions.len() - 1
            });
            let fractions = part_of_unit_box(*part, refinement.splits);
            let added = add_part(grid, size, element as usize, &fractions);
            grid.regions[region].elements.push(added);
        }
        Ok(())
    })
}

/// Makes the empty region for a property. The property is either the number of a listed region,
/// which gives its name and material, or else the name of a material.
fn refined_region(
    property: &str,
    listed: &[DeviceRegion],
    location: SourceLocation,
) -> DeviceRegion {
    let numbered = property.parse::<usize>().ok().and_then(|number| listed.get(number));
    let (name, material) = match numbered {
        Some(region) => (region.name.clone(), region.material.clone()),
        None => (unquoted(property).to_owned(), Some(unquoted(property).to_owned())),
    };
    DeviceRegion { name, material, elements: Vec::new(), location, is_refined: true }
}

/// Returns where a part lies in its element, as fractions from 0 to 1 along each axis.
///
/// Part 1 is the whole element. Next come the pieces of part 1, then the pieces of part 2, and so
/// on. Among the pieces of one part, x runs fastest.
fn part_of_unit_box(mut part: usize, splits: [usize; 3]) -> Bounds {
    let piece_count: usize = splits.iter().product();
    let counts = Vector::from(splits.map(|count| count as f64));
    let mut fractions = Bounds::between(Vector::zeros(), Vector::repeat(1.0));
    // Each turn goes from a part to the part that it was split from.
    while part > 1 && piece_count > 1 {
        let piece = indices_of((part - 2) % piece_count, splits);
        let offset = Vector::from(piece.map(|index| index as f64));
        fractions = Bounds {
            min: (fractions.min + offset).component_div(&counts),
            max: (fractions.max + offset).component_div(&counts),
        };
        part = (part - 2) / piece_count + 1;
    }
    fractions
}

/// Adds a part of a base element as a new element with its own vertices, and returns its number.
fn add_part(grid: &mut DeviceGrid, size: [usize; 3], element: usize, fractions: &Bounds) -> u32 {
    /// The corners around each face of a brick. The first face also serves as the rectangle in 2D.
    const FACE_CORNERS: [[u32; 4]; 6] =
        [[0, 1, 3, 2], [4, 5, 7, 6], [0, 1, 5, 4], [2, 3, 7, 6], [0, 2, 6, 4], [1, 3, 7, 5]];
    let dimension = grid.dimension;
    let first_vertex = grid.vertices.len() as u32;
    for corner in 0..1 << dimension {
        let fraction =
            [0, 1, 2].map(|axis| [fractions.min, fractions.max][corner_bit(corner, axis)][axis]);
        grid.vertices.push(point_in_element(grid, size, element, fraction));
    }
    let mut add_outline = |corners: [u32; 4]| {
        let first_edge = grid.edges.len() as u32;
        for side in 0..4 {
            grid.edges.push([first_vertex + corners[side], first_vertex + corners[(side + 1) % 4]]);
        }
        first_edge..first_edge + 4
    };
    let sides: Vec<u32> = match dimension {
        1 => vec![first_vertex, first_vertex + 1],
        2 => add_outline(FACE_CORNERS[0]).collect(),
        _ => FACE_CORNERS.into_iter().map(|face| grid.faces.push(add_outline(face))).collect(),
    };
    grid.add_element(BOX_CODES[dimension], sides)
}

/// Returns 1 if a corner of a box is at the upper end of an axis, and 0 if it is at the lower end.
fn corner_bit(corner: usize, axis: usize) -> usize {
    (corner >> axis) & 1
}

/// Returns the point that lies at some fraction of a base element along each axis. It is
/// interpolated between all the element's corners, because the grid may be warped.
fn point_in_element(
    grid: &DeviceGrid,
    size: [usize; 3],
    element: usize,
    fraction: [f64; 3],
) -> Vector {
    let strides = strides(size);
    let weighted_corner = |corner: usize| {
        let weight: f64 = (0..grid.dimension)
            .map(|axis| [1.0 - fraction[axis], fraction[axis]][corner_bit(corner, axis)])
            .product();
        // An element has the same number as its lowest vertex.
        let offset: usize =
            (0..grid.dimension).map(|axis| corner_bit(corner, axis) * strides[axis]).sum();
        grid.vertices[element + offset] * weight
    };
    (0..1 << grid.dimension).map(weighted_corner).sum()
}
