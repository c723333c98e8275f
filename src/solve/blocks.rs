//! Divides the points of a grid among the threads.
//!
//! The blocks depend only on the grid, and their results are added in order. So every sum is the
//! same to the last bit, whatever the number of threads.

use std::ops::Range;

use rayon::prelude::*;

/// A block has about this many points. A grid of one block is left to the calling thread.
const BLOCK_POINTS: usize = 16_384;
/// Sums are kept in this many separate parts, so that the compiler can use vector instructions.
const LANES: usize = 8;

/// The number of points along each axis.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Size(pub [usize; 3]);

impl Size {
    pub fn width(self) -> usize {
        self.0[0]
    }

    pub fn row_count(self) -> usize {
        self.0[1] * self.0[2]
    }

    pub fn point_count(self) -> usize {
        self.width() * self.row_count()
    }

    /// Returns the y and the z of a row.
    #[inline]
    pub fn position(self, row: usize) -> [usize; 2] {
        // The number of rows fits in 32 bits, and that division is much faster.
        let z = (row as u32 / self.0[1] as u32) as usize;
        [row - z * self.0[1], z]
    }

    #[inline]
    pub fn points_of(self, row: usize) -> Range<usize> {
        row * self.width()..(row + 1) * self.width()
    }

    /// Returns the rows before and after a row, along y and then along z. At a border of the grid,
    /// the row itself stands in for the missing one.
    #[inline]
    pub fn neighbours(self, row: usize) -> [usize; 4] {
        let [_, ny, nz] = self.0;
        let [y, z] = self.position(row);
        [
            if y > 0 { row - 1 } else { row },
            if y + 1 < ny { row + 1 } else { row },
            if z > 0 { row - ny } else { row },
            if z + 1 < nz { row + ny } else { row },
        ]
    }

    pub fn rows_in_block(self) -> usize {
        BLOCK_POINTS.div_ceil(self.width())
    }

    /// Calls `work` with the rows of each block, and the block's part of `output`. Returns the
    /// results in the order of the blocks.
    pub fn map_blocks<Value: Send, Outcome: Send>(
        self,
        output: &mut [Value],
        work: impl Fn(Range<usize>, &mut [Value]) -> Outcome + Sync,
    ) -> Vec<Outcome> {
        let rows_in_block = self.rows_in_block();
        if self.row_count() <= rows_in_block {
            return vec![work(0..self.row_count(), output)];
        }
        let blocks = output.par_chunks_mut(rows_in_block * self.width()).enumerate();
        let run = |(index, block): (usize, &mut [Value])| {
            let first = index * rows_in_block;
            work(first..first + block.len() / self.width(), block)
        };
        blocks.map(run).collect()
    }

    /// Calls `work` with each row and its part of `output`.
    pub fn map_rows<Value: Send, Outcome: Send + Default>(
        self,
        output: &mut [Value],
        work: impl Fn(usize, &mut [Value], &mut Outcome) + Sync,
    ) -> Vec<Outcome> {
        self.map_blocks(output, |rows, block| {
            let mut outcome = Outcome::default();
            for (row, values) in rows.zip(block.chunks_exact_mut(self.width())) {
                work(row, values, &mut outcome);
            }
            outcome
        })
    }

    pub fn for_each_row<Value: Send>(
        self,
        output: &mut [Value],
        work: impl Fn(usize, &mut [Value]) + Sync,
    ) {
        self.map_rows(output, |row, values, (): &mut ()| work(row, values));
    }

    /// Sets `output` to `own_factor` times itself, plus `factor` times `other`.
    pub fn combine(self, own_factor: f32, output: &mut [f32], factor: f32, other: &[f32]) {
        self.map_blocks(output, |rows, block| {
            for (value, other) in block.iter_mut().zip(&other[rows.start * self.width()..]) {
                *value = own_factor * *value + factor * other;
            }
        });
    }
}

#[inline]
pub fn dot(first: &[f32], second: &[f32]) -> f64 {
    let (first_chunks, first_rest) = first.as_chunks::<LANES>();
    let (second_chunks, second_rest) = second.as_chunks::<LANES>();
    let mut sums = [0.0; LANES];
    for (first, second) in first_chunks.iter().zip(second_chunks) {
        for lane in 0..LANES {
            sums[lane] += first[lane] * second[lane];
        }
    }
    let rest = first_rest.iter().zip(second_rest).map(|(first, second)| first * second);
    sums.into_iter().chain(rest).map(f64::from).sum()
}

#[inline]
pub fn largest_magnitude(values: &[f32]) -> f32 {
    // The bits of a magnitude are in the order of its size, and those of a NaN are above them all.
    f32::from_bits(values.iter().map(|value| value.abs().to_bits() as i32).max().unwrap_or(0) as u32)
}
