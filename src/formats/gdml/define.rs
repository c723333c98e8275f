//! Reads the `<define>` section, and the numbers and units that attributes hold in any section.

use super::expression::{Constants, to_integer};
use super::module::{ModuleReader, ReadResult};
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

    fn required_number(&self, element: Element<'_>, attribute: &str) -> Result<f64, Diagnostic> {
        let value = self.constants.evaluate(required_attribute(element, attribute)?);
        value.map_err(|error| error.at(&element.location_of(attribute)))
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
        // The file's own constants are left out, because they could hide the name of a unit.
        Constants::default().evaluate(unit).map_err(|error| error.at(&element.location_of("unit")))
    }

    /// Returns the element's `value` times its `unit`.
    pub fn quantity(&self, element: Element<'_>, default_unit: f64) -> Result<f64, Diagnostic> {
        let value = self.required_number(element, "value")?;
        let unit = self.any_unit(element, default_unit)?;
        Ok(value * unit)
    }

    /// Reads one child of `<define>`.
    pub fn read_definition(&mut self, element: Element<'_>) -> ReadResult<()> {
        if let Some(kind) = VectorKind::from_tag(element.tag()) {
            return self.define_vector(element, kind);
        }
        match element.tag() {
            "constant" | "variable" | "quantity" | "expression" => self.define_constant(element),
            "matrix" => self.define_matrix(element),
            _ => self.skip_unknown(element, DEFINITION_TAGS),
        }
    }

    fn define_vector(&mut self, element: Element<'_>, kind: VectorKind) -> ReadResult<()> {
        let name = self.name(element, "name")?;
        let vector = self.vector(element, kind);
        self.vectors[kind as usize].insert(name, vector.as_ref().ok().copied());
        vector?;
        Ok(())
    }

    /// Reads a `<constant>`, `<variable>`, `<quantity>` or `<expression>`. If the user has given a
    /// parameter of the same name, the parameter replaces the value in the file.
    fn define_constant(&mut self, element: Element<'_>) -> ReadResult<()> {
        let name = self.name(element, "name")?.trim().to_owned();
        let value = match self.shared.context.options.defines.get(&name) {
            Some(parameter) => {
                self.shared.used_parameters.insert(name.clone());
                let is_quantity = element.tag() == "quantity";
                let unit = if is_quantity { self.any_unit(element, 1.0)? } else { 1.0 };
                match self.constants.evaluate(parameter) {
                    Ok(value) => Ok(value * unit),
                    Err(error) => Err(error.at(&element.location_of("name"))),
                }
            }
            None => self.value_in_file(element),
        };
        if element.tag() == "variable" {
            self.variables.insert(name.clone());
        }
        // A constant with an error still gets a value. Otherwise each use of it would be an error too.
        self.set_constant(element, name, *value.as_ref().unwrap_or(&1.0));
        value?;
        Ok(())
    }

    /// Returns the value that the file itself gives to a constant.
    fn value_in_file(&self, element: Element<'_>) -> Result<f64, Diagnostic> {
        match element.tag() {
            "quantity" => self.quantity(element, 1.0),
            "expression" => {
                let value = self.constants.evaluate(&element.text_content());
                value.map_err(|error| error.at(&element.location()))
            }
            _ => self.required_number(element, "value"),
        }
    }

    fn set_constant(&mut self, element: Element<'_>, name: String, value: f64) {
        if self.constants.values.get(&name).is_some_and(|old| *old != value) {
            let message = format!("`{name}` is defined again, with another value");
            let warning = Diagnostic::warning(codes::GDML_VALUE_REDEFINED, message)
                .with_hint("Geant4 would refuse this file");
            self.report(warning.at(&element.location_of("name")));
        }
        self.constants.values.insert(name, value);
    }

    /// Defines the constant `name_row_column` for each entry of a matrix, counting from 0. A matrix
    /// of one row or one column also gets the constants `name_index`.
    fn define_matrix(&mut self, element: Element<'_>) -> ReadResult<()> {
        let name = self.name(element, "name")?;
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
        let is_one_dimensional = columns == 1 || columns == entries.len();
        for (index, value) in entries.iter().enumerate() {
            if is_one_dimensional {
                self.constants.values.insert(format!("{name}_{index}"), *value);
            }
            let row = index / columns;
            let column = index % columns;
            self.constants.values.insert(format!("{name}_{row}_{column}"), *value);
        }
        Ok(())
    }
}
