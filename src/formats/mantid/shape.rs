//! Combines the primitives of one shape into a volume.

use std::collections::{HashMap, HashSet};

use super::algebra;
use super::primitives::{ParsedPrimitive, is_primitive, misspelt_primitive, read_primitive};
use super::values::{coordinate, rotation};
use crate::base::wording::nearest;
use crate::base::{Diagnostic, SourceLocation, codes};
use crate::formats::ReadContext;
use crate::formats::xml::Element;
use crate::geometry::tree::{VolumeAttributes, with_tolerance};
use crate::geometry::{Bounds, Solid, Transform, Vector};

/// A shape that reaches further than this many millimetres counts as infinite.
const MAX_FINITE_DISTANCE: f64 = 1e8;

/// The margin around an infinite shape whose primitives give no size at all, in millimetres.
const DEFAULT_VIEW_MARGIN: f64 = 100.0;

/// The elements that a shape or a primitive may leave out.
const OPTIONAL_TAGS: [&str; 4] = ["centre", "axis", "rotate", "rotate-all"];

/// The primitives of one shape.
struct ShapeParts<'a> {
    /// All the primitives, in the order of the file.
    solids: Vec<Solid>,
    /// If several primitives have the same id, this holds the last.
    solids_by_id: HashMap<&'a str, Solid>,
    /// A box around the finite primitives, and around the centres of the infinite ones.
    feature_bounds: Bounds,
}

/// Adds a shape to the library as a volume, and returns its index there. Most warnings are given
/// only if `is_shown` says that the user is looking at this shape.
pub fn add_shape(
    shape: Element<'_>,
    name: &str,
    is_shown: bool,
    context: &mut ReadContext<'_>,
) -> Result<usize, Diagnostic> {
    let parts = read_parts(shape, is_shown, context)?;
    if is_shown {
        warn_of_misspellings(shape, context);
    }
    let shape_rotation = match shape.child("rotate-all") {
        Some(element) => rotation(element)?,
        None => Transform::identity(),
    };
    let solid = apply_algebra(shape, &parts.solids_by_id, context)?
        .unwrap_or(Solid::Intersection(parts.solids))
        .transformed(&shape_rotation);

    let mut attributes = VolumeAttributes::at(shape_location(shape));
    let bounds = solid.bounds();
    if is_infinite(&bounds) {
        let feature_bounds = parts.feature_bounds.mapped(&shape_rotation.forward);
        let view = view_bounds(shape, &feature_bounds, &solid);
        if is_shown {
            let message =
                format!("`{name}` is infinite, so it is shown from {}", view.description());
            let note = Diagnostic::note(codes::MANTID_INFINITE_SHAPE, message);
            context.diagnostics.push(note.at(&attributes.location));
        }
        attributes.view = Some(view);
    } else if is_shown && (bounds.is_empty() || bounds.size().min() == 0.0) {
        let warning =
            Diagnostic::warning(codes::MANTID_EMPTY_SHAPE, format!("`{name}` has no volume"));
        context.report(warning.at(&attributes.location));
    }
    context.builder.add_solid(name.into(), Some(with_tolerance(solid)), attributes, Vec::new())
}

fn read_parts<'a>(
    shape: Element<'a>,
    is_shown: bool,
    context: &mut ReadContext<'_>,
) -> Result<ShapeParts<'a>, Diagnostic> {
    let mut solids = Vec::new();
    let mut solids_by_id = HashMap::new();
    let mut feature_bounds = Bounds::EMPTY;
    for element in shape.children() {
        if let Some(meant) = misspelt_primitive(element) {
            let message = format!("there is no primitive `<{}>`", element.tag());
            return Err(element
                .error(codes::XML_UNKNOWN_ELEMENT, message)
                .with_suggestion(Some(meant)));
        }
        if !is_primitive(element) {
            continue;
        }
        let ParsedPrimitive { solid, centre, feature_radius } = read_primitive(element)?;
        let mut bounds = solid.bounds();
        if is_infinite(&bounds) {
            bounds = Bounds::between(centre, centre).grown(Vector::repeat(feature_radius));
        }
        feature_bounds = feature_bounds.union(&bounds);

        let id = element.attribute("id").unwrap_or_default().trim();
        let is_duplicate = solids_by_id.insert(id, solid.clone()).is_some();
        if is_duplicate && is_shown && shape.child("algebra").is_some() {
            let message =
                format!("the id `{id}` is used again, so the algebra finds only this primitive");
            let warning = Diagnostic::warning(codes::MANTID_DUPLICATE_ID, message);
            context.report(warning.at(&element.location_of("id")));
        }
        solids.push(solid);
    }
    Ok(ShapeParts { solids, solids_by_id, feature_bounds })
}

/// Warns of misspelt elements and attributes that are optional. They cause no error, so the user
/// would notice them only as a wrong shape.
fn warn_of_misspellings(shape: Element<'_>, context: &mut ReadContext<'_>) {
    let is_geometry =
        |child: &Element<'_>| is_primitive(*child) || child.tag().starts_with("rotate");
    for element in shape.children().filter(is_geometry).flat_map(Element::descendants) {
        let tag = element.tag();
        if let Some(meant) = nearest(tag, OPTIONAL_TAGS)
            && meant != tag
        {
            let message = format!("Mantid has no `<{tag}>`, so it is ignored");
            let warning = Diagnostic::warning(codes::MANTID_ELEMENT_IGNORED, message);
            context.report(warning.with_suggestion(Some(meant)).at(&element.location()));
        } else if let Some(warning) = element.wrong_case_warning(&["x", "y", "z"]) {
            context.report(warning);
        }
    }
}

/// Returns the solid that the shape's `<algebra>` describes. Returns `None` if there is no algebra,
/// or if it leaves out a primitive. The shape is then the intersection of all its primitives.
fn apply_algebra(
    shape: Element<'_>,
    solids_by_id: &HashMap<&str, Solid>,
    context: &mut ReadContext<'_>,
) -> Result<Option<Solid>, Diagnostic> {
    let mut elements = shape.children().filter(|child| child.tag() == "algebra");
    let Some(element) = elements.next() else { return Ok(None) };
    if let Some(second) = elements.next() {
        return Err(second
            .error(codes::MANTID_ALGEBRA_SYNTAX, "a shape can have only one `<algebra>`")
            .with_hint("Mantid would make an empty shape of it"));
    }
    let text = element.attribute("val").unwrap_or_default();
    let location = element.location_of("val");
    let tokens: HashSet<&str> = algebra::tokens(text).collect();
    let solid = if tokens.is_empty() {
        None
    } else {
        Some(algebra::parse(text, solids_by_id).map_err(|error| error.at(&location))?)
    };
    if let Some(unused_id) = solids_by_id.keys().filter(|id| !tokens.contains(*id)).min() {
        let message = format!("the algebra is ignored, because it leaves out `{unused_id}`");
        let warning = Diagnostic::warning(codes::MANTID_ALGEBRA_IGNORED, message)
            .with_hint("as in Mantid, the shape is the intersection of all its primitives");
        context.report(warning.at(&location));
        return Ok(None);
    }
    Ok(solid)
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
