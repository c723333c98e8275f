//! Combines the primitives of one shape into a solid.

use std::collections::{HashMap, HashSet};

use super::combined::{self, Instrument};
use super::primitives::{ParsedPrimitive, is_primitive, misspelt_primitive, read_primitive};
use super::values::{coordinate, goniometer, rotation};
use super::{algebra, lints};
use crate::base::wording::nearest;
use crate::base::{Diagnostic, SourceLocation, codes};
use crate::formats::xml::{Element, misspelling_hint};
use crate::geometry::tree::VolumeAttributes;
use crate::geometry::{Bounds, Solid, Transform, Vector};

/// A shape that reaches further than this many millimetres counts as infinite.
const MAX_FINITE_DISTANCE: f64 = 1e8;

/// The margin around an infinite shape whose primitives give no size at all, in millimetres.
const DEFAULT_VIEW_MARGIN: f64 = 100.0;

/// A shape that has been read.
pub struct ParsedShape {
    pub solid: Solid,
    pub attributes: VolumeAttributes,
    /// The warnings and notes to give if the shape is shown.
    pub warnings: Vec<Diagnostic>,
}

/// A primitive of a shape, with the id by which the algebra refers to it.
pub struct Member {
    pub id: String,
    /// Where the id is written.
    pub location: SourceLocation,
    pub primitive: ParsedPrimitive,
}

/// Reads an element whose children are primitives, or a type that combines its components.
pub fn read_shape<'a>(
    shape: Element<'a>,
    name: &str,
    instrument: &Instrument<'a>,
) -> Result<ParsedShape, Diagnostic> {
    let mut warnings = Vec::new();
    let mut members = read_members(shape, &mut warnings)?;
    if combined::is_combined(shape) {
        members.extend(combined::read_members(shape, instrument, &mut warnings)?);
    }
    lints::check_shape(shape, &mut warnings);
    let shape_rotation = shape_rotation(shape, &mut warnings)?;
    let solid = combine(shape, &members, &mut warnings)?.transformed(&shape_rotation);

    let mut attributes = VolumeAttributes::at(shape_location(shape));
    let bounds = solid.bounds();
    if is_infinite(&bounds) {
        let feature_bounds = feature_bounds(&members).mapped(&shape_rotation.forward);
        let view = view_bounds(shape, &feature_bounds, &solid);
        let message = format!("`{name}` is infinite, so it is shown from {}", view.description());
        let note = Diagnostic::note(codes::MANTID_INFINITE_SHAPE, message);
        warnings.push(note.at(&attributes.location));
        attributes.view = Some(view);
    } else if bounds.is_empty() || bounds.size().min() == 0.0 {
        let warning =
            Diagnostic::warning(codes::MANTID_EMPTY_SHAPE, format!("`{name}` has no volume"));
        warnings.push(warning.at(&attributes.location));
    }
    Ok(ParsedShape { solid, attributes, warnings })
}

/// Returns the elements with this tag that apply to a whole shape. Mantid also finds one that is
/// written inside a primitive.
pub fn shape_elements<'a>(shape: Element<'a>, tag: &str) -> Vec<Element<'a>> {
    let mut found = Vec::new();
    for child in shape.children() {
        if child.tag() == tag {
            found.push(child);
        } else if is_primitive(child) {
            found.extend(child.children().filter(|inner| inner.tag() == tag));
        }
    }
    found
}

/// Returns the turn of a whole shape about the origin: its `<rotate-all>`, then its `<goniometer>`.
pub fn shape_rotation(
    shape: Element<'_>,
    warnings: &mut Vec<Diagnostic>,
) -> Result<Transform, Diagnostic> {
    let mut transform = Transform::identity();
    if let Some(&element) = shape_elements(shape, "rotate-all").first() {
        transform = rotation(element)?;
    }
    if let Some(&element) = shape_elements(shape, "goniometer").first() {
        transform = goniometer(element, warnings)?.around(&transform);
    }
    if transform != Transform::identity() {
        warnings.extend(shape.children().filter_map(lints::rotation_warning));
    }
    Ok(transform)
}

/// Reads the primitives that are written in the shape itself.
fn read_members(
    shape: Element<'_>,
    warnings: &mut Vec<Diagnostic>,
) -> Result<Vec<Member>, Diagnostic> {
    let primitives: Vec<Element<'_>> = shape.children().filter(|e| is_primitive(*e)).collect();
    if primitives.is_empty() && !combined::is_combined(shape) {
        for element in shape.children() {
            if let Some(meant) = misspelt_primitive(element) {
                let message = format!("there is no primitive `<{}>`", element.tag());
                let error = element.error(codes::XML_UNKNOWN_ELEMENT, message);
                return Err(error.with_suggestion(Some(meant)));
            }
        }
    }
    let has_ids = primitives.iter().any(|element| element.attribute("id").is_some());
    let mut members = Vec::new();
    for element in primitives {
        let id = element.attribute("id");
        if id.is_none() {
            warnings.push(missing_id_warning(element, has_ids));
            if has_ids {
                continue;
            }
        }
        let primitive = read_primitive(element)?;
        lints::check_primitive(element, warnings);
        let id = id.unwrap_or_default().trim().to_owned();
        members.push(Member { id, location: element.location_of("id"), primitive });
    }
    Ok(members)
}

