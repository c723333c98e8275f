//! Refine and fast adjust, on SIMION's files and in memory.

mod adjust;
#[cfg(feature = "gui")]
mod coarse;
#[cfg(feature = "gui")]
mod live;
#[cfg(feature = "gui")]
mod save;

use std::collections::BTreeMap;
use std::path::Path;

pub use adjust::fast_adjust;
#[cfg(feature = "gui")]
pub use live::{LiveField, SolvedField};
#[cfg(feature = "gui")]
pub use save::refine_and_save;

use super::read_array;
use crate::array::{Array, FieldType};
use crate::base::wording::{brief, first_few};
use crate::base::{Diagnostic, Failure, Progress, codes, extension, file_name};
use crate::formats::fast_adjust::{self as set_files, SetTable};
use crate::formats::{ArrayFormat, write_array};
use crate::geometry::Vector;
use crate::solve::{
    BASIS_VOLTS, Electrodes, FieldSample, Group, PROGRESS_PARTS, Solution, SolveOptions, Solver,
    field_at,
};

/// The voltage of each electrode number.
pub type Voltages = BTreeMap<u32, f64>;

/// Solves an array in memory. With `voltages`, its potentials are electrode numbers, as in a `.pa#`.
pub fn refined(
    array: &Array,
    voltages: Option<&Voltages>,
    progress: &Progress,
) -> Result<Array, Failure> {
    let electrodes = Electrodes::of(array);
    for (number, volts) in voltages.into_iter().flatten() {
        let has_number =
            *number > 0 && electrodes.first_points.contains_key(&Group::Number(*number));
        if !has_number {
            return Err(no_such_electrode(*number, electrodes.first_points.keys()).into());
        }
        check_voltage(*volts)?;
    }
    let solver = Solver::new(array)?;
    progress.begin_stage(PROGRESS_PARTS);
    let voltage_of = |potential: f64| {
        voltages.map_or(potential, |voltages| electrodes.under(voltages, potential))
    };
    let solution = solver.solve(&voltage_of, SolveOptions::default(), progress)?;
    Ok(array.with_potentials(&solution.potentials))
}

/// SIMION's `refine`. A `.pa` is solved in place, and a `.pa#` gets its set of solutions.
/// `convergence` is the largest residual that is allowed, in volts.
pub fn refine_file(
    path: &Path,
    convergence: Option<f64>,
    progress: &Progress,
    messages: &mut Vec<Diagnostic>,
) -> Result<(), Failure> {
    let extension = extension(path);
    if !matches!(extension.as_str(), "pa" | "pa#" | "patxt") {
        let message = "only a .pa#, a .pa or a .patxt can be refined";
        let hint = format!(
            "to make a set again, refine `{}`",
            file_name(&set_files::definition_path(path))
        );
        return Err(Diagnostic::error(codes::NOT_REFINABLE, message)
            .with_hint(hint)
            .in_file(path)
            .into());
    }
    let array = read_array(path, progress)?;
    let extras = set_files::extras_path(path);
    if extras.exists() {
        let message = "this file is ignored: geomf does not support the dielectrics, space charge or groups that it defines";
        messages.push(Diagnostic::warning(codes::PA_PLUS_IGNORED, message).in_file(&extras));
    }
    let solver = Solver::new(&array).map_err(|error| error.in_file(path))?;
    let mut job = Refining { solver, convergence, progress, worst_residual: None };
    let result = match extension.as_str() {
        "pa#" => job.write_set(path, messages),
        "pa" => job.write_in_place(path, ArrayFormat::Pa),
        _ => job.write_in_place(path, ArrayFormat::Patxt),
    };
    result.map_err(|failure| failure.in_file(path))?;
    if let Some(residual) = job.worst_residual {
        let message = format!(
            "Refine stopped at a convergence of {} {}, because rounding prevents a smaller one",
            brief(residual, 2),
            array.grid().field.unit()
        );
        messages.push(Diagnostic::note(codes::CONVERGENCE_AT_ROUNDING, message).in_file(path));
    }
    Ok(())
}

struct Refining<'a> {
    solver: Solver,
    convergence: Option<f64>,
    progress: &'a Progress,
    /// The largest residual of the solutions that could not reach the convergence.
    worst_residual: Option<f64>,
}

