//! Parabolas and hyperbolas that open along y.
//!
//! Each term of their tests grows or shrinks steadily with the distance from the axis, so a box is
//! judged by putting its nearest and farthest values into the same test.

use super::{FLAT_DEPTH, Form, Margin, Shape, Surface, flat_bounds, mark_flat_ends};
use crate::scene::{Bounds, Cover, Crossing, Line, Vector};

const ENDLESS: f64 = f64::INFINITY;

#[derive(Debug)]
pub struct Parabola {
    pub vertex: [f64; 2],
    /// Not zero. Negative opens toward -y.
    pub focus: f64,
}

impl Parabola {
    fn height(&self, x: f64) -> f64 {
        x * x / (4.0 * self.focus.abs())
    }

    fn rise(&self, x: f64, margin: &Margin) -> f64 {
        margin.rise(x / (2.0 * self.focus))
    }

    /// The distance above the vertex, toward the focus.
    fn above(&self, y: f64) -> f64 {
        (y - self.vertex[1]) * self.focus.signum()
    }
}

impl Shape for Parabola {
    fn form(&self) -> Form<'_> {
        Form::Parabola(self)
    }

    fn contains(&self, point: Vector, margin: &Margin) -> bool {
        let x = point.x - self.vertex[0];
        point.z.abs() <= FLAT_DEPTH && self.above(point.y) + self.rise(x, margin) >= self.height(x)
    }

    fn bounds(&self, margin: &Margin) -> Bounds {
        // Moved along its normal, a very narrow parabola dips to either side of its vertex.
        let dip = margin.by.y.max(0.0) + margin.by.x * margin.by.x / (4.0 * self.focus.abs());
        if self.focus > 0.0 {
            flat_bounds([-ENDLESS, self.vertex[1] - dip], [ENDLESS; 2])
        } else {
            flat_bounds([-ENDLESS; 2], [ENDLESS, self.vertex[1] + dip])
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

/// Both branches, and what lies beyond them.
#[derive(Debug)]
pub struct Hyperbola {
    pub centre: [f64; 2],
    /// Both above zero.
    pub radii: [f64; 2],
}

impl Hyperbola {
    /// The margin of `surface=none`: the radii change, in opposite senses.
    fn beyond_stretched(&self, x: f64, y: f64, margin: &Margin) -> bool {
        let (rx, ry) = (self.radii[0] + margin.by.x, self.radii[1] - margin.by.y);
        ry <= 0.0 || (rx > 0.0 && (y / ry) * (y / ry) - (x / rx) * (x / rx) >= 1.0)
    }

    fn height_and_rise(&self, x: f64, margin: &Margin) -> (f64, f64) {
        let [rx, ry] = self.radii;
        let root = (1.0 + (x / rx) * (x / rx)).sqrt();
        (ry * root, margin.rise(ry * x / (rx * rx * root)))
    }
}

impl Shape for Hyperbola {
    fn form(&self) -> Form<'_> {
        Form::Hyperbola(self)
    }

    fn contains(&self, point: Vector, margin: &Margin) -> bool {
        let (x, y) = ((point.x - self.centre[0]).abs(), (point.y - self.centre[1]).abs());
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
        flat_bounds([-ENDLESS; 2], [ENDLESS; 2])
    }

    fn cross(&self, line: &Line, margin: &Margin, crossing: &mut Crossing) {
        crossing.mark_by_halving(line, |region| {
            let (x, y) = (region.distances(0, self.centre[0]), region.distances(1, self.centre[1]));
            if margin.surface == Surface::None {
                let surely = self.beyond_stretched(x.1, y.0, margin);
                return Cover::of(surely, self.beyond_stretched(x.0, y.1, margin));
            }
            let (near, far) =
                (self.height_and_rise(x.0, margin), self.height_and_rise(x.1, margin));
            cover_above([y.0, y.1], [near.1, far.1], [near.0, far.0])
        });
        mark_flat_ends(line, crossing);
    }
}

/// Judges `above + rise >= height`, given the two extremes of each term.
fn cover_above(above: [f64; 2], rise: [f64; 2], height: [f64; 2]) -> Cover {
    let least = |[a, b]: [f64; 2]| a.min(b);
    let most = |[a, b]: [f64; 2]| a.max(b);
    let rounding = 1e-13 * (rise[0].abs() + rise[1].abs());
    let surely = least(above) + (least(rise) - rounding) >= most(height);
    let never = most(above) + (most(rise) + rounding) < least(height);
    Cover::of(surely, !never)
}
