//! Warns of sibling volumes that share space, and of daughters that stick out of their mothers.
//! Each warning comes with a point that proves it.
//!
//! The search for such a point is slow, so it comes last. Boxes rule out most pairs of volumes, and
//! pairs that differ only by a shift share one search.

use std::collections::hash_map::Entry;
use std::collections::{HashMap, HashSet};
use std::sync::Arc;

use rayon::prelude::*;

use super::locate::Locator;
use super::overlap_search::{MIN_DEPTH, PlacedVolume, Side};
use crate::base::wording::{numbers, with_commas};
use crate::base::{Diagnostic, Failure, Position, Progress, codes};
use crate::geometry::tree::{Placement, Volume, VolumeTree};
use crate::geometry::{Bounds, BoxTree, Transform, Vector};

// These limits keep the check fast enough to run while the user types.
/// The limit on the placements that are checked, in all mothers together.
const MAX_PLACEMENTS: u64 = 1_000_000;
/// The limit on how often the boxes of two siblings are compared.
const MAX_BOX_TESTS: u64 = 20_000_000;
/// The limit on the shapes in all the pairs of volumes that are searched. Pairs of siblings have one
/// such budget, and pairs of a daughter and its mother have another.
const MAX_SHAPES_IN_PAIRS: u64 = 100_000;

/// Two shifts count as the same if they round to the same multiple of this many cells.
const SHIFT_STEP: f64 = MIN_DEPTH / 100.0;

/// What is left of one limit.
struct Budget(u64);

impl Budget {
    /// Pays for some work, and returns whether it may be done. The last piece may cost more than is
    /// left.
    fn spend(&mut self, cost: u64) -> bool {
        let is_allowed = self.0 > 0;
        self.0 = self.0.saturating_sub(cost);
        is_allowed
    }
}

struct Budgets {
    placements: Budget,
    box_tests: Budget,
    sibling_shapes: Budget,
    mother_shapes: Budget,
}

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

    /// Returns where the daughter's origin is in the mother.
    fn position(&self) -> Vector {
        self.placed.transform.forward.offset
    }
}

/// One mother and its daughters, in the mother's coordinates.
struct Family<'a> {
    locator: &'a Locator<'a>,
    progress: &'a Progress,
    /// The result of [`daughter_counts`].
    daughter_counts: &'a [u64],
    mother: PlacedVolume,
    daughters: Vec<Daughter<'a>>,
}

/// The pairs of siblings that boxes cannot tell apart. A pair is two indices of daughters, the
/// earlier one first.
#[derive(Default)]
struct Candidates {
    /// The pairs to search.
    searches: Vec<[u32; 2]>,
    /// Every pair, with the index of the search that answers for it.
    pairs: Vec<([u32; 2], u32)>,
}

/// What the check of one family has found.
#[derive(Default)]
struct Findings {
    warnings: Vec<Diagnostic>,
    /// The indices of the daughters that were not fully checked. An index may be repeated.
    unchecked: Vec<usize>,
}

/// Checks the daughters of every volume in a tree, and returns the warnings.
pub fn overlaps(tree: &VolumeTree, progress: &Progress) -> Result<Vec<Diagnostic>, Failure> {
    let locator = Locator::new(tree);
    let daughter_counts = daughter_counts(tree);
    let mut budgets = Budgets {
        placements: Budget(MAX_PLACEMENTS),
        box_tests: Budget(MAX_BOX_TESTS),
        sibling_shapes: Budget(MAX_SHAPES_IN_PAIRS),
        mother_shapes: Budget(MAX_SHAPES_IN_PAIRS),
    };
    let mut warnings = Vec::new();
    let mut total_checked = 0;
    let mut total: u64 = 0;
    let mut first_incomplete = None;
    for id in tree.reached().into_iter().rev() {
        // The members of an assembly are checked in the volume that the assembly is placed in.
        if locator.volume(id).solid.is_none() && id != tree.root {
            continue;
        }
        let mut family = Family {
            locator: &locator,
            progress,
            daughter_counts: &daughter_counts,
            mother: PlacedVolume::new(&locator, id, Transform::identity()),
            daughters: Vec::new(),
        };
        family.add_daughters(id, &Transform::identity(), &mut budgets.placements);
        let mut findings = Findings::default();
        family.check_siblings(&mut budgets, &mut findings);
        family.check_against_mother(&mut budgets.mother_shapes, &mut findings);
        progress.check()?;

        warnings.append(&mut findings.warnings);
        findings.unchecked.sort_unstable();
        findings.unchecked.dedup();
        let checked = (family.daughters.len() - findings.unchecked.len()) as u64;
        if checked < daughter_counts[id] {
            first_incomplete.get_or_insert(locator.volume(id));
        }
        total_checked += checked;
        total = total.saturating_add(daughter_counts[id]);
    }
    if let Some(mother) = first_incomplete {
        warnings.push(incomplete_check_note(mother, total_checked, total));
    }
    Ok(warnings)
}

