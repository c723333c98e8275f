//! The `cell` file: equal blocks, each of which may be split into cells. It is read as one lattice of
//! the finest cells.

use std::collections::BTreeMap;

use super::dataset::{Dataset, Location};
use super::grid::{Grid, Region, dimension_in};
use super::lattice::{connect, indices, point_count};
use super::parser::{Block, Read, unquoted};
use crate::scene::Vector;

/// Less of a cell than this is taken for none of it.
const LEAST_DENSITY: f64 = 0.5;

struct Layout {
    blocks: [usize; 3],
    splits: [usize; 3],
    /// The lattice's points, each with the cell above it.
    size: [usize; 3],
}

/// Also gives the datasets other than `regions` and `densities`.
pub fn cells(info: &Block<'_>, data: &Block<'_>) -> Read<(Grid, Vec<Dataset>)> {
    let (mut grid, side) = (Grid::new(dimension_in(info)?, data)?, info.required("block_size")?);
    let block_size = Some(side.words().number()?).filter(|size| (1e-9..1e3).contains(size));
    let block_size =
        block_size.ok_or_else(|| side.error("a block must be from 1e-9 to 1000 µm"))?;
    let mut layout = Layout { blocks: [1; 3], splits: [1; 3], size: [1; 3] };
    for (axis, letter) in ["x", "y", "z"].into_iter().enumerate().take(grid.dimension) {
        let count = |what: &str| {
            info.required(&format!("nb_{letter}{what}"))?.words().whole().map(|count| count.max(1))
        };
        (layout.blocks[axis], layout.splits[axis]) = (count("blocks")?, count("splits")?);
        layout.size[axis] =
            layout.blocks[axis].saturating_mul(layout.splits[axis]).saturating_add(1);
    }
    let count = point_count(layout.size)
        .ok_or_else(|| info.error("a cell file is limited to 4,000,000 of its finest cells"))?;
    let place = |number: usize| {
        Vector::from_fn(|axis, _| {
            indices(number, layout.size)[axis] as f64 * block_size / layout.splits[axis] as f64
        })
    };
    grid.vertices = (0..count).map(place).collect();
    connect(&mut grid, layout.size);
    let with_property =
        |name: &str| data.all("Dataset").find(|dataset| dataset.text("property") == Some(name));
    let densities =
        with_property("densities").map(|dataset| layout.numbers(dataset)).transpose()?;
    let (written, mut regions) = (with_property("regions"), BTreeMap::<&str, Vec<u32>>::new());
    let names = written
        .map(|dataset| layout.values(dataset, |words| words.word().map(unquoted)))
        .transpose()?;
    for element in (0..count).filter(|element| !grid.elements.get(*element as u32).is_empty()) {
        if densities.as_ref().is_none_or(|densities| densities[element] >= LEAST_DENSITY) {
            regions
                .entry(names.as_ref().and_then(|names| names[element]).unwrap_or("0"))
                .or_default()
                .push(element as u32);
        }
    }
    for (name, elements) in regions {
        let (name, material) =
            name.parse::<f64>().map_or((name.to_owned(), Some(name.to_owned())), |number| {
                (format!("region_{number}"), None)
            });
        grid.regions.push(Region {
            name,
            material,
            elements,
            is_refined: false,
            origin: written.unwrap_or(data).origin(),
        });
    }
    let others = data
        .all("Dataset")
        .filter(|dataset| !matches!(dataset.text("property"), Some("regions" | "densities")));
    let dataset = |block: &Block<'_>| {
        let (name, function) = (
            block.argument.unwrap_or("unnamed").to_owned(),
            block.text("property").unwrap_or_default().to_owned(),
        );
        Ok(Dataset {
            name,
            function,
            location: Location::Element,
            regions: (0..grid.regions.len()).collect(),
            values: layout.numbers(block)?,
        })
    };
    let datasets = others.map(dataset).collect::<Read<_>>()?;
    Ok((grid, datasets))
}

impl Layout {
    fn numbers(&self, dataset: &Block<'_>) -> Read<Vec<f64>> {
        Ok(self
            .values(dataset, |words| words.number())?
            .into_iter()
            .map(|value| value.unwrap_or(f64::NAN))
            .collect())
    }

    /// One for each of the lattice's elements, and none for its dummies.
    fn values<'a, T: Copy>(
        &self,
        dataset: &Block<'a>,
        read: impl Fn(&mut super::parser::Words<'a>) -> Read<T>,
    ) -> Read<Vec<Option<T>>> {
        let (list, wanted) = (dataset.required("Blocks")?, self.blocks.iter().product::<usize>());
        if list.count()? != wanted {
            return Err(list.error(format!("there must be {wanted} blocks, as `Info` says")));
        }
        let (mut values, mut number) = (vec![None; self.size.iter().product()], 0);
        list.entries(|words| {
            let flags = words.index(8, "refinement flag")?;
            let own: [usize; 3] =
                std::array::from_fn(
                    |axis| if flags >> axis & 1 == 1 { self.splits[axis] } else { 1 },
                );
            let given =
                (0..own.iter().product()).map(|_: usize| read(words)).collect::<Read<Vec<T>>>()?;
            for cell in (0..self.splits.iter().product()).map(|cell| indices(cell, self.splits)) {
                let at = [0, 1, 2].map(|axis| {
                    indices(number, self.blocks)[axis] * self.splits[axis] + cell[axis]
                });
                let from = [0, 1, 2].map(|axis| cell[axis] % own[axis]);
                values[at[0] + self.size[0] * (at[1] + self.size[1] * at[2])] =
                    Some(given[from[0] + own[0] * (from[1] + own[1] * from[2])]);
            }
            number += 1;
            Ok(())
        })?;
        Ok(values)
    }
}
