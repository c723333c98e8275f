//! Mantid's shapes, alone or as the types of an instrument. `docs/mantid.md` says how they are read.

mod algebra;
mod primitives;

use std::collections::{HashMap, HashSet};
use std::sync::Arc;

use super::Reading;
use super::xml::{Element, Text};
use crate::scene::tree::{Traits, with_tolerance};
use crate::scene::{Bounds, Solid, Transform, Vector, Written};
use crate::source::{Diagnostic, Source};
use crate::wording::nearest;
use primitives::{PRIMITIVES, Primitive, coordinate, rotation};

/// Mantid has these too, and geomf does not.
const UNSUPPORTED: [&str; 2] = ["torus", "stlfile"];
/// In millimetres. A shape that reaches beyond it has no end.
const FAR: f64 = 1e8;

fn is_primitive(element: Element<'_>) -> bool {
    PRIMITIVES.iter().any(|(tag, _)| *tag == element.tag()) || UNSUPPORTED.contains(&element.tag())
}

/// A slip for a primitive's tag, which Mantid would drop.
fn slip_for(element: Element<'_>) -> Option<&'static str> {
    let is_suspect = !is_primitive(element) && element.attribute("id").is_some();
    nearest(element.tag(), PRIMITIVES.map(|(tag, _)| tag)).filter(|_| is_suspect)
}

/// One in something that may be left out, and so would only be missed in the result.
fn lesser_slip_in(element: Element<'_>) -> Option<Diagnostic> {
    const OPTIONAL: [&str; 4] = ["centre", "axis", "rotate", "rotate-all"];
    let tag = element.tag();
    let near = nearest(tag, OPTIONAL).filter(|near| *near != tag).map(|near| {
        let warning = Diagnostic::warning(format!("Mantid has no `<{tag}>`, so it is ignored"));
        warning.suggesting(Some(near)).at(&element.origin())
    });
    near.or_else(|| element.miscased(&["x", "y", "z"]))
}

pub fn read(source: &Arc<Source>, reading: &mut Reading<'_>) -> Result<(), Diagnostic> {
    let text = Text::of(source, None, reading)?;
    let document = text.parse()?;
    let top = text.top(&document);
    let has_shape = |element: &Element<'_>| {
        element.children().any(|child| is_primitive(child) || slip_for(child).is_some())
    };
    let shapes: Vec<Element<'_>> = top.descendants().filter(has_shape).collect();
    let stem = source.path.file_stem().unwrap_or_default().to_string_lossy();
    let name_of = |shape: Element<'_>| {
        let named = shape
            .ancestors()
            .find_map(|holder| holder.attribute("name").or(holder.attribute("id")));
        named.unwrap_or(&stem).to_owned()
    };
    let first = *shapes.first().ok_or_else(|| {
        let error = top
            .children()
            .next()
            .unwrap_or(top)
            .error("this XML holds no GDML and no Mantid shape");
        error.with_hint(
            "a Mantid shape is made of elements such as <sphere>, <cylinder> and <cuboid>",
        )
    })?;
    let chosen = reading.options.part.clone().unwrap_or_else(|| name_of(first));
    for shape in &shapes {
        reading.progress.check()?;
        let name = name_of(*shape);
        match add_shape(*shape, &name, name == chosen, reading) {
            Ok(id) => reading.builder.library.tops.push(id),
            // One type's fault should not keep the others from being looked at.
            Err(error) => reading.report(if name == chosen { error } else { error.demoted() }),
        }
    }
    if shapes.len() > 1 && reading.options.part.is_none() {
        let names: Vec<String> =
            shapes.iter().skip(1).take(8).map(|shape| name_of(*shape)).collect();
        let more = if shapes.len() > 9 { ", …" } else { "" };
        let note =
            Diagnostic::note(format!("`{chosen}` is the first of {} shaped types", shapes.len()));
        reading.report(
            note.with_hint(format!("choose another as the part: {}{more}", names.join(", ")))
                .at(&first.origin()),
        );
    }
    Ok(())
}

