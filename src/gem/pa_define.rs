//! `pa_define`, read as leniently as SIMION reads it.

use super::call::{Argument, Call, Value};
use super::instructions::{Fallback, Instruction};
use crate::array::{Field, Grid, Symmetry};
use crate::scene::Unit;
use crate::scene::shape::Surface;
use crate::source::{Diagnostic, Remedy, Severity};
use crate::wording::{nearest, number};

/// SIMION's own listings put a file name in slot 14.
const IGNORED_SLOTS: usize = 2;
/// Beside the slots' own names. The last three are for SIMION's workbench, and are ignored.
const OTHER_KEYS: [&str; 10] =
    ["wx", "wy", "wz", "gx", "gy", "gz", "refinable", "filename", "nz_use", "refine_convergence"];

#[derive(Clone, Debug)]
pub struct Definition {
    pub grid: Grid,
    pub unit: Unit,
    pub surface: Surface,
}

/// Nothing if there is an error.
pub fn read(
    call: &Call,
    instruction: &Instruction,
    diagnostics: &mut Vec<Diagnostic>,
) -> Option<Definition> {
    let before = diagnostics.len();
    let mut reader = Reader { call, instruction, values: Vec::new(), diagnostics };
    reader.sort_arguments();
    let definition = reader.definition();
    if diagnostics[before..].iter().any(Diagnostic::is_error) {
        return None;
    }
    definition.grid.validate().map_err(|cause| diagnostics.push(call.error(cause))).ok()?;
    Some(definition)
}

struct Reader<'a> {
    call: &'a Call,
    instruction: &'a Instruction,
    /// What was written for each name, by position or by key.
    values: Vec<(&'static str, Argument)>,
    diagnostics: &'a mut Vec<Diagnostic>,
}

