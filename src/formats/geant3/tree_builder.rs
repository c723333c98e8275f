//! Builds the volumes that the tables define. It works from the top down, because a volume may take
//! its dimensions and its medium from its mother.
//!
//! One definition can therefore give several volumes. In this file, `definition` is an index into
//! `Tables::volumes`, and `id` is the index of a built volume in the library.

use std::collections::{HashMap, HashSet};
use std::sync::Arc;

use super::arguments::Integer;
use super::calls::{Division, Position, ShapeForm, Tables};
use super::faults::{Defined, UsedDefinitions};
use super::inherited::SpaceInMother;
use super::shapes::{Shape, invalid_shape};
use super::{CENTIMETRE, many};
use crate::base::wording::nearest;
use crate::base::{Code, Diagnostic, Source, codes, sorted_without_repeats};
use crate::formats::ReadContext;
use crate::geometry::tree::{
    Auxiliary, Axis, Body, Cells, Content, Kind, Layout, Placement, VolumeAttributes, VolumeDraft,
};

/// The deepest nesting of volumes. GEANT3 itself allows 15 levels.
const MAX_LEVELS: usize = 100;

/// A suggestion compares a name with all others, so only this many unknown daughters get one.
const MAX_SUGGESTIONS: usize = 2000;

/// The medium that a volume without a mother inherits.
const NO_MEDIUM: Integer<'static> = Integer { value: 0, text: "" };

pub struct TreeBuilder<'a, 'r, 'f> {
    source: &'a Arc<Source>,
    tables: &'a Tables<'a>,
    /// For each definition, the daughters that are placed in it, each with its own definition.
    positions: Vec<Vec<(usize, &'a Position<'a>)>>,
    /// For each definition, the divisions of it, each with the definition of its cells.
    divisions: Vec<Vec<(usize, &'a Division<'a>)>>,
    /// The placements of volumes that are not defined, each with the definition of its mother.
    unknown_daughters: Vec<(usize, &'a Position<'a>)>,
    /// The ids of the volumes that have been built, so that equal placements share one volume.
    ids: HashMap<VolumeKey, usize>,
    /// For each definition, whether a volume has been built from it.
    is_built: Vec<bool>,
    /// The definitions that are being built, from the top down.
    ancestors: Vec<usize>,
    pub context: &'r mut ReadContext<'f>,
}

/// Everything that decides what a built volume is like.
#[derive(PartialEq, Eq, Hash)]
struct VolumeKey {
    definition: usize,
    /// The mother's medium, or 0 if the definition has a medium of its own.
    inherited_medium: i64,
    /// The bits of each dimension.
    dimensions: Vec<u64>,
}

/// A built volume that has no mother.
#[derive(Clone, Copy)]
pub struct Root {
    pub definition: usize,
    pub id: usize,
}

impl<'a, 'r, 'f> TreeBuilder<'a, 'r, 'f> {
    pub fn new(
        source: &'a Arc<Source>,
        tables: &'a Tables<'a>,
        context: &'r mut ReadContext<'f>,
    ) -> Self {
        let count = tables.volumes.len();
        Self {
            source,
            tables,
            positions: vec![Vec::new(); count],
            divisions: vec![Vec::new(); count],
            unknown_daughters: Vec::new(),
            ids: HashMap::new(),
            is_built: vec![false; count],
            ancestors: Vec::new(),
            context,
        }
    }

