//! Rewrites any solid in terms of the primitives of [`super::tree`], for formats that have only
//! those.
//!
//! Every primitive is finite, but a shape need not be. So each shape is described only within a
//! window, which is a box somewhat larger than the solid. If the result reaches too near the edge
//! of the window, it is cut to size.

mod curves;
mod detector;
mod drawing;
mod point_set;
mod strips;

use std::cell::RefCell;
use std::collections::BTreeSet;
use std::f64::consts::TAU;
use std::sync::Arc;

use nalgebra::Matrix3;

pub use detector::as_detector;
pub use strips::strips;

use super::shape::{HalfSpace, Margin, Mesh, Shape, ShapeForm};
use super::tree::{Body, Kind, Primitive};
use super::{Bounds, Fold, ShapeError, Solid, Transform, Vector};
use drawing::Drawing;
use point_set::PointSet;

/// How many straight pieces replace a curve that no primitive has.
pub const PIECES: u32 = 400;

/// The names of the kinds of curve that had to be made of straight pieces, such as "parabola".
type TessellatedCurves = BTreeSet<&'static str>;

/// The state of the work on one solid.
struct Describer {
    /// The description has to be right only inside this box.
    window: Bounds,
    tessellated: RefCell<TessellatedCurves>,
}

/// Describes the part of a solid that lies in `clip_bounds`. The body is `None` if that part has no
/// volume.
fn body_of(
    solid: &Solid,
    clip_bounds: &Bounds,
) -> Result<(Option<Arc<Body>>, TessellatedCurves), ShapeError> {
    let bounds = solid.bounds_within(clip_bounds);
    if has_no_volume(&bounds) {
        return Ok((None, BTreeSet::new()));
    }
    let grown = |fraction: f64| bounds.grown(Vector::repeat(fraction * bounds.size().max()));
    let describer = Describer { window: grown(0.1), tessellated: RefCell::default() };
    // The result must stay in this box, which is well inside the window.
    let allowed = grown(0.05).intersection(clip_bounds);
    let fits = |body: &Body| {
        let tolerant = allowed.grown(Vector::repeat(1e-9 * allowed.magnitude().max()));
        let Bounds { min, max } = body.solid().bounds();
        tolerant.contains(min) && tolerant.contains(max)
    };
    let points = match describer.solid(solid, &Transform::identity())? {
        PointSet::Inside(body) if fits(&body) => PointSet::Inside(body),
        points => points.intersection(PointSet::of_box(&allowed)?)?,
    };
    let body = if let PointSet::Inside(body) = points { Some(body) } else { None };
    Ok((body, describer.tessellated.into_inner()))
}

fn has_no_volume(bounds: &Bounds) -> bool {
    bounds.is_empty() || bounds.size().min() <= 0.0
}

/// Splits a transform into a scaling along each axis, followed by a rigid motion. A reflection
/// becomes a negative scale along z. Returns `None` if the transform shears.
pub fn split_scale(transform: &Transform) -> Option<(Transform, Vector)> {
    let snap_to_one = |length: f64| if (length - 1.0).abs() < 1e-13 { 1.0 } else { length };
    let mut scale = transform.axis_lengths().map(snap_to_one);
    scale.z *= transform.forward.linear.determinant().signum();
    let rotation = transform.forward.linear * Matrix3::from_diagonal(&scale.map(f64::recip));
    let axes = [0, 1, 2].map(|axis| rotation.column(axis).into());
    let rigid = Transform::onto_axes(transform.forward.offset, axes);
    (rotation.transpose() * rotation).is_identity(1e-11).then_some((rigid, scale))
}

/// Returns a half space for each face of a box that is not at infinity.
fn sides_of(bounds: &Bounds) -> Vec<HalfSpace> {
    let mut sides = Vec::new();
    for axis in 0..3 {
        for (position, outward) in [(bounds.min[axis], -1.0), (bounds.max[axis], 1.0)] {
            if position.is_finite() {
                sides.push(HalfSpace::new(Vector::ith(axis, position), Vector::ith(axis, outward)));
            }
        }
    }
    sides
}

fn cuboid(size: Vector) -> Primitive {
    Primitive::new(Kind::Box, size.as_slice())
}

/// Returns an orb if the radii are equal, and otherwise an ellipsoid.
fn ellipsoid(radii: Vector) -> Primitive {
    if radii.max() - radii.min() <= 1e-12 * radii.max() {
        return Primitive::new(Kind::Orb, &[radii.x]);
    }
    Primitive::new(Kind::Ellipsoid, &[radii.x, radii.y, radii.z, -radii.z, radii.z])
}

/// Returns a tube if the two radii are equal, and otherwise an elliptical tube.
fn cylinder(half_size: Vector) -> Primitive {
    if (half_size.x / half_size.y - 1.0).abs() < 1e-12 {
        return Primitive::new(Kind::Tube, &[0.0, half_size.x, 2.0 * half_size.z, 0.0, TAU]);
    }
    Primitive::new(Kind::EllipticalTube, half_size.as_slice())
}

