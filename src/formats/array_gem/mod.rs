//! Writes the points of an array as version-7 GEM text: outlines in 2D, and boxes in 3D.
//!
//! `docs/array-edits.md` describes the text. The engine compiles it before it is written, to prove
//! that it gives the same points.

mod boxes;
mod contour;
mod groups;
mod outlines;
mod signature;
mod straighten;
mod text;

pub use groups::{Groups, SpacePotentials};
pub use signature::{check_replaceable, write_signed};
pub use text::{grid_in_gem, pa_define, text_of};

use crate::base::wording::with_commas;
use crate::base::{Diagnostic, codes};

/// A text with more shapes could pass the limits of geomf's own compiler.
const MAX_SHAPES: usize = 400_000;

/// The x and y indices of a point.
type Vertex = [i32; 2];

/// The indices of the first and the last point of a box.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
struct PointBox {
    first: [u32; 3],
    last: [u32; 3],
}

/// A connected part of a 2D electrode. Every vertex is a point of that part.
struct Outline {
    outer: Vec<Vertex>,
    holes: Vec<Vec<Vertex>>,
}

fn too_many_shapes() -> Diagnostic {
    let limit = with_commas(MAX_SHAPES as u64);
    let message = format!("the GEM text of this array would pass the limit of {limit} shapes");
    Diagnostic::error(codes::LIMIT_EXCEEDED, message)
        .with_hint("crop the array, or remove some electrodes, and write it in parts")
}
