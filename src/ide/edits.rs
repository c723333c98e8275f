//! Turns a formatted text into edits, so that an editor's cursors and marks keep their places.

use std::ops::Range;

use super::{FormatError, format};
use crate::gem::lexer::length_while;

/// Returns the changes that [`format`] makes, in reading order. Each lies within one line.
pub fn format_edits(text: &str) -> Result<Vec<(Range<usize>, String)>, FormatError> {
    let is_blank = |character: char| character.is_whitespace() && !matches!(character, '\n' | '\r');
    let formatted = format(text)?;
    let mut edits = Vec::new();
    let mut old_offset = 0;
    let mut new_offset = 0;
    loop {
        let old_blanks = old_offset..old_offset + length_while(&text[old_offset..], is_blank);
        let new_blanks = new_offset..new_offset + length_while(&formatted[new_offset..], is_blank);
        if text[old_blanks.clone()] != formatted[new_blanks.clone()] {
            edits.push((old_blanks.clone(), formatted[new_blanks.clone()].to_owned()));
        }
        let old_rest = &text[old_blanks.end..];
        let new_rest = &formatted[new_blanks.end..];
        match old_rest.chars().next() {
            Some(next) if new_rest.starts_with(next) => {
                old_offset = old_blanks.end + next.len_utf8();
                new_offset = new_blanks.end + next.len_utf8();
            }
            // The texts can differ here only in the line breaks at their ends.
            _ => {
                if old_rest != new_rest {
                    edits.push((old_blanks.end..text.len(), new_rest.to_owned()));
                }
                return Ok(edits);
            }
        }
    }
}
