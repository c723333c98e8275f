//! Reads the meshes that a sample environment refers to.

use super::lints::{check_attributes, ignored_element};
use super::shape::ParsedShape;
use super::values::{MM_PER_METRE, triple};
use crate::base::{Diagnostic, codes};
use crate::formats::xml::Element;
use crate::formats::{ReadContext, stl};
use crate::geometry::shape::Mesh;
use crate::geometry::tree::VolumeAttributes;
use crate::geometry::{Solid, Transform, Vector};

/// The element that refers to a whole environment in a 3MF file.
const FULL_SPECIFICATION: &str = "fullspecification";
const ANGLES: [&str; 3] = ["xdegrees", "ydegrees", "zdegrees"];

/// The size of each coordinate of a translation must be below this.
const MAX_TRANSLATION: f64 = 1e9;

pub fn is_mesh(element: Element<'_>) -> bool {
    matches!(element.tag(), "stlfile" | "samplestlfile" | FULL_SPECIFICATION)
}

/// Reads an element for which [`is_mesh`] is true. The mesh is turned and then moved, in whichever
/// order the two are written.
pub fn read_mesh(
    element: Element<'_>,
    context: &mut ReadContext<'_>,
) -> Result<ParsedShape, Diagnostic> {
    if element.tag() == FULL_SPECIFICATION {
        let message = "Mantid's `<fullspecification>`, which is a 3MF file, is not supported";
        return Err(element
            .error(codes::MANTID_UNSUPPORTED_PRIMITIVE, message)
            .with_hint("save each of its meshes as STL, and name it in an <stlfile>"));
    }
    let mut warnings = Vec::new();
    let unit = unit_in_mm(element)?;
    let mut turn = None;
    let mut shift = None;
    for child in element.children() {
        match child.tag() {
            "rotation" if turn.is_none() => {
                turn = Some(Transform::turned(triple(child, ANGLES)?.map(f64::to_radians)));
                check_attributes(child, &ANGLES, &mut warnings);
            }
            "translation" if shift.is_none() => shift = Some(translation(child)?),
            _ => warnings.push(ignored_element(child, &["rotation", "translation"])),
        }
    }
    let turn = turn.unwrap_or_else(Transform::identity);
    let shift = shift.unwrap_or_default();

    let name = element.trimmed_attribute("filename");
    let name = name.ok_or_else(|| element.missing_attribute("filename"))?;
    let named_at = element.location_of("filename");
    let mut triangles = stl::read(&context.find(name, &named_at)?)?;
    context.has_meshes = true;
    for corner in triangles.iter_mut().flatten() {
        *corner = (turn.forward.apply(*corner) + shift) * unit;
    }
    let mesh = Mesh::new(&triangles, None);
    warnings.extend(stl::watertight_note(&mesh, name).map(|note| note.at(&named_at)));
    let attributes = VolumeAttributes::at(element.location());
    Ok(ParsedShape { solid: Solid::shape(mesh), attributes, warnings })
}

/// Returns the unit of the mesh and of its translation.
fn unit_in_mm(element: Element<'_>) -> Result<f64, Diagnostic> {
    match element.trimmed_attribute("scale") {
        Some("mm") => Ok(1.0),
        Some("cm") => Ok(10.0),
        Some("m") => Ok(MM_PER_METRE),
        Some(other) => {
            let message = format!("the scale must be `mm`, `cm` or `m`, and not `{other}`");
            Err(element.attribute_error("scale", codes::XML_INVALID_VALUE, message))
        }
        None => Err(element.missing_attribute("scale")),
    }
}

fn translation(element: Element<'_>) -> Result<Vector, Diagnostic> {
    let text = element.attribute("vector").ok_or_else(|| element.missing_attribute("vector"))?;
    let fields = text.split(',').map(str::trim).filter(|field| !field.is_empty());
    let parse =
        |field: &str| field.parse().ok().filter(|value: &f64| value.abs() < MAX_TRANSLATION);
    match fields.map(parse).collect::<Vec<_>>()[..] {
        [Some(x), Some(y), Some(z)] => Ok(Vector::new(x, y, z)),
        _ => {
            let message = "a translation needs three numbers with commas between them";
            Err(element.attribute_error("vector", codes::XML_INVALID_VALUE, message))
        }
    }
}
