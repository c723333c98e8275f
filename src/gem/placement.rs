//! Says where in space each call of a compiled file stands, and which values it had. Editing from
//! the picture needs both.

use std::any::Any;
use std::sync::Arc;

use super::call::{Call, Value};
use super::instructions::{Instruction, InstructionKind};
use crate::base::Span;
use crate::geometry::Transform;
use crate::geometry::shape::Surface;
use crate::model::Model;

/// The calls that a model was made from.
pub struct CompiledCalls {
    calls: Vec<Call>,
    /// The `surface` of the file's `pa_define`.
    pub surface: Surface,
}

/// What the enclosing instructions do to a call.
#[derive(Clone, Copy, Debug)]
pub struct Surroundings {
    /// The transform to the scene's coordinates. Inside a revolution, it leads only as far as the
    /// flat drawing that is revolved.
    pub frame: Transform,
    /// The transform from a revolution's drawing to the scene. The drawing turns about its x axis.
    pub revolution: Option<Transform>,
    /// The potential of the enclosing `electrode`, if there is one and its potential is a number.
    pub electrode: Option<f64>,
    /// Whether the call is in a fill, a test, an extrusion or a revolution.
    pub is_in_solid: bool,
}

/// One run of a call. A call in a loop, a function or an included file can run many times.
#[derive(Clone, Debug)]
pub struct PlacedCall {
    pub instruction: &'static Instruction,
    /// One number for each slot, with the defaults filled in. This is empty if any value is not a
    /// number.
    pub values: Vec<f64>,
    /// The values that the file gives, in the order of the slots.
    pub written: Vec<WrittenValue>,
    pub around: Surroundings,
    /// The surroundings of the calls in this call's scope, or in its included file.
    pub inside: Surroundings,
    /// For a transform, this is the first shape inside it.
    pub first_shape: Option<Box<PlacedCall>>,
}

#[derive(Clone, Debug)]
pub struct WrittenValue {
    /// The text of the value. For a skipped value, this is the comma after the empty slot.
    pub span: Span,
    pub is_skipped: bool,
}

pub(super) fn keep(calls: Vec<Call>, surface: Surface) -> Arc<dyn Any + Send + Sync> {
    Arc::new(CompiledCalls { calls, surface })
}

impl CompiledCalls {
    /// Returns `None` unless the model is of a GEM file that was compiled with `keeps_calls`.
    pub fn of(model: &Model) -> Option<&Self> {
        model.extras.calls.as_ref()?.downcast_ref()
    }

    /// Returns the first `limit` runs of the calls that `is_wanted` accepts. It is given the
    /// instruction, and the place of its name.
    pub fn find(
        &self,
        limit: usize,
        is_wanted: &dyn Fn(&Instruction, &Span) -> bool,
    ) -> Vec<PlacedCall> {
        let mut search = Search { limit, is_wanted, found: Vec::new() };
        search.visit(&self.calls, &Surroundings::of_main_file());
        search.found
    }
}

struct Search<'a> {
    limit: usize,
    is_wanted: &'a dyn Fn(&Instruction, &Span) -> bool,
    found: Vec<PlacedCall>,
}

impl Search<'_> {
    fn visit(&mut self, calls: &[Call], around: &Surroundings) {
        for call in calls {
            if self.found.len() >= self.limit {
                return;
            }
            let Some(instruction) = call.instruction else { continue };
            let inside = around.inside(call, instruction);
            if (self.is_wanted)(instruction, &call.location.span) {
                let written = call.arguments.iter().map(|argument| WrittenValue {
                    span: argument.span.clone(),
                    is_skipped: matches!(argument.value, Value::Skipped),
                });
                self.found.push(PlacedCall {
                    instruction,
                    values: call.numbers(instruction).unwrap_or_default(),
                    written: written.collect(),
                    around: *around,
                    inside,
                    first_shape: first_shape_in(call, &inside).map(Box::new),
                });
            }
            self.visit(&call.body, &inside);
        }
    }
}

fn first_shape_in(transform: &Call, inside: &Surroundings) -> Option<PlacedCall> {
    if !matches!(transform.kind(), Some(InstructionKind::Transform(_))) {
        return None;
    }
    let is_shape = |instruction: &Instruction, _: &Span| instruction.is_shape();
    let mut search = Search { limit: 1, is_wanted: &is_shape, found: Vec::new() };
    search.visit(&transform.body, inside);
    search.found.pop()
}

impl Surroundings {
    pub fn of_main_file() -> Self {
        Self { frame: Transform::identity(), revolution: None, electrode: None, is_in_solid: false }
    }

    /// Returns the surroundings of what is inside a call, given those of the call itself.
    fn inside(&self, call: &Call, instruction: &Instruction) -> Self {
        let numbers = || call.numbers(instruction).ok();
        let in_solid = Self { is_in_solid: true, ..*self };
        match instruction.kind {
            InstructionKind::PointKind { electrode } => {
                let potential = numbers().map(|values| values[0]);
                Self { electrode: potential.filter(|_| electrode), ..*self }
            }
            InstructionKind::Transform(build) => match numbers().map(|values| build(&values)) {
                Some(Ok(transform)) => Self { frame: self.frame.around(&transform), ..*self },
                _ => *self,
            },
            InstructionKind::Extrusion { axis } => {
                Self { frame: self.frame.around(&Transform::cycled(axis)), ..in_solid }
            }
            InstructionKind::Revolution { axis } => in_solid.revolved_about(axis),
            InstructionKind::Fill { revolved: true, .. } => in_solid.revolved_about(0),
            InstructionKind::Fill { .. } | InstructionKind::Test { .. } => in_solid,
            _ => *self,
        }
    }

    fn revolved_about(self, axis: usize) -> Self {
        let to_scene = self.revolution.map_or(self.frame, |outer| outer.around(&self.frame));
        let revolution = Some(to_scene.around(&Transform::cycled(axis)));
        Self { frame: Transform::identity(), revolution, ..self }
    }
}
