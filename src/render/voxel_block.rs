//! Packs the colours of an array into 3D textures, for the shader of the 3D view.
//!
//! A *texel* stands for one point, or for a small block of points if the array is too large for a
//! texture. A *brick* is a cube of texels. The shader uses the bricks to skip empty space.

use std::ops::Range;

use rayon::prelude::*;

use super::palette::{ColourId, EMPTY, Palette};
use crate::array::Array;
use crate::base::wording::numbers;
use crate::base::{Failure, Progress};

/// The number of texels along a side of a brick. `volume.wgsl` has the same constant.
const BRICK: u32 = 4;
/// Adapters promise larger textures than they can allocate, and a larger block is slow to upload.
const MAX_TEXELS: u64 = 40_000_000;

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
    /// For each brick, the fraction of metal in and around it, from 0 to 255.
    pub density: Vec<u8>,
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
        let counts = count_metal_in_bricks(&colours, size, bricks);
        let (clearance, density) =
            rayon::join(|| clearance(&counts, bricks), || density(&counts, size, bricks));
        let has_see_through = palette.has_see_through();
        Ok(Self { step, size, colours, bricks, clearance, density, has_see_through })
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
    let points = array.grid().size;
    let points_in = |axis: usize, texel: usize| -> Range<u32> {
        let first = texel as u32 * step[axis];
        first..(first + step[axis]).min(points[axis])
    };
    let [width, height, depth] = size.map(|side| side as usize);
    let mut colours = vec![EMPTY; width * height * depth];
    progress.begin_stage(height * depth);
    colours.par_chunks_mut(width).enumerate().try_for_each(|(row, texels)| {
        for z in points_in(2, row / height) {
            for y in points_in(1, row % height) {
                for (run, class) in array.row_at(y, z).stretches() {
                    let colour = palette.of_class(class);
                    if colour == EMPTY {
                        continue;
                    }
                    let first = (run.start / step[0]) as usize;
                    let end = run.end.div_ceil(step[0]) as usize;
                    for texel in &mut texels[first..end] {
                        *texel = colour.max(*texel);
                    }
                }
            }
        }
        progress.advance(1)
    })?;
    Ok(colours)
}

/// Returns how many texels of each brick are not empty.
fn count_metal_in_bricks(colours: &[ColourId], size: [u32; 3], bricks: [u32; 3]) -> Vec<u8> {
    let [nx, ny, nz] = bricks.map(|count| count as usize);
    let [width, height, _] = size.map(|side| side as usize);
    let brick = BRICK as usize;
    let mut counts = vec![0; nx * ny * nz];
    let layers = counts.par_chunks_mut(nx * ny).zip(colours.par_chunks(width * height * brick));
    layers.for_each(|(layer_counts, layer_texels)| {
        for (row, row_texels) in layer_texels.chunks(width).enumerate() {
            let brick_y = row % height / brick;
            let row_counts = &mut layer_counts[brick_y * nx..][..nx];
            for (count, texels) in row_counts.iter_mut().zip(row_texels.chunks(brick)) {
                *count += texels.iter().map(|texel| u8::from(*texel != EMPTY)).sum::<u8>();
            }
        }
    });
    counts
}

/// Returns the fraction of metal in each brick, blurred with its neighbours, from 0 to 255.
fn density(counts: &[u8], size: [u32; 3], bricks: [u32; 3]) -> Vec<u8> {
    let [nx, ny, nz] = bricks.map(|count| count as usize);
    // The last brick along an axis may have fewer texels than the others.
    let brick_sides = |axis: usize| -> Vec<f32> {
        (0..bricks[axis]).map(|brick| (size[axis] - brick * BRICK).min(BRICK) as f32).collect()
    };
    let [widths, heights, depths] = [0, 1, 2].map(brick_sides);

    let mut fractions = Vec::new();
    for (row, row_counts) in counts.chunks(nx).enumerate() {
        let area = heights[row % ny] * depths[row / ny];
        let row_bricks = row_counts.iter().zip(&widths);
        fractions.extend(row_bricks.map(|(count, width)| f32::from(*count) / (width * area)));
    }
    blur(&mut fractions, 1, nx);
    blur(&mut fractions, nx, ny);
    blur(&mut fractions, nx * ny, nz);
    fractions.into_iter().map(|fraction| (fraction * 255.0 + 0.5) as u8).collect()
}

