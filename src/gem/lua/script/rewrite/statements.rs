//! Reads Lua's blocks and statements.

use super::{Context, Rewriter};
use crate::base::{Diagnostic, codes};
use crate::gem::instructions::Instruction;
use crate::gem::syntax::tokens::{Kind, Token};

impl Rewriter<'_> {
    /// Reads statements up to the token that ends the block, and leaves that token unread.
    pub(super) fn block(&mut self, context: Context) -> Result<(), Diagnostic> {
        self.nested(|this| {
            while !this.at_block_end() {
                this.begin_line();
                this.statement(context)?;
            }
            Ok(())
        })
    }

    /// Reads the block between the brackets of an instruction's values.
    ///
    /// Outside `pa_define`, `ymax=3` is an assignment. It gets a warning unless a statement follows
    /// that could use the variable.
    pub(super) fn values(
        &mut self,
        instruction: &Instruction,
        context: Context,
    ) -> Result<(), Diagnostic> {
        self.nested(|this| {
            while !this.at_block_end() {
                let first = this.peek(0).clone();
                let is_named = first.kind == Kind::Name && this.peek(1).is("=");
                this.begin_line();
                this.statement(context)?;
                let prepares_statement = this.peek(0).is_any(&["for", "while", "repeat", "if"]);
                let is_slot = instruction.slots.iter().any(|slot| slot.name == first.text);
                let is_last = this.at_block_end();
                if is_named && !context.in_pa_define && !prepares_statement && (is_slot || is_last)
                {
                    this.warn_of_named_value(instruction, &first);
                }
            }
            Ok(())
        })
    }

    fn warn_of_named_value(&mut self, instruction: &Instruction, key: &Token<'_>) {
        let range = key.range.start..self.previous().range.end;
        let name = instruction.name();
        let message =
            format!("this is ignored, because `{name}` takes its values only by position");
        let warning = self.error(codes::GEM_NAMED_VALUE_IGNORED, range, message).into_warning();
        let names: Vec<&str> = instruction.slots.iter().map(|slot| slot.name).collect();
        let hint = format!("the order of the values is {name}({})", names.join(", "));
        self.state.log.report(warning.with_hint(hint));
    }

    fn at_block_end(&self) -> bool {
        let next = self.peek(0);
        next.kind == Kind::End || next.is_any(&["end", "else", "elseif", "until", "}", ")"])
    }

    fn statement(&mut self, context: Context) -> Result<(), Diagnostic> {
        let first = self.peek(0).clone();
        let in_loop = Context { scopes_in_loop: 0, ..context };
        match (first.kind, first.text) {
            (Kind::KeywordOrSign, "if") => self.if_statement(&first, context),
            (Kind::KeywordOrSign, "do") => self.do_block(&first, context),
            (Kind::KeywordOrSign, "while") => {
                self.copy();
                self.expression(false)?;
                self.do_block(&first, in_loop)
            }
            (Kind::KeywordOrSign, "for") => {
                self.copy();
                self.comma_list(Self::name)?;
                if !self.copy_if("=") {
                    self.expect("in")?;
                }
                self.expressions(false)?;
                self.do_block(&first, in_loop)
            }
            (Kind::KeywordOrSign, "repeat") => {
                self.copy();
                self.block(in_loop)?;
                self.copy_closing(&first, "until")?;
                self.expression(context.in_values)
            }
            (Kind::KeywordOrSign, "function") if self.peek(1).kind == Kind::Name => self.function(),
            (Kind::KeywordOrSign, "local") => self.local_statement(context),
            (Kind::KeywordOrSign, "break" | "return") => self.break_or_return(context),
            (Kind::KeywordOrSign, "$(") if self.at_macro_with_statements() => {
                self.skip();
                self.block(Context { in_values: false, ..context })?;
                self.skip_closing(&first, ")")
            }
            // In `pa_define`, `dx=1` is a value with a key and not an assignment.
            _ if context.in_values && (context.in_pa_define || !self.at_assignment()) => {
                self.comma_or_value(context)
            }
            _ => match self.recognise_instruction() {
                Some(instruction) => self.instruction(instruction, context),
                None => self.call_or_assignment(context),
            },
        }
    }

    /// Reads `do … end`. `keyword` is the first token of the statement, which is blamed for a
    /// missing `end`.
    fn do_block(&mut self, keyword: &Token<'_>, context: Context) -> Result<(), Diagnostic> {
        self.expect("do")?;
        self.block(context)?;
        self.copy_closing(keyword, "end")
    }

    fn if_statement(&mut self, keyword: &Token<'_>, context: Context) -> Result<(), Diagnostic> {
        loop {
            self.begin_line();
            self.copy(); // `if` or `elseif`
            self.expression(false)?;
            self.expect("then")?;
            self.block(context)?;
            if !self.peek(0).is("elseif") {
                break;
            }
        }
        if self.copy_if("else") {
            self.block(context)?;
        }
        self.copy_closing(keyword, "end")
    }

    fn local_statement(&mut self, context: Context) -> Result<(), Diagnostic> {
        self.copy();
        if self.peek(0).is("function") {
            return self.function();
        }
        self.comma_list(Self::name)?;
        if self.copy_if("=") {
            self.expressions(context.in_values)?;
        }
        self.write(";");
        Ok(())
    }

    /// Reads a `break` or a `return`, and adds a call that closes the scopes which it leaves.
    fn break_or_return(&mut self, context: Context) -> Result<(), Diagnostic> {
        let keyword = self.skip();
        let scopes =
            if keyword.is("break") { context.scopes_in_loop } else { context.scopes_in_function };
        let has_values = keyword.is("return") && !self.at_block_end();
        if !has_values {
            if scopes > 0 {
                self.write(&format!("__gem_close({scopes})"));
            }
            self.write(keyword.text);
        } else if scopes > 0 {
            self.write(&format!("return __gem_close({scopes},"));
            self.expressions(false)?;
            self.write(")");
        } else {
            self.write("return");
            self.expressions(false)?;
        }
        Ok(())
    }

    fn call_or_assignment(&mut self, context: Context) -> Result<(), Diagnostic> {
        const EXPECTED: &str = "an instruction or a Lua statement";
        let first = self.peek(0).clone();
        if first.is("$(") {
            // The macro is evaluated for its effects, as it is in a template. Its value is not
            // used.
            self.write("do local _ =");
            self.expression(true)?;
            self.write("end");
            return Ok(());
        }
        if first.kind != Kind::Name && !first.is("(") {
            return Err(self.unexpected(EXPECTED));
        }
        self.comma_list(|this| this.suffixed_expression(false))?;
        let is_call = self.previous().is_any(&[")", "}"]) || self.previous().kind == Kind::Text;
        if self.copy_if("=") {
            self.expressions(context.in_values)?;
        } else if !is_call {
            let message = format!("expected {EXPECTED}, found `{}`", first.text);
            return Err(self.syntax_error(first.range, message));
        }
        self.write(";");
        Ok(())
    }

    /// Whether the next tokens are a variable such as `a.b[i]`, followed by `=`.
    fn at_assignment(&self) -> bool {
        let mut ahead = 0;
        while self.peek(ahead).kind == Kind::Name || self.peek(ahead).is("[") {
            if self.peek(ahead).is("[") {
                ahead = self.closing_bracket(ahead);
            }
            ahead += 1;
            if self.peek(ahead).is(".") {
                ahead += 1;
            } else if !self.peek(ahead).is("[") {
                return self.peek(ahead).is("=");
            }
        }
        false
    }

    /// Whether the `$(…)` that comes next holds statements and not an expression. It does if it is
    /// empty, or if it has something that cannot occur in an expression.
    fn at_macro_with_statements(&self) -> bool {
        let end = self.closing_bracket(0);
        let mut ahead = 1;
        while ahead < end {
            let token = self.peek(ahead);
            let is_first = ahead == 1;
            if token.is("function") {
                let has_name = self.peek(ahead + 1).kind == Kind::Name;
                return has_name || !is_first;
            }
            let follows_call =
                token.kind == Kind::Name && !is_first && self.peek(ahead - 1).is(")");
            if follows_call || token.is_any(&["=", "local", "if", "for", "while", "do", "repeat"]) {
                return true;
            }
            if token.is_any(&["(", "{", "["]) {
                ahead = self.closing_bracket(ahead);
            }
            ahead += 1;
        }
        end == 1
    }
}
