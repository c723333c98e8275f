//! Reads the `<solids>` section, and builds the solids that are made of other solids.

use std::fmt::Display;
use std::sync::Arc;

use super::catalogue::{AttributeNames, SOLIDS};
use super::module::{ModuleReader, ReadResult};
use super::pose::{POSE_TAGS, Pose};
use crate::base::{Code, Diagnostic, codes};
use crate::formats::xml::Element;
use crate::geometry::tree::{Body, Operation, plain_name};
use crate::geometry::{Transform, Vector};

/// The tag of each boolean operation.
pub const BOOLEAN_TAGS: [(&str, Operation); 3] = [
    ("union", Operation::Union),
    ("subtraction", Operation::Subtraction),
    ("intersection", Operation::Intersection),
];

/// How a compound solid names and places one of the solids that it is made of.
#[derive(Clone, Copy)]
struct OperandSyntax {
    /// The tag of the child that refers to the solid.
    tag: &'static str,
    /// The prefix of the tags that place the solid, such as `first` in `<firstposition>`.
    pose_prefix: &'static str,
}

const FIRST: OperandSyntax = OperandSyntax { tag: "first", pose_prefix: "first" };
const SECOND: OperandSyntax = OperandSyntax { tag: "second", pose_prefix: "" };
const MULTI_UNION_PART: OperandSyntax = OperandSyntax { tag: "solid", pose_prefix: "" };
const SCALED: OperandSyntax = OperandSyntax { tag: "solidref", pose_prefix: "" };

/// Returns the tag of every kind of solid.
pub fn solid_tags<'a>() -> impl Iterator<Item = &'a str> {
    let primitives = SOLIDS.iter().map(|syntax| syntax.tag);
    let booleans = BOOLEAN_TAGS.map(|(tag, _)| tag);
    primitives.chain(booleans).chain(["multiUnion", "scaledSolid", "reflectedSolid"])
}

