//! Solids whose cross-section changes smoothly along z: twisted solids, and solids that are ruled
//! between two outlines.
//!
//! No formula gives the points at which a line crosses them. But if a point is some distance from
//! the outline of its cross-section, all points within that distance are on the same side. So a
//! line is walked in steps of that distance, as in sphere tracing.

use nalgebra::Vector2;

use super::{Margin, Shape};
use crate::geometry::{Bounds, Cover, Crossing, Line, Stretch, Vector};

/// A cross-section in the xy plane that depends on z.
pub trait CrossSection: std::fmt::Debug + Send + Sync {
    /// Returns how deep a point is in the cross-section at its own z: positive inside, and negative
    /// outside. The magnitude must never exceed the true distance to the outline.
    fn depth(&self, point: Vector) -> f64;
    /// Returns an upper limit on how far any point of the outline moves for each unit of z.
    fn drift(&self) -> f64;
    /// Returns a box around the whole solid.
    fn extent(&self) -> Bounds;
}

/// The solid that a cross-section sweeps out along z.
#[derive(Debug)]
pub struct Swept<S> {
    section: S,
    drift: f64,
    extent: Bounds,
}

impl<S: CrossSection> Swept<S> {
    pub fn new(section: S) -> Self {
        Self { drift: section.drift(), extent: section.extent(), section }
    }

    /// Returns the depth in the cross-section. A point beyond an end uses the section at that end.
    fn depth(&self, mut point: Vector) -> f64 {
        point.z = point.z.max(self.extent.min.z).min(self.extent.max.z);
        self.section.depth(point)
    }
}

impl<S: CrossSection> Shape for Swept<S> {
    fn contains(&self, point: Vector, margin: &Margin) -> bool {
        self.bounds(margin).contains(point) && self.depth(point) >= -margin.by.x
    }

    fn bounds(&self, margin: &Margin) -> Bounds {
        self.extent.grown(margin.by)
    }

    fn cross(&self, line: &Line, margin: &Margin, crossing: &mut Crossing) {
        let bounds = self.bounds(margin);
        let possibly = line.inside(&bounds.grown(line.slack));
        let core = bounds.grown(-line.slack);
        let in_core = if core.is_empty() { Stretch::EMPTY } else { line.inside(&core) };
        // The depth changes by no more than this when a point moves by `step`.
        let depth_change = |step: Vector| step.xy().norm() + self.drift * step.z.abs();
        let rounding = 1e-12 * self.extent.magnitude().sum() * (1.0 + self.drift);
        let uncertainty = depth_change(line.slack) + margin.by.x.abs() + rounding;
        let speed = depth_change(line.direction);
        // A step of 1 that is in doubt costs the caller only one point test.
        let min_step = ((possibly.to - possibly.from) * 1e-5).max(1.0);
        let mut from = possibly.from;
        while from <= possibly.to {
            let depth = self.depth(line.at(from));
            // The line cannot reach the surface within this step.
            let safe_step = (depth.abs() - uncertainty) / speed.max(1e-200);
            let safe = Stretch { from, to: (from + safe_step).min(possibly.to) };
            if safe_step > 0.0 && depth > 0.0 {
                let inside = safe.limit(in_core.from, in_core.to);
                if inside != safe {
                    crossing.mark_or_extend(safe, Cover::InDoubt);
                }
                if !inside.is_empty() {
                    crossing.mark_or_extend(inside, Cover::Inside);
                }
            }
            let to = (from + safe_step.max(min_step)).min(possibly.to);
            if safe_step <= 0.0 || safe.to < to {
                crossing.mark_or_extend(Stretch { from: safe.to.max(from), to }, Cover::InDoubt);
            }
            if to >= possibly.to || to <= from {
                break;
            }
            from = to;
        }
    }

    fn suits_thick_lines(&self) -> bool {
        false
    }
}

/// A polygon whose corners each run in a straight line from a lower outline to an upper one, while
/// the whole polygon turns about z at a steady rate.
#[derive(Debug)]
pub struct Ruled {
    /// The lower and the upper position of each corner.
    pub corners: Vec<[Vector2<f64>; 2]>,
    /// The z of the lower outline, and of the upper one.
    pub heights: [f64; 2],
    /// The angle between the two ends, in radians. The polygon is not turned at half height.
    pub twist: f64,
}

