//! Moves, turns and scalings.
//!
//! A point on a boundary is decided by its last bit, so the order of the arithmetic here is part of
//! the result. As in SIMION, a point is multiplied by the inverse transform, never divided by the
//! forward one, and right angles are not snapped. Sines come from `libm` to be the same everywhere.

use nalgebra::Matrix3;

use super::{Bounds, Vector};

/// The seven values of GEM's `locate`, and of the initial transform. Angles are in degrees. The
/// order is `rt` about x, `el` about z, `az` about y, then `scale`, then the move.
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
    pub const SLOT_NAMES: [&str; 7] = ["x", "y", "z", "scale", "az", "el", "rt"];

    pub fn from_slots([x, y, z, scale, az, el, rt]: [f64; 7]) -> Self {
        Self { offset: [x, y, z], scale, az, el, rt }
    }

    pub fn slots(&self) -> [f64; 7] {
        let [x, y, z] = self.offset;
        [x, y, z, self.scale, self.az, self.el, self.rt]
    }

    /// `stretch` multiplies the scale along each axis.
    pub fn stretched(&self, stretch: Vector) -> Result<Transform, String> {
        let scale = stretch * self.scale;
        if !self.slots().iter().chain(&scale).all(|value| value.is_finite()) {
            return Err("a transform needs finite numbers".to_owned());
        }
        if !scale.iter().all(|factor| factor.is_normal()) {
            return Err("a scale cannot be 0".to_owned());
        }
        let turn: Matrix3<f64> = rotation(1, self.az) * rotation(2, self.el) * rotation(0, self.rt);
        let offset = Vector::from(self.offset);
        let back = turn.transpose() * Matrix3::from_diagonal(&scale.map(f64::recip));
        Ok(Transform {
            forward: Affine { linear: Matrix3::from_diagonal(&scale) * turn, offset },
            inverse: Affine { linear: back, offset: -(back * offset) },
        })
    }

    pub fn transform(&self) -> Result<Transform, String> {
        self.stretched(Vector::repeat(1.0))
    }
}

/// Counter-clockwise, seen from the positive end of the axis.
fn rotation(axis: usize, degrees: f64) -> Matrix3<f64> {
    turn(axis, degrees.to_radians())
}

fn turn(axis: usize, radians: f64) -> Matrix3<f64> {
    let (sin, cos) = libm::sincos(radians);
    let (from, to) = ((axis + 1) % 3, (axis + 2) % 3);
    let mut matrix = Matrix3::identity();
    matrix[(from, from)] = cos;
    matrix[(to, from)] = sin;
    matrix[(from, to)] = -sin;
    matrix[(to, to)] = cos;
    matrix
}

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

    /// The least and greatest that [`Self::apply`] gives for a point of a box, to the last bit:
    /// rounding never turns an order round, so the extremes are at corners.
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

    /// Not finite if it has no inverse.
    pub fn inverted(&self) -> Self {
        let linear = self.linear.try_inverse().unwrap_or(Matrix3::repeat(f64::NAN));
        Self { linear, offset: -(linear * self.offset) }
    }

    pub fn after(&self, first: &Self) -> Self {
        Self { linear: self.linear * first.linear, offset: self.apply(first.offset) }
    }
}

/// From inner coordinates to outer ones, and back.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Transform {
    pub forward: Affine,
    pub inverse: Affine,
}

impl Transform {
    pub fn identity() -> Self {
        Self::into_cells(Vector::repeat(1.0))
    }

    pub fn of(forward: Affine) -> Result<Self, String> {
        let transform = Self { forward, inverse: forward.inverted() };
        let is_sound = transform.is_usable() && transform.inverted().is_usable();
        if is_sound {
            Ok(transform)
        } else {
            Err("it is flattened, or moved or scaled too far".to_owned())
        }
    }

    pub fn moved_by(offset: Vector) -> Self {
        Self::onto_axes(offset, [Vector::x(), Vector::y(), Vector::z()])
    }

    /// Turns about x, then y, then z, by angles in radians.
    pub fn turned(angles: Vector) -> Self {
        if angles == Vector::zeros() {
            return Self::identity();
        }
        let linear = turn(2, angles.z) * turn(1, angles.y) * turn(0, angles.x);
        Self { forward: Affine::linear(linear), inverse: Affine::linear(linear.transpose()) }
    }

    pub fn about_z(radians: f64) -> Self {
        Self::turned(Vector::z() * radians)
    }

    pub fn inverted(&self) -> Self {
        Self { forward: self.inverse, inverse: self.forward }
    }

    /// From lengths to counts of cells of this size.
    pub fn into_cells(cell: Vector) -> Self {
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

    /// The transform of `inner`'s contents when `inner` stands inside `self`.
    pub fn around(&self, inner: &Self) -> Self {
        Self {
            forward: self.forward.after(&inner.forward),
            inverse: inner.inverse.after(&self.inverse),
        }
    }

    /// How long each inner unit vector is outside.
    pub fn axis_lengths(&self) -> Vector {
        Vector::from_fn(|axis, _| self.forward.linear.column(axis).norm())
    }

    /// Whether nested scales have stayed within what arithmetic on squares can hold.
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
        let (x, y, z) = (Vector::x(), Vector::y(), Vector::z());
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
