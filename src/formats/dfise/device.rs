//! Turns a grid, and any dataset on it, into a volume tree with one volume for each region.

use std::collections::HashMap;
use std::sync::Arc;

use rayon::prelude::*;

use super::dataset::Dataset;
use super::dataset_function::DatasetFunction;
use super::grid::{DeviceGrid, DeviceRegion, sorted_unique};
use super::properties::{Interpolation, Properties};
use super::solids::{RegionSolid, solid_of};
use crate::base::{Diagnostic, Failure, Progress, SourceLocation, codes};
use crate::formats::ReadContext;
use crate::geometry::tree::{Placement, VolumeAttributes};
use crate::geometry::{Bounds, PointProperties, Potential, Transform, Vector};
use crate::model::Datasets;

const CONTACT_MATERIAL: &str = "Contact";
/// A region of this material only names the surface between two others, so nobody misses it.
const INTERFACE_MATERIAL: &str = "Interface";
/// The materials that count as empty space. The last three mark the simulation domains of a layout,
/// which lie behind its masks.
const EMPTY_MATERIALS: [&str; 7] = ["Gas", "Vacuum", "Ambient", "Air", "Sim1D", "Sim2D", "Sim3D"];
const POTENTIAL_FUNCTION: &str = "ElectrostaticPotential";

/// A grid, with the values and properties that are shown on it.
pub struct Device<'a> {
    pub grid: Arc<DeviceGrid>,
    /// The datasets that have the chosen name. Each is valid in some of the regions.
    pub shown: Vec<Arc<Dataset>>,
    pub properties: &'a Properties,
}

/// Decides which region gets a point where two regions meet: the one with the greater priority.
/// The fields are compared from first to last. A contact must win on the faces that it lies on.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Priority {
    is_thin: bool,
    is_refined: bool,
    is_matter: bool,
    is_contact: bool,
}

