//! Reads Mantid's primitives, such as `<sphere>` and `<cuboid>`.

use nalgebra::{Matrix3, Rotation3, Unit, Vector2};

use super::values::{
    MM_PER_METRE, centre, child, coordinate, direction, length, point, required_number, rotation,
};
use crate::base::wording::nearest;
use crate::base::{Diagnostic, codes};
use crate::formats::xml::Element;
use crate::geometry::shape::{Convex, Cuboid, Cylinder, Ellipsoid, HalfSpace, Polygon};
use crate::geometry::tree::solids::{about_z, hollowed, sector_of};
use crate::geometry::{Affine, Bounds, Solid, Sourced, Transform, Vector};

/// The ends of a cylinder that is infinite in both directions.
const INFINITE_ENDS: [f64; 2] = [f64::NEG_INFINITY, f64::INFINITY];

/// One primitive of a shape, in millimetres.
pub struct ParsedPrimitive {
    pub solid: Solid,
    /// The point about which a `<rotate>` turns the primitive.
    pub centre: Vector,
    /// For an infinite primitive, how far from its centre there is something to see.
    pub feature_radius: f64,
}

impl ParsedPrimitive {
    fn new(solid: Solid, centre: Vector) -> Self {
        Self { solid, centre, feature_radius: 0.0 }
    }

    /// Makes a primitive from a solid that is described in `frame`. The frame's origin is the centre.
    fn in_frame(solid: Solid, frame: &Transform) -> Self {
        Self::new(solid.transformed(frame), frame.forward.offset)
    }
}

