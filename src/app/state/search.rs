//! Find and replace. A search looks for plain text within one line.

use std::ops::Range;

use super::buffer::{Buffer, Selection};

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Search {
    /// The text to find.
    pub wanted: String,
    /// If false, ASCII letters match in either case.
    pub match_case: bool,
}

impl Search {
    /// Returns the byte range of each match.
    pub fn matches_in(&self, text: &str) -> Vec<Range<usize>> {
        if self.wanted.is_empty() {
            return Vec::new();
        }
        let fold_case =
            |text: &str| if self.match_case { text.to_owned() } else { text.to_ascii_lowercase() };
        let text = fold_case(text);
        let wanted = fold_case(&self.wanted);
        text.match_indices(&wanted).map(|(start, _)| start..start + wanted.len()).collect()
    }

    /// Selects the next match, and wraps around at the end of the text. With `may_stay`, a match
    /// that begins where the selection begins counts as the next one.
    pub fn select_next(&self, buffer: &mut Buffer, backward: bool, may_stay: bool) {
        let text = buffer.text();
        let matches = self.matches_in(&text.to_string());
        if matches.is_empty() {
            return;
        }
        let selected = buffer.selection().range();
        let from = if backward || may_stay { selected.start } else { selected.end };
        let from_byte = text.char_to_byte(from);
        let next = matches.partition_point(|found| found.start < from_byte);
        let index = if backward { next + matches.len() - 1 } else { next };
        let found = &matches[index % matches.len()];
        let anchor = text.byte_to_char(found.start);
        let head = text.byte_to_char(found.end);
        buffer.select(Selection { anchor, head });
    }

    /// Replaces the selection if it is a match, and then selects the next match.
    pub fn replace(&self, buffer: &mut Buffer, replacement: &str) {
        let selected = buffer.selected_text();
        if self.matches_in(&selected).first() == Some(&(0..selected.len())) {
            buffer.paste(replacement);
        }
        self.select_next(buffer, false, true);
    }

    /// Replaces every match, as one undo step. Returns the number of matches.
    pub fn replace_all(&self, buffer: &mut Buffer, replacement: &str) -> usize {
        let old_text = buffer.text().to_string();
        let matches = self.matches_in(&old_text);
        if matches.is_empty() {
            return 0;
        }
        let mut new_text = String::new();
        let mut copied_to = 0;
        for found in &matches {
            new_text.push_str(&old_text[copied_to..found.start]);
            new_text.push_str(replacement);
            copied_to = found.end;
        }
        new_text.push_str(&old_text[copied_to..]);
        buffer.replace_all(&new_text);
        matches.len()
    }
}
