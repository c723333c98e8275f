//! GDML, the geometry format of Geant4. `docs/gdml.md` says how it is read and written.

mod catalogue;
mod define;
mod expression;
mod faults;
mod lints;
mod loops;
mod materials;
mod module;
mod names;
mod pose;
mod primitives;
mod replicas;
mod skipped;
mod solids;
mod structure;
mod units;
mod write;

use std::sync::Arc;

pub use write::write;

use super::ReadContext;
use crate::base::{Diagnostic, Source};
use module::SharedState;

/// The type of `<auxiliary>` that makes a volume an electrode, and gives its potential.
const ELECTRODE_POTENTIAL: &str = "ElectrodePotential";
/// The type of `<auxiliary>` that gives the potential of a volume that is not an electrode.
const SPACE_POTENTIAL: &str = "SpacePotential";

/// A "did you mean" hint looks at no more names than this, so that a huge file stays quick to read.
const MAX_SUGGESTION_CANDIDATES: usize = 20_000;

/// Whether an XML text is GDML. A fragment of a GDML file counts too, so that the GDML reader can
/// tell the user what the fragment lacks.
pub fn is_gdml(xml: &str) -> bool {
    ["<gdml", "<!DOCTYPE gdml", "<solids", "<structure", "<define"]
        .iter()
        .any(|tag| xml.contains(tag))
}

/// Reads a GDML file, and all the files that it places, into the library of `context`.
pub fn read(source: &Arc<Source>, context: &mut ReadContext<'_>) -> Result<(), Diagnostic> {
    let mut shared = SharedState::new(context);
    let top = shared.read_module(source, None)?;
    let world = top.use_world(shared.context);
    shared.finish(source, &top);
    let library = &mut context.builder.library;
    library.roots.extend(world.ok());
    for (name, world) in &top.setups {
        if let Ok(world) = world {
            library.setups.push((name.clone(), *world));
        }
    }
    Ok(())
}