impl Describer {
    fn solid(&self, solid: &Solid, to_scene: &Transform) -> Result<PointSet, ShapeError> {
        let window = self.window.mapped(&to_scene.inverse);
        let bounds = solid.bounds_within(&window);
        if has_no_volume(&bounds) {
            return Ok(PointSet::Empty);
        }
        let describe = |part: &Solid| self.solid(part, to_scene);
        match solid {
            Solid::Union(parts) => PointSet::union_of(parts.iter().map(describe)),
            Solid::Intersection(parts) => PointSet::intersection_of(parts.iter().map(describe)),
            Solid::Complement(inner) => describe(inner).map(PointSet::complement),
            Solid::Transformed(transform, inner) => self.solid(inner, &to_scene.around(transform)),
            Solid::Margin(_, _, inner) => describe(inner),
            Solid::Sourced(sourced) => describe(&sourced.solid),
            Solid::Folded(fold, inner) => Drawing::sweep(self, *fold, inner, to_scene),
            Solid::Shape(shape) => match shape.form() {
                ShapeForm::Cuboid(_) if bounds == window => Ok(PointSet::All),
                ShapeForm::Cuboid(_) => {
                    place_symmetric(to_scene, bounds.centre(), bounds.size(), cuboid)
                }
                ShapeForm::Ellipsoid { centre, radii } => {
                    place_symmetric(to_scene, centre, radii, ellipsoid)
                }
                ShapeForm::Cylinder { centre, radii, .. } => {
                    let centre = centre.push(bounds.centre().z);
                    let half_size = radii.push(bounds.size().z / 2.0);
                    place_symmetric(to_scene, centre, half_size, cylinder)
                }
                ShapeForm::HalfSpace(side) => self.half_space(side, to_scene),
                ShapeForm::Convex(extent, sides) => {
                    let box_sides = sides_of(&extent);
                    let all_sides = box_sides.iter().chain(sides);
                    PointSet::intersection_of(all_sides.map(|side| self.half_space(side, to_scene)))
                }
                ShapeForm::Mesh(mesh) => {
                    PointSet::of(tessellated(mesh, to_scene), &Transform::identity())
                }
                ShapeForm::Polygon(_) | ShapeForm::Parabola(_) | ShapeForm::Hyperbola(_) => {
                    Drawing::sweep(self, Fold::Flatten, solid, to_scene)
                }
                ShapeForm::Points(_) | ShapeForm::Other => Err(ShapeError::LuaFunction),
            },
        }
    }

    /// Describes a half space as a box that has one face in the plane, and that covers all of the
    /// window behind the plane.
    fn half_space(&self, side: &HalfSpace, to_scene: &Transform) -> Result<PointSet, ShapeError> {
        let normal = (to_scene.inverse.linear.transpose() * side.normal).normalize();
        let across = Vector::ith(normal.iamin(), 1.0).cross(&normal).normalize();
        // In the coordinates of the plane, the half space is z <= 0.
        let axes = [across, normal.cross(&across), normal];
        let plane = Transform::onto_axes(to_scene.forward.apply(side.point), axes);
        let mut block = self.window.mapped(&plane.inverse);
        let reaches_behind = block.min.z < 0.0;
        let reaches_in_front = block.max.z > 0.0;
        if !reaches_behind {
            return Ok(PointSet::Empty);
        }
        if !reaches_in_front {
            return Ok(PointSet::All);
        }
        block.max.z = 0.0;
        PointSet::of(cuboid(block.size()), &plane.around(&Transform::moved_by(block.centre())))
    }
}

/// Places a shape that is its own mirror image. Unless the transform shears, its scales go into the
/// lengths of the primitive, and the placement is rigid.
fn place_symmetric(
    to_scene: &Transform,
    centre: Vector,
    lengths: Vector,
    make_primitive: impl Fn(Vector) -> Primitive,
) -> Result<PointSet, ShapeError> {
    let placement = to_scene.around(&Transform::moved_by(centre));
    let (placement, scale) = split_scale(&placement).unwrap_or((placement, Vector::repeat(1.0)));
    PointSet::of(make_primitive(lengths.component_mul(&scale.abs())), &placement)
}

/// Returns a mesh as a tessellated solid in the scene's coordinates. Each triangle is turned to
/// face outward, which Geant4 needs and a mesh file does not promise.
fn tessellated(mesh: &Mesh, to_scene: &Transform) -> Primitive {
    let no_margin = Margin::zero();
    let is_mirrored = to_scene.forward.linear.determinant() < 0.0;
    let facing_outward = |[a, b, c]: [Vector; 3]| {
        let normal = (b - a).cross(&(c - a)).try_normalize(0.0)?;
        let just_in_front = (a + b + c) / 3.0 + normal * (1e-6 * (b - a).norm());
        let faces_inward = mesh.contains(just_in_front, &no_margin);
        Some(if faces_inward == is_mirrored { [a, b, c] } else { [a, c, b] })
    };
    let corners = mesh.triangles().filter_map(facing_outward).flatten();
    let rows: Vec<[f64; 3]> = corners.map(|corner| to_scene.forward.apply(corner).into()).collect();
    Primitive::new(Kind::Tessellated, &[]).with_rows(0, &rows)
}
