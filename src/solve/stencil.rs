//! Applies the operator of a level to one row. Most of the solver's time is spent here.
//!
//! The links multiply differences. A smooth field would otherwise be lost in the rounding of large
//! terms that cancel. The vector instructions are chosen at run time. All of them round alike, so
//! the result does not depend on the processor.

use std::ops::{Add, Mul, Sub};

use fearless_simd::prelude::*;
use fearless_simd::{dispatch, f32x8};

use super::level::Level;

const LANES: usize = 8;
/// Smoothing rounds corrections below this size to 0. They would otherwise decay along a narrow
/// channel into subnormal numbers, which some processors handle a hundred times more slowly.
const NEGLIGIBLE: f32 = 1e-15;

/// What is written for each point. The *product* is the operator times the values.
#[derive(Clone, Copy)]
pub enum Output<'a> {
    Product,
    /// This imbalance less the product.
    Remainder(&'a [f32]),
    /// The value after a sweep of Jacobi's method, with this imbalance and this damping.
    Smoothed(&'a [f32], f32),
}

// The kinds of `Output`, as constants for which the inner loop is compiled.
const PRODUCT: u8 = 0;
const REMAINDER: u8 = 1;
const SMOOTHED: u8 = 2;

/// The input of one row.
#[derive(Clone, Copy)]
struct Task<'a> {
    level: &'a Level,
    row: usize,
    values: &'a [f32],
    imbalance: &'a [f32],
    damping: f32,
}

/// What the operator needs for some points of one row. `Numbers` is a slice, a number or a vector.
struct Stencil<Numbers> {
    own: Numbers,
    leaks: Numbers,
    /// The weights of the links, and the values at their far ends: west, east, and then the four
    /// neighbouring rows.
    links: [(Numbers, Numbers); 6],
    imbalance: Numbers,
    inverse_sums: Numbers,
}

impl Level {
    /// Writes one row of the result. `values` and any imbalance have all the points of the level.
    #[inline]
    pub fn apply_to_row(&self, row: usize, values: &[f32], wanted: Output<'_>, output: &mut [f32]) {
        let task = Task { level: self, row, values, imbalance: values, damping: 0.0 };
        match wanted {
            Output::Product => task.run::<PRODUCT>(output),
            Output::Remainder(imbalance) => Task { imbalance, ..task }.run::<REMAINDER>(output),
            Output::Smoothed(imbalance, damping) => {
                Task { imbalance, damping, ..task }.run::<SMOOTHED>(output);
            }
        }
    }
}

impl<'a> Task<'a> {
    #[inline]
    fn run<const OUTPUT: u8>(self, output: &mut [f32]) {
        let size = self.level.size;
        // The neighbours along x are read across the ends of the row, where the links are 0. The first
        // and the last row have nothing to read there, so they get a copy with room at its ends.
        let points = size.points_of(self.row);
        let copy;
        let widened = match self.values.get(points.start.wrapping_sub(1)..points.end + 1) {
            Some(widened) => widened,
            None => {
                copy = [&[0.0], &self.values[points], &[0.0]].concat();
                &copy
            }
        };
        if size.0[2] == 1 {
            dispatch!(self.level.simd, simd => self.apply::<_, 4, OUTPUT>(simd, widened, output));
        } else {
            dispatch!(self.level.simd, simd => self.apply::<_, 6, OUTPUT>(simd, widened, output));
        }
    }

    /// Applies the first `LINKS` links of the stencil. `widened` is the row with one more value at
    /// each end.
    #[inline(always)]
    fn apply<S: Simd, const LINKS: usize, const OUTPUT: u8>(
        self,
        simd: S,
        widened: &[f32],
        output: &mut [f32],
    ) {
        let width = output.len();
        let row = self.stencil(widened, width);
        if width < LANES {
            for (x, value) in output.iter_mut().enumerate() {
                let point = row.map(
                    #[inline(always)]
                    |numbers| numbers[x],
                );
                *value = point.evaluate::<LINKS, OUTPUT>(self.damping, NEGLIGIBLE);
            }
            return;
        }
        let damping = f32x8::splat(simd, self.damping);
        let negligible = f32x8::splat(simd, NEGLIGIBLE);
        for group in 0..width.div_ceil(LANES) {
            // The last group overlaps the one before it, so that no points are left over.
            let x = (group * LANES).min(width - LANES);
            let points = row.map(
                #[inline(always)]
                |numbers| f32x8::from_slice(simd, &numbers[x..][..LANES]),
            );
            points
                .evaluate::<LINKS, OUTPUT>(damping, negligible)
                .store_slice(&mut output[x..][..LANES]);
        }
    }

    /// Every slice is cut to `width`, so that the compiler can drop the checks of their bounds.
    #[inline(always)]
    fn stencil<'b>(self, widened: &'b [f32], width: usize) -> Stencil<&'b [f32]>
    where
        'a: 'b,
    {
        let Self { level, row, values, .. } = self;
        let [south, north, down, up] = level.size.neighbours(row);
        // At a border, the difference is 0, so the weight that is read there does not matter.
        let stencil = Stencil {
            own: &widened[1..],
            leaks: level.leaks.row(row),
            links: [
                (level.links[0].row_after_zero(row), widened),
                (level.links[0].row(row), &widened[2..]),
                (level.links[1].row(south), &values[south * width..]),
                (level.links[1].row(row), &values[north * width..]),
                (level.links[2].row(down), &values[down * width..]),
                (level.links[2].row(row), &values[up * width..]),
            ],
            imbalance: &self.imbalance[row * width..],
            inverse_sums: level.inverse_sums.row(row),
        };
        stencil.map(
            #[inline(always)]
            |numbers| &numbers[..width],
        )
    }
}

impl<Numbers: Copy> Stencil<Numbers> {
    #[inline(always)]
    fn map<Part>(&self, take: impl Fn(Numbers) -> Part) -> Stencil<Part> {
        let [west, east, south, north, down, up] = self.links;
        Stencil {
            own: take(self.own),
            leaks: take(self.leaks),
            links: [
                (take(west.0), take(west.1)),
                (take(east.0), take(east.1)),
                (take(south.0), take(south.1)),
                (take(north.0), take(north.1)),
                (take(down.0), take(down.1)),
                (take(up.0), take(up.1)),
            ],
            imbalance: take(self.imbalance),
            inverse_sums: take(self.inverse_sums),
        }
    }
}

impl<Value> Stencil<Value>
where
    Value: Copy + Add<Output = Value> + Sub<Output = Value> + Mul<Output = Value>,
{
    #[inline(always)]
    fn evaluate<const LINKS: usize, const OUTPUT: u8>(
        &self,
        damping: Value,
        negligible: Value,
    ) -> Value {
        let mut product = self.leaks * self.own;
        for (weight, neighbour) in &self.links[..LINKS] {
            product = product + *weight * (self.own - *neighbour);
        }
        match OUTPUT {
            PRODUCT => product,
            REMAINDER => self.imbalance - product,
            _ => {
                let smoothed = self.own + damping * self.inverse_sums * (self.imbalance - product);
                (smoothed + negligible) - negligible
            }
        }
    }
}
