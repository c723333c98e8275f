//! Turns a sketch into calls, in the coordinates at the cursor.

use super::orientation::{Need, Orientation};
use super::rounding::{SLACK_IN_CELLS, roundest};
use super::style::{NewCall, Style};
use super::{Form, Picture, PictureError, Reach, Sketch};
use crate::gem::placement::Surroundings;
use crate::geometry::shape::{FLAT_DEPTH, Surface};
use crate::geometry::{Bounds, Vector};

/// With a fractional surface, an ideal grid has points only if it is this near to them, in cells.
const SLACK_OF_EXACT_LINE: f64 = 1e-6;

/// Returns the calls that make a sketch at a level with these surroundings.
pub fn calls_for(
    picture: &Picture<'_>,
    surroundings: &Surroundings,
    style: &Style,
    sketch: &Sketch,
) -> Result<Vec<NewCall>, PictureError> {
    let is_fractional = picture.calls.surface == Surface::Fractional;
    let slack = if is_fractional && sketch.form == Form::Line {
        SLACK_OF_EXACT_LINE
    } else {
        SLACK_IN_CELLS
    };
    let precision = sketch.precision.min(slack * picture.smallest_cell());
    let sketch = Sketch { precision, ..sketch.clone() };
    let outer = picture.to_millimetres.around(&surroundings.frame);
    let mut calls = Vec::new();
    for image in sketch.images(picture.mirrors, !is_fractional) {
        let sketch = picture.line_as_shape(image);
        let orientation = Orientation::new(&outer, need_of(&sketch), precision)?;
        calls.push(Writer { sketch, orientation, style }.call());
    }
    Ok(match sketch.electrode {
        Some(potential) if surroundings.electrode == Some(potential) => calls,
        Some(potential) => vec![NewCall::new("electrode", [potential]).around(calls)],
        None => vec![NewCall::new("non_electrode", [0.0]).around(calls)],
    })
}

impl Picture<'_> {
    pub(super) fn smallest_cell(&self) -> f64 {
        if self.is_flat { self.cell.xy().min() } else { self.cell.min() }
    }

    /// Replaces a line by the box or the polygon that gives an unbroken row of points.
    fn line_as_shape(&self, mut sketch: Sketch) -> Sketch {
        if sketch.form != Form::Line {
            return sketch;
        }
        sketch.form = if sketch.is_slanted() { Form::Polygon } else { Form::Box };
        // Only `surface=none` makes a polygon of two vertices a whole cell thick.
        if sketch.form == Form::Polygon && self.calls.surface != Surface::None {
            let [start, end] = [sketch.points[0], sketch.points[1]];
            let thin_axis = sketch.other_axis((end - start).component_div(&self.cell).iamax());
            let half = Vector::ith(thin_axis, self.cell[thin_axis] / 2.0);
            sketch.points = vec![start - half, end - half, end + half, start + half];
        }
        sketch
    }
}

fn need_of(sketch: &Sketch) -> Need {
    match (sketch.reach, sketch.form) {
        (Reach::Revolved { axis, centre }, _) => Need::XOnLine { axis, point: centre },
        (Reach::Depth(_), Form::Box) => Need::AnyAxes,
        _ => Need::ZAlong(sketch.across),
    }
}

/// Writes one box, circle or polygon.
struct Writer<'a> {
    sketch: Sketch,
    orientation: Orientation,
    style: &'a Style,
}

