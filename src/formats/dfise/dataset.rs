//! Reads a dataset, which gives a value for each vertex, edge, face, element or region of a grid.

use super::grid::{DeviceGrid, sorted_unique};
use super::parser::Block;
use crate::base::wording::with_commas;
use crate::base::{Diagnostic, codes};

/// The kind of item in a grid that a dataset gives its values for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ValueLocation {
    Vertex,
    Edge,
    Face,
    Element,
    Region,
}

#[derive(Debug)]
pub struct Dataset {
    pub name: String,
    /// The physical quantity, such as `ElectrostaticPotential`. Properties are found by this name.
    pub function: String,
    pub location: ValueLocation,
    /// The indices of the grid's regions in which the dataset is valid.
    pub regions: Vec<usize>,
    /// One value for each of the grid's items of the kind `location`, or NaN where the file gives
    /// none. For a vector, the value is its length.
    pub values: Vec<f64>,
}

impl Dataset {
    /// Reads a `Dataset` block.
    pub fn read(block: &Block<'_>, grid: &DeviceGrid) -> Result<Self, Diagnostic> {
        let location = ValueLocation::read(block.required("location")?)?;
        let regions = read_validity(block, grid)?;
        let list = block.required("Values")?;
        let components = match block.child("dimension") {
            Some(entry) => entry.words().whole_number()?.max(1),
            None => 1,
        };
        let numbers = list.words().numbers()?;

        // The file has values either for the whole grid, or only for the dataset's regions.
        let base_count = location.base_count(grid);
        let items = if numbers.len() == base_count * components {
            (0..base_count as u32).collect()
        } else {
            location.items_in_regions(grid, &regions)
        };
        let needed = items.len() * components;
        if numbers.len() != needed {
            let message = format!(
                "the dataset needs {} values for its regions, but it has {}",
                with_commas(needed as u64),
                with_commas(numbers.len() as u64)
            );
            return Err(list.error(codes::DFISE_WRONG_COUNT, message));
        }

        let mut values = vec![f64::NAN; location.total_count(grid)];
        for (item, vector) in items.into_iter().zip(numbers.chunks(components)) {
            // A single component keeps its sign.
            values[item as usize] = vector.iter().copied().reduce(f64::hypot).unwrap_or_default();
        }
        let name = block.label().to_owned();
        let function = block.text("function").unwrap_or_default().to_owned();
        Ok(Self { name, function, location, regions, values })
    }

    /// Returns the mean value of some items, or `None` if none of them has a value.
    pub fn mean_at(&self, items: impl IntoIterator<Item = u32>) -> Option<f64> {
        let values = items.into_iter().map(|item| self.values[item as usize]);
        let known: Vec<f64> = values.filter(|value| !value.is_nan()).collect();
        let first = known.first()?;
        // Summing differences makes the mean exact when all the values are equal.
        let sum_of_differences: f64 = known.iter().map(|value| value - first).sum();
        Some(first + sum_of_differences / known.len() as f64)
    }
}

/// Whether a `Dataset` block has its values at one of the locations that only DESSIS understands.
pub fn is_voronoi_data(block: &Block<'_>) -> bool {
    matches!(block.text("location"), Some("vertex_element" | "edge_element"))
}

/// Returns the indices of the regions that `validity` names. If it names none, returns all of them.
/// Refined regions are always left out.
fn read_validity(block: &Block<'_>, grid: &DeviceGrid) -> Result<Vec<usize>, Diagnostic> {
    let names = block.texts("validity");
    for name in &names {
        if !grid.regions.iter().any(|region| region.name == *name) {
            let message = format!("the grid has no region `{name}`");
            return Err(block.required("validity")?.error(codes::DFISE_UNKNOWN_REGION, message));
        }
    }
    let is_valid_in = |index: &usize| {
        let region = &grid.regions[*index];
        !region.is_refined && (names.is_empty() || names.contains(&region.name.as_str()))
    };
    Ok((0..grid.regions.len()).filter(is_valid_in).collect())
}

impl ValueLocation {
    fn read(entry: &Block<'_>) -> Result<Self, Diagnostic> {
        match entry.words().word()? {
            "vertex" => Ok(Self::Vertex),
            "edge" => Ok(Self::Edge),
            "face" => Ok(Self::Face),
            "element" => Ok(Self::Element),
            "region" => Ok(Self::Region),
            other => {
                let message = format!("values that lie on `{other}` are not supported");
                Err(entry.error(codes::DFISE_UNSUPPORTED, message))
            }
        }
    }

    /// Returns how many items of this kind the grid's file numbers.
    fn base_count(self, grid: &DeviceGrid) -> usize {
        match self {
            Self::Vertex => grid.base.vertices,
            Self::Edge => grid.base.edges,
            Self::Face => grid.base.faces,
            Self::Element => grid.base.elements,
            Self::Region => grid.regions.iter().filter(|region| !region.is_refined).count(),
        }
    }

    /// Returns how many items of this kind the grid has, including those that the reader added.
    fn total_count(self, grid: &DeviceGrid) -> usize {
        match self {
            Self::Vertex => grid.vertices.len(),
            Self::Edge => grid.edges.len(),
            Self::Face => grid.faces.len(),
            Self::Element => grid.elements.len(),
            Self::Region => grid.regions.len(),
        }
    }

    /// Returns the items of this kind that the file numbers in some regions, in the grid's order.
    fn items_in_regions(self, grid: &DeviceGrid, regions: &[usize]) -> Vec<u32> {
        if self == Self::Region {
            return regions.iter().map(|region| *region as u32).collect();
        }
        let base_count = self.base_count(grid);
        let elements = regions.iter().flat_map(|region| &grid.regions[*region].elements);
        let items = elements.flat_map(|element| self.items_in_element(grid, *element));
        sorted_unique(items.filter(|item| (*item as usize) < base_count))
    }

    /// Returns the items of this kind that belong to an element.
    pub fn items_in_element(self, grid: &DeviceGrid, element: u32) -> Vec<u32> {
        match self {
            Self::Vertex => grid.vertices_of(element),
            Self::Edge => grid.edges_of(element),
            Self::Face if grid.dimension_of(element) == 3 => grid.elements.get(element).to_vec(),
            Self::Element => vec![element],
            Self::Face | Self::Region => Vec::new(),
        }
    }
}
