//! Reads the `<define>` section, and the numbers and units that attributes hold in any section.

use super::expression::{Constants, to_integer};
use super::module::{ModuleReader, ReadError, ReadResult};
use super::names::required_attribute;
use super::pose::VectorKind;
use super::units::{self, ANGLES, UnitTable};
use crate::base::wording::nearest;
use crate::base::{Diagnostic, codes};
use crate::formats::xml::Element;

const DEFINITION_TAGS: [&str; 8] =
    ["constant", "variable", "quantity", "expression", "matrix", "position", "rotation", "scale"];

impl ModuleReader<'_, '_, '_> {
    /// Evaluates the expression in an attribute. Returns `None` if there is no such attribute.
    pub fn number(&self, element: Element<'_>, attribute: &str) -> Result<Option<f64>, Diagnostic> {
        let value = element.attribute(attribute).map(|text| self.constants.evaluate(text));
        value.transpose().map_err(|error| error.at(&element.location_of(attribute)))
    }

    /// Does what [`Self::number`] does, and fails if the value is not a whole number.
    pub fn integer(
        &self,
        element: Element<'_>,
        attribute: &str,
    ) -> Result<Option<i64>, Diagnostic> {
        let value = self.number(element, attribute)?.map(to_integer);
        value.transpose().map_err(|error| error.at(&element.location_of(attribute)))
    }

    /// Returns the size of the unit that an attribute names, which must be in `table`. A missing
    /// unit is 1, which means millimetres or radians.
    pub fn unit(
        &self,
        element: Element<'_>,
        attribute: &str,
        table: UnitTable,
    ) -> Result<f64, Diagnostic> {
        let Some(name) = element.trimmed_attribute(attribute) else { return Ok(1.0) };
        units::find(table, name).ok_or_else(|| {
            let (kind, hint) = if table == ANGLES {
                ("angle", "use rad or deg")
            } else {
                ("length", "use mm, cm or m")
            };
            let message = format!("`{name}` is not a unit of {kind}");
            let error = element.attribute_error(attribute, codes::GDML_UNKNOWN_UNIT, message);
            error.with_hint(hint).with_suggestion(nearest(name, units::names(table)))
        })
    }

    /// Returns the size of the element's `unit`, which may be of any kind, such as `g/cm3`.
    pub fn any_unit(&self, element: Element<'_>, default: f64) -> Result<f64, Diagnostic> {
        let Some(unit) = element.trimmed_attribute("unit") else { return Ok(default) };
        if let Some(size) = units::find(units::ATTRIBUTE_ONLY, unit) {
            return Ok(size);
        }
        // The file's own constants are left out, because they could hide the name of a unit.
        Constants::default().evaluate(unit).map_err(|error| error.at(&element.location_of("unit")))
    }

    /// Returns the element's `value` times its `unit`. As in Geant4, a missing value is 0.
    pub fn quantity(&self, element: Element<'_>, default_unit: f64) -> Result<f64, Diagnostic> {
        let value = self.value(element)?;
        let unit = self.any_unit(element, default_unit)?;
        Ok(value * unit)
    }

    /// Returns the element's `value`. A missing one is 0, unless its name seems to be misspelt.
    fn value(&self, element: Element<'_>) -> Result<f64, Diagnostic> {
        if nearest("value", element.attribute_names()).is_some() {
            required_attribute(element, "value")?;
        }
        Ok(self.number(element, "value")?.unwrap_or_default())
    }

    /// Reads one child of `<define>`.
    pub fn read_definition(&mut self, element: Element<'_>) -> ReadResult<()> {
        if element.tag() == "define" {
            return self.visit_children(element, &mut Self::read_definition);
        }
        if !DEFINITION_TAGS.contains(&element.tag()) {
            self.skip_unknown_definition(element);
            return Ok(());
        }
        let Some(name) = self.defined_name(element) else { return Ok(()) };
        match VectorKind::from_tag(element.tag()) {
            Some(kind) => {
                let vector = self.isolate_faults(|reader| Ok(reader.vector(element, kind)?));
                self.vectors[kind as usize].insert(name, vector);
            }
            None if element.tag() == "matrix" => self.define_matrix(element, name),
            None => self.define_constant(element, name.trim().to_owned()),
        }
        Ok(())
    }

    /// A misspelt definition still defines its name, as a faulty one. Otherwise a constant named `L`
    /// would silently become the unit litre.
    fn skip_unknown_definition(&mut self, element: Element<'_>) {
        let skipped = self.isolate_faults(|reader| reader.skip_unknown(element, DEFINITION_TAGS));
        if let Err(fault) = skipped
            && let Ok(name) = self.name(element, "name")
        {
            for vectors in &mut self.vectors {
                vectors.entry(name.clone()).or_insert(Err(fault));
            }
            self.constants.values.insert(name.clone(), 1.0);
            self.constants.faulty.insert(name);
        }
    }

    /// Reads a `<constant>`, `<variable>`, `<quantity>` or `<expression>`.
    fn define_constant(&mut self, element: Element<'_>, name: String) {
        if element.tag() == "variable" {
            self.variables.insert(name.clone());
        }
        match self.isolate_faults(|reader| Ok(reader.constant_value(element, &name)?)) {
            Ok(value) => self.set_constant(element, name, value),
            Err(fault) => {
                // A bad value from the user is an error, even if nothing uses the constant.
                if self.shared.context.options.defines.contains_key(&name) {
                    self.record_error(ReadError::Faulty(fault));
                }
                self.constants.values.insert(name.clone(), 1.0);
                self.constants.faulty.insert(name);
            }
        }
    }

    /// Returns the user's parameter of this name, or else the value in the file.
    fn constant_value(&mut self, element: Element<'_>, name: &str) -> Result<f64, Diagnostic> {
        let Some(parameter) = self.shared.context.options.defines.get(name) else {
            return self.value_in_file(element);
        };
        self.shared.used_parameters.insert(name.to_owned());
        let is_quantity = element.tag() == "quantity";
        let unit = if is_quantity { self.any_unit(element, 1.0)? } else { 1.0 };
        let value = self.constants.evaluate(parameter);
        Ok(value.map_err(|error| error.at(&element.location_of("name")))? * unit)
    }

    /// Returns the value that the file itself gives to a constant.
    fn value_in_file(&self, element: Element<'_>) -> Result<f64, Diagnostic> {
        match element.tag() {
            "quantity" => self.quantity(element, 1.0),
            "expression" => {
                let value = self.constants.evaluate(&element.text_content());
                value.map_err(|error| error.at(&element.location()))
            }
            _ => self.value(element),
        }
    }

    fn set_constant(&mut self, element: Element<'_>, name: String, value: f64) {
        let was_faulty = self.constants.faulty.remove(&name);
        if !was_faulty && self.constants.values.get(&name).is_some_and(|old| *old != value) {
            let message = format!("`{name}` is defined again, with another value");
            let warning = Diagnostic::warning(codes::GDML_VALUE_REDEFINED, message)
                .with_hint("Geant4 would refuse this file");
            self.report(warning.at(&element.location_of("name")));
        }
        self.constants.values.insert(name, value);
    }

    fn define_matrix(&mut self, element: Element<'_>, name: String) {
        match self.isolate_faults(|reader| reader.read_matrix(element)) {
            Ok((entries, columns)) => {
                self.constants.faulty.remove(&name);
                self.set_matrix(&name, &entries, columns);
            }
            Err(_) => _ = self.constants.faulty.insert(name),
        }
    }

    /// Returns the entries of a matrix, row by row, and the number of its columns.
    fn read_matrix(&self, element: Element<'_>) -> ReadResult<(Vec<f64>, usize)> {
        let entries: Vec<f64> = required_attribute(element, "values")?
            .split_whitespace()
            .map(|text| self.constants.evaluate(text))
            .collect::<Result<_, _>>()
            .map_err(|error| error.at(&element.location_of("values")))?;
        let columns = self.integer(element, "coldim")?.unwrap_or(1).max(0) as usize;
        if columns == 0 || !entries.len().is_multiple_of(columns) {
            let message = format!("{} values do not fill rows of {columns}", entries.len());
            return Err(element
                .attribute_error("coldim", codes::XML_INVALID_VALUE, message)
                .into());
        }
        Ok((entries, columns))
    }

    /// Defines the constant `name_row_column` for each entry of a matrix, counting from 0. A matrix
    /// of one row or one column also gets the constants `name_index`.
    fn set_matrix(&mut self, name: &str, entries: &[f64], columns: usize) {
        let is_one_dimensional = columns == 1 || columns == entries.len();
        for (index, value) in entries.iter().enumerate() {
            if is_one_dimensional {
                self.constants.values.insert(format!("{name}_{index}"), *value);
            }
            let row = index / columns;
            let column = index % columns;
            self.constants.values.insert(format!("{name}_{row}_{column}"), *value);
        }
    }
}
