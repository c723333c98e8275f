//! Where a line crosses a shape.
//!
//! A crossing never decides a point that lies on a surface. A line has a thickness, its `slack`.
//! A shape marks a stretch as inside or outside only if the whole thickness is on one side of its
//! surface. It marks the rest as in doubt, and the caller tests those points one by one.

use super::{Bounds, Vector};

/// A thick line segment: the points `origin + t * direction` for `t` in `stretch`.
#[derive(Clone, Copy, Debug)]
pub struct Line {
    pub origin: Vector,
    pub direction: Vector,
    pub stretch: Stretch,
    /// How far the line reaches to either side of its middle, along each axis.
    pub slack: Vector,
}

impl Line {
    #[inline]
    pub fn at(&self, t: f64) -> Vector {
        self.origin + self.direction * t
    }

    /// Returns the part of `stretch` where the line's middle is between two planes across `axis`.
    #[inline]
    pub fn between(&self, stretch: Stretch, axis: usize, low: f64, high: f64) -> Stretch {
        stretch.clip(self.origin[axis], self.direction[axis], low, high)
    }

    /// Returns the part where the line's middle is in a box.
    #[inline]
    pub fn inside(&self, bounds: &Bounds) -> Stretch {
        (0..3).fold(self.stretch, |stretch, axis| {
            self.between(stretch, axis, bounds.min[axis], bounds.max[axis])
        })
    }

    /// Returns a box around a stretch of the line, including the slack.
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

    /// Sorts stretches, and joins those that overlap.
    pub fn sort_and_join(list: &mut Vec<Self>) {
        list.sort_unstable_by(|a, b| a.from.total_cmp(&b.from));
        list.dedup_by(|next, kept| {
            let overlaps = next.from <= kept.to;
            if overlaps {
                kept.to = kept.to.max(next.to);
            }
            overlaps
        });
    }

    /// Returns the part that lies between `from` and `to`.
    #[inline]
    pub fn limit(self, from: f64, to: f64) -> Self {
        Self {
            from: if from > self.from { from } else { self.from },
            to: if to < self.to { to } else { self.to },
        }
    }

    /// Returns the part where `low <= start + rate * t <= high`.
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

/// Whether a box, or a stretch of a line, is in a shape.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Cover {
    Outside,
    /// Each point must be tested on its own.
    InDoubt,
    Inside,
}

impl Cover {
    /// Combines two tests: whether all points are surely inside, and whether any point may be.
    pub fn of(surely: bool, possibly: bool) -> Self {
        match (surely, possibly) {
            (true, _) => Self::Inside,
            (false, true) => Self::InDoubt,
            (false, false) => Self::Outside,
        }
    }
}

/// Which stretches of a line are in a shape. The whole line starts as outside, and a later mark
/// overrides an earlier one where they overlap.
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

    /// Marks where the line crosses a box.
    #[inline]
    pub fn mark_box(&mut self, line: &Line, bounds: &Bounds) {
        let mut possibly = line.stretch;
        let mut surely = line.stretch;
        for axis in 0..3 {
            let low = bounds.min[axis] - line.origin[axis];
            let high = bounds.max[axis] - line.origin[axis];
            let rate = line.direction[axis];
            let slack = line.slack[axis];
            if rate.abs() > 1e-100 {
                let inverse_rate = rate.recip();
                let (enter, leave) = if rate > 0.0 {
                    (low * inverse_rate, high * inverse_rate)
                } else {
                    (high * inverse_rate, low * inverse_rate)
                };
                let slack_in_t = slack * inverse_rate.abs();
                possibly = possibly.limit(enter - slack_in_t, leave + slack_in_t);
                surely = surely.limit(enter + slack_in_t, leave - slack_in_t);
            } else if low > slack || high < -slack {
                // The line is parallel to these two faces, and passes outside them.
                return;
            } else if low > -slack || high < slack {
                // The line runs along one of the faces.
                surely = Stretch::EMPTY;
            }
        }
        self.mark(possibly, Cover::InDoubt);
        self.mark(surely, Cover::Inside);
    }

    /// Marks a shape that can only classify boxes. Each stretch is halved until `cover` can decide
    /// the box around it, or until it is too short to be worth halving.
    pub fn mark_by_halving(&mut self, line: &Line, cover: impl Fn(&Bounds) -> Cover) {
        const MAX_HALVINGS: u32 = 8;
        let shortest = (line.stretch.to - line.stretch.from) / f64::from(1 << MAX_HALVINGS);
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
        let can_halve = part.to - part.from > shortest && part.from < middle && middle < part.to;
        match cover(&line.bounds(part)) {
            Cover::Outside => {}
            Cover::InDoubt if can_halve => {
                self.halve(line, Stretch { to: middle, ..part }, shortest, cover);
                self.halve(line, Stretch { from: middle, ..part }, shortest, cover);
            }
            found => self.mark_or_extend(part, found),
        }
    }

    /// Marks a stretch. If it continues the last mark, that mark is made longer instead.
    #[inline]
    pub(super) fn mark_or_extend(&mut self, stretch: Stretch, cover: Cover) {
        match self.marks.last_mut() {
            Some((last, last_cover)) if *last_cover == cover && last.to == stretch.from => {
                last.to = stretch.to;
            }
            _ => self.mark(stretch, cover),
        }
    }
}
