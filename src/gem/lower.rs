//! From a tree of calls to a scene: what each instruction means where it stands.

use super::call::{Call, Value};
use super::instructions::{Boundary, Class, Instruction};
use super::listing::Listing;
use super::pa_define::{self, Definition};
use super::{build, mesh_file, slips};
use crate::scene::shape::{Predicate, Surface};
use crate::scene::{Fill, Item, Paint, Potential, Scene, Solid, Transform, Vector, Written};
use crate::source::{Diagnostic, Files, Origin};

/// How near a surface a point must be to count as on it, in grid units.
const ON_SURFACE: f64 = 0.00005;

pub struct Lowering<'a> {
    diagnostics: &'a mut Vec<Diagnostic>,
    files: &'a Files,
    pub listing: Listing,
    pub definition: Option<Definition>,
    pub has_meshes: bool,
    seen_geometry: bool,
}

/// What is in force where an instruction stands.
#[derive(Clone)]
struct Context {
    paint: Paint,
    /// To the file's own coordinates.
    transform: Transform,
    depth: usize,
}

/// A solid that is added to the others of its scope, or cut out of them.
struct Part {
    solid: Solid,
    cuts: bool,
    origin: Origin,
}

impl<'a> Lowering<'a> {
    pub fn new(diagnostics: &'a mut Vec<Diagnostic>, listing: Listing, files: &'a Files) -> Self {
        Self {
            diagnostics,
            files,
            listing,
            definition: None,
            has_meshes: false,
            seen_geometry: false,
        }
    }

    pub fn scene(&mut self, calls: &[Call]) -> Scene {
        let paint = Paint::new(true, Potential::Fixed(0.0));
        let items =
            self.items(calls, &Context { paint, transform: Transform::identity(), depth: 0 });
        let unit = self.definition.as_ref().map(|definition| definition.unit).unwrap_or_default();
        Scene { items, tree: None, unit, fractional: self.surface() == Surface::Fractional }
    }

    fn surface(&self) -> Surface {
        self.definition.as_ref().map(|definition| definition.surface).unwrap_or_default()
    }

    /// The base level: what stands outside every fill.
    fn items(&mut self, calls: &[Call], context: &Context) -> Vec<Item> {
        let (mut items, mut run) = (Vec::new(), Vec::new());
        for (position, call) in calls.iter().enumerate() {
            let Some(class) = call.class() else { continue };
            if !holds_base_level(call) {
                run.extend(self.parts(std::slice::from_ref(call), context));
                self.seen_geometry |= !run.is_empty();
                continue;
            }
            items.extend(self.bare_fills(std::mem::take(&mut run), context));
            self.seen_geometry |= !matches!(class, Class::PaDefine | Class::Include);
            match class {
                Class::Paint { electrode } => {
                    let potential = self.potential(call, context);
                    let paint = Paint { name: call.comment(), ..Paint::new(electrode, potential) };
                    items.extend(self.items(&call.body, &Context { paint, ..context.deeper() }));
                }
                Class::Transform(build) => {
                    let (transform, inner) = self.enter_transform(call, build, context);
                    items.push(Item::Group(
                        Box::new(transform),
                        self.items(&call.body, &inner).into(),
                    ));
                }
                Class::Fill { edge_only, revolved } => {
                    items.push(self.fill(call, edge_only, revolved, context))
                }
                Class::PaDefine => self.define(call, position, context),
                _ => {
                    self.listing.add_written(call, context.depth);
                    items.extend(self.items(&call.body, &context.deeper()));
                }
            }
        }
        items.extend(self.bare_fills(run, context));
        items
    }

    /// Shapes and tests with no `fill` around them. A `notin` cuts the shapes before it, and a shape
    /// after it starts a new fill. Shapes that nothing cuts each get a fill, and so a place, of their own.
    fn bare_fills(&self, run: Vec<Part>, context: &Context) -> Vec<Item> {
        let (mut fills, mut parts) = (Vec::new(), run.into_iter().peekable());
        while parts.peek().is_some() {
            let mut group: Vec<Part> =
                std::iter::from_fn(|| parts.next_if(|part| !part.cuts)).collect();
            if parts.peek().is_some() {
                group.extend(std::iter::from_fn(|| parts.next_if(|part| part.cuts)));
                let origin = group[0].origin.clone();
                fills.push(self.item(united(group), false, origin, context));
            } else {
                fills.extend(
                    group
                        .into_iter()
                        .map(|part| self.item(part.solid, false, part.origin, context)),
                );
            }
        }
        fills
    }

    fn item(&self, solid: Solid, edge_only: bool, origin: Origin, context: &Context) -> Item {
        let outside_any_test = margin(Boundary::Plain, self.surface(), true);
        let solid = solid.with_margin(outside_any_test, self.surface());
        Item::Fill(Fill { solid, edge_only, paint: context.paint.clone(), origin })
    }

