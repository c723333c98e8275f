//! The strength of the field at the stored points of a refined array.
//!
//! At a point in empty space, each component is the mean of the slopes of its two links. That is
//! what [`super::field_at`] gives there.

use rayon::prelude::*;

use super::setup::MIN_GAP;
use crate::array::{Array, Point};

/// Returns |E| in V/mm or Mags/mm for each stored point, with x running fastest. It is 0 in metal.
pub fn field_strengths(array: &Array) -> Vec<f64> {
    let grid = array.grid();
    let mut strengths = vec![0.0; grid.point_count() as usize];
    let rows = strengths.par_chunks_mut(grid.size[0] as usize).enumerate();
    rows.for_each(|(row, strengths)| strengths.copy_from_slice(&strengths_in_row(array, row)));
    strengths
}

/// Returns the stored point where the field is strongest, and |E| there. Of equal points, it is the
/// first. Returns `None` if there is no field anywhere.
pub fn strongest_field(array: &Array) -> Option<([u32; 3], f64)> {
    let grid = array.grid();
    let stronger = |first: ([u32; 3], f64), second: ([u32; 3], f64)| {
        if second.1 > first.1 { second } else { first }
    };
    let strongest_in_row = |row: usize| {
        let [y, z] = grid.row_position(row);
        let points = (0..).map(|x| [x, y, z]).zip(strengths_in_row(array, row));
        points.filter(|(_, strength)| strength.is_finite() && *strength > 0.0).reduce(stronger)
    };
    (0..grid.row_count()).into_par_iter().filter_map(strongest_in_row).reduce_with(stronger)
}

fn strengths_in_row(array: &Array, row: usize) -> Vec<f64> {
    let grid = array.grid();
    let [y, z] = grid.row_position(row);
    let points = points_of_row(array, y, z);
    // The points before and after this row along y and z. They are empty beyond a border.
    let beside = |y: Option<u32>, z: Option<u32>| match y.zip(z) {
        Some((y, z)) if grid.holds([0, y, z]) => points_of_row(array, y, z),
        _ => Vec::new(),
    };
    let along_y = [y.checked_sub(1), Some(y + 1)].map(|y| beside(y, Some(z)));
    let along_z = [z.checked_sub(1), Some(z + 1)].map(|z| beside(Some(y), z));
    let strength_at = |(x, point): (usize, &Point)| {
        if point.electrode {
            return 0.0;
        }
        let centre = Centre { array, indices: [x as u32, y, z], potential: point.potential };
        let slopes = [
            centre.slope(0, points[..x].last(), points.get(x + 1)),
            centre.slope(1, along_y[0].get(x), along_y[1].get(x)),
            centre.slope(2, along_z[0].get(x), along_z[1].get(x)),
        ];
        slopes.iter().map(|slope| slope * slope).sum::<f64>().sqrt()
    };
    points.iter().enumerate().map(strength_at).collect()
}

fn points_of_row(array: &Array, y: u32, z: u32) -> Vec<Point> {
    let row = array.row_at(y, z);
    let mut points = Vec::with_capacity(array.grid().size[0] as usize);
    for (run, class) in row.stretches() {
        points.extend(run.map(|x| array.point_in(&row, class, x)));
    }
    points
}

/// A point in empty space.
struct Centre<'a> {
    array: &'a Array,
    indices: [u32; 3],
    potential: f64,
}

impl Centre<'_> {
    /// A border is a mirror, so the slope across it is 0 unless the mirror changes the sign.
    #[inline]
    fn slope(&self, axis: usize, before: Option<&Point>, after: Option<&Point>) -> f64 {
        let grid = self.array.grid();
        let rise_to = |neighbour: &Point, is_after: bool| {
            let rise = neighbour.potential - self.potential;
            if neighbour.electrode { rise / self.gap(axis, is_after) } else { rise }
        };
        let rise = match (before, after) {
            (Some(before), Some(after)) => (rise_to(after, true) - rise_to(before, false)) / 2.0,
            (None, Some(after)) if grid.changes_sign(axis) => rise_to(after, true),
            _ => return 0.0,
        };
        rise / grid.spacing[axis]
    }

    /// Returns the distance in cells to the surface of the electrode that is next to this point.
    fn gap(&self, axis: usize, is_after: bool) -> f64 {
        let mut lower = self.indices;
        lower[axis] -= u32::from(!is_after);
        let lower = self.array.grid().index_of(lower);
        let links = &self.array.surface()[axis];
        let Ok(found) = links.binary_search_by_key(&lower, |link| link.point) else { return 1.0 };
        let fraction = links[found].fraction;
        if is_after { fraction } else { 1.0 - fraction }.max(MIN_GAP)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::array::{ArrayBuilder, Grid, Link, Symmetry};
    use crate::geometry::Vector;
    use crate::solve::field_at;

    /// A ball of radius 3 at 100 V, around which the potential is 300 / r.
    fn ball(grid: &Grid) -> Array {
        let mut builder = ArrayBuilder::new(grid.clone(), Array::DEFAULT_MAX_VOLTAGE);
        for index in 0..grid.point_count() {
            let radius = position_of(grid, index).norm();
            builder.push(Point { electrode: radius <= 3.0, potential: 300.0 / radius.max(3.0) }, 1);
        }
        builder.finish()
    }

    fn position_of(grid: &Grid, index: u64) -> Vector {
        let indices = Vector::from(grid.indices_of(index).map(f64::from));
        indices.component_mul(&Vector::from(grid.spacing))
    }

    #[test]
    fn the_field_of_a_ball_falls_with_the_square_of_the_distance() {
        let grid = Grid { spacing: [0.5; 3], ..Grid::planar([24; 3]) };
        let array = ball(&grid);
        let strengths = field_strengths(&array);
        assert_eq!(strengths[0], 0.0);
        assert!((strengths[grid.index_of([12, 16, 0]) as usize] - 3.0).abs() < 0.01);
        let (point, strength) = strongest_field(&array).unwrap();
        assert_eq!(strength, strengths.iter().copied().fold(0.0, f64::max));
        assert!((3.0..3.6).contains(&position_of(&grid, grid.index_of(point)).norm()));
        assert_eq!(strongest_field(&Array::blank(grid)), None);
    }

    #[test]
    fn strengths_agree_with_the_field_at_each_point() {
        let solid = Grid { spacing: [1.0, 0.5, 2.0], ..Grid::planar([8, 9, 5]) };
        let odd = Grid { other_flags: Grid::sign_change_flag(1), ..solid.clone() };
        let round = Grid { symmetry: Symmetry::Cylindrical, ..Grid::planar([8, 9, 1]) };
        for grid in [solid, odd, round] {
            let links = vec![Link { point: 3, fraction: 0.4 }];
            let array = ball(&grid).with_surface([links, Vec::new(), Vec::new()]);
            for (index, strength) in (0..).zip(field_strengths(&array)) {
                let is_metal = array.point(grid.indices_of(index)).electrode;
                let field = field_at(&array, position_of(&grid, index)).unwrap().field;
                assert!((strength - if is_metal { 0.0 } else { field.norm() }).abs() < 1e-9);
            }
        }
    }
}
