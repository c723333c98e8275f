//! Finds the separator of a table, and splits the text into rows and cells.
//!
//! A CSV library does not serve here. Cells may be separated by runs of blanks, a `#` does not
//! always start a comment, and a stray quote must not swallow the rows after it.

use super::SAMPLE_ROWS;
use super::missing::starts_with_error_value;
use super::numbers::is_number;

const LINE_ENDS: [char; 2] = ['\n', '\r'];

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Separator {
    Character(char),
    /// Any run of white space.
    Blanks,
}

impl Separator {
    pub const TAB: Self = Self::Character('\t');
    pub const SEMICOLON: Self = Self::Character(';');
    pub const COMMA: Self = Self::Character(',');
    /// Those that are less likely to be part of a cell come first.
    pub const ALL: [Self; 5] =
        [Self::TAB, Self::SEMICOLON, Self::COMMA, Self::Character('|'), Self::Blanks];

    pub fn name(self) -> String {
        match self {
            Self::TAB => "tabs".to_owned(),
            Self::SEMICOLON => "semicolons".to_owned(),
            Self::COMMA => "commas".to_owned(),
            Self::Blanks => "blanks".to_owned(),
            Self::Character(character) => format!("`{character}`"),
        }
    }

    /// Returns the separator that most lines use between their numbers.
    fn of_table(text: &str) -> Self {
        let lines = text.split(LINE_ENDS).filter(|line| !is_blank(line) && !is_comment(line));
        let lines: Vec<&str> = lines.take(SAMPLE_ROWS).collect();
        let votes: Vec<Self> = lines.iter().filter_map(|line| Self::of_point(line)).collect();
        let count = |separator: &Self| votes.iter().filter(|vote| *vote == separator).count();
        if let Some(winner) = Self::ALL.into_iter().rev().max_by_key(count).filter(|s| count(s) > 0)
        {
            return winner;
        }
        let last_line = lines.last().unwrap_or(&"");
        let splits = |separator: &Self| Row::split(last_line, *separator).cells.len() > 1;
        Self::ALL.into_iter().find(splits).unwrap_or(Self::TAB)
    }

    /// Returns the separator with which a line holds three numbers.
    fn of_point(line: &str) -> Option<Self> {
        if !line.trim().contains('\t') && starts_with_three_numbers(line) {
            return Some(Self::Blanks);
        }
        Self::ALL
            .into_iter()
            .find(|separator| Row::split(line, separator.for_line(line)).has_three_numbers())
    }

    /// Tabs and blanks may alternate from one line to the next.
    fn for_line(self, line: &str) -> Self {
        match self {
            Self::TAB if !line.trim().contains('\t') && starts_with_three_numbers(line) => {
                Self::Blanks
            }
            Self::Blanks if line.matches('\t').count() >= 2 && line.trim().contains('\t') => {
                Self::TAB
            }
            _ => self,
        }
    }

    fn ends_cell(self, character: char) -> bool {
        match self {
            Self::Character(own) => character == own || LINE_ENDS.contains(&character),
            Self::Blanks => character.is_whitespace(),
        }
    }

    /// Removes the white space before a cell.
    fn skip_padding(self, text: &str) -> &str {
        text.trim_start_matches(|c: char| {
            c.is_whitespace() && !LINE_ENDS.contains(&c) && self != Self::Character(c)
        })
    }
}

/// One row. It takes several lines if a quoted cell has a line break. All of its strings are slices
/// of the table's text, so each can be located.
#[derive(Clone)]
pub struct Row<'a> {
    pub text: &'a str,
    /// The cells, without their quotes and padding.
    pub cells: Vec<&'a str>,
    pub separator: Separator,
    pub is_comment: bool,
}

impl<'a> Row<'a> {
    /// Splits off the first row of `text`.
    pub fn split(text: &'a str, separator: Separator) -> Self {
        let is_at_end = |rest: &str| rest.is_empty() || rest.starts_with(LINE_ENDS);
        let mut cells = Vec::new();
        let mut rest = separator.skip_padding(text);
        loop {
            let (cell, after) = quoted_cell(rest, separator).unwrap_or_else(|| {
                rest.split_at(rest.find(|c| separator.ends_cell(c)).unwrap_or(rest.len()))
            });
            cells.push(cell.trim());
            rest = separator.skip_padding(after);
            if is_at_end(rest) {
                break;
            }
            if let Separator::Character(character) = separator {
                rest = separator.skip_padding(&rest[character.len_utf8()..]);
            }
        }
        Self { text: &text[..text.len() - rest.len()], cells, separator, is_comment: false }
    }

