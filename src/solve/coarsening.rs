//! Makes a coarser level by joining neighbouring points, and carries values between the two.
//!
//! A coarse point has the links and the leaks of the fine points that it joins. So a plate that is
//! one point thick never vanishes: it stays as a leak on every level.

use super::blocks::Size;
use super::level::{Level, SharedRows, add};

/// An axis is coarsened only if its cells are at most this many times as long as the shortest.
/// Smoothing works only along the short cells, so the long ones must wait for those to catch up.
const MAX_CELL_RATIO: f64 = 1.45;

/// Says along which axes two fine points become one coarse point.
#[derive(Clone, Copy, Debug)]
pub struct Coarsening {
    is_joined: [bool; 3],
    fine: Size,
    pub coarse: Size,
}

impl Coarsening {
    /// Returns `None` for a single point. `cell` is the cell size, and becomes that of the new level.
    pub fn choose(fine: Size, cell: &mut [f64; 3]) -> Option<Self> {
        let shortest =
            (0..3).filter(|axis| fine.0[*axis] > 1).map(|axis| cell[axis]).reduce(f64::min)?;
        let is_joined =
            [0, 1, 2].map(|axis| fine.0[axis] > 1 && cell[axis] <= MAX_CELL_RATIO * shortest);
        let mut coarse = fine;
        for axis in (0..3).filter(|axis| is_joined[*axis]) {
            coarse.0[axis] = fine.0[axis].div_ceil(2);
            cell[axis] *= 2.0;
        }
        Some(Self { is_joined, fine, coarse })
    }

    /// Returns the fine indices along an axis that a coarse index joins.
    #[inline]
    fn members(&self, axis: usize, index: usize) -> std::ops::Range<usize> {
        if self.is_joined[axis] {
            2 * index..(2 * index + 2).min(self.fine.0[axis])
        } else {
            index..index + 1
        }
    }

    /// Returns the fine rows of a coarse row.
    #[inline]
    pub fn fine_rows(&self, coarse_row: usize) -> impl Iterator<Item = usize> + use<> {
        let [y, z] = self.coarse.position(coarse_row);
        let along_y = self.members(1, y);
        let ny = self.fine.0[1];
        self.members(2, z).flat_map(move |z| along_y.clone().map(move |y| y + ny * z))
    }

    #[inline]
    pub fn coarse_row(&self, fine_row: usize) -> usize {
        let [y, z] = self.fine.position(fine_row);
        (y >> usize::from(self.is_joined[1]))
            + self.coarse.0[1] * (z >> usize::from(self.is_joined[2]))
    }

    /// Adds the values of a fine row to the coarse points that hold them.
    #[inline]
    pub fn add_to_coarse(&self, fine: &[f32], coarse: &mut [f32]) {
        if !self.is_joined[0] {
            return add(coarse, fine);
        }
        let (pairs, rest) = fine.as_chunks::<2>();
        for (sum, [first, second]) in coarse.iter_mut().zip(pairs) {
            *sum += first + second;
        }
        add(&mut coarse[pairs.len()..], rest);
    }

    /// Adds the value of each coarse point of a row to its fine points.
    #[inline]
    pub fn add_to_fine(&self, coarse: &[f32], fine: &mut [f32]) {
        if !self.is_joined[0] {
            return add(fine, coarse);
        }
        let (pairs, rest) = fine.as_chunks_mut::<2>();
        add(rest, &coarse[pairs.len()..]);
        for ([first, second], value) in pairs.iter_mut().zip(coarse) {
            *first += value;
            *second += value;
        }
    }

    pub fn coarse_level(&self, fine: &Level) -> Level {
        Level::new(
            self.coarse,
            [0, 1, 2].map(|axis| self.coarse_links(fine, axis)),
            self.coarse_leaks(fine),
        )
    }

    /// A coarse link is the sum of the fine links between its two points. Along a joined axis, it is
    /// twice as long as they are, and so it conducts half as well.
    fn coarse_links(&self, fine: &Level, axis: usize) -> SharedRows {
        SharedRows::new(self.coarse, |row, links| {
            for fine_row in self.fine_rows(row) {
                let fine_links = fine.links[axis].row(fine_row);
                if axis == 0 && self.is_joined[0] {
                    for (link, [_, between_pairs]) in
                        links.iter_mut().zip(fine_links.as_chunks::<2>().0)
                    {
                        *link += between_pairs;
                    }
                } else if !self.is_joined[axis] || self.fine.position(fine_row)[axis - 1] % 2 == 1 {
                    self.add_to_coarse(fine_links, links);
                }
            }
            if self.is_joined[axis] {
                for link in links {
                    *link /= 2.0;
                }
            }
        })
    }

    /// The middle of a coarse point is half a fine link further from the metal than its outer fine
    /// points are. That half link is put in series with each leak.
    fn coarse_leaks(&self, fine: &Level) -> SharedRows {
        SharedRows::new(self.coarse, |row, leaks| {
            for fine_row in self.fine_rows(row) {
                let fine_leaks = fine.leaks.row(fine_row);
                if fine_leaks.iter().fold(true, |is_zero, leak| is_zero & (*leak == 0.0)) {
                    continue;
                }
                for (x, leak) in fine_leaks.iter().enumerate().filter(|(_, leak)| **leak > 0.0) {
                    let half_link = 2.0 * self.strongest_link(fine, fine_row, x);
                    let in_series =
                        if half_link > 0.0 { leak / (1.0 + leak / half_link) } else { *leak };
                    leaks[x >> usize::from(self.is_joined[0])] += in_series;
                }
            }
        })
    }

    /// Returns the weight of a fine point's strongest link along the joined axes.
    fn strongest_link(&self, fine: &Level, row: usize, x: usize) -> f32 {
        let [south, _, down, _] = self.fine.neighbours(row);
        let before = [(row, x.saturating_sub(1)), (south, x), (down, x)];
        let along = |axis: usize| {
            let (row_before, x_before) = before[axis];
            fine.links[axis].row(row)[x].max(fine.links[axis].row(row_before)[x_before])
        };
        (0..3).filter(|axis| self.is_joined[*axis]).map(along).fold(0.0, f32::max)
    }
}
