//! Reads the `<structure>`, `<setup>` and `<userinfo>` sections.

use super::module::{ModuleReader, ReadError, ReadResult};
use super::names::{required_attribute, without_address};
use super::pose::{POSE_TAGS, Pose};
use super::{ELECTRODE_POTENTIAL, SPACE_POTENTIAL};
use crate::base::{Diagnostic, codes};
use crate::formats::xml::Element;
use crate::geometry::tree::{
    Auxiliary, Content, Placement, VolumeAttributes, VolumeDraft, plain_name,
};
use crate::geometry::{PointProperties, Potential, Vector};

const STRUCTURE_CHILD_TAGS: [&str; 4] = ["volume", "assembly", "skinsurface", "bordersurface"];
pub const VOLUME_CHILD_TAGS: [&str; 7] =
    ["physvol", "solidref", "materialref", "replicavol", "divisionvol", "paramvol", "auxiliary"];

impl ModuleReader<'_, '_, '_> {
    /// Reads one child of `<structure>`.
    pub fn define_volume(&mut self, element: Element<'_>) -> ReadResult<()> {
        match element.tag() {
            "define" => return self.visit_children(element, &mut Self::read_definition),
            "structure" => return self.visit_children(element, &mut Self::define_volume),
            "volume" | "assembly" => {
                let volume = self.define_name(
                    element,
                    |names| &mut names.volumes,
                    |reader, name| reader.read_volume(element, name),
                );
                self.last_volume = volume.or(self.last_volume);
            }
            _ => self.skip_unknown_volume(element),
        }
        Ok(())
    }

    fn skip_unknown_volume(&mut self, element: Element<'_>) {
        // A misspelt volume still defines its name, so that each use of it is not an error too.
        if let Err(fault) =
            self.isolate_faults(|reader| reader.skip_unknown(element, STRUCTURE_CHILD_TAGS))
            && let Ok(name) = self.name(element, "name")
        {
            self.names.volumes.entry(name).or_insert(Err(fault));
            self.last_volume = Some(Err(fault));
        }
    }

    pub fn read_setup(&mut self, element: Element<'_>) {
        let world =
            self.isolate_faults(|reader| reader.look_up_world(element.required_child("world")?));
        let name = element.attribute("name").unwrap_or_default();
        self.setups.push((name.to_owned(), world));
    }

    /// Returns the volume that a `<world>` refers to. Geant4 compares these names without their
    /// addresses, so this does too if no name is the same and only one is like it.
    fn look_up_world(&self, element: Element<'_>) -> ReadResult<usize> {
        let exact = self.look_up_volume(element);
        if !matches!(exact, Err(ReadError::Unreported(_))) {
            return exact;
        }
        let wanted = without_address(required_attribute(element, "ref")?);
        let mut alike =
            self.names.volumes.iter().filter(|(name, _)| without_address(name) == wanted);
        match (alike.next(), alike.next()) {
            (Some((_, world)), None) => world.map_err(ReadError::Faulty),
            _ => exact,
        }
    }

    pub fn read_user_info(&mut self, element: Element<'_>) {
        self.shared.context.builder.library.user_info.extend(auxiliary_children(element));
    }

    /// Returns the volume that the element's `ref` refers to.
    fn look_up_volume(&self, element: Element<'_>) -> ReadResult<usize> {
        self.look_up(element, "ref", "volume", &self.names.volumes, |names| Some(&names.volumes))
    }

    /// Returns the volume that the element's `<volumeref>` refers to.
    pub fn look_up_daughter(&self, element: Element<'_>) -> ReadResult<usize> {
        self.look_up_volume(element.required_child("volumeref")?)
    }

    /// Adds a `<volume>` or an `<assembly>` to the library, and returns its index there.
    fn read_volume(&mut self, element: Element<'_>, name: &str) -> ReadResult<usize> {
        let mut draft = VolumeDraft {
            name: plain_name(name).into(),
            body: None,
            attributes: VolumeAttributes::at(self.with_loop_chain(element.location())),
            contents: Vec::new(),
        };
        self.visit_children(element, &mut |reader, child| {
            reader.read_volume_child(child, &mut draft)?;
            let builder = &reader.shared.context.builder;
            let within_limit =
                builder.check_placement_limit(draft.contents.len() as u64, &draft.attributes);
            within_limit.map_err(|error| reader.stop(error))
        })?;
        if draft.body.is_none() && element.tag() == "volume" {
            return Err(element.missing_child("solidref").into());
        }
        self.require_no_fault()?;
        Ok(self.shared.context.builder.add(draft)?)
    }

    fn read_volume_child(&mut self, child: Element<'_>, draft: &mut VolumeDraft) -> ReadResult<()> {
        match child.tag() {
            "physvol" => draft.contents.extend(self.read_placement(child)?.map(Content::Placed)),
            "solidref" => draft.body = Some(self.look_up_solid(child, "ref")?),
            "materialref" => {
                let (material, is_gas) = self.look_up_material(child)?;
                draft.attributes.material = Some(material.into());
                draft.attributes.is_gas = is_gas;
            }
            "replicavol" => {
                let cells = self.read_replica(child)?;
                draft.contents.push(Content::Cells(self.look_up_daughter(child)?, cells.into()));
            }
            "divisionvol" => {
                let cells = self.read_division(child)?;
                draft.contents.push(Content::Cells(self.look_up_daughter(child)?, cells.into()));
            }
            "paramvol" => {
                let copies = self.read_parameterised(child)?;
                draft.contents.extend(copies.into_iter().map(Content::Placed));
            }
            "auxiliary" => add_auxiliary(child, &mut draft.attributes)?,
            _ => self.skip_unknown(child, VOLUME_CHILD_TAGS)?,
        }
        Ok(())
    }

    /// Reads a `<physvol>`. As in Geant4, one that names no volume places nothing.
    fn read_placement(&mut self, element: Element<'_>) -> ReadResult<Option<Placement>> {
        let mut volume = None;
        let mut pose = Pose::default();
        self.visit_children(element, &mut |reader, child| {
            match child.tag() {
                "volumeref" => volume = Some(reader.look_up_volume(child)?),
                "file" => volume = Some(reader.read_placed_file(child)?),
                tag => {
                    if !reader.read_pose_part(child, tag, &mut pose)? {
                        let known_tags = POSE_TAGS.into_iter().chain(["volumeref", "file"]);
                        reader.skip_unknown(child, known_tags)?;
                    }
                }
            }
            Ok(())
        })?;
        let name = match element.attribute("name") {
            None | Some("") => None,
            Some(_) => Some(plain_name(&self.name(element, "name")?).into()),
        };
        let copy = self.copy_number(element)?;
        let Some(volume) = volume else {
            let message = "this `<physvol>` has no `<volumeref>` or `<file>`, so it places nothing";
            let warning = Diagnostic::warning(codes::GDML_EMPTY_PLACEMENT, message);
            self.report(warning.at(&element.location()));
            return Ok(None);
        };
        Ok(Some(Placement { name, copy, ..self.place_volume(element, volume, &pose)? }))
    }

    /// Returns the `copynumber` of a placement. One that Geant4 cannot hold is 0, with a warning.
    fn copy_number(&mut self, element: Element<'_>) -> Result<i32, Diagnostic> {
        let written = self.integer(element, "copynumber")?.unwrap_or_default();
        Ok(i32::try_from(written).unwrap_or_else(|_| {
            let message =
                format!("the copy number {written} does not fit in 32 bits, so 0 is used");
            let warning = Diagnostic::warning(codes::GDML_COPY_NUMBER_RANGE, message);
            self.report(warning.at(&element.location_of("copynumber")));
            0
        }))
    }

    /// Makes a placement that has no name and no copy number. `element` is where it is written.
    pub fn place_volume(
        &mut self,
        element: Element<'_>,
        volume: usize,
        pose: &Pose,
    ) -> Result<Placement, Diagnostic> {
        // The tolerance is needed, because the scales in Geant4's own exports have rounding errors.
        if (pose.scale.abs() - Vector::repeat(1.0)).amax() > 1e-8 {
            let message = "Geant4 takes only 1 and -1 as the scale of a volume";
            let warning = Diagnostic::warning(codes::GDML_SCALED_VOLUME, message)
                .with_hint("use a <scaledSolid> for any other scale");
            self.report(warning.at(&element.location()));
        }
        let transform = pose.placement_transform().map_err(|error| {
            element
                .error(codes::INVALID_TRANSFORM, format!("this volume cannot be placed: {error}"))
        })?;
        Ok(Placement::new(volume, &transform, self.shared_location(element)))
    }

    /// Reads the module that a `<file>` names. Returns the volume that its `volname` names, or else
    /// the world of that module.
    fn read_placed_file(&mut self, element: Element<'_>) -> ReadResult<usize> {
        let file_name = required_attribute(element, "name")?.trim();
        let location = element.location_of("name");
        let source = self.shared.context.open_or_from_working_folder(file_name, &location)?;

        // As in Geant4, the module can use the solids and volumes that this one has defined so far.
        self.shared.parent_names.push(std::mem::take(&mut self.names));
        let module = self.shared.read_module(&source, Some(location));
        self.names = self.shared.parent_names.pop().unwrap_or_default();
        let module = module?;

        if element.attribute("volname").is_none_or(str::is_empty) {
            return module.use_world(self.shared.context).map_err(ReadError::Faulty);
        }
        module.soundness.map_err(ReadError::Faulty)?;
        self.look_up(element, "volname", "volume", &module.names.volumes, |_| None)
    }
}

