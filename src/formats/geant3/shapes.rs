//! Converts GEANT3's sixteen shapes to the primitives that GDML also has.
//!
//! GEANT3 gives half lengths, centimetres and degrees. A primitive takes millimetres and radians,
//! and mostly full lengths.

use std::f64::consts::{PI, TAU};
use std::fmt::Display;

use nalgebra::Rotation2;

use super::CENTIMETRE;
use super::inherited::SpaceInMother;
use crate::base::wording::nearest;
use crate::base::{Diagnostic, codes};
use crate::geometry::tree::solids::{lean, trapezoids};
use crate::geometry::tree::{Axis, Kind, Primitive};

/// One of GEANT3's kinds of shape, such as `TUBE`.
pub struct Shape {
    pub name: &'static str,
    /// One word for each parameter, which says what the parameter measures. The role decides its
    /// unit, and which of the mother's dimensions a negative value stands for.
    ///
    /// - `x`, `y` and `z` are half lengths.
    /// - `r` is the inner radius, and `R` the outer radius.
    /// - A suffix `1` means "at the low end of z", and `2` "at the high end".
    /// - A suffix `-` means "at the low side of y", and `+` "at the high side".
    /// - `.` is an angle or a plain number.
    roles: &'static str,
}

const fn shape(name: &'static str, roles: &'static str) -> Shape {
    Shape { name, roles }
}

const SHAPES: [Shape; 16] = [
    shape("BOX", "x y z"),
    shape("TRD1", "x1 x2 y z"),
    shape("TRD2", "x1 x2 y1 y2 z"),
    shape("TRAP", "z . . y1 x1- x1+ . y2 x2- x2+ ."),
    shape("TUBE", "r R z"),
    shape("TUBS", "r R z . ."),
    shape("CONE", "z r1 R1 r2 R2"),
    shape("CONS", "z r1 R1 r2 R2 . ."),
    shape("SPHE", "r R . . . ."),
    shape("PARA", "x y z . . ."),
    shape("PGON", ". . . ."),
    shape("PCON", ". . ."),
    shape("ELTU", "x y z"),
    shape("HYPE", "r R z ."),
    shape("CTUB", "r R z . . . . . . . ."),
    shape("GTRA", "z . . . y1 x1- x1+ . y2 x2- x2+ ."),
];

