//! Reads the numbers, points and rotations in a Mantid shape.
//!
//! The file has metres and degrees. Lengths and points are returned in millimetres.

use crate::base::wording::nearest;
use crate::base::{Diagnostic, codes};
use crate::formats::xml::{Element, misspelling_hint};
use crate::geometry::{Transform, Vector};

pub const MM_PER_METRE: f64 = 1000.0;

/// The size of every number in the file must be below this.
const MAX_MAGNITUDE: f64 = 1e9;

/// Returns the number in an attribute as it is written, or `None` if it is missing or blank.
fn number(element: Element<'_>, attribute: &str) -> Result<Option<f64>, Diagnostic> {
    let Some(text) = element.trimmed_attribute(attribute) else { return Ok(None) };
    match text.parse::<f64>() {
        Ok(value) if value.abs() < MAX_MAGNITUDE => Ok(Some(value)),
        _ => {
            let message = format!("`{text}` is not a number, or is too large");
            Err(element.attribute_error(attribute, codes::XML_INVALID_VALUE, message))
        }
    }
}

/// Returns the number in an attribute as it is written, and fails if it is missing.
pub fn required_number(element: Element<'_>, attribute: &str) -> Result<f64, Diagnostic> {
    number(element, attribute)?.ok_or_else(|| element.missing_attribute(attribute))
}

/// Returns the first child that has this tag. If there is none, the error points out any child
/// whose tag looks like a misspelling of it.
pub fn child<'a>(element: Element<'a>, tag: &str) -> Result<Element<'a>, Diagnostic> {
    element.required_child(tag).map_err(|error| {
        let Some(written) = nearest(tag, element.children().map(Element::tag)) else {
            return error;
        };
        error.with_hint(misspelling_hint(&format!("<{written}>"), &format!("<{tag}>")))
    })
}

/// Returns the `val` of the child that has this tag, in millimetres.
pub fn coordinate(element: Element<'_>, tag: &str) -> Result<f64, Diagnostic> {
    Ok(required_number(child(element, tag)?, "val")? * MM_PER_METRE)
}

/// Does what [`coordinate`] does, and fails if the value is negative.
pub fn length(element: Element<'_>, tag: &str) -> Result<f64, Diagnostic> {
    let length = coordinate(element, tag)?;
    if length < 0.0 {
        let message = format!("`<{tag}>` cannot be below 0");
        return Err(child(element, tag)?.error(codes::XML_INVALID_VALUE, message));
    }
    Ok(length)
}

/// Returns the `x`, `y` and `z` of an element as they are written. A missing one is 0.
fn cartesian(element: Element<'_>) -> Result<Vector, Diagnostic> {
    let component = |name: &str| number(element, name).map(Option::unwrap_or_default);
    Ok(Vector::new(component("x")?, component("y")?, component("z")?))
}

/// Reads a point. If the element has any spherical coordinate, its `x`, `y` and `z` are ignored.
pub fn point(element: Element<'_>) -> Result<Vector, Diagnostic> {
    let either = |name: &str, other_name: &str| -> Result<Option<f64>, Diagnostic> {
        Ok(number(element, name)?.or(number(element, other_name)?))
    };
    let spherical = [either("r", "R")?, either("t", "theta")?, either("p", "phi")?];
    if spherical == [None; 3] {
        return Ok(cartesian(element)? * MM_PER_METRE);
    }
    let [radius, theta, phi] = spherical.map(Option::unwrap_or_default);
    let (sin_theta, cos_theta) = libm::sincos(theta.to_radians());
    let (sin_phi, cos_phi) = libm::sincos(phi.to_radians());
    let direction = Vector::new(sin_theta * cos_phi, sin_theta * sin_phi, cos_theta);
    Ok(direction * (radius * MM_PER_METRE))
}

/// Returns the `<centre>` of a primitive, or the origin if it has none.
pub fn centre(element: Element<'_>) -> Result<Vector, Diagnostic> {
    element.child("centre").map_or(Ok(Vector::zeros()), point)
}

/// Reads a vector, and scales it to a length of 1.
pub fn direction(element: Element<'_>) -> Result<Vector, Diagnostic> {
    point(element)?.try_normalize(0.0).ok_or_else(|| {
        let message = format!("`<{}>` has no direction, because its length is 0", element.tag());
        element.error(codes::XML_INVALID_VALUE, message)
    })
}

/// Reads a `<rotate>` or a `<rotate-all>`.
pub fn rotation(element: Element<'_>) -> Result<Transform, Diagnostic> {
    Ok(Transform::turned(cartesian(element)?.map(f64::to_radians)))
}
