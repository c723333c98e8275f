//! Fast adjust: writes a `.pa0` again, as the sum of its solutions for new voltages.

use std::path::{Path, PathBuf};

use super::{Voltages, check_voltage, no_such_electrode};
use crate::array::Array;
use crate::base::{Diagnostic, Failure, Progress, codes, file_name};
use crate::engine::read_array;
use crate::formats::fast_adjust::{self as set_files, SetTable};
use crate::formats::is_fast_adjust;
use crate::solve::{Electrodes, Group, check_memory_to_adjust};

/// The electrodes of a `.pa0` may differ from the sum of its solutions by this share of the highest
/// voltage. Older programs keep only single precision.
const ROUNDING: f64 = 1e-6;

/// SIMION's `fastadj`. `path` names the `.pa0` or the `.pa#`. An electrode that has no entry in
/// `voltages` keeps its voltage. Entry 0 sets the first point of the scalable group.
pub fn fast_adjust(
    path: &Path,
    voltages: &Voltages,
    progress: &Progress,
    messages: &mut Vec<Diagnostic>,
) -> Result<(), Failure> {
    let sum_path = if is_fast_adjust(path) { set_files::sum_path(path) } else { path.to_owned() };
    if !sum_path.exists() {
        return Err(incomplete(&sum_path, path).into());
    }
    let present = read_array(&sum_path, progress)?;
    let table = SetTable::read(&sum_path, present.grid())?;
    for (number, volts) in voltages {
        if !table.points.contains_key(&Group::of_entry(*number)) {
            return Err(no_such_electrode(*number, table.points.keys()).in_file(&sum_path).into());
        }
        check_voltage(*volts)?;
    }
    let find = |group: &Group| {
        let found = set_files::find_solution(&sum_path, *group);
        found.ok_or_else(|| incomplete(&set_files::solution_path(&sum_path, *group), path))
    };
    let solution_paths: Vec<PathBuf> = table.points.keys().map(find).collect::<Result<_, _>>()?;
    check_memory_to_adjust(present.grid()).map_err(|error| error.in_file(&sum_path))?;

    let mut sums = Sums::new(&present);
    // The new file starts from a solution's threshold. An earlier high voltage may have raised that of
    // the `.pa0`, and a high threshold costs the electrodes' potentials their last digits.
    let mut template = present.clone();
    for ((group, point), solution_path) in table.points.iter().zip(&solution_paths) {
        let solution = read_array(solution_path, progress)?;
        let at_point = |array: &Array| array.point(array.grid().indices_of(*point)).potential;
        let fits = has_same_metal(&solution, &present)
            && match group {
                Group::Number(_) => {
                    (at_point(&solution) / table.basis_volts - 1.0).abs() <= ROUNDING
                }
                Group::Scalable => at_point(&solution) != 0.0,
            };
        if !fits {
            return Err(
                mismatch(&format!("`{}` does not", file_name(solution_path)), &sum_path).into()
            );
        }
        let old_volts = at_point(&present);
        let new_volts = voltages.get(&group.entry()).copied().unwrap_or(old_volts);
        sums.add(&solution, at_point(&solution), old_volts, new_volts);
        template = solution;
    }
    if !sums.gives_electrodes_of(&present) {
        return Err(mismatch("the solutions do not", &sum_path).into());
    }
    messages.extend(changed_definition_warning(&present, &table, &sum_path, progress));
    let adjusted = template
        .with_potentials_of_each_point(&sums.0.iter().map(|sum| sum.new).collect::<Vec<f64>>());
    progress.check()?;
    Ok(set_files::draft_of(&sum_path, &adjusted, adjusted.max_voltage(), Some(&table))?.commit()?)
}

/// The sum of the solutions at each point, for the old voltages and for the new ones.
struct Sums(Vec<Sum>);

#[derive(Clone, Copy, Default)]
struct Sum {
    old: f64,
    new: f64,
}

impl Sums {
    fn new(array: &Array) -> Self {
        Self(vec![Sum::default(); array.grid().point_count() as usize])
    }

    /// Adds a solution in which the electrode is at `basis_volts`.
    fn add(&mut self, solution: &Array, basis_volts: f64, old_volts: f64, new_volts: f64) {
        solution.for_each_point_in(&mut self.0, |point, sum| {
            // Dividing first gives the electrode itself its voltage exactly.
            let share = point.potential / basis_volts;
            sum.old += share * old_volts;
            sum.new += share * new_volts;
        });
    }

    /// Whether the old voltages give each electrode point the potential that it has in the `.pa0`.
    fn gives_electrodes_of(&mut self, present: &Array) -> bool {
        let highest = self.0.iter().map(|sum| sum.old.abs()).fold(0.0, f64::max);
        let tolerance = ROUNDING * highest + 8.0 * f64::EPSILON * present.max_voltage();
        present.for_each_point_in(&mut self.0, |point, sum| {
            sum.old = if point.electrode { sum.old - point.potential } else { 0.0 };
        });
        self.0.iter().all(|sum| sum.old.abs() <= tolerance)
    }
}

/// Whether two arrays have the same grid, and their electrodes at the same points.
fn has_same_metal(first: &Array, second: &Array) -> bool {
    let grid = first.grid();
    let rows = 0..grid.row_count();
    grid == second.grid()
        && first.rows(rows.clone()).zip(second.rows(rows)).all(|(ours, theirs)| {
            ours.beside(&theirs)
                .all(|(_, a, b)| first.class(a).electrode == second.class(b).electrode)
        })
}

fn changed_definition_warning(
    present: &Array,
    table: &SetTable,
    sum_path: &Path,
    progress: &Progress,
) -> Option<Diagnostic> {
    let path = set_files::definition_path(sum_path);
    let definition = read_array(&path, progress).ok()?;
    let message = format!(
        "`{}` and this set have different electrodes, so the set is of an older geometry",
        file_name(&path)
    );
    let warning = Diagnostic::warning(codes::SET_MISMATCH, message)
        .with_hint("refine it again")
        .in_file(sum_path);
    let has_same_numbers = Electrodes::of(&definition).first_points == table.points;
    (!has_same_numbers || !has_same_metal(&definition, present)).then_some(warning)
}

fn incomplete(missing: &Path, member: &Path) -> Diagnostic {
    let message = format!("the set is not complete: there is no `{}`", missing.display());
    let hint = format!("refine `{}` first", file_name(&set_files::definition_path(member)));
    Diagnostic::error(codes::SET_INCOMPLETE, message).with_hint(hint)
}

/// `subject` is the start of a sentence, as in "`lens.pa2` does not".
fn mismatch(subject: &str, sum_path: &Path) -> Diagnostic {
    let message = format!("{subject} have the grid and the electrodes of this file");
    let hint = format!("refine `{}` again", file_name(&set_files::definition_path(sum_path)));
    Diagnostic::error(codes::SET_MISMATCH, message).with_hint(hint).in_file(sum_path)
}
