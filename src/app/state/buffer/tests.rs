//! Tests of the cursor, the edits and undo.

use super::*;

/// Applies an edit to a text. A `|` marks the cursor, both in `before` and in the result.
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
    let down_twice = |buffer: &mut Buffer| {
        buffer.move_cursor(Motion::Lines(1), false);
        buffer.move_cursor(Motion::Lines(1), false);
    };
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
        buffer.indent();
    };
    assert_eq!(edited("|a\nb\nc", shift), "  a\n  b\n|c");
    assert_eq!(edited("    a|b", Buffer::outdent), "  a|b");
}

#[test]
fn undo_takes_back_a_word_at_a_time() {
    let type_and_undo = |buffer: &mut Buffer| {
        for character in "one two".chars() {
            buffer.type_text(&character.to_string());
        }
        buffer.undo();
    };
    assert_eq!(edited("|", type_and_undo), "one|");
    let undo_and_redo = |buffer: &mut Buffer| {
        type_and_undo(buffer);
        buffer.redo();
    };
    assert_eq!(edited("|", undo_and_redo), "one two|");
}
