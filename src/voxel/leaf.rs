//! One shape, and the way from the grid's indices to its own coordinates.
//!
//! The way is a transform, or several with a fold (a revolution or an extrusion) between each and the next. A
//! point, a box and a line can each be taken along it.

use std::sync::Arc;

use nalgebra::Matrix3;

use crate::scene::shape::{Margin, Shape, Surface};
use crate::scene::{Affine, Bounds, Cover, Crossing, Fold, Line, Stretch, Transform, Vector};

/// Thousands of times the rounding error of one transform, relative to the numbers in it.
const ROUNDING: f64 = 1e-12;

/// What is in force at some depth of a solid.
#[derive(Clone)]
pub struct Frame {
    folds: Vec<(Transform, Fold)>,
    /// Since the last fold.
    transform: Transform,
    /// All the way from the grid, as if there were no folds. It scales the margin.
    overall: Transform,
    margin: (f64, Surface),
}

impl Frame {
    pub fn new(transform: &Transform) -> Self {
        let margin = (0.0, Surface::Fractional);
        Self { folds: Vec::new(), transform: *transform, overall: *transform, margin }
    }

    pub fn around(&self, inner: &Transform) -> Self {
        Self {
            transform: self.transform.around(inner),
            overall: self.overall.around(inner),
            ..self.clone()
        }
    }

    pub fn folded(&self, fold: Fold) -> Self {
        let mut frame = Self { transform: Transform::identity(), ..self.clone() };
        frame.folds.push((self.transform, fold));
        frame
    }

    pub fn with_margin(&self, amount: f64, surface: Surface) -> Self {
        Self { margin: (amount, surface), ..self.clone() }
    }
}

#[derive(Clone, Debug)]
struct Stage {
    transform: Transform,
    /// More than rounding can move a point of the window in this transform.
    rounding: Vector,
    /// All stages but the last have one.
    fold: Option<Fold>,
    /// Many drawings stand in their revolution with no transform between.
    is_identity: bool,
}

impl Stage {
    #[inline(always)]
    fn take_in(&self, line: &Line, stretch: Stretch) -> Line {
        if self.is_identity {
            return Line { stretch, slack: line.slack + self.rounding, ..*line };
        }
        let Affine { linear, offset } = &self.transform.inverse;
        let times = |matrix: &Matrix3<f64>, vector: Vector| {
            matrix.column(0) * vector.x + matrix.column(1) * vector.y + matrix.column(2) * vector.z
        };
        Line {
            origin: times(linear, line.origin) + offset,
            direction: times(linear, line.direction),
            slack: times(&linear.abs(), line.slack) + self.rounding,
            stretch,
        }
    }
}

#[derive(Clone, Debug)]
pub struct Leaf {
    shape: Arc<dyn Shape>,
    margin: Margin,
    stages: Vec<Stage>,
}

impl Leaf {
    /// Also gives a box around the points of `window` that the shape holds. Nothing if the
    /// transforms are too extreme to compute with.
    pub fn new(shape: Arc<dyn Shape>, frame: &Frame, window: &Bounds) -> Option<(Self, Bounds)> {
        let margin = Margin::new(frame.margin.0, frame.margin.1, frame.overall.axis_lengths());
        let steps = frame.folds.iter().map(|(transform, fold)| (*transform, Some(*fold)));
        let mut stages = Vec::with_capacity(frame.folds.len() + 1);
        // The window goes in to the shape, and what is left of it comes back out.
        let mut visited = Vec::with_capacity(stages.capacity());
        let mut outer = *window;
        for (transform, fold) in steps.chain([(frame.transform, None)]) {
            let inverse = &transform.inverse;
            let sizes = inverse.linear.abs() * outer.magnitude() + inverse.offset.abs();
            let rounding = sizes.add_scalar(inverse.linear.amax()) * ROUNDING;
            let inner = outer.mapped(inverse).grown(rounding);
            stages.push(Stage {
                transform,
                rounding,
                fold,
                is_identity: transform == Transform::identity(),
            });
            visited.push((outer, inner));
            outer = fold.map_or(inner, |fold| fold.image(&inner));
        }
        if !(frame.overall.is_usable() && stages.iter().all(|stage| stage.transform.is_usable())) {
            return None;
        }
        let mut reach = shape.bounds(&margin);
        for (stage, (outer, inner)) in stages.iter().zip(visited).rev() {
            let unfolded = stage.fold.map_or(reach, |fold| fold.preimage(&reach));
            let spare = Vector::repeat(stage.rounding.sum());
            let kept = unfolded.grown(spare).intersection(&inner.grown(spare));
            reach = kept.mapped(&stage.transform.forward).intersection(&outer);
        }
        Some((Self { shape, margin, stages }, reach))
    }

    pub fn suits_thick_lines(&self) -> bool {
        self.shape.suits_thick_lines()
    }

    /// The exact test.
    #[inline]
    pub fn contains(&self, mut point: Vector) -> bool {
        for stage in &self.stages {
            point = stage.transform.inverse.apply(point);
            point = stage.fold.map_or(point, |fold| fold.apply(point));
        }
        self.shape.contains(point, &self.margin)
    }

    /// The exact test of a whole box of points at once. It settles a face that lies exactly on a
    /// tie, which no crossing can.
    pub fn cover(&self, mut region: Bounds) -> Cover {
        for stage in &self.stages {
            region = if stage.is_identity {
                region
            } else {
                stage.transform.inverse.apply_to_box(&region)
            };
            region = stage.fold.map_or(region, |fold| fold.image(&region));
        }
        self.shape.cover(&region, &self.margin)
    }

