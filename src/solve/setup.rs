//! Makes the equations of an array.

use super::blocks::Size;
use super::equations::{Axis, Equations, ShortLink};
use crate::array::{Array, Grid, Symmetry};

/// A surface counts as no nearer to a free point than this, in cells.
pub const MIN_GAP: f64 = 1e-6;

/// Returns the points on the mirror planes that change the sign of the potential.
pub fn points_held_at_zero(grid: &Grid) -> impl Iterator<Item = usize> {
    (0..3).filter(|axis| grid.changes_sign(*axis)).flat_map(move |axis| {
        let mut size = grid.size.map(|points| points as usize);
        let [width, height, _] = size;
        size[axis] = 1;
        let rows = (0..size[2]).flat_map(move |z| (0..size[1]).map(move |y| y + height * z));
        rows.flat_map(move |row| (0..size[0]).map(move |x| x + width * row))
    })
}

impl Equations {
    pub fn of(array: &Array) -> Self {
        let grid = array.grid();
        let size = Size(grid.size.map(|points| points as usize));
        let smallest_cell = grid.spacing[..if grid.is_flat() { 2 } else { 3 }]
            .iter()
            .copied()
            .fold(f64::INFINITY, f64::min);
        let axes = [0, 1, 2].map(|axis| {
            let is_radius = axis == 1 && grid.symmetry == Symmetry::Cylindrical;
            Axis::new(size.0[axis], grid.spacing[axis] / smallest_cell, is_radius)
        });
        let mut is_fixed = vec![false; size.point_count()];
        array.for_each_point_in(&mut is_fixed, |point, is_fixed| *is_fixed = point.electrode);
        let mut equations = Self { size, axes, is_fixed, short_links: Vec::new() };
        equations.short_links = equations.short_links_of(array);
        for point in points_held_at_zero(grid) {
            equations.is_fixed[point] = true;
        }
        equations
    }

    /// Only the electrodes may be fixed when this is called.
    fn short_links_of(&self, array: &Array) -> Vec<ShortLink> {
        let grid = array.grid();
        let mut short_links = Vec::new();
        for (axis, links) in array.surface().iter().enumerate() {
            for link in links {
                let Some(ends) = grid.ends_of_link(link.point, axis) else { continue };
                let [lower, upper] = ends.map(|end| grid.index_of(end) as usize);
                let (free_point, electrode_point, gap) =
                    match [self.is_fixed[lower], self.is_fixed[upper]] {
                        [false, true] => (lower, upper, link.fraction),
                        [true, false] => (upper, lower, 1.0 - link.fraction),
                        _ => continue,
                    };
                let factor = |other: usize| {
                    let index = ends[1][other] as usize;
                    if other == axis {
                        self.axes[other].links[index]
                    } else {
                        self.axes[other].points[index]
                    }
                };
                let weight = factor(0) * factor(1) * factor(2);
                let extra_weight = weight * (gap.max(MIN_GAP).recip() - 1.0);
                short_links.push(ShortLink { free_point, electrode_point, extra_weight });
            }
        }
        short_links.sort_by_key(|link| link.free_point);
        short_links
    }
}
