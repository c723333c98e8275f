//! A text that is being edited, with its cursors, its folds and its undo history.
//!
//! A *position* counts characters from the start of the text. Lines and columns count from 0.

mod cursors;
mod edits;
mod lines;
mod motion;
#[cfg(test)]
mod random_edits;
mod row_index;
mod rows;
#[cfg(test)]
mod tests;
mod undo;

use std::ops::{Range, RangeInclusive};

use ropey::Rope;

pub use cursors::{ScreenPlace, at_each_cursor};
pub use motion::Motion;
pub use row_index::cells_of;
pub use rows::ScreenRow;

use cursors::{Batch, Cursor};
use row_index::RowIndex;
use undo::{EditKind, UndoStep};

/// One level of indentation.
pub const INDENT: &str = "  ";

/// The selected text lies between two positions, which may be in either order.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Selection {
    /// The end that stays in place while the selection is extended.
    pub anchor: usize,
    /// The end that moves, which is the cursor.
    pub head: usize,
}

impl Selection {
    /// Returns a cursor with no selected text.
    pub fn at(position: usize) -> Self {
        Self { anchor: position, head: position }
    }

    pub fn range(&self) -> Range<usize> {
        self.anchor.min(self.head)..self.anchor.max(self.head)
    }
}

/// The text of one tab, with its selection and its undo steps.
pub struct Buffer {
    text: Rope,
    /// The main selection.
    selection: Selection,
    /// The other cursors. During a batch, this holds all of them.
    others: Vec<Cursor>,
    batch: Option<Batch>,
    /// Whether [`Self::add_next_occurrence`] passes over the parts of longer words.
    adds_whole_words: bool,
    /// The text of the last cut, if that took whole lines. Its lines end with LF.
    cut_lines: Option<String>,
    rows: RowIndex,
    /// Ropes share their common parts, so a step takes memory only for what it changed.
    undo: Vec<UndoStep>,
    redo: Vec<UndoStep>,
    /// The kind of edit that can still join the last undo step.
    open_step: Option<EditKind>,
    /// The cell that the cursor returns to after it has passed through shorter lines.
    wanted_cell: Option<usize>,
    revision: u64,
}

impl Buffer {
    pub fn new(text: &str) -> Self {
        Self {
            text: text.into(),
            selection: Selection::default(),
            others: Vec::new(),
            batch: None,
            adds_whole_words: false,
            cut_lines: None,
            rows: RowIndex::default(),
            undo: Vec::new(),
            redo: Vec::new(),
            open_step: None,
            wanted_cell: None,
            revision: 0,
        }
    }

    pub fn text(&self) -> &Rope {
        &self.text
    }

    /// Returns a number that changes whenever the text changes.
    pub fn revision(&self) -> u64 {
        self.revision
    }

    /// Returns the main selection.
    pub fn selection(&self) -> Selection {
        self.selection
    }

    pub fn selected_text(&self) -> String {
        self.text.slice(self.selection.range()).into()
    }

    /// Returns the positions of a line, without its line ending.
    pub fn line_range(&self, line: usize) -> Range<usize> {
        let start = self.text.line_to_char(line);
        let with_ending = self.text.line(line);
        let from_end = with_ending.chars_at(with_ending.len_chars()).reversed();
        let ending_length = from_end.take_while(|c| matches!(c, '\r' | '\n')).count();
        start..start + with_ending.len_chars() - ending_length
    }

    /// Returns the text of a line, without its line ending.
    pub fn line_text(&self, line: usize) -> String {
        self.text.slice(self.line_range(line)).into()
    }

    pub fn line_and_column(&self, position: usize) -> (usize, usize) {
        let line = self.text.char_to_line(position);
        (line, position - self.text.line_to_char(line))
    }

    /// Returns the line that a position is on, the text of that line, and the position's byte
    /// offset in that text.
    pub fn line_and_byte(&self, position: usize) -> (usize, String, usize) {
        let line = self.text.char_to_line(position);
        let text = self.line_text(line);
        let offset = self.text.char_to_byte(position) - self.text.line_to_byte(line);
        let offset = offset.min(text.len());
        (line, text, offset)
    }

    /// Returns the position at a line and a column, or the nearest position that exists.
    pub fn position(&self, line: usize, column: usize) -> usize {
        let range = self.line_range(line.min(self.text.len_lines() - 1));
        range.end.min(range.start.saturating_add(column))
    }

    /// Makes this the only selection, and opens the folds that hide its cursor.
    pub fn select(&mut self, selection: Selection) {
        let last = self.text.len_chars();
        self.selection =
            Selection { anchor: selection.anchor.min(last), head: selection.head.min(last) };
        self.open_step = None;
        self.wanted_cell = None;
        self.adds_whole_words = false;
        if self.batch.is_none() {
            self.others.clear();
        }
        self.settle_cursors();
    }

    pub fn select_all(&mut self) {
        self.select(Selection { anchor: 0, head: self.text.len_chars() });
    }

    /// Selects a line together with its line ending.
    pub fn select_line(&mut self, line: usize) {
        self.select(Selection {
            anchor: self.text.line_to_char(line),
            head: self.text.line_to_char(line + 1),
        });
    }

    /// Returns the blanks and tabs at the start of a line.
    pub fn indentation(&self, line: usize) -> String {
        self.text.line(line).chars().take_while(|c| matches!(c, ' ' | '\t')).collect()
    }

    /// Returns the characters that end a line. The last line has none.
    fn line_ending(&self, line: usize) -> String {
        self.text.slice(self.line_range(line).end..self.text.line_to_char(line + 1)).into()
    }

