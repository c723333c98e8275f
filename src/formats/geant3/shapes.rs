//! GEANT3's sixteen shapes, as the primitives that GDML has too. They come in centimetres, degrees
//! and half lengths.

use std::f64::consts::{PI, TAU};

use nalgebra::Rotation2;

use super::calls::CENTIMETRE;
use super::room::Room;
use crate::scene::tree::solids::{lean, trapezoids};
use crate::scene::tree::{Axis, Kind, Primitive};
use crate::source::Diagnostic;
use crate::wording::nearest;

pub struct Shape {
    pub name: &'static str,
    /// What each parameter is, by which a negative one finds the mother's: `x`, `y` and `z` are half
    /// lengths, `r` and `R` the inner and outer radius, and `1` or `2` is for the low or the high
    /// end, and a sign for the side along y. `.` is an angle or a plain number.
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
            Diagnostic::error(format!("there is no shape `{name}`"))
                .suggesting(nearest(name, SHAPES.map(|shape| shape.name)))
        })
    }

    /// What the axes 1, 2 and 3 of a division are.
    pub fn axes(&self) -> [Axis; 3] {
        match self.name {
            "SPHE" => [Axis::Rho, Axis::Theta, Axis::Phi],
            _ if self.roles.contains('y') => [0, 1, 2].map(Axis::Straight),
            _ => [Axis::Rho, Axis::Phi, Axis::Straight(2)],
        }
    }

    pub fn inherits(&self, parameters: &[f64]) -> bool {
        self.roles.split(' ').zip(parameters).any(|(role, value)| role != "." && *value < 0.0)
    }

    /// How many of some parameters it has a use for.
    pub fn uses(&self, parameters: &[f64]) -> usize {
        let count = self.roles.split(' ').count();
        let planes = parameters.get(count - 1).filter(|_| self.roles.starts_with('.'));
        count.saturating_add(planes.map_or(0, |planes| (3.0 * planes) as usize))
    }

    pub fn primitive(
        &self,
        parameters: &[f64],
        room: Option<Room<'_>>,
    ) -> Result<Primitive, String> {
        let roles: Vec<&str> = self.roles.split(' ').collect();
        if parameters.len() < roles.len() {
            let (name, needed, given) = (self.name, roles.len(), parameters.len());
            return Err(format!("a {name} needs {needed} parameters, and has {given}"));
        }
        let room = || room.ok_or("it takes a dimension from its mother, and has none");
        let length = match roles.iter().position(|role| *role == "z").map(|at| parameters[at]) {
            Some(half) if half < 0.0 => room()?.length(),
            half => 2.0 * CENTIMETRE * half.unwrap_or_default(),
        };
        let mut values = Vec::new();
        for (role, given) in roles.iter().zip(parameters) {
            values.push(match *role {
                "." => *given,
                "z" => length,
                _ if *given < 0.0 => room()?.across(role, length),
                _ if role.starts_with(['r', 'R']) => given * CENTIMETRE,
                _ => given * (2.0 * CENTIMETRE),
            });
        }
        let mut planes: Vec<[f64; 3]> = Vec::new();
        for [z, radii @ ..] in
            parameters[roles.len()..].as_chunks::<3>().0.iter().filter(|_| roles[0] == ".")
        {
            let radius = |at: usize| match radii[at] * CENTIMETRE {
                ..0.0 => room().map(|room| room.radii(z * CENTIMETRE, planes.is_empty())[at]),
                given => Ok(given),
            };
            planes.push([radius(0)?, radius(1)?, z * CENTIMETRE]);
        }
        self.of_lengths(&values, &planes)
    }

    /// `v` has whole lengths in millimetres, and angles in degrees.
    fn of_lengths(&self, v: &[f64], planes: &[[f64; 3]]) -> Result<Primitive, String> {
        let (angle, new) = (|at: usize| v[at].to_radians(), Primitive::new);
        // A sector ends at the second angle, or that and a turn.
        let sector = |at: usize| match v.get(at..at + 2) {
            Some(&[from, to]) => [
                from.to_radians(),
                (if to > from { to - from } else { 360.0 - (from - to) % 360.0 }).to_radians(),
            ],
            _ => [0.0, TAU],
        };
        Ok(match self.name {
            "BOX" => new(Kind::Box, v),
            "TRD1" => new(Kind::Trd, &[v[0], v[1], v[2], v[2], v[3]]),
            "TRD2" => new(Kind::Trd, v),
            "TRAP" => new(
                Kind::Trap,
                &[
                    v[0],
                    angle(1),
                    angle(2),
                    v[3],
                    v[4],
                    v[5],
                    angle(6),
                    v[7],
                    v[8],
                    v[9],
                    angle(10),
                ],
            ),
            "TUBE" | "TUBS" => new(Kind::Tube, &[&v[..3], &sector(3)].concat()),
            "CTUB" => new(Kind::CutTube, &[&v[..3], &sector(3), &v[5..]].concat()),
            "CONE" | "CONS" => new(Kind::Cone, &[&v[1..5], &v[..1], &sector(5)].concat()),
            "SPHE" => {
                let theta = if v[2] == v[3] { [0.0, PI] } else { [angle(2), angle(3) - angle(2)] };
                new(Kind::Sphere, &[&v[..2], &sector(4), &theta].concat())
            }
            "PARA" => new(Kind::Para, &[v[0], v[1], v[2], angle(3), angle(4), angle(5)]),
            "ELTU" => new(Kind::EllipticalTube, &[v[0] / 2.0, v[1] / 2.0, v[2] / 2.0]),
            "HYPE" => new(Kind::Hype, &[v[0], v[1], angle(3), angle(3), v[2]]),
            "GTRA" => twisted(v)?,
            _ => {
                let (count, given) = (v[v.len() - 1], planes);
                let rows = given.get(..count as usize).filter(|_| count.fract() == 0.0);
                let rows = rows.ok_or_else(|| {
                    format!("it is to have {count} planes, and has the numbers of {}", given.len())
                })?;
                let kind = if self.name == "PGON" { Kind::Polyhedra } else { Kind::Polycone };
                new(kind, &[angle(0), angle(1), v[2]][..v.len() - 1]).with_rows(0, rows)
            }
        })
    }
}

/// Each end is turned by the whole twist about its own middle, the low one backward, and the sides
/// are ruled between them.
fn twisted(v: &[f64]) -> Result<Primitive, String> {
    let ends = [4, 8].map(|at| [v[at], v[at + 1], v[at + 2], v[at + 3].to_radians()]);
    let (mut corners, lean, half) =
        (trapezoids(ends)?, lean(v[1].to_radians(), v[2].to_radians()), v[0] / 2.0);
    // Geant4 wants them clockwise.
    corners.reverse();
    let end = |(end, side): (usize, f64)| {
        corners.iter().flat_map(move |corner| {
            <[f64; 2]>::from(
                Rotation2::new(side * v[3].to_radians()) * corner[end] + lean * (side * half),
            )
        })
    };
    Ok(Primitive::new(
        Kind::Arb8,
        &[(0, -1.0), (1, 1.0)].into_iter().flat_map(end).chain([half]).collect::<Vec<_>>(),
    ))
}
