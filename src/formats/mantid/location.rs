//! Reads the `<location>` and `<locations>` that place the components of a combined shape.

use std::collections::HashMap;

use nalgebra::{Rotation3, Unit};

use super::lints::{check_attributes, check_overridden, warn_ignored};
use super::values::{CARTESIAN, MM_PER_METRE, POINT_FORMS, number, required_number, spherical};
use crate::base::wording::with_commas;
use crate::base::{Diagnostic, codes};
use crate::formats::xml::Element;
use crate::geometry::{Transform, Vector};

const AXIS: [&str; 3] = ["axis-x", "axis-y", "axis-z"];

/// The attributes of `<locations>` that can run from a first value to a last, and the attribute
/// that gives the last.
const RANGES: [(&str, &str); 7] = [
    ("x", "x-end"),
    ("y", "y-end"),
    ("z", "z-end"),
    ("r", "r-end"),
    ("t", "t-end"),
    ("p", "p-end"),
    ("rot", "rot-end"),
];

const COUNTS: [&str; 3] = ["n-elements", "name-count-start", "name-count-increment"];
const MAX_COPIES: u32 = 10_000;

/// The numbers in the attributes of one element.
struct Numbers<'a> {
    element: Element<'a>,
    values: HashMap<&'static str, f64>,
    /// The unit of the angles, in radians.
    angle_unit: f64,
}

impl<'a> Numbers<'a> {
    /// Reads the attributes `names`, and warns of any others.
    fn read(
        element: Element<'a>,
        names: &[&'static str],
        angle_unit: f64,
        warnings: &mut Vec<Diagnostic>,
    ) -> Result<Self, Diagnostic> {
        let mut values = HashMap::new();
        for &name in names {
            values.extend(number(element, name)?.map(|value| (name, value)));
        }
        check_attributes(element, names, warnings);
        let numbers = Self { element, values, angle_unit };
        if numbers.is_spherical() {
            check_overridden(element, &CARTESIAN, warnings);
        }
        Ok(numbers)
    }

    /// Returns the value of the first of `names` that is given, or 0.
    fn first_of(&self, names: &[&str]) -> f64 {
        names.iter().find_map(|name| self.values.get(name).copied()).unwrap_or_default()
    }

    fn is_spherical(&self) -> bool {
        self.values.keys().any(|name| POINT_FORMS[..2].as_flattened().contains(name))
    }

    fn shift(&self) -> Transform {
        if !self.is_spherical() {
            let offset = Vector::from(CARTESIAN.map(|name| self.first_of(&[name])));
            return Transform::moved_by(offset * MM_PER_METRE);
        }
        let radius = self.first_of(&["R", "r"]) * MM_PER_METRE;
        let theta = self.first_of(&["theta", "t"]) * self.angle_unit;
        let phi = self.first_of(&["phi", "p"]) * self.angle_unit;
        Transform::moved_by(spherical(radius, theta, phi))
    }

    /// Returns the turn by the angle in the attribute `angle_name`.
    fn turn(&self, angle_name: &str) -> Result<Transform, Diagnostic> {
        let angle = self.first_of(&[angle_name]) * self.angle_unit;
        if angle == 0.0 {
            return Ok(Transform::identity());
        }
        // Each coordinate has its own default, so `axis-x="1"` alone means the axis (1, 0, 1).
        let axis = Vector::from_fn(|k, _| *self.values.get(AXIS[k]).unwrap_or(&Vector::z()[k]));
        let Some(axis) = Unit::try_new(axis, 0.0) else {
            let message = "the axis of this rotation has no direction, because its length is 0";
            return Err(self.element.error(codes::XML_INVALID_VALUE, message));
        };
        let rotation = Rotation3::from_axis_angle(&axis, angle);
        let axes = [Vector::x(), Vector::y(), Vector::z()].map(|unit| rotation * unit);
        Ok(Transform::onto_axes(Vector::zeros(), axes))
    }

    fn placement(&self) -> Result<Transform, Diagnostic> {
        Ok(self.shift().around(&self.turn("rot")?))
    }
}

fn location_attributes() -> Vec<&'static str> {
    [POINT_FORMS.as_flattened(), &AXIS, &["rot"]].concat()
}

/// Reads a `<location>`, or an element that has the same form. Each `<trans>` or `<rot>` that is
/// nested in it acts in the frame that the elements around it have made.
pub fn read_location(
    location: Element<'_>,
    angle_unit: f64,
    warnings: &mut Vec<Diagnostic>,
) -> Result<Transform, Diagnostic> {
    let numbers = Numbers::read(location, &location_attributes(), angle_unit, warnings)?;
    let mut transform = numbers.placement()?;
    let mut outer = location;
    while let Some(element) = next_step(outer, warnings) {
        let step = if element.tag() == "trans" {
            Numbers::read(element, POINT_FORMS.as_flattened(), angle_unit, warnings)?.shift()
        } else {
            let names = [&AXIS[..], &["val"]].concat();
            Numbers::read(element, &names, angle_unit, warnings)?.turn("val")?
        };
        transform = transform.around(&step);
        outer = element;
    }
    Ok(transform)
}

/// Returns the one child of an element that Mantid follows, and warns of the others.
fn next_step<'a>(outer: Element<'a>, warnings: &mut Vec<Diagnostic>) -> Option<Element<'a>> {
    let step = outer.child("trans").or(outer.child("rot"));
    for child in outer.children() {
        let reason = match child.tag() {
            _ if step.is_some_and(|step| step.id() == child.id()) => continue,
            "parameter" | "description" => continue,
            "trans" | "rot" => "Mantid follows only one `<trans>` or `<rot>` at each level",
            _ => "Mantid does not apply it in a combined shape",
        };
        warnings.push(warn_ignored(child, reason));
    }
    step
}

/// Reads a `<locations>`, and returns the name and the transform of each copy.
pub fn read_locations(
    element: Element<'_>,
    angle_unit: f64,
    warnings: &mut Vec<Diagnostic>,
) -> Result<Vec<(String, Transform)>, Diagnostic> {
    let count = required_number(element, "n-elements")?;
    if !(1.0..=f64::from(MAX_COPIES)).contains(&count) || count.fract() != 0.0 {
        let limit = with_commas(MAX_COPIES.into());
        let message = format!("`n-elements` must be a whole number from 1 to {limit}");
        return Err(element.attribute_error("n-elements", codes::XML_INVALID_VALUE, message));
    }
    let names = [&location_attributes()[..], &RANGES.map(|(_, end)| end), &COUNTS].concat();
    let first = Numbers::read(element, &names, angle_unit, warnings)?;
    for child in element.children() {
        warnings.push(warn_ignored(child, "Mantid reads no children of `<locations>`"));
    }
    let stem = element.attribute("name").unwrap_or_default();
    let first_number = first.first_of(&["name-count-start"]);
    let increment = number(element, "name-count-increment")?.unwrap_or(1.0);
    let mut copies = Vec::new();
    for index in (0..count as u32).map(f64::from) {
        let fraction = index / (count - 1.0).max(1.0);
        let mut values = first.values.clone();
        for (name, end_name) in RANGES {
            if let Some(end) = first.values.get(end_name) {
                let start = required_number(element, name)?;
                values.insert(name, start + (end - start) * fraction);
            }
        }
        let name = format!("{stem}{}", first_number + index * increment);
        copies.push((name, Numbers { values, ..first }.placement()?));
    }
    Ok(copies)
}
