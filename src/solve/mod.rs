//! Refine: solves Laplace's equation for the points between the electrodes.
//!
//! [`equations`] are SIMION's. [`iteration`] solves them by conjugate gradients, and [`multigrid`]
//! is its preconditioner. [`Electrodes`] groups the electrodes for fast adjust, and [`field_at`]
//! reads a solution at any position.

mod blocks;
mod coarsening;
mod electrodes;
mod equations;
mod field;
mod iteration;
mod level;
mod memory;
mod multigrid;
mod search;
mod setup;
mod stencil;
mod strength;

pub use electrodes::{BASIS_VOLTS, Electrodes, Group};
pub use field::{FieldSample, field_at};
pub use iteration::PROGRESS_PARTS;
pub use strength::{field_strengths, strongest_field};

use rayon::prelude::*;

use crate::array::{Array, Grid};
use crate::base::wording::brief;
use crate::base::{Diagnostic, Failure, Progress, codes};
use equations::Equations;
use multigrid::Multigrid;

/// No potential of a solution is wrong by more than this share of the range of the electrodes.
pub const MAX_ERROR: f64 = 1e-6;
/// The iteration goes on until its own estimate of the error is this small. The margin allows
/// for an estimate that is too low.
const ESTIMATE_LIMIT: f64 = MAX_ERROR / 3.0;

/// Solves one geometry, for any potentials of its electrodes.
pub struct Solver {
    array: Array,
    equations: Equations,
    multigrid: Multigrid,
}

/// What a solution may start from, and what it must reach beyond [`MAX_ERROR`].
#[derive(Clone, Copy, Default)]
pub struct SolveOptions<'a> {
    /// The potentials of a similar solution on a grid of the same size.
    pub start: Option<&'a [f64]>,
    /// The largest residual that is allowed, in volts.
    pub convergence: Option<f64>,
}

pub struct Solution {
    /// The potential of each point, with x running fastest.
    pub potentials: Vec<f64>,
    /// The largest residual in volts, if rounding kept it above the convergence that was asked for.
    pub stalled_at: Option<f64>,
}

impl Solver {
    /// Fails if the array cannot be refined, or if the memory will not suffice. The array must have
    /// its fractional surface.
    pub fn new(array: &Array) -> Result<Self, Diagnostic> {
        let grid = array.grid();
        if grid.other_flags & Grid::NOT_REFINABLE != 0 {
            return Err(Diagnostic::error(
                codes::NOT_REFINABLE,
                "this array is marked as not to be refined",
            ));
        }
        if array.summary().electrode_points() == 0 {
            let message = "this array has no electrode, so there is no field to solve for";
            return Err(Diagnostic::error(codes::NO_ELECTRODES, message));
        }
        memory::check(grid, memory::BYTES_TO_SOLVE_A_POINT)?;
        let equations = Equations::of(array);
        let multigrid = Multigrid::new(&equations, grid.spacing);
        Ok(Self { array: array.clone(), equations, multigrid })
    }

    pub fn array(&self) -> &Array {
        &self.array
    }

    /// Returns how far the worst free point is from the weighted mean of its neighbours.
    #[cfg(test)]
    pub fn largest_residual(&self, potentials: &[f64]) -> f64 {
        self.equations.largest_residual(potentials)
    }

    /// Solves for the field. `voltage_of` turns the potential that an electrode has in the array into
    /// the one that it is to have. This advances `progress` by [`PROGRESS_PARTS`].
    pub fn solve(
        &self,
        voltage_of: &(dyn Fn(f64) -> f64 + Sync),
        options: SolveOptions<'_>,
        progress: &Progress,
    ) -> Result<Solution, Failure> {
        let point_count = self.equations.size.point_count();
        let start = options.start.filter(|start| start.len() == point_count);
        let mut potentials = start.map_or_else(|| vec![0.0; point_count], <[f64]>::to_vec);
        self.set_fixed_points(voltage_of, &mut potentials);
        let [low, high] = self.range_of_fixed_points(&potentials);
        let range = high - low;
        if range == 0.0 {
            potentials.fill(low);
            progress.advance(PROGRESS_PARTS)?;
            return Ok(Solution { potentials, stalled_at: None });
        }
        // The solver works on potentials from 0 to 1, which single precision can hold.
        potentials
            .par_iter_mut()
            .for_each(|potential| *potential = ((*potential - low) / range).clamp(0.0, 1.0));
        let outcome =
            self.iterate(&mut potentials, ESTIMATE_LIMIT, &|parts| progress.advance(parts))?;
        if outcome.error.is_nan() || outcome.error > ESTIMATE_LIMIT {
            let message = format!(
                "the solver did not converge: after {} steps, the error is about {} of the voltage range",
                outcome.steps,
                brief(outcome.error, 2)
            );
            return Err(Diagnostic::error(codes::NOT_CONVERGED, message).into());
        }
        log::debug!("solved {point_count} points in {} steps", outcome.steps);
        let mut stalled_at = None;
        if let Some(convergence) = options.convergence {
            let residual =
                range * self.reduce_residual(&mut potentials, convergence / range, progress)?;
            stalled_at = Some(residual).filter(|residual| *residual > convergence);
        }
        // No point of the exact solution is outside the range, so clamping only removes error.
        potentials
            .par_iter_mut()
            .for_each(|potential| *potential = low + range * potential.clamp(0.0, 1.0));
        self.set_fixed_points(voltage_of, &mut potentials);
        Ok(Solution { potentials, stalled_at })
    }

    fn iterate(
        &self,
        potentials: &mut [f64],
        limit: f64,
        advance: iteration::Advance<'_>,
    ) -> Result<iteration::Outcome, Failure> {
        iteration::iterate(&self.equations, &self.multigrid, potentials, limit, advance)
    }

    /// Goes on until the largest residual is at most `limit`, or no longer shrinks. Returns it.
    fn reduce_residual(
        &self,
        potentials: &mut [f64],
        limit: f64,
        progress: &Progress,
    ) -> Result<f64, Failure> {
        let mut residual = self.equations.largest_residual(potentials);
        while residual > limit {
            // The residual is at most twice the error. This work is not counted as progress.
            self.iterate(potentials, (limit / 4.0).max(f64::EPSILON), &|_| progress.check())?;
            let before =
                std::mem::replace(&mut residual, self.equations.largest_residual(potentials));
            if residual > before / 2.0 {
                break;
            }
        }
        Ok(residual)
    }

    /// Gives each electrode its voltage. Any other fixed point is on a mirror plane that changes the
    /// sign, and gets 0.
    fn set_fixed_points(&self, voltage_of: &(dyn Fn(f64) -> f64 + Sync), potentials: &mut [f64]) {
        for point in setup::points_held_at_zero(self.array.grid()) {
            potentials[point] = 0.0;
        }
        self.array.for_each_point_in(potentials, |point, potential| {
            if point.electrode {
                *potential = voltage_of(point.potential);
            }
        });
    }

    fn range_of_fixed_points(&self, potentials: &[f64]) -> [f64; 2] {
        let fixed =
            potentials.iter().zip(&self.equations.is_fixed).filter(|(_, is_fixed)| **is_fixed);
        fixed.fold([f64::INFINITY, f64::NEG_INFINITY], |[low, high], (potential, _)| {
            [low.min(*potential), high.max(*potential)]
        })
    }
}

/// Fails if there is not enough free memory to add up the solutions of an array.
pub fn check_memory_to_adjust(grid: &Grid) -> Result<(), Diagnostic> {
    memory::check(grid, memory::BYTES_TO_ADJUST_A_POINT)
}
