//! One grid of the multigrid hierarchy, in single precision.
//!
//! A level is a network of conductances. A *link* joins two free neighbours. A point's *leak* is
//! the sum of its links to fixed points, whose corrections are 0. A fixed point has neither.

use std::sync::Arc;

use rayon::prelude::*;

use super::blocks::Size;
use super::equations::Equations;

/// One number for each point. Equal rows are stored once, so most of them stay in the cache.
pub struct SharedRows(Vec<Arc<[f32]>>);

pub struct Level {
    pub size: Size,
    /// The weight of the link from each point to the next one along each axis.
    pub links: [SharedRows; 3],
    pub leaks: SharedRows,
    /// 1 over the sum of each point's leak and links, or 0 for a fixed point.
    pub inverse_sums: SharedRows,
    /// The vector instructions that the processor has.
    pub simd: fearless_simd::Level,
}

impl SharedRows {
    /// `fill` is given each row, and a place for its numbers that holds zeros.
    pub fn new(size: Size, fill: impl Fn(usize, &mut [f32]) + Sync) -> Self {
        /// Rows are shared within blocks of at least this many rows.
        const BLOCK_ROWS: usize = 64;
        let [width, ny, nz] = size.0;
        let block_rows = if nz > 1 { (8 * ny).max(BLOCK_ROWS) } else { BLOCK_ROWS };
        let block = |first: usize| {
            let mut rows: Vec<Arc<[f32]>> = Vec::new();
            let mut numbers = vec![0.0; 1 + width];
            for row in first..size.row_count().min(first + block_rows) {
                numbers.fill(0.0);
                fill(row, &mut numbers[1..]);
                let mut earlier =
                    [1, ny].into_iter().filter_map(|back| rows.get(rows.len().checked_sub(back)?));
                let bits = bytemuck::cast_slice::<f32, u32>;
                let equal = earlier.find(|other| bits(other) == bits(&numbers)).cloned();
                rows.push(equal.unwrap_or_else(|| numbers[..].into()));
            }
            rows
        };
        let firsts = (0..size.row_count()).into_par_iter().step_by(block_rows);
        Self(firsts.flat_map_iter(block).collect())
    }

    #[inline]
    pub fn row(&self, row: usize) -> &[f32] {
        &self.0[row][1..]
    }

    /// Returns a row with a 0 before it. For the links along x, that gives each point's link to the west.
    #[inline]
    pub fn row_after_zero(&self, row: usize) -> &[f32] {
        &self.0[row]
    }
}

impl Level {
    pub fn new(size: Size, links: [SharedRows; 3], leaks: SharedRows) -> Self {
        let inverse_sums = SharedRows::new(size, |row, sums| {
            sums.copy_from_slice(leaks.row(row));
            add(&mut sums[1..], links[0].row(row));
            let [south, _, down, _] = size.neighbours(row);
            for (axis, other) in [(1, south), (2, down)] {
                if other != row {
                    add(sums, links[axis].row(other));
                }
            }
            for along_axis in &links {
                add(sums, along_axis.row(row));
            }
            for sum in sums {
                *sum = if *sum > 0.0 { sum.recip() } else { 0.0 };
            }
        });
        Self { size, links, leaks, inverse_sums, simd: fearless_simd::Level::new() }
    }

    /// Makes the finest level, which has the points of the array.
    pub fn finest(equations: &Equations) -> Self {
        let size = equations.size;
        let fixed_in = |row: usize| &equations.is_fixed[size.points_of(row)];
        let volumes: Vec<f32> =
            equations.axes[0].points.iter().map(|volume| *volume as f32).collect();
        let weight_along_x =
            |row: usize| (equations.row_factors(row).0 * equations.axes[0].links[1]) as f32;
        let along_x = SharedRows::new(size, |row, links| {
            let weight = weight_along_x(row);
            let fixed = fixed_in(row);
            for (link, (own, next)) in links.iter_mut().zip(fixed.iter().zip(&fixed[1..])) {
                *link = if own | next { 0.0 } else { weight };
            }
        });
        let toward = |side: usize| {
            SharedRows::new(size, |row, links| {
                let factor = equations.row_factors(row).1[side] as f32;
                let ends = fixed_in(row).iter().zip(fixed_in(size.neighbours(row)[side]));
                for ((link, volume), (own, next)) in links.iter_mut().zip(&volumes).zip(ends) {
                    *link = if own | next { 0.0 } else { factor * volume };
                }
            })
        };
        let leaks = SharedRows::new(size, |row, leaks| {
            let fixed = fixed_in(row);
            for (other, factor) in
                size.neighbours(row).into_iter().zip(equations.row_factors(row).1)
            {
                let factor = factor as f32;
                for ((leak, volume), is_fixed) in
                    leaks.iter_mut().zip(&volumes).zip(fixed_in(other))
                {
                    *leak += if *is_fixed { factor * volume } else { 0.0 };
                }
            }
            let weight = weight_along_x(row);
            for (own_start, neighbours) in [(0, &fixed[1..]), (1, fixed)] {
                for (leak, is_fixed) in leaks[own_start..].iter_mut().zip(neighbours) {
                    *leak += if *is_fixed { weight } else { 0.0 };
                }
            }
            for link in equations.short_links_in(row) {
                leaks[link.free_point % size.width()] += link.extra_weight as f32;
            }
            for (leak, is_fixed) in leaks.iter_mut().zip(fixed) {
                *leak = if *is_fixed { 0.0 } else { *leak };
            }
        });
        Self::new(size, [along_x, toward(1), toward(3)], leaks)
    }
}

#[inline]
pub fn add(sums: &mut [f32], terms: &[f32]) {
    for (sum, term) in sums.iter_mut().zip(terms) {
        *sum += term;
    }
}
