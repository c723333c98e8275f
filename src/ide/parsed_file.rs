//! One file's syntax tree, with the ways to find a place in it.

use std::ops::Range;
use std::sync::Arc;

use crate::base::Source;
use crate::gem::instructions::Instruction;
use crate::gem::syntax::{self, Dialect, SyntaxKind, SyntaxNode, SyntaxToken, SyntaxTree};

pub struct ParsedFile {
    pub source: Arc<Source>,
    pub tree: SyntaxTree,
    /// Every token but white space and line breaks, in reading order.
    pub tokens: Vec<SyntaxToken>,
}

/// Gives the byte range of a node or a token.
pub trait Ranged {
    fn range(&self) -> Range<usize>;
}

impl Ranged for SyntaxNode {
    fn range(&self) -> Range<usize> {
        self.text_range().into()
    }
}

impl Ranged for SyntaxToken {
    fn range(&self) -> Range<usize> {
        self.text_range().into()
    }
}

/// Whether a token is one that the grammar reads. Comments and the `#` of a line are not.
pub fn is_code(token: &SyntaxToken) -> bool {
    !token.kind().is_trivia() && token.kind() != SyntaxKind::Hash
}

pub fn child(node: &SyntaxNode, kind: SyntaxKind) -> Option<&SyntaxNode> {
    node.children().find(|child| child.kind() == kind)
}

/// Returns the code tokens that are direct children of a node.
pub fn own_tokens(node: &SyntaxNode) -> impl Iterator<Item = &SyntaxToken> {
    let tokens = node.children_with_tokens().filter_map(|element| element.into_token());
    tokens.filter(|token| is_code(token))
}

pub fn own_token(node: &SyntaxNode, kind: SyntaxKind) -> Option<&SyntaxToken> {
    own_tokens(node).find(|token| token.kind() == kind)
}

/// Returns the instruction that a `Call` node names.
pub fn instruction_of(call: &SyntaxNode) -> Option<&'static Instruction> {
    if call.kind() != SyntaxKind::Call {
        return None;
    }
    Instruction::named(own_token(call, SyntaxKind::InstructionName)?.text())
}

pub fn is_function(node: &SyntaxNode) -> bool {
    use SyntaxKind::{FunctionExpression, FunctionStatement, LocalFunction};
    matches!(node.kind(), FunctionExpression | FunctionStatement | LocalFunction)
}

/// Returns the bracket or the `end` that closes a node, unless it is missing.
pub fn closer(node: &SyntaxNode) -> Option<&SyntaxToken> {
    use SyntaxKind::{Keyword, MacroClose, RightBrace, RightBracket, RightParen};
    let last = node.last_child_or_token()?.into_token()?;
    let closes = matches!(last.kind(), RightParen | RightBrace | RightBracket | MacroClose)
        || (last.kind() == Keyword && last.text() == "end");
    closes.then_some(last)
}

/// Returns the words of a text: its runs of letters, digits and underscores.
pub fn words(text: &str) -> impl Iterator<Item = &str> {
    text.split(|letter| !is_name_character(letter)).filter(|word| !word.is_empty())
}

pub fn is_name_character(letter: char) -> bool {
    letter.is_ascii_alphanumeric() || letter == '_'
}

impl ParsedFile {
    pub fn new(source: Arc<Source>) -> Self {
        let tree = syntax::parse(&source.text);
        let all = tree.root.descendants_with_tokens().filter_map(|element| element.into_token());
        let tokens = all
            .filter(|token| !matches!(token.kind(), SyntaxKind::Whitespace | SyntaxKind::LineBreak))
            .cloned()
            .collect();
        Self { source, tree, tokens }
    }

    pub fn text(&self) -> &str {
        &self.source.text
    }

    pub fn is_script(&self) -> bool {
        self.tree.dialect == Dialect::Script
    }

    /// Returns the tokens that begin before an offset.
    pub fn tokens_before(&self, offset: usize) -> &[SyntaxToken] {
        &self.tokens[..self.tokens.partition_point(|token| token.range().start < offset)]
    }

    /// Returns the tokens that begin in a range.
    pub fn tokens_in(&self, range: Range<usize>) -> &[SyntaxToken] {
        let before_end = self.tokens_before(range.end);
        &before_end[before_end.partition_point(|token| token.range().start < range.start)..]
    }

