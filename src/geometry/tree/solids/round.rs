//! The primitives that are round about z. Each takes its values in the order that `Kind` lists.

use std::f64::consts::PI;

use nalgebra::{Matrix3, Vector2};

use super::{hollowed, mapped, positive, require};
use crate::geometry::shape::{
    Cuboid, Cylinder, Ellipsoid, HalfSpace, Hyperbola, Parabola, Polygon, Swept, TwistedRing,
};
use crate::geometry::{Fold, ShapeError, Solid, Transform, Vector};

/// Revolves a drawing about z. The drawing's x is the height, and its y is the radius.
pub fn about_z(drawing: Solid) -> Solid {
    Solid::Folded(Fold::Revolve, Box::new(drawing)).transformed(&Transform::cycled(2))
}

/// Revolves an outline about z. Each of its points is a height and a radius.
pub fn solid_of_revolution(outline: &[Vector2<f64>]) -> Solid {
    about_z(Solid::shape(Polygon::new(outline)))
}

/// Makes an outline for [`about_z`] from planes, each of which is an inner radius, an outer radius
/// and z. The outline runs along the outer radii, and back along the inner ones.
pub fn profile(planes: &[[f64; 3]]) -> Result<Vec<Vector2<f64>>, ShapeError> {
    require(planes.len() >= 2, ShapeError::TooFewPlanes)?;
    let are_ordered = planes.iter().all(|[inner, outer, _]| 0.0 <= *inner && inner <= outer);
    require(are_ordered, ShapeError::InnerRadiusOfPlane)?;
    let outside = planes.iter().map(|[_, outer, z]| Vector2::new(*z, *outer));
    let inside = planes.iter().rev().map(|[inner, _, z]| Vector2::new(*z, *inner));
    Ok(outside.chain(inside).collect())
}

/// Makes an outline for [`about_z`] from points, each of which is a radius and z.
pub fn generic_profile(points: &[[f64; 2]]) -> Result<Vec<Vector2<f64>>, ShapeError> {
    require(points.len() >= 3, ShapeError::TooFewPoints)?;
    require(points.iter().all(|[radius, _]| *radius >= 0.0), ShapeError::NegativeRadius)?;
    Ok(points.iter().map(|[radius, z]| Vector2::new(*z, *radius)).collect())
}

/// Returns the half space behind the plane through the origin whose normal is `(x, y, 0)`.
fn half_space(x: f64, y: f64) -> Solid {
    Solid::shape(HalfSpace::new(Vector::zeros(), Vector::new(x, y, 0.0)))
}

/// Returns the part of a round solid between the angles `start` and `start + delta` about z.
pub fn sector_of(whole: Solid, start: f64, delta: f64) -> Solid {
    // The wedge is built centred on +x, and is then turned into place.
    let (sin, cos) = libm::sincos(delta / 2.0);
    let one_side = half_space(-sin, cos);
    let other_side = half_space(-sin, -cos);
    let wedge = if delta > PI {
        Solid::Union(vec![one_side, other_side])
    } else {
        // The box gives the wedge tight bounds. Where there are many thin sectors, a row of points
        // can then skip most of them without a test.
        let radius = 1.001 * whole.bounds().magnitude().xy().max();
        let corner = |x: f64, side: f64| Vector::new(x, side * radius * sin, side * f64::INFINITY);
        let around = Solid::shape(Cuboid::between(corner(0.0, -1.0), corner(radius, 1.0)));
        Solid::Intersection(vec![around, one_side, other_side])
    };
    Solid::Intersection(vec![wedge.transformed(&Transform::about_z(start + delta / 2.0)), whole])
}

fn check_radii(inner: f64, outer: f64) -> Result<(), ShapeError> {
    require(0.0 <= inner && inner < outer, ShapeError::InnerRadius)
}

/// Returns the solid of the outer radius, with the solid of the inner radius cut out of it.
fn shell(inner: f64, outer: f64, of_radius: impl Fn(f64) -> Solid) -> Result<Solid, ShapeError> {
    check_radii(inner, outer)?;
    Ok(if inner > 0.0 { hollowed(of_radius(outer), of_radius(inner)) } else { of_radius(outer) })
}

pub fn tube(inner: f64, outer: f64, half_length: f64) -> Result<Solid, ShapeError> {
    shell(inner, outer, |radius| {
        // The bore is infinite, so that it leaves no skin at the ends.
        let half = if radius == outer { half_length } else { f64::INFINITY };
        Solid::shape(Cylinder::new([0.0; 2], [radius; 2], [-half, half]))
    })
}

pub fn cut_tube(
    [inner, outer, length, _, _, normals @ ..]: [f64; 11],
) -> Result<Solid, ShapeError> {
    let half = positive(length)? / 2.0;
    let mut parts = Vec::new();
    // How far the slanted ends reach along z.
    let mut reach = 0.0;
    for (given, side) in normals.chunks(3).zip([-1.0, 1.0]) {
        let normal = Vector::from_row_slice(given).try_normalize(0.0).unwrap_or(Vector::z() * side);
        require(normal.z * side > 1e-9, ShapeError::EndNormalInward)?;
        reach = f64::max(reach, half + outer * normal.xy().norm() / normal.z.abs());
        parts.push(Solid::shape(HalfSpace::new(Vector::z() * (side * half), normal)));
    }
    parts.insert(0, tube(inner, outer, reach)?);
    Ok(Solid::Intersection(parts))
}

