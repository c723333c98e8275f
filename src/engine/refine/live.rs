//! Solves a geometry again and again while it is edited, and reuses what it can.
//!
//! A new geometry starts from the last solution. New voltages on the same geometry need no solving
//! if the *unit solution* of each changed electrode is known. That is the field with this electrode
//! at 1 V and all others at 0 V. A unit solution is found only when its voltage is first changed.

use std::collections::BTreeMap;

use rayon::prelude::*;

use super::coarse::{coarse_step, coarsened};
use super::{Voltages, check_voltage};
use crate::array::Array;
use crate::base::{Failure, Progress};
use crate::engine::BuiltArray;
use crate::solve::{BASIS_VOLTS, Electrodes, Group, PROGRESS_PARTS, SolveOptions, Solver};

/// The unit solutions of one array may take this much memory.
const MAX_CACHE_BYTES: usize = 256 << 20;
/// A sum of solutions has the errors of all its terms. It is not used if the voltages of its terms
/// add up to more than this many times the range of the result.
const MAX_ERROR_GROWTH: f64 = 20.0;

/// The potentials between the electrodes of an array.
pub struct SolvedField {
    pub array: Array,
    /// One cell of `array` is this many cells of the real array. It is 1 unless the field is coarse.
    pub step: u32,
}

/// What is kept from one solution to the next.
#[derive(Default)]
pub struct LiveField {
    /// The caller's id of the geometry that `full` and `coarse` belong to.
    geometry_id: Option<u64>,
    full: Solutions,
    coarse: Solutions,
}

impl LiveField {
    /// Solves an array. With `voltages`, its potentials are electrode numbers. If the work will take
    /// long, `show_coarse` first gets the field on a coarser grid.
    pub fn solve(
        &mut self,
        geometry_id: u64,
        built: &BuiltArray,
        voltages: Option<&Voltages>,
        progress: &Progress,
        show_coarse: &dyn Fn(SolvedField),
    ) -> Result<SolvedField, Failure> {
        for volts in voltages.into_iter().flat_map(Voltages::values) {
            check_voltage(*volts)?;
        }
        if self.geometry_id.replace(geometry_id) != Some(geometry_id) {
            self.full.forget_geometry();
            self.coarse.forget_geometry();
        }
        let step = coarse_step(built.array.grid());
        if step > 1 && !self.full.can_add_up(voltages) {
            let make_array = || coarsened(&built.array, step, progress);
            let array = self.coarse.field(make_array, voltages, progress)?;
            show_coarse(SolvedField { array, step });
        }
        let array = self.full.field(|| built.with_surface(progress), voltages, progress)?;
        Ok(SolvedField { array, step: 1 })
    }
}

/// The solutions on one grid.
#[derive(Default)]
struct Solutions {
    solver: Option<(Solver, Electrodes)>,
    /// The last field that was solved for directly. It may be of an earlier geometry.
    potentials: Vec<f64>,
    /// The voltages of `potentials`. `None` if it cannot be a term of a sum.
    voltages: Option<Voltages>,
    unit_solutions: BTreeMap<u32, Vec<f32>>,
}

impl Solutions {
    fn forget_geometry(&mut self) {
        *self = Self { potentials: std::mem::take(&mut self.potentials), ..Self::default() };
    }

    /// How many unit solutions fit in the cache.
    fn capacity(&self) -> usize {
        MAX_CACHE_BYTES / (size_of::<f32>() * self.potentials.len().max(1))
    }

    /// Returns by how much each voltage differs from that of the last direct solution. Returns
    /// `None` if the field should be solved for directly.
    fn changes(&self, voltages: Option<&Voltages>) -> Option<Voltages> {
        let old = self.voltages.as_ref()?;
        let new = voltages.filter(|new| new.keys().eq(old.keys()))?;
        let mut changes: Voltages =
            new.iter().map(|(number, volts)| (*number, volts - old[number])).collect();
        changes.retain(|_, change| *change != 0.0);
        let size_of_terms = range(old) + changes.values().map(|change| change.abs()).sum::<f64>();
        let is_worthwhile = self.unknown_among(&changes).count() <= 1
            && changes.len() <= self.capacity()
            && size_of_terms <= MAX_ERROR_GROWTH * range(new);
        is_worthwhile.then_some(changes)
    }

    fn unknown_among(&self, changes: &Voltages) -> impl Iterator<Item = u32> {
        changes.keys().copied().filter(|number| !self.unit_solutions.contains_key(number))
    }

    /// Whether the field for these voltages needs no solving.
    fn can_add_up(&self, voltages: Option<&Voltages>) -> bool {
        self.changes(voltages).is_some_and(|changes| self.unknown_among(&changes).count() == 0)
    }

