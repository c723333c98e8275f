//! Double: a new point between each pair of old ones.

use std::collections::HashSet;

use super::{Array, ArrayBuilder, Grid, Ink, Point, Row};
use crate::progress::Progress;
use crate::source::Diagnostic;

impl Array {
    /// Old point (i, j, k) becomes (2i, 2j, 2k). The cell size stays, so that inserting the same
    /// geometry at scale 2 fills the doubled array as it filled the old one.
    pub fn doubled(&self, progress: &Progress) -> Result<Self, Diagnostic> {
        let grid = Grid { size: self.grid.size.map(|side| 2 * side - 1), ..self.grid.clone() };
        grid.validate().map_err(|cause| Diagnostic::error(format!("cannot double: {cause}")))?;
        if self.is_blank() {
            return Ok(Self::blank(grid));
        }
        if grid.point_count() > Self::MAX_VARYING_POINTS
            && self.slabs.iter().any(|slab| slab.values().next().is_some())
        {
            return Err(Diagnostic::error(
                "cannot double: an array whose potential varies is limited to 1 billion points",
            ));
        }
        progress.begin_stage(grid.row_count());
        let mut builder = ArrayBuilder::new(grid.clone(), self.least_max_voltage);
        for [y, z] in (0..grid.row_count()).map(|row| grid.row_position(row)) {
            let planes = z / 2..=z.div_ceil(2);
            let rows = planes.flat_map(|z| (y / 2..=y.div_ceil(2)).map(move |y| self.row_at(y, z)));
            self.double_between(&rows.collect::<Vec<_>>(), &mut builder);
            progress.advance(1)?;
        }
        let materials =
            self.inks.iter().filter(|ink| !ink.electrode).filter_map(Ink::listed_potential);
        let materials: HashSet<u64> = materials.map(f64::to_bits).collect();
        Ok(builder.finish_with_materials(|potential| materials.contains(&potential.to_bits())))
    }

    /// Makes the new row that lies midway between one, two or four old ones.
    fn double_between(&self, rows: &[Row<'_>], builder: &mut ArrayBuilder) {
        let width = self.grid.size[0];
        let varies = rows.iter().any(|row| !row.values.is_empty());
        let mut ends: Vec<u32> = if varies {
            (1..=width).collect()
        } else {
            rows.iter().flat_map(|row| row.runs).map(|run| run.end).collect()
        };
        ends.sort_unstable();
        ends.dedup();
        let midway = |columns: &[u32]| {
            let points = rows.iter().flat_map(|row| {
                columns.iter().map(move |x| self.point_in(row, row.ink_at(*x), *x))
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

/// An electrode only if all its neighbours are, which keeps flat faces in place and grids thin.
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
