//! Several cursors: how they are added and merged, and how one action is done at all of them.

use std::ops::Range;

use super::{Buffer, Selection};

/// An edit at one cursor moves all the others, so the cost of a key grows with the square of this.
const MAX_CURSORS: usize = 5_000;

#[derive(Clone, Copy)]
pub(super) struct Cursor {
    pub selection: Selection,
    pub wanted_cell: Option<usize>,
}

impl From<Selection> for Cursor {
    fn from(selection: Selection) -> Self {
        Self { selection, wanted_cell: None }
    }
}

/// An action that is being done at each cursor in turn.
pub(super) struct Batch {
    /// The cursors that Undo goes back to. The first edit takes them.
    pub cursors_before: Option<Vec<Cursor>>,
}

/// A place on the screen. It may be beyond the end of its row.
#[derive(Clone, Copy)]
pub struct ScreenPlace {
    pub row: usize,
    pub cell: usize,
}

impl AsMut<Buffer> for Buffer {
    fn as_mut(&mut self) -> &mut Buffer {
        self
    }
}

/// Does an action at each cursor in the order of the text, as one undo step. To the action, the
/// buffer seems to have only that cursor.
pub fn at_each_cursor<Owner: AsMut<Buffer>>(owner: &mut Owner, mut action: impl FnMut(&mut Owner)) {
    let buffer = owner.as_mut();
    if !buffer.has_several_cursors() {
        action(owner);
        return;
    }
    buffer.batch = Some(Batch { cursors_before: Some(buffer.cursors()) });
    let main = buffer.put_main_among_others();
    for index in 0..buffer.others.len() {
        let buffer = owner.as_mut();
        buffer.set_main(buffer.others[index]);
        action(owner);
        let buffer = owner.as_mut();
        buffer.others[index] = buffer.main();
    }
    let buffer = owner.as_mut();
    buffer.batch = None;
    let main = buffer.others.remove(main);
    buffer.set_main(main);
    buffer.settle_cursors();
}

impl Buffer {
    pub fn has_several_cursors(&self) -> bool {
        self.batch.is_none() && !self.others.is_empty()
    }

    /// Returns all selections in the order of the text. They do not overlap.
    pub fn selections(&self) -> Vec<Selection> {
        let mut all: Vec<_> = self.cursors().iter().map(|cursor| cursor.selection).collect();
        all.sort_by_key(|selection| selection.range().start);
        all
    }

    pub(super) fn has_selected_text(&self) -> bool {
        self.selections().iter().any(|selection| !selection.range().is_empty())
    }

    fn main(&self) -> Cursor {
        Cursor { selection: self.selection, wanted_cell: self.wanted_cell }
    }

    fn set_main(&mut self, cursor: Cursor) {
        self.selection = cursor.selection;
        self.wanted_cell = cursor.wanted_cell;
    }

    /// Returns the cursors. The main one is the last.
    pub(super) fn cursors(&self) -> Vec<Cursor> {
        let others = if self.batch.is_some() { &[][..] } else { &self.others[..] };
        others.iter().copied().chain([self.main()]).collect()
    }

    /// Replaces the cursors. The last becomes the main one.
    pub(super) fn set_cursors(&mut self, mut cursors: Vec<Cursor>) {
        let Some(main) = cursors.pop() else { return };
        cursors.drain(..cursors.len().saturating_sub(MAX_CURSORS - 1));
        self.others = cursors;
        self.set_main(main);
        self.open_step = None;
        self.settle_cursors();
    }

    /// Sorts all cursors into `others`. Returns the index of the main one.
    fn put_main_among_others(&mut self) -> usize {
        let order =
            |cursor: &Cursor| (cursor.selection.range().start, cursor.selection.range().end);
        let main = self.main();
        self.others.sort_by_key(order);
        let index = self.others.partition_point(|other| order(other) < order(&main));
        self.others.insert(index, main);
        index
    }

    /// Merges the cursors that have met, and opens the folds that would hide one.
    pub(super) fn settle_cursors(&mut self) {
        if self.batch.is_some() {
            return;
        }
        let main_before = self.put_main_among_others();
        let mut main = 0;
        let mut merged: Vec<Cursor> = Vec::new();
        for (index, cursor) in self.others.iter().enumerate() {
            if let Some(last) = merged.last_mut()
                && let Some(union) = union(last.selection, cursor.selection)
            {
                last.selection = union;
            } else {
                merged.push(*cursor);
            }
            if index == main_before {
                main = merged.len() - 1;
            }
        }
        let line_of = |cursor: &Cursor| self.text.char_to_line(cursor.selection.head);
        let lines: Vec<usize> = merged.iter().map(line_of).collect();
        self.rows.reveal(&lines);
        self.set_main(merged.remove(main));
        self.others = merged;
    }