type PrimitiveReader = fn(Element<'_>) -> Result<ParsedPrimitive, Diagnostic>;

/// The tag of each primitive, and the function that reads it.
const READERS: [(&str, PrimitiveReader); 13] = [
    ("sphere", sphere),
    ("cylinder", |element| cylinder(element, 0.0, length(element, "radius")?)),
    ("segmented-cylinder", |element| cylinder(element, 0.0, length(element, "radius")?)),
    ("hollow-cylinder", |element| {
        cylinder(element, length(element, "inner-radius")?, length(element, "outer-radius")?)
    }),
    ("infinite-cylinder", infinite_cylinder),
    ("cone", |element| cone(element, coordinate(element, "height")?)),
    ("infinite-cone", |element| cone(element, f64::INFINITY)),
    ("infinite-plane", plane),
    ("cuboid", cuboid),
    ("hexahedron", hexahedron),
    ("tapered-guide", tapered_guide),
    ("slice-of-cylinder-ring", ring_slice),
    ("torus", torus),
];

/// Whether an element is one of Mantid's primitives.
pub fn is_primitive(element: Element<'_>) -> bool {
    READERS.iter().any(|(known, _)| *known == element.tag())
}

/// If an element has an id and looks like a misspelt primitive, returns the tag that was probably
/// meant. Mantid would drop such an element silently.
pub fn misspelt_primitive(element: Element<'_>) -> Option<&'static str> {
    if is_primitive(element) || element.attribute("id").is_none() {
        return None;
    }
    nearest(element.tag(), READERS.map(|(tag, _)| tag))
}

/// Reads an element for which [`is_primitive`] is true, and applies its `<rotate>`.
pub fn read_primitive(element: Element<'_>) -> Result<ParsedPrimitive, Diagnostic> {
    let Some((_, read)) = READERS.iter().find(|(tag, _)| *tag == element.tag()) else {
        let message = format!("Mantid's `<{}>` is not supported", element.tag());
        return Err(element.error(codes::MANTID_UNSUPPORTED_PRIMITIVE, message));
    };
    let mut primitive = read(element)?;
    if let Some(rotate) = element.child("rotate") {
        let to_centre = Transform::moved_by(primitive.centre);
        let about_centre = to_centre.around(&rotation(rotate)?).around(&to_centre.inverted());
        primitive.solid = primitive.solid.transformed(&about_centre);
    }
    let sourced = Sourced { solid: primitive.solid, location: element.location(), cuts: false };
    Ok(ParsedPrimitive { solid: Solid::Sourced(Box::new(sourced)), ..primitive })
}

/// Returns a frame at `origin` whose z axis is the direction in the element `axis`. It is reached
/// by the shortest rotation. If `axis` is `None`, the frame is not rotated.
fn frame_along(axis: Option<Element<'_>>, origin: Vector) -> Result<Transform, Diagnostic> {
    let axis = axis.map_or(Ok(Vector::z()), direction)?;
    let angle = libm::atan2(axis.xy().norm(), axis.z);
    let pivot = Vector::new(-axis.y, axis.x, 0.0).try_normalize(0.0).unwrap_or(Vector::x());
    let rotation = Rotation3::from_axis_angle(&Unit::new_unchecked(pivot), angle);
    let axes = [Vector::x(), Vector::y(), Vector::z()].map(|unit| rotation * unit);
    Ok(Transform::onto_axes(origin, axes))
}

fn sphere(element: Element<'_>) -> Result<ParsedPrimitive, Diagnostic> {
    let centre = centre(element)?;
    let radius = length(element, "radius")?;
    Ok(ParsedPrimitive::new(Solid::shape(Ellipsoid::new(centre, Vector::repeat(radius))), centre))
}

/// Returns a cylinder about the z axis, between two heights.
fn rod(radius: f64, ends: [f64; 2]) -> Solid {
    Solid::shape(Cylinder::new([0.0; 2], [radius; 2], ends))
}

/// Returns a tube about the z axis, from 0 up to `height`. An inner radius of 0 makes it solid.
/// As in Mantid, a negative height leaves nothing between the two ends.
fn tube(inner_radius: f64, outer_radius: f64, height: f64) -> Solid {
    if height < 0.0 {
        return Solid::Union(Vec::new());
    }
    let outer = rod(outer_radius, [0.0, height]);
    if inner_radius > 0.0 { hollowed(outer, rod(inner_radius, INFINITE_ENDS)) } else { outer }
}

fn cylinder(
    element: Element<'_>,
    inner_radius: f64,
    outer_radius: f64,
) -> Result<ParsedPrimitive, Diagnostic> {
    let axis = child(element, "axis")?;
    let base = point(child(element, "centre-of-bottom-base")?)?;
    let frame = frame_along(Some(axis), base)?;
    let height = coordinate(element, "height")?;
    Ok(ParsedPrimitive::in_frame(tube(inner_radius, outer_radius, height), &frame))
}

fn infinite_cylinder(element: Element<'_>) -> Result<ParsedPrimitive, Diagnostic> {
    let axis = child(element, "axis")?;
    let frame = frame_along(Some(axis), centre(element)?)?;
    let radius = length(element, "radius")?;
    let primitive = ParsedPrimitive::in_frame(rod(radius, INFINITE_ENDS), &frame);
    Ok(ParsedPrimitive { feature_radius: radius, ..primitive })
}

/// Reads a cone. Its axis points from its base to its tip, and `height` may be infinite.
fn cone(element: Element<'_>, height: f64) -> Result<ParsedPrimitive, Diagnostic> {
    let axis = child(element, "axis")?;
    let tip = point(child(element, "tip-point")?)?;
    let frame = frame_along(Some(axis), tip)?;
    let angle_element = child(element, "angle")?;
    let degrees = required_number(angle_element, "val")?;
    if !(0.0..90.0).contains(&degrees) {
        let message = "a cone's angle must be at least 0 and below 90 degrees";
        return Err(angle_element.error(codes::XML_INVALID_VALUE, message));
    }
    if height < 0.0 {
        return Ok(ParsedPrimitive::new(Solid::Union(Vec::new()), tip));
    }
    let (sin, cos) = libm::sincos(degrees.to_radians());
    // In the profile, x runs along the axis and y is the radius.
    let profile = if height.is_finite() {
        let corners = [[0.0, 0.0], [-height, height * sin / cos], [-height, 0.0]];
        Solid::shape(Polygon::new(&corners.map(Vector2::from)))
    } else {
        Solid::shape(HalfSpace::new(Vector::zeros(), Vector::new(sin, cos, 0.0)))
    };
    Ok(ParsedPrimitive::in_frame(about_z(profile), &frame))
}

fn torus(element: Element<'_>) -> Result<ParsedPrimitive, Diagnostic> {
    let ring_radius = length(element, "radius-from-centre-to-tube")?;
    let tube_radius = length(element, "radius-tube")?;
    let frame = frame_along(Some(child(element, "axis")?), centre(element)?)?;
    let profile = Cylinder::new([0.0, ring_radius], [tube_radius; 2], INFINITE_ENDS);
    Ok(ParsedPrimitive::in_frame(about_z(Solid::shape(profile)), &frame))
}

fn plane(element: Element<'_>) -> Result<ParsedPrimitive, Diagnostic> {
    let centre = point(child(element, "point-in-plane")?)?;
    let inward = direction(child(element, "normal-to-plane")?)?;
    Ok(ParsedPrimitive::new(Solid::shape(HalfSpace::new(centre, -inward)), centre))
}

/// Reads a corner such as `left-front-top`, whose tag is its name followed by `-point`.
fn corner(element: Element<'_>, name: &str) -> Result<Vector, Diagnostic> {
    point(child(element, &format!("{name}-point"))?)
}

/// Whether a cuboid is given by its corners, and not by its size.
pub fn has_corners(cuboid: Element<'_>) -> bool {
    cuboid.children().any(|child| child.tag().ends_with("-point"))
}

fn cuboid(element: Element<'_>) -> Result<ParsedPrimitive, Diagnostic> {
    if has_corners(element) { cuboid_from_corners(element) } else { cuboid_from_size(element) }
}

/// Reads a cuboid that is given by its size. As in Mantid, the sign of a size makes no difference.
fn cuboid_from_size(element: Element<'_>) -> Result<ParsedPrimitive, Diagnostic> {
    let width = coordinate(element, "width")?;
    let height = coordinate(element, "height")?;
    let depth = coordinate(element, "depth")?;
    let half_size = Vector::new(width, height, depth).abs() / 2.0;
    let frame = frame_along(element.child("axis"), centre(element)?)?;
    Ok(ParsedPrimitive::in_frame(Solid::shape(Cuboid::between(-half_size, half_size)), &frame))
}

/// Returns the first corner of a cuboid, and the edges from there to its three neighbours.
pub fn corner_and_edges(cuboid: Element<'_>) -> Result<(Vector, [Vector; 3]), Diagnostic> {
    let first = corner(cuboid, "left-front-bottom")?;
    let edge_to = |name: &str| corner(cuboid, name).map(|neighbour| neighbour - first);
    let edges =
        [edge_to("right-front-bottom")?, edge_to("left-back-bottom")?, edge_to("left-front-top")?];
    Ok((first, edges))
}

/// Reads a cuboid that is given by one corner and its three neighbours.
fn cuboid_from_corners(element: Element<'_>) -> Result<ParsedPrimitive, Diagnostic> {
    let (first, edges) = corner_and_edges(element)?;
    let centre = first + edges.iter().sum::<Vector>() / 2.0;
    let linear = Matrix3::from_columns(&edges.map(|edge| edge.normalize()));
    let half_size = Vector::from(edges.map(|edge| edge.norm() / 2.0));
    let solid = match Transform::of(Affine { linear, offset: centre }) {
        Ok(frame) => Solid::shape(Cuboid::between(-half_size, half_size)).transformed(&frame),
        // Real instruments have flat cuboids, so one is an empty solid and not an error.
        Err(_) => Solid::Union(Vec::new()),
    };
    Ok(ParsedPrimitive::new(solid, centre))
}

/// For each face of a hexahedron, the three corners that define its plane. The order of the faces is
/// left, right, front, back, bottom, top.
const FACE_CORNERS: [[usize; 3]; 6] =
    [[0, 3, 4], [1, 2, 5], [0, 1, 4], [3, 2, 7], [0, 1, 3], [4, 5, 7]];

/// Says on which side of a hexahedron a corner is, along each axis. The side is 0 for left, front or
/// bottom, and 1 for right, back or top. Corners 0 to 3 go round the bottom, and 4 to 7 round the top.
fn corner_sides(index: usize) -> [usize; 3] {
    let is_right = matches!(index % 4, 1 | 2);
    let is_back = index % 4 > 1;
    [usize::from(is_right), usize::from(is_back), index / 4]
}

/// Reads a hexahedron. Each face is the plane through three of its corners, whether or not the
/// fourth corner lies in that plane.
fn hexahedron(element: Element<'_>) -> Result<ParsedPrimitive, Diagnostic> {
    let mut given = [Vector::zeros(); 8];
    for (index, position) in given.iter_mut().enumerate() {
        let [x, y, z] = corner_sides(index);
        let name = [["left", "right"][x], ["front", "back"][y], ["bottom", "top"][z]].join("-");
        *position = corner(element, &name)?;
    }
    let normals = FACE_CORNERS
        .map(|[a, b, c]| (given[b] - given[a]).cross(&(given[c] - given[a])).normalize());
    let corners = std::array::from_fn(|index| given[index] + corner_shift(&given, &normals, index));
    let solid = Solid::shape(Convex::hexahedron(&corners));
    Ok(ParsedPrimitive::new(solid, Bounds::around(given).centre()))
}

/// Returns the vector from a given corner to the point where the planes of its three faces meet.
/// Returns zero if the planes do not meet in one clear point.
fn corner_shift(given: &[Vector; 8], normals: &[Vector; 6], index: usize) -> Vector {
    let sides = corner_sides(index);
    let faces: [usize; 3] = std::array::from_fn(|axis| 2 * axis + sides[axis]);
    let matrix = Matrix3::from_rows(&faces.map(|face| normals[face].transpose()));
    let distances =
        faces.map(|face| normals[face].dot(&(given[FACE_CORNERS[face][0]] - given[index])));
    match matrix.try_inverse() {
        Some(inverse) if matrix.determinant().abs() > 1e-6 => inverse * Vector::from(distances),
        _ => Vector::zeros(),
    }
}

fn tapered_guide(element: Element<'_>) -> Result<ParsedPrimitive, Diagnostic> {
    let start = aperture_corners(element, "aperture-start", 0.0)?;
    let end = aperture_corners(element, "aperture-end", coordinate(element, "length")?)?;
    let corners =
        std::array::from_fn(|index| if index < 4 { start[index] } else { end[index - 4] });
    let solid = Solid::shape(Convex::hexahedron(&corners));
    let frame = frame_along(element.child("axis"), centre(element)?)?;
    Ok(ParsedPrimitive::in_frame(solid, &frame))
}

/// Returns the corners of one end of a tapered guide, at the height `z`.
fn aperture_corners(guide: Element<'_>, tag: &str, z: f64) -> Result<[Vector; 4], Diagnostic> {
    let aperture = child(guide, tag)?;
    let x = required_number(aperture, "width")? * MM_PER_METRE / 2.0;
    let y = required_number(aperture, "height")? * MM_PER_METRE / 2.0;
    Ok([[-x, -y], [x, -y], [x, y], [-x, y]].map(|[x, y]| Vector::new(x, y, z)))
}

/// Reads a sector of a tube. The middle of the sector's wall is on the z axis.
fn ring_slice(element: Element<'_>) -> Result<ParsedPrimitive, Diagnostic> {
    let inner_radius = length(element, "inner-radius")?;
    let outer_radius = length(element, "outer-radius")?;
    let ring = tube(inner_radius, outer_radius, coordinate(element, "depth")?);
    let arc = required_number(child(element, "arc")?, "val")?.to_radians();
    let slice = if arc < std::f64::consts::TAU { sector_of(ring, -arc / 2.0, arc) } else { ring };
    let shift = Transform::moved_by(Vector::x() * -(inner_radius + outer_radius) / 2.0);
    Ok(ParsedPrimitive::new(slice.transformed(&shift), Vector::zeros()))
}
