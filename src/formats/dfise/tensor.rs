//! The `recursive-tensor` and `variable-tensor` files.
//!
//! Regions refer to the base grid, so refining an element changes no region. The cell tree matters
//! only where it deletes an element, or where its parts have properties of their own.

use std::collections::HashMap;

use super::grid::{BOXES, Grid, Region, dimension_in};
use super::lattice::{connect, indices, point_count};
use super::listed::read_points;
use super::parser::{Block, Read, unquoted};
use crate::scene::{Bounds, Vector};

pub fn tensor(info: &Block<'_>, data: &Block<'_>, is_variable: bool) -> Read<Grid> {
    let (mut grid, extents) = (Grid::new(dimension_in(info)?, data)?, info.required("extents")?);
    let (mut size, mut words) = ([1; 3], extents.words());
    for side in &mut size[..grid.dimension] {
        *side = Some(words.whole()?)
            .filter(|side| *side > 1)
            .ok_or_else(|| extents.error("each extent must be at least 2"))?;
    }
    if words.numbers()?.iter().any(|extra| *extra > 1.0) {
        return Err(
            extents.error(format!("there are more extents than a {}D grid has", grid.dimension))
        );
    }
    let count = point_count(size)
        .ok_or_else(|| extents.error("a tensor grid is limited to 4,000,000 points"))?;
    grid.vertices = base_vertices(info, data.required("BaseGrid")?, size, grid.dimension)?;
    connect(&mut grid, size);
    let tree = data.child("CellTree");
    let deleted =
        tree.filter(|_| !is_variable).map(deleted_elements).transpose()?.unwrap_or_default();
    let (edge_count, face_count) = (grid.edges.len(), grid.faces.len());
    for block in data.all("Region") {
        let mut region = Region::of(block);
        for list in &block.children {
            let mut add = |count: usize, what: &str, element: &dyn Fn(&mut Grid, u32) -> u32| {
                list.entries(|words| {
                    words.index(count, what).map(|at| region.elements.push(element(&mut grid, at)))
                })
            };
            match list.name {
                "Elements" => add(count, "element", &|_, at| at)?,
                "Vertices" => add(count, "vertex", &|grid, at| grid.add_element(BOXES[0], [at]))?,
                "Edges" => add(edge_count, "edge", &|grid, at| {
                    grid.add_element(BOXES[1], grid.edges[at as usize])
                })?,
                "Faces" => add(face_count, "face", &|grid, at| {
                    grid.add_element(BOXES[2], grid.faces.get(at).to_vec())
                })?,
                _ => {}
            }
        }
        region.elements.retain(|element| {
            deleted.get(*element as usize) != Some(&true) && !grid.elements.get(*element).is_empty()
        });
        grid.regions.push(region);
    }
    if let Some(properties) = data.child("Properties").filter(|_| is_variable) {
        add_refined(&mut grid, size, data.required("CellTree")?, properties)?;
    }
    Ok(grid)
}

fn base_vertices(
    info: &Block<'_>,
    base: &Block<'_>,
    size: [usize; 3],
    dimension: usize,
) -> Read<Vec<Vector>> {
    let (count, subtype) = (size.iter().product(), info.required("subtype")?);
    let is_uniform = match subtype.words().word()? {
        "warped" => return read_points(base, count, dimension),
        "uniform" => true,
        "rectilinear" => false,
        _ => return Err(subtype.error("the subtype must be uniform, rectilinear or warped")),
    };
    let (mut words, mut planes) = (base.words(), [vec![0.0], vec![0.0], vec![0.0]]);
    for (axis, places) in planes.iter_mut().enumerate().take(dimension) {
        let step = is_uniform.then(|| words.number()).transpose()?;
        for at in 1..size[axis] {
            let place = step.map_or_else(
                || words.number().map(|step| places[at - 1] + step),
                |step| Ok(step * at as f64),
            )?;
            places.push(
                Some(place).filter(|place| places[at - 1] < *place && *place <= 1e9).ok_or_else(
                    || base.error("each spacing must be above 0, and all less than a kilometre"),
                )?,
            );
        }
    }
    if !is_uniform || words.numbers()?.len() > 3 - dimension {
        words.end()?;
    }
    Ok((0..count)
        .map(|number| Vector::from_fn(|axis, _| planes[axis][indices(number, size)[axis]]))
        .collect())
}

fn deleted_elements(tree: &Block<'_>) -> Read<Vec<bool>> {
    let mut deleted = Vec::new();
    tree.entries(|words| {
        let (least, most, count) = (words.whole()?, words.whole()?, words.whole()?);
        deleted.push(count == 0);
        (0..if least == most { 0 } else { count }).try_for_each(|_| words.whole().map(drop))
    })?;
    Ok(deleted)
}

