//! Triangle meshes in STL, binary or text.
//!
//! Not left to a crate, because real files need three things that `stl_io` lacks: a binary file may
//! begin with `solid`, a text file may hold several solids, and an error needs its line.

mod write;

use std::path::Path;
use std::sync::Arc;

pub use write::{files, is_ours, nothing_to_mesh, write};

use super::Reading;
use crate::scene::shape::Mesh;
use crate::scene::tree::{Traits, with_tolerance};
use crate::scene::{Paint, Potential, Solid, Vector};
use crate::source::{Diagnostic, Encoding, Source, file_name, number_in, read_bytes};
use crate::wording::{counted, grouped};

const MAX_BYTES: u64 = 1 << 30;
const HEADER_BYTES: usize = 84;
const TRIANGLE_BYTES: usize = 50;

/// As one electrode at 1, in millimetres. The source has no text.
pub fn read_alone(source: &Arc<Source>, reading: &mut Reading<'_>) -> Result<(), Diagnostic> {
    let path = &source.path;
    reading.files.record(path);
    let triangles = read(path)?;
    let mesh = Mesh::new(&triangles, None);
    reading.diagnostics.extend(leak_note(&mesh, &file_name(path)).map(|note| note.in_file(path)));
    reading.findings.facts =
        Some(serde_json::json!({"triangles": triangles.len(), "gaps": mesh.holes}));
    let paint = Some(Paint::new(true, Potential::Fixed(1.0)));
    let traits = Traits { paint, ..Traits::at(source.origin_of(&source.text)) };
    let name = path.file_stem().unwrap_or_default().to_string_lossy().into();
    let solid = Some(with_tolerance(Solid::shape(mesh)));
    let root = reading.builder.add_solid(name, solid, traits, Vec::new())?;
    reading.builder.library.tops.push(root);
    Ok(())
}

pub fn leak_note(mesh: &Mesh, name: &str) -> Option<Diagnostic> {
    let gaps = counted(mesh.holes as u64, "gap");
    (mesh.holes > 0).then(|| Diagnostic::note(format!("`{name}` is not watertight: {gaps} closed")))
}

pub fn read(path: &Path) -> Result<Vec<[Vector; 3]>, Diagnostic> {
    let bytes = read_bytes(path, MAX_BYTES)?;
    let promised = bytes
        .get(80..)
        .and_then(|rest| rest.first_chunk())
        .map(|count| u32::from_le_bytes(*count) as usize);
    let room = bytes.len().saturating_sub(HEADER_BYTES) / TRIANGLE_BYTES;
    // In a text file, those four bytes would promise more triangles than the limit has room for.
    let triangles = match (promised.filter(|count| (1..=room).contains(count)), promised) {
        (Some(count), _) => binary(&bytes[HEADER_BYTES..][..count * TRIANGLE_BYTES]),
        (None, promised) => match Encoding::decode(&bytes) {
            Ok((text, _)) => from_text(&text, path)?,
            Err(_) if promised == Some(0) => Vec::new(),
            Err(_) => {
                let (promised, room) =
                    (grouped(promised.unwrap_or_default() as u64), grouped(room as u64));
                let cause = format!(
                    "the mesh is cut short: it promises {promised} triangles, and holds {room}"
                );
                return Err(Diagnostic::error(cause).in_file(path));
            }
        },
    };
    if triangles.is_empty() {
        return Err(
            Diagnostic::error("this is no STL mesh, or one without triangles").in_file(path)
        );
    }
    match triangles
        .iter()
        .position(|corners| !corners.iter().flatten().all(|part| part.abs() < 1e30))
    {
        Some(index) => Err(Diagnostic::error(format!(
            "triangle {} has a corner that is not finite",
            index + 1
        ))
        .in_file(path)),
        None => Ok(triangles),
    }
}

fn binary(records: &[u8]) -> Vec<[Vector; 3]> {
    let corners = |record: &[u8]| {
        let (numbers, _) = record.as_chunks::<4>();
        // The first three are the normal.
        [3, 6, 9].map(|first| {
            Vector::from_fn(|axis, _| f32::from_le_bytes(numbers[first + axis]).into())
        })
    };
    records.chunks_exact(TRIANGLE_BYTES).map(corners).collect()
}

fn from_text(text: &str, path: &Path) -> Result<Vec<[Vector; 3]>, Diagnostic> {
    let error = |word: &str, cause: &str| {
        let offset = word.as_ptr() as usize - text.as_ptr() as usize;
        let place = Source::new(path.to_owned(), text.into()).span(offset..offset);
        Diagnostic::error(cause).on_line(path, place.line(), place.column())
    };
    let (mut triangles, mut corners, mut words) =
        (Vec::new(), None::<Vec<Vector>>, text.split_whitespace());
    while let Some(word) = words.next() {
        if word.eq_ignore_ascii_case("loop") && corners.as_ref().is_none_or(Vec::is_empty) {
            corners = Some(Vec::new());
        } else if let Some(corners) =
            corners.as_mut().filter(|_| word.eq_ignore_ascii_case("vertex"))
        {
            let mut number = || {
                let written = words.next().unwrap_or(word);
                number_in(written).ok_or_else(|| error(written, "a vertex needs three numbers"))
            };
            corners.push(Vector::new(number()?, number()?, number()?));
        } else if word.eq_ignore_ascii_case("endloop") {
            let facet = corners.take().unwrap_or_default();
            triangles
                .push(facet.try_into().map_err(|_| error(word, "a facet needs three vertices"))?);
        }
    }
    match corners.filter(|corners| !corners.is_empty()) {
        Some(_) => Err(error(&text[text.len()..], "the mesh is cut short in a facet")),
        None => Ok(triangles),
    }
}
