//! Reads the `cell` file, which divides space into equal blocks. Each block may be split into
//! cells. The file is read as one lattice of the finest cells.

use std::collections::BTreeMap;

use super::dataset::{Dataset, ValueLocation};
use super::grid::{DeviceGrid, DeviceRegion, read_dimension};
use super::lattice::{connect, indices_of, number_of, point_count};
use super::parser::Block;
use super::words::{Words, unquoted};
use crate::base::{Diagnostic, codes};
use crate::geometry::Vector;

/// A cell with a lower density than this is empty.
const MIN_DENSITY: f64 = 0.5;

/// How space is divided. Each field has one number for each axis.
struct BlockLayout {
    /// The number of blocks.
    blocks: [usize; 3],
    /// The number of cells in a block that is split.
    splits: [usize; 3],
    /// The number of points in the lattice of the finest cells.
    size: [usize; 3],
}

/// Returns the grid, and all datasets except `regions` and `densities`, which define the grid.
///
/// `asked` names the dataset to show, if it is not the first. A fault in any other is a warning.
pub fn read(
    info: &Block<'_>,
    data: &Block<'_>,
    asked: Option<&str>,
) -> Result<(DeviceGrid, Vec<Dataset>), Diagnostic> {
    let mut grid = DeviceGrid::new(read_dimension(info)?, data)?;
    let block_size = read_block_size(info)?;
    let layout = BlockLayout::read(info, grid.dimension)?;
    let Some(vertex_count) = point_count(layout.size) else {
        let message = "a cell file is limited to 4,000,000 of its finest cells";
        return Err(info.error(codes::LIMIT_EXCEEDED, message));
    };
    let position = |vertex: usize| {
        let indices = indices_of(vertex, layout.size);
        Vector::from_fn(|axis, _| indices[axis] as f64 * block_size / layout.splits[axis] as f64)
    };
    grid.vertices = (0..vertex_count).map(position).collect();
    connect(&mut grid, layout.size);
    grid.regions = read_regions(data, &layout, &grid)?;

    let mut datasets = Vec::new();
    let mut shown_name = asked;
    for block in data.all("Dataset") {
        let property = block.text("property").unwrap_or_default();
        if matches!(property, "regions" | "densities") {
            continue;
        }
        let is_shown = *shown_name.get_or_insert(block.label()) == block.label();
        match layout.read_numbers(block) {
            Ok(values) => datasets.push(Dataset {
                name: block.label().to_owned(),
                function: property.to_owned(),
                location: ValueLocation::Element,
                regions: (0..grid.regions.len()).collect(),
                values,
            }),
            Err(error) if is_shown => return Err(error),
            Err(error) => grid.warnings.push(error.into_warning()),
        }
    }
    Ok((grid, datasets))
}

/// Reads the length of a block's side, in micrometres.
fn read_block_size(info: &Block<'_>) -> Result<f64, Diagnostic> {
    let entry = info.required("block_size")?;
    let size = entry.words().number()?;
    if !(1e-9..1e3).contains(&size) {
        let message = "the block size must be from 1e-9 to 1000 µm";
        return Err(entry.error(codes::DFISE_INVALID_VALUE, message));
    }
    Ok(size)
}

