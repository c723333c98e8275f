//! Warns of what a shape has and the reader passes over, and of shapes that Mantid makes otherwise.

use std::collections::HashSet;

use super::combined::{COMBINE_TAG, MOVE_TAG, is_combined};
use super::primitives::{corner_and_edges, has_corners, is_primitive, misspelt_primitive};
use super::shape::shape_elements;
use super::values::{
    CARTESIAN, MATRIX_ENTRIES, POINT_FORMS, coordinate, number, point_form, split_number, triple,
};
use crate::base::wording::{nearest, numbers};
use crate::base::{Diagnostic, codes};
use crate::formats::xml::Element;
use crate::geometry::Vector;

/// The elements that turn a whole shape.
const TURN_TAGS: [&str; 2] = ["rotate-all", "goniometer"];

/// The elements that a shape or a primitive may hold, and that do not change it.
const HARMLESS_TAGS: [&str; 7] = [
    "applied-goniometer",
    "bounding-box",
    "description",
    "material",
    "parameter",
    "percent-transparency",
    "properties",
];

/// The attributes that any element may have, and that do not change a shape.
const HARMLESS_ATTRIBUTES: [&str; 3] = ["id", "name", "mark-as"];

/// An element whose tag starts like this was probably meant to move the shape.
const MOVING_PREFIXES: [&str; 9] =
    ["rot", "trans", "locat", "facing", "cent", "axis", "scale", "offset", "position"];

/// The corners of a hexahedron. A cuboid has the first four.
const CORNERS: [&str; 8] = [
    "left-front-bottom-point",
    "left-front-top-point",
    "left-back-bottom-point",
    "right-front-bottom-point",
    "left-back-top-point",
    "right-front-top-point",
    "right-back-bottom-point",
    "right-back-top-point",
];

/// Edges are at right angles if the cosine between them is below this, which allows for rounding.
const MAX_SKEW: f64 = 1e-3;

