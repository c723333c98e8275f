//! SIMION's Double operation, which puts a new point between each pair of old points.

use std::collections::HashSet;

use super::{Array, ArrayBuilder, Grid, Point, PointClass, Row};
use crate::base::{Diagnostic, Failure, Progress, codes};

impl Array {
    /// Returns the doubled array, in which old point (i, j, k) is point (2i, 2j, 2k). The cell size
    /// stays the same, so a geometry that is inserted at scale 2 fills the doubled array as it
    /// filled the old one.
    pub fn doubled(&self, progress: &Progress) -> Result<Self, Failure> {
        let grid = Grid { size: self.grid.size.map(|side| 2 * side - 1), ..self.grid.clone() };
        grid.validate().map_err(|cause| cause.after("cannot double"))?;
        if self.is_blank() {
            return Ok(Self::blank(grid));
        }
        if grid.point_count() > Self::MAX_VARYING_POINTS
            && self.slabs.iter().any(|slab| slab.values().next().is_some())
        {
            let message =
                "cannot double: an array whose potential varies is limited to 1 billion points";
            return Err(Diagnostic::error(codes::TOO_MANY_VARYING_POINTS, message).into());
        }
        progress.begin_stage(grid.row_count());
        let mut builder = ArrayBuilder::new(grid.clone(), self.min_threshold);
        for row in 0..grid.row_count() {
            let [y, z] = grid.row_position(row);
            let planes = z / 2..=z.div_ceil(2);
            let rows = planes.flat_map(|z| (y / 2..=y.div_ceil(2)).map(move |y| self.row_at(y, z)));
            self.double_between(&rows.collect::<Vec<_>>(), &mut builder);
            progress.advance(1)?;
        }
        Ok(self.finish_doubling(builder))
    }

    /// Finishes the doubled array. Only the non-electrode potentials that were materials in this
    /// array are materials in the new one, so that the means between them do not become regions.
    fn finish_doubling(&self, builder: ArrayBuilder) -> Self {
        let materials: HashSet<u64> = self
            .classes
            .iter()
            .filter(|class| !class.electrode)
            .filter_map(PointClass::listed_potential)
            .map(f64::to_bits)
            .collect();
        let mut doubled =
            builder.finish_with_materials(|potential| materials.contains(&potential.to_bits()));
        if !self.summary().has_field() {
            let mut classes = doubled.classes.to_vec();
            for class in &mut classes {
                class.from_doubling = !class.electrode && class.in_field;
            }
            doubled.classes = classes.into();
        }
        doubled
    }

    /// Makes the new row that lies midway between one, two or four old rows.
    fn double_between(&self, rows: &[Row<'_>], builder: &mut ArrayBuilder) {
        let width = self.grid.size[0];
        let varies = rows.iter().any(|row| !row.values.is_empty());
        // Between one end and the next, none of the old rows changes.
        let mut ends: Vec<u32> = if varies {
            (1..=width).collect()
        } else {
            rows.iter().flat_map(|row| row.runs).map(|run| run.end).collect()
        };
        ends.sort_unstable();
        ends.dedup();
        let midway = |columns: &[u32]| {
            let points = rows.iter().flat_map(|row| {
                columns.iter().map(move |x| self.point_in(row, row.class_at(*x), *x))
            });
            midpoint(points)
        };
        let mut start = 0;
        for end in ends {
            builder.push(midway(&[start]), u64::from(2 * (end - start) - 1));
            if end < width {
                builder.push(midway(&[end - 1, end]), 1);
            }
            start = end;
        }
    }
}

/// Returns the new point between some old points. It is an electrode only if they all are, which
/// keeps flat faces in place and ideal grids thin.
fn midpoint(neighbours: impl Iterator<Item = Point> + Clone) -> Point {
    let first = neighbours.clone().next().unwrap_or_default();
    // Between two touching electrodes, a mean would invent an electrode number.
    if neighbours.clone().all(|point| point.electrode)
        || neighbours.clone().all(|point| point == first)
    {
        return first;
    }
    let sum: f64 = neighbours.clone().map(|point| point.potential).sum();
    Point { electrode: false, potential: sum / neighbours.count() as f64 }
}