impl Shape {
    pub fn named(name: &str) -> Result<&'static Self, Diagnostic> {
        SHAPES.iter().find(|shape| shape.name.eq_ignore_ascii_case(name)).ok_or_else(|| {
            Diagnostic::error(codes::GEANT3_UNKNOWN_SHAPE, format!("there is no shape `{name}`"))
                .with_suggestion(nearest(name, SHAPES.map(|shape| shape.name)))
        })
    }

    /// Returns what the axes 1, 2 and 3 of a division mean for this shape.
    pub fn division_axes(&self) -> [Axis; 3] {
        match self.name {
            "SPHE" => [Axis::Rho, Axis::Theta, Axis::Phi],
            _ if self.roles.contains('y') => [0, 1, 2].map(Axis::Straight),
            _ => [Axis::Rho, Axis::Phi, Axis::Straight(2)],
        }
    }

    /// Whether a list of z planes follows the parameters that have roles. The last of those
    /// parameters is then the number of planes.
    fn has_planes(&self) -> bool {
        matches!(self.name, "PGON" | "PCON")
    }

    /// Whether one of the dimensions is negative, and so must come from the mother.
    pub fn inherits_dimensions(&self, parameters: &[f64]) -> bool {
        self.roles.split(' ').zip(parameters).any(|(role, value)| role != "." && *value < 0.0)
    }

    /// Returns how many parameters the shape uses, including three for each z plane.
    pub fn parameters_used(&self, parameters: &[f64]) -> usize {
        let role_count = self.roles.split(' ').count();
        match parameters.get(role_count - 1) {
            Some(plane_count) if self.has_planes() => {
                role_count.saturating_add((3.0 * plane_count) as usize)
            }
            _ => role_count,
        }
    }

    /// Returns the primitive for these parameters. `space` is `None` for a volume with no mother.
    ///
    /// An error has no place, and its message is only the cause. The caller names the volume.
    pub fn primitive(
        &self,
        parameters: &[f64],
        space: Option<SpaceInMother<'_>>,
    ) -> Result<Primitive, Diagnostic> {
        let roles: Vec<&str> = self.roles.split(' ').collect();
        let needed = roles.len();
        if parameters.len() < needed {
            let message =
                format!("a {} needs {needed} parameters, and has {}", self.name, parameters.len());
            return Err(Diagnostic::error(codes::GEANT3_MISSING_ARGUMENT, message));
        }
        let values = full_dimensions(&roles, parameters, space)?;
        if !self.has_planes() {
            return self.simple_primitive(&values);
        }
        let planes = z_planes(&parameters[needed..], space)?;
        self.primitive_with_planes(&values, &planes)
    }

    /// Returns the primitive of any shape but PGON and PCON. `v` comes from [`full_dimensions`].
    fn simple_primitive(&self, v: &[f64]) -> Result<Primitive, Diagnostic> {
        let angle = |index: usize| v[index].to_radians();
        // TUBE and CONE lack the two angles, and go all the way round.
        let sector_at = |index: usize| match v.get(index..index + 2) {
            Some(&[from, to]) => sector(from, to),
            _ => [0.0, TAU],
        };
        let (kind, values) = match self.name {
            "BOX" => (Kind::Box, v.to_vec()),
            "TRD1" => (Kind::Trd, vec![v[0], v[1], v[2], v[2], v[3]]),
            "TRD2" => (Kind::Trd, v.to_vec()),
            "TRAP" => {
                let axis = [v[0], angle(1), angle(2)];
                let low_end = [v[3], v[4], v[5], angle(6)];
                let high_end = [v[7], v[8], v[9], angle(10)];
                (Kind::Trap, [&axis[..], &low_end, &high_end].concat())
            }
            "TUBE" | "TUBS" => (Kind::Tube, [&v[..3], &sector_at(3)].concat()),
            "CTUB" => (Kind::CutTube, [&v[..3], &sector_at(3), &v[5..]].concat()),
            "CONE" | "CONS" => (Kind::Cone, [&v[1..5], &v[..1], &sector_at(5)].concat()),
            "SPHE" => {
                let theta = if v[2] == v[3] { [0.0, PI] } else { [angle(2), angle(3) - angle(2)] };
                (Kind::Sphere, [&v[..2], &sector_at(4), &theta].concat())
            }
            "PARA" => (Kind::Para, vec![v[0], v[1], v[2], angle(3), angle(4), angle(5)]),
            "ELTU" => (Kind::EllipticalTube, vec![v[0] / 2.0, v[1] / 2.0, v[2] / 2.0]),
            "HYPE" => (Kind::Hype, vec![v[0], v[1], angle(3), angle(3), v[2]]),
            // Only GTRA is left.
            _ => (Kind::Arb8, twisted_trapezoid(v)?),
        };
        Ok(Primitive::new(kind, &values))
    }

    /// Returns the primitive of a PGON or a PCON.
    fn primitive_with_planes(
        &self,
        values: &[f64],
        planes: &[[f64; 3]],
    ) -> Result<Primitive, Diagnostic> {
        let plane_count = values[values.len() - 1];
        if plane_count.fract() != 0.0 || plane_count as usize > planes.len() {
            let message = format!(
                "it should have {plane_count} planes, but its parameters describe {}",
                planes.len()
            );
            return Err(Diagnostic::error(codes::GEANT3_MISSING_ARGUMENT, message));
        }
        let start = values[0].to_radians();
        let delta = values[1].to_radians();
        let primitive = if self.name == "PGON" {
            let sides = values[2];
            Primitive::new(Kind::Polyhedra, &[start, delta, sides])
        } else {
            Primitive::new(Kind::Polycone, &[start, delta])
        };
        if primitive.wide_sides().is_some() {
            return Err(invalid_shape("each of its sides must span less than half a turn"));
        }
        Ok(primitive.with_rows(0, &planes[..plane_count as usize]))
    }
}

