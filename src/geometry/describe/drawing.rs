//! Describes a solid that is extruded or revolved. The drawing is the solid's section with the
//! plane z = 0, and each piece of the drawing becomes one primitive.

use std::f64::consts::TAU;

use nalgebra::{Matrix2, Matrix3, Matrix3x2};

use super::point_set::PointSet;
use super::strips::{Strip, Vector2, clipped, outline_of, strips};
use super::{Describer, sides_of, split_scale};
use crate::geometry::shape::{HalfSpace, ShapeForm};
use crate::geometry::tree::{Kind, Primitive};
use crate::geometry::{Affine, Bounds, Fold, ShapeError, Solid, Transform, Vector};

/// A ratio within this of 0 or 1 counts as exact. It is what rounding leaves when two directions
/// should be perpendicular, or two lengths equal.
pub const RELATIVE_TOLERANCE: f64 = 1e-12;

/// The plane of a drawing, and how it is swept through space.
pub struct Drawing<'a> {
    pub describer: &'a Describer,
    pub fold: Fold,
    /// The transform to the scene, from the space that the drawing is swept through.
    to_scene: Transform,
    /// The describer's window, in that space.
    pub window: Bounds,
    /// The corners of the rectangle of the drawing that sweeps out the window. They run
    /// counter-clockwise from the corner with the least x and y.
    pub sheet: Vec<Vector2>,
    /// Lengths up to this count as 0.
    pub tolerance: f64,
}

/// An affine map from the drawing to a solid's own coordinates.
#[derive(Clone, Copy)]
pub struct PlaneMap {
    pub linear: Matrix3x2<f64>,
    pub offset: Vector,
}

impl PlaneMap {
    fn then(&self, next: &Affine) -> Self {
        Self { linear: next.linear * self.linear, offset: next.apply(self.offset) }
    }

    pub fn apply(&self, point: Vector2) -> Vector {
        self.linear * point + self.offset
    }

    /// Returns the map from the solid's xy plane to the drawing. Fails if the two planes are at
    /// right angles.
    pub fn inverse_in_xy(&self) -> Result<impl Fn(Vector2) -> Vector2 + use<>, ShapeError> {
        let linear: Matrix2<f64> = self.linear.fixed_rows::<2>(0).into();
        let offset = self.offset.xy();
        let is_regular = linear.determinant().abs() > RELATIVE_TOLERANCE * linear.norm_squared();
        match linear.try_inverse() {
            Some(inverse) if is_regular => Ok(move |point: Vector2| inverse * (point - offset)),
            _ => Err(ShapeError::EdgeOnToDrawing),
        }
    }
}

impl<'a> Drawing<'a> {
    /// Describes the solid that results when `fold` sweeps the section of `solid` through space.
    pub fn sweep(
        describer: &'a Describer,
        fold: Fold,
        solid: &Solid,
        to_scene: &Transform,
    ) -> Result<PointSet, ShapeError> {
        // The scales go into the drawing where they can, so that the primitives are placed rigidly.
        // A revolution allows that only if its circles stay circles.
        let keeps_circles =
            |scale: Vector| (scale.y.abs() / scale.z.abs() - 1.0).abs() < RELATIVE_TOLERANCE;
        let (to_scene, scale) = match split_scale(to_scene) {
            Some((rigid, scale)) if fold == Fold::Flatten || keeps_circles(scale) => (rigid, scale),
            _ => (*to_scene, Vector::repeat(1.0)),
        };
        let window = describer.window.mapped(&to_scene.inverse);
        let Bounds { min, max } = fold.image(&window);
        let low = if fold == Fold::Revolve { 0.0 } else { min.y };
        let corners = [[min.x, low], [max.x, low], [max.x, max.y], [min.x, max.y]];
        let sheet = corners.map(Vector2::from).into();
        let tolerance = 1e-10 * window.magnitude().max();
        let drawing = Self { describer, fold, to_scene, window, sheet, tolerance };
        let linear = Matrix3x2::new(scale.x.recip(), 0.0, 0.0, scale.y.recip(), 0.0, 0.0);
        drawing.solid(solid, PlaneMap { linear, offset: Vector::zeros() })
    }

