//! Moves the cursor by characters, words and lines.

use unicode_segmentation::UnicodeSegmentation;

use super::{Buffer, ScreenPlace, Selection, at_each_cursor};

/// A way to move the cursor.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Motion {
    Left,
    Right,
    WordLeft,
    WordRight,
    /// Moves down by this number of rows, or up if it is negative.
    Lines(isize),
    /// Moves to the end of the indentation, or from there to the first column. In a wrapped line,
    /// this and `LineEnd` stop at the edge of the row first.
    LineStart,
    LineEnd,
    TextStart,
    TextEnd,
}

impl Buffer {
    /// Moves each cursor. With `extend`, the other end of its selection stays where it is.
    pub fn move_cursor(&mut self, motion: Motion, extend: bool) {
        at_each_cursor(self, |buffer| buffer.move_one_cursor(motion, extend));
    }

    fn move_one_cursor(&mut self, motion: Motion, extend: bool) {
        let selected = self.selection.range();
        let from = self.selection.head;
        let wanted_cell = matches!(motion, Motion::Lines(_))
            .then(|| self.wanted_cell.unwrap_or_else(|| self.screen_place(from).cell));
        let head = match motion {
            Motion::Left if !extend && !selected.is_empty() => selected.start,
            Motion::Right if !extend && !selected.is_empty() => selected.end,
            _ => self.past_fold(from, self.destination(from, motion)),
        };
        let anchor = if extend { self.selection.anchor } else { head };
        self.select(Selection { anchor, head });
        self.wanted_cell = wanted_cell;
    }

    /// If a motion ends in a fold, returns the position on the other side of that fold.
    fn past_fold(&self, from: usize, to: usize) -> usize {
        let line = self.text.char_to_line(to);
        let header = self.shown_line(line);
        let next = self.next_shown_line(line);
        if header == line {
            to
        } else if to > from && next < self.text.len_lines() {
            self.text.line_to_char(next)
        } else {
            self.line_range(header).end
        }
    }

    /// Returns the position that a motion leads to from `head`.
    pub(super) fn destination(&self, head: usize, motion: Motion) -> usize {
        let (line, column) = self.line_and_column(head);
        match motion {
            Motion::Left => {
                let start = self.text.line_to_char(line.saturating_sub(1));
                let before = self.text.slice(start..head).to_string();
                head - before.graphemes(true).next_back().unwrap_or_default().chars().count()
            }
            Motion::Right => {
                let end = self.text.line_to_char(line + 1);
                let after = self.text.slice(head..end).to_string();
                head + after.graphemes(true).next().unwrap_or_default().chars().count()
            }
            Motion::WordLeft => head - word_length(self.text.chars_at(head).reversed()),
            Motion::WordRight => head + word_length(self.text.chars_at(head)),
            Motion::Lines(count) => {
                let place = self.screen_place(head);
                let cell = self.wanted_cell.unwrap_or(place.cell);
                match place.row.checked_add_signed(count) {
                    None => 0,
                    Some(row) if row >= self.row_count() => self.text.len_chars(),
                    Some(row) => self.position_at(ScreenPlace { row, cell }),
                }
            }
            Motion::LineStart => {
                let (_, row) = self.row_at(head);
                if !row.is_first && head > row.positions.start {
                    return row.positions.start;
                }
                let indentation = self.indentation(line).len();
                self.position(line, if column == indentation { 0 } else { indentation })
            }
            Motion::LineEnd => {
                let (_, row) = self.row_at(head);
                let row_end = row.last_position();
                if head < row_end { row_end } else { self.line_range(line).end }
            }
            Motion::TextStart => 0,
            Motion::TextEnd => self.text.len_chars(),
        }
    }

    /// Selects the word, the blanks or the punctuation at a position.
    pub fn select_word_at(&mut self, position: usize) {
        let kind = self.text.get_char(position).map(CharacterKind::of);
        let is_alike = |c: &char| Some(CharacterKind::of(*c)) == kind && !matches!(c, '\r' | '\n');
        let before = self.text.chars_at(position).reversed().take_while(is_alike).count();
        let after = self.text.chars_at(position).take_while(is_alike).count();
        self.select(Selection { anchor: position - before, head: position + after });
    }
}

/// A word is a run of characters of one kind.
#[derive(Clone, Copy, PartialEq, Eq)]
enum CharacterKind {
    Blank,
    Word,
    Punctuation,
}

impl CharacterKind {
    fn of(character: char) -> Self {
        match character {
            _ if character.is_whitespace() => Self::Blank,
            _ if character.is_alphanumeric() || matches!(character, '_' | '.') => Self::Word,
            _ => Self::Punctuation,
        }
    }
}

/// Counts the characters that a motion by one word passes over: any blanks, and then a run of
/// characters of one kind.
fn word_length(characters: impl Iterator<Item = char>) -> usize {
    let mut word_kind = CharacterKind::Blank;
    let mut length = 0;
    for kind in characters.map(CharacterKind::of) {
        if word_kind == CharacterKind::Blank {
            word_kind = kind;
        }
        if kind != word_kind {
            break;
        }
        length += 1;
    }
    length
}
