//! Decides the gaps between the tokens of a line, as if no columns were aligned.
//!
//! Whether two tokens touch can carry meaning, as in `0 -5`, `(a) (b)` and `-$(r)`. So a gap opens
//! or closes only beside a comma, a bracket, a comment or the `=` of a statement.

use std::collections::HashMap;

use super::brackets::{Bracket, BracketKind, Nesting, is_statement};
use super::lines::{Freedom, Line, Piece};
use crate::gem::syntax::SyntaxKind::{
    Comma, Comment, Equals, InstructionName, LeftBrace, LeftParen, MacroClose, MacroOpen,
    RightBrace, RightParen, Semicolon, String as Quoted,
};

/// A longer line keeps its gaps. More blanks would not make it easier to read, and the compiler
/// stops looking for an electrode's name in a comment if the line grows far beyond this.
const MAX_LINE_WIDTH: usize = 300;

pub fn apply(lines: &mut [Line<'_>], brackets: &[Bracket]) {
    let in_continued_list = continued_lists(brackets);
    let mut in_continued_statement = vec![false; lines.len()];
    for (number, line) in lines.iter().enumerate() {
        if let Nesting::Continues(first_line) = line.nesting {
            in_continued_statement[first_line] = true;
            in_continued_statement[number] = true;
        }
    }
    for (line, is_continued) in lines.iter_mut().zip(in_continued_statement) {
        let freedom = freedom_of_line(line, is_continued);
        let grouped = lists_with_groups(line);
        let is_macro = line.is_macro();
        for index in line.start() + 1..line.pieces.len() {
            let is_last = index + 1 == line.pieces.len();
            let (earlier, later) = line.pieces.split_at_mut(index);
            let before = &earlier[index - 1];
            let piece = &mut later[0];
            let bracket = piece.bracket.map(|at| &brackets[at]);
            // In plain text, a `--` that touches a value is a part of that value.
            let may_be_in_value = piece.kind == Comment
                && piece.text.starts_with("--")
                && piece.old_gap == 0
                && bracket.is_some_and(|bracket| bracket.kind == BracketKind::Parentheses);
            if may_be_in_value || bracket.is_some_and(|bracket| bracket.may_hold_file_name) {
                piece.freedom = Freedom::Verbatim;
            } else if piece.freedom == Freedom::Free {
                let is_in_rows = piece.bracket.is_some_and(|at| in_continued_list[at]);
                piece.freedom = if is_in_rows && freedom == Freedom::Free {
                    Freedom::SameWidth
                } else {
                    freedom
                };
            }
            let keeps_groups = before.kind == Comma && grouped.get(&piece.bracket) == Some(&true);
            piece.gap = if piece.kind == Comment && is_last {
                piece.old_gap.max(1)
            } else if piece.freedom != Freedom::Free || (keeps_groups && is_value_start(piece)) {
                piece.old_gap
            } else {
                tidy_gap(before, piece, bracket.map(|bracket| bracket.kind), is_macro)
            };
        }
    }
}

/// Says for each bracket whether it is a list of several lines, or a part of a line in one. The
/// author has laid such a list out in rows, which only move as a whole.
fn continued_lists(brackets: &[Bracket]) -> Vec<bool> {
    let mut found: Vec<bool> = Vec::with_capacity(brackets.len());
    for bracket in brackets {
        found.push(if bracket.is_on_one_line {
            bracket.parent.is_some_and(|parent| found[parent])
        } else {
            bracket.kind.is_list()
        });
    }
    found
}

/// Returns how far any gap inside a line may change.
fn freedom_of_line(line: &Line<'_>, is_continued: bool) -> Freedom {
    let has_macro_in_string = line.pieces.windows(2).any(|pair| {
        pair[0].kind == Quoted && pair[1].kind == MacroOpen && pair[1].old_blanks.is_empty()
    });
    let width = line.code().next_back().map_or(0, |last| last.old_column + last.width());
    if has_macro_in_string || line.pieces.iter().any(Piece::spans_lines) {
        Freedom::Verbatim
    } else if is_continued || width.saturating_sub(line.old_indent()) > MAX_LINE_WIDTH {
        Freedom::SameWidth
    } else {
        Freedom::Free
    }
}

/// Whether a token that follows a comma begins a value.
fn is_value_start(piece: &Piece<'_>) -> bool {
    !matches!(piece.kind, Comma | RightParen | RightBrace | MacroClose | Comment)
}

/// Says for each list on a line whether wider gaps divide its values into groups, as in
/// `0,0,0, 5,5,5`.
fn lists_with_groups(line: &Line<'_>) -> HashMap<Option<usize>, bool> {
    let mut gaps_by_list: HashMap<Option<usize>, Vec<usize>> = HashMap::new();
    for pair in line.pieces.windows(2) {
        if pair[0].kind == Comma && is_value_start(&pair[1]) {
            gaps_by_list.entry(pair[1].bracket).or_default().push(pair[1].old_gap);
        }
    }
    let has_groups = |gaps: &[usize]| {
        gaps.iter().all(|gap| *gap >= gaps[0]) && gaps.iter().any(|gap| *gap > gaps[0])
    };
    gaps_by_list.into_iter().map(|(list, gaps)| (list, has_groups(&gaps))).collect()
}

/// Returns the usual gap between two tokens. `around` is the innermost bracket around them.
fn tidy_gap(
    before: &Piece<'_>,
    piece: &Piece<'_>,
    around: Option<BracketKind>,
    is_macro_line: bool,
) -> usize {
    let at_most_one = piece.old_gap.min(1);
    let is_brace =
        |piece: &Piece<'_>| piece.is_scope_brace(LeftBrace) || piece.is_scope_brace(RightBrace);
    let assigns = |piece: &Piece<'_>| piece.kind == Equals && is_statement(piece.parent);
    // A macro that begins with `box(` makes the file a script, and one with `box (` does not.
    let is_in_macro = is_macro_line || around == Some(BracketKind::Macro);
    match (before.kind, piece.kind) {
        (Comment, _) | (_, Comment | Semicolon) => at_most_one,
        (Comma, Comma) | (LeftBrace, RightBrace) => at_most_one,
        (LeftParen | MacroOpen, _) | (_, Comma | RightParen | MacroClose) => 0,
        _ if is_brace(before) || is_brace(piece) || assigns(before) || assigns(piece) => 1,
        (_, RightBrace) => at_most_one,
        (Comma | Semicolon, _) | (RightParen, InstructionName) => 1,
        (InstructionName, LeftParen) if !is_in_macro => 0,
        // Blanks may separate values here, and wider ones may group them.
        _ if around == Some(BracketKind::Parentheses) => piece.old_gap,
        _ => at_most_one,
    }
}
