//! Ellipsoids and elliptical cylinders.

use nalgebra::{SVector, Vector2};

use super::{Margin, Shape, ShapeForm};
use crate::geometry::{Bounds, Cover, Crossing, Line, Stretch, Vector};

/// An ellipsoid whose axes run along x, y and z.
#[derive(Debug)]
pub struct Ellipsoid {
    centre: Vector,
    radii: Vector,
}

impl Ellipsoid {
    pub fn new(centre: Vector, radii: Vector) -> Self {
        Self { centre, radii: radii.abs() }
    }
}

impl Shape for Ellipsoid {
    fn form(&self) -> ShapeForm<'_> {
        ShapeForm::Ellipsoid { centre: self.centre, radii: self.radii }
    }

    fn contains(&self, point: Vector, margin: &Margin) -> bool {
        within_radii(point - self.centre, self.radii + margin.by)
    }

    fn bounds(&self, margin: &Margin) -> Bounds {
        Bounds::between(self.centre, self.centre).grown(self.radii + margin.by)
    }

    fn cross(&self, line: &Line, margin: &Margin, crossing: &mut Crossing) {
        let start = line.origin - self.centre;
        let radii = self.radii + margin.by;
        let [possibly, surely] = chords(start, line.direction, line.slack, radii, line.stretch);
        crossing.mark(possibly, Cover::InDoubt);
        crossing.mark(surely, Cover::Inside);
    }
}

/// An elliptical cylinder whose axis runs along z.
#[derive(Debug)]
pub struct Cylinder {
    centre: Vector2<f64>,
    radii: Vector2<f64>,
    bottom: f64,
    top: f64,
}

impl Cylinder {
    pub fn new(centre: [f64; 2], radii: [f64; 2], [bottom, top]: [f64; 2]) -> Self {
        Self { centre: centre.into(), radii: Vector2::from(radii).abs(), bottom, top }
    }
}

impl Shape for Cylinder {
    fn form(&self) -> ShapeForm<'_> {
        ShapeForm::Cylinder {
            centre: self.centre,
            radii: self.radii,
            ends: [self.bottom, self.top],
        }
    }

    fn contains(&self, point: Vector, margin: &Margin) -> bool {
        (self.bottom - margin.by.z..=self.top + margin.by.z).contains(&point.z)
            && within_radii(point.xy() - self.centre, self.radii + margin.by.xy())
    }

    fn bounds(&self, margin: &Margin) -> Bounds {
        let min = (self.centre - self.radii).push(self.bottom);
        let max = (self.centre + self.radii).push(self.top);
        Bounds { min, max }.grown(margin.by)
    }

    fn cover(&self, region: &Bounds, margin: &Margin) -> Cover {
        let (near_x, far_x) = region.distances(0, self.centre.x);
        let (near_y, far_y) = region.distances(1, self.centre.y);
        let in_ellipse =
            |x: f64, y: f64| within_radii(Vector2::new(x, y), self.radii + margin.by.xy());
        let bottom = self.bottom - margin.by.z;
        let top = self.top + margin.by.z;
        let surely = bottom <= region.min.z && region.max.z <= top && in_ellipse(far_x, far_y);
        let possibly = bottom <= region.max.z && region.min.z <= top && in_ellipse(near_x, near_y);
        Cover::of(surely, possibly)
    }

    fn cross(&self, line: &Line, margin: &Margin, crossing: &mut Crossing) {
        let start = line.origin.xy() - self.centre;
        let radii = self.radii + margin.by.xy();
        let [possibly, surely] =
            chords(start, line.direction.xy(), line.slack.xy(), radii, line.stretch);
        let between_ends = |stretch: Stretch, slack: f64| {
            let bottom = self.bottom - margin.by.z - slack;
            let top = self.top + margin.by.z + slack;
            line.between(stretch, 2, bottom, top)
        };
        if !possibly.is_empty() {
            crossing.mark(between_ends(possibly, line.slack.z), Cover::InDoubt);
            crossing.mark(between_ends(surely, -line.slack.z), Cover::Inside);
        }
    }
}

/// Whether a point is in an ellipse or an ellipsoid about the origin. The test has no division, so
/// that a point such as (5, 12) is exactly on a circle of radius 13.
#[inline]
fn within_radii<const N: usize>(offset: SVector<f64, N>, radii: SVector<f64, N>) -> bool {
    // This also settles radii of zero and less, for which the products below say nothing.
    if (0..N).any(|axis| offset[axis].abs() > radii[axis]) {
        return false;
    }
    if radii.iter().all(|radius| *radius == radii[0]) {
        return offset.norm_squared() <= radii[0] * radii[0];
    }
    let others = |axis: usize| (0..N).filter(|k| *k != axis).map(|k| radii[k]).product::<f64>();
    let sum: f64 = (0..N).map(|axis| offset[axis] * others(axis)).map(|term| term * term).sum();
    sum <= radii.product() * radii.product()
}

/// Returns the part of a line that is possibly within `radii` of the origin, and the part that is
/// surely within them.
#[inline(always)]
fn chords<const N: usize>(
    start: SVector<f64, N>,
    direction: SVector<f64, N>,
    slack: SVector<f64, N>,
    radii: SVector<f64, N>,
    stretch: Stretch,
) -> [Stretch; 2] {
    if !radii.iter().all(|radius| (1e-40..1e40).contains(radius)) {
        let is_empty = radii.iter().any(|radius| *radius < 0.0);
        let possibly = if is_empty { Stretch::EMPTY } else { stretch };
        return [possibly, Stretch::EMPTY];
    }
    // Scale everything so that the shape is the unit ball.
    let scale = radii.map(f64::recip);
    let start = start.component_mul(&scale);
    let direction = direction.component_mul(&scale);
    let slack = slack.dot(&scale) + 1e-13;
    let speed_squared = direction.norm_squared();
    // `nearest` is the parameter at which the line is nearest to the centre.
    let (nearest, inverse_speed_squared) = if speed_squared > 1e-200 {
        (-start.dot(&direction) * speed_squared.recip(), speed_squared.recip())
    } else {
        (0.0, f64::INFINITY)
    };
    let distance_squared = (start + direction * nearest).norm_squared();
    let chord = |radius: f64| {
        if radius <= 0.0 || distance_squared >= radius * radius {
            return Stretch::EMPTY;
        }
        let half = ((radius * radius - distance_squared) * inverse_speed_squared).sqrt();
        stretch.limit(nearest - half, nearest + half)
    };
    [chord(1.0 + slack), chord(1.0 - slack)]
}
