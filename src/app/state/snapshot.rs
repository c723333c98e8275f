//! The array that the window shows and saves.

use std::sync::Arc;

use super::next_serial;
use super::volume_list::VolumeList;
use crate::array::{Array, Summary};
use crate::base::SourceLocation;
use crate::engine::BuiltArray;
use crate::model::Model;
use crate::render::palette::{Colouring, RegionColours};
use crate::voxel::InsertPlan;

/// The result of one build, with the facts about it that the panels need in every frame.
pub struct ArraySnapshot {
    pub id: u64,
    pub built: BuiltArray,
    pub summary: Summary,
    /// The regions of `summary`, and those that have shapes but got no point.
    all_regions: Summary,
    region_colours: RegionColours,
    /// The volumes of the last insert that is a tree of volumes.
    pub volume_list: Option<VolumeList>,
}

impl ArraySnapshot {
    /// Each region keeps the colour that it has in `previous`.
    pub fn new(
        built: BuiltArray,
        summary: Summary,
        colouring: Colouring,
        previous: Option<&RegionColours>,
    ) -> Self {
        let all_regions = built.array.with_empty_regions(&summary);
        let tree = built.models().rev().find_map(|model| model.scene.tree().cloned());
        let volume_list = tree.map(|tree| VolumeList::new(tree, &all_regions));
        let region_colours = previous.cloned().unwrap_or_default();
        let mut snapshot =
            Self { id: next_serial(), built, summary, all_regions, region_colours, volume_list };
        snapshot.region_colours = snapshot.region_colours(colouring);
        snapshot
    }

    /// Returns the colours of all regions, with or without points.
    pub fn region_colours(&self, colouring: Colouring) -> RegionColours {
        RegionColours::with_distinct_neighbours(
            self.array(),
            &self.built.plans,
            &self.all_regions,
            colouring,
            &self.region_colours,
        )
    }

    pub fn all_regions(&self) -> &Summary {
        &self.all_regions
    }

    /// Whether the array came with a field, and no insert has changed its electrodes since.
    pub fn is_refined(&self) -> bool {
        self.built.inserts.is_empty() && self.summary.has_field()
    }

    pub fn array(&self) -> &Array {
        &self.built.array
    }

    /// Whether the array is one tree of volumes on a fitted grid. Its grid indices then mean little
    /// to the user, who thinks in the file's millimetres.
    pub fn is_fitted_tree(&self) -> bool {
        let BuiltArray { base, inserts, .. } = &self.built;
        base.is_fitted && base.array.is_blank() && inserts.len() == 1 && self.volume_list.is_some()
    }

    /// The model, if the array was made from one file that holds a plot or a table and no geometry.
    pub fn plot_or_table(&self) -> Option<&Arc<Model>> {
        let [insert] = &self.built.inserts[..] else { return None };
        insert.model.extras.lacks_geometry.then_some(&insert.model)
    }

    /// Whether the potentials are electrode numbers. The answer does not change if an electrode
    /// loses its points, or if only some fills are shown.
    pub fn has_electrode_numbers(&self) -> bool {
        self.all_regions.has_electrode_numbers() || self.summary.has_electrode_numbers()
    }

    /// The unit of the values between the electrodes.
    pub fn unit(&self) -> &str {
        let of_potentials = self.array().grid().field.unit();
        self.built.datasets().map_or(of_potentials, |datasets| &datasets.unit)
    }

    pub fn fill_count(&self) -> usize {
        self.built.plans.iter().map(|plan| plan.steps().len()).sum()
    }

    /// Where a fill is written. Fills are counted from 1, through all inserts.
    pub fn fill_location(&self, number: usize) -> Option<&SourceLocation> {
        let mut fills = self.built.plans.iter().flat_map(InsertPlan::steps);
        Some(&fills.nth(number.checked_sub(1)?)?.location)
    }
}
