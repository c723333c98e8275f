//! Finds the `locate`s that turn the coordinates at the cursor so that they suit a drawn shape.

use nalgebra::Matrix3;

use super::PictureError;
use super::rounding::roundest;
use crate::geometry::{Locate, Transform, Vector};

/// Two directions count as parallel, or as perpendicular, to within this many radians.
const ANGLE_ERROR: f64 = 1e-7;

/// The values of one `locate`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Wrapper {
    locate: Locate,
    stretch: Vector,
}

/// Coordinates whose axes are parallel to those of the array.
pub struct Orientation {
    /// The `locate`s that must be written around the shape, outermost first.
    pub wrappers: Vec<Wrapper>,
    /// The transform from the coordinates inside the wrappers to millimetres.
    pub frame: Transform,
}

/// What a shape asks of its coordinates.
#[derive(Clone, Copy)]
pub enum Need {
    AnyAxes,
    /// The local z runs along this axis of the array.
    ZAlong(usize),
    /// The local x axis is this line, and y and z have the same scale.
    XOnLine {
        axis: usize,
        point: Vector,
    },
}

impl Wrapper {
    /// Returns the values as they are written, without the defaults at the end.
    pub fn values(&self) -> Vec<f64> {
        let all =
            |wrapper: &Self| [&wrapper.locate.slots()[..], wrapper.stretch.as_slice()].concat();
        let mut values = all(self);
        let defaults = all(&Self::turning(&Matrix3::identity()));
        while values.last().is_some_and(|last| *last == defaults[values.len() - 1]) {
            values.pop();
        }
        values
    }

    /// Makes a `locate` of a rotation, which is `az` about y after `el` about z after `rt` about x.
    fn turning(rotation: &Matrix3<f64>) -> Self {
        let level = rotation[(0, 0)].hypot(rotation[(2, 0)]);
        let el = rotation[(1, 0)].atan2(level);
        let (az, rt) = if level < ANGLE_ERROR {
            (rotation[(0, 2)].atan2(rotation[(2, 2)]), 0.0)
        } else {
            (
                (-rotation[(2, 0)]).atan2(rotation[(0, 0)]),
                (-rotation[(1, 2)]).atan2(rotation[(1, 1)]),
            )
        };
        // A half turn about y and then x is the same as one about z, so there is a second answer.
        let half_turn = std::f64::consts::PI;
        let answers = [[az, el, rt], [az + half_turn, half_turn - el, rt + half_turn]];
        let [first, second] = answers.map(|angles| {
            let [az, el, rt] = angles.map(in_degrees);
            Self {
                locate: Locate { az, el, rt, ..Locate::default() },
                stretch: Vector::repeat(1.0),
            }
        });
        if second.awkwardness() < first.awkwardness() { second } else { first }
    }

    fn stretching(factors: Vector) -> Self {
        Self { locate: Locate::default(), stretch: factors.map(|by| roundest(by, 1e-8 * by.abs())) }
    }

    /// Ranks rotations for a reader. Few angles are best, then small ones, then positive ones.
    fn awkwardness(&self) -> (usize, i64, usize) {
        let angles = [self.locate.az, self.locate.el, self.locate.rt];
        (
            angles.iter().filter(|angle| **angle != 0.0).count(),
            angles.iter().map(|angle| angle.abs().round() as i64).sum(),
            angles.iter().filter(|angle| **angle < 0.0).count(),
        )
    }
}

/// Converts an angle to a round number of degrees above -180 and up to 180.
fn in_degrees(radians: f64) -> f64 {
    let degrees = roundest(180.0 - (180.0 - radians.to_degrees()).rem_euclid(360.0), 1e-6);
    if degrees == -180.0 { 180.0 } else { degrees }
}

