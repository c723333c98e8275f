//! The tree as the parsers build it: nodes and tokens, without white space and comments.
//!
//! The compiler reads this form. [`green`](super::green) adds the text between its tokens.

use std::ops::Range;

use super::SyntaxKind;
use crate::gem::instructions::Instruction;

/// A node or a token.
#[derive(Debug)]
pub struct Element {
    pub kind: SyntaxKind,
    pub range: Range<usize>,
    pub children: Vec<Element>,
    pub meaning: Meaning,
}

/// What the parser of a script decided about a node, beyond its kind.
#[derive(Clone, Copy, Debug)]
pub enum Meaning {
    Ordinary,
    /// The `Call` is of this instruction, even if its name is misspelt.
    Instruction(&'static Instruction),
    /// The `Value` is names with hyphens between them. It is a word unless all are variables.
    BareWord,
    /// The `Value` is a file name without quotes, unless it is a variable that is set.
    FileName {
        may_be_variable: bool,
    },
    /// The `Value` is one `$(…)`, which may give several values.
    WholeMacro,
}

impl Element {
    pub fn is_token(&self) -> bool {
        self.children.is_empty() && !matches!(self.kind, SyntaxKind::Block | SyntaxKind::Root)
    }

    pub fn first_token(&self) -> &Self {
        self.children.first().map_or(self, Self::first_token)
    }
}

/// A token that can stand anywhere, and so is kept apart from the elements.
pub type Mark = (SyntaxKind, Range<usize>);

/// Builds a tree from its leaves up. It holds the elements that have no parent yet.
#[derive(Default)]
pub struct Builder {
    elements: Vec<Element>,
}

impl Builder {
    pub fn token(&mut self, kind: SyntaxKind, range: Range<usize>) {
        let meaning = Meaning::Ordinary;
        self.elements.push(Element { kind, range, children: Vec::new(), meaning });
    }

    /// Returns the place at which a node would begin now.
    pub fn checkpoint(&self) -> usize {
        self.elements.len()
    }

    /// Forgets the elements since a checkpoint.
    pub fn revert_to(&mut self, checkpoint: usize) {
        self.elements.truncate(checkpoint);
    }

    /// Makes a node of the elements since a checkpoint. Only a `Block` is made of none.
    pub fn wrap(&mut self, checkpoint: usize, kind: SyntaxKind, meaning: Meaning) {
        let end = self.elements.last().map_or(0, |last| last.range.end);
        let children: Vec<Element> = self.elements.drain(checkpoint..).collect();
        if kind == SyntaxKind::Block || !children.is_empty() {
            let start = children.first().map_or(end, |first| first.range.start);
            self.elements.push(Element { kind, range: start..end, children, meaning });
        }
    }

    /// Returns the root of the tree of a text.
    pub fn finish(self, text: &str) -> Element {
        let (kind, meaning) = (SyntaxKind::Root, Meaning::Ordinary);
        Element { kind, range: 0..text.len(), children: self.elements, meaning }
    }
}
