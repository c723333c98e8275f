//! GEANT3 geometry, as the call lists that g3tog4 writes. `docs/geant3.md` says how it is read.
//!
//! The tree is made from the top down, since a volume's dimensions may come from its mother.

mod calls;
mod many;
mod shapes;

use std::collections::{HashMap, HashSet};
use std::sync::Arc;

use serde_json::json;

use super::Reading;
use crate::scene::tree::{Auxiliary, Axis, Body, Cells, Content, Draft, Layout, Placement, Traits};
use crate::source::{Diagnostic, Source};
use crate::wording::nearest;
use calls::{CENTIMETRE, Division, Make, Numbered, Position, Tables};
use shapes::Shape;

/// GEANT3 itself takes 15.
const MOST_LEVELS: usize = 100;

pub fn is_call_list(text: &str) -> bool {
    ["GSVOLU", "GSMATE", "GSMIXT", "GSTMED", "GSROTM", "GSPOS", "gsvolu"]
        .iter()
        .any(|routine| text.contains(routine))
}

pub fn read(source: &Arc<Source>, reading: &mut Reading<'_>) -> Result<(), Diagnostic> {
    let tables = Tables::read(source, reading);
    let mut maker = Maker {
        source,
        tables: &tables,
        positions: vec![Vec::new(); tables.volumes.len()],
        divisions: vec![Vec::new(); tables.volumes.len()],
        made: HashMap::new(),
        open: Vec::new(),
        reading,
    };
    let tops = maker.sort_out();
    if maker.reading.has_errors() {
        return Ok(());
    }
    let mut made = Vec::new();
    for top in tops {
        let Make::Shape(shape, parameters) = &tables.volumes[top].make else { continue };
        // One that waits for its dimensions, and is never given them, is no volume.
        if !(parameters.is_empty() || shape.inherits(parameters)) {
            made.push(maker.shaped(top, tables.volumes[top].name, None, None, (0, ""))?);
        }
    }
    let library = &reading.builder.library;
    let top = made.iter().rev().max_by_key(|id| library.volumes[**id].descendants).copied();
    let top = top.ok_or_else(|| {
        Diagnostic::error("there is no top volume: one that has its dimensions and is never placed")
            .in_file(&source.path)
    })?;
    let shapes = tables.volumes.iter().filter_map(|volume| match volume.make {
        Make::Shape(shape, _) => Some(format!("{}:{}", volume.name, shape.name)),
        Make::Division(_) => None,
    });
    let facts = json!({"top_volume": *library.volumes[top].name, "volumes": shapes.collect::<Vec<_>>(), "calls": tables.counts});
    let unused = made.iter().filter(|id| **id != top).map(|id| &library.volumes[*id]);
    let notes: Vec<_> = unused
        .map(|volume| {
            Diagnostic::note(format!("`{}` is never placed", volume.name)).at(&volume.traits.origin)
        })
        .collect();
    notes.into_iter().for_each(|note| reading.report(note));
    reading.builder.library.tops.push(top);
    reading.findings.facts = Some(facts);
    Ok(())
}

struct Maker<'a, 'r, 'f> {
    source: &'a Arc<Source>,
    tables: &'a Tables<'a>,
    /// For each volume, what is placed in it, and the divisions of it.
    positions: Vec<Vec<(usize, &'a Position<'a>)>>,
    divisions: Vec<Vec<(usize, &'a Division<'a>)>>,
    /// By the volume and its dimensions.
    made: HashMap<(usize, Vec<u64>), usize>,
    open: Vec<usize>,
    reading: &'r mut Reading<'f>,
}

impl<'a> Maker<'a, '_, '_> {
    fn error(&self, word: &str, cause: String) -> Diagnostic {
        Diagnostic::error(cause).at(&self.source.origin_of(word))
    }

    fn named(&mut self, name: &str) -> Option<usize> {
        let found = self.tables.by_name.get(name).copied();
        if found.is_none() && !self.reading.is_hopeless() {
            let near = nearest(name, self.tables.by_name.keys().copied());
            self.reading
                .report(self.error(name, format!("there is no volume `{name}`")).suggesting(near));
        }
        found
    }

    /// Gives the volumes that are never placed.
    fn sort_out(&mut self) -> Vec<usize> {
        let (tables, mut placed) = (self.tables, HashSet::new());
        for position in &tables.positions {
            if let Some((daughter, mother)) =
                self.named(position.name).zip(self.named(position.mother))
            {
                self.positions[mother].push((daughter, position));
                placed.insert(daughter);
            }
        }
        for (cell, volume) in tables.volumes.iter().enumerate() {
            if let Make::Division(division) = &volume.make
                && let Some(mother) = self.named(division.mother)
            {
                self.divisions[mother].push((cell, division));
            }
        }
        (0..tables.volumes.len()).filter(|volume| !placed.contains(volume)).collect()
    }

