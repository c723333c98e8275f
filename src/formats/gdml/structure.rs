//! The `<structure>` section, and the setups.

use std::sync::Arc;

use super::catalogue::DIMENSIONS;
use super::define::Pose;
use super::module::{Fallible, Module, REPORTED};
use super::{ELECTRODE_POTENTIAL, SPACE_POTENTIAL};
use crate::formats::xml::Element;
use crate::scene::tree::{
    Auxiliary, Axis, Cells, Content, Draft, Layout, Placement, Traits, plain_name,
};
use crate::scene::{Paint, Potential, Vector};
use crate::source::Diagnostic;
use crate::wording::nearest;

pub const POSE_TAGS: [&str; 6] =
    ["position", "positionref", "rotation", "rotationref", "scale", "scaleref"];

/// As a replica and as a division names each.
const AXES: [(&str, &str, Axis); 5] = [
    ("x", "kXAxis", Axis::Straight(0)),
    ("y", "kYAxis", Axis::Straight(1)),
    ("z", "kZAxis", Axis::Straight(2)),
    ("rho", "kRho", Axis::Rho),
    ("phi", "kPhi", Axis::Phi),
];

fn lacking(element: Element<'_>, tag: &str) -> Diagnostic {
    element.error(format!("`<{}>` needs a `<{tag}>`", element.tag()))
}

