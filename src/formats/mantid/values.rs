//! Reads the numbers, points and rotations in a Mantid shape.
//!
//! The file has metres and degrees. Lengths and points are returned in millimetres.

use nalgebra::Matrix3;

use crate::base::wording::nearest;
use crate::base::{Diagnostic, codes};
use crate::formats::xml::{Element, misspelling_hint};
use crate::geometry::{Affine, Transform, Vector};

pub const MM_PER_METRE: f64 = 1000.0;

/// The size of every number in the file must be below this.
const MAX_MAGNITUDE: f64 = 1e9;

/// The attributes of a point, in the three forms that it can have. The first form of which any
/// attribute is present is the one that counts.
pub const POINT_FORMS: [[&str; 3]; 3] = [["R", "theta", "phi"], ["r", "t", "p"], CARTESIAN];
pub const CARTESIAN: [&str; 3] = ["x", "y", "z"];

/// The attributes of a `<goniometer>`, row by row.
pub const MATRIX_ENTRIES: [&str; 9] =
    ["a11", "a12", "a13", "a21", "a22", "a23", "a31", "a32", "a33"];

/// A matrix that is this close to a rotation is taken for one whose entries were rounded.
const MAX_ROUNDING_ERROR: f64 = 2e-3;

/// Splits a text into the decimal number at its start and the rest, which Mantid ignores.
pub fn split_number(text: &str) -> Option<(f64, &str)> {
    let after_sign = |at: usize| at + usize::from(text[at..].starts_with(['+', '-']));
    let after_digits = |at: usize| at + text[at..].bytes().take_while(u8::is_ascii_digit).count();
    let mut end = after_digits(after_sign(0));
    if text[end..].starts_with('.') {
        end = after_digits(end + 1);
    }
    if text[end..].starts_with(['e', 'E']) {
        let exponent = after_sign(end + 1);
        if after_digits(exponent) > exponent {
            end = after_digits(exponent);
        }
    }
    let (digits, rest) = text.split_at(end);
    // Mantid would read this as a hexadecimal number, and not as 0.
    if digits.trim_start_matches(['+', '-']) == "0" && rest.starts_with(['x', 'X']) {
        return None;
    }
    Some((digits.parse().ok()?, rest))
}

/// Returns the number in an attribute as it is written, or `None` if it is missing or blank.
pub fn number(element: Element<'_>, attribute: &str) -> Result<Option<f64>, Diagnostic> {
    let Some(text) = element.trimmed_attribute(attribute) else { return Ok(None) };
    match split_number(text) {
        Some((value, _)) if value.abs() < MAX_MAGNITUDE => Ok(Some(value)),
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

/// Returns three attributes of an element as they are written. A missing one is 0.
pub fn triple(element: Element<'_>, names: [&str; 3]) -> Result<Vector, Diagnostic> {
    let component = |name: &str| number(element, name).map(Option::unwrap_or_default);
    Ok(Vector::new(component(names[0])?, component(names[1])?, component(names[2])?))
}

/// Returns the one of the [`POINT_FORMS`] in which a point is given.
pub fn point_form(element: Element<'_>) -> [&'static str; 3] {
    let is_given = |name: &&str| element.trimmed_attribute(name).is_some();
    POINT_FORMS.into_iter().find(|form| form.iter().any(is_given)).unwrap_or(CARTESIAN)
}

/// Reads a point or a vector.
pub fn point(element: Element<'_>) -> Result<Vector, Diagnostic> {
    let form = point_form(element);
    let values = triple(element, form)?;
    if form == CARTESIAN {
        return Ok(values * MM_PER_METRE);
    }
    Ok(spherical(values.x * MM_PER_METRE, values.y.to_radians(), values.z.to_radians()))
}

/// Converts spherical coordinates. The angles are in radians, and `theta` is measured from +z.
pub fn spherical(radius: f64, theta: f64, phi: f64) -> Vector {
    let (sin_theta, cos_theta) = libm::sincos(theta);
    let (sin_phi, cos_phi) = libm::sincos(phi);
    Vector::new(sin_theta * cos_phi, sin_theta * sin_phi, cos_theta) * radius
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
    Ok(Transform::turned(triple(element, CARTESIAN)?.map(f64::to_radians)))
}

/// Reads a `<goniometer>`, whose matrix takes each point of the shape to its new position.
pub fn goniometer(
    element: Element<'_>,
    warnings: &mut Vec<Diagnostic>,
) -> Result<Transform, Diagnostic> {
    let mut linear = Matrix3::zeros();
    for (index, name) in MATRIX_ENTRIES.into_iter().enumerate() {
        linear[(index / 3, index % 3)] = required_number(element, name)?;
    }
    let error = (linear.transpose() * linear - Matrix3::identity()).amax();
    if error < MAX_ROUNDING_ERROR && linear.determinant() > 0.0 {
        linear = nearest_rotation(linear);
    } else {
        let message = "this matrix is not a rotation, so it stretches or mirrors the shape";
        let warning = Diagnostic::warning(codes::MANTID_NOT_A_ROTATION, message)
            .with_hint("Mantid applies it only to points and axes, so its shape may differ");
        warnings.push(warning.at(&element.location()));
    }
    Transform::of(Affine { linear, offset: Vector::zeros() }).map_err(|_| {
        element.error(codes::XML_INVALID_VALUE, "this matrix has no inverse, so it is no rotation")
    })
}

/// Removes the rounding from a rotation matrix. Mantid writes only six decimals, which would make
/// a cylinder slightly oval.
fn nearest_rotation(mut matrix: Matrix3<f64>) -> Matrix3<f64> {
    // Each step squares the error.
    for _ in 0..3 {
        matrix = matrix * (Matrix3::identity() * 3.0 - matrix.transpose() * matrix) / 2.0;
    }
    matrix
}
