//! Finds which regions of an array lie next to each other, so that they can get different colours.
//!
//! Two regions are neighbours if a line along an axis passes from one to the other, with nothing
//! but empty space between them. That misses what lies askew and what has no point, so regions with
//! similar boxes count too, and so does a volume with its mother.

use std::collections::{BTreeMap, HashMap};

use crate::array::{Array, Region, Row, Summary};
use crate::geometry::tree::VolumeTree;
use crate::geometry::{Affine, Bounds, Vector};
use crate::voxel::InsertPlan;

/// Lines are followed in about this many planes across y, and as many across z.
const PLANES: u32 = 16;
/// The limit on the further planes, which pass through regions that the even ones miss.
const MAX_EXTRA_PLANES: usize = 256;
/// Each region counts this many regions with similar boxes as its neighbours.
const SIMILAR_BOXES: usize = 6;
/// A box is compared with only this many boxes before it in the geometry, and as many after it.
const BOXES_COMPARED: usize = 500;

/// For each pair of regions, how much it matters that their colours differ. A pair is two indices
/// into the regions of a summary, the lower one first.
#[derive(Default)]
pub struct Neighbours(pub BTreeMap<[usize; 2], f64>);

impl Neighbours {
    /// `plans` are those of all the inserts into the array. `summary` may have regions with no point.
    pub fn find(array: &Array, plans: &[InsertPlan], summary: &Summary) -> Self {
        let is_drawn = |region: &Region| {
            (region.electrode || region.part.is_some()) && !region.is_background()
        };
        let region_of_class: Vec<Option<usize>> = array
            .classes()
            .iter()
            .map(|class| {
                summary.region_of(class).filter(|index| is_drawn(&summary.regions[*index]))
            })
            .collect();
        let mut neighbours = Self::default();
        neighbours.add_lines(array, summary, &region_of_class);

        let mut boxes = Vec::new();
        for (index, Region { extent, .. }) in summary.regions.iter().enumerate() {
            if extent.points > 0 && summary.regions[index].part.is_none() {
                let [min, max] =
                    [extent.min, extent.max].map(|corner| corner.map(f64::from).into());
                boxes.push((index, Bounds { min, max }));
            }
        }
        let fill_count: usize = plans.iter().map(|plan| plan.fills.len()).sum();
        let mut remaining = &region_of_class[region_of_class.len() - fill_count..];
        for plan in plans {
            let (region_of_fill, rest) = remaining.split_at(plan.fills.len());
            remaining = rest;
            if let Some(tree) = &plan.tree {
                neighbours.add_tree(tree, plan.outer.forward, region_of_fill, &mut boxes);
            }
            for (fill, region) in plan.steps().iter().zip(region_of_fill) {
                let without_points =
                    region.filter(|index| summary.regions[*index].extent.points == 0);
                boxes.extend(without_points.map(|index| (index, fill.body.bounds)));
            }
        }
        boxes.retain(|(_, bounds)| !bounds.is_empty());
        neighbours.add_similar_boxes(&boxes);
        neighbours
    }

    /// Records a pair. It keeps the highest weight that it is given.
    fn add(&mut self, a: usize, b: usize, weight: f64) {
        if a != b {
            let kept = self.0.entry([a.min(b), a.max(b)]).or_default();
            *kept = kept.max(weight);
        }
    }

    /// Adds the regions that follow each other on a line. The nearer they are, the more they weigh.
    fn add_lines(&mut self, array: &Array, summary: &Summary, region_of_class: &[Option<usize>]) {
        let [nx, ny, nz] = array.grid().size;
        let mut sweep = Sweep { region_of_class, behind: Vec::new(), least_gaps: HashMap::new() };
        for z in planes(summary, 2, nz) {
            sweep.follow_plane(nx, (0..ny).map(|y| array.row_at(y, z)));
        }
        if nz > 1 {
            for y in planes(summary, 1, ny) {
                sweep.follow_plane(nx, (0..nz).map(|z| array.row_at(y, z)));
            }
        }
        for ([a, b], gap) in sweep.least_gaps {
            self.add(a, b, 1.0 + 100.0 / f64::from(gap + 1));
        }
    }

