//! Checks the numbers of each [`Primitive`], and builds it from the shapes of
//! [`crate::geometry::shape`].

mod pinch;
mod polygonal;
mod round;

use std::f64::consts::{PI, TAU};

use nalgebra::{Matrix3, Vector2};

pub use pinch::Pinch;
pub use polygonal::{WideSides, lean, trapezoids};
pub use round::{about_z, profile, sector_of};

use super::{Kind, ON_SURFACE, Primitive};
use crate::geometry::shape::{Mesh, Surface};
use crate::geometry::{Affine, ShapeError, Solid, Transform, Vector};
use polygonal::{centred_box, extruded, polyhedra, ruled, sheared, tetrahedron, trap};
use round::{
    cut_tube, ellipsoid, elliptical_cone, elliptical_tube, generic_profile, hype, paraboloid,
    solid_of_revolution, sphere, torus, tube, twisted_tube,
};

/// Every number of a primitive must be smaller than this. Files use sizes up to 1e30 to mean
/// "without end".
const MAX_DIMENSION: f64 = 1e35;

impl Primitive {
    /// Builds the solid. Fails if the numbers do not describe one.
    pub fn solid(&self) -> Result<Solid, ShapeError> {
        let mut numbers = self.values.iter().chain(self.lists.iter().flatten());
        require(numbers.all(|value| value.abs() < MAX_DIMENSION), ShapeError::DimensionTooLarge)?;
        let whole = self.solid_without_sector()?;
        let [start, delta] = self.sector();
        // A polyhedra is built side by side, and so has its sector already.
        let has_sides = matches!(self.kind, Kind::Polyhedra | Kind::GenericPolyhedra);
        Ok(if delta < TAU && !has_sides { sector_of(whole, start, delta) } else { whole })
    }

    fn solid_without_sector(&self) -> Result<Solid, ShapeError> {
        match self.kind {
            Kind::Box => centred_box(self.first()),
            Kind::Tube => {
                let [inner, outer, length] = self.first();
                tube(inner, outer, positive(length)? / 2.0)
            }
            Kind::CutTube => cut_tube(self.first()),
            Kind::Cone | Kind::Polycone | Kind::GenericPolycone => {
                Ok(solid_of_revolution(&self.outline()?))
            }
            Kind::Sphere => sphere(self.first()),
            Kind::Orb => sphere([0.0, self.values[0], 0.0, TAU, 0.0, PI]),
            Kind::Torus => torus(self.first()),
            Kind::Para => {
                let [x, y, z, alpha, theta, phi] = self.first();
                sheared(centred_box([x, y, z])?, libm::tan(alpha), lean(theta, phi))
            }
            Kind::Trd => {
                let [x1, x2, y1, y2, z] = self.first();
                trap(z, [[y1, x1, x1, 0.0], [y2, x2, x2, 0.0]], Vector2::zeros())
            }
            Kind::Trap => {
                let [z, theta, phi, y1, x1, x2, alpha1, y2, x3, x4, alpha2] = self.first();
                trap(z, [[y1, x1, x2, alpha1], [y2, x3, x4, alpha2]], lean(theta, phi))
            }
            Kind::Arb8 => {
                let corner = |index: usize| Vector2::from_row_slice(&self.values[2 * index..][..2]);
                let corners = (0..4).map(|index| [corner(index), corner(index + 4)]).collect();
                ruled(corners, 2.0 * self.values[16], 0.0)
            }
            Kind::Tet => tetrahedron(points_in(&self.values)),
            Kind::Ellipsoid => ellipsoid(self.first()),
            Kind::EllipticalTube => elliptical_tube(self.first()),
            Kind::EllipticalCone => elliptical_cone(self.first()),
            Kind::Paraboloid => paraboloid(self.first()),
            Kind::Hype => hype(self.first()),
            Kind::Polyhedra | Kind::GenericPolyhedra => polyhedra(self),
            Kind::Extruded => extruded(self.rows(0), self.rows(1)),
            Kind::TwistedBox => {
                let [twist, x, y, z] = self.first();
                ruled(trapezoids([[y, x, x, 0.0]; 2])?, z, twist)
            }
            Kind::TwistedTrd => {
                let [twist, x1, x2, y1, y2, z] = self.first();
                ruled(trapezoids([[y1, x1, x1, 0.0], [y2, x2, x2, 0.0]])?, z, twist)
            }
            Kind::TwistedTrap => {
                let [twist, z, theta, phi, y1, x1, x2, y2, x3, x4, alpha] = self.first();
                let corners = trapezoids([[y1, x1, x2, alpha], [y2, x3, x4, alpha]])?;
                sheared(ruled(corners, z, twist)?, 0.0, lean(theta, phi))
            }
            Kind::TwistedTube => twisted_tube(self.first()),
            Kind::Tessellated => {
                let triangles: Vec<[Vector; 3]> =
                    self.rows::<9>(0).iter().map(|row| points_in(row)).collect();
                require(triangles.len() >= 4, ShapeError::TooFewTriangles)?;
                Ok(Solid::shape(Mesh::new(&triangles, None)))
            }
        }
    }

