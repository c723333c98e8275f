//! A layer of an array as a raster of colours, straight from its runs.

use std::ops::Range;

use super::Image;
use super::field::{FieldScale, NO_POINT, map_colour};
use super::palette::{ColourId, EMPTY, Palette, Scheme};
use crate::array::{Shown, nearest_radius};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Plane {
    Xy,
    Zy,
    Xz,
}

impl Plane {
    /// In the order of the axes that they cut across.
    pub const ACROSS: [Self; 3] = [Self::Zy, Self::Xz, Self::Xy];

    #[cfg(feature = "gui")]
    pub fn name(self) -> &'static str {
        match self {
            Self::Xy => "XY",
            Self::Zy => "ZY",
            Self::Xz => "XZ",
        }
    }

    /// The axis that runs to the right, the one that runs up, and the one that is cut across.
    pub fn axes(self) -> [usize; 3] {
        match self {
            Self::Xy => [0, 1, 2],
            Self::Zy => [2, 1, 0],
            Self::Xz => [0, 2, 1],
        }
    }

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
    /// The shown indices to the right, and upward.
    pub points: [Range<i32>; 2],
    pub step: [u32; 2],
}

impl SliceWindow {
    pub fn cells(&self) -> [u32; 2] {
        [0, 1].map(|side| (self.points[side].len() as u32).div_ceil(self.step[side]))
    }

    fn cell_of(&self, side: usize, index: i32) -> usize {
        ((index - self.points[side].start) as u32 / self.step[side]) as usize
    }

    /// A colour for each cell, from the bottom row up. A cell shows metal if any of its points is
    /// metal, so that nothing thin is lost.
    pub fn raster(&self, shown: Shown<'_>, palette: &Palette) -> Vec<ColourId> {
        let [width, height] = self.cells().map(|count| count as usize);
        let mut raster = vec![EMPTY; width * height];
        if self.plane == Plane::Zy && shown.is_revolved() {
            self.paint_rings(shown, palette, &mut raster);
            return raster;
        }
        for up in self.points[1].clone() {
            let cells = &mut raster[self.cell_of(1, up) * width..][..width];
            if self.plane == Plane::Zy {
                self.paint_across_rows(shown, palette, up, cells);
            } else {
                self.paint_along_row(shown, palette, up, cells);
            }
        }
        raster
    }

    fn paint_along_row(
        &self,
        shown: Shown<'_>,
        palette: &Palette,
        up: i32,
        cells: &mut [ColourId],
    ) {
        let Some([_, y, z]) = shown.stored(self.plane.position(0, up, self.layer)) else { return };
        for (stretch, ink) in shown.array.row_at(y, z).stretches() {
            let (start, end, colour) =
                (stretch.start as i32, stretch.end as i32, palette.of_ink(ink));
            // Unless x is mirrored, the window holds none of the image but the point at 0.
            for (start, end) in [(start, end), (1 - end, 1 - start)] {
                let (start, end) = (start.max(self.points[0].start), end.min(self.points[0].end));
                if colour != EMPTY && start < end {
                    let covered = &mut cells[self.cell_of(0, start)..=self.cell_of(0, end - 1)];
                    covered.iter_mut().for_each(|cell| *cell = colour.max(*cell));
                }
            }
        }
    }

    fn paint_across_rows(
        &self,
        shown: Shown<'_>,
        palette: &Palette,
        up: i32,
        cells: &mut [ColourId],
    ) {
        for right in self.points[0].clone() {
            let row = shown.array.row_at(up.unsigned_abs(), right.unsigned_abs());
            let cell = &mut cells[self.cell_of(0, right)];
            *cell = palette.of_ink(row.ink_at(self.layer.unsigned_abs())).max(*cell);
        }
    }

    fn paint_rings(&self, shown: Shown<'_>, palette: &Palette, raster: &mut [ColourId]) {
        let ink_at = |radius: u32| shown.array.row_at(radius, 0).ink_at(self.layer.unsigned_abs());
        let rings: Vec<ColourId> =
            (0..shown.array.grid().size[1]).map(|radius| palette.of_ink(ink_at(radius))).collect();
        let nearest_and_farthest = |side: usize, cell: usize| {
            let first = self.points[side].start + (cell as u32 * self.step[side]) as i32;
            let last = (first + self.step[side] as i32).min(self.points[side].end) - 1;
            [first.max(-last).max(0), last.max(-first)].map(i32::unsigned_abs)
        };
        let width = self.cells()[0] as usize;
        for (index, cell) in raster.iter_mut().enumerate() {
            let (z, y) =
                (nearest_and_farthest(0, index % width), nearest_and_farthest(1, index / width));
            let [inner, outer] = [0, 1].map(|end| nearest_radius(y[end], z[end]) as usize);
            *cell = rings.iter().take(outer + 1).skip(inner).copied().max().unwrap_or(EMPTY);
        }
    }

    /// A whole layer, with each point a whole number of pixels if the array is not too large.
    pub fn image(
        shown: Shown<'_>,
        palette: &Palette,
        dataset: Option<FieldScale>,
        plane: Plane,
        layer: i32,
    ) -> Image {
        const WANTED_PIXELS: f64 = 800.0;
        const MOST_PIXELS: u32 = 8192;
        let points = [0, 1]
            .map(|side| shown.range(plane.axes()[side]))
            .map(|all| *all.start()..all.end() + 1);
        let step = points.clone().map(|range| (range.len() as u32).div_ceil(MOST_PIXELS));
        let window = Self { plane, layer, step: [step[0].max(step[1]); 2], points };
        let (cells, raster, colours) =
            (window.cells(), window.raster(shown, palette), Scheme::Dark.colours());
        let spacing = [0, 1].map(|side| shown.spacing(plane.axes()[side]));
        let longest = (f64::from(cells[0]) * spacing[0]).max(f64::from(cells[1]) * spacing[1]);
        let zoom = spacing.map(|cell| ((WANTED_PIXELS * cell / longest) as u32).max(1));
        let size = [cells[0] * zoom[0], cells[1] * zoom[1]];
        let shares = dataset.map(|scale| scale.raster(shown, palette, &window));
        let pixel = |x: u32, y: u32| {
            let cell = (y / zoom[1] * cells[0] + x / zoom[0]) as usize;
            let [red, green, blue, _] = colours[usize::from(raster[cell])];
            let share =
                shares.as_ref().map(|shares| shares[cell]).filter(|share| *share != NO_POINT);
            share.map_or([red, green, blue], |share| map_colour(share.into()))
        };
        let pixels = (0..size[1]).rev().flat_map(|y| (0..size[0]).map(move |x| pixel(x, y)));
        Image { size, pixels: pixels.collect() }
    }
}
