//! Finds the plane that a user names by its index or by its position.

use super::Plane;
use super::shape_slice::PixelPlane;
use crate::array::{AXIS_NAMES, Array, ArrayView, Symmetry};
use crate::base::wording::number;
use crate::base::{Diagnostic, codes};
use crate::geometry::Vector;

/// A plane across one axis, as a user names it.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct NamedPlane {
    pub axis: usize,
    pub place: Place,
}

/// Where a plane lies along its axis.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Place {
    /// The index of a layer of grid points.
    Index(i32),
    /// A position in millimetres, in the coordinates of the geometry.
    Position(f64),
}

/// A plane across one axis of a view of an array.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Layer {
    pub axis: usize,
    /// The index in the view. It has a fraction if the plane lies between the grid points.
    pub index: f64,
    /// The position in millimetres.
    pub position: f64,
}

impl NamedPlane {
    /// Whether the plane can be seen only if the array is revolved. The stored half plane of a
    /// cylindrical array would be a line from the side, and lies at z = 0.
    pub fn needs_revolution(self, array: &Array) -> bool {
        let is_off_centre = matches!(self.place, Place::Position(position) if position != 0.0);
        array.grid().symmetry == Symmetry::Cylindrical && (self.axis != 2 || is_off_centre)
    }

    /// Finds the plane in a view. `origin` is the position of grid point (0, 0, 0). Unless
    /// `is_exact`, the result is the nearest layer of points, and a note says if that has moved it.
    pub fn find(
        self,
        view: ArrayView<'_>,
        origin: Vector,
        is_exact: bool,
        messages: &mut Vec<Diagnostic>,
    ) -> Result<Layer, Diagnostic> {
        /// A plane this near to a layer, in cells, has missed it only by a rounding error.
        const TOLERANCE: f64 = 1e-9;
        let axis = self.axis;
        let position = match self.place {
            Place::Index(index) => return Layer::checked(view, origin, axis, index),
            Place::Position(position) => position,
        };
        let grid = view.array.grid();
        if axis == 2 && grid.is_flat() && grid.symmetry == Symmetry::Planar {
            // Such an array is the same at every z.
            return Ok(Layer { axis, index: 0.0, position });
        }

        let name = AXIS_NAMES[axis];
        let whole = ArrayView { whole: true, ..view };
        let (first, last) = whole.range(axis).into_inner();
        let index = (position - origin[axis]) / view.spacing(axis);
        let nearest = (index.round() as i32).clamp(first, last);
        let distance = (index - f64::from(nearest)).abs();
        if distance > 0.5 + TOLERANCE {
            let [low, high] = [first, last].map(|end| Layer::at(view, origin, axis, end).position);
            let [position, low, high] = [position, low, high].map(number);
            let message = format!(
                "{name}={position}mm is outside the array, where {name} is {low} to {high} mm"
            );
            return Err(Diagnostic::error(codes::INVALID_OPTION, message));
        }

        let mut layer = Layer::at(view, origin, axis, nearest);
        if distance > TOLERANCE && is_exact {
            layer = Layer { axis, index, position };
        } else if distance > TOLERANCE {
            let message = format!(
                "no layer of points lies at {name} = {} mm, so the nearest is used: {name}={nearest}, at {} mm",
                number(position),
                number(layer.position)
            );
            messages.push(Diagnostic::note(codes::LAYER_CHOSEN, message));
        }
        if first < *view.range(axis).start() {
            // The view lacks the mirror image, but its original looks the same.
            layer.index = layer.index.abs();
        }
        Ok(layer)
    }
}

impl Layer {
    /// Returns a layer of grid points.
    pub fn at(view: ArrayView<'_>, origin: Vector, axis: usize, index: i32) -> Self {
        let index = f64::from(index);
        let from_origin = index * view.spacing(axis);
        let position = origin[axis] + from_origin;
        // Where the two cancel, only a rounding error is left.
        let is_zero = position.abs() < 1e-12 * from_origin.abs();
        Self { axis, index, position: if is_zero { 0.0 } else { position } }
    }

    fn checked(
        view: ArrayView<'_>,
        origin: Vector,
        axis: usize,
        index: i32,
    ) -> Result<Self, Diagnostic> {
        let range = view.range(axis);
        if range.contains(&index) {
            return Ok(Self::at(view, origin, axis, index));
        }
        let name = AXIS_NAMES[axis];
        let (first, last) = range.into_inner();
        let message =
            format!("{name}={index} is outside the array, where {name} is {first} to {last}");
        Err(Diagnostic::error(codes::INVALID_OPTION, message))
    }

    /// Returns the plane as a title names it, such as `z = 12.5 mm`.
    pub fn title(&self) -> String {
        format!("{} = {} mm", AXIS_NAMES[self.axis], number(self.position))
    }

    /// Returns all the cells of the plane, divided into this many pixels.
    pub fn pixels(&self, view: ArrayView<'_>, size: [u32; 2]) -> PixelPlane {
        let plane = Plane::ACROSS[self.axis];
        let ends = [0, 1].map(|side| {
            let (first, last) = view.range(plane.axes()[side]).into_inner();
            [f64::from(first) - 0.5, f64::from(last) + 0.5]
        });
        let centre = ends.map(|[low, high]| low.midpoint(high));
        let half_span = ends.map(|[low, high]| (high - low) / 2.0);
        PixelPlane { plane, layer: self.index, centre, half_span, size }
    }

    /// Returns the size of a picture that the plane's cells fill at their true aspect.
    pub fn true_size(&self, view: ArrayView<'_>, longer_side: u32) -> [u32; 2] {
        let axes = Plane::ACROSS[self.axis].axes();
        let lengths =
            [0, 1].map(|side| view.range(axes[side]).count() as f64 * view.spacing(axes[side]));
        let longest = lengths[0].max(lengths[1]);
        lengths.map(|length| (f64::from(longer_side) * (length / longest)).ceil() as u32)
    }
}
