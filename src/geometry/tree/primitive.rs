//! Geant4's primitive solids, each as a kind and a list of numbers. They include those of GEANT3.

use crate::geometry::{Transform, Vector};

/// The kind of a primitive. The comment on each kind lists its values in order.
///
/// Lengths are full lengths unless they are called half, and angles are in radians. `start, delta`
/// are the first angle and the width of a sector about z. The low end is the one toward -z.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    /// x, y, z
    Box,
    /// rmin, rmax, z, start, delta
    Tube,
    /// As a tube, then the outward normals of the low and the high end.
    CutTube,
    /// rmin and rmax at the low end, the same at the high end, z, start, delta
    Cone,
    /// rmin, rmax, start, delta, and the same two for the angle from +z
    Sphere,
    /// r
    Orb,
    /// rmin, rmax, the radius of the ring, start, delta
    Torus,
    /// x, y, z, alpha, theta, phi
    Para,
    /// x at the low and high end, the same for y, z
    Trd,
    /// z, theta, phi, then for each end: y, x at -y, x at +y, alpha
    Trap,
    /// x and y of four low corners and of four high ones, half z
    Arb8,
    /// x, y and z of four corners
    Tet,
    /// Three semi-axes, and the heights of two cuts
    Ellipsoid,
    /// Three half lengths
    EllipticalTube,
    /// Two slopes, the height of the tip, half z
    EllipticalCone,
    /// The radii of the low and high end, half z
    Paraboloid,
    /// rmin, rmax, the inner and outer stereo angle, z
    Hype,
    /// start, delta. Rows: rmin, rmax, z.
    Polycone,
    /// start, delta. Rows: r, z.
    GenericPolycone,
    /// start, delta, sides. Rows as a polycone's, with radii measured to the sides.
    Polyhedra,
    /// start, delta, sides. Rows: r, z, with radii measured to the corners.
    GenericPolyhedra,
    /// Rows: x, y. Second rows: z, the offset along x and y, the scale.
    Extruded,
    /// The twist, then as a box
    TwistedBox,
    /// The twist, then as a trd
    TwistedTrd,
    /// The twist, z, theta, phi, for each end y, x at -y and x at +y, then alpha
    TwistedTrap,
    /// The twist, rmin and rmax at z = 0, the heights of the two ends, delta
    TwistedTube,
    /// Rows: x, y and z of a triangle's three corners.
    Tessellated,
}

/// One of Geant4's solids. [`Kind`] says what its numbers mean.
#[derive(Clone, Debug, PartialEq)]
pub struct Primitive {
    pub kind: Kind,
    pub values: Vec<f64>,
    /// Two tables, the rows and the second rows. Each is stored one row after another.
    pub lists: [Vec<f64>; 2],
}

impl Primitive {
    pub fn new(kind: Kind, values: &[f64]) -> Self {
        Self { kind, values: values.to_vec(), lists: Default::default() }
    }

    /// Returns an arb8 with four given corners at each end, and the transform that moves it to the
    /// height of those corners.
    pub fn between(low: &[Vector], high: &[Vector]) -> (Self, Transform) {
        let corners = low.iter().chain(high).flat_map(|corner| [corner.x, corner.y]);
        let values: Vec<f64> = corners.chain([(high[0].z - low[0].z) / 2.0]).collect();
        let middle = Vector::z() * low[0].z.midpoint(high[0].z);
        (Self::new(Kind::Arb8, &values), Transform::moved_by(middle))
    }

    /// Sets the rows if `list` is 0, and the second rows if it is 1.
    pub fn with_rows<const N: usize>(mut self, list: usize, rows: &[[f64; N]]) -> Self {
        self.lists[list] = rows.as_flattened().to_vec();
        self
    }

    /// Returns the first `N` values. A missing value is 0.
    pub fn first<const N: usize>(&self) -> [f64; N] {
        std::array::from_fn(|index| self.values.get(index).copied().unwrap_or_default())
    }

    /// Returns the rows if `list` is 0, and the second rows if it is 1.
    pub fn rows<const N: usize>(&self, list: usize) -> &[[f64; N]] {
        self.lists[list].as_chunks().0
    }

    /// Returns a copy in which `values` replace the values from index `from` on.
    pub fn changed(&self, from: usize, values: &[f64]) -> Self {
        let mut changed = self.clone();
        changed.values[from..][..values.len()].copy_from_slice(values);
        changed
    }

    /// Returns the index of `start` among the values, or `None` if this kind has no sector.
    pub fn sector_position(&self) -> Option<usize> {
        use Kind::*;
        match self.kind {
            Tube | CutTube | Torus => Some(3),
            Cone => Some(5),
            Sphere => Some(2),
            Polycone | GenericPolycone | Polyhedra | GenericPolyhedra => Some(0),
            _ => None,
        }
    }

    /// Returns the start and the width of the sector. A width that is not between 0 and a full turn
    /// counts as a full turn.
    pub fn sector(&self) -> [f64; 2] {
        const FULL: f64 = std::f64::consts::TAU;
        match self.sector_position().map(|at| [self.values[at], self.values[at + 1]]) {
            Some([start, delta]) if 0.0 < delta && delta < FULL - 1e-9 => [start, delta],
            Some([start, _]) => [start, FULL],
            None => [0.0, FULL],
        }
    }
}