    /// A volume that has a shape of its own. `asked` is the name where it is asked for.
    fn shaped(
        &mut self,
        volume: usize,
        asked: &str,
        given: Option<&[f64]>,
        mother: Option<&Body>,
        medium: Numbered<'a>,
    ) -> Result<usize, Diagnostic> {
        let written = &self.tables.volumes[volume];
        let Make::Shape(shape, own) = &written.make else {
            return Err(self.error(asked, format!("`{asked}` is a division, and cannot be placed")));
        };
        let place = if given.is_some() || own.is_empty() { asked } else { written.name };
        let unsound = |cause: String| {
            self.error(place, format!("`{}` cannot be made: {cause}", written.name))
        };
        let primitive = shape.primitive(given.unwrap_or(own), mother).map_err(unsound)?;
        let key = (
            volume,
            primitive
                .values
                .iter()
                .chain(&primitive.lists[0])
                .map(|value| value.to_bits())
                .collect(),
        );
        if let Some(known) = self.made.get(&key) {
            return Ok(*known);
        }
        let body = Body::primitive(primitive).map_err(unsound)?;
        let id = self.filled(volume, shape, body.into(), medium)?;
        self.made.insert(key, id);
        Ok(id)
    }

    /// `shape` is its own, or for a cell that of the volume which was divided.
    fn filled(
        &mut self,
        volume: usize,
        shape: &Shape,
        body: Arc<Body>,
        mothers_medium: Numbered<'a>,
    ) -> Result<usize, Diagnostic> {
        let written = &self.tables.volumes[volume];
        if self.open.contains(&volume) || self.open.len() >= MOST_LEVELS {
            return Err(self.error(
                written.name,
                format!(
                    "`{}` holds itself, or is more than {MOST_LEVELS} levels deep",
                    written.name
                ),
            ));
        }
        self.reading.progress.check()?;
        self.open.push(volume);
        let medium = if written.medium.0 == 0 { mothers_medium } else { written.medium };
        let (mut placements, mut many) = (Vec::new(), HashSet::new());
        for (cell, division) in self.divisions[volume].clone() {
            self.divide(cell, division, shape, &body, medium, &mut placements)?;
        }
        for (daughter, position) in self.positions[volume].clone() {
            let unknown = || {
                self.error(
                    position.rotation.1,
                    format!("there is no rotation {}", position.rotation.0),
                )
            };
            let transform = position.transform(&self.tables.rotations).ok_or_else(unknown)?;
            let id = self.shaped(
                daughter,
                position.name,
                position.parameters.as_deref(),
                Some(&body),
                medium,
            )?;
            many.extend(position.is_many.then_some(placements.len()));
            placements.push(Placement {
                copy: position.copy,
                ..Placement::new(id, &transform, self.source.origin_of(position.name).into())
            });
        }
        many::resolve(&mut placements, &many, &mut self.reading.builder)?;
        self.open.pop();
        let (traits, contents) = (
            self.traits(written.name, medium),
            placements.into_iter().map(Content::Placed).collect(),
        );
        self.reading.builder.add(Draft {
            name: written.name.into(),
            body: Some(body),
            traits,
            contents,
        })
    }

    fn divide(
        &mut self,
        cell: usize,
        division: &Division<'a>,
        shape: &Shape,
        mother: &Arc<Body>,
        medium: Numbered<'a>,
        placements: &mut Vec<Placement>,
    ) -> Result<(), Diagnostic> {
        let axis = usize::try_from(division.axis.0)
            .ok()
            .and_then(|number| shape.axes().get(number.checked_sub(1)?).copied());
        let axis = axis
            .ok_or_else(|| self.error(division.axis.1, "the axis must be 1, 2 or 3".to_owned()))?;
        let unit =
            if matches!(axis, Axis::Phi | Axis::Theta) { 1f64.to_radians() } else { CENTIMETRE };
        let origin = Arc::new(self.source.origin_of(self.tables.volumes[cell].name));
        let layout = division.start.map_or(Layout::Centred, |start| Layout::From(start * unit));
        let cells = Cells {
            axis,
            number: division.number,
            width: division.step * unit,
            layout,
            origin: origin.clone(),
        };
        let (room, first) = (self.reading.builder.room(), placements.len());
        let leaves_room = cells.place(Some(mother), room, placements, &mut |body| {
            self.filled(cell, shape, body, medium)
        })?;
        placements[first..].iter_mut().for_each(|placement| placement.copy += 1);
        if leaves_room && layout == Layout::Centred {
            let note = Diagnostic::note(
                "these steps do not fill their mother, so they are centred in it, as GEANT3 does",
            );
            self.reading.report(note.with_hint("GSDVT2 says where they begin").at(&origin));
        }
        Ok(())
    }

    fn traits(&mut self, name: &str, (number, written): Numbered<'a>) -> Traits {
        let (mut traits, medium) =
            (Traits::at(self.source.origin_of(name)), self.tables.media.get(&number));
        let material = medium.and_then(|medium| self.tables.materials.get(&medium.material.0));
        if let Some((material, is_gas)) = material {
            (traits.material, traits.is_gas) = (Some(material.clone()), *is_gas);
        } else {
            let (what, (number, place)) = medium.map_or(
                ("medium", (number, if written.is_empty() { name } else { written })),
                |medium| ("material", medium.material),
            );
            let warning = Diagnostic::warning(format!(
                "there is no {what} {number}, so this has no material"
            ));
            self.reading.report(warning.at(&self.source.origin_of(place)));
        }
        let entry = |kind: &str, value: &str| Auxiliary {
            kind: kind.to_owned(),
            value: value.to_owned(),
            unit: None,
            inner: Vec::new(),
        };
        traits.auxiliary.extend(medium.map(|medium| entry("Medium", medium.name)));
        traits
            .auxiliary
            .extend(medium.filter(|medium| medium.is_sensitive).map(|_| entry("SensDet", name)));
        traits
    }
}
