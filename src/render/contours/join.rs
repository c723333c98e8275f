//! Joins the pieces of one level into lines.

use std::collections::{HashMap, HashSet};

use super::cells::Piece;

/// Returns lines of at least two positions. The same pieces always give the same lines.
pub fn lines(pieces: &[Piece]) -> Vec<Vec<[f64; 2]>> {
    let mut unused: HashMap<[i32; 2], &Piece> =
        pieces.iter().map(|piece| (piece[0].edge, piece)).collect();
    let ends: HashSet<[i32; 2]> = pieces.iter().map(|[_, end]| end.edge).collect();
    // An open line must be followed from its start. All that is left after that is closed.
    let open_starts = pieces.iter().filter(|[start, _]| !ends.contains(&start.edge));
    let mut lines = Vec::new();
    for [start, _] in open_starts.chain(pieces) {
        let mut edge = start.edge;
        let mut line = vec![start.position];
        while let Some([_, end]) = unused.remove(&edge) {
            line.push(end.position);
            edge = end.edge;
        }
        if let [first, .., last] = &mut line[..]
            && edge == start.edge
        {
            // The two cells of an edge may round its crossing differently.
            *last = *first;
        }
        line.dedup();
        if line.len() >= 2 {
            lines.push(line);
        }
    }
    lines
}
