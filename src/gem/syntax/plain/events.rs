//! What the parser of plain text reports as it reads, and the tree that those events make.

use std::ops::Range;

use crate::gem::instructions::Instruction;
use crate::gem::syntax::SyntaxKind;
use crate::gem::syntax::element::{Builder, Meaning};

/// Receives the tree of a plain text in the order of the text. Macros can make 32 MB of text, so
/// the compiler takes these events and builds no nodes.
pub trait Events {
    /// Begins a `Call`. For a misspelt name, `instruction` is the one that was probably meant.
    fn begin_call(&mut self, name: Range<usize>, instruction: Option<&'static Instruction>);
    fn end_call(&mut self, has_error: bool);
    /// Begins a `ValueList`, a `Scope` or an `Error`.
    fn begin(&mut self, kind: SyntaxKind);
    fn end(&mut self, kind: SyntaxKind);
    /// Adds a token that is neither an instruction's name nor a part of a value.
    fn token(&mut self, kind: SyntaxKind, range: Range<usize>);
    /// Adds a `Value`, which has a key, or content, or both.
    fn value(&mut self, key: Option<Key>, content: Option<Content>);
    /// Says that the comma at this range has no value before it.
    fn skipped_value(&mut self, comma: Range<usize>);
}

/// The `surface=` in `surface=auto`.
pub struct Key {
    pub name: Range<usize>,
    pub equals: Range<usize>,
}

/// The one token of a value.
pub struct Content {
    pub kind: SyntaxKind,
    pub range: Range<usize>,
    /// The value of a `Number`.
    pub number: Option<f64>,
}

/// Builds the nodes that the events describe.
#[derive(Default)]
pub struct TreeEvents {
    pub builder: Builder,
    /// The checkpoints of the nodes that are open.
    open: Vec<usize>,
}

impl Events for TreeEvents {
    fn begin_call(&mut self, name: Range<usize>, _: Option<&'static Instruction>) {
        self.begin(SyntaxKind::Call);
        self.token(SyntaxKind::InstructionName, name);
    }

    fn end_call(&mut self, _: bool) {
        self.end(SyntaxKind::Call);
    }

    fn begin(&mut self, _: SyntaxKind) {
        self.open.push(self.builder.checkpoint());
    }

    fn end(&mut self, kind: SyntaxKind) {
        if let Some(checkpoint) = self.open.pop() {
            self.builder.wrap(checkpoint, kind, Meaning::Ordinary);
        }
    }

    fn token(&mut self, kind: SyntaxKind, range: Range<usize>) {
        self.builder.token(kind, range);
    }

    fn value(&mut self, key: Option<Key>, content: Option<Content>) {
        self.begin(SyntaxKind::Value);
        if let Some(key) = key {
            self.begin(SyntaxKind::Key);
            self.token(SyntaxKind::Word, key.name);
            self.end(SyntaxKind::Key);
            self.token(SyntaxKind::Equals, key.equals);
        }
        if let Some(content) = content {
            self.token(content.kind, content.range);
        }
        self.end(SyntaxKind::Value);
    }

    fn skipped_value(&mut self, _: Range<usize>) {}
}