impl Device<'_> {
    /// Adds a volume for each region, and a root named `root_name` that places them.
    pub fn add_volumes(
        &self,
        context: &mut ReadContext<'_>,
        root_name: &str,
        location: SourceLocation,
    ) -> Result<(), Diagnostic> {
        let grid = &*self.grid;
        let solids = self.solids(context.progress).map_err(Failure::into_diagnostic)?;
        let contact_numbers = self.contact_numbers();
        let grid_bounds = Bounds::around(grid.vertices.iter().copied());
        let mut root_view = Bounds::EMPTY;
        let mut placements = Vec::new();
        for (index, RegionSolid { solid, is_thin }) in solids.into_iter().enumerate() {
            let region = &grid.regions[index];
            let contact = contact_numbers[index];
            let attributes =
                VolumeAttributes { is_thin, ..self.attributes(index, contact, &grid_bounds) };
            if let Some(view) = &attributes.view {
                root_view = root_view.union(view);
            }
            let name = region.name.as_str().into();
            let volume = context.builder.add_solid(name, Some(solid), attributes, Vec::new())?;
            if is_thin && contact.is_none() && !grid.elements_overlap {
                if !has_material(region, &[INTERFACE_MATERIAL]) {
                    context.report(not_drawn_note(region));
                }
                continue;
            }
            let priority = Priority {
                is_thin,
                is_refined: region.is_refined,
                is_matter: !has_material(region, &EMPTY_MATERIALS),
                is_contact: contact.is_some(),
            };
            let placement =
                Placement::new(volume, &Transform::identity(), region.location.clone().into());
            placements.push((priority, Placement { skips_overlap_check: true, ..placement }));
        }
        if root_view.is_empty() {
            let message = "there is no region with an element in it";
            return Err(Diagnostic::error(codes::DFISE_NO_ELEMENTS, message).at(&location));
        }

        // The later placement wins a point. The sort is stable, so the file's order settles a tie.
        placements.sort_by_key(|(priority, _)| *priority);
        let placements = placements.into_iter().map(|(_, placement)| placement).collect();
        let attributes =
            VolumeAttributes { view: Some(root_view), ..VolumeAttributes::at(location) };
        let root = context.builder.add_solid(root_name.into(), None, attributes, placements)?;
        context.builder.library.roots.push(root);
        context.builder.library.is_disjoint = self.regions_are_disjoint();
        Ok(())
    }

    /// Makes the solids of all regions, in parallel.
    fn solids(&self, progress: &Progress) -> Result<Vec<RegionSolid>, Failure> {
        let grid = &*self.grid;
        let solids = grid.regions.par_iter().map(|region| {
            progress.check()?;
            Ok(solid_of(grid, region))
        });
        solids.collect()
    }

    /// Returns each region's electrode number, or `None` if it is not a contact. Contacts are
    /// numbered from 1 in the file's order, and contacts with the same name share a number.
    fn contact_numbers(&self) -> Vec<Option<usize>> {
        let mut number_by_name = HashMap::new();
        let mut numbers = Vec::new();
        for region in &self.grid.regions {
            if has_material(region, &[CONTACT_MATERIAL]) {
                let next = number_by_name.len() + 1;
                numbers.push(Some(*number_by_name.entry(&region.name).or_insert(next)));
            } else {
                numbers.push(None);
            }
        }
        numbers
    }

    /// Whether no two regions can share more than their surfaces.
    fn regions_are_disjoint(&self) -> bool {
        let grid = &*self.grid;
        if grid.elements_overlap || grid.regions.iter().any(|region| region.is_refined) {
            return false;
        }
        let elements = || grid.regions.iter().flat_map(|region| &region.elements).copied();
        sorted_unique(elements()).len() == elements().count()
    }

    fn attributes(
        &self,
        region_index: usize,
        contact_number: Option<usize>,
        grid_bounds: &Bounds,
    ) -> VolumeAttributes {
        let region = &self.grid.regions[region_index];
        let properties = match contact_number {
            Some(number) => Some(self.contact_properties(region, number)),
            None => self.dataset_properties(region_index),
        };
        VolumeAttributes {
            material: region.material.as_deref().map(Arc::from),
            is_gas: has_material(region, &EMPTY_MATERIALS) && properties.is_none(),
            properties,
            view: Some(self.view_of(region, grid_bounds)),
            colour: region.material.as_deref().and_then(|name| self.properties.get(name).colour),
            ..VolumeAttributes::at(region.location.clone())
        }
    }

    /// Returns the box in which a region is viewed, on the wafer. A 1D device is shown as a strip.
    fn view_of(&self, region: &DeviceRegion, grid_bounds: &Bounds) -> Bounds {
        let mut bounds = Bounds::EMPTY;
        for element in &region.elements {
            bounds = bounds.union(&self.grid.bounds_of(*element));
        }
        if self.grid.dimension == 1 {
            bounds = bounds.grown(Vector::y() * (grid_bounds.size().x / 20.0));
        }
        bounds.mapped(&self.grid.to_wafer.forward)
    }

    /// Makes a contact an electrode. If the shown dataset is the potential and has values on the
    /// contact, their mean is its potential. Otherwise its number is.
    fn contact_properties(&self, region: &DeviceRegion, number: usize) -> PointProperties {
        let mean_on_contact = |dataset: &Arc<Dataset>| {
            let items_in = |element: &u32| dataset.location.items_in_element(&self.grid, *element);
            dataset.mean_at(region.elements.iter().flat_map(items_in))
        };
        let mut potentials =
            self.shown.iter().filter(|dataset| dataset.function == POTENTIAL_FUNCTION);
        let potential = potentials.find_map(mean_on_contact).unwrap_or(number as f64);
        PointProperties::new(true, Potential::Fixed(potential))
    }

    /// Gives a region the shown dataset's values as its potentials. Returns `None` if the dataset
    /// is not valid in that region.
    fn dataset_properties(&self, region_index: usize) -> Option<PointProperties> {
        let dataset = self.shown.iter().find(|dataset| dataset.regions.contains(&region_index))?;
        let interpolation =
            self.properties.get(&dataset.function).interpolation.unwrap_or_default();
        let function =
            DatasetFunction::new(self.grid.clone(), dataset.clone(), region_index, interpolation);
        let potential = Potential::Function(Arc::new(function), self.grid.to_wafer.into());
        Some(PointProperties::new(false, potential))
    }

    /// Describes the shown dataset for the colour map and the side panel. `names` lists all
    /// datasets of the file. Returns `None` if no dataset is shown.
    pub fn describe_datasets(&self, names: Vec<String>) -> Option<Datasets> {
        let first = self.shown.first()?;
        let property = self.properties.get(&first.function);
        let needs_log_scale = match property.interpolation {
            Some(interpolation) => interpolation != Interpolation::Linear,
            None => self.values_need_log_scale(),
        };
        let unit = match &property.unit {
            Some(unit) => unit.clone(),
            None if first.function == POTENTIAL_FUNCTION => "V".to_owned(),
            None => String::new(),
        };
        let title = property.title(&first.name);
        Some(Datasets { names, shown: first.name.clone(), title, unit, needs_log_scale })
    }

    /// Whether the shown values pass 1e8 and span three decades, as carrier densities do.
    fn values_need_log_scale(&self) -> bool {
        let mut smallest = f64::INFINITY;
        let mut largest = 0.0f64;
        for value in self.shown.iter().flat_map(|dataset| &dataset.values) {
            let magnitude = value.abs();
            if magnitude > 0.0 {
                smallest = smallest.min(magnitude);
                largest = largest.max(magnitude);
            }
        }
        largest > 1e8 && largest > 1e3 * smallest
    }
}

/// Whether a region is of one of these materials. A region may have several, as in
/// `Contact&Aluminum`.
fn has_material(region: &DeviceRegion, materials: &[&str]) -> bool {
    let Some(names) = &region.material else { return false };
    names.split('&').any(|name| materials.iter().any(|wanted| name.eq_ignore_ascii_case(wanted)))
}

fn not_drawn_note(region: &DeviceRegion) -> Diagnostic {
    let message =
        format!("`{}` has no volume and is not a contact, so it is not drawn", region.name);
    Diagnostic::note(codes::DFISE_THIN_REGION, message)
        .with_hint("to see it, choose it as the part to show")
        .with_command_hint(format!("to use it alone, add --part \"{}\"", region.name))
        .at(&region.location)
}
