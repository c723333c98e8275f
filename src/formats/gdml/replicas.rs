//! Reads the elements that place many copies of a volume: `<replicavol>`, `<divisionvol>` and
//! `<paramvol>`.

use std::sync::Arc;

use super::catalogue::DIMENSIONS;
use super::module::{ModuleReader, ReadResult};
use super::names::required_attribute;
use super::pose::{POSE_TAGS, Pose};
use crate::base::wording::nearest;
use crate::base::{Diagnostic, codes};
use crate::formats::xml::Element;
use crate::geometry::tree::{Axis, Cells, Layout, Placement};

/// Each row has the name of an axis in a replica, its name in a division, and the axis.
const AXES: [(&str, &str, Axis); 5] = [
    ("x", "kXAxis", Axis::Straight(0)),
    ("y", "kYAxis", Axis::Straight(1)),
    ("z", "kZAxis", Axis::Straight(2)),
    ("rho", "kRho", Axis::Rho),
    ("phi", "kPhi", Axis::Phi),
];

/// The child of a `<paramvol>` that holds one `<parameters>` for each copy.
const COPY_LIST_TAG: &str = "parameterised_position_size";

impl ModuleReader<'_, '_, '_> {
    /// Reads a `<replicavol>`.
    pub fn read_replica(&mut self, element: Element<'_>) -> ReadResult<Cells> {
        let along = element.required_child("replicate_along_axis")?;
        self.skip_other_children(element, &["volumeref", "replicate_along_axis"])?;
        self.skip_other_children(along, &["direction", "width", "offset"])?;
        let axis = self.replica_axis(along.required_child("direction")?)?;
        let quantity = |tag: &str| match along.child(tag) {
            Some(child) => self.quantity(child, 1.0),
            None => Ok(0.0),
        };
        Ok(Cells {
            axis,
            number: self.copy_count(element, "number")?,
            width: quantity("width")?,
            layout: Layout::Replica(quantity("offset")?),
            location: self.shared_location(element),
        })
    }

    /// Returns the first axis to which a `<direction>` gives a value other than 0.
    fn replica_axis(&self, direction: Element<'_>) -> Result<Axis, Diagnostic> {
        let mut chosen = None;
        // The loop does not end early, so that an error in any of the attributes is found.
        for (name, _, axis) in AXES {
            let is_set = self.number(direction, name)?.is_some_and(|value| value != 0.0);
            if is_set && chosen.is_none() {
                chosen = Some(axis);
            }
        }
        chosen.ok_or_else(|| {
            direction.error(codes::XML_INVALID_VALUE, "one of x, y, z, rho and phi must be 1")
        })
    }

    /// Reads a `<divisionvol>`.
    pub fn read_division(&mut self, element: Element<'_>) -> ReadResult<Cells> {
        let axis = division_axis(element)?;
        self.skip_other_children(element, &["volumeref"])?;
        let unit = self.any_unit(element, 1.0)?;
        Ok(Cells {
            axis,
            number: self.copy_count(element, "number")?,
            width: self.number(element, "width")?.unwrap_or_default() * unit,
            layout: Layout::Division(self.number(element, "offset")?.unwrap_or_default() * unit),
            location: self.shared_location(element),
        })
    }

    /// Returns the number of copies in an attribute. A missing attribute is 0.
    fn copy_count(&self, element: Element<'_>, attribute: &str) -> Result<u64, Diagnostic> {
        let count = self.integer(element, attribute)?.unwrap_or_default();
        u64::try_from(count).map_err(|_| {
            let message = format!("`{attribute}` cannot be below 0");
            element.attribute_error(attribute, codes::XML_INVALID_VALUE, message)
        })
    }

    /// Reads a `<paramvol>`, and returns a placement for each of its copies.
    pub fn read_parameterised(&mut self, element: Element<'_>) -> ReadResult<Vec<Placement>> {
        let daughter = self.look_up_daughter(element)?;
        let declared_count = match element.attribute("ncopies") {
            Some(_) => Some(self.copy_count(element, "ncopies")?),
            None => None,
        };
        let mut copies: Vec<Placement> = Vec::new();
        let mut last_resized = daughter;
        self.visit_children(element, &mut |reader, child| match child.tag() {
            COPY_LIST_TAG => reader.visit_children(child, &mut |reader, parameters| {
                if parameters.tag() != "parameters" {
                    return reader.skip_unknown(parameters, ["parameters"]);
                }
                let placement = reader.read_copy(parameters, daughter, &mut last_resized)?;
                copies.push(Placement { copy: copies.len() as i32, ..placement });
                let builder = &reader.shared.context.builder;
                let attributes = &builder.volume(daughter).attributes;
                let within_limit = builder.check_placement_limit(copies.len() as u64, attributes);
                within_limit.map_err(|error| reader.stop(error))
            }),
            "volumeref" => Ok(()),
            _ => reader.skip_unknown(child, [COPY_LIST_TAG, "volumeref"]),
        })?;
        if let Some(declared_count) = declared_count {
            self.check_copy_count(element, declared_count, copies.len() as u64);
        }
        Ok(copies)
    }

    /// Compares the `ncopies` of a `<paramvol>` with the number of its `<parameters>`.
    fn check_copy_count(&mut self, element: Element<'_>, declared: u64, found: u64) {
        if declared > found {
            let message =
                format!("`ncopies` is {declared}, but only {found} copies have parameters");
            let warning = Diagnostic::warning(codes::GDML_MISSING_COPIES, message)
                .with_hint("as in Geant4, only those are placed");
            self.shared.context.report(warning.at(&element.location_of("ncopies")));
        }
        if declared < found {
            let message = format!(
                "`ncopies` is {declared}, but {found} copies have parameters, and as in Geant4 all \
                are placed"
            );
            let warning = Diagnostic::warning(codes::GDML_EXTRA_COPIES, message);
            self.shared.context.report(warning.at(&element.location_of("ncopies")));
        }
    }

    /// Reads the `<parameters>` of one copy. `last_resized` is the daughter with the dimensions that
    /// were given last. That volume is used again if this copy has the same dimensions.
    fn read_copy(
        &mut self,
        element: Element<'_>,
        daughter: usize,
        last_resized: &mut usize,
    ) -> ReadResult<Placement> {
        let mut pose = Pose::default();
        let mut volume = daughter;
        self.visit_children(element, &mut |reader, child| {
            if let Some(syntax) = DIMENSIONS.iter().find(|syntax| syntax.tag == child.tag()) {
                let mut body = reader.read_primitive(child, syntax)?;
                body.location = Some(child.location());
                let resized = reader.shared.context.builder.resized(*last_resized, Arc::new(body));
                volume = resized.map_err(|error| reader.stop(error))?;
                *last_resized = volume;
            } else if !reader.read_pose_part(child, child.tag(), &mut pose)? {
                let dimension_tags = DIMENSIONS.iter().map(|syntax| syntax.tag);
                reader.skip_unknown(child, dimension_tags.chain(POSE_TAGS))?;
            }
            Ok(())
        })?;
        Ok(self.place_volume(element, volume, &pose)?)
    }
}

fn division_axis(element: Element<'_>) -> Result<Axis, Diagnostic> {
    let written = required_attribute(element, "axis")?.trim();
    if let Some((_, _, axis)) = AXES.into_iter().find(|(_, name, _)| *name == written) {
        return Ok(axis);
    }
    let message = format!("a volume cannot be divided along `{written}`");
    Err(element
        .attribute_error("axis", codes::XML_INVALID_VALUE, message)
        .with_hint("the axes are kXAxis, kYAxis, kZAxis, kRho and kPhi")
        .with_suggestion(nearest(written, AXES.map(|(_, name, _)| name))))
}