fn auxiliary_children(parent: Element<'_>) -> Vec<Auxiliary> {
    parent.children().filter(|child| child.tag() == "auxiliary").map(read_auxiliary).collect()
}

fn read_auxiliary(element: Element<'_>) -> Auxiliary {
    let text = |name: &str| element.attribute(name).map(str::to_owned);
    Auxiliary {
        kind: text("auxtype").unwrap_or_default(),
        value: text("auxvalue").unwrap_or_default(),
        unit: text("auxunit"),
        inner: auxiliary_children(element),
    }
}

/// Adds an `<auxiliary>` to a volume. One that gives a potential sets the volume's point properties.
/// Any other is kept as it is, so that an export can write it again.
fn add_auxiliary(
    element: Element<'_>,
    attributes: &mut VolumeAttributes,
) -> Result<(), Diagnostic> {
    let entry = read_auxiliary(element);
    let is_electrode = entry.kind == ELECTRODE_POTENTIAL;
    if !is_electrode && entry.kind != SPACE_POTENTIAL {
        attributes.auxiliary.push(entry);
        return Ok(());
    }
    let Some(potential) = entry.value.trim().parse::<f64>().ok().filter(|value| value.is_finite())
    else {
        let message = "a potential must be a plain number";
        return Err(element.attribute_error("auxvalue", codes::XML_INVALID_VALUE, message));
    };
    attributes.properties = Some(PointProperties::new(is_electrode, Potential::Fixed(potential)));
    Ok(())
}
