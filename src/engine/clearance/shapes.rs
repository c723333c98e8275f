//! The electrodes of a geometry, as patches of its exact shapes.
//!
//! The narrowest gap joins a face, an edge or a corner of one electrode to one of the other, and is
//! a local minimum of the distance between those two features. So each pair of features whose
//! patches are near enough is searched for its minima, and one counts if both its ends are in metal.

use std::collections::BTreeMap;

use super::descent::{descend, length_of};
use super::faces_of_tree::{Faces, Obstacle, potential_of_volume};
use super::feature::{Feature, Spot, Surfaces};
use super::nearest::{NearestTree, box_at};
use super::patches::{Patch, patches};
use super::points::potential_of;
use super::{Electrodes, Gap, Sketch, sorted_potentials};
use crate::base::wording::{first_few, number};
use crate::base::{Cancelled, Diagnostic, Failure, Progress, codes};
use crate::engine::BuiltArray;
use crate::geometry::{Bounds, ExactShapes, Vector};

/// How many places a pair of features is searched from.
const MAX_STARTS: usize = 4;

pub struct ShapeElectrodes<'a> {
    surfaces: Surfaces<'a>,
    potentials: Vec<f64>,
    trees: Vec<NearestTree<Patch>>,
}

/// Two features that may hold the narrowest gap.
struct Candidate<'a> {
    /// No gap between their patches is narrower than this.
    at_least: f64,
    /// The nearest pairs of patches that are well apart from each other, each with its distance.
    starts: Vec<(f64, [&'a Patch; 2])>,
}

impl<'a> Candidate<'a> {
    fn offer(&mut self, at_least: f64, distance: f64, ends: [&'a Patch; 2]) {
        self.at_least = self.at_least.min(at_least);
        let is_close = |a: &Patch, b: &Patch| (a.point - b.point).norm() < a.reach.min(b.reach);
        let is_same_place = |known: &[&Patch; 2]| (0..2).all(|end| is_close(known[end], ends[end]));
        match self.starts.iter_mut().find(|(_, known)| is_same_place(known)) {
            Some(known) if known.0 <= distance => return,
            Some(known) => *known = (distance, ends),
            None => self.starts.push((distance, ends)),
        }
        self.starts.sort_by(|a, b| a.0.total_cmp(&b.0));
        self.starts.truncate(MAX_STARTS);
    }
}

impl<'a> ShapeElectrodes<'a> {
    /// Finds the electrodes within a region, which has no depth for a 2D array.
    pub fn new(
        shapes: &'a ExactShapes,
        region: Bounds,
        progress: &Progress,
    ) -> Result<Result<Self, Obstacle>, Failure> {
        let tree = &shapes.tree;
        let volumes = tree.reached().into_iter();
        let potentials = sorted_potentials(volumes.filter_map(|id| potential_of_volume(tree, id)));
        let mut surfaces = Surfaces::new(shapes, region);
        if potentials.len() < 2 {
            return Ok(Ok(Self { surfaces, potentials: Vec::new(), trees: Vec::new() }));
        }
        let mut faces = match Faces::new(shapes, region, surfaces.nudge, progress) {
            Ok(faces) => faces,
            Err(obstacle) => return Ok(Err(obstacle)),
        };
        progress.check()?;
        surfaces.faces = std::mem::take(&mut faces.surfaces);
        let Some(patches) = patches(&surfaces, &faces, progress)? else {
            return Ok(Err(Obstacle::CrowdedFaces));
        };
        let mut by_electrode = vec![Vec::new(); potentials.len()];
        for (bounds, patch) in patches {
            let electrode = potentials.partition_point(|other| *other < patch.potential);
            by_electrode[electrode].push((bounds, patch));
        }
        let mut electrodes = Self { surfaces, potentials: Vec::new(), trees: Vec::new() };
        for (potential, patches) in potentials.into_iter().zip(by_electrode) {
            progress.check()?;
            if !patches.is_empty() {
                electrodes.potentials.push(potential);
                electrodes.trees.push(NearestTree::new(patches));
            }
        }
        Ok(Ok(electrodes))
    }

    /// Names the electrodes that have points but no shape in the array. The margins of a fill can
    /// give it points at the border, or where a later fill covers its shape.
    pub fn note_of_missing(&self, built: &BuiltArray) -> Option<Diagnostic> {
        let is_missing = |potential: &f64| !self.potentials.contains(potential);
        let classes = built.array.classes();
        let all = sorted_potentials(classes.iter().filter_map(potential_of));
        if all.len() < 2 || !all.iter().any(is_missing) {
            return None;
        }
        let extents = built.array.class_extents();
        let with_points = classes.iter().zip(extents).filter(|(_, extent)| extent.points > 0);
        let mut missing =
            sorted_potentials(with_points.filter_map(|(class, _)| potential_of(class)));
        missing.retain(is_missing);
        if missing.is_empty() {
            return None;
        }
        let message = format!(
            "these electrodes have points, but no exact shape within the array, \
             so they have no clearances: {}",
            first_few(missing.into_iter().map(number))
        );
        Some(Diagnostic::note(codes::CLEARANCE_ELECTRODE_LEFT_OUT, message))
    }

    fn spot_of(&self, patch: &Patch) -> Spot {
        self.surfaces.settle(patch.feature, patch.point).unwrap_or(Spot::fixed(patch.point))
    }

    /// Returns a point of an electrode at a spot, if the electrode reaches that spot.
    fn point_in(&self, potential: f64, spot: &Spot) -> Option<Vector> {
        self.surfaces.metal_at(spot).find(|found| found.0 == potential).map(|found| found.1)
    }

    /// Returns the minimum that is reached from two patches, if it is below `limit` and in metal.
    fn refined(&self, start: [&Patch; 2], limit: f64) -> Option<Gap> {
        let ends = descend(&self.surfaces, start.map(|patch| self.spot_of(patch)));
        let distance = length_of(&ends);
        if distance >= limit {
            return None;
        }
        let from = self.point_in(start[0].potential, &ends[0])?;
        let to = self.point_in(start[1].potential, &ends[1])?;
        Some(Gap { distance, ends: [from, to] })
    }

    /// Returns what a gap must be below to count as narrower than one of this distance.
    fn limit_below(&self, distance: f64) -> f64 {
        distance * (1.0 - 1e-10) - 1e-4 * self.surfaces.nudge
    }
}

impl Electrodes for ShapeElectrodes<'_> {
    fn potentials(&self) -> &[f64] {
        &self.potentials
    }

    fn bounds(&self, electrode: usize) -> &Bounds {
        self.trees[electrode].bounds()
    }

    /// The points of the patches leave holes in the metal, and their boxes reach beyond it. So each
    /// of the two shows neighbours that the other hides.
    fn sketches(&self) -> Vec<Sketch> {
        let sketch = |box_of: fn(&(Bounds, Patch)) -> Bounds| {
            self.trees.iter().map(|tree| tree.items().iter().map(box_of).collect()).collect()
        };
        vec![sketch(|(_, patch)| box_at(patch.inside)), sketch(|(bounds, _)| *bounds)]
    }

    fn distance_from(&self, point: Vector, electrode: usize, limit: f64) -> Option<f64> {
        let mut least = limit;
        let mut starts: BTreeMap<Feature, (f64, &Patch)> = BTreeMap::new();
        self.trees[electrode].search(point, limit, |_, patch| {
            let distance = (patch.point - point).norm();
            let start = starts.entry(patch.feature).or_insert((distance, patch));
            if distance < start.0 {
                *start = (distance, patch);
            }
            least = least.min(distance);
            least
        });
        for (_, patch) in starts.into_values() {
            let ends = descend(&self.surfaces, [self.spot_of(patch), Spot::fixed(point)]);
            if length_of(&ends) < least && self.point_in(patch.potential, &ends[0]).is_some() {
                least = length_of(&ends);
            }
        }
        (least < limit).then_some(least)
    }

    fn gap(
        &self,
        [first, second]: [usize; 2],
        limit: f64,
        progress: &Progress,
    ) -> Result<Option<Gap>, Cancelled> {
        // A gap that is narrower than this cannot be told from none.
        let touching = 2.0 * self.surfaces.nudge;
        let mut limit = self.limit_below(limit).max(touching);
        let mut narrowest = None;
        let mut candidates: BTreeMap<[Feature; 2], Candidate<'_>> = BTreeMap::new();
        self.trees[first].search_pairs(
            &self.trees[second],
            limit,
            progress,
            |at_least, items| {
                let ends = items.map(|(_, patch)| patch);
                let distance = (ends[0].point - ends[1].point).norm();
                if distance < limit {
                    narrowest = Some(Gap { distance, ends: ends.map(|patch| patch.inside) });
                    limit = self.limit_below(distance);
                }
                if at_least < limit {
                    let candidate = candidates.entry(ends.map(|patch| patch.feature));
                    let candidate = candidate.or_insert(Candidate { at_least, starts: Vec::new() });
                    candidate.offer(at_least, distance, ends);
                }
                limit
            },
        )?;

        let mut candidates: Vec<Candidate<'_>> = candidates.into_values().collect();
        candidates.sort_by(|a, b| a.starts[0].0.total_cmp(&b.starts[0].0));
        for candidate in candidates {
            progress.check_cancelled()?;
            // The distance between two straight features has only one minimum.
            let is_straight = |patch: &&Patch| self.surfaces.is_straight(patch.feature);
            let count = if candidate.starts[0].1.iter().all(is_straight) { 1 } else { MAX_STARTS };
            for (_, start) in candidate.starts.into_iter().take(count) {
                if candidate.at_least < limit
                    && let Some(gap) = self.refined(start, limit)
                {
                    limit = self.limit_below(gap.distance);
                    narrowest = Some(gap);
                }
            }
        }
        Ok(narrowest
            .map(|gap| if gap.distance < touching { Gap { distance: 0.0, ..gap } } else { gap }))
    }
}
