//! Packs the colours of an array into 3D textures, for the shader of the 3D view.
//!
//! A *texel* stands for one point, or for a small block of points if the array is too large for a
//! texture. A *brick* is a cube of texels. The shader uses the bricks to skip empty space.

mod bit_rows;
mod bricks;
mod normals;
mod section;
mod stepped_tiles;

use std::ops::Range;

use rayon::prelude::*;

use bricks::{BRICK, clearance, count_metal_in_bricks};
pub use normals::NORMALS_PER_LINE;
use normals::Normals;

use super::field::FieldScale;
use super::palette::{ColourId, EMPTY, Palette, is_bright};
use crate::array::{Array, ArrayView, Row};
use crate::base::wording::numbers;
use crate::base::{Failure, Progress};

/// Adapters promise larger textures than they can allocate, and a larger block is slow to upload.
const MAX_TEXELS: u64 = 40_000_000;

/// Marks a texel that keeps its own colour. `volume.wgsl` has the same constant.
const NO_VALUE: u8 = 0;

/// The data of the textures. In each list, x changes fastest and z slowest.
#[derive(Debug, PartialEq)]
pub struct VoxelBlock {
    /// The number of points in a texel, along each axis.
    pub step: [u32; 3],
    /// The number of texels along each axis.
    pub size: [u32; 3],
    /// The colour of each texel. A texel shows metal if any of its points is metal.
    pub colours: Vec<ColourId>,
    /// The number of bricks along each axis.
    pub bricks: [u32; 3],
    /// For each brick, the distance in bricks to the nearest brick with metal. The distance is the
    /// largest of the three along the axes (the Chebyshev distance).
    pub clearance: Vec<u8>,
    pub normals: Normals,
    /// For each texel, its place on the colour map from 1 to 255, or 0 if it keeps its own colour.
    pub fractions: Option<Vec<u8>>,
    pub has_see_through: bool,
}

impl VoxelBlock {
    /// `max_side` is the most texels that the adapter allows along one side of a texture.
    pub fn new(
        array: &Array,
        palette: &Palette,
        max_side: u32,
        progress: &Progress,
    ) -> Result<Self, Failure> {
        let points = array.grid().size;
        let step = smallest_steps(points, max_side);
        let size = [0, 1, 2].map(|axis| points[axis].div_ceil(step[axis]));
        let colours = texel_colours(array, palette, step, size, progress)?;

        let bricks = size.map(|side| side.div_ceil(BRICK));
        let has_see_through = palette.has_see_through();
        let mirrored =
            [0, 1, 2].map(|axis| *ArrayView { array, whole: true }.range(axis).start() < 0);
        let (clearance, normals) = rayon::join(
            || clearance(&count_metal_in_bricks(&colours, size, bricks), bricks),
            || Normals::new(&colours, size, mirrored, has_see_through, progress),
        );
        let normals = normals?;
        let fractions = None;
        Ok(Self { step, size, colours, bricks, clearance, normals, fractions, has_see_through })
    }

    /// Does what [`Self::new`] does. With a `scale`, the points that have values take its colours.
    pub fn coloured(
        array: &Array,
        palette: &Palette,
        scale: Option<FieldScale>,
        max_side: u32,
        progress: &Progress,
    ) -> Result<Self, Failure> {
        let block = Self::new(array, palette, max_side, progress)?;
        match &scale {
            Some(scale) => block.with_field(array, palette, scale, progress),
            None => Ok(block),
        }
    }

