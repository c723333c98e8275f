//! Warns if a grid that geomf fitted to a GEM file is so coarse that electrodes are lost, and finds
//! a spacing that keeps them.

use std::cmp::Reverse;
use std::collections::BTreeSet;

use super::{BaseArray, PlacedModel};
use crate::array::Extent;
use crate::base::wording::{brief, counted, first_few, number};
use crate::base::{Code, Diagnostic, Failure, Position, Progress, Remedy, codes};
use crate::voxel::{self, InsertPlan, InsertStatistics, NumberingCheck, Voxelizer};

/// The search tries cells that are smaller by these factors.
const FINER_BY: [f64; 8] = [2.0, 4.0, 5.0, 10.0, 20.0, 50.0, 100.0, 200.0];
/// The search tries no array with more rows than this, because it runs while the user types.
const MAX_ROWS: usize = 1_500_000;
/// An array of up to this many points is easy to save and to refine.
const PREFERRED_MAX_POINTS: u64 = 100_000_000;

/// The warnings that a coarse grid causes in great numbers.
const SYMPTOMS: [Code; 4] = [
    codes::FILL_THINNER_THAN_CELL,
    codes::FILL_OVERWRITTEN,
    codes::ELECTRODES_TOUCH,
    codes::ELECTRODE_NUMBER_GAP,
];

/// If smaller cells would bring back electrodes that have no point, says so in one warning. That
/// warning replaces its symptoms in `warnings`. `extents` has the points of each fill of `plan`.
pub(super) fn explain_coarse_grid(
    insert: &PlacedModel,
    base: &BaseArray,
    plan: &InsertPlan,
    extents: &[Extent],
    progress: &Progress,
    warnings: &mut Vec<Diagnostic>,
) -> Result<(), Failure> {
    if !base.is_fitted {
        return Ok(());
    }
    let written = potentials(plan, |_| true);
    let present = potentials(plan, |fill| extents[fill].points > 0);
    if present == written {
        return Ok(());
    }
    let cell = plan.grid.spacing[0];
    let tried = finer_inserts(insert, cell, written.len(), progress)?;
    let Some(best) = best_of(&tried).filter(|best| best.kept > present.len()) else {
        return Ok(());
    };
    // A warning that the best grid gives too is a mistake in the file, so it stays.
    warnings
        .retain(|warning| as_symptom(warning).is_none_or(|found| best.symptoms.contains(&found)));
    let FinerInsert { spacing, kept, .. } = *insert_to_suggest(&tried, best);
    let mut lost: Vec<f64> =
        written.difference(&present).map(|bits| f64::from_bits(*bits)).collect();
    lost.sort_by(f64::total_cmp);
    let message = format!(
        "the fitted grid has cells of {} mm, so {} of the {} {} no point: {} {}",
        number(cell),
        lost.len(),
        counted(written.len() as u64, "electrode"),
        if lost.len() == 1 { "has" } else { "have" },
        if lost.len() == 1 { "electrode" } else { "electrodes" },
        first_few(lost.iter().map(|potential| number(*potential)))
    );
    let amount = if kept == written.len() { "all".to_owned() } else { kept.to_string() };
    let advice = format!("cells of {} mm keep {amount} of the electrodes", number(spacing));
    let warning = Diagnostic::warning(codes::GRID_TOO_COARSE, message)
        .with_remedy(Remedy::UseSpacing(spacing))
        .with_command_hint(format!("{advice}: give --spacing {}", number(spacing)))
        .with_hint(advice)
        .with_position(Position::Electrode(lost[0]))
        .in_file(&insert.model.path);
    warnings.push(warning);
    Ok(())
}

/// Returns the bits of the fixed potentials of those electrode fills that `counts` accepts.
fn potentials(plan: &InsertPlan, counts: impl Fn(usize) -> bool) -> BTreeSet<u64> {
    let fills = plan.fills.iter().enumerate();
    fills
        .filter(|(index, fill)| fill.properties.electrode && counts(*index))
        .filter_map(|(_, fill)| fill.properties.potential.fixed())
        // Adding zero makes -0 into 0.
        .map(|potential| (potential + 0.0).to_bits())
        .collect()
}

/// The result of inserting a model with smaller cells.
struct FinerInsert {
    spacing: f64,
    points: u64,
    /// The number of electrodes that have points.
    kept: usize,
    /// The symptoms of a coarse grid that remain.
    symptoms: BTreeSet<Symptom>,
}

/// Identifies a warning from one grid to another: by its code, and its line and column.
type Symptom = (&'static str, Option<(usize, usize)>);

/// Returns `None` if a coarse grid does not cause warnings of this kind.
fn as_symptom(warning: &Diagnostic) -> Option<Symptom> {
    // The one warning of all gaps in the numbers may point at another electrode on a finer grid.
    let is_gap = warning.code == codes::ELECTRODE_NUMBER_GAP;
    let place = if is_gap { None } else { warning.line_and_column() };
    SYMPTOMS.contains(&warning.code).then_some((warning.code.name(), place))
}

/// Returns the first insert that keeps the most electrodes, and of those has the fewest symptoms.
fn best_of<'a>(tried: impl IntoIterator<Item = &'a FinerInsert>) -> Option<&'a FinerInsert> {
    tried.into_iter().min_by_key(|finer| (Reverse(finer.kept), finer.symptoms.len()))
}

/// Chooses among the inserts that keep as many electrodes as `best`. If any are small enough, it
/// returns the best of those. Otherwise it returns the smallest.
fn insert_to_suggest<'a>(tried: &'a [FinerInsert], best: &'a FinerInsert) -> &'a FinerInsert {
    let mut candidates = tried.iter().filter(|finer| finer.kept == best.kept);
    let small_enough = candidates.clone().filter(|finer| finer.points <= PREFERRED_MAX_POINTS);
    best_of(small_enough).or(candidates.next()).unwrap_or(best)
}

/// Inserts the model with smaller and smaller cells, until nothing is lost or the array is too
/// large. `electrode_count` is the number of electrodes that the file writes.
fn finer_inserts(
    insert: &PlacedModel,
    cell: f64,
    electrode_count: usize,
    progress: &Progress,
) -> Result<Vec<FinerInsert>, Failure> {
    let scene = &insert.model.scene;
    let mut tried = Vec::new();
    for factor in FINER_BY {
        // The spacing that is tried must be exactly the one that the user will read and type.
        let spacing = brief(cell / factor, 6).parse().unwrap_or(cell / factor);
        let base = match voxel::fitting_grid(scene, &insert.transform, Some(spacing)) {
            Ok(fitted) if fitted.grid.row_count() <= MAX_ROWS => BaseArray::from(fitted),
            _ => break,
        };
        let plan = base.plan(scene, &insert.transform)?;
        let array =
            voxel::insert(&plan.without_functions(), &base.array, Voxelizer::Fast, progress)?;
        let statistics = InsertStatistics::of(&array);
        let extents = plan.extents_of_fills(statistics.extents());
        let warnings = statistics.warnings(scene, &plan, NumberingCheck::Always, progress)?;
        let finer = FinerInsert {
            spacing,
            points: plan.grid.point_count(),
            kept: potentials(&plan, |fill| extents[fill].points > 0).len(),
            symptoms: warnings.iter().filter_map(as_symptom).collect(),
        };
        // Once every electrode is kept, a gap in the numbers is the file's own.
        let is_cured = finer.kept == electrode_count
            && finer.symptoms.iter().all(|(code, _)| *code == codes::ELECTRODE_NUMBER_GAP.name());
        tried.push(finer);
        if is_cured {
            break;
        }
    }
    Ok(tried)
}
