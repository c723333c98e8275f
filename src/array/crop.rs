//! Crops an array, or extends it with empty space.

use super::{Array, BLANK, Extent, Grid, GridError, Link, Row, RowBuilder, SurfaceLinks, Symmetry};
use crate::base::{Diagnostic, Failure, Progress, codes};

/// The grid points to keep, as indices of the old array. Both ends are included, and they may lie
/// beyond the array.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Crop {
    pub first: [i32; 3],
    pub last: [i32; 3],
}

/// The reason why a crop gives no array.
#[derive(Clone, Copy, Debug, PartialEq, thiserror::Error)]
pub enum CropError {
    #[error("the last point along {} comes before the first", super::AXIS_NAMES[*.0])]
    Reversed(usize),
    #[error("a cylindrical array has only the layer z = 0, so z must go from 0 to 0")]
    CylindricalDepth,
    #[error(transparent)]
    Grid(#[from] GridError),
}

impl From<CropError> for Diagnostic {
    fn from(error: CropError) -> Self {
        Self::error(codes::INVALID_GRID_OPTIONS, format!("cannot crop: {error}"))
    }
}

impl Crop {
    /// The crop that changes nothing.
    pub fn whole(grid: &Grid) -> Self {
        Self { first: [0; 3], last: grid.size.map(|points| points as i32 - 1) }
    }

    /// The crop that keeps an extent, and `spare` more points on each side where the grid has them.
    /// It also keeps each mirror plane, and the axis of a cylindrical array.
    pub fn around(extent: &Extent, spare: i32, grid: &Grid) -> Self {
        let mut crop = Self::whole(grid);
        for axis in 0..3 {
            let is_radius = axis == 1 && grid.symmetry == Symmetry::Cylindrical;
            if !grid.is_reflected(axis) && !is_radius {
                crop.first[axis] = (extent.min[axis] as i32 - spare).max(0);
            }
            crop.last[axis] = (extent.max[axis] as i32 + spare).min(crop.last[axis]);
        }
        crop
    }

    /// Returns the grid of the cropped array. A mirror plane, or the axis of a cylindrical array,
    /// is kept only if it is still at index 0.
    pub fn grid_from(&self, old: &Grid) -> Result<Grid, CropError> {
        let mut grid = old.clone();
        for axis in 0..3 {
            if self.last[axis] < self.first[axis] {
                return Err(CropError::Reversed(axis));
            }
            grid.size[axis] = self.last[axis].abs_diff(self.first[axis]).saturating_add(1);
        }
        if old.symmetry == Symmetry::Cylindrical && [self.first[2], self.last[2]] != [0, 0] {
            return Err(CropError::CylindricalDepth);
        }
        for axis in 0..3 {
            let changes_dimension = axis == 2 && grid.is_flat() != old.is_flat();
            if self.first[axis] != 0 || changes_dimension {
                grid.mirror[axis] = false;
                grid.other_flags &= !Grid::sign_change_flag(axis);
            }
        }
        if self.first[1] != 0 {
            grid.symmetry = Symmetry::Planar;
        }
        grid.validate_at_any_scale()?;
        Ok(grid)
    }

    /// Whether the crop has points that the grid does not have.
    pub fn extends(&self, grid: &Grid) -> bool {
        let whole = Self::whole(grid);
        (0..3).any(|axis| self.first[axis] < 0 || self.last[axis] > whole.last[axis])
    }

    /// Returns the old index of a new point along an axis, or `None` if the point is added.
    fn old_index(&self, axis: usize, new_index: u32, old: &Grid) -> Option<u32> {
        let index = u32::try_from(i64::from(self.first[axis]) + i64::from(new_index)).ok()?;
        (index < old.size[axis]).then_some(index)
    }

    /// Returns the new indices of an old point, or `None` if the point is cut off.
    fn new_point(&self, old_point: [u32; 3]) -> Option<[u32; 3]> {
        let point = old_point.map(|index| index as i32);
        let is_kept =
            (0..3).all(|axis| (self.first[axis]..=self.last[axis]).contains(&point[axis]));
        is_kept.then(|| [0, 1, 2].map(|axis| point[axis].abs_diff(self.first[axis])))
    }

    /// Writes the kept points of a row into a new row that has `width` points.
    fn crop_row(&self, row: Row<'_>, width: u32, new_row: &mut RowBuilder) {
        let new_x =
            |x: u32| (i64::from(x) - i64::from(self.first[0])).clamp(0, width.into()) as u32;
        new_row.extend_to(new_x(0), BLANK);
        for run in row.runs {
            new_row.extend_to(new_x(run.end), run.class);
        }
        let kept = new_x(0) as usize..new_x(row.values.len() as u32) as usize;
        if !kept.is_empty() {
            let first_old = self.first[0].max(0) as usize;
            new_row.values.resize(kept.start, 0.0);
            new_row.values.extend_from_slice(&row.values[first_old..][..kept.len()]);
            new_row.values.resize(width as usize, 0.0);
        }
    }
}

impl Array {
    /// Returns the points of a crop. The fractional surface stays on each link of which both ends
    /// are kept.
    pub fn cropped(&self, crop: &Crop, progress: &Progress) -> Result<Self, Failure> {
        let grid = crop.grid_from(&self.grid).map_err(Diagnostic::from)?;
        let links = self.cropped_links(crop, &grid);
        Ok(self.points_from(crop, grid, progress)?.with_surface(links))
    }

    /// Returns these points on another grid, with point (0, 0, 0) at the indices `first`. Points
    /// beyond that grid are left out, and the rest of the grid is empty. The result has no surface.
    pub fn overlaid_on(
        &self,
        grid: &Grid,
        first: [i64; 3],
        progress: &Progress,
    ) -> Result<Self, Failure> {
        /// Grids that are further apart than this have no point in common.
        const FAR: i64 = 1 << 30;
        let first = first.map(|index| -index.clamp(-FAR, FAR) as i32);
        let last = [0, 1, 2].map(|axis| first[axis] + grid.size[axis] as i32 - 1);
        self.points_from(&Crop { first, last }, grid.clone(), progress)
    }

    fn points_from(&self, crop: &Crop, grid: Grid, progress: &Progress) -> Result<Self, Failure> {
        let source_of = |[y, z]: [u32; 2]| {
            Some(self.row_at(crop.old_index(1, y, &self.grid)?, crop.old_index(2, z, &self.grid)?))
        };
        let width = grid.size[0];
        if width > self.grid.size[0] && grid.point_count() > Self::MAX_VARYING_POINTS {
            let rows = (0..grid.row_count()).filter_map(|row| source_of(grid.row_position(row)));
            let varying_rows = rows.filter(|row| !row.values.is_empty()).count();
            if varying_rows as u64 * u64::from(width) > Self::MAX_VARYING_POINTS {
                let message = "cannot extend: the rows whose potential varies are limited to 1 billion points";
                return Err(Diagnostic::error(codes::TOO_MANY_VARYING_POINTS, message).into());
            }
        }
        let crop_row = |row, new_row: &mut RowBuilder| crop.crop_row(row, width, new_row);
        self.rebuilt(grid, self.classes.to_vec(), progress, source_of, crop_row)
    }

    fn cropped_links(&self, crop: &Crop, new_grid: &Grid) -> SurfaceLinks {
        [0, 1, 2].map(|axis| {
            let moved = |link: &Link| {
                let [lower, upper] = self.grid.ends_of_link(link.point, axis)?;
                crop.new_point(upper)?;
                Some(Link { point: new_grid.index_of(crop.new_point(lower)?), ..*link })
            };
            self.surface[axis].iter().filter_map(moved).collect()
        })
    }
}
