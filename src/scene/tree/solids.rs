//! What each [`Primitive`] is, in the scene's own shapes.

use std::f64::consts::{PI, TAU};

use nalgebra::{Matrix3, Vector2};

use super::{Kind, ON_SURFACE, Primitive};
use crate::scene::shape::{
    Convex, Cuboid, Cylinder, Ellipsoid, FLAT_DEPTH, HalfSpace, Hyperbola, Mesh, Parabola, Polygon,
    Ruled, Surface, Swept, TwistedRing,
};
use crate::scene::{Affine, Bounds, Fold, Solid, Transform, Vector};

type Built = Result<Solid, String>;

const ENDLESS: f64 = f64::INFINITY;
const LARGEST: f64 = 1e12;
const MOST_SIDES: f64 = 10_000.0;

impl Primitive {
    pub fn solid(&self) -> Built {
        let numbers = self.values.iter().chain(self.lists.iter().flatten());
        require(
            numbers.into_iter().all(|value| value.abs() < LARGEST),
            "a dimension is too large",
        )?;
        let whole = self.uncut()?;
        let [start, delta] = self.sector();
        let has_sides = matches!(self.kind, Kind::Polyhedra | Kind::GenericPolyhedra);
        Ok(if delta < TAU && !has_sides { sector_of(whole, start, delta) } else { whole })
    }

    fn uncut(&self) -> Built {
        match self.kind {
            Kind::Box => centred_box(self.first()),
            Kind::Tube => {
                let [inner, outer, length] = self.first();
                tube(inner, outer, positive(length)? / 2.0)
            }
            Kind::CutTube => cut_tube(self.first()),
            Kind::Cone | Kind::Polycone | Kind::GenericPolycone => Ok(lathed(&self.outline()?)),
            Kind::Sphere => sphere(self.first()),
            Kind::Orb => sphere([0.0, self.values[0], 0.0, TAU, 0.0, PI]),
            Kind::Torus => {
                let [inner, outer, ring] = self.first();
                let disc = |radius: f64| Cylinder::new([0.0, ring], [radius; 2], [-1.0, 1.0]);
                Ok(about_z(shell(inner, outer, |radius| Solid::shape(disc(radius)))?))
            }
            Kind::Para => {
                let [x, y, z, alpha, theta, phi] = self.first();
                sheared(centred_box([x, y, z])?, libm::tan(alpha), lean(theta, phi))
            }
            Kind::Trd => {
                let [x1, x2, y1, y2, z] = self.first();
                flat_sided(z, [[y1, x1, x1, 0.0], [y2, x2, x2, 0.0]], Vector2::zeros())
            }
            Kind::Trap => {
                let [z, theta, phi, y1, x1, x2, alpha1, y2, x3, x4, alpha2] = self.first();
                flat_sided(z, [[y1, x1, x2, alpha1], [y2, x3, x4, alpha2]], lean(theta, phi))
            }
            Kind::Arb8 => {
                let at = |corner: usize| Vector2::from_row_slice(&self.values[2 * corner..][..2]);
                let corners = (0..4).map(|corner| [at(corner), at(corner + 4)]).collect();
                ruled(corners, 2.0 * self.values[16], 0.0)
            }
            Kind::Tet => {
                tet([0, 3, 6, 9].map(|at| Vector::from_row_slice(&self.values[at..][..3])))
            }
            Kind::Ellipsoid => ellipsoid(self.first()),
            Kind::EllipticalTube => {
                let [x, y, z] = self.first();
                let (radii, half) = ([positive(x)?, positive(y)?], positive(z)?);
                Ok(Solid::shape(Cylinder::new([0.0; 2], radii, [-half, half])))
            }
            Kind::EllipticalCone => {
                let [x, y, tip, cut] = self.first();
                let cut = positive(cut.min(tip))?;
                let round = lathed(&profile(&[[0.0, tip + cut, -cut], [0.0, tip - cut, cut]])?);
                mapped(round, Matrix3::from_diagonal(&Vector::new(positive(x)?, positive(y)?, 1.0)))
            }
            Kind::Paraboloid => paraboloid(self.first()),
            Kind::Hype => hype(self.first()),
            Kind::Polyhedra => self.polyhedra(&self.outline()?, false),
            Kind::GenericPolyhedra => self.polyhedra(&self.outline()?, true),
            Kind::Extruded => extruded(self.rows(0), self.rows(1)),
            Kind::TwistedBox => {
                let [twist, x, y, z] = self.first();
                ruled(trapezoids([[y, x, x, 0.0]; 2])?, z, twist)
            }
            Kind::TwistedTrd => {
                let [twist, x1, x2, y1, y2, z] = self.first();
                ruled(trapezoids([[y1, x1, x1, 0.0], [y2, x2, x2, 0.0]])?, z, twist)
            }
            Kind::TwistedTrap => {
                let [twist, z, theta, phi, y1, x1, x2, y2, x3, x4, alpha] = self.first();
                let corners = trapezoids([[y1, x1, x2, alpha], [y2, x3, x4, alpha]])?;
                sheared(ruled(corners, z, twist)?, 0.0, lean(theta, phi))
            }
            Kind::TwistedTube => twisted_tube(self.first()),
            Kind::Tessellated => {
                let corners =
                    |row: &[f64; 9]| [0, 3, 6].map(|at| Vector::from_row_slice(&row[at..][..3]));
                let triangles: Vec<[Vector; 3]> = self.rows(0).iter().map(corners).collect();
                require(triangles.len() >= 4, "it needs at least four triangles")?;
                Ok(Solid::shape(Mesh::new(&triangles, None)))
            }
        }
    }

