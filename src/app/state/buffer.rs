//! Text being edited: cursor, selection and undo. Nothing here draws. Positions count characters.

use std::ops::{Range, RangeInclusive};

use ropey::Rope;
use unicode_segmentation::UnicodeSegmentation;

pub const INDENT: &str = "  ";
const MOST_UNDO_STEPS: usize = 10_000;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Selection {
    pub anchor: usize,
    /// The end that moves: the cursor.
    pub head: usize,
}

impl Selection {
    pub fn at(position: usize) -> Self {
        Self { anchor: position, head: position }
    }

    pub fn range(&self) -> Range<usize> {
        self.anchor.min(self.head)..self.anchor.max(self.head)
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Motion {
    Left,
    Right,
    WordLeft,
    WordRight,
    /// Down, or up if negative.
    Lines(isize),
    LineStart,
    LineEnd,
    TextStart,
    TextEnd,
}

/// Edits of one kind in a row are undone together.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Streak {
    Typing,
    Deleting,
    Adjusting,
}

pub struct Buffer {
    text: Rope,
    selection: Selection,
    /// Ropes share what they have in common, so a step costs only what it changed.
    undo: Vec<(Rope, Selection)>,
    redo: Vec<(Rope, Selection)>,
    streak: Option<Streak>,
    /// Kept while the cursor passes through shorter lines.
    wanted_column: Option<usize>,
    revision: u64,
}

impl Buffer {
    pub fn new(text: &str) -> Self {
        Self {
            text: text.into(),
            selection: Selection::default(),
            undo: Vec::new(),
            redo: Vec::new(),
            streak: None,
            wanted_column: None,
            revision: 0,
        }
    }

    pub fn text(&self) -> &Rope {
        &self.text
    }

    /// Changes whenever the text does.
    pub fn revision(&self) -> u64 {
        self.revision
    }

    pub fn selection(&self) -> Selection {
        self.selection
    }

    pub fn selected_text(&self) -> String {
        self.text.slice(self.selection.range()).into()
    }

    /// A line, counted from 0, without its line end.
    pub fn line_range(&self, line: usize) -> Range<usize> {
        let (start, whole) = (self.text.line_to_char(line), self.text.line(line));
        let ending =
            whole.chars_at(whole.len_chars()).reversed().take_while(|c| matches!(c, '\r' | '\n'));
        start..start + whole.len_chars() - ending.count()
    }

    pub fn line_text(&self, line: usize) -> String {
        self.text.slice(self.line_range(line)).into()
    }

    /// Both counted from 0.
    pub fn line_and_column(&self, position: usize) -> (usize, usize) {
        let line = self.text.char_to_line(position);
        (line, position - self.text.line_to_char(line))
    }

    /// The line, its text, and the byte of that text at which the position is.
    pub fn line_and_byte(&self, position: usize) -> (usize, String, usize) {
        let line = self.text.char_to_line(position);
        let (text, byte) = (self.line_text(line), self.text.char_to_byte(position));
        let byte = (byte - self.text.line_to_byte(line)).min(text.len());
        (line, text, byte)
    }

    /// The nearest position that exists.
    pub fn position(&self, line: usize, column: usize) -> usize {
        let range = self.line_range(line.min(self.text.len_lines() - 1));
        range.end.min(range.start.saturating_add(column))
    }

    pub fn select(&mut self, selection: Selection) {
        let last = self.text.len_chars();
        self.selection =
            Selection { anchor: selection.anchor.min(last), head: selection.head.min(last) };
        (self.streak, self.wanted_column) = (None, None);
    }

    pub fn select_all(&mut self) {
        self.select(Selection { anchor: 0, head: self.text.len_chars() });
    }

    pub fn select_word_at(&mut self, position: usize) {
        let kind = self.text.get_char(position).map(CharacterKind::of);
        let alike = |c: &char| Some(CharacterKind::of(*c)) == kind && !matches!(c, '\r' | '\n');
        let before = self.text.chars_at(position).reversed().take_while(alike).count();
        let after = self.text.chars_at(position).take_while(alike).count();
        self.select(Selection { anchor: position - before, head: position + after });
    }

    pub fn select_line(&mut self, line: usize) {
        self.select(Selection {
            anchor: self.text.line_to_char(line),
            head: self.text.line_to_char(line + 1),
        });
    }

    pub fn move_cursor(&mut self, motion: Motion, extend: bool) {
        let selected = self.selection.range();
        let column = self.wanted_column.unwrap_or(self.line_and_column(self.selection.head).1);
        let head = match motion {
            Motion::Left if !extend && !selected.is_empty() => selected.start,
            Motion::Right if !extend && !selected.is_empty() => selected.end,
            _ => self.destination(motion),
        };
        self.select(Selection { anchor: if extend { self.selection.anchor } else { head }, head });
        self.wanted_column = matches!(motion, Motion::Lines(_)).then_some(column);
    }

