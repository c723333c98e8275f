//! A shape as the user has drawn it, and its images in the stored part of a mirrored array.

use crate::geometry::{Bounds, Vector};

#[derive(Clone, Debug, PartialEq)]
pub struct Sketch {
    pub form: Form,
    /// The points that [`Form`] describes. All of them lie in the slice.
    pub points: Vec<Vector>,
    /// The axis that the slice cuts across.
    pub across: usize,
    pub reach: Reach,
    /// The electrode's number or potential. `None` cuts metal away.
    pub electrode: Option<f64>,
    /// How far a number may be rounded, in millimetres. It is never rounded by more than a small
    /// part of a cell.
    pub precision: f64,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Form {
    /// The points are two opposite corners.
    Box,
    /// The points are the centre, and any point of the circle.
    Circle,
    Polygon,
    /// The points are the ends of an ideal grid.
    Line,
}

/// How a sketch fills the space in front of the slice and behind it.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Reach {
    Through,
    /// Half of this depth is on each side of the slice.
    Depth(f64),
    /// The sketch turns about a line of the slice, which runs along `axis` through `centre`.
    Revolved {
        axis: usize,
        centre: Vector,
    },
}

impl Sketch {
    /// Returns the radius of a circle.
    pub fn radius(&self) -> f64 {
        (self.points[1] - self.points[0]).norm()
    }

    /// Returns the box around the flat drawing.
    pub(super) fn outline_bounds(&self) -> Bounds {
        if self.form != Form::Circle {
            return Bounds::around(self.points.iter().copied());
        }
        let mut radii = Vector::repeat(self.radius());
        radii[self.across] = 0.0;
        Bounds::around([self.points[0]]).grown(radii)
    }

    /// Returns the axis of the slice that is not `axis`.
    pub(super) fn other_axis(&self, axis: usize) -> usize {
        3 - axis - self.across
    }

    /// Returns the sketches that must be written so that this one shows where it was drawn.
    ///
    /// An array stores only the positive side of a mirror, and a revolution uses only what is on
    /// the positive side of its axis. So whatever was drawn on the other side is reflected.
    /// `trims_boxes` lets a box of metal end on the plane, instead of reaching beyond it.
    pub(super) fn images(&self, mirrors: [Option<f64>; 3], trims_boxes: bool) -> Vec<Self> {
        let mut images = match self.reach {
            Reach::Revolved { axis, centre } => {
                let radial = self.other_axis(axis);
                self.outlines_beyond(radial, centre[radial], trims_boxes)
            }
            Reach::Through | Reach::Depth(_) => vec![self.clone()],
        };
        for (axis, plane) in mirrors.into_iter().enumerate() {
            let Some(plane) = plane else { continue };
            let beyond = |image: &Self| image.images_beyond(axis, plane, trims_boxes);
            images = images.iter().flat_map(beyond).collect();
        }
        images
    }

    /// Returns the images of the whole solid that count on the positive side of a plane.
    fn images_beyond(&self, axis: usize, plane: f64, trims_boxes: bool) -> Vec<Self> {
        match self.reach {
            Reach::Revolved { axis: own_axis, centre } if axis != own_axis => {
                let radial = self.other_axis(own_axis);
                let radius = self.outline_bounds().max[radial] - centre[radial];
                let distance = centre[axis] - plane;
                let image = self.shifted(Vector::ith(axis, -2.0 * distance));
                if distance.abs() < self.precision || distance > radius {
                    vec![self.clone()]
                } else if distance < -radius {
                    vec![image]
                } else {
                    vec![self.clone(), image]
                }
            }
            _ if axis != self.across => self.outlines_beyond(axis, plane, trims_boxes),
            _ if self.points[0][axis] < plane => vec![self.reflected(axis, plane)],
            _ => vec![self.clone()],
        }
    }

    /// Returns the images of the flat drawing that count on the positive side of a line in it.
    fn outlines_beyond(&self, axis: usize, line: f64, trims_boxes: bool) -> Vec<Self> {
        let bounds = self.outline_bounds();
        let low = bounds.min[axis] - line;
        let high = bounds.max[axis] - line;
        let image = self.reflected(axis, line);
        if low > self.precision {
            return vec![self.clone()];
        }
        if high < -self.precision {
            return vec![image];
        }
        let is_upright_line = self.form == Form::Line && !self.is_slanted();
        if self.form == Form::Box || is_upright_line {
            // A cut that ended on the line could leave the metal there.
            let far = high.max(-low);
            let near = if trims_boxes && self.electrode.is_some() { 0.0 } else { -far };
            let mut corners = vec![bounds.min, bounds.max];
            corners[0][axis] = line + near;
            corners[1][axis] = line + far;
            return vec![Self { points: corners, ..self.clone() }];
        }
        let is_crossing = low < -self.precision && high > self.precision;
        if is_crossing && self.form != Form::Circle && !self.has_outline_of(&image) {
            vec![self.clone(), image]
        } else if high >= -low {
            vec![self.clone()]
        } else {
            vec![image]
        }
    }

    /// Whether a line is parallel to neither axis of its slice.
    pub(super) fn is_slanted(&self) -> bool {
        let size = self.outline_bounds().size();
        size.iter().filter(|length| **length > self.precision).count() > 1
    }

    /// Whether another polygon has the same vertices, in the opposite order.
    fn has_outline_of(&self, other: &Self) -> bool {
        let count = self.points.len();
        (0..count).any(|start| {
            let backward = other.points.iter().rev().cycle().skip(start);
            self.points.iter().zip(backward).all(|(own, its)| (own - its).norm() < self.precision)
        })
    }

    fn reflected(&self, axis: usize, plane: f64) -> Self {
        let mut image = self.clone();
        for point in &mut image.points {
            point[axis] = 2.0 * plane - point[axis];
        }
        image
    }

    fn shifted(&self, offset: Vector) -> Self {
        let mut image = self.clone();
        for point in &mut image.points {
            *point += offset;
        }
        if let Reach::Revolved { centre, .. } = &mut image.reach {
            *centre += offset;
        }
        image
    }
}
