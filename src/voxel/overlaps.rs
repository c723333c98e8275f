//! Warns of sibling volumes that share space, and of daughters that stick out of their mothers.
//! Each warning comes with a point that proves it.

use std::collections::HashSet;

use rayon::prelude::*;

use super::locate::Locator;
use super::overlap_search::{MIN_DEPTH, PlacedVolume, Side};
use crate::base::wording::{numbers, with_commas};
use crate::base::{Diagnostic, Failure, Progress, codes};
use crate::geometry::tree::{Placement, Volume, VolumeTree};
use crate::geometry::{Bounds, BoxTree, Transform, Vector};

// These two limits keep the check fast enough to run while the user types.
/// The limit on the daughters of one mother that are checked.
const MAX_DAUGHTERS: usize = 20_000;
/// The limit on the shapes in all the pairs of volumes that are checked. Pairs of siblings have one
/// such budget, and pairs of a daughter and its mother have another.
const MAX_SHAPES_IN_PAIRS: u64 = 100_000;

/// A daughter that has a solid. The members of an assembly count as daughters of its mother.
struct Daughter<'a> {
    placement: &'a Placement,
    placed: PlacedVolume,
}

impl Daughter<'_> {
    /// Returns where the placement is written in its file. All the passes of a loop have the same
    /// offset, so they get only one warning.
    fn source_offset(&self) -> usize {
        self.placement.location.span.range.start
    }
}

/// One mother and its daughters, in the mother's coordinates.
struct Family<'a> {
    locator: &'a Locator<'a>,
    progress: &'a Progress,
    mother: PlacedVolume,
    daughters: Vec<Daughter<'a>>,
}

/// Checks the daughters of every volume in a tree, and returns the warnings.
pub fn overlaps(tree: &VolumeTree, progress: &Progress) -> Result<Vec<Diagnostic>, Failure> {
    let locator = Locator::new(tree);
    let mut warnings = Vec::new();
    let mut sibling_budget = MAX_SHAPES_IN_PAIRS;
    let mut mother_budget = MAX_SHAPES_IN_PAIRS;
    let mut first_incomplete = None;
    for id in tree.reached().into_iter().rev() {
        // The members of an assembly are checked in the volume that the assembly is placed in.
        if locator.volume(id).solid.is_none() && id != tree.root {
            continue;
        }
        let mother = PlacedVolume::new(&locator, id, Transform::identity());
        let mut family = Family { locator: &locator, progress, mother, daughters: Vec::new() };
        family.add_daughters(id, &Transform::identity());
        warnings.extend(family.check_siblings(&mut sibling_budget));
        warnings.extend(family.check_against_mother(&mut mother_budget));
        if sibling_budget == 0 || mother_budget == 0 || family.daughters.len() >= MAX_DAUGHTERS {
            first_incomplete.get_or_insert(locator.volume(id));
        }
        progress.check()?;
    }
    if let Some(mother) = first_incomplete {
        warnings.push(incomplete_check_note(mother));
    }
    Ok(warnings)
}

fn incomplete_check_note(mother: &Volume) -> Diagnostic {
    let message = format!(
        "there are too many volumes to check them all for overlaps; \
         the first that was not fully checked is `{}`",
        mother.name
    );
    let hint = format!(
        "the check is limited to {} daughters of one volume, \
         and to {} shapes in all the pairs of volumes that it compares",
        with_commas(MAX_DAUGHTERS as u64),
        with_commas(MAX_SHAPES_IN_PAIRS)
    );
    Diagnostic::note(codes::OVERLAP_CHECK_INCOMPLETE, message)
        .with_hint(hint)
        .at(&mother.attributes.location)
}

