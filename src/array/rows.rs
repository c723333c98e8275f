//! Rows of points along x, stored as runs.

use std::ops::Range;

use super::Grid;

/// An index into an array's point classes.
pub type ClassId = u32;

/// The class of a point that nothing has written.
pub const BLANK: ClassId = 0;

/// Consecutive points of one class. A run starts where the previous run ends, and stops before
/// `end`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Run {
    pub end: u32,
    pub class: ClassId,
}

/// The points along x that have the same y and z.
#[derive(Clone, Copy, Debug)]
pub struct Row<'a> {
    pub runs: &'a [Run],
    /// A potential for every x, if a class in the row has no fixed potential. Otherwise it is
    /// empty.
    pub values: &'a [f64],
}

impl<'a> Row<'a> {
    /// Whether two rows use the same stored runs. Equal rows often do, but not always.
    #[inline]
    pub fn shares_runs(&self, other: &Self) -> bool {
        std::ptr::eq(self.runs, other.runs)
    }

    pub fn class_at(&self, x: u32) -> ClassId {
        self.runs[self.runs.partition_point(|run| run.end <= x)].class
    }

    /// Returns the range of x and the class of each run.
    pub fn stretches(&self) -> impl Iterator<Item = (Range<u32>, ClassId)> + use<'a> {
        let mut start = 0;
        self.runs
            .iter()
            .map(move |run| (std::mem::replace(&mut start, run.end)..run.end, run.class))
    }

    /// Walks along two rows together. Returns each range of x in which neither row changes its
    /// class, with the class of this row and then the class of the other.
    pub fn beside(
        &self,
        other: &Row<'a>,
    ) -> impl Iterator<Item = (Range<u32>, ClassId, ClassId)> + use<'a> {
        let mut ours = self.runs;
        let mut theirs = other.runs;
        let mut start = 0;
        std::iter::from_fn(move || {
            let a = *ours.first()?;
            let b = *theirs.first()?;
            let end = a.end.min(b.end);
            ours = &ours[usize::from(a.end == end)..];
            theirs = &theirs[usize::from(b.end == end)..];
            Some((std::mem::replace(&mut start, end)..end, a.class, b.class))
        })
    }
}

/// A row that is being made, from left to right.
#[derive(Debug, Default)]
pub struct RowBuilder {
    runs: Vec<Run>,
    pub values: Vec<f64>,
}

impl RowBuilder {
    pub fn clear(&mut self) {
        self.runs.clear();
        self.values.clear();
    }

    /// Extends the row up to `end` with points of `class`. Does nothing if the row is already that
    /// long.
    #[inline]
    pub fn extend_to(&mut self, end: u32, class: ClassId) {
        match self.runs.last_mut() {
            Some(last) if end <= last.end => {}
            Some(last) if last.class == class => last.end = end,
            None if end == 0 => {}
            _ => self.runs.push(Run { end, class }),
        }
    }

    /// Stores the potential of point `x`, in a row that has `width` points.
    pub fn set_value(&mut self, x: u32, width: u32, value: f64) {
        self.values.resize(width as usize, 0.0);
        self.values[x as usize] = value;
    }

    pub fn row(&self) -> Row<'_> {
        Row { runs: &self.runs, values: &self.values }
    }
}

/// Where the data of one row is in its slab.
#[derive(Clone, Copy, Debug)]
struct RowEntry {
    first_run: u32,
    run_count: u32,
    /// One more than the index into `Slab::values`, or 0 if the row has no values.
    values: u32,
}

/// Consecutive rows: the unit in which arrays are made, stored and written.
#[derive(Debug, Default)]
pub struct Slab {
    rows: Vec<RowEntry>,
    runs: Vec<Run>,
    values: Vec<Box<[f64]>>,
}

impl Slab {
    /// Returns the number of rows in each slab of a grid. A slab of a 3D grid has whole planes.
    /// The number is small enough that there are slabs to keep every core busy.
    pub fn rows_per_slab(grid: &Grid) -> usize {
        const WANTED_SLABS: usize = 16;
        const MAX_ROWS: usize = 8192;
        let [_, ny, nz] = grid.size.map(|side| side as usize);
        if grid.is_flat() {
            (ny / WANTED_SLABS).clamp(1, 256)
        } else {
            ny * (nz / WANTED_SLABS).min(MAX_ROWS / ny).clamp(1, 16)
        }
    }

    /// Returns the rows of each slab of a grid.
    pub fn ranges(grid: &Grid) -> Vec<Range<usize>> {
        let row_count = grid.row_count();
        let rows_per_slab = Self::rows_per_slab(grid);
        let first_rows = (0..row_count).step_by(rows_per_slab);
        first_rows.map(|first| first..row_count.min(first + rows_per_slab)).collect()
    }

    pub fn len(&self) -> usize {
        self.rows.len()
    }

    #[inline]
    pub fn row(&self, index: usize) -> Row<'_> {
        let entry = self.rows[index];
        Row {
            runs: &self.runs[entry.first_run as usize..][..entry.run_count as usize],
            values: entry.values.checked_sub(1).map_or(&[], |at| &self.values[at as usize]),
        }
    }

    /// Adds a row. If it has the same runs as its neighbour along y or z, the two rows share them.
    pub fn push(&mut self, row: Row<'_>, ny: u32) {
        let mut neighbours =
            [1, ny as usize].into_iter().filter_map(|back| self.len().checked_sub(back));
        let first_run = match neighbours.find(|index| self.row(*index).runs == row.runs) {
            Some(equal_row) => self.rows[equal_row].first_run,
            None => {
                let first_run = self.runs.len() as u32;
                self.runs.extend_from_slice(row.runs);
                first_run
            }
        };
        let mut values = 0;
        if !row.values.is_empty() {
            self.values.push(row.values.into());
            values = self.values.len() as u32;
        }
        self.rows.push(RowEntry { first_run, run_count: row.runs.len() as u32, values });
    }

    /// Adds a copy of the row that lies `back` rows before the new one.
    #[inline]
    pub fn repeat(&mut self, back: usize) {
        self.rows.push(self.rows[self.rows.len() - back]);
    }

    /// Returns all the potentials that are stored point by point.
    pub fn values(&self) -> impl Iterator<Item = f64> {
        self.values.iter().flatten().copied()
    }
}