    fn solid(&self, solid: &Solid, map: PlaneMap) -> Result<PointSet, ShapeError> {
        let describe = |part: &Solid| self.solid(part, map);
        match solid {
            Solid::Union(parts) => PointSet::union_of(parts.iter().map(describe)),
            Solid::Intersection(parts) => PointSet::intersection_of(parts.iter().map(describe)),
            Solid::Complement(inner) => describe(inner).map(PointSet::complement),
            Solid::Transformed(transform, inner) => self.solid(inner, map.then(&transform.inverse)),
            Solid::Margin(_, _, inner) => describe(inner),
            Solid::Sourced(sourced) => describe(&sourced.solid),
            Solid::Folded(Fold::Flatten, inner) => {
                let linear = Matrix3::from_diagonal(&Vector::new(1.0, 1.0, 0.0));
                self.solid(inner, map.then(&Affine { linear, offset: Vector::zeros() }))
            }
            Solid::Folded(Fold::Revolve, inner) => self.inner_revolution(inner, map),
            Solid::Shape(shape) => self.shape(&shape.form(), map),
        }
    }

    /// Describes the section of a solid that is itself a revolution of `inner`. The drawing's plane
    /// must hold the axis. It then meets `inner` twice, once on each side of the axis.
    fn inner_revolution(&self, inner: &Solid, map: PlaneMap) -> Result<PointSet, ShapeError> {
        // The drawing's two axes, as seen along the axis of the revolution.
        let across = [0, 1].map(|column| Vector2::from(map.linear.column(column).yz()));
        let longer = if across[1].norm() > across[0].norm() { across[1] } else { across[0] };
        let outward = longer.normalize();
        let leaves_plane = |vector: &Vector2, limit: f64| vector.perp(&outward).abs() > limit;
        if across.iter().any(|axis| leaves_plane(axis, RELATIVE_TOLERANCE * map.linear.norm()))
            || leaves_plane(&map.offset.yz(), self.tolerance)
        {
            return Err(ShapeError::RevolvedOffAxis);
        }
        let on_side = |side: f64| {
            let radial = Vector::new(0.0, outward.x, outward.y) * side;
            let half_plane = self.half_spaces(&[HalfSpace::new(Vector::zeros(), -radial)], map)?;
            if matches!(half_plane, PointSet::Empty) {
                return Ok(half_plane);
            }
            let rows = [Vector::x(), radial, Vector::zeros()].map(|row| row.transpose());
            let to_inner = Affine { linear: Matrix3::from_rows(&rows), offset: Vector::zeros() };
            self.solid(inner, map.then(&to_inner))?.intersection(half_plane)
        };
        PointSet::union_of([on_side(1.0), on_side(-1.0)])
    }

    fn shape(&self, form: &ShapeForm<'_>, map: PlaneMap) -> Result<PointSet, ShapeError> {
        match *form {
            ShapeForm::Cuboid(bounds) => self.half_spaces(&sides_of(&bounds), map),
            ShapeForm::HalfSpace(side) => self.half_spaces(std::slice::from_ref(side), map),
            ShapeForm::Convex(_, sides) => self.half_spaces(sides, map),
            ShapeForm::Polygon(ref corners) => {
                let to_drawing = map.inverse_in_xy()?;
                self.polygon(corners.iter().copied().map(to_drawing).collect())
            }
            ShapeForm::Ellipsoid { centre, radii } => self.ellipsoid(map, centre, radii),
            ShapeForm::Cylinder { centre, radii, ends } => {
                let corner = |side: f64, z: f64| Vector2::repeat(side * f64::INFINITY).push(z);
                let slab = Bounds::between(corner(-1.0, ends[0]), corner(1.0, ends[1]));
                let between_ends = self.half_spaces(&sides_of(&slab), map)?;
                let infinite = self.ellipsoid(map, centre.push(0.0), radii.push(f64::INFINITY))?;
                infinite.intersection(between_ends)
            }
            ShapeForm::Parabola(parabola) => self.parabola(parabola, map),
            ShapeForm::Hyperbola(hyperbola) => self.hyperbola(hyperbola, map),
            ShapeForm::Mesh(_) => Err(ShapeError::SweptMesh),
            ShapeForm::Points(_) | ShapeForm::Other => Err(ShapeError::LuaFunction),
        }
    }

