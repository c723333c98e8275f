//! Reads the primitive solids, such as `<box>` and `<polycone>`.

use std::f64::consts::{PI, TAU};

use super::catalogue::{AttributeNames, PrimitiveSyntax, UnitKind, default_value};
use super::lints::foreign_dimension_warning;
use super::module::{ModuleReader, ReadResult};
use super::solids::invalid_solid;
use super::units::{ANGLES, LENGTHS};
use crate::base::wording::{counted, nearest, numbers};
use crate::base::{Diagnostic, codes};
use crate::formats::xml::{Element, misspelling_hint};
use crate::geometry::shape::ShapeForm;
use crate::geometry::tree::solids::{Pinch, WideSides};
use crate::geometry::tree::{Body, BodyKind, Kind, Primitive};
use crate::geometry::{Solid, Vector};

const FACET_TAGS: [&str; 2] = ["triangular", "quadrangular"];

impl ModuleReader<'_, '_, '_> {
    pub fn read_primitive(
        &mut self,
        element: Element<'_>,
        syntax: &PrimitiveSyntax,
    ) -> ReadResult<Body> {
        let values = self.attribute_values(element, element, syntax.attributes)?;
        let mut primitive = Primitive::new(syntax.kind, &values);
        self.read_rows(element, syntax, &mut primitive)?;
        self.complete_values(element, &mut primitive)?;

        let misspelling = misspelt_attribute(element, syntax);
        let body = make_body(element, primitive).map_err(|error| match misspelling {
            Some((written, meant)) => error.with_hint(misspelling_hint(written, meant)),
            None => error,
        })?;
        // A twisted tube has other valid attributes, which look like misspellings of the listed ones.
        if syntax.kind != Kind::TwistedTube {
            let misspelt =
                misspelling.map(|(written, meant)| element.ignored_attribute(written, meant));
            if let Some(warning) = misspelt.or_else(|| foreign_dimension_warning(element, syntax)) {
                self.report(warning);
            }
        }
        if let BodyKind::Primitive(_, Solid::Shape(shape)) = &body.make
            && let ShapeForm::Mesh(mesh) = shape.form()
            && mesh.holes > 0
        {
            let gaps = counted(mesh.holes as u64, "gap");
            let message = format!("the facets are not watertight: {gaps} closed");
            self.report(
                Diagnostic::note(codes::GDML_NOT_WATERTIGHT, message).at(&element.location()),
            );
        }
        if let Some(warning) = body.as_primitive().and_then(doubtful_outline_warning) {
            self.report(warning.at(&element.location()));
        }
        Ok(body)
    }

    /// Returns the values of some attributes, in millimetres and radians. `unit_owner` is the element
    /// that has the `lunit` and the `aunit`. For a row of a solid, that is the solid.
    pub fn attribute_values(
        &self,
        element: Element<'_>,
        unit_owner: Element<'_>,
        attributes: AttributeNames,
    ) -> Result<Vec<f64>, Diagnostic> {
        let value_of = |(name, unit_kind): (&str, UnitKind)| {
            let Some(value) = self.number(element, name)? else { return Ok(default_value(name)) };
            let unit = match unit_kind {
                UnitKind::Length => self.unit(unit_owner, "lunit", LENGTHS)?,
                UnitKind::Angle => self.unit(unit_owner, "aunit", ANGLES)?,
                UnitKind::Unitless => 1.0,
            };
            Ok(value * unit)
        };
        attributes.iter().map(value_of).collect()
    }

    /// Reads the children of a primitive, such as its planes or its facets, into its lists.
    fn read_rows(
        &mut self,
        element: Element<'_>,
        syntax: &PrimitiveSyntax,
        primitive: &mut Primitive,
    ) -> ReadResult<()> {
        self.visit_children(element, &mut |reader, child| {
            if let Some(list) = syntax.rows.iter().position(|(tag, _)| *tag == child.tag()) {
                let (_, attributes) = syntax.rows[list];
                primitive.lists[list].extend(reader.attribute_values(child, element, attributes)?);
            } else if syntax.kind == Kind::Tessellated && FACET_TAGS.contains(&child.tag()) {
                primitive.lists[0].extend(reader.facet_coordinates(child)?);
            } else {
                let row_tags = syntax.rows.iter().map(|(tag, _)| *tag);
                reader.skip_unknown(child, row_tags.chain(FACET_TAGS))?;
            }
            Ok(())
        })
    }

    /// Fills in or corrects the values of those primitives that the catalogue does not fully describe.
    fn complete_values(
        &mut self,
        element: Element<'_>,
        primitive: &mut Primitive,
    ) -> ReadResult<()> {
        match primitive.kind {
            Kind::Tet => {
                primitive.values = self.vertices(element, 4)?.iter().flatten().copied().collect();
            }
            Kind::TwistedTube => self.complete_twisted_tube(element, &mut primitive.values)?,
            // To mean "no cut", programs write a height as large as 1e20. It is moved to the tip.
            Kind::Ellipsoid => {
                let [_, _, half_height, low_cut, high_cut] = primitive.first();
                primitive.values[3] = low_cut.max(-half_height);
                primitive.values[4] = high_cut.min(half_height);
            }
            Kind::EllipticalCone => {
                let [_, _, tip_height, cut] = primitive.first();
                primitive.values[3] = cut.min(tip_height);
            }
            _ => {}
        }
        Ok(())
    }

    /// Reads the other ways to give a twisted tube: by the radii at its ends instead of at its
    /// middle, and as one of several equal segments.
    fn complete_twisted_tube(
        &mut self,
        element: Element<'_>,
        values: &mut [f64],
    ) -> Result<(), Diagnostic> {
        let attributes = AttributeNames("endinnerrad endouterrad zlen #nseg @totphi");
        let [end_inner_radius, end_outer_radius, length, segments, total_angle] =
            self.attribute_values(element, element, attributes)?[..]
        else {
            unreachable!("there is one value for each attribute")
        };
        let [twist, inner_radius, outer_radius, low_z, high_z, angle] = values else {
            unreachable!("the catalogue gives a twisted tube six values")
        };
        if length > 0.0 {
            let narrowing = libm::cos(*twist / 2.0);
            *inner_radius = end_inner_radius * narrowing;
            *outer_radius = end_outer_radius * narrowing;
            *low_z = -length / 2.0;
            *high_z = length / 2.0;
        }
        if segments > 0.0 {
            *angle = total_angle / segments;
        }
        if (PI + 1e-9..TAU).contains(angle) {
            let message =
                "Geant4 makes a twisted tube of more than half a turn narrower than it is written";
            let warning = Diagnostic::warning(codes::GDML_TWISTED_TUBE_NARROWED, message)
                .with_hint("it is shown as in Geant4, where it spans a full turn minus its angle");
            self.report(warning.at(&element.location()));
        }
        Ok(())
    }

    /// Returns the positions that the first `count` vertex attributes refer to.
    fn vertices(&self, element: Element<'_>, count: usize) -> ReadResult<Vec<Vector>> {
        let unit = self.unit(element, "lunit", LENGTHS)?;
        let attributes = &["vertex1", "vertex2", "vertex3", "vertex4"][..count];
        attributes.iter().map(|name| Ok(self.look_up_position(element, name)? * unit)).collect()
    }

    /// Returns nine coordinates for each triangle of a facet. A quadrangle is two triangles.
    fn facet_coordinates(&self, element: Element<'_>) -> ReadResult<Vec<f64>> {
        let count = if element.tag() == "triangular" { 3 } else { 4 };
        let mut corners = self.vertices(element, count)?;
        let first = corners[0];
        if element.trimmed_attribute("type") == Some("RELATIVE") {
            for corner in &mut corners[1..] {
                *corner += first;
            }
        }
        let triangle_corners = corners[1..].windows(2).flat_map(|pair| [first, pair[0], pair[1]]);
        Ok(triangle_corners.flat_map(<[f64; 3]>::from).collect())
    }
}

