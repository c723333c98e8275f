//! A text as lines of tokens, each with the gap before it as it was and as it will be.

use std::collections::HashSet;

use super::brackets::Nesting;
use crate::gem::syntax::{SyntaxKind, SyntaxNode, SyntaxToken};

/// The only characters that the formatter removes.
pub const BLANKS: [char; 2] = [' ', '\t'];

/// How far the gap before a token may change.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Freedom {
    /// The gap keeps its characters.
    Verbatim,
    /// The gap keeps its width, but tabs become spaces.
    SameWidth,
    Free,
}

/// A token other than white space.
pub struct Piece<'a> {
    pub kind: SyntaxKind,
    /// The kind of the node that holds the token.
    pub parent: SyntaxKind,
    /// Whether the token is the first one in that node.
    pub begins_parent: bool,
    pub text: &'a str,
    /// The white space before the token, as it was written.
    pub old_blanks: &'a str,
    /// The width of that white space.
    pub old_gap: usize,
    pub old_column: usize,
    /// The number of spaces to write before the token, unless the gap is verbatim.
    pub gap: usize,
    /// The new column, as [`Line::update_columns`] last found it.
    pub column: usize,
    pub freedom: Freedom,
    /// The index of the innermost bracket around the gap before the token.
    pub bracket: Option<usize>,
    /// The number of commas before the token that are on its line and in the same bracket.
    pub slot: usize,
}

impl Piece<'_> {
    pub fn width(&self) -> usize {
        self.text.chars().count()
    }

    /// Whether the token has a line break in it, as a long string or a long comment may.
    pub fn spans_lines(&self) -> bool {
        self.text.contains(['\n', '\r'])
    }

    pub fn is_keyword(&self, choices: &[&str]) -> bool {
        self.kind == SyntaxKind::Keyword && choices.contains(&self.text)
    }

    /// Whether this is this brace of an instruction's scope, and not one of a table.
    pub fn is_scope_brace(&self, brace: SyntaxKind) -> bool {
        self.kind == brace && !matches!(self.parent, SyntaxKind::Table | SyntaxKind::ValueList)
    }
}

/// The tokens between two line breaks. A line break inside a token does not count.
#[derive(Default)]
pub struct Line<'a> {
    pub pieces: Vec<Piece<'a>>,
    pub nesting: Nesting,
    /// The white space after the last token.
    trailing: &'a str,
    line_break: &'a str,
}

impl<'a> Line<'a> {
    pub fn is_macro(&self) -> bool {
        self.pieces.first().is_some_and(|piece| piece.kind == SyntaxKind::Hash)
    }

    /// Returns the index of the first token after any `#`.
    pub fn start(&self) -> usize {
        usize::from(self.is_macro())
    }

    /// Returns the first token after any `#`.
    pub fn first(&self) -> Option<&Piece<'a>> {
        self.pieces.get(self.start())
    }

    /// Returns the tokens without the `#` and the comments.
    pub fn code(&self) -> impl DoubleEndedIterator<Item = &Piece<'a>> {
        self.pieces[self.start()..].iter().filter(|piece| piece.kind != SyntaxKind::Comment)
    }

    pub fn has_code(&self) -> bool {
        self.code().next().is_some()
    }

    /// Returns the column at which the first token after any `#` was written.
    pub fn old_indent(&self) -> usize {
        self.first().map_or(0, |piece| piece.old_column)
    }

    /// Returns the new column of the first token after any `#`.
    pub fn indent(&self) -> usize {
        self.first().map_or(0, |piece| piece.column)
    }

    /// Computes the new column of each token from the gaps.
    pub fn update_columns(&mut self) {
        let mut column = 0;
        for piece in &mut self.pieces {
            column += if piece.freedom == Freedom::Verbatim { piece.old_gap } else { piece.gap };
            piece.column = column;
            column += piece.width();
        }
    }

    /// Computes the old gap and the old column of each token.
    fn measure(&mut self, tab_width: usize) {
        let mut column = 0;
        for piece in &mut self.pieces {
            let gap_start = column;
            for blank in piece.old_blanks.chars() {
                column += match blank {
                    '\t' => tab_width - column % tab_width,
                    '\u{FEFF}' | '\u{200B}' => 0,
                    _ => 1,
                };
            }
            piece.old_gap = column - gap_start;
            piece.old_column = column;
            column += piece.width();
        }
    }
}