    fn field(
        &mut self,
        make_array: impl FnOnce() -> Result<Array, Failure>,
        voltages: Option<&Voltages>,
        progress: &Progress,
    ) -> Result<Array, Failure> {
        let changes = self.changes(voltages);
        let unknown = changes.as_ref().and_then(|changes| self.unknown_among(changes).next());
        let is_cache_full = self.unit_solutions.len() >= self.capacity();
        let (solver, electrodes) = match &mut self.solver {
            Some(known) => &*known,
            missing => {
                let array = make_array()?;
                missing.insert((Solver::new(&array)?, Electrodes::of(&array)))
            }
        };
        let array = solver.array();
        let voltage_of = |potential: f64| {
            voltages.map_or(potential, |voltages| electrodes.under(voltages, potential))
        };
        progress.begin_stage(PROGRESS_PARTS);
        let Some(changes) = changes else {
            let options = SolveOptions { start: Some(&self.potentials), convergence: None };
            self.potentials = solver.solve(&voltage_of, options, progress)?.potentials;
            self.voltages = voltages.cloned();
            return Ok(array.with_potentials(&self.potentials));
        };
        if let Some(number) = unknown {
            if is_cache_full {
                self.unit_solutions.retain(|known, _| changes.contains_key(known));
            }
            self.unit_solutions
                .insert(number, unit_solution(solver, electrodes, number, progress)?);
        }
        let mut sum = self.potentials.clone();
        for (number, change) in changes {
            let terms = sum.par_iter_mut().zip(&self.unit_solutions[&number]);
            terms.for_each(|(sum, unit)| *sum += change * f64::from(*unit));
            progress.check()?;
        }
        // Rounding must not change the voltage of an electrode.
        array.for_each_point_in(&mut sum, |point, sum| {
            if point.electrode {
                *sum = voltage_of(point.potential);
            }
        });
        Ok(array.with_potentials(&sum))
    }
}

fn unit_solution(
    solver: &Solver,
    electrodes: &Electrodes,
    number: u32,
    progress: &Progress,
) -> Result<Vec<f32>, Failure> {
    let voltage_of =
        |potential: f64| electrodes.in_solution_of(Group::Number(number), potential) / BASIS_VOLTS;
    let solution = solver.solve(&voltage_of, SolveOptions::default(), progress)?;
    Ok(solution.potentials.into_iter().map(|potential| potential as f32).collect())
}

/// Returns the difference between the highest and the lowest voltage.
fn range(voltages: &Voltages) -> f64 {
    let highest = voltages.values().copied().reduce(f64::max).unwrap_or_default();
    let lowest = voltages.values().copied().reduce(f64::min).unwrap_or_default();
    // A single number can only have a field against electrodes at 0.
    if voltages.len() == 1 { highest.abs() } else { highest - lowest }
}

#[cfg(test)]
mod tests {
    use std::cell::Cell;

    use super::*;
    use crate::array::{ArrayBuilder, Grid, Point};

    /// Electrodes 1, 2 and 3 are plates at the bottom, in the middle and at the top.
    fn plates(width: u32, height: u32) -> BuiltArray {
        let mut builder = ArrayBuilder::new(Grid::planar([width, height, 1]), 1e5);
        for y in 0..height {
            let number = [0, height / 2, height - 1].iter().position(|plate| *plate == y);
            let plate =
                number.map(|index| Point { electrode: true, potential: index as f64 + 1.0 });
            builder.push(plate.unwrap_or_default(), width.into());
        }
        BuiltArray::on(builder.finish().into())
    }

    #[test]
    fn only_the_electrodes_that_change_get_a_unit_solution() {
        let built = plates(5, 41);
        let mut live = LiveField::default();
        let cases = [
            ([0.0, 100.0, 0.0], 0),
            ([0.0, 50.0, 0.0], 1),
            ([0.0, -70.0, 0.0], 1),
            ([30.0, 10.0, 0.0], 2),
            ([0.0, 1e-6, 0.0], 2),
        ];
        for (volts, unit_count) in cases {
            let voltages = (1..).zip(volts).collect();
            let field = live.solve(1, &built, Some(&voltages), &Progress::default(), &|_| panic!());
            let found = field.unwrap().array.point([2, 10, 0]).potential;
            assert!((found / f64::midpoint(volts[0], volts[1]) - 1.0).abs() < 1e-4, "{volts:?}");
            assert_eq!(live.full.unit_solutions.len(), unit_count);
        }
    }

    #[test]
    fn a_large_array_shows_a_coarse_field_first() {
        let progress = Progress::default();
        let potential = Cell::new(0.0);
        let show_coarse = |coarse: SolvedField| {
            potential.set(coarse.array.point([0, 150 / coarse.step, 0]).potential);
            progress.cancel();
        };
        let result =
            LiveField::default().solve(1, &plates(601, 601), None, &progress, &show_coarse);
        assert!(matches!(result, Err(Failure::Cancelled)));
        assert!((potential.get() - 1.5).abs() < 0.01);
    }
}