    /// Lists each placement and division under its mother, and reports the unknown mothers.
    ///
    /// Returns the definitions that are never placed, in rising order.
    pub fn link_daughters(&mut self) -> Vec<usize> {
        let tables = self.tables;
        let mut placed = HashSet::new();
        let mut copies = HashSet::new();
        for (index, position) in tables.positions.iter().enumerate() {
            let Some(mother) = self.look_up(position.mother) else { continue };
            if tables.redefined_after.get(&mother).is_some_and(|&count| index < count) {
                continue;
            }
            let Some(&daughter) = tables.volume_indices.get(position.name) else {
                self.unknown_daughters.push((mother, position));
                continue;
            };
            if !copies.insert((mother, daughter, position.copy)) {
                let message = format!(
                    "copy {} of `{}` is placed in `{}` again; both are kept, \
                     but GEANT3 keeps only the later",
                    position.copy, position.name, position.mother
                );
                self.warn(codes::GEANT3_COPY_REPEATED, position.name, message);
            }
            self.positions[mother].push((daughter, position));
            placed.insert(daughter);
        }
        for (cell, volume) in tables.volumes.iter().enumerate() {
            let ShapeForm::Division(division) = &volume.form else { continue };
            let Some(mother) = self.look_up(division.mother) else { continue };
            if self.has_daughters(mother) {
                let message = format!(
                    "`{}` holds something else too, which GEANT3 does not allow in a divided volume",
                    division.mother
                );
                self.warn(codes::GEANT3_DIVIDED_VOLUME_NOT_EMPTY, volume.name, message);
            }
            self.divisions[mother].push((cell, division));
        }
        (0..tables.volumes.len()).filter(|definition| !placed.contains(definition)).collect()
    }

    /// Reports the faulty definitions and the unknown daughters, as errors if the top volume may
    /// use them. Returns all that it may use.
    pub fn report_faults(&mut self, unplaced: &[usize]) -> UsedDefinitions {
        let needs = |mother: usize| {
            let mut needed = Vec::new();
            for (daughter, position) in &self.positions[mother] {
                needed.push(Defined::Volume(*daughter));
                needed.push(Defined::Rotation(position.rotation.value));
            }
            needed.extend(self.divisions[mother].iter().map(|(cell, _)| Defined::Volume(*cell)));
            needed
        };
        let used = UsedDefinitions::of(&self.possible_tops(unplaced), self.tables, needs);

        let mut faults = Vec::new();
        for (defined, error) in &self.tables.faults {
            faults.push(used.judge(*defined, error.clone()));
        }
        for fault in sorted_without_repeats(faults) {
            self.context.report(fault);
        }
        for (count, (mother, position)) in self.unknown_daughters.iter().enumerate() {
            let error = self.unknown_volume_error(position.name, count < MAX_SUGGESTIONS);
            self.context.report(used.judge(Defined::Volume(*mother), error));
        }
        used
    }

    /// Returns the volumes that [`Self::build_and_choose_top`] might choose, if none had a fault.
    fn possible_tops(&self, unplaced: &[usize]) -> Vec<usize> {
        let roots = || unplaced.iter().copied().filter(|root| self.can_stand_alone(*root));
        let with_unknown_daughters: HashSet<usize> =
            self.unknown_daughters.iter().map(|(mother, _)| *mother).collect();
        let is_mother =
            |root: &usize| self.has_daughters(*root) || with_unknown_daughters.contains(root);
        let mothers: Vec<usize> = roots().filter(is_mother).collect();
        match mothers.first() {
            Some(0) => vec![0],
            Some(_) => mothers,
            None => roots().take(1).collect(),
        }
    }

    /// Whether a volume needs no mother or placement to give it its dimensions.
    fn can_stand_alone(&self, definition: usize) -> bool {
        match &self.tables.volumes[definition].form {
            ShapeForm::Shape(shape, parameters) => {
                !parameters.is_empty() && !shape.inherits_dimensions(parameters)
            }
            ShapeForm::Division(_) => false,
            ShapeForm::Faulty => true,
        }
    }

    fn check_not_faulty(&self, defined: Defined) -> Result<(), Diagnostic> {
        self.tables.faults.get(&defined).map_or(Ok(()), |error| Err(error.clone()))
    }

    /// Builds each unplaced volume that has all its dimensions, and returns the top volume.
    ///
    /// GEANT3 takes the first volume that is defined, but a list for one part of a detector may
    /// define its top volume last. So the first volume wins only if it has daughters. Otherwise the
    /// volume with the most descendants wins, and the earliest of those if there are several.
    pub fn build_and_choose_top(
        &mut self,
        unplaced: &[usize],
        used: &UsedDefinitions,
    ) -> Result<Option<Root>, Diagnostic> {
        let mut roots = Vec::new();
        for &definition in unplaced {
            if !self.can_stand_alone(definition) {
                continue;
            }
            let name = self.tables.volumes[definition].name;
            match self.build_shape(definition, name, None, None, NO_MEDIUM) {
                Ok(id) => roots.push(Root { definition, id }),
                Err(error) => {
                    self.context.check_cancelled()?;
                    let fault = used.judge(Defined::Volume(definition), error);
                    if fault.is_error() {
                        return Err(fault);
                    }
                    self.context.report(fault);
                    self.ancestors.clear();
                }
            }
        }
        // Among equals, `max_by_key` returns the last, so the list is reversed.
        Ok(roots.into_iter().rev().max_by_key(|root| {
            let descendants = self.context.builder.volume(root.id).descendants;
            (root.definition == 0 && descendants > 0, descendants)
        }))
    }