impl Orientation {
    /// `outer` is the transform from the coordinates at the cursor to millimetres. `precision` says
    /// how far an offset may be rounded, in millimetres.
    pub fn new(outer: &Transform, need: Need, precision: f64) -> Result<Self, PictureError> {
        let mut orientation = Self { wrappers: Vec::new(), frame: *outer };
        if !has_perpendicular_rows(&outer.forward.linear) {
            orientation.undo_shear()?;
        }
        let linear = orientation.frame.forward.linear;
        let mut turn = simplest_turn(&linear, need).ok_or(PictureError::FrameNotUsable)?;
        if let Need::XOnLine { axis, mut point } = need {
            point[axis] = orientation.frame.forward.offset[axis];
            let tolerance = precision / linear.norm();
            let local = orientation.frame.inverse.apply(point);
            turn.locate.offset = local.map(|at| roundest(at, tolerance)).into();
        }
        orientation.add(turn)?;
        let lengths = orientation.frame.axis_lengths();
        if matches!(need, Need::XOnLine { .. }) {
            orientation.add(Wrapper::stretching(Vector::new(1.0, 1.0, lengths.y / lengths.z)))?;
        }
        Ok(orientation)
    }

    /// Adds a `locate` inside the others, unless it changes nothing.
    fn add(&mut self, wrapper: Wrapper) -> Result<(), PictureError> {
        if wrapper.values().is_empty() {
            return Ok(());
        }
        let transform = wrapper.locate.stretched(wrapper.stretch);
        self.frame = self.frame.around(&transform.map_err(|_| PictureError::FrameNotUsable)?);
        self.wrappers.push(wrapper);
        Ok(())
    }

    /// A stretch inside a rotation shears the axes. This turns to the directions of that stretch,
    /// and stretches back.
    fn undo_shear(&mut self) -> Result<(), PictureError> {
        let decomposition = self.frame.forward.linear.svd(false, true);
        let mut directions = decomposition.v_t.ok_or(PictureError::FrameNotUsable)?.transpose();
        if directions.determinant() < 0.0 {
            directions.column_mut(2).neg_mut();
        }
        let lengths = decomposition.singular_values;
        self.add(Wrapper::turning(&directions))?;
        self.add(Wrapper::stretching(lengths.map(|length| lengths[0] / length)))
    }
}

/// Whether a matrix is a rotation followed by a stretch along the array's axes.
fn has_perpendicular_rows(linear: &Matrix3<f64>) -> bool {
    let row = |index: usize| linear.row(index % 3).normalize();
    (0..3).all(|index| row(index).dot(&row(index + 1)).abs() < ANGLE_ERROR)
}

/// Returns the plainest rotation that makes each local axis parallel to an axis of the array, and
/// that meets the need. `linear` must have perpendicular rows.
fn simplest_turn(linear: &Matrix3<f64>, need: Need) -> Option<Wrapper> {
    let local_direction = |axis: usize| linear.row(axis).transpose().normalize();
    let mut turns = Vec::new();
    for x_axis in 0..3 {
        for y_axis in (0..3).filter(|axis| *axis != x_axis) {
            let meets_need = match need {
                Need::AnyAxes => true,
                Need::ZAlong(axis) => axis == 3 - x_axis - y_axis,
                Need::XOnLine { axis, .. } => axis == x_axis,
            };
            if !meets_need {
                continue;
            }
            for (x_sign, y_sign) in [(1.0, 1.0), (1.0, -1.0), (-1.0, 1.0), (-1.0, -1.0)] {
                let x = x_sign * local_direction(x_axis);
                let y = y_sign * local_direction(y_axis);
                let turn = Wrapper::turning(&Matrix3::from_columns(&[x, y, x.cross(&y)]));
                // An axis that runs backward would make the shape's numbers negative.
                let backward_axes = usize::from(x_sign < 0.0) * 2 + usize::from(y_sign < 0.0);
                turns.push((turn, backward_axes));
            }
        }
    }
    let rank = |(turn, backward_axes): &(Wrapper, usize)| {
        let (angle_count, size, negative_angles) = turn.awkwardness();
        (angle_count, size, *backward_axes, negative_angles)
    };
    turns.into_iter().min_by_key(rank).map(|(turn, _)| turn)
}
