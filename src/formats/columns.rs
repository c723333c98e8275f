//! An array's points as plain lists of numbers, with x running fastest, for the formats that hold such.

use std::io::Write;

use crate::array::{Array, Summary};
use crate::progress::Progress;
use crate::scene::Vector;
use crate::source::Diagnostic;
use crate::wording::number;

#[derive(Clone, Copy)]
pub enum Column {
    /// A byte of 0 or 1.
    Electrode,
    /// An f64.
    Potential,
    /// An i32: 0 for empty space, and otherwise the place in [`Columns::region_names`].
    Region,
}

impl Column {
    pub const ALL: [Self; 3] = [Self::Electrode, Self::Potential, Self::Region];

    pub fn name(self) -> &'static str {
        ["electrode", "potential", "region"][self as usize]
    }

    pub fn bytes(self) -> u64 {
        [1, 8, 4][self as usize]
    }
}

pub struct Columns<'a> {
    pub array: &'a Array,
    /// Where the first point lies, in millimetres.
    pub origin: Vector,
    pub summary: Summary,
}

impl<'a> Columns<'a> {
    pub fn new(array: &'a Array, origin: Vector) -> Self {
        Self { array, origin, summary: array.summary() }
    }

    pub fn region_names(&self) -> Vec<String> {
        let names = self.summary.regions.iter().map(|region| {
            let (kind, potential) =
                (if region.electrode { "electrode" } else { "space" }, region.potential);
            region.name.as_deref().map_or_else(
                || format!("{kind}_{}", potential.map_or("varying".to_owned(), number)),
                str::to_owned,
            )
        });
        ["empty".to_owned()].into_iter().chain(names).collect()
    }

    /// For each ink.
    pub fn regions(&self) -> Vec<i32> {
        self.array
            .inks()
            .iter()
            .map(|ink| self.summary.region_of(ink).map_or(0, |at| at as i32 + 1))
            .collect()
    }

    /// Little-endian, and for each point one value of each column.
    pub fn write(
        &self,
        columns: &[Column],
        out: &mut dyn Write,
        progress: &Progress,
    ) -> Result<(), Diagnostic> {
        const BYTES_A_WRITE: usize = 1 << 20;
        let (array, regions, mut bytes) = (self.array, self.regions(), Vec::new());
        progress.begin_stage(array.grid().row_count());
        for row in array.rows(0..array.grid().row_count()) {
            for (x, ink) in row.stretches().flat_map(|(xs, ink)| xs.map(move |x| (x, ink))) {
                let point = array.point_in(&row, ink, x);
                columns.iter().for_each(|column| match column {
                    Column::Electrode => bytes.push(point.electrode.into()),
                    Column::Potential => bytes.extend(point.potential.to_le_bytes()),
                    Column::Region => bytes.extend(regions[ink as usize].to_le_bytes()),
                });
            }
            if bytes.len() >= BYTES_A_WRITE {
                out.write_all(&bytes)?;
                bytes.clear();
            }
            progress.advance(1)?;
        }
        Ok(out.write_all(&bytes)?)
    }
}
