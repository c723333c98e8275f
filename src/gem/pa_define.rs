//! Reads the values of `pa_define`, as leniently as SIMION does.

use std::fmt::Display;

use super::call::{Argument, Call, Value};
use super::instructions::{Instruction, SlotDefault};
use crate::array::{FieldType, Grid, Symmetry};
use crate::base::wording::{nearest, number};
use crate::base::{Code, Diagnostic, Remedy, Severity, codes};
use crate::geometry::Unit;
use crate::geometry::shape::Surface;

/// The number of values that may follow the last slot, and are ignored. SIMION's own listings put a
/// file name in slot 14.
const IGNORED_SLOTS: usize = 2;

/// The names that a value can have besides those of the slots. The last three are for SIMION's
/// workbench, and are ignored.
const OTHER_KEYS: [&str; 10] =
    ["wx", "wy", "wz", "gx", "gy", "gz", "refinable", "filename", "nz_use", "refine_convergence"];

/// A computed count of points that is this near to a whole number is taken as that number.
const ROUNDING_ERROR: f64 = 1e-9;

/// What a `pa_define` says.
#[derive(Clone, Debug)]
pub struct ArrayDefinition {
    pub grid: Grid,
    /// The unit of the file's lengths.
    pub unit: Unit,
    pub surface: Surface,
}

/// Reads a `pa_define`, and adds its problems to `diagnostics`. Returns `None` if it has an error.
pub fn read(
    call: &Call,
    instruction: &Instruction,
    diagnostics: &mut Vec<Diagnostic>,
) -> Option<ArrayDefinition> {
    let reported_before = diagnostics.len();
    let mut reader = DefinitionReader { call, instruction, arguments: Vec::new(), diagnostics };
    reader.name_arguments();
    let definition = reader.read_definition();
    if diagnostics[reported_before..].iter().any(Diagnostic::is_error) {
        return None;
    }
    if let Err(error) = definition.grid.validate() {
        diagnostics.push(Diagnostic::from(error).at(&call.location));
        return None;
    }
    Some(definition)
}

/// Whether two arguments have different values.
fn differ(first: &Argument, second: &Argument) -> bool {
    match (first.number(None), second.number(None)) {
        (Ok(first), Ok(second)) => first != second,
        _ => first.word() != second.word(),
    }
}

/// Whether a value after the last slot can be the file name that SIMION's listings put there.
fn is_file_name(argument: &Argument) -> bool {
    argument.word().is_some_and(|word| !["none", "auto", "fractional", "mm", "gu"].contains(&word))
}

struct DefinitionReader<'a> {
    call: &'a Call,
    instruction: &'a Instruction,
    /// The arguments that are not skipped, each with the name that its key or its position gives
    /// it.
    arguments: Vec<(&'static str, Argument)>,
    diagnostics: &'a mut Vec<Diagnostic>,
}