impl Module<'_, '_, '_> {
    pub fn structure(&mut self, element: Element<'_>) -> Fallible<()> {
        match element.tag() {
            "volume" | "assembly" => self.enter(
                element,
                |module| &mut module.names.volumes,
                |module, name| module.volume(element, name),
            ),
            _ => self.unknown(element, ["volume", "assembly", "skinsurface", "bordersurface"]),
        }
    }

    pub fn setup(&mut self, element: Element<'_>) -> Fallible<()> {
        let world =
            self.volume_named(element.child("world").ok_or_else(|| lacking(element, "world"))?)?;
        self.names.setups.push((element.attribute("name").unwrap_or_default().to_owned(), world));
        Ok(())
    }

    pub fn user_info(&mut self, element: Element<'_>) -> Fallible<()> {
        self.shared.reading.builder.library.user_info.extend(auxiliaries(element));
        Ok(())
    }

    fn volume_named(&self, element: Element<'_>) -> Fallible<usize> {
        self.find(element, "ref", "volume", &self.names.volumes, |names| Some(&names.volumes))
    }

    fn daughter(&self, element: Element<'_>) -> Fallible<usize> {
        self.volume_named(element.child("volumeref").ok_or_else(|| lacking(element, "volumeref"))?)
    }

    fn volume(&mut self, element: Element<'_>, name: &str) -> Fallible<usize> {
        let traits = Traits::at(self.in_pass(element.origin()));
        let mut draft =
            Draft { name: plain_name(name).into(), body: None, traits, contents: Vec::new() };
        self.each(element, &mut |module, child| {
            match child.tag() {
                "physvol" => draft.contents.push(Content::Placed(module.placement(child)?)),
                "solidref" => draft.body = Some(module.solid_named(child, "ref")?),
                "materialref" => {
                    let (material, is_gas) = module.material(child)?;
                    (draft.traits.material, draft.traits.is_gas) = (Some(material.into()), is_gas);
                }
                tag @ ("replicavol" | "divisionvol") => {
                    let cells = if tag == "replicavol" {
                        module.replica(child)
                    } else {
                        module.division(child)
                    }?;
                    draft.contents.push(Content::Cells(module.daughter(child)?, cells.into()));
                }
                "paramvol" => module.parameterised(child, &mut draft.contents)?,
                "auxiliary" => add_auxiliary(child, &mut draft.traits)?,
                _ => module.unknown(
                    child,
                    [
                        "physvol",
                        "solidref",
                        "materialref",
                        "replicavol",
                        "divisionvol",
                        "paramvol",
                        "auxiliary",
                    ],
                )?,
            }
            let room =
                module.shared.reading.builder.make_room(draft.contents.len() as u64, &draft.traits);
            room.map_err(|error| module.stop(error))
        })?;
        if draft.body.is_none() && element.tag() == "volume" {
            return Err(lacking(element, "solidref").into());
        }
        Ok(self.shared.reading.builder.add(draft)?)
    }

    fn placement(&mut self, element: Element<'_>) -> Fallible<Placement> {
        let (mut volume, mut pose) = (None, Pose::default());
        self.each(element, &mut |module, child| {
            match child.tag() {
                "volumeref" => volume = Some(module.volume_named(child)?),
                "file" => volume = Some(module.placed_file(child)?),
                tag if module.pose_part(child, tag, &mut pose)? => {}
                _ => module.unknown(child, POSE_TAGS.into_iter().chain(["volumeref", "file"]))?,
            }
            Ok(())
        })?;
        let name = element
            .attribute("name")
            .filter(|name| !name.is_empty())
            .map(|_| self.name(element, "name"));
        Ok(Placement {
            name: name.transpose()?.map(|name| plain_name(&name).into()),
            copy: self.count(element, "copynumber")?.unwrap_or_default() as i32,
            ..self.posed(element, volume.ok_or_else(|| lacking(element, "volumeref"))?, &pose)?
        })
    }

    fn posed(
        &mut self,
        element: Element<'_>,
        volume: usize,
        pose: &Pose,
    ) -> Result<Placement, Diagnostic> {
        // Geant4's own exports have rounding in theirs.
        if (pose.0[2].abs() - Vector::repeat(1.0)).amax() > 1e-8 {
            let warning =
                Diagnostic::warning("Geant4 takes only 1 and -1 as the scale of a volume");
            self.report(warning.with_hint("a <scaledSolid> takes any").at(&element.origin()));
        }
        let unsound =
            |cause: String| element.error(format!("this volume cannot be placed: {cause}"));
        Ok(Placement::new(
            volume,
            &pose.of_placement().map_err(unsound)?,
            self.shared_origin(element),
        ))
    }

    fn placed_file(&mut self, element: Element<'_>) -> Fallible<usize> {
        let (name, place) = (self.required(element, "name")?, element.origin_of("name"));
        let source = self.shared.reading.open(name.trim(), &place)?;
        let names = self.shared.module(&source, Some(place))?;
        match element.attribute("volname").filter(|name| !name.is_empty() && names.world.is_some())
        {
            Some(_) => self.find(element, "volname", "volume", &names.volumes, |_| None),
            None => names.world.ok_or(REPORTED),
        }
    }

    fn copies(&self, element: Element<'_>, attribute: &str) -> Result<u64, Diagnostic> {
        let negative = |_| {
            Diagnostic::error(format!("`{attribute}` cannot be below 0"))
                .at(&element.origin_of(attribute))
        };
        self.count(element, attribute)?.unwrap_or_default().try_into().map_err(negative)
    }

    fn replica(&mut self, element: Element<'_>) -> Fallible<Cells> {
        let along = element
            .child("replicate_along_axis")
            .ok_or_else(|| lacking(element, "replicate_along_axis"))?;
        let direction = along.child("direction").ok_or_else(|| lacking(along, "direction"))?;
        let mut axis = None;
        for (name, _, one) in AXES {
            axis =
                axis.or(self.number(direction, name)?.filter(|value| *value != 0.0).map(|_| one));
        }
        let measure =
            |tag: &str| along.child(tag).map_or(Ok(0.0), |child| self.quantity(child, 1.0));
        Ok(Cells {
            axis: axis.ok_or_else(|| direction.error("one of x, y, z, rho and phi must be 1"))?,
            number: self.copies(element, "number")?,
            width: measure("width")?,
            layout: Layout::Replica(measure("offset")?),
            origin: self.shared_origin(element),
        })
    }

    fn division(&mut self, element: Element<'_>) -> Fallible<Cells> {
        let written = self.required(element, "axis")?.trim();
        let (.., axis) =
            AXES.into_iter().find(|(_, name, _)| *name == written).ok_or_else(|| {
                Diagnostic::error(format!("a volume cannot be divided along `{written}`"))
                    .with_hint("the axes are kXAxis, kYAxis, kZAxis, kRho and kPhi")
                    .suggesting(nearest(written, AXES.map(|(_, name, _)| name)))
                    .at(&element.origin_of("axis"))
            })?;
        let unit = self.any_unit(element, 1.0)?;
        Ok(Cells {
            axis,
            number: self.copies(element, "number")?,
            width: self.number(element, "width")?.unwrap_or_default() * unit,
            layout: Layout::Division(self.number(element, "offset")?.unwrap_or_default() * unit),
            origin: self.shared_origin(element),
        })
    }

    fn parameterised(&mut self, element: Element<'_>, contents: &mut Vec<Content>) -> Fallible<()> {
        const LIST: &str = "parameterised_position_size";
        let (daughter, wanted) = (
            self.daughter(element)?,
            element.attribute("ncopies").map(|_| self.copies(element, "ncopies")).transpose()?,
        );
        let (mut copies, mut sized): (Vec<Placement>, _) = (Vec::new(), daughter);
        self.each(element, &mut |module, list| match list.tag() {
            LIST => module.each(list, &mut |module, copy| {
                if copy.tag() != "parameters" {
                    return module.unknown(copy, ["parameters"]);
                }
                let placement = module.copy(copy, daughter, &mut sized)?;
                copies.push(Placement { copy: copies.len() as i32, ..placement });
                let traits = &module.shared.reading.builder.volume(daughter).traits;
                module
                    .shared
                    .reading
                    .builder
                    .make_room(copies.len() as u64, traits)
                    .map_err(|error| module.stop(error))
            }),
            "volumeref" => Ok(()),
            _ => module.unknown(list, [LIST, "volumeref"]),
        })?;
        if let Some(wanted) = wanted.filter(|wanted| *wanted > copies.len() as u64) {
            let cause = format!(
                "there are to be {wanted} copies, but only {} have parameters",
                copies.len()
            );
            return Err(Diagnostic::error(cause).at(&element.origin_of("ncopies")).into());
        }
        if wanted.is_some_and(|wanted| wanted < copies.len() as u64) {
            let warning =
                format!("{} copies have parameters, and as in Geant4 all are placed", copies.len());
            self.shared
                .reading
                .report(Diagnostic::warning(warning).at(&element.origin_of("ncopies")));
        }
        contents.extend(copies.into_iter().map(Content::Placed));
        Ok(())
    }

    /// `sized` is the daughter as the copy before had it, which serves again if the size is the same.
    fn copy(
        &mut self,
        element: Element<'_>,
        daughter: usize,
        sized: &mut usize,
    ) -> Fallible<Placement> {
        let (mut pose, mut volume) = (Pose::default(), daughter);
        self.each(element, &mut |module, child| {
            if let Some(spelling) = DIMENSIONS.iter().find(|spelling| spelling.tag == child.tag()) {
                let mut body = module.primitive(child, spelling)?;
                body.origin = Some(child.origin());
                *sized = module
                    .shared
                    .reading
                    .builder
                    .resized(*sized, Arc::new(body))
                    .map_err(|error| module.stop(error))?;
                volume = *sized;
            } else if !module.pose_part(child, child.tag(), &mut pose)? {
                module.unknown(
                    child,
                    DIMENSIONS.iter().map(|spelling| spelling.tag).chain(POSE_TAGS),
                )?;
            }
            Ok(())
        })?;
        Ok(self.posed(element, volume, &pose)?)
    }
}