    /// Of a cone, a polycone or a polyhedra: each point's height and radius.
    pub fn outline(&self) -> Result<Vec<Vector2<f64>>, String> {
        match self.kind {
            Kind::Cone => {
                let [inner, outer, high_inner, high_outer, length] = self.first();
                let half = positive(length)? / 2.0;
                profile(&[[inner, outer, -half], [high_inner, high_outer, half]])
            }
            Kind::Polycone | Kind::Polyhedra => profile(self.rows(0)),
            _ => outline(self.rows(0)),
        }
    }

    /// Of a trd, trap, para or arb8: the four corners of its low end, and of its high one.
    pub fn ends(&self) -> Result<[Vec<Vector>; 2], String> {
        let v = &self.values;
        let (length, lean, ends) = match self.kind {
            Kind::Trd => {
                (v[4], Vector2::zeros(), [0, 1].map(|end| [v[2 + end], v[end], v[end], 0.0]))
            }
            Kind::Trap => {
                (v[0], lean(v[1], v[2]), [3, 7].map(|at| [v[at], v[at + 1], v[at + 2], v[at + 3]]))
            }
            Kind::Para => (v[2], lean(v[4], v[5]), [[v[1], v[0], v[0], v[3]]; 2]),
            _ => {
                let end = |(at, z): (usize, f64)| {
                    v[at..at + 8].chunks(2).map(|xy| Vector::new(xy[0], xy[1], z)).collect()
                };
                return Ok([(0, -v[16]), (8, v[16])].map(end));
            }
        };
        let corners = trapezoids(ends)?;
        let end = |(end, z): (usize, f64)| {
            corners.iter().map(|corner| (corner[end] + lean * z).push(z)).collect()
        };
        Ok([(0, -length / 2.0), (1, length / 2.0)].map(end))
    }

    /// Each side is the outline drawn out across its own sector.
    fn polyhedra(&self, outline: &[Vector2<f64>], to_corners: bool) -> Built {
        let ([start, delta], sides) = (self.sector(), self.values[2]);
        let width = delta / sides;
        require(
            sides.fract() == 0.0 && (1.0..=MOST_SIDES).contains(&sides) && width < PI - 1e-9,
            "it needs up to 10,000 sides, each of less than half a turn",
        )?;
        let (sin, cos) = libm::sincos(width / 2.0);
        let scale = Vector2::new(1.0, if to_corners { cos } else { 1.0 });
        let outline: Vec<_> = outline.iter().map(|point| point.component_mul(&scale)).collect();
        let Bounds { min, max } = Bounds::around(outline.iter().map(|point| point.push(0.0)));
        let corner = |z: f64, [r, side]: [f64; 2]| Vector::new(z, r, side * r * sin / cos);
        let around = [[min.y, -1.0], [max.y, -1.0], [max.y, 1.0], [min.y, 1.0]];
        let ends = [min.x, max.x].map(|z| around.map(|place| corner(z, place)));
        let wedge = Convex::hexahedron(&std::array::from_fn(|at| ends[at / 4][at % 4]));
        let side =
            Solid::Intersection(vec![Solid::shape(wedge), Solid::shape(Polygon::new(&outline))]);
        let placed = |number: u32| {
            let turn = Transform::about_z(start + (f64::from(number) + 0.5) * width);
            side.clone().transformed(&turn.around(&Transform::cycled(2)))
        };
        Ok(Solid::Union((0..sides as u32).map(placed).collect()))
    }
}