    /// Describes the part of the sheet that lies in all the half spaces.
    fn half_spaces(&self, sides: &[HalfSpace], map: PlaneMap) -> Result<PointSet, ShapeError> {
        let mut outline = self.sheet.clone();
        for side in sides {
            // In the drawing, the half space is `normal · point <= height`.
            let normal = map.linear.transpose() * side.normal;
            let height = -side.height(map.offset);
            let scale = map.linear.norm() * side.normal.norm();
            let is_cut_off =
                |corner: &Vector2| normal.dot(corner) - height > self.tolerance * normal.norm();
            if normal.norm() <= RELATIVE_TOLERANCE * scale {
                // The drawing's plane is parallel to the side, and may lie in it.
                let is_inside = height >= -self.tolerance * scale;
                if !is_inside {
                    outline.clear();
                }
            } else if outline.iter().any(is_cut_off) {
                outline = clipped(&outline, normal, height);
            }
        }
        if outline == self.sheet { Ok(PointSet::All) } else { self.polygon(outline) }
    }

    /// Describes the part of a polygon that lies on the sheet, as one primitive for each strip.
    pub fn polygon(&self, mut outline: Vec<Vector2>) -> Result<PointSet, ShapeError> {
        let sheet_sides =
            [(0, -Vector2::x()), (0, -Vector2::y()), (2, Vector2::x()), (2, Vector2::y())];
        for (corner, normal) in sheet_sides {
            outline = clipped(&outline, normal, normal.dot(&self.sheet[corner]));
        }
        let strips = strips(&outline, self.tolerance);
        PointSet::union_of(strips.into_iter().map(|strip| self.strip(strip)))
    }

    /// Describes a rectangular strip as a tube or a box, and any other as a polycone or a prism.
    fn strip(&self, mut strip: Strip) -> Result<PointSet, ShapeError> {
        let [low, high, first_x] = strip[0];
        let [_, _, last_x] = strip[strip.len() - 1];
        let is_near = |a: f64, b: f64| (a - b).abs() <= self.tolerance;
        let is_rectangle = strip.iter().all(|row| is_near(row[0], low) && is_near(row[1], high));
        let length = last_x - first_x;
        let middle = first_x.midpoint(last_x);
        let depth = self.window.size().z;
        let snap_to_axis = |radius: f64| if radius <= self.tolerance { 0.0 } else { radius };
        match (self.fold, is_rectangle) {
            (Fold::Revolve, true) => {
                let tube = Primitive::new(Kind::Tube, &[snap_to_axis(low), high, length, 0.0, TAU]);
                self.place_revolved(tube, middle, 1.0)
            }
            (Fold::Revolve, false) => {
                for [inner, outer, _] in &mut strip {
                    *inner = snap_to_axis(*inner);
                    *outer = snap_to_axis(*outer);
                }
                let polycone = Primitive::new(Kind::Polycone, &[0.0, TAU]).with_rows(0, &strip);
                self.place_revolved(polycone, 0.0, 1.0)
            }
            (Fold::Flatten, true) => {
                let block = Primitive::new(Kind::Box, &[length, high - low, depth]);
                self.place_extruded(block, Vector2::new(middle, low.midpoint(high)), 0.0)
            }
            (Fold::Flatten, false) => {
                let sections = [-0.5, 0.5].map(|end| [end * depth, 0.0, 0.0, 1.0]);
                let prism = Primitive::new(Kind::Extruded, &[])
                    .with_rows(0, &outline_of(&strip, self.tolerance))
                    .with_rows(1, &sections);
                self.place_extruded(prism, Vector2::zeros(), 0.0)
            }
        }
    }

    /// Places a primitive with its z axis on the drawing's x axis, and its origin at `x`. It is
    /// stretched along that axis by a factor, and a negative factor turns it end for end.
    pub fn place_revolved(
        &self,
        primitive: Primitive,
        x: f64,
        stretch: f64,
    ) -> Result<PointSet, ShapeError> {
        let onto_x = Transform::moved_by(Vector::x() * x).around(&Transform::cycled(1));
        let stretched =
            Transform::dividing_by(Vector::new(1.0, stretch.signum(), stretch)).inverted();
        PointSet::of(primitive, &self.to_scene.around(&onto_x).around(&stretched))
    }

    /// Places a primitive at a point of the drawing, halfway through the depth of the window, and
    /// turned about z by an angle.
    pub fn place_extruded(
        &self,
        primitive: Primitive,
        centre: Vector2,
        angle: f64,
    ) -> Result<PointSet, ShapeError> {
        let moved = Transform::moved_by(centre.push(self.window.centre().z));
        let placement = moved.around(&Transform::about_z(angle));
        PointSet::of(primitive, &self.to_scene.around(&placement))
    }
}