/// Returns the text of a token, without the blanks that end a comment.
pub fn kept_text(token: &SyntaxToken) -> &str {
    match token.kind() {
        SyntaxKind::Comment => token.text().trim_end_matches(BLANKS),
        _ => token.text(),
    }
}

/// Splits a text into lines, given the root of its tree.
pub fn read<'a>(text: &'a str, root: &'a SyntaxNode) -> Vec<Line<'a>> {
    let mut lines = Vec::new();
    let mut line = Line::default();
    let mut gap_start = 0;
    for token in root.descendants_with_tokens().filter_map(|element| element.into_token()) {
        if token.kind() == SyntaxKind::Whitespace {
            continue;
        }
        let blanks = &text[gap_start..token.text_range().start().into()];
        gap_start = token.text_range().end().into();
        if token.kind() == SyntaxKind::LineBreak {
            line.trailing = blanks;
            line.line_break = token.text();
            lines.push(std::mem::take(&mut line));
        } else {
            line.pieces.push(piece_of(token, blanks));
        }
    }
    line.trailing = &text[gap_start..];
    lines.push(line);
    let tab_width = if text.contains('\t') { likely_tab_width(&mut lines) } else { 1 };
    for line in &mut lines {
        line.measure(tab_width);
    }
    lines
}

fn piece_of<'a>(token: &'a SyntaxToken, blanks: &'a str) -> Piece<'a> {
    let is_ordinary = blanks.trim_matches(BLANKS).is_empty();
    Piece {
        kind: token.kind(),
        parent: token.parent().kind(),
        begins_parent: token.parent().text_range().start() == token.text_range().start(),
        text: kept_text(token),
        old_blanks: blanks,
        old_gap: 0,
        old_column: 0,
        gap: 0,
        column: 0,
        freedom: if is_ordinary { Freedom::Free } else { Freedom::Verbatim },
        bracket: None,
        slot: 0,
    }
}

/// Guesses how wide a tab was in the author's editor: the width at which more tokens line up.
fn likely_tab_width(lines: &mut [Line<'_>]) -> usize {
    if aligned_count(lines, 8) > aligned_count(lines, 4) { 8 } else { 4 }
}

/// Counts the tokens that follow a gap and stand under another such token.
fn aligned_count(lines: &mut [Line<'_>], tab_width: usize) -> usize {
    let mut count = 0;
    let mut above = HashSet::new();
    for line in lines.iter_mut().filter(|line| !line.pieces.is_empty()) {
        line.measure(tab_width);
        let after_gaps = line.pieces.iter().filter(|piece| piece.old_gap > 0);
        let places: HashSet<_> = after_gaps.map(|piece| (piece.old_column, piece.kind)).collect();
        count += places.intersection(&above).count();
        above = places;
    }
    count
}

/// Joins the lines into a text, with the new gaps.
pub fn print(lines: &[Line<'_>]) -> String {
    let mut text = String::new();
    for line in lines {
        for piece in &line.pieces {
            match piece.freedom {
                Freedom::Verbatim => text += piece.old_blanks,
                _ => text.extend(std::iter::repeat_n(' ', piece.gap)),
            }
            text += piece.text;
        }
        text += line.trailing.trim_end_matches(BLANKS);
        // Without its blanks, an empty line between a CR and an LF would vanish into one CR LF.
        if text.ends_with('\r') && line.line_break == "\n" {
            text += line.trailing;
        }
        text += line.line_break;
    }
    text
}
