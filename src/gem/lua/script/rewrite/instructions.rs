//! Rewrites each instruction as calls to the callbacks that record it. `e(1 +2) { … }` becomes:
//!
//! ```lua
//! __gem_begin(site, 'electrode', false) do __gem_add(site, 1) __gem_add(site, 2) end
//! __gem_open() do … end __gem_close(1)
//! ```

use std::ops::Range;

use super::{Context, Rewriter};
use crate::base::wording::nearest;
use crate::base::{Diagnostic, codes};
use crate::gem::instructions::{Instruction, InstructionKind};
use crate::gem::syntax::dialect::LUA_STATEMENTS;
use crate::gem::syntax::tokens::{Kind, Token};

impl Rewriter<'_> {
    /// Returns the instruction that the next statement calls, or `None` if it is ordinary Lua.
    ///
    /// The name alone does not decide, because users also name their variables `n`, `scale` or
    /// `box`. A misspelt instruction is reported, and is then read as the instruction that was
    /// probably meant.
    pub(super) fn recognise_instruction(&mut self) -> Option<&'static Instruction> {
        let name = self.peek(0).clone();
        let is_called = self.peek(1).is_any(&["(", "{"]) || self.peek(1).kind == Kind::Text;
        if name.kind != Kind::Name || !is_called {
            return None;
        }
        let is_declared = self.declared_names.contains(name.text);
        if let Some(instruction) = Instruction::named(name.text) {
            // The file's own name hides the instruction, except where a scope follows.
            let is_instruction = !is_declared || (instruction.has_scope() && self.scope_follows());
            return is_instruction.then_some(instruction);
        }
        let may_be_defined_elsewhere =
            self.reads_other_files || LUA_STATEMENTS.contains(&name.text);
        if is_declared || (may_be_defined_elsewhere && !self.scope_follows()) {
            return None;
        }
        let suggestion = nearest(name.text, Instruction::all_names())?;
        let message = format!("unknown instruction `{}`", name.text);
        let error = self.error(codes::GEM_UNKNOWN_INSTRUCTION, name.range, message);
        self.state.log.report(error.with_suggestion(Some(suggestion)));
        Instruction::named(suggestion)
    }

    /// Whether the next tokens are `name {` or `name(…) {`.
    fn scope_follows(&self) -> bool {
        let after_values = if self.peek(1).is("(") { self.closing_bracket(1) + 1 } else { 1 };
        self.peek(after_values).is("{")
    }

    fn add_site(&mut self, range: Range<usize>, context: Context) -> usize {
        self.state.add_site(self.generated.source.span(range), context.in_function)
    }

    /// Reads an instruction with its values, and its scope if it has one.
    pub(super) fn instruction(
        &mut self,
        instruction: &'static Instruction,
        context: Context,
    ) -> Result<(), Diagnostic> {
        let name = self.skip();
        let as_table = !instruction.has_scope() && self.peek(0).is("{");
        let site = self.add_site(name.range.clone(), context);
        self.write(&format!("__gem_begin({site}, '{}', {as_table}) do", instruction.name()));
        self.value_list(instruction, as_table, context)?;
        self.generated.begin_line(name.range.clone());
        if instruction.has_scope() {
            self.scope(name, context)
        } else {
            self.write("end __gem_call();");
            Ok(())
        }
    }

    /// Reads the values of an instruction: one string, a list in parentheses, or a list in braces
    /// if `as_table` is true. There may also be no list at all.
    fn value_list(
        &mut self,
        instruction: &Instruction,
        as_table: bool,
        context: Context,
    ) -> Result<(), Diagnostic> {
        let in_pa_define = matches!(instruction.kind, InstructionKind::PaDefine);
        let context = Context { in_values: true, in_pa_define, ..context };
        if self.peek(0).kind == Kind::Text {
            self.comma_or_value(context)?;
        } else if as_table || self.peek(0).is("(") {
            let opening = self.skip();
            if matches!(instruction.kind, InstructionKind::Include) {
                self.unquoted_file_name(context);
            }
            self.values(instruction, context)?;
            self.skip_closing(&opening, if as_table { "}" } else { ")" })?;
        }
        Ok(())
    }

    /// Reads the `{ … }` of the instruction `name`.
    fn scope(&mut self, name: Token<'_>, context: Context) -> Result<(), Diagnostic> {
        if !self.peek(0).is("{") {
            let message = format!("`{}` needs a scope in `{{ }}`", name.text);
            return Err(self.syntax_error(name.range, message));
        }
        let opening = self.skip();
        self.write("end __gem_open() do");
        self.block(Context {
            scopes_in_loop: context.scopes_in_loop + 1,
            scopes_in_function: context.scopes_in_function + 1,
            ..context
        })?;
        self.skip_closing(&opening, "}")?;
        self.write("end __gem_close(1);");
        Ok(())
    }

    /// Reads one comma, or one value with its key if it has one.
    pub(super) fn comma_or_value(&mut self, context: Context) -> Result<(), Diagnostic> {
        let first = self.peek(0).clone();
        if first.is(",") {
            let site = self.add_site(first.range, context);
            self.skip();
            self.write(&format!("__gem_comma({site});"));
            return Ok(());
        }
        if first.kind == Kind::Name && self.peek(1).is("=") {
            self.write(&format!("__gem_key('{}')", first.text));
            self.position += 2;
        }
        let start = self.peek(0).range.start;
        let site = self.add_site(start..start, context);
        if context.in_pa_define
            && let Some(names) = self.peek_bare_word()
        {
            self.bare_word(site, &names);
        } else {
            self.expression_value(site)?;
        }
        self.state.sites[site].span.range.end = self.previous().range.end;
        Ok(())
    }

    /// Reads a value that is a Lua expression.
    fn expression_value(&mut self, site: usize) -> Result<(), Diagnostic> {
        self.write(&format!("__gem_add({site},"));
        let is_only_a_macro =
            self.peek(0).is("$(") && self.peek(self.closing_bracket(0) + 1).is_any(&[",", ")"]);
        if is_only_a_macro {
            // The parentheses are left out, because in Lua they keep only the first of several
            // values.
            let opening = self.skip();
            self.expression(false)?;
            self.skip_closing(&opening, ")")?;
        } else {
            self.expression(true)?;
        }
        self.write(");");
        Ok(())
    }

    /// If the next value is a bare word such as `planar` or `non-mirrored`, returns the names in
    /// it. A bare word is one name, or several that are joined by hyphens with no white space.
    fn peek_bare_word(&self) -> Option<Vec<String>> {
        let touches_next =
            |ahead: usize| self.peek(ahead).range.end == self.peek(ahead + 1).range.start;
        let mut names = Vec::new();
        let mut ahead = 0;
        while self.peek(ahead).kind == Kind::Name {
            names.push(self.peek(ahead).text.to_owned());
            let after = self.peek(ahead + 1);
            let is_hyphen = after.is("-") && touches_next(ahead) && touches_next(ahead + 1);
            if !is_hyphen {
                let ends_value =
                    after.kind != Kind::KeywordOrSign || after.is_any(&[",", ")", "}"]);
                return ends_value.then_some(names);
            }
            ahead += 2;
        }
        None
    }

    /// Reads the bare word that consists of `names`.
    ///
    /// If all the names turn out to be variables, `n-e` is a subtraction. Otherwise the code that
    /// is written gives `nil`, and the callback takes the text as a word.
    fn bare_word(&mut self, site: usize, names: &[String]) {
        let all_are_set = names.join(" and ");
        let difference = names.join(" - ");
        self.write(&format!("__gem_word({site}, {all_are_set} and {difference});"));
        let hyphens = names.len() - 1;
        self.position += names.len() + hyphens;
    }

    /// Reads the file name in `include(parts/rod.gem)`. It reads nothing if the name is a Lua
    /// expression, as in `include("rod" .. i)`.
    fn unquoted_file_name(&mut self, context: Context) {
        let ends_name = |token: &Token<'_>| token.kind == Kind::End || token.is_any(&[")", ","]);
        let token_count = (0..).take_while(|ahead| !ends_name(self.peek(*ahead))).count();
        let is_lua = |ahead: usize| {
            let token = self.peek(ahead);
            // Before a slash, `..` is the parent folder.
            let is_concatenation = token.is("..") && !self.peek(ahead + 1).is_any(&["/", "\\"]);
            token.kind == Kind::Text || is_concatenation || token.is_any(&["(", "$(", "["])
        };
        if token_count == 0 || (0..token_count).any(is_lua) {
            return;
        }
        let range = self.peek(0).range.start..self.peek(token_count - 1).range.end;
        let site = self.add_site(range, context);
        let variable = self.file_name_as_variable(token_count);
        self.write(&format!("__gem_word({site}, {});", variable.as_deref().unwrap_or("nil")));
        self.position += token_count;
    }

    /// Returns the variable that an unquoted file name could also be. That is either a single name,
    /// or a field such as `parts.rod` of a table that the file declares.
    fn file_name_as_variable(&self, token_count: usize) -> Option<String> {
        let first = self.peek(0);
        if token_count == 1 && first.kind == Kind::Name {
            return Some(first.text.to_owned());
        }
        let field = self.peek(2);
        let is_field = token_count == 3
            && self.declared_names.contains(first.text)
            && self.peek(1).is(".")
            && field.kind == Kind::Name
            && !field.text.eq_ignore_ascii_case("gem");
        is_field.then(|| format!("{}.{}", first.text, field.text))
    }
}
