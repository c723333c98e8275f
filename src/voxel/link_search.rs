//! Searches the rows of one slab for the crossings that [`super::surface`] defines.
//!
//! A crossing is given as a *step*: its distance from the lower end of its link, in units of
//! `1 / STEPS` of the link. Parallel links on a flat face have the same step, so they are scanned
//! as one bundle, and the result is cached for the rows that come later.
//!
//! Throughout this file, `classes` are the point classes at the lower and the upper end of a link.

use std::ops::Range;

use super::Voxelizer;
use super::nearby::NearbyFills;
use super::plan::Node;
use super::scanner::{Bundle, Scanner};
use super::spans::{Interval, overwrite};
use super::surface::SurfaceFinder;
use crate::array::{Array, ClassId, Link, SurfaceLinks};
use crate::geometry::Vector;

/// Ten bisections divide a link into this many steps.
const STEPS: i32 = 1024;
/// The limit on how many rows along y a bundle of links along x may span.
const MAX_ROWS_AHEAD: u32 = 64;

/// A step that is known for the links along one axis at one x and y, in consecutive planes.
#[derive(Clone, Copy)]
struct KnownAlongZ {
    /// The axis, the x and the classes of the links.
    key: (usize, u32, [ClassId; 2]),
    /// The first plane for which the step is not known.
    until_z: u32,
    step: i32,
}

/// A step that is known for the links along x at one x, in consecutive rows of one plane.
#[derive(Clone, Copy, Default)]
struct KnownAlongY {
    classes: [ClassId; 2],
    z: u32,
    /// The first row for which the step is not known.
    until_y: u32,
    /// The number of rows that the last bundle spanned.
    rows: u32,
    step: i32,
}

/// The state of the search in one slab. Its rows must be searched in order.
pub struct LinkSearch<'a> {
    finder: &'a SurfaceFinder<'a>,
    array: &'a Array,
    /// The class of the first fill. The classes before it belong to the base array.
    first_class: ClassId,
    /// The last plane of the slab.
    last_z: u32,
    found: SurfaceLinks,
    /// This cache has one entry for each x.
    known_along_y: Vec<KnownAlongY>,
    /// This cache has one list for each y. It is empty for a 2D array.
    known_along_z: Vec<Vec<KnownAlongZ>>,
    scanner: Scanner,
    nearby: NearbyFills,
    /// The row at which `nearby` must be gathered again.
    nearby_until_row: usize,
    /// The indices of the fills that may meet the current bundle.
    candidates: Vec<usize>,
    /// The steps of the current bundle that fills write. The value is true for an electrode.
    written_steps: Vec<Interval<bool>>,
}

impl<'a> LinkSearch<'a> {
    pub fn new(finder: &'a SurfaceFinder<'a>, array: &'a Array, rows: &Range<usize>) -> Self {
        let grid = array.grid();
        let z_cache_length = if grid.is_flat() { 0 } else { grid.size[1] as usize };
        Self {
            finder,
            array,
            first_class: (array.classes().len() - finder.fills.len()) as ClassId,
            last_z: grid.row_position(rows.end - 1)[1],
            found: SurfaceLinks::default(),
            known_along_y: vec![KnownAlongY::default(); grid.size[0] as usize],
            known_along_z: vec![Vec::new(); z_cache_length],
            scanner: Scanner::default(),
            nearby: NearbyFills::default(),
            nearby_until_row: 0,
            candidates: Vec::new(),
            written_steps: Vec::new(),
        }
    }

    pub fn into_links(self) -> SurfaceLinks {
        self.found
    }

    /// Finds the crossings on all the links that begin in one row.
    pub fn search_row(&mut self, index: usize) {
        let array = self.array;
        let row = array.row(index);
        let [y, z] = array.grid().row_position(index);
        let [nx, ny, nz] = array.grid().size;
        if y == 0 || index >= self.nearby_until_row {
            // The band is wide enough for every bundle that begins in the next `MAX_ROWS_AHEAD`
            // rows.
            let ys = [y, y + 2 * MAX_ROWS_AHEAD];
            let zs = [z, self.last_z + 1];
            self.nearby.gather(&self.finder.fills, self.finder.fill_index.as_ref(), nx, ys, zs);
            self.nearby_until_row = index + MAX_ROWS_AHEAD as usize;
        }
        for pair in row.runs.windows(2) {
            let xs = pair[0].end - 1..pair[0].end;
            self.search_links(0, xs, [y, z], [pair[0].class, pair[1].class]);
        }
        for (axis, [next_y, next_z]) in [(1, [y + 1, z]), (2, [y, z + 1])] {
            if next_y >= ny || next_z >= nz {
                continue;
            }
            let next = array.row_at(next_y, next_z);
            if !next.shares_runs(&row) {
                for (xs, lower, upper) in row.beside(&next) {
                    self.search_links(axis, xs, [y, z], [lower, upper]);
                }
            }
        }
    }

