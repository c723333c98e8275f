//! The drawing tool: its settings, and the points of the sketch so far.

use super::Aim;
use crate::base::wording::brief;
use crate::geometry::Vector;
use crate::ide::picture::{Form, Landmarks, Reach, Sketch};

/// A click this many screen points from a polygon's first or last vertex finishes the polygon.
const CLOSING_REACH: f64 = 6.0;

/// How a sketch fills a 3D array.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum DepthChoice {
    Through,
    Depth,
    /// The sketch turns about the line through the crosshair along this axis.
    Revolve(usize),
}

pub struct DrawTool {
    pub form: Form,
    pub electrode: f64,
    /// The sketch removes metal, and has no electrode.
    pub cuts: bool,
    pub depth_choice: DepthChoice,
    /// The depth in millimetres, for [`DepthChoice::Depth`].
    pub depth: f64,
    /// The array is 2D, so the depth does not apply.
    pub is_flat: bool,
    /// Says why nothing can be drawn at present.
    pub(super) obstacle: Option<&'static str>,
    /// The axis that the sketch's slice cuts across.
    across: usize,
    points: Vec<Vector>,
    /// Where the next point would go.
    next: Option<Vector>,
}

impl Default for DrawTool {
    fn default() -> Self {
        Self {
            form: Form::Box,
            electrode: 1.0,
            cuts: false,
            depth_choice: DepthChoice::Through,
            depth: 10.0,
            is_flat: true,
            obstacle: None,
            across: 2,
            points: Vec::new(),
            next: None,
        }
    }
}

impl DrawTool {
    pub fn points(&self) -> &[Vector] {
        &self.points
    }

    /// Returns the axis that the sketch's slice cuts across.
    pub fn across(&self) -> usize {
        self.across
    }

    /// Returns the points so far, and then the one that the pointer would add.
    pub fn preview(&self) -> Vec<Vector> {
        self.points.iter().copied().chain(self.next).collect()
    }

    pub(super) fn clear(&mut self) {
        self.points.clear();
        self.next = None;
    }

    /// Returns the axis that sketches are revolved about, if they are.
    pub fn revolution_axis(&self) -> Option<usize> {
        match self.depth_choice {
            DepthChoice::Revolve(axis) if !self.is_flat => Some(axis),
            _ => None,
        }
    }

    /// Says why nothing can be drawn in the slice across an axis, if that is so.
    pub fn refusal(&self, across: usize) -> Option<&'static str> {
        if self.obstacle.is_some() {
            self.obstacle
        } else if self.is_flat && across != 2 {
            Some("A 2D array is drawn in its XY slice.")
        } else if self.revolution_axis() == Some(across) {
            Some("To revolve a shape, draw it in a slice that contains the axis.")
        } else if !self.points.is_empty() && across != self.across {
            Some("Finish the shape in the slice where it began, or press Escape.")
        } else {
            None
        }
    }

    pub(super) fn point_at(&mut self, aim: Option<&Aim>, landmarks: &Landmarks) {
        self.next = None;
        let Some(aim) = aim.filter(|aim| self.refusal(aim.across).is_none()) else { return };
        self.across = aim.across;
        let landmarks = &landmarks[aim.across];
        let mut next = match (self.form, self.points.first()) {
            (Form::Circle, Some(centre)) => on_circle(aim, *centre, landmarks),
            // An ideal grid between two rows of points would have no points.
            (Form::Line, _) => {
                Aim { is_free: false, ..*aim }.snapped(&[], self.points.last().copied())
            }
            (Form::Box, _) => Aim { is_straight: false, ..*aim }.snapped(landmarks, None),
            _ => aim.snapped(landmarks, self.points.last().copied()),
        };
        // The wheel may have moved the slice since the first point.
        if let Some(first) = self.points.first() {
            next[aim.across] = first[aim.across];
        }
        self.next = Some(next);
    }

    /// Adds the point that [`Self::point_at`] has found. Returns the sketch if that finishes it.
    pub(super) fn add_point(&mut self, aim: &Aim, crosshair: Vector) -> Option<Sketch> {
        let next = self.next?;
        let is_at = |vertex: Option<&Vector>| {
            vertex.is_some_and(|vertex| {
                (vertex - next).norm() < aim.precision()
                    || aim.distance_to(*vertex) < CLOSING_REACH / 2.0
            })
        };
        let is_repeated = is_at(self.points.last());
        let is_finished = match self.form {
            Form::Polygon => {
                let is_at_first = self
                    .points
                    .first()
                    .is_some_and(|first| aim.distance_to(*first) < CLOSING_REACH);
                self.points.len() >= 3 && (is_repeated || is_at_first || is_at(self.points.first()))
            }
            _ => !is_repeated && !self.points.is_empty(),
        };
        let is_closing_click = is_finished && self.form == Form::Polygon;
        if !is_repeated && !is_closing_click {
            self.points.push(next);
        }
        is_finished.then(|| self.take_sketch(aim, crosshair))
    }

    fn take_sketch(&mut self, aim: &Aim, mut crosshair: Vector) -> Sketch {
        let points = std::mem::take(&mut self.points);
        crosshair[self.across] = points[0][self.across];
        let reach = match self.depth_choice {
            _ if self.is_flat => Reach::Through,
            DepthChoice::Through => Reach::Through,
            DepthChoice::Depth => Reach::Depth(self.depth),
            DepthChoice::Revolve(axis) => Reach::Revolved { axis, centre: crosshair },
        };
        let electrode = (!self.cuts).then_some(self.electrode + 0.0);
        Sketch {
            form: self.form,
            points,
            across: self.across,
            reach,
            electrode,
            precision: aim.precision(),
        }
    }

    /// Says where the next point is, or how large the shape would be. `axes` are those that run
    /// rightward and upward on the screen.
    pub fn describe(&self, axes: [usize; 2]) -> Option<String> {
        let next = self.next?;
        let length = |value: f64| brief(value + 0.0, 6);
        let Some(last) = self.points.last() else {
            let [right, up] = axes.map(|axis| length(next[axis]));
            return Some(format!("{right}, {up} mm"));
        };
        let [width, height] = axes.map(|axis| length((next[axis] - last[axis]).abs()));
        let distance = length((next - last).norm());
        Some(match self.form {
            Form::Box => format!("{width} × {height} mm"),
            Form::Circle => format!("r = {distance} mm"),
            Form::Polygon | Form::Line if width == "0" || height == "0" => format!("{distance} mm"),
            Form::Polygon | Form::Line => format!("{distance} mm ({width} × {height})"),
        })
    }
}

/// Returns a point of the circle that the pointer is on. Its radius is a whole number of steps,
/// unless the circle passes through a corner of another shape.
fn on_circle(aim: &Aim, centre: Vector, landmarks: &[Vector]) -> Vector {
    let mut outward = aim.position - centre;
    outward[aim.across] = 0.0;
    let radius = (outward.norm() / aim.smallest_step()).round() * aim.smallest_step();
    let stepped = centre + radius * outward.try_normalize(0.0).unwrap_or_default();
    aim.corner(landmarks).unwrap_or(stepped)
}
