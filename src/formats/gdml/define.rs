//! The `<define>` section, and the numbers and vectors that all sections hold.

use super::expression::{Values, whole};
use super::module::{Fallible, Module};
use super::units::{self, ANGLES, LENGTHS, Units};
use crate::formats::xml::Element;
use crate::scene::{Transform, Vector};
use crate::source::Diagnostic;
use crate::wording::nearest;

const VECTORS: [&str; 3] = ["position", "rotation", "scale"];

/// A position, a rotation and a scale, as they are written.
pub struct Pose(pub [Vector; 3]);

impl Default for Pose {
    fn default() -> Self {
        Self([Vector::zeros(), Vector::zeros(), Vector::repeat(1.0)])
    }
}

impl Pose {
    /// As a part of a solid has it.
    pub fn of_operand(&self) -> Result<Transform, String> {
        self.with(Transform::turned(self.0[1]))
    }

    /// A placement's rotation turns the frame, and so the volume the other way.
    pub fn of_placement(&self) -> Result<Transform, String> {
        self.with(Transform::turned(self.0[1]).inverted())
    }

    fn with(&self, turn: Transform) -> Result<Transform, String> {
        let mut forward = turn.forward;
        forward.linear *= nalgebra::Matrix3::from_diagonal(&self.0[2]);
        forward.offset = self.0[0];
        Transform::of(forward)
    }
}

