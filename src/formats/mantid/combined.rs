//! Reads a type that has `<combine-components-into-one-shape>`.
//!
//! Each location in such a type places one primitive, and its name is the id in the algebra.

use std::collections::{HashMap, HashSet};

use super::location::{read_location, read_locations};
use super::primitives::{ParsedPrimitive, is_primitive, read_primitive};
use super::shape::{Member, shape_rotation};
use super::{algebra, lints};
use crate::base::wording::nearest;
use crate::base::{Diagnostic, codes};
use crate::formats::xml::Element;
use crate::geometry::Transform;

pub const COMBINE_TAG: &str = "combine-components-into-one-shape";
pub const MOVE_TAG: &str = "translate-rotate-combined-shape-to";

/// A component may lead through no more types than this. The limit also ends a cycle.
const MAX_NESTING: usize = 64;

/// What a combined shape needs to know about the rest of its file.
pub struct Instrument<'a> {
    wrapper: Element<'a>,
    types: HashMap<&'a str, Element<'a>>,
    /// The unit of the angles in a location, in radians. Primitives always have degrees.
    angle_unit: f64,
}

impl<'a> Instrument<'a> {
    pub fn new(wrapper: Element<'a>) -> Self {
        let mut types = HashMap::new();
        let mut angle_unit = 1f64.to_radians();
        for element in wrapper.descendants() {
            if element.tag() == "type"
                && let Some(name) = element.attribute("name")
            {
                types.entry(name).or_insert(element);
            } else if element.tag() == "defaults"
                && let Some(angle) = element.child("angle")
                && angle.attribute("unit") == Some("radian")
            {
                angle_unit = 1.0;
            }
        }
        Self { wrapper, types, angle_unit }
    }

    /// Returns a note if a shape is a type that a component places somewhere.
    pub fn own_frame_note(&self, shape: Element<'a>) -> Option<Diagnostic> {
        let name = shape.attribute("name").filter(|_| shape.tag() == "type")?;
        let places_shape = |element: &Element<'_>| {
            element.tag() == "component" && element.attribute("type") == Some(name)
        };
        let component = self.wrapper.descendants().find(places_shape)?;
        let message =
            format!("`{name}` is shown in its own frame, and not where a `<location>` places it");
        Some(Diagnostic::note(codes::MANTID_OWN_FRAME, message).at(&component.location()))
    }

    fn type_of(&self, component: Element<'a>) -> Result<Element<'a>, Diagnostic> {
        let name =
            component.attribute("type").ok_or_else(|| component.missing_attribute("type"))?;
        self.types.get(name).copied().ok_or_else(|| {
            let mut names: Vec<&str> = self.types.keys().copied().collect();
            names.sort_unstable();
            invalid_component(component, format!("there is no type `{name}`"))
                .with_suggestion(nearest(name, names))
        })
    }
}

pub fn is_combined(element: Element<'_>) -> bool {
    element.child(COMBINE_TAG).is_some()
}

fn invalid_component(component: Element<'_>, message: impl Into<String>) -> Diagnostic {
    component.attribute_error("type", codes::MANTID_INVALID_COMPONENT, message)
}

/// Returns the primitives that the components of a combined shape place.
pub fn read_members<'a>(
    shape: Element<'a>,
    instrument: &Instrument<'a>,
    warnings: &mut Vec<Diagnostic>,
) -> Result<Vec<Member>, Diagnostic> {
    let algebra_text = shape.required_child("algebra")?.attribute("val").unwrap_or_default();
    let used_ids: HashSet<&str> = algebra::tokens(algebra_text).collect();
    let whole_move = match shape.child(MOVE_TAG) {
        Some(element) => read_location(element, instrument.angle_unit, warnings)?,
        None => Transform::identity(),
    };
    let mut members = Vec::new();
    for component in shape.children().filter(|child| child.tag() == "component") {
        let primitive = read_component(component, instrument, warnings)?;
        for element in component.children() {
            for (id, transform) in copies(element, &used_ids, instrument, warnings)? {
                let primitive = moved(&primitive, &whole_move.around(&transform));
                members.push(Member { id, location: element.location_of("name"), primitive });
            }
        }
    }
    if members.is_empty() {
        return Err(shape.missing_child("location"));
    }
    Ok(members)
}

