//! Tests of the cursor, the edits and undo.

use super::*;

/// Applies an edit to a text. A `|` marks each cursor, both in `before` and in the result.
fn edited(before: &str, edit: impl FnOnce(&mut Buffer)) -> String {
    let mut buffer = Buffer::new(&before.replace('|', ""));
    let marks = before.chars().enumerate().filter(|(_, character)| *character == '|');
    let cursors = marks.enumerate().map(|(earlier, (at, _))| Selection::at(at - earlier).into());
    buffer.set_cursors(cursors.collect());
    edit(&mut buffer);
    for selection in buffer.selections().iter().rev() {
        buffer.text.insert(selection.head, "|");
    }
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

#[test]
fn lines_move_and_are_duplicated_with_their_cursors() {
    assert_eq!(edited("a|b\r\nc", |buffer| buffer.move_lines(true)), "c\r\na|b");
    assert_eq!(edited("a\n|b|\nc\nd|", |buffer| buffer.move_lines(false)), "|b|\na\nd|\nc");
    assert_eq!(edited("|a\nb", |buffer| buffer.move_lines(false)), "|a\nb");
    assert_eq!(edited("|a\nb\nc|", Buffer::duplicate_lines), "a\n|a\nb\nc\nc|");
}

#[test]
fn a_fold_is_passed_over_and_moves_whole() {
    let folded = |before: &str, edit: fn(&mut Buffer)| {
        edited(before, |buffer| {
            buffer.fold(std::slice::from_ref(&(1..2)));
            edit(buffer);
            assert_eq!(buffer.row_count(), buffer.text.len_lines() - 1);
        })
    };
    assert_eq!(folded("a|\nb\nc", |buffer| buffer.move_cursor(Motion::Right, false)), "a\nb\n|c");
    assert_eq!(folded("{|\nb\n}\nc", |buffer| buffer.move_lines(true)), "c\n{|\nb\n}");
    assert_eq!(folded("a|\nb\nc", |buffer| buffer.move_lines(true)), "c\na|\nb");
    assert_eq!(folded("a\nb\nc|", |buffer| buffer.move_lines(false)), "c|\na\nb");
}

#[test]
fn the_next_occurrence_of_a_word_is_a_whole_word() {
    let rename = |buffer: &mut Buffer| {
        for _ in 0..5 {
            buffer.add_next_occurrence();
        }
        buffer.type_text("é");
    };
    assert_eq!(edited("r r2 r| for r", rename), "é| r2 é| for é|");
}

#[test]
fn each_cursor_pastes_what_it_copied() {
    let double = |buffer: &mut Buffer| {
        buffer.move_cursor(Motion::Right, true);
        let copied = buffer.copied_text();
        buffer.move_cursor(Motion::Right, false);
        buffer.paste(&copied);
    };
    assert_eq!(edited("|a |b", double), "aa| bb|");
    assert_eq!(edited("|a|b cd", |buffer| buffer.delete(Motion::WordRight)), "| cd");
    assert_eq!(edited("  a|b|\n  |c", Buffer::outdent), "a|b|\n|c");
}

#[test]
fn the_cursor_follows_wrapped_rows() {
    for (before, motion, after) in [
        ("one| two three four", Motion::Lines(1), "one two t|hree four"),
        ("one| two three four", Motion::LineEnd, "one two| three four"),
        ("one two| three four", Motion::LineEnd, "one two three four|"),
        ("one two thr|ee four", Motion::LineStart, "one two |three four"),
    ] {
        let moved = edited(before, |buffer| {
            buffer.set_wrap_width(Some(10));
            buffer.move_cursor(motion, false);
        });
        assert_eq!(moved, after);
    }
}

#[test]
fn several_edits_are_one_step_and_keep_the_cursor() {
    let edits = [(5..6, "yy".to_owned()), (0..2, "xxx".to_owned())];
    assert_eq!(edited("é a| b", |buffer| buffer.apply_edits(&edits)), "xxx a| yy");
    let undone = edited("é a| b", |buffer| {
        buffer.apply_edits(&edits);
        buffer.undo();
    });
    assert_eq!(undone, "é a| b");
}

#[test]
fn lines_that_are_cut_at_several_cursors_are_pasted_back_as_lines() {
    let text = "; a\ne(1)\n; a\ne(2)";
    let mut buffer = Buffer::new(text);
    buffer.set_cursors(vec![Selection::at(0).into(), Selection::at(9).into()]);
    let cut = buffer.copied_text();
    buffer.delete_copied_text();
    assert_eq!(buffer.text().to_string(), "e(1)\ne(2)");
    buffer.paste(&cut);
    assert_eq!(buffer.text().to_string(), text);
}
