//! An array's colours as a block of bytes that a graphics adapter can hold.

use rayon::prelude::*;

use super::palette::{ColourId, EMPTY, Palette};
use crate::array::Array;
use crate::progress::Progress;
use crate::source::Diagnostic;
use crate::wording::numbers;

/// The side of the bricks by which rays leap over empty space. `volume.wgsl` has it too.
const BRICK: u32 = 4;
/// Adapters promise more than they can allocate, and a larger block is slow to upload.
const MAX_TEXELS: u64 = 40_000_000;

#[derive(Debug, PartialEq)]
pub struct Volume {
    /// Points a texel along each axis. A texel shows metal if any of its points is metal.
    pub step: [u32; 3],
    pub size: [u32; 3],
    pub colours: Vec<ColourId>,
    pub bricks: [u32; 3],
    /// For each brick, how many bricks away the nearest one with metal is, along the worst axis.
    pub clearance: Vec<u8>,
    /// For each brick, the share of metal in and around it, from 0 to 255.
    pub density: Vec<u8>,
    pub has_see_through: bool,
}

impl Volume {
    pub fn new(
        array: &Array,
        palette: &Palette,
        max_side: u32,
        progress: &Progress,
    ) -> Result<Self, Diagnostic> {
        let points = array.grid().size;
        let step = steps(points, max_side);
        let size = [0, 1, 2].map(|axis| points[axis].div_ceil(step[axis]));
        let [width, height, depth] = size.map(|side| side as usize);
        let mut colours = vec![EMPTY; width * height * depth];
        progress.begin_stage(height * depth);
        colours.par_chunks_mut(width).enumerate().try_for_each(|(index, texels)| {
            let covered = |axis: usize, texel: usize| {
                texel as u32 * step[axis]..((texel as u32 + 1) * step[axis]).min(points[axis])
            };
            for (y, z) in covered(2, index / height)
                .flat_map(|z| covered(1, index % height).map(move |y| (y, z)))
            {
                for (x, ink) in array.row_at(y, z).stretches() {
                    let colour = palette.of_ink(ink);
                    if colour != EMPTY {
                        let run = &mut texels
                            [(x.start / step[0]) as usize..x.end.div_ceil(step[0]) as usize];
                        run.iter_mut().for_each(|texel| *texel = colour.max(*texel));
                    }
                }
            }
            progress.advance(1)
        })?;
        let bricks = size.map(|side| side.div_ceil(BRICK));
        let counts = metal_in_bricks(&colours, size, bricks);
        let (clearance, density) =
            rayon::join(|| clearance(&counts, bricks), || density(&counts, size, bricks));
        Ok(Self {
            step,
            size,
            colours,
            bricks,
            clearance,
            density,
            has_see_through: palette.has_see_through(),
        })
    }

    /// Says so if there are fewer texels than points.
    pub fn reduction(&self) -> Option<String> {
        let block = numbers(self.step.map(f64::from), "×");
        (self.step != [1; 3]).then(|| format!("the 3D view is reduced to blocks of {block} points"))
    }
}

/// The least steps that fit the limits, as near equal as the limit on a side lets them be.
fn steps(points: [u32; 3], max_side: u32) -> [u32; 3] {
    let at_least = |least: u32| points.map(|side| side.div_ceil(max_side).max(least).min(side));
    let fits = |step: &[u32; 3]| {
        (0..3).map(|axis| u64::from(points[axis].div_ceil(step[axis]))).product::<u64>()
            <= MAX_TEXELS
    };
    (1..).map(at_least).find(fits).unwrap_or(points)
}

/// How many texels of each brick are not empty.
fn metal_in_bricks(colours: &[ColourId], size: [u32; 3], bricks: [u32; 3]) -> Vec<u8> {
    let [nx, ny, nz] = bricks.map(|count| count as usize);
    let (brick, width, height) = (BRICK as usize, size[0] as usize, size[1] as usize);
    let mut counts = vec![0; nx * ny * nz];
    counts.par_chunks_mut(nx * ny).zip(colours.par_chunks(width * height * brick)).for_each(
        |(layer, planes)| {
            for (index, texels) in planes.chunks(width).enumerate() {
                let row = &mut layer[index % height / brick * nx..][..nx];
                for (count, texels) in row.iter_mut().zip(texels.chunks(brick)) {
                    *count += texels.iter().map(|texel| u8::from(*texel != EMPTY)).sum::<u8>();
                }
            }
        },
    );
    counts
}

fn density(counts: &[u8], size: [u32; 3], bricks: [u32; 3]) -> Vec<u8> {
    let [nx, ny, nz] = bricks.map(|count| count as usize);
    // The last brick along an axis may be only partly there.
    let sides = |axis: usize| -> Vec<f32> {
        (0..bricks[axis]).map(|at| (size[axis] - at * BRICK).min(BRICK) as f32).collect()
    };
    let ([widths, heights, depths], mut shares) = ([0, 1, 2].map(sides), Vec::new());
    for (row, counts) in counts.chunks(nx).enumerate() {
        let area = heights[row % ny] * depths[row / ny];
        shares.extend(
            counts.iter().zip(&widths).map(|(count, width)| f32::from(*count) / (width * area)),
        );
    }
    for (stride, length) in [(1, nx), (nx, ny), (nx * ny, nz)] {
        let before = shares.clone();
        for (blurred, line) in
            shares.chunks_mut(stride * length).zip(before.chunks(stride * length))
        {
            for (at, share) in blurred.iter_mut().enumerate() {
                let earlier = at.checked_sub(stride).map_or(*share, |at| line[at]);
                *share = 0.5 * *share + 0.25 * (earlier + line.get(at + stride).unwrap_or(share));
            }
        }
    }
    shares.into_iter().map(|share| (share * 255.0 + 0.5) as u8).collect()
}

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
    let mut nearest = vec![u8::MAX; nx + 2];
    for row in 0..distances.len() / nx {
        let (y, z) = (row % ny, row / ny);
        let below =
            (y.saturating_sub(1)..(y + 2).min(ny)).filter(|_| z > 0).map(|y| y + ny * (z - 1));
        nearest.fill(u8::MAX);
        for earlier in below.chain((y > 0).then(|| row - 1)) {
            let pairs = nearest[1..].iter_mut().zip(&distances[earlier * nx..][..nx]);
            pairs.for_each(|(least, distance)| *least = (*distance).min(*least));
        }
        let mut left = u8::MAX;
        for (distance, around) in distances[row * nx..][..nx].iter_mut().zip(nearest.windows(3)) {
            left =
                left.min(around[0]).min(around[1]).min(around[2]).saturating_add(1).min(*distance);
            *distance = left;
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn clearance_is_the_distance_along_the_worst_axis() {
        let (size, bricks) = ([20, 24, 16], [5, 6, 4]);
        let mut colours = vec![EMPTY; 20 * 24 * 16];
        colours[5 + 20 * (17 + 24 * 9)] = 1;
        for (index, distance) in
            clearance(&metal_in_bricks(&colours, size, bricks), bricks).into_iter().enumerate()
        {
            let (x, y, z) = (index % 5, index / 5 % 6, index / 30);
            assert_eq!(usize::from(distance), x.abs_diff(1).max(y.abs_diff(4)).max(z.abs_diff(2)));
        }
    }

    #[test]
    fn only_what_does_not_fit_is_reduced() {
        assert_eq!(steps([101, 101, 101], 2048), [1, 1, 1]);
        assert_eq!(steps([1000, 100, 1], 256), [4, 1, 1]);
        assert_eq!(steps([1000, 1000, 1000], 2048), [3, 3, 3]);
    }
}
