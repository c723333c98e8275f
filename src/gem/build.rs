//! Builds the shape or the transform of each instruction.
//!
//! A function here gets one number for each slot of its instruction, with the defaults filled in.
//! Its error has no location, so the caller adds that of the instruction.

use nalgebra::Vector2;

use crate::base::{Diagnostic, codes};
use crate::geometry::shape::{
    Cuboid, Cylinder, Ellipsoid, FLAT_DEPTH, HalfSpace, Hyperbola, Parabola, Points, Polygon,
};
use crate::geometry::{Locate, Solid, Transform, Vector};

pub type ShapeResult = Result<Solid, Diagnostic>;
pub type TransformResult = Result<Transform, Diagnostic>;

/// A value that must not be 0 counts as 0 if it is smaller than this.
const NEARLY_ZERO: f64 = 1e-30;

fn invalid_shape(message: &str) -> Diagnostic {
    Diagnostic::error(codes::INVALID_SHAPE, message)
}

/// Makes a vector of the first three values.
fn vector(values: &[f64]) -> Vector {
    Vector::new(values[0], values[1], values[2])
}

fn cuboid(corner: Vector, opposite: Vector) -> ShapeResult {
    Ok(Solid::shape(Cuboid::between(corner, opposite)))
}

pub fn box2d(values: &[f64]) -> ShapeResult {
    box3d(&[values[0], values[1], -FLAT_DEPTH, values[2], values[3], FLAT_DEPTH])
}

pub fn centered_box2d(values: &[f64]) -> ShapeResult {
    centered_box3d(&[values[0], values[1], 0.0, values[2], values[3], 2.0 * FLAT_DEPTH])
}

pub fn corner_box2d(values: &[f64]) -> ShapeResult {
    corner_box3d(&[values[0], values[1], -FLAT_DEPTH, values[2], values[3], 2.0 * FLAT_DEPTH])
}

pub fn box3d(values: &[f64]) -> ShapeResult {
    cuboid(vector(values), vector(&values[3..]))
}

pub fn centered_box3d(values: &[f64]) -> ShapeResult {
    let centre = vector(values);
    let half_widths = vector(&values[3..]) / 2.0;
    cuboid(centre - half_widths, centre + half_widths)
}

pub fn corner_box3d(values: &[f64]) -> ShapeResult {
    let corner = vector(values);
    let widths = vector(&values[3..]);
    cuboid(corner, corner + widths)
}

pub fn circle(values: &[f64]) -> ShapeResult {
    cylinder(&[values[0], values[1], FLAT_DEPTH, values[2], values[3], 2.0 * FLAT_DEPTH])
}

pub fn cylinder(values: &[f64]) -> ShapeResult {
    let centre = [values[0], values[1]];
    let top = values[2];
    let radii = [values[3], values[4]];
    let length = values[5].abs();
    Ok(Solid::shape(Cylinder::new(centre, radii, [top - length, top])))
}

pub fn sphere(values: &[f64]) -> ShapeResult {
    Ok(Solid::shape(Ellipsoid::new(vector(values), vector(&values[3..]))))
}

pub fn parabola(values: &[f64]) -> ShapeResult {
    let focus = values[2];
    if focus.abs() < NEARLY_ZERO {
        return Err(invalid_shape("a parabola's `focus_offset` cannot be 0"));
    }
    Ok(Solid::shape(Parabola { vertex: [values[0], values[1]], focus }))
}

pub fn hyperbola(values: &[f64]) -> ShapeResult {
    let rx = values[2].abs();
    let ry = values[3].abs();
    if rx.min(ry) < NEARLY_ZERO {
        return Err(invalid_shape("a hyperbola's `rx` and `ry` cannot be 0"));
    }
    Ok(Solid::shape(Hyperbola { centre: [values[0], values[1]], radii: [rx, ry] }))
}

pub fn polyline(values: &[f64]) -> ShapeResult {
    /// This replaces `inf`. It is far enough to act as a direction, and near enough to compute
    /// with.
    const FAR: f64 = 1e10;
    let finite = |value: f64| if value.is_infinite() { FAR.copysign(value) } else { value };
    let vertices: Vec<Vector2<f64>> =
        values.chunks_exact(2).map(|xy| Vector2::new(xy[0], xy[1]).map(finite)).collect();
    Ok(Solid::shape(Polygon::new(&vertices)))
}

