//! The solids of particle physics, as numbers: Geant4's set, which holds those of GEANT3.

use crate::scene::{Transform, Vector};

/// Each comment gives the order of the values. Lengths are whole ones unless they are called half,
/// and angles are in radians. `start, delta` are the angles of a sector about z.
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
    /// start, delta, sides. Rows as a polycone's, with radii that reach the sides.
    Polyhedra,
    /// start, delta, sides. Rows: r, z, with radii that reach the corners.
    GenericPolyhedra,
    /// Rows: x, y. Second rows: z, the move along x and y, the scale.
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

#[derive(Clone, Debug, PartialEq)]
pub struct Primitive {
    pub kind: Kind,
    pub values: Vec<f64>,
    /// The rows and the second rows, each laid end to end.
    pub lists: [Vec<f64>; 2],
}

impl Primitive {
    pub fn new(kind: Kind, values: &[f64]) -> Self {
        Self { kind, values: values.to_vec(), lists: Default::default() }
    }

    /// An arb8 with four corners at each end, and where it must be put for them to lie there.
    pub fn between(low: &[Vector], high: &[Vector]) -> (Self, Transform) {
        let corners = low.iter().chain(high).flat_map(|corner| [corner.x, corner.y]);
        let values: Vec<f64> = corners.chain([(high[0].z - low[0].z) / 2.0]).collect();
        let middle = Vector::z() * low[0].z.midpoint(high[0].z);
        (Self::new(Kind::Arb8, &values), Transform::moved_by(middle))
    }

    pub fn with_rows<const N: usize>(mut self, list: usize, rows: &[[f64; N]]) -> Self {
        self.lists[list] = rows.as_flattened().to_vec();
        self
    }

    /// The first so many values.
    pub fn first<const N: usize>(&self) -> [f64; N] {
        std::array::from_fn(|at| self.values.get(at).copied().unwrap_or_default())
    }

    pub fn rows<const N: usize>(&self, list: usize) -> &[[f64; N]] {
        self.lists[list].as_chunks().0
    }

    /// The same with other values from a position on.
    pub fn changed(&self, from: usize, values: &[f64]) -> Self {
        let mut changed = self.clone();
        changed.values[from..][..values.len()].copy_from_slice(values);
        changed
    }

    /// Where `start, delta` stand among the values, if it has them.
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

    /// The start and the width of its sector, which is at most a full turn.
    pub fn sector(&self) -> [f64; 2] {
        const FULL: f64 = std::f64::consts::TAU;
        match self.sector_position().map(|at| [self.values[at], self.values[at + 1]]) {
            Some([start, delta]) if 0.0 < delta && delta < FULL - 1e-9 => [start, delta],
            Some([start, _]) => [start, FULL],
            None => [0.0, FULL],
        }
    }
}