    /// Marks a stretch of a line through the window, given in indices.
    #[inline]
    pub fn cross(&self, line: &Line, stretch: Stretch, crossing: &mut Crossing) {
        self.cross_stage(0, &self.stages[0].take_in(line, stretch), crossing);
    }

    fn cross_from(&self, depth: usize, line: &Line, crossing: &mut Crossing) {
        self.cross_stage(depth, &self.stages[depth].take_in(line, line.stretch), crossing);
    }

    /// `line` has been through the stage's transform, but not its fold.
    #[inline]
    fn cross_stage(&self, depth: usize, line: &Line, crossing: &mut Crossing) {
        match self.stages[depth].fold {
            None => self.shape.cross(line, &self.margin, crossing),
            Some(fold) => self.cross_fold(fold, depth, line, crossing),
        }
    }

    #[inline(never)]
    fn cross_fold(&self, fold: Fold, depth: usize, line: &Line, crossing: &mut Crossing) {
        let (rounding, drift) = (
            self.stages[depth].rounding,
            line.direction.abs() * (line.stretch.to - line.stretch.from),
        );
        match fold {
            Fold::Flatten => {
                let [origin, direction, slack] =
                    [line.origin, line.direction, line.slack].map(|part| fold.apply(part));
                self.cross_from(depth + 1, &Line { origin, direction, slack, ..*line }, crossing);
            }
            Fold::Revolve if drift.y <= rounding.y && drift.z <= rounding.z => {
                self.cross_along_axis(depth + 1, line, drift, crossing);
            }
            Fold::Revolve
                if drift.x <= rounding.x && line.direction.yz().norm_squared() > 1e-200 =>
            {
                self.cross_square_to_axis(depth + 1, line, drift.x, crossing);
            }
            Fold::Revolve => self.cross_by_chords(depth + 1, line, line.stretch, crossing),
        }
    }

    /// A line along the axis of a revolution keeps its distance from it.
    #[inline]
    fn cross_along_axis(&self, depth: usize, line: &Line, drift: Vector, crossing: &mut Crossing) {
        let (middle, slack) = (line.at(line.stretch.from).yz().abs(), line.slack.yz() + drift.yz());
        let (nearest, farthest) =
            ((middle - slack).map(|gap| gap.max(0.0)).norm(), (middle + slack).norm());
        let level = Line {
            origin: Vector::new(line.origin.x, 0.5 * (nearest + farthest), 0.0),
            direction: Vector::new(line.direction.x, 0.0, 0.0),
            stretch: line.stretch,
            slack: Vector::new(line.slack.x, 0.5 * (farthest - nearest) + ROUNDING * farthest, 0.0),
        };
        self.cross_from(depth, &level, crossing);
    }

    /// A line square to the axis of a revolution goes straight down the drawing and back up.
    fn cross_square_to_axis(&self, depth: usize, line: &Line, drift: f64, crossing: &mut Crossing) {
        let (start, direction) = (line.origin.yz(), line.direction.yz());
        let speed = direction.norm_squared();
        let nearest = -start.dot(&direction) / speed;
        let miss = (start + direction * nearest).norm();
        let Stretch { from, to } = line.stretch;
        let radial_slack = line.slack.y + line.slack.z;
        let farthest = radius(line, from).max(radius(line, to));
        let closest = radius(line, nearest.max(from).min(to));
        let upward = Line {
            origin: Vector::new(line.at(from).x, 0.0, 0.0),
            direction: Vector::y(),
            stretch: Stretch { from: closest - radial_slack, to: farthest + radial_slack },
            slack: Vector::new(line.slack.x + drift, radial_slack, 0.0),
        };
        let first = crossing.marks.len();
        self.cross_from(depth, &upward, crossing);
        let last = crossing.marks.len();
        let half_chord = |radius: f64| {
            if radius > miss { ((radius - miss) * (radius + miss) / speed).sqrt() } else { 0.0 }
        };
        for index in first..last {
            let (radii, cover) = crossing.marks[index];
            let (near, far) = (half_chord(radii.from), half_chord(radii.to));
            if radii.from > miss {
                crossing.mark(line.stretch.limit(nearest - far, nearest - near), cover);
                crossing.mark(line.stretch.limit(nearest + near, nearest + far), cover);
            } else if radii.to >= miss {
                crossing.mark(line.stretch.limit(nearest - far, nearest + far), cover);
            }
        }
        crossing.marks.drain(first..last);
    }

    /// Any other line is a convex curve in the drawing. Chords stand in for it, each as thick as
    /// its distance from the curve.
    fn cross_by_chords(&self, depth: usize, line: &Line, part: Stretch, crossing: &mut Crossing) {
        let Stretch { from, to } = part;
        let middle = (from + to) / 2.0;
        let (start, end) = (radius(line, from), radius(line, to));
        // A convex curve sags nowhere by more than twice its sag at the middle.
        let sag = ((start + end) - 2.0 * radius(line, middle)).abs();
        if sag > 0.5 * line.direction.norm() && from < middle && middle < to {
            self.cross_by_chords(depth, line, Stretch { from, to: middle }, crossing);
            return self.cross_by_chords(depth, line, Stretch { from: middle, to }, crossing);
        }
        let rate = if to > from { (end - start) / (to - from) } else { 0.0 };
        let chord = Line {
            origin: Vector::new(line.origin.x, start - rate * from - sag / 2.0, 0.0),
            direction: Vector::new(line.direction.x, rate, 0.0),
            stretch: part,
            slack: Vector::new(line.slack.x, line.slack.y + line.slack.z + sag / 2.0, 0.0),
        };
        self.cross_from(depth, &chord, crossing);
    }
}

fn radius(line: &Line, t: f64) -> f64 {
    line.at(t).yz().norm()
}
