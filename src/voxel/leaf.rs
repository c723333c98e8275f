//! One shape, with the mapping from the grid's indices to the shape's own coordinates.
//!
//! The mapping is a chain of stages. Each stage is a transform, and all but the last are followed
//! by a fold: a revolution or an extrusion, which maps space onto a 2D drawing. A point, a box and
//! a line can each be passed through the chain.

use std::sync::Arc;

use nalgebra::Matrix3;

use crate::geometry::shape::{Margin, Shape, Surface};
use crate::geometry::{Affine, Bounds, Cover, Crossing, Fold, Line, Stretch, Transform, Vector};

/// A safe bound on the relative rounding error of one transform. It is thousands of times the true
/// error.
const ROUNDING: f64 = 1e-12;

/// The transforms, folds and margin that apply at some depth of a solid.
#[derive(Clone)]
pub struct LeafContext {
    /// Each fold so far, with the transform that comes before it. The outermost is first.
    folds: Vec<(Transform, Fold)>,
    /// The product of the transforms since the last fold.
    transform: Transform,
    /// The product of all the transforms, as if there were no folds. It scales the margin.
    overall: Transform,
    /// The size of the margin in cells, and the surface rule that it follows.
    margin: (f64, Surface),
}

impl LeafContext {
    pub fn new(transform: &Transform) -> Self {
        let margin = (0.0, Surface::Fractional);
        Self { folds: Vec::new(), transform: *transform, overall: *transform, margin }
    }

    /// Returns the context inside one more transform.
    pub fn around(&self, inner: &Transform) -> Self {
        Self {
            transform: self.transform.around(inner),
            overall: self.overall.around(inner),
            ..self.clone()
        }
    }

    /// Returns the context inside one more fold.
    pub fn folded(&self, fold: Fold) -> Self {
        let mut context = Self { transform: Transform::identity(), ..self.clone() };
        context.folds.push((self.transform, fold));
        context
    }

    pub fn with_margin(&self, amount: f64, surface: Surface) -> Self {
        Self { margin: (amount, surface), ..self.clone() }
    }
}

/// One transform of the chain, and the fold that follows it.
#[derive(Clone, Debug)]
struct Stage {
    transform: Transform,
    /// A bound on how far rounding in this transform can move a point of the window.
    rounding: Vector,
    /// `None` only in the last stage.
    fold: Option<Fold>,
    /// Whether the transform can be skipped. That is common for a drawing inside a revolution.
    is_identity: bool,
}

