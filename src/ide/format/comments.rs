//! Keeps the comments at the ends of lines in the columns that they share.

use std::collections::HashMap;

use super::lines::{Freedom, Line, Piece};
use crate::gem::syntax::SyntaxKind;

/// Comments with padding before them belong to one column if they are at most this many lines
/// apart.
const MAX_DISTANCE: usize = 20;

pub fn align(lines: &mut [Line<'_>]) {
    for column in find_columns(lines).iter().filter(|column| column.len() > 1) {
        let target = new_column(column, lines);
        for number in column {
            let Some(comment) = lines[*number].pieces.last_mut() else { continue };
            comment.gap = target.saturating_sub(comment.column - comment.gap).max(1);
        }
    }
}

/// Returns the comment that ends a line, if it may move.
fn last_comment<'a, 'b>(line: &'a Line<'b>) -> Option<&'a Piece<'b>> {
    let last = line.pieces.last()?;
    (last.kind == SyntaxKind::Comment && last.freedom != Freedom::Verbatim).then_some(last)
}

/// Returns the numbers of the lines in each column of comments. A comment on a line of its own is
/// in a column only if it continues the comment directly above it.
fn find_columns(lines: &[Line<'_>]) -> Vec<Vec<usize>> {
    let mut columns: Vec<Vec<usize>> = Vec::new();
    let mut latest: HashMap<usize, usize> = HashMap::new();
    let is_padded = |number: usize| last_comment(&lines[number]).is_some_and(|it| it.old_gap > 1);
    for (number, line) in lines.iter().enumerate() {
        let Some(comment) = last_comment(line) else { continue };
        let reaches = |above: &usize| {
            let is_near = line.has_code() && number - above <= MAX_DISTANCE;
            number - above == 1 || (is_near && (is_padded(number) || is_padded(*above)))
        };
        match latest.get(&comment.old_column).map(|at| &mut columns[*at]) {
            Some(column) if column.last().is_some_and(reaches) => column.push(number),
            _ if line.has_code() => {
                latest.insert(comment.old_column, columns.len());
                columns.push(vec![number]);
            }
            _ => {}
        }
    }
    columns
}

/// Returns where a column of comments goes. It stays where it was, if the code leaves room.
fn new_column(numbers: &[usize], lines: &[Line<'_>]) -> usize {
    let code_lines = numbers.iter().map(|number| &lines[*number]).filter(|line| line.has_code());
    let comments: Vec<&Piece<'_>> = code_lines.filter_map(last_comment).collect();
    let code_end = comments.iter().map(|comment| comment.column - comment.gap).max().unwrap_or(0);
    let least_gap = comments.iter().map(|comment| comment.old_gap).min().unwrap_or(0);
    // Comments that all follow their code at one distance go on doing so.
    if comments.iter().all(|comment| comment.old_gap == least_gap) {
        return code_end + least_gap.max(1);
    }
    comments[0].old_column.max(code_end + least_gap.clamp(1, 2))
}
