//! The primitives whose cross-section is a polygon: boxes, traps, polyhedra and extrusions.

use std::f64::consts::PI;

use nalgebra::{Matrix3, Vector2};

use super::{mapped, positive, require};
use crate::geometry::shape::{Convex, Cuboid, FLAT_DEPTH, Polygon, Ruled, Swept};
use crate::geometry::tree::{Kind, Primitive};
use crate::geometry::{Bounds, Fold, ShapeError, Solid, Transform, Vector};

const MAX_POLYHEDRA_SIDES: u64 = 10_000;
const MAX_EXTRUDED_CORNERS: usize = 2_000_000;

pub fn centred_box([x, y, z]: [f64; 3]) -> Result<Solid, ShapeError> {
    let half = Vector::new(positive(x)?, positive(y)?, positive(z)?) / 2.0;
    Ok(Solid::shape(Cuboid::between(-half, half)))
}

/// Returns how far the centre of a cross-section moves for each unit of z, if the line of centres
/// has the polar angle `theta` and the azimuth `phi`.
pub fn lean(theta: f64, phi: f64) -> Vector2<f64> {
    let (sin, cos) = libm::sincos(phi);
    Vector2::new(cos, sin) * libm::tan(theta)
}

/// Moves each point along x by `x_per_y` for each unit of y, and by `lean` for each unit of z.
pub fn sheared(solid: Solid, x_per_y: f64, lean: Vector2<f64>) -> Result<Solid, ShapeError> {
    mapped(solid, Matrix3::new(1.0, x_per_y, lean.x, 0.0, 1.0, lean.y, 0.0, 0.0, 1.0))
}

/// Returns the four corners of two trapezoids, each corner as its position in the first trapezoid
/// and in the second. A trapezoid is given as its length along y, its width at -y, its width at +y,
/// and its angle of shear, alpha.
pub fn trapezoids(ends: [[f64; 4]; 2]) -> Result<Vec<[Vector2<f64>; 2]>, ShapeError> {
    // A length may be 0 at one end, as at the tip of a pyramid.
    let sum = |index: usize| ends[0][index] + ends[1][index];
    let none_negative = ends.iter().all(|end| end[..3].iter().all(|length| *length >= 0.0));
    let has_volume = sum(0) > 0.0 && sum(1) + sum(2) > 0.0;
    require(none_negative && has_volume, ShapeError::LengthNotPositive)?;
    let corner = |[x_side, y_side]: [f64; 2]| {
        ends.map(|[length, near_width, far_width, alpha]| {
            let width = if y_side < 0.0 { near_width } else { far_width };
            let x = x_side * width;
            let y = y_side * length;
            Vector2::new(x + y * libm::tan(alpha), y)
        })
    };
    Ok([[-0.5, -0.5], [0.5, -0.5], [0.5, 0.5], [-0.5, 0.5]].map(corner).into())
}

/// Builds the solid between two [`trapezoids`]. If its sides are not flat, they are ruled.
pub fn trap(length: f64, ends: [[f64; 4]; 2], lean: Vector2<f64>) -> Result<Solid, ShapeError> {
    /// Geant4 lets a corner lie this far from the plane of its face.
    const FLATNESS_TOLERANCE: f64 = 1e-6;
    let outlines = trapezoids(ends)?;
    let half = positive(length)? / 2.0;
    let corners: [Vector; 8] = std::array::from_fn(|index| {
        let z = if index < 4 { -half } else { half };
        (outlines[index % 4][index / 4] + lean * z).push(z)
    });
    let convex = Convex::hexahedron(&corners);
    if corners.iter().all(|corner| convex.excess(*corner) <= FLATNESS_TOLERANCE) {
        Ok(Solid::shape(convex))
    } else {
        sheared(ruled(outlines, length, 0.0)?, 0.0, lean)
    }
}

/// Builds a [`Ruled`] solid that is centred on z = 0.
pub fn ruled(
    corners: Vec<[Vector2<f64>; 2]>,
    length: f64,
    twist: f64,
) -> Result<Solid, ShapeError> {
    let half = positive(length)? / 2.0;
    Ok(Solid::shape(Swept::new(Ruled { corners, heights: [-half, half], twist })))
}

pub fn tetrahedron(corners: [Vector; 4]) -> Result<Solid, ShapeError> {
    let [a, b, c] = [1, 2, 3].map(|corner| corners[corner] - corners[0]);
    let has_volume = a.cross(&b).dot(&c).abs() > 1e-14 * a.norm() * b.norm() * c.norm();
    require(has_volume, ShapeError::FlatTetrahedron)?;
    Ok(Solid::shape(Convex::new(&corners, &[[0, 1, 2], [0, 1, 3], [0, 2, 3], [1, 2, 3]])))
}

/// What Geant4 makes of a polyhedra whose sides each span half a turn or more. No flat side can
/// join two corners that are so far apart.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum WideSides {
    /// Each side is a plate that has no ends.
    Endless,
    /// The solid holds no point.
    Empty,
}

impl Primitive {
    /// Returns the angle that each side of a polyhedra spans, or `None` for any other kind.
    pub(super) fn side_angle(&self) -> Option<f64> {
        let has_sides = matches!(self.kind, Kind::Polyhedra | Kind::GenericPolyhedra);
        has_sides.then(|| self.sector()[1] / self.values[2])
    }

