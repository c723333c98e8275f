//! Applies the operator of a level to one row. Nearly all of the solver's time is spent here.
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

/// What the operator needs for some points of one row. `Numbers` is a slice, a number or a vector.
#[derive(Clone, Copy)]
struct Stencil<Numbers> {
    own: Numbers,
    leaks: Numbers,
    /// The weights of the links, and the values at their far ends: west, east, and then the four
    /// neighbouring rows.
    links: [(Numbers, Numbers); 6],
    imbalance: Numbers,
    inverse_sums: Numbers,
}

const PRODUCT: u8 = 0;
const REMAINDER: u8 = 1;
const SMOOTHED: u8 = 2;

impl Level {
    /// Writes one row of the result. `values` and any imbalance have all the points of the level.
    #[inline]
    pub fn apply_to_row(&self, row: usize, values: &[f32], wanted: Output<'_>, output: &mut [f32]) {
        let points = self.size.points_of(row);
        let [south, north, down, up] = self.size.neighbours(row);
        let (imbalance, damping) = match wanted {
            Output::Product => (values, 0.0),
            Output::Remainder(imbalance) => (imbalance, 0.0),
            Output::Smoothed(imbalance, damping) => (imbalance, damping),
        };
        let own = &values[points.clone()];
        let to_row = |axis: usize, lower_row: usize, other: usize| {
            (self.links[axis].row(lower_row), &values[self.size.points_of(other)])
        };
        // At a border, the difference is 0, so the weight that is read there does not matter.
        let stencil = Stencil {
            own,
            leaks: self.leaks.row(row),
            links: [
                (self.links[0].row(row), own),
                (self.links[0].row(row), own),
                to_row(1, south, south),
                to_row(1, row, north),
                to_row(2, down, down),
                to_row(2, row, up),
            ],
            imbalance: &imbalance[points],
            inverse_sums: self.inverse_sums.row(row),
        };
        let is_flat = self.size.0[2] == 1;
        dispatch!(self.simd, simd => match (wanted, is_flat) {
            (Output::Product, true) => apply::<_, 4, PRODUCT>(simd, &stencil, damping, output),
            (Output::Product, false) => apply::<_, 6, PRODUCT>(simd, &stencil, damping, output),
            (Output::Remainder(_), true) => apply::<_, 4, REMAINDER>(simd, &stencil, damping, output),
            (Output::Remainder(_), false) => apply::<_, 6, REMAINDER>(simd, &stencil, damping, output),
            (Output::Smoothed(..), true) => apply::<_, 4, SMOOTHED>(simd, &stencil, damping, output),
            (Output::Smoothed(..), false) => apply::<_, 6, SMOOTHED>(simd, &stencil, damping, output),
        });
    }
}

/// Applies the stencil to a row, with only its first `LINKS` links.
#[inline(always)]
fn apply<S: Simd, const LINKS: usize, const OUTPUT: u8>(
    simd: S,
    row: &Stencil<&[f32]>,
    damping: f32,
    output: &mut [f32],
) {
    let width = output.len();
    if width < LANES + 2 {
        for (x, value) in output.iter_mut().enumerate() {
            *value = apply_to_point::<LINKS, OUTPUT>(row, x, damping);
        }
        return;
    }
    output[0] = apply_to_point::<LINKS, OUTPUT>(row, 0, damping);
    output[width - 1] = apply_to_point::<LINKS, OUTPUT>(row, width - 1, damping);
    // The last group overlaps the one before it, so that no points are left over.
    for (start, count) in [(1, (width - 2) / LANES), (width - 1 - LANES, 1)] {
        // Slices of one known length let the compiler drop the checks of their bounds.
        let groups = row.at(
            [start - 1, start, start + 1],
            #[inline(always)]
            |numbers, at| &numbers[at..].as_chunks::<LANES>().0[..count],
        );
        let results = &mut output[start..].as_chunks_mut::<LANES>().0[..count];
        for (index, result) in results.iter_mut().enumerate() {
            let group = groups.at(
                [index; 3],
                #[inline(always)]
                |numbers, at| f32x8::simd_from(simd, numbers[at]),
            );
            *result = group
                .evaluate::<LINKS, OUTPUT>(
                    f32x8::splat(simd, damping),
                    f32x8::splat(simd, NEGLIGIBLE),
                )
                .into();
        }
    }
}

#[inline(always)]
fn apply_to_point<const LINKS: usize, const OUTPUT: u8>(
    row: &Stencil<&[f32]>,
    x: usize,
    damping: f32,
) -> f32 {
    let places = [x.saturating_sub(1), x, (x + 1).min(row.own.len() - 1)];
    row.at(
        places,
        #[inline(always)]
        |numbers, at| numbers[at],
    )
    .evaluate::<LINKS, OUTPUT>(damping, NEGLIGIBLE)
}

impl<Numbers: Copy> Stencil<Numbers> {
    /// Takes a part of each list of numbers. The link to the west is stored at the western point.
    #[inline(always)]
    fn at<Part>(
        &self,
        [west, x, east]: [usize; 3],
        take: impl Fn(Numbers, usize) -> Part,
    ) -> Stencil<Part> {
        let links = &self.links;
        Stencil {
            own: take(self.own, x),
            leaks: take(self.leaks, x),
            links: [
                (take(links[0].0, west), take(links[0].1, west)),
                (take(links[1].0, x), take(links[1].1, east)),
                (take(links[2].0, x), take(links[2].1, x)),
                (take(links[3].0, x), take(links[3].1, x)),
                (take(links[4].0, x), take(links[4].1, x)),
                (take(links[5].0, x), take(links[5].1, x)),
            ],
            imbalance: take(self.imbalance, x),
            inverse_sums: take(self.inverse_sums, x),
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
