//! Edits of whole lines at every cursor. A folded block moves and is copied together with its
//! first line.

use std::ops::Range;

use super::{Buffer, Selection};
use crate::gem::lexer::{is_word_character, length_while};

impl Buffer {
    /// Returns the runs of lines that the selections touch, in order.
    pub fn selected_blocks(&self) -> Vec<Range<usize>> {
        joined(self.selections().into_iter().map(|selection| self.lines_of(selection)))
    }

    /// If a selection ends at the very start of a line, that line does not count.
    pub(super) fn lines_of(&self, selection: Selection) -> Range<usize> {
        let selected = selection.range();
        let first = self.text.char_to_line(selected.start);
        let last = self.text.char_to_line(selected.end.saturating_sub(1));
        first..last.max(first) + 1
    }

    /// Extends some lines so that they hold the whole of each folded block that they touch.
    fn with_folded(&self, lines: Range<usize>) -> Range<usize> {
        let mut start = self.shown_line(lines.start);
        while self.closes_fold(start) {
            start = self.shown_line(start - 1);
        }
        let mut end = self.next_shown_line(lines.end - 1);
        while self.closes_fold(end) {
            end = self.next_shown_line(end);
        }
        start..end
    }

    /// Whether a line is the end of the block that is folded just above it, such as its `}`.
    fn closes_fold(&self, line: usize) -> bool {
        if line == 0 || line == self.text.len_lines() {
            return false;
        }
        let header = self.shown_line(line - 1);
        let text = self.line_text(line);
        let code = text.trim_start_matches([' ', '\t', '#']);
        let word = &code[..length_while(code, is_word_character)];
        let is_end = code.starts_with(['}', ')'])
            || code.starts_with("</")
            || matches!(word, "end" | "else" | "elseif" | "until");
        is_end && self.is_folded(header) && self.indentation(header) == self.indentation(line)
    }

    fn blocks_with_folded(&self) -> Vec<Range<usize>> {
        joined(self.selected_blocks().into_iter().map(|lines| self.with_folded(lines)))
    }

    /// Returns the positions of some lines, without the ending of the last.
    fn range_of_lines(&self, lines: &Range<usize>) -> Range<usize> {
        self.text.line_to_char(lines.start)..self.line_range(lines.end - 1).end
    }

    /// Changes each selected line. Only the characters that differ are replaced, so that the
    /// cursors keep their places.
    pub(super) fn change_lines_at_cursors(&mut self, change: impl Fn(&str) -> String) {
        let mut changes = Vec::new();
        for line in self.selected_blocks().into_iter().flatten() {
            let old = self.line_text(line);
            let new: Vec<char> = change(&old).chars().collect();
            let from_end = old.chars().rev().zip(new.iter().rev());
            let shared_end = from_end.take_while(|(old, new)| old == *new).count();
            let range = self.line_range(line);
            let new_start = new[..new.len() - shared_end].iter().collect();
            changes.push((range.start..range.end - shared_end, new_start));
        }
        self.replace_ranges(changes, None);
    }

    /// Exchanges the selected lines with the line below them, or above them.
    pub fn move_lines(&mut self, downward: bool) {
        let blocks = self.blocks_with_folded();
        let is_at_edge = |block: &Range<usize>| {
            if downward { block.end == self.text.len_lines() } else { block.start == 0 }
        };
        if blocks.iter().any(is_at_edge) {
            return;
        }
        let mut changes = Vec::new();
        // Each run of lines that moves, and the number of lines that it moves down by.
        let mut shifts = Vec::new();
        for block in blocks {
            let (upper, lower) = if downward {
                (block.clone(), self.with_folded(block.end..block.end + 1))
            } else {
                (self.with_folded(block.start - 1..block.start), block)
            };
            let [first, second] = [&upper, &lower].map(|lines| self.range_of_lines(lines));
            let pieces = [second.clone(), first.end..second.start, first.clone()];
            let exchanged = pieces.map(|range| self.text.slice(range).to_string()).concat();
            changes.push((first.start..second.end, exchanged));
            shifts.push((upper.clone(), lower.len() as isize));
            shifts.push((lower, -(upper.len() as isize)));
        }
        let shift_of = |line: usize| {
            let shift = shifts.iter().find(|(lines, _)| lines.contains(&line));
            shift.map_or(0, |(_, shift)| *shift)
        };
        let mut folds = self.folds().to_vec();
        for hidden in &mut folds {
            let start = hidden.start.saturating_add_signed(shift_of(hidden.start));
            *hidden = start..start + hidden.len();
        }
        self.replace_and_shift_cursors(changes, shift_of);
        folds.retain(|hidden| hidden.end <= self.text.len_lines());
        self.rows.set_folds(folds);
        self.settle_cursors();
    }

    /// Puts a copy of the selected lines below them, and moves the cursors to the copy.
    pub fn duplicate_lines(&mut self) {
        let blocks = self.blocks_with_folded();
        let mut changes = Vec::new();
        for block in &blocks {
            let range = self.range_of_lines(block);
            let copy = self.text.slice(range.clone()).to_string() + &self.new_line_ending();
            changes.push((range.start..range.start, copy));
        }
        self.replace_and_shift_cursors(changes, |line| {
            let copied = blocks.iter().take_while(|block| block.start <= line);
            copied.map(|block| block.len() as isize).sum()
        });
    }

    /// Makes some changes. Each selection keeps its columns, and moves down by the number of lines
    /// that `shift_of` returns for its first line.
    fn replace_and_shift_cursors(
        &mut self,
        changes: Vec<(Range<usize>, String)>,
        shift_of: impl Fn(usize) -> isize,
    ) {
        let mut places = Vec::new();
        for cursor in self.cursors() {
            let shift = shift_of(self.lines_of(cursor.selection).start);
            places.push([cursor.selection.anchor, cursor.selection.head].map(|position| {
                let (line, column) = self.line_and_column(position);
                (line.saturating_add_signed(shift), column)
            }));
        }
        self.replace_ranges(changes, None);
        let mut cursors = Vec::new();
        for ends in places {
            let [anchor, head] = ends.map(|(line, column)| {
                let is_past_end = line >= self.text.len_lines();
                if is_past_end { self.text.len_chars() } else { self.position(line, column) }
            });
            cursors.push(Selection { anchor, head }.into());
        }
        self.set_cursors(cursors);
    }
}

/// Joins the ranges that overlap or touch.
pub(super) fn joined(ranges: impl Iterator<Item = Range<usize>>) -> Vec<Range<usize>> {
    let mut ranges: Vec<_> = ranges.collect();
    ranges.sort_by_key(|range| range.start);
    let mut result: Vec<Range<usize>> = Vec::new();
    for range in ranges {
        match result.last_mut() {
            Some(last) if range.start <= last.end => last.end = last.end.max(range.end),
            _ => result.push(range),
        }
    }
    result
}