fn require(holds: bool, cause: &str) -> Result<(), String> {
    if holds { Ok(()) } else { Err(cause.to_owned()) }
}

fn positive(length: f64) -> Result<f64, String> {
    require(length > 0.0, "its lengths must be above 0").map(|()| length)
}

fn centred_box([x, y, z]: [f64; 3]) -> Built {
    let half = Vector::new(positive(x)?, positive(y)?, positive(z)?) / 2.0;
    Ok(Solid::shape(Cuboid::between(-half, half)))
}

fn slab(low: f64, high: f64) -> Solid {
    let corner = |side: f64, z: f64| Vector::new(side * ENDLESS, side * ENDLESS, z);
    Solid::shape(Cuboid::between(corner(-1.0, low), corner(1.0, high)))
}

/// The surface of a bore belongs to the solid around it.
pub fn hollowed(outer: Solid, bore: Solid) -> Solid {
    let bore = bore.with_margin(-ON_SURFACE, Surface::Fractional);
    Solid::Intersection(vec![outer, bore.complement()])
}

fn check_radii(inner: f64, outer: f64) -> Result<(), String> {
    require(0.0 <= inner && inner < outer, "its inner radius must be from 0 to below its outer one")
}

fn shell(inner: f64, outer: f64, make: impl Fn(f64) -> Solid) -> Built {
    check_radii(inner, outer)?;
    Ok(if inner > 0.0 { hollowed(make(outer), make(inner)) } else { make(outer) })
}

fn tube(inner: f64, outer: f64, half: f64) -> Built {
    shell(inner, outer, |radius| {
        let half = if radius == outer { half } else { ENDLESS };
        Solid::shape(Cylinder::new([0.0; 2], [radius; 2], [-half, half]))
    })
}

fn cut_tube([inner, outer, length, _, _, normals @ ..]: [f64; 11]) -> Built {
    let (half, mut parts, mut longest) = (positive(length)? / 2.0, Vec::new(), 0.0);
    for (given, side) in normals.chunks(3).zip([-1.0, 1.0]) {
        let normal = Vector::from_row_slice(given).try_normalize(0.0).unwrap_or(Vector::z() * side);
        require(normal.z * side > 1e-9, "the normals of its ends must point outward")?;
        longest = f64::max(longest, half + outer * normal.xy().norm() / normal.z.abs());
        parts.push(Solid::shape(HalfSpace::new(Vector::z() * (side * half), normal)));
    }
    parts.insert(0, tube(inner, outer, longest)?);
    Ok(Solid::Intersection(parts))
}

/// Turns a drawing whose x is the height, and whose y is the radius.
pub fn about_z(drawing: Solid) -> Solid {
    Solid::Folded(Fold::Revolve, Box::new(drawing)).transformed(&Transform::cycled(2))
}

fn lathed(outline: &[Vector2<f64>]) -> Solid {
    about_z(Solid::shape(Polygon::new(outline)))
}

/// Up the outer radii, and down the inner ones.
pub fn profile(planes: &[[f64; 3]]) -> Result<Vec<Vector2<f64>>, String> {
    require(planes.len() >= 2, "it needs at least two planes")?;
    let ordered = planes.iter().all(|[inner, outer, _]| 0.0 <= *inner && inner <= outer);
    require(ordered, "each inner radius must be from 0 to its outer one")?;
    let up = planes.iter().map(|[_, outer, z]| Vector2::new(*z, *outer));
    Ok(up.chain(planes.iter().rev().map(|[inner, _, z]| Vector2::new(*z, *inner))).collect())
}

fn outline(points: &[[f64; 2]]) -> Result<Vec<Vector2<f64>>, String> {
    require(points.len() >= 3, "it needs at least three points")?;
    require(points.iter().all(|[radius, _]| *radius >= 0.0), "a radius cannot be below 0")?;
    Ok(points.iter().map(|[radius, z]| Vector2::new(*z, *radius)).collect())
}

fn behind(x: f64, y: f64) -> Solid {
    Solid::shape(HalfSpace::new(Vector::zeros(), Vector::new(x, y, 0.0)))
}

