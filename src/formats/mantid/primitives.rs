//! Mantid's primitives. They are written in metres and degrees.

use nalgebra::{Matrix3, Rotation3, Vector2};

use crate::formats::xml::Element;
use crate::scene::shape::{Convex, Cuboid, Cylinder, Ellipsoid, HalfSpace, Polygon};
use crate::scene::tree::solids::{about_z, hollowed, sector_of};
use crate::scene::{Affine, Bounds, Solid, Transform, Vector};
use crate::source::Diagnostic;
use crate::wording::nearest;

const METRE: f64 = 1000.0;
const ENDLESS: f64 = f64::INFINITY;

pub struct Primitive {
    pub solid: Solid,
    /// What `<rotate>` turns it about.
    pub centre: Vector,
    /// For one that has no end: how far from its centre there is something to see.
    pub reach: f64,
}

type Built = Result<Primitive, Diagnostic>;
type Maker = fn(Element<'_>) -> Built;

pub const PRIMITIVES: [(&str, Maker); 11] = [
    ("sphere", sphere),
    ("cylinder", |element| cylinder(element, 0.0, length(element, "radius")?)),
    ("hollow-cylinder", |element| {
        cylinder(element, length(element, "inner-radius")?, length(element, "outer-radius")?)
    }),
    ("infinite-cylinder", infinite_cylinder),
    ("cone", |element| cone(element, length(element, "height")?)),
    ("infinite-cone", |element| cone(element, ENDLESS)),
    ("infinite-plane", plane),
    ("cuboid", cuboid),
    ("hexahedron", hexahedron),
    ("tapered-guide", tapered_guide),
    ("slice-of-cylinder-ring", ring_slice),
];

fn number(element: Element<'_>, attribute: &str) -> Result<Option<f64>, Diagnostic> {
    let Some(text) = element.attribute(attribute).map(str::trim).filter(|text| !text.is_empty())
    else {
        return Ok(None);
    };
    let value = text.parse().ok().filter(|value: &f64| value.abs() < 1e9);
    let unread = || {
        Diagnostic::error(format!("`{text}` is not a number, or is too large"))
            .at(&element.origin_of(attribute))
    };
    value.ok_or_else(unread).map(Some)
}

fn required(element: Element<'_>, attribute: &str) -> Result<f64, Diagnostic> {
    let lacking =
        || element.error(format!("`<{}>` needs the attribute `{attribute}`", element.tag()));
    number(element, attribute)?.ok_or_else(lacking)
}

fn child<'a>(element: Element<'a>, tag: &str) -> Result<Element<'a>, Diagnostic> {
    element.child(tag).ok_or_else(|| {
        let error = element.error(format!("`<{}>` needs a `<{tag}>`", element.tag()));
        match nearest(tag, element.children().map(Element::tag)) {
            Some(slip) => error.with_hint(format!("is `<{slip}>` a slip for it?")),
            None => error,
        }
    })
}

/// In millimetres.
pub fn coordinate(element: Element<'_>, tag: &str) -> Result<f64, Diagnostic> {
    Ok(required(child(element, tag)?, "val")? * METRE)
}

fn length(element: Element<'_>, tag: &str) -> Result<f64, Diagnostic> {
    let negative =
        || child(element, tag).unwrap_or(element).error(format!("`<{tag}>` cannot be below 0"));
    Some(coordinate(element, tag)?).filter(|length| *length >= 0.0).ok_or_else(negative)
}

fn cartesian(element: Element<'_>) -> Result<Vector, Diagnostic> {
    let part = |name: &str| number(element, name).map(Option::unwrap_or_default);
    Ok(Vector::new(part("x")?, part("y")?, part("z")?))
}

fn point(element: Element<'_>) -> Result<Vector, Diagnostic> {
    let either = |[short, long]: [&str; 2]| {
        Ok::<_, Diagnostic>(number(element, short)?.or(number(element, long)?))
    };
    let spherical = [either(["r", "R"])?, either(["t", "theta"])?, either(["p", "phi"])?];
    if spherical == [None; 3] {
        return Ok(cartesian(element)? * METRE);
    }
    let [radius, theta, phi] = spherical.map(Option::unwrap_or_default);
    let [(across, up), (y, x)] = [theta, phi].map(|degrees| libm::sincos(degrees.to_radians()));
    Ok(Vector::new(across * x, across * y, up) * (radius * METRE))
}

