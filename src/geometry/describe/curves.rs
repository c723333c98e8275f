//! Describes the curved shapes of a drawing: ellipses, parabolas and hyperbolas. A curve that no
//! primitive has is replaced by straight pieces.

use std::f64::consts::TAU;

use nalgebra::Matrix3;

use super::PIECES;
use super::drawing::{Drawing, PlaneMap, RELATIVE_TOLERANCE};
use super::point_set::PointSet;
use super::strips::{Vector2, clipped};
use crate::geometry::shape::{Hyperbola, Parabola};
use crate::geometry::tree::{Kind, Primitive};
use crate::geometry::{Bounds, Fold, ShapeError, Vector};

/// An ellipse in a drawing.
struct Ellipse {
    centre: Vector2,
    /// The unit vectors along its two axes.
    axes: [Vector2; 2],
    /// The semi-axes, in the order of `axes`.
    radii: [f64; 2],
    /// The angle from the drawing's x axis to the first axis.
    angle: f64,
    /// Its axes are those of the drawing.
    is_upright: bool,
}

impl Drawing<'_> {
    /// Describes the section of an ellipsoid. One radius may be infinite, which makes a cylinder.
    pub fn ellipsoid(
        &self,
        map: PlaneMap,
        centre: Vector,
        radii: Vector,
    ) -> Result<PointSet, ShapeError> {
        if radii.min() <= 0.0 {
            return Ok(PointSet::Empty);
        }
        // A point of the drawing is inside if `linear * point + offset` is in the unit ball.
        let to_ball = Matrix3::from_diagonal(&radii.map(f64::recip));
        let linear = to_ball * map.linear;
        let offset = to_ball * (map.offset - centre);

        // The axes of the section are the eigenvectors of the Gram matrix.
        let gram = linear.transpose() * linear;
        let is_upright = gram.m12.abs() <= RELATIVE_TOLERANCE * gram.trace();
        let angle =
            if is_upright { 0.0 } else { libm::atan2(2.0 * gram.m12, gram.m11 - gram.m22) / 2.0 };
        let (sin, cos) = libm::sincos(angle);
        let axes = [Vector2::new(cos, sin), Vector2::new(-sin, cos)];

        // How far a point moves in the ball, for a unit step along each axis.
        let rates = axes.map(|axis| linear * axis);
        let is_infinite = |axis: usize| {
            rates[axis].norm_squared() <= RELATIVE_TOLERANCE * RELATIVE_TOLERANCE * gram.trace()
        };
        let shifts = [0, 1].map(|axis| {
            if is_infinite(axis) {
                0.0
            } else {
                -offset.dot(&rates[axis]) / rates[axis].norm_squared()
            }
        });
        let centre = axes[0] * shifts[0] + axes[1] * shifts[1];
        let radius_in_ball = (1.0 - (linear * centre + offset).norm_squared()).max(0.0).sqrt();
        if radius_in_ball == 0.0 {
            return Ok(PointSet::Empty);
        }
        let radii = rates.map(|rate| radius_in_ball / rate.norm());

        // A plane that is parallel to the axis of a cylinder cuts it in a straight band.
        if let Some(infinite_axis) = (0..2).find(|axis| is_infinite(*axis)) {
            let normal = axes[1 - infinite_axis];
            let half_width = radii[1 - infinite_axis];
            let one_side = clipped(&self.sheet, normal, normal.dot(&centre) + half_width);
            return self.polygon(clipped(&one_side, -normal, half_width - normal.dot(&centre)));
        }
        self.ellipse(&Ellipse { centre, axes, radii, angle, is_upright })
    }

    fn ellipse(&self, ellipse: &Ellipse) -> Result<PointSet, ShapeError> {
        let Ellipse { centre, axes, radii: [a, b], angle, is_upright } = *ellipse;
        let is_circle = (a / b - 1.0).abs() < RELATIVE_TOLERANCE;
        let depth = self.window.size().z;
        match self.fold {
            Fold::Flatten if is_circle => {
                let tube = Primitive::new(Kind::Tube, &[0.0, a, depth, 0.0, TAU]);
                self.place_extruded(tube, centre, 0.0)
            }
            Fold::Flatten => {
                let tube = Primitive::new(Kind::EllipticalTube, &[a, b, depth / 2.0]);
                self.place_extruded(tube, centre, angle)
            }
            Fold::Revolve if is_upright && centre.y.abs() <= self.tolerance => {
                self.place_revolved(super::ellipsoid(Vector::new(b, b, a)), centre.x, 1.0)
            }
            // Geant4 needs a torus to have a hole.
            Fold::Revolve if is_upright && centre.y > b + 1e-5 => {
                let torus = Primitive::new(Kind::Torus, &[0.0, b, centre.y, 0.0, TAU]);
                self.place_revolved(torus, centre.x, if is_circle { 1.0 } else { a / b })
            }
            Fold::Revolve => {
                let corner = |index: u32| {
                    let (sin, cos) = libm::sincos(TAU * f64::from(index) / f64::from(PIECES));
                    centre + axes[0] * (a * cos) + axes[1] * (b * sin)
                };
                self.tessellated("revolved ellipse", (0..PIECES).map(corner).collect())
            }
        }
    }

    pub fn parabola(&self, parabola: &Parabola, map: PlaneMap) -> Result<PointSet, ShapeError> {
        let Parabola { vertex, focus } = *parabola;
        let to_drawing = map.inverse_in_xy()?;
        let sheet = self.sheet_in_shape(map, vertex);
        // How far the sheet reaches from the vertex, in the direction in which the parabola opens.
        let top = if focus > 0.0 { sheet.max.y } else { -sheet.min.y };
        if top <= 0.0 {
            return Ok(PointSet::Empty);
        }
        let in_drawing = |point: Vector2| {
            to_drawing(Vector2::new(vertex[0] + point.x, vertex[1] + point.y * focus.signum()))
        };
        let half_width = (4.0 * focus.abs() * top).sqrt();
        let tip = in_drawing(Vector2::zeros());
        let mouth = in_drawing(Vector2::y() * top);
        let rim = in_drawing(Vector2::new(half_width, top));
        let misalignment = tip.y.abs().max(mouth.y.abs()).max((rim.x - mouth.x).abs());
        if self.fold == Fold::Revolve && misalignment <= self.tolerance {
            // The parabola is revolved about its own axis.
            let length = mouth.x - tip.x;
            let paraboloid =
                Primitive::new(Kind::Paraboloid, &[0.0, rim.y.abs(), length.abs() / 2.0]);
            return self.place_revolved(paraboloid, tip.x.midpoint(mouth.x), length.signum());
        }
        let outline = outline_above(&sheet, top, half_width, |x| x * x / (4.0 * focus.abs()));
        self.tessellated("parabola", outline.into_iter().map(in_drawing).collect())
    }

    pub fn hyperbola(&self, hyperbola: &Hyperbola, map: PlaneMap) -> Result<PointSet, ShapeError> {
        let Hyperbola { centre, radii: [rx, ry] } = *hyperbola;
        let to_drawing = map.inverse_in_xy()?;
        let sheet = self.sheet_in_shape(map, centre);
        let in_drawing = |point: Vector2| to_drawing(Vector2::from(centre) + point);
        let middle = in_drawing(Vector2::zeros());
        let along = in_drawing(Vector2::x() * rx);
        let waist = in_drawing(Vector2::y() * ry);
        let misalignment = middle.y.abs().max(along.y.abs()).max((waist.x - middle.x).abs());
        if self.fold == Fold::Revolve && misalignment <= self.tolerance {
            // The hyperbola is revolved about the line between its branches, into a ring.
            let stereo = libm::atan2(waist.y.abs(), (along.x - middle.x).abs());
            let (_, half_length) = self.window.distances(0, middle.x);
            let hype =
                Primitive::new(Kind::Hype, &[0.0, waist.y.abs(), 0.0, stereo, 2.0 * half_length]);
            return self.place_revolved(hype, middle.x, 1.0).map(PointSet::complement);
        }
        let branch = |side: f64, top: f64| {
            let half_width = rx * ((top.max(ry) / ry).powi(2) - 1.0).sqrt();
            let outline = outline_above(&sheet, top, half_width, |x| ry * (x / rx).hypot(1.0));
            let on_side = |point: Vector2| in_drawing(Vector2::new(point.x, side * point.y));
            self.tessellated("hyperbola", outline.into_iter().map(on_side).collect())
        };
        PointSet::union_of([branch(1.0, sheet.max.y), branch(-1.0, -sheet.min.y)])
    }

    /// Describes a polygon that replaces a curve, and records the kind of curve for a warning.
    fn tessellated(
        &self,
        curve: &'static str,
        outline: Vec<Vector2>,
    ) -> Result<PointSet, ShapeError> {
        let points = self.polygon(outline)?;
        if !matches!(points, PointSet::Empty) {
            self.describer.tessellated.borrow_mut().insert(curve);
        }
        Ok(points)
    }

    /// Returns a box around the sheet in a 2D shape's own coordinates, measured from `origin`.
    fn sheet_in_shape(&self, map: PlaneMap, origin: [f64; 2]) -> Bounds {
        let sheet = Bounds::between(self.sheet[0].push(0.0), self.sheet[2].push(0.0));
        let origin = Vector2::from(origin).push(0.0);
        Bounds::around(corners_of(&sheet).map(|corner| map.apply(corner.xy()) - origin))
    }
}

fn corners_of(bounds: &Bounds) -> [Vector; 8] {
    // Each bit of the index chooses the low or the high face along one axis.
    std::array::from_fn(|index| {
        Vector::from_fn(|axis, _| [bounds.min, bounds.max][index >> axis & 1][axis])
    })
}

/// Returns an outline around what lies above a curve on the sheet. The curve is symmetric about
/// x = 0, and rises from there to reach `top` at `half_width`.
fn outline_above(
    sheet: &Bounds,
    top: f64,
    half_width: f64,
    height: impl Fn(f64) -> f64,
) -> Vec<Vector2> {
    let from = sheet.min.x.max(-half_width);
    let to = sheet.max.x.min(half_width);
    let mut outline = Vec::new();
    if from < to {
        for index in 0..=PIECES {
            let x = from + (to - from) * f64::from(index) / f64::from(PIECES);
            outline.push(Vector2::new(x, height(x)));
        }
        // The outline is closed above the sheet.
        outline.extend([to, from].map(|x| Vector2::new(x, 1.1 * top)));
    }
    outline
}