/// Each part of a refined element that has a property becomes an element, in a region that comes
/// later than its whole. A property is the number of a region, or a material.
fn add_refined(
    grid: &mut Grid,
    size: [usize; 3],
    tree: &Block<'_>,
    properties: &Block<'_>,
) -> Read<()> {
    let (mut refined, count, listed) = (HashMap::new(), size.iter().product(), grid.regions.len());
    tree.entries(|words| {
        let (element, mut splits) =
            (words.index(count, "element")?, [words.whole()?, words.whole()?, words.whole()?]);
        let parts = (0..words.whole()?).map(|_| words.whole()).collect::<Read<Vec<usize>>>()?;
        // The manual calls them levels. They are taken so only where they would split nothing.
        if splits.iter().all(|count| *count <= 1) {
            splits = splits.map(|levels| levels + 1);
        }
        refined.insert(
            element,
            (
                std::array::from_fn(|axis| {
                    if axis < grid.dimension { splits[axis].clamp(1, 1 << 16) } else { 1 }
                }),
                parts,
            ),
        );
        Ok(())
    })?;
    let mut regions: HashMap<&str, usize> = HashMap::new();
    properties.entries(|words| {
        let (written, element, count) =
            (words.clone().word()?, words.index(count, "element")?, words.whole()?);
        let entry = refined
            .get(&element)
            .filter(|(_, parts)| parts.len() == count && !grid.elements.get(element).is_empty());
        let (splits, parts) = entry.ok_or_else(|| {
            words.error(written, "the cell tree has no such element with so many parts".to_owned())
        })?;
        for part in parts {
            let (word, shares) = (words.word()?, part_of_unit_box(*part, *splits));
            let like = word
                .parse::<usize>()
                .ok()
                .filter(|number| *number < listed)
                .map(|number| &grid.regions[number]);
            let (name, material) = like
                .map_or((unquoted(word).to_owned(), Some(unquoted(word).to_owned())), |like| {
                    (like.name.clone(), like.material.clone())
                });
            let region = *regions.entry(word).or_insert_with(|| {
                grid.regions.push(Region {
                    name,
                    material,
                    elements: Vec::new(),
                    is_refined: true,
                    origin: properties.origin(),
                });
                grid.regions.len() - 1
            });
            let added = add_part(grid, size, element as usize, &shares);
            grid.regions[region].elements.push(added);
        }
        Ok(())
    })
}

/// Part 1 is the whole. Then come the parts of each part in turn, with x running fastest.
fn part_of_unit_box(mut part: usize, splits: [usize; 3]) -> Bounds {
    let (each, mut shares): (usize, _) =
        (splits.iter().product(), Bounds::between(Vector::zeros(), Vector::repeat(1.0)));
    while part > 1 && each > 1 {
        let (place, counts) = (
            Vector::from(indices((part - 2) % each, splits).map(|at| at as f64)),
            Vector::from(splits.map(|count| count as f64)),
        );
        shares = Bounds {
            min: (shares.min + place).component_div(&counts),
            max: (shares.max + place).component_div(&counts),
        };
        part = (part - 2) / each + 1;
    }
    shares
}

fn add_part(grid: &mut Grid, size: [usize; 3], element: usize, shares: &Bounds) -> u32 {
    let (dimension, first, strides) =
        (grid.dimension, grid.vertices.len() as u32, [1, size[0], size[0] * size[1]]);
    let bit = |corner: usize, axis: usize| corner >> axis & 1;
    for corner in 0..1 << dimension {
        let share = |axis: usize| [shares.min, shares.max][bit(corner, axis)][axis];
        let weighted = (0..1 << dimension).map(|other| {
            let weight: f64 = (0..dimension)
                .map(|axis| [1.0 - share(axis), share(axis)][bit(other, axis)])
                .product();
            grid.vertices[element
                + (0..dimension).map(|axis| bit(other, axis) * strides[axis]).sum::<usize>()]
                * weight
        });
        grid.vertices.push(weighted.sum());
    }
    let mut outline = |corners: [u32; 4]| {
        grid.edges.extend((0..4).map(|at| [first + corners[at], first + corners[(at + 1) % 4]]));
        grid.edges.len() as u32 - 4..grid.edges.len() as u32
    };
    let sides: Vec<u32> = match dimension {
        1 => vec![first, first + 1],
        2 => outline([0, 1, 3, 2]).collect(),
        _ => [[0, 1, 3, 2], [4, 5, 7, 6], [0, 1, 5, 4], [2, 3, 7, 6], [0, 2, 6, 4], [1, 3, 7, 5]]
            .map(outline)
            .map(|edges| grid.faces.push(edges))
            .into(),
    };
    grid.add_element(BOXES[dimension], sides)
}