    /// Colours the block by the values of its points, as a slice is coloured. `array` and `palette`
    /// are those that the block was made from.
    ///
    /// A texel takes the value of one of the points that gave it its colour. Electrodes and parts
    /// that have no values keep their colours.
    pub fn with_field(
        mut self,
        array: &Array,
        palette: &Palette,
        scale: &FieldScale,
        progress: &Progress,
    ) -> Result<Self, Failure> {
        let [width, height, depth] = self.size.map(|side| side as usize);
        let mut fractions = vec![NO_VALUE; self.colours.len()];
        progress.begin_stage(height * depth);
        let rows = fractions.par_chunks_mut(width).zip(self.colours.par_chunks(width));
        rows.enumerate().try_for_each(|(index, (fractions, colours))| {
            for row in rows_in(array, self.step, [index % height, index / height]) {
                for (run, class) in row.stretches() {
                    let colour = palette.of_class(class);
                    if is_bright(colour) || !scale.covers(array.class(class), colour) {
                        continue;
                    }
                    for texel in texels_of(&run, self.step[0]) {
                        if colours[texel] == colour && fractions[texel] == NO_VALUE {
                            let x = run.start.max(texel as u32 * self.step[0]);
                            let value = array.point_in(&row, class, x).potential;
                            fractions[texel] = fraction_byte(scale.share(value));
                        }
                    }
                }
            }
            progress.advance(1)
        })?;
        self.fractions = Some(fractions);
        Ok(self)
    }

    /// Returns a message for the user if there are fewer texels than points.
    pub fn reduction(&self) -> Option<String> {
        if self.step == [1; 3] {
            return None;
        }
        let block = numbers(self.step.map(f64::from), "×");
        Some(format!("the 3D view is reduced to blocks of {block} points"))
    }
}

/// Returns the smallest steps with which the texture fits the limits. They are equal on all axes,
/// unless one side needs a larger step or has too few points.
fn smallest_steps(points: [u32; 3], max_side: u32) -> [u32; 3] {
    let steps_of_at_least =
        |least: u32| points.map(|side| side.div_ceil(max_side).max(least).min(side));
    let fits = |step: &[u32; 3]| {
        let sides = (0..3).map(|axis| u64::from(points[axis].div_ceil(step[axis])));
        sides.product::<u64>() <= MAX_TEXELS
    };
    (1..).map(steps_of_at_least).find(fits).unwrap_or(points)
}

/// Returns the colour of each texel, which is the highest colour among its points.
fn texel_colours(
    array: &Array,
    palette: &Palette,
    step: [u32; 3],
    size: [u32; 3],
    progress: &Progress,
) -> Result<Vec<ColourId>, Failure> {
    let [width, height, depth] = size.map(|side| side as usize);
    let mut colours = vec![EMPTY; width * height * depth];
    progress.begin_stage(height * depth);
    colours.par_chunks_mut(width).enumerate().try_for_each(|(index, texels)| {
        for row in rows_in(array, step, [index % height, index / height]) {
            for (run, class) in row.stretches() {
                let colour = palette.of_class(class);
                if colour == EMPTY {
                    continue;
                }
                for texel in &mut texels[texels_of(&run, step[0])] {
                    *texel = colour.max(*texel);
                }
            }
        }
        progress.advance(1)
    })?;
    Ok(colours)
}

/// Returns the rows of points that make up the row of texels at this y and z.
fn rows_in(array: &Array, step: [u32; 3], [y, z]: [usize; 2]) -> impl Iterator<Item = Row<'_>> {
    let points_in = |axis: usize, texel: usize| {
        let first = texel as u32 * step[axis];
        first..(first + step[axis]).min(array.grid().size[axis])
    };
    let ys = points_in(1, y);
    points_in(2, z).flat_map(move |z| ys.clone().map(move |y| array.row_at(y, z)))
}

/// Returns the texels that a run of points reaches into.
fn texels_of(run: &Range<u32>, step: u32) -> Range<usize> {
    (run.start / step) as usize..run.end.div_ceil(step) as usize
}

/// Encodes a place on the colour map for [`VoxelBlock::fractions`].
fn fraction_byte(fraction: f64) -> u8 {
    if fraction.is_nan() { NO_VALUE } else { 1 + (fraction.clamp(0.0, 1.0) * 254.0).round() as u8 }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_what_does_not_fit_is_reduced() {
        assert_eq!(smallest_steps([101, 101, 101], 2048), [1, 1, 1]);
        assert_eq!(smallest_steps([1000, 100, 1], 256), [4, 1, 1]);
        assert_eq!(smallest_steps([1000, 1000, 1000], 2048), [3, 3, 3]);
    }
}
