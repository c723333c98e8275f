//! Builds each kind of primitive from the few solids that SET has.

use std::f64::consts::{PI, TAU};
use std::fmt::Display;

use nalgebra::{Matrix3, Vector2};

use super::solids::{PlacedBlock, SolidWriter};
use crate::base::{Diagnostic, codes};
use crate::formats::set::{SUBTRACTION, UNION};
use crate::geometry::describe::{PIECES, strips};
use crate::geometry::tree::solids::profile;
use crate::geometry::tree::{Kind, Primitive};
use crate::geometry::{Affine, Transform, Vector};

impl SolidWriter {
    pub fn primitive(&mut self, primitive: &Primitive) -> Result<PlacedBlock, Diagnostic> {
        Ok(match primitive.kind {
            Kind::Box => {
                let size = Vector::from(primitive.first::<3>());
                self.cuboid(size, -size / 2.0)
            }
            Kind::Tube => self.tube(primitive.first(), primitive.sector()),
            Kind::CutTube => self.cut_tube(primitive)?,
            Kind::Cone | Kind::Polycone | Kind::GenericPolycone => {
                let outline = primitive.outline().map_err(invalid_shape)?;
                self.solid_of_revolution(outline, primitive.sector())
            }
            Kind::Polyhedra | Kind::GenericPolyhedra => self.polyhedra(primitive)?,
            Kind::Trd | Kind::Trap | Kind::Para | Kind::Arb8 => {
                self.ruled(primitive.ends().map_err(invalid_shape)?)
            }
            Kind::Orb => self.shell(0.0, primitive.values[0]),
            Kind::Sphere => self.sphere(primitive),
            Kind::Torus => self.torus(primitive),
            Kind::EllipticalTube => self.elliptical_tube(primitive),
            Kind::Ellipsoid => self.ellipsoid(primitive),
            Kind::EllipticalCone => self.elliptical_cone(primitive)?,
            Kind::Tet => self.tetrahedron(primitive),
            Kind::Extruded => self.extruded_polygon(primitive),
            Kind::Hype => self.hyperbolic_tube(primitive)?,
            Kind::Paraboloid => self.paraboloid(primitive)?,
            Kind::Tessellated => return Err(unsupported("it is a mesh")),
            Kind::TwistedBox | Kind::TwistedTrd | Kind::TwistedTrap | Kind::TwistedTube => {
                return Err(unsupported("it is a twisted solid"));
            }
        })
    }

    /// Adds a tube that is too long, and intersects it with a large box for each slanted end.
    fn cut_tube(&mut self, tube: &Primitive) -> Result<PlacedBlock, Diagnostic> {
        let [inner, outer, length] = tube.first();
        let reach = 3.0 * tube.solid().map_err(invalid_shape)?.bounds().magnitude().norm();
        let mut solid = self.tube([inner, outer, reach], tube.sector());
        for (normal, side) in tube.values[5..].chunks(3).zip([-1.0, 1.0]) {
            let normal =
                Vector::from_row_slice(normal).try_normalize(0.0).unwrap_or(Vector::z() * side);
            let tangent = Vector::ith(normal.iamin(), 1.0).cross(&normal).normalize();
            let end_face = Transform::onto_axes(
                Vector::z() * (side * length / 2.0),
                [tangent, normal.cross(&tangent), normal],
            );
            let below_face =
                self.cuboid(Vector::new(2.0, 2.0, 1.0) * reach, Vector::repeat(-reach));
            solid = self.intersection(solid, below_face.transformed(&end_face.forward));
        }
        Ok(solid)
    }

