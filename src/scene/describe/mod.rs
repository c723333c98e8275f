//! Any solid in terms of the primitives of [`super::tree`], for formats that know only those.
//!
//! Those are all finite. So each shape is described only within a window that is larger than the
//! solid, and the result is cut to size if it reaches beyond that.

mod detector;
mod drawing;
mod region;
mod strips;

use std::cell::RefCell;
use std::collections::BTreeSet;
use std::f64::consts::TAU;
use std::sync::Arc;

use nalgebra::Matrix3;

pub use detector::as_detector;
pub use strips::strips;

use super::shape::{Form, HalfSpace, Margin, Mesh, Shape, Surface};
use super::tree::{Body, Kind, Primitive};
use super::{Bounds, Fold, Solid, Transform, Vector};
use drawing::Drawing;
use region::{Described, Region};

/// How many straight pieces stand for a curve that no primitive has.
pub const PIECES: u32 = 400;
const FUNCTION: &str = "its `shape` is a Lua function";

struct Describer {
    window: Bounds,
    /// The kinds of curve that had to be made of straight pieces.
    faceted: RefCell<BTreeSet<&'static str>>,
}

/// The part of a solid that lies in a box, if there is any, and the curves that were faceted.
fn body_of(
    solid: &Solid,
    limit: &Bounds,
) -> Result<(Option<Arc<Body>>, BTreeSet<&'static str>), String> {
    let kept = solid.bounds_within(limit);
    if kept.is_empty() || kept.size().min() <= 0.0 {
        return Ok((None, BTreeSet::new()));
    }
    let grown = |share: f64| kept.grown(Vector::repeat(share * kept.size().max()));
    let describer = Describer { window: grown(0.1), faceted: RefCell::default() };
    let sound = grown(0.05).intersection(limit);
    let is_sound = |body: &Body| {
        let (bounds, room) =
            (body.solid().bounds(), sound.grown(Vector::repeat(1e-9 * sound.magnitude().max())));
        room.contains(bounds.min) && room.contains(bounds.max)
    };
    let region = match describer.solid(solid, &Transform::identity())? {
        Region::In(body) if is_sound(&body) => Region::In(body),
        region => region.and(Region::of_box(&sound)?)?,
    };
    let body = if let Region::In(body) = region { Some(body) } else { None };
    Ok((body, describer.faceted.into_inner()))
}

/// A transform as a rigid one after a scaling along each axis, if it is one. Only z is mirrored.
pub fn split_scale(transform: &Transform) -> Option<(Transform, Vector)> {
    let mut scale = transform
        .axis_lengths()
        .map(|length| if (length - 1.0).abs() < 1e-13 { 1.0 } else { length });
    scale.z *= transform.forward.linear.determinant().signum();
    let turn = transform.forward.linear * Matrix3::from_diagonal(&scale.map(f64::recip));
    let rigid = Transform::onto_axes(
        transform.forward.offset,
        [0, 1, 2].map(|axis| turn.column(axis).into()),
    );
    (turn.transpose() * turn).is_identity(1e-11).then_some((rigid, scale))
}

fn corners_of(bounds: &Bounds) -> [Vector; 8] {
    std::array::from_fn(|at| {
        Vector::from_fn(|axis, _| [bounds.min, bounds.max][at >> axis & 1][axis])
    })
}

fn sides_of(bounds: &Bounds) -> Vec<HalfSpace> {
    let faces =
        (0..3).flat_map(|axis| [(axis, -1.0, bounds.min[axis]), (axis, 1.0, bounds.max[axis])]);
    let finite = faces.filter(|(.., at)| at.is_finite());
    finite
        .map(|(axis, side, at)| HalfSpace::new(Vector::ith(axis, at), Vector::ith(axis, side)))
        .collect()
}

fn ellipsoid(radii: Vector) -> Primitive {
    if radii.max() - radii.min() <= 1e-12 * radii.max() {
        return Primitive::new(Kind::Orb, &[radii.x]);
    }
    Primitive::new(Kind::Ellipsoid, &[radii.x, radii.y, radii.z, -radii.z, radii.z])
}

