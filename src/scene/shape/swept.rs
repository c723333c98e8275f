//! Solids whose section changes smoothly along z: twisted ones, and those ruled between two outlines.
//!
//! No formula gives their crossings. But a point at some depth in its section is surrounded by
//! others that are inside too, so a line is walked in steps of that depth.

use nalgebra::Vector2;

use super::{Margin, Shape};
use crate::scene::{Bounds, Cover, Crossing, Line, Stretch, Vector};

type Flat = Vector2<f64>;

pub trait Section: std::fmt::Debug + Send + Sync {
    /// Positive inside, negative outside, and never larger than the distance to the outline at
    /// the point's own z.
    fn depth(&self, point: Vector) -> f64;
    /// No point of the outline moves faster than this for each unit of z.
    fn drift(&self) -> f64;
    fn extent(&self) -> Bounds;
}

#[derive(Debug)]
pub struct Swept<S> {
    section: S,
    drift: f64,
    extent: Bounds,
}

impl<S: Section> Swept<S> {
    pub fn new(section: S) -> Self {
        Self { drift: section.drift(), extent: section.extent(), section }
    }

    fn depth(&self, mut point: Vector) -> f64 {
        point.z = point.z.max(self.extent.min.z).min(self.extent.max.z);
        self.section.depth(point)
    }
}

impl<S: Section> Shape for Swept<S> {
    fn contains(&self, point: Vector, margin: &Margin) -> bool {
        self.bounds(margin).contains(point) && self.depth(point) >= -margin.by.x
    }

    fn bounds(&self, margin: &Margin) -> Bounds {
        self.extent.grown(margin.by)
    }

    fn cross(&self, line: &Line, margin: &Margin, crossing: &mut Crossing) {
        let bounds = self.bounds(margin);
        let possibly = line.inside(&bounds.grown(line.slack));
        let in_box = match bounds.grown(-line.slack) {
            core if core.is_empty() => Stretch::EMPTY,
            core => line.inside(&core),
        };
        let reach = |vector: Vector| vector.xy().norm() + self.drift * vector.z.abs();
        let rounding = 1e-12 * self.extent.magnitude().sum() * (1.0 + self.drift);
        let (spare, speed) =
            (reach(line.slack) + margin.by.x.abs() + rounding, reach(line.direction));
        let mut mark = |part: Stretch, cover: Cover| match crossing.marks.last_mut() {
            Some((last, same)) if *same == cover && last.to == part.from => last.to = part.to,
            _ => crossing.mark(part, cover),
        };
        // A doubtful step of one position costs no more than asking that position.
        let least_step = ((possibly.to - possibly.from) * 1e-5).max(1.0);
        let mut from = possibly.from;
        while from <= possibly.to {
            let depth = self.depth(line.at(from));
            let clear = (depth.abs() - spare) / speed.max(1e-200);
            let sure = Stretch { from, to: (from + clear).min(possibly.to) };
            if clear > 0.0 && depth > 0.0 {
                let within = sure.limit(in_box.from, in_box.to);
                if within != sure {
                    mark(sure, Cover::InDoubt);
                }
                if !within.is_empty() {
                    mark(within, Cover::Inside);
                }
            }
            let to = (from + clear.max(least_step)).min(possibly.to);
            if clear <= 0.0 || sure.to < to {
                mark(Stretch { from: sure.to.max(from), to }, Cover::InDoubt);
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

/// Each corner runs straight from the lower outline to the upper, while the whole turns evenly.
#[derive(Debug)]
pub struct Ruled {
    pub corners: Vec<[Flat; 2]>,
    /// The lower first.
    pub heights: [f64; 2],
    /// Half of it lies on each side of the middle.
    pub twist: f64,
}

impl Ruled {
    fn radius(&self) -> f64 {
        self.corners.as_flattened().iter().map(Flat::norm).fold(0.0, f64::max)
    }
}

impl Section for Ruled {
    fn depth(&self, point: Vector) -> f64 {
        let share = (point.z - self.heights[0]) / (self.heights[1] - self.heights[0]);
        let point = if self.twist == 0.0 {
            point.xy()
        } else {
            turned(point.xy(), (0.5 - share) * self.twist)
        };
        let corner = |[low, high]: &[Flat; 2]| low + (high - low) * share - point;
        let (mut nearest, mut inside) = (f64::INFINITY, false);
        let mut from = self.corners.last().map(corner).unwrap_or_default();
        for to in self.corners.iter().map(corner) {
            let run = to - from;
            let along = -from.dot(&run) / run.norm_squared().max(f64::MIN_POSITIVE);
            nearest = nearest.min((from + run * along.clamp(0.0, 1.0)).norm_squared());
            inside ^= (from.y > 0.0) != (to.y > 0.0) && (from.perp(&to) > 0.0) == (run.y > 0.0);
            from = to;
        }
        if inside { nearest.sqrt() } else { -nearest.sqrt() }
    }

    fn drift(&self) -> f64 {
        let moves = self.corners.iter().map(|[low, high]| (high - low).norm());
        (moves.fold(0.0, f64::max) + self.radius() * self.twist.abs())
            / (self.heights[1] - self.heights[0])
    }

    fn extent(&self) -> Bounds {
        let round = Flat::repeat(self.radius());
        let turning = [[-round, round]];
        let outline = if self.twist == 0.0 { &self.corners[..] } else { &turning };
        Bounds::around(
            outline.as_flattened().iter().flat_map(|corner| self.heights.map(|z| corner.push(z))),
        )
    }
}

/// A sector of a ring about +x, of which each point runs on a straight line that winds about z.
#[derive(Debug)]
pub struct TwistedRing {
    /// At z = 0.
    pub radii: [f64; 2],
    pub angle: f64,
    /// The tangent of the turn, for each unit of z.
    pub rate: f64,
    pub heights: [f64; 2],
}

impl Section for TwistedRing {
    fn depth(&self, point: Vector) -> f64 {
        let (lean, radius) = (self.rate * point.z, point.xy().norm());
        let widening = (1.0 + lean * lean).sqrt();
        let ring = (radius - self.radii[0] * widening).min(self.radii[1] * widening - radius);
        if self.angle >= std::f64::consts::TAU {
            return ring;
        }
        let (sin, cos) = libm::sincos(self.angle / 2.0);
        let (x, y) = (point.x + point.y * lean, point.y - point.x * lean);
        // As in Geant4, it lies behind both sides, so it narrows again past half a turn.
        ring.min((x * sin - (y * cos).abs()) / widening)
    }

    fn drift(&self) -> f64 {
        self.radii[1] * self.rate.abs()
    }

    fn extent(&self) -> Bounds {
        let lean = self.rate * self.heights[0].abs().max(self.heights[1].abs());
        let reach = Flat::repeat(self.radii[1] * (1.0 + lean * lean).sqrt());
        Bounds { min: (-reach).push(self.heights[0]), max: reach.push(self.heights[1]) }
    }
}

fn turned(point: Flat, angle: f64) -> Flat {
    let (sin, cos) = libm::sincos(angle);
    Flat::new(cos * point.x - sin * point.y, sin * point.x + cos * point.y)
}