    /// Adds one ruled solid for each side between each two z planes, and their union.
    fn polyhedra(&mut self, polyhedra: &Primitive) -> Result<PlacedBlock, Diagnostic> {
        if polyhedra.wide_sides().is_some() {
            return Err(invalid_shape("each side of a polyhedra must span less than half a turn"));
        }
        let [start, delta] = polyhedra.sector();
        let sides = polyhedra.values[2];
        let outline = polyhedra.outline().map_err(invalid_shape)?;
        // The radii of a polyhedra are measured to its sides, and those of a generic one to its
        // corners.
        let to_corner_radius = if polyhedra.kind == Kind::Polyhedra {
            libm::cos(delta / sides / 2.0).recip()
        } else {
            1.0
        };
        let corner = |radius: f64, edge: u32, z: f64| {
            let (sin, cos) = libm::sincos(start + delta * f64::from(edge) / sides);
            (Vector2::new(cos, sin) * (radius * to_corner_radius)).push(z)
        };
        let end_of_side = |side: u32, [inner, outer, z]: [f64; 3]| {
            vec![
                corner(inner, side, z),
                corner(inner, side + 1, z),
                corner(outer, side + 1, z),
                corner(outer, side, z),
            ]
        };

        let tolerance = 1e-12 * outline.iter().map(Vector2::norm).fold(0.0, f64::max);
        let mut pieces = Vec::new();
        for strip in strips(&outline, tolerance) {
            for planes in strip.windows(2).filter(|planes| planes[0][2] < planes[1][2]) {
                for side in 0..sides as u32 {
                    let ends = [end_of_side(side, planes[0]), end_of_side(side, planes[1])];
                    pieces.push(self.ruled(ends));
                }
            }
        }
        if pieces.is_empty() {
            return Err(invalid_shape("it has no volume"));
        }
        Ok(self.boolean(UNION, pieces))
    }

    /// Adds a whole shell, and cuts it to its angles with a revolved fan. GEANT3's converter lost
    /// those angles.
    fn sphere(&mut self, sphere: &Primitive) -> PlacedBlock {
        let [inner, outer, _, _, first_theta, delta_theta] = sphere.first();
        let last_theta = (first_theta + delta_theta).min(PI);
        let shell = self.shell(inner, outer);
        if sphere.sector()[1] == TAU && last_theta - first_theta > PI - 1e-9 {
            return shell;
        }

        let mut outline = vec![Vector2::zeros()];
        for spoke in 0..=4 {
            let theta = first_theta + (last_theta - first_theta) * f64::from(spoke) / 4.0;
            let (sin, cos) = libm::sincos(theta);
            let sin = if sin < 1e-9 { 0.0 } else { sin };
            outline.push(Vector2::new(cos, sin) * (2.0 * outer));
        }
        let fan = self.solid_of_revolution(outline, sphere.sector());
        self.intersection(shell, fan)
    }

    /// Adds a revolved circle, and cuts a second one out of it if the torus is hollow.
    fn torus(&mut self, torus: &Primitive) -> PlacedBlock {
        let [inner, outer, ring_radius] = torus.first();
        let cross_section = Transform::onto_axes(
            Vector::x() * ring_radius,
            [Vector::x(), Vector::z(), -Vector::y()],
        );
        let mut rings = Vec::new();
        for radius in [outer, inner] {
            if radius > 0.0 {
                let circle = self.ellipse([radius; 2], &cross_section);
                rings.push(self.revolved(circle, torus.sector()));
            }
        }
        self.boolean(SUBTRACTION, rings)
    }

    fn elliptical_tube(&mut self, tube: &Primitive) -> PlacedBlock {
        let [x_radius, y_radius, half_length] = tube.first();
        let low_end = Transform::moved_by(Vector::z() * -half_length);
        let face = self.ellipse([x_radius, y_radius], &low_end);
        self.extruded(face, 2.0 * half_length)
    }

    /// Adds a stretched sphere, and cuts a box out of it for each end that is cut off.
    fn ellipsoid(&mut self, ellipsoid: &Primitive) -> PlacedBlock {
        let [x_radius, y_radius, z_radius, low_cut, high_cut] = ellipsoid.first();
        let radii = Vector::new(x_radius, y_radius, z_radius);
        let sphere = self.shell(0.0, z_radius);
        let mut operands = vec![stretched(sphere.number, radii / z_radius)];
        for (cut, box_bottom) in [(low_cut, low_cut - 2.0 * z_radius), (high_cut, high_cut)] {
            if cut.abs() < z_radius && low_cut != high_cut {
                let size = radii.component_mul(&Vector::new(4.0, 4.0, 2.0));
                let corner = Vector::new(-2.0 * x_radius, -2.0 * y_radius, box_bottom);
                operands.push(self.cuboid(size, corner));
            }
        }
        self.boolean(SUBTRACTION, operands)
    }

