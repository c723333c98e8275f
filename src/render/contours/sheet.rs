//! Reads the potentials and the surfaces in a slice, at a rectangle of *nodes*.
//!
//! A node has two indices, rightward and upward. They are those of the slice, except in a slice
//! that passes beside the axis of a revolved array. There, line 0 is the one nearest to the axis, and
//! each further line lies on the next stored radius. So a thin tube cannot fall between two lines.

use std::ops::RangeInclusive;

use crate::array::{ArrayView, Point};
use crate::render::Plane;

pub struct Sheet<'a> {
    view: ArrayView<'a>,
    /// The stored axes that run rightward, upward, and through the slice.
    axes: [usize; 3],
    /// The distance of the slice from index 0, in cells.
    depth: f64,
    /// This is -1 if the slice lies in a mirror image that changes the sign, and otherwise 1.
    sign: f64,
    /// Whether the lines lie on stored radii.
    follows_radii: bool,
}

/// A place on the link from a stored point to the next one along the axis through the slice.
#[derive(Clone, Copy)]
struct Place {
    lower: [u32; 3],
    share: f64,
}

impl<'a> Sheet<'a> {
    /// Returns `None` if the slice misses the view. Across the axis of a revolved view, the sheet is
    /// one line along a diameter.
    pub fn new(view: ArrayView<'a>, plane: Plane, layer: f64) -> Option<Self> {
        let grid = view.array.grid();
        let normal = plane.axes()[2];
        let (first, last) = view.range(normal).into_inner();
        let layer = if first == last { 0.0 } else { layer };
        if !(f64::from(first) - 0.5..=f64::from(last) + 0.5).contains(&layer) {
            return None;
        }
        let layer = layer.clamp(first.into(), last.into());
        let follows_radii = view.is_revolved() && plane != Plane::Zy;
        let axes = match (view.is_revolved(), follows_radii) {
            (true, true) => [0, 1, 1],
            (true, false) => [1, 2, 0],
            (false, _) => plane.axes(),
        };
        let changes_sign = layer < 0.0 && !follows_radii && grid.changes_sign(normal);
        let sign = if changes_sign { -1.0 } else { 1.0 };
        Some(Self { view, axes, depth: layer.abs(), sign, follows_radii })
    }

    pub fn columns(&self) -> RangeInclusive<i32> {
        self.view.range(self.axes[0])
    }

    pub fn lines(&self) -> RangeInclusive<i32> {
        let range = self.view.range(self.axes[1]);
        let unseen_radii = if self.follows_radii { self.depth as i32 } else { 0 };
        range.start() + unseen_radii..=range.end() - unseen_radii
    }

    /// Returns the nodes of one line, from left to right.
    pub fn line(&self, up: i32) -> Vec<Point> {
        let array = self.view.array;
        let start = self.place_of([0, up]);
        let stored: Vec<Point> = if self.axes[0] == 0 && start.share == 0.0 {
            let row = array.row_at(start.lower[1], start.lower[2]);
            let classes = row.stretches().flat_map(|(run, class)| run.map(move |x| (class, x)));
            classes.map(|(class, x)| array.point_in(&row, class, x)).collect()
        } else {
            let columns = 0..=*self.columns().end();
            columns.map(|right| self.point_at(self.place_of([right, up]))).collect()
        };
        let line_sign = self.sign * self.sign_of(1, up);
        let node_at = |right: i32| {
            let point = stored[right.unsigned_abs() as usize];
            Point { potential: line_sign * self.sign_of(0, right) * point.potential, ..point }
        };
        self.columns().map(node_at).collect()
    }

    fn sign_of(&self, side: usize, index: i32) -> f64 {
        let axis = self.axes[side];
        let is_radius = self.view.is_revolved() && axis != 0;
        if index < 0 && !is_radius && self.view.array.grid().changes_sign(axis) {
            -1.0
        } else {
            1.0
        }
    }

