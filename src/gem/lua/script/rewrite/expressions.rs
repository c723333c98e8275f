//! Reads Lua's expressions.
//!
//! Several methods take `in_values`, which is true in an instruction's list of values. Values need
//! no commas between them, so white space can end an expression there that Lua would continue.

use super::{Context, Rewriter};
use crate::base::Diagnostic;
use crate::gem::syntax::tokens::{Kind, OPERATORS};

impl Rewriter<'_> {
    pub(super) fn expressions(&mut self, in_values: bool) -> Result<(), Diagnostic> {
        self.comma_list(|this| this.expression(in_values))
    }

    /// Reads operands and the operators between them. Their precedence is left to Lua.
    pub(super) fn expression(&mut self, in_values: bool) -> Result<(), Diagnostic> {
        self.nested(|this| {
            this.unary_operators();
            let begins_with_number = this.peek(0).kind == Kind::Number || this.peek(0).is("$(");
            this.operand(in_values)?;
            // `0 -5` is two values, but `a -5` is a subtraction.
            if in_values && begins_with_number && this.at_signed_number() {
                return Ok(());
            }
            while this.peek(0).is_any(&OPERATORS) {
                this.copy();
                this.unary_operators();
                this.operand(in_values)?;
            }
            Ok(())
        })
    }

    /// Whether a sign comes next that has white space before it and touches a number after it, like
    /// the `-5` in `0,0 -5,10`.
    fn at_signed_number(&self) -> bool {
        let sign = self.peek(0);
        let number = self.peek(1);
        sign.is_any(&["-", "+"])
            && self.previous().range.end < sign.range.start
            && sign.range.end == number.range.start
            && (number.kind == Kind::Number || number.is("$("))
    }

    /// Reads any unary operators. A `+` is left out, because Lua has no unary plus.
    fn unary_operators(&mut self) {
        loop {
            if self.peek(0).is_any(&["-", "not", "#"]) {
                self.copy();
            } else if self.peek(0).is("+") {
                self.skip();
            } else {
                return;
            }
        }
    }

    fn operand(&mut self, in_values: bool) -> Result<(), Diagnostic> {
        let first = self.peek(0).clone();
        match (first.kind, first.text) {
            (Kind::Number, text) if !is_valid_number(text) => {
                Err(self.syntax_error(first.range, format!("`{text}` is not a number")))
            }
            (Kind::Number | Kind::Text, _)
            | (Kind::KeywordOrSign, "nil" | "true" | "false" | "...") => {
                self.copy();
                Ok(())
            }
            (Kind::KeywordOrSign, "function") => self.function(),
            (Kind::KeywordOrSign, "{") => self.table(),
            (Kind::KeywordOrSign, "$(") => self.parenthesised(),
            (Kind::Name, _) | (Kind::KeywordOrSign, "(") => self.suffixed_expression(in_values),
            _ => Err(self.unexpected("a value")),
        }
    }

    /// Reads `(x)` or `$(x)`, and writes `(x)`.
    fn parenthesised(&mut self) -> Result<(), Diagnostic> {
        let opening = self.skip();
        self.write("(");
        self.expression(false)?;
        self.copy_closing(&opening, ")")
    }

    /// Reads a name or `(x)`, and then any fields, indexes and calls, as in `a.b[1](2)`.
    pub(super) fn suffixed_expression(&mut self, in_values: bool) -> Result<(), Diagnostic> {
        if self.peek(0).is("(") {
            self.parenthesised()?;
        } else {
            self.name()?;
        }
        loop {
            let next = self.peek(0);
            match (next.kind, next.text) {
                (Kind::KeywordOrSign, "." | ":") => {
                    self.copy();
                    self.name()?;
                }
                (Kind::KeywordOrSign, "[") => self.index()?,
                (Kind::KeywordOrSign, "(") if self.parenthesis_is_call(in_values) => {
                    self.arguments()?;
                }
                (Kind::KeywordOrSign, "{") if !in_values || self.gap_before_next().is_empty() => {
                    self.table()?;
                }
                (Kind::Text, _) if !in_values => self.copy(),
                _ => return Ok(()),
            }
        }
    }

    /// Whether the `(` that comes next calls the expression before it. At the start of a line it
    /// begins something new, and so it does in a list of values such as `(a) (b)`.
    fn parenthesis_is_call(&self, in_values: bool) -> bool {
        let gap = self.gap_before_next();
        let begins_line = gap.contains(['\n', '\r']);
        let begins_value = in_values && !gap.is_empty() && self.previous().kind != Kind::Name;
        !begins_line && !begins_value
    }

    /// Reads the `(a, b)` of a call.
    fn arguments(&mut self) -> Result<(), Diagnostic> {
        let opening = self.peek(0).clone();
        self.copy();
        if !self.peek(0).is(")") {
            self.expressions(false)?;
        }
        self.copy_closing(&opening, ")")
    }

    /// Reads `[x]`.
    fn index(&mut self) -> Result<(), Diagnostic> {
        let opening = self.peek(0).clone();
        self.copy();
        self.expression(false)?;
        self.copy_closing(&opening, "]")
    }

    /// Reads `{a, b = 1, [c] = 2}`.
    fn table(&mut self) -> Result<(), Diagnostic> {
        let opening = self.peek(0).clone();
        self.copy();
        while !self.peek(0).is("}") {
            self.begin_line();
            if self.peek(0).is("[") {
                self.index()?;
                self.expect("=")?;
            } else if self.peek(1).is("=") {
                self.name()?;
                self.copy();
            }
            self.expression(false)?;
            // Lua also allows `;` between fields. There is no token for it, whether it was read as
            // a separator or as a comment, so a comma is written in its place.
            let has_semicolon = self.gap_before_next().trim_start().starts_with(';');
            if has_semicolon && !self.peek(0).is(",") {
                self.write(",");
            } else if !self.copy_if(",") {
                break;
            }
        }
        self.copy_closing(&opening, "}")
    }

    /// Reads a function, with or without a name. Its parameters count as declared only in its body.
    pub(super) fn function(&mut self) -> Result<(), Diagnostic> {
        let keyword = self.peek(0).clone();
        self.copy();
        let mut newly_declared = Vec::new();
        while self.peek(0).kind == Kind::Name || self.peek(0).is_any(&[".", ":", "(", ",", "..."]) {
            let name = self.peek(0).text;
            if self.declared_names.insert(name) {
                newly_declared.push(name);
            }
            self.copy();
        }
        self.expect(")")?;
        self.block(Context { in_function: true, ..Context::default() })?;
        self.copy_closing(&keyword, "end")?;
        for name in newly_declared {
            self.declared_names.remove(name);
        }
        Ok(())
    }
}

/// Whether a token is a decimal number, or begins as a hexadecimal one, which Lua then checks.
fn is_valid_number(text: &str) -> bool {
    text.parse::<f64>().is_ok() || text.to_lowercase().starts_with("0x")
}
