//! Decides where each line begins.

use std::collections::HashMap;

use super::brackets::{Bracket, BracketKind, Nesting, continues};
use super::columns::share_a_column;
use super::lines::{BLANKS, Freedom, Line, Piece};
use crate::gem::syntax::SyntaxKind;

/// The width of one level of indentation.
const STEP: usize = 2;
/// The width of a `#` and the blank after it.
const HASH_WIDTH: usize = 2;
/// Deeper nesting is not shown, so that a small text cannot grow into an enormous one.
const MAX_INDENT: usize = 400;

/// How deeply a line is nested, in columns.
#[derive(Clone, Copy, Default)]
struct Depth {
    /// The indentation by all scopes and blocks.
    text: usize,
    /// The indentation by the blocks of macro lines. It goes after a `#` in the first column.
    lua: usize,
}

/// How the later lines of a list move.
#[derive(Clone, Copy)]
enum ListLayout {
    /// They keep their places relative to the opening bracket.
    Hanging,
    /// They move together, so that this old column comes one step inside the statement.
    Shifted(usize),
    /// Each of them begins one step inside the statement.
    Flush,
}

pub fn apply(lines: &mut [Line<'_>], brackets: &[Bracket]) {
    keep_doubtful_indentation(lines, brackets);
    let mut indenter = Indenter { brackets, depths: Vec::new(), layouts: HashMap::new() };
    for number in 0..lines.len() {
        let mut depth = indenter.depth(lines, number);
        let column = indenter.continuation_column(lines, number).map(|at| at.min(MAX_INDENT));
        let line = &mut lines[number];
        if line.is_macro() {
            // A `#` never leaves the first column, where every version of SIMION finds it.
            let mut hash = if line.pieces[0].old_gap == 0 { 0 } else { depth.text };
            if let Some(column) = column {
                hash = hash.min(column.saturating_sub(HASH_WIDTH));
                depth.lua = column.saturating_sub(HASH_WIDTH);
            }
            let usual = HASH_WIDTH + if hash == 0 { depth.lua } else { hash };
            line.pieces[0].gap = hash;
            if let Some(first) = line.pieces.get_mut(1) {
                first.gap = column.unwrap_or(usual).max(hash + HASH_WIDTH) - hash - "#".len();
            }
        } else if let Some(first) = line.pieces.first_mut() {
            depth.text = column.unwrap_or(depth.text);
            first.gap = depth.text;
        }
        line.update_columns();
        indenter.depths.push(depth);
    }
}

struct Indenter<'a> {
    brackets: &'a [Bracket],
    /// The depth of each line so far.
    depths: Vec<Depth>,
    /// The layout of each list so far, by the index of its bracket.
    layouts: HashMap<usize, ListLayout>,
}

