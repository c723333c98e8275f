//! Rewrites a script as plain Lua.
//!
//! The rewriter follows Lua's grammar only far enough to know where each statement begins. It
//! copies the Lua that it reads, and replaces each instruction. Lua itself checks the rest of the
//! syntax.
//!
//! This file has the basic steps of reading and writing tokens. The grammar is in [`statements`],
//! [`expressions`] and [`instructions`], where each method is named after what it reads.

mod expressions;
mod instructions;
mod statements;

use std::collections::HashSet;
use std::ops::Range;
use std::sync::Arc;

use crate::base::{ChainStep, Code, Diagnostic, Source, SourceLocation, codes};
use crate::gem::lua::HostState;
use crate::gem::lua::chunks::GeneratedCode;
use crate::gem::syntax::dialect::reads_other_files;
use crate::gem::syntax::tokens::{Kind, Token, tokens};

/// The limit on nested blocks and expressions. It is lower than Lua's own limit.
const MAX_DEPTH: usize = 180;

/// What surrounds the statement that is being read.
#[derive(Clone, Copy, Default)]
struct Context {
    /// The statement is in an instruction's list of values, where a bare expression adds a value.
    in_values: bool,
    /// The list of values belongs to `pa_define`, which also takes keys and bare words.
    in_pa_define: bool,
    in_function: bool,
    /// The number of scopes that a `break` has to close.
    scopes_in_loop: usize,
    /// The number of scopes that a `return` has to close.
    scopes_in_function: usize,
}

/// A recursive descent parser that writes Lua while it reads a script.
struct Rewriter<'a> {
    tokens: Vec<Token<'a>>,
    /// The index of the next token to read.
    position: usize,
    generated: GeneratedCode,
    state: &'a mut HostState,
    /// The includes that led to the file.
    via: Option<Arc<ChainStep>>,
    /// The names that the file declares anywhere, and the parameters of the functions that are
    /// open.
    declared_names: HashSet<&'a str>,
    /// The file may load other files, so a name that it does not declare can still be a function.
    reads_other_files: bool,
    depth: usize,
}

/// Returns the plain Lua for a script, or its first syntax error.
pub fn rewrite<'a>(
    source: &'a Arc<Source>,
    via: Option<Arc<ChainStep>>,
    state: &'a mut HostState,
) -> Result<GeneratedCode, Diagnostic> {
    let tokens = tokens(&source.text);
    let declared_names = declared_names(&tokens);
    let mut rewriter = Rewriter {
        tokens,
        position: 0,
        generated: GeneratedCode::new(source),
        state,
        via,
        declared_names,
        reads_other_files: reads_other_files(&source.text),
        depth: 0,
    };
    rewriter.block(Context::default())?;
    let next = rewriter.peek(0);
    if next.kind != Kind::End {
        let message = format!("this `{}` closes nothing", next.text);
        return Err(rewriter.syntax_error(next.range.clone(), message));
    }
    Ok(rewriter.generated)
}

/// Returns the names that follow `function`, `local` or `for`, and the names that are assigned to.
fn declared_names<'a>(tokens: &[Token<'a>]) -> HashSet<&'a str> {
    let mut names = HashSet::new();
    for (index, token) in tokens.iter().enumerate() {
        let Some(next) = tokens.get(index + 1) else { break };
        if token.is("function") {
            names.insert(next.text);
        } else if token.is_any(&["local", "for"]) {
            names.insert(next.text);
            let mut rest = &tokens[index + 2..];
            while let [comma, name, after @ ..] = rest
                && comma.is(",")
            {
                names.insert(name.text);
                rest = after;
            }
        } else if next.is("=") {
            let is_field = index > 0 && tokens[index - 1].is_any(&[".", ",", "{"]);
            if !is_field {
                names.insert(token.text);
            }
        }
    }
    names
}