impl Module<'_, '_, '_> {
    pub fn number(&self, element: Element<'_>, attribute: &str) -> Result<Option<f64>, Diagnostic> {
        let value = element.attribute(attribute).map(|text| self.values.evaluate(text));
        value.transpose().map_err(|error| error.at(&element.origin_of(attribute)))
    }

    pub fn count(&self, element: Element<'_>, attribute: &str) -> Result<Option<i64>, Diagnostic> {
        let count = self.number(element, attribute)?.map(whole).transpose();
        count.map_err(|error| error.at(&element.origin_of(attribute)))
    }

    /// One of `units`, of which the first is the default.
    pub fn unit(
        &self,
        element: Element<'_>,
        attribute: &str,
        units: Units,
    ) -> Result<f64, Diagnostic> {
        let Some(name) =
            element.attribute(attribute).map(str::trim).filter(|name| !name.is_empty())
        else {
            return Ok(1.0);
        };
        units::find(units, name).ok_or_else(|| {
            let (kind, usual) =
                if units == ANGLES { ("angle", "rad or deg") } else { ("length", "mm, cm or m") };
            Diagnostic::error(format!("`{name}` is not a unit of {kind}"))
                .with_hint(format!("use {usual}"))
                .suggesting(nearest(name, units::names(units)))
                .at(&element.origin_of(attribute))
        })
    }

    /// Its `unit`, which may be of any kind.
    pub fn any_unit(&self, element: Element<'_>, default: f64) -> Result<f64, Diagnostic> {
        let unit = element.attribute("unit").filter(|unit| !unit.trim().is_empty());
        let value = unit.map_or(Ok(default), |unit| Values::default().evaluate(unit));
        value.map_err(|error| error.at(&element.origin_of("unit")))
    }

    /// Its `value`, times its `unit`.
    pub fn quantity(&self, element: Element<'_>, default_unit: f64) -> Result<f64, Diagnostic> {
        self.required(element, "value")?;
        Ok(self.number(element, "value")?.unwrap_or_default()
            * self.any_unit(element, default_unit)?)
    }

    fn vector(&self, element: Element<'_>, kind: usize) -> Result<Vector, Diagnostic> {
        let (unit, default) = match kind {
            0 => (self.unit(element, "unit", LENGTHS)?, 0.0),
            1 => (self.unit(element, "unit", ANGLES)?, 0.0),
            _ => (1.0, 1.0),
        };
        let part =
            |name: &str| self.number(element, name).map(|value| value.unwrap_or(default) * unit);
        Ok(Vector::new(part("x")?, part("y")?, part("z")?))
    }

    pub fn position(&self, element: Element<'_>, attribute: &str) -> Fallible<Vector> {
        self.find(element, attribute, "position", &self.vectors[0], |_| None)
    }

    /// Takes the element into the pose if `tag`, which is its own without any prefix, names a part of one.
    pub fn pose_part(&self, element: Element<'_>, tag: &str, pose: &mut Pose) -> Fallible<bool> {
        let name = tag.strip_suffix("ref");
        let Some(kind) = VECTORS.iter().position(|vector| *vector == name.unwrap_or(tag)) else {
            return Ok(false);
        };
        pose.0[kind] = match name {
            Some(name) => self.find(element, "ref", name, &self.vectors[kind], |_| None)?,
            None => self.vector(element, kind)?,
        };
        Ok(true)
    }

    pub fn definition(&mut self, element: Element<'_>) -> Fallible<()> {
        let tag = element.tag();
        if let Some(kind) = VECTORS.iter().position(|vector| *vector == tag) {
            let (name, vector) = (self.name(element, "name")?, self.vector(element, kind));
            self.vectors[kind].insert(name, vector.as_ref().ok().copied());
            return Ok(vector.map(drop)?);
        }
        let value = match tag {
            "constant" | "variable" => {
                self.required(element, "value").and_then(|_| self.number(element, "value"))
            }
            "quantity" => self.quantity(element, 1.0).map(Some),
            "expression" => self
                .values
                .evaluate(&element.content())
                .map(Some)
                .map_err(|error| error.at(&element.origin())),
            "matrix" => return self.matrix(element),
            _ => {
                return self.unknown(
                    element,
                    ["constant", "variable", "quantity", "expression", "matrix"]
                        .into_iter()
                        .chain(VECTORS),
                );
            }
        };
        let name = self.name(element, "name")?.trim().to_owned();
        let value = match self.shared.reading.options.defines.get(&name) {
            Some(given) => {
                self.shared.used_parameters.insert(name.clone());
                let unit = if tag == "quantity" { self.any_unit(element, 1.0)? } else { 1.0 };
                self.values
                    .evaluate(given)
                    .map(|value| Some(value * unit))
                    .map_err(|error| error.at(&element.origin_of("name")))
            }
            None => value,
        };
        if tag == "variable" {
            self.variables.insert(name.clone());
        }
        // One that has failed still gets a value, or each use of it would be an error too.
        self.set(element, name, value.as_ref().ok().copied().flatten().unwrap_or(1.0));
        Ok(value.map(drop)?)
    }

    fn set(&mut self, element: Element<'_>, name: String, value: f64) {
        if self.values.0.get(&name).is_some_and(|old| *old != value) {
            let warning =
                Diagnostic::warning(format!("`{name}` is defined again, with another value"));
            self.report(warning.with_hint("Geant4 refuses that").at(&element.origin_of("name")));
        }
        self.values.0.insert(name, value);
    }

    fn matrix(&mut self, element: Element<'_>) -> Fallible<()> {
        let name = self.name(element, "name")?;
        let entries = self
            .required(element, "values")?
            .split_whitespace()
            .map(|text| self.values.evaluate(text));
        let entries: Vec<f64> = entries
            .collect::<Result<_, _>>()
            .map_err(|error| error.at(&element.origin_of("values")))?;
        let columns = self.count(element, "coldim")?.unwrap_or(1).max(0) as usize;
        if columns == 0 || !entries.len().is_multiple_of(columns) {
            let cause = format!("{} values do not fill rows of {columns}", entries.len());
            return Err(Diagnostic::error(cause).at(&element.origin_of("coldim")).into());
        }
        for (at, value) in entries.iter().enumerate() {
            if columns == 1 || columns == entries.len() {
                self.values.0.insert(format!("{name}_{at}"), *value);
            }
            self.values.0.insert(format!("{name}_{}_{}", at / columns, at % columns), *value);
        }
        Ok(())
    }
}