/// Returns the children that a primitive is read from, apart from `<rotate>`.
fn children_of(primitive: Element<'_>) -> &'static [&'static str] {
    match primitive.tag() {
        "sphere" => &["centre", "radius"],
        "cylinder" | "segmented-cylinder" => &["centre-of-bottom-base", "axis", "radius", "height"],
        "hollow-cylinder" => {
            &["centre-of-bottom-base", "axis", "inner-radius", "outer-radius", "height"]
        }
        "infinite-cylinder" => &["centre", "axis", "radius"],
        "cone" => &["tip-point", "axis", "angle", "height"],
        "infinite-cone" => &["tip-point", "axis", "angle"],
        "infinite-plane" => &["point-in-plane", "normal-to-plane"],
        "cuboid" if has_corners(primitive) => &CORNERS[..4],
        "cuboid" => &["width", "height", "depth", "centre", "axis"],
        "hexahedron" => &CORNERS,
        "tapered-guide" => &["aperture-start", "aperture-end", "length", "centre", "axis"],
        "slice-of-cylinder-ring" => &["inner-radius", "outer-radius", "depth", "arc"],
        "torus" => &["centre", "axis", "radius-from-centre-to-tube", "radius-tube"],
        _ => &[],
    }
}

/// Makes the warning that an element is ignored.
pub fn warn_ignored(element: Element<'_>, reason: &str) -> Diagnostic {
    let message = format!("this `<{}>` is ignored, because {reason}", element.tag());
    Diagnostic::warning(codes::MANTID_ELEMENT_IGNORED, message).at(&element.location())
}

/// Makes the warning for an element that is not one of those `known` in its place, or repeats one.
pub fn ignored_element(element: Element<'_>, known: &[&str]) -> Diagnostic {
    if known.contains(&element.tag()) {
        return warn_ignored(element, "only the first one counts");
    }
    let meant = nearest(element.tag(), known.iter().copied()).or(misspelt_primitive(element));
    warn_ignored(element, "Mantid does not read it here").with_suggestion(meant)
}

/// Checks the children of a shape, other than its primitives.
pub fn check_shape(shape: Element<'_>, warnings: &mut Vec<Diagnostic>) {
    let is_combined = is_combined(shape);
    let known = ["rotate-all", "goniometer", "algebra", COMBINE_TAG];
    for child in shape.children().filter(|child| !is_primitive(*child)) {
        let tag = child.tag();
        let is_read = known.contains(&tag) || is_combined && ["component", MOVE_TAG].contains(&tag);
        if is_read || HARMLESS_TAGS.contains(&tag) {
            continue;
        }
        if tag == "component" || tag == MOVE_TAG {
            warnings.push(warn_ignored(child, &format!("the type has no `<{COMBINE_TAG}>`")));
        } else if tag == "rotate" {
            let hint = "put it inside a primitive, or use <rotate-all> to turn the whole shape";
            warnings.push(ignored_element(child, &[]).with_hint(hint));
        } else if child.attribute("id").is_some()
            || MOVING_PREFIXES.iter().any(|prefix| tag.starts_with(prefix))
            || nearest(tag, known).is_some()
        {
            warnings.push(ignored_element(child, &known));
        }
    }
    for tag in ["rotate-all", "goniometer", MOVE_TAG] {
        let elements = shape_elements(shape, tag);
        let Some((&first, repeats)) = elements.split_first() else { continue };
        if tag != MOVE_TAG {
            check_value(first, warnings);
        }
        warnings.extend(repeats.iter().map(|repeat| ignored_element(*repeat, &[tag])));
    }
}

/// Warns of an element that would turn a shape, but stands beside it and not in it.
pub fn check_surroundings(shape: Element<'_>, warnings: &mut Vec<Diagnostic>) {
    let Some(parent) = shape.ancestors().nth(1) else { return };
    if parent.children().any(is_primitive) {
        return;
    }
    let is_in_environment = matches!(parent.tag(), "container" | "component");
    for sibling in parent.children() {
        let tag = sibling.tag();
        let moves_mesh = is_in_environment && matches!(tag, "rotation" | "translation");
        if TURN_TAGS.contains(&tag) || tag == "rotate" || moves_mesh {
            warnings.push(warn_ignored(sibling, &format!("it is outside the `<{}>`", shape.tag())));
        }
    }
}

/// Checks a primitive that has been read without an error.
pub fn check_primitive(primitive: Element<'_>, warnings: &mut Vec<Diagnostic>) {
    check_attributes(primitive, &[], warnings);
    let known = [children_of(primitive), &["rotate"]].concat();
    let mut seen = HashSet::new();
    for child in primitive.children() {
        let tag = child.tag();
        let is_for_shape = TURN_TAGS.contains(&tag) || tag == "algebra";
        let is_implied_corner = primitive.tag() == "cuboid" && CORNERS[4..].contains(&tag);
        if known.contains(&tag) && seen.insert(tag) {
            check_value(child, warnings);
        } else if is_implied_corner {
            warnings.push(warn_ignored(child, "a cuboid has four corners; a hexahedron has eight"));
        } else if !is_for_shape && !HARMLESS_TAGS.contains(&tag) {
            warnings.push(ignored_element(child, &known));
        }
    }
    let angles = primitive.child("rotate").and_then(|rotate| triple(rotate, CARTESIAN).ok());
    if angles.is_some_and(|angles| angles != Vector::zeros()) {
        warnings.extend(rotation_warning(primitive));
        warnings.extend(pivot_warning(primitive));
    }
    warnings.extend(negative_length_warning(primitive));
    warnings.extend(skew_warning(primitive));
    warnings.extend(wide_arc_warning(primitive));
}

/// Checks an element that holds a number, a point or a rotation.
fn check_value(element: Element<'_>, warnings: &mut Vec<Diagnostic>) {
    let tag = element.tag();
    let is_point = tag.contains("point")
        || matches!(tag, "centre" | "centre-of-bottom-base" | "axis" | "normal-to-plane");
    let known: &[&str] = match tag {
        _ if is_point => POINT_FORMS.as_flattened(),
        "rotate" | "rotate-all" => &CARTESIAN,
        "goniometer" => &MATRIX_ENTRIES,
        "aperture-start" | "aperture-end" => &["width", "height"],
        _ => &["val"],
    };
    check_attributes(element, known, warnings);
    if is_point {
        for form in POINT_FORMS.iter().filter(|form| **form != point_form(element)) {
            check_overridden(element, form, warnings);
        }
    }
    warnings.extend(element.children().map(|child| ignored_element(child, &[])));
}

/// Warns of text after the number in each `known` attribute, and of the attributes that are unknown.
pub fn check_attributes(element: Element<'_>, known: &[&str], warnings: &mut Vec<Diagnostic>) {
    for name in element.attribute_names().filter(|name| !HARMLESS_ATTRIBUTES.contains(name)) {
        if known.contains(&name) {
            warnings.extend(trailing_text_warning(element, name));
        } else if let Some(meant) = nearest(name, known.iter().copied()) {
            warnings.push(element.ignored_attribute(name, meant));
        } else if !states_default_unit(element, name) {
            let message =
                format!("`<{}>` has no attribute `{name}`, so it is ignored", element.tag());
            let warning = Diagnostic::warning(codes::MANTID_ATTRIBUTE_IGNORED, message);
            warnings.push(warning.at(&element.location_of(name)));
        }
    }
}

/// Whether an attribute only names a unit that Mantid uses anyway.
fn states_default_unit(element: Element<'_>, name: &str) -> bool {
    let unit = element.trimmed_attribute(name).unwrap_or_default().trim_end_matches('s');
    matches!(name, "unit" | "units") && matches!(unit, "m" | "metre" | "meter" | "deg" | "degree")
}

/// Warns of each of the coordinates `names` that is not 0. Another form of the point overrides them.
pub fn check_overridden(element: Element<'_>, names: &[&str], warnings: &mut Vec<Diagnostic>) {
    for name in names {
        if !matches!(number(element, name), Ok(None | Some(0.0))) {
            let message =
                format!("`{name}` is ignored, because the point is also given in another form");
            let warning = Diagnostic::warning(codes::MANTID_ATTRIBUTE_IGNORED, message)
                .with_hint("give only one of `x y z`, `r t p` and `R theta phi`");
            warnings.push(warning.at(&element.location_of(name)));
        }
    }
}

fn trailing_text_warning(element: Element<'_>, attribute: &str) -> Option<Diagnostic> {
    let text = element.trimmed_attribute(attribute)?;
    let (value, rest) = split_number(text).filter(|(_, rest)| !rest.is_empty())?;
    let value = numbers([value], "");
    let message =
        format!("`{text}` is read as {value}, because Mantid ignores the `{rest}` after it");
    let warning = Diagnostic::warning(codes::MANTID_TRAILING_TEXT, message);
    Some(warning.at(&element.location_of(attribute)))
}

/// Returns a warning if a primitive that is being turned is of a kind that Mantid does not turn.
pub fn rotation_warning(primitive: Element<'_>) -> Option<Diagnostic> {
    let tag = primitive.tag();
    if !matches!(tag, "cone" | "infinite-cone" | "torus") {
        return None;
    }
    let message = format!("this `<{tag}>` is turned as written, but Mantid does not turn one");
    let warning = Diagnostic::warning(codes::MANTID_ROTATION_DIFFERS, message)
        .with_hint("give its position and its <axis> as they are after the turn");
    Some(warning.at(&primitive.location()))
}

/// Returns a warning if Mantid's guide and its tests disagree on the point about which a `<rotate>`
/// turns this primitive. geomf follows the guide.
fn pivot_warning(primitive: Element<'_>) -> Option<Diagnostic> {
    let tag = primitive.tag();
    let (ours, theirs) = match tag {
        "cylinder" | "segmented-cylinder" | "hollow-cylinder" => ("its base", "its middle"),
        "slice-of-cylinder-ring" => ("the origin", "the centre of its ring"),
        _ => return None,
    };
    let message =
        format!("this `<{tag}>` is turned about {ours}, but Mantid may turn it about {theirs}");
    let warning = Diagnostic::warning(codes::MANTID_ROTATION_DIFFERS, message)
        .with_hint("<rotate-all> turns the whole shape about the origin in both programs");
    Some(warning.at(&primitive.location()))
}

fn negative_length_warning(primitive: Element<'_>) -> Option<Diagnostic> {
    let tag = match primitive.tag() {
        "cylinder" | "segmented-cylinder" | "hollow-cylinder" | "cone" => "height",
        "slice-of-cylinder-ring" => "depth",
        _ => return None,
    };
    if coordinate(primitive, tag).ok()? >= 0.0 {
        return None;
    }
    let message = format!("the {tag} is below 0, so this `<{}>` is empty", primitive.tag());
    let warning = Diagnostic::warning(codes::MANTID_NEGATIVE_LENGTH, message);
    Some(warning.at(&primitive.child(tag)?.location()))
}

fn skew_warning(primitive: Element<'_>) -> Option<Diagnostic> {
    if primitive.tag() != "cuboid" || !has_corners(primitive) {
        return None;
    }
    let (_, edges) = corner_and_edges(primitive).ok()?;
    let [a, b, c] = edges.map(|edge| edge.normalize());
    if ![a.dot(&b), b.dot(&c), c.dot(&a)].iter().any(|cosine| cosine.abs() > MAX_SKEW) {
        return None;
    }
    let message = "the edges of this cuboid are not at right angles, so Mantid's shape differs";
    let hint = "geomf keeps the corners, and Mantid puts each face at right angles to an edge";
    let warning = Diagnostic::warning(codes::MANTID_SKEWED_CUBOID, message).with_hint(hint);
    Some(warning.at(&primitive.location()))
}

fn wide_arc_warning(primitive: Element<'_>) -> Option<Diagnostic> {
    let arc = primitive.child("arc").filter(|_| primitive.tag() == "slice-of-cylinder-ring")?;
    if number(arc, "val").ok()?? <= 180.0 {
        return None;
    }
    let message = "this arc is read as written, but Mantid cannot make one above 180 degrees";
    Some(Diagnostic::warning(codes::MANTID_WIDE_ARC, message).at(&arc.location()))
}