    /// Returns the ending that new lines get, which is the ending of the first line.
    pub fn new_line_ending(&self) -> String {
        let ending = self.line_ending(0);
        if ending.is_empty() { "\n".to_owned() } else { ending }
    }

    /// Replaces a range of positions, and puts the cursor after the new text.
    fn replace(&mut self, range: Range<usize>, new: &str, kind: Option<EditKind>) {
        if range.is_empty() && new.is_empty() {
            return;
        }
        self.begin_edit(kind);
        self.splice(range.clone(), new);
        self.selection = Selection::at(range.start + new.chars().count());
        self.settle_cursors();
    }

    /// Replaces the selection with typed text. A blank begins a new undo step, so that Undo takes
    /// back one word at a time.
    pub fn type_text(&mut self, typed: &str) {
        if typed.starts_with(' ') {
            self.end_step();
        }
        at_each_cursor(self, |buffer| {
            buffer.replace(buffer.selection.range(), typed, Some(EditKind::Typing));
        });
    }

    /// Replaces the selection, as one undo step. The pasted lines get the buffer's line ending.
    /// If there are several cursors and as many lines, each cursor gets one line.
    pub fn paste(&mut self, pasted: &str) {
        let plain = pasted.replace("\r\n", "\n").replace('\r', "\n").replace('\0', "");
        let mut pieces: Vec<&str> = plain.split('\n').collect();
        let cursor_count = self.cursors().len();
        let converted_lines: Vec<String>;
        if pieces.len() == cursor_count + 1 && pieces.pop_if(|last| last.is_empty()).is_some() {
            // Whole lines that were cut here keep their ends, or each would join the next line.
            if self.cut_lines.as_deref() == Some(plain.as_str()) {
                let ending = self.new_line_ending();
                converted_lines = pieces.iter().map(|line| format!("{line}{ending}")).collect();
                pieces = converted_lines.iter().map(String::as_str).collect();
            }
        }
        let converted = plain.replace('\n', &self.new_line_ending());
        if cursor_count == 1 || pieces.len() != cursor_count {
            pieces = vec![converted.as_str(); cursor_count];
        }
        let mut pieces = pieces.into_iter();
        at_each_cursor(self, |buffer| {
            buffer.replace(buffer.selection.range(), pieces.next().unwrap_or_default(), None);
        });
    }

    /// Replaces a range of bytes, and leaves the selection on the text that it was on. Adjustments
    /// that follow each other are one undo step.
    pub fn adjust(&mut self, bytes: Range<usize>, new: &str) {
        let range = self.text.byte_to_char(bytes.start)..self.text.byte_to_char(bytes.end);
        self.replace_ranges(vec![(range, new.to_owned())], Some(EditKind::Adjusting));
    }

    /// Makes the next edit begin a new undo step.
    pub fn end_step(&mut self) {
        self.open_step = None;
    }

    /// Deletes the selection. If nothing is selected, deletes what the motion would pass over.
    pub fn delete(&mut self, motion: Motion) {
        let deleted = self.selections().into_iter().map(|selection| {
            if selection.range().is_empty() {
                Selection { head: self.destination(selection.head, motion), ..selection }.range()
            } else {
                selection.range()
            }
        });
        let changes = lines::joined(deleted).into_iter().map(|range| (range, String::new()));
        self.replace_ranges(changes.collect(), Some(EditKind::Deleting));
    }

    /// Moves the selected lines one level to the right. If nothing is selected, inserts blanks.
    pub fn indent(&mut self) {
        if !self.has_selected_text() {
            self.type_text(INDENT);
            return;
        }
        self.change_lines(
            |line| {
                if line.is_empty() { String::new() } else { format!("{INDENT}{line}") }
            },
        );
    }

    /// Moves the selected lines one level to the left.
    pub fn outdent(&mut self) {
        self.change_lines(|line| {
            line.strip_prefix(INDENT).or(line.strip_prefix([' ', '\t'])).unwrap_or(line).into()
        });
    }

    /// Returns the lines that the selection touches. If it ends at the very start of a line, that
    /// line does not count.
    pub fn selected_lines(&self) -> RangeInclusive<usize> {
        let lines = self.lines_of(self.selection);
        lines.start..=lines.end - 1
    }

    /// Replaces each selected line with the result of `change`, as one undo step.
    ///
    /// The lines stay selected. A cursor without a selection keeps its distance from the end of its
    /// line, so it stays on its character if only the start of the line changes.
    pub fn change_lines(&mut self, change: impl Fn(&str) -> String) {
        if self.has_several_cursors() {
            self.change_lines_at_cursors(change);
            return;
        }
        let selected = self.selection.range();
        let lines = self.selected_lines();
        let start = self.text.line_to_char(*lines.start());
        let old_end = self.text.line_to_char(lines.end() + 1);
        let changed: String =
            lines.map(|line| change(&self.line_text(line)) + &self.line_ending(line)).collect();
        if self.text.slice(start..old_end) == changed {
            return;
        }
        self.replace(start..old_end, &changed, None);
        let new_end = self.selection.head;
        self.selection = if selected.is_empty() {
            Selection::at((new_end + selected.start).saturating_sub(old_end).max(start))
        } else {
            Selection { anchor: start, head: new_end }
        };
        self.settle_cursors();
    }

    /// Replaces the whole text, as one undo step. The cursor keeps its line and its column.
    pub fn replace_all(&mut self, text: &str) {
        let (line, column) = self.line_and_column(self.selection.head);
        self.begin_edit(None);
        self.set_text(text.into());
        self.select(Selection::at(self.position(line, column)));
    }
}
