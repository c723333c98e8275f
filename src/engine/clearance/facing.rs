//! Chooses the pairs of electrodes that face each other, and measures them.
//!
//! Two electrodes face each other if there is a place at which they are the two nearest. They are
//! then neighbours in the Voronoi diagram. Such places are looked for along many segments, so a
//! very small one can be missed. But each electrode is always paired with the one nearest to it.

use std::collections::{BTreeMap, BTreeSet};

use rayon::prelude::*;

use super::nearest::{NearestTree, box_at, distance_between};
use super::{Electrodes, Gap, Sketch};
use crate::base::{Cancelled, Failure, Progress};
use crate::geometry::{Bounds, Vector};

/// The numbers of two electrodes, in rising order.
type Pair = [usize; 2];

/// Three segments leave each of these starts.
const STARTS_ON_AN_ELECTRODE: usize = 24;
const FREE_SEGMENTS: usize = 400;
/// How often a segment is halved to find where the nearest electrode changes.
const HALVINGS: u32 = 20;
/// A pair is given up when this many of its places have proved to be nearer to a third electrode.
const MAX_FAILURES: u32 = 12;

/// Returns the narrowest gap of each pair that faces each other.
pub fn gaps(
    electrodes: &impl Electrodes,
    progress: &Progress,
) -> Result<BTreeMap<Pair, Gap>, Failure> {
    let count = electrodes.potentials().len();
    if count < 2 {
        return Ok(BTreeMap::new());
    }
    let pairs = if count == 2 { [[0, 1]].into() } else { neighbours(electrodes, progress)? };
    log::debug!("{} pairs of {count} electrodes face each other", pairs.len());
    progress.begin_stage(pairs.len() + count);
    let measured = pairs.into_par_iter().map(|pair| {
        progress.advance(1)?;
        Ok(electrodes.gap(pair, f64::INFINITY, progress)?.map(|gap| (pair, gap)))
    });
    let measured: Vec<_> = measured.collect::<Result<_, Failure>>()?;
    let mut gaps: BTreeMap<Pair, Gap> = measured.into_iter().flatten().collect();

    let missed = (0..count).into_par_iter().map(|electrode| {
        progress.advance(1)?;
        Ok(missed_gaps(electrodes, electrode, &gaps, progress)?)
    });
    let missed: Vec<_> = missed.collect::<Result<_, Failure>>()?;
    gaps.extend(missed.into_iter().flatten());
    Ok(gaps)
}

fn pair_of(a: usize, b: usize) -> Pair {
    [a.min(b), a.max(b)]
}

/// Returns the gaps of an electrode that must be listed but are not `known`: its narrowest gap, and
/// any of no width.
fn missed_gaps(
    electrodes: &impl Electrodes,
    electrode: usize,
    known: &BTreeMap<Pair, Gap>,
    progress: &Progress,
) -> Result<Vec<(Pair, Gap)>, Cancelled> {
    let mut limit = f64::INFINITY;
    let mut unknown = Vec::new();
    for other in (0..electrodes.potentials().len()).filter(|other| *other != electrode) {
        let pair = pair_of(electrode, other);
        match known.get(&pair) {
            Some(gap) => limit = limit.min(gap.distance),
            None => unknown.push(pair),
        }
    }
    let mut missed = Vec::new();
    for pair in unknown {
        let search_limit = limit.max(f64::MIN_POSITIVE);
        if let Some(gap) = electrodes.gap(pair, search_limit, progress)? {
            limit = gap.distance;
            missed.push((pair, gap));
        }
    }
    missed.retain(|(_, gap)| gap.distance == limit);
    Ok(missed)
}

fn neighbours(
    electrodes: &impl Electrodes,
    progress: &Progress,
) -> Result<BTreeSet<Pair>, Failure> {
    let mut found = BTreeSet::new();
    for sketch in electrodes.sketches() {
        let mut samples = Vec::new();
        for (electrode, boxes) in sketch.iter().enumerate() {
            samples.extend(boxes.iter().map(|bounds| (*bounds, electrode)));
        }
        let samples = NearestTree::new(samples);
        let segments = segments(&sketch, samples.bounds());
        let mut walk = Walk { electrodes, samples, found, failures: BTreeMap::new(), progress };
        progress.begin_stage(segments.len());
        let first_free = segments.len() - FREE_SEGMENTS;
        for (index, [start, end]) in segments.into_iter().enumerate() {
            let wanted = if index < first_free { Changes::First } else { Changes::All };
            walk.examine(walk.place(start), walk.place(end), wanted, HALVINGS)?;
            progress.advance(1)?;
        }
        found = walk.found;
    }
    Ok(found)
}