pub fn elliptical_tube([x, y, z]: [f64; 3]) -> Result<Solid, ShapeError> {
    let radii = [positive(x)?, positive(y)?];
    let half = positive(z)?;
    Ok(Solid::shape(Cylinder::new([0.0; 2], radii, [-half, half])))
}

pub fn elliptical_cone([x_slope, y_slope, tip, cut]: [f64; 4]) -> Result<Solid, ShapeError> {
    let cut = positive(cut.min(tip))?;
    let outline = profile(&[[0.0, tip + cut, -cut], [0.0, tip - cut, cut]])?;
    let scale = Vector::new(positive(x_slope)?, positive(y_slope)?, 1.0);
    mapped(solid_of_revolution(&outline), Matrix3::from_diagonal(&scale))
}

pub fn torus([inner, outer, ring_radius]: [f64; 3]) -> Result<Solid, ShapeError> {
    let disc =
        |radius: f64| Solid::shape(Cylinder::new([0.0, ring_radius], [radius; 2], [-1.0, 1.0]));
    Ok(about_z(shell(inner, outer, disc)?))
}

pub fn sphere(
    [inner, outer, _, _, start_theta, delta_theta]: [f64; 6],
) -> Result<Solid, ShapeError> {
    require((0.0..PI).contains(&start_theta) && delta_theta > 0.0, ShapeError::ThetaOutOfRange)?;
    let ball = |radius: f64| Solid::shape(Ellipsoid::new(Vector::zeros(), Vector::repeat(radius)));
    let mut parts = vec![shell(inner, outer, ball)?];
    // Each limit of theta that is not a pole is a cone.
    for (theta, side) in [(start_theta, 1.0), (start_theta + delta_theta, -1.0)] {
        if 0.0 < theta && theta < PI - 1e-9 {
            let (sin, cos) = libm::sincos(theta);
            parts.push(about_z(half_space(side * sin, -side * cos)));
        }
    }
    Ok(Solid::Intersection(parts))
}

pub fn ellipsoid([x, y, z, low_cut, high_cut]: [f64; 5]) -> Result<Solid, ShapeError> {
    let radii = Vector::new(positive(x)?, positive(y)?, positive(z)?);
    let whole = Solid::shape(Ellipsoid::new(Vector::zeros(), radii));
    if low_cut == 0.0 && high_cut == 0.0 {
        return Ok(whole);
    }
    require(low_cut.max(-z) < high_cut.min(z), ShapeError::CutAway)?;
    Ok(Solid::Intersection(vec![Solid::shape(Cuboid::slab(low_cut, high_cut)), whole]))
}

pub fn paraboloid([low, high, half_length]: [f64; 3]) -> Result<Solid, ShapeError> {
    require(0.0 <= low && low < high, ShapeError::ParaboloidRadii)?;
    // The square of the radius grows by this much for each unit of z.
    let widening = (high * high - low * low) / (2.0 * positive(half_length)?);
    let vertex = [0.0, -half_length - low * low / widening];
    let parabola = Parabola { vertex, focus: widening / 4.0 };
    let swap_xy = Transform::onto_axes(Vector::zeros(), [Vector::y(), Vector::x(), Vector::z()]);
    let curved = about_z(Solid::shape(parabola).transformed(&swap_xy));
    Ok(Solid::Intersection(vec![tube(0.0, high, half_length)?, curved]))
}

/// Builds a tube whose walls are hyperboloids.
pub fn hype(
    [inner, outer, inner_stereo, outer_stereo, length]: [f64; 5],
) -> Result<Solid, ShapeError> {
    check_radii(inner, outer)?;
    let half = positive(length)? / 2.0;
    let widest = outer.hypot(half * libm::tan(outer_stereo));
    let drawing = hollowed(outside_wall(inner, inner_stereo), outside_wall(outer, outer_stereo));
    Ok(Solid::Intersection(vec![tube(0.0, widest, half)?, about_z(drawing)]))
}

/// Draws what lies farther from the axis than one wall of a hype. `waist` is its radius at z = 0.
fn outside_wall(waist: f64, stereo: f64) -> Solid {
    let slope = libm::tan(stereo).abs();
    if slope < 1e-12 || waist == 0.0 {
        // The wall is a cylinder or a double cone, so its drawing has straight sides.
        let side = |slope: f64| {
            Solid::shape(HalfSpace::new(Vector::y() * waist, Vector::new(slope, -1.0, 0.0)))
        };
        return Solid::Intersection(vec![side(slope), side(-slope)]);
    }
    Solid::shape(Hyperbola { centre: [0.0; 2], radii: [waist / slope, waist] })
}

pub fn twisted_tube(
    [twist, inner, outer, low, high, angle]: [f64; 6],
) -> Result<Solid, ShapeError> {
    check_radii(inner, outer)?;
    positive(high - low)?;
    require(twist.abs() < PI && angle > 0.0, ShapeError::TwistOrAngle)?;
    let rate = libm::tan(twist / 2.0) / low.abs().max(high.abs());
    let ring = TwistedRing { radii: [inner, outer], angle, rate, heights: [low, high] };
    Ok(Solid::shape(Swept::new(ring)))
}
