//! Bodies as SET's blocks.

use std::collections::{BTreeSet, HashMap};
use std::f64::consts::{PI, TAU};

use nalgebra::{Matrix3, Vector2};

use super::blocks::Value::{Empty, Number, Reference};
use super::blocks::{Value, Writer};
use super::{CENTIMETRE, SUBTRACTION, UNION, block, part};
use crate::scene::describe::{PIECES, strips};
use crate::scene::tree::solids::profile;
use crate::scene::tree::{Body, Kind, Make, Primitive};
use crate::scene::{Affine, Transform, Vector};

/// A block, and what is still to be done to it.
pub type Written = (u32, Affine);

#[derive(Default)]
pub struct Solids {
    pub out: Writer,
    written: HashMap<*const Body, Written>,
    /// The kinds of primitive that had to be made of straight pieces.
    pub faceted: BTreeSet<&'static str>,
}

fn lengths(millimetres: impl IntoIterator<Item = f64>) -> impl Iterator<Item = Value> {
    millimetres.into_iter().map(|length| Number(length / CENTIMETRE))
}

fn as_it_is(block: u32) -> Written {
    (block, Transform::identity().forward)
}

fn mapped(block: u32, linear: Matrix3<f64>) -> Written {
    (block, Affine { linear, offset: Vector::zeros() })
}

impl Solids {
    fn transform(&mut self, Affine { linear, offset }: Affine) -> u32 {
        let (is_a_move, offset) =
            (linear == Matrix3::identity(), lengths(<[f64; 3]>::from(offset)));
        let matrix = linear.iter().filter(|_| !is_a_move).map(|entry| Number(*entry));
        self.out.add(
            block::TRANSFORM,
            None,
            if is_a_move { part::TRANSLATION } else { part::MATRIX },
            matrix.chain(offset),
        )
    }

    /// A block for it as it finally is.
    pub fn settled(&mut self, (block, affine): Written, name: Option<&str>) -> u32 {
        if name.is_none() && affine == Transform::identity().forward {
            return block;
        }
        let transform = self.transform(affine);
        self.out.add(block::CONSTRUCTED, name, part::TRANSFORMED, [block, transform].map(Reference))
    }

    pub fn boolean(&mut self, operation: f64, parts: Vec<Written>) -> Written {
        if let [only] = parts[..] {
            return only;
        }
        let parts: Vec<Value> =
            parts.into_iter().map(|one| Reference(self.settled(one, None))).collect();
        as_it_is(self.out.add(
            block::CONSTRUCTED,
            None,
            part::BOOLEAN,
            [Number(operation)].into_iter().chain(parts),
        ))
    }

    /// The converter's blocks have no intersection, but it is what is left of a without (a without b).
    fn intersection(&mut self, first: Written, second: Written) -> Written {
        let first = as_it_is(self.settled(first, None));
        let rest = self.boolean(SUBTRACTION, vec![first, second]);
        self.boolean(SUBTRACTION, vec![first, rest])
    }

    pub fn body(&mut self, body: &Body) -> Result<Written, String> {
        if let Some(known) = self.written.get(&std::ptr::from_ref(body)) {
            return Ok(*known);
        }
        let written = match &body.make {
            Make::Primitive(primitive, _) => self.primitive(primitive)?,
            Make::Placed(transform, inner) => {
                self.body(inner).map(|(block, affine)| (block, transform.forward.after(&affine)))?
            }
            Make::MultiUnion(_) | Make::Boolean(..) => {
                let (adds, kept, cuts) = body.chain();
                let mut all = |bodies: Vec<&Body>| {
                    bodies.into_iter().map(|one| self.body(one)).collect::<Result<Vec<_>, _>>()
                };
                let (kept, cuts) = (all(kept)?, all(cuts)?);
                let whole = if adds {
                    Some(self.boolean(UNION, kept))
                } else {
                    kept.into_iter().reduce(|a, b| self.intersection(a, b))
                };
                self.boolean(SUBTRACTION, whole.into_iter().chain(cuts).collect())
            }
        };
        self.written.insert(body, written);
        Ok(written)
    }

    fn cuboid(&mut self, size: Vector, corner: Vector) -> Written {
        (
            self.out.add(block::PRIMITIVE, None, part::BOX, lengths(<[f64; 3]>::from(size))),
            Transform::moved_by(corner).forward,
        )
    }

    fn tube(&mut self, [inner, outer, length]: [f64; 3], [start, delta]: [f64; 2]) -> Written {
        let angles = [start, start + delta].map(|angle| Number(angle.to_degrees()));
        let tube = self.out.add(
            block::PRIMITIVE,
            None,
            part::TUBE,
            lengths([outer, length]).chain(angles).chain(lengths([inner])),
        );
        (tube, Transform::moved_by(Vector::z() * (-length / 2.0)).forward)
    }

    fn shell(&mut self, inner: f64, outer: f64) -> u32 {
        self.out.add(
            block::PRIMITIVE,
            None,
            part::SPHERE,
            lengths([outer]).chain([Empty, Empty, Empty, Empty]).chain(lengths([inner])),
        )
    }