    /// A component that defines an array of its own can still be included: the first definition
    /// before any geometry counts, and later ones are only checked.
    fn define(&mut self, call: &Call, position: usize, context: &Context) {
        let starts_file = position == 0 && (context.depth == 0 || call.origin.via.is_some());
        let counts = !self.seen_geometry && self.definition.is_none();
        if !starts_file && !counts {
            return self.misplaced(call, "first in its file");
        }
        let Some(instruction) = call.instruction.filter(|_| !call.damaged) else { return };
        let Some(definition) = pa_define::read(call, instruction, self.diagnostics) else { return };
        self.listing.add_definition(call, context.depth, &definition, counts);
        if counts {
            self.definition = Some(definition);
        }
    }

    fn misplaced(&mut self, call: &Call, place: &str) {
        if !call.damaged {
            self.diagnostics.push(call.error(format!("`{}` must stand {place}", call.name())));
        }
    }

    /// The call's values with their defaults, which also go into the listing.
    fn numbers(&mut self, call: &Call, context: &Context) -> Option<Vec<f64>> {
        let instruction = call.instruction.filter(|_| !call.damaged)?;
        let values =
            call.numbers(instruction).map_err(|errors| self.diagnostics.extend(errors)).ok()?;
        self.listing.add(call, context.depth, &values);
        Some(values)
    }

    fn built<T>(&mut self, call: &Call, result: Result<T, String>) -> Option<T> {
        result.map_err(|cause| self.diagnostics.push(call.error(cause))).ok()
    }

    fn potential(&mut self, call: &Call, context: &Context) -> Potential {
        if let [only] = call.given()
            && let Value::Function(function) = &only.value
        {
            self.listing.add_written(call, context.depth);
            return Potential::Function(function.clone(), Box::new(context.transform));
        }
        Potential::Fixed(self.numbers(call, context).map_or(0.0, |values| values[0]))
    }

    fn enter_transform(
        &mut self,
        call: &Call,
        build: fn(&[f64]) -> Result<Transform, String>,
        context: &Context,
    ) -> (Transform, Context) {
        let values = self.numbers(call, context);
        let scale_given =
            call.given().get(3).is_some_and(|scale| !matches!(scale.value, Value::Skipped));
        let slip = values
            .as_ref()
            .filter(|_| call.name() == "locate")
            .and_then(|values| slips::in_locate(values, scale_given));
        if let Some((slot, warning, hint)) = slip {
            let place = call
                .given()
                .get(slot)
                .map_or(call.origin.clone(), |argument| call.origin_of(argument));
            self.diagnostics.push(Diagnostic::warning(warning).with_hint(hint).at(&place));
        }
        let transform = values
            .and_then(|values| self.built(call, build(&values)))
            .unwrap_or_else(Transform::identity);
        let inner = Context { transform: context.transform.around(&transform), ..context.deeper() };
        self.listing.explain_transform(&inner.transform);
        (transform, inner)
    }

    fn fill(&mut self, call: &Call, edge_only: bool, revolved: bool, context: &Context) -> Item {
        let values = self.numbers(call, context).unwrap_or_default();
        self.listing.explain_fill(&context.paint, &context.transform);
        let mut solid = united(self.scope(call, context));
        if let (true, Some(&angle)) = (revolved, values.first()) {
            solid = solid.revolved(0.0, angle);
        }
        self.item(solid, edge_only, call.origin.clone(), context)
    }

    fn scope(&mut self, call: &Call, context: &Context) -> Vec<Part> {
        if is_hollow(call) {
            self.diagnostics
                .push(call.error(format!("this `{}` is empty: it needs a shape", call.name())));
        }
        self.parts(&call.body, &context.deeper())
    }

    /// Shapes and tests, with the transforms around them worked in.
    fn parts(&mut self, calls: &[Call], context: &Context) -> Vec<Part> {
        let mut parts = Vec::new();
        for call in calls {
            let Some(instruction) = call.instruction else { continue };
            match instruction.class {
                _ if instruction.is_base_level() => {
                    self.misplaced(call, "outside every fill, test and extrusion")
                }
                Class::Include => {
                    self.listing.add_written(call, context.depth);
                    parts.extend(self.parts(&call.body, &context.deeper()));
                }
                Class::Transform(build) => {
                    let (transform, inner) = self.enter_transform(call, build, context);
                    let moved =
                        |part: Part| Part { solid: part.solid.transformed(&transform), ..part };
                    parts.extend(self.parts(&call.body, &inner).into_iter().map(moved));
                }
                Class::Test { cuts, boundary } => {
                    self.numbers(call, context);
                    let margin = margin(boundary, self.surface(), cuts != context.paint.electrode);
                    self.listing.explain_margin(margin);
                    let solid = Solid::Intersection(
                        self.scope(call, context).into_iter().map(Part::signed).collect(),
                    );
                    parts.push(Part::new(solid.with_margin(margin, self.surface()), cuts, call));
                }
                _ => {
                    let solid = self.shape(call, instruction, context);
                    parts.extend(solid.map(|solid| Part::new(solid, false, call)));
                }
            }
        }
        parts
    }

