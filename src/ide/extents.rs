//! Finds the instructions and calls that the cursor is in.

use std::ops::Range;

use super::parsed_file::{ParsedFile, Ranged, child};
use crate::base::Source;
use crate::gem::syntax::SyntaxKind as Kind;

/// Returns the ranges of text that the cursor may be pointing at, smallest first.
///
/// There is one for each instruction or Lua call around the cursor, from its name to its end. The
/// cursor's line is one too, if it is a macro line or begins a loop.
pub fn extents_around(source: &Source, cursor: usize) -> Vec<Range<usize>> {
    let file = ParsedFile::new(Source::new(source.path.clone(), source.text.clone()));
    let mut extents = Vec::new();
    let line = file.line_around(cursor);
    let first_token = file.tokens_in(line.clone()).first().map(|first| first.text());
    if matches!(first_token, Some("#" | "for" | "while" | "repeat")) {
        extents.push(line);
    }
    for node in file.tree.root.descendants() {
        let range = node.range();
        if !(range.start..=range.end).contains(&cursor) {
            continue;
        }
        let is_inside = match node.kind() {
            // When a shape has just been typed, the cursor is after its `)`. That counts as inside.
            Kind::Call => cursor < range.end || child(node, Kind::Scope).is_none(),
            Kind::Suffixed => child(node, Kind::Arguments).is_some(),
            _ => false,
        };
        if is_inside {
            extents.push(range);
        }
    }
    extents.sort_by_key(ExactSizeIterator::len);
    extents
}
