//! `surface=fractional`: where the surface crosses each link between metal and space.
//!
//! By definition that is ten halvings of the link, each a test of all the fills. The plain way does
//! just that. The fast way scans the link's 1,023 inner positions, for many parallel links at once,
//! and halves on the result; where a scan gives up, it falls back on the plain way.

use std::ops::Range;

use rayon::prelude::*;

use super::Voxelizer;
use super::nearby::Nearby;
use super::plan::{Node, PlacedFill, Plan};
use super::scanner::{Bundle, Scanner};
use super::spans::{Stroke, paint};
use crate::array::{Array, InkId, Link, Slab, SurfaceLinks};
use crate::progress::Progress;
use crate::scene::{BoxTree, Vector};
use crate::source::Diagnostic;

const STEPS: i32 = 1024;
/// How far along y a link along x is tried together with those beside it.
const MOST_ROWS_AHEAD: u32 = 64;

/// Adds the surface's links to an array. `plans` are its last inserts, in order.
pub fn with_surface(
    array: &Array,
    plans: &[Plan],
    voxelizer: Voxelizer,
    progress: &Progress,
) -> Result<Array, Diagnostic> {
    if plans.is_empty() {
        return Ok(array.clone());
    }
    let (finder, slabs) = (SurfaceFinder::new(plans, voxelizer), Slab::ranges(array.grid()));
    progress.begin_stage(slabs.len());
    let found = slabs
        .into_par_iter()
        .map(|rows| progress.advance(1).and_then(|()| finder.links(array, rows, progress)));
    let found = found.collect::<Result<Vec<SurfaceLinks>, Diagnostic>>()?;
    Ok(array.with_surface(
        [0, 1, 2].map(|axis| found.iter().map(|slab| &slab[axis][..]).collect::<Vec<_>>().concat()),
    ))
}

pub struct SurfaceFinder<'a> {
    /// Each with whether its file asked for a fractional surface.
    fills: Vec<(&'a PlacedFill, bool)>,
    tree: Option<BoxTree>,
    voxelizer: Voxelizer,
}

impl<'a> SurfaceFinder<'a> {
    pub fn new(plans: &'a [Plan], voxelizer: Voxelizer) -> Self {
        let fills: Vec<_> = plans
            .iter()
            .flat_map(|plan| plan.fills.iter().map(|fill| (fill, plan.fractional)))
            .collect();
        let tree =
            || BoxTree::new(&fills.iter().map(|(fill, _)| fill.body.reach).collect::<Vec<_>>());
        Self { tree: plans.iter().any(|plan| plan.fractional).then(tree), fills, voxelizer }
    }

    /// The links that begin in some rows of an array whose last inks are those of the fills.
    pub fn links(
        &self,
        array: &Array,
        rows: Range<usize>,
        progress: &Progress,
    ) -> Result<SurfaceLinks, Diagnostic> {
        if self.tree.is_none() && !array.has_surface() {
            return Ok(SurfaceLinks::default());
        }
        let mut search = Search {
            finder: self,
            array,
            first_ink: (array.inks().len() - self.fills.len()) as InkId,
            found: SurfaceLinks::default(),
            ahead: vec![Ahead::default(); array.grid().size[0] as usize],
            above: vec![
                Vec::new();
                if array.grid().is_flat() { 0 } else { array.grid().size[1] as usize }
            ],
            last_z: array.grid().row_position(rows.end - 1)[1],
            scanner: Scanner::default(),
            nearby: Nearby::default(),
            near: Vec::new(),
            metal: Vec::new(),
        };
        progress.during(|| {
            rows.take_while(|_| progress.check().is_ok()).for_each(|row| search.row(row))
        })?;
        Ok(search.found)
    }
}

/// What is known of the links along one axis at one x and y, up to some plane.
#[derive(Clone, Copy)]
struct Above {
    key: (usize, u32, [InkId; 2]),
    until_z: u32,
    step: i32,
}

/// What is known of the links along x at one x, up to some row.
#[derive(Clone, Copy, Default)]
struct Ahead {
    inks: [InkId; 2],
    z: u32,
    until_y: u32,
    /// The rows that the last bundle spanned.
    rows: u32,
    step: i32,
}

struct Search<'a> {
    finder: &'a SurfaceFinder<'a>,
    array: &'a Array,
    /// The inks before it are the base's.
    first_ink: InkId,
    found: SurfaceLinks,
    ahead: Vec<Ahead>,
    /// For each y.
    above: Vec<Vec<Above>>,
    last_z: u32,
    scanner: Scanner,
    nearby: Nearby,
    near: Vec<usize>,
    metal: Vec<Stroke<bool>>,
}