    /// Pairs each volume with its mothers, and adds the box of one of its placements to `boxes`.
    fn add_tree(
        &mut self,
        tree: &VolumeTree,
        to_indices: Affine,
        region_of_volume: &[Option<usize>],
        boxes: &mut Vec<(usize, Bounds)>,
    ) {
        // For each volume: its map to indices, and the region around it.
        let mut placed: Vec<Option<(Affine, Option<usize>)>> = vec![None; tree.root + 1];
        placed[tree.root] = Some((to_indices, None));
        for id in (0..=tree.root).rev() {
            let Some((map, around)) = placed[id] else { continue };
            let volume = &tree.library.volumes[id];
            let own = region_of_volume[id].filter(|_| volume.solid.is_some());
            boxes.extend(own.map(|region| (region, volume.view_bounds().mapped(&map))));
            let mother = if volume.solid.is_some() { own } else { around };
            for run in volume.placements.chunk_by(|a, b| a.volume == b.volume) {
                let daughter = run[0].volume as usize;
                placed[daughter].get_or_insert_with(|| (map.after(&run[0].forward), mother));
                if let Some((mother, daughter)) = mother.zip(region_of_volume[daughter]) {
                    self.add(mother, daughter, 100.0);
                }
            }
        }
    }

    fn add_similar_boxes(&mut self, boxes: &[(usize, Bounds)]) {
        for (index, (region, bounds)) in boxes.iter().enumerate() {
            let compared =
                index.saturating_sub(BOXES_COMPARED)..boxes.len().min(index + BOXES_COMPARED);
            let difference = |other: &Bounds| -> f64 {
                let shifts: [Vector; 2] = [other.min - bounds.min, other.max - bounds.max];
                shifts[0].norm_squared() + shifts[1].norm_squared()
            };
            let mut others: Vec<(f64, usize)> = boxes[compared]
                .iter()
                .filter(|(other, _)| other != region)
                .map(|(other, other_bounds)| (difference(other_bounds), *other))
                .collect();
            let by_difference = |a: &(f64, usize), b: &(f64, usize)| a.0.total_cmp(&b.0);
            if others.len() > SIMILAR_BOXES {
                others.select_nth_unstable_by(SIMILAR_BOXES, by_difference);
                others.truncate(SIMILAR_BOXES);
            }
            others.sort_by(by_difference);
            for (rank, (_, other)) in others.into_iter().enumerate() {
                self.add(*region, other, 1.0 / (1 + rank) as f64);
            }
        }
    }
}

/// Chooses planes across an axis that has `count` points: some at even steps, and one through each
/// region that those miss.
fn planes(summary: &Summary, axis: usize, count: u32) -> Vec<u32> {
    let mut planes: Vec<u32> = (0..count).step_by(count.div_ceil(PLANES) as usize).collect();
    let limit = planes.len() + MAX_EXTRA_PLANES;
    for Region { extent, .. } in &summary.regions {
        let range = extent.min[axis]..=extent.max[axis];
        if extent.points > 0
            && planes.len() < limit
            && !planes.iter().any(|plane| range.contains(plane))
        {
            planes.push(range.start().midpoint(*range.end()));
        }
    }
    planes
}

/// Follows the lines of one plane after another: those along its rows, and those across them.
struct Sweep<'a> {
    region_of_class: &'a [Option<usize>],
    /// For each x, the region that the line across the rows has left last, and at which row.
    behind: Vec<Option<(usize, u32)>>,
    /// The least number of empty points between each pair of regions.
    least_gaps: HashMap<[usize; 2], u32>,
}

impl Sweep<'_> {
    fn follow_plane<'r>(&mut self, width: u32, rows: impl Iterator<Item = Row<'r>>) {
        self.behind.clear();
        self.behind.resize(width as usize, None);
        let mut previous: Option<Row<'_>> = None;
        for (index, row) in (0..).zip(rows) {
            match previous.replace(row) {
                Some(before) if before.runs == row.runs => continue,
                Some(before) => self.step_across(&before, &row, index),
                None => {}
            }
            self.follow_row(&row);
        }
    }

    fn follow_row(&mut self, row: &Row<'_>) {
        let mut behind = None;
        for (xs, class) in row.stretches() {
            let Some(region) = self.region_of_class[class as usize] else { continue };
            if let Some((other, end)) = behind.replace((region, xs.end)) {
                self.record(other, region, xs.start - end);
            }
        }
    }

    /// Steps from one row to the next, whose index in the plane is `index`.
    fn step_across(&mut self, before: &Row<'_>, row: &Row<'_>, index: u32) {
        for (xs, old, new) in before.beside(row).filter(|(_, old, new)| old != new) {
            let xs = xs.start as usize..xs.end as usize;
            if let Some(left) = self.region_of_class[old as usize] {
                self.behind[xs.clone()].fill(Some((left, index)));
            }
            let Some(entered) = self.region_of_class[new as usize] else { continue };
            let mut recorded = None;
            for x in xs {
                if self.behind[x] != recorded
                    && let Some((left, at)) = self.behind[x]
                {
                    self.record(left, entered, index - at);
                    recorded = self.behind[x];
                }
            }
        }
    }

    fn record(&mut self, a: usize, b: usize, gap: u32) {
        if a != b {
            let least = self.least_gaps.entry([a, b]).or_insert(gap);
            *least = gap.min(*least);
        }
    }
}
