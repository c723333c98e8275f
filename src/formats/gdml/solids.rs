//! The `<solids>` section.

use std::sync::Arc;

use super::catalogue::{Fields, Measure, SOLIDS, Spelling, default_of};
use super::define::Pose;
use super::module::{Fallible, Module};
use super::units::{ANGLES, LENGTHS};
use crate::formats::xml::Element;
use crate::scene::shape::Form;
use crate::scene::tree::{Body, Kind, Make, Operation, Primitive, plain_name};
use crate::scene::{Solid, Vector};
use crate::source::Diagnostic;
use crate::wording::{counted, nearest};

pub const OPERATIONS: [(&str, Operation); 3] = [
    ("union", Operation::Union),
    ("subtraction", Operation::Subtraction),
    ("intersection", Operation::Intersection),
];
const COMPOUNDS: [&str; 3] = ["multiUnion", "scaledSolid", "reflectedSolid"];

impl Module<'_, '_, '_> {
    pub fn solid(&mut self, element: Element<'_>) -> Fallible<()> {
        let tag = element.tag();
        let known = || {
            SOLIDS
                .iter()
                .map(|spelling| spelling.tag)
                .chain(OPERATIONS.map(|(tag, _)| tag))
                .chain(COMPOUNDS)
        };
        match tag {
            "define" => self.each(element, &mut Self::definition),
            _ if known().any(|name| name == tag) => self.enter(
                element,
                |module| &mut module.names.solids,
                |module, name| {
                    Ok(module
                        .body(element)?
                        .written(plain_name(name), module.in_pass(element.origin())))
                },
            ),
            _ => {
                let skipped = self.unknown(element, known());
                // Its error is enough, without one at each use.
                let name = self.name(element, "name").ok().filter(|_| skipped.is_err());
                self.names.solids.extend(name.map(|name| (name, None)));
                skipped
            }
        }
    }

    pub fn solid_named(&self, element: Element<'_>, attribute: &str) -> Fallible<Arc<Body>> {
        self.find(element, attribute, "solid", &self.names.solids, |names| Some(&names.solids))
    }

    fn body(&mut self, element: Element<'_>) -> Fallible<Body> {
        let tag = element.tag();
        if let Some(spelling) = SOLIDS.iter().find(|spelling| spelling.tag == tag) {
            return self.primitive(element, spelling);
        }
        let made = match OPERATIONS.iter().find(|(name, _)| *name == tag) {
            Some((_, operation)) => {
                let [first, second] =
                    self.operands(element, [("first", "first"), ("second", "")])?;
                Body::boolean(*operation, first, second)
            }
            None if tag == "multiUnion" => {
                let mut parts = Vec::new();
                self.each(element, &mut |module, node| match node.tag() {
                    "multiUnionNode" => {
                        module.operands(node, [("solid", "")]).map(|part| parts.extend(part))
                    }
                    _ => module.unknown(node, ["multiUnionNode"]),
                })?;
                Body::multi_union(parts)
            }
            None if tag == "scaledSolid" => {
                let [scaled] = self.operands(element, [("solidref", "")])?;
                Arc::try_unwrap(scaled)
                    .or_else(|plain| plain.moved(&crate::scene::Transform::identity()))
            }
            None => {
                let [dx, dy, dz, rx, ry, rz] =
                    self.fields(element, element, Fields("dx dy dz @rx @ry @rz"))?[..]
                else {
                    unreachable!()
                };
                let scale =
                    |name: &str| self.number(element, name).map(|factor| factor.unwrap_or(1.0));
                let pose = Pose([
                    Vector::new(dx, dy, dz),
                    Vector::new(rx, ry, rz),
                    Vector::new(scale("sx")?, scale("sy")?, scale("sz")?),
                ]);
                let solid = self.solid_named(element, "solid")?;
                pose.of_operand().and_then(|transform| {
                    let twice = transform.around(&transform).forward;
                    if !twice.linear.is_identity(1e-9) || twice.offset.norm() > 1e-9 {
                        let warning =
                            "Geant4 applies the inverse of this turn and move, so it may differ";
                        self.report(Diagnostic::warning(warning).at(&element.origin()));
                    }
                    solid.moved(&transform)
                })
            }
        };
        Ok(made.map_err(|cause| unsound(element, &cause))?)
    }

    /// For each: the tag that names a solid, and the prefix of those that place it.
    fn operands<const N: usize>(
        &mut self,
        element: Element<'_>,
        roles: [(&str, &str); N],
    ) -> Fallible<[Arc<Body>; N]> {
        let mut found: [(Option<Arc<Body>>, Pose); N] = std::array::from_fn(|_| Default::default());
        self.each(element, &mut |module, child| {
            for ((tag, prefix), (solid, pose)) in roles.iter().zip(&mut found) {
                if child.tag() == *tag {
                    return module.solid_named(child, "ref").map(|named| *solid = Some(named));
                }
                if let Some(part) = child.tag().strip_prefix(prefix)
                    && module.pose_part(child, part, pose)?
                {
                    return Ok(());
                }
            }
            module.unknown(
                child,
                roles.map(|(tag, _)| tag).into_iter().chain(super::structure::POSE_TAGS),
            )
        })?;
        let mut placed = Vec::new();
        for ((tag, _), (solid, pose)) in roles.iter().zip(found) {
            let solid = solid
                .ok_or_else(|| element.error(format!("`<{}>` needs a `<{tag}>`", element.tag())))?;
            placed.push(
                pose.of_operand()
                    .and_then(|transform| solid.placed(&transform))
                    .map_err(|cause| unsound(element, &cause))?,
            );
        }
        Ok(std::array::from_fn(|at| placed[at].clone()))
    }

    /// `owner` has the units.
    fn fields(
        &self,
        element: Element<'_>,
        owner: Element<'_>,
        fields: Fields,
    ) -> Result<Vec<f64>, Diagnostic> {
        let value = |(name, measure): (&str, Measure)| {
            let Some(value) = self.number(element, name)? else {
                return Ok(default_of(name).unwrap_or_default());
            };
            let unit = match measure {
                Measure::Length => self.unit(owner, "lunit", LENGTHS)?,
                Measure::Angle => self.unit(owner, "aunit", ANGLES)?,
                Measure::Plain => 1.0,
            };
            Ok(value * unit)
        };
        fields.iter().map(value).collect()
    }

    pub fn primitive(&mut self, element: Element<'_>, spelling: &Spelling) -> Fallible<Body> {
        let mut primitive =
            Primitive::new(spelling.kind, &self.fields(element, element, spelling.fields)?);
        self.each(element, &mut |module, child| {
            match (
                spelling.rows.iter().position(|(tag, _)| *tag == child.tag()),
                spelling.kind,
                child.tag(),
            ) {
                (Some(list), ..) => primitive.lists[list].extend(module.fields(
                    child,
                    element,
                    spelling.rows[list].1,
                )?),
                (_, Kind::Tessellated, "triangular" | "quadrangular") => {
                    primitive.lists[0].extend(module.facet(child)?)
                }
                _ => module.unknown(
                    child,
                    spelling.rows.iter().map(|(tag, _)| *tag).chain(["triangular", "quadrangular"]),
                )?,
            }
            Ok(())
        })?;
        match spelling.kind {
            Kind::Tet => {
                primitive.values = self.vertices(element, 4)?.iter().flatten().copied().collect()
            }
            Kind::TwistedTube => self.complete_twisted_tube(element, &mut primitive.values)?,
            // Programs write as much as 1e20 for a cut that is none.
            Kind::Ellipsoid => {
                let [_, _, half, low, high] = primitive.first();
                primitive = primitive.changed(3, &[low.max(-half), high.min(half)]);
            }
            Kind::EllipticalCone => {
                primitive.values[3] = primitive.values[3].min(primitive.values[2])
            }
            _ => {}
        }
        let needs_angle = matches!(
            spelling.kind,
            Kind::Tube | Kind::CutTube | Kind::Cone | Kind::Sphere | Kind::Torus
        );
        let lacks_angle = needs_angle
            && primitive.sector_position().is_some_and(|at| primitive.values[at + 1] <= 0.0);
        let made = if lacks_angle {
            Err("its deltaphi must be above 0".to_owned())
        } else {
            Body::primitive(primitive)
        };
        let is_field = |name: &&str| spelling.fields.iter().any(|(field, _)| field == *name);
        let absent = || {
            spelling
                .fields
                .iter()
                .map(|(field, _)| field)
                .filter(|field| element.attribute(field).is_none())
        };
        let slip = element.attribute_names().filter(|name| !is_field(name)).find_map(|name| {
            let near =
                nearest(name, absent()).filter(|_| !["name", "lunit", "aunit"].contains(&name));
            Some((name, near?))
        });
        let hint = slip.map(|(name, field)| format!("is `{name}` a slip for `{field}`?"));
        let body = made
            .map_err(|cause| hint.iter().fold(unsound(element, &cause), Diagnostic::with_hint))?;
        if let Some((name, field)) = slip.filter(|_| spelling.kind != Kind::TwistedTube) {
            self.report(element.ignored(name, field));
        }
        if let Make::Primitive(_, Solid::Shape(shape)) = &body.make
            && let Form::Mesh(mesh) = shape.form()
            && mesh.holes > 0
        {
            let note = format!(
                "the facets are not watertight: {} closed",
                counted(mesh.holes as u64, "gap")
            );
            self.report(Diagnostic::note(note).at(&element.origin()));
        }
        Ok(body)
    }

    /// It can be given by its ends instead of its middle, and as one of several equal segments.
    fn complete_twisted_tube(
        &mut self,
        element: Element<'_>,
        values: &mut [f64],
    ) -> Result<(), Diagnostic> {
        let other =
            self.fields(element, element, Fields("endinnerrad endouterrad zlen #nseg @totphi"))?;
        if other[2] > 0.0 {
            let narrowing = libm::cos(values[0] / 2.0);
            values[1..5].copy_from_slice(&[
                other[0] * narrowing,
                other[1] * narrowing,
                -other[2] / 2.0,
                other[2] / 2.0,
            ]);
        }
        if other[3] > 0.0 {
            values[5] = other[4] / other[3];
        }
        if (std::f64::consts::PI + 1e-9..std::f64::consts::TAU).contains(&values[5]) {
            let warning = Diagnostic::warning(
                "Geant4 makes a twisted tube of more than half a turn narrower than it is written",
            );
            self.report(
                warning
                    .with_hint("it is shown as Geant4 has it: a full turn less its angle")
                    .at(&element.origin()),
            );
        }
        Ok(())
    }

    fn vertices(&self, element: Element<'_>, count: usize) -> Fallible<Vec<Vector>> {
        let unit = self.unit(element, "lunit", LENGTHS)?;
        let names = ["vertex1", "vertex2", "vertex3", "vertex4"];
        names[..count].iter().map(|name| Ok(self.position(element, name)? * unit)).collect()
    }

    /// The numbers of one triangle, or of two.
    fn facet(&self, element: Element<'_>) -> Fallible<Vec<f64>> {
        let mut corners =
            self.vertices(element, if element.tag() == "triangular" { 3 } else { 4 })?;
        if element.attribute("type").map(str::trim) == Some("RELATIVE") {
            let first = corners[0];
            corners[1..].iter_mut().for_each(|corner| *corner += first);
        }
        let triangles = corners[1..].windows(2).flat_map(|pair| [corners[0], pair[0], pair[1]]);
        Ok(triangles.flat_map(<[f64; 3]>::from).collect())
    }
}

fn unsound(element: Element<'_>, cause: &str) -> Diagnostic {
    element.error(format!("this `<{}>` cannot be made: {cause}", element.tag()))
}
