//! Warnings about an inserted geometry that SIMION does not give.

use std::collections::{BTreeMap, HashSet};
use std::ops::Range;

use rayon::prelude::*;

use super::overlaps::overlaps;
use super::plan::{PlacedFill, Plan};
use super::{Voxelizer, fast, fitting_grid, insert};
use crate::array::{Array, BLANK, Extent, Grid, Ink, InkId, Row, Slab};
use crate::model::Model;
use crate::progress::Progress;
use crate::scene::tree::Tree;
use crate::scene::{Bounds, Locate, Vector};
use crate::source::Diagnostic;
use crate::wording::{number, numbers};

const HIGHEST_ELECTRODE_NUMBER: f64 = 1000.0;

/// Whether an array's potentials are meant as electrode numbers.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Numbered {
    /// It is being written as a `.pa#`.
    Yes,
    No,
    IfTheyLookIt,
}

/// What inserting a model into its own array would warn of, or the error that would stop it.
pub fn trial_insert(model: &Model, progress: &Progress) -> Vec<Diagnostic> {
    let attempt = || {
        if let Some(tree) = &model.scene.tree {
            return overlaps(tree, progress);
        }
        let (grid, initial) = match &model.grid {
            Some(grid) => (grid.clone(), Locate::default()),
            // Only its errors count: a part has no array that it could be too thin for.
            None => fitting_grid(&model.scene, Locate::default(), None)
                .unwrap_or((Grid::planar([3; 3]), Locate::default())),
        };
        let plan = Plan::new(&model.scene, &grid, &initial)?;
        let array = insert(&plan, &Array::blank(grid), Voxelizer::Fast, progress)?;
        if model.grid.is_some() {
            review(&plan, &array, Numbered::IfTheyLookIt, progress)
        } else {
            Ok(Vec::new())
        }
    };
    attempt().unwrap_or_else(|error| vec![error])
}

/// `plan` is the array's last insert.
pub fn review(
    plan: &Plan,
    array: &Array,
    numbered: Numbered,
    progress: &Progress,
) -> Result<Vec<Diagnostic>, Diagnostic> {
    let mut findings = Findings::default();
    findings.gather(array, &Slab::ranges(array.grid()));
    findings.warnings(plan, numbered, progress)
}

/// What the warnings need to know of an array, which may be seen part by part.
#[derive(Default)]
pub struct Findings {
    inks: Vec<Ink>,
    extents: Vec<Extent>,
    /// The first point at which two electrodes' inks are neighbours along an axis.
    contacts: BTreeMap<[InkId; 2], [u32; 3]>,
}

impl Findings {
    pub fn gather(&mut self, array: &Array, slabs: &[Range<usize>]) {
        if self.inks.is_empty() {
            (self.inks, self.extents) =
                (array.inks().to_vec(), vec![Extent::default(); array.inks().len()]);
        }
        self.extents
            .iter_mut()
            .zip(array.ink_extents_in(slabs))
            .for_each(|(all, more)| all.add(&more));
        let found: Vec<_> =
            slabs.par_iter().flat_map_iter(|rows| contacts_in(array, rows.clone())).collect();
        for (inks, point) in found {
            self.contacts.entry(inks).or_insert(point);
        }
    }

    pub fn warnings(
        &self,
        plan: &Plan,
        numbered: Numbered,
        progress: &Progress,
    ) -> Result<Vec<Diagnostic>, Diagnostic> {
        let first_ink = self.inks.len() - plan.fills.len();
        let unseen = plan
            .steps()
            .par_iter()
            .zip(&self.extents[first_ink..])
            .filter(|(_, extent)| extent.points == 0);
        let unseen =
            unseen.map(|(fill, _)| progress.during(|| explain_unseen(fill, plan, progress))?);
        let mut warnings: Vec<Diagnostic> = unseen.collect::<Result<_, _>>()?;
        if let Some(tree) = &plan.tree {
            warnings.extend(overlaps(tree, progress)?);
            warnings.extend(self.missed_electrodes(plan, tree, first_ink));
        }
        warnings.extend(self.contact_warnings(&plan.grid, first_ink));
        warnings.extend(numbering(&self.inks, &self.extents, numbered));
        Ok(warnings)
    }

