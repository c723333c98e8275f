//! Refine and fast adjust on SIMION's files, and the field at a position.

use std::path::Path;

use super::{Diagnostic, Error, Progress};
use crate::engine;
use crate::solve::FieldSample;

/// The potential and the field at one position.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Field {
    /// The potential in volts, or in Mags if the array is magnetic.
    pub potential: f64,
    /// Ex, Ey and Ez, in V/mm or in Mags/mm.
    pub field: [f64; 3],
}

impl Field {
    pub(super) fn of(sample: FieldSample) -> Self {
        Self { potential: sample.potential, field: sample.field.into() }
    }
}

/// Does what `geomf refine` does to an array file. A `.pa` is solved in place, and a `.pa#` gets its
/// `.pa0` and a solution for each electrode. Returns the warnings and notes.
pub fn refine(path: impl AsRef<Path>, progress: &Progress) -> Result<Vec<Diagnostic>, Error> {
    let mut messages = Vec::new();
    engine::refine_file(path.as_ref(), None, progress.for_call(), &mut messages)
        .map_err(Error::of)?;
    Ok(Diagnostic::wrap_all(messages))
}

/// Does what `geomf fastadj` does to a `.pa0`. `voltages` has pairs of an electrode's number and its
/// voltage. An electrode that is left out keeps its voltage. Returns the warnings and notes.
pub fn fast_adjust(
    path: impl AsRef<Path>,
    voltages: &[(u32, f64)],
    progress: &Progress,
) -> Result<Vec<Diagnostic>, Error> {
    let mut messages = Vec::new();
    let voltages = voltages.iter().copied().collect();
    engine::fast_adjust(path.as_ref(), &voltages, progress.for_call(), &mut messages)
        .map_err(Error::of)?;
    Ok(Diagnostic::wrap_all(messages))
}
