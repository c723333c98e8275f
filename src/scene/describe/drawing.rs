//! A solid's section with a plane, turned or drawn out into primitives.

use std::f64::consts::TAU;

use nalgebra::{Matrix2, Matrix3, Matrix3x2};

use super::region::{Described, Region};
use super::strips::{Flat, clipped, outline_of, strips};
use super::{Describer, PIECES, corners_of, sides_of, split_scale};
use crate::scene::shape::{Form, HalfSpace, Hyperbola, Parabola};
use crate::scene::tree::{Kind, Primitive};
use crate::scene::{Affine, Bounds, Fold, Solid, Transform, Vector};

/// What rounding leaves of a direction that should be exactly square to another.
const SQUARE: f64 = 1e-12;

pub struct Drawing<'a> {
    describer: &'a Describer,
    fold: Fold,
    /// To the scene, from the space that the drawing is swept through.
    frame: Transform,
    /// The window, in that space.
    space: Bounds,
    /// The part of the drawing that fills the window.
    sheet: Vec<Flat>,
    noise: f64,
}

/// From the drawing to a solid's own coordinates.
#[derive(Clone, Copy)]
struct Map {
    linear: Matrix3x2<f64>,
    offset: Vector,
}

impl Map {
    fn then(&self, next: &Affine) -> Self {
        Self { linear: next.linear * self.linear, offset: next.apply(self.offset) }
    }

    fn apply(&self, point: Flat) -> Vector {
        self.linear * point + self.offset
    }

    /// From the solid's xy plane to the drawing.
    fn back(&self) -> Result<impl Fn(Flat) -> Flat + use<>, String> {
        let (square, offset): (Matrix2<f64>, Flat) =
            (self.linear.fixed_rows::<2>(0).into(), self.offset.xy());
        let back = square
            .try_inverse()
            .filter(|_| square.determinant().abs() > SQUARE * square.norm_squared());
        let back = back.ok_or("a flat shape stands edge on to the plane that it is swept from")?;
        Ok(move |point: Flat| back * (point - offset))
    }
}

impl<'a> Drawing<'a> {
    pub fn sweep(
        describer: &'a Describer,
        fold: Fold,
        solid: &Solid,
        to_scene: &Transform,
    ) -> Described {
        let keeps_circles =
            |(_, scale): &(Transform, Vector)| (scale.y.abs() / scale.z.abs() - 1.0).abs() < SQUARE;
        let split =
            split_scale(to_scene).filter(|split| fold == Fold::Flatten || keeps_circles(split));
        let (frame, scale) = split.unwrap_or((*to_scene, Vector::repeat(1.0)));
        let space = describer.window.mapped(&frame.inverse);
        let Bounds { min, max } = fold.image(&space);
        let low = if fold == Fold::Revolve { 0.0 } else { min.y };
        let sheet =
            [[min.x, low], [max.x, low], [max.x, max.y], [min.x, max.y]].map(Flat::from).into();
        let drawing =
            Self { describer, fold, frame, space, sheet, noise: 1e-10 * space.magnitude().max() };
        let linear = Matrix3x2::new(scale.x.recip(), 0.0, 0.0, scale.y.recip(), 0.0, 0.0);
        drawing.solid(solid, Map { linear, offset: Vector::zeros() })
    }

    fn solid(&self, solid: &Solid, map: Map) -> Described {
        match solid {
            Solid::Union(parts) => Region::any_of(parts.iter().map(|part| self.solid(part, map))),
            Solid::Intersection(parts) => {
                Region::all_of(parts.iter().map(|part| self.solid(part, map)))
            }
            Solid::Complement(inner) => self.solid(inner, map).map(Region::complement),
            Solid::Transformed(transform, inner) => self.solid(inner, map.then(&transform.inverse)),
            Solid::Margin(_, _, inner) => self.solid(inner, map),
            Solid::Written(written) => self.solid(&written.solid, map),
            Solid::Folded(Fold::Flatten, inner) => {
                let linear = Matrix3::from_diagonal(&Vector::new(1.0, 1.0, 0.0));
                self.solid(inner, map.then(&Affine { linear, offset: Vector::zeros() }))
            }
            Solid::Folded(Fold::Revolve, inner) => self.through_axis(inner, map),
            Solid::Shape(shape) => self.shape(&shape.form(), map),
        }
    }

