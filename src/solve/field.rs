//! The potential and the field of a refined array, at any position.
//!
//! The potential is interpolated linearly between the points. The field along an axis is known at the
//! middle of each link, and is interpolated between those. It is never interpolated through metal,
//! so it keeps its full strength up to a surface, and jumps at an ideal grid.

use super::setup::MIN_GAP;
use crate::array::{Array, Symmetry};
use crate::geometry::Vector;

/// A position may be this many cells beyond the border, and still count as on it.
const BORDER_SLACK: f64 = 1e-9;

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct FieldSample {
    /// The potential, in volts or Mags.
    pub potential: f64,
    /// Minus the gradient of the potential, for each millimetre.
    pub field: Vector,
}

/// Returns `None` outside the array and its mirror images. The position is in millimetres from point
/// (0, 0, 0).
pub fn field_at(array: &Array, position: Vector) -> Option<FieldSample> {
    let grid = array.grid();
    let is_cylindrical = grid.symmetry == Symmetry::Cylindrical;
    let radius = position.y.hypot(position.z);
    let mut stored = match (is_cylindrical, grid.is_flat()) {
        (true, _) => Vector::new(position.x, radius, 0.0),
        (false, true) => Vector::new(position.x, position.y, 0.0),
        (false, false) => position,
    };
    let mut sign = 1.0;
    let mut directions = Vector::repeat(1.0);
    for axis in 0..3 {
        if stored[axis] < 0.0 && grid.is_reflected(axis) {
            stored[axis] = -stored[axis];
            directions[axis] = -1.0;
            sign *= if grid.changes_sign(axis) { -1.0 } else { 1.0 };
        }
    }
    let cell = Cell::at(array, stored.component_div(&Vector::from(grid.spacing)))?;
    let mut field = -sign * Vector::from_fn(|axis, _| directions[axis] * cell.slope(axis));
    if is_cylindrical {
        let outward = if radius > 0.0 { position.yz() / radius } else { Default::default() };
        field = Vector::new(field.x, field.y * outward.x, field.y * outward.y);
    }
    // Adding zero turns -0 into 0.
    Some(FieldSample { potential: sign * cell.potential() + 0.0, field: field.add_scalar(0.0) })
}

/// The cell of the stored array that a position is in.
struct Cell<'a> {
    array: &'a Array,
    lowest: [u32; 3],
    /// How far the position is through the cell along each axis, from 0 to 1.
    shares: [f64; 3],
}

impl<'a> Cell<'a> {
    fn at(array: &'a Array, indices: Vector) -> Option<Self> {
        let mut cell = Self { array, lowest: [0; 3], shares: [0.0; 3] };
        for (axis, count) in array.grid().size.into_iter().enumerate() {
            let last = f64::from(count - 1);
            if !(-BORDER_SLACK..=last + BORDER_SLACK).contains(&indices[axis]) {
                return None;
            }
            let index = indices[axis].clamp(0.0, last);
            let index =
                if (index - index.round()).abs() < BORDER_SLACK { index.round() } else { index };
            cell.lowest[axis] = (index as u32).min(count.saturating_sub(2));
            cell.shares[axis] = index - f64::from(cell.lowest[axis]);
        }
        Some(cell)
    }

    /// Returns the corners that count, with their weights. Along `skipped`, only the lower ones count.
    fn corners(&self, skipped: Option<usize>) -> impl Iterator<Item = ([u32; 3], f64)> {
        (0..8).filter_map(move |bits: u32| {
            let mut corner = self.lowest;
            let mut weight = 1.0;
            for (axis, index) in corner.iter_mut().enumerate() {
                let share = if skipped == Some(axis) { 0.0 } else { self.shares[axis] };
                let is_upper = bits >> axis & 1 == 1;
                *index += u32::from(is_upper);
                weight *= if is_upper { share } else { 1.0 - share };
            }
            (weight > 0.0).then_some((corner, weight))
        })
    }

    fn potential(&self) -> f64 {
        self.corners(None).map(|(corner, weight)| weight * self.array.point(corner).potential).sum()
    }

    fn slope(&self, axis: usize) -> f64 {
        if self.array.grid().size[axis] == 1 {
            return 0.0;
        }
        self.corners(Some(axis))
            .map(|(lower, weight)| weight * self.slope_on_edge(lower, axis))
            .sum()
    }

    /// Returns the slope at the position's place along one edge of the cell.
    fn slope_on_edge(&self, lower: [u32; 3], axis: usize) -> f64 {
        let grid = self.array.grid();
        let share = self.shares[axis];
        let moved = |by: i32| {
            let mut point = lower;
            point[axis] =
                point[axis].checked_add_signed(by).filter(|index| *index < grid.size[axis])?;
            Some(point)
        };
        let is_metal = |by: i32| moved(by).is_some_and(|point| self.array.point(point).electrode);
        let slope_from = |by: i32| {
            moved(by).zip(moved(by + 1)).map(|ends| self.slope_of_link(ends.into(), axis))
        };
        let own = slope_from(0).unwrap_or_default();
        let (nearer_end, next_link) = if share < 0.5 { (0, -1) } else { (1, 1) };
        if is_metal(nearer_end) {
            // On the surface itself, the field is that of the side which faces empty space.
            let faces_back = share == 0.0 && is_metal(1) && !is_metal(-1);
            return slope_from(-1).filter(|_| faces_back).unwrap_or(own);
        }
        let image = if nearer_end == 0 && grid.changes_sign(axis) { own } else { -own };
        let next = slope_from(next_link).unwrap_or(image);
        own + (next - own) * (share - 0.5).abs()
    }

    /// A link to an electrode ends at the fractional surface, if there is one.
    fn slope_of_link(&self, ends: [[u32; 3]; 2], axis: usize) -> f64 {
        let grid = self.array.grid();
        let [lower, upper] = ends.map(|end| self.array.point(end));
        let mut length = 1.0;
        if lower.electrode != upper.electrode {
            let links = &self.array.surface()[axis];
            if let Ok(found) =
                links.binary_search_by_key(&grid.index_of(ends[0]), |link| link.point)
            {
                length = if upper.electrode {
                    links[found].fraction
                } else {
                    1.0 - links[found].fraction
                };
            }
        }
        (upper.potential - lower.potential) / (length.max(MIN_GAP) * grid.spacing[axis])
    }
}
