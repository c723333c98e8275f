//! From an instruction's numbers, one for each of its slots, to its shape or transform.

use nalgebra::Vector2;

use crate::scene::shape::{
    Cuboid, Cylinder, Ellipsoid, FLAT_DEPTH, HalfSpace, Hyperbola, Parabola, Points, Polygon,
};
use crate::scene::{Locate, Solid, Transform, Vector};

type Built = Result<Solid, String>;

fn vector(values: &[f64]) -> Vector {
    Vector::new(values[0], values[1], values[2])
}

fn cuboid(corner: Vector, opposite: Vector) -> Built {
    Ok(Solid::shape(Cuboid::between(corner, opposite)))
}

pub fn flat_box(v: &[f64]) -> Built {
    box3d(&[v[0], v[1], -FLAT_DEPTH, v[2], v[3], FLAT_DEPTH])
}

pub fn centered_flat_box(v: &[f64]) -> Built {
    centered_box3d(&[v[0], v[1], 0.0, v[2], v[3], 2.0 * FLAT_DEPTH])
}

pub fn corner_flat_box(v: &[f64]) -> Built {
    corner_box3d(&[v[0], v[1], -FLAT_DEPTH, v[2], v[3], 2.0 * FLAT_DEPTH])
}

pub fn box3d(v: &[f64]) -> Built {
    cuboid(vector(v), vector(&v[3..]))
}

pub fn centered_box3d(v: &[f64]) -> Built {
    let (centre, half) = (vector(v), vector(&v[3..]) / 2.0);
    cuboid(centre - half, centre + half)
}

pub fn corner_box3d(v: &[f64]) -> Built {
    cuboid(vector(v), vector(v) + vector(&v[3..]))
}

pub fn circle(v: &[f64]) -> Built {
    cylinder(&[v[0], v[1], FLAT_DEPTH, v[2], v[3], 2.0 * FLAT_DEPTH])
}

pub fn cylinder(v: &[f64]) -> Built {
    Ok(Solid::shape(Cylinder::new([v[0], v[1]], [v[3], v[4]], [v[2] - v[5].abs(), v[2]])))
}

pub fn sphere(v: &[f64]) -> Built {
    Ok(Solid::shape(Ellipsoid::new(vector(v), vector(&v[3..]))))
}

pub fn parabola(v: &[f64]) -> Built {
    if v[2].abs() < 1e-30 {
        return Err("a parabola's `focus_offset` cannot be 0".to_owned());
    }
    Ok(Solid::shape(Parabola { vertex: [v[0], v[1]], focus: v[2] }))
}

pub fn hyperbola(v: &[f64]) -> Built {
    if v[2].abs().min(v[3].abs()) < 1e-30 {
        return Err("a hyperbola's `rx` and `ry` cannot be 0".to_owned());
    }
    Ok(Solid::shape(Hyperbola { centre: [v[0], v[1]], radii: [v[2].abs(), v[3].abs()] }))
}

pub fn polyline(v: &[f64]) -> Built {
    /// Stands in for `inf`: far enough to be a direction, and near enough to compute with.
    const FAR: f64 = 1e10;
    let finite = |value: f64| if value.is_infinite() { FAR.copysign(value) } else { value };
    let vertices: Vec<Vector2<f64>> =
        v.chunks_exact(2).map(|xy| Vector2::new(xy[0], xy[1]).map(finite)).collect();
    Ok(Solid::shape(Polygon::new(&vertices)))
}

pub fn flat_points(v: &[f64]) -> Built {
    let points = v.chunks_exact(2).map(|xy| Vector::new(xy[0], xy[1], 0.0));
    Ok(Solid::shape(Points::new(points, FLAT_DEPTH)))
}

pub fn points3d(v: &[f64]) -> Built {
    Ok(Solid::shape(Points::new(v.chunks_exact(3).map(vector), 0.0)))
}

pub fn cylinder3d(v: &[f64]) -> Built {
    let (start, end) = (vector(v), vector(&v[3..]));
    let differing: Vec<usize> = (0..3).filter(|axis| start[*axis] != end[*axis]).collect();
    let (frame, ends) = match differing[..] {
        [] => return Err("the two ends of a `cylinder3d` must differ".to_owned()),
        // Along an axis nothing needs to be turned, so nothing is rounded, and an end can be `inf`.
        [axis] => {
            let mut origin = start;
            origin[axis] = 0.0;
            let axes = [1, 2, 3].map(|next| Vector::ith((axis + next) % 3, 1.0));
            (
                Transform::onto_axes(origin, axes),
                [start[axis].min(end[axis]), start[axis].max(end[axis])],
            )
        }
        _ => {
            let along = (end - start).normalize();
            let across = Vector::ith(along.iamin(), 1.0).cross(&along).normalize();
            (
                Transform::onto_axes(start, [across, along.cross(&across), along]),
                [0.0, (end - start).norm()],
            )
        }
    };
    if !frame.is_usable() {
        return Err("a `cylinder3d` can be endless only along x, y or z".to_owned());
    }
    Ok(Solid::shape(Cylinder::new([0.0; 2], [v[6]; 2], ends)).transformed(&frame))
}

pub fn half_space(v: &[f64]) -> Built {
    let normal = vector(&v[3..]);
    if normal.amax() < 1e-30 {
        return Err("the normal of a `half_space` cannot be 0".to_owned());
    }
    Ok(Solid::shape(HalfSpace::new(vector(v), normal)))
}

/// `side` names the filled side, as `-x`.
pub fn half_space_on(side: &str, at: f64) -> Built {
    let (sign, axis) = match side.to_ascii_lowercase().as_bytes() {
        [b'-', axis @ b'x'..=b'z'] => (1.0, usize::from(axis - b'x')),
        [b'+', axis @ b'x'..=b'z'] | [axis @ b'x'..=b'z'] => (-1.0, usize::from(axis - b'x')),
        _ => {
            return Err(format!(
                "the side of a `half_space` is '+x', '-x', '+y' and so on, not `{side}`"
            ));
        }
    };
    Ok(Solid::shape(HalfSpace::new(Vector::ith(axis, at), Vector::ith(axis, sign))))
}

pub fn locate(v: &[f64]) -> Result<Transform, String> {
    Locate::from_slots(std::array::from_fn(|slot| v[slot])).stretched(vector(&v[7..]))
}

/// `SLOT` is the angle's place in `locate`.
pub fn rotate<const SLOT: usize>(v: &[f64]) -> Result<Transform, String> {
    let mut slots = Locate::default().slots();
    slots[SLOT] = v[0];
    Locate::from_slots(slots).transform()
}

pub fn scale(v: &[f64]) -> Result<Transform, String> {
    Locate::default().stretched(vector(v))
}
