//! Shows values that vary from point to point as a colour map with contours. The values are the
//! potentials between the electrodes, or a dataset.

use std::f64::consts::LN_10;

use rayon::prelude::*;

use super::SliceWindow;
use super::palette::{ColourId, EMPTY, Palette};
use crate::array::{Array, ArrayView, PointClass};
use crate::base::wording::{brief, round_step};

/// A scale has about this many contours.
const CONTOURS: f64 = 20.0;

/// Marks a cell that has no value. `slice.wgsl` takes anything below -1 to mean this.
pub const NO_POINT: f32 = -2.0;

/// Returns the colour at a fraction of the way along the map, from 0 to 1.
///
/// The map is Viridis, which grows steadily lighter, also for colour-blind readers.
pub fn map_colour(fraction: f64) -> [u8; 3] {
    colorous::VIRIDIS.eval_continuous(fraction).into_array()
}

/// Relates values to places on the colour map.
///
/// The public fields are *levels*. On a linear scale, a level is the value itself. On a logarithmic
/// scale, it counts decades.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct FieldScale {
    /// The level at the start of the colour map.
    pub least: f64,
    /// The level at the end of the colour map.
    pub most: f64,
    /// Contours lie at the multiples of this level.
    pub interval: f64,
    /// A logarithmic scale becomes linear for values nearer to 0 than this, so that it can show
    /// both signs. This is `None` for a linear scale.
    linear_below: Option<f64>,
    is_dataset: bool,
}

impl FieldScale {
    /// Returns a linear scale that spans the values of the included points, or `None` if they span
    /// no range.
    pub fn spanning(
        array: &Array,
        is_included: impl Fn(&PointClass) -> bool + Sync,
    ) -> Option<Self> {
        let (least, most) = value_range(array, is_included);
        Self::linear(least, most)
    }

    /// Returns a linear scale between two values, or `None` if they span no range.
    pub fn linear(least: f64, most: f64) -> Option<Self> {
        let interval = round_step((most - least) / CONTOURS);
        Self { least, most, interval, linear_below: None, is_dataset: false }.if_usable()
    }

    /// Returns the scale for a dataset, which has values only in the parts where it is valid.
    pub fn of_dataset(
        array: &Array,
        is_logarithmic: bool,
        is_included: impl Fn(&PointClass) -> bool + Sync,
    ) -> Option<Self> {
        let linear = Self::spanning(array, |class| {
            !class.electrode && class.potential.is_none() && is_included(class)
        })?;
        let linear = Self { is_dataset: true, ..linear };
        if is_logarithmic { linear.made_logarithmic().if_usable() } else { Some(linear) }
    }

    /// Converts a linear scale to a logarithmic one that spans the same values.
    fn made_logarithmic(self) -> Self {
        let [first, last] = [self.least, self.most].map(|value| value.abs().log10().floor());
        let has_one_sign = self.least > 0.0 || self.most < 0.0;
        // With one sign, the linear part lies below all the values. Otherwise 8 decades lie above
        // it.
        let decade = if has_one_sign { first.min(last) - 2.0 } else { first.max(last) - 8.0 };
        let mut scale = Self { linear_below: Some(10f64.powf(decade).max(1e-150)), ..self };
        scale.least = scale.level_of(self.least);
        scale.most = scale.level_of(self.most);
        scale.interval = round_step(((scale.most - scale.least) / CONTOURS).max(1.0));
        scale
    }

    fn if_usable(self) -> Option<Self> {
        (self.least < self.most && self.interval.is_normal()).then_some(self)
    }

    fn level_of(&self, value: f64) -> f64 {
        match self.linear_below {
            Some(threshold) => (value / (2.0 * threshold)).asinh() / LN_10,
            None => value,
        }
    }

    fn value_at(&self, level: f64) -> f64 {
        match self.linear_below {
            Some(threshold) => 2.0 * threshold * (level * LN_10).sinh(),
            None => level,
        }
    }

    /// Returns how far along the colour map a value lies. The ends of the map are at 0 and 1.
    pub fn share(&self, value: f64) -> f64 {
        (self.level_of(value) - self.least) / (self.most - self.least)
    }

    /// Whether the points of a class, which has this colour, have a place on the colour map. A
    /// dataset has none in the parts that are hidden, or where it is not valid.
    pub fn covers(&self, class: &PointClass, colour: ColourId) -> bool {
        !self.is_dataset || (colour != EMPTY && class.potential.is_none())
    }

