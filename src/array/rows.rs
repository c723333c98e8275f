//! Rows of points along x, stored as runs.

use std::ops::Range;

use super::Grid;

/// An index into an array's inks.
pub type InkId = u32;

/// The ink of a point that nothing has written.
pub const BLANK: InkId = 0;

/// Points with one ink, from the end of the run before to `end`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Run {
    pub end: u32,
    pub ink: InkId,
}

#[derive(Clone, Copy, Debug)]
pub struct Row<'a> {
    pub runs: &'a [Run],
    /// A potential for every x, if some ink of the row has none of its own. Otherwise empty.
    pub values: &'a [f64],
}

impl<'a> Row<'a> {
    /// Whether two rows are stored as one. Equal rows often are, but need not be.
    #[inline]
    pub fn shares_runs(&self, other: &Self) -> bool {
        std::ptr::eq(self.runs, other.runs)
    }

    pub fn ink_at(&self, x: u32) -> InkId {
        self.runs[self.runs.partition_point(|run| run.end <= x)].ink
    }

    pub fn stretches(&self) -> impl Iterator<Item = (Range<u32>, InkId)> + use<'a> {
        let mut start = 0;
        self.runs.iter().map(move |run| (std::mem::replace(&mut start, run.end)..run.end, run.ink))
    }

    /// The stretches over which neither row changes its ink.
    pub fn beside(
        &self,
        other: &Row<'a>,
    ) -> impl Iterator<Item = (Range<u32>, InkId, InkId)> + use<'a> {
        let (mut ours, mut theirs, mut start) = (self.runs, other.runs, 0);
        std::iter::from_fn(move || {
            let (a, b) = (*ours.first()?, *theirs.first()?);
            let end = a.end.min(b.end);
            ours = &ours[usize::from(a.end == end)..];
            theirs = &theirs[usize::from(b.end == end)..];
            Some((std::mem::replace(&mut start, end)..end, a.ink, b.ink))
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

    /// Gives `ink` to the points up to `end`, if there are any that have none.
    #[inline]
    pub fn extend_to(&mut self, end: u32, ink: InkId) {
        match self.runs.last_mut() {
            Some(last) if end <= last.end => {}
            Some(last) if last.ink == ink => last.end = end,
            None if end == 0 => {}
            _ => self.runs.push(Run { end, ink }),
        }
    }

    pub fn set_value(&mut self, x: u32, width: u32, value: f64) {
        self.values.resize(width as usize, 0.0);
        self.values[x as usize] = value;
    }

    pub fn row(&self) -> Row<'_> {
        Row { runs: &self.runs, values: &self.values }
    }
}

#[derive(Clone, Copy, Debug)]
struct RowEntry {
    first_run: u32,
    run_count: u32,
    /// Counts from 1; 0 is none.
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
    /// Whole planes where it can be, and enough slabs to keep every core busy.
    pub fn rows_in(grid: &Grid) -> usize {
        const SLABS: usize = 16;
        const MOST_ROWS: usize = 8192;
        let [_, ny, nz] = grid.size.map(|side| side as usize);
        if grid.is_flat() {
            (ny / SLABS).clamp(1, 256)
        } else {
            ny * (nz / SLABS).min(MOST_ROWS / ny).clamp(1, 16)
        }
    }

    /// The rows of each slab of a grid.
    pub fn ranges(grid: &Grid) -> Vec<Range<usize>> {
        let (rows, each) = (grid.row_count(), Self::rows_in(grid));
        (0..rows).step_by(each).map(|first| first..rows.min(first + each)).collect()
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

    /// Adds a row. One that repeats its neighbour along y or z shares that one's runs.
    pub fn push(&mut self, row: Row<'_>, ny: u32) {
        let neighbours =
            [1, ny as usize].into_iter().filter_map(|back| self.len().checked_sub(back));
        let twin = neighbours.into_iter().find(|index| self.row(*index).runs == row.runs);
        let first_run = twin.map_or(self.runs.len() as u32, |index| self.rows[index].first_run);
        if twin.is_none() {
            self.runs.extend_from_slice(row.runs);
        }
        let mut values = 0;
        if !row.values.is_empty() {
            self.values.push(row.values.into());
            values = self.values.len() as u32;
        }
        self.rows.push(RowEntry { first_run, run_count: row.runs.len() as u32, values });
    }

    /// Adds a row that equals the one so many before it.
    #[inline]
    pub fn repeat(&mut self, back: usize) {
        self.rows.push(self.rows[self.rows.len() - back]);
    }

    pub fn values(&self) -> impl Iterator<Item = f64> {
        self.values.iter().flatten().copied()
    }
}