    /// A plane through the axis of a revolution meets its drawing twice, once on each side.
    fn through_axis(&self, inner: &Solid, map: Map) -> Described {
        let across = [0, 1].map(|column| Flat::from(map.linear.column(column).yz()));
        let outward = across[usize::from(across[1].norm() > across[0].norm())].normalize();
        let is_off = |vector: &Flat, limit: f64| vector.perp(&outward).abs() > limit;
        if across.iter().any(|one| is_off(one, SQUARE * map.linear.norm()))
            || is_off(&map.offset.yz(), self.noise)
        {
            return Err(
                "a revolved shape is swept again, from a plane that does not hold its axis"
                    .to_owned(),
            );
        }
        Region::any_of([1.0, -1.0].map(|side| {
            let radius = Vector::new(0.0, outward.x, outward.y) * side;
            let half = self.behind(&[HalfSpace::new(Vector::zeros(), -radius)], map)?;
            if matches!(half, Region::Nothing) {
                return Ok(half);
            }
            let linear = Matrix3::from_rows(
                &[Vector::x(), radius, Vector::zeros()].map(|row| row.transpose()),
            );
            self.solid(inner, map.then(&Affine { linear, offset: Vector::zeros() }))?.and(half)
        }))
    }

    fn shape(&self, form: &Form<'_>, map: Map) -> Described {
        match *form {
            Form::Cuboid(bounds) => self.behind(&sides_of(&bounds), map),
            Form::HalfSpace(side) => self.behind(std::slice::from_ref(side), map),
            Form::Convex(_, sides) => self.behind(sides, map),
            Form::Polygon(ref corners) => {
                self.polygon(corners.iter().copied().map(map.back()?).collect())
            }
            Form::Ellipsoid { centre, radii } => self.round(map, centre, radii),
            Form::Cylinder { centre, radii, ends } => {
                let corner = |side: f64, z: f64| Flat::repeat(side * f64::INFINITY).push(z);
                let between = self.behind(
                    &sides_of(&Bounds::between(corner(-1.0, ends[0]), corner(1.0, ends[1]))),
                    map,
                )?;
                self.round(map, centre.push(0.0), radii.push(f64::INFINITY))?.and(between)
            }
            Form::Parabola(parabola) => self.parabola(parabola, map),
            Form::Hyperbola(hyperbola) => self.hyperbola(hyperbola, map),
            Form::Mesh(_) => Err("a mesh is swept, as it is in a 2D array".to_owned()),
            Form::Points(_) | Form::Other => Err(super::FUNCTION.to_owned()),
        }
    }

    fn behind(&self, sides: &[HalfSpace], map: Map) -> Described {
        let mut outline = self.sheet.clone();
        for side in sides {
            let (normal, height) = (map.linear.transpose() * side.normal, -side.height(map.offset));
            let scale = map.linear.norm() * side.normal.norm();
            if normal.norm() <= SQUARE * scale {
                // The drawing's plane is parallel to the side, and may lie in it.
                outline.retain(|_| height >= -self.noise * scale);
            } else if outline
                .iter()
                .any(|corner| normal.dot(corner) - height > self.noise * normal.norm())
            {
                outline = clipped(&outline, normal, height);
            }
        }
        if outline == self.sheet { Ok(Region::All) } else { self.polygon(outline) }
    }

    fn polygon(&self, mut outline: Vec<Flat>) -> Described {
        for (corner, normal) in [(0, -Flat::x()), (0, -Flat::y()), (2, Flat::x()), (2, Flat::y())] {
            outline = clipped(&outline, normal, normal.dot(&self.sheet[corner]));
        }
        Region::any_of(strips(&outline, self.noise).into_iter().map(|mut strip| {
            let (first, last) = (strip[0], strip[strip.len() - 1]);
            let is_even = strip
                .iter()
                .all(|row| (0..2).all(|side| (row[side] - first[side]).abs() <= self.noise));
            let (length, middle) = (last[2] - first[2], first[2].midpoint(last[2]));
            let radius = |value: f64| if value <= self.noise { 0.0 } else { value };
            match (self.fold, is_even) {
                (Fold::Revolve, true) => self.turned(
                    Primitive::new(Kind::Tube, &[radius(first[0]), first[1], length, 0.0, TAU]),
                    middle,
                    1.0,
                ),
                (Fold::Revolve, false) => {
                    strip
                        .iter_mut()
                        .for_each(|row| *row = [radius(row[0]), radius(row[1]), row[2]]);
                    self.turned(
                        Primitive::new(Kind::Polycone, &[0.0, TAU]).with_rows(0, &strip),
                        0.0,
                        1.0,
                    )
                }
                (Fold::Flatten, true) => {
                    let block = Primitive::new(
                        Kind::Box,
                        &[length, first[1] - first[0], self.space.size().z],
                    );
                    self.drawn_out(block, Flat::new(middle, first[0].midpoint(first[1])), 0.0)
                }
                (Fold::Flatten, false) => {
                    let ends = [-0.5, 0.5].map(|end| [end * self.space.size().z, 0.0, 0.0, 1.0]);
                    let prism = Primitive::new(Kind::Extruded, &[])
                        .with_rows(0, &outline_of(&strip, self.noise));
                    self.drawn_out(prism.with_rows(1, &ends), Flat::zeros(), 0.0)
                }
            }
        }))
    }