    /// In a whole detector most small volumes fall between the points. Only electrodes matter.
    fn missed_electrodes(&self, plan: &Plan, tree: &Tree, first_ink: usize) -> Vec<Diagnostic> {
        let name = |id: &usize| &tree.library.volumes[*id].name;
        let mut electrodes = tree.reached();
        electrodes.retain(|id| tree.paints[*id].electrode && !tree.lacks_potentials);
        let mut known: HashSet<_> = electrodes
            .iter()
            .filter(|id| self.extents[first_ink + **id].points > 0)
            .map(name)
            .collect();
        electrodes.retain(|id| tree.library.volumes[*id].solid.is_some() && known.insert(name(id)));
        let warn = |id: &usize| {
            Diagnostic::warning(format!("the electrode `{}` has no point in the array", name(id)))
                .with_hint(
                    "it is thinner than a cell, outside the array, or filled by its daughters",
                )
                .at(&plan.fills[*id].origin)
        };
        electrodes.iter().map(warn).collect()
    }

    /// One for each two potentials, at the later fill.
    fn contact_warnings(&self, grid: &Grid, first_ink: usize) -> Vec<Diagnostic> {
        // One point thick and across the whole array, it cannot help meeting whatever holds it.
        let is_ideal_grid = |ink: usize| {
            let Extent { min, max, .. } = self.extents[ink];
            let partial: Vec<usize> =
                (0..3).filter(|axis| max[*axis] - min[*axis] + 1 < grid.size[*axis]).collect();
            matches!(partial[..], [axis] if min[axis] == max[axis])
        };
        let mut seen = HashSet::new();
        let warn = |(inks, point): (&[InkId; 2], &[u32; 3])| {
            let [earlier, later] = inks.map(|ink| ink as usize);
            let (theirs, ours) = (self.inks[earlier].potential?, self.inks[later].potential?);
            let counts = later >= first_ink
                && ours != theirs
                && is_ideal_grid(earlier) == is_ideal_grid(later);
            (counts && seen.insert([ours.min(theirs), ours.max(theirs)].map(f64::to_bits)))
                .then_some(())?;
            let other = self.inks[earlier]
                .origin
                .as_ref()
                .map_or("the base array".to_owned(), |origin| origin.span.short_name());
            let place = numbers(point.map(f64::from), ", ");
            let warning =
                Diagnostic::warning("this fill touches an electrode of another potential");
            let hint = format!(
                "{} meets {} (from {other}) at point ({place})",
                number(ours),
                number(theirs)
            );
            Some(warning.with_hint(hint).at(self.inks[later].origin.as_ref()?))
        };
        self.contacts.iter().filter_map(warn).collect()
    }
}

fn explain_unseen(
    fill: &PlacedFill,
    plan: &Plan,
    progress: &Progress,
) -> Result<Diagnostic, Diagnostic> {
    let last = Vector::from(plan.grid.size.map(|side| f64::from(side - 1)));
    let in_array = fill.body.reach.intersection(&Bounds::between(Vector::zeros(), last));
    let (cause, hint) = if fast::writes_any(fill, &plan.grid, progress)? {
        ("is wholly overwritten by later fills", "each point takes the last fill that holds it")
    } else if in_array.is_empty() {
        (
            "writes no point: it lies outside the array",
            "check its place, and that the shapes of each `within` overlap",
        )
    } else if (in_array.max - in_array.min)
        .iter()
        .zip(&last)
        .any(|(width, last)| *width < 1.0 && *last > 0.0)
        || holds_some(fill, &in_array)
    {
        (
            "writes no point: it is thinner than a cell, and falls between the points",
            "make it thicker, or the cells smaller",
        )
    } else {
        (
            "writes no point: nothing of it is left inside the array",
            "do its `notin`s cut it all away?",
        )
    };
    Ok(Diagnostic::warning(format!("this fill {cause}")).with_hint(hint).at(&fill.origin))
}

/// Looks between the grid's points, at positions that spread evenly over a box.
fn holds_some(fill: &PlacedFill, bounds: &Bounds) -> bool {
    const SAMPLES: u32 = 5000;
    let strides = Vector::new(0.819_172_513_396, 0.671_043_606_704, 0.549_700_477_902);
    (1..=SAMPLES).any(|sample| {
        let shares = (strides * f64::from(sample)).map(f64::fract);
        fill.body.holds(bounds.min + (bounds.max - bounds.min).component_mul(&shares))
    })
}