    /// Returns a cell, or an empty string at the end of the row if there is no such cell.
    pub fn cell(&self, column: usize) -> &'a str {
        self.cells.get(column).copied().unwrap_or(&self.text[self.text.len()..])
    }

    /// Returns the number of cells, without the empty ones at the end.
    pub fn filled_width(&self) -> usize {
        self.cells.iter().rposition(|cell| !cell.is_empty()).map_or(0, |last| last + 1)
    }

    pub fn is_empty(&self) -> bool {
        self.filled_width() == 0
    }

    pub fn has_three_numbers(&self) -> bool {
        self.cells.iter().filter(|cell| is_number(cell)).nth(2).is_some()
    }
}

/// If `text` starts with a cell in quotes, returns its content and the text after it.
fn quoted_cell(text: &str, separator: Separator) -> Option<(&str, &str)> {
    let inside = text.strip_prefix('"')?;
    let mut position = 0;
    loop {
        position += inside[position..].find('"')?;
        let content = &inside[..position];
        let after = &inside[position + 1..];
        let ends_cell = |rest: &str| rest.chars().next().is_none_or(|c| separator.ends_cell(c));
        if after.starts_with('"') {
            position += 2;
        } else if ends_cell(after) || ends_cell(separator.skip_padding(after)) {
            // Two ditto marks, or two stray quotes, would hide the points between them.
            let mut later_lines = content.split(LINE_ENDS).skip(1);
            let hides_a_point = later_lines.any(|line| Separator::of_point(line).is_some());
            return (!hides_a_point).then_some((content, after));
        } else if content.ends_with('\\') {
            // R writes a quote inside a text as \".
            position += 1;
        } else {
            return None;
        }
    }
}

/// The rows and comments of a table, without its blank lines.
#[derive(Clone)]
pub struct Rows<'a> {
    rest: &'a str,
    pub separator: Separator,
}

impl<'a> Rows<'a> {
    pub fn of(text: &'a str) -> Self {
        let line = first_line(text);
        match declared_separator(line) {
            Some(separator) => Self { rest: &text[line.len()..], separator },
            None => Self { rest: text, separator: Separator::of_table(text) },
        }
    }
}

impl<'a> Iterator for Rows<'a> {
    type Item = Row<'a>;

    fn next(&mut self) -> Option<Row<'a>> {
        loop {
            self.rest = self.rest.trim_start_matches(LINE_ENDS);
            if self.rest.is_empty() {
                return None;
            }
            let line = first_line(self.rest);
            let has_cells = self.separator == Separator::TAB && line.matches('\t').count() >= 2;
            if (is_blank(line) && !has_cells) || line.starts_with("```") {
                self.rest = &self.rest[line.len()..];
                continue;
            }
            let is_comment = is_comment(line);
            let text = if is_comment { line } else { self.rest };
            let row = Row::split(text, self.separator.for_line(line));
            self.rest = &self.rest[row.text.len()..];
            return Some(Row { is_comment, ..row });
        }
    }
}

/// Reads Excel's first line `sep=;`.
fn declared_separator(line: &str) -> Option<Separator> {
    let (key, value) = line.trim_matches('"').split_once('=')?;
    let character = value.chars().next()?;
    let is_alone = value.chars().all(|c| c == character || c == ' ');
    let separator =
        if character == ' ' { Separator::Blanks } else { Separator::Character(character) };
    (key.eq_ignore_ascii_case("sep") && is_alone).then_some(separator)
}

fn first_line(text: &str) -> &str {
    &text[..text.find(LINE_ENDS).unwrap_or(text.len())]
}

fn starts_with_three_numbers(line: &str) -> bool {
    line.split_whitespace().take(3).filter(|word| is_number(word)).count() == 3
}

/// Old DOS programs end a file with U+001A.
fn is_blank(line: &str) -> bool {
    line.chars().all(|c| c.is_whitespace() || c == '\u{1A}')
}

fn is_comment(line: &str) -> bool {
    let line = line.trim_start_matches(' ');
    line.starts_with('#') && !starts_with_error_value(line)
}
