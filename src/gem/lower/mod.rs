//! Turns a tree of calls into a scene, by working out what each instruction means in its context.
//!
//! This file handles the base level, which is everything outside the fills. [`solids`] handles the
//! shapes and the tests (`within` and `notin`).

mod solids;

use super::build::TransformResult;
use super::call::{Call, Value};
use super::instructions::{Boundary, Instruction, InstructionKind};
use super::lints;
use super::listing::Listing;
use super::pa_define::{self, ArrayDefinition};
use crate::base::{Diagnostic, Files, SourceLocation, codes};
use crate::geometry::shape::Surface;
use crate::geometry::{Fill, Fills, Item, PointProperties, Potential, Solid, Transform};
use solids::{Operand, combine, margin};

/// Makes the scene, and collects what else the calls give on the way.
pub struct Lowering<'a> {
    diagnostics: &'a mut Vec<Diagnostic>,
    files: &'a Files,
    pub listing: Listing,
    /// The `pa_define` that is used, once it has been read.
    pub definition: Option<ArrayDefinition>,
    /// Whether there is an `stl` instruction.
    pub has_meshes: bool,
    /// Whether any geometry has come yet. A `pa_define` after that is not used.
    has_seen_geometry: bool,
}

/// What the enclosing instructions mean for an instruction.
#[derive(Clone)]
struct Context {
    /// What a fill writes here.
    properties: PointProperties,
    /// The transform from the coordinates here to those of the main file.
    transform: Transform,
    /// The number of enclosing instructions.
    depth: usize,
}

impl Context {
    fn deeper(&self) -> Self {
        Self { depth: self.depth + 1, ..self.clone() }
    }
}

impl<'a> Lowering<'a> {
    pub fn new(diagnostics: &'a mut Vec<Diagnostic>, listing: Listing, files: &'a Files) -> Self {
        Self {
            diagnostics,
            files,
            listing,
            definition: None,
            has_meshes: false,
            has_seen_geometry: false,
        }
    }

    /// Turns the calls of the main file into fills.
    pub fn lower(&mut self, calls: &[Call]) -> Fills {
        let properties = PointProperties::new(true, Potential::Fixed(0.0));
        let context = Context { properties, transform: Transform::identity(), depth: 0 };
        let items = self.lower_base_level(calls, &context);
        let unit = self.definition.as_ref().map(|definition| definition.unit).unwrap_or_default();
        Fills { items, unit, fractional: self.surface() == Surface::Fractional }
    }

    pub fn surface(&self) -> Surface {
        self.definition.as_ref().map(|definition| definition.surface).unwrap_or_default()
    }

    /// Lowers calls that are outside every fill.
    fn lower_base_level(&mut self, calls: &[Call], context: &Context) -> Vec<Item> {
        let mut items = Vec::new();
        // These are the shapes and tests since the last base-level instruction.
        let mut unfilled = Vec::new();
        for (index, call) in calls.iter().enumerate() {
            let Some(kind) = call.kind() else { continue };
            if !contains_base_level(call) {
                unfilled.extend(self.lower_operands(std::slice::from_ref(call), context));
                self.has_seen_geometry |= !unfilled.is_empty();
                continue;
            }
            items.extend(self.implicit_fills(std::mem::take(&mut unfilled), context));
            self.has_seen_geometry |=
                !matches!(kind, InstructionKind::PaDefine | InstructionKind::Include);
            match kind {
                InstructionKind::PointKind { electrode } => {
                    let inner = self.enter_point_kind(call, electrode, context);
                    items.extend(self.lower_base_level(&call.body, &inner));
                }
                InstructionKind::Transform(build) => {
                    let (transform, inner) = self.enter_transform(call, build, context);
                    let contents = self.lower_base_level(&call.body, &inner);
                    items.push(Item::Group(Box::new(transform), contents.into()));
                }
                InstructionKind::Fill { edge_only, revolved } => {
                    items.push(self.lower_fill(call, edge_only, revolved, context));
                }
                InstructionKind::PaDefine => self.define_array(call, index, context),
                // Only an include is left.
                _ => {
                    self.listing.add_as_written(call, context.depth);
                    items.extend(self.lower_base_level(&call.body, &context.deeper()));
                }
            }
        }
        items.extend(self.implicit_fills(unfilled, context));
        items
    }

    /// Makes fills for shapes and tests that have no `fill` around them.
    ///
    /// A `notin` cuts the shapes before it, and a shape after it starts a new fill. Each shape that
    /// no `notin` follows gets a fill of its own, so that a warning can point at that shape.
    fn implicit_fills(&self, operands: Vec<Operand>, context: &Context) -> Vec<Item> {
        let mut fills = Vec::new();
        let mut operands = operands.into_iter().peekable();
        while operands.peek().is_some() {
            let mut group = Vec::new();
            while let Some(added) = operands.next_if(|operand| !operand.cuts) {
                group.push(added);
            }
            if operands.peek().is_none() {
                for operand in group {
                    fills.push(self.make_fill(operand.solid, false, operand.location, context));
                }
                break;
            }
            while let Some(cut) = operands.next_if(|operand| operand.cuts) {
                group.push(cut);
            }
            let location = group[0].location.clone();
            fills.push(self.make_fill(combine(group), false, location, context));
        }
        fills
    }

