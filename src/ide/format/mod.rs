//! Tidies the white space of GEM text. `docs/formatting.md` has the rules.
//!
//! The tokens of the syntax tree are put into [`lines`], and [`brackets`] finds how they nest. Then
//! [`spacing`], [`indentation`], [`columns`] and [`comments`] decide the gap before each token.

mod brackets;
mod columns;
mod comments;
mod indentation;
mod lines;
mod spacing;

use std::ops::Range;

use crate::gem::syntax::{self, SyntaxKind, SyntaxTree};

/// Tidying can bring tokens into one column by chance, which the next pass then takes as meant.
const MAX_PASSES: usize = 6;

/// Why a text was not formatted.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct FormatError {
    /// The place of the cause in the text, in bytes.
    pub range: Range<usize>,
    /// The cause.
    pub message: String,
}

/// Returns the text with tidy white space, or says why the text does not parse.
///
/// Only spaces and tabs change, and formatting the result changes nothing.
pub fn format(text: &str) -> Result<String, FormatError> {
    let original = syntax::parse(text);
    if let Some(error) = original.errors.first() {
        let message = match &error.hint {
            Some(hint) => format!("{} ({hint})", error.message),
            None => error.message.clone(),
        };
        return Err(FormatError { range: error.range.clone(), message });
    }
    let mut current = text.to_owned();
    let mut tree = original.clone();
    for _ in 0..MAX_PASSES {
        let tidied = tidy(&current, &tree);
        if tidied == current {
            return Ok(current);
        }
        tree = syntax::parse(&tidied);
        check_same_meaning(&original, &tree)?;
        current = tidied;
    }
    // A layout that does not settle would change again on the next run.
    Ok(text.to_owned())
}

/// Lays a text out once.
fn tidy(text: &str, tree: &SyntaxTree) -> String {
    let mut lines = lines::read(text, &tree.root);
    let brackets = brackets::find(&mut lines);
    spacing::apply(&mut lines, &brackets);
    indentation::apply(&mut lines, &brackets);
    columns::restore(&mut lines);
    // A continued list follows its first line, in which a column may have moved the bracket.
    indentation::apply(&mut lines, &brackets);
    comments::align(&mut lines);
    lines::print(&lines)
}

/// Fails unless two trees have the same dialect, nodes and tokens, apart from blanks.
fn check_same_meaning(original: &SyntaxTree, tidied: &SyntaxTree) -> Result<(), FormatError> {
    let refusal = |range| FormatError {
        range,
        message: "tidying the blanks could change what this file means".to_owned(),
    };
    let mut tidied_elements = elements(tidied);
    for (kind, text, range) in elements(original) {
        if !tidied_elements.next().is_some_and(|other| other.0 == kind && other.1 == text) {
            return Err(refusal(range));
        }
    }
    let is_same = tidied_elements.next().is_none()
        && tidied.dialect == original.dialect
        && tidied.errors.is_empty();
    if is_same { Ok(()) } else { Err(refusal(0..0)) }
}

/// Returns the kind, the text and the range of each node and token but blanks. A node has no text.
fn elements(tree: &SyntaxTree) -> impl Iterator<Item = (SyntaxKind, &str, Range<usize>)> {
    let all = tree.root.descendants_with_tokens();
    all.filter(|element| element.kind() != SyntaxKind::Whitespace).map(|element| {
        let text = element.as_token().map_or("", |token| lines::kept_text(token));
        (element.kind(), text, element.text_range().into())
    })
}
