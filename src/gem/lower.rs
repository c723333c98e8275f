//! From a tree of calls to a scene: what each instruction means where it stands.

use super::call::Call;
use super::instructions::{Boundary, Class};
use super::listing::Listing;
use super::pa_define::{self, Definition};
use crate::scene::shape::Surface;
use crate::scene::{Fill, Item, Paint, Scene, Solid, Transform};
use crate::source::Diagnostic;

/// How near a surface a point must be to count as on it, in grid units.
const ON_SURFACE: f64 = 0.00005;

pub struct Lowering<'a> {
    pub diagnostics: &'a mut Vec<Diagnostic>,
    pub listing: Listing,
    pub definition: Option<Definition>,
    seen_geometry: bool,
}

/// What is in force where an instruction stands.
#[derive(Clone)]
struct Context {
    paint: Paint,
    /// To the file's own coordinates, for the listing.
    transform: Transform,
    depth: usize,
}

/// A solid that is added to the others of its scope, or cut out of them.
struct Part {
    solid: Solid,
    cuts: bool,
}

impl<'a> Lowering<'a> {
    pub fn new(diagnostics: &'a mut Vec<Diagnostic>, listing: Listing) -> Self {
        Self { diagnostics, listing, definition: None, seen_geometry: false }
    }

    pub fn scene(&mut self, calls: &[Call]) -> Scene {
        let paint = Paint { electrode: true, potential: 0.0 };
        let items =
            self.items(calls, &Context { paint, transform: Transform::identity(), depth: 0 });
        Scene {
            items,
            unit: self.definition.as_ref().map(|definition| definition.unit).unwrap_or_default(),
        }
    }

    fn surface(&self) -> Surface {
        self.definition.as_ref().map(|definition| definition.surface).unwrap_or_default()
    }