fn centre(element: Element<'_>) -> Result<Vector, Diagnostic> {
    element.child("centre").map_or(Ok(Vector::zeros()), point)
}

fn direction(element: Element<'_>) -> Result<Vector, Diagnostic> {
    point(element)?
        .try_normalize(0.0)
        .ok_or_else(|| element.error(format!("`<{}>` has no direction", element.tag())))
}

/// Takes +z to an axis by the shortest turn, and the origin to a point.
fn along(axis: Option<Element<'_>>, origin: Vector) -> Result<Transform, Diagnostic> {
    let axis = axis.map_or(Ok(Vector::z()), direction)?;
    let (sin, about) = (axis.xy().norm(), Vector::new(-axis.y, axis.x, 0.0).try_normalize(0.0));
    let about = nalgebra::Unit::new_unchecked(about.unwrap_or(Vector::x()));
    let turn = Rotation3::from_axis_angle(&about, libm::atan2(sin, axis.z));
    Ok(Transform::onto_axes(origin, [Vector::x(), Vector::y(), Vector::z()].map(|one| turn * one)))
}

/// The turn that a `<rotate>` or a `<rotate-all>` gives.
pub fn rotation(element: Element<'_>) -> Result<Transform, Diagnostic> {
    Ok(Transform::turned(cartesian(element)?.map(f64::to_radians)))
}

fn placed(solid: Solid, frame: &Transform, reach: f64) -> Built {
    Ok(Primitive { solid: solid.transformed(frame), centre: frame.forward.offset, reach })
}

fn sphere(element: Element<'_>) -> Built {
    let (centre, radius) = (centre(element)?, length(element, "radius")?);
    Ok(Primitive {
        solid: Solid::shape(Ellipsoid::new(centre, Vector::repeat(radius))),
        centre,
        reach: 0.0,
    })
}

fn ring(inner: f64, outer: f64, height: f64) -> Solid {
    let rod =
        |radius: f64, ends: [f64; 2]| Solid::shape(Cylinder::new([0.0; 2], [radius; 2], ends));
    let whole = rod(outer, [0.0, height]);
    if inner > 0.0 { hollowed(whole, rod(inner, [-ENDLESS, ENDLESS])) } else { whole }
}

fn cylinder(element: Element<'_>, inner: f64, outer: f64) -> Built {
    let frame =
        along(Some(child(element, "axis")?), point(child(element, "centre-of-bottom-base")?)?)?;
    placed(ring(inner, outer, length(element, "height")?), &frame, 0.0)
}

fn infinite_cylinder(element: Element<'_>) -> Built {
    let (frame, radius) =
        (along(Some(child(element, "axis")?), centre(element)?)?, length(element, "radius")?);
    placed(Solid::shape(Cylinder::new([0.0; 2], [radius; 2], [-ENDLESS, ENDLESS])), &frame, radius)
}

/// It lies behind its tip.
fn cone(element: Element<'_>, height: f64) -> Built {
    let frame = along(Some(child(element, "axis")?), point(child(element, "tip-point")?)?)?;
    let written = child(element, "angle")?;
    let angle = Some(required(written, "val")?).filter(|degrees| (0.0..90.0).contains(degrees));
    let angle =
        angle.ok_or_else(|| written.error("a cone's angle must be from 0 to below 90 degrees"))?;
    let (sin, cos) = libm::sincos(angle.to_radians());
    let drawing = if height.is_finite() {
        let corners = [[0.0, 0.0], [-height, height * sin / cos], [-height, 0.0]];
        Solid::shape(Polygon::new(&corners.map(Vector2::from)))
    } else {
        Solid::shape(HalfSpace::new(Vector::zeros(), Vector::new(sin, cos, 0.0)))
    };
    placed(about_z(drawing), &frame, 0.0)
}

fn plane(element: Element<'_>) -> Built {
    let (centre, inward) =
        (point(child(element, "point-in-plane")?)?, direction(child(element, "normal-to-plane")?)?);
    Ok(Primitive { solid: Solid::shape(HalfSpace::new(centre, -inward)), centre, reach: 0.0 })
}

fn corner(element: Element<'_>, name: &str) -> Result<Vector, Diagnostic> {
    point(child(element, &format!("{name}-point"))?)
}