impl Indenter<'_> {
    fn depth(&self, lines: &[Line<'_>], number: usize) -> Depth {
        match lines[number].nesting {
            Nesting::TopLevel => Depth::default(),
            Nesting::Continues(first_line) => self.depths[first_line],
            Nesting::Closes(index) => self.depths[self.brackets[index].base_line],
            Nesting::Inside(index) => {
                let bracket = &self.brackets[index];
                let base = self.depths[bracket.base_line];
                let lua_step = if lines[bracket.line].is_macro() { STEP } else { 0 };
                Depth {
                    text: (base.text + STEP).min(MAX_INDENT),
                    lua: (base.lua + lua_step).min(MAX_INDENT),
                }
            }
        }
    }

    /// Returns the column of a line that takes its place from an earlier line, and not from its
    /// depth.
    fn continuation_column(&mut self, lines: &[Line<'_>], number: usize) -> Option<usize> {
        let line = &lines[number];
        let old_column = line.first()?.old_column;
        let index = match line.nesting {
            Nesting::TopLevel => return None,
            Nesting::Continues(first_line) => {
                let first = &lines[first_line];
                let offset = old_column.saturating_sub(first.old_indent());
                return Some(first.indent() + offset.max(STEP));
            }
            Nesting::Inside(index) | Nesting::Closes(index) => index,
        };
        let bracket = &self.brackets[index];
        let opening_line = &lines[bracket.line];
        if opening_line.is_macro() != line.is_macro() || bracket.kind == BracketKind::Block {
            return None;
        }
        let is_closing = matches!(line.nesting, Nesting::Closes(_));
        if bracket.kind == BracketKind::Scope {
            let first = first_inside(opening_line, bracket)?;
            return (!is_closing && first.old_column == old_column).then_some(first.column);
        }
        let layout = *self.layouts.entry(index).or_insert_with(|| list_layout(lines, bracket));
        let opening = &opening_line.pieces[bracket.index];
        let inside = lines[bracket.base_line].indent() + STEP;
        match layout {
            ListLayout::Hanging if !is_closing || old_column >= opening.old_column => {
                Some((old_column + opening.column).saturating_sub(opening.old_column))
            }
            _ if is_closing => None,
            ListLayout::Shifted(leftmost) => Some(inside + old_column.saturating_sub(leftmost)),
            _ => Some(inside),
        }
    }
}

/// Returns the token that follows an opening bracket on its line, unless that is a comment.
fn first_inside<'a, 'b>(line: &'a Line<'b>, bracket: &Bracket) -> Option<&'a Piece<'b>> {
    line.pieces.get(bracket.index + 1).filter(|piece| piece.kind != SyntaxKind::Comment)
}

fn list_layout(lines: &[Line<'_>], bracket: &Bracket) -> ListLayout {
    let opening_line = &lines[bracket.line];
    let inner_lines = bracket.inner_lines.iter().map(|number| &lines[*number]);
    let rows: Vec<&Line<'_>> = inner_lines
        .filter(|line| line.has_code() && line.is_macro() == opening_line.is_macro())
        .collect();
    let Some(leftmost) = rows.iter().map(|row| row.old_indent()).min() else {
        return ListLayout::Flush;
    };
    let is_beside_bracket = leftmost >= opening_line.pieces[bracket.index].old_column;
    if first_inside(opening_line, bracket).is_some()
        && (is_beside_bracket || share_a_column(opening_line, rows[0]))
    {
        return ListLayout::Hanging;
    }
    let has_meant_offset = rows.windows(2).any(|pair| {
        pair[0].old_indent() != pair[1].old_indent()
            && (share_a_column(pair[0], pair[1]) || continues(pair[0], pair[1]))
    });
    if has_meant_offset { ListLayout::Shifted(leftmost) } else { ListLayout::Flush }
}

/// Marks the lines whose indentation must stay as it is.
fn keep_doubtful_indentation(lines: &mut [Line<'_>], brackets: &[Bracket]) {
    let uses_put = lines.iter().any(has_put);
    let mut in_function: Vec<bool> = Vec::with_capacity(brackets.len());
    for bracket in brackets {
        let is_function = lines[bracket.line].pieces[bracket.index].is_keyword(&["function"]);
        in_function.push(is_function || bracket.parent.is_some_and(|parent| in_function[parent]));
    }
    let mut in_disabled_code = false;
    for number in 0..lines.len() {
        let line = &lines[number];
        let above = lines[..number].last();
        if !is_margin_comment(line) {
            in_disabled_code = false;
        } else if !above.is_some_and(is_margin_comment) {
            in_disabled_code = has_own_indentation(line.pieces[0].text);
        }
        let Some(first) = line.first() else { continue };
        // A macro line gives no line break, so the next line goes on from the text before it. That
        // can be half a value, if `_put` wrote it or if a function is called in the middle of one.
        let follows_macro_line = !line.is_macro() && above.is_some_and(Line::is_macro);
        let may_be_in_value = !matches!(
            first.kind,
            SyntaxKind::InstructionName | SyntaxKind::RightBrace | SyntaxKind::Comment
        );
        let may_follow_value = uses_put || first.bracket.is_some_and(|at| in_function[at]);
        let may_join_text = follows_macro_line
            && (above.is_some_and(has_put) || (may_be_in_value && may_follow_value));
        let is_long_comment = first.kind == SyntaxKind::Comment && first.spans_lines();
        if in_disabled_code || may_join_text || is_long_comment {
            lines[number].pieces[0].freedom = Freedom::Verbatim;
        }
    }
}

fn has_put(line: &Line<'_>) -> bool {
    line.pieces.iter().any(|piece| piece.text == "_put")
}

/// Whether a line is a comment that begins in the first column.
fn is_margin_comment(line: &Line<'_>) -> bool {
    matches!(&line.pieces[..], [only] if only.kind == SyntaxKind::Comment && only.old_gap == 0)
}

/// Whether a comment has indentation after its mark, as a line of code that was disabled has.
fn has_own_indentation(comment: &str) -> bool {
    let content = comment.trim_start_matches([';', '-']);
    let blanks = &content[..content.len() - content.trim_start_matches(BLANKS).len()];
    !matches!(blanks, "" | " ")
}
