//! Both voxelizers, for a tree of volumes.
//!
//! A placement is worked into its solid only while its turn lasts, so a tree is never flattened.
//! Daughters take their turn from last to first, and each takes points only from its mother.

use std::ops::Range;

use super::fast::{Sweep, Target};
use super::leaf::Frame;
use super::plan::{Node, Plan};
use super::spans::{Stroke, paint};
use crate::progress::Progress;
use crate::scene::shape::Surface;
use crate::scene::tree::Tree;
use crate::scene::{Affine, Bounds, Transform, Vector};
use crate::source::Diagnostic;

/// In cells: far more than rounding and the tolerance of a surface can add to a volume's bounds.
const SPARE: f64 = 1e-3;

fn place(
    tree: &Tree,
    id: usize,
    frame: &Transform,
    window: &Bounds,
) -> Result<Option<Node>, Diagnostic> {
    let volume = &tree.library.volumes[id];
    let Some(solid) = &volume.solid else { return Ok(None) };
    let too_far = || {
        Diagnostic::error("the transforms around this volume scale or move it by more than 1e30")
            .at(&volume.traits.origin)
    };
    let frame = Frame::new(frame).with_margin(tree.thin_margin, Surface::Fractional);
    Node::place(solid, &frame, window).ok_or_else(too_far).map(Some)
}

/// Asks every daughter about every point that its mother holds.
pub fn plain(
    plan: &Plan,
    tree: &Tree,
    rows: Range<usize>,
    progress: &Progress,
    take_row: &mut impl FnMut(usize, &[Stroke<u32>], Option<usize>),
) -> Result<(), Diagnostic> {
    let width = plan.grid.size[0] as usize;
    let point = |index: usize| {
        let [y, z] = plan.grid.row_position(rows.start + index / width);
        Vector::new((index % width) as f64, y.into(), z.into())
    };
    let mut asking = Asking {
        tree,
        window: Plan::window(&plan.grid),
        point: &point,
        owners: vec![None; rows.len() * width],
        progress,
    };
    asking.enter(tree.root, &plan.outer, &mut (0..rows.len() * width).collect())?;
    for (row, owners) in rows.clone().zip(asking.owners.chunks(width)) {
        let strokes = (0..)
            .zip(owners)
            .filter_map(|(x, owner)| Some(Stroke { start: x, end: x + 1, value: (*owner)? }));
        take_row(row, &strokes.collect::<Vec<_>>(), None);
    }
    progress.advance(rows.len())
}

struct Asking<'a> {
    tree: &'a Tree,
    window: Bounds,
    point: &'a dyn Fn(usize) -> Vector,
    owners: Vec<Option<u32>>,
    progress: &'a Progress,
}

impl Asking<'_> {
    /// Takes the points that a volume holds out of `free`.
    fn enter(
        &mut self,
        id: usize,
        frame: &Transform,
        free: &mut Vec<usize>,
    ) -> Result<(), Diagnostic> {
        let (volume, mut held) = (&self.tree.library.volumes[id], Vec::new());
        let inside = match place(self.tree, id, frame, &self.window)? {
            Some(node) => {
                held.extend(free.extract_if(.., |index| node.contains((self.point)(*index))));
                held.iter().for_each(|index| self.owners[*index] = Some(id as u32));
                &mut held
            }
            None => free,
        };
        for placement in volume.placements.iter().rev() {
            if inside.is_empty() {
                break;
            }
            self.enter(placement.volume as usize, &frame.around(&placement.transform()), inside)?;
        }
        self.progress.check()
    }
}

/// Which placement of which volume has a point.
#[derive(Clone, Copy, PartialEq)]
struct Owner {
    /// Counts the placements that were entered. 0 is none.
    visit: u32,
    volume: u32,
}

