//! From an instruction's numbers, one for each of its slots, to its shape or transform.

use nalgebra::Vector2;

use crate::scene::shape::{
    Cuboid, Cylinder, Ellipsoid, FLAT_DEPTH, Hyperbola, Parabola, Points, Polygon,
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
    let vertices: Vec<Vector2<f64>> = v.chunks_exact(2).map(Vector2::from_column_slice).collect();
    Ok(Solid::shape(Polygon::new(&vertices)))
}

pub fn flat_points(v: &[f64]) -> Built {
    let points = v.chunks_exact(2).map(|xy| Vector::new(xy[0], xy[1], 0.0));
    Ok(Solid::shape(Points::new(points, FLAT_DEPTH)))
}

pub fn points3d(v: &[f64]) -> Built {
    Ok(Solid::shape(Points::new(v.chunks_exact(3).map(vector), 0.0)))
}

pub fn locate(v: &[f64]) -> Result<Transform, String> {
    Locate::from_slots(std::array::from_fn(|slot| v[slot])).transform()
}
