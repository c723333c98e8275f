//! Snaps the pointer to the grid and to other shapes.

use crate::app::state::display::DisplayData;
use crate::array::ArrayView;
use crate::base::wording::round_step;
use crate::geometry::Vector;

/// The places that the pointer snaps to are at least this many screen points apart.
const MIN_STEP: f64 = 2.5;
/// The pointer snaps to a corner of another shape from this many screen points away.
const CORNER_REACH: f64 = 6.0;
/// From this many screen points away, the pointer lines up with such a corner along one axis.
const LINE_REACH: f64 = 2.0;
/// With more corners than this, nearly every place would line up with one of them.
const MAX_CORNERS_TO_LINE_UP: usize = 400;

/// The points of the array, in millimetres.
#[derive(Clone, Copy, Debug)]
pub struct Lattice {
    origin: Vector,
    cell: Vector,
    /// geomf chose the grid, so its points mean less to the user than round millimetres do.
    is_fitted: bool,
}

/// Where the pointer is in a slice.
#[derive(Clone, Copy, Debug)]
pub struct Aim {
    /// The axis that the slice cuts across.
    pub across: usize,
    pub position: Vector,
    /// The length of a screen point along each axis of the slice, in millimetres.
    pub pixel: Vector,
    pub lattice: Lattice,
    /// The user has turned snapping off.
    pub is_free: bool,
    /// The user wants to move along one axis only.
    pub is_straight: bool,
}

impl Lattice {
    pub fn of(display: &DisplayData) -> Self {
        let array_view = ArrayView { array: &display.array, whole: false };
        let is_fitted = display.snapshot.built.base.is_fitted;
        let origin =
            if is_fitted { Vector::zeros() } else { display.to_millimetres(Vector::zeros()) };
        Self { origin, cell: array_view.to_millimetres(Vector::repeat(1.0)), is_fitted }
    }
}

impl Aim {
    fn axes(&self) -> [usize; 2] {
        [(self.across + 1) % 3, (self.across + 2) % 3]
    }

    /// Returns the distance between the places that the pointer snaps to along an axis.
    pub fn step(&self, axis: usize) -> f64 {
        let cell = self.lattice.cell[axis];
        let least = MIN_STEP * self.pixel[axis];
        if self.is_free {
            10f64.powf(self.pixel[axis].log10().floor())
        } else if self.lattice.is_fitted {
            round_step(least)
        } else {
            cell * round_step((least / cell).max(1.0))
        }
    }

    /// The finer of the two steps.
    pub fn smallest_step(&self) -> f64 {
        let [first, second] = self.axes();
        self.step(first).min(self.step(second))
    }

    /// How far a number may be rounded, in millimetres.
    pub fn precision(&self) -> f64 {
        self.smallest_step() / if self.is_free { 2.0 } else { 50.0 }
    }

    /// Returns the distance from the pointer to a position, in screen points.
    pub fn distance_to(&self, position: Vector) -> f64 {
        let [first, second] =
            self.axes().map(|axis| (position[axis] - self.position[axis]) / self.pixel[axis]);
        first.hypot(second)
    }

    /// Returns the nearest corner of another shape, if the pointer is close to it.
    pub fn corner(&self, landmarks: &[Vector]) -> Option<Vector> {
        let distance = |corner: &&Vector| self.distance_to(**corner);
        let near =
            landmarks.iter().filter(|corner| !self.is_free && distance(corner) <= CORNER_REACH);
        let mut corner = *near.min_by(|a, b| distance(a).total_cmp(&distance(b)))?;
        corner[self.across] = self.position[self.across];
        Some(corner)
    }

    /// Returns the position that the pointer snaps to. Along an axis on which the pointer has hardly
    /// left `start`, the coordinate of `start` stays.
    pub fn snapped(&self, landmarks: &[Vector], start: Option<Vector>) -> Vector {
        let corner = self.corner(landmarks).filter(|_| !self.is_straight);
        let is_at_start = start.is_some_and(|start| self.distance_to(start) <= LINE_REACH);
        if let Some(corner) = corner.filter(|_| !is_at_start) {
            return corner;
        }
        let lines_up = !self.is_free && landmarks.len() <= MAX_CORNERS_TO_LINE_UP;
        let mut snapped = self.position;
        for axis in self.axes() {
            let distance = |at: &f64| (at - self.position[axis]).abs();
            let origin = if self.is_free { 0.0 } else { self.lattice.origin[axis] };
            let on_grid = origin + self.in_steps(axis, self.position[axis] - origin);
            let reach = distance(&on_grid).max(LINE_REACH * self.pixel[axis]);
            let kept = start
                .map(|start| start[axis])
                .filter(|at| distance(at) <= reach || self.is_held(axis, start));
            let lines = landmarks.iter().filter(|_| lines_up).map(|corner| corner[axis]);
            let line = lines.min_by(|a, b| distance(a).total_cmp(&distance(b)));
            snapped[axis] = kept.or(line.filter(|at| distance(at) <= reach)).unwrap_or(on_grid);
        }
        snapped
    }

    /// Returns the position nearest to the pointer that is a whole number of steps from `start`.
    pub fn stepped_from(&self, start: Vector) -> Vector {
        let mut position = start;
        for axis in self.axes().into_iter().filter(|axis| !self.is_held(*axis, Some(start))) {
            position[axis] += self.in_steps(axis, self.position[axis] - start[axis]);
        }
        position
    }

    fn in_steps(&self, axis: usize, length: f64) -> f64 {
        (length / self.step(axis)).round() * self.step(axis)
    }

    /// Whether the user wants a straight move from `start`, and it runs along the other axis.
    fn is_held(&self, axis: usize, start: Option<Vector>) -> bool {
        let Some(start) = start.filter(|_| self.is_straight) else { return false };
        let moved = |axis: usize| (self.position[axis] - start[axis]).abs() / self.pixel[axis];
        moved(axis) < moved(3 - self.across - axis)
    }
}
