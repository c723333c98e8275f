//! Collects the warnings about an inserted geometry. SIMION gives none of them.

use std::ops::Range;

use rayon::prelude::*;

use super::axis_metal::axis_metal_warnings;
use super::contacts::{Contacts, contact_warnings, find_contacts};
use super::empty_fills::explain_empty_fill;
use super::mirror_side::compare_mirror_sides;
use super::numbering::{NumberingCheck, numbering};
use super::overlaps::overlaps;
use super::plan::InsertPlan;
use crate::array::{Array, Extent, PointClass, Slab};
use crate::base::{Diagnostic, Failure, Position, Progress, codes};
use crate::geometry::{Fills, Scene};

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
    /// Gathers the statistics of a whole array.
    pub fn of(array: &Array) -> Self {
        let mut statistics = Self::default();
        statistics.gather(array, &Slab::ranges(array.grid()));
        statistics
    }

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

    /// Returns the extent of the points of each class.
    pub fn extents(&self) -> &[Extent] {
        &self.extents
    }

    /// Returns the warnings about the insert of `plan`, once all the slabs have been gathered.
    /// `scene` is the scene that the plan was made from.
    pub fn warnings(
        &self,
        scene: &Scene,
        plan: &InsertPlan,
        numbered: NumberingCheck,
        progress: &Progress,
    ) -> Result<Vec<Diagnostic>, Failure> {
        let Self { classes, extents, contacts } = self;
        let fill_extents = plan.extents_of_fills(extents);
        // The classes before this one belong to the base array. A blank base has only one.
        let first_class = classes.len() - plan.fills.len();
        let mut warnings = Vec::new();
        match scene {
            Scene::Fills(fills) => {
                let has_blank_base = first_class == 1;
                warnings.extend(empty_fill_warnings(
                    fills,
                    plan,
                    fill_extents,
                    has_blank_base,
                    progress,
                )?);
                warnings.extend(progress.during(|| axis_metal_warnings(plan, fill_extents))?);
            }
            Scene::Volumes(tree) => warnings.extend(overlaps(tree, progress)?),
        }
        warnings.extend(contact_warnings(contacts, classes, extents, plan, first_class));
        warnings.extend(numbering(classes, extents, numbered));
        Ok(warnings)
    }
}

/// Warns of the fills that have no point in the array, unless a mirror image stands in for them.
fn empty_fill_warnings(
    scene: &Fills,
    plan: &InsertPlan,
    extents: &[Extent],
    has_blank_base: bool,
    progress: &Progress,
) -> Result<Vec<Diagnostic>, Failure> {
    let empty: Vec<usize> = (0..extents.len()).filter(|fill| extents[*fill].points == 0).collect();
    // The two sides of a mirror plane are compared fill by fill. That cannot take account of the
    // points of a base array, or of a potential that is a function.
    let is_comparable =
        |index: &usize| has_blank_base && !plan.fills[*index].has_varying_potential();
    let compared: Vec<usize> = empty.iter().copied().filter(is_comparable).collect();
    let mirror_sides = compare_mirror_sides(scene, plan, &compared, progress)?;
    let warning_for = |index: &usize| -> Result<Option<Diagnostic>, Failure> {
        let fill = &plan.fills[*index];
        let explanation = progress.during(|| explain_empty_fill(fill, &plan.grid, progress))??;
        let mirror_side = mirror_sides[*index];
        if is_comparable(index)
            && mirror_side.points > 0
            && explanation.code != codes::FILL_OVERWRITTEN
        {
            return Ok(mirror_side.warning(plan, &fill.location));
        }
        Ok(Some(explanation.with_position(Position::Fill(*index))))
    };
    empty.par_iter().map(warning_for).filter_map(Result::transpose).collect()
}
