//! Collects the warnings about an inserted geometry. SIMION gives none of them.

use std::collections::HashSet;
use std::ops::Range;

use rayon::prelude::*;

use super::contacts::{Contacts, contact_warnings, find_contacts};
use super::empty_fills::explain_empty_fill;
use super::numbering::{NumberingCheck, numbering};
use super::overlaps::overlaps;
use super::plan::InsertPlan;
use crate::array::{Array, Extent, PointClass, Slab};
use crate::base::{Diagnostic, Failure, Progress, codes};
use crate::geometry::tree::VolumeTree;

/// Returns the warnings about an array. `plan` must be the last plan that was inserted into it.
pub fn review(
    plan: &InsertPlan,
    array: &Array,
    numbered: NumberingCheck,
    progress: &Progress,
) -> Result<Vec<Diagnostic>, Failure> {
    let mut statistics = InsertStatistics::default();
    statistics.gather(array, &Slab::ranges(array.grid()));
    statistics.warnings(plan, numbered, progress)
}

/// What the warnings need to know about an array. It can be gathered a few slabs at a time, so it
/// also serves an array that is streamed.
#[derive(Default)]
pub struct InsertStatistics {
    classes: Vec<PointClass>,
    /// The extent of the points of each class.
    extents: Vec<Extent>,
    contacts: Contacts,
}

impl InsertStatistics {
    /// Adds some slabs of an array, given as ranges of rows. The slabs must be added in order.
    pub fn gather(&mut self, array: &Array, slabs: &[Range<usize>]) {
        if self.classes.is_empty() {
            self.classes = array.classes().to_vec();
            self.extents = vec![Extent::default(); array.classes().len()];
        }
        for (extent, more) in self.extents.iter_mut().zip(array.class_extents_in(slabs)) {
            extent.add(&more);
        }
        let found: Vec<_> =
            slabs.par_iter().flat_map_iter(|rows| find_contacts(array, rows.clone())).collect();
        for (classes, point) in found {
            self.contacts.entry(classes).or_insert(point);
        }
    }

    /// Returns the warnings about the insert of `plan`, once all the slabs have been gathered.
    pub fn warnings(
        &self,
        plan: &InsertPlan,
        numbered: NumberingCheck,
        progress: &Progress,
    ) -> Result<Vec<Diagnostic>, Failure> {
        let Self { classes, extents, contacts } = self;
        // The classes before this one belong to the base array.
        let first_class = classes.len() - plan.fills.len();
        let fill_extents = &extents[first_class..];
        let mut warnings: Vec<Diagnostic> = plan
            .steps()
            .par_iter()
            .zip(fill_extents)
            .filter(|(_, extent)| extent.points == 0)
            .map(|(fill, _)| progress.during(|| explain_empty_fill(fill, &plan.grid, progress))?)
            .collect::<Result<_, _>>()?;
        if let Some(tree) = &plan.tree {
            warnings.extend(overlaps(tree, progress)?);
            warnings.extend(electrodes_without_points(plan, tree, fill_extents));
        }
        warnings.extend(contact_warnings(contacts, classes, extents, &plan.grid, first_class));
        warnings.extend(numbering(classes, extents, numbered));
        Ok(warnings)
    }
}

/// Warns of the electrode volumes that have no point in the array. Other volumes get no warning,
/// because most small volumes of a whole detector fall between the points.
fn electrodes_without_points(
    plan: &InsertPlan,
    tree: &VolumeTree,
    volume_extents: &[Extent],
) -> Vec<Diagnostic> {
    if tree.has_no_potentials {
        return Vec::new();
    }
    let volumes = &tree.library.volumes;
    let mut electrodes = tree.reached();
    electrodes.retain(|id| tree.volume_properties[*id].electrode);
    // Several volumes may have one name. The name gets one warning, and only if none has a point.
    let mut skipped_names: HashSet<_> = electrodes
        .iter()
        .filter(|id| volume_extents[**id].points > 0)
        .map(|id| &volumes[*id].name)
        .collect();
    let mut warnings = Vec::new();
    for id in electrodes {
        let name = &volumes[id].name;
        if volumes[id].solid.is_some() && skipped_names.insert(name) {
            let message = format!("the electrode `{name}` has no point in the array");
            let hint = "it is thinner than a cell, outside the array, or filled by its daughters";
            let warning = Diagnostic::warning(codes::ELECTRODE_WITHOUT_POINTS, message);
            warnings.push(warning.with_hint(hint).at(&plan.fills[id].location));
        }
    }
    warnings
}
