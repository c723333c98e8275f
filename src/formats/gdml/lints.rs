//! Warns of attributes that Geant4 ignores silently, although their author surely meant them to count,
//! and of units that Geant4 lacks.

use super::catalogue::{PrimitiveSyntax, SOLIDS};
use super::expression::Constants;
use super::units::INCH_UNITS;
use crate::base::{Diagnostic, codes};
use crate::formats::xml::Element;

const VECTOR_TAGS: [&str; 5] = ["position", "rotation", "scale", "firstposition", "firstrotation"];

/// The elements that place something, but have no `x`, `y` or `z` of their own.
const PLACING_TAGS: [&str; 8] = [
    "physvol",
    "volumeref",
    "positionref",
    "rotationref",
    "first",
    "second",
    "firstpositionref",
    "firstrotationref",
];

/// The attributes that hold names or free text, and no expression.
const TEXT_ATTRIBUTES: [&str; 15] = [
    "name",
    "ref",
    "volname",
    "solid",
    "for",
    "type",
    "formula",
    "auxtype",
    "auxvalue",
    "auxunit",
    "surfaceproperty",
    "vertex1",
    "vertex2",
    "vertex3",
    "vertex4",
];

/// Returns a warning if an element that gives a shape or a position has such an attribute.
pub fn ignored_attribute_warning(element: Element<'_>) -> Option<Diagnostic> {
    let tag = element.tag();
    if VECTOR_TAGS.contains(&tag) {
        element.wrong_case_warning(&["x", "y", "z"]).or_else(|| vector_unit_warning(element))
    } else if PLACING_TAGS.contains(&tag) {
        let written = ["x", "y", "z"].into_iter().find(|name| has_effect(element, name))?;
        Some(no_such_attribute(element, written))
    } else if SOLIDS.iter().any(|syntax| syntax.tag == tag) {
        primitive_unit_warning(element)
    } else if SOLIDS.iter().flat_map(|syntax| syntax.rows).any(|(row, _)| *row == tag) {
        row_warning(element)
    } else {
        None
    }
}

/// Returns a warning if a primitive has a dimension that belongs to another kind of primitive, such
/// as the `rmin` of an orb.
pub fn foreign_dimension_warning(
    element: Element<'_>,
    syntax: &PrimitiveSyntax,
) -> Option<Diagnostic> {
    let has = |syntax: &PrimitiveSyntax, name: &str| {
        syntax.attributes.iter().any(|(known, _)| known == name)
    };
    let is_foreign = |name: &&str| {
        !matches!(*name, "name" | "lunit" | "aunit")
            && !has(syntax, name)
            && SOLIDS.iter().any(|other| has(other, name))
            && has_effect(element, name)
    };
    Some(no_such_attribute(element, element.attribute_names().find(is_foreign)?))
}

/// Whether an attribute is there, and is not plainly 0 or a full turn.
fn has_effect(element: Element<'_>, attribute: &str) -> bool {
    let Some(text) = element.trimmed_attribute(attribute) else { return false };
    let neutral = if attribute == "deltaphi" { 360.0 } else { 0.0 };
    text.parse() != Ok(neutral)
}

fn no_such_attribute(element: Element<'_>, written: &str) -> Diagnostic {
    let mut warning = element.ignored_attribute(written, written);
    warning.hint = None;
    warning
}

/// A row of a primitive, such as a `<zplane>`, has the unit of the primitive and none of its own.
fn row_warning(row: Element<'_>) -> Option<Diagnostic> {
    let solid = row.ancestors().skip(1).find(|element| element.tag() != "loop")?;
    let unit = solid.trimmed_attribute("lunit").unwrap_or("mm");
    let differs = |name: &&str| row.trimmed_attribute(name).is_some_and(|own| own != unit);
    if let Some(written) = ["lunit", "unit"].into_iter().find(differs) {
        let hint = format!("its lengths are in {unit}, the unit of the `<{}>`", solid.tag());
        return Some(no_such_attribute(row, written).with_hint(hint));
    }
    let (_, attributes) =
        SOLIDS.iter().flat_map(|syntax| syntax.rows).find(|(tag, _)| *tag == row.tag())?;
    row.wrong_case_warning(&attributes.iter().map(|(name, _)| name).collect::<Vec<_>>())
}

/// Returns a note at the first use of an inch or a mil that the file does not define itself.
pub fn inch_note(root: Element<'_>, constants: &Constants) -> Option<Diagnostic> {
    let unit_in = |text: &str, is_unit: bool| {
        let mut words = text.split(|letter: char| !letter.is_alphanumeric() && letter != '_');
        words.find_map(|word| {
            let unit = INCH_UNITS.into_iter().find(|unit| *unit == word)?;
            (is_unit || !constants.values.contains_key(unit)).then_some(unit)
        })
    };
    let (unit, location) = root.descendants().find_map(|element| {
        if element.tag() == "expression" {
            return Some((unit_in(&element.text_content(), false)?, element.location()));
        }
        element.attributes().find_map(|(name, text)| {
            if TEXT_ATTRIBUTES.contains(&name) || name.ends_with("Location") {
                return None;
            }
            Some((unit_in(text, name.ends_with("unit"))?, element.location_of(name)))
        })
    })?;
    let size = if unit == "mil" { "0.0254" } else { "25.4" };
    let message =
        format!("`{unit}` is read as {size} mm, but Geant4 knows it only if a program adds it");
    Some(Diagnostic::note(codes::GDML_INCH_UNIT, message).at(&location))
}

/// A position, rotation or scale takes only `unit`.
fn vector_unit_warning(element: Element<'_>) -> Option<Diagnostic> {
    let (written, is_angle) = unknown_unit_attribute(element, &["unit"])?;
    // A unit of angle on a position, or of length on a rotation, was not meant to count.
    let is_right_kind = is_angle == element.tag().ends_with("rotation");
    if !is_right_kind || element.attribute("unit").is_some() {
        return None;
    }
    Some(element.ignored_attribute(written, "unit"))
}

/// A primitive takes only `lunit` and `aunit`.
fn primitive_unit_warning(element: Element<'_>) -> Option<Diagnostic> {
    let (written, is_angle) = unknown_unit_attribute(element, &["lunit", "aunit"])?;
    let meant = if is_angle { "aunit" } else { "lunit" };
    if element.attribute(meant).is_some() {
        return None;
    }
    Some(element.ignored_attribute(written, meant))
}

/// Finds an attribute whose name ends in `unit` but is not one of `known`. Returns its name, and
/// whether its value is degrees. An attribute that gives a default unit is harmless, and is skipped.
fn unknown_unit_attribute<'a>(element: Element<'a>, known: &[&str]) -> Option<(&'a str, bool)> {
    let name = element.attribute_names().find(|name| {
        let is_default = matches!(element.attribute(name), Some("" | "mm" | "rad" | "radian"));
        name.to_ascii_lowercase().ends_with("unit") && !known.contains(name) && !is_default
    })?;
    Some((name, element.attribute(name)?.starts_with("deg")))
}
