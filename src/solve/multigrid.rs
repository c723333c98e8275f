//! The preconditioner: one multigrid cycle, which turns an imbalance into a guess of the error.

use super::coarsening::Coarsening;
use super::equations::Equations;
use super::level::Level;
use super::search::Search;
use super::stencil::Output;

/// The damping of the Jacobi sweeps before a coarse correction, and in reverse after it. These are
/// the reciprocal roots of Chebyshev's polynomials for the eigenvalues that a coarse level misses.
/// Those start at 0.4 for two sweeps, and at 0.6 for one.
const TWO_SWEEPS: [f32; 2] = [0.566, 1.577];
const ONE_SWEEP: [f32; 1] = [0.77];
/// A level gets two steps of conjugate gradients if the last level that got them has this many times
/// its points. The work of a cycle is then at most about twice that on the finest level.
const SHRINKAGE_FOR_STEPS: f64 = 3.5;
/// On a level with fewer points than this, a single cycle is good enough.
const MIN_POINTS_FOR_STEPS: usize = 30;

/// The levels, from the array's own points down to a single point.
pub struct Multigrid {
    levels: Vec<Level>,
    /// The step from each level to the next.
    coarsenings: Vec<Coarsening>,
}

/// The memory that a cycle uses on one coarse level.
pub struct CoarseWork {
    imbalance: Vec<f32>,
    correction: Vec<f32>,
    spare: Vec<f32>,
    /// A level that is solved by two steps of conjugate gradients has their memory, and their sum.
    steps: Option<(Search, Vec<f32>)>,
}

impl Multigrid {
    pub fn new(equations: &Equations, mut cell: [f64; 3]) -> Self {
        let mut levels = vec![Level::finest(equations)];
        let mut coarsenings = Vec::new();
        while let Some(coarsening) = Coarsening::choose(levels[levels.len() - 1].size, &mut cell) {
            levels.push(coarsening.coarse_level(&levels[levels.len() - 1]));
            coarsenings.push(coarsening);
        }
        Self { levels, coarsenings }
    }

    pub fn finest(&self) -> &Level {
        &self.levels[0]
    }

    /// Returns the memory for the coarse levels.
    pub fn coarse_work(&self) -> Vec<CoarseWork> {
        let mut last_with_steps = self.finest().size.point_count();
        let work_for = |level: &Level| {
            let count = level.size.point_count();
            let has_steps = count as f64 * SHRINKAGE_FOR_STEPS <= last_with_steps as f64
                && count >= MIN_POINTS_FOR_STEPS;
            if has_steps {
                last_with_steps = count;
            }
            CoarseWork {
                imbalance: vec![0.0; count],
                correction: vec![0.0; count],
                spare: vec![0.0; count],
                steps: has_steps.then(|| (Search::new(level.size), vec![0.0; count])),
            }
        };
        self.levels[1..].iter().map(work_for).collect()
    }

    /// Writes into `correction` a guess of what would remove the imbalance. `work` is the memory of
    /// the coarser levels.
    pub fn cycle(
        &self,
        imbalance: &[f32],
        correction: &mut Vec<f32>,
        spare: &mut Vec<f32>,
        work: &mut [CoarseWork],
    ) {
        let depth = self.coarsenings.len() - work.len();
        let level = &self.levels[depth];
        let Some((coarse, deeper)) = work.split_first_mut() else {
            return first_sweep(level, 1.0, imbalance, correction);
        };
        // In 2D, a second sweep costs more than it gains.
        let dampings: &[f32] = if self.finest().size.0[2] == 1 { &ONE_SWEEP } else { &TWO_SWEEPS };
        first_sweep(level, dampings[0], imbalance, correction);
        for damping in &dampings[1..] {
            sweep(level, *damping, imbalance, correction, spare);
        }
        let coarsening = &self.coarsenings[depth];
        restrict(level, coarsening, imbalance, correction, &mut coarse.imbalance);
        let coarse_correction = self.solve_roughly(&self.levels[depth + 1], coarse, deeper);
        level.size.for_each_row(correction, |row, values| {
            let points = coarsening.coarse.points_of(coarsening.coarse_row(row));
            coarsening.add_to_fine(&coarse_correction[points], values);
        });
        for damping in dampings.iter().rev() {
            sweep(level, *damping, imbalance, correction, spare);
        }
    }

    /// Solves a coarse level by one cycle, or by two steps of conjugate gradients with a cycle each.
    /// Those steps keep the errors of many levels from adding up. This is Notay's K-cycle.
    fn solve_roughly<'a>(
        &self,
        level: &Level,
        work: &'a mut CoarseWork,
        deeper: &mut [CoarseWork],
    ) -> &'a [f32] {
        let CoarseWork { imbalance, correction, spare, steps } = work;
        let Some((search, sum)) = steps else {
            self.cycle(imbalance, correction, spare, deeper);
            return correction;
        };
        search.restart();
        for kept in [0.0, 1.0] {
            self.cycle(imbalance, correction, spare, deeper);
            let length = search.step(level, correction, imbalance);
            level.size.combine(kept, sum, length, search.direction());
        }
        sum
    }
}

/// A sweep of damped Jacobi that starts from a correction of 0.
fn first_sweep(level: &Level, damping: f32, imbalance: &[f32], correction: &mut [f32]) {
    level.size.for_each_row(correction, |row, values| {
        let terms = imbalance[level.size.points_of(row)].iter().zip(level.inverse_sums.row(row));
        for (value, (imbalance, inverse_sum)) in values.iter_mut().zip(terms) {
            *value = damping * inverse_sum * imbalance;
        }
    });
}

/// A sweep of damped Jacobi, which moves each point toward the mean of its neighbours.
fn sweep(
    level: &Level,
    damping: f32,
    imbalance: &[f32],
    correction: &mut Vec<f32>,
    spare: &mut Vec<f32>,
) {
    let smoothed = Output::Smoothed(imbalance, damping);
    level
        .size
        .for_each_row(spare, |row, values| level.apply_to_row(row, correction, smoothed, values));
    std::mem::swap(correction, spare);
}

/// Sums, for each coarse point, the imbalance that a correction leaves at its fine points.
fn restrict(
    level: &Level,
    coarsening: &Coarsening,
    imbalance: &[f32],
    correction: &[f32],
    coarse: &mut [f32],
) {
    coarsening.coarse.map_blocks(coarse, |rows, block| {
        let mut remaining = vec![0.0; level.size.width()];
        block.fill(0.0);
        for (row, sums) in rows.zip(block.chunks_exact_mut(coarsening.coarse.width())) {
            for fine_row in coarsening.fine_rows(row) {
                level.apply_to_row(
                    fine_row,
                    correction,
                    Output::Remainder(imbalance),
                    &mut remaining,
                );
                coarsening.add_to_coarse(&remaining, sums);
            }
        }
    });
}