/// Groups the cells that are not empty by their value in the `regions` dataset. That value is the
/// number of a region, or the name of a material.
fn read_regions(
    data: &Block<'_>,
    layout: &BlockLayout,
    grid: &DeviceGrid,
) -> Result<Vec<DeviceRegion>, Diagnostic> {
    let dataset_with = |property: &str| {
        data.all("Dataset").find(|dataset| dataset.text("property") == Some(property))
    };
    let densities = match dataset_with("densities") {
        Some(block) => Some(layout.read_numbers(block)?),
        None => None,
    };
    let regions_block = dataset_with("regions");
    let labels = match regions_block {
        Some(block) => Some(layout.read_values(block, |words| words.word().map(unquoted))?),
        None => None,
    };

    let mut elements_by_label = BTreeMap::<&str, Vec<u32>>::new();
    for element in 0..grid.elements.len() {
        if grid.is_dummy(element as u32) {
            continue;
        }
        if densities.as_ref().is_none_or(|densities| densities[element] >= MIN_DENSITY) {
            let label = labels.as_ref().and_then(|labels| labels[element]).unwrap_or("0");
            elements_by_label.entry(label).or_default().push(element as u32);
        }
    }

    let mut regions = Vec::new();
    for (label, elements) in elements_by_label {
        let (name, material) = match label.parse::<f64>() {
            Ok(number) => (format!("region_{number}"), None),
            Err(_) => (label.to_owned(), Some(label.to_owned())),
        };
        let location = regions_block.unwrap_or(data).location();
        regions.push(DeviceRegion { name, material, elements, location, is_refined: false });
    }
    Ok(regions)
}

impl BlockLayout {
    fn read(info: &Block<'_>, dimension: usize) -> Result<Self, Diagnostic> {
        let read_count = |name: String| -> Result<usize, Diagnostic> {
            Ok(info.required(&name)?.words().whole_number()?.max(1))
        };
        let mut layout = Self { blocks: [1; 3], splits: [1; 3], size: [1; 3] };
        for (axis, letter) in ["x", "y", "z"].into_iter().enumerate().take(dimension) {
            layout.blocks[axis] = read_count(format!("nb_{letter}blocks"))?;
            layout.splits[axis] = read_count(format!("nb_{letter}splits"))?;
            layout.size[axis] =
                layout.blocks[axis].saturating_mul(layout.splits[axis]).saturating_add(1);
        }
        Ok(layout)
    }

    /// Reads a dataset as one number for each element of the lattice. A dummy element gets NaN.
    fn read_numbers(&self, dataset: &Block<'_>) -> Result<Vec<f64>, Diagnostic> {
        let values = self.read_values(dataset, |words| words.number())?;
        Ok(values.into_iter().map(|value| value.unwrap_or(f64::NAN)).collect())
    }

    /// Reads a dataset as one value for each element of the lattice. A dummy element gets `None`.
    fn read_values<'a, T: Copy>(
        &self,
        dataset: &Block<'a>,
        read_value: impl Fn(&mut Words<'a>) -> Result<T, Diagnostic>,
    ) -> Result<Vec<Option<T>>, Diagnostic> {
        let list = dataset.required("Blocks")?;
        let block_count: usize = self.blocks.iter().product();
        if list.item_count()? != block_count {
            let message = format!("there must be {block_count} blocks, as `Info` says");
            return Err(list.error(codes::DFISE_WRONG_COUNT, message));
        }
        let mut values = vec![None; self.size.iter().product()];
        let mut block_number = 0;
        list.read_items(|words| {
            // The flag has one bit for each axis along which this block is split.
            let flag = words.index(8, "refinement flag")?;
            let block_splits =
                [0, 1, 2].map(|axis| if (flag >> axis) & 1 == 1 { self.splits[axis] } else { 1 });
            let value_count: usize = block_splits.iter().product();
            let block_values: Vec<T> =
                (0..value_count).map(|_| read_value(words)).collect::<Result<_, _>>()?;
            let block = indices_of(block_number, self.blocks);
            for cell_number in 0..self.splits.iter().product() {
                let cell = indices_of(cell_number, self.splits);
                let in_lattice = [0, 1, 2].map(|axis| block[axis] * self.splits[axis] + cell[axis]);
                // Along an axis that is not split, all the finest cells share one value.
                let in_block = [0, 1, 2].map(|axis| cell[axis] % block_splits[axis]);
                values[number_of(in_lattice, self.size)] =
                    Some(block_values[number_of(in_block, block_splits)]);
            }
            block_number += 1;
            Ok(())
        })?;
        Ok(values)
    }
}
