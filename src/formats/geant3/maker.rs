//! Makes the tree from the top down, since a volume's dimensions may come from its mother.

use std::collections::{HashMap, HashSet};
use std::sync::Arc;

use super::calls::{CENTIMETRE, Division, Make, Numbered, Position, Tables};
use super::many;
use super::room::Room;
use super::shapes::Shape;
use crate::formats::Reading;
use crate::scene::tree::{
    Auxiliary, Axis, Body, Cells, Content, Draft, Kind, Layout, Placement, Traits,
};
use crate::source::{Diagnostic, Source};
use crate::wording::nearest;

/// GEANT3 itself takes 15.
const MOST_LEVELS: usize = 100;

pub struct Maker<'a, 'r, 'f> {
    source: &'a Arc<Source>,
    tables: &'a Tables<'a>,
    /// For each volume, what is placed in it, and the divisions of it.
    positions: Vec<Vec<(usize, &'a Position<'a>)>>,
    divisions: Vec<Vec<(usize, &'a Division<'a>)>>,
    /// By the volume, the medium that it inherits, and its dimensions.
    made: HashMap<(usize, i64, Vec<u64>), usize>,
    pub is_made: Vec<bool>,
    open: Vec<usize>,
    pub reading: &'r mut Reading<'f>,
}

impl<'a, 'r, 'f> Maker<'a, 'r, 'f> {
    pub fn new(
        source: &'a Arc<Source>,
        tables: &'a Tables<'a>,
        reading: &'r mut Reading<'f>,
    ) -> Self {
        let count = tables.volumes.len();
        let (positions, divisions) = (vec![Vec::new(); count], vec![Vec::new(); count]);
        let (made, is_made, open) = (HashMap::new(), vec![false; count], Vec::new());
        Self { source, tables, positions, divisions, made, is_made, open, reading }
    }

    pub fn holds_something(&self, volume: usize) -> bool {
        !(self.positions[volume].is_empty() && self.divisions[volume].is_empty())
    }

    fn warn(&mut self, word: &str, cause: String) {
        self.reading.report(self.error(word, cause).demoted());
    }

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
    pub fn sort_out(&mut self) -> Vec<usize> {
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
                if self.holds_something(mother) {
                    let cause =
                        "holds something else too, which GEANT3 does not allow in a divided volume";
                    self.warn(volume.name, format!("`{}` {cause}", division.mother));
                }
                self.divisions[mother].push((cell, division));
            }
        }
        (0..tables.volumes.len()).filter(|volume| !placed.contains(volume)).collect()
    }

    /// A volume that has a shape of its own. `asked` is the name where it is asked for.
    pub fn shaped(
        &mut self,
        volume: usize,
        asked: &str,
        given: Option<&[f64]>,
        room: Option<Room<'_>>,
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
        let parameters = given.unwrap_or(own);
        let primitive = shape.primitive(parameters, room).map_err(unsound)?;
        let key = (
            volume,
            if written.medium.0 == 0 { medium.0 } else { 0 },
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
        if parameters[shape.uses(parameters).min(parameters.len())..]
            .iter()
            .any(|surplus| *surplus != 0.0)
            && !matches!(shape.name, "TRAP" | "GTRA")
        {
            self.warn(
                place,
                format!(
                    "a {} has {} parameters, so the rest are ignored",
                    shape.name,
                    shape.uses(parameters)
                ),
            );
        }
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
        self.is_made[volume] = true;
        let medium = if written.medium.0 == 0 { mothers_medium } else { written.medium };
        let (mut placements, mut many) = (Vec::new(), Vec::new());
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
                Some(Room { mother: &body, offset: position.offset }),
                medium,
            )?;
            many.extend(position.is_many.then_some(placements.len()));
            placements.push(Placement {
                copy: position.copy,
                is_trusted: position.is_many,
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
        let (whole, name) = (mother.as_primitive(), self.tables.volumes[cell].name);
        let mut number = division.number;
        let layout = match (division.start, axis) {
            (Some(start), _) => Layout::From(start * unit),
            (None, Axis::Phi) if number == 0 && matches!(shape.name, "TUBE" | "CONE") => {
                Layout::From(0.0)
            }
            (None, Axis::Phi)
                if number > 0
                    && let Some(sided) = whole.filter(|one| one.kind == Kind::Polyhedra) =>
            {
                if std::mem::replace(&mut number, sided.values[2] as u64) != number {
                    self.warn(
                        name,
                        format!("as in GEANT3, a PGON gets one cell for each side: {number}"),
                    );
                }
                Layout::Centred
            }
            (None, _) => Layout::Centred,
        };
        let cells =
            Cells { axis, number, width: division.step * unit, layout, origin: origin.clone() };
        let (room, first) = (self.reading.builder.room(), placements.len());
        let left_over = cells.place(Some(mother), room, placements, &mut |body| {
            self.filled(cell, shape, body, medium)
        })?;
        placements[first..].iter_mut().for_each(|placement| placement.copy += 1);
        if let Some(warning) = cells.overreach(left_over, division.mother) {
            self.reading.report(warning);
        } else if left_over > 1e-4 && layout == Layout::Centred {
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