    /// Selects the word at the cursor. If text is selected already, this adds a cursor that selects
    /// its next occurrence. After it has selected a word, only whole words count.
    pub fn add_next_occurrence(&mut self) {
        let is_in_word = |character: &char| character.is_alphanumeric() || *character == '_';
        let selected = self.selection.range();
        if selected.is_empty() {
            at_each_cursor(self, |buffer| {
                let at = buffer.selection.head;
                let before = buffer.text.chars_at(at).reversed().take_while(is_in_word).count();
                let after = buffer.text.chars_at(at).take_while(is_in_word).count();
                buffer.select(Selection { anchor: at - before, head: at + after });
            });
            self.adds_whole_words = true;
            return;
        }
        let text = self.text.to_string();
        let wanted = self.selected_text();
        let taken = self.selections();
        let from = self.text.char_to_byte(selected.end);
        let later = text[from..].match_indices(&wanted).map(|(byte, _)| from + byte);
        let earlier = text[..from].match_indices(&wanted).map(|(byte, _)| byte);
        for byte in later.chain(earlier) {
            let before = text[..byte].chars().next_back();
            let after = text[byte + wanted.len()..].chars().next();
            let is_whole_word = !before.iter().chain(&after).any(is_in_word);
            let anchor = self.text.byte_to_char(byte);
            let head = anchor + selected.len();
            let overlaps =
                |other: &Selection| other.range().start < head && anchor < other.range().end;
            if (is_whole_word || !self.adds_whole_words) && !taken.iter().any(overlaps) {
                self.add_cursor(Selection { anchor, head }.into());
                return;
            }
        }
    }

    fn add_cursor(&mut self, cursor: Cursor) {
        let mut cursors = self.cursors();
        cursors.push(cursor);
        self.set_cursors(cursors);
    }

    /// Adds a cursor in the row below the main one, or above it. If there is one already, the main
    /// one is removed, so that the opposite key takes a step back.
    pub fn add_cursor_in_next_row(&mut self, downward: bool) {
        let place = self.screen_place(self.selection.head);
        let row = place.row.checked_add_signed(if downward { 1 } else { -1 });
        let Some(row) = row.filter(|row| *row < self.row_count()) else { return };
        let cell = self.wanted_cell.unwrap_or(place.cell);
        let selection = Selection::at(self.position_at(ScreenPlace { row, cell }));
        let mut cursors = self.cursors();
        if cursors.iter().any(|cursor| cursor.selection == selection) {
            cursors.pop();
        }
        cursors.push(Cursor { selection, wanted_cell: Some(cell) });
        self.set_cursors(cursors);
    }

    /// Selects a rectangle, with a cursor in each row. If the rectangle has any width, the rows
    /// that end before it are left out.
    pub fn select_columns(&mut self, from: ScreenPlace, to: ScreenPlace) {
        let left = from.cell.min(to.cell);
        let mut cursors = Vec::new();
        for step in 0..=from.row.abs_diff(to.row).min(MAX_CURSORS - 1) {
            let row = if from.row < to.row { from.row + step } else { from.row - step };
            let anchor = self.position_at(ScreenPlace { row, ..from });
            let head = self.position_at(ScreenPlace { row, ..to });
            if from.cell == to.cell || anchor != head || self.screen_place(head).cell >= left {
                cursors.push(Selection { anchor, head }.into());
            }
        }
        self.set_cursors(cursors);
    }

    /// Returns what Copy takes: the selections, each on its own line, or else the cursors' lines.
    pub fn copied_text(&self) -> String {
        let separator = if self.has_selected_text() { "\n" } else { "" };
        let text_of = |range: Range<usize>| self.text.slice(range).to_string();
        let pieces: Vec<String> = self.copied_ranges().into_iter().map(text_of).collect();
        pieces.join(separator)
    }

    /// Deletes what Copy takes.
    pub fn delete_copied_text(&mut self) {
        let lines = (!self.has_selected_text()).then(|| self.copied_text());
        self.cut_lines = lines.map(|lines| lines.replace("\r\n", "\n").replace('\r', "\n"));
        let changes = self.copied_ranges().into_iter().map(|range| (range, String::new()));
        self.replace_ranges(changes.collect(), None);
    }

    fn copied_ranges(&self) -> Vec<Range<usize>> {
        if self.has_selected_text() {
            return self.selections().iter().map(Selection::range).collect();
        }
        let start_of = |line: usize| self.text.line_to_char(line);
        let blocks = self.selected_blocks();
        blocks.iter().map(|lines| start_of(lines.start)..start_of(lines.end)).collect()
    }
}

/// Joins two selections if they overlap, or if one is a bare cursor that touches the other. `second`
/// must not begin before `first`.
fn union(first: Selection, second: Selection) -> Option<Selection> {
    let [earlier, later] = [first.range(), second.range()];
    let has_bare_cursor = earlier.is_empty() || later.is_empty();
    if later.start > earlier.end || (later.start == earlier.end && !has_bare_cursor) {
        return None;
    }
    let end = earlier.end.max(later.end);
    Some(if first.head < first.anchor || second.head < second.anchor {
        Selection { anchor: end, head: earlier.start }
    } else {
        Selection { anchor: earlier.start, head: end }
    })
}
