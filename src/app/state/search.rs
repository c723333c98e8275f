//! Find and replace. What is looked for is plain text, within one line.

use std::ops::Range;

use super::buffer::{Buffer, Selection};

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Search {
    pub wanted: String,
    pub match_case: bool,
}

impl Search {
    /// In bytes.
    pub fn matches_in(&self, text: &str) -> Vec<Range<usize>> {
        let folded =
            |text: &str| if self.match_case { text.to_owned() } else { text.to_ascii_lowercase() };
        let (text, wanted) = (folded(text), folded(&self.wanted));
        let starts = text.match_indices(&wanted).take_while(|_| !wanted.is_empty());
        starts.map(|(start, _)| start..start + wanted.len()).collect()
    }

    /// Selects the next match, and goes round at the end. With `staying`, one that begins where the
    /// selection does will do.
    pub fn select_next(&self, buffer: &mut Buffer, backward: bool, staying: bool) {
        let (text, matches) = (buffer.text(), self.matches_in(&buffer.text().to_string()));
        let selected = buffer.selection().range();
        let from =
            text.char_to_byte(if backward || staying { selected.start } else { selected.end });
        let after = matches.partition_point(|found| found.start < from);
        let index = (after + matches.len()).saturating_sub(usize::from(backward));
        if let Some(found) = index.checked_rem(matches.len()).map(|index| &matches[index]) {
            let [anchor, head] = [found.start, found.end].map(|byte| text.byte_to_char(byte));
            buffer.select(Selection { anchor, head });
        }
    }

    /// Replaces the selection if it is a match, and selects the next.
    pub fn replace(&self, buffer: &mut Buffer, new: &str) {
        let selected = buffer.selected_text();
        if self.matches_in(&selected).first() == Some(&(0..selected.len())) {
            buffer.paste(new);
        }
        self.select_next(buffer, false, true);
    }

    /// As one undo step. Gives their number.
    pub fn replace_all(&self, buffer: &mut Buffer, new: &str) -> usize {
        let old = buffer.text().to_string();
        let (matches, mut text, mut copied) = (self.matches_in(&old), String::new(), 0);
        for found in &matches {
            text.extend([&old[copied..found.start], new]);
            copied = found.end;
        }
        if !matches.is_empty() {
            buffer.replace_all(&(text + &old[copied..]));
        }
        matches.len()
    }
}
