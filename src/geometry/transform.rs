//! Translations, rotations and scalings.
//!
//! The last bit of a coordinate decides whether a point on a boundary is inside. So the order of
//! the arithmetic is part of the result, and must not change. As in SIMION, a point is multiplied
//! by the inverse transform, never divided by the forward one, and the sines and cosines of right
//! angles are not rounded to 0 and 1. Sines come from `libm`, so that every platform gets the same.

use nalgebra::Matrix3;

use super::{Bounds, Vector};
use crate::base::{Diagnostic, codes};

/// Why some numbers do not make a transform.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
pub enum TransformError {
    #[error("a transform needs finite numbers")]
    NotFinite,
    #[error("a scale cannot be 0")]
    ZeroScale,
    #[error("the transform flattens the shape, or moves or scales it too far")]
    NotInvertible,
}

impl From<TransformError> for Diagnostic {
    fn from(error: TransformError) -> Self {
        Self::error(codes::INVALID_TRANSFORM, error.to_string())
    }
}

/// The seven values of GEM's `locate`, and of the initial transform. Angles are in degrees. The
/// order is `rt` about x, `el` about z, `az` about y, then `scale`, then `offset`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Locate {
    pub offset: [f64; 3],
    pub scale: f64,
    pub az: f64,
    pub el: f64,
    pub rt: f64,
}

impl Default for Locate {
    fn default() -> Self {
        Self::from_slots([0.0, 0.0, 0.0, 1.0, 0.0, 0.0, 0.0])
    }
}

impl Locate {
    /// The names of the seven values, in the order in which `locate` takes them.
    pub const SLOT_NAMES: [&str; 7] = ["x", "y", "z", "scale", "az", "el", "rt"];

    pub fn from_slots([x, y, z, scale, az, el, rt]: [f64; 7]) -> Self {
        Self { offset: [x, y, z], scale, az, el, rt }
    }

    pub fn slots(&self) -> [f64; 7] {
        let [x, y, z] = self.offset;
        [x, y, z, self.scale, self.az, self.el, self.rt]
    }

    /// Returns the transform, with the scale along each axis multiplied by `stretch`.
    pub fn stretched(&self, stretch: Vector) -> Result<Transform, TransformError> {
        let scale = stretch * self.scale;
        if !self.slots().iter().chain(&scale).all(|value| value.is_finite()) {
            return Err(TransformError::NotFinite);
        }
        if !scale.iter().all(|factor| factor.is_normal()) {
            return Err(TransformError::ZeroScale);
        }
        let rotation: Matrix3<f64> = rotation_by_degrees(1, self.az)
            * rotation_by_degrees(2, self.el)
            * rotation_by_degrees(0, self.rt);
        let offset = Vector::from(self.offset);
        let inverse = rotation.transpose() * Matrix3::from_diagonal(&scale.map(f64::recip));
        Ok(Transform {
            forward: Affine { linear: Matrix3::from_diagonal(&scale) * rotation, offset },
            inverse: Affine { linear: inverse, offset: -(inverse * offset) },
        })
    }

    pub fn transform(&self) -> Result<Transform, TransformError> {
        self.stretched(Vector::repeat(1.0))
    }
}

fn rotation_by_degrees(axis: usize, degrees: f64) -> Matrix3<f64> {
    rotation_by_radians(axis, degrees.to_radians())
}

/// Returns a rotation that is counter-clockwise when seen from the positive end of the axis.
fn rotation_by_radians(axis: usize, radians: f64) -> Matrix3<f64> {
    let (sin, cos) = libm::sincos(radians);
    let from = (axis + 1) % 3;
    let to = (axis + 2) % 3;
    let mut matrix = Matrix3::identity();
    matrix[(from, from)] = cos;
    matrix[(to, from)] = sin;
    matrix[(from, to)] = -sin;
    matrix[(to, to)] = cos;
    matrix
}

/// The map from `point` to `linear * point + offset`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Affine {
    pub linear: Matrix3<f64>,
    pub offset: Vector,
}

impl Affine {
    fn linear(linear: Matrix3<f64>) -> Self {
        Self { linear, offset: Vector::zeros() }
    }

    #[inline]
    pub fn apply(&self, point: Vector) -> Vector {
        let m = &self.linear;
        let row = |k: usize| {
            m[(k, 0)] * point.x + m[(k, 1)] * point.y + m[(k, 2)] * point.z + self.offset[k]
        };
        Vector::new(row(0), row(1), row(2))
    }

