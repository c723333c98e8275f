//! What an array holds, electrode by electrode.

use std::cmp::Ordering;
use std::ops::Range;
use std::sync::Arc;

use rayon::prelude::*;

use super::{Array, Ink, Slab};
use crate::part::Part;

/// A count of points, and the indices between which they lie.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Extent {
    pub points: u64,
    pub min: [u32; 3],
    pub max: [u32; 3],
}

impl Default for Extent {
    fn default() -> Self {
        Self { points: 0, min: [u32::MAX; 3], max: [0; 3] }
    }
}

impl Extent {
    #[inline]
    pub fn add_run(&mut self, x: Range<u32>, [y, z]: [u32; 2]) {
        self.add(&Self { points: x.len() as u64, min: [x.start, y, z], max: [x.end - 1, y, z] });
    }

    #[inline]
    pub fn add(&mut self, other: &Self) {
        self.points += other.points;
        self.min = [0, 1, 2].map(|axis| self.min[axis].min(other.min[axis]));
        self.max = [0, 1, 2].map(|axis| self.max[axis].max(other.max[axis]));
    }

    /// `x 0..10, y 3..4, z 0..0`
    pub fn ranges(&self) -> String {
        let range = |axis: usize| {
            format!("{} {}..{}", super::AXIS_NAMES[axis], self.min[axis], self.max[axis])
        };
        [0, 1, 2].map(range).join(", ")
    }
}

/// All points of one kind, potential and part.
#[derive(Clone, Debug, PartialEq)]
pub struct Region {
    pub electrode: bool,
    /// Nothing if it varies from point to point.
    pub potential: Option<f64>,
    pub extent: Extent,
    /// That of its first fill which has one.
    pub name: Option<Arc<str>>,
    pub part: Option<Arc<Part>>,
}

#[derive(Clone, Debug, Default)]
pub struct Summary {
    /// Electrodes first, by rising potential. Space at 0 that is no part is left out.
    pub regions: Vec<Region>,
}

impl Region {
    pub fn is_backdrop(&self) -> bool {
        self.part.as_ref().is_some_and(|part| part.is_backdrop)
    }

    fn order(&self, electrode: bool, potential: Option<f64>, part: &Option<Arc<Part>>) -> Ordering {
        // Adding zero makes -0 into 0.
        let rank = |potential: Option<f64>| potential.unwrap_or(f64::INFINITY) + 0.0;
        electrode
            .cmp(&self.electrode)
            .then(rank(self.potential).total_cmp(&rank(potential)))
            .then_with(|| self.part.cmp(part))
    }
}

impl Summary {
    /// The index of the region that an ink's points belong to.
    pub fn region_of(&self, ink: &Ink) -> Option<usize> {
        self.regions
            .binary_search_by(|region| {
                region.order(ink.electrode, ink.listed_potential(), &ink.part)
            })
            .ok()
    }

    pub fn electrodes(&self) -> impl Iterator<Item = &Region> {
        self.regions.iter().filter(|region| region.electrode)
    }

    pub fn electrode_points(&self) -> u64 {
        self.electrodes().map(|region| region.extent.points).sum()
    }
}

impl Array {
    /// The points that each ink has.
    pub fn ink_extents(&self) -> Vec<Extent> {
        self.ink_extents_in(&Slab::ranges(&self.grid))
    }

    pub fn ink_extents_in(&self, slabs: &[Range<usize>]) -> Vec<Extent> {
        let none = || vec![Extent::default(); self.inks.len()];
        let add_rows = |mut extents: Vec<Extent>, rows: &Range<usize>| {
            let mut first = rows.start;
            while first < rows.end {
                // Equal rows along y are counted together.
                let (row, [y, z]) = (self.row(first), self.grid.row_position(first));
                let plane_end = rows.end.min(first + (self.grid.size[1] - y) as usize);
                let count = 1 + self
                    .rows(first + 1..plane_end)
                    .take_while(|next| next.shares_runs(&row))
                    .count();
                for (x, ink) in row.stretches() {
                    let (min, max) = ([x.start, y, z], [x.end - 1, y + count as u32 - 1, z]);
                    extents[ink as usize].add(&Extent {
                        points: (x.len() * count) as u64,
                        min,
                        max,
                    });
                }
                first += count;
            }
            extents
        };
        slabs.par_iter().fold(none, add_rows).reduce(none, |mut all, more| {
            all.iter_mut().zip(&more).for_each(|(extent, other)| extent.add(other));
            all
        })
    }

    pub fn summary(&self) -> Summary {
        let mut regions: Vec<Region> = (self.inks.iter().zip(self.ink_extents()))
            .filter(|(ink, extent)| {
                extent.points > 0
                    && (ink.electrode || ink.potential != Some(0.0) || ink.part.is_some())
            })
            .map(|(ink, extent)| Region {
                electrode: ink.electrode,
                potential: ink.listed_potential(),
                extent,
                name: ink.name.clone(),
                part: ink.part.clone(),
            })
            .collect();
        regions.sort_by(|a, b| a.order(b.electrode, b.potential, &b.part));
        regions.dedup_by(|next, kept| {
            let same = next.order(kept.electrode, kept.potential, &kept.part).is_eq();
            if same {
                kept.extent.add(&next.extent);
                kept.name = kept.name.take().or(next.name.take());
            }
            same
        });
        Summary { regions }
    }
}