    /// Returns `None` unless this is a polyhedra whose sides each span half a turn or more.
    pub fn wide_sides(&self) -> Option<WideSides> {
        const ROUNDING: f64 = 1e-9;
        let excess = self.side_angle().filter(|angle| angle.is_finite())? - PI;
        if excess < -ROUNDING {
            None
        } else if excess <= ROUNDING && self.kind == Kind::Polyhedra {
            Some(WideSides::Endless)
        } else {
            Some(WideSides::Empty)
        }
    }
}

/// Builds either kind of polyhedra as a union of its sides.
pub fn polyhedra(primitive: &Primitive) -> Result<Solid, ShapeError> {
    let outline = primitive.outline()?;
    let [start, delta] = primitive.sector();
    let sides = primitive.values[2];
    let side_angle = delta / sides;
    let is_count = sides.fract() == 0.0 && (1.0..=MAX_POLYHEDRA_SIDES as f64).contains(&sides);
    require(is_count, ShapeError::SideCount { limit: MAX_POLYHEDRA_SIDES })?;

    let side = match primitive.wide_sides() {
        None => polyhedra_side(primitive, &outline, side_angle),
        Some(WideSides::Endless) => {
            Solid::Folded(Fold::Flatten, Box::new(Solid::shape(Polygon::new(&outline))))
        }
        Some(WideSides::Empty) => return Ok(Solid::Union(Vec::new())),
    };
    let placed_side = |number: u32| {
        let rotation = Transform::about_z(start + (f64::from(number) + 0.5) * side_angle);
        side.clone().transformed(&rotation.around(&Transform::cycled(2)))
    };
    Ok(Solid::Union((0..sides as u32).map(placed_side).collect()))
}

/// Builds one side of a polyhedra: the outline, extruded across the side's own sector.
fn polyhedra_side(primitive: &Primitive, outline: &[Vector2<f64>], side_angle: f64) -> Solid {
    // A generic polyhedra measures its radii to the corners, but they are needed to the sides.
    let (sin, cos) = libm::sincos(side_angle / 2.0);
    let scale = Vector2::new(1.0, if primitive.kind == Kind::GenericPolyhedra { cos } else { 1.0 });
    let outline: Vec<_> = outline.iter().map(|point| point.component_mul(&scale)).collect();

    // One side is built in the coordinates of the outline: x is the height, and y is the radius.
    let Bounds { min, max } = Bounds::around(outline.iter().map(|point| point.push(0.0)));
    let corner = |height: f64, [radius, side]: [f64; 2]| {
        Vector::new(height, radius, side * radius * sin / cos)
    };
    let section = [[min.y, -1.0], [max.y, -1.0], [max.y, 1.0], [min.y, 1.0]];
    let ends = [min.x, max.x].map(|height| section.map(|point| corner(height, point)));
    let wedge = Convex::hexahedron(&std::array::from_fn(|index| ends[index / 4][index % 4]));
    Solid::Intersection(vec![Solid::shape(wedge), Solid::shape(Polygon::new(&outline))])
}

/// Builds a polygon that is extruded through sections. Each section is z, an offset along x and y,
/// and a scale.
pub fn extruded(points: &[[f64; 2]], sections: &[[f64; 4]]) -> Result<Solid, ShapeError> {
    require(points.len() >= 3 && sections.len() >= 2, ShapeError::TooFewVerticesOrSections)?;
    if points.len() * sections.len() > MAX_EXTRUDED_CORNERS {
        return Err(ShapeError::TooManyCorners { limit: MAX_EXTRUDED_CORNERS as u64 });
    }
    let is_sorted = sections.is_sorted_by(|low, high| low[0] <= high[0]);
    let has_length = sections[0][0] < sections[sections.len() - 1][0];
    require(is_sorted && has_length, ShapeError::SectionsNotRising)?;
    let pairs = sections.windows(2).filter(|pair| pair[0][0] < pair[1][0]);
    Ok(Solid::Union(pairs.map(|pair| extruded_piece(points, pair[0], pair[1])).collect()))
}

/// Builds the part of an extrusion between two neighbouring sections.
fn extruded_piece(points: &[[f64; 2]], low: [f64; 4], high: [f64; 4]) -> Solid {
    let in_section = |[_, x, y, scale]: [f64; 4], point: &[f64; 2]| {
        Vector2::from(*point) * scale + Vector2::new(x, y)
    };
    let heights = [low[0], high[0]];
    let is_prism = low[1..] == high[1..];
    if is_prism && heights[0].abs().max(heights[1].abs()) < FLAT_DEPTH {
        let outline: Vec<_> = points.iter().map(|point| in_section(low, point)).collect();
        let slab = Solid::shape(Cuboid::slab(heights[0], heights[1]));
        return Solid::Intersection(vec![slab, Solid::shape(Polygon::new(&outline))]);
    }
    let corners =
        points.iter().map(|point| [in_section(low, point), in_section(high, point)]).collect();
    Solid::shape(Swept::new(Ruled { corners, heights, twist: 0.0 }))
}
