//! Reads Mantid's shapes: alone, as the types of an instrument, or as the parts of a sample
//! environment. `docs/mantid.md` has the rules.
//!
//! A shape is an element that has primitives as its children, a type that combines its components,
//! or a reference to a mesh. Each shape becomes one volume.

mod algebra;
mod combined;
mod lints;
mod location;
mod mesh;
mod primitives;
mod shape;
mod values;

use std::collections::{HashMap, HashSet};
use std::sync::Arc;

use super::ReadContext;
use super::xml::{Element, ExpandedText};
use crate::base::{Diagnostic, Source, codes};
use crate::geometry::tree::with_tolerance;
use combined::{Instrument, is_combined};
use primitives::{is_primitive, misspelt_primitive};

/// A hint lists no more names of other shapes than this.
const MAX_LISTED_SHAPES: usize = 8;

/// The elements in which a container describes the sample that it holds.
const SAMPLE_TAGS: [&str; 2] = ["samplegeometry", "samplestlfile"];

/// A shape, with a name that no other shape of the file has.
struct NamedShape<'a> {
    element: Element<'a>,
    name: String,
}

/// Reads every shape of a file into the library of `context`.
pub fn read(source: &Arc<Source>, context: &mut ReadContext<'_>) -> Result<(), Diagnostic> {
    let text = ExpandedText::new(source, None, context)?;
    let document = text.parse()?;
    let wrapper = text.wrapper(&document);
    let file_stem = source.path.file_stem().unwrap_or_default().to_string_lossy();
    let shapes = find_shapes(wrapper, &file_stem);
    if shapes.is_empty() {
        let first_element = wrapper.children().next().unwrap_or(wrapper);
        let message = "this XML holds no GDML and no Mantid shape";
        let hint = "a Mantid shape is made of elements such as <sphere>, <cylinder> and <cuboid>";
        return Err(first_element.error(codes::XML_NO_GEOMETRY, message).with_hint(hint));
    }

    let instrument = Instrument::new(wrapper);
    let chosen_part = context.options.part.as_deref();
    let mut parts = Vec::new();
    let mut failures = Vec::new();
    for shape in &shapes {
        context.check_cancelled()?;
        // With no part chosen, the first shape that can be read is shown.
        let is_wanted = chosen_part.map_or(parts.is_empty(), |part| part == shape.name);
        match add_shape(shape, is_wanted, &instrument, context) {
            Ok(()) => parts.push(shape),
            Err(error) => failures.push((shape, is_wanted, error)),
        }
    }
    for (shape, is_wanted, error) in failures {
        if !is_wanted {
            context.report(left_out_note(shape, &error));
        } else if chosen_part.is_some() || parts.is_empty() {
            context.report(error);
        } else {
            context.report(error.into_warning());
        }
    }
    if shapes.len() > 1 && !parts.is_empty() && chosen_part.is_none() {
        context.report(several_shapes_note(&parts, &shapes));
    }
    Ok(())
}

/// Adds a shape to the library as a part. Its warnings are given only if it is shown.
fn add_shape<'a>(
    shape: &NamedShape<'a>,
    is_shown: bool,
    instrument: &Instrument<'a>,
    context: &mut ReadContext<'_>,
) -> Result<(), Diagnostic> {
    let parsed = if mesh::is_mesh(shape.element) {
        mesh::read_mesh(shape.element, context)?
    } else {
        shape::read_shape(shape.element, &shape.name, instrument)?
    };
    let solid = Some(with_tolerance(parsed.solid));
    let name = shape.name.as_str().into();
    let id = context.builder.add_solid(name, solid, parsed.attributes, Vec::new())?;
    context.builder.library.roots.push(id);
    if is_shown {
        let mut warnings = parsed.warnings;
        lints::check_surroundings(shape.element, &mut warnings);
        warnings.extend(instrument.own_frame_note(shape.element));
        for warning in warnings {
            context.report(warning);
        }
    }
    Ok(())
}

/// Returns the shapes in the order of the file, but with the combined ones last.
fn find_shapes<'a>(wrapper: Element<'a>, file_stem: &str) -> Vec<NamedShape<'a>> {
    let mut elements: Vec<Element<'a>> = wrapper.descendants().filter(is_shape).collect();
    elements.sort_by_cached_key(|element| is_combined(*element));
    let written: Vec<String> = elements.iter().map(|shape| shape_name(*shape, file_stem)).collect();
    let taken: HashSet<&String> = written.iter().collect();
    let mut last_numbers: HashMap<&String, usize> = HashMap::new();
    let mut shapes = Vec::new();
    for (element, written_name) in elements.into_iter().zip(&written) {
        // The second shape that is called `can` becomes `can-2`.
        let number = last_numbers.entry(written_name).or_default();
        let name = loop {
            *number += 1;
            if *number == 1 {
                break written_name.clone();
            }
            let numbered = format!("{written_name}-{number}");
            if !taken.contains(&numbered) {
                break numbered;
            }
        };
        shapes.push(NamedShape { element, name });
    }
    shapes
}

fn is_shape(element: &Element<'_>) -> bool {
    let is_member = |child| is_primitive(child) || misspelt_primitive(child).is_some();
    mesh::is_mesh(*element) || is_combined(*element) || element.children().any(is_member)
}

/// Returns the `name` or `id` of a shape, or else of the nearest element around it that has one.
/// If none has, the shape is named after its file. The sample in a container `can` is `can-sample`.
fn shape_name(shape: Element<'_>, file_stem: &str) -> String {
    let name = shape.ancestors().find_map(name_or_id).unwrap_or(file_stem);
    let is_in_container = shape.ancestors().any(|element| element.tag() == "container");
    if SAMPLE_TAGS.contains(&shape.tag()) && is_in_container && name_or_id(shape).is_none() {
        return format!("{name}-sample");
    }
    name.to_owned()
}

fn name_or_id(element: Element<'_>) -> Option<&str> {
    element.attribute("name").or(element.attribute("id"))
}

/// Makes the note which says why a shape that is not shown is missing from the parts.
fn left_out_note(shape: &NamedShape<'_>, error: &Diagnostic) -> Diagnostic {
    let message = format!("`{}` is not among the parts: {}", shape.name, error.message);
    Diagnostic::note(codes::MANTID_SHAPE_LEFT_OUT, message).at(&shape.element.location())
}

/// Makes the note which says that the first of the `parts` is shown, and lists some of the others.
/// The parts are those of the `shapes` that could be read.
fn several_shapes_note(parts: &[&NamedShape<'_>], shapes: &[NamedShape<'_>]) -> Diagnostic {
    let shown = parts[0];
    let mut message =
        format!("showing `{}`, the first of {} shapes in the file", shown.name, shapes.len());
    if shown.name != shapes[0].name {
        message += " that has no error";
    }
    let note =
        Diagnostic::note(codes::MANTID_SEVERAL_SHAPES, message).at(&shown.element.location());
    let others = &parts[1..];
    if others.is_empty() {
        return note;
    }
    let mut names: Vec<&str> =
        others.iter().take(MAX_LISTED_SHAPES).map(|shape| shape.name.as_str()).collect();
    if others.len() > MAX_LISTED_SHAPES {
        names.push("…");
    }
    let names = names.join(", ");
    note.with_hint(format!("choose another as the part: {names}"))
        .with_command_hint(format!("choose another with --part: {names}"))
}
