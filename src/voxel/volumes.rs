//! Both voxelizers, for a tree of volumes.
//!
//! The tree is never flattened: the solid of a placement is placed on the grid only while that
//! placement is visited. Daughters are visited from last to first, and each takes points only from
//! its mother. So where two daughters overlap, the later one has the points.

use std::ops::Range;

use super::fast::{RowSweep, ScanTarget};
use super::leaf::LeafContext;
use super::plan::{InsertPlan, Node, extreme_transform_error};
use super::spans::{Interval, overwrite};
use crate::base::{Diagnostic, Failure, Progress};
use crate::geometry::shape::Surface;
use crate::geometry::tree::VolumeTree;
use crate::geometry::{Affine, Bounds, Transform, Vector};

/// The padding of a volume's bounds, in cells. It is far more than rounding and the tolerance of a
/// surface can add to them.
const PADDING: f64 = 1e-3;

/// Places the solid of a volume on the grid. Returns `None` for an assembly, which has no solid.
fn place(
    tree: &VolumeTree,
    id: usize,
    to_grid: &Transform,
    window: &Bounds,
) -> Result<Option<Node>, Diagnostic> {
    let volume = &tree.library.volumes[id];
    let Some(solid) = &volume.solid else { return Ok(None) };
    let context = LeafContext::new(to_grid).with_margin(tree.thin_margin, Surface::Fractional);
    match Node::place(solid, &context, window) {
        Some(node) => Ok(Some(node)),
        None => Err(extreme_transform_error("volume", &volume.attributes.location)),
    }
}

/// Voxelizes the rows of one slab by testing each daughter at every point that its mother has.
/// `take_row` is called as in [`super::fast::voxelize`], and the value of an interval is its
/// volume.
pub fn plain(
    plan: &InsertPlan,
    tree: &VolumeTree,
    rows: Range<usize>,
    progress: &Progress,
    take_row: &mut impl FnMut(usize, &[Interval<u32>], Option<usize>),
) -> Result<(), Failure> {
    let width = plan.grid.size[0] as usize;
    let point_count = rows.len() * width;
    let point = |index: usize| {
        let [y, z] = plan.grid.row_position(rows.start + index / width);
        Vector::new((index % width) as f64, y.into(), z.into())
    };
    let mut walk = PlainWalk {
        tree,
        window: InsertPlan::window(&plan.grid),
        point: &point,
        owners: vec![None; point_count],
        progress,
    };
    walk.visit(tree.root, &plan.outer, &mut (0..point_count).collect())?;
    for (row, owners) in rows.clone().zip(walk.owners.chunks(width)) {
        let intervals: Vec<_> = (0..)
            .zip(owners)
            .filter_map(|(x, owner)| Some(Interval { start: x, end: x + 1, value: (*owner)? }))
            .collect();
        take_row(row, &intervals, None);
    }
    progress.advance(rows.len())
}

/// The walk of the plain voxelizer through the tree. It numbers the points of the slab from 0.
struct PlainWalk<'a> {
    tree: &'a VolumeTree,
    window: Bounds,
    /// Converts the number of a point to its grid indices.
    point: &'a dyn Fn(usize) -> Vector,
    /// The volume that has each point so far.
    owners: Vec<Option<u32>>,
    progress: &'a Progress,
}

impl PlainWalk<'_> {
    /// Takes the points that a volume contains out of `free`, and then offers them to its
    /// daughters.
    fn visit(
        &mut self,
        id: usize,
        to_grid: &Transform,
        free: &mut Vec<usize>,
    ) -> Result<(), Failure> {
        let volume = &self.tree.library.volumes[id];
        let mut taken = Vec::new();
        let offered = match place(self.tree, id, to_grid, &self.window)? {
            Some(node) => {
                taken.extend(free.extract_if(.., |index| node.contains((self.point)(*index))));
                for &index in &taken {
                    self.owners[index] = Some(id as u32);
                }
                &mut taken
            }
            // The members of an assembly take their points from the assembly's mother.
            None => free,
        };
        for placement in volume.placements.iter().rev() {
            if offered.is_empty() {
                break;
            }
            let daughter_to_grid = to_grid.around(&placement.transform());
            self.visit(placement.volume as usize, &daughter_to_grid, offered)?;
        }
        self.progress.check()
    }
}

/// The placement that has a point.
#[derive(Clone, Copy, PartialEq)]
struct Owner {
    /// Numbers the placements in the order of their visits, which tells the copies of a volume
    /// apart.
    visit: u32,
    volume: u32,
}

impl Owner {
    /// The owner of a point that is in no volume.
    const NONE: Self = Self { visit: 0, volume: 0 };
}