impl Family<'_> {
    /// Adds the daughters of a volume, and the members of any assemblies among them. `to_mother`
    /// maps the coordinates of that volume to the mother's.
    fn add_daughters(&mut self, id: usize, to_mother: &Transform) {
        for placement in
            self.locator.volume(id).placements.iter().filter(|one| !one.skips_overlap_check)
        {
            if self.daughters.len() >= MAX_DAUGHTERS {
                return;
            }
            let volume = placement.volume as usize;
            let transform = to_mother.around(&placement.transform());
            if self.locator.volume(volume).solid.is_some() {
                let placed = PlacedVolume::new(self.locator, volume, transform);
                self.daughters.push(Daughter { placement, placed });
            } else {
                self.add_daughters(volume, &transform);
            }
        }
    }

    fn name(&self, placed: &PlacedVolume) -> &str {
        &self.locator.volume(placed.volume).name
    }

    /// Describes a point in the mother's coordinates, for a hint.
    fn describe_point(&self, point: Vector) -> String {
        format!("({}) mm of `{}`", numbers(point.iter().copied(), ", "), self.name(&self.mother))
    }

    /// Subtracts the cost of checking a pair from a budget. Returns whether any of the budget is
    /// left.
    fn spend(&self, budget: &mut u64, pair: [&PlacedVolume; 2]) -> bool {
        let bodies = pair.map(|placed| self.locator.volume(placed.volume).body.as_ref());
        let shapes: u64 = bodies.iter().map(|body| body.map_or(1, |body| body.shapes)).sum();
        *budget = budget.saturating_sub(shapes);
        *budget > 0
    }

    /// Warns of the daughters that overlap each other.
    fn check_siblings(&self, budget: &mut u64) -> Vec<Diagnostic> {
        let pairs = self.candidate_pairs(budget);
        let found = pairs.into_par_iter().filter_map(|[earlier, later]| {
            self.progress.check().ok()?;
            let point = later.placed.find_point(self.locator, Side::Inside, &earlier.placed)?;
            Some((earlier, later, point))
        });
        let mut reported = HashSet::new();
        let mut warnings = Vec::new();
        for (earlier, later, point) in found.collect::<Vec<_>>() {
            if !reported.insert([earlier.source_offset(), later.source_offset()]) {
                continue;
            }
            let name = self.name(&later.placed);
            let sibling = self.name(&earlier.placed);
            let message = format!("`{name}` overlaps its sibling `{sibling}`");
            let hint = format!(
                "both hold the point {}; the other is placed at {}",
                self.describe_point(point),
                earlier.placement.location.span.short_name()
            );
            let warning = Diagnostic::warning(codes::VOLUMES_OVERLAP, message);
            warnings.push(warning.with_hint(hint).at(&later.placement.location));
        }
        warnings
    }

    /// Returns the pairs of daughters whose bounds overlap and do not merely touch. It stops when
    /// the budget is spent. The earlier daughter of a pair comes first.
    fn candidate_pairs(&self, budget: &mut u64) -> Vec<[&Daughter<'_>; 2]> {
        let inward = Vector::repeat(-MIN_DEPTH * self.locator.cell);
        let shrunk: Vec<Bounds> =
            self.daughters.iter().map(|daughter| daughter.placed.bounds.grown(inward)).collect();
        let index = BoxTree::new(&shrunk);
        let mut pairs = Vec::new();
        for (later, later_bounds) in shrunk.iter().enumerate() {
            if later_bounds.is_empty() {
                continue;
            }
            let is_spent = index.any(
                |bounds| bounds.meets(later_bounds),
                |earlier| {
                    if earlier >= later || !shrunk[earlier].meets(later_bounds) {
                        return false;
                    }
                    let pair = [&self.daughters[earlier], &self.daughters[later]];
                    pairs.push(pair);
                    !self.spend(budget, pair.map(|daughter| &daughter.placed))
                },
            );
            if is_spent {
                break;
            }
        }
        pairs
    }

    /// Warns of the daughters that stick out of the mother.
    fn check_against_mother(&self, budget: &mut u64) -> Vec<Diagnostic> {
        if self.locator.volume(self.mother.volume).solid.is_none() {
            return Vec::new();
        }
        let candidates: Vec<&Daughter<'_>> = self
            .daughters
            .iter()
            .filter(|daughter| !daughter.placed.bounds.is_empty())
            .take_while(|daughter| self.spend(budget, [&daughter.placed, &self.mother]))
            .collect();
        let found = candidates.into_par_iter().filter_map(|daughter| {
            self.progress.check().ok()?;
            let point = daughter.placed.find_point(self.locator, Side::Outside, &self.mother)?;
            Some((daughter, point))
        });
        let mut reported = HashSet::new();
        let mut warnings = Vec::new();
        for (daughter, point) in found.collect::<Vec<_>>() {
            if !reported.insert(daughter.source_offset()) {
                continue;
            }
            let name = self.name(&daughter.placed);
            let mother = self.name(&self.mother);
            let message = format!("`{name}` sticks out of its mother `{mother}`");
            let hint = format!(
                "the part outside is cut off, for example at the point {}",
                self.describe_point(point)
            );
            let warning = Diagnostic::warning(codes::VOLUME_OUTSIDE_MOTHER, message);
            warnings.push(warning.with_hint(hint).at(&daughter.placement.location));
        }
        warnings
    }
}
