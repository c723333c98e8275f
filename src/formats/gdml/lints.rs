//! Warns of attributes that Geant4 ignores silently, although their author surely meant them to count.

use super::catalogue::SOLIDS;
use crate::base::Diagnostic;
use crate::formats::xml::Element;

const VECTOR_TAGS: [&str; 5] = ["position", "rotation", "scale", "firstposition", "firstrotation"];

/// Returns a warning if a position, rotation, scale or primitive has such an attribute.
pub fn ignored_attribute_warning(element: Element<'_>) -> Option<Diagnostic> {
    let tag = element.tag();
    if VECTOR_TAGS.contains(&tag) {
        element.wrong_case_warning(&["x", "y", "z"]).or_else(|| vector_unit_warning(element))
    } else if SOLIDS.iter().any(|syntax| syntax.tag == tag) {
        primitive_unit_warning(element)
    } else {
        None
    }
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