    /// Reports a note for each shape, other than the top volume, that is unplaced or was not built.
    pub fn report_left_out(&mut self, top: usize, unplaced: &[usize]) {
        let top_name = self.tables.volumes[top].name;
        for (definition, volume) in self.tables.volumes.iter().enumerate() {
            if definition == top || !matches!(volume.form, ShapeForm::Shape(..)) {
                continue;
            }
            if unplaced.binary_search(&definition).is_ok() || !self.is_built[definition] {
                let message =
                    format!("`{}` is never placed in `{top_name}`, the top volume", volume.name);
                let note = Diagnostic::note(codes::GEANT3_VOLUME_NOT_PLACED, message);
                self.context.report(note.at(&self.source.location_of(volume.name)));
            }
        }
    }

    fn has_daughters(&self, definition: usize) -> bool {
        !self.positions[definition].is_empty() || !self.divisions[definition].is_empty()
    }

    /// Returns an error at `word`, which must be a piece of the source.
    fn error(&self, code: Code, word: &str, message: impl Into<String>) -> Diagnostic {
        Diagnostic::error(code, message).at(&self.source.location_of(word))
    }

    fn warn(&mut self, code: Code, word: &str, message: String) {
        self.context.report(Diagnostic::warning(code, message).at(&self.source.location_of(word)));
    }

    /// Returns the definition that has this name. If there is none, reports an error.
    fn look_up(&mut self, name: &str) -> Option<usize> {
        let definition = self.tables.volume_indices.get(name).copied();
        if definition.is_none() && !self.context.has_too_many_problems() {
            self.context.report(self.unknown_volume_error(name, true));
        }
        definition
    }

    fn unknown_volume_error(&self, name: &str, with_suggestion: bool) -> Diagnostic {
        let message = format!("there is no volume `{name}`");
        let error = self.error(codes::GEANT3_UNKNOWN_VOLUME, name, message);
        if !with_suggestion {
            return error;
        }
        error.with_suggestion(nearest(name, self.tables.volume_indices.keys().copied()))
    }

    /// Builds a volume that GSVOLU defines, unless an equal one exists already, and returns its id.
    ///
    /// `mention` is the volume's name in the call that asks for it. `placement_parameters` are the
    /// parameters of a GSPOSP, which replace those of the definition.
    fn build_shape(
        &mut self,
        definition: usize,
        mention: &str,
        placement_parameters: Option<&[f64]>,
        space: Option<SpaceInMother<'_>>,
        mother_medium: Integer<'a>,
    ) -> Result<usize, Diagnostic> {
        let volume = &self.tables.volumes[definition];
        self.check_not_faulty(Defined::Volume(definition))?;
        let ShapeForm::Shape(shape, own_parameters) = &volume.form else {
            let message = format!("`{mention}` is a division, and cannot be placed");
            return Err(self.error(codes::GEANT3_DIVISION_PLACED, mention, message));
        };
        let parameters = placement_parameters.unwrap_or(own_parameters);

        // A fault in the parameters is reported at the call that gave them, or should have.
        let is_sized_by_placement = placement_parameters.is_some() || own_parameters.is_empty();
        let word = if is_sized_by_placement { mention } else { volume.name };
        let cannot_be_made = |cause: Diagnostic| {
            let message = format!("`{}` cannot be made: {}", volume.name, cause.message);
            self.error(cause.code, word, message)
        };

        let primitive = shape.primitive(parameters, space).map_err(cannot_be_made)?;
        let dimensions = primitive.values.iter().chain(&primitive.lists[0]);
        let key = VolumeKey {
            definition,
            inherited_medium: if volume.medium.value == 0 { mother_medium.value } else { 0 },
            dimensions: dimensions.map(|value| value.to_bits()).collect(),
        };
        if let Some(&id) = self.ids.get(&key) {
            return Ok(id);
        }

        let body = Body::primitive(primitive).map_err(invalid_shape).map_err(cannot_be_made)?;
        self.warn_of_extra_parameters(shape, parameters, word);
        let id = self.build_volume(definition, shape, body.into(), mother_medium)?;
        self.ids.insert(key, id);
        Ok(id)
    }

