//! Rewrites a file in the syntax of SIMION 8.2 as plain Lua.
//!
//! This follows Lua's grammar only far enough to know where statements begin, and copies what it
//! passes. `instructions.rs` takes over at each instruction. Lua itself checks the rest.

use std::collections::HashSet;
use std::ops::Range;
use std::sync::Arc;

use super::tokens::{Kind, OPERATORS, Token, tokens};
use crate::gem::dialect::reads_other_files;
use crate::gem::lua::State;
use crate::gem::lua::chunks::Generated;
use crate::source::{Diagnostic, Origin, Source, Step};

/// Below Lua's own limit on nesting.
const MAX_DEPTH: usize = 180;

pub type Outcome = Result<(), Diagnostic>;

/// What surrounds the statements being read.
#[derive(Clone, Copy, Default)]
pub struct Surroundings {
    /// In an instruction's list of values, where a bare expression is a statement that adds one.
    pub in_values: bool,
    pub in_definition: bool,
    pub in_function: bool,
    /// The scopes that a `break`, or a `return`, has to close on its way out.
    pub scopes_in_loop: usize,
    pub scopes_in_function: usize,
}

pub struct Rewriter<'a> {
    tokens: Vec<Token<'a>>,
    pub next: usize,
    pub lua: Generated,
    pub state: &'a mut State,
    via: Option<Arc<Step>>,
    /// The names that the file gives a meaning of its own, anywhere.
    pub declared: HashSet<&'a str>,
    /// So a name that it does not declare may still be a function.
    pub reads_other_files: bool,
    depth: usize,
}

pub fn rewrite<'a>(
    source: &'a Arc<Source>,
    via: Option<Arc<Step>>,
    state: &'a mut State,
) -> Result<Generated, Diagnostic> {
    let tokens = tokens(&source.text);
    let declared = declared_names(&tokens);
    let mut rewriter = Rewriter {
        tokens,
        next: 0,
        lua: Generated::new(source),
        state,
        via,
        declared,
        reads_other_files: reads_other_files(&source.text),
        depth: 0,
    };
    rewriter.block(Surroundings::default())?;
    match rewriter.peek(0) {
        Token { kind: Kind::End, .. } => Ok(rewriter.lua),
        stray => {
            Err(rewriter
                .error(stray.range.clone(), format!("this `{}` closes nothing", stray.text)))
        }
    }
}

/// Those after `function`, `local` or `for`, and those that are assigned to.
fn declared_names<'a>(tokens: &[Token<'a>]) -> HashSet<&'a str> {
    let mut names = HashSet::new();
    for (index, token) in tokens.iter().enumerate() {
        let following = tokens[index + 1..].iter();
        if token.is("function") {
            names.extend(following.take(1).map(|next| next.text));
        } else if token.is("local") || token.is("for") {
            let listed = tokens[index..]
                .chunks_exact(2)
                .enumerate()
                .take_while(|(at, pair)| *at == 0 || pair[0].is(","));
            names.extend(listed.map(|(_, pair)| pair[1].text));
        } else if following.take(1).any(|next| next.is("=")) {
            let is_field =
                index > 0 && [".", ",", "{"].iter().any(|sign| tokens[index - 1].is(sign));
            names.extend((!is_field).then_some(token.text));
        }
    }
    names
}

