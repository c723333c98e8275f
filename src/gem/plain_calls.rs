//! Makes the tree of calls from the syntax of a plain text, event by event.

use std::ops::Range;

use super::call::{Argument, Call, Value};
use super::instructions::Instruction;
use super::syntax::SyntaxKind;
use super::syntax::plain::{self, Content, Events, Key, TokenCounts};
use crate::base::{Diagnostic, SourceLocation, codes};

/// Returns the calls in a text, and its syntax errors.
///
/// `locate` gives the place where a range of the text was written, which differs from the range if
/// macros made the text. `depth` is the number of scopes that are open around the file.
pub fn read(
    text: &str,
    counts: &TokenCounts,
    locate: &dyn Fn(Range<usize>) -> SourceLocation,
    depth: usize,
) -> (Vec<Call>, Vec<Diagnostic>) {
    let mut reader = Reader { text, locate, calls: Vec::new(), open: Vec::new(), open_errors: 0 };
    let errors = plain::parse(text, counts, depth, &mut reader)
        .into_iter()
        .map(|error| error.to_diagnostic(codes::GEM_SYNTAX).at(&locate(error.range)));
    (reader.calls, errors.collect())
}

struct Reader<'a> {
    text: &'a str,
    locate: &'a dyn Fn(Range<usize>) -> SourceLocation,
    /// The finished calls that are in no scope.
    calls: Vec<Call>,
    /// The calls that have begun and not ended, from the outermost in.
    open: Vec<Call>,
    /// The number of open `Error` nodes. The calls inside them are dropped.
    open_errors: usize,
}

impl Reader<'_> {
    fn add_argument(&mut self, range: Range<usize>, key: Option<String>, value: Value) {
        if let Some(call) = self.open.last_mut() {
            call.arguments.push(Argument { key, value, span: (self.locate)(range).span });
        }
    }

    fn value_of(&self, content: &Content) -> Value {
        let written = &self.text[content.range.clone()];
        match content.number {
            Some(number) => Value::Number(number),
            None if content.kind == SyntaxKind::String => Value::Word(unquoted(written)),
            None => Value::Word(written.to_owned()),
        }
    }
}

impl Events for Reader<'_> {
    fn begin_call(&mut self, name: Range<usize>, instruction: Option<&'static Instruction>) {
        self.open.push(Call::new(instruction, (self.locate)(name)));
    }

    fn end_call(&mut self, has_error: bool) {
        if let Some(call) = self.open.pop().filter(|_| self.open_errors == 0) {
            let siblings = self.open.last_mut().map_or(&mut self.calls, |parent| &mut parent.body);
            siblings.push(Call { has_error, ..call });
        }
    }

    fn begin(&mut self, kind: SyntaxKind) {
        self.open_errors += usize::from(kind == SyntaxKind::Error);
    }

    fn end(&mut self, kind: SyntaxKind) {
        self.open_errors -= usize::from(kind == SyntaxKind::Error);
    }

    fn token(&mut self, _: SyntaxKind, _: Range<usize>) {}

    fn value(&mut self, key: Option<Key>, content: Option<Content>) {
        let name = key.as_ref().map(|key| self.text[key.name.clone()].to_ascii_lowercase());
        if let Some(content) = content {
            let value = self.value_of(&content);
            self.add_argument(content.range, name, value);
        } else if let Some(key) = key {
            self.add_argument(key.name, name, Value::Skipped);
        }
    }

    fn skipped_value(&mut self, comma: Range<usize>) {
        self.add_argument(comma, None, Value::Skipped);
    }
}

/// Removes the quotes of a string. Two backslashes become one, as in Lua. A single backslash is
/// kept, because a Windows path has them.
fn unquoted(written: &str) -> String {
    let (quote, rest) = written.split_at(1);
    rest.strip_suffix(quote).unwrap_or(rest).replace("\\\\", "\\")
}