    /// Returns the code tokens that begin in a range.
    pub fn code_in(&self, range: Range<usize>) -> Vec<&SyntaxToken> {
        self.tokens_in(range).iter().filter(|token| is_code(token)).collect()
    }

    /// Returns the blanks at the start of the line that an offset is on.
    pub fn indentation(&self, offset: usize) -> &str {
        let line = &self.text()[self.line_around(offset)];
        &line[..line.len() - line.trim_start().len()]
    }

    /// Returns the line break that new lines get, which is that of the first line.
    pub fn line_break(&self) -> &'static str {
        let after_first_line = &self.text()[self.source.line_range(1).end..];
        ["\r\n", "\r"].into_iter().find(|end| after_first_line.starts_with(end)).unwrap_or("\n")
    }

    /// Returns the last code token that begins before an offset.
    pub fn code_before(&self, offset: usize) -> Option<&SyntaxToken> {
        self.tokens_before(offset).iter().rfind(|token| is_code(token))
    }

    /// Returns the first code token that begins at an offset or after it.
    pub fn code_from(&self, offset: usize) -> Option<&SyntaxToken> {
        self.tokens_in(offset..usize::MAX).iter().find(|token| is_code(token))
    }

    /// Returns the word, name or string that an offset is in or just after.
    pub fn word_at(&self, offset: usize) -> Option<&SyntaxToken> {
        use SyntaxKind::{FileName, InstructionName, Name, String, Word};
        let last_two = self.tokens_before(offset + 1).iter().rev().take(2);
        last_two
            .filter(|token| offset <= token.range().end)
            .find(|token| matches!(token.kind(), Name | InstructionName | Word | FileName | String))
    }

    /// Returns the nodes around the code before an offset that are not closed by then, innermost
    /// first. A node whose closing bracket is missing thus reaches to the next token.
    pub fn open_nodes(&self, offset: usize) -> impl Iterator<Item = &SyntaxNode> {
        let around = self.code_before(offset).into_iter().flat_map(|token| token.ancestors());
        around.filter(move |node| closer(node).is_none_or(|last| offset <= last.range().start))
    }

    /// Returns the range of the line that an offset is on, without its line break.
    pub fn line_around(&self, offset: usize) -> Range<usize> {
        self.source.line_range(self.source.line_at(offset))
    }

    pub fn is_one_line(&self, range: Range<usize>) -> bool {
        self.source.line_at(range.start) == self.source.line_at(range.end)
    }

    pub fn is_on_macro_line(&self, offset: usize) -> bool {
        let line = self.tokens_in(self.line_around(offset).start..offset);
        line.first().is_some_and(|token| token.kind() == SyntaxKind::Hash)
    }

    /// Whether only blanks, and perhaps a `#`, come before an offset on its line.
    pub fn begins_line(&self, offset: usize) -> bool {
        let before = self.tokens_in(self.line_around(offset).start..offset);
        before.iter().all(|token| token.kind() == SyntaxKind::Hash)
    }

    /// Returns the words of the comment that has the line above an offset to itself.
    pub fn comment_above(&self, offset: usize) -> Option<&str> {
        let line = self.source.line_at(offset).checked_sub(1).filter(|line| *line > 0)?;
        let last = self.tokens_in(self.source.line_range(line)).last()?;
        self.begins_line(last.range().start).then(|| comment_text(last)).flatten()
    }

    /// Returns the words of the comment at the end of an offset's line.
    pub fn comment_beside(&self, offset: usize) -> Option<&str> {
        comment_text(self.tokens_in(self.line_around(offset)).last()?)
    }

    /// Returns the text of a range on one line, with single blanks and a limited length.
    pub fn excerpt(&self, range: Range<usize>) -> String {
        const MAX_BYTES: usize = 160;
        let text = &self.text()[range];
        let shown = &text[..text.floor_char_boundary(MAX_BYTES)];
        let more = if shown.len() < text.len() { "…" } else { "" };
        shown.split_whitespace().collect::<Vec<_>>().join(" ") + more
    }
}

/// Returns the first line of a comment without its marks and rules, if it has any words.
fn comment_text(token: &SyntaxToken) -> Option<&str> {
    if token.kind() != SyntaxKind::Comment {
        return None;
    }
    let is_mark = |letter: char| letter.is_whitespace() || ";-=*#[]".contains(letter);
    let text = token.text().lines().next()?.trim_matches(is_mark);
    text.contains(char::is_alphanumeric).then_some(text)
}
