//! Parabolas and hyperbolas that open along y.
//!
//! Each term of their point tests is monotonic in the distance from the axis. So a box is
//! classified by putting its nearest and its farthest distance into the same test.

use super::{FLAT_DEPTH, Margin, Shape, ShapeForm, Surface, flat_bounds, mark_flat_ends};
use crate::geometry::{Bounds, Cover, Crossing, Line, Vector};

/// A parabola in the xy plane, and the side of it that holds the focus.
#[derive(Debug)]
pub struct Parabola {
    pub vertex: [f64; 2],
    /// The distance from the vertex to the focus, which is never 0. If it is negative, the parabola
    /// opens toward -y.
    pub focus: f64,
}

impl Parabola {
    /// Returns the height of the curve above its vertex, at a distance `x` from its axis.
    fn height(&self, x: f64) -> f64 {
        x * x / (4.0 * self.focus.abs())
    }

    /// Returns how far the margin moves the curve along y, at a distance `x` from its axis.
    fn rise(&self, x: f64, margin: &Margin) -> f64 {
        margin.rise(x / (2.0 * self.focus))
    }

    /// Returns how far `y` is above the vertex, where up is toward the focus.
    fn above(&self, y: f64) -> f64 {
        (y - self.vertex[1]) * self.focus.signum()
    }
}

impl Shape for Parabola {
    fn form(&self) -> ShapeForm<'_> {
        ShapeForm::Parabola(self)
    }

    fn contains(&self, point: Vector, margin: &Margin) -> bool {
        let x = point.x - self.vertex[0];
        point.z.abs() <= FLAT_DEPTH && self.above(point.y) + self.rise(x, margin) >= self.height(x)
    }

    fn bounds(&self, margin: &Margin) -> Bounds {
        // A very narrow parabola that is moved along its normal dips on both sides of its vertex.
        let dip = margin.by.y.max(0.0) + margin.by.x * margin.by.x / (4.0 * self.focus.abs());
        if self.focus > 0.0 {
            flat_bounds([f64::NEG_INFINITY, self.vertex[1] - dip], [f64::INFINITY; 2])
        } else {
            flat_bounds([f64::NEG_INFINITY; 2], [f64::INFINITY, self.vertex[1] + dip])
        }
    }

    fn cross(&self, line: &Line, margin: &Margin, crossing: &mut Crossing) {
        crossing.mark_by_halving(line, |region| {
            let (near, far) = region.distances(0, self.vertex[0]);
            let above = [self.above(region.min.y), self.above(region.max.y)];
            let rise = [self.rise(near, margin), self.rise(far, margin)];
            cover_above(above, rise, [self.height(near), self.height(far)])
        });
        mark_flat_ends(line, crossing);
    }
}

/// Both branches of a hyperbola in the xy plane, and the points beyond them along y.
#[derive(Debug)]
pub struct Hyperbola {
    pub centre: [f64; 2],
    /// The semi-axes along x and y. Both are above 0.
    pub radii: [f64; 2],
}

impl Hyperbola {
    /// The point test for `surface=none`, where the margin lengthens one semi-axis and shortens the
    /// other. `x` and `y` are distances from the centre.
    fn beyond_stretched(&self, x: f64, y: f64, margin: &Margin) -> bool {
        let rx = self.radii[0] + margin.by.x;
        let ry = self.radii[1] - margin.by.y;
        ry <= 0.0 || (rx > 0.0 && (y / ry) * (y / ry) - (x / rx) * (x / rx) >= 1.0)
    }

    /// Returns the height of the curve above the centre, and how far the margin moves it along y.
    fn height_and_rise(&self, x: f64, margin: &Margin) -> (f64, f64) {
        let [rx, ry] = self.radii;
        let root = (1.0 + (x / rx) * (x / rx)).sqrt();
        (ry * root, margin.rise(ry * x / (rx * rx * root)))
    }
}

impl Shape for Hyperbola {
    fn form(&self) -> ShapeForm<'_> {
        ShapeForm::Hyperbola(self)
    }

    fn contains(&self, point: Vector, margin: &Margin) -> bool {
        let x = (point.x - self.centre[0]).abs();
        let y = (point.y - self.centre[1]).abs();
        if point.z.abs() > FLAT_DEPTH {
            false
        } else if margin.surface == Surface::None {
            self.beyond_stretched(x, y, margin)
        } else {
            let (height, rise) = self.height_and_rise(x, margin);
            y + rise >= height
        }
    }

    fn bounds(&self, _margin: &Margin) -> Bounds {
        flat_bounds([f64::NEG_INFINITY; 2], [f64::INFINITY; 2])
    }

    fn cross(&self, line: &Line, margin: &Margin, crossing: &mut Crossing) {
        crossing.mark_by_halving(line, |region| {
            let (near_x, far_x) = region.distances(0, self.centre[0]);
            let (near_y, far_y) = region.distances(1, self.centre[1]);
            if margin.surface == Surface::None {
                let surely = self.beyond_stretched(far_x, near_y, margin);
                let possibly = self.beyond_stretched(near_x, far_y, margin);
                return Cover::of(surely, possibly);
            }
            let (near_height, near_rise) = self.height_and_rise(near_x, margin);
            let (far_height, far_rise) = self.height_and_rise(far_x, margin);
            cover_above([near_y, far_y], [near_rise, far_rise], [near_height, far_height])
        });
        mark_flat_ends(line, crossing);
    }
}

/// Classifies a box by the test `above + rise >= height`, given the two extremes of each term.
fn cover_above(above: [f64; 2], rise: [f64; 2], height: [f64; 2]) -> Cover {
    let least = |[a, b]: [f64; 2]| a.min(b);
    let most = |[a, b]: [f64; 2]| a.max(b);
    let rounding = 1e-13 * (rise[0].abs() + rise[1].abs());
    let surely = least(above) + (least(rise) - rounding) >= most(height);
    let never = most(above) + (most(rise) + rounding) < least(height);
    Cover::of(surely, !never)
}