    fn polygon(&mut self, corners: impl IntoIterator<Item = Vector>) -> Value {
        let numbers = lengths(corners.into_iter().flat_map(<[f64; 3]>::from));
        Reference(self.out.add(
            block::FACE,
            None,
            part::POLYGON,
            [Number(3.0), Number(2.0)].into_iter().chain(numbers),
        ))
    }

    fn ellipse(&mut self, radii: [f64; 2], placed: &Transform) -> Value {
        let face = self.out.add(block::FACE, None, part::ELLIPSE, lengths(radii));
        let transform = self.transform(placed.forward);
        Reference(self.out.add(
            block::MOVED_FACE,
            None,
            part::TRANSFORMED,
            [face, transform].map(Reference),
        ))
    }

    fn revolved(&mut self, face: Value, [start, delta]: [f64; 2]) -> Written {
        let angles = [start, start + delta].map(|angle| Number(angle.to_degrees()));
        as_it_is(self.out.add(
            block::CONSTRUCTED,
            None,
            part::REVOLVED,
            [face].into_iter().chain(angles),
        ))
    }

    /// Each point is a height and a radius.
    fn lathed(&mut self, mut outline: Vec<Vector2<f64>>, sector: [f64; 2]) -> Written {
        outline.dedup();
        let face =
            self.polygon(outline.into_iter().map(|point| Vector::new(point.y, 0.0, point.x)));
        self.revolved(face, sector)
    }

    fn ruled(&mut self, ends: [Vec<Vector>; 2]) -> Written {
        let faces = ends.map(|corners| self.polygon(corners));
        as_it_is(self.out.add(block::CONSTRUCTED, None, part::RULED, faces))
    }

    /// `radii` gives the inner and the outer one at a height.
    fn faceted(
        &mut self,
        what: &'static str,
        half: f64,
        radii: impl Fn(f64) -> [f64; 2],
    ) -> Result<Written, String> {
        self.faceted.insert(what);
        let heights = (0..=PIECES).map(|at| half * (2.0 * f64::from(at) / f64::from(PIECES) - 1.0));
        let planes: Vec<[f64; 3]> =
            heights.map(|z| [radii(z)[0].min(radii(z)[1]), radii(z)[1], z]).collect();
        Ok(self.lathed(profile(&planes)?, [0.0, TAU]))
    }

    fn primitive(&mut self, primitive: &Primitive) -> Result<Written, String> {
        let (v, sector) = (&primitive.values, primitive.sector());
        let size = Vector::from(primitive.first::<3>());
        Ok(match primitive.kind {
            Kind::Box => self.cuboid(size, -size / 2.0),
            Kind::Tube => self.tube(primitive.first(), sector),
            Kind::CutTube => self.cut_tube(primitive)?,
            Kind::Cone | Kind::Polycone | Kind::GenericPolycone => {
                self.lathed(primitive.outline()?, sector)
            }
            Kind::Polyhedra | Kind::GenericPolyhedra => self.polyhedra(primitive)?,
            Kind::Trd | Kind::Trap | Kind::Para | Kind::Arb8 => self.ruled(primitive.ends()?),
            Kind::Orb => as_it_is(self.shell(0.0, v[0])),
            Kind::Sphere => self.sphere(primitive),
            Kind::Torus => {
                let onto_ring = Transform::onto_axes(
                    Vector::x() * v[2],
                    [Vector::x(), Vector::z(), -Vector::y()],
                );
                let ring = |radius: &f64| {
                    let face = self.ellipse([*radius; 2], &onto_ring);
                    self.revolved(face, sector)
                };
                let rings = [v[1], v[0]].iter().filter(|radius| **radius > 0.0).map(ring).collect();
                self.boolean(SUBTRACTION, rings)
            }
            Kind::EllipticalTube => {
                let face = self.ellipse([v[0], v[1]], &Transform::moved_by(Vector::z() * -v[2]));
                as_it_is(self.out.add(
                    block::CONSTRUCTED,
                    None,
                    part::EXTRUDED,
                    [face].into_iter().chain(lengths([0.0, 0.0, 2.0 * v[2]])),
                ))
            }
            Kind::Ellipsoid => {
                let whole = mapped(self.shell(0.0, v[2]), Matrix3::from_diagonal(&(size / v[2])));
                let cuts = [(v[3], v[3] - 2.0 * v[2]), (v[4], v[4])]
                    .into_iter()
                    .filter(|(cut, _)| cut.abs() < v[2] && v[3] != v[4]);
                let caps: Vec<Written> = cuts
                    .map(|(_, z)| {
                        self.cuboid(
                            size.component_mul(&Vector::new(4.0, 4.0, 2.0)),
                            Vector::new(-2.0 * v[0], -2.0 * v[1], z),
                        )
                    })
                    .collect();
                self.boolean(SUBTRACTION, [vec![whole], caps].concat())
            }
            Kind::EllipticalCone => {
                let cut = v[3].min(v[2]);
                let round = self
                    .lathed(profile(&[[0.0, v[2] + cut, -cut], [0.0, v[2] - cut, cut]])?, sector);
                mapped(round.0, Matrix3::from_diagonal(&Vector::new(v[0], v[1], 1.0)))
            }
            Kind::Tet => {
                let corner = |at: usize| Vector::from_row_slice(&v[3 * at..][..3]);
                let unit = self
                    .ruled([vec![Vector::zeros(), Vector::x(), Vector::y()], vec![Vector::z(); 3]]);
                (
                    unit.0,
                    Affine {
                        linear: Matrix3::from_columns(&[1, 2, 3].map(|at| corner(at) - corner(0))),
                        offset: corner(0),
                    },
                )
            }
            Kind::Extruded => {
                let at = |[z, x, y, scale]: [f64; 4]| {
                    primitive
                        .rows(0)
                        .iter()
                        .map(|[u, w]| Vector::new(x + u * scale, y + w * scale, z))
                        .collect()
                };
                let sections =
                    primitive.rows::<4>(1).windows(2).filter(|pair| pair[0][0] < pair[1][0]);
                let pieces = sections.map(|pair| self.ruled([at(pair[0]), at(pair[1])])).collect();
                self.boolean(UNION, pieces)
            }
            Kind::Hype => self.faceted("hyperbolic tube", v[4] / 2.0, |z| {
                [0, 1].map(|at| v[at].hypot(z * libm::tan(v[at + 2])))
            })?,
            Kind::Paraboloid => {
                let squared =
                    |z: f64| (v[0] * v[0] * (v[2] - z) + v[1] * v[1] * (v[2] + z)) / (2.0 * v[2]);
                self.faceted("paraboloid", v[2], |z| [0.0, squared(z).max(0.0).sqrt()])?
            }
            Kind::Tessellated => return Err("it is a mesh".to_owned()),
            Kind::TwistedBox | Kind::TwistedTrd | Kind::TwistedTrap | Kind::TwistedTube => {
                return Err("it is a twisted solid".to_owned());
            }
        })
    }