    /// Returns the outline of a cone, a polycone or a polyhedra. The x of each point is its height,
    /// and the y is its radius.
    pub fn outline(&self) -> Result<Vec<Vector2<f64>>, ShapeError> {
        match self.kind {
            Kind::Cone => {
                let [low_inner, low_outer, high_inner, high_outer, length] = self.first();
                let half = positive(length)? / 2.0;
                profile(&[[low_inner, low_outer, -half], [high_inner, high_outer, half]])
            }
            Kind::Polycone | Kind::Polyhedra => profile(self.rows(0)),
            _ => generic_profile(self.rows(0)),
        }
    }

    /// Returns the four corners of the low end of a trd, trap, para or arb8, and then the four
    /// corners of its high end.
    pub fn ends(&self) -> Result<[Vec<Vector>; 2], ShapeError> {
        match self.kind {
            Kind::Trd => {
                let [x1, x2, y1, y2, z] = self.first();
                trap_ends(z, [[y1, x1, x1, 0.0], [y2, x2, x2, 0.0]], Vector2::zeros())
            }
            Kind::Trap => {
                let [z, theta, phi, y1, x1, x2, alpha1, y2, x3, x4, alpha2] = self.first();
                trap_ends(z, [[y1, x1, x2, alpha1], [y2, x3, x4, alpha2]], lean(theta, phi))
            }
            Kind::Para => {
                let [x, y, z, alpha, theta, phi] = self.first();
                trap_ends(z, [[y, x, x, alpha]; 2], lean(theta, phi))
            }
            _ => {
                let half = self.values[16];
                let end = |values: &[f64], z: f64| {
                    values.chunks(2).map(|xy| Vector::new(xy[0], xy[1], z)).collect()
                };
                Ok([end(&self.values[..8], -half), end(&self.values[8..16], half)])
            }
        }
    }
}

/// Returns the corners of the two ends of a trap. [`trapezoids`] describes `ends`.
fn trap_ends(
    length: f64,
    ends: [[f64; 4]; 2],
    lean: Vector2<f64>,
) -> Result<[Vec<Vector>; 2], ShapeError> {
    let corners = trapezoids(ends)?;
    let end = |index: usize, z: f64| {
        corners.iter().map(|corner| (corner[index] + lean * z).push(z)).collect()
    };
    Ok([end(0, -length / 2.0), end(1, length / 2.0)])
}

/// Reads `N` points from a list of their x, y and z.
fn points_in<const N: usize>(values: &[f64]) -> [Vector; N] {
    std::array::from_fn(|index| Vector::from_row_slice(&values[3 * index..][..3]))
}

fn require(condition: bool, error: ShapeError) -> Result<(), ShapeError> {
    if condition { Ok(()) } else { Err(error) }
}

/// Returns the length if it is above 0.
fn positive(length: f64) -> Result<f64, ShapeError> {
    if length > 0.0 { Ok(length) } else { Err(ShapeError::LengthNotPositive) }
}

/// Cuts a bore out of a solid. The surface of the bore belongs to the solid around it.
pub fn hollowed(outer: Solid, bore: Solid) -> Solid {
    let bore = bore.with_margin(-ON_SURFACE, Surface::Fractional);
    Solid::Intersection(vec![outer, bore.complement()])
}

/// Applies a linear map to a solid.
fn mapped(solid: Solid, linear: Matrix3<f64>) -> Result<Solid, ShapeError> {
    let transform = Transform::of(Affine { linear, offset: Vector::zeros() })?;
    Ok(solid.transformed(&transform))
}