fn contacts_in(array: &Array, rows: Range<usize>) -> BTreeMap<[InkId; 2], [u32; 3]> {
    let (grid, mut found) = (array.grid(), BTreeMap::new());
    let mut note = |x: u32, row: usize, a: InkId, b: InkId| {
        if a != b && a != BLANK && b != BLANK {
            let (ours, theirs, [y, z]) = (array.ink(a), array.ink(b), grid.row_position(row));
            if ours.electrode && theirs.electrode && ours.potential != theirs.potential {
                let first = found.entry([a.min(b), a.max(b)]).or_insert([z, y, x]);
                *first = [z, y, x].min(*first);
            }
        }
    };
    let mut before: Option<Row<'_>> = None;
    for (index, row) in rows.clone().zip(array.rows(rows.clone())) {
        if !before.replace(row).is_some_and(|before| before.shares_runs(&row)) {
            row.runs
                .windows(2)
                .for_each(|pair| note(pair[0].end - 1, index, pair[0].ink, pair[1].ink));
        }
    }
    let ny = grid.size[1] as usize;
    for step in [1, ny] {
        let following =
            (rows.start + step).min(grid.row_count())..(rows.end + step).min(grid.row_count());
        for ((index, row), next) in
            rows.clone().zip(array.rows(rows.clone())).zip(array.rows(following))
        {
            if !row.shares_runs(&next) && (step > 1 || (index + 1) % ny != 0) {
                row.beside(&next)
                    .for_each(|(xs, ours, theirs)| note(xs.start, index, ours, theirs));
            }
        }
    }
    found.into_iter().map(|(inks, [z, y, x])| (inks, [x, y, z])).collect()
}

pub fn numbering(inks: &[Ink], extents: &[Extent], numbered: Numbered) -> Vec<Diagnostic> {
    let used = inks.iter().zip(extents).filter(|(ink, extent)| ink.electrode && extent.points > 0);
    let mut electrodes: Vec<_> = used
        .filter_map(|(ink, _)| Some((ink.potential.filter(|value| *value != 0.0)?, ink)))
        .collect();
    electrodes.sort_by(|a, b| a.0.total_cmp(&b.0));
    electrodes.dedup_by_key(|(potential, _)| *potential);
    let is_number =
        |value: f64| value.fract() == 0.0 && (1.0..=HIGHEST_ELECTRODE_NUMBER).contains(&value);
    let (numbers, strays): (Vec<_>, Vec<_>) =
        electrodes.into_iter().partition(|(value, _)| is_number(*value));
    let highest = numbers.last().map_or(0.0, |(value, _)| *value);
    let look_it = numbers.first().is_some_and(|(lowest, _)| *lowest == 1.0)
        && 2.0 * numbers.len() as f64 >= highest
        && strays.len() <= numbers.len()
        && strays.iter().all(|(value, _)| (0.0..highest + 1.0).contains(value));
    if numbered == Numbered::No || (numbered == Numbered::IfTheyLookIt && !look_it) {
        return Vec::new();
    }
    let gaps = [0.0].into_iter().chain(numbers.iter().map(|(value, _)| *value)).zip(&numbers);
    let gaps =
        gaps.filter(|(before, (value, _))| value - before > 1.0).map(|(before, (value, ink))| {
            let missing = if value - before == 2.0 {
                format!("electrode {} is", before + 1.0)
            } else {
                format!("electrodes {} to {} are", before + 1.0, value - 1.0)
            };
            (
                Diagnostic::warning(format!("{missing} missing before electrode {value}"))
                    .with_hint("a .pa# is usually numbered without gaps"),
                ink,
            )
        });
    let strays = strays.iter().map(|(value, ink)| {
        let warning = Diagnostic::warning(format!(
            "{} is not an electrode number, a whole number from 1 to 1000",
            number(*value)
        ));
        (warning.with_hint("in a .pa#, SIMION can only scale all such electrodes together"), ink)
    });
    gaps.chain(strays)
        .map(|(warning, ink)| ink.origin.iter().fold(warning, Diagnostic::at))
        .collect()
}
