//! The ticks along a side of a figure's frame.

use super::font::room_for;
use crate::base::wording::{brief, number, round_step};

/// The position of a tick, from 0 to 1 along its axis, and its label.
pub type Tick = (f64, String);

/// What the numbers along an axis are.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Numbers {
    /// Positions, which are written out in full.
    Millimetres,
    /// Any values. Very large and very small ones get an exponent.
    Values,
    /// The logarithms of values. The labels show the values.
    Logarithms,
}

/// The numbers at the two ends of an axis.
#[derive(Clone, Copy, Debug)]
pub struct AxisRange {
    pub low: f64,
    pub high: f64,
    pub numbers: Numbers,
}

impl AxisRange {
    /// Returns how far along the axis a number lies, from 0 to 1.
    pub fn fraction(&self, value: f64) -> f64 {
        (value - self.low) / (self.high - self.low)
    }

    /// Returns round ticks that divide the axis into at most `intervals` parts.
    pub fn ticks(&self, intervals: u32) -> Vec<Tick> {
        let span = self.high - self.low;
        // A logarithmic axis of more than two decades has ticks only at whole decades.
        let least_step = if self.numbers == Numbers::Logarithms && span > 2.0 { 1.0 } else { 0.0 };
        let step = round_step((span / f64::from(intervals)).max(least_step));
        let first = (self.low / step).ceil();
        let values = (0..=intervals).map(|index| (first + f64::from(index)) * step);
        let values = values.filter(|value| *value <= self.high);
        values.map(|value| (self.fraction(value), self.label(value))).collect()
    }

    fn label(&self, value: f64) -> String {
        match self.numbers {
            Numbers::Millimetres => number(value),
            Numbers::Values => brief(value, 9),
            Numbers::Logarithms => brief(10f64.powf(value), 3),
        }
    }

    /// Returns as many ticks as read well on a side of a frame that is `length` pixels long.
    /// `side` is 0 for the bottom and 1 for the left side.
    pub fn ticks_along(&self, side: usize, length: f64, font_size: f64) -> Vec<Tick> {
        const MAX_INTERVALS: u32 = 12;
        // One tick gives no scale, so a few may stand closer together than many.
        let room_needed = |ticks: &[Tick]| match side {
            0 if ticks.len() <= 3 => widest_label(ticks, font_size) + 0.5 * font_size,
            0 => (widest_label(ticks, font_size) + 1.5 * font_size).max(4.0 * font_size),
            _ if ticks.len() <= 3 => 1.2 * font_size,
            _ => 2.5 * font_size,
        };
        let mut ticks = Vec::new();
        for intervals in (1..=MAX_INTERVALS).rev() {
            let fewer = self.ticks(intervals);
            if !fewer.is_empty() {
                ticks = fewer;
            }
            match &ticks[..] {
                [first, second, ..] if (second.0 - first.0) * length < room_needed(&ticks) => {}
                _ => return ticks,
            }
        }
        ticks.truncate(1);
        ticks
    }
}

/// Returns the width to leave for the labels of some ticks.
pub fn widest_label(ticks: &[Tick], font_size: f64) -> f64 {
    ticks.iter().map(|(_, label)| room_for(label, font_size)).fold(0.0, f64::max)
}
