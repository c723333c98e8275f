//! Makes an array from the rows of another one. The work is done on runs, and not on points.

use std::ops::Range;
use std::sync::Arc;

use rayon::prelude::*;

use super::{Array, BLANK, ClassId, Grid, PointClass, Row, RowBuilder, Slab};
use crate::base::{Failure, Progress};

impl Array {
    /// Returns an array with another grid and other classes, and with no fractional surface.
    ///
    /// `source_of` gets the y and z of a new row, and returns the old row that it is made from, or
    /// `None` for an empty row. `convert` writes the new row. It may leave out empty space at the
    /// end of the row.
    pub(super) fn rebuilt<'a>(
        &self,
        grid: Grid,
        classes: Vec<PointClass>,
        progress: &Progress,
        source_of: impl Fn([u32; 2]) -> Option<Row<'a>> + Sync,
        convert: impl Fn(Row<'a>, &mut RowBuilder) + Sync,
    ) -> Result<Self, Failure> {
        let blank = Self { min_threshold: self.min_threshold, ..Self::blank(grid) };
        if self.is_blank() {
            return Ok(blank);
        }
        let grid = blank.grid();
        let make_slab = |rows: Range<usize>| {
            progress.advance(rows.len())?;
            let mut slab = Slab::default();
            let mut builder = RowBuilder::default();
            let mut previous = None;
            for index in rows {
                let source = source_of(grid.row_position(index));
                if previous.is_some_and(|previous| is_same_source(previous, source)) {
                    slab.repeat(1);
                    continue;
                }
                previous = Some(source);
                builder.clear();
                if let Some(row) = source {
                    convert(row, &mut builder);
                }
                builder.extend_to(grid.size[0], BLANK);
                drop_unused_values(&mut builder, &classes);
                slab.push(builder.row(), grid.size[1]);
            }
            Ok(Arc::new(slab))
        };
        progress.begin_stage(grid.row_count());
        let slabs: Result<_, Failure> = Slab::ranges(grid).into_par_iter().map(make_slab).collect();
        Ok(blank.with_points(classes.into(), slabs?))
    }

    /// Returns the same grid with other points. `convert` makes each new row from the old one.
    pub fn with_converted_rows(
        &self,
        classes: Vec<PointClass>,
        progress: &Progress,
        convert: impl Fn(Row<'_>, &mut RowBuilder) + Sync,
    ) -> Result<Self, Failure> {
        let source_of = |[y, z]: [u32; 2]| Some(self.row_at(y, z));
        self.rebuilt(self.grid.clone(), classes, progress, source_of, convert)
    }

    /// Returns the same points, without the classes that have no point. The other classes no longer
    /// point at a text, because the array no longer follows that text.
    pub fn with_used_classes_only(&self, progress: &Progress) -> Result<Self, Failure> {
        let mut classes = vec![PointClass::BLANK];
        let mut new_ids = vec![BLANK; self.classes.len()];
        for (id, extent) in self.class_extents().into_iter().enumerate().skip(1) {
            if extent.points > 0 {
                new_ids[id] = classes.len() as ClassId;
                classes.push(PointClass { location: None, ..self.classes[id].clone() });
            }
        }
        let array = self.with_converted_rows(classes, progress, |row, new_row| {
            new_row.values.extend_from_slice(row.values);
            for run in row.runs {
                new_row.extend_to(run.end, new_ids[run.class as usize]);
            }
        })?;
        Ok(Self { surface: self.surface.clone(), ..array })
    }

    /// Returns the same points, without the names and the materials of the volumes that wrote them.
    pub fn without_parts(&self) -> Self {
        let mut classes = self.classes.to_vec();
        for class in classes.iter_mut().filter(|class| class.part.is_some()) {
            class.part = None;
            class.name = None;
        }
        Self { classes: classes.into(), ..self.clone() }
    }
}

/// Whether two sources are certain to give the same new row.
fn is_same_source(first: Option<Row<'_>>, second: Option<Row<'_>>) -> bool {
    match (first, second) {
        (Some(first), Some(second)) => {
            first.shares_runs(&second) && first.values.is_empty() && second.values.is_empty()
        }
        (None, None) => true,
        _ => false,
    }
}

/// Removes the potentials of a row in which every class has a fixed potential.
fn drop_unused_values(builder: &mut RowBuilder, classes: &[PointClass]) {
    let runs = builder.row().runs;
    if runs.iter().all(|run| classes[run.class as usize].potential.is_some()) {
        builder.values.clear();
    }
}
