//! Converts between byte offsets and the protocol's lines and columns.

use std::ops::Range;
use std::path::PathBuf;
use std::sync::Arc;

use lsp_types::{Position, PositionEncodingKind};

use crate::base::Source;

const BYTE_ORDER_MARK: &str = "\u{FEFF}";

/// What a column counts.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub enum ColumnUnit {
    Utf8,
    #[default]
    Utf16,
    Utf32,
}

impl ColumnUnit {
    pub fn named(name: &str) -> Option<Self> {
        [Self::Utf8, Self::Utf16, Self::Utf32].into_iter().find(|unit| unit.kind().as_str() == name)
    }

    pub fn kind(self) -> PositionEncodingKind {
        match self {
            Self::Utf8 => PositionEncodingKind::UTF8,
            Self::Utf16 => PositionEncodingKind::UTF16,
            Self::Utf32 => PositionEncodingKind::UTF32,
        }
    }

    /// Returns the number of columns that a text takes.
    pub fn count(self, text: &str) -> u32 {
        match self {
            Self::Utf8 => text.len() as u32,
            Self::Utf16 => text.encode_utf16().count() as u32,
            Self::Utf32 => text.chars().count() as u32,
        }
    }

    /// Returns the offset of a column in a line. A column within a character means that
    /// character's start, and one beyond the line means the line's end.
    fn offset_in(self, line: &str, column: u32) -> usize {
        let mut columns = 0;
        for (offset, character) in line.char_indices() {
            columns += self.count(character.encode_utf8(&mut [0; 4]));
            if columns > column {
                return offset;
            }
        }
        line.len()
    }
}

/// A text as the client sees it.
#[derive(Clone, Debug)]
pub struct ClientText {
    /// The text without a byte-order mark, which is how geomf reads it from a file. All offsets
    /// refer to this.
    pub source: Arc<Source>,
    /// The client's copy begins with a byte-order mark, which shifts the first line's columns.
    pub has_mark: bool,
    pub unit: ColumnUnit,
}

impl ClientText {
    pub fn new(path: PathBuf, text: &str, unit: ColumnUnit) -> Self {
        let body = text.strip_prefix(BYTE_ORDER_MARK);
        let source = Source::new(path, body.unwrap_or(text).into());
        Self { source, has_mark: body.is_some(), unit }
    }

    pub fn as_str(&self) -> &str {
        &self.source.text
    }

    fn mark(&self) -> &'static str {
        if self.has_mark { BYTE_ORDER_MARK } else { "" }
    }

    fn first_column(&self, line: u32) -> u32 {
        if line == 0 { self.unit.count(self.mark()) } else { 0 }
    }

    /// Returns the offset of a position. A line beyond the last means the end of the text.
    pub fn offset(&self, position: Position) -> usize {
        let line = self.source.line_range(position.line as usize + 1);
        let column = position.character.saturating_sub(self.first_column(position.line));
        line.start + self.unit.offset_in(&self.as_str()[line], column)
    }

    pub fn position(&self, offset: usize) -> Position {
        let offset = self.as_str().floor_char_boundary(offset);
        let number = self.source.line_at(offset);
        let bytes = self.source.line_range(number);
        let before = &self.as_str()[bytes.start..offset.min(bytes.end)];
        let line = number as u32 - 1;
        Position::new(line, self.first_column(line) + self.unit.count(before))
    }

    pub fn range(&self, offsets: &Range<usize>) -> lsp_types::Range {
        lsp_types::Range::new(self.position(offsets.start), self.position(offsets.end))
    }

    /// Does what [`Self::range`] does for ranges in reading order. It counts each line only once,
    /// which matters if a generated file is one long line.
    pub fn ranges_in_order(&self) -> impl FnMut(&Range<usize>) -> lsp_types::Range {
        let mut last_offset = 0;
        let mut last = self.position(0);
        let mut position = move |offset: usize| {
            match self.as_str().get(last_offset..offset) {
                Some(between) if !between.contains(['\r', '\n']) => {
                    last.character += self.unit.count(between);
                }
                _ => last = self.position(offset),
            }
            last_offset = offset;
            last
        };
        move |offsets| lsp_types::Range::new(position(offsets.start), position(offsets.end))
    }

    /// Returns the text after a change. With no range, `new_text` replaces everything.
    pub fn changed(&self, range: Option<lsp_types::Range>, new_text: &str) -> Self {
        let path = self.source.path.clone();
        let Some(range) = range else { return Self::new(path, new_text, self.unit) };
        let mut whole = [self.mark(), self.as_str()].concat();
        let offset_in_whole = |position: Position| {
            let is_before_mark = position == Position::new(0, 0);
            if is_before_mark { 0 } else { self.mark().len() + self.offset(position) }
        };
        let start = offset_in_whole(range.start);
        let end = offset_in_whole(range.end);
        whole.replace_range(start.min(end)..start.max(end), new_text);
        Self::new(path, &whole, self.unit)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn text(text: &str, unit: ColumnUnit) -> ClientText {
        ClientText::new("a.gem".into(), text, unit)
    }

    #[test]
    fn columns_count_the_agreed_unit() {
        for (unit, column) in
            [(ColumnUnit::Utf8, 6), (ColumnUnit::Utf16, 3), (ColumnUnit::Utf32, 2)]
        {
            let text = text("a\r\nb\rµ😀x\n", unit);
            let offset = text.as_str().find('x').unwrap();
            assert_eq!(text.position(offset), Position::new(2, column));
            assert_eq!(text.offset(Position::new(2, column)), offset);
        }
    }

    #[test]
    fn a_position_outside_the_text_moves_to_the_nearest_place() {
        let text = text("😀\r\nb", ColumnUnit::Utf16);
        assert_eq!(text.offset(Position::new(0, 1)), 0);
        assert_eq!(text.offset(Position::new(0, u32::MAX)), 4);
        assert_eq!(text.offset(Position::new(u32::MAX, 0)), 7);
        assert_eq!(text.position(5), Position::new(0, 2));
    }

    #[test]
    fn a_byte_order_mark_takes_a_column_and_can_be_deleted() {
        let marked = text("\u{FEFF}ab", ColumnUnit::Utf16);
        assert_eq!(marked.position(1), Position::new(0, 2));
        let columns = |start, end| {
            Some(lsp_types::Range::new(Position::new(0, start), Position::new(0, end)))
        };
        let edited = marked.changed(columns(1, 2), "x");
        assert_eq!((edited.as_str(), edited.has_mark), ("xb", true));
        let edited = marked.changed(columns(0, 1), "");
        assert_eq!((edited.as_str(), edited.has_mark), ("ab", false));
    }
}