impl Stage {
    /// Maps a line to the coordinates inside the transform, and thickens it by the rounding error.
    #[inline(always)]
    fn transform_line(&self, line: &Line, stretch: Stretch) -> Line {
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

/// A shape that is placed on the grid.
#[derive(Clone, Debug)]
pub struct Leaf {
    shape: Arc<dyn Shape>,
    margin: Margin,
    stages: Vec<Stage>,
}

impl Leaf {
    /// Returns the leaf, and a box around the points of `window` that it contains. Returns `None`
    /// if the transforms are too extreme to compute with.
    pub fn new(
        shape: Arc<dyn Shape>,
        context: &LeafContext,
        window: &Bounds,
    ) -> Option<(Self, Bounds)> {
        let (amount, surface) = context.margin;
        let margin = Margin::new(amount, surface, context.overall.axis_lengths());
        let steps = context.folds.iter().map(|(transform, fold)| (*transform, Some(*fold)));
        let mut stages = Vec::with_capacity(context.folds.len() + 1);
        // Map the window inward, and record it outside and inside the transform of each stage.
        let mut windows = Vec::with_capacity(stages.capacity());
        let mut outer = *window;
        for (transform, fold) in steps.chain([(context.transform, None)]) {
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
            windows.push((outer, inner));
            outer = fold.map_or(inner, |fold| fold.image(&inner));
        }
        if !(context.overall.is_usable() && stages.iter().all(|stage| stage.transform.is_usable()))
        {
            return None;
        }
        // Map the shape's bounds back outward, and clip them to the window at each stage.
        let mut bounds = shape.bounds(&margin);
        for (stage, (outer, inner)) in stages.iter().zip(windows).rev() {
            let unfolded = stage.fold.map_or(bounds, |fold| fold.preimage(&bounds));
            let padding = Vector::repeat(stage.rounding.sum());
            let kept = unfolded.grown(padding).intersection(&inner.grown(padding));
            bounds = kept.mapped(&stage.transform.forward).intersection(&outer);
        }
        Some((Self { shape, margin, stages }, bounds))
    }

    /// Returns the first transform of the chain, the fold that follows it, and a finite box around
    /// the shape as it lies after that fold.
    pub fn outermost_frame(&self) -> (&Transform, Option<Fold>, Bounds) {
        let mut bounds = self.shape.bounds(&self.margin).intersection(&Bounds::UNIVERSE);
        for stage in self.stages[1..].iter().rev() {
            let unfolded = stage.fold.map_or(bounds, |fold| fold.preimage(&bounds));
            bounds = unfolded.intersection(&Bounds::UNIVERSE).mapped(&stage.transform.forward);
        }
        (&self.stages[0].transform, self.stages[0].fold, bounds)
    }

    pub fn suits_thick_lines(&self) -> bool {
        self.shape.suits_thick_lines()
    }

    /// Tests a point exactly. Both voxelizers rely on this test.
    #[inline]
    pub fn contains(&self, mut point: Vector) -> bool {
        for stage in &self.stages {
            point = stage.transform.inverse.apply(point);
            point = stage.fold.map_or(point, |fold| fold.apply(point));
        }
        self.shape.contains(point, &self.margin)
    }

    /// Applies the exact test to a whole box of points at once. Unlike [`Self::cross`], it can
    /// decide points that lie exactly on a face.
    pub fn cover(&self, mut region: Bounds) -> Cover {
        for stage in &self.stages {
            if !stage.is_identity {
                region = stage.transform.inverse.apply_to_box(&region);
            }
            region = stage.fold.map_or(region, |fold| fold.image(&region));
        }
        self.shape.cover(&region, &self.margin)
    }

    /// Marks which parts of a stretch of a line are inside the shape, and which are in doubt. The
    /// line is given in grid indices, and the stretch must lie in the window.
    #[inline]
    pub fn cross(&self, line: &Line, stretch: Stretch, crossing: &mut Crossing) {
        self.cross_transformed(0, &self.stages[0].transform_line(line, stretch), crossing);
    }

    /// Continues [`Self::cross`] with a line that has passed through the stages before `depth`.
    fn cross_from_stage(&self, depth: usize, line: &Line, crossing: &mut Crossing) {
        let inner = self.stages[depth].transform_line(line, line.stretch);
        self.cross_transformed(depth, &inner, crossing);
    }

    /// Continues with a line that has passed through the transform of stage `depth`, but not its
    /// fold.
    #[inline]
    fn cross_transformed(&self, depth: usize, line: &Line, crossing: &mut Crossing) {
        match self.stages[depth].fold {
            None => self.shape.cross(line, &self.margin, crossing),
            Some(fold) => self.cross_fold(fold, depth, line, crossing),
        }
    }

    #[inline(never)]
    fn cross_fold(&self, fold: Fold, depth: usize, line: &Line, crossing: &mut Crossing) {
        let rounding = self.stages[depth].rounding;
        // This is how far the line moves along each axis over its stretch.
        let drift = line.direction.abs() * (line.stretch.to - line.stretch.from);
        match fold {
            Fold::Flatten => {
                let [origin, direction, slack] =
                    [line.origin, line.direction, line.slack].map(|part| fold.apply(part));
                let flattened = Line { origin, direction, slack, ..*line };
                self.cross_from_stage(depth + 1, &flattened, crossing);
            }
            Fold::Revolve if drift.y <= rounding.y && drift.z <= rounding.z => {
                self.cross_along_axis(depth + 1, line, drift, crossing);
            }
            Fold::Revolve
                if drift.x <= rounding.x && line.direction.yz().norm_squared() > 1e-200 =>
            {
                self.cross_perpendicular_to_axis(depth + 1, line, drift.x, crossing);
            }
            Fold::Revolve => self.cross_by_chords(depth + 1, line, line.stretch, crossing),
        }
    }

    /// Crosses a revolution with a line that is parallel to its axis. The radius is constant along
    /// such a line, so the line is also straight in the drawing.
    #[inline]
    fn cross_along_axis(&self, depth: usize, line: &Line, drift: Vector, crossing: &mut Crossing) {
        let middle = line.at(line.stretch.from).yz().abs();
        let slack = line.slack.yz() + drift.yz();
        let nearest = (middle - slack).map(|gap| gap.max(0.0)).norm();
        let farthest = (middle + slack).norm();
        let horizontal = Line {
            origin: Vector::new(line.origin.x, 0.5 * (nearest + farthest), 0.0),
            direction: Vector::new(line.direction.x, 0.0, 0.0),
            stretch: line.stretch,
            slack: Vector::new(line.slack.x, 0.5 * (farthest - nearest) + ROUNDING * farthest, 0.0),
        };
        self.cross_from_stage(depth, &horizontal, crossing);
    }

    /// Crosses a revolution with a line that is perpendicular to its axis. In the drawing, such a
    /// line goes straight down to its smallest radius and back up. So the drawing is crossed once,
    /// upward, and each range of radii is then mapped to both halves of the line.
    fn cross_perpendicular_to_axis(
        &self,
        depth: usize,
        line: &Line,
        drift: f64,
        crossing: &mut Crossing,
    ) {
        let start = line.origin.yz();
        let direction = line.direction.yz();
        let speed_squared = direction.norm_squared();
        // The line is nearest to the axis at the parameter `nearest`, where its radius is `miss`.
        let nearest = -start.dot(&direction) / speed_squared;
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
        self.cross_from_stage(depth, &upward, crossing);
        let last = crossing.marks.len();
        let half_chord = |radius: f64| {
            if radius > miss {
                ((radius - miss) * (radius + miss) / speed_squared).sqrt()
            } else {
                0.0
            }
        };
        for index in first..last {
            let (radii, cover) = crossing.marks[index];
            let near = half_chord(radii.from);
            let far = half_chord(radii.to);
            if radii.from > miss {
                crossing.mark(line.stretch.limit(nearest - far, nearest - near), cover);
                crossing.mark(line.stretch.limit(nearest + near, nearest + far), cover);
            } else if radii.to >= miss {
                crossing.mark(line.stretch.limit(nearest - far, nearest + far), cover);
            }
        }
        crossing.marks.drain(first..last);
    }

    /// Crosses a revolution with any other line, which is a convex curve in the drawing. The curve
    /// is replaced by chords, and each chord is made thick enough to contain its part of the curve.
    fn cross_by_chords(&self, depth: usize, line: &Line, part: Stretch, crossing: &mut Crossing) {
        let Stretch { from, to } = part;
        let middle = (from + to) / 2.0;
        let start = radius(line, from);
        let end = radius(line, to);
        // A convex curve is nowhere further from its chord than twice the distance at the middle.
        let sag = ((start + end) - 2.0 * radius(line, middle)).abs();
        if sag > 0.5 * line.direction.norm() && from < middle && middle < to {
            self.cross_by_chords(depth, line, Stretch { from, to: middle }, crossing);
            self.cross_by_chords(depth, line, Stretch { from: middle, to }, crossing);
            return;
        }
        let rate = if to > from { (end - start) / (to - from) } else { 0.0 };
        let chord = Line {
            origin: Vector::new(line.origin.x, start - rate * from - sag / 2.0, 0.0),
            direction: Vector::new(line.direction.x, rate, 0.0),
            stretch: part,
            slack: Vector::new(line.slack.x, line.slack.y + line.slack.z + sag / 2.0, 0.0),
        };
        self.cross_from_stage(depth, &chord, crossing);
    }
}

/// Returns the distance from the x axis to the line's point at parameter `t`.
fn radius(line: &Line, t: f64) -> f64 {
    line.at(t).yz().norm()
}