fn make_body(element: Element<'_>, primitive: Primitive) -> Result<Body, Diagnostic> {
    let needs_angle = matches!(
        primitive.kind,
        Kind::Tube | Kind::CutTube | Kind::Cone | Kind::Sphere | Kind::Torus
    );
    if needs_angle
        && let Some(start_index) = primitive.sector_position()
        && primitive.values[start_index + 1] <= 0.0
    {
        return Err(invalid_solid(element, "its deltaphi must be above 0"));
    }
    Body::primitive(primitive).map_err(|error| invalid_solid(element, error))
}

/// Returns a warning for a polycone or a polyhedra that Geant4 accepts, but cannot handle well.
fn doubtful_outline_warning(primitive: &Primitive) -> Option<Diagnostic> {
    if let Some(wide_sides) = primitive.wide_sides() {
        let message = match wide_sides {
            WideSides::Endless => {
                "each side of this polyhedra spans half a turn, so it is a plate that has no ends"
            }
            WideSides::Empty => {
                "each side of this polyhedra spans half a turn or more, so it holds no point"
            }
        };
        let hint = "Geant4 accepts such a solid, but may locate points in it erratically; \
                    raise `numsides`, or lower `deltaphi`";
        return Some(Diagnostic::warning(codes::GDML_SIDES_TOO_WIDE, message).with_hint(hint));
    }
    let Pinch { radius, z } = primitive.misleading_pinch()?;
    let message = format!(
        "this solid is pinched to no thickness at (r, z) = ({}) mm, \
         and Geant4 may take empty space near there for part of it",
        numbers([radius, z], ", ")
    );
    let hint = "it is shown as it is written; \
                for Geant4, give the wall some thickness there, or split the solid in two";
    Some(Diagnostic::warning(codes::GDML_PINCHED_SOLID, message).with_hint(hint))
}

/// Finds an unknown attribute that looks like a misspelling of one that the element lacks. Returns
/// the name that is written, and the name that was probably meant.
fn misspelt_attribute<'a>(
    element: Element<'a>,
    syntax: &PrimitiveSyntax,
) -> Option<(&'a str, &'static str)> {
    let listed = || syntax.attributes.iter().map(|(name, _)| name);
    let is_known = |name: &str| {
        matches!(name, "name" | "lunit" | "aunit") || listed().any(|known| known == name)
    };
    element.attribute_names().filter(|name| !is_known(name)).find_map(|written| {
        let missing = listed().filter(|name| element.attribute(name).is_none());
        Some((written, nearest(written, missing)?))
    })
}
