//! Turns shapes, tests, extrusions and revolutions into solids.

use super::{Context, Lowering, is_wrapper};
use crate::base::{Diagnostic, SourceLocation, codes};
use crate::gem::call::{Call, Value};
use crate::gem::instructions::{Boundary, Instruction, InstructionKind};
use crate::gem::{build, mesh_file};
use crate::geometry::shape::{Predicate, Surface};
use crate::geometry::{Solid, Sourced, Transform, Vector};

/// How near to a surface a point must be to count as on it, in grid units.
const ON_SURFACE: f64 = 0.00005;

/// A solid that is combined with the other solids of its scope.
pub struct Operand {
    pub solid: Solid,
    /// Whether the solid is cut out of the others, as a `notin` is.
    pub cuts: bool,
    pub location: SourceLocation,
}

impl Operand {
    fn new(solid: Solid, cuts: bool, call: &Call) -> Self {
        let sourced = Sourced { solid, location: call.location.clone(), cuts };
        Self { solid: Solid::Sourced(Box::new(sourced)), cuts, location: call.location.clone() }
    }

    /// Returns the space that the operand keeps: its solid, or all the rest if it cuts.
    fn into_kept_space(self) -> Solid {
        if self.cuts { self.solid.complement() } else { self.solid }
    }
}

impl Lowering<'_> {
    /// Lowers the contents of a call that needs at least one shape inside it.
    pub(super) fn lower_scope(&mut self, call: &Call, context: &Context) -> Vec<Operand> {
        if has_empty_scope(call) {
            let message = format!("this `{}` is empty: it needs a shape", call.name());
            self.diagnostics.push(call.error(codes::GEM_EMPTY_SCOPE, message));
        }
        self.lower_operands(&call.body, &context.deeper())
    }

    /// Returns an operand for each shape and test. A transform among the calls is applied to the
    /// operands inside it.
    pub(super) fn lower_operands(&mut self, calls: &[Call], context: &Context) -> Vec<Operand> {
        let mut operands = Vec::new();
        for call in calls {
            let Some(instruction) = call.instruction else { continue };
            if instruction.is_base_level() {
                let rule = "cannot be inside a fill, `within`, `notin`, extrusion or revolution";
                self.report_misplaced(call, rule);
                continue;
            }
            match instruction.kind {
                InstructionKind::Include => {
                    self.listing.add_as_written(call, context.depth);
                    operands.extend(self.lower_operands(&call.body, &context.deeper()));
                }
                InstructionKind::Transform(build) => {
                    let (transform, inner) = self.enter_transform(call, build, context);
                    for operand in self.lower_operands(&call.body, &inner) {
                        let solid = operand.solid.transformed(&transform);
                        operands.push(Operand { solid, ..operand });
                    }
                }
                InstructionKind::Test { cuts, boundary } => {
                    operands.push(self.lower_test(call, cuts, boundary, context));
                }
                _ => {
                    if let Some(solid) = self.lower_shape(call, instruction, context) {
                        operands.push(Operand::new(solid, false, call));
                    }
                }
            }
        }
        operands
    }

    /// Lowers a `within` or a `notin`, which is the intersection of its contents.
    fn lower_test(
        &mut self,
        call: &Call,
        cuts: bool,
        boundary: Boundary,
        context: &Context,
    ) -> Operand {
        // A test takes no values. This reports any that it has, and adds it to the listing.
        self.read_numbers(call, context);
        let is_metal_inside = cuts != context.properties.electrode;
        let margin = margin(boundary, self.surface(), is_metal_inside);
        self.listing.explain_margin(margin);
        let contents = self.lower_scope(call, context);
        let solid =
            Solid::Intersection(contents.into_iter().map(Operand::into_kept_space).collect());
        Operand::new(solid.with_margin(margin, self.surface()), cuts, call)
    }

    /// Returns the solid of a shape, an extrusion or a revolution, or `None` if it has an error.
    fn lower_shape(
        &mut self,
        call: &Call,
        instruction: &Instruction,
        context: &Context,
    ) -> Option<Solid> {
        let first_word = call.given().first().and_then(|first| first.word());
        let solid = match instruction.kind {
            InstructionKind::Extrusion { axis } | InstructionKind::Revolution { axis } => {
                return self.lower_sweep(call, axis, context);
            }
            _ if call.has_error => return None,
            InstructionKind::Predicate | InstructionKind::Mesh => {
                self.listing.add_as_written(call, context.depth);
                self.function_or_mesh(call, instruction)
            }
            InstructionKind::Shape(_)
                if instruction.name() == "half_space"
                    && let Some(side) = first_word =>
            {
                self.listing.add_as_written(call, context.depth);
                let values = call.numbers_after_first(&[0.0], instruction);
                values.and_then(|values| build::half_space_by_side(side, values[0]))
            }
            InstructionKind::Shape(build) | InstructionKind::List(build) => {
                build(&self.read_numbers(call, context)?)
            }
            _ => return None,
        };
        self.ok_or_report(call, solid)
    }

    /// Lowers an extrusion or a revolution. The x axis of its flat drawing is put along `axis`.
    fn lower_sweep(&mut self, call: &Call, axis: usize, context: &Context) -> Option<Solid> {
        let values = self.read_numbers(call, context);
        // The drawing is checked even if the values have an error.
        let drawing = combine(self.lower_scope(call, context));
        let values = values?;
        let solid = if matches!(call.kind(), Some(InstructionKind::Extrusion { .. })) {
            drawing.extruded(values[0], values[1])
        } else if call.given().len() == 1 {
            // A single angle is the end of the revolution, and not its start.
            drawing.revolved(0.0, values[0])
        } else {
            drawing.revolved(values[0], values[1])
        };
        Some(solid.transformed(&Transform::cycled(axis)))
    }

    /// Returns the solid of `shape(function)` or of `stl(file, …)`.
    fn function_or_mesh(
        &mut self,
        call: &Call,
        instruction: &Instruction,
    ) -> Result<Solid, Diagnostic> {
        match (instruction.kind, call.given()) {
            (InstructionKind::Predicate, [only]) if let Value::Function(function) = &only.value => {
                Ok(Solid::shape(Predicate(function.clone())))
            }
            (InstructionKind::Mesh, [file, coordinates @ ..]) if let Some(name) = file.word() => {
                let point = Vector::from_vec(call.numbers_after_first(&[0.0; 3], instruction)?);
                let body_near = if coordinates.is_empty() { None } else { Some(point) };
                self.has_meshes = true;
                mesh_file::read_solid(call, name, body_near, self.files, self.diagnostics)
            }
            _ => {
                let name = instruction.name();
                let form = instruction.signature();
                let message = format!("`{name}` has the wrong values: the form is {form}");
                let error = call.error(codes::GEM_INVALID_VALUE, message);
                Err(error.with_hint(instruction.help))
            }
        }
    }
}

