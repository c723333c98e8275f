//! An array's points as plain lists of numbers, with x running fastest. The NumPy, VTK and DF-ISE
//! writers use this form.

use std::io::Write;

use crate::array::{Array, Summary};
use crate::base::wording::number;
use crate::base::{Failure, Progress};
use crate::geometry::Vector;

/// One of the values that are written for each point.
#[derive(Clone, Copy)]
pub enum Column {
    /// One byte: 1 for an electrode point, and otherwise 0.
    Electrode,
    /// An `f64`.
    Potential,
    /// An `i32` index into [`Columns::region_names`]. It is 0 for empty space.
    Region,
}

impl Column {
    pub const ALL: [Self; 3] = [Self::Electrode, Self::Potential, Self::Region];

    pub fn name(self) -> &'static str {
        match self {
            Self::Electrode => "electrode",
            Self::Potential => "potential",
            Self::Region => "region",
        }
    }

    pub fn bytes_per_point(self) -> u64 {
        match self {
            Self::Electrode => 1,
            Self::Potential => 8,
            Self::Region => 4,
        }
    }
}

/// An array that is ready for export, with its position in space and its list of regions.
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

    /// Returns `empty`, and then the name of each region. A region that has no name of its own gets
    /// one such as `electrode_5`.
    pub fn region_names(&self) -> Vec<String> {
        let mut names = vec!["empty".to_owned()];
        for region in &self.summary.regions {
            if let Some(name) = region.name.as_deref() {
                names.push(name.to_owned());
            } else {
                let kind = if region.electrode { "electrode" } else { "space" };
                let potential = region.potential.map_or("varying".to_owned(), number);
                names.push(format!("{kind}_{potential}"));
            }
        }
        names
    }

    /// Returns the value of [`Column::Region`] for each of the array's point classes.
    pub fn region_of_each_class(&self) -> Vec<i32> {
        let classes = self.array.classes().iter();
        classes
            .map(|class| self.summary.region_of(class).map_or(0, |index| index as i32 + 1))
            .collect()
    }

    /// Writes each point in turn, as one little-endian value for each of `columns`.
    pub fn write(
        &self,
        columns: &[Column],
        out: &mut dyn Write,
        progress: &Progress,
    ) -> Result<(), Failure> {
        const BYTES_PER_WRITE: usize = 1 << 20;
        let array = self.array;
        let regions = self.region_of_each_class();
        let mut bytes = Vec::new();
        progress.begin_stage(array.grid().row_count());
        for row in array.rows(0..array.grid().row_count()) {
            for (stretch, class) in row.stretches() {
                for x in stretch {
                    let point = array.point_in(&row, class, x);
                    for column in columns {
                        match column {
                            Column::Electrode => bytes.push(point.electrode.into()),
                            Column::Potential => bytes.extend(point.potential.to_le_bytes()),
                            Column::Region => bytes.extend(regions[class as usize].to_le_bytes()),
                        }
                    }
                }
            }
            if bytes.len() >= BYTES_PER_WRITE {
                out.write_all(&bytes)?;
                bytes.clear();
            }
            progress.advance(1)?;
        }
        Ok(out.write_all(&bytes)?)
    }
}
