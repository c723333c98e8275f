//! What an array holds, electrode by electrode.

use std::cmp::Ordering;
use std::ops::Range;
use std::sync::Arc;

use rayon::prelude::*;

use super::{Array, PointClass, Slab, is_electrode_number, look_like_electrode_numbers};
use crate::base::wording::number;
use crate::geometry::Part;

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
    /// Adds some consecutive points of one row.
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

    /// Returns the indices as text, such as `x 0..10, y 3..4, z 0..0`.
    pub fn ranges(&self) -> String {
        let range = |axis: usize| {
            format!("{} {}..{}", super::AXIS_NAMES[axis], self.min[axis], self.max[axis])
        };
        [0, 1, 2].map(range).join(", ")
    }
}

/// All the electrode points, or all the non-electrode points, that have one potential and part.
#[derive(Clone, Debug, PartialEq)]
pub struct Region {
    pub electrode: bool,
    /// `None` if the potential varies from point to point.
    pub potential: Option<f64>,
    pub extent: Extent,
    /// The name of the region's first named fill.
    pub name: Option<Arc<str>>,
    pub part: Option<Arc<Part>>,
}

/// The regions of an array, as a legend lists them.
#[derive(Clone, Debug, Default)]
pub struct Summary {
    /// Electrodes come first, in order of rising potential. Non-electrode points at potential 0
    /// are left out, unless they belong to a part.
    pub regions: Vec<Region>,
}

impl Region {
    pub fn is_background(&self) -> bool {
        self.part.as_ref().is_some_and(|part| part.is_background)
    }

    /// Returns what a legend calls the region: `1` if the potentials are electrode numbers, `1 V`
    /// if they are not, or the name of its part. `unit` is the unit of potential.
    pub fn title(&self, is_numbered: bool, unit: &str) -> String {
        if let Some(part) = &self.part {
            return part.name.to_string();
        }
        let is_number = |value: f64| value == 0.0 || is_electrode_number(value);
        // Adding zero makes -0 into 0.
        let potential = match self.potential.map(|value| value + 0.0) {
            Some(value) if is_numbered && self.electrode && is_number(value) => number(value),
            Some(value) => format!("{} {unit}", number(value)),
            None => "varying".to_owned(),
        };
        if self.electrode { potential } else { format!("space, {potential}") }
    }

    /// Whether two regions have the same kind, potential and part, whatever their points are.
    pub fn is_same(&self, other: &Self) -> bool {
        self.order(other.electrode, other.potential, &other.part).is_eq()
    }

    /// Compares this region with one that has the given properties, in the order of a summary.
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
    /// Returns the index of the region that the points of a class belong to, or `None` if the
    /// summary leaves them out.
    pub fn region_of(&self, class: &PointClass) -> Option<usize> {
        if class.from_doubling {
            return None;
        }
        self.regions
            .binary_search_by(|region| {
                region.order(class.electrode, class.listed_potential(), &class.part)
            })
            .ok()
    }

    /// Whether the potential varies smoothly between the electrodes, as in a refined array.
    pub fn has_field(&self) -> bool {
        self.regions.iter().any(|region| !region.electrode && region.potential.is_none())
    }

    /// Whether the potentials are electrode numbers, as in a `.pa#`, and not real potentials.
    pub fn has_electrode_numbers(&self) -> bool {
        let potentials: Option<Vec<f64>> =
            self.electrodes().map(|region| region.potential).collect();
        let Some(mut potentials) = potentials else { return false };
        potentials.retain(|potential| *potential != 0.0);
        potentials.dedup();
        !self.has_field() && look_like_electrode_numbers(potentials)
    }

    pub fn electrodes(&self) -> impl Iterator<Item = &Region> {
        self.regions.iter().filter(|region| region.electrode)
    }

    pub fn electrode_points(&self) -> u64 {
        self.electrodes().map(|region| region.extent.points).sum()
    }
}

impl Array {
    /// Returns the extent of the points of each class.
    pub fn class_extents(&self) -> Vec<Extent> {
        self.class_extents_in(&Slab::ranges(&self.grid))
    }

    /// As [`Self::class_extents`], but counts only the given ranges of rows.
    pub fn class_extents_in(&self, slabs: &[Range<usize>]) -> Vec<Extent> {
        let empty = || vec![Extent::default(); self.classes.len()];
        let add_rows = |mut extents: Vec<Extent>, rows: &Range<usize>| {
            self.add_class_extents(rows, &mut extents);
            extents
        };
        slabs.par_iter().fold(empty, add_rows).reduce(empty, |mut all, more| {
            for (extent, other) in all.iter_mut().zip(&more) {
                extent.add(other);
            }
            all
        })
    }

    /// Adds the points of some rows to the extents of their classes.
    fn add_class_extents(&self, rows: &Range<usize>, extents: &mut [Extent]) {
        let mut first = rows.start;
        while first < rows.end {
            let row = self.row(first);
            let [y, z] = self.grid.row_position(first);
            // Equal rows along y are counted together.
            let plane_end = rows.end.min(first + (self.grid.size[1] - y) as usize);
            let following = self.rows(first + 1..plane_end);
            let count = 1 + following.take_while(|next| next.shares_runs(&row)).count();
            for (xs, class) in row.stretches() {
                extents[class as usize].add(&Extent {
                    points: (xs.len() * count) as u64,
                    min: [xs.start, y, z],
                    max: [xs.end - 1, y + count as u32 - 1, z],
                });
            }
            first += count;
        }
    }

    /// Groups the points into regions.
    pub fn summary(&self) -> Summary {
        self.summary_of(self.class_extents(), |extent| extent.points > 0)
    }

    /// Adds to this array's `summary` the regions whose fills or volumes got no point.
    pub fn with_empty_regions(&self, summary: &Summary) -> Summary {
        let no_points = vec![Extent::default(); self.classes.len()];
        let mut all = self.summary_of(no_points, |_| true);
        for class in self.classes.iter() {
            if let Some((to, from)) = all.region_of(class).zip(summary.region_of(class)) {
                all.regions[to] = summary.regions[from].clone();
            }
        }
        all
    }

    /// Groups the classes into regions. `extents` has one entry for each class.
    fn summary_of(&self, extents: Vec<Extent>, is_wanted: impl Fn(&Extent) -> bool) -> Summary {
        let is_listed = |class: &PointClass| {
            !class.from_doubling
                && (class.electrode || class.potential != Some(0.0) || class.part.is_some())
        };
        let mut regions: Vec<Region> = self
            .classes
            .iter()
            .zip(extents)
            .filter(|(class, extent)| is_wanted(extent) && is_listed(class))
            .map(|(class, extent)| Region {
                electrode: class.electrode,
                potential: class.listed_potential(),
                extent,
                name: class.name.clone(),
                part: class.part.clone(),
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
