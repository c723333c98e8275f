//! Finds the smallest edits that turn a text into its formatted form. An editor then keeps its
//! cursor, marks and folds where they are.

use std::ops::Range;

use crate::gem::lexer::{is_blank, length_while};

/// Returns the ranges of `old` that must change, each with its new text. If the two texts differ in
/// more than white space, the last edit covers everything from that difference on.
pub fn white_space_edits<'a>(old: &str, new: &'a str) -> Vec<(Range<usize>, &'a str)> {
    let mut edits = Vec::new();
    let mut old_at = 0;
    let mut new_at = 0;
    loop {
        let old_end = old_at + length_while(&old[old_at..], is_blank);
        let new_end = new_at + length_while(&new[new_at..], is_blank);
        let next = old[old_end..].chars().next();
        if next != new[new_end..].chars().next() {
            edits.extend(trimmed(old, old_at..old.len(), &new[new_at..]));
            return edits;
        }
        edits.extend(trimmed(old, old_at..old_end, &new[new_at..new_end]));
        let Some(next) = next else { return edits };
        old_at = old_end + next.len_utf8();
        new_at = new_end + next.len_utf8();
    }
}

/// Takes what both texts have in common off each end of an edit. Returns `None` if nothing is left.
fn trimmed<'a>(old: &str, range: Range<usize>, new: &'a str) -> Option<(Range<usize>, &'a str)> {
    let replaced = &old[range.clone()];
    if replaced == new {
        return None;
    }
    // No position of the protocol lies between a CR and its LF.
    let splits_line_end = |at: usize| old[..at].ends_with('\r') && old[at..].starts_with('\n');
    let mut head = common_length(replaced.chars(), new.chars());
    head -= usize::from(splits_line_end(range.start + head));
    let mut tail = common_length(replaced[head..].chars().rev(), new[head..].chars().rev());
    tail -= usize::from(splits_line_end(range.end - tail));
    Some((range.start + head..range.end - tail, &new[head..new.len() - tail]))
}

fn common_length(a: impl Iterator<Item = char>, b: impl Iterator<Item = char>) -> usize {
    a.zip(b).take_while(|(a, b)| a == b).map(|(a, _)| a.len_utf8()).sum()
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    #[test]
    fn only_the_blanks_that_differ_are_replaced() {
        assert_eq!(
            white_space_edits("a{\n b  }", "a {\n  b }"),
            [(1..1, " "), (4..4, " "), (6..7, "")]
        );
    }

    proptest! {
        #[test]
        fn the_edits_give_the_new_text(old in "[aµ \t\r\n]{0,8}", new in "[aµ \t\r\n]{0,8}") {
            let mut text = old.clone();
            for (range, replacement) in white_space_edits(&old, &new).into_iter().rev() {
                for at in [range.start, range.end] {
                    prop_assert!(!(old[..at].ends_with('\r') && old[at..].starts_with('\n')));
                }
                text.replace_range(range, replacement);
            }
            prop_assert_eq!(text, new);
        }
    }
}
