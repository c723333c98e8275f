//! Goes from one problem of the last compile to the next.

use std::collections::BTreeMap;

use super::Workspace;
use crate::base::{Source, canonical_path, corresponding_offset};

impl Workspace {
    /// Puts the cursor on the first problem after it, or on the last one before it. The problems
    /// are taken file by file, and the first follows the last.
    pub fn go_to_next_problem(&mut self, backward: bool) {
        let Some(model) = self.active.model().cloned() else { return };
        let in_front = self.tabs.current();
        let present = in_front.map(|document| {
            Source::new(document.path.clone(), document.buffer.text().to_string().into())
        });
        let mut places = BTreeMap::new();
        for location in model.diagnostics.iter().filter_map(|problem| problem.location()) {
            let span = &location.span;
            let path = canonical_path(span.path());
            // The text may have been edited since it was compiled.
            let offset = match present.as_ref().filter(|present| present.path == path) {
                Some(present) => corresponding_offset(span.range.start, &span.source, present),
                None => span.range.start,
            };
            places.insert((path, offset), span);
        }
        let cursor = in_front.map(|document| {
            let text = document.buffer.text();
            (document.path.clone(), text.char_to_byte(document.buffer.selection().head))
        });
        let cursor = cursor.unwrap_or_default();
        let mut in_order: Vec<_> = places.into_iter().collect();
        if backward {
            in_order.reverse();
        }
        let is_ahead = |place: &_| if backward { *place < cursor } else { *place > cursor };
        if let Some((_, span)) =
            in_order.iter().find(|(place, _)| is_ahead(place)).or(in_order.first())
        {
            self.go_to_span(span);
        }
    }
}
