//! Where a line crosses a shape.
//!
//! The answer never decides a tie. A line has a thickness, its `slack`, and a shape only vouches
//! for the stretches where the whole thickness is on one side of its surface. The rest is marked
//! as in doubt, for the caller to ask point by point.

use super::{Bounds, Vector};

/// The points `origin + t * direction` for `t` in `stretch`, each give or take `slack`.
#[derive(Clone, Copy, Debug)]
pub struct Line {
    pub origin: Vector,
    pub direction: Vector,
    pub stretch: Stretch,
    pub slack: Vector,
}

impl Line {
    #[inline]
    pub fn at(&self, t: f64) -> Vector {
        self.origin + self.direction * t
    }

    /// The part of `stretch` where the line's middle is between two planes across `axis`.
    #[inline]
    pub fn between(&self, stretch: Stretch, axis: usize, low: f64, high: f64) -> Stretch {
        stretch.clip(self.origin[axis], self.direction[axis], low, high)
    }

    /// The part where the line's middle is in a box.
    #[inline]
    pub fn inside(&self, bounds: &Bounds) -> Stretch {
        (0..3).fold(self.stretch, |stretch, axis| {
            self.between(stretch, axis, bounds.min[axis], bounds.max[axis])
        })
    }

    /// A box around a stretch, with the slack.
    pub fn bounds(&self, stretch: Stretch) -> Bounds {
        Bounds::between(self.at(stretch.from), self.at(stretch.to)).grown(self.slack)
    }
}

/// A closed range of a line's parameter.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Stretch {
    pub from: f64,
    pub to: f64,
}

impl Stretch {
    pub const EMPTY: Self = Self { from: f64::INFINITY, to: f64::NEG_INFINITY };

    #[inline]
    pub fn is_empty(&self) -> bool {
        self.from > self.to
    }

    #[inline]
    pub fn limit(self, from: f64, to: f64) -> Self {
        Self {
            from: if from > self.from { from } else { self.from },
            to: if to < self.to { to } else { self.to },
        }
    }

    /// The part where `low <= start + rate * t <= high`.
    #[inline]
    pub fn clip(self, start: f64, rate: f64, low: f64, high: f64) -> Self {
        if rate > 0.0 {
            self.limit((low - start) / rate, (high - start) / rate)
        } else if rate < 0.0 {
            self.limit((high - start) / rate, (low - start) / rate)
        } else if low <= start && start <= high {
            self
        } else {
            Self::EMPTY
        }
    }
}

/// How a region lies to a shape.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Cover {
    Outside,
    InDoubt,
    Inside,
}

impl Cover {
    pub fn of(surely: bool, possibly: bool) -> Self {
        match (surely, possibly) {
            (true, _) => Self::Inside,
            (false, true) => Self::InDoubt,
            (false, false) => Self::Outside,
        }
    }
}

/// Marks along a line. It starts as outside, and each mark covers those before it.
#[derive(Debug, Default)]
pub struct Crossing {
    pub marks: Vec<(Stretch, Cover)>,
}

impl Crossing {
    #[inline]
    pub fn mark(&mut self, stretch: Stretch, cover: Cover) {
        if !stretch.is_empty() {
            self.marks.push((stretch, cover));
        }
    }

    /// Marks a box.
    #[inline]
    pub fn mark_box(&mut self, line: &Line, bounds: &Bounds) {
        let (mut possibly, mut surely) = (line.stretch, line.stretch);
        for axis in 0..3 {
            let (low, high) =
                (bounds.min[axis] - line.origin[axis], bounds.max[axis] - line.origin[axis]);
            let (rate, slack) = (line.direction[axis], line.slack[axis]);
            if rate.abs() > 1e-100 {
                let pace = rate.recip();
                let (enter, leave) =
                    if rate > 0.0 { (low * pace, high * pace) } else { (high * pace, low * pace) };
                let spare = slack * pace.abs();
                (possibly, surely) = (
                    possibly.limit(enter - spare, leave + spare),
                    surely.limit(enter + spare, leave - spare),
                );
            } else if low > slack || high < -slack {
                return;
            } else if low > -slack || high < slack {
                surely = Stretch::EMPTY;
            }
        }
        self.mark(possibly, Cover::InDoubt);
        self.mark(surely, Cover::Inside);
    }

    /// Marks a shape that can only judge boxes, by halving the line until it can.
    pub fn mark_by_halving(&mut self, line: &Line, cover: impl Fn(&Bounds) -> Cover) {
        const HALVINGS: u32 = 8;
        let shortest = (line.stretch.to - line.stretch.from) / f64::from(1 << HALVINGS);
        self.halve(line, line.stretch, shortest, &cover);
    }

    fn halve(
        &mut self,
        line: &Line,
        part: Stretch,
        shortest: f64,
        cover: &impl Fn(&Bounds) -> Cover,
    ) {
        let middle = (part.from + part.to) / 2.0;
        let divisible = part.to - part.from > shortest && part.from < middle && middle < part.to;
        match cover(&line.bounds(part)) {
            Cover::Outside => {}
            Cover::InDoubt if divisible => {
                self.halve(line, Stretch { to: middle, ..part }, shortest, cover);
                self.halve(line, Stretch { from: middle, ..part }, shortest, cover);
            }
            found => match self.marks.last_mut() {
                Some((last, same)) if *same == found && last.to == part.from => last.to = part.to,
                _ => self.mark(part, found),
            },
        }
    }
}
