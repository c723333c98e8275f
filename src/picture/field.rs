//! The potentials between the electrodes, or a dataset, as a colour map with contours.

use std::f64::consts::LN_10;

use rayon::prelude::*;

use super::SliceWindow;
use super::palette::{EMPTY, Palette};
use crate::array::{Array, Ink, Shown};
use crate::wording::{brief, round_step};

const CONTOURS: f64 = 20.0;

/// Viridis: it grows steadily lighter, also for colour-blind readers.
pub fn map_colour(share: f64) -> [u8; 3] {
    colorous::VIRIDIS.eval_continuous(share).into_array()
}

/// Its numbers are levels: the values themselves, or on a wide scale their decades.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct FieldScale {
    pub least: f64,
    pub most: f64,
    /// Contours lie at its multiples.
    pub interval: f64,
    /// A wide scale is linear below this size, and so takes both signs.
    knee: Option<f64>,
    is_dataset: bool,
}

impl FieldScale {
    /// Spans the points whose ink counts.
    pub fn spanning(array: &Array, counts: impl Fn(&Ink) -> bool + Sync) -> Option<Self> {
        let (least, most) = range_of(array, counts);
        let interval = round_step((most - least) / CONTOURS);
        (least < most && interval.is_normal()).then_some(Self {
            least,
            most,
            interval,
            knee: None,
            is_dataset: false,
        })
    }

    /// A dataset has values only in the parts that it is valid in.
    pub fn of_dataset(
        array: &Array,
        is_wide: bool,
        counts: impl Fn(&Ink) -> bool + Sync,
    ) -> Option<Self> {
        let plain =
            Self::spanning(array, |ink| !ink.electrode && ink.potential.is_none() && counts(ink))?;
        let mut scale = Self { is_dataset: true, ..plain };
        if is_wide {
            let [small, large] = [plain.least, plain.most].map(|value| value.abs().log10().floor());
            let is_of_one_sign = plain.least > 0.0 || plain.most < 0.0;
            scale.knee = Some(
                10f64
                    .powf(if is_of_one_sign {
                        small.min(large) - 2.0
                    } else {
                        small.max(large) - 8.0
                    })
                    .max(1e-150),
            );
            (scale.least, scale.most) = (scale.level(plain.least), scale.level(plain.most));
            scale.interval = round_step(((scale.most - scale.least) / CONTOURS).max(1.0));
        }
        (scale.least < scale.most && scale.interval.is_normal()).then_some(scale)
    }

    fn level(&self, value: f64) -> f64 {
        self.knee.map_or(value, |knee| (value / (2.0 * knee)).asinh() / LN_10)
    }

    pub fn share(&self, value: f64) -> f64 {
        (self.level(value) - self.least) / (self.most - self.least)
    }

    /// The least value and the greatest, for people to read.
    pub fn ends(&self, unit: &str) -> [String; 2] {
        let value =
            |level: f64| self.knee.map_or(level, |knee| 2.0 * knee * (level * LN_10).sinh());
        [self.least, self.most].map(|level| with_unit(value(level), unit))
    }

    pub fn contours(&self, unit: &str) -> String {
        match self.knee {
            Some(_) => format!("contours every ×{}", brief(10f64.powf(self.interval), 1)),
            None => format!("contours every {}", with_unit(self.interval, unit)),
        }
    }

    /// The share at the middle of each cell, from the bottom row up. Where there is no value, as in
    /// the corners around a revolved array, it is [`NO_POINT`].
    pub fn raster(&self, shown: Shown<'_>, palette: &Palette, window: &SliceWindow) -> Vec<f32> {
        let [width, height] = window.cells();
        let middle = |side: usize, cell: u32| {
            let (points, step) = (&window.points[side], window.step[side]);
            (points.start + (cell * step + step / 2) as i32).min(points.end - 1)
        };
        let has_value = |&[x, y, z]: &[u32; 3]| {
            let ink = shown.array.row_at(y, z).ink_at(x);
            palette.of_ink(ink) != EMPTY && shown.array.ink(ink).potential.is_none()
        };
        let share = |cell: u32| {
            let (right, up) = (middle(0, cell % width), middle(1, cell / width));
            let stored = shown.stored(window.plane.position(right, up, window.layer));
            // An electrode far beyond the scale must not crowd its neighbours with contours.
            stored.filter(|at| !self.is_dataset || has_value(at)).map_or(NO_POINT, |at| {
                self.share(shown.array.point(at).potential).clamp(-0.1, 1.1) as f32
            })
        };
        // Not on the pool, for which the window would have to wait behind an insert.
        (0..width * height).map(share).collect()
    }
}

fn with_unit(value: f64, unit: &str) -> String {
    format!("{} {unit}", brief(value, 4)).trim_end().to_owned()
}

/// It takes in 0 if all values are the same.
fn range_of(array: &Array, counts: impl Fn(&Ink) -> bool + Sync) -> (f64, f64) {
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
    let (least, most) = rows.map(of_row).reduce(|| none, widen);
    if least == most { widen((least, most), (0.0, 0.0)) } else { (least, most) }
}

/// `slice.wgsl` takes anything below -1 for it.
pub const NO_POINT: f32 = -2.0;