    /// Puts a primitive's z axis on the drawing's x axis, stretched by a factor.
    fn turned(&self, primitive: Primitive, x: f64, stretch: f64) -> Described {
        let onto_x = Transform::moved_by(Vector::x() * x).around(&Transform::cycled(1));
        let stretched =
            Transform::into_cells(Vector::new(1.0, stretch.signum(), stretch)).inverted();
        Region::of(primitive, &self.frame.around(&onto_x).around(&stretched))
    }

    fn drawn_out(&self, primitive: Primitive, centre: Flat, angle: f64) -> Described {
        let placed = Transform::moved_by(centre.push(self.space.centre().z))
            .around(&Transform::about_z(angle));
        Region::of(primitive, &self.frame.around(&placed))
    }

    /// The section of an ellipsoid, of which one radius may be endless.
    fn round(&self, map: Map, centre: Vector, radii: Vector) -> Described {
        if radii.min() <= 0.0 {
            return Ok(Region::Nothing);
        }
        let to_ball = Matrix3::from_diagonal(&radii.map(f64::recip));
        let (linear, offset) = (to_ball * map.linear, to_ball * (map.offset - centre));
        let gram = linear.transpose() * linear;
        let is_upright = gram.m12.abs() <= SQUARE * gram.trace();
        let angle =
            if is_upright { 0.0 } else { libm::atan2(2.0 * gram.m12, gram.m11 - gram.m22) / 2.0 };
        let (sin, cos) = libm::sincos(angle);
        let axes = [Flat::new(cos, sin), Flat::new(-sin, cos)];
        let rates = axes.map(|axis| linear * axis);
        let is_level = |at: usize| rates[at].norm_squared() <= SQUARE * SQUARE * gram.trace();
        let shifts = [0, 1].map(|at| {
            if is_level(at) { 0.0 } else { -offset.dot(&rates[at]) / rates[at].norm_squared() }
        });
        let middle = axes[0] * shifts[0] + axes[1] * shifts[1];
        let share = (1.0 - (linear * middle + offset).norm_squared()).max(0.0).sqrt();
        let [a, b] = rates.map(|rate| share / rate.norm());
        if share == 0.0 {
            return Ok(Region::Nothing);
        }
        if let Some(level) = (0..2).find(|at| is_level(*at)) {
            let (normal, half) = (axes[1 - level], [b, a][level]);
            let one_side = clipped(&self.sheet, normal, normal.dot(&middle) + half);
            return self.polygon(clipped(&one_side, -normal, half - normal.dot(&middle)));
        }
        let is_circle = (a / b - 1.0).abs() < SQUARE;
        let depth = self.space.size().z;
        match self.fold {
            Fold::Flatten if is_circle => {
                self.drawn_out(Primitive::new(Kind::Tube, &[0.0, a, depth, 0.0, TAU]), middle, 0.0)
            }
            Fold::Flatten => self.drawn_out(
                Primitive::new(Kind::EllipticalTube, &[a, b, depth / 2.0]),
                middle,
                angle,
            ),
            _ if is_upright && middle.y.abs() <= self.noise => {
                self.turned(super::ellipsoid(Vector::new(b, b, a)), middle.x, 1.0)
            }
            // Geant4 wants a torus to have a hole.
            _ if is_upright && middle.y > b + 1e-5 => {
                let torus = Primitive::new(Kind::Torus, &[0.0, b, middle.y, 0.0, TAU]);
                self.turned(torus, middle.x, if is_circle { 1.0 } else { a / b })
            }
            _ => {
                let corner = |at: u32| {
                    let (sin, cos) = libm::sincos(TAU * f64::from(at) / f64::from(PIECES));
                    middle + axes[0] * (a * cos) + axes[1] * (b * sin)
                };
                self.faceted("revolved ellipse", (0..PIECES).map(corner).collect())
            }
        }
    }