impl<'a> Rewriter<'a> {
    pub fn peek(&self, ahead: usize) -> &Token<'a> {
        &self.tokens[(self.next + ahead).min(self.tokens.len() - 1)]
    }

    pub fn previous(&self) -> &Token<'a> {
        &self.tokens[self.next.saturating_sub(1)]
    }

    pub fn skip(&mut self) -> Token<'a> {
        let token = self.peek(0).clone();
        self.next = (self.next + 1).min(self.tokens.len() - 1);
        token
    }

    pub fn write(&mut self, code: &str) {
        self.lua.code.push(' ');
        self.lua.code.push_str(code);
    }

    fn copy(&mut self) {
        let token = self.skip();
        if token.kind == Kind::Text {
            self.write("");
            self.lua.copy(token.range.clone(), str::to_owned);
        } else {
            self.write(token.text);
        }
        self.lua.extend_to(token.range.end);
    }

    /// Lua's errors name a line, so each statement and each value gets one of its own.
    pub fn begin_line(&mut self) {
        self.lua.line_for(self.peek(0).range.clone());
    }

    pub fn error(&self, range: Range<usize>, cause: impl Into<String>) -> Diagnostic {
        Diagnostic::error(cause)
            .at(&Origin { span: self.lua.source.span(range), via: self.via.clone() })
    }

    fn unexpected(&self, wanted: &str) -> Diagnostic {
        let found = self.peek(0);
        let name = if found.kind == Kind::End {
            "the end of the file".to_owned()
        } else {
            format!("`{}`", found.text)
        };
        self.error(found.range.clone(), format!("expected {wanted}, found {name}"))
    }

    fn copy_if(&mut self, fixed: &str) -> bool {
        let found = self.peek(0).is(fixed);
        if found {
            self.copy();
        }
        found
    }

    fn expect(&mut self, fixed: &str) -> Outcome {
        if self.copy_if(fixed) { Ok(()) } else { Err(self.unexpected(&format!("`{fixed}`"))) }
    }

    fn name(&mut self) -> Outcome {
        if self.peek(0).kind != Kind::Name {
            return Err(self.unexpected("a name"));
        }
        self.copy();
        Ok(())
    }

    /// Passes the token that closes `opening`, without copying it.
    pub fn close(&mut self, opening: &Token<'_>, closing: &str) -> Outcome {
        if !self.peek(0).is(closing) {
            let hint = self.unexpected(&format!("`{closing}`"));
            let line = self.lua.source.line_at(self.peek(0).range.start);
            let error = self
                .error(opening.range.clone(), format!("this `{}` is never closed", opening.text));
            return Err(error.with_hint(format!("on line {line}: {}", hint.message)));
        }
        let end = self.skip().range.end;
        self.lua.extend_to(
            end.min(self.lua.source.line_range(self.lua.source.line_at(opening.range.start)).end),
        );
        Ok(())
    }

    fn close_and_copy(&mut self, opening: &Token<'_>, closing: &str) -> Outcome {
        self.close(opening, closing).map(|()| self.write(closing))
    }

    fn nested(&mut self, read: impl FnOnce(&mut Self) -> Outcome) -> Outcome {
        if self.depth == MAX_DEPTH {
            return Err(self.error(
                self.peek(0).range.clone(),
                format!("this is nested more than {MAX_DEPTH} deep"),
            ));
        }
        self.depth += 1;
        read(self).map(|()| self.depth -= 1)
    }

    fn at_block_end(&self) -> bool {
        self.peek(0).kind == Kind::End
            || ["end", "else", "elseif", "until", "}", ")"]
                .iter()
                .any(|closer| self.peek(0).is(closer))
    }

    pub fn block(&mut self, around: Surroundings) -> Outcome {
        self.nested(|this| {
            while !this.at_block_end() {
                this.begin_line();
                this.statement(around)?;
            }
            Ok(())
        })
    }

    fn statement(&mut self, around: Surroundings) -> Outcome {
        let first = self.peek(0).clone();
        let in_loop = Surroundings { scopes_in_loop: 0, ..around };
        match (first.kind, first.text) {
            (Kind::Fixed, "if") => self.conditional(&first, around),
            (Kind::Fixed, "do") => self.body_until_end("do", &first, around),
            (Kind::Fixed, "while") => {
                self.copy();
                self.expression(false)?;
                self.body_until_end("do", &first, in_loop)
            }
            (Kind::Fixed, "for") => {
                self.copy();
                self.list(Self::name)?;
                if !self.copy_if("=") {
                    self.expect("in")?;
                }
                self.expressions(false)?;
                self.body_until_end("do", &first, in_loop)
            }
            (Kind::Fixed, "repeat") => {
                self.copy();
                self.block(in_loop)?;
                self.close_and_copy(&first, "until")?;
                self.expression(around.in_values)
            }
            (Kind::Fixed, "function") if self.peek(1).kind == Kind::Name => self.function(),
            (Kind::Fixed, "local") => self.local(around),
            (Kind::Fixed, "break" | "return") => self.leave(around),
            (Kind::Fixed, "$(") if self.macro_holds_statements() => {
                self.skip();
                self.block(Surroundings { in_values: false, ..around })?;
                self.close(&first, ")")
            }
            _ if around.in_values && (around.in_definition || !self.at_assignment()) => {
                self.value(around)
            }
            _ => match self.instruction_here() {
                Some(instruction) => self.instruction(instruction, around),
                None => self.call_or_assignment(around),
            },
        }
    }

    fn body_until_end(&mut self, opener: &str, first: &Token<'_>, around: Surroundings) -> Outcome {
        self.expect(opener)?;
        self.block(around)?;
        self.close_and_copy(first, "end")
    }

    fn conditional(&mut self, first: &Token<'_>, around: Surroundings) -> Outcome {
        while self.peek(0).range == first.range || self.peek(0).is("elseif") {
            self.begin_line();
            self.copy();
            self.expression(false)?;
            self.expect("then")?;
            self.block(around)?;
        }
        if self.copy_if("else") {
            self.block(around)?;
        }
        self.close_and_copy(first, "end")
    }

    fn local(&mut self, around: Surroundings) -> Outcome {
        self.copy();
        if self.peek(0).is("function") {
            return self.function();
        }
        self.list(Self::name)?;
        if self.copy_if("=") {
            self.expressions(around.in_values)?;
        }
        self.write(";");
        Ok(())
    }

    /// A `break` or a `return` closes the scopes that it leaves.
    fn leave(&mut self, around: Surroundings) -> Outcome {
        let keyword = self.skip();
        let scopes =
            if keyword.is("break") { around.scopes_in_loop } else { around.scopes_in_function };
        let has_values = keyword.is("return") && !self.at_block_end();
        match (scopes, has_values) {
            (0, _) => self.write(keyword.text),
            (_, false) => self.write(&format!("__gem_close({scopes}) {}", keyword.text)),
            (_, true) => self.write(&format!("return __gem_close({scopes},")),
        }
        if has_values {
            self.expressions(false)?;
            self.write(if scopes > 0 { ")" } else { "" });
        }
        Ok(())
    }

    fn call_or_assignment(&mut self, around: Surroundings) -> Outcome {
        let first = self.peek(0).clone();
        if first.is("$(") {
            // As in a template, its value is only worked out.
            self.write("do local _ =");
            return self.expression(true).map(|()| self.write("end"));
        }
        if first.kind != Kind::Name && !first.is("(") {
            return Err(self.unexpected("an instruction or a Lua statement"));
        }
        self.list(|this| this.suffixed(false))?;
        if self.copy_if("=") {
            self.expressions(around.in_values)?;
        } else if !(self.previous().is(")")
            || self.previous().is("}")
            || self.previous().kind == Kind::Text)
        {
            return Err(self.error(
                first.range,
                format!("expected an instruction or a Lua statement, found `{}`", first.text),
            ));
        }
        self.write(";");
        Ok(())
    }

    /// How far ahead the bracket lies that closes the one `ahead`.
    pub fn matching(&self, ahead: usize) -> usize {
        let mut depth = 0;
        let closes = |token: &Token<'_>| {
            depth += i32::from(["(", "$(", "{", "["].iter().any(|sign| token.is(sign)));
            depth -= i32::from([")", "}", "]"].iter().any(|sign| token.is(sign)));
            depth == 0
        };
        ahead
            + self.tokens[self.next + ahead..].iter().position(closes).unwrap_or(self.tokens.len())
    }

    fn at_assignment(&self) -> bool {
        let mut ahead = 0;
        while self.peek(ahead).kind == Kind::Name || self.peek(ahead).is("[") {
            ahead = if self.peek(ahead).is("[") { self.matching(ahead) } else { ahead } + 1;
            if self.peek(ahead).is(".") {
                ahead += 1;
            } else if !self.peek(ahead).is("[") {
                return self.peek(ahead).is("=");
            }
        }
        false
    }

    /// Whether the `$(…)` here is empty, or has a keyword or an `=` that no expression could have.
    fn macro_holds_statements(&self) -> bool {
        let (mut ahead, end) = (1, self.matching(0));
        while ahead < end {
            let token = self.peek(ahead);
            if token.is("function") {
                return self.peek(ahead + 1).kind == Kind::Name || ahead > 1;
            } else if ["=", "local", "if", "for", "while", "do", "repeat"]
                .iter()
                .any(|sign| token.is(sign))
            {
                return true;
            } else if token.kind == Kind::Name && ahead > 1 && self.peek(ahead - 1).is(")") {
                // One call after another.
                return true;
            }
            ahead = if ["(", "{", "["].iter().any(|sign| token.is(sign)) {
                self.matching(ahead)
            } else {
                ahead
            } + 1;
        }
        end == 1
    }

    fn list(&mut self, mut item: impl FnMut(&mut Self) -> Outcome) -> Outcome {
        item(self)?;
        while self.copy_if(",") {
            item(self)?;
        }
        Ok(())
    }

    fn expressions(&mut self, in_values: bool) -> Outcome {
        self.list(|this| this.expression(in_values))
    }

    /// Precedence is Lua's business. `in_values` says that a blank may begin another value.
    pub fn expression(&mut self, in_values: bool) -> Outcome {
        self.nested(|this| {
            let start = this.next;
            loop {
                let is_first = this.next == start;
                let is_literal = this.operand(in_values)? && is_first;
                if !OPERATORS.iter().any(|operator| this.peek(0).is(operator))
                    || (in_values && is_literal && this.at_signed_number())
                {
                    return Ok(());
                }
                this.copy();
            }
        })
    }

    /// As the `-5` in `0,0 -5,10`: a sign that has a blank before it, and touches a number.
    fn at_signed_number(&self) -> bool {
        let (sign, number) = (self.peek(0), self.peek(1));
        (sign.is("-") || sign.is("+"))
            && self.previous().range.end < sign.range.start
            && sign.range.end == number.range.start
            && (number.kind == Kind::Number || number.is("$("))
    }

    /// Says whether it ended in a number or a `$(…)`.
    fn operand(&mut self, in_values: bool) -> Result<bool, Diagnostic> {
        while self.copy_if("-")
            || self.copy_if("not")
            || self.copy_if("#")
            || (self.peek(0).is("+") && self.skip().is("+"))
        {}
        let first = self.peek(0).clone();
        match (first.kind, first.text) {
            (Kind::Number, digits)
                if digits.parse::<f64>().is_err() && !digits.to_lowercase().starts_with("0x") =>
            {
                return Err(self.error(first.range, format!("`{digits}` is not a number")));
            }
            (Kind::Number | Kind::Text, _) | (Kind::Fixed, "nil" | "true" | "false" | "...") => {
                self.copy()
            }
            (Kind::Fixed, "function") => self.function()?,
            (Kind::Fixed, "{") => self.table()?,
            (Kind::Fixed, "$(") => self.parenthesised()?,
            (Kind::Name, _) | (Kind::Fixed, "(") => self.suffixed(in_values)?,
            _ => return Err(self.unexpected("a value")),
        }
        Ok(first.kind == Kind::Number || first.is("$("))
    }

    fn parenthesised(&mut self) -> Outcome {
        let opening = self.skip();
        self.write("(");
        self.expression(false)?;
        self.close_and_copy(&opening, ")")
    }

    fn suffixed(&mut self, in_values: bool) -> Outcome {
        if self.peek(0).is("(") {
            self.parenthesised()?
        } else {
            self.name()?
        }
        loop {
            let next = self.peek(0).clone();
            // In `(a) (b)`, and at the start of a line, a parenthesis begins something new.
            let gap = &self.lua.source.text
                [self.previous().range.end..next.range.start.max(self.previous().range.end)];
            let apart = gap.contains(['\n', '\r'])
                || (in_values && !gap.is_empty() && self.previous().kind != Kind::Name);
            match (next.kind, next.text) {
                (Kind::Fixed, "." | ":") => {
                    self.copy();
                    self.name()?;
                }
                (Kind::Fixed, "[") => self.indexed()?,
                (Kind::Fixed, "(") if !apart => {
                    self.copy();
                    if !self.peek(0).is(")") {
                        self.expressions(false)?;
                    }
                    self.close_and_copy(&next, ")")?;
                }
                (Kind::Fixed, "{") if !in_values || gap.is_empty() => self.table()?,
                (Kind::Text, _) if !in_values => self.copy(),
                _ => return Ok(()),
            }
        }
    }

    fn indexed(&mut self) -> Outcome {
        let opening = self.peek(0).clone();
        self.copy();
        self.expression(false)?;
        self.close_and_copy(&opening, "]")
    }

    fn table(&mut self) -> Outcome {
        let opening = self.peek(0).clone();
        self.copy();
        while !self.peek(0).is("}") {
            self.begin_line();
            if self.peek(0).is("[") {
                self.indexed()?;
                self.expect("=")?;
            } else if self.peek(1).is("=") {
                self.name()?;
                self.copy();
            }
            self.expression(false)?;
            // A `;` between fields is gone, as a separator or as a comment.
            let gap = &self.lua.source.text[self.previous().range.end
                ..self.peek(0).range.start.max(self.previous().range.end)];
            if gap.trim_start().starts_with(';') && !self.peek(0).is(",") {
                self.write(",");
            } else if !self.copy_if(",") {
                break;
            }
        }
        self.close_and_copy(&opening, "}")
    }

    fn function(&mut self) -> Outcome {
        let keyword = self.peek(0).clone();
        self.copy();
        let mut parameters = Vec::new();
        while self.peek(0).kind == Kind::Name
            || [".", ":", "(", ",", "..."].iter().any(|sign| self.peek(0).is(sign))
        {
            let name = self.peek(0).text;
            parameters.extend(self.declared.insert(name).then_some(name));
            self.copy();
        }
        self.body_until_end(
            ")",
            &keyword,
            Surroundings { in_function: true, ..Surroundings::default() },
        )?;
        parameters.iter().for_each(|name| _ = self.declared.remove(name));
        Ok(())
    }
}
