//! Compares the displayed array with a reference, and makes the display data of the differences.

use std::sync::Arc;
use std::time::Instant;

use super::reference::Reference;
use crate::app::state::display::{DisplayData, DisplayOptions};
use crate::array::{Array, Leniency, Summary};
use crate::base::{Failure, Progress};
use crate::render::changes::Changes;

/// One array compared with a reference.
pub struct Compared {
    /// The array as it is displayed when nothing is compared.
    pub plain: Arc<DisplayData>,
    pub reference: Arc<AlignedReference>,
    pub changes: Changes,
    /// What the user must know about the grids and the surfaces, in whole sentences.
    pub notes: Vec<String>,
    /// The words that name the reference.
    pub title: String,
    electrodes_only: bool,
}

/// The points of a reference, on the grid of the displayed array.
pub struct AlignedReference {
    reference_id: u64,
    pub array: Array,
    pub has_electrode_numbers: bool,
    /// Whether it has any part, or any potential outside its electrodes.
    has_more_than_electrodes: bool,
    notes: Vec<String>,
}

impl Compared {
    /// Whether Electrodes Only can change the result.
    pub fn has_more_than_electrodes(&self) -> bool {
        self.reference.has_more_than_electrodes || has_more_than_electrodes(&self.plain.summary)
    }
}

fn has_more_than_electrodes(summary: &Summary) -> bool {
    summary.regions.iter().any(|region| !region.electrode || region.part.is_some())
}

/// Everything that the picture of a comparison is made from.
pub struct PictureRequest {
    pub plain: Arc<DisplayData>,
    pub reference: Arc<Reference>,
    pub title: String,
    pub electrodes_only: bool,
    pub options: DisplayOptions,
    /// The picture that is shown now. Whatever is still right in it is used again.
    pub previous: Option<Arc<DisplayData>>,
}

impl PictureRequest {
    pub fn make(self, progress: &Progress) -> Result<DisplayData, Failure> {
        let compared = self.compare(progress)?;
        DisplayData::of_comparison(compared, self.options, self.previous.as_deref(), progress)
    }

    fn compare(&self, progress: &Progress) -> Result<Arc<Compared>, Failure> {
        let Self { plain, electrodes_only, .. } = self;
        let previous = self.previous.as_ref().and_then(|display| display.compared.as_ref());
        let previous = previous.filter(|previous| {
            previous.reference.reference_id == self.reference.id
                && previous.plain.has_grid_of(plain)
        });
        let reference = match previous {
            Some(old) if old.plain.id == plain.id && old.electrodes_only == *electrodes_only => {
                return Ok(old.clone());
            }
            Some(old) => old.reference.clone(),
            None => Arc::new(self.align(progress)?),
        };
        let leniency = Leniency { electrodes_only: *electrodes_only, ..Leniency::default() };
        let start = Instant::now();
        let changes = Changes::between(&plain.array, &reference.array, leniency, progress)?;
        log::debug!("found {} differing points in {:?}", changes.total(), start.elapsed());
        let mut notes = reference.notes.clone();
        let surface_note = plain.snapshot.built.surface_note(&reference.array, progress)?;
        notes.extend(surface_note.filter(|note| !reference.notes.contains(note)));
        Ok(Arc::new(Compared {
            plain: plain.clone(),
            reference,
            changes,
            notes,
            title: self.title.clone(),
            electrodes_only: *electrodes_only,
        }))
    }

    fn align(&self, progress: &Progress) -> Result<AlignedReference, Failure> {
        let built = self.reference.built.as_ref().map_err(Clone::clone)?;
        let mut notes = Vec::new();
        let array = built.aligned_with(&self.plain.snapshot.built.base, progress, &mut notes)?;
        let summary = array.summary();
        Ok(AlignedReference {
            reference_id: self.reference.id,
            array,
            has_electrode_numbers: summary.has_electrode_numbers(),
            has_more_than_electrodes: has_more_than_electrodes(&summary),
            notes,
        })
    }
}
