//! Turns the differences between two arrays into a third array, which the views can draw.

mod places;
#[cfg(test)]
mod tests;

use std::ops::Range;
use std::sync::Arc;

use rayon::prelude::*;

pub use places::{ChangedPlace, Places};

use super::palette::{ColourId, Visibility, colour_id};
use crate::array::{Array, BLANK, ClassId, Leniency, PointClass, Row, RowBuilder, Slab};
use crate::base::{Failure, Progress};
use crate::geometry::Part;

/// What has happened to a point. The number is its class in [`Changes::marks`]. A point that is
/// empty in both arrays is blank there.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum PointChange {
    /// The point is matter now, and was not.
    Added = 1,
    /// The point was matter, and is not now.
    Removed,
    /// The point has another potential, or belongs to another part.
    Changed,
    /// The point is the same matter in both arrays.
    Unchanged,
}

impl PointChange {
    pub const ALL: [Self; 4] = [Self::Added, Self::Removed, Self::Changed, Self::Unchanged];
    pub const DIFFERING: [Self; 3] = [Self::Added, Self::Removed, Self::Changed];

    pub fn name(self) -> &'static str {
        match self {
            Self::Added => "added",
            Self::Removed => "removed",
            Self::Changed => "changed",
            Self::Unchanged => "unchanged",
        }
    }

    /// Returns the part that stands for the change in a legend, and in the display options.
    pub fn part(self) -> Part {
        Part { name: self.name().into(), material: None, colour: None, is_background: false }
    }

    /// Returns the change that a part stands for.
    pub fn of_part(part: &Part) -> Option<Self> {
        Self::ALL.into_iter().find(|change| change.name() == &*part.name)
    }

    /// The three colours are blue, vermilion and yellow, which colour-blind readers can tell apart.
    /// The grey of unchanged points has the lowest id, so it never covers them in a shared pixel.
    pub fn colour(self, visibility: Visibility) -> ColourId {
        let hue = match self {
            Self::Added => 5,
            Self::Removed => 6,
            Self::Changed => 4,
            Self::Unchanged => 0,
        };
        colour_id(hue, true, visibility)
    }

    /// Returns `None` for the classes whose points do not differ.
    fn of_differing(mark: ClassId) -> Option<Self> {
        Self::DIFFERING.into_iter().find(|change| *change as ClassId == mark)
    }
}

/// Where an array differs from a reference, and how.
pub struct Changes {
    /// An array on the same grid, whose classes are blank and the four kinds of [`PointChange`].
    pub marks: Array,
    pub places: Places,
    /// The number of points in each class of `marks`.
    counts: Vec<u64>,
}

impl Changes {
    /// Compares two arrays of one size, by the same rule as [`Array::difference`].
    pub fn between(
        now: &Array,
        before: &Array,
        leniency: Leniency,
        progress: &Progress,
    ) -> Result<Self, Failure> {
        let marks = mark_points(now, before, leniency, progress)?;
        let counts = marks.class_extents().iter().map(|extent| extent.points).collect();
        let places = Places::in_marks(&marks, progress)?;
        Ok(Self { marks, places, counts })
    }

    pub fn count(&self, change: PointChange) -> u64 {
        self.counts[change as usize]
    }

    /// Returns the number of points that differ.
    pub fn total(&self) -> u64 {
        PointChange::DIFFERING.into_iter().map(|change| self.count(change)).sum()
    }

    /// Returns `None` if the point does not differ.
    pub fn at(&self, [x, y, z]: [u32; 3]) -> Option<PointChange> {
        PointChange::of_differing(self.marks.row_at(y, z).class_at(x))
    }
}

fn mark_points(
    now: &Array,
    before: &Array,
    leniency: Leniency,
    progress: &Progress,
) -> Result<Array, Failure> {
    let grid = now.grid();
    let comparer = now.comparer(before, leniency);
    let repeats =
        |row: &Row<'_>, previous: &Row<'_>| row.shares_runs(previous) && row.values.is_empty();
    let mark_slab = |rows: Range<usize>| {
        progress.check()?;
        let mut slab = Slab::default();
        let mut builder = RowBuilder::default();
        let mut previous: Option<(Row<'_>, Row<'_>)> = None;
        for (ours, theirs) in now.rows(rows.clone()).zip(before.rows(rows)) {
            let above = previous.replace((ours, theirs));
            if above.is_some_and(|above| repeats(&ours, &above.0) && repeats(&theirs, &above.1)) {
                slab.repeat(1);
                continue;
            }
            builder.clear();
            comparer.compare_rows(&ours, &theirs, |stretch| {
                builder.extend_to(stretch.xs.end, mark_of(stretch.classes, stretch.differs));
            });
            slab.push(builder.row(), grid.size[1]);
        }
        Ok(Arc::new(slab))
    };
    let slabs: Result<Vec<_>, Failure> =
        Slab::ranges(grid).into_par_iter().map(mark_slab).collect();
    let mut classes = vec![PointClass::new(false, Some(0.0))];
    for change in PointChange::ALL {
        let part = Some(Arc::new(change.part()));
        let order = f64::from(change as u8);
        classes.push(PointClass { part, ..PointClass::new(true, Some(order)) });
    }
    Ok(Array::blank(grid.clone()).with_points(classes.into(), slabs?))
}

fn mark_of([now, before]: [&PointClass; 2], differs: bool) -> ClassId {
    let change = match (differs, now.is_matter(), before.is_matter()) {
        (false, false, _) => return BLANK,
        (false, true, _) => PointChange::Unchanged,
        (true, true, false) => PointChange::Added,
        (true, false, true) => PointChange::Removed,
        (true, _, _) => PointChange::Changed,
    };
    change as ClassId
}
