//! Reads GEANT3 geometry from the call lists that g3tog4 writes. `docs/geant3.md` gives the rules.
//!
//! Reading has two stages, because a call may use a name that a later call defines. [`calls`]
//! collects all the calls in tables, and then [`tree_builder`] builds the volumes from them.

mod arguments;
mod calls;
mod faults;
mod inherited;
mod many;
mod materials;
mod shapes;
mod tree_builder;

use std::sync::Arc;

use serde_json::json;

use super::ReadContext;
use crate::base::{Diagnostic, Source, codes};
use calls::{ShapeForm, Tables};
use tree_builder::TreeBuilder;

/// A centimetre in millimetres. Lengths in a call list are centimetres.
const CENTIMETRE: f64 = 10.0;

/// Whether the text mentions one of the routines that begin a call list.
pub fn is_call_list(text: &str) -> bool {
    ["GSVOLU", "GSMATE", "GSMIXT", "GSTMED", "GSROTM", "GSPOS", "gsvolu"]
        .iter()
        .any(|routine| text.contains(routine))
}

/// Reads a call list, and adds its volumes and materials to the library of `context`.
pub fn read(source: &Arc<Source>, context: &mut ReadContext<'_>) -> Result<(), Diagnostic> {
    let tables = Tables::read(source, context);
    let mut builder = TreeBuilder::new(source, &tables, context);
    let unplaced = builder.link_daughters();
    let used = builder.report_faults(&unplaced);
    if builder.context.has_errors() {
        return Ok(());
    }

    let Some(top) = builder.build_and_choose_top(&unplaced, &used)? else {
        let message = "there is no top volume: every volume is placed in another, \
                       or lacks its dimensions";
        return Err(Diagnostic::error(codes::GEANT3_NO_TOP_VOLUME, message).in_file(&source.path));
    };
    builder.report_left_out(top.definition, &unplaced);

    context.extras.facts = Some(facts(&tables, top.definition));
    context.builder.library.roots.push(top.id);
    Ok(())
}

/// Returns what `geomf info` says about a call list.
fn facts(tables: &Tables<'_>, top: usize) -> serde_json::Value {
    let mut shapes = Vec::new();
    for volume in &tables.volumes {
        if let ShapeForm::Shape(shape, _) = volume.form {
            shapes.push(format!("{}:{}", volume.name, shape.name));
        }
    }
    json!({"top_volume": tables.volumes[top].name, "volumes": shapes, "calls": tables.call_counts})
}
