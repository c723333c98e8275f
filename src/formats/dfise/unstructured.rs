//! Reads the files that list each vertex and element: `boundary`, `grid` and `layout`.
//!
//! The counts in `Info` and the signs of faces are not used, because real files have them wrong.
//! The `Locations` block is not used either, because it follows from the elements.

use super::grid::{
    BOX_CODES, DeviceGrid, DeviceRegion, ELEMENT_SHAPES, MAX_COORDINATE, POLYGON_CODE,
    read_dimension,
};
use super::parser::Block;
use super::words::Words;
use crate::base::{Diagnostic, codes};
use crate::geometry::Vector;

/// Reads a `boundary` or `grid` file.
pub fn read_grid(info: &Block<'_>, data: &Block<'_>) -> Result<DeviceGrid, Diagnostic> {
    let mut grid = DeviceGrid::new(read_dimension(info)?, data)?;
    read_vertices(&mut grid, data)?;
    if let Some(edges) = data.child("Edges") {
        edges.read_items(|words| {
            let from = words.index(grid.vertices.len(), "vertex")?;
            let to = words.index(grid.vertices.len(), "vertex")?;
            grid.edges.push([from, to]);
            Ok(())
        })?;
    }
    if let Some(faces) = data.child("Faces") {
        faces.read_items(|words| {
            let edge_count = words.whole_number()?;
            grid.faces.push(words.indices(edge_count, grid.edges.len(), "edge")?);
            Ok(())
        })?;
    }
    data.required("Elements")?.read_items(|words| read_element(&mut grid, words))?;
    grid.record_base_counts();
    read_regions(&mut grid, data)?;
    Ok(grid)
}

/// Reads a `layout` file, whose regions are masks made of polygons.
pub fn read_layout(data: &Block<'_>) -> Result<DeviceGrid, Diagnostic> {
    let mut grid = DeviceGrid::new(2, data)?;
    grid.elements_overlap = true;
    read_vertices(&mut grid, data)?;
    data.required("Polygons")?.read_items(|words| read_polygon(&mut grid, words))?;
    grid.record_base_counts();
    read_regions(&mut grid, data)?;
    Ok(grid)
}

/// Reads an element's code and its sides, and adds it to the grid.
fn read_element(grid: &mut DeviceGrid, words: &mut Words<'_>) -> Result<(), Diagnostic> {
    let code_word = words.peek_word()?;
    let code = words.whole_number()?;
    let shape = ELEMENT_SHAPES.get(code).filter(|shape| shape.dimension <= grid.dimension);
    let Some(shape) = shape else {
        let message = format!("there is no element code {code} in {}D", grid.dimension);
        return Err(words.error_at(code_word, codes::DFISE_INVALID_VALUE, message));
    };
    let side_count = match shape.side_count {
        Some(count) => count,
        None => words.whole_number()?,
    };
    let sides = match shape.dimension {
        3 => words.indices(side_count, grid.faces.len(), "face")?,
        2 => words.indices(side_count, grid.edges.len(), "edge")?,
        _ => words.indices(side_count, grid.vertices.len(), "vertex")?,
    };
    grid.add_element(code as u8, sides);
    Ok(())
}

/// Reads a polygon's corners, and adds it to the grid. One corner makes a point, and two a segment.
fn read_polygon(grid: &mut DeviceGrid, words: &mut Words<'_>) -> Result<(), Diagnostic> {
    let corner_count = words.whole_number()?;
    let corners = words.indices(corner_count, grid.vertices.len(), "vertex")?;
    if matches!(corner_count, 1 | 2) {
        grid.add_element(BOX_CODES[corner_count - 1], corners);
        return Ok(());
    }
    let first_edge = grid.edges.len() as u32;
    let next_corners = corners.iter().cycle().skip(1);
    grid.edges.extend(corners.iter().zip(next_corners).map(|(from, to)| [*from, *to]));
    grid.add_element(POLYGON_CODE, first_edge..grid.edges.len() as u32);
    Ok(())
}

/// Reads a block's values as `count` points. In 1D and 2D, a file may also give three coordinates
/// for each point, if the extra ones are 0.
pub fn read_points(
    block: &Block<'_>,
    count: usize,
    dimension: usize,
) -> Result<Vec<Vector>, Diagnostic> {
    let numbers = block.words().numbers()?;
    let fits = |per_point: &usize| count.checked_mul(*per_point) == Some(numbers.len());
    let Some(per_point) = [dimension, 3].into_iter().find(fits) else {
        let message = format!(
            "this block has {} numbers, which is wrong for {count} vertices in {dimension}D",
            numbers.len()
        );
        return Err(block.error(codes::DFISE_WRONG_COUNT, message));
    };
    if numbers.iter().any(|number| number.abs() > MAX_COORDINATE) {
        let message = "a vertex lies more than a kilometre away";
        return Err(block.error(codes::DFISE_INVALID_VALUE, message));
    }
    let mut extra_coordinates = numbers.chunks(per_point).flat_map(|point| &point[dimension..]);
    if extra_coordinates.any(|coordinate| *coordinate != 0.0) {
        let message = format!("in {dimension}D, the other coordinates of a vertex must be 0");
        return Err(block.error(codes::DFISE_INVALID_VALUE, message));
    }
    let to_vector =
        |point: &[f64]| Vector::from_fn(|axis, _| if axis < dimension { point[axis] } else { 0.0 });
    Ok(numbers.chunks(per_point).map(to_vector).collect())
}

fn read_vertices(grid: &mut DeviceGrid, data: &Block<'_>) -> Result<(), Diagnostic> {
    let block = data.required("Vertices")?;
    grid.vertices = read_points(block, block.item_count()?, grid.dimension)?;
    Ok(())
}

fn read_regions(grid: &mut DeviceGrid, data: &Block<'_>) -> Result<(), Diagnostic> {
    for block in data.all("Region") {
        let mut region = DeviceRegion::new(block);
        block.required("Elements")?.read_items(|words| {
            region.elements.push(words.index(grid.elements.len(), "element")?);
            Ok(())
        })?;
        grid.regions.push(region);
    }
    Ok(())
}
