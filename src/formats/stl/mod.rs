//! Reads and writes triangle meshes in STL. Both the binary and the text form are read.
//!
//! The crate `stl_io` is not used, because real files need three things that it lacks: a binary
//! file may begin with `solid`, a text file may hold several solids, and an error needs its line.

mod numbered;
mod write;

use std::path::Path;
use std::sync::Arc;

pub use write::{files, is_ours, nothing_to_mesh, old_files_warning, write};

use super::ReadContext;
use crate::base::wording::{counted, with_commas};
use crate::base::{
    Code, Diagnostic, Encoding, NumberedFiles, Source, codes, file_name, number_in, read_bytes,
};
use crate::geometry::shape::Mesh;
use crate::geometry::tree::{VolumeAttributes, with_tolerance};
use crate::geometry::{PointProperties, Potential, Solid, Vector};

const MAX_BYTES: u64 = 1 << 30;
/// A binary file begins with a title of this length.
const TITLE_BYTES: usize = 80;
/// The title, and then the number of triangles as a `u32`.
const HEADER_BYTES: usize = TITLE_BYTES + 4;
const TRIANGLE_BYTES: usize = 50;

/// Reads a mesh as a whole geometry: one electrode at potential 1, in millimetres. A name such as
/// `lens_%.stl` gives one electrode for each of its numbered files.
///
/// Only the path of `source` is used. It has no text, because the file may be binary.
pub fn read_alone(source: &Arc<Source>, context: &mut ReadContext<'_>) -> Result<(), Diagnostic> {
    if let Some(files) = NumberedFiles::named_by(&source.path) {
        context.files.record(&source.path);
        return numbered::read(&files, source, context);
    }
    let MeshElectrode { volume, triangles, gaps } = add_electrode(source, 1.0, context)?;
    context.extras.facts = Some(serde_json::json!({"triangles": triangles, "gaps": gaps}));
    context.builder.library.roots.push(volume);
    Ok(())
}

/// A mesh file that has become a volume.
struct MeshElectrode {
    volume: usize,
    triangles: usize,
    gaps: usize,
}

/// Reads a mesh, and adds it to the library as an electrode that is named after its file.
fn add_electrode(
    source: &Arc<Source>,
    potential: f64,
    context: &mut ReadContext<'_>,
) -> Result<MeshElectrode, Diagnostic> {
    let path = &source.path;
    context.files.record(path);
    let triangles = read(path)?;
    let mesh = Mesh::new(&triangles, None);
    if let Some(note) = watertight_note(&mesh, &file_name(path)) {
        context.diagnostics.push(note.in_file(path));
    }
    let gaps = mesh.holes;
    let properties = Some(PointProperties::new(true, Potential::Fixed(potential)));
    let attributes =
        VolumeAttributes { properties, ..VolumeAttributes::at(source.location_of(&source.text)) };
    let name = path.file_stem().unwrap_or_default().to_string_lossy().into();
    let solid = Some(with_tolerance(Solid::shape(mesh)));
    let volume = context.builder.add_solid(name, solid, attributes, Vec::new())?;
    Ok(MeshElectrode { volume, triangles: triangles.len(), gaps })
}

/// Returns a note that the mesh had gaps, or `None` if it is watertight.
pub fn watertight_note(mesh: &Mesh, name: &str) -> Option<Diagnostic> {
    if mesh.holes == 0 {
        return None;
    }
    let gaps = counted(mesh.holes as u64, "gap");
    let message = format!("`{name}` is not watertight: {gaps} closed");
    Some(Diagnostic::note(codes::STL_NOT_WATERTIGHT, message))
}

/// Reads the corners of each triangle. There is at least one triangle, and all corners are finite.
pub fn read(path: &Path) -> Result<Vec<[Vector; 3]>, Diagnostic> {
    let bytes = read_bytes(path, MAX_BYTES)?;
    let triangles = parse(&bytes, path)?;
    if triangles.is_empty() {
        let message = "this file is not an STL mesh, or it has no triangles";
        return Err(Diagnostic::error(codes::STL_NO_TRIANGLES, message).in_file(path));
    }
    let is_finite =
        |corners: &[Vector; 3]| corners.iter().flatten().all(|coordinate| coordinate.abs() < 1e30);
    if let Some(index) = triangles.iter().position(|corners| !is_finite(corners)) {
        let message = format!("triangle {} has a corner that is not finite", index + 1);
        return Err(Diagnostic::error(codes::STL_BAD_NUMBER, message).in_file(path));
    }
    Ok(triangles)
}

