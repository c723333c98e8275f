//! Reads the `<structure>`, `<setup>` and `<userinfo>` sections.

use super::module::{ModuleReader, ReadError, ReadResult};
use super::names::required_attribute;
use super::pose::{POSE_TAGS, Pose};
use super::{ELECTRODE_POTENTIAL, SPACE_POTENTIAL};
use crate::base::{Diagnostic, codes};
use crate::formats::xml::Element;
use crate::geometry::tree::{
    Auxiliary, Content, Placement, VolumeAttributes, VolumeDraft, plain_name,
};
use crate::geometry::{PointProperties, Potential, Vector};

const VOLUME_CHILD_TAGS: [&str; 7] =
    ["physvol", "solidref", "materialref", "replicavol", "divisionvol", "paramvol", "auxiliary"];

impl ModuleReader<'_, '_, '_> {
    /// Reads one child of `<structure>`.
    pub fn define_volume(&mut self, element: Element<'_>) -> ReadResult<()> {
        match element.tag() {
            "volume" | "assembly" => self.define_name(
                element,
                |names| &mut names.volumes,
                |reader, name| reader.read_volume(element, name),
            ),
            _ => self.skip_unknown(element, ["volume", "assembly", "skinsurface", "bordersurface"]),
        }
    }

    pub fn read_setup(&mut self, element: Element<'_>) -> ReadResult<()> {
        let world = self.look_up_volume(element.required_child("world")?)?;
        let name = element.attribute("name").unwrap_or_default();
        self.names.setups.push((name.to_owned(), world));
        Ok(())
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
        Ok(self.shared.context.builder.add(draft)?)
    }

    fn read_volume_child(&mut self, child: Element<'_>, draft: &mut VolumeDraft) -> ReadResult<()> {
        match child.tag() {
            "physvol" => draft.contents.push(Content::Placed(self.read_placement(child)?)),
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

    /// Reads a `<physvol>`.
    fn read_placement(&mut self, element: Element<'_>) -> ReadResult<Placement> {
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
        let copy = self.integer(element, "copynumber")?.unwrap_or_default() as i32;
        let volume = volume.ok_or_else(|| element.missing_child("volumeref"))?;
        Ok(Placement { name, copy, ..self.place_volume(element, volume, &pose)? })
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
        let source = self.shared.context.open(file_name, &location)?;
        let names = self.shared.read_module(&source, Some(location))?;
        let world = names.world.ok_or(ReadError::Reported)?;
        match element.attribute("volname") {
            None | Some("") => Ok(world),
            Some(_) => self.look_up(element, "volname", "volume", &names.volumes, |_| None),
        }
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
