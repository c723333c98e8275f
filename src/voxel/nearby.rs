//! The fills that reach a band of rows, sorted into bins along x.

use super::plan::PlacedFill;
use crate::scene::{Bounds, BoxTree, Vector};

const BIN: u32 = 16;

/// All lists are in the order of the fills.
#[derive(Default)]
pub struct Nearby {
    /// For the user to note when to gather again.
    pub until_row: usize,
    all: Vec<usize>,
    /// Each covers its own points and those of the next, so a short range lies within one.
    bins: Vec<Vec<usize>>,
}

impl Nearby {
    /// `tree` holds the fills' bounds. `ys` and `zs` are a first and a last index.
    pub fn gather<T>(
        &mut self,
        fills: &[(&PlacedFill, T)],
        tree: Option<&BoxTree>,
        width: u32,
        ys: [u32; 2],
        zs: [u32; 2],
    ) {
        let corner = |x: u32, end: usize| Vector::new(x.into(), ys[end].into(), zs[end].into());
        let band = Bounds { min: corner(0, 0), max: corner(width, 1) };
        self.all.clear();
        if let Some(tree) = tree {
            tree.for_each(
                |bounds| bounds.meets(&band),
                |fill| self.all.extend(fills[fill].0.body.reach.meets(&band).then_some(fill)),
            );
        }
        self.all.sort_unstable();
        self.bins.resize_with((width / BIN + 1) as usize, Vec::new);
        self.bins.iter_mut().for_each(Vec::clear);
        for &fill in &self.all {
            let reach = &fills[fill].0.body.reach;
            let [first, last] =
                [reach.min.x, reach.max.x].map(|x| ((x as u32).min(width) / BIN) as usize);
            self.bins[first.saturating_sub(1)..=last].iter_mut().for_each(|bin| bin.push(fill));
        }
    }

    /// At least those that reach from the first x to one past the last.
    #[inline]
    pub fn around(&self, [first, last]: [u32; 2]) -> &[usize] {
        if (last + 1) / BIN <= first / BIN + 1 {
            &self.bins[(first / BIN) as usize]
        } else {
            &self.all
        }
    }
}