/// Returns the id and the transform of each copy that one child of a component places.
fn copies(
    element: Element<'_>,
    used_ids: &HashSet<&str>,
    instrument: &Instrument<'_>,
    warnings: &mut Vec<Diagnostic>,
) -> Result<Vec<(String, Transform)>, Diagnostic> {
    match element.tag() {
        "location" => {
            let name = element.trimmed_attribute("name");
            let name = name.ok_or_else(|| element.missing_attribute("name"))?;
            Ok(vec![(name.to_owned(), read_location(element, instrument.angle_unit, warnings)?)])
        }
        "locations" => {
            let message = "Mantid does not expand `<locations>` in a combined shape";
            let warning = Diagnostic::warning(codes::MANTID_LOCATIONS_EXPANDED, message)
                .with_hint("geomf places those of the copies that the algebra names");
            warnings.push(warning.at(&element.location()));
            let mut copies = read_locations(element, instrument.angle_unit, warnings)?;
            copies.retain(|(id, _)| used_ids.contains(id.as_str()));
            Ok(copies)
        }
        "parameter" | "description" | "properties" => Ok(Vec::new()),
        _ => {
            warnings.push(lints::ignored_element(element, &["location"]));
            Ok(Vec::new())
        }
    }
}

/// Follows a component through nested types to its primitive, and returns that in the frame of the
/// component's own type.
fn read_component<'a>(
    outermost: Element<'a>,
    instrument: &Instrument<'a>,
    warnings: &mut Vec<Diagnostic>,
) -> Result<ParsedPrimitive, Diagnostic> {
    let mut component = outermost;
    let mut transform = Transform::identity();
    for _ in 0..MAX_NESTING {
        let inner_type = instrument.type_of(component)?;
        if is_combined(inner_type) {
            return Err(invalid_component(component, "a combined shape cannot hold another one"));
        }
        let is_location = |element: &Element<'_>| element.tag().starts_with("location");
        let locations: Vec<Element<'_>> = inner_type.descendants().filter(is_location).collect();
        match locations[..] {
            [] => {
                let primitive = only_primitive(component, inner_type, warnings)?;
                let turn = shape_rotation(inner_type, warnings)?;
                return Ok(moved(&primitive, &transform.around(&turn)));
            }
            [location] if location.tag() == "location" => {
                let step = read_location(location, instrument.angle_unit, warnings)?;
                transform = transform.around(&step);
                component = location.ancestors().nth(1).unwrap_or(inner_type);
            }
            _ => {
                let message = "a type inside a combined shape can have only one `<location>`";
                return Err(invalid_component(component, message));
            }
        }
    }
    let message = format!("this type holds itself, or is nested more than {MAX_NESTING} deep");
    Err(invalid_component(outermost, message))
}

/// Reads the one cuboid of a type, or else its one primitive of another kind.
fn only_primitive(
    component: Element<'_>,
    inner_type: Element<'_>,
    warnings: &mut Vec<Diagnostic>,
) -> Result<ParsedPrimitive, Diagnostic> {
    let primitives = inner_type.children().filter(|child| is_primitive(*child));
    let (cuboids, others): (Vec<_>, Vec<_>) = primitives.partition(|child| child.tag() == "cuboid");
    let element = match (&cuboids[..], &others[..]) {
        ([], &[other]) => other,
        (&[cuboid], _) => {
            for other in others {
                warnings.push(lints::warn_ignored(other, "Mantid combines only the cuboid"));
            }
            cuboid
        }
        _ => {
            let message = "a type inside a combined shape must have exactly one primitive";
            return Err(invalid_component(component, message));
        }
    };
    let primitive = read_primitive(element)?;
    lints::check_shape(inner_type, warnings);
    lints::check_primitive(element, warnings);
    Ok(primitive)
}

fn moved(primitive: &ParsedPrimitive, transform: &Transform) -> ParsedPrimitive {
    ParsedPrimitive {
        solid: primitive.solid.clone().transformed(transform),
        centre: transform.forward.apply(primitive.centre),
        feature_radius: primitive.feature_radius,
    }
}