    fn faceted(&self, what: &'static str, outline: Vec<Flat>) -> Described {
        let region = self.polygon(outline)?;
        if !matches!(region, Region::Nothing) {
            self.describer.faceted.borrow_mut().insert(what);
        }
        Ok(region)
    }

    /// The drawing's sheet in a flat shape's own coordinates, from a point.
    fn seen_from(&self, map: Map, from: [f64; 2]) -> Bounds {
        let corners =
            corners_of(&Bounds::between(self.sheet[0].push(0.0), self.sheet[2].push(0.0)));
        Bounds::around(corners.map(|corner| map.apply(corner.xy()) - Flat::from(from).push(0.0)))
    }

    /// What lies above a curve that is symmetric about x = 0, and rises from there.
    fn above(
        &self,
        seen: &Bounds,
        top: f64,
        half_width: f64,
        height: impl Fn(f64) -> f64,
    ) -> Vec<Flat> {
        let (from, to) = (seen.min.x.max(-half_width), seen.max.x.min(half_width));
        let on_curve = (0..=PIECES)
            .map(|at| from + (to - from) * f64::from(at) / f64::from(PIECES))
            .map(|x| Flat::new(x, height(x)));
        let lid = [to, from].map(|x| Flat::new(x, 1.1 * top));
        on_curve.chain(lid).filter(|_| from < to).collect()
    }

    fn parabola(&self, &Parabola { vertex, focus }: &Parabola, map: Map) -> Described {
        let (back, seen) = (map.back()?, self.seen_from(map, vertex));
        let top = if focus > 0.0 { seen.max.y } else { -seen.min.y };
        let drawn = |point: Flat| {
            back(Flat::new(vertex[0] + point.x, vertex[1] + point.y * focus.signum()))
        };
        if top <= 0.0 {
            return Ok(Region::Nothing);
        }
        let half_width = (4.0 * focus.abs() * top).sqrt();
        let (tip, mouth, rim) =
            (drawn(Flat::zeros()), drawn(Flat::y() * top), drawn(Flat::new(half_width, top)));
        if self.fold == Fold::Revolve
            && tip.y.abs().max(mouth.y.abs()).max((rim.x - mouth.x).abs()) <= self.noise
        {
            let paraboloid = Primitive::new(
                Kind::Paraboloid,
                &[0.0, rim.y.abs(), (mouth.x - tip.x).abs() / 2.0],
            );
            return self.turned(paraboloid, tip.x.midpoint(mouth.x), (mouth.x - tip.x).signum());
        }
        let outline = self.above(&seen, top, half_width, |x| x * x / (4.0 * focus.abs()));
        self.faceted("parabola", outline.into_iter().map(drawn).collect())
    }

    fn hyperbola(&self, &Hyperbola { centre, radii: [rx, ry] }: &Hyperbola, map: Map) -> Described {
        let (back, seen) = (map.back()?, self.seen_from(map, centre));
        let drawn = |point: Flat| back(Flat::from(centre) + point);
        let (middle, along, waist) =
            (drawn(Flat::zeros()), drawn(Flat::x() * rx), drawn(Flat::y() * ry));
        if self.fold == Fold::Revolve
            && middle.y.abs().max(along.y.abs()).max((waist.x - middle.x).abs()) <= self.noise
        {
            let stereo = libm::atan2(waist.y.abs(), (along.x - middle.x).abs());
            let hype = Primitive::new(
                Kind::Hype,
                &[0.0, waist.y.abs(), 0.0, stereo, 2.0 * self.space.distances(0, middle.x).1],
            );
            return self.turned(hype, middle.x, 1.0).map(Region::complement);
        }
        Region::any_of([(1.0, seen.max.y), (-1.0, -seen.min.y)].map(|(side, top)| {
            let half_width = rx * ((top.max(ry) / ry).powi(2) - 1.0).sqrt();
            let outline = self.above(&seen, top, half_width, |x| ry * (x / rx).hypot(1.0));
            self.faceted(
                "hyperbola",
                outline
                    .into_iter()
                    .map(|point| drawn(Flat::new(point.x, side * point.y)))
                    .collect(),
            )
        }))
    }
}