    fn place_of(&self, [right, up]: [i32; 2]) -> Place {
        let mut lower = [0; 3];
        lower[self.axes[0]] = right.unsigned_abs();
        lower[self.axes[1]] = up.unsigned_abs();
        lower[self.axes[2]] += self.depth as u32;
        let is_on_a_radius = self.follows_radii && up != 0;
        Place { lower, share: if is_on_a_radius { 0.0 } else { self.depth.fract() } }
    }

    fn point_at(&self, Place { lower, share }: Place) -> Point {
        let array = self.view.array;
        let near = array.point(lower);
        if share == 0.0 {
            return near;
        }
        let axis = self.axes[2];
        let far = array.point(next_along(axis, lower));
        let [start, end] = match [near.electrode, far.electrode] {
            [true, true] => return if share < 0.5 { near } else { far },
            [false, false] => [0.0, 1.0],
            [true, false] => [self.surface_on(lower, axis).unwrap_or(0.0), 1.0],
            [false, true] => [0.0, self.surface_on(lower, axis).unwrap_or(1.0)],
        };
        if share <= start || share >= end {
            return if near.electrode { near } else { far };
        }
        let rise = (far.potential - near.potential) * (share - start) / (end - start);
        Point { electrode: false, potential: near.potential + rise }
    }

    /// Returns how far from its lower end a fractional surface crosses a link.
    fn surface_on(&self, lower: [u32; 3], axis: usize) -> Option<f64> {
        let array = self.view.array;
        let links = &array.surface()[axis];
        let point = array.grid().index_of(lower);
        let found = links.binary_search_by_key(&point, |link| link.point).ok()?;
        Some(links[found].fraction).filter(|fraction| (0.0..=1.0).contains(fraction))
    }

    /// Returns how much of the way from a free node to its neighbour in metal is empty space.
    pub fn gap(&self, free: [i32; 2], metal: [i32; 2]) -> f64 {
        let side = usize::from(free[0] == metal[0]);
        let is_metal_outward = metal[side].abs() > free[side].abs();
        let Place { mut lower, share } = self.place_of(if is_metal_outward { free } else { metal });
        let is_radial = self.follows_radii && side == 1;
        if !is_radial && share > 0.5 {
            lower = next_along(self.axes[2], lower);
        }
        let Some(fraction) = self.surface_on(lower, self.axes[side]) else { return 1.0 };
        // The innermost radial link starts at the slice, and not at its stored point.
        let start = if is_radial { share } else { 0.0 };
        let fraction = ((fraction - start) / (1.0 - start)).clamp(0.0, 1.0);
        if is_metal_outward { fraction } else { 1.0 - fraction }
    }

    /// Converts a line from the indices of the nodes to those of the slice.
    pub fn in_slice(&self, line: Vec<[f64; 2]>) -> Vec<[f64; 2]> {
        if !self.follows_radii || self.depth == 0.0 {
            return line;
        }
        let mut points = vec![[line[0][0], self.height_of(line[0][1])]];
        for pair in line.windows(2) {
            let [from, to] = [pair[0], pair[1]];
            // A straight piece becomes a curve, which gets about one position for each cell.
            let parts = (self.height_of(to[1]) - self.height_of(from[1])).abs().ceil().max(1.0);
            for part in 1..=parts as u32 {
                let share = f64::from(part) / parts;
                let [right, up] = [0, 1].map(|side| from[side] * (1.0 - share) + to[side] * share);
                points.push([right, self.height_of(up)]);
            }
        }
        points
    }

    /// Returns the upward index in the slice, for a place between lines that lie on stored radii.
    fn height_of(&self, up: f64) -> f64 {
        let first_gap = 1.0 - self.depth.fract();
        let beyond_nearest = first_gap * up.abs().min(1.0) + (up.abs() - 1.0).max(0.0);
        (beyond_nearest * (beyond_nearest + 2.0 * self.depth)).sqrt().copysign(up)
    }
}

fn next_along(axis: usize, mut point: [u32; 3]) -> [u32; 3] {
    point[axis] += 1;
    point
}