impl Reader<'_> {
    /// A named argument may stand anywhere, and takes up no slot.
    fn sort_arguments(&mut self) {
        let names = || self.instruction.slots.iter().map(|slot| slot.name);
        let keys = || names().chain(OTHER_KEYS);
        let mut positions = names().map(Some).chain([None; IGNORED_SLOTS]);
        for argument in self.call.given() {
            let name = match &argument.key {
                Some(key) => keys().find(|name| name == key).map(Some).ok_or_else(|| {
                    Diagnostic::error(format!("`pa_define` has no `{key}`"))
                        .suggesting(nearest(key, keys()))
                }),
                None => positions
                    .next()
                    .ok_or_else(|| Diagnostic::error("`pa_define` has too many values")),
            };
            let skipped = matches!(&argument.value, Value::Skipped)
                || matches!(argument.word(), Some("" | "_"));
            match name {
                Ok(Some(name)) if !skipped => self.values.push((name, argument.clone())),
                Ok(_) => {}
                Err(error) => self.diagnostics.push(error.at(&self.call.origin_of(argument))),
            }
        }
    }

    fn given(&self, name: &str) -> Option<&Argument> {
        self.values.iter().rfind(|(known, _)| *known == name).map(|(_, argument)| argument)
    }

    fn report(&mut self, severity: Severity, name: &str, cause: impl std::fmt::Display) {
        let origin = self
            .given(name)
            .map_or(self.call.origin.clone(), |argument| self.call.origin_of(argument));
        self.diagnostics.push(
            Diagnostic::new(severity, format!("`{name}` of `pa_define` {cause}")).at(&origin),
        );
    }

    fn number(&mut self, name: &str) -> Option<f64> {
        let argument = self.given(name)?;
        if let Value::Name(None) = argument.value {
            let unset = argument.span.text().to_owned();
            let error = Diagnostic::error(format!("`{unset}` is never given a value"))
                .at(&self.call.origin_of(argument));
            self.diagnostics.push(error.with_remedy(Remedy::Define(unset)));
            return None;
        }
        self.given(name)?
            .number(None)
            .map_err(|cause| self.report(Severity::Error, name, cause))
            .ok()
    }

    fn number_or_default(&mut self, name: &str) -> f64 {
        let slot = self.instruction.slots.iter().find(|slot| slot.name == name);
        self.number(name).unwrap_or(match slot.map(|slot| slot.default) {
            Some(Fallback::Number(default)) => default,
            _ => 0.0,
        })
    }

    /// In lower case, and empty if none was given.
    fn word(&mut self, name: &str) -> String {
        match self.given(name).map(Argument::word) {
            Some(Some(word)) => return word.to_lowercase(),
            Some(_) => self.report(
                Severity::Warning,
                name,
                "should be a word, so this is ignored: count the commas",
            ),
            None => {}
        }
        String::new()
    }

    /// Only the first letter of a word counts. Nothing if there is no word.
    fn choice<T: Copy>(&mut self, name: &str, word: &str, options: &[(&str, T)]) -> Option<T> {
        let first = word.chars().next()?;
        let chosen = options.iter().find(|(option, _)| option.starts_with(first));
        if chosen.is_none() {
            let names: Vec<String> =
                options.iter().map(|(option, _)| format!("`{option}`")).collect();
            self.report(
                Severity::Error,
                name,
                format!("must be {}, not `{word}`", names.join(" or ")),
            );
        }
        chosen.map(|(_, value)| *value)
    }

    /// The points along an axis: from a count of points, a length, or a count of cells.
    fn count(&mut self, axis: &str, cell: f64, least: u32) -> u32 {
        let keys = ["n", "w", "g"].map(|kind| format!("{kind}{axis}"));
        let given: Vec<&String> = keys.iter().filter(|key| self.given(key).is_some()).collect();
        if let [first, second, ..] = given[..] {
            self.report(Severity::Error, second, format!("says again what `{first}` says"));
        }
        let name = given.first().map_or(&keys[0], |key| key);
        let is_length = name.starts_with('w')
            || self.given(name).is_some_and(|count| matches!(count.value, Value::Length(_)));
        let written = match self.number_or_default(name) {
            length if is_length => (length / cell - 1e-9).ceil() + 1.0,
            cells if name.starts_with('g') => cells + 1.0,
            points => points,
        };
        // Counts are often computed, and then miss the whole number by a rounding error.
        let count = if (written - written.round()).abs() <= 1e-9 {
            written.round()
        } else {
            written.trunc()
        };
        if !(least.into()..=Grid::MAX_SIDE.into()).contains(&count) {
            self.report(
                Severity::Error,
                name,
                format!("gives {} points, but there must be {least} to 90,000", number(written)),
            );
        } else if (count - written).abs() > 1e-9 {
            self.report(
                Severity::Warning,
                name,
                format!("is {}, which is taken as {count} points", number(written)),
            );
        }
        count as u32
    }

    fn definition(&mut self) -> Definition {
        let dx = self.number_or_default("dx");
        let dy = self.number("dy").unwrap_or(dx);
        let spacing = [dx, dy, self.number("dz").unwrap_or(dy)];
        let size = [
            self.count("x", spacing[0], 3),
            self.count("y", spacing[1], 3),
            self.count("z", spacing[2], 1),
        ];
        let mut grid = Grid { spacing, ..Grid::planar(size) };
        self.read_symmetry(&mut grid);
        self.read_type(&mut grid);
        let (unit, surface) = (self.word("unit"), self.word("surface"));
        let units = [("mm", Unit::Millimetre), ("gu", Unit::GridUnit)];
        let surfaces =
            [("none", Surface::None), ("auto", Surface::Auto), ("fractional", Surface::Fractional)];
        Definition {
            grid,
            unit: self.choice("unit", &unit, &units).unwrap_or_default(),
            surface: self.choice("surface", &surface, &surfaces).unwrap_or(if self.call.as_table {
                Surface::Auto
            } else {
                Surface::None
            }),
        }
    }

    fn read_symmetry(&mut self, grid: &mut Grid) {
        // As in `planar xy` and `2dcylindrical[x]`, mirror letters can follow.
        let whole = self.word("symmetry");
        let (word, letters) = whole.split_once([' ', '[']).unwrap_or((&whole, ""));
        let word = word.trim_start_matches("2d").trim_start_matches("3d");
        let options = [("cylindrical", Symmetry::Cylindrical), ("planar", Symmetry::Planar)];
        let default = if grid.is_flat() && !self.call.as_table {
            Symmetry::Cylindrical
        } else {
            Symmetry::Planar
        };
        grid.symmetry = self.choice("symmetry", word, &options).unwrap_or(default);
        let mirrors = self.word("mirror") + letters;
        grid.mirror = ['x', 'y', 'z'].map(|axis| mirrors.contains(axis));
        if grid.mirror[2] && grid.is_flat() {
            self.report(Severity::Error, "mirror", "cannot hold z in a 2D array");
        }
        if grid.symmetry == Symmetry::Cylindrical {
            grid.mirror[1] = true;
            if grid.spacing[2] != grid.spacing[1] {
                self.report(Severity::Error, "dz", "must equal `dy` in a cylindrical array");
            }
        }
    }

    fn read_type(&mut self, grid: &mut Grid) {
        let word = self.word("type");
        let options = [("electrostatic", Field::Electrostatic), ("magnetic", Field::Magnetic)];
        grid.field = self.choice("type", &word, &options).unwrap_or(Field::Electrostatic);
        if word.ends_with('_') || self.word("refinable") == "false" {
            grid.other_flags |= Grid::NOT_REFINABLE;
        }
        let ng = self.number_or_default("ng");
        if grid.field == Field::Magnetic && ng >= 1.0 {
            grid.ng = ng as u32;
        } else if ng.fract() != 0.0 {
            let cause = format!(
                "is {}, which is ignored: the cell size `dx` is the slot after it",
                number(ng)
            );
            self.report(Severity::Warning, "ng", cause);
        }
    }
}