    fn lower_fill(
        &mut self,
        call: &Call,
        edge_only: bool,
        revolved: bool,
        context: &Context,
    ) -> Item {
        let values = self.read_numbers(call, context).unwrap_or_default();
        self.listing.explain_fill(&context.properties, &context.transform);
        let mut solid = combine(self.lower_scope(call, context));
        if revolved && let Some(&angle) = values.first() {
            solid = solid.revolved(0.0, angle);
        }
        self.make_fill(solid, edge_only, call.location.clone(), context)
    }

    fn make_fill(
        &self,
        solid: Solid,
        edge_only: bool,
        location: SourceLocation,
        context: &Context,
    ) -> Item {
        // This margin applies only to the shapes that are in no test.
        let default_margin = margin(Boundary::Plain, self.surface(), true);
        let solid = solid.with_margin(default_margin, self.surface());
        Item::Fill(Fill { solid, edge_only, properties: context.properties.clone(), location })
    }

    /// Reads a `pa_define`. `index` is its position among the calls of its scope.
    ///
    /// The first `pa_define` before any geometry is used. One that begins an included file is
    /// otherwise only checked, so that a file with its own array can still be included.
    fn define_array(&mut self, call: &Call, index: usize, context: &Context) {
        let begins_file = index == 0 && (context.depth == 0 || call.location.via.is_some());
        let is_used = !self.has_seen_geometry && self.definition.is_none();
        if !begins_file && !is_used {
            self.report_misplaced(call, "must come first in its file");
            return;
        }
        if call.has_error {
            return;
        }
        let Some(instruction) = call.instruction else { return };
        let Some(definition) = pa_define::read(call, instruction, self.diagnostics) else { return };
        self.listing.add_definition(call, context.depth, &definition, is_used);
        if is_used {
            self.definition = Some(definition);
        }
    }

    /// Reports that a call is in the wrong place. `rule` ends a sentence that begins with its name.
    fn report_misplaced(&mut self, call: &Call, rule: &str) {
        if !call.has_error {
            let message = format!("`{}` {rule}", call.name());
            self.diagnostics.push(call.error(codes::GEM_MISPLACED_INSTRUCTION, message));
        }
    }

    /// Returns a call's values with the defaults filled in, and adds the call to the listing.
    /// Returns `None` if the call has an error, which is reported once.
    fn read_numbers(&mut self, call: &Call, context: &Context) -> Option<Vec<f64>> {
        if call.has_error {
            return None;
        }
        match call.numbers(call.instruction?) {
            Ok(values) => {
                self.listing.add_with_numbers(call, context.depth, &values);
                Some(values)
            }
            Err(errors) => {
                self.diagnostics.extend(errors);
                None
            }
        }
    }

    /// Returns the value of a result, or reports its error. An error that has no location is
    /// reported at the call.
    fn ok_or_report<T>(&mut self, call: &Call, result: Result<T, Diagnostic>) -> Option<T> {
        match result {
            Ok(value) => Some(value),
            Err(mut error) => {
                if error.location().is_none() {
                    error = error.at(&call.location);
                }
                self.diagnostics.push(error);
                None
            }
        }
    }

    /// Returns the context inside an `electrode` or a `non_electrode`.
    fn enter_point_kind(&mut self, call: &Call, electrode: bool, context: &Context) -> Context {
        let potential = self.read_potential(call, context);
        let name = call.comment();
        let properties = PointProperties { name, ..PointProperties::new(electrode, potential) };
        Context { properties, ..context.deeper() }
    }

    fn read_potential(&mut self, call: &Call, context: &Context) -> Potential {
        if let [argument] = call.given()
            && let Value::Function(function) = &argument.value
        {
            self.listing.add_as_written(call, context.depth);
            return Potential::Function(function.clone(), Box::new(context.transform));
        }
        Potential::Fixed(self.read_numbers(call, context).map_or(0.0, |values| values[0]))
    }

    /// Returns a call's own transform, and the context inside the call. A transform with an error
    /// is replaced by the identity, so that its contents are still checked.
    fn enter_transform(
        &mut self,
        call: &Call,
        build: fn(&[f64]) -> TransformResult,
        context: &Context,
    ) -> (Transform, Context) {
        let transform =
            self.read_transform(call, build, context).unwrap_or_else(Transform::identity);
        let inner = Context { transform: context.transform.around(&transform), ..context.deeper() };
        self.listing.explain_transform(&inner.transform);
        (transform, inner)
    }

    fn read_transform(
        &mut self,
        call: &Call,
        build: fn(&[f64]) -> TransformResult,
        context: &Context,
    ) -> Option<Transform> {
        let values = self.read_numbers(call, context)?;
        let spacing = self.definition.as_ref().map(|definition| definition.grid.spacing);
        if call.name() == "locate"
            && let Some(warning) = lints::check_locate(call, &values, spacing)
        {
            self.diagnostics.push(warning);
        }
        self.ok_or_report(call, build(&values))
    }
}

/// Whether a call is a transform or an include. These take on the role of whatever they contain.
fn is_wrapper(call: &Call) -> bool {
    matches!(call.kind(), Some(InstructionKind::Transform(_) | InstructionKind::Include))
}

/// Whether a call is an instruction that must be outside every fill, or is a wrapper around one.
fn contains_base_level(call: &Call) -> bool {
    if is_wrapper(call) {
        call.body.iter().any(contains_base_level)
    } else {
        call.instruction.is_some_and(Instruction::is_base_level)
    }
}
