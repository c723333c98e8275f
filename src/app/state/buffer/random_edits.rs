//! Random edits with several cursors, folds and wrapping, compared with the same edits of a string.

use super::*;

/// A linear congruential generator, so that a seed always gives the same edits.
struct Random(u64);

impl Random {
    fn below(&mut self, limit: usize) -> usize {
        self.0 = self.0.wrapping_mul(6364136223846793005).wrapping_add(1442695040888963407);
        (self.0 >> 33) as usize % limit
    }

    fn is_heads(&mut self) -> bool {
        self.below(2) == 0
    }
}

/// Replaces ranges of characters, which are in order.
fn replaced(text: &str, ranges: &[Range<usize>], new: &str) -> String {
    let mut characters: Vec<char> = text.chars().collect();
    for range in ranges.iter().rev() {
        characters.splice(range.clone(), new.chars());
    }
    characters.into_iter().collect()
}

fn sorted_lines(text: &str) -> Vec<&str> {
    let mut lines: Vec<&str> = text.split('\n').collect();
    lines.sort_unstable();
    lines
}

fn hidden_texts(buffer: &Buffer) -> Vec<Vec<String>> {
    let text_of =
        |hidden: &Range<usize>| hidden.clone().map(|line| buffer.line_text(line)).collect();
    buffer.folds().iter().map(text_of).collect()
}

/// Changes the cursors, the folds or the wrapping.
fn look_around(buffer: &mut Buffer, random: &mut Random) {
    let mut place =
        || ScreenPlace { row: random.below(buffer.row_count()), cell: random.below(12) };
    let corners = [place(), place()];
    let motions = [Motion::Left, Motion::WordRight, Motion::Lines(1), Motion::LineEnd];
    match random.below(8) {
        0 | 1 => buffer.select(Selection::at(random.below(buffer.text.len_chars() + 1))),
        2 => buffer.select_columns(corners[0], corners[1]),
        3 => buffer.add_next_occurrence(),
        4 => buffer.add_cursor_in_next_row(random.is_heads()),
        5 => buffer.move_cursor(motions[random.below(motions.len())], random.is_heads()),
        6 => _ = buffer.set_wrap_width(random.is_heads().then(|| 10 + random.below(9))),
        _ => {
            // Real blocks nest, so the new fold is clear of the others.
            let start = 1 + random.below(buffer.text.len_lines());
            let hidden = start..(start + 2).min(buffer.text.len_lines());
            if buffer.folds().iter().all(|other| other.end < start || other.start > hidden.end) {
                buffer.fold(&[hidden]);
            }
        }
    }
}

fn edit(buffer: &mut Buffer, random: &mut Random) {
    let before = buffer.text.to_string();
    let selected: Vec<_> = buffer.selections().iter().map(Selection::range).collect();
    buffer.end_step();
    match random.below(6) {
        0 | 1 => {
            let typed = ["é", "ab, ", "\n", "\t", "x\ny"][random.below(5)];
            buffer.type_text(typed);
            assert_eq!(buffer.text, replaced(&before, &selected, typed));
        }
        2 => {
            let reach = |range: &Range<usize>| {
                range.start.saturating_sub(usize::from(range.is_empty()))..range.end
            };
            let deleted: Vec<_> = selected.iter().map(reach).collect();
            buffer.delete(Motion::Left);
            assert_eq!(buffer.text, replaced(&before, &deleted, ""));
        }
        3 => {
            buffer.move_lines(random.is_heads());
            assert_eq!(sorted_lines(&buffer.text.to_string()), sorted_lines(&before));
        }
        4 if before.len() < 300 => buffer.duplicate_lines(),
        _ => buffer.outdent(),
    }
    let after = buffer.text.to_string();
    if after != before && random.is_heads() {
        buffer.undo();
        assert_eq!(buffer.text, before);
        check_rows(buffer);
        buffer.redo();
        assert_eq!(buffer.text, after);
    }
}

/// The rows must show every line that is not folded, and every cursor.
fn check_rows(buffer: &Buffer) {
    let is_shown = |line: &usize| !buffer.folds().iter().any(|hidden| hidden.contains(line));
    let mut expected = String::new();
    for line in (0..buffer.text.len_lines()).filter(is_shown) {
        expected += &(buffer.line_text(line) + "\n");
    }
    let mut shown = String::new();
    for number in 0..buffer.row_count() {
        let row = buffer.row(number);
        let cells: usize = buffer.text.slice(row.positions.clone()).chars().map(cells_of).sum();
        assert!(buffer.rows.wrap_width().is_none_or(|width| row.indent + cells <= width));
        shown.extend(buffer.text.slice(row.positions).chars().chain(row.is_last.then_some('\n')));
    }
    assert_eq!(shown, expected);
    for selection in buffer.selections() {
        assert!(is_shown(&buffer.text.char_to_line(selection.head)));
        assert_eq!(buffer.position_at(buffer.screen_place(selection.head)), selection.head);
    }
}

#[test]
fn random_edits_agree_with_a_string() {
    for seed in 0..40 {
        let mut random = Random(seed);
        let text: String = (0..12).map(|line| format!("  box({line}, é) ab\n")).collect();
        let mut buffer = Buffer::new(&text);
        for _ in 0..30 {
            look_around(&mut buffer, &mut random);
            look_around(&mut buffer, &mut random);
            check_rows(&buffer);
            let hidden = hidden_texts(&buffer);
            edit(&mut buffer, &mut random);
            check_rows(&buffer);
            assert!(hidden_texts(&buffer).iter().all(|text| hidden.contains(text)), "seed {seed}");
        }
    }
}
