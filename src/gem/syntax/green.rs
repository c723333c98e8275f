//! Makes the lossless tree from a parser's elements and the text between them.

use std::iter::Peekable;
use std::slice;

use cstree::Syntax;
use cstree::build::GreenNodeBuilder;
use cstree::green::{GreenNode, GreenToken};
use cstree::util::NodeOrToken;

use super::element::{Element, Mark};
use super::{SyntaxKind, SyntaxNode};
use crate::gem::lexer::{is_blank, length_while, line_length, lua_comment_length};

/// Returns the root of the lossless tree. `marks` are in the order of the text.
///
/// cstree's builder makes only the tokens. It takes two small nodes for the same if their 32-bit
/// hashes are equal, which in a large file would put one value in the place of another.
pub fn build(text: &str, root: &Element, marks: &[Mark]) -> SyntaxNode {
    let mut writer = TokenWriter {
        text,
        position: 0,
        marks: marks.iter().peekable(),
        builder: GreenNodeBuilder::new(),
        steps: Vec::new(),
    };
    writer.builder.start_node(SyntaxKind::Root);
    for child in &root.children {
        writer.element(child);
    }
    writer.fill_to(text.len());
    writer.builder.finish_node();
    let (row, cache) = writer.builder.finish();
    let interner = cache.and_then(|cache| cache.into_interner()).expect("the builder owns both");
    cstree::syntax::SyntaxNode::new_root_with_resolver(nest(&row, &writer.steps), interner)
}

enum Step {
    Begin,
    Token,
    End(SyntaxKind),
}

/// Puts a flat row of tokens into nodes.
fn nest(row: &GreenNode, steps: &[Step]) -> GreenNode {
    let mut tokens = row.children().filter_map(NodeOrToken::into_token).cloned();
    let mut elements: Vec<NodeOrToken<GreenNode, GreenToken>> = Vec::new();
    let mut starts = Vec::new();
    for step in steps {
        match step {
            Step::Begin => starts.push(elements.len()),
            Step::Token => elements.extend(tokens.next().map(NodeOrToken::Token)),
            Step::End(kind) => {
                let start = starts.pop().unwrap_or_default();
                let node = GreenNode::new(kind.into_raw(), elements.drain(start..));
                elements.push(NodeOrToken::Node(node));
            }
        }
    }
    GreenNode::new(SyntaxKind::Root.into_raw(), elements)
}

/// Writes every byte of a text as a token, and notes where the nodes begin and end.
struct TokenWriter<'a> {
    text: &'a str,
    /// The offset of the first byte that is in no token yet.
    position: usize,
    marks: Peekable<slice::Iter<'a, Mark>>,
    builder: GreenNodeBuilder<'static, 'static, SyntaxKind>,
    steps: Vec<Step>,
}

impl TokenWriter<'_> {
    fn element(&mut self, element: &Element) {
        self.fill_to(element.range.start);
        if element.is_token() {
            self.token(element.kind, element.range.end);
            return;
        }
        self.steps.push(Step::Begin);
        for child in &element.children {
            self.element(child);
        }
        self.steps.push(Step::End(element.kind));
    }

    fn token(&mut self, kind: SyntaxKind, end: usize) {
        if end > self.position {
            self.builder.token(kind, &self.text[self.position..end]);
            self.steps.push(Step::Token);
            self.position = end;
        }
    }

    /// Writes the text that the parser passed over, up to an offset.
    fn fill_to(&mut self, end: usize) {
        while self.position < end {
            let position = self.position;
            while self.marks.next_if(|(_, range)| range.start < position).is_some() {}
            if let Some((kind, range)) = self.marks.next_if(|(_, range)| range.start == position) {
                self.token(*kind, range.end.min(end));
            } else {
                let (kind, length) = first_trivia(&self.text[position..end]);
                self.token(kind, position + length);
            }
        }
    }
}

/// Returns the kind and the length of the first token in a gap. A gap has more than white space and
/// comments only if the parser gave up.
fn first_trivia(gap: &str) -> (SyntaxKind, usize) {
    if gap.starts_with("\r\n") {
        (SyntaxKind::LineBreak, 2)
    } else if gap.starts_with(['\n', '\r']) {
        (SyntaxKind::LineBreak, 1)
    } else if gap.starts_with(is_blank) {
        let is_in_line = |character| is_blank(character) && !matches!(character, '\n' | '\r');
        (SyntaxKind::Whitespace, length_while(gap, is_in_line))
    } else if gap.starts_with(';') {
        (SyntaxKind::Comment, line_length(gap))
    } else if let Some(length) = lua_comment_length(gap) {
        (SyntaxKind::Comment, length)
    } else {
        (SyntaxKind::Unknown, line_length(gap))
    }
}