impl Search<'_> {
    fn row(&mut self, index: usize) {
        let array = self.array;
        let (row, [y, z], [_, ny, nz]) =
            (array.row(index), array.grid().row_position(index), array.grid().size);
        if y == 0 || index >= self.nearby.until_row {
            // Far enough for every bundle that begins in the next `MOST_ROWS_AHEAD` rows.
            let (ys, zs) = ([y, y + 2 * MOST_ROWS_AHEAD], [z, self.last_z + 1]);
            self.nearby.gather(
                &self.finder.fills,
                self.finder.tree.as_ref(),
                array.grid().size[0],
                ys,
                zs,
            );
            self.nearby.until_row = index + MOST_ROWS_AHEAD as usize;
        }
        for pair in row.runs.windows(2) {
            self.run(0, pair[0].end - 1..pair[0].end, [y, z], [pair[0].ink, pair[1].ink]);
        }
        for (axis, [next_y, next_z]) in [(1, [y + 1, z]), (2, [y, z + 1])] {
            let next = (next_y < ny && next_z < nz).then(|| array.row_at(next_y, next_z));
            if let Some(next) = next.filter(|next| !next.shares_runs(&row)) {
                row.beside(&next)
                    .for_each(|(xs, ours, theirs)| self.run(axis, xs, [y, z], [ours, theirs]));
            }
        }
    }

    /// Links side by side along x, whose two ends have these inks.
    #[inline]
    fn run(&mut self, axis: usize, xs: Range<u32>, [y, z]: [u32; 2], inks: [InkId; 2]) {
        if self.array.ink(inks[0]).electrode == self.array.ink(inks[1]).electrode {
            return;
        }
        let [nx, ny, _] = self.array.grid().size.map(u64::from);
        let row_start = nx * (u64::from(y) + ny * u64::from(z));
        let points = row_start + u64::from(xs.start)..row_start + u64::from(xs.end);
        match inks[0].max(inks[1]).checked_sub(self.first_ink) {
            None => {
                let old = &self.array.surface()[axis];
                let kept = old[old.partition_point(|link| link.point < points.start)..].iter();
                self.found[axis].extend(kept.take_while(|link| link.point < points.end));
            }
            Some(later_fill) if !self.finder.fills[later_fill as usize].1 => {}
            Some(_) if axis == 0 => {
                let step = self.along_x([xs.start, y, z], inks);
                self.record(axis, points, step);
            }
            Some(_) => self.across_x(axis, xs, [y, z], inks, points.start),
        }
    }

    /// A surface that passes through a point has no record.
    #[inline]
    fn record(&mut self, axis: usize, points: Range<u64>, step: i32) {
        if 0 < step && step < STEPS {
            self.found[axis].extend(
                points.map(|point| Link { point, fraction: f64::from(step) / f64::from(STEPS) }),
            );
        }
    }

    fn along_x(&mut self, [x, y, z]: [u32; 3], inks: [InkId; 2]) -> i32 {
        let known = self.ahead[x as usize];
        let continues = known.inks == inks && known.z == z;
        if continues && y < known.until_y {
            return known.step;
        }
        if let Some(step) = self.known_from_below(0, [x, y, z], inks) {
            return step;
        }
        // Only where the row before had the same link is the surface likely to go straight on.
        let wanted =
            if continues && y == known.until_y { (4 * known.rows).min(MOST_ROWS_AHEAD) } else { 1 };
        let last_y = (y + wanted).min(self.array.grid().size[1]) - 1;
        let together =
            (last_y > y).then(|| self.by_scanning(0, [x, y, z], [x, last_y, z], inks)).flatten();
        let (step, rows) = together
            .map_or_else(|| (self.single(0, [x, y, z], inks), 1), |step| (step, last_y - y + 1));
        self.ahead[x as usize] = Ahead { inks, z, until_y: y + rows, rows, step };
        step
    }

    fn across_x(
        &mut self,
        axis: usize,
        xs: Range<u32>,
        [y, z]: [u32; 2],
        inks: [InkId; 2],
        first_point: u64,
    ) {
        let (start, end, count) = (xs.start, xs.end, xs.len() as u32);
        let step = match count {
            1 => self
                .known_from_below(axis, [start, y, z], inks)
                .or_else(|| Some(self.single(axis, [start, y, z], inks))),
            // Part of a curve that is known link by link.
            _ if self.known_from_below(axis, [start, y, z], inks).is_some() => None,
            _ => self.by_scanning(axis, [start, y, z], [end - 1, y, z], inks),
        };
        match step {
            Some(step) => self.record(axis, first_point..first_point + u64::from(count), step),
            None => {
                let part = if count > 16 { count.div_ceil(4) } else { 1 };
                for from in xs.step_by(part as usize) {
                    self.across_x(
                        axis,
                        from..end.min(from + part),
                        [y, z],
                        inks,
                        first_point + u64::from(from - start),
                    );
                }
            }
        }
    }

    fn known_from_below(
        &mut self,
        axis: usize,
        [x, y, z]: [u32; 3],
        inks: [InkId; 2],
    ) -> Option<i32> {
        let known = self
            .above
            .get(y as usize)?
            .iter()
            .find(|known| known.key == (axis, x, inks) && z < known.until_z);
        known.map(|known| known.step)
    }

    /// One link. Where the array goes on unchanged above it, it is tried with those up there.
    fn single(&mut self, axis: usize, [x, y, z]: [u32; 3], inks: [InkId; 2]) -> i32 {
        const MOST_KEPT: usize = 32;
        let array = self.array;
        let same_at = |z: &u32| {
            let upper = if axis == 0 {
                array.row_at(y, *z).ink_at(x + 1)
            } else {
                array.row_at(y + 1, *z).ink_at(x)
            };
            [array.row_at(y, *z).ink_at(x), upper] == inks
        };
        let tops = [self.last_z, z + 3]
            .into_iter()
            .filter(|top| axis < 2 && z + 3 <= *top && *top <= self.last_z);
        if let Some(top) = tops.into_iter().find(same_at)
            && let Some(step) = self.by_scanning(axis, [x, y, z], [x, y, top], inks)
        {
            let known = &mut self.above[y as usize];
            known.retain(|known| z < known.until_z);
            known.extend((known.len() < MOST_KEPT).then_some(Above {
                key: (axis, x, inks),
                until_z: top + 1,
                step,
            }));
            return step;
        }
        self.alone(axis, [x, y, z], inks)
    }

    fn alone(&mut self, axis: usize, lower: [u32; 3], inks: [InkId; 2]) -> i32 {
        self.by_scanning(axis, lower, lower, inks).unwrap_or_else(|| {
            let (start, link) = (Vector::from(lower.map(f64::from)), Vector::ith(axis, 1.0));
            let whole = lower.map(|index| index as i32);
            self.find_near([lower[0]; 2], &Bundle::links(axis, whole, whole, STEPS));
            self.halve(inks, |step| {
                let point = start + link * (f64::from(step) / f64::from(STEPS));
                let mut fills = self.near.iter().rev().map(|fill| self.finder.fills[*fill].0);
                fills
                    .find(|fill| fill.writes(self.array.grid(), point, Node::holds))
                    .map(|fill| fill.paint.electrode)
            })
        })
    }

    /// For all the links whose lower ends lie between two points, if one answer serves them all.
    fn by_scanning(
        &mut self,
        axis: usize,
        first: [u32; 3],
        last: [u32; 3],
        inks: [InkId; 2],
    ) -> Option<i32> {
        if self.finder.voxelizer == Voxelizer::Plain {
            return None;
        }
        let bundle = Bundle::links(
            axis,
            first.map(|index| index as i32),
            last.map(|index| index as i32),
            STEPS,
        );
        self.find_near([first[0], last[0]], &bundle);
        self.metal.clear();
        for fill in self.near.iter().map(|fill| self.finder.fills[*fill].0) {
            self.scanner.sets.spans.clear();
            self.scanner.scan(&fill.body, &bundle, 1..STEPS).filter(|()| !fill.edge_only)?;
            for span in &self.scanner.sets.spans {
                paint(
                    &mut self.metal,
                    Stroke { start: span.start, end: span.end, value: fill.paint.electrode },
                );
            }
        }
        let (metal, metal_below) = (&self.metal, self.array.ink(inks[0]).electrode);
        // With one surface on the link, the halving can only end at it.
        if let ([only], true) = (&metal[..], inks[usize::from(!metal_below)] >= self.first_ink) {
            match (only.value, metal_below) {
                (true, true) if only.start == 1 => return Some(only.end - 1),
                (true, false) if only.end == STEPS => return Some(only.start),
                _ => {}
            }
        }
        Some(self.halve(inks, |step| {
            metal
                .iter()
                .find(|stroke| stroke.start <= step && step < stroke.end)
                .map(|stroke| stroke.value)
        }))
    }

    fn find_near(&mut self, xs: [u32; 2], bundle: &Bundle) {
        let meets =
            |fill: &&usize| !bundle.meeting(&self.finder.fills[**fill].0.body, 1..STEPS).is_empty();
        self.near.clear();
        self.near.extend(self.nearby.around(xs).iter().filter(meets));
    }

    /// The surface's distance from the link's lower end, in steps, rounded toward the metal.
    /// `is_metal` has no answer where no fill reaches: there the base shows.
    #[inline]
    fn halve(&self, inks: [InkId; 2], is_metal: impl Fn(i32) -> Option<bool>) -> i32 {
        let metal_below = self.array.ink(inks[0]).electrode;
        let base_is_metal = inks[usize::from(!metal_below)] < self.first_ink;
        let (mut metal, mut space) = if metal_below { (0, STEPS) } else { (STEPS, 0) };
        for _ in 0..STEPS.ilog2() {
            let middle = (metal + space) / 2;
            if is_metal(middle).unwrap_or(base_is_metal) { metal = middle } else { space = middle }
        }
        metal
    }
}