impl<'a> Rewriter<'a> {
    /// Returns the token that is `ahead` places after the next one. Beyond the last token, it
    /// returns the end token.
    fn peek(&self, ahead: usize) -> &Token<'a> {
        &self.tokens[(self.position + ahead).min(self.tokens.len() - 1)]
    }

    fn previous(&self) -> &Token<'a> {
        &self.tokens[self.position.saturating_sub(1)]
    }

    /// Returns the white space and comments between the previous token and the next one.
    fn gap_before_next(&self) -> &str {
        let start = self.previous().range.end;
        let end = self.peek(0).range.start.max(start);
        &self.generated.source.text[start..end]
    }

    /// Finds the bracket that closes the one at `peek(ahead)`, and returns how far ahead it is. If
    /// the bracket is never closed, the result is beyond the last token.
    fn closing_bracket(&self, ahead: usize) -> usize {
        let mut depth = 0;
        for (distance, token) in self.tokens[self.position + ahead..].iter().enumerate() {
            if token.is_any(&["(", "$(", "{", "["]) {
                depth += 1;
            } else if token.is_any(&[")", "}", "]"]) {
                depth -= 1;
            }
            if depth == 0 {
                return ahead + distance;
            }
        }
        ahead + self.tokens.len()
    }

    /// Reads the next token without copying it to the output.
    fn skip(&mut self) -> Token<'a> {
        let token = self.peek(0).clone();
        self.position = (self.position + 1).min(self.tokens.len() - 1);
        token
    }

    /// Appends a space and some code to the output.
    fn write(&mut self, code: &str) {
        self.generated.code.push(' ');
        self.generated.code.push_str(code);
    }

    /// Reads the next token, and copies it to the output.
    fn copy(&mut self) {
        let token = self.skip();
        if token.kind == Kind::Text {
            // A string can span several lines, and each of them needs an entry in the line map.
            self.write("");
            self.generated.copy_source(token.range.clone(), str::to_owned);
        } else {
            self.write(token.text);
        }
        self.generated.extend_line_to(token.range.end);
    }

    /// Copies the next token if it is this keyword or sign, and returns whether it was.
    fn copy_if(&mut self, fixed: &str) -> bool {
        let found = self.peek(0).is(fixed);
        if found {
            self.copy();
        }
        found
    }

    /// Copies the next token, which must be this keyword or sign.
    fn expect(&mut self, fixed: &str) -> Result<(), Diagnostic> {
        if self.copy_if(fixed) { Ok(()) } else { Err(self.unexpected(&format!("`{fixed}`"))) }
    }

    /// Copies the next token, which must be a name.
    fn name(&mut self) -> Result<(), Diagnostic> {
        if self.peek(0).kind != Kind::Name {
            return Err(self.unexpected("a name"));
        }
        self.copy();
        Ok(())
    }

    /// Begins a line of output for the next token. Lua's errors give only a line number, so each
    /// statement and each value gets a line of its own.
    fn begin_line(&mut self) {
        self.generated.begin_line(self.peek(0).range.clone());
    }

    /// Skips the next token, which must be the `closing` token that ends `opening`.
    fn skip_closing(&mut self, opening: &Token<'_>, closing: &str) -> Result<(), Diagnostic> {
        let source = &self.generated.source;
        if !self.peek(0).is(closing) {
            let line = source.line_at(self.peek(0).range.start);
            let cause = self.unexpected(&format!("`{closing}`")).message;
            let message = format!("this `{}` is never closed", opening.text);
            let error = self.syntax_error(opening.range.clone(), message);
            return Err(error.with_hint(format!("on line {line}: {cause}")));
        }
        let opening_line_end = source.line_range(source.line_at(opening.range.start)).end;
        let closing_end = self.skip().range.end;
        self.generated.extend_line_to(closing_end.min(opening_line_end));
        Ok(())
    }

    /// Copies the next token, which must be the `closing` token that ends `opening`.
    fn copy_closing(&mut self, opening: &Token<'_>, closing: &str) -> Result<(), Diagnostic> {
        self.skip_closing(opening, closing)?;
        self.write(closing);
        Ok(())
    }

    /// Reads one or more items that are separated by commas.
    fn comma_list(
        &mut self,
        mut read_item: impl FnMut(&mut Self) -> Result<(), Diagnostic>,
    ) -> Result<(), Diagnostic> {
        read_item(self)?;
        while self.copy_if(",") {
            read_item(self)?;
        }
        Ok(())
    }

    /// Calls `read` one level deeper, unless that would pass the limit on nesting.
    fn nested(
        &mut self,
        read: impl FnOnce(&mut Self) -> Result<(), Diagnostic>,
    ) -> Result<(), Diagnostic> {
        if self.depth == MAX_DEPTH {
            let message = format!("this is nested more than {MAX_DEPTH} deep");
            return Err(self.error(codes::LIMIT_EXCEEDED, self.peek(0).range.clone(), message));
        }
        self.depth += 1;
        read(self)?;
        self.depth -= 1;
        Ok(())
    }

    fn error(&self, code: Code, range: Range<usize>, message: String) -> Diagnostic {
        let span = self.generated.source.span(range);
        Diagnostic::error(code, message).at(&SourceLocation { span, via: self.via.clone() })
    }

    fn syntax_error(&self, range: Range<usize>, message: String) -> Diagnostic {
        self.error(codes::LUA_SYNTAX_ERROR, range, message)
    }

    /// Returns the error for a next token that is not what the grammar expects.
    fn unexpected(&self, expected: &str) -> Diagnostic {
        let next = self.peek(0);
        let found = if next.kind == Kind::End {
            "the end of the file".to_owned()
        } else {
            format!("`{}`", next.text)
        };
        self.syntax_error(next.range.clone(), format!("expected {expected}, found {found}"))
    }
}