    /// The base level: what stands outside every fill.
    fn items(&mut self, calls: &[Call], context: &Context) -> Vec<Item> {
        let mut items = Vec::new();
        for (position, call) in calls.iter().enumerate() {
            let Some(class) = call.class() else { continue };
            self.seen_geometry |= !matches!(class, Class::PaDefine | Class::Include);
            match class {
                Class::PaDefine => self.define(call, position, context),
                Class::Include => {
                    let inner = self.enter_include(call, context);
                    items.extend(self.items(&call.body, &inner));
                }
                Class::Paint { electrode } => {
                    let potential = self.numbers(call, context).map_or(0.0, |values| values[0]);
                    let inner =
                        Context { paint: Paint { electrode, potential }, ..context.deeper() };
                    items.extend(self.items(&call.body, &inner));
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
                Class::Test { .. } => self.misplaced(call, "inside a `fill`"),
                Class::Shape(_) | Class::List(_) => {
                    self.misplaced(call, "inside a `within` or `notin`")
                }
            }
        }
        items
    }

    /// A component that defines an array of its own can still be included: the first definition
    /// before any geometry counts, and later ones are only checked.
    fn define(&mut self, call: &Call, position: usize, context: &Context) {
        let starts_file = position == 0 && context.at_top_of_file(call);
        if !starts_file && (self.seen_geometry || self.definition.is_some()) {
            return self.misplaced(call, "first in its file");
        }
        let Some(instruction) = call.instruction.filter(|_| !call.damaged) else { return };
        let Some(definition) = pa_define::read(call, instruction, self.diagnostics) else { return };
        let counts = !self.seen_geometry && self.definition.is_none();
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

    fn enter_include(&mut self, call: &Call, context: &Context) -> Context {
        self.listing.add_include(call, context.depth);
        context.deeper()
    }

    fn enter_transform(
        &mut self,
        call: &Call,
        build: fn(&[f64]) -> Result<Transform, String>,
        context: &Context,
    ) -> (Transform, Context) {
        let built = self.numbers(call, context).map(|values| build(&values));
        let built = built
            .and_then(|built| built.map_err(|cause| self.diagnostics.push(call.error(cause))).ok());
        let transform = built.unwrap_or_else(Transform::identity);
        let inner = Context { transform: context.transform.around(&transform), ..context.deeper() };
        self.listing.explain_transform(&inner.transform);
        (transform, inner)
    }

    fn fill(&mut self, call: &Call, edge_only: bool, revolved: bool, context: &Context) -> Item {
        let values = self.numbers(call, context).unwrap_or_default();
        self.listing.explain_fill(&context.paint, &context.transform);
        let (kept, cut) = self.scope(call, false, context);
        // With nothing but `notin`s, a fill starts from all of space.
        let whole = (!kept.is_empty()).then_some(Solid::Union(kept));
        let mut solid = Solid::Intersection(whole.into_iter().chain(cut).collect());
        if let (true, Some(&angle)) = (revolved, values.first()) {
            solid = solid.revolved(0.0, angle);
        }
        Item::Fill(Fill {
            solid,
            edge_only,
            paint: context.paint.clone(),
            origin: call.origin.clone(),
        })
    }

    /// What a fill or a test holds: the solids that it keeps, and the complements of those it cuts.
    fn scope(&mut self, call: &Call, in_test: bool, context: &Context) -> (Vec<Solid>, Vec<Solid>) {
        if is_hollow(call) {
            let needed = if in_test { "a shape" } else { "a `within` or a `notin`" };
            self.diagnostics
                .push(call.error(format!("this `{}` is empty: it needs {needed}", call.name())));
        }
        let (cut, kept): (Vec<Part>, Vec<Part>) = self
            .parts(&call.body, in_test, &context.deeper())
            .into_iter()
            .partition(|part| part.cuts);
        let cut = cut.into_iter().map(|part| part.solid.complement());
        (kept.into_iter().map(|part| part.solid).collect(), cut.collect())
    }

    /// The fill level, or the within level.
    fn parts(&mut self, calls: &[Call], in_test: bool, context: &Context) -> Vec<Part> {
        let mut parts = Vec::new();
        for call in calls {
            match call.class() {
                None => {}
                Some(Class::Transform(build)) => {
                    let (transform, inner) = self.enter_transform(call, build, context);
                    let moved =
                        |part: Part| Part { solid: part.solid.transformed(&transform), ..part };
                    parts.extend(self.parts(&call.body, in_test, &inner).into_iter().map(moved));
                }
                Some(Class::Test { .. }) if in_test => {
                    self.misplaced(call, "directly inside a `fill`")
                }
                Some(Class::Test { cuts, boundary }) => {
                    self.numbers(call, context);
                    let margin = margin(boundary, self.surface(), cuts != context.paint.electrode);
                    self.listing.explain_margin(margin);
                    let (kept, cut) = self.scope(call, true, context);
                    let solid = Solid::Intersection(kept.into_iter().chain(cut).collect());
                    parts.push(Part { solid: solid.with_margin(margin, self.surface()), cuts });
                }
                Some(Class::Shape(build) | Class::List(build)) if in_test => {
                    match self.numbers(call, context).map(|values| build(&values)) {
                        Some(Ok(solid)) => parts.push(Part { solid, cuts: false }),
                        Some(Err(cause)) => self.diagnostics.push(call.error(cause)),
                        None => {}
                    }
                }
                Some(Class::Shape(_) | Class::List(_)) => {
                    self.misplaced(call, "inside a `within` or `notin`")
                }
                Some(_) => self.misplaced(call, "outside every fill"),
            }
        }
        parts
    }
}

impl Context {
    fn deeper(&self) -> Self {
        Self { depth: self.depth + 1, ..self.clone() }
    }

    fn at_top_of_file(&self, call: &Call) -> bool {
        self.depth == 0 || call.origin.via.is_some()
    }
}

/// Whether a scope holds nothing, or only transforms that hold nothing.
fn is_hollow(call: &Call) -> bool {
    !call.damaged
        && call
            .body
            .iter()
            .all(|inner| matches!(inner.class(), Some(Class::Transform(_))) && is_hollow(inner))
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