fn auxiliaries(parent: Element<'_>) -> Vec<Auxiliary> {
    parent.children().filter(|child| child.tag() == "auxiliary").map(auxiliary).collect()
}

fn auxiliary(element: Element<'_>) -> Auxiliary {
    let text = |name: &str| element.attribute(name).map(str::to_owned);
    Auxiliary {
        kind: text("auxtype").unwrap_or_default(),
        value: text("auxvalue").unwrap_or_default(),
        unit: text("auxunit"),
        inner: auxiliaries(element),
    }
}

fn add_auxiliary(element: Element<'_>, traits: &mut Traits) -> Result<(), Diagnostic> {
    let entry = auxiliary(element);
    if [ELECTRODE_POTENTIAL, SPACE_POTENTIAL].contains(&entry.kind.as_str()) {
        let potential = entry.value.trim().parse().ok().filter(|value: &f64| value.is_finite());
        let unread = || {
            Diagnostic::error("a potential must be a plain number")
                .at(&element.origin_of("auxvalue"))
        };
        traits.paint = Some(Paint::new(
            entry.kind == ELECTRODE_POTENTIAL,
            Potential::Fixed(potential.ok_or_else(unread)?),
        ));
    } else {
        traits.auxiliary.push(entry);
    }
    Ok(())
}