    /// Returns the least and the greatest coordinates that [`Self::apply`] gives for any point of a
    /// box, exact to the last bit. Rounding never reverses the order of two numbers, so the
    /// extremes are at corners.
    #[inline]
    pub fn apply_to_box(&self, region: &Bounds) -> Bounds {
        let extreme = |k: usize, pick: fn(f64, f64) -> f64| {
            let term = |j: usize| {
                pick(self.linear[(k, j)] * region.min[j], self.linear[(k, j)] * region.max[j])
            };
            term(0) + term(1) + term(2) + self.offset[k]
        };
        Bounds {
            min: Vector::from_fn(|k, _| extreme(k, f64::min)),
            max: Vector::from_fn(|k, _| extreme(k, f64::max)),
        }
    }

    /// Returns the inverse map. Its numbers are not finite if there is no inverse.
    pub fn inverted(&self) -> Self {
        let linear = self.linear.try_inverse().unwrap_or(Matrix3::repeat(f64::NAN));
        Self { linear, offset: -(linear * self.offset) }
    }

    /// Returns the map that applies `first`, and then this map.
    pub fn after(&self, first: &Self) -> Self {
        Self { linear: self.linear * first.linear, offset: self.apply(first.offset) }
    }
}

/// A map from inner coordinates to outer ones, together with its inverse.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Transform {
    pub forward: Affine,
    pub inverse: Affine,
}

impl Transform {
    pub fn identity() -> Self {
        Self::dividing_by(Vector::repeat(1.0))
    }

    /// Completes a map with its inverse. Fails unless both are [usable](Self::is_usable).
    pub fn of(forward: Affine) -> Result<Self, TransformError> {
        let transform = Self { forward, inverse: forward.inverted() };
        let is_invertible = transform.is_usable() && transform.inverted().is_usable();
        if is_invertible { Ok(transform) } else { Err(TransformError::NotInvertible) }
    }

    pub fn moved_by(offset: Vector) -> Self {
        Self::onto_axes(offset, [Vector::x(), Vector::y(), Vector::z()])
    }

    /// Rotates about x, then y, then z, by angles in radians.
    pub fn turned(angles: Vector) -> Self {
        if angles == Vector::zeros() {
            return Self::identity();
        }
        let linear = rotation_by_radians(2, angles.z)
            * rotation_by_radians(1, angles.y)
            * rotation_by_radians(0, angles.x);
        Self { forward: Affine::linear(linear), inverse: Affine::linear(linear.transpose()) }
    }

    pub fn about_z(radians: f64) -> Self {
        Self::turned(Vector::z() * radians)
    }

    pub fn inverted(&self) -> Self {
        Self { forward: self.inverse, inverse: self.forward }
    }

    /// Divides each coordinate by `cell`, which turns lengths into counts of cells of that size.
    pub fn dividing_by(cell: Vector) -> Self {
        Self {
            forward: Affine::linear(Matrix3::from_diagonal(&cell.map(f64::recip))),
            inverse: Affine::linear(Matrix3::from_diagonal(&cell)),
        }
    }

    /// Puts the inner origin at `origin`, and the inner axes along three orthogonal unit vectors.
    pub fn onto_axes(origin: Vector, axes: [Vector; 3]) -> Self {
        let linear = Matrix3::from_columns(&axes);
        Self {
            forward: Affine { linear, offset: origin },
            inverse: Affine { linear: linear.transpose(), offset: -(linear.transpose() * origin) },
        }
    }

    /// Puts the inner x, y and z along outer axis number `first` and the two that follow it.
    pub fn cycled(first: usize) -> Self {
        Self::onto_axes(Vector::zeros(), [0, 1, 2].map(|axis| Vector::ith((first + axis) % 3, 1.0)))
    }

    /// Nests `inner` inside this transform. The result applies `inner` first, and then `self`.
    pub fn around(&self, inner: &Self) -> Self {
        Self {
            forward: self.forward.after(&inner.forward),
            inverse: inner.inverse.after(&self.inverse),
        }
    }

    /// Returns the length of each inner unit vector, in outer units.
    pub fn axis_lengths(&self) -> Vector {
        Vector::from_fn(|axis, _| self.forward.linear.column(axis).norm())
    }

    /// Whether the scales and the offset are moderate enough to be squared without overflow or
    /// underflow. Nested transforms multiply their scales, and so can leave that range.
    pub fn is_usable(&self) -> bool {
        self.axis_lengths().iter().all(|length| (1e-30..1e30).contains(length))
            && self.forward.offset.iter().all(|offset| offset.abs() < 1e30)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn right_angles_turn_the_axes_as_the_manual_says() {
        let x = Vector::x();
        let y = Vector::y();
        let z = Vector::z();
        for (slot, from, to) in
            [(4, z, x), (4, x, -z), (5, x, y), (5, y, -x), (6, y, z), (6, z, -y)]
        {
            let mut slots = Locate::default().slots();
            slots[slot] = 90.0;
            let transform = Locate::from_slots(slots).transform().unwrap();
            assert!((transform.forward.apply(from) - to).norm() < 1e-15);
            assert!((transform.inverse.apply(to) - from).norm() < 1e-15);
        }
    }
}