impl DefinitionReader<'_> {
    /// Fills `self.arguments`. An argument with a key can be anywhere, and does not use up a
    /// position.
    fn name_arguments(&mut self) {
        let slot_names = || self.instruction.slots.iter().map(|slot| slot.name);
        let keys = || slot_names().chain(OTHER_KEYS);
        // An ignored position has no name.
        let mut positions = slot_names().map(Some).chain([None; IGNORED_SLOTS]);
        for argument in self.call.given() {
            let name = match &argument.key {
                Some(key) => keys().find(|name| name == key).map(Some).ok_or_else(|| {
                    let message = format!("`pa_define` has no value named `{key}`");
                    let error = Diagnostic::error(codes::GEM_UNKNOWN_KEY, message);
                    error.with_suggestion(nearest(key, keys()))
                }),
                None => positions.next().ok_or_else(|| {
                    let message = "`pa_define` has too many values";
                    Diagnostic::error(codes::GEM_WRONG_VALUE_COUNT, message)
                }),
            };
            let is_skipped = matches!(&argument.value, Value::Skipped)
                || matches!(argument.word(), Some("" | "_"));
            match name {
                Ok(Some(name)) if !is_skipped => {
                    if self.argument(name).is_some_and(|earlier| differ(earlier, argument)) {
                        let problem = "is given again later, so this value is ignored";
                        self.warn(codes::GEM_VALUE_GIVEN_TWICE, name, problem);
                    }
                    self.arguments.push((name, argument.clone()));
                }
                Ok(None) if !is_skipped && !is_file_name(argument) => {
                    let message = "this value of `pa_define` comes after `surface`, and is ignored";
                    let warning = Diagnostic::warning(codes::GEM_EXTRA_VALUE_IGNORED, message);
                    self.diagnostics.push(warning.at(&self.call.location_of(argument)));
                }
                Ok(_) => {}
                Err(error) => self.diagnostics.push(error.at(&self.call.location_of(argument))),
            }
        }
    }

    /// Returns the argument with this name. If there are several, the last one is used.
    fn argument(&self, name: &str) -> Option<&Argument> {
        self.arguments.iter().rfind(|(known, _)| *known == name).map(|(_, argument)| argument)
    }

    fn error(&mut self, code: Code, name: &str, problem: impl Display) {
        self.report(Severity::Error, code, name, problem);
    }

    fn warn(&mut self, code: Code, name: &str, problem: impl Display) {
        self.report(Severity::Warning, code, name, problem);
    }

    /// Reports a problem with a value. `problem` ends a sentence that begins with the value's name.
    fn report(&mut self, severity: Severity, code: Code, name: &str, problem: impl Display) {
        let location = match self.argument(name) {
            Some(argument) => self.call.location_of(argument),
            None => self.call.location.clone(),
        };
        let message = format!("`{name}` of `pa_define` {problem}");
        self.diagnostics.push(Diagnostic::new(severity, code, message).at(&location));
    }

    /// Returns a value as a number. Returns `None` if it is not given, or after reporting an error.
    fn number(&mut self, name: &str) -> Option<f64> {
        let argument = self.argument(name)?;
        if let Value::Name(None) = argument.value {
            let variable = argument.span.text().to_owned();
            let message = format!("`{variable}` is never given a value");
            let error = self.call.error_at(argument, codes::UNSET_PARAMETER, message);
            self.diagnostics.push(error.with_remedy(Remedy::Define(variable)));
            return None;
        }
        match argument.number(None) {
            Ok(value) => Some(value),
            Err(error) => {
                self.error(error.code(), name, error);
                None
            }
        }
    }

    fn number_or_default(&mut self, name: &str) -> f64 {
        let slot = self.instruction.slots.iter().find(|slot| slot.name == name);
        let default = match slot.map(|slot| slot.default) {
            Some(SlotDefault::Number(default)) => default,
            _ => 0.0,
        };
        self.number(name).unwrap_or(default)
    }

    /// Returns a value as a word in lower case. The result is empty if no word is given.
    fn word(&mut self, name: &str) -> String {
        let Some(argument) = self.argument(name) else { return String::new() };
        if let Some(word) = argument.word() {
            return word.to_lowercase();
        }
        let problem = "should be a word, so this value is ignored; check the number of commas";
        self.warn(codes::GEM_WORD_EXPECTED, name, problem);
        String::new()
    }

    /// Returns the option that has the same first letter as `word`. Returns `None` if the word is
    /// empty, or after reporting that no option fits.
    fn choose<T: Copy>(&mut self, name: &str, word: &str, options: &[(&str, T)]) -> Option<T> {
        let first_letter = word.chars().next()?;
        let chosen = options.iter().find(|(option, _)| option.starts_with(first_letter));
        if let Some((_, value)) = chosen {
            return Some(*value);
        }
        let names: Vec<String> = options.iter().map(|(option, _)| format!("`{option}`")).collect();
        let problem = format!("must be {}, not `{word}`", names.join(" or "));
        self.error(codes::GEM_INVALID_VALUE, name, problem);
        None
    }

    /// Returns the number of points along an axis. Along x, for example, the file can give a number
    /// of points (`nx`), a length (`wx`, or `nx` in mm) or a number of cells (`gx`).
    fn point_count(&mut self, axis: &str, cell_size: f64, min_count: u32) -> u32 {
        let keys = ["n", "w", "g"].map(|prefix| format!("{prefix}{axis}"));
        let given: Vec<&String> = keys.iter().filter(|key| self.argument(key).is_some()).collect();
        if let [first, second, ..] = given[..] {
            let problem = format!("cannot be used with `{first}`: both give the size along {axis}");
            self.error(codes::GEM_CONFLICTING_VALUES, second, problem);
        }
        let name = given.first().map_or(&keys[0], |key| key);
        let is_length = name.starts_with('w')
            || self.argument(name).is_some_and(|size| matches!(size.value, Value::Length(_)));
        let value = self.number_or_default(name);
        let requested = if is_length {
            (value / cell_size - ROUNDING_ERROR).ceil() + 1.0
        } else if name.starts_with('g') {
            value + 1.0
        } else {
            value
        };
        let is_whole = (requested - requested.round()).abs() <= ROUNDING_ERROR;
        let count = if is_whole { requested.round() } else { requested.trunc() };
        if !(min_count.into()..=Grid::MAX_SIDE.into()).contains(&count) {
            let points = number(requested);
            let problem = format!("gives {points} points, but there must be {min_count} to 90,000");
            self.error(codes::INVALID_GRID, name, problem);
        } else if (count - requested).abs() > ROUNDING_ERROR {
            let problem = format!("is {}, which is taken as {count} points", number(requested));
            self.warn(codes::GEM_POINT_COUNT_ROUNDED, name, problem);
        }
        count as u32
    }

    fn read_definition(&mut self) -> ArrayDefinition {
        let dx = self.number_or_default("dx");
        let dy = self.number("dy").unwrap_or(dx);
        let dz = self.number("dz").unwrap_or(dy);
        let nx = self.point_count("x", dx, 3);
        let ny = self.point_count("y", dy, 3);
        let nz = self.point_count("z", dz, 1);
        let mut grid = Grid { spacing: [dx, dy, dz], ..Grid::planar([nx, ny, nz]) };
        self.read_symmetry(&mut grid);
        self.read_field_type(&mut grid);

        let unit_word = self.word("unit");
        let surface_word = self.word("surface");
        let units = [("mm", Unit::Millimetre), ("gu", Unit::GridUnit)];
        let unit = self.choose("unit", &unit_word, &units).unwrap_or_default();
        let surfaces =
            [("none", Surface::None), ("auto", Surface::Auto), ("fractional", Surface::Fractional)];
        let default_surface = if self.call.as_table { Surface::Auto } else { Surface::None };
        let surface = self.choose("surface", &surface_word, &surfaces).unwrap_or(default_surface);
        ArrayDefinition { grid, unit, surface }
    }

    /// Sets the grid's symmetry and its mirror planes.
    fn read_symmetry(&mut self, grid: &mut Grid) {
        // Mirror letters can follow the symmetry, as in `planar xy` and `2dcylindrical[x]`.
        let written = self.word("symmetry");
        let (word, mirror_letters) = written.split_once([' ', '[']).unwrap_or((&written, ""));
        let word = word.trim_start_matches("2d").trim_start_matches("3d");
        let options = [("cylindrical", Symmetry::Cylindrical), ("planar", Symmetry::Planar)];
        let default = if grid.is_flat() && !self.call.as_table {
            Symmetry::Cylindrical
        } else {
            Symmetry::Planar
        };
        grid.symmetry = self.choose("symmetry", word, &options).unwrap_or(default);

        let mirrors = self.word("mirror") + mirror_letters;
        grid.mirror = ['x', 'y', 'z'].map(|axis| mirrors.contains(axis));
        if grid.mirror[2] && grid.is_flat() {
            self.error(codes::INVALID_GRID, "mirror", "cannot include z in a 2D array");
        }
        if grid.symmetry == Symmetry::Cylindrical {
            grid.mirror[1] = true;
            if grid.spacing[2] != grid.spacing[1] {
                self.error(codes::INVALID_GRID, "dz", "must equal `dy` in a cylindrical array");
            }
        }
    }

    /// Sets the grid's type of field, whether it may be refined, and the magnetic scale factor
    /// `ng`.
    fn read_field_type(&mut self, grid: &mut Grid) {
        let word = self.word("type");
        let options =
            [("electrostatic", FieldType::Electrostatic), ("magnetic", FieldType::Magnetic)];
        grid.field = self.choose("type", &word, &options).unwrap_or(FieldType::Electrostatic);
        if word.ends_with('_') || self.word("refinable") == "false" {
            grid.other_flags |= Grid::NOT_REFINABLE;
        }
        let ng = self.number_or_default("ng");
        if grid.field == FieldType::Magnetic && ng >= 1.0 {
            grid.ng = ng as u32;
        } else if ng.fract() != 0.0 && grid.spacing != [ng; 3] {
            // If every cell size equals `ng`, the missing comma has changed nothing.
            let problem = format!(
                "is {}, which is ignored; if you mean the cell size `dx`, add a comma before it",
                number(ng)
            );
            self.warn(codes::GEM_NG_IGNORED, "ng", problem);
        }
    }
}