fn cuboid(element: Element<'_>) -> Built {
    if !element.children().any(|child| child.tag().ends_with("-point")) {
        let half = Vector::new(
            length(element, "width")?,
            length(element, "height")?,
            length(element, "depth")?,
        ) / 2.0;
        return placed(
            Solid::shape(Cuboid::between(-half, half)),
            &along(element.child("axis"), centre(element)?)?,
            0.0,
        );
    }
    let first = corner(element, "left-front-bottom")?;
    let edge = |name: &str| corner(element, name).map(|other| other - first);
    let edges = [edge("right-front-bottom")?, edge("left-back-bottom")?, edge("left-front-top")?];
    let centre = first + edges.iter().sum::<Vector>() / 2.0;
    let linear = Matrix3::from_columns(&edges.map(|edge| edge.normalize()));
    let half = Vector::from(edges.map(|edge| edge.norm() / 2.0));
    // Real instruments have flat ones, which hold nothing.
    let solid = Transform::of(Affine { linear, offset: centre })
        .map_or(Solid::Union(Vec::new()), |frame| {
            Solid::shape(Cuboid::between(-half, half)).transformed(&frame)
        });
    Ok(Primitive { solid, centre, reach: 0.0 })
}

/// Each face is the plane through three of its corners, whether or not the fourth lies in it.
fn hexahedron(element: Element<'_>) -> Built {
    /// Left, right, front, back, bottom, top.
    const PLANES: [[usize; 3]; 6] =
        [[0, 3, 4], [1, 2, 5], [0, 1, 4], [3, 2, 7], [0, 1, 3], [4, 5, 7]];
    let sides = |at: usize| [usize::from(matches!(at % 4, 1 | 2)), usize::from(at % 4 > 1), at / 4];
    let mut given = [Vector::zeros(); 8];
    for (at, place) in given.iter_mut().enumerate() {
        let [x, y, z] = sides(at);
        *place = corner(
            element,
            &[["left", "right"][x], ["front", "back"][y], ["bottom", "top"][z]].join("-"),
        )?;
    }
    let normals =
        PLANES.map(|[a, b, c]| (given[b] - given[a]).cross(&(given[c] - given[a])).normalize());
    let meeting = |at: usize| {
        let planes: [usize; 3] = std::array::from_fn(|axis| 2 * axis + sides(at)[axis]);
        let rows = Matrix3::from_rows(&planes.map(|plane| normals[plane].transpose()));
        let heights =
            planes.map(|plane| normals[plane].dot(&(given[PLANES[plane][0]] - given[at])));
        let shift = rows
            .try_inverse()
            .filter(|_| rows.determinant().abs() > 1e-6)
            .map(|back| back * Vector::from(heights));
        given[at] + shift.unwrap_or_default()
    };
    let corners = std::array::from_fn(meeting);
    Ok(Primitive {
        solid: Solid::shape(Convex::hexahedron(&corners)),
        centre: Bounds::around(given).centre(),
        reach: 0.0,
    })
}

fn tapered_guide(element: Element<'_>) -> Built {
    let aperture = |tag: &str, z: f64| {
        let written = child(element, tag)?;
        let (x, y) =
            (required(written, "width")? * METRE / 2.0, required(written, "height")? * METRE / 2.0);
        Ok::<_, Diagnostic>([[-x, -y], [x, -y], [x, y], [-x, y]].map(|[x, y]| Vector::new(x, y, z)))
    };
    let ends =
        [aperture("aperture-start", 0.0)?, aperture("aperture-end", length(element, "length")?)?];
    let solid = Solid::shape(Convex::hexahedron(&std::array::from_fn(|at| ends[at / 4][at % 4])));
    placed(solid, &along(element.child("axis"), centre(element)?)?, 0.0)
}

fn ring_slice(element: Element<'_>) -> Built {
    let (inner, outer) = (length(element, "inner-radius")?, length(element, "outer-radius")?);
    let (whole, arc) = (
        ring(inner, outer, length(element, "depth")?),
        required(child(element, "arc")?, "val")?.to_radians(),
    );
    let solid = if arc < std::f64::consts::TAU { sector_of(whole, -arc / 2.0, arc) } else { whole };
    let solid = solid.transformed(&Transform::moved_by(Vector::x() * -(inner + outer) / 2.0));
    Ok(Primitive { solid, centre: Vector::zeros(), reach: 0.0 })
}