    fn destination(&self, motion: Motion) -> usize {
        let head = self.selection.head;
        let (line, column) = self.line_and_column(head);
        let before =
            || self.text.slice(self.text.line_to_char(line.saturating_sub(1))..head).to_string();
        let after = || self.text.slice(head..self.text.line_to_char(line + 1)).to_string();
        let length =
            |grapheme: Option<&str>| grapheme.map_or(0, |grapheme| grapheme.chars().count());
        match motion {
            Motion::Left => head - length(before().graphemes(true).next_back()),
            Motion::Right => head + length(after().graphemes(true).next()),
            Motion::WordLeft => head - word_length(self.text.chars_at(head).reversed()),
            Motion::WordRight => head + word_length(self.text.chars_at(head)),
            Motion::Lines(count) => match line.checked_add_signed(count) {
                None => 0,
                Some(line) if line >= self.text.len_lines() => self.text.len_chars(),
                Some(line) => self.position(line, self.wanted_column.unwrap_or(column)),
            },
            Motion::LineStart => {
                let indentation = self.indentation(line).len();
                self.position(line, if column == indentation { 0 } else { indentation })
            }
            Motion::LineEnd => self.line_range(line).end,
            Motion::TextStart => 0,
            Motion::TextEnd => self.text.len_chars(),
        }
    }

    pub fn indentation(&self, line: usize) -> String {
        self.text.line(line).chars().take_while(|c| matches!(c, ' ' | '\t')).collect()
    }

    /// New lines end as the first one does.
    fn line_ending(&self) -> String {
        let ending = self.text.slice(self.line_range(0).end..self.text.line_to_char(1));
        if ending.len_chars() == 0 { "\n".to_owned() } else { ending.into() }
    }

    fn begin_step(&mut self, streak: Option<Streak>) {
        if streak.is_none() || streak != self.streak {
            self.undo.push((self.text.clone(), self.selection));
            self.undo.drain(..self.undo.len().saturating_sub(MOST_UNDO_STEPS));
        }
        self.redo.clear();
        self.revision += 1;
        (self.streak, self.wanted_column) = (streak, None);
    }

    fn replace(&mut self, range: Range<usize>, new: &str, streak: Option<Streak>) {
        if range.is_empty() && new.is_empty() {
            return;
        }
        self.begin_step(streak);
        self.text.remove(range.clone());
        self.text.insert(range.start, new);
        self.selection = Selection::at(range.start + new.chars().count());
    }

    pub fn type_text(&mut self, typed: &str) {
        if typed.starts_with(' ') {
            self.streak = None;
        }
        self.replace(self.selection.range(), typed, Some(Streak::Typing));
    }

    /// Replaces the selection, as one undo step.
    pub fn paste(&mut self, pasted: &str) {
        let plain = pasted.replace("\r\n", "\n").replace('\r', "\n").replace('\0', "");
        self.replace(self.selection.range(), &plain.replace('\n', &self.line_ending()), None);
    }

    /// Replaces some bytes, and leaves the selection on the text that it was on. Adjustments in a
    /// row are one undo step.
    pub fn adjust(&mut self, bytes: Range<usize>, new: &str) {
        let range = self.text.byte_to_char(bytes.start)..self.text.byte_to_char(bytes.end);
        if self.text.slice(range.clone()) == new {
            return;
        }
        let (before, end) = (self.selection, range.start + new.chars().count());
        self.replace(range.clone(), new, Some(Streak::Adjusting));
        let moved = |at: usize| if at >= range.end { at - range.end + end } else { at.min(end) };
        self.selection = Selection { anchor: moved(before.anchor), head: moved(before.head) };
    }

    /// The next edit is an undo step of its own.
    pub fn end_step(&mut self) {
        self.streak = None;
    }

    /// Deletes the selection, or else what the motion would pass over.
    pub fn delete(&mut self, motion: Motion) {
        let selected = self.selection.range();
        let passed = Selection { head: self.destination(motion), ..self.selection }.range();
        self.replace(
            if selected.is_empty() { passed } else { selected },
            "",
            Some(Streak::Deleting),
        );
    }

    /// Tab: shifts the selected lines, or inserts blanks.
    pub fn indent(&mut self, outward: bool) {
        if self.selection.range().is_empty() && !outward {
            return self.type_text(INDENT);
        }
        self.change_lines(|line| match line {
            _ if outward => {
                line.strip_prefix(INDENT).or(line.strip_prefix([' ', '\t'])).unwrap_or(line).into()
            }
            "" => String::new(),
            _ => format!("{INDENT}{line}"),
        });
    }

    /// A line at whose very start the selection ends is not among them.
    pub fn selected_lines(&self) -> RangeInclusive<usize> {
        let selected = self.selection.range();
        let first = self.text.char_to_line(selected.start);
        first..=self.text.char_to_line(selected.end.saturating_sub(1)).max(first)
    }

