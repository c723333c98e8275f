//! Turns one layer of an array into a raster of colours. It works on the array's runs of equal
//! points, and does not unpack them.
//!
//! Throughout, `side` is 0 for the rightward direction and 1 for the upward one.

use std::ops::Range;

use super::Image;
use super::field::{FieldScale, NO_POINT, map_colour};
use super::palette::{ColourId, EMPTY, Palette, Scheme, is_bright};
use crate::array::{ArrayView, nearest_radius};

/// The plane of a slice. The first letter names the axis that runs to the right.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Plane {
    Xy,
    Zy,
    Xz,
}

impl Plane {
    /// The planes that are perpendicular to x, y and z.
    pub const ACROSS: [Self; 3] = [Self::Zy, Self::Xz, Self::Xy];

    #[cfg(feature = "gui")]
    pub fn name(self) -> &'static str {
        match self {
            Self::Xy => "XY",
            Self::Zy => "ZY",
            Self::Xz => "XZ",
        }
    }

    /// Returns the axis that runs to the right, the one that runs up, and the perpendicular one.
    pub fn axes(self) -> [usize; 3] {
        match self {
            Self::Xy => [0, 1, 2],
            Self::Zy => [2, 1, 0],
            Self::Xz => [0, 2, 1],
        }
    }

    /// Returns the x, y and z indices of a point in a slice.
    pub fn position(self, right: i32, up: i32, layer: i32) -> [i32; 3] {
        let mut position = [0; 3];
        for (axis, index) in self.axes().into_iter().zip([right, up, layer]) {
            position[axis] = index;
        }
        position
    }
}

/// A rectangle of one layer, divided into cells of `step` by `step` points.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct SliceWindow {
    pub plane: Plane,
    pub layer: i32,
    /// The indices of the points, rightward and upward. Mirror images have negative indices.
    pub points: [Range<i32>; 2],
    pub step: [u32; 2],
}

impl SliceWindow {
    /// Returns the number of cells, rightward and upward.
    pub fn cells(&self) -> [u32; 2] {
        [0, 1].map(|side| (self.points[side].len() as u32).div_ceil(self.step[side]))
    }

    /// Returns the cell that holds the point with this index.
    fn cell_of(&self, side: usize, index: i32) -> usize {
        ((index - self.points[side].start) as u32 / self.step[side]) as usize
    }

    /// Returns a colour for each cell, from the bottom row up. A cell shows metal if any of its
    /// points is metal, so that nothing thin is lost.
    pub fn raster(&self, array_view: ArrayView<'_>, palette: &Palette) -> Vec<ColourId> {
        let [width, height] = self.cells().map(|count| count as usize);
        let mut raster = vec![EMPTY; width * height];
        if self.plane == Plane::Zy && array_view.is_revolved() {
            self.paint_rings(array_view, palette, &mut raster);
            return raster;
        }
        for up in self.points[1].clone() {
            let cells = &mut raster[self.cell_of(1, up) * width..][..width];
            if self.plane == Plane::Zy {
                self.paint_across_rows(array_view, palette, up, cells);
            } else {
                self.paint_along_row(array_view, palette, up, cells);
            }
        }
        raster
    }

    /// Paints one line of points that runs along x, which is one row of the array.
    fn paint_along_row(
        &self,
        array_view: ArrayView<'_>,
        palette: &Palette,
        up: i32,
        cells: &mut [ColourId],
    ) {
        let position = self.plane.position(0, up, self.layer);
        let Some([_, y, z]) = array_view.stored(position) else { return };
        for (run, class) in array_view.array.row_at(y, z).stretches() {
            let colour = palette.of_class(class);
            if colour == EMPTY {
                continue;
            }
            let stored = run.start as i32..run.end as i32;
            // If x is not mirrored, the window holds no more of the image than the point at 0.
            let mirror_image = 1 - stored.end..1 - stored.start;
            for points in [stored, mirror_image] {
                let start = points.start.max(self.points[0].start);
                let end = points.end.min(self.points[0].end);
                if start < end {
                    for cell in &mut cells[self.cell_of(0, start)..=self.cell_of(0, end - 1)] {
                        *cell = colour.max(*cell);
                    }
                }
            }
        }
    }

