//! Changes the text, and keeps the cursors, the folds and the rows in step with it.

use std::ops::Range;

use ropey::Rope;

use super::{Buffer, EditKind, Selection};

impl Buffer {
    /// Replaces ranges of bytes, as one undo step. They may be in any order, but must not overlap.
    /// The selection stays on the text that it was on.
    pub fn apply_edits(&mut self, edits: &[(Range<usize>, String)]) {
        let mut changes = Vec::new();
        for (bytes, new) in edits {
            let range = self.text.byte_to_char(bytes.start)..self.text.byte_to_char(bytes.end);
            changes.push((range, new.clone()));
        }
        self.replace_ranges(changes, None);
    }

    /// Does what [`Self::apply_edits`] does, for ranges of positions.
    pub(super) fn replace_ranges(
        &mut self,
        mut changes: Vec<(Range<usize>, String)>,
        kind: Option<EditKind>,
    ) {
        changes.retain(|(range, new)| self.text.slice(range.clone()) != new.as_str());
        if changes.is_empty() {
            return;
        }
        changes.sort_by_key(|(range, _)| (range.start, range.end));
        self.begin_edit(kind);
        for (range, new) in changes.into_iter().rev() {
            self.splice(range, &new);
        }
        self.settle_cursors();
    }

    /// Replaces a range of positions. Every cursor stays on the text that it was on.
    pub(super) fn splice(&mut self, range: Range<usize>, new: &str) {
        let old_text = self.text.clone();
        self.text.remove(range.clone());
        self.text.insert(range.start, new);
        self.rows.follow_edit(&old_text, range.clone(), &self.text);

        let new_end = range.start + new.chars().count();
        let moved = |position: usize| {
            if position >= range.end {
                position - range.end + new_end
            } else {
                position.min(new_end)
            }
        };
        let others = self.others.iter_mut().map(|cursor| &mut cursor.selection);
        for selection in others.chain([&mut self.selection]) {
            *selection = Selection { anchor: moved(selection.anchor), head: moved(selection.head) };
        }
    }

    /// Replaces the whole text. The folds before the first difference and after the last one stay.
    /// The caller must place the cursors.
    pub(super) fn set_text(&mut self, text: Rope) {
        self.rows.follow_edit(&self.text, changed_range(&self.text, &text), &text);
        self.text = text;
    }
}

/// Returns the positions of `old` that lie between the start and the end that it shares with `new`.
fn changed_range(old: &Rope, new: &Rope) -> Range<usize> {
    // Most chunks are shared, so few characters are compared.
    let skipped = old.byte_to_char(equal_bytes(old.chunks(), new.chunks()));
    let start = skipped + equal_characters(old.chars_at(skipped), new.chars_at(skipped));

    let [old_chunks, new_chunks] =
        [old, new].map(|text| text.chunks_at_byte(text.len_bytes()).0.reversed());
    let skipped_from = old.byte_to_char(old.len_bytes() - equal_bytes(old_chunks, new_chunks));
    let skipped = old.len_chars() - skipped_from;
    let [old_rest, new_rest] =
        [old, new].map(|text| text.chars_at(text.len_chars() - skipped).reversed());
    let shared_end = skipped + equal_characters(old_rest, new_rest);
    let room = old.len_chars().min(new.len_chars()) - start;
    start..old.len_chars() - shared_end.min(room)
}

fn equal_bytes(old: ropey::iter::Chunks<'_>, new: ropey::iter::Chunks<'_>) -> usize {
    let equal = old.zip(new).take_while(|(old, new)| std::ptr::eq(*old, *new) || old == new);
    equal.map(|(old, _)| old.len()).sum()
}

fn equal_characters(old: ropey::iter::Chars<'_>, new: ropey::iter::Chars<'_>) -> usize {
    old.zip(new).take_while(|(old, new)| old == new).count()
}
