//! Conjugate gradients on the array's own points, until the error is small enough.
//!
//! The potentials are kept in double precision, and all else in single. The imbalance is computed
//! afresh from the potentials whenever it has shrunk so far that its rounding errors could matter.

use super::blocks::largest_magnitude;
use super::equations::Equations;
use super::multigrid::Multigrid;
use super::search::Search;
use crate::base::Failure;

const MAX_STEPS: usize = 300;
/// The imbalance is computed afresh when the error has shrunk by this factor.
const REFRESH_FACTOR: f64 = 1e-3;
/// The progress of one solution is counted in this many parts.
pub const PROGRESS_PARTS: usize = 100;

/// Is told how many more parts are done. It stops the iteration by failing.
pub type Advance<'a> = &'a dyn Fn(usize) -> Result<(), Failure>;

/// How an iteration has ended.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Outcome {
    pub steps: usize,
    /// The largest error of a point, as the last multigrid cycle estimates it.
    pub error: f64,
}

/// Improves the free points until their estimated error is at most `limit`, or stops shrinking.
pub fn iterate(
    equations: &Equations,
    multigrid: &Multigrid,
    potentials: &mut [f64],
    limit: f64,
    advance: Advance<'_>,
) -> Result<Outcome, Failure> {
    let size = equations.size;
    let zeros = || vec![0.0; size.point_count()];
    let mut imbalance = zeros();
    let mut guess = zeros();
    let mut spare = zeros();
    let mut work = multigrid.coarse_work();
    let mut search = Search::new(size);
    let mut outcome = Outcome { steps: 0, error: f64::INFINITY };
    let mut error_when_fresh = f64::INFINITY;
    let mut parts_done = 0;
    loop {
        let is_fresh = outcome.error <= REFRESH_FACTOR * error_when_fresh;
        if is_fresh {
            compute_imbalance(equations, potentials, &mut imbalance);
        }
        multigrid.cycle(&imbalance, &mut guess, &mut spare, &mut work);
        let largest = size.map_blocks(&mut guess, |_, block| largest_magnitude(block));
        outcome.error = largest_magnitude(&largest).into();
        // What is left then is the rounding of the potentials themselves.
        let has_stalled = is_fresh && outcome.error > error_when_fresh / 2.0;
        if is_fresh {
            error_when_fresh = outcome.error;
        }
        let has_failed = !outcome.error.is_finite() || outcome.steps == MAX_STEPS;
        let is_done = outcome.error <= limit || has_stalled || has_failed;
        // The error falls by about the same factor in each step.
        let share = if is_done { 1.0 } else { (outcome.error.ln() / limit.ln()).clamp(0.0, 1.0) };
        let parts = ((share * PROGRESS_PARTS as f64) as usize).max(parts_done);
        advance(parts - parts_done)?;
        parts_done = parts;
        if is_done {
            return Ok(outcome);
        }
        let length = f64::from(search.step(multigrid.finest(), &mut guess, &mut imbalance));
        size.map_blocks(potentials, |rows, block| {
            let start = rows.start * size.width();
            let terms = search.direction()[start..].iter().zip(&equations.is_fixed[start..]);
            for (potential, (direction, is_fixed)) in block.iter_mut().zip(terms) {
                let direction = if *is_fixed { 0.0 } else { *direction };
                *potential += length * f64::from(direction);
            }
        });
        outcome.steps += 1;
    }
}

fn compute_imbalance(equations: &Equations, potentials: &[f64], imbalance: &mut [f32]) {
    let width = equations.size.width();
    equations.size.map_blocks(imbalance, |rows, block| {
        let mut exact = vec![0.0; width];
        for (row, values) in rows.zip(block.chunks_exact_mut(width)) {
            equations.imbalance(row, potentials, &mut exact);
            for (value, exact) in values.iter_mut().zip(&exact) {
                *value = *exact as f32;
            }
        }
    });
}