    /// Returns the labels for the least and the greatest value.
    pub fn ends(&self, unit: &str) -> [String; 2] {
        [self.least, self.most].map(|level| with_unit(self.value_at(level), unit))
    }

    /// Returns places on the colour map, and their round values as labels. They divide the map into
    /// at most about `intervals` parts. If fewer than two round values fit, they are its ends.
    pub fn ticks(&self, intervals: u32) -> Vec<(f64, String)> {
        let least_step = if self.linear_below.is_some() { 1.0 } else { 0.0 };
        let step = round_step(((self.most - self.least) / f64::from(intervals)).max(least_step));
        let first = (self.least / step).floor();
        let mut ticks = Vec::new();
        for index in 0..=intervals + 1 {
            let level = (first + f64::from(index)) * step;
            let value = match self.linear_below {
                Some(threshold) if level != 0.0 => {
                    (threshold * 10f64.powf(level.abs())).copysign(level)
                }
                _ => level,
            };
            if (-1e-3..=1.001).contains(&self.share(value)) {
                ticks.push((self.share(value), brief(value, 9)));
            }
        }
        if ticks.len() < 2 { [0.0, 1.0].into_iter().zip(self.ends("")).collect() } else { ticks }
    }

    /// Returns a label that says how far apart the contours are.
    pub fn contours(&self, unit: &str) -> String {
        match self.linear_below {
            Some(_) => format!("contours every ×{}", brief(10f64.powf(self.interval), 1)),
            None => format!("contours every {}", with_unit(self.interval, unit)),
        }
    }

    /// Returns the place on the colour map for the middle of each cell, from the bottom row up.
    ///
    /// A cell that has no value, as in the corners around a revolved array, gets [`NO_POINT`].
    pub fn raster(
        &self,
        array_view: ArrayView<'_>,
        palette: &Palette,
        window: &SliceWindow,
    ) -> Vec<f32> {
        let array = array_view.array;
        let [width, height] = window.cells();
        let middle_point = |side: usize, cell: u32| {
            let points = &window.points[side];
            let step = window.step[side];
            (points.start + (cell * step + step / 2) as i32).min(points.end - 1)
        };
        let has_value = |[x, y, z]: [u32; 3]| {
            let class = array.row_at(y, z).class_at(x);
            self.covers(array.class(class), palette.of_class(class))
        };
        let fraction_in = |cell: u32| {
            let right = middle_point(0, cell % width);
            let up = middle_point(1, cell / width);
            match array_view.stored(window.plane.position(right, up, window.layer)) {
                // Without the clamp, an electrode far beyond the scale would crowd its neighbours
                // with contours.
                Some(point) if has_value(point) => {
                    self.share(array.point(point).potential).clamp(-0.1, 1.1) as f32
                }
                _ => NO_POINT,
            }
        };
        // This does not use the thread pool, where the window would have to wait behind an insert.
        (0..width * height).map(fraction_in).collect()
    }
}

fn with_unit(value: f64, unit: &str) -> String {
    format!("{} {unit}", brief(value, 4)).trim_end().to_owned()
}

/// Returns the least and the greatest finite value among the included points. If they are equal,
/// the range is widened to include 0.
fn value_range(array: &Array, is_included: impl Fn(&PointClass) -> bool + Sync) -> (f64, f64) {
    const EMPTY_RANGE: (f64, f64) = (f64::INFINITY, f64::NEG_INFINITY);
    let merge = |a: (f64, f64), b: (f64, f64)| (a.0.min(b.0), a.1.max(b.1));
    let included: Vec<bool> = array.classes().iter().map(is_included).collect();
    let range_of_row = |index: usize| {
        let row = array.row(index);
        let runs = row.stretches().filter(|(_, class)| included[*class as usize]);
        let values = runs.flat_map(|(run, class)| match &array.class(class).potential {
            Some(fixed) => std::slice::from_ref(fixed),
            None => &row.values[run.start as usize..run.end as usize],
        });
        let finite = values.filter(|value| value.is_finite());
        finite.fold(EMPTY_RANGE, |range, &value| merge(range, (value, value)))
    };
    let rows = (0..array.grid().row_count()).into_par_iter();
    let (least, most) = rows.map(range_of_row).reduce(|| EMPTY_RANGE, merge);
    if least == most { merge((least, most), (0.0, 0.0)) } else { (least, most) }
}
