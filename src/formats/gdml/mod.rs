//! GDML, the geometry format of Geant4. `docs/gdml.md` says how it is read.

mod catalogue;
mod define;
mod expression;
mod materials;
mod module;
mod slips;
mod solids;
mod structure;
mod units;
mod write;

use std::sync::Arc;

pub use write::write;

use super::Reading;
use crate::source::{Diagnostic, Source};
use module::Shared;

/// The types of `<auxiliary>` in which a volume's potential travels.
const ELECTRODE_POTENTIAL: &str = "ElectrodePotential";
const SPACE_POTENTIAL: &str = "SpacePotential";

/// A part of a GDML file counts too, so that its error says what it lacks.
pub fn is_gdml(xml: &str) -> bool {
    ["<gdml", "<!DOCTYPE gdml", "<solids", "<structure", "<define"]
        .iter()
        .any(|tag| xml.contains(tag))
}

pub fn read(source: &Arc<Source>, reading: &mut Reading<'_>) -> Result<(), Diagnostic> {
    let mut shared = Shared::new(reading);
    let names = shared.module(source, None)?;
    shared.warn_of_unused_parameters(source);
    let library = &mut reading.builder.library;
    library.tops.extend(names.world);
    library.setups.clone_from(&names.setups);
    Ok(())
}