    /// Changes the start of each selected line, as one undo step. They stay selected.
    pub fn change_lines(&mut self, change: impl Fn(&str) -> String) {
        let (selected, lines) = (self.selection.range(), self.selected_lines());
        let whole = self.text.line_to_char(*lines.start())..self.text.line_to_char(lines.end() + 1);
        let changed = |line: usize| {
            let ending =
                self.text.slice(self.line_range(line).end..self.text.line_to_char(line + 1));
            change(&self.line_text(line)) + &ending.to_string()
        };
        let changed: String = lines.map(changed).collect();
        if self.text.slice(whole.clone()) == changed {
            return;
        }
        self.replace(whole.clone(), &changed, None);
        let end = self.selection.head;
        self.selection = if selected.is_empty() {
            Selection::at((end + selected.start).saturating_sub(whole.end).max(whole.start))
        } else {
            Selection { anchor: whole.start, head: end }
        };
    }

    /// Takes a text from outside as one undo step. The cursor keeps its line and column.
    pub fn replace_all(&mut self, text: &str) {
        let (line, column) = self.line_and_column(self.selection.head);
        self.begin_step(None);
        self.text = text.into();
        self.selection = Selection::at(self.position(line, column));
    }

    pub fn undo(&mut self) {
        if let Some(step) = self.undo.pop() {
            let present = self.restore(step);
            self.redo.push(present);
        }
    }

    pub fn redo(&mut self) {
        if let Some(step) = self.redo.pop() {
            let present = self.restore(step);
            self.undo.push(present);
        }
    }

    fn restore(&mut self, (text, selection): (Rope, Selection)) -> (Rope, Selection) {
        let present = (std::mem::replace(&mut self.text, text), self.selection);
        self.select(selection);
        self.revision += 1;
        present
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum CharacterKind {
    Blank,
    Word,
    Sign,
}

impl CharacterKind {
    fn of(character: char) -> Self {
        match character {
            _ if character.is_whitespace() => Self::Blank,
            _ if character.is_alphanumeric() || matches!(character, '_' | '.') => Self::Word,
            _ => Self::Sign,
        }
    }
}

/// Any blanks, and then the characters of one kind.
fn word_length(characters: impl Iterator<Item = char>) -> usize {
    let mut kind = CharacterKind::Blank;
    let continues = |next: &CharacterKind| {
        if kind == CharacterKind::Blank {
            kind = *next;
        }
        kind == *next
    };
    characters.map(CharacterKind::of).take_while(continues).count()
}

#[cfg(test)]
mod tests {
    use super::*;

    /// `|` marks the cursor, before and after.
    fn edited(before: &str, edit: impl FnOnce(&mut Buffer)) -> String {
        let mut buffer = Buffer::new(&before.replace('|', ""));
        buffer.select(Selection::at(before.chars().position(|c| c == '|').unwrap()));
        edit(&mut buffer);
        buffer.text.insert(buffer.selection.head, "|");
        buffer.text.into()
    }

    #[test]
    fn the_cursor_moves_by_what_a_reader_sees() {
        for (before, motion, after) in [
            ("a\r\n|b", Motion::Left, "a|\r\nb"),
            ("|e\u{301}x", Motion::Right, "e\u{301}|x"),
            ("box(1.5, |2)", Motion::WordLeft, "box(1.5|, 2)"),
            ("|  corner_box(1)", Motion::WordRight, "  corner_box|(1)"),
            ("  ab|", Motion::LineStart, "  |ab"),
            ("  |ab", Motion::LineStart, "|  ab"),
            ("a|b\r\nc", Motion::LineEnd, "ab|\r\nc"),
        ] {
            assert_eq!(edited(before, |buffer| buffer.move_cursor(motion, false)), after);
        }
        let down_twice =
            |buffer: &mut Buffer| (0..2).for_each(|_| buffer.move_cursor(Motion::Lines(1), false));
        assert_eq!(edited("abc|d\nx\nabcd", down_twice), "abcd\nx\nabc|d");
    }

    #[test]
    fn new_lines_end_like_the_old() {
        assert_eq!(edited("a\r\n|", |buffer| buffer.paste("b\nc")), "a\r\nb\r\nc|");
        assert_eq!(edited("a\r\n|b", |buffer| buffer.delete(Motion::Left)), "a|b");
    }

    #[test]
    fn tab_shifts_the_selected_lines() {
        let shift = |buffer: &mut Buffer| {
            buffer.move_cursor(Motion::Lines(2), true);
            buffer.indent(false);
        };
        assert_eq!(edited("|a\nb\nc", shift), "  a\n  b\n|c");
        assert_eq!(edited("    a|b", |buffer| buffer.indent(true)), "  a|b");
    }

    #[test]
    fn undo_takes_back_a_word_at_a_time() {
        let type_and_undo = |buffer: &mut Buffer| {
            "one two".chars().for_each(|c| buffer.type_text(&c.to_string()));
            buffer.undo();
        };
        assert_eq!(edited("|", type_and_undo), "one|");
        assert_eq!(edited("|", |buffer| (type_and_undo(buffer), buffer.redo()).1), "one two|");
    }
}