/// The part of a round solid between two angles about z.
pub fn sector_of(whole: Solid, start: f64, delta: f64) -> Solid {
    let (sin, cos) = libm::sincos(delta / 2.0);
    let sides = vec![behind(-sin, cos), behind(-sin, -cos)];
    let wedge = if delta > PI {
        Solid::Union(sides)
    } else {
        // The box lets a row pass by most of many thin sectors without asking them.
        let radius = 1.001 * whole.bounds().magnitude().xy().max();
        let corner = |x: f64, side: f64| Vector::new(x, side * radius * sin, side * ENDLESS);
        let around = Solid::shape(Cuboid::between(corner(0.0, -1.0), corner(radius, 1.0)));
        Solid::Intersection([around].into_iter().chain(sides).collect())
    };
    Solid::Intersection(vec![wedge.transformed(&Transform::about_z(start + delta / 2.0)), whole])
}

fn sphere([inner, outer, _, _, from, angle]: [f64; 6]) -> Built {
    let ball = |radius: f64| Solid::shape(Ellipsoid::new(Vector::zeros(), Vector::repeat(radius)));
    require(
        (0.0..PI).contains(&from) && angle > 0.0,
        "its theta must lie within 0 and 180 degrees",
    )?;
    let mut parts = vec![shell(inner, outer, ball)?];
    for (theta, side) in [(from, 1.0), (from + angle, -1.0)] {
        if 0.0 < theta && theta < PI - 1e-9 {
            let (sin, cos) = libm::sincos(theta);
            parts.push(about_z(behind(side * sin, -side * cos)));
        }
    }
    Ok(Solid::Intersection(parts))
}

fn ellipsoid([x, y, z, low, high]: [f64; 5]) -> Built {
    let radii = Vector::new(positive(x)?, positive(y)?, positive(z)?);
    let whole = Solid::shape(Ellipsoid::new(Vector::zeros(), radii));
    if low == 0.0 && high == 0.0 {
        return Ok(whole);
    }
    require(low.max(-z) < high.min(z), "its cuts leave nothing of it")?;
    Ok(Solid::Intersection(vec![slab(low, high), whole]))
}

fn paraboloid([low, high, half]: [f64; 3]) -> Built {
    require(0.0 <= low && low < high, "its low radius must be from 0 to below its high one")?;
    let widening = (high * high - low * low) / (2.0 * positive(half)?);
    let parabola = Parabola { vertex: [0.0, -half - low * low / widening], focus: widening / 4.0 };
    let swap = Transform::onto_axes(Vector::zeros(), [Vector::y(), Vector::x(), Vector::z()]);
    let curved = about_z(Solid::shape(parabola).transformed(&swap));
    Ok(Solid::Intersection(vec![tube(0.0, high, half)?, curved]))
}

fn hype([inner, outer, inner_stereo, outer_stereo, length]: [f64; 5]) -> Built {
    check_radii(inner, outer)?;
    let half = positive(length)? / 2.0;
    let beyond = |waist: f64, stereo: f64| match libm::tan(stereo).abs() {
        slope if slope < 1e-12 || waist == 0.0 => Solid::Intersection(
            [slope, -slope]
                .map(|x| {
                    Solid::shape(HalfSpace::new(Vector::y() * waist, Vector::new(x, -1.0, 0.0)))
                })
                .into(),
        ),
        slope => Solid::shape(Hyperbola { centre: [0.0; 2], radii: [waist / slope, waist] }),
    };
    let widest = outer.hypot(half * libm::tan(outer_stereo));
    let drawing = hollowed(beyond(inner, inner_stereo), beyond(outer, outer_stereo));
    Ok(Solid::Intersection(vec![tube(0.0, widest, half)?, about_z(drawing)]))
}

/// How far the middle of a section moves for each unit of z.
pub fn lean(theta: f64, phi: f64) -> Vector2<f64> {
    let (sin, cos) = libm::sincos(phi);
    Vector2::new(cos, sin) * libm::tan(theta)
}

fn mapped(solid: Solid, linear: Matrix3<f64>) -> Built {
    Ok(solid.transformed(&Transform::of(Affine { linear, offset: Vector::zeros() })?))
}

fn sheared(solid: Solid, x_by_y: f64, lean: Vector2<f64>) -> Built {
    mapped(solid, Matrix3::new(1.0, x_by_y, lean.x, 0.0, 1.0, lean.y, 0.0, 0.0, 1.0))
}