    fn warn_of_extra_parameters(&mut self, shape: &Shape, parameters: &[f64], word: &str) {
        if matches!(shape.name, "TRAP" | "GTRA") {
            return;
        }
        let used = shape.parameters_used(parameters);
        if parameters.iter().skip(used).any(|&extra| extra != 0.0) {
            let message =
                format!("a {} has {used} parameters, so the rest are ignored", shape.name);
            self.warn(codes::GEANT3_EXTRA_PARAMETERS, word, message);
        }
    }

    /// Builds a volume with this body and all its daughters, and returns its id.
    ///
    /// For a cell of a division, `shape` is the shape of the volume that was divided.
    fn build_volume(
        &mut self,
        definition: usize,
        shape: &Shape,
        body: Arc<Body>,
        mother_medium: Integer<'a>,
    ) -> Result<usize, Diagnostic> {
        let volume = &self.tables.volumes[definition];
        let name = volume.name;
        if self.ancestors.contains(&definition) {
            let message = format!("`{name}` holds itself, directly or through other volumes");
            return Err(self.error(codes::GEANT3_CIRCULAR_PLACEMENT, name, message));
        }
        if self.ancestors.len() >= MAX_LEVELS {
            let message = format!("`{name}` is nested more than {MAX_LEVELS} levels deep");
            return Err(self.error(codes::LIMIT_EXCEEDED, name, message));
        }
        self.context.check_cancelled()?;
        self.is_built[definition] = true;
        let medium = if volume.medium.value == 0 { mother_medium } else { volume.medium };

        self.ancestors.push(definition);
        let placements = self.place_daughters(definition, shape, &body, medium)?;
        self.ancestors.pop();

        let attributes = self.attributes(name, medium);
        self.context.builder.add(VolumeDraft {
            name: name.into(),
            body: Some(body),
            attributes,
            contents: placements.into_iter().map(Content::Placed).collect(),
        })
    }

    /// Builds the cells and the placed daughters of a mother, and returns their placements.
    fn place_daughters(
        &mut self,
        mother: usize,
        shape: &Shape,
        body: &Arc<Body>,
        medium: Integer<'a>,
    ) -> Result<Vec<Placement>, Diagnostic> {
        let mut placements = Vec::new();
        for (cell, division) in self.divisions[mother].clone() {
            self.place_cells(cell, division, shape, body, medium, &mut placements)?;
        }

        let mut many_indices = Vec::new();
        for (daughter, position) in self.positions[mother].clone() {
            self.check_not_faulty(Defined::Rotation(position.rotation.value))?;
            let Some(transform) = position.transform(&self.tables.rotations) else {
                let Integer { value, text } = position.rotation;
                let message = format!("there is no rotation {value}");
                return Err(self.error(codes::GEANT3_UNKNOWN_ROTATION, text, message));
            };
            let parameters = position.parameters.as_deref();
            let space = SpaceInMother { mother: body, offset: position.offset };
            let id = self.build_shape(daughter, position.name, parameters, Some(space), medium)?;
            if position.is_many {
                many_indices.push(placements.len());
            }
            placements.push(Placement {
                copy: position.copy,
                skips_overlap_check: position.is_many,
                ..Placement::new(id, &transform, self.source.location_of(position.name).into())
            });
        }

        many::cut_out_overlaps(&mut placements, &many_indices, &mut self.context.builder)?;
        Ok(placements)
    }

