//! Slides two points along their features until they are nearest to each other.
//!
//! The method is BFGS, on half the square of the distance. Each step is taken along the tangents,
//! and the points are then settled on their features again.

use nalgebra::{Matrix6, Vector6};

use super::feature::{Feature, Spot, Surfaces};
use crate::geometry::Vector;

const MAX_STEPS: u32 = 60;
const MAX_SHORTENINGS: u32 = 16;
/// The search ends when the gap is at a right angle to both features, to within this many radians.
const ANGLE_TOLERANCE: f64 = 1e-8;

pub fn length_of([from, to]: &[Spot; 2]) -> f64 {
    (to.point - from.point).norm()
}

/// Returns a local minimum of the distance. It may lie where the features bound no metal.
pub fn descend(surfaces: &Surfaces<'_>, mut ends: [Spot; 2]) -> [Spot; 2] {
    let longest_step = surfaces.region.size().norm();
    let mut inverse_hessian = Matrix6::identity();
    let mut gradient = gradient_at(&ends);
    for _ in 0..MAX_STEPS {
        let length = length_of(&ends);
        if gradient.norm() <= ANGLE_TOLERANCE * length || length < 0.01 * surfaces.nudge {
            break;
        }
        let step = -(inverse_hessian * gradient).cap_magnitude(longest_step);
        let Some(next) = shorter_gap(surfaces, &ends, step, &gradient) else { break };
        let next_gradient = gradient_at(&next);
        let moved = stacked([0, 1].map(|end| next[end].point - ends[end].point));
        let change = next_gradient - gradient;
        let curvature = moved.dot(&change);
        if curvature > 0.0 {
            let projection = Matrix6::identity() - moved * change.transpose() / curvature;
            inverse_hessian = projection * inverse_hessian * projection.transpose()
                + moved * moved.transpose() / curvature;
        } else {
            // The slope is getting steeper, so the minimum is still far away.
            inverse_hessian *= 4.0;
        }
        ends = next;
        gradient = next_gradient;
    }
    ends
}

fn stacked([a, b]: [Vector; 2]) -> Vector6<f64> {
    Vector6::new(a.x, a.y, a.z, b.x, b.y, b.z)
}

fn gradient_at([from, to]: &[Spot; 2]) -> Vector6<f64> {
    let gap = to.point - from.point;
    stacked([-(from.along * gap), to.along * gap])
}

/// Takes a step, and shortens it until the gap gets narrower.
fn shorter_gap(
    surfaces: &Surfaces<'_>,
    ends: &[Spot; 2],
    mut step: Vector6<f64>,
    gradient: &Vector6<f64>,
) -> Option<[Spot; 2]> {
    let square = length_of(ends).powi(2);
    for _ in 0..MAX_SHORTENINGS {
        let expected_gain = -2.0 * gradient.dot(&step);
        if expected_gain < 1e-15 * square {
            return None;
        }
        let moved = |end: usize| {
            let spot = ends[end];
            if spot.feature == Feature::POINT || surfaces.is_corner(spot.feature) {
                return Some(spot);
            }
            surfaces.settle(spot.feature, spot.point + spot.along * step.fixed_rows::<3>(3 * end))
        };
        if let Some(next) = moved(0).zip(moved(1)).map(<[Spot; 2]>::from)
            && length_of(&next).powi(2) < square - 0.1 * expected_gain
        {
            return Some(next);
        }
        step *= 0.3;
    }
    None
}
