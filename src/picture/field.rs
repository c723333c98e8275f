//! The potentials between the electrodes, for a colour map with contours.

use rayon::prelude::*;

use super::{Shown, SliceWindow};
use crate::array::{Array, Ink};
use crate::wording::round_step;

/// Viridis: it grows steadily lighter, also for colour-blind readers.
pub fn map_colour(share: f64) -> [u8; 3] {
    colorous::VIRIDIS.eval_continuous(share).into_array()
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct FieldScale {
    pub least: f64,
    pub most: f64,
    /// Contours lie at its multiples.
    pub interval: f64,
}

impl FieldScale {
    /// Spans the points whose ink counts.
    pub fn spanning(array: &Array, counts: impl Fn(&Ink) -> bool + Sync) -> Option<Self> {
        const CONTOURS: f64 = 20.0;
        let counted: Vec<bool> = array.inks().iter().map(counts).collect();
        let widen =
            |(least, most): (f64, f64), (low, high): (f64, f64)| (least.min(low), most.max(high));
        let none = (f64::INFINITY, f64::NEG_INFINITY);
        let of_row = |index: usize| {
            let row = array.row(index);
            let stretches = row.stretches().filter(|(_, ink)| counted[*ink as usize]);
            let values = stretches.flat_map(|(x, ink)| match &array.ink(ink).potential {
                Some(fixed) => std::slice::from_ref(fixed),
                None => &row.values[x.start as usize..x.end as usize],
            });
            values.filter(|value| value.is_finite()).map(|value| (*value, *value)).fold(none, widen)
        };
        let rows = (0..array.grid().row_count()).into_par_iter();
        let (mut least, mut most) = rows.map(of_row).reduce(|| none, widen);
        if least == most {
            (least, most) = widen((least, most), (0.0, 0.0));
        }
        let interval = round_step((most - least) / CONTOURS);
        (least < most && interval.is_normal()).then_some(Self { least, most, interval })
    }

    pub fn share(&self, potential: f64) -> f64 {
        (potential - self.least) / (self.most - self.least)
    }

    /// The share at the middle of each cell, from the bottom row up. Where the array has no point,
    /// as in the corners around a revolved one, it is [`NO_POINT`].
    pub fn raster(&self, shown: Shown<'_>, window: &SliceWindow) -> Vec<f32> {
        let [width, height] = window.cells();
        let middle = |side: usize, cell: u32| {
            let (points, step) = (&window.points[side], window.step[side]);
            (points.start + (cell * step + step / 2) as i32).min(points.end - 1)
        };
        let share = |cell: u32| {
            let (right, up) = (middle(0, cell % width), middle(1, cell / width));
            let stored = shown.stored(window.plane.position(right, up, window.layer));
            // An electrode far beyond the scale must not crowd its neighbours with contours.
            stored.map_or(NO_POINT, |at| {
                self.share(shown.array.point(at).potential).clamp(-0.1, 1.1) as f32
            })
        };
        // Not on the pool, for which the window would have to wait behind an insert.
        (0..width * height).map(share).collect()
    }
}

/// `slice.wgsl` takes anything below -1 for it.
const NO_POINT: f32 = -2.0;