/// Returns the space that is in some operand that adds, and in no operand that cuts. If all of them
/// cut, they are cut out of the whole of space.
pub fn combine(operands: Vec<Operand>) -> Solid {
    let (cut, added) = operands.into_iter().partition(|operand| operand.cuts);
    let inside_added = union_of(added);
    let outside_cut = union_of(cut).map(Solid::complement);
    Solid::Intersection(inside_added.into_iter().chain(outside_cut).collect())
}

/// Returns the union of the operands' solids, or `None` if there are no operands.
fn union_of(operands: Vec<Operand>) -> Option<Solid> {
    if operands.is_empty() {
        return None;
    }
    Some(Solid::Union(operands.into_iter().map(|operand| operand.solid).collect()))
}

/// Whether a call's scope is empty, or has only transforms and includes that are empty themselves.
/// A call with an error does not count as empty, because its contents may have been skipped.
fn has_empty_scope(call: &Call) -> bool {
    !call.has_error && call.body.iter().all(|inner| is_wrapper(inner) && has_empty_scope(inner))
}

/// Returns how far a test moves the surfaces of its shapes outward, in grid units.
///
/// The metal is inside the shapes for a `within` of an electrode, and for a `notin` of a
/// non-electrode. `docs/language.md` has these values as a table.
pub fn margin(boundary: Boundary, surface: Surface, is_metal_inside: bool) -> f64 {
    let away_from_metal = if is_metal_inside { 1.0 } else { -1.0 };
    match (boundary, surface) {
        (Boundary::Inside, _) => -ON_SURFACE,
        (Boundary::InsideOrOn, _) => ON_SURFACE,
        (Boundary::Plain, Surface::None) => 0.5,
        (Boundary::Plain, Surface::Auto) => 0.35 * away_from_metal,
        (Boundary::Plain, Surface::Fractional) => ON_SURFACE * away_from_metal,
    }
}