fn missing_id_warning(primitive: Element<'_>, is_left_out: bool) -> Diagnostic {
    let outcome =
        if is_left_out { "it is left out, as in Mantid" } else { "Mantid would leave it out" };
    let message = format!("this `<{}>` has no `id`, so {outcome}", primitive.tag());
    Diagnostic::warning(codes::MANTID_MISSING_ID, message).at(&primitive.location())
}

/// Returns a box around the finite primitives, and around the centres of the infinite ones.
fn feature_bounds(members: &[Member]) -> Bounds {
    let mut all = Bounds::EMPTY;
    for member in members {
        let ParsedPrimitive { solid, centre, feature_radius } = &member.primitive;
        let mut bounds = solid.bounds();
        if is_infinite(&bounds) {
            bounds = Bounds::between(*centre, *centre).grown(Vector::repeat(*feature_radius));
        }
        all = all.union(&bounds);
    }
    all
}

/// Returns the solid that the shape's `<algebra>` describes. If there is no algebra, or if it
/// leaves out a primitive, that is the intersection of all the primitives.
fn combine(
    shape: Element<'_>,
    members: &[Member],
    warnings: &mut Vec<Diagnostic>,
) -> Result<Solid, Diagnostic> {
    let mut solids_by_id = HashMap::new();
    for member in members {
        let id = member.id.as_str();
        if solids_by_id.insert(id, member.primitive.solid.clone()).is_some() && !id.is_empty() {
            let message = format!("the id `{id}` is used again, so only this primitive counts");
            let warning = Diagnostic::warning(codes::MANTID_DUPLICATE_ID, message);
            warnings.push(warning.at(&member.location));
        }
    }
    let elements = shape_elements(shape, "algebra");
    if let Some(second) = elements.get(1) {
        return Err(second
            .error(codes::MANTID_ALGEBRA_SYNTAX, "a shape can have only one `<algebra>`")
            .with_hint("Mantid would make an empty shape of it"));
    }
    let Some(element) = elements.first() else { return Ok(intersection(members)) };
    let text = element.attribute("val").unwrap_or_default();
    let location = element.location_of("val");
    let tokens: HashSet<&str> = algebra::tokens(text).collect();
    let Some(unused_id) = solids_by_id.keys().filter(|id| !tokens.contains(*id)).min() else {
        return algebra::parse(text, &solids_by_id).map_err(|error| error.at(&location));
    };
    // Real instruments often call their only primitive by another name, which changes nothing.
    let is_harmless = members.len() == 1 && tokens.len() <= 1;
    if !is_harmless {
        let is_unknown_id = |token: &&str| {
            !token.starts_with(algebra::SYMBOLS) && !solids_by_id.contains_key(token)
        };
        let message = format!("the algebra is ignored, because it leaves out `{unused_id}`");
        let mut hint =
            "as in Mantid, the shape is the intersection of all its primitives".to_owned();
        if let Some(written) = nearest(unused_id, algebra::tokens(text).filter(is_unknown_id)) {
            hint += &format!("; {}", misspelling_hint(written, unused_id));
        }
        let warning = Diagnostic::warning(codes::MANTID_ALGEBRA_IGNORED, message);
        warnings.push(warning.with_hint(hint).at(&location));
    }
    Ok(intersection(members))
}

/// Intersects the primitives. As in Mantid, only the last of those with the same id counts.
fn intersection(members: &[Member]) -> Solid {
    let mut seen = HashSet::new();
    let mut solids = Vec::new();
    for member in members.iter().rev() {
        if member.id.is_empty() || seen.insert(&member.id) {
            solids.push(member.primitive.solid.clone());
        }
    }
    solids.reverse();
    Solid::Intersection(solids)
}

/// Returns the location of a shape. A bare list of primitives has no element of its own in the
/// file, so its location is that of its first primitive.
fn shape_location(shape: Element<'_>) -> SourceLocation {
    let is_bare_list = shape.ancestors().count() <= 1;
    if is_bare_list && let Some(first) = shape.children().find(|child| is_primitive(*child)) {
        return first.location();
    }
    shape.location()
}

fn is_infinite(bounds: &Bounds) -> bool {
    !bounds.is_empty() && bounds.magnitude().max() > MAX_FINITE_DISTANCE
}

/// Returns the box in which an infinite shape is shown. That is the shape's `<bounding-box>`, or
/// else a generous box around `feature_bounds`. The box is then shrunk to fit the solid.
fn view_bounds(shape: Element<'_>, feature_bounds: &Bounds, solid: &Solid) -> Bounds {
    let outer = declared_bounds(shape).unwrap_or_else(|| {
        let sizes = [feature_bounds.size().max(), feature_bounds.magnitude().max()];
        let margin = sizes.into_iter().find(|size| *size > 0.0).unwrap_or(DEFAULT_VIEW_MARGIN);
        feature_bounds.grown(Vector::repeat(margin))
    });
    let fitted = solid.bounds_within(&outer);
    if fitted.is_empty() { outer } else { fitted }
}

/// Returns the shape's `<bounding-box>`, or `None` if that is missing, malformed or flat.
fn declared_bounds(shape: Element<'_>) -> Option<Bounds> {
    let element = shape.child("bounding-box")?;
    let corner = |end: &str| {
        let along = |axis: &str| coordinate(element, &format!("{axis}-{end}")).ok();
        Some(Vector::new(along("x")?, along("y")?, along("z")?))
    };
    let bounds = Bounds::between(corner("min")?, corner("max")?);
    (bounds.size().min() > 0.0).then_some(bounds)
}
