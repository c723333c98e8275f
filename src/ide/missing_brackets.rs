//! Finds where a missing `)` or `}` belongs. In the wrong place it would give a geometry that
//! compiles and is wrong, so the layout of the text must leave no doubt.

use super::answers::{Edit, QuickFix};
use super::parsed_file::{ParsedFile, Ranged, child, is_code};
use crate::base::Source;
use crate::gem::syntax::{ErrorKind, SyntaxKind as Kind, SyntaxToken};

/// Returns the fix for the bracket at `opening`, if that bracket is never closed.
pub fn missing_bracket(file: &ParsedFile, opening: usize) -> Option<QuickFix> {
    let mut errors = file.tree.errors.iter().filter(|error| error.range.start == opening);
    let (closer, expected_at) = errors.find_map(|error| match error.kind {
        ErrorKind::Unclosed { closer, expected_at } => Some((closer, expected_at)),
        _ => None,
    })?;
    let (offset, new_text) = match closer {
        ")" if has_one_place_for_parenthesis(file, opening, expected_at) => {
            (expected_at, ")".to_owned())
        }
        "}" => brace_insertion(file, opening)?,
        _ => return None,
    };
    let (before, after) = file.text().split_at_checked(offset)?;
    let text = [before, &new_text, after].concat();
    let fixed = ParsedFile::new(Source::new(file.source.path.clone(), text.into()));
    let edits = vec![Edit { place: file.source.span(offset..offset), new_text }];
    let is_cured = fixed.tree.errors.len() < file.tree.errors.len();
    is_cured.then(|| QuickFix { title: format!("Add the missing `{closer}`"), edits })
}

/// In `box(f(1, 2, 3)`, the `)` could also belong after the 1 or the 2.
fn has_one_place_for_parenthesis(file: &ParsedFile, opening: usize, end: usize) -> bool {
    let mut depth = 0;
    for token in file.tokens_in(opening + 1..end) {
        match token.kind() {
            Kind::LeftParen | Kind::MacroOpen => depth += 1,
            Kind::RightParen | Kind::MacroClose => depth -= 1,
            Kind::Comma | Kind::Operator if depth > 0 => return false,
            _ => {}
        }
    }
    depth == 0
}

/// Returns the offset and the text that close a scope where the indentation says that it ends.
fn brace_insertion(file: &ParsedFile, opening: usize) -> Option<(usize, String)> {
    // The author's width of a tab is not known, so the usual ones must not disagree.
    let mut answers = [4, 8].into_iter().filter_map(|tab| unclosed_by_layout(file, opening, tab));
    let (brace, last) = answers.next()?;
    if answers.any(|(_, other)| other != last) {
        return None;
    }
    let end = last.range().end;
    if last.kind() == Kind::LeftBrace || has_later_scope_on_line(file, end) {
        return None;
    }
    if file.is_one_line(brace..end) {
        return Some((end, " }".to_owned()));
    }
    let line_break = file.line_break();
    Some((file.line_around(end).end, format!("{line_break}{}}}", file.indentation(brace))))
}

/// Goes through the scope that begins at `opening`. If the indentation shows exactly one missing
/// `}`, returns the offset of its `{`, and the last token in that scope.
fn unclosed_by_layout(
    file: &ParsedFile,
    opening: usize,
    tab_width: usize,
) -> Option<(usize, &SyntaxToken)> {
    let mut tokens = file.tokens_in(opening..usize::MAX).iter().filter(|token| is_code(token));
    let mut previous = tokens.next().filter(|brace| brace.parent().kind() == Kind::Scope)?;
    let mut open = vec![opening];
    let mut found = None;
    for token in tokens {
        let start = token.range().start;
        let begins_line = !file.is_one_line(previous.range().end..start);
        while begins_line
            && open.last().is_some_and(|brace| is_outside(file, token, *brace, tab_width))
        {
            if found.replace((open.pop()?, previous)).is_some() {
                return None;
            }
        }
        if open.is_empty() {
            return found;
        }
        match token.kind() {
            Kind::LeftBrace => open.push(start),
            Kind::RightBrace => drop(open.pop()),
            _ => {}
        }
        previous = token;
    }
    match (found, &open[..]) {
        (None, [brace]) => Some((*brace, previous)),
        (found, []) => found,
        _ => None,
    }
}

/// Whether the first token of a line is indented too little to be in the scope of a `{`.
fn is_outside(file: &ParsedFile, token: &SyntaxToken, brace: usize, tab_width: usize) -> bool {
    let start = token.range().start;
    // Macro lines and long lists of values are often indented in a way of their own.
    let is_value = token.ancestors().any(|node| node.kind() == Kind::ValueList);
    if is_value || file.is_on_macro_line(start) {
        return false;
    }
    // A `{` on a line of its own can be indented as deeply as what it holds.
    let call = file.code_from(brace).and_then(|brace| brace.parent().parent());
    let call = call.filter(|node| node.kind() == Kind::Call);
    let scope_start = call.map_or(brace, |call| call.range().start);
    let indent = width(file.indentation(start), tab_width);
    let scope_indent = width(file.indentation(scope_start), tab_width);
    match token.kind() {
        Kind::LeftBrace | Kind::RightBrace => indent < scope_indent,
        _ => indent <= scope_indent,
    }
}

fn width(blanks: &str, tab_width: usize) -> usize {
    let mut columns = 0;
    for blank in blanks.chars() {
        columns += if blank == '\t' { tab_width - columns % tab_width } else { 1 };
    }
    columns
}

/// Whether a scope follows another instruction on a line, as in `within { box() notin { … }`. The
/// missing `}` could then belong between the two.
fn has_later_scope_on_line(file: &ParsedFile, offset: usize) -> bool {
    file.tokens_in(file.line_around(offset)).windows(2).any(|pair| {
        matches!(pair[0].kind(), Kind::RightParen | Kind::RightBrace)
            && pair[1].kind() == Kind::InstructionName
            && child(pair[1].parent(), Kind::Scope).is_some()
    })
}
