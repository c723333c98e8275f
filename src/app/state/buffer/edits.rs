//! Replaces several ranges of the text at once.

use std::ops::Range;

use super::{Buffer, Selection};

impl Buffer {
    /// Replaces ranges of bytes, as one undo step. They may be in any order, but must not overlap.
    /// The selection stays on the text that it was on.
    pub fn apply_edits(&mut self, edits: &[(Range<usize>, String)]) {
        let mut changes: Vec<(Range<usize>, &str)> = Vec::new();
        for (bytes, new) in edits {
            let range = self.text.byte_to_char(bytes.start)..self.text.byte_to_char(bytes.end);
            if self.text.slice(range.clone()) != new.as_str() {
                changes.push((range, new));
            }
        }
        if changes.is_empty() {
            return;
        }
        changes.sort_by_key(|(range, _)| (range.start, range.end));
        self.begin_edit(None);
        for (range, new) in changes.into_iter().rev() {
            self.text.remove(range.clone());
            self.text.insert(range.start, new);
            let new_end = range.start + new.chars().count();
            let moved = |position: usize| {
                if position >= range.end {
                    position - range.end + new_end
                } else {
                    position.min(new_end)
                }
            };
            let Selection { anchor, head } = self.selection;
            self.selection = Selection { anchor: moved(anchor), head: moved(head) };
        }
    }
}