impl Describer {
    fn solid(&self, solid: &Solid, frame: &Transform) -> Described {
        let window = self.window.mapped(&frame.inverse);
        let bounds = solid.bounds_within(&window);
        if bounds.is_empty() || bounds.size().min() <= 0.0 {
            return Ok(Region::Nothing);
        }
        match solid {
            Solid::Union(parts) => Region::any_of(parts.iter().map(|part| self.solid(part, frame))),
            Solid::Intersection(parts) => {
                Region::all_of(parts.iter().map(|part| self.solid(part, frame)))
            }
            Solid::Complement(inner) => self.solid(inner, frame).map(Region::complement),
            Solid::Transformed(transform, inner) => self.solid(inner, &frame.around(transform)),
            Solid::Margin(_, _, inner) => self.solid(inner, frame),
            Solid::Written(written) => self.solid(&written.solid, frame),
            Solid::Folded(fold, inner) => Drawing::sweep(self, *fold, inner, frame),
            Solid::Shape(shape) => match shape.form() {
                Form::Cuboid(_) if bounds == window => Ok(Region::All),
                Form::Cuboid(_) => sized(frame, bounds.centre(), bounds.size(), |size| {
                    Primitive::new(Kind::Box, size.as_slice())
                }),
                Form::Ellipsoid { centre, radii } => sized(frame, centre, radii, ellipsoid),
                Form::Cylinder { centre, radii, .. } => sized(
                    frame,
                    centre.push(bounds.centre().z),
                    radii.push(bounds.size().z / 2.0),
                    |half| {
                        if (half.x / half.y - 1.0).abs() < 1e-12 {
                            Primitive::new(Kind::Tube, &[0.0, half.x, 2.0 * half.z, 0.0, TAU])
                        } else {
                            Primitive::new(Kind::EllipticalTube, half.as_slice())
                        }
                    },
                ),
                Form::HalfSpace(side) => self.behind(side, frame),
                Form::Convex(extent, sides) => Region::all_of(
                    sides_of(&extent).iter().chain(sides).map(|side| self.behind(side, frame)),
                ),
                Form::Mesh(mesh) => Region::of(facets(mesh, frame), &Transform::identity()),
                Form::Polygon(_) | Form::Parabola(_) | Form::Hyperbola(_) => {
                    Drawing::sweep(self, Fold::Flatten, solid, frame)
                }
                Form::Points(_) | Form::Other => Err(FUNCTION.to_owned()),
            },
        }
    }

    /// A box with one face in the plane.
    fn behind(&self, side: &HalfSpace, frame: &Transform) -> Described {
        let normal = (frame.inverse.linear.transpose() * side.normal).normalize();
        let across = Vector::ith(normal.iamin(), 1.0).cross(&normal).normalize();
        let plane = Transform::onto_axes(
            frame.forward.apply(side.point),
            [across, normal.cross(&across), normal],
        );
        let mut block = self.window.mapped(&plane.inverse);
        match (block.min.z < 0.0, block.max.z > 0.0) {
            (false, _) => Ok(Region::Nothing),
            (_, false) => Ok(Region::All),
            _ => {
                block.max.z = 0.0;
                Region::of(
                    Primitive::new(Kind::Box, block.size().as_slice()),
                    &plane.around(&Transform::moved_by(block.centre())),
                )
            }
        }
    }
}

/// For a shape that is its own mirror image: scales go into its lengths where they can.
fn sized(
    frame: &Transform,
    centre: Vector,
    lengths: Vector,
    make: impl Fn(Vector) -> Primitive,
) -> Described {
    let frame = frame.around(&Transform::moved_by(centre));
    let (frame, scale) = split_scale(&frame).unwrap_or((frame, Vector::repeat(1.0)));
    Region::of(make(lengths.component_mul(&scale.abs())), &frame)
}

/// Each faces outward, as Geant4 needs and a mesh file does not promise.
fn facets(mesh: &Mesh, frame: &Transform) -> Primitive {
    let (none, is_mirrored) = (
        Margin::new(0.0, Surface::Fractional, Vector::repeat(1.0)),
        frame.forward.linear.determinant() < 0.0,
    );
    let outward = |[a, b, c]: [Vector; 3]| {
        let normal = (b - a).cross(&(c - a)).try_normalize(0.0)?;
        let faces_in = mesh.contains((a + b + c) / 3.0 + normal * (1e-6 * (b - a).norm()), &none);
        Some(if faces_in == is_mirrored { [a, b, c] } else { [a, c, b] })
    };
    let corners = mesh.triangles().filter_map(outward).flatten();
    let rows: Vec<[f64; 3]> = corners.map(|corner| frame.forward.apply(corner).into()).collect();
    Primitive::new(Kind::Tessellated, &[]).with_rows(0, &rows)
}