impl Refining<'_> {
    fn solve(&mut self, voltage_of: &(dyn Fn(f64) -> f64 + Sync)) -> Result<Array, Failure> {
        let options = SolveOptions { convergence: self.convergence, ..SolveOptions::default() };
        let Solution { potentials, stalled_at } =
            self.solver.solve(voltage_of, options, self.progress)?;
        self.worst_residual = self.worst_residual.into_iter().chain(stalled_at).reduce(f64::max);
        Ok(self.solver.array().with_potentials(&potentials))
    }

    fn write_in_place(&mut self, path: &Path, format: ArrayFormat) -> Result<(), Failure> {
        self.progress.begin_stage(PROGRESS_PARTS);
        let solved = self.solve(&|potential| potential)?;
        match format {
            ArrayFormat::Pa => {
                set_files::draft_of(path, &solved, solved.max_voltage(), None)?.commit()?;
            }
            ArrayFormat::Patxt => _ = write_array(&solved, path, format, self.progress)?,
        }
        Ok(())
    }

    /// Writes a solution for each group of electrodes, and a `.pa0` with every number at 0 V.
    fn write_set(&mut self, path: &Path, messages: &mut Vec<Diagnostic>) -> Result<(), Failure> {
        let array = self.solver.array().clone();
        let electrodes = Electrodes::of(&array);
        let table = SetTable { basis_volts: BASIS_VOLTS, points: electrodes.first_points.clone() };
        let max_voltage = array.max_voltage_with([BASIS_VOLTS]);
        let sum_path = set_files::sum_path(path);
        let draft_of_sum =
            |sum: &Array| set_files::draft_of(&sum_path, sum, max_voltage, Some(&table));
        // This comes first, so that a folder that cannot be written is reported before the long work.
        let mut sum =
            draft_of_sum(&array.with_potentials(&vec![0.0; array.grid().point_count() as usize]))?;
        set_files::allow_many_drafts();
        self.progress.begin_stage(PROGRESS_PARTS * table.points.len());
        let mut solutions = Vec::new();
        for group in table.points.keys() {
            let solved = self.solve(&|potential| electrodes.in_solution_of(*group, potential))?;
            let solution_path = set_files::solution_path(path, *group);
            solutions.push(set_files::draft_of(&solution_path, &solved, max_voltage, None)?);
            if *group == Group::Scalable {
                sum = draft_of_sum(&solved)?;
                let message = format!(
                    "the electrodes whose potentials are not numbers from 1 to 1000 share the solution `{}`",
                    file_name(&solution_path)
                );
                messages.push(Diagnostic::note(codes::SCALABLE_GROUP, message).in_file(path));
            }
        }
        self.progress.check()?;
        Ok(set_files::commit_set(solutions, sum, &sum_path)?)
    }
}

/// Returns the potential and the field at each position, which is in millimetres from point
/// (0, 0, 0). A position outside the array gives `None`.
pub fn probe_field(
    array: &Array,
    positions: &[Vector],
    messages: &mut Vec<Diagnostic>,
) -> Result<Vec<Option<FieldSample>>, Diagnostic> {
    let summary = array.summary();
    let has_potential = |electrode: bool| {
        summary
            .regions
            .iter()
            .any(|region| region.electrode == electrode && region.potential != Some(0.0))
    };
    let has_space = summary.electrode_points() < array.grid().point_count();
    if has_potential(true) && has_space && !has_potential(false) {
        let error = Diagnostic::error(
            codes::NOT_REFINED,
            "this array has not been refined, so it has no field",
        );
        return Err(error.with_command_hint(
            "run `geomf refine`, and probe the .pa0 or the .pa that it writes",
        ));
    }
    if array.grid().field == FieldType::Magnetic {
        let message = "this array is magnetic, so its field is in Mags/mm, which is not gauss";
        messages.push(Diagnostic::note(codes::MAGNETIC_UNITS, message));
    }
    Ok(positions.iter().map(|position| field_at(array, *position)).collect())
}

fn no_such_electrode<'a>(number: u32, groups: impl Iterator<Item = &'a Group>) -> Diagnostic {
    let numbers: Vec<String> = groups.map(|group| group.entry().to_string()).collect();
    let hint = if numbers.is_empty() {
        "it has no adjustable electrode".to_owned()
    } else {
        format!("its electrodes are {}", first_few(numbers))
    };
    Diagnostic::error(codes::NO_SUCH_ELECTRODE, format!("this array has no electrode {number}"))
        .with_hint(hint)
}

fn check_voltage(volts: f64) -> Result<(), Diagnostic> {
    const MAX_VOLTS: f64 = 1e9;
    if volts.abs() <= MAX_VOLTS {
        return Ok(());
    }
    Err(Diagnostic::error(
        codes::INVALID_OPTION,
        format!("a voltage must be a number within ±1e9, and {volts:e} is not"),
    ))
}
