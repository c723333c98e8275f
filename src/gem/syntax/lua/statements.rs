//! Reads Lua's blocks and statements.

use super::{Context, Parser, Reading};
use crate::gem::syntax::tokens::{Kind, Token};
use crate::gem::syntax::{SyntaxError, SyntaxKind};

impl Parser<'_> {
    pub(super) fn block(&mut self, context: Context) -> Reading {
        self.node(SyntaxKind::Block, |this| this.statements(context))
    }

    /// Reads statements up to the token that ends the block, and leaves that token unread.
    pub(super) fn statements(&mut self, context: Context) -> Reading {
        self.nested(|this| {
            while !this.at_block_end() {
                this.statement(context);
            }
            Ok(())
        })
    }

    /// Reads a statement. After an error, it has still moved past at least one token.
    pub(super) fn statement(&mut self, context: Context) {
        let start = self.position;
        if self.choose_statement(context).is_err() && self.position == start {
            self.add_as_error();
        }
    }

    fn choose_statement(&mut self, context: Context) -> Reading {
        if self.piece(0).is_some() {
            return self.plain_text(context);
        }
        let first = self.peek(0).clone();
        match (first.kind, first.text) {
            (Kind::KeywordOrSign, "if") => {
                self.node(SyntaxKind::IfStatement, |this| this.if_statement(&first, context))
            }
            (Kind::KeywordOrSign, "do") => {
                self.node(SyntaxKind::DoStatement, |this| this.do_block(&first, context))
            }
            (Kind::KeywordOrSign, "while") => self.node(SyntaxKind::WhileStatement, |this| {
                this.add();
                let _ = this.expression(false);
                this.do_block(&first, context)
            }),
            (Kind::KeywordOrSign, "for") => self.node(SyntaxKind::ForStatement, |this| {
                let _ = this.for_head();
                this.do_block(&first, context)
            }),
            (Kind::KeywordOrSign, "repeat") => self.node(SyntaxKind::RepeatStatement, |this| {
                this.add();
                this.block(context)?;
                this.close(&first, "until");
                this.expression(context.in_values)
            }),
            (Kind::KeywordOrSign, "function") if self.peek(1).kind == Kind::Name => {
                self.node(SyntaxKind::FunctionStatement, |this| this.function(SyntaxKind::NameRef))
            }
            (Kind::KeywordOrSign, "local") => self.local_statement(context),
            (Kind::KeywordOrSign, "break") => {
                self.add_in(SyntaxKind::BreakStatement, SyntaxKind::Keyword);
                Ok(())
            }
            (Kind::KeywordOrSign, "return") => self.node(SyntaxKind::ReturnStatement, |this| {
                this.add();
                let has_values = !this.at_block_end() && this.piece(0).is_none();
                if has_values { this.expressions(false) } else { Ok(()) }
            }),
            _ if self.is_template() => self.call_or_assignment(false),
            (Kind::KeywordOrSign, "$(") if self.at_macro_with_statements() => {
                self.macro_with_statements(context)
            }
            // In `pa_define`, `dx=1` is a value with a key and not an assignment.
            _ if context.in_values && (context.in_pa_define || !self.at_assignment()) => {
                self.comma_or_value(context)
            }
            _ => match self.recognise_instruction() {
                Some(instruction) => self.instruction(instruction, context),
                None => self.call_or_assignment(context.in_values),
            },
        }
    }

    pub(super) fn macro_with_statements(&mut self, context: Context) -> Reading {
        let opening = self.peek(0).clone();
        self.node(SyntaxKind::InlineMacro, |this| {
            this.add_as(SyntaxKind::MacroOpen);
            this.statements(Context { in_values: false, ..context })?;
            this.close(&opening, ")");
            Ok(())
        })
    }

    /// Reads a `for` statement up to its `do`.
    fn for_head(&mut self) -> Reading {
        self.add();
        self.declarations()?;
        if !self.add_if("=") {
            self.expect("in")?;
        }
        self.expressions(false)
    }

    fn declarations(&mut self) -> Reading {
        self.comma_list(|this| this.node(SyntaxKind::NameDef, Self::name))
    }

    /// Reads `do … end`. `keyword` is the first token of the statement, which is blamed for a
    /// missing `end`.
    fn do_block(&mut self, keyword: &Token<'_>, context: Context) -> Reading {
        // Without its `do`, the block is still read, so that the `end` closes it.
        let _ = self.expect("do");
        self.block(context)?;
        self.close(keyword, "end");
        Ok(())
    }

    fn if_statement(&mut self, keyword: &Token<'_>, context: Context) -> Reading {
        let context = Context { may_not_run: true, ..context };
        loop {
            self.add(); // `if` or `elseif`
            let _ = self.expression(false);
            let _ = self.expect("then");
            self.block(context)?;
            if !self.peek(0).is("elseif") {
                break;
            }
        }
        if self.add_if("else") {
            self.block(context)?;
        }
        self.close(keyword, "end");
        Ok(())
    }

    fn local_statement(&mut self, context: Context) -> Reading {
        if self.peek(1).is("function") {
            return self.node(SyntaxKind::LocalFunction, |this| {
                this.add();
                this.function(SyntaxKind::NameDef)
            });
        }
        self.node(SyntaxKind::LocalStatement, |this| {
            this.add();
            this.declarations()?;
            let in_values = context.in_values && !this.is_template();
            if this.add_if("=") { this.expressions(in_values) } else { Ok(()) }
        })
    }

    fn call_or_assignment(&mut self, in_values: bool) -> Reading {
        const EXPECTED: &str = "an instruction or a Lua statement";
        let first = self.peek(0).clone();
        if first.is("$(") {
            return self.node(SyntaxKind::ExpressionStatement, |this| this.expression(true));
        }
        if first.kind != Kind::Name && !first.is("(") {
            return self.fail(self.unexpected(EXPECTED));
        }
        let start = self.builder.checkpoint();
        let targets = self.comma_list(|this| this.suffixed_expression(false));
        let is_call = self.previous().is_any(&[")", "}"]) || self.previous().kind == Kind::Text;
        if targets.is_ok() && self.add_if("=") {
            let values = self.expressions(in_values);
            self.wrap(start, SyntaxKind::Assignment);
            return values;
        }
        self.wrap(start, SyntaxKind::ExpressionStatement);
        if targets.is_ok() && !is_call {
            let message = format!("expected {EXPECTED}, found `{}`", first.text);
            return self.fail(SyntaxError::unexpected(first.range, message));
        }
        targets
    }
}