    fn shape(
        &mut self,
        call: &Call,
        instruction: &Instruction,
        context: &Context,
    ) -> Option<Solid> {
        let first_word = call.given().first().and_then(|first| first.word());
        match instruction.class {
            Class::Extrusion { axis } | Class::Revolution { axis } => {
                let (values, drawing) =
                    (self.numbers(call, context), united(self.scope(call, context)));
                let solid = match (instruction.class, values?.as_slice(), call.given().len()) {
                    (Class::Extrusion { .. }, &[from, to], _) => drawing.extruded(from, to),
                    (_, &[angle, _], 1) => drawing.revolved(0.0, angle),
                    (_, values, _) => drawing.revolved(values[0], values[1]),
                };
                Some(solid.transformed(&Transform::cycled(axis)))
            }
            _ if call.damaged => None,
            Class::Predicate | Class::Mesh => {
                self.listing.add_written(call, context.depth);
                self.outside_shape(call, instruction)
                    .map_err(|error| self.diagnostics.push(error))
                    .ok()
            }
            Class::Shape(_)
                if instruction.name() == "half_space"
                    && let Some(side) = first_word =>
            {
                self.listing.add_written(call, context.depth);
                let at = call
                    .numbers_after_first(&[0.0], instruction)
                    .map_err(|error| self.diagnostics.push(error))
                    .ok()?;
                self.built(call, build::half_space_on(side, at[0]))
            }
            Class::Shape(build) | Class::List(build) => {
                let values = self.numbers(call, context)?;
                self.built(call, build(&values))
            }
            _ => None,
        }
    }

    /// A shape that a function or a file defines.
    fn outside_shape(
        &mut self,
        call: &Call,
        instruction: &Instruction,
    ) -> Result<Solid, Diagnostic> {
        match (instruction.class, call.given()) {
            (Class::Predicate, [only]) if let Value::Function(function) = &only.value => {
                Ok(Solid::shape(Predicate(function.clone())))
            }
            (Class::Mesh, [file, point @ ..]) if let Some(name) = file.word() => {
                let near = Vector::from_vec(call.numbers_after_first(&[0.0; 3], instruction)?);
                self.has_meshes = true;
                mesh_file::solid(
                    call,
                    name,
                    (!point.is_empty()).then_some(near),
                    self.files,
                    self.diagnostics,
                )
            }
            _ => Err(call
                .error(format!("the form is {}", instruction.signature()))
                .with_hint(instruction.help)),
        }
    }
}

impl Context {
    fn deeper(&self) -> Self {
        Self { depth: self.depth + 1, ..self.clone() }
    }
}

impl Part {
    fn new(solid: Solid, cuts: bool, call: &Call) -> Self {
        let written = Written { solid, origin: call.origin.clone(), cuts };
        Self { solid: Solid::Written(Box::new(written)), cuts, origin: call.origin.clone() }
    }

    fn signed(self) -> Solid {
        if self.cuts { self.solid.complement() } else { self.solid }
    }
}

/// What is in some part that adds and in none that cuts. With only cuts, it starts from all of space.
fn united(parts: Vec<Part>) -> Solid {
    let (cut, kept): (Vec<Part>, Vec<Part>) = parts.into_iter().partition(|part| part.cuts);
    let union = |parts: Vec<Part>| {
        (!parts.is_empty())
            .then(|| Solid::Union(parts.into_iter().map(|part| part.solid).collect()))
    };
    Solid::Intersection(union(kept).into_iter().chain(union(cut).map(Solid::complement)).collect())
}

/// Whether a call is, or merely places, something that can only stand outside every fill.
fn holds_base_level(call: &Call) -> bool {
    match call.class() {
        Some(Class::Transform(_) | Class::Include) => call.body.iter().any(holds_base_level),
        _ => call.instruction.is_some_and(Instruction::is_base_level),
    }
}

/// Whether a scope holds nothing, or only transforms and includes that hold nothing.
fn is_hollow(call: &Call) -> bool {
    let is_wrapping =
        |inner: &Call| matches!(inner.class(), Some(Class::Transform(_) | Class::Include));
    !call.damaged && call.body.iter().all(|inner| is_wrapping(inner) && is_hollow(inner))
}

/// How far a test moves its shapes' surfaces outward, in grid units. `bounds_metal` says that the
/// metal is inside the shapes: a `within` of an electrode, or a `notin` of a non-electrode.
fn margin(boundary: Boundary, surface: Surface, bounds_metal: bool) -> f64 {
    let outward = if bounds_metal { 1.0 } else { -1.0 };
    match (boundary, surface) {
        (Boundary::Inside, _) => -ON_SURFACE,
        (Boundary::InsideOrOn, _) => ON_SURFACE,
        (Boundary::Plain, Surface::None) => 0.5,
        (Boundary::Plain, Surface::Auto) => 0.35 * outward,
        (Boundary::Plain, Surface::Fractional) => ON_SURFACE * outward,
    }
}
