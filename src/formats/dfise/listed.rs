//! The files that list their vertices and elements: `boundary`, `grid` and `layout`.
//!
//! Real files have wrong counts in `Info` and wrong signs on their faces, so neither is used. Nor
//! are the location codes, which follow from the elements.

use super::grid::{CODES, Grid, Region, dimension_in};
use super::parser::{Block, Read};
use crate::scene::Vector;

pub fn grid(info: &Block<'_>, data: &Block<'_>) -> Read<Grid> {
    let mut grid = Grid::new(dimension_in(info)?, data)?;
    read_vertices(&mut grid, data)?;
    if let Some(edges) = data.child("Edges") {
        let count = grid.vertices.len();
        edges.entries(|words| {
            grid.edges.push([words.index(count, "vertex")?, words.index(count, "vertex")?]);
            Ok(())
        })?;
    }
    if let Some(faces) = data.child("Faces") {
        faces.entries(|words| {
            let edges = (0..words.whole()?).map(|_| words.index(grid.edges.len(), "edge"));
            grid.faces.push(edges.collect::<Read<Vec<u32>>>()?);
            Ok(())
        })?;
    }
    data.required("Elements")?.entries(|words| {
        let (written, code) = (words.clone().word()?, words.whole()?);
        let kind = CODES.get(code).filter(|(dimension, _)| *dimension <= grid.dimension);
        let (dimension, count) = *kind.ok_or_else(|| {
            words.error(written, format!("there is no element code {code} in {}D", grid.dimension))
        })?;
        let (known, what) = match dimension {
            3 => (grid.faces.len(), "face"),
            2 => (grid.edges.len(), "edge"),
            _ => (grid.vertices.len(), "vertex"),
        };
        let sides = (0..count.map_or_else(|| words.whole(), Ok)?).map(|_| words.index(known, what));
        grid.add_element(code as u8, sides.collect::<Read<Vec<u32>>>()?);
        Ok(())
    })?;
    read_regions(&mut grid, data)?;
    Ok(grid)
}

/// A polygon of one or two vertices is a point or a line.
pub fn layout(data: &Block<'_>) -> Read<Grid> {
    let mut grid = Grid { elements_overlap: true, ..Grid::new(2, data)? };
    read_vertices(&mut grid, data)?;
    data.required("Polygons")?.entries(|words| {
        let corners = (0..words.whole()?)
            .map(|_| words.index(grid.vertices.len(), "vertex"))
            .collect::<Read<Vec<u32>>>()?;
        if let 1 | 2 = corners.len() {
            grid.add_element(corners.len() as u8 - 1, corners);
        } else {
            let first = grid.edges.len() as u32;
            grid.edges.extend(
                corners.iter().zip(corners.iter().cycle().skip(1)).map(|(from, to)| [*from, *to]),
            );
            grid.add_element(4, first..grid.edges.len() as u32);
        }
        Ok(())
    })?;
    read_regions(&mut grid, data)?;
    Ok(grid)
}

pub fn read_points(block: &Block<'_>, count: usize, dimension: usize) -> Read<Vec<Vector>> {
    let numbers = block.words().numbers()?;
    let each =
        [dimension, 3].into_iter().find(|each| count.checked_mul(*each) == Some(numbers.len()));
    let each = each.ok_or_else(|| {
        block.error(format!(
            "{count} vertices in {dimension}D do not have {} numbers",
            numbers.len()
        ))
    })?;
    if numbers.iter().any(|number| number.abs() > 1e9) {
        return Err(block.error("a vertex lies more than a kilometre away"));
    }
    if numbers.chunks(each).any(|point| point[dimension..].iter().any(|part| *part != 0.0)) {
        return Err(
            block.error(format!("in {dimension}D, the other coordinates of a vertex must be 0"))
        );
    }
    Ok(numbers
        .chunks(each)
        .map(|point| Vector::from_fn(|axis, _| if axis < dimension { point[axis] } else { 0.0 }))
        .collect())
}

fn read_vertices(grid: &mut Grid, data: &Block<'_>) -> Read<()> {
    let block = data.required("Vertices")?;
    grid.vertices = read_points(block, block.count()?, grid.dimension)?;
    Ok(())
}

fn read_regions(grid: &mut Grid, data: &Block<'_>) -> Read<()> {
    grid.mark_base();
    for block in data.all("Region") {
        let mut region = Region::of(block);
        block.required("Elements")?.entries(|words| {
            words.index(grid.elements.len(), "element").map(|element| region.elements.push(element))
        })?;
        grid.regions.push(region);
    }
    Ok(())
}
