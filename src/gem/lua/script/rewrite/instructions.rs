//! Rewrites each instruction as calls to the callbacks that record it. `e(1 +2) { … }` becomes:
//!
//! ```lua
//! __gem_begin(site, 'electrode', false) do __gem_add(site, 1) __gem_add(site, 2) end
//! __gem_open() do … end __gem_close(1)
//! ```

use std::ops::Range;

use super::{Context, Rewriter};
use crate::gem::lexer::is_minus;
use crate::gem::syntax::SyntaxKind;
use crate::gem::syntax::element::{Element, Meaning};

/// Whether an element is a comma with a plain number on each side. Such a comma cannot skip a value,
/// so it needs no callback.
pub(super) fn is_comma_between_numbers(elements: &[Element], index: usize) -> bool {
    let is_number = |value: &Element| {
        value.kind == SyntaxKind::Value
            && matches!(&value.children[..], [only] if only.kind == SyntaxKind::Number)
    };
    elements[index].kind == SyntaxKind::Comma
        && elements[..index].last().is_some_and(is_number)
        && elements.get(index + 1).is_some_and(is_number)
}

impl Rewriter<'_> {
    fn add_site(&mut self, range: Range<usize>, context: Context) -> usize {
        self.state.add_site(self.generated.source.span(range), context.in_function)
    }

    /// Writes an instruction with its values, and its scope if it has one.
    pub(super) fn call(&mut self, call: &Element, context: Context) {
        let Meaning::Instruction(instruction) = call.meaning else { return };
        let child = |kind| call.children.iter().find(|child| child.kind == kind);
        let values = child(SyntaxKind::ValueList);
        let as_table = values.is_some_and(|list| list.first_token().kind == SyntaxKind::LeftBrace);
        let site = self.add_site(call.first_token().range.clone(), context);
        self.write(&format!("__gem_begin({site}, '{}', {as_table}) do", instruction.name()));
        if let Some(values) = values {
            self.value_list(values, context);
        }
        self.begin_line(call);
        match child(SyntaxKind::Scope) {
            Some(scope) => self.scope(scope, context),
            None => self.write("end __gem_call();"),
        }
    }

    fn value_list(&mut self, list: &Element, context: Context) {
        match list.children.as_slice() {
            [value_without_brackets] => self.value(value_without_brackets, context),
            _ => self.inside_brackets(list, |this, inside| this.statements(inside, context)),
        }
    }

    fn scope(&mut self, scope: &Element, context: Context) {
        let context = Context {
            scopes_in_loop: context.scopes_in_loop + 1,
            scopes_in_function: context.scopes_in_function + 1,
            ..context
        };
        self.write("end __gem_open() do");
        self.inside_brackets(scope, |this, inside| this.statements(inside, context));
        self.write("end __gem_close(1);");
    }

    pub(super) fn comma(&mut self, comma: &Element, context: Context) {
        let site = self.add_site(comma.range.clone(), context);
        self.write(&format!("__gem_comma({site});"));
    }

    /// Writes one value, with its key if it has one.
    pub(super) fn value(&mut self, value: &Element, context: Context) {
        let Some(content) = value.children.last() else { return };
        if value.children[0].kind == SyntaxKind::Key {
            self.write(&format!("__gem_key('{}')", self.text_of(&value.children[0])));
        }
        let site = self.add_site(content.range.clone(), context);
        match value.meaning {
            Meaning::BareWord => self.bare_word(site, content),
            Meaning::FileName { may_be_variable } => {
                let variable =
                    if may_be_variable { self.joined_tokens(content) } else { "nil".to_owned() };
                self.write(&format!("__gem_word({site}, {variable});"));
            }
            meaning => {
                self.write(&format!("__gem_add({site},"));
                if matches!(meaning, Meaning::WholeMacro) {
                    // The parentheses are left out, because in Lua they keep only the first of
                    // several values.
                    self.inside_brackets(content, Self::copy_expressions);
                } else {
                    self.copy(content, context);
                }
                self.write(");");
            }
        }
    }

    /// Writes a bare word such as `planar` or `non-mirrored`.
    ///
    /// If all the names turn out to be variables, `n-e` is a subtraction. Otherwise the code that
    /// is written gives `nil`, and the callback takes the text as a word.
    fn bare_word(&mut self, site: usize, word: &Element) {
        let names: Vec<&str> = self.text_of(word).split(is_minus).collect();
        let all_are_set = names.join(" and ");
        let difference = names.join(" - ");
        self.write(&format!("__gem_word({site}, {all_are_set} and {difference});"));
    }

    /// Returns the text of an element without its white space and comments.
    fn joined_tokens(&self, element: &Element) -> String {
        if element.is_token() {
            return self.text_of(element).to_owned();
        }
        element.children.iter().map(|child| self.joined_tokens(child)).collect()
    }
}
