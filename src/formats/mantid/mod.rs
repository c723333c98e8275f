//! Reads Mantid's shapes, alone or as the types of an instrument. `docs/mantid.md` has the rules.
//!
//! A shape is any element that has primitives as its children. Each shape becomes one volume.

mod algebra;
mod primitives;
mod shape;
mod values;

use std::sync::Arc;

use super::ReadContext;
use super::xml::{Element, ExpandedText};
use crate::base::{Diagnostic, Source, codes};
use primitives::{is_primitive, misspelt_primitive};
use shape::add_shape;

/// A hint lists no more names of other shapes than this.
const MAX_LISTED_SHAPES: usize = 8;

/// Reads every shape of a file into the library of `context`.
pub fn read(source: &Arc<Source>, context: &mut ReadContext<'_>) -> Result<(), Diagnostic> {
    let text = ExpandedText::new(source, None, context)?;
    let document = text.parse()?;
    let wrapper = text.wrapper(&document);
    let shapes: Vec<Element<'_>> = wrapper.descendants().filter(is_shape).collect();
    let Some(&first_shape) = shapes.first() else {
        let first_element = wrapper.children().next().unwrap_or(wrapper);
        let message = "this XML holds no GDML and no Mantid shape";
        let hint = "a Mantid shape is made of elements such as <sphere>, <cylinder> and <cuboid>";
        return Err(first_element.error(codes::XML_NO_GEOMETRY, message).with_hint(hint));
    };

    let file_stem = source.path.file_stem().unwrap_or_default().to_string_lossy();
    let chosen_part = context.options.part.as_deref();
    let shown_name = chosen_part.unwrap_or_else(|| shape_name(first_shape, &file_stem));
    for &shape in &shapes {
        context.check_cancelled()?;
        let name = shape_name(shape, &file_stem);
        let is_shown = name == shown_name;
        match add_shape(shape, name, is_shown, context) {
            Ok(id) => context.builder.library.roots.push(id),
            Err(error) if is_shown => context.report(error),
            // An error in one shape should not keep the user from looking at the others.
            Err(error) => context.report(error.into_warning()),
        }
    }
    if shapes.len() > 1 && chosen_part.is_none() {
        context.report(several_shapes_note(&shapes, &file_stem));
    }
    Ok(())
}

fn is_shape(element: &Element<'_>) -> bool {
    element.children().any(|child| is_primitive(child) || misspelt_primitive(child).is_some())
}

/// Returns the `name` or `id` of a shape, or else of the nearest element around it that has one.
/// If none has, the shape is named after its file.
fn shape_name<'a>(shape: Element<'a>, file_stem: &'a str) -> &'a str {
    let name_or_id = |element: Element<'a>| element.attribute("name").or(element.attribute("id"));
    shape.ancestors().find_map(name_or_id).unwrap_or(file_stem)
}

/// Makes the note which says that the first shape is shown, and lists some of the others.
fn several_shapes_note(shapes: &[Element<'_>], file_stem: &str) -> Diagnostic {
    let others = &shapes[1..];
    let mut names: Vec<&str> =
        others.iter().take(MAX_LISTED_SHAPES).map(|shape| shape_name(*shape, file_stem)).collect();
    if others.len() > MAX_LISTED_SHAPES {
        names.push("…");
    }
    let names = names.join(", ");
    let first_name = shape_name(shapes[0], file_stem);
    let message =
        format!("showing `{first_name}`, the first of {} shapes in the file", shapes.len());
    Diagnostic::note(codes::MANTID_SEVERAL_SHAPES, message)
        .with_hint(format!("choose another as the part: {names}"))
        .with_command_hint(format!("choose another with --part: {names}"))
        .at(&shapes[0].location())
}