    /// Paints one line of points that runs along z. Each point comes from another row of the array.
    fn paint_across_rows(
        &self,
        array_view: ArrayView<'_>,
        palette: &Palette,
        up: i32,
        cells: &mut [ColourId],
    ) {
        for right in self.points[0].clone() {
            let row = array_view.array.row_at(up.unsigned_abs(), right.unsigned_abs());
            let colour = palette.of_class(row.class_at(self.layer.unsigned_abs()));
            let cell = &mut cells[self.cell_of(0, right)];
            *cell = colour.max(*cell);
        }
    }

    /// Paints a slice across the axis of a revolved array, where each stored point is a ring.
    fn paint_rings(&self, array_view: ArrayView<'_>, palette: &Palette, raster: &mut [ColourId]) {
        let array = array_view.array;
        let x = self.layer.unsigned_abs();
        let ring_colours: Vec<ColourId> = (0..array.grid().size[1])
            .map(|radius| palette.of_class(array.row_at(radius, 0).class_at(x)))
            .collect();
        let width = self.cells()[0] as usize;
        for (index, cell) in raster.iter_mut().enumerate() {
            let [near_z, far_z] = self.distances_from_axis(0, index % width);
            let [near_y, far_y] = self.distances_from_axis(1, index / width);
            let inner = nearest_radius(near_y, near_z) as usize;
            let outer = nearest_radius(far_y, far_z) as usize;
            let rings_in_cell = ring_colours.iter().take(outer + 1).skip(inner);
            *cell = rings_in_cell.copied().max().unwrap_or(EMPTY);
        }
    }

    /// Returns the least and the greatest distance from index 0 among the points of a cell.
    fn distances_from_axis(&self, side: usize, cell: usize) -> [u32; 2] {
        let first = self.points[side].start + (cell as u32 * self.step[side]) as i32;
        let last = (first + self.step[side] as i32).min(self.points[side].end) - 1;
        [first.max(-last).max(0), last.max(-first)].map(i32::unsigned_abs)
    }

    /// Returns a window on a whole layer. A cell is one point, unless the layer is very large.
    pub(super) fn whole_layer(array_view: ArrayView<'_>, plane: Plane, layer: i32) -> Self {
        const MAX_CELLS: u32 = 8192;
        let points = [0, 1].map(|side| {
            let range = array_view.range(plane.axes()[side]);
            *range.start()..range.end() + 1
        });
        let longest_side = points[0].len().max(points[1].len()) as u32;
        Self { plane, layer, points, step: [longest_side.div_ceil(MAX_CELLS); 2] }
    }

    /// Draws a whole layer. Each point is a whole number of pixels, unless the array is too large.
    ///
    /// If there is a `scale`, the points that have a value get their colour from it. Electrodes
    /// keep their own colours.
    pub fn image(
        array_view: ArrayView<'_>,
        palette: &Palette,
        scale: Option<FieldScale>,
        plane: Plane,
        layer: i32,
    ) -> Image {
        /// A small array is enlarged until its longer side has about this many pixels.
        const PREFERRED_PIXELS: f64 = 800.0;
        let window = Self::whole_layer(array_view, plane, layer);
        let cells = window.cells();
        let raster = window.raster(array_view, palette);
        let fractions = scale.map(|scale| scale.raster(array_view, palette, &window));
        let colours = Scheme::Dark.colours();

        let spacing = [0, 1].map(|side| array_view.spacing(plane.axes()[side]));
        let longest = (f64::from(cells[0]) * spacing[0]).max(f64::from(cells[1]) * spacing[1]);
        let pixels_per_cell =
            spacing.map(|spacing| ((PREFERRED_PIXELS * spacing / longest) as u32).max(1));
        let size = [cells[0] * pixels_per_cell[0], cells[1] * pixels_per_cell[1]];

        let colour_at = |x: u32, y: u32| {
            let cell = (y / pixels_per_cell[1] * cells[0] + x / pixels_per_cell[0]) as usize;
            if let Some(fractions) = &fractions
                && fractions[cell] != NO_POINT
                && !is_bright(raster[cell])
            {
                return map_colour(fractions[cell].into());
            }
            let [red, green, blue, _] = colours[usize::from(raster[cell])];
            [red, green, blue]
        };
        let pixels = (0..size[1]).rev().flat_map(|y| (0..size[0]).map(move |x| colour_at(x, y)));
        Image { size, pixels: pixels.collect() }
    }
}