/// Returns segments that leave each electrode along the axes and in other directions, and more that
/// cross the region anywhere.
fn segments(sketch: &Sketch, region: &Bounds) -> Vec<[Vector; 2]> {
    let mut segments = Vec::new();
    for boxes in sketch {
        for step in 0..STARTS_ON_AN_ELECTRODE {
            let sample = &boxes[step * boxes.len() / STARTS_ON_AN_ELECTRODE];
            let start = scattered(sample, segments.len());
            let anywhere = scattered(region, segments.len());
            segments.push([start, anywhere]);
            let axis = step % 3;
            for border in [region.min[axis], region.max[axis]] {
                // The slight slant keeps the segment out of any plane of symmetry.
                let mut end = start.lerp(&anywhere, 1e-4);
                end[axis] = border;
                segments.push([start, end]);
            }
        }
    }
    // With squares, the two ends do not keep the same offset from each other.
    let free = |index: usize| [scattered(region, index), scattered(region, index * index + 7)];
    segments.extend((0..FREE_SEGMENTS).map(free));
    segments
}

/// Returns one of a sequence of points that fills a box evenly, and avoids its planes of symmetry.
fn scattered(bounds: &Bounds, index: usize) -> Vector {
    const STRIDES: Vector = Vector::new(0.819_172_513_396, 0.671_043_606_704, 0.549_700_477_902);
    let fractions = (STRIDES * (index + 1) as f64).map(f64::fract);
    bounds.min + bounds.size().component_mul(&fractions)
}

/// A point, and the electrode that has the nearest sample.
#[derive(Clone, Copy)]
struct Place {
    point: Vector,
    nearest: usize,
}

/// Which changes of the nearest electrode along a segment are looked for.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Changes {
    /// A segment that leaves an electrode looks only for that electrode's neighbour.
    First,
    All,
}

/// The search for neighbours along segments.
struct Walk<'a, E> {
    electrodes: &'a E,
    samples: NearestTree<usize>,
    found: BTreeSet<Pair>,
    failures: BTreeMap<Pair, u32>,
    progress: &'a Progress,
}

impl<E: Electrodes> Walk<'_, E> {
    fn place(&self, point: Vector) -> Place {
        let mut nearest = 0;
        self.samples.search(point, f64::INFINITY, |distance, electrode| {
            nearest = *electrode;
            distance
        });
        Place { point, nearest }
    }

    fn examine(
        &mut self,
        start: Place,
        end: Place,
        wanted: Changes,
        halvings: u32,
    ) -> Result<(), Cancelled> {
        let pair = pair_of(start.nearest, end.nearest);
        if start.nearest == end.nearest || self.found.contains(&pair) {
            return Ok(());
        }
        self.progress.check_cancelled()?;
        let middle = (start.point + end.point) / 2.0;
        if halvings > 0 {
            let middle = self.place(middle);
            self.examine(start, middle, wanted, halvings - 1)?;
            if wanted == Changes::All || middle.nearest == start.nearest {
                self.examine(middle, end, wanted, halvings - 1)?;
            }
        } else if self.failures.get(&pair).is_none_or(|failures| *failures < MAX_FAILURES) {
            if self.are_the_two_nearest(pair, middle) {
                self.found.insert(pair);
            } else {
                *self.failures.entry(pair).or_default() += 1;
            }
        }
        Ok(())
    }

    /// Checks with the electrodes themselves what their samples have suggested.
    fn are_the_two_nearest(&self, pair: Pair, point: Vector) -> bool {
        let electrodes = self.electrodes;
        let distances = pair.map(|own| electrodes.distance_from(point, own, f64::INFINITY));
        let [Some(first), Some(second)] = distances else { return false };
        // A third electrode that is just as near also counts, whatever rounding makes of it.
        let reach = first.max(second) * (1.0 + 1e-9);
        let is_within_reach = |other: usize| {
            distance_between(electrodes.bounds(other), &box_at(point)) < reach
                && electrodes.distance_from(point, other, reach).is_some()
        };
        !(0..electrodes.potentials().len())
            .filter(|other| !pair.contains(other))
            .any(is_within_reach)
    }
}