impl ModuleReader<'_, '_, '_> {
    /// Reads one child of `<solids>`.
    pub fn define_solid(&mut self, element: Element<'_>) -> ReadResult<()> {
        match element.tag() {
            "define" => return self.visit_children(element, &mut Self::read_definition),
            "solids" => return self.visit_children(element, &mut Self::define_solid),
            tag if !solid_tags().any(|known| known == tag) => self.skip_unknown_solid(element),
            _ => {
                self.define_name(
                    element,
                    |names| &mut names.solids,
                    |reader, name| {
                        let body = reader.read_solid(element)?;
                        let location = reader.with_loop_chain(element.location());
                        Ok(body.written(plain_name(name), location))
                    },
                );
            }
        }
        Ok(())
    }

    fn skip_unknown_solid(&mut self, element: Element<'_>) {
        // A misspelt solid still defines its name, so that each use of it is not an error too.
        if let Err(fault) = self.isolate_faults(|reader| reader.skip_unknown(element, solid_tags()))
            && let Ok(name) = self.name(element, "name")
        {
            self.names.solids.entry(name).or_insert(Err(fault));
        }
    }

    /// Returns the solid that an attribute refers to.
    pub fn look_up_solid(&self, element: Element<'_>, attribute: &str) -> ReadResult<Arc<Body>> {
        self.look_up(element, attribute, "solid", &self.names.solids, |names| Some(&names.solids))
    }

    /// Reads an element whose tag is one of [`solid_tags`].
    fn read_solid(&mut self, element: Element<'_>) -> ReadResult<Body> {
        let tag = element.tag();
        if let Some(syntax) = SOLIDS.iter().find(|syntax| syntax.tag == tag) {
            return self.read_primitive(element, syntax);
        }
        if let Some((_, operation)) = BOOLEAN_TAGS.iter().find(|(known, _)| *known == tag) {
            return self.read_boolean(element, *operation);
        }
        match tag {
            "multiUnion" => self.read_multi_union(element),
            "scaledSolid" => self.read_scaled_solid(element),
            _ => self.read_reflected_solid(element),
        }
    }

    fn read_boolean(&mut self, element: Element<'_>, operation: Operation) -> ReadResult<Body> {
        let [first, second] = self.read_operands(element, [FIRST, SECOND])?;
        Body::boolean(operation, first, second)
            .map_err(|error| invalid_solid(element, error).into())
    }

    fn read_multi_union(&mut self, element: Element<'_>) -> ReadResult<Body> {
        let mut parts = Vec::new();
        self.visit_children(element, &mut |reader, node| {
            if node.tag() != "multiUnionNode" {
                return reader.skip_unknown(node, ["multiUnionNode"]);
            }
            let [part] = reader.read_operands(node, [MULTI_UNION_PART])?;
            parts.push(part);
            Ok(())
        })?;
        Body::multi_union(parts).map_err(|error| invalid_solid(element, error).into())
    }

    fn read_scaled_solid(&mut self, element: Element<'_>) -> ReadResult<Body> {
        let [scaled] = self.read_operands(element, [SCALED])?;
        // If the scale changes nothing, the operand is the original solid, which is shared. It is
        // then wrapped in a new body, which can have a name of its own.
        let body = Arc::try_unwrap(scaled).or_else(|shared| shared.moved(&Transform::identity()));
        body.map_err(|error| invalid_solid(element, error).into())
    }

    fn read_reflected_solid(&mut self, element: Element<'_>) -> ReadResult<Body> {
        let values =
            self.attribute_values(element, element, AttributeNames("dx dy dz @rx @ry @rz"))?;
        let factor = |name: &str| self.number(element, name).map(|factor| factor.unwrap_or(1.0));
        let pose = Pose {
            position: Vector::from_column_slice(&values[..3]),
            rotation: Vector::from_column_slice(&values[3..]),
            scale: Vector::new(factor("sx")?, factor("sy")?, factor("sz")?),
        };
        let solid = self.look_up_solid(element, "solid")?;
        let transform = operand_transform(element, &pose)?;

        let applied_twice = transform.around(&transform).forward;
        let differs_from_inverse =
            !applied_twice.linear.is_identity(1e-9) || applied_twice.offset.norm() > 1e-9;
        if differs_from_inverse {
            let message = "Geant4 applies the inverse of this rotation and translation, so it may \
                put the solid elsewhere";
            let warning = Diagnostic::warning(codes::GDML_REFLECTION_DIFFERS, message);
            self.report(warning.at(&element.location()));
        }
        solid.moved(&transform).map_err(|error| invalid_solid(element, error).into())
    }

    /// Reads the children of a compound solid, and returns each operand with its pose applied.
    fn read_operands<const N: usize>(
        &mut self,
        element: Element<'_>,
        operands: [OperandSyntax; N],
    ) -> ReadResult<[Arc<Body>; N]> {
        let mut found: [(Option<Arc<Body>>, Pose); N] = std::array::from_fn(|_| Default::default());
        self.visit_children(element, &mut |reader, child| {
            for (operand, (solid, pose)) in operands.iter().zip(&mut found) {
                if child.tag() == operand.tag {
                    *solid = Some(reader.look_up_solid(child, "ref")?);
                    return Ok(());
                }
                if let Some(tag) = child.tag().strip_prefix(operand.pose_prefix)
                    && reader.read_pose_part(child, tag, pose)?
                {
                    return Ok(());
                }
            }
            let operand_tags = operands.map(|operand| operand.tag);
            reader.skip_unknown(child, operand_tags.into_iter().chain(POSE_TAGS))
        })?;

        let mut placed = Vec::new();
        for (operand, (solid, pose)) in operands.iter().zip(found) {
            let solid = solid.ok_or_else(|| element.missing_child(operand.tag))?;
            let transform = operand_transform(element, &pose)?;
            placed.push(solid.placed(&transform).map_err(|error| invalid_solid(element, error))?);
        }
        Ok(std::array::from_fn(|index| placed[index].clone()))
    }
}

/// Returns the transform of one operand of the compound solid `element`.
fn operand_transform(element: Element<'_>, pose: &Pose) -> Result<Transform, Diagnostic> {
    pose.operand_transform().map_err(|error| cannot_make(element, codes::INVALID_TRANSFORM, error))
}

/// Makes the error for an element that does not describe a solid.
pub fn invalid_solid(element: Element<'_>, cause: impl Display) -> Diagnostic {
    cannot_make(element, codes::INVALID_SHAPE, cause)
}

fn cannot_make(element: Element<'_>, code: Code, cause: impl Display) -> Diagnostic {
    element.error(code, format!("this `<{}>` cannot be made: {cause}", element.tag()))
}