pub fn points2d(values: &[f64]) -> ShapeResult {
    let points = values.chunks_exact(2).map(|xy| Vector::new(xy[0], xy[1], 0.0));
    Ok(Solid::shape(Points::new(points, FLAT_DEPTH)))
}

pub fn points3d(values: &[f64]) -> ShapeResult {
    Ok(Solid::shape(Points::new(values.chunks_exact(3).map(vector), 0.0)))
}

/// Builds a cylinder along z, and places it so that it runs from the first point to the second.
pub fn cylinder3d(values: &[f64]) -> ShapeResult {
    let start = vector(values);
    let end = vector(&values[3..]);
    let radius = values[6];
    let differing_axes: Vec<usize> = (0..3).filter(|axis| start[*axis] != end[*axis]).collect();
    let (placement, z_range) = match differing_axes[..] {
        [] => return Err(invalid_shape("the two ends of a `cylinder3d` must differ")),
        // A cylinder that is parallel to an axis only needs its axes swapped. No coordinate is
        // rounded then, and an end can be `inf`.
        [axis] => {
            let mut origin = start;
            origin[axis] = 0.0;
            let axes = [1, 2, 3].map(|next| Vector::ith((axis + next) % 3, 1.0));
            let z_range = [start[axis].min(end[axis]), start[axis].max(end[axis])];
            (Transform::onto_axes(origin, axes), z_range)
        }
        _ => {
            let along = (end - start).normalize();
            let across = Vector::ith(along.iamin(), 1.0).cross(&along).normalize();
            let axes = [across, along.cross(&across), along];
            (Transform::onto_axes(start, axes), [0.0, (end - start).norm()])
        }
    };
    if !placement.is_usable() {
        let message = "a `cylinder3d` can be infinitely long only if it is parallel to x, y or z";
        return Err(invalid_shape(message));
    }
    Ok(Solid::shape(Cylinder::new([0.0; 2], [radius; 2], z_range)).transformed(&placement))
}

pub fn half_space(values: &[f64]) -> ShapeResult {
    let normal = vector(&values[3..]);
    if normal.amax() < NEARLY_ZERO {
        return Err(invalid_shape("the normal of a `half_space` cannot be 0"));
    }
    Ok(Solid::shape(HalfSpace::new(vector(values), normal)))
}

/// Builds the form `half_space('-x', position)`, in which `side` names the side that is filled.
pub fn half_space_by_side(side: &str, position: f64) -> ShapeResult {
    // The normal points away from the filled side.
    let (normal_sign, axis) = match side.to_ascii_lowercase().as_bytes() {
        [b'-', axis @ b'x'..=b'z'] => (1.0, usize::from(axis - b'x')),
        [b'+', axis @ b'x'..=b'z'] | [axis @ b'x'..=b'z'] => (-1.0, usize::from(axis - b'x')),
        _ => {
            let message =
                format!("the side of a `half_space` is '+x', '-x', '+y' and so on, not `{side}`");
            return Err(Diagnostic::error(codes::GEM_INVALID_VALUE, message));
        }
    };
    Ok(Solid::shape(HalfSpace::new(Vector::ith(axis, position), Vector::ith(axis, normal_sign))))
}

pub fn locate(values: &[f64]) -> TransformResult {
    let locate = Locate::from_slots(std::array::from_fn(|slot| values[slot]));
    let axis_scales = vector(&values[7..]);
    Ok(locate.stretched(axis_scales)?)
}

/// Builds a rotation about one axis. `SLOT` is the slot of `locate` that turns about that axis.
pub fn rotate<const SLOT: usize>(values: &[f64]) -> TransformResult {
    let mut slots = Locate::default().slots();
    slots[SLOT] = values[0];
    Ok(Locate::from_slots(slots).transform()?)
}

pub fn scale(values: &[f64]) -> TransformResult {
    Ok(Locate::default().stretched(vector(values))?)
}