fn add_shape(
    shape: Element<'_>,
    name: &str,
    is_chosen: bool,
    reading: &mut Reading<'_>,
) -> Result<usize, Diagnostic> {
    let (mut by_id, mut all, mut features) = (HashMap::new(), Vec::new(), Bounds::EMPTY);
    for element in shape.children() {
        if let Some(near) = slip_for(element) {
            return Err(element
                .error(format!("there is no primitive `<{}>`", element.tag()))
                .suggesting(Some(near)));
        }
        if is_primitive(element) {
            let Primitive { solid, centre, reach } = primitive(element)?;
            let bounds = Some(solid.bounds()).filter(|bounds| !is_endless(bounds));
            features = features.union(
                &bounds.unwrap_or(Bounds::between(centre, centre).grown(Vector::repeat(reach))),
            );
            let id = element.attribute("id").unwrap_or_default().trim();
            if by_id.insert(id, solid.clone()).is_some()
                && shape.child("algebra").is_some()
                && is_chosen
            {
                let warning = format!("`{id}` is used again, so the algebra finds only this one");
                reading.report(Diagnostic::warning(warning).at(&element.origin_of("id")));
            }
            all.push(solid);
        }
    }
    let own =
        shape.children().filter(|child| is_primitive(*child) || child.tag().starts_with("rotate"));
    let slips = own.flat_map(Element::descendants).filter(|_| is_chosen).filter_map(lesser_slip_in);
    slips.for_each(|slip| reading.report(slip));
    let turn = shape.child("rotate-all").map_or(Ok(Transform::identity()), rotation)?;
    let solid =
        combined(shape, &by_id, reading)?.unwrap_or(Solid::Intersection(all)).transformed(&turn);
    let first = shape.children().find(|child| is_primitive(*child)).unwrap_or(shape);
    let mut traits =
        Traits::at(if shape.ancestors().count() > 1 { shape.origin() } else { first.origin() });
    let bounds = solid.bounds();
    if is_endless(&bounds) {
        let view = view_of(shape, &features.mapped(&turn.forward), &solid);
        let note = format!("`{name}` has no end, so it is shown from {}", view.description());
        let note = Diagnostic::note(note);
        reading.diagnostics.extend(is_chosen.then(|| note.at(&traits.origin)));
        traits.view = Some(view);
    } else if is_chosen && (bounds.is_empty() || bounds.size().min() == 0.0) {
        reading.report(Diagnostic::warning(format!("`{name}` has no volume")).at(&traits.origin));
    }
    reading.builder.add_solid(name.into(), Some(with_tolerance(solid)), traits, Vec::new())
}

fn is_endless(bounds: &Bounds) -> bool {
    !bounds.is_empty() && bounds.magnitude().max() > FAR
}

fn primitive(element: Element<'_>) -> Result<Primitive, Diagnostic> {
    let unsupported = || element.error(format!("Mantid's `<{}>` is not supported", element.tag()));
    let (_, make) =
        PRIMITIVES.iter().find(|(tag, _)| *tag == element.tag()).ok_or_else(unsupported)?;
    let mut primitive = make(element)?;
    if let Some(turn) = element.child("rotate") {
        let centre = Transform::moved_by(primitive.centre);
        primitive.solid = primitive
            .solid
            .transformed(&centre.around(&rotation(turn)?).around(&centre.inverted()));
    }
    let written = Written { solid: primitive.solid, origin: element.origin(), cuts: false };
    Ok(Primitive { solid: Solid::Written(Box::new(written)), ..primitive })
}

/// Nothing if the shape is simply what all its primitives have in common.
fn combined(
    shape: Element<'_>,
    by_id: &HashMap<&str, Solid>,
    reading: &mut Reading<'_>,
) -> Result<Option<Solid>, Diagnostic> {
    let mut written = shape.children().filter(|child| child.tag() == "algebra");
    let Some(element) = written.next() else { return Ok(None) };
    if let Some(second) = written.next() {
        return Err(second
            .error("a shape can have only one `<algebra>`")
            .with_hint("Mantid would make an empty shape of it"));
    }
    let (text, place) = (element.attribute("val").unwrap_or_default(), element.origin_of("val"));
    let used: HashSet<&str> = algebra::words(text).collect();
    let solid = (!used.is_empty())
        .then(|| algebra::solid(text, by_id))
        .transpose()
        .map_err(|error| error.at(&place))?;
    match by_id.keys().filter(|id| !used.contains(*id)).min() {
        Some(id) => {
            let warning =
                Diagnostic::warning(format!("the algebra leaves out `{id}`, so it is not used"));
            reading.report(
                warning
                    .with_hint("as in Mantid, the shape is the intersection of all its primitives")
                    .at(&place),
            );
            Ok(None)
        }
        None => Ok(solid),
    }
}

/// The file's own `<bounding-box>`, or else a generous box around all that the primitives mention.
fn view_of(shape: Element<'_>, features: &Bounds, solid: &Solid) -> Bounds {
    let hinted = shape.child("bounding-box").and_then(|hint| {
        let corner = |end: &str| {
            let [x, y, z] =
                ["x", "y", "z"].map(|axis| coordinate(hint, &format!("{axis}-{end}")).ok());
            Some(Vector::new(x?, y?, z?))
        };
        Some(Bounds::between(corner("min")?, corner("max")?))
    });
    let size = [features.size().max(), features.magnitude().max(), 100.0]
        .into_iter()
        .find(|size| *size > 0.0);
    let around = hinted
        .filter(|hint| hint.size().min() > 0.0)
        .unwrap_or(features.grown(Vector::repeat(size.unwrap_or_default())));
    Some(solid.bounds_within(&around)).filter(|within| !within.is_empty()).unwrap_or(around)
}