/// Scans only the daughters whose bounds hold a point that the mother has.
pub fn fast(
    plan: &Plan,
    tree: &Tree,
    rows: Range<usize>,
    progress: &Progress,
) -> Result<Vec<Vec<Stroke<u32>>>, Diagnostic> {
    let [width, ny, _] = plan.grid.size;
    let nobody = Stroke { start: 0, end: width as i32, value: Owner { visit: 0, volume: 0 } };
    let mut descent = Descent {
        tree,
        sweep: Sweep::new(&plan.grid, progress),
        rows: vec![vec![nobody]; rows.len()],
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
    descent.enter(tree.root, &plan.outer, 0, &slab)?;
    let named = |row: Vec<Stroke<Owner>>| {
        let owned = row.into_iter().filter(|stroke| stroke.value.visit != 0);
        owned
            .map(|Stroke { start, end, value }| Stroke { start, end, value: value.volume })
            .collect()
    };
    Ok(descent.rows.into_iter().map(named).collect())
}

struct Descent<'a> {
    tree: &'a Tree,
    sweep: Sweep<'a>,
    rows: Vec<Vec<Stroke<Owner>>>,
    first_row: usize,
    ny: usize,
    visits: u32,
    progress: &'a Progress,
}

impl Descent<'_> {
    /// The points of `region` in a box that is given in other coordinates.
    #[inline]
    fn points_in(&self, bounds: &Bounds, forward: &Affine, region: &Bounds) -> Bounds {
        if bounds.is_empty() {
            return Bounds::EMPTY;
        }
        let spare = Vector::repeat(SPARE + self.tree.thin_margin);
        let Bounds { min, max } = forward.apply_to_box(bounds).grown(spare).intersection(region);
        Bounds { min: min.map(f64::ceil), max: max.map(f64::floor) }
    }

    /// `region` is a box around the mother's points.
    fn enter(
        &mut self,
        id: usize,
        frame: &Transform,
        mother: u32,
        region: &Bounds,
    ) -> Result<(), Diagnostic> {
        let volume = &self.tree.library.volumes[id];
        let region = self.points_in(&volume.bounds, &frame.forward, region);
        if region.is_empty() {
            return Ok(());
        }
        let (visit, region) =
            match place(self.tree, id, frame, &region.grown(Vector::repeat(0.25)))? {
                Some(node) => {
                    self.visits += 1;
                    let owner = Owner { visit: self.visits, volume: id as u32 };
                    (owner.visit, self.claim(&node, owner, mother, &region)?)
                }
                None => (mother, region),
            };
        let mut near: Vec<u32> = Vec::new();
        if !region.is_empty() {
            let has_points =
                |bounds: &Bounds| !self.points_in(bounds, &frame.forward, &region).is_empty();
            volume.index.for_each(has_points, |at| near.push(at as u32));
        }
        near.sort_unstable();
        for placement in near.iter().rev().map(|at| &volume.placements[*at as usize]) {
            self.enter(
                placement.volume as usize,
                &frame.around(&placement.transform()),
                visit,
                &region,
            )?;
        }
        self.progress.check()
    }

    /// Gives the mother's points that a solid holds to a new owner, and says where they lie.
    fn claim(
        &mut self,
        node: &Node,
        owner: Owner,
        mother: u32,
        region: &Bounds,
    ) -> Result<Bounds, Diagnostic> {
        let along = |axis: usize| region.min[axis] as i32..region.max[axis] as i32 + 1;
        let (mut first, mut last) = ([i32::MAX; 3], [i32::MIN; 3]);
        let (rows, first_row, ny, xs) = (&mut self.rows, self.first_row, self.ny, along(0));
        let target = Target { body: node, edge_only: false };
        self.sweep.block(target, along(1), along(2), &mut |[y, z], spans| {
            let row = &mut rows[y as usize + ny * z as usize - first_row];
            for span in spans {
                let (mut start, stop) = (span.start.max(xs.start), span.end.min(xs.end));
                while start < stop {
                    let old = row[row.partition_point(|old| old.end <= start)];
                    let end = old.end.min(stop);
                    if old.value.visit == mother {
                        paint(row, Stroke { start, end, value: owner });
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
