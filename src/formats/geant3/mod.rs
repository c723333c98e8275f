//! GEANT3 geometry, as the call lists that g3tog4 writes. `docs/geant3.md` says how it is read.

mod calls;
mod maker;
mod many;
mod room;
mod shapes;

use std::sync::Arc;

use serde_json::json;

use super::Reading;
use crate::source::{Diagnostic, Source};
use calls::{Make, Tables, Volume};
use maker::Maker;

pub fn is_call_list(text: &str) -> bool {
    ["GSVOLU", "GSMATE", "GSMIXT", "GSTMED", "GSROTM", "GSPOS", "gsvolu"]
        .iter()
        .any(|routine| text.contains(routine))
}

pub fn read(source: &Arc<Source>, reading: &mut Reading<'_>) -> Result<(), Diagnostic> {
    let tables = Tables::read(source, reading);
    let mut maker = Maker::new(source, &tables, reading);
    let unplaced = maker.sort_out();
    if maker.reading.has_errors() {
        return Ok(());
    }
    let mut made = Vec::new();
    for volume in unplaced.iter().copied() {
        let Make::Shape(shape, parameters) = &tables.volumes[volume].make else { continue };
        // One that waits for its dimensions, and is never given them, is no volume.
        if parameters.is_empty() || shape.inherits(parameters) {
            continue;
        }
        match maker.shaped(volume, tables.volumes[volume].name, None, None, (0, "")) {
            Ok(id) => made.push((volume, id)),
            Err(error) if volume == 0 || maker.holds_something(volume) => return Err(error),
            Err(error) => maker.reading.report(error.demoted()),
        }
    }
    // GEANT3 takes the first that is defined. A list that is part of a detector may have it last.
    let rank = |(volume, id): &&(usize, usize)| {
        let descendants = maker.reading.builder.volume(*id).descendants;
        (*volume == 0 && descendants > 0, descendants)
    };
    let &(top, root) = made.iter().rev().max_by_key(rank).ok_or_else(|| {
        Diagnostic::error("there is no top volume: one that has its dimensions and is never placed")
            .in_file(&source.path)
    })?;
    let name = tables.volumes[top].name;
    for (at, Volume { name: lost, .. }) in
        tables.volumes.iter().enumerate().filter(|(at, _)| *at != top)
    {
        let is_shape = matches!(tables.volumes[at].make, Make::Shape(..));
        if is_shape && (unplaced.binary_search(&at).is_ok() || !maker.is_made[at]) {
            let note =
                Diagnostic::note(format!("`{lost}` is never placed in `{name}`, the top volume"));
            maker.reading.report(note.at(&source.origin_of(lost)));
        }
    }
    let shapes = tables.volumes.iter().filter_map(|volume| match volume.make {
        Make::Shape(shape, _) => Some(format!("{}:{}", volume.name, shape.name)),
        Make::Division(_) => None,
    });
    let shapes: Vec<String> = shapes.collect();
    reading.findings.facts =
        Some(json!({"top_volume": name, "volumes": shapes, "calls": tables.counts}));
    reading.builder.library.tops.push(root);
    Ok(())
}