/// Returns how many daughters each volume has that are to be checked, by the id of the volume.
fn daughter_counts(tree: &VolumeTree) -> Vec<u64> {
    let mut counts: Vec<u64> = Vec::new();
    for volume in &tree.library.volumes[..=tree.root] {
        let count = checked_placements(volume).map(|placement| {
            let is_assembly = tree.library.placed(placement).solid.is_none();
            if is_assembly { counts[placement.volume as usize] } else { 1 }
        });
        counts.push(count.fold(0, u64::saturating_add));
    }
    counts
}

fn checked_placements(volume: &Volume) -> impl Iterator<Item = &Placement> {
    volume.placements.iter().filter(|placement| !placement.skips_overlap_check)
}

fn incomplete_check_note(mother: &Volume, checked: u64, total: u64) -> Diagnostic {
    let message = format!(
        "only {} of {} placements were fully checked for overlaps; \
         the first volume whose daughters were not all checked is `{}`",
        with_commas(checked),
        with_commas(total),
        mother.name
    );
    Diagnostic::note(codes::OVERLAP_CHECK_INCOMPLETE, message)
        .with_hint("the check limits its work; to check more of one volume, open it as the root")
        .with_command_hint("the check limits its work; to check one volume alone, use `--part`")
        .at(&mother.attributes.location)
}