/// Voxelizes the rows of one slab by scanning. A daughter is scanned only if its bounds contain
/// points of the box around its mother's points. Returns the intervals of each row, and the value
/// of an interval is its volume.
pub fn fast(
    plan: &InsertPlan,
    tree: &VolumeTree,
    rows: Range<usize>,
    progress: &Progress,
) -> Result<Vec<Vec<Interval<u32>>>, Failure> {
    let [width, ny, _] = plan.grid.size;
    let empty_row = Interval { start: 0, end: width as i32, value: Owner::NONE };
    let mut walk = FastWalk {
        tree,
        sweep: RowSweep::new(&plan.grid, progress),
        rows: vec![vec![empty_row]; rows.len()],
        first_row: rows.start,
        ny: ny as usize,
        visits: 0,
        progress,
    };
    let corner = |x: u32, row: usize| {
        let [y, z] = plan.grid.row_position(row);
        Vector::from([x, y, z].map(f64::from))
    };
    let slab = Bounds { min: corner(0, rows.start), max: corner(width - 1, rows.end - 1) };
    walk.visit(tree.root, &plan.outer, Owner::NONE.visit, &slab)?;
    let volume_intervals = |row: Vec<Interval<Owner>>| {
        row.into_iter()
            .filter(|interval| interval.value.visit != Owner::NONE.visit)
            .map(|Interval { start, end, value }| Interval { start, end, value: value.volume })
            .collect()
    };
    Ok(walk.rows.into_iter().map(volume_intervals).collect())
}

/// The walk of the fast voxelizer through the tree.
struct FastWalk<'a> {
    tree: &'a VolumeTree,
    sweep: RowSweep<'a>,
    /// The owners so far in each row of the slab. The intervals of a row cover all its points.
    rows: Vec<Vec<Interval<Owner>>>,
    first_row: usize,
    ny: usize,
    /// The number of placements with a solid that have been visited.
    visits: u32,
    progress: &'a Progress,
}

impl FastWalk<'_> {
    /// Returns the box of the grid points that lie in `region` and may lie in `bounds`. `to_grid`
    /// maps the coordinates of `bounds` to grid indices.
    #[inline]
    fn points_in(&self, bounds: &Bounds, to_grid: &Affine, region: &Bounds) -> Bounds {
        if bounds.is_empty() {
            return Bounds::EMPTY;
        }
        let padding = Vector::repeat(PADDING + self.tree.thin_margin);
        let Bounds { min, max } = to_grid.apply_to_box(bounds).grown(padding).intersection(region);
        Bounds { min: min.map(f64::ceil), max: max.map(f64::floor) }
    }

    /// Gives a volume its points, and then visits its daughters. `mother_region` is a box around
    /// the points of the mother.
    fn visit(
        &mut self,
        id: usize,
        to_grid: &Transform,
        mother_visit: u32,
        mother_region: &Bounds,
    ) -> Result<(), Failure> {
        let volume = &self.tree.library.volumes[id];
        let mut region = self.points_in(&volume.bounds, &to_grid.forward, mother_region);
        if region.is_empty() {
            return Ok(());
        }
        // An assembly has no solid, so its members take their points from the assembly's mother.
        let mut visit = mother_visit;
        let window = region.grown(Vector::repeat(0.25));
        if let Some(node) = place(self.tree, id, to_grid, &window)? {
            self.visits += 1;
            visit = self.visits;
            let owner = Owner { visit, volume: id as u32 };
            region = self.take_points(&node, owner, mother_visit, &region)?;
        }

        let mut near: Vec<u32> = Vec::new();
        if !region.is_empty() {
            let has_points =
                |bounds: &Bounds| !self.points_in(bounds, &to_grid.forward, &region).is_empty();
            volume.index.for_each(has_points, |index| near.push(index as u32));
        }
        near.sort_unstable();
        for &index in near.iter().rev() {
            let placement = &volume.placements[index as usize];
            let daughter_to_grid = to_grid.around(&placement.transform());
            self.visit(placement.volume as usize, &daughter_to_grid, visit, &region)?;
        }
        self.progress.check()
    }

    /// Gives `owner` the points of the mother that lie in `region` and inside `node`. Returns a box
    /// around those points.
    fn take_points(
        &mut self,
        node: &Node,
        owner: Owner,
        mother_visit: u32,
        region: &Bounds,
    ) -> Result<Bounds, Failure> {
        let along = |axis: usize| region.min[axis] as i32..region.max[axis] as i32 + 1;
        let xs = along(0);
        let mut first = [i32::MAX; 3];
        let mut last = [i32::MIN; 3];
        let rows = &mut self.rows;
        let first_row = self.first_row;
        let ny = self.ny;
        let target = ScanTarget { body: node, edge_only: false };
        self.sweep.scan_block(target, along(1), along(2), &mut |[y, z], spans| {
            let row = &mut rows[y as usize + ny * z as usize - first_row];
            for span in spans {
                let mut start = span.start.max(xs.start);
                let stop = span.end.min(xs.end);
                // Each pass handles the part of the span that has one old owner.
                while start < stop {
                    let old = row[row.partition_point(|old| old.end <= start)];
                    let end = old.end.min(stop);
                    if old.value.visit == mother_visit {
                        overwrite(row, Interval { start, end, value: owner });
                        first = [first[0].min(start), first[1].min(y), first[2].min(z)];
                        last = [last[0].max(end - 1), last[1].max(y), last[2].max(z)];
                    }
                    start = end;
                }
            }
        })?;
        Ok(Bounds { min: first.map(f64::from).into(), max: last.map(f64::from).into() })
    }
}
