//! Finds how far each brick is from metal, so that a ray can skip empty space.

use rayon::prelude::*;

use crate::render::palette::{ColourId, EMPTY};

/// The number of texels along a side of a brick. `volume.wgsl` has the same constant.
pub const BRICK: u32 = 4;

/// Returns how many texels of each brick are not empty.
pub fn count_metal_in_bricks(colours: &[ColourId], size: [u32; 3], bricks: [u32; 3]) -> Vec<u8> {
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

/// Returns the clearance of each brick. It takes one sweep forward and one sweep backward.
pub fn clearance(counts: &[u8], bricks: [u32; 3]) -> Vec<u8> {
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
}