    /// Adds a round cone, and stretches it along x and y.
    fn elliptical_cone(&mut self, cone: &Primitive) -> Result<PlacedBlock, Diagnostic> {
        let [x_slope, y_slope, tip, cut] = cone.first();
        let cut = cut.min(tip);
        let planes = [[0.0, tip + cut, -cut], [0.0, tip - cut, cut]];
        let outline = profile(&planes).map_err(invalid_shape)?;
        let round = self.solid_of_revolution(outline, cone.sector());
        Ok(stretched(round.number, Vector::new(x_slope, y_slope, 1.0)))
    }

    /// Adds the unit tetrahedron, and maps its corners onto the real ones.
    fn tetrahedron(&mut self, tetrahedron: &Primitive) -> PlacedBlock {
        let corner = |index: usize| Vector::from_row_slice(&tetrahedron.values[3 * index..][..3]);
        let base = vec![Vector::zeros(), Vector::x(), Vector::y()];
        let tip = vec![Vector::z(); 3];
        let unit = self.ruled([base, tip]);
        let edges = [1, 2, 3].map(|index| corner(index) - corner(0));
        let transform = Affine { linear: Matrix3::from_columns(&edges), offset: corner(0) };
        PlacedBlock { number: unit.number, transform }
    }

    /// Adds one ruled solid between each two sections, and their union.
    fn extruded_polygon(&mut self, extruded: &Primitive) -> PlacedBlock {
        let corners_at = |[z, x_offset, y_offset, scale]: [f64; 4]| {
            let outline = extruded.rows(0).iter();
            outline
                .map(|[x, y]| Vector::new(x_offset + x * scale, y_offset + y * scale, z))
                .collect()
        };
        let mut pieces = Vec::new();
        for sections in extruded.rows::<4>(1).windows(2) {
            let low = sections[0];
            let high = sections[1];
            if low[0] < high[0] {
                pieces.push(self.ruled([corners_at(low), corners_at(high)]));
            }
        }
        self.boolean(UNION, pieces)
    }

    fn hyperbolic_tube(&mut self, tube: &Primitive) -> Result<PlacedBlock, Diagnostic> {
        let [inner, outer, inner_stereo, outer_stereo, length] = tube.first();
        self.tessellated("hyperbolic tube", length / 2.0, |z| {
            [inner.hypot(z * libm::tan(inner_stereo)), outer.hypot(z * libm::tan(outer_stereo))]
        })
    }

    fn paraboloid(&mut self, paraboloid: &Primitive) -> Result<PlacedBlock, Diagnostic> {
        let [low_radius, high_radius, half_length] = paraboloid.first();
        self.tessellated("paraboloid", half_length, |z| {
            let from_low = low_radius * low_radius * (half_length - z);
            let from_high = high_radius * high_radius * (half_length + z);
            let radius_squared = (from_low + from_high) / (2.0 * half_length);
            [0.0, radius_squared.max(0.0).sqrt()]
        })
    }

    /// Adds a solid of revolution whose curved outline is approximated by straight pieces.
    ///
    /// `radii_at` returns the inner and the outer radius at a height.
    fn tessellated(
        &mut self,
        kind: &'static str,
        half_length: f64,
        radii_at: impl Fn(f64) -> [f64; 2],
    ) -> Result<PlacedBlock, Diagnostic> {
        self.tessellated_kinds.insert(kind);
        let mut planes = Vec::new();
        for index in 0..=PIECES {
            let z = half_length * (2.0 * f64::from(index) / f64::from(PIECES) - 1.0);
            let [inner, outer] = radii_at(z);
            planes.push([inner.min(outer), outer, z]);
        }
        let outline = profile(&planes).map_err(invalid_shape)?;
        Ok(self.solid_of_revolution(outline, [0.0, TAU]))
    }
}

/// Returns the solid of the block `number`, scaled along each axis.
fn stretched(number: u32, scale: Vector) -> PlacedBlock {
    let transform = Affine { linear: Matrix3::from_diagonal(&scale), offset: Vector::zeros() };
    PlacedBlock { number, transform }
}

fn invalid_shape(cause: impl Display) -> Diagnostic {
    Diagnostic::error(codes::INVALID_SHAPE, cause.to_string())
}

fn unsupported(cause: &str) -> Diagnostic {
    Diagnostic::error(codes::SET_UNSUPPORTED_SOLID, cause)
}