/// Mixes each value with its two neighbours along one axis, with the weights ¼, ½ and ¼.
///
/// The axis has `length` values that lie `stride` apart. At its ends, a value is its own neighbour.
fn blur(values: &mut [f32], stride: usize, length: usize) {
    let originals = values.to_vec();
    let chunk = stride * length;
    for (blurred, original) in values.chunks_mut(chunk).zip(originals.chunks(chunk)) {
        for (index, value) in blurred.iter_mut().enumerate() {
            let before = index.checked_sub(stride).map_or(*value, |before| original[before]);
            let after = original.get(index + stride).copied().unwrap_or(*value);
            *value = 0.5 * *value + 0.25 * (before + after);
        }
    }
}

/// Returns [`VoxelBlock::clearance`]. It takes one sweep forward and one sweep backward.
fn clearance(counts: &[u8], bricks: [u32; 3]) -> Vec<u8> {
    let [nx, ny, _] = bricks.map(|count| count as usize);
    let mut distances: Vec<u8> =
        counts.iter().map(|count| if *count == 0 { u8::MAX } else { 0 }).collect();
    // Reversing the whole block mirrors all three axes, so the same sweep then runs backward.
    for _ in 0..2 {
        sweep(&mut distances, nx, ny);
        distances.reverse();
    }
    distances
}

/// Lowers each distance to one more than the least among the neighbours that come before it.
fn sweep(distances: &mut [u8], nx: usize, ny: usize) {
    // For each x, the least distance in the earlier rows that touch the current row. There is one
    // entry of padding at each end.
    let mut nearest = vec![u8::MAX; nx + 2];
    for row in 0..distances.len() / nx {
        let y = row % ny;
        let z = row / ny;
        nearest.fill(u8::MAX);
        let mut include_row = |earlier_row: usize| {
            let earlier = &distances[earlier_row * nx..][..nx];
            for (least, distance) in nearest[1..].iter_mut().zip(earlier) {
                *least = (*distance).min(*least);
            }
        };
        if z > 0 {
            for near_y in y.saturating_sub(1)..(y + 2).min(ny) {
                include_row(near_y + ny * (z - 1));
            }
        }
        if y > 0 {
            include_row(row - 1);
        }

        let mut previous = u8::MAX;
        for (distance, around) in distances[row * nx..][..nx].iter_mut().zip(nearest.windows(3)) {
            let least_neighbour = previous.min(around[0]).min(around[1]).min(around[2]);
            *distance = least_neighbour.saturating_add(1).min(*distance);
            previous = *distance;
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn clearance_is_the_largest_distance_along_an_axis() {
        let size = [20, 24, 16];
        let bricks = [5, 6, 4];
        let mut colours = vec![EMPTY; 20 * 24 * 16];
        // The texel (5, 17, 9) is in the brick (1, 4, 2).
        colours[5 + 20 * (17 + 24 * 9)] = 1;
        let counts = count_metal_in_bricks(&colours, size, bricks);
        for (index, distance) in clearance(&counts, bricks).into_iter().enumerate() {
            let x = index % 5;
            let y = index / 5 % 6;
            let z = index / 30;
            assert_eq!(usize::from(distance), x.abs_diff(1).max(y.abs_diff(4)).max(z.abs_diff(2)));
        }
    }

    #[test]
    fn only_what_does_not_fit_is_reduced() {
        assert_eq!(smallest_steps([101, 101, 101], 2048), [1, 1, 1]);
        assert_eq!(smallest_steps([1000, 100, 1], 256), [4, 1, 1]);
        assert_eq!(smallest_steps([1000, 1000, 1000], 2048), [3, 3, 3]);
    }
}