/// Decides whether the bytes are binary or text, and reads them.
fn parse(bytes: &[u8], path: &Path) -> Result<Vec<[Vector; 3]>, Diagnostic> {
    let count_bytes = bytes.get(TITLE_BYTES..).and_then(|rest| rest.first_chunk());
    let stated_count = count_bytes.map(|count| u32::from_le_bytes(*count) as usize);
    let capacity = bytes.len().saturating_sub(HEADER_BYTES) / TRIANGLE_BYTES;
    // Four bytes of text make a count that no file within the size limit can hold. So a file whose
    // count fits is binary.
    if let Some(count) = stated_count
        && (1..=capacity).contains(&count)
    {
        return Ok(parse_binary(&bytes[HEADER_BYTES..][..count * TRIANGLE_BYTES]));
    }
    if let Ok((text, _)) = Encoding::decode(bytes) {
        return parse_text(&text, path);
    }
    if stated_count == Some(0) {
        return Ok(Vec::new());
    }
    let message = format!(
        "the mesh is cut short: it promises {} triangles, and holds {}",
        with_commas(stated_count.unwrap_or_default() as u64),
        with_commas(capacity as u64)
    );
    Err(Diagnostic::error(codes::STL_TRUNCATED, message).in_file(path))
}

fn parse_binary(records: &[u8]) -> Vec<[Vector; 3]> {
    let corners = |record: &[u8]| {
        let (numbers, _) = record.as_chunks::<4>();
        // The first three numbers are the normal, which is not needed.
        [3, 6, 9].map(|first| {
            Vector::from_fn(|axis, _| f32::from_le_bytes(numbers[first + axis]).into())
        })
    };
    records.chunks_exact(TRIANGLE_BYTES).map(corners).collect()
}

/// Reads the vertices between each `loop` and its `endloop`. All other words are ignored.
fn parse_text(text: &str, path: &Path) -> Result<Vec<[Vector; 3]>, Diagnostic> {
    // `word` must be a slice of `text`, since its address gives its place.
    let error_at = |word: &str, code: Code, message: &str| {
        let offset = word.as_ptr() as usize - text.as_ptr() as usize;
        let span = Source::new(path.to_owned(), text.into()).span(offset..offset);
        Diagnostic::error(code, message).on_line(path, span.line(), span.column())
    };
    let mut triangles = Vec::new();
    // The corners of the loop that is being read. It is `None` between loops.
    let mut open_loop: Option<Vec<Vector>> = None;
    let mut words = text.split_whitespace();
    while let Some(word) = words.next() {
        if word.eq_ignore_ascii_case("loop") && open_loop.as_ref().is_none_or(Vec::is_empty) {
            open_loop = Some(Vec::new());
        } else if word.eq_ignore_ascii_case("vertex")
            && let Some(corners) = &mut open_loop
        {
            let mut number = || {
                let written = words.next().unwrap_or(word);
                number_in(written).ok_or_else(|| {
                    error_at(written, codes::STL_SYNTAX, "a vertex needs three numbers")
                })
            };
            corners.push(Vector::new(number()?, number()?, number()?));
        } else if word.eq_ignore_ascii_case("endloop") {
            let corners = open_loop.take().unwrap_or_default();
            let Ok(triangle) = corners.try_into() else {
                return Err(error_at(word, codes::STL_SYNTAX, "a facet needs three vertices"));
            };
            triangles.push(triangle);
        }
    }
    if open_loop.is_some_and(|corners| !corners.is_empty()) {
        let end = &text[text.len()..];
        return Err(error_at(end, codes::STL_TRUNCATED, "the mesh is cut short in a facet"));
    }
    Ok(triangles)
}