impl Writer<'_> {
    /// Returns the shape with its fill and its `locate`s around it.
    fn call(&self) -> NewCall {
        let mut call = self.solid();
        for wrapper in self.orientation.wrappers.iter().rev() {
            let mut values = wrapper.values();
            if values.len() < 3 {
                values.resize(3, 0.0);
            }
            call = NewCall::new("locate", values).around(vec![call]);
        }
        call
    }

    fn solid(&self) -> NewCall {
        let writes_fills = self.style.writes_fills;
        let within = |shapes: Vec<NewCall>| NewCall::new("within", []).around(shapes);
        let in_fill = |shapes: Vec<NewCall>| NewCall::new("fill", []).around(vec![within(shapes)]);
        let shape = match (self.sketch.reach, self.sketch.form) {
            (Reach::Through, _) => self.flat_shape(),
            (Reach::Revolved { .. }, _) if writes_fills => {
                let profile = within(vec![self.flat_shape()]);
                return NewCall::new("rotate_fill", [360.0]).around(vec![profile]);
            }
            (Reach::Revolved { .. }, _) => {
                NewCall::new("revolve_xy", [360.0]).around(vec![self.flat_shape()])
            }
            (Reach::Depth(_), Form::Box) => self.box3d(),
            (Reach::Depth(_), Form::Circle) => self.cylinder(),
            (Reach::Depth(_), _) if self.style.is_script => {
                let Bounds { min, max } = self.local_bounds();
                NewCall::new("extrude_xy", [min.z, max.z]).around(vec![self.flat_shape()])
            }
            // Version 7 has no extrusion, but the shapes of one `within` are intersected.
            (Reach::Depth(_), _) => return in_fill(vec![self.flat_shape(), self.slab()]),
        };
        if writes_fills { in_fill(vec![shape]) } else { shape }
    }

    fn flat_shape(&self) -> NewCall {
        match self.sketch.form {
            Form::Box => {
                let Bounds { min, max } = self.local_bounds();
                NewCall::new("box", [min.x, min.y, max.x, max.y])
            }
            Form::Circle => {
                let centre = self.local(self.sketch.points[0]);
                let [rx, ry] = self.radii();
                let values = [centre.x, centre.y, rx, ry];
                NewCall::new("circle", if rx == ry { &values[..3] } else { &values[..] })
            }
            Form::Polygon | Form::Line => {
                let vertices = self.sketch.points.iter().map(|point| self.local(*point));
                let values: Vec<f64> = vertices.flat_map(|vertex| [vertex.x, vertex.y]).collect();
                NewCall::new("polyline", values)
            }
        }
    }

    fn box3d(&self) -> NewCall {
        let Bounds { min, max } = self.local_bounds();
        NewCall::new("box3d", [min.as_slice(), max.as_slice()].concat())
    }

    /// Returns a box that limits only z, so that a vertex can later be dragged anywhere.
    fn slab(&self) -> NewCall {
        let Bounds { min, max } = self.local_bounds();
        NewCall::new("box3d", [-FLAT_DEPTH, -FLAT_DEPTH, min.z, FLAT_DEPTH, FLAT_DEPTH, max.z])
    }

    fn cylinder(&self) -> NewCall {
        let centre = self.local(self.sketch.points[0]);
        let [rx, ry] = self.radii();
        let Bounds { min, max } = self.local_bounds();
        let length = self.rounded(2, max.z - min.z);
        NewCall::new("cylinder", [centre.x, centre.y, max.z, rx, ry, length])
    }

    fn radii(&self) -> [f64; 2] {
        let unit_lengths = self.orientation.frame.axis_lengths();
        [0, 1].map(|axis| self.rounded(axis, self.sketch.radius() / unit_lengths[axis]))
    }

    /// Returns the box around the sketch and its depth, in local coordinates.
    fn local_bounds(&self) -> Bounds {
        let mut bounds = self.sketch.outline_bounds();
        if let Reach::Depth(depth) = self.sketch.reach {
            bounds = bounds.grown(Vector::ith(self.sketch.across, depth / 2.0));
        }
        Bounds::between(self.local(bounds.min), self.local(bounds.max))
    }

    /// Converts a position to round local coordinates. In a revolution, y is the distance from the
    /// axis, whichever way the local y axis points.
    fn local(&self, position: Vector) -> Vector {
        let frame = &self.orientation.frame;
        let mut local = frame.inverse.apply(position);
        if let Reach::Revolved { axis, centre } = self.sketch.reach {
            let radial = self.sketch.other_axis(axis);
            local.y = (position[radial] - centre[radial]) / frame.axis_lengths().y;
        }
        Vector::from_fn(|axis, _| self.rounded(axis, local[axis]))
    }

    fn rounded(&self, local_axis: usize, value: f64) -> f64 {
        roundest(value, self.sketch.precision / self.orientation.frame.axis_lengths()[local_axis])
    }
}
