//! Finds the equipotentials in a slice of a refined array, and places for their labels.
//!
//! [`sheet`] reads the potentials in the slice. [`cells`] finds the piece of a contour in each cell,
//! and [`join`] joins the pieces. Across the axis of a revolved array, the contours are [`circles`].

mod cells;
mod circles;
mod join;
mod labels;
mod sheet;
#[cfg(test)]
mod tests;

pub use labels::{Label, place_labels, place_labels_where};

use super::Plane;
use crate::array::ArrayView;
use crate::base::{Failure, Progress};
use sheet::Sheet;

/// A line along which the potential is constant.
#[derive(Clone, Debug, PartialEq)]
pub struct Contour {
    /// The potential, in volts or Mags.
    pub level: f64,
    /// At least two positions in the indices of the slice, rightward and upward. A closed line ends
    /// with its first position.
    pub points: Vec<[f64; 2]>,
}

/// Returns about 12 to 20 round values that lie strictly between `low` and `high`, in rising order.
pub fn levels(low: f64, high: f64) -> Vec<f64> {
    const MAX_INTERVALS: f64 = 22.0;
    let least_step = (high - low) / MAX_INTERVALS;
    let power = 10f64.powf(least_step.log10().floor());
    let steps = [1.0, 2.0, 2.5, 5.0].map(|factor| factor * power);
    let step = steps.into_iter().find(|step| *step >= least_step).unwrap_or(10.0 * power);
    multiples_between(low, high, step).unwrap_or_default()
}

/// Returns the multiples of `step` that lie strictly between `low` and `high`, in rising order.
/// Returns `None` if the step is not positive, or if there would be more than [`MAX_LEVELS`].
pub fn multiples_between(low: f64, high: f64, step: f64) -> Option<Vec<f64>> {
    let intervals = (high - low) / step;
    if !(step > 0.0 && intervals <= f64::from(MAX_LEVELS)) {
        return None;
    }
    let first = (low / step).floor();
    let multiples = (0..=intervals as u32 + 1).map(|index| (first + f64::from(index)) * step);
    // Fifteen digits turn 3 × 0.1 into 0.3.
    let rounded = multiples.map(|value| format!("{value:.14e}").parse().unwrap_or(value));
    let mut levels: Vec<f64> = rounded.filter(|level| low < *level && *level < high).collect();
    levels.dedup();
    Some(levels)
}

/// The most levels that [`multiples_between`] returns.
pub const MAX_LEVELS: u32 = 500;

/// Returns the contours of these levels in one slice, sorted by level.
///
/// `layer` is an index of the view, and may lie between two layers of points. A contour ends where
/// it meets metal or the border of the array. The surface of an electrode is not a contour.
/// This only asks `progress` whether the job was cancelled.
pub fn contours_in(
    view: ArrayView<'_>,
    plane: Plane,
    layer: f64,
    levels: &[f64],
    progress: &Progress,
) -> Result<Vec<Contour>, Failure> {
    progress.check()?;
    let Some(sheet) = Sheet::new(view, plane, layer) else { return Ok(Vec::new()) };
    let mut levels: Vec<f64> = levels.iter().copied().filter(|level| level.is_finite()).collect();
    levels.sort_by(f64::total_cmp);
    levels.dedup();
    if view.is_revolved() && plane == Plane::Zy {
        return Ok(circles::contours(&sheet, &levels));
    }
    let mut contours = Vec::new();
    for (level, pieces) in levels.iter().zip(cells::pieces(&sheet, &levels, progress)?) {
        progress.check()?;
        let lines = join::lines(&pieces).into_iter();
        contours.extend(lines.map(|line| Contour { level: *level, points: sheet.in_slice(line) }));
    }
    Ok(contours)
}
