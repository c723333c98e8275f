//! Positions, rotations and scales, and the transforms that they make.

use nalgebra::Matrix3;

use super::module::{ModuleReader, ReadResult};
use super::units::{ANGLES, LENGTHS};
use crate::base::{Diagnostic, codes};
use crate::formats::xml::Element;
use crate::geometry::{Transform, TransformError, Vector};

/// The tags of the elements that set one part of a [`Pose`].
pub const POSE_TAGS: [&str; 6] =
    ["position", "positionref", "rotation", "rotationref", "scale", "scaleref"];

/// The three kinds of element that have an `x`, a `y` and a `z`.
#[derive(Clone, Copy)]
pub enum VectorKind {
    Position,
    Rotation,
    Scale,
}

impl VectorKind {
    /// The value of `x`, `y` or `z` that changes nothing.
    fn default_component(self) -> f64 {
        if matches!(self, Self::Scale) { 1.0 } else { 0.0 }
    }

    pub fn from_tag(tag: &str) -> Option<Self> {
        match tag {
            "position" => Some(Self::Position),
            "rotation" => Some(Self::Rotation),
            "scale" => Some(Self::Scale),
            _ => None,
        }
    }
}

/// The position, rotation and scale of a solid or a volume, in millimetres and radians.
pub struct Pose {
    pub position: Vector,
    /// The angles about x, y and z.
    pub rotation: Vector,
    pub scale: Vector,
}

impl Default for Pose {
    fn default() -> Self {
        Self { position: Vector::zeros(), rotation: Vector::zeros(), scale: Vector::repeat(1.0) }
    }
}

impl Pose {
    /// Returns the transform of a solid that is a part of another. The rotation turns the solid.
    pub fn operand_transform(&self) -> Result<Transform, TransformError> {
        self.transform_with(Transform::turned(self.rotation))
    }

    /// Returns the transform of a placed volume. The rotation turns the frame, so the volume turns
    /// the opposite way.
    pub fn placement_transform(&self) -> Result<Transform, TransformError> {
        self.transform_with(Transform::turned(self.rotation).inverted())
    }

    /// Returns the transform that scales, then applies `rotation`, and then moves to the position.
    fn transform_with(&self, rotation: Transform) -> Result<Transform, TransformError> {
        let mut forward = rotation.forward;
        forward.linear *= Matrix3::from_diagonal(&self.scale);
        forward.offset = self.position;
        Transform::of(forward)
    }
}

impl ModuleReader<'_, '_, '_> {
    /// Reads the `x`, `y`, `z` and `unit` of an element.
    pub fn vector(&self, element: Element<'_>, kind: VectorKind) -> Result<Vector, Diagnostic> {
        let unit = match kind {
            VectorKind::Position => self.unit(element, "unit", LENGTHS)?,
            VectorKind::Rotation => self.unit(element, "unit", ANGLES)?,
            VectorKind::Scale => 1.0,
        };
        let default = kind.default_component();
        let component = |name: &str| -> Result<f64, Diagnostic> {
            Ok(self.number(element, name)?.unwrap_or(default) * unit)
        };
        Ok(Vector::new(component("x")?, component("y")?, component("z")?))
    }

    /// Returns the position that an attribute refers to.
    pub fn look_up_position(&self, element: Element<'_>, attribute: &str) -> ReadResult<Vector> {
        let positions = &self.vectors[VectorKind::Position as usize];
        self.look_up(element, attribute, "position", positions, |_| None)
    }

    /// If `tag` is one of [`POSE_TAGS`], reads the element into `pose` and returns true. `tag` is the
    /// tag of the element without any prefix, so it is `position` for a `<firstposition>`.
    pub fn read_pose_part(
        &mut self,
        element: Element<'_>,
        tag: &str,
        pose: &mut Pose,
    ) -> ReadResult<bool> {
        let referenced_tag = tag.strip_suffix("ref");
        let Some(kind) = VectorKind::from_tag(referenced_tag.unwrap_or(tag)) else {
            return Ok(false);
        };
        let vector = match referenced_tag {
            Some(what) => {
                self.look_up(element, "ref", what, &self.vectors[kind as usize], |_| None)?
            }
            None => self.vector(element, kind)?,
        };
        let part = match kind {
            VectorKind::Position => &mut pose.position,
            VectorKind::Rotation => &mut pose.rotation,
            VectorKind::Scale => &mut pose.scale,
        };
        if *part != vector && *part != Vector::repeat(kind.default_component()) {
            let what = referenced_tag.unwrap_or(tag);
            let message = format!("this {what} replaces the one before it, as in Geant4");
            let warning = Diagnostic::warning(codes::GDML_POSE_REPLACED, message)
                .with_hint("the two are not combined");
            self.report(warning.at(&element.location()));
        }
        *part = vector;
        Ok(true)
    }
}
