//! Reads Lua's expressions.
//!
//! Several methods take `in_values`, which is true in an instruction's list of values. Values need
//! no commas between them, so white space can end an expression there that Lua would continue.

use super::{Context, Parser, Reading};
use crate::gem::syntax::tokens::{Kind, OPERATORS};
use crate::gem::syntax::{SyntaxError, SyntaxKind};

impl Parser<'_> {
    pub(super) fn expressions(&mut self, in_values: bool) -> Reading {
        self.comma_list(|this| this.expression(in_values))
    }

    pub(super) fn expression(&mut self, in_values: bool) -> Reading {
        let start = self.builder.checkpoint();
        let result = self.nested(|this| this.operands(in_values));
        if self.builder.checkpoint() > start + 1 {
            self.wrap(start, SyntaxKind::Operation);
        }
        result
    }

    /// Reads operands and the operators between them. Their precedence is left to Lua.
    fn operands(&mut self, in_values: bool) -> Reading {
        self.unary_operators();
        let begins_with_number = self.peek(0).kind == Kind::Number || self.peek(0).is("$(");
        self.operand(in_values)?;
        // `0 -5` is two values, but `a -5` is a subtraction.
        if in_values && begins_with_number && self.at_signed_number() {
            return Ok(());
        }
        while self.peek(0).is_any(&OPERATORS) {
            self.add();
            self.unary_operators();
            self.operand(in_values)?;
        }
        Ok(())
    }

    fn unary_operators(&mut self) {
        while self.peek(0).is_any(&["-", "not", "#", "+"]) {
            self.add();
        }
    }

    fn operand(&mut self, in_values: bool) -> Reading {
        let first = self.peek(0).clone();
        match (first.kind, first.text) {
            (Kind::Number, text) if !is_valid_number(text) => {
                self.add();
                self.report(SyntaxError::unexpected(
                    first.range,
                    format!("`{text}` is not a number"),
                ));
                Ok(())
            }
            (Kind::Number | Kind::Text, _)
            | (Kind::KeywordOrSign, "nil" | "true" | "false" | "...") => {
                self.add();
                Ok(())
            }
            (Kind::KeywordOrSign, "function") => {
                self.node(SyntaxKind::FunctionExpression, |this| this.function(SyntaxKind::NameRef))
            }
            (Kind::KeywordOrSign, "{") => self.table(),
            (Kind::KeywordOrSign, "$(") if !self.is_template() => {
                self.bracketed(SyntaxKind::InlineMacro, ")")
            }
            (Kind::Name, _) | (Kind::KeywordOrSign, "(") => self.suffixed_expression(in_values),
            _ => self.fail(self.unexpected("a value")),
        }
    }

    /// Reads `(x)`, `$(x)` or `[x]`.
    pub(super) fn bracketed(&mut self, kind: SyntaxKind, closer: &'static str) -> Reading {
        let opening = self.peek(0).clone();
        self.node(kind, |this| {
            this.add();
            let _ = this.expression(false);
            this.close(&opening, closer);
            Ok(())
        })
    }

    /// Reads a name or `(x)`, and then any fields, indexes and calls, as in `a.b[1](2)`.
    pub(super) fn suffixed_expression(&mut self, in_values: bool) -> Reading {
        let start = self.builder.checkpoint();
        if self.peek(0).is("(") {
            self.bracketed(SyntaxKind::Parenthesised, ")")?;
        } else {
            self.node(SyntaxKind::NameRef, Self::name)?;
        }
        let result = self.suffixes(in_values);
        if self.builder.checkpoint() > start + 1 {
            self.wrap(start, SyntaxKind::Suffixed);
        }
        result
    }

    fn suffixes(&mut self, in_values: bool) -> Reading {
        loop {
            let next = self.peek(0);
            match (next.kind, next.text) {
                (Kind::KeywordOrSign, "." | ":") => self.field()?,
                (Kind::KeywordOrSign, "[") => self.bracketed(SyntaxKind::Index, "]")?,
                (Kind::KeywordOrSign, "(") if self.parenthesis_is_call(in_values) => {
                    self.node(SyntaxKind::Arguments, Self::arguments)?;
                }
                (Kind::KeywordOrSign, "{") if !in_values || self.gap_before_next().is_empty() => {
                    self.node(SyntaxKind::Arguments, Self::table)?;
                }
                (Kind::Text, _) if !in_values => {
                    self.add_in(SyntaxKind::Arguments, SyntaxKind::String);
                }
                _ => return Ok(()),
            }
        }
    }

    pub(super) fn field(&mut self) -> Reading {
        self.node(SyntaxKind::Field, |this| {
            this.add();
            this.name()
        })
    }

    /// Reads the `(a, b)` of a call.
    fn arguments(&mut self) -> Reading {
        let opening = self.peek(0).clone();
        self.add();
        if !self.peek(0).is(")") {
            let _ = self.expressions(false);
        }
        self.close(&opening, ")");
        Ok(())
    }

    /// Reads `{a, b = 1, [c] = 2}`.
    fn table(&mut self) -> Reading {
        let opening = self.peek(0).clone();
        self.node(SyntaxKind::Table, |this| {
            this.add();
            while !this.peek(0).is("}") {
                let entry = this.node(SyntaxKind::TableEntry, Self::table_entry);
                // Lua also allows `;` between fields, whether or not it was read as a comment.
                let has_semicolon = this.gap_before_next().trim_start().starts_with(';');
                if !this.add_if(",") && (entry.is_err() || !has_semicolon) {
                    break;
                }
            }
            this.close(&opening, "}");
            Ok(())
        })
    }

    fn table_entry(&mut self) -> Reading {
        if self.peek(0).is("[") {
            self.bracketed(SyntaxKind::Index, "]")?;
            self.expect("=")?;
        } else if self.peek(1).is("=") {
            self.node(SyntaxKind::TableKey, Self::name)?;
            self.add();
        }
        self.expression(false)
    }

    /// Reads a function. If it has a name, that becomes a node of the kind `name_kind`. The
    /// parameters count as declared only in the body.
    pub(super) fn function(&mut self, name_kind: SyntaxKind) -> Reading {
        let keyword = self.peek(0).clone();
        self.add();
        let head_start = self.position;
        if self.peek(0).kind == Kind::Name {
            self.add_in(name_kind, SyntaxKind::Name);
        }
        while self.peek(0).is_any(&[".", ":"]) && self.peek(1).kind == Kind::Name {
            self.field()?;
        }
        let _ = self.node(SyntaxKind::ParameterList, Self::parameters);
        let head = self.tokens[head_start..self.position].iter().filter(|token| !token.is(")"));
        let names = head.map(|token| token.text);
        let new_names: Vec<&str> = names.filter(|name| self.declared_names.insert(name)).collect();
        let body = self.block(Context { may_not_run: true, ..Context::default() });
        self.close(&keyword, "end");
        for name in new_names {
            self.declared_names.remove(name);
        }
        body
    }

    /// Reads the parameters with their parentheses. Lua checks the order of these tokens.
    fn parameters(&mut self) -> Reading {
        loop {
            if self.peek(0).kind == Kind::Name {
                self.add_in(SyntaxKind::NameDef, SyntaxKind::Name);
            } else if self.peek(0).is_any(&[".", ":", "(", ",", "..."]) {
                self.add();
            } else {
                return self.expect(")");
            }
        }
    }
}

/// Whether a token is a decimal number, or begins as a hexadecimal one, which Lua then checks.
fn is_valid_number(text: &str) -> bool {
    text.parse::<f64>().is_ok() || text.to_lowercase().starts_with("0x")
}
