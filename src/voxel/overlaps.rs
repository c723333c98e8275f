//! Warns of sibling volumes that share space, and of daughters that stick out of their mothers. Each
//! warning comes with a point that proves it.

use std::collections::HashSet;

use rayon::prelude::*;

use super::locate::Locator;
use super::witness::{LEAST_DEPTH, Posed, Side};
use crate::progress::Progress;
use crate::scene::tree::{Placement, Tree};
use crate::scene::{Bounds, BoxTree, Transform, Vector};
use crate::source::Diagnostic;
use crate::wording::{grouped, numbers};

/// Limits that keep the check within the time of a keystroke or two.
const MOST_DAUGHTERS: usize = 20_000;
const MOST_SHAPE_PAIRS: u64 = 100_000;

/// A daughter, or a member of an assembly that is one.
struct Member<'a> {
    placement: &'a Placement,
    posed: Posed,
}

struct Family<'a> {
    locator: &'a Locator<'a>,
    progress: &'a Progress,
    mother: Posed,
    members: Vec<Member<'a>>,
}

pub fn overlaps(tree: &Tree, progress: &Progress) -> Result<Vec<Diagnostic>, Diagnostic> {
    let (locator, mut warnings) = (Locator::new(tree), Vec::new());
    let ([mut for_siblings, mut for_mothers], mut unchecked) = ([MOST_SHAPE_PAIRS; 2], None);
    for id in tree.reached().into_iter().rev() {
        if locator.volume(id).solid.is_none() && id != tree.root {
            continue;
        }
        let mother = Posed::new(&locator, id, Transform::identity());
        let mut family = Family { locator: &locator, progress, mother, members: Vec::new() };
        family.gather(id, &Transform::identity());
        warnings.extend(family.overlapping(&mut for_siblings));
        warnings.extend(family.sticking_out(&mut for_mothers));
        let is_spent = for_siblings.min(for_mothers) == 0;
        if is_spent || family.members.len() >= MOST_DAUGHTERS {
            unchecked.get_or_insert(locator.volume(id));
        }
        progress.check()?;
    }
    warnings.extend(unchecked.map(|mother| {
        let note = format!(
            "there are too many volumes for all to be checked for overlaps, from `{}` on",
            mother.name
        );
        let limits = format!(
            "the limits are {} daughters, and {} shapes in all pairs",
            grouped(MOST_DAUGHTERS as u64),
            grouped(MOST_SHAPE_PAIRS)
        );
        Diagnostic::note(note).with_hint(limits).at(&mother.traits.origin)
    }));
    Ok(warnings)
}

impl Family<'_> {
    fn gather(&mut self, id: usize, frame: &Transform) {
        for placement in self.locator.volume(id).placements.iter().filter(|one| !one.is_trusted) {
            if self.members.len() >= MOST_DAUGHTERS {
                return;
            }
            let (volume, transform) =
                (placement.volume as usize, frame.around(&placement.transform()));
            match self.locator.volume(volume).solid {
                Some(_) => {
                    let posed = Posed::new(self.locator, volume, transform);
                    self.members.push(Member { placement, posed });
                }
                None => self.gather(volume, &transform),
            }
        }
    }

    fn name(&self, one: &Posed) -> &str {
        &self.locator.volume(one.volume).name
    }

    fn place(&self, point: Vector) -> String {
        format!("({}) mm of `{}`", numbers(point.iter().copied(), ", "), self.name(&self.mother))
    }

    /// Takes the cost of trying a pair. Gives whether any of the budget is left.
    fn spend(&self, budget: &mut u64, pair: [&Posed; 2]) -> bool {
        let bodies = pair.map(|one| self.locator.volume(one.volume).body.as_ref());
        let shapes: u64 = bodies.iter().map(|body| body.map_or(1, |body| body.shapes)).sum();
        *budget = budget.saturating_sub(shapes);
        *budget > 0
    }

    fn overlapping(&self, budget: &mut u64) -> Vec<Diagnostic> {
        let found = self.near_pairs(budget).into_par_iter().filter_map(|[earlier, later]| {
            self.progress.check().ok()?;
            Some((earlier, later, later.posed.point(self.locator, Side::Inside, &earlier.posed)?))
        });
        let (mut found, mut said) = (found.collect::<Vec<_>>(), HashSet::new());
        found.retain(|(earlier, later, _)| said.insert([earlier.written(), later.written()]));
        let warning = |(earlier, later, point): (&Member<'_>, &Member<'_>, Vector)| {
            let [other, own] = [earlier, later].map(|one| self.name(&one.posed));
            let hint = format!(
                "both hold the point {}; the other is placed at {}",
                self.place(point),
                earlier.placement.origin.span.short_name()
            );
            let warning = Diagnostic::warning(format!("`{own}` overlaps its sibling `{other}`"));
            warning.with_hint(hint).at(&later.placement.origin)
        };
        found.into_iter().map(warning).collect()
    }

    /// Those whose bounds do more than touch, as far as the budget goes.
    fn near_pairs(&self, budget: &mut u64) -> Vec<[&Member<'_>; 2]> {
        let inward = Vector::repeat(-LEAST_DEPTH * self.locator.cell);
        let cores: Vec<Bounds> =
            self.members.iter().map(|member| member.posed.bounds.grown(inward)).collect();
        let (index, mut pairs) = (BoxTree::new(&cores), Vec::new());
        for (later, core) in cores.iter().enumerate().filter(|(_, core)| !core.is_empty()) {
            let is_spent = index.any(
                |bounds| bounds.meets(core),
                |earlier| {
                    if earlier >= later || !cores[earlier].meets(core) {
                        return false;
                    }
                    let pair = [&self.members[earlier], &self.members[later]];
                    pairs.push(pair);
                    !self.spend(budget, pair.map(|member| &member.posed))
                },
            );
            if is_spent {
                break;
            }
        }
        pairs
    }

    fn sticking_out(&self, budget: &mut u64) -> Vec<Diagnostic> {
        if self.locator.volume(self.mother.volume).solid.is_none() {
            return Vec::new();
        }
        let tried: Vec<&Member<'_>> = (self.members.iter())
            .filter(|member| !member.posed.bounds.is_empty())
            .take_while(|member| self.spend(budget, [&member.posed, &self.mother]))
            .collect();
        let found = tried.into_par_iter().filter_map(|member| {
            self.progress.check().ok()?;
            Some((member, member.posed.point(self.locator, Side::Outside, &self.mother)?))
        });
        let (mut found, mut said) = (found.collect::<Vec<_>>(), HashSet::new());
        found.retain(|(member, _)| said.insert(member.written()));
        let warning = |(member, point): (&Member<'_>, Vector)| {
            let [own, mother] = [&member.posed, &self.mother].map(|one| self.name(one));
            Diagnostic::warning(format!("`{own}` sticks out of its mother `{mother}`"))
                .with_hint(format!(
                    "what is outside is cut off, as at the point {}",
                    self.place(point)
                ))
                .at(&member.placement.origin)
        };
        found.into_iter().map(warning).collect()
    }
}

impl Member<'_> {
    /// It is the same for all passes of a loop, which get one warning.
    fn written(&self) -> usize {
        self.placement.origin.span.range.start
    }
}