impl Ruled {
    /// Returns the greatest distance of a corner from the z axis.
    fn radius(&self) -> f64 {
        self.corners.as_flattened().iter().map(Vector2::norm).fold(0.0, f64::max)
    }
}

impl CrossSection for Ruled {
    fn depth(&self, point: Vector) -> f64 {
        let fraction = (point.z - self.heights[0]) / (self.heights[1] - self.heights[0]);
        let point = if self.twist == 0.0 {
            point.xy()
        } else {
            rotated(point.xy(), (0.5 - fraction) * self.twist)
        };
        // The corners at this height, measured from the point.
        let corner = |[low, high]: &[Vector2<f64>; 2]| low + (high - low) * fraction - point;
        let mut distance_squared = f64::INFINITY;
        let mut is_inside = false;
        let mut from = self.corners.last().map(corner).unwrap_or_default();
        for to in self.corners.iter().map(corner) {
            let run = to - from;
            let along = -from.dot(&run) / run.norm_squared().max(f64::MIN_POSITIVE);
            let nearest = from + run * along.clamp(0.0, 1.0);
            distance_squared = distance_squared.min(nearest.norm_squared());
            // Each edge that crosses the ray from the point toward +x changes the side.
            is_inside ^= (from.y > 0.0) != (to.y > 0.0) && (from.perp(&to) > 0.0) == (run.y > 0.0);
            from = to;
        }
        if is_inside { distance_squared.sqrt() } else { -distance_squared.sqrt() }
    }

    fn drift(&self) -> f64 {
        let moves = self.corners.iter().map(|[low, high]| (high - low).norm());
        let longest_move = moves.fold(0.0, f64::max);
        (longest_move + self.radius() * self.twist.abs()) / (self.heights[1] - self.heights[0])
    }

    fn extent(&self) -> Bounds {
        let reach = Vector2::repeat(self.radius());
        let any_rotation = [[-reach, reach]];
        let outline = if self.twist == 0.0 { &self.corners[..] } else { &any_rotation };
        let corners = outline.as_flattened().iter();
        Bounds::around(corners.flat_map(|corner| self.heights.map(|z| corner.push(z))))
    }
}

/// Geant4's twisted tube. At z = 0 it is a sector of a ring, centred on +x. Each point of that
/// sector runs along a straight line that is skew to the z axis.
#[derive(Debug)]
pub struct TwistedRing {
    /// The inner and the outer radius at z = 0.
    pub radii: [f64; 2],
    /// The width of the sector, in radians.
    pub angle: f64,
    /// At height z, the sector is turned by the angle whose tangent is `rate * z`.
    pub rate: f64,
    /// The z of the lower end, and of the upper one.
    pub heights: [f64; 2],
}

impl CrossSection for TwistedRing {
    fn depth(&self, point: Vector) -> f64 {
        let tangent = self.rate * point.z;
        let radius = point.xy().norm();
        let widening = (1.0 + tangent * tangent).sqrt();
        let depth_in_ring =
            (radius - self.radii[0] * widening).min(self.radii[1] * widening - radius);
        if self.angle >= std::f64::consts::TAU {
            return depth_in_ring;
        }
        let (sin, cos) = libm::sincos(self.angle / 2.0);
        let x = point.x + point.y * tangent;
        let y = point.y - point.x * tangent;
        // As in Geant4, a point must lie behind both sides. So the sector narrows again when its
        // angle passes half a turn.
        depth_in_ring.min((x * sin - (y * cos).abs()) / widening)
    }

    fn drift(&self) -> f64 {
        self.radii[1] * self.rate.abs()
    }

    fn extent(&self) -> Bounds {
        let tangent = self.rate * self.heights[0].abs().max(self.heights[1].abs());
        let reach = Vector2::repeat(self.radii[1] * (1.0 + tangent * tangent).sqrt());
        Bounds { min: (-reach).push(self.heights[0]), max: reach.push(self.heights[1]) }
    }
}

fn rotated(point: Vector2<f64>, angle: f64) -> Vector2<f64> {
    let (sin, cos) = libm::sincos(angle);
    Vector2::new(cos * point.x - sin * point.y, sin * point.x + cos * point.y)
}