impl Family<'_> {
    /// Adds the daughters of a volume, and the members of any assemblies among them. `to_mother`
    /// maps the coordinates of that volume to the mother's.
    fn add_daughters(&mut self, id: usize, to_mother: &Transform, budget: &mut Budget) {
        for placement in checked_placements(self.locator.volume(id)) {
            if budget.0 == 0 {
                return;
            }
            let volume = placement.volume as usize;
            let transform = to_mother.around(&placement.transform());
            if self.locator.volume(volume).solid.is_some() {
                budget.spend(1);
                let placed = PlacedVolume::new(self.locator, volume, transform);
                self.daughters.push(Daughter { placement, placed });
            } else if self.daughter_counts[volume] > 0 {
                self.add_daughters(volume, &transform, budget);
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

    /// Returns the position of a point in the mother's coordinates.
    fn position_of(&self, point: Vector) -> Position {
        let id = self.mother.volume;
        Position::InVolume { id, name: self.locator.volume(id).name.clone(), point: point.into() }
    }

    /// Returns the cost of searching a pair, which is the number of its shapes.
    fn cost(&self, pair: [&PlacedVolume; 2]) -> u64 {
        let bodies = pair.map(|placed| self.locator.volume(placed.volume).body.as_ref());
        bodies.iter().map(|body| body.map_or(1, |body| body.shapes)).sum()
    }

    fn pair(&self, indices: [u32; 2]) -> [&Daughter<'_>; 2] {
        indices.map(|index| &self.daughters[index as usize])
    }

    /// Warns of the daughters that overlap each other.
    fn check_siblings(&self, budgets: &mut Budgets, findings: &mut Findings) {
        let Candidates { searches, pairs } = self.candidates(budgets, findings);
        let search = |indices: &[u32; 2]| {
            self.progress.check().ok()?;
            let [earlier, later] = self.pair(*indices);
            later.placed.find_point(self.locator, Side::Inside, &earlier.placed)
        };
        let points: Vec<Option<Vector>> = searches.par_iter().map(search).collect();

        let mut reported = HashSet::new();
        for (indices, search) in pairs {
            let Some(point) = points[search as usize] else { continue };
            let [earlier, later] = self.pair(indices);
            let places = [earlier.source_offset(), later.source_offset()];
            if reported.contains(&places) {
                continue;
            }
            // A pair that shared a search must still prove its own point, and pays for that.
            let searched = searches[search as usize];
            let cost = self.cost([&earlier.placed, &later.placed]);
            if indices != searched && !budgets.sibling_shapes.spend(cost) {
                findings.unchecked.push(indices[1] as usize);
                continue;
            }
            let [_, searched_later] = self.pair(searched);
            let shifted = point + (later.position() - searched_later.position());
            let proof =
                later.placed.rounded_proof(self.locator, Side::Inside, &earlier.placed, shifted);
            if let Some(point) = proof {
                reported.insert(places);
                findings.warnings.push(self.overlap_warning(earlier, later, point));
            }
        }
    }

    fn overlap_warning(
        &self,
        earlier: &Daughter<'_>,
        later: &Daughter<'_>,
        point: Vector,
    ) -> Diagnostic {
        let name = self.name(&later.placed);
        let sibling = self.name(&earlier.placed);
        let message = format!("`{name}` overlaps its sibling `{sibling}`");
        let hint = format!(
            "both hold the point {}; the other is placed at {}",
            self.describe_point(point),
            earlier.placement.location.span.short_name()
        );
        let warning = Diagnostic::warning(codes::VOLUMES_OVERLAP, message)
            .with_position(self.position_of(point));
        warning.with_hint(hint).at(&later.placement.location)
    }

    /// Returns a number for each daughter. Daughters have the same number if they have the same
    /// solid, and are turned in the same way.
    fn pose_numbers(&self) -> Vec<usize> {
        let mut known = HashMap::new();
        let mut numbers = Vec::new();
        for Daughter { placed, .. } in &self.daughters {
            let solid = self.locator.volume(placed.volume).solid.as_ref().map(Arc::as_ptr);
            let rotation = placed.transform.forward.linear.map(f64::to_bits);
            let next = known.len();
            numbers.push(*known.entry((solid, rotation)).or_insert(next));
        }
        numbers
    }

    /// Returns the pairs of daughters whose boxes overlap and do not merely touch, as far as the
    /// budgets reach.
    fn candidates(&self, budgets: &mut Budgets, findings: &mut Findings) -> Candidates {
        let inward = Vector::repeat(-MIN_DEPTH * self.locator.cell);
        let shrunk: Vec<Bounds> =
            self.daughters.iter().map(|daughter| daughter.placed.bounds.grown(inward)).collect();
        let index = BoxTree::new(&shrunk);
        let poses = self.pose_numbers();
        let mut candidates = Candidates::default();
        let mut searches_by_layout = HashMap::new();

        // This returns false if the pair needs a search for which no budget is left.
        let mut add_pair = |indices: [u32; 2]| {
            let [earlier, later] = self.pair(indices);
            if later.placed.is_clear_of(self.locator, &earlier.placed) {
                return true;
            }
            let steps = (later.position() - earlier.position()) / (SHIFT_STEP * self.locator.cell);
            // Adding 0 turns -0 into 0.
            let shift = steps.map(|steps| (steps.round() + 0.0).to_bits());
            let layout = (indices.map(|index| poses[index as usize]), shift);
            let search = match searches_by_layout.entry(layout) {
                Entry::Occupied(entry) => *entry.get(),
                Entry::Vacant(entry) => {
                    if !budgets.sibling_shapes.spend(self.cost([&earlier.placed, &later.placed])) {
                        return false;
                    }
                    candidates.searches.push(indices);
                    *entry.insert(candidates.searches.len() as u32 - 1)
                }
            };
            candidates.pairs.push((indices, search));
            true
        };
        // The first daughter has no earlier sibling.
        for (later, later_bounds) in shrunk.iter().enumerate().skip(1) {
            if later_bounds.is_empty() || self.progress.check().is_err() {
                continue;
            }
            let is_cut_short = index.any(
                |bounds| bounds.meets(later_bounds),
                |earlier| {
                    if !budgets.box_tests.spend(1) {
                        return true;
                    }
                    let is_near = earlier < later && shrunk[earlier].meets(later_bounds);
                    is_near && !add_pair([earlier as u32, later as u32])
                },
            );
            if is_cut_short {
                findings.unchecked.push(later);
            }
        }
        candidates
    }

    /// Warns of the daughters that stick out of the mother.
    fn check_against_mother(&self, budget: &mut Budget, findings: &mut Findings) {
        if self.locator.volume(self.mother.volume).solid.is_none() {
            return;
        }
        let needs_search = |index: &usize| {
            let placed = &self.daughters[*index].placed;
            !placed.bounds.is_empty() && !placed.is_surely_in(self.locator, self.mother.volume)
        };
        let doubtful: Vec<usize> =
            (0..self.daughters.len()).into_par_iter().filter(needs_search).collect();
        let mut candidates = Vec::new();
        for index in doubtful {
            let daughter = &self.daughters[index];
            if budget.spend(self.cost([&daughter.placed, &self.mother])) {
                candidates.push(daughter);
            } else {
                findings.unchecked.push(index);
            }
        }
        let found = candidates.into_par_iter().filter_map(|daughter| {
            self.progress.check().ok()?;
            let placed = &daughter.placed;
            let point = placed.find_point(self.locator, Side::Outside, &self.mother)?;
            let point = placed.rounded_proof(self.locator, Side::Outside, &self.mother, point)?;
            Some((daughter, point))
        });
        let mut reported = HashSet::new();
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
            let warning = Diagnostic::warning(codes::VOLUME_OUTSIDE_MOTHER, message)
                .with_position(self.position_of(point));
            findings.warnings.push(warning.with_hint(hint).at(&daughter.placement.location));
        }
    }
}