    /// Finds the crossings on the links along `axis` that begin at the points `xs` of a row.
    #[inline]
    fn search_links(
        &mut self,
        axis: usize,
        xs: Range<u32>,
        [y, z]: [u32; 2],
        classes: [ClassId; 2],
    ) {
        if self.array.class(classes[0]).electrode == self.array.class(classes[1]).electrode {
            return;
        }
        let [nx, ny, _] = self.array.grid().size.map(u64::from);
        let row_start = nx * (u64::from(y) + ny * u64::from(z));
        let points = row_start + u64::from(xs.start)..row_start + u64::from(xs.end);
        let Some(later_fill) = classes[0].max(classes[1]).checked_sub(self.first_class) else {
            // Both ends belong to the base array, so its own links are kept.
            let old = &self.array.surface()[axis];
            let first = old.partition_point(|link| link.point < points.start);
            self.found[axis].extend(old[first..].iter().take_while(|link| link.point < points.end));
            return;
        };
        if !self.finder.fills[later_fill as usize].is_fractional {
            return;
        }
        if axis == 0 {
            let step = self.step_along_x([xs.start, y, z], classes);
            self.record(axis, points, step);
        } else {
            self.search_across_x(axis, xs, [y, z], classes, points.start);
        }
    }

    /// Records one step for the links at `points`. A surface that passes through a point of the
    /// grid is not recorded.
    #[inline]
    fn record(&mut self, axis: usize, points: Range<u64>, step: i32) {
        if 0 < step && step < STEPS {
            let fraction = f64::from(step) / f64::from(STEPS);
            self.found[axis].extend(points.map(|point| Link { point, fraction }));
        }
    }

    /// Returns the step of a link along x. If it can, it scans the same link of the next rows too.
    fn step_along_x(&mut self, [x, y, z]: [u32; 3], classes: [ClassId; 2]) -> i32 {
        let known = self.known_along_y[x as usize];
        let is_same_face = known.classes == classes && known.z == z;
        if is_same_face && y < known.until_y {
            return known.step;
        }
        if let Some(step) = self.step_known_along_z(0, [x, y, z], classes) {
            return step;
        }
        // The surface is likely to go straight on only if the previous row had the same link.
        let wanted_rows = if is_same_face && y == known.until_y {
            (4 * known.rows).min(MAX_ROWS_AHEAD)
        } else {
            1
        };
        let last_y = (y + wanted_rows).min(self.array.grid().size[1]) - 1;
        let shared_step =
            if last_y > y { self.scan_links(0, [x, y, z], [x, last_y, z], classes) } else { None };
        let (step, rows) = match shared_step {
            Some(step) => (step, last_y - y + 1),
            None => (self.step_of_link(0, [x, y, z], classes), 1),
        };
        self.known_along_y[x as usize] = KnownAlongY { classes, z, until_y: y + rows, rows, step };
        step
    }

    /// Finds the crossings on links along y or z that lie side by side at `xs`. The links are tried
    /// as one bundle, and are split into smaller groups if that fails. `first_point` is the index
    /// in the array of the first link's lower end.
    fn search_across_x(
        &mut self,
        axis: usize,
        xs: Range<u32>,
        [y, z]: [u32; 2],
        classes: [ClassId; 2],
        first_point: u64,
    ) {
        let Range { start, end } = xs;
        let count = xs.len() as u32;
        let first = [start, y, z];
        let shared_step = match self.step_known_along_z(axis, first, classes) {
            Some(step) if count == 1 => Some(step),
            None if count == 1 => Some(self.step_of_link(axis, first, classes)),
            // These links lie on a curve whose steps are cached link by link.
            Some(_) => None,
            None => self.scan_links(axis, first, [end - 1, y, z], classes),
        };
        if let Some(step) = shared_step {
            self.record(axis, first_point..first_point + u64::from(count), step);
            return;
        }
        let group_size = if count > 16 { count.div_ceil(4) } else { 1 };
        for from in xs.step_by(group_size as usize) {
            let group = from..end.min(from + group_size);
            self.search_across_x(
                axis,
                group,
                [y, z],
                classes,
                first_point + u64::from(from - start),
            );
        }
    }

    /// Returns the step of a link, if a bundle that began in a lower plane included the link.
    fn step_known_along_z(
        &self,
        axis: usize,
        [x, y, z]: [u32; 3],
        classes: [ClassId; 2],
    ) -> Option<i32> {
        let cache = self.known_along_z.get(y as usize)?;
        let known =
            cache.iter().find(|known| known.key == (axis, x, classes) && z < known.until_z)?;
        Some(known.step)
    }

