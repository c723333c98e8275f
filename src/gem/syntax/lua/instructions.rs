//! Reads the instructions of a script, with their values and scopes.

use super::{Context, Finding, Parser, Reading};
use crate::base::wording::nearest;
use crate::gem::instructions::{Instruction, InstructionKind};
use crate::gem::syntax::dialect::LUA_STATEMENTS;
use crate::gem::syntax::element::Meaning;
use crate::gem::syntax::tokens::{Kind, Token};
use crate::gem::syntax::{SyntaxError, SyntaxKind};

impl Parser<'_> {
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
        let error = SyntaxError::unknown_instruction(name.text, name.range, Some(suggestion));
        self.findings.push(Finding::Error(error));
        Instruction::named(suggestion)
    }

    /// Reads an instruction with its values, and its scope if it has one.
    pub(super) fn instruction(
        &mut self,
        instruction: &'static Instruction,
        context: Context,
    ) -> Reading {
        let start = self.builder.checkpoint();
        let name = self.peek(0).clone();
        self.add_as(SyntaxKind::InstructionName);
        self.value_count = 0;
        let mut result =
            self.node(SyntaxKind::ValueList, |this| this.value_list(instruction, context));
        if result.is_ok() && instruction.has_scope() {
            result = self.node(SyntaxKind::Scope, |this| this.scope(name, context));
        }
        self.builder.wrap(start, SyntaxKind::Call, Meaning::Instruction(instruction));
        result
    }

    /// Reads the values of an instruction: one string, a list in parentheses, or a list in braces
    /// if the instruction has no scope. There may also be no list at all.
    fn value_list(&mut self, instruction: &'static Instruction, context: Context) -> Reading {
        let in_pa_define = matches!(instruction.kind, InstructionKind::PaDefine);
        let context = Context { in_values: true, in_pa_define, ..context };
        let opening = self.peek(0).clone();
        let as_table = !instruction.has_scope() && opening.is("{");
        if opening.kind == Kind::Text {
            self.comma_or_value(context)?;
        } else if as_table || opening.is("(") {
            self.add();
            if matches!(instruction.kind, InstructionKind::Include) {
                self.unquoted_file_name();
            }
            self.nested(|this| {
                while !this.at_block_end() {
                    this.statement_among_values(instruction, context);
                }
                Ok(())
            })?;
            self.close(&opening, if as_table { "}" } else { ")" });
        }
        Ok(())
    }

    /// Outside `pa_define`, `ymax=3` is an assignment. It gets a warning unless a statement follows
    /// that could use the variable.
    fn statement_among_values(&mut self, instruction: &'static Instruction, context: Context) {
        let first = self.peek(0).clone();
        let is_named = first.kind == Kind::Name && self.peek(1).is("=");
        self.statement(context);
        if !is_named || context.in_pa_define {
            return;
        }
        let prepares_statement = self.peek(0).is_any(&["for", "while", "repeat", "if"]);
        let is_slot = instruction.slots.iter().any(|slot| slot.name == first.text);
        if !prepares_statement && (is_slot || self.at_block_end()) {
            let range = first.range.start..self.previous().range.end;
            self.findings.push(Finding::IgnoredValue(range, instruction));
        }
    }

    /// Reads the `{ … }` of the instruction `name`.
    fn scope(&mut self, name: Token<'_>, context: Context) -> Reading {
        let opening = self.peek(0).clone();
        if !self.add_if("{") {
            let problem = "needs a scope in `{ }`";
            return self.fail(SyntaxError::wrong_brackets(name.text, name.range, problem));
        }
        self.statements(context)?;
        self.close(&opening, "}");
        Ok(())
    }

    /// Reads one comma, or one value with its key if it has one.
    pub(super) fn comma_or_value(&mut self, context: Context) -> Reading {
        if self.add_if(",") {
            return Ok(());
        }
        let start = self.builder.checkpoint();
        let has_key = self.peek(0).kind == Kind::Name && self.peek(1).is("=");
        let key = has_key.then_some(self.peek(0).text);
        if has_key {
            self.add_in(SyntaxKind::Key, SyntaxKind::Word);
            self.add();
        }
        let (meaning, result) = if context.in_pa_define
            && let Some(token_count) = self.bare_word_length()
        {
            (Meaning::BareWord, self.bare_word(token_count, key))
        } else if self.peek(0).is("$(")
            && self.peek(self.closing_bracket(0) + 1).is_any(&[",", ")"])
        {
            (Meaning::WholeMacro, self.bracketed(SyntaxKind::InlineMacro, ")"))
        } else {
            (Meaning::Ordinary, self.expression(true))
        };
        self.builder.wrap(start, SyntaxKind::Value, meaning);
        self.value_count += 1;
        result
    }

    /// If the next value is a bare word such as `planar` or `non-mirrored`, returns the number of
    /// its tokens. A bare word is one name, or several that are joined by hyphens with no blanks.
    fn bare_word_length(&self) -> Option<usize> {
        let touches_next =
            |ahead: usize| self.peek(ahead).range.end == self.peek(ahead + 1).range.start;
        let mut ahead = 0;
        while self.peek(ahead).kind == Kind::Name {
            let after = self.peek(ahead + 1);
            let is_hyphen = after.is("-") && touches_next(ahead) && touches_next(ahead + 1);
            if !is_hyphen {
                let ends_value =
                    after.kind != Kind::KeywordOrSign || after.is_any(&[",", ")", "}"]);
                return ends_value.then_some(ahead + 1);
            }
            ahead += 2;
        }
        None
    }

    /// Reads a bare word. Only running the file shows whether its names are variables, so the tree
    /// gets the likelier reading.
    fn bare_word(&mut self, token_count: usize, key: Option<&str>) -> Reading {
        // Values 3 to 5 are the symmetry, the mirror and the type. Value 10 is the unit.
        let expects_word = key.map_or(matches!(self.value_count, 3..=5 | 10..), |key| {
            ["symmetry", "mirror", "type", "surface"].iter().any(|word| key.contains(word))
        });
        let is_variable = |name: &str| {
            let is_declared = self.declared_names.contains(name);
            let is_mirror = name.chars().all(|letter| "xyzn".contains(letter));
            let may_be_included = self.reads_other_files && (key.is_some() || self.value_count < 3);
            if expects_word { is_declared && !is_mirror } else { is_declared || may_be_included }
        };
        if !(0..token_count).step_by(2).all(|ahead| is_variable(self.peek(ahead).text)) {
            self.add_joined(token_count, SyntaxKind::Word);
            return Ok(());
        }
        let start = self.builder.checkpoint();
        self.add_in(SyntaxKind::NameRef, SyntaxKind::Name);
        for _ in 0..token_count / 2 {
            self.add();
            self.add_in(SyntaxKind::NameRef, SyntaxKind::Name);
        }
        if token_count > 1 {
            self.wrap(start, SyntaxKind::Operation);
        }
        Ok(())
    }

    /// Reads the file name in `include(parts/rod.gem)`. It reads nothing if the name is a Lua
    /// expression, as in `include("rod" .. i)`.
    fn unquoted_file_name(&mut self) {
        let Some(token_count) = self.file_name_length() else { return };
        let first = self.peek(0);
        let is_name = token_count == 1 && first.kind == Kind::Name;
        let is_declared = self.declared_names.contains(first.text);
        // The name can also be a field, such as `parts.rod`, of a table that the file declares.
        let is_field = token_count == 3
            && is_declared
            && self.peek(1).is(".")
            && self.peek(2).kind == Kind::Name
            && !self.peek(2).text.eq_ignore_ascii_case("gem");
        let start = self.builder.checkpoint();
        if is_field {
            self.add_in(SyntaxKind::NameRef, SyntaxKind::Name);
            let _ = self.field();
            self.wrap(start, SyntaxKind::Suffixed);
        } else if is_name && is_declared {
            self.add_in(SyntaxKind::NameRef, SyntaxKind::Name);
        } else {
            self.add_joined(token_count, SyntaxKind::FileName);
        }
        let meaning = Meaning::FileName { may_be_variable: is_name || is_field };
        self.builder.wrap(start, SyntaxKind::Value, meaning);
    }

    /// If a file name without quotes comes next, returns the number of its tokens.
    fn file_name_length(&self) -> Option<usize> {
        let mut ahead = 0;
        loop {
            let token = self.peek(ahead);
            if token.kind == Kind::End || token.is_any(&[")", ","]) {
                return (ahead > 0).then_some(ahead);
            }
            // Before a slash, `..` is the parent folder.
            let is_concatenation = token.is("..") && !self.peek(ahead + 1).is_any(&["/", "\\"]);
            if token.kind == Kind::Text || is_concatenation || token.is_any(&["(", "$(", "["]) {
                return None;
            }
            ahead += 1;
        }
    }
}