    /// The converter lost the angles of a sphere. Here a revolved fan cuts the shell to them.
    fn sphere(&mut self, sphere: &Primitive) -> Written {
        let [inner, outer, _, _, from, angle] = sphere.first();
        let (shell, to) = (as_it_is(self.shell(inner, outer)), (from + angle).min(PI));
        if sphere.sector()[1] == TAU && to - from > PI - 1e-9 {
            return shell;
        }
        let spoke = |at: u32| libm::sincos(from + (to - from) * f64::from(at) / 4.0);
        let fan = (0..=4).map(spoke).map(|(sin, cos)| {
            Vector2::new(cos, if sin < 1e-9 { 0.0 } else { sin }) * (2.0 * outer)
        });
        let fan = self.lathed([Vector2::zeros()].into_iter().chain(fan).collect(), sphere.sector());
        self.intersection(shell, fan)
    }

    fn cut_tube(&mut self, tube: &Primitive) -> Result<Written, String> {
        let ([inner, outer, length], reach) =
            (tube.first(), 3.0 * tube.solid()?.bounds().magnitude().norm());
        let mut whole = self.tube([inner, outer, reach], tube.sector());
        for (given, side) in tube.values[5..].chunks(3).zip([-1.0, 1.0]) {
            let normal =
                Vector::from_row_slice(given).try_normalize(0.0).unwrap_or(Vector::z() * side);
            let across = Vector::ith(normal.iamin(), 1.0).cross(&normal).normalize();
            let face = Transform::onto_axes(
                Vector::z() * (side * length / 2.0),
                [across, normal.cross(&across), normal],
            );
            let (block, corner) =
                self.cuboid(Vector::new(2.0, 2.0, 1.0) * reach, Vector::repeat(-reach));
            whole = self.intersection(whole, (block, face.forward.after(&corner)));
        }
        Ok(whole)
    }

    /// One ruled solid for each side between each two planes.
    fn polyhedra(&mut self, primitive: &Primitive) -> Result<Written, String> {
        let ([start, delta], sides, outline) =
            (primitive.sector(), primitive.values[2], primitive.outline()?);
        let to_corners = if primitive.kind == Kind::Polyhedra {
            libm::cos(delta / sides / 2.0).recip()
        } else {
            1.0
        };
        let (noise, mut pieces) =
            (1e-12 * outline.iter().map(Vector2::norm).fold(0.0, f64::max), Vec::new());
        for pair in strips(&outline, noise)
            .iter()
            .flat_map(|strip| strip.windows(2))
            .filter(|pair| pair[0][2] < pair[1][2])
        {
            for side in 0..sides as u32 {
                let ends = [pair[0], pair[1]].map(|[inner, outer, z]| {
                    let corner = |(radius, edge): (f64, u32)| {
                        let (sin, cos) =
                            libm::sincos(start + delta * f64::from(side + edge) / sides);
                        (Vector2::new(cos, sin) * (radius * to_corners)).push(z)
                    };
                    [(inner, 0), (inner, 1), (outer, 1), (outer, 0)].map(corner).into()
                });
                pieces.push(self.ruled(ends));
            }
        }
        if pieces.is_empty() {
            Err("it has no volume".to_owned())
        } else {
            Ok(self.boolean(UNION, pieces))
        }
    }
}
