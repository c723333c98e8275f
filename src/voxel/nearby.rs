//! An index of the fills that reach a band of rows, sorted into bins along x.

use super::surface::SurfaceFill;
use crate::geometry::{Bounds, BoxTree, Vector};

/// The number of points along x from the start of one bin to the start of the next.
const BIN_WIDTH: u32 = 16;

/// Lists the fills near some rows. Every list holds indices of fills, in rising order.
#[derive(Default)]
pub struct NearbyFills {
    all: Vec<usize>,
    /// Each bin covers its own points and the points of the next bin, so that any short range of x
    /// lies within one bin.
    bins: Vec<Vec<usize>>,
}

impl NearbyFills {
    /// Replaces the lists by the fills that reach a band of rows. `fill_index` holds the bounds of
    /// the fills. `ys` and `zs` are each the first and the last index of the band.
    pub fn gather(
        &mut self,
        fills: &[SurfaceFill<'_>],
        fill_index: Option<&BoxTree>,
        width: u32,
        ys: [u32; 2],
        zs: [u32; 2],
    ) {
        let corner = |x: u32, end: usize| Vector::new(x.into(), ys[end].into(), zs[end].into());
        let band = Bounds { min: corner(0, 0), max: corner(width, 1) };
        self.all.clear();
        if let Some(fill_index) = fill_index {
            let add_if_near = |index: usize| {
                if fills[index].fill.body.bounds.meets(&band) {
                    self.all.push(index);
                }
            };
            fill_index.for_each(|bounds| bounds.meets(&band), add_if_near);
        }
        self.all.sort_unstable();

        self.bins.resize_with((width / BIN_WIDTH + 1) as usize, Vec::new);
        for bin in &mut self.bins {
            bin.clear();
        }
        let bin_at = |x: f64| ((x as u32).min(width) / BIN_WIDTH) as usize;
        for &index in &self.all {
            let bounds = &fills[index].fill.body.bounds;
            let first = bin_at(bounds.min.x).saturating_sub(1);
            let last = bin_at(bounds.max.x);
            for bin in &mut self.bins[first..=last] {
                bin.push(index);
            }
        }
    }

    /// Returns every fill that reaches an x from `first` to `last + 1`, and perhaps some others.
    #[inline]
    pub fn around(&self, [first, last]: [u32; 2]) -> &[usize] {
        if (last + 1) / BIN_WIDTH <= first / BIN_WIDTH + 1 {
            &self.bins[(first / BIN_WIDTH) as usize]
        } else {
            &self.all
        }
    }
}
