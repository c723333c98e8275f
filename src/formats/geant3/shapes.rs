//! GEANT3's sixteen shapes, as the primitives that GDML has too. They come in centimetres, degrees
//! and half lengths.

use std::f64::consts::{PI, TAU};

use nalgebra::Rotation2;

use super::calls::CENTIMETRE;
use crate::scene::tree::solids::{lean, trapezoids};
use crate::scene::tree::{Axis, Body, Kind, Primitive};
use crate::source::Diagnostic;
use crate::wording::nearest;

pub struct Shape {
    pub name: &'static str,
    /// What each parameter is, by which a negative one finds the mother's: `x`, `y` and `z` are half
    /// lengths, `r` and `R` the inner and outer radius, and `1` or `2` is for the low or the high
    /// end. `.` is an angle or a plain number.
    roles: &'static str,
}

const fn shape(name: &'static str, roles: &'static str) -> Shape {
    Shape { name, roles }
}

const SHAPES: [Shape; 16] = [
    shape("BOX", "x y z"),
    shape("TRD1", "x1 x2 y z"),
    shape("TRD2", "x1 x2 y1 y2 z"),
    shape("TRAP", "z . . y1 x1 x1 . y2 x2 x2 ."),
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
    shape("GTRA", "z . . . y1 x1 x1 . y2 x2 x2 ."),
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

    pub fn primitive(
        &self,
        parameters: &[f64],
        mother: Option<&Body>,
    ) -> Result<Primitive, String> {
        let count = self.roles.split(' ').count();
        if parameters.len() < count {
            return Err(format!(
                "a {} needs {count} parameters, and has {}",
                self.name,
                parameters.len()
            ));
        }
        let mut values = Vec::new();
        for (at, (role, given)) in self.roles.split(' ').zip(parameters).enumerate() {
            let whole = if role.starts_with(['r', 'R']) { CENTIMETRE } else { 2.0 * CENTIMETRE };
            values.push(match (role, mother) {
                (".", _) => *given,
                _ if *given >= 0.0 => given * whole,
                // A trapezoid's two x at one end differ, and only another such has both.
                (_, Some(mother)) => match mother
                    .as_primitive()
                    .filter(|mother| mother.kind == Kind::Trap && count > 10)
                {
                    Some(trap) if self.roles.contains('y') => {
                        trap.values[if at > 2 { at + 11 - count } else { at }]
                    }
                    _ => of_mother(mother, role),
                },
                (_, None) => {
                    return Err("it takes a dimension from its mother, and has none".to_owned());
                }
            });
        }
        self.of_lengths(&values, &parameters[count..])
    }

    /// `v` has whole lengths in millimetres, and angles in degrees.
    fn of_lengths(&self, v: &[f64], planes: &[f64]) -> Result<Primitive, String> {
        let (angle, new) = (|at: usize| v[at].to_radians(), Primitive::new);
        // A sector ends at the second angle, or that and a turn.
        let sector = |at: usize| match v.get(at..at + 2) {
            Some(&[from, to]) => [
                from.to_radians(),
                (if to > from { to - from } else { to - from + 360.0 }).to_radians(),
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
                let (count, given) = (v[v.len() - 1], planes.as_chunks::<3>().0);
                let rows = given.get(..count as usize).filter(|_| count.fract() == 0.0);
                let rows = rows.ok_or_else(|| {
                    format!("it is to have {count} planes, and has the numbers of {}", given.len())
                })?;
                let rows: Vec<[f64; 3]> = rows
                    .iter()
                    .map(|[z, inner, outer]| [inner, outer, z].map(|length| length * CENTIMETRE))
                    .collect();
                let kind = if self.name == "PGON" { Kind::Polyhedra } else { Kind::Polycone };
                new(kind, &[angle(0), angle(1), v[2]][..v.len() - 1]).with_rows(0, &rows)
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

/// Where the mother's ends differ and the daughter's cannot, it is the one that fits both.
fn of_mother(mother: &Body, role: &str) -> f64 {
    let size = mother.solid().bounds().size();
    let (kind, v) =
        mother.as_primitive().map_or((None, &[][..]), |one| (Some(one.kind), &one.values));
    let [low, high] = match (&role[..1], kind) {
        ("x", Some(Kind::Trd)) => [v[0], v[1]],
        ("y", Some(Kind::Trd)) => [v[2], v[3]],
        ("x", Some(Kind::Trap)) => [v[4].min(v[5]), v[8].min(v[9])],
        ("y", Some(Kind::Trap)) => [v[3], v[7]],
        ("x", Some(Kind::Para))
        | ("r", Some(Kind::Tube | Kind::CutTube | Kind::Sphere | Kind::Hype)) => [v[0]; 2],
        ("y", Some(Kind::Para))
        | ("R", Some(Kind::Tube | Kind::CutTube | Kind::Sphere | Kind::Hype)) => [v[1]; 2],
        ("z", Some(Kind::CutTube)) => [v[2]; 2],
        ("r", Some(Kind::Cone)) => [v[0], v[2]],
        ("R", Some(Kind::Cone)) => [v[1], v[3]],
        (radius @ ("r" | "R"), Some(Kind::Polycone | Kind::Polyhedra)) => {
            let planes = mother.as_primitive().map_or(&[][..], |one| one.rows::<3>(0));
            [planes[0], planes[planes.len() - 1]].map(|plane| plane[usize::from(radius == "R")])
        }
        ("r", _) => [0.0; 2],
        ("R", _) => [size.xy().min() / 2.0; 2],
        ("x", _) => [size.x; 2],
        ("y", _) => [size.y; 2],
        _ => [size.z; 2],
    };
    match role.as_bytes() {
        [_, b'1'] => low,
        [_, b'2'] => high,
        b"r" => low.max(high),
        _ => low.min(high),
    }
}