/// The corners of two ends, each given as y, x at -y, x at +y and alpha.
pub fn trapezoids(ends: [[f64; 4]; 2]) -> Result<Vec<[Vector2<f64>; 2]>, String> {
    let sum = |at: usize| ends[0][at] + ends[1][at];
    let sound = ends.iter().all(|end| end[..3].iter().all(|length| *length >= 0.0));
    require(sound && sum(0) > 0.0 && sum(1) + sum(2) > 0.0, "its lengths must be above 0")?;
    let corner = |[x_side, y_side]: [f64; 2]| {
        ends.map(|[y, near, far, alpha]| {
            let (x, y) = (x_side * if y_side < 0.0 { near } else { far }, y_side * y);
            Vector2::new(x + y * libm::tan(alpha), y)
        })
    };
    Ok([[-0.5, -0.5], [0.5, -0.5], [0.5, 0.5], [-0.5, 0.5]].map(corner).into())
}

fn flat_sided(length: f64, ends: [[f64; 4]; 2], lean: Vector2<f64>) -> Built {
    /// As much as Geant4 lets a corner stray from its face.
    const FLAT_ENOUGH: f64 = 1e-6;
    let (outlines, half) = (trapezoids(ends)?, positive(length)? / 2.0);
    let corners: [Vector; 8] = std::array::from_fn(|at| {
        let z = if at < 4 { -half } else { half };
        (outlines[at % 4][at / 4] + lean * z).push(z)
    });
    let convex = Convex::hexahedron(&corners);
    if corners.iter().all(|corner| convex.excess(*corner) <= FLAT_ENOUGH) {
        Ok(Solid::shape(convex))
    } else {
        sheared(ruled(outlines, length, 0.0)?, 0.0, lean)
    }
}

fn ruled(corners: Vec<[Vector2<f64>; 2]>, length: f64, twist: f64) -> Built {
    let half = positive(length)? / 2.0;
    Ok(Solid::shape(Swept::new(Ruled { corners, heights: [-half, half], twist })))
}

fn twisted_tube([twist, inner, outer, low, high, angle]: [f64; 6]) -> Built {
    check_radii(inner, outer)?;
    positive(high - low)?;
    require(
        twist.abs() < PI && angle > 0.0,
        "it needs an angle, and less than half a turn of twist",
    )?;
    let rate = libm::tan(twist / 2.0) / low.abs().max(high.abs());
    let ring = TwistedRing { radii: [inner, outer], angle, rate, heights: [low, high] };
    Ok(Solid::shape(Swept::new(ring)))
}

fn tet(corners: [Vector; 4]) -> Built {
    let [a, b, c] = [1, 2, 3].map(|corner| corners[corner] - corners[0]);
    let has_volume = a.cross(&b).dot(&c).abs() > 1e-14 * a.norm() * b.norm() * c.norm();
    require(has_volume, "its four corners lie in one plane")?;
    Ok(Solid::shape(Convex::new(&corners, &[[0, 1, 2], [0, 1, 3], [0, 2, 3], [1, 2, 3]])))
}

fn extruded(points: &[[f64; 2]], sections: &[[f64; 4]]) -> Built {
    const MOST_CORNERS: usize = 2_000_000;
    require(points.len() >= 3 && sections.len() >= 2, "it needs three vertices and two sections")?;
    require(points.len() * sections.len() <= MOST_CORNERS, "it has more than 2,000,000 corners")?;
    let rising = sections.is_sorted_by(|low, high| low[0] <= high[0]);
    require(
        rising && sections[0][0] < sections[sections.len() - 1][0],
        "its sections must rise along z",
    )?;
    let at = |[_, x, y, scale]: [f64; 4], point: &[f64; 2]| {
        Vector2::from(*point) * scale + Vector2::new(x, y)
    };
    let pieces = sections.windows(2).filter(|pair| pair[0][0] < pair[1][0]).map(|pair| {
        let (low, high) = (pair[0], pair[1]);
        if low[1..] == high[1..] && low[0].abs().max(high[0].abs()) < FLAT_DEPTH {
            let outline: Vec<_> = points.iter().map(|point| at(low, point)).collect();
            return Solid::Intersection(vec![
                slab(low[0], high[0]),
                Solid::shape(Polygon::new(&outline)),
            ]);
        }
        let corners = points.iter().map(|point| [at(low, point), at(high, point)]).collect();
        Solid::shape(Swept::new(Ruled { corners, heights: [low[0], high[0]], twist: 0.0 }))
    });
    Ok(Solid::Union(pieces.collect()))
}