/// Turns the reason why dimensions describe no solid into a diagnostic with no place.
pub fn invalid_shape(cause: impl Display) -> Diagnostic {
    Diagnostic::error(codes::INVALID_SHAPE, cause.to_string())
}

fn require_mother(space: Option<SpaceInMother<'_>>) -> Result<SpaceInMother<'_>, Diagnostic> {
    space.ok_or_else(|| {
        invalid_shape("a negative dimension is taken from the mother, but it has no mother")
    })
}

/// Converts the parameters that have roles to full lengths and radii in millimetres, and replaces
/// negative ones by what fits in the mother. Angles stay in degrees.
fn full_dimensions(
    roles: &[&str],
    parameters: &[f64],
    space: Option<SpaceInMother<'_>>,
) -> Result<Vec<f64>, Diagnostic> {
    // The length comes first, because the widths and radii that fit depend on it.
    let half_length = roles.iter().position(|role| *role == "z").map_or(0.0, |z| parameters[z]);
    let length = if half_length < 0.0 {
        require_mother(space)?.length()
    } else {
        2.0 * CENTIMETRE * half_length
    };

    let mut values = Vec::new();
    for (&role, &parameter) in roles.iter().zip(parameters) {
        values.push(match role {
            "." => parameter,
            "z" => length,
            _ if parameter < 0.0 => require_mother(space)?.transverse(role, length),
            _ if role.starts_with(['r', 'R']) => parameter * CENTIMETRE,
            _ => parameter * (2.0 * CENTIMETRE),
        });
    }
    Ok(values)
}

/// Converts each `z, inner, outer` in centimetres to `[inner, outer, z]` in millimetres. A negative
/// radius is replaced by what fits in the mother.
fn z_planes(
    parameters: &[f64],
    space: Option<SpaceInMother<'_>>,
) -> Result<Vec<[f64; 3]>, Diagnostic> {
    let mut planes = Vec::new();
    for plane in parameters.as_chunks::<3>().0 {
        let [z, mut inner, mut outer] = plane.map(|length| length * CENTIMETRE);
        let is_first = planes.is_empty();
        if inner < 0.0 {
            inner = require_mother(space)?.radii(z, is_first)[0];
        }
        if outer < 0.0 {
            outer = require_mother(space)?.radii(z, is_first)[1];
        }
        planes.push([inner, outer, z]);
    }
    Ok(planes)
}

/// Returns the start and the width in radians of the sector between two angles in degrees.
///
/// If `to` is not above `from`, the sector ends at `to` on the next turn.
fn sector(from: f64, to: f64) -> [f64; 2] {
    let width = if to > from { to - from } else { 360.0 - (from - to) % 360.0 };
    [from.to_radians(), width.to_radians()]
}

/// Returns the values of the arb8 for a GTRA. `v` comes from [`full_dimensions`].
///
/// Each end is rotated about its own centre by the whole twist angle, the low end backward and the
/// high end forward. The sides are ruled between the ends.
fn twisted_trapezoid(v: &[f64]) -> Result<Vec<f64>, Diagnostic> {
    let half_length = v[0] / 2.0;
    let slope = lean(v[1].to_radians(), v[2].to_radians());
    let twist = v[3].to_radians();
    let low_end = [v[4], v[5], v[6], v[7].to_radians()];
    let high_end = [v[8], v[9], v[10], v[11].to_radians()];
    let mut edges = trapezoids([low_end, high_end]).map_err(invalid_shape)?;
    // Geant4 wants the corners in clockwise order.
    edges.reverse();

    let mut values = Vec::new();
    for (end, side) in [(0, -1.0), (1, 1.0)] {
        for edge in &edges {
            let corner = Rotation2::new(side * twist) * edge[end] + slope * (side * half_length);
            values.extend([corner.x, corner.y]);
        }
    }
    values.push(half_length);
    Ok(values)
}