    /// Builds the cells of a division, and adds them to `placements`. `cell` is their definition.
    fn place_cells(
        &mut self,
        cell: usize,
        division: &Division<'a>,
        shape: &Shape,
        mother: &Arc<Body>,
        medium: Integer<'a>,
        placements: &mut Vec<Placement>,
    ) -> Result<(), Diagnostic> {
        let cells = self.lay_out_cells(self.tables.volumes[cell].name, division, shape, mother)?;
        let max_placements = self.context.builder.placements_left();
        let first_cell = placements.len();
        let left_over = cells.place(Some(mother), max_placements, placements, &mut |body| {
            self.build_volume(cell, shape, body, medium)
        })?;
        // GEANT3 counts cells from 1.
        for placement in &mut placements[first_cell..] {
            placement.copy += 1;
        }

        if let Some(warning) = cells.overreach_warning(left_over, division.mother) {
            self.context.report(warning);
        } else if left_over > 1e-4 && cells.layout == Layout::Centred {
            let message =
                "these cells do not fill their mother, so they are centred in it, as in GEANT3";
            let note = Diagnostic::note(codes::GEANT3_CELLS_CENTRED, message)
                .with_hint("use GSDVT2 to say where the cells begin");
            self.context.report(note.at(&cells.location));
        }
        Ok(())
    }

    /// Decides the axis, number, width and start of the cells called `name`, as GEANT3 does.
    fn lay_out_cells(
        &mut self,
        name: &str,
        division: &Division<'a>,
        shape: &Shape,
        mother: &Body,
    ) -> Result<Cells, Diagnostic> {
        let Integer { value: axis_number @ 1..=3, .. } = division.axis else {
            let message = "the axis must be 1, 2 or 3";
            return Err(self.error(codes::GEANT3_BAD_ARGUMENT, division.axis.text, message));
        };
        let axis = shape.division_axes()[axis_number as usize - 1];
        let is_angle = matches!(axis, Axis::Phi | Axis::Theta);
        let unit = if is_angle { 1f64.to_radians() } else { CENTIMETRE };

        let mut count = division.count;
        let layout = match (division.start, axis) {
            (Some(start), _) => Layout::From(start * unit),
            (None, Axis::Phi) if count == 0 && matches!(shape.name, "TUBE" | "CONE") => {
                Layout::From(0.0)
            }
            (None, Axis::Phi) if count > 0 => {
                if let Some(primitive) = mother.as_primitive()
                    && primitive.kind == Kind::Polyhedra
                {
                    let sides = primitive.values[2] as u64;
                    if count != sides {
                        let message = format!(
                            "this PGON is divided into one cell for each of its {sides} sides, \
                             as in GEANT3, and not into {count}"
                        );
                        self.warn(codes::GEANT3_PGON_CELL_COUNT, name, message);
                    }
                    count = sides;
                }
                Layout::Centred
            }
            (None, _) => Layout::Centred,
        };
        let location = Arc::new(self.source.location_of(name));
        Ok(Cells { axis, number: count, width: division.step * unit, layout, location })
    }

    /// Returns the material and the auxiliary data that the volume `name` gets from its medium.
    fn attributes(&mut self, name: &str, medium_number: Integer<'a>) -> VolumeAttributes {
        let mut attributes = VolumeAttributes::at(self.source.location_of(name));
        let Some(medium) = self.tables.media.get(&medium_number.value) else {
            let word = if medium_number.text.is_empty() { name } else { medium_number.text };
            self.warn_of_no_material("medium", medium_number.value, word);
            return attributes;
        };

        if let Some(material) = self.tables.materials.get(&medium.material.value) {
            attributes.material = Some(material.name.clone());
            attributes.is_gas = material.is_gas;
        } else {
            self.warn_of_no_material("material", medium.material.value, medium.material.text);
        }
        attributes.auxiliary.push(auxiliary("Medium", medium.name));
        if medium.is_sensitive {
            attributes.auxiliary.push(auxiliary("SensDet", name));
        }
        attributes
    }

    fn warn_of_no_material(&mut self, what: &str, number: i64, word: &str) {
        let message =
            format!("there is no {what} {number}, so the volumes that use it have no material");
        self.warn(codes::GEANT3_NO_MATERIAL, word, message);
    }
}

fn auxiliary(kind: &str, value: &str) -> Auxiliary {
    Auxiliary { kind: kind.to_owned(), value: value.to_owned(), unit: None, inner: Vec::new() }
}