    /// Returns the step of one link. If a higher plane has the same classes at its ends, the links
    /// up to that plane are tried as one bundle, and their step is cached.
    fn step_of_link(&mut self, axis: usize, [x, y, z]: [u32; 3], classes: [ClassId; 2]) -> i32 {
        const MAX_CACHED_PER_Y: usize = 32;
        let array = self.array;
        let has_same_classes = |z: &u32| {
            let upper = if axis == 0 {
                array.row_at(y, *z).class_at(x + 1)
            } else {
                array.row_at(y + 1, *z).class_at(x)
            };
            [array.row_at(y, *z).class_at(x), upper] == classes
        };
        // A bundle reaches to the last plane of the slab, or else spans four planes.
        let can_bundle = axis < 2 && z + 3 <= self.last_z;
        if can_bundle
            && let Some(top) = [self.last_z, z + 3].into_iter().find(has_same_classes)
            && let Some(step) = self.scan_links(axis, [x, y, z], [x, y, top], classes)
        {
            let cache = &mut self.known_along_z[y as usize];
            cache.retain(|known| z < known.until_z);
            if cache.len() < MAX_CACHED_PER_Y {
                cache.push(KnownAlongZ { key: (axis, x, classes), until_z: top + 1, step });
            }
            return step;
        }
        match self.scan_links(axis, [x, y, z], [x, y, z], classes) {
            Some(step) => step,
            None => self.step_by_point_tests(axis, [x, y, z], classes),
        }
    }

    /// Returns the step of one link by the plain method, which tests a point for each bisection.
    fn step_by_point_tests(&mut self, axis: usize, lower: [u32; 3], classes: [ClassId; 2]) -> i32 {
        let start = Vector::from(lower.map(f64::from));
        let link = Vector::ith(axis, 1.0);
        let indices = lower.map(|index| index as i32);
        self.find_candidates([lower[0]; 2], &Bundle::links(axis, indices, indices, STEPS));
        self.bisect(classes, |step| {
            let point = start + link * (f64::from(step) / f64::from(STEPS));
            let mut last_to_first =
                self.candidates.iter().rev().map(|index| self.finder.fills[*index].fill);
            let fill = last_to_first
                .find(|fill| fill.writes(self.array.grid(), point, Node::contains_in_window))?;
            Some(fill.properties.electrode)
        })
    }

    /// Scans the links whose lower ends lie in the box from `first` to `last` as one bundle, and
    /// returns the step that they all share. Returns `None` if the scan gives up, if an edge fill
    /// is near, or if the plain voxelizer was chosen.
    fn scan_links(
        &mut self,
        axis: usize,
        first: [u32; 3],
        last: [u32; 3],
        classes: [ClassId; 2],
    ) -> Option<i32> {
        if self.finder.voxelizer == Voxelizer::Plain {
            return None;
        }
        let signed = |point: [u32; 3]| point.map(|index| index as i32);
        let bundle = Bundle::links(axis, signed(first), signed(last), STEPS);
        self.find_candidates([first[0], last[0]], &bundle);
        self.written_steps.clear();
        for &index in &self.candidates {
            let fill = self.finder.fills[index].fill;
            self.scanner.sets.spans.clear();
            self.scanner.scan(&fill.body, &bundle, 1..STEPS)?;
            if fill.edge_only {
                return None;
            }
            let value = fill.properties.electrode;
            for span in &self.scanner.sets.spans {
                overwrite(
                    &mut self.written_steps,
                    Interval { start: span.start, end: span.end, value },
                );
            }
        }

        // If the link has only one surface, the bisection can only end there, so it is skipped.
        let metal_below = self.array.class(classes[0]).electrode;
        let metal_is_from_fill = classes[usize::from(!metal_below)] >= self.first_class;
        if let [only] = &self.written_steps[..]
            && metal_is_from_fill
            && only.value
        {
            if metal_below && only.start == 1 {
                return Some(only.end - 1);
            }
            if !metal_below && only.end == STEPS {
                return Some(only.start);
            }
        }
        let written = &self.written_steps;
        Some(self.bisect(classes, |step| {
            let interval = written.iter().find(|one| one.start <= step && step < one.end)?;
            Some(interval.value)
        }))
    }

    /// Sets `candidates` to the fills that may meet a bundle. `xs` is its first and its last x.
    fn find_candidates(&mut self, xs: [u32; 2], bundle: &Bundle) {
        let may_meet = |index: &&usize| {
            !bundle.clip_to(&self.finder.fills[**index].fill.body, 1..STEPS).is_empty()
        };
        self.candidates.clear();
        self.candidates.extend(self.nearby.around(xs).iter().filter(may_meet));
    }

    /// Bisects a link, and returns the step of the surface, rounded toward the metal. `is_metal`
    /// returns `None` for a step that no fill writes, and the base array then decides.
    #[inline]
    fn bisect(&self, classes: [ClassId; 2], is_metal: impl Fn(i32) -> Option<bool>) -> i32 {
        let metal_below = self.array.class(classes[0]).electrode;
        let base_is_metal = classes[usize::from(!metal_below)] < self.first_class;
        let (mut metal, mut space) = if metal_below { (0, STEPS) } else { (STEPS, 0) };
        for _ in 0..STEPS.ilog2() {
            let middle = (metal + space) / 2;
            if is_metal(middle).unwrap_or(base_is_metal) {
                metal = middle;
            } else {
                space = middle;
            }
        }
        metal
    }
}
