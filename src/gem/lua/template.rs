//! Expands the macros of SIMION 8.0, which are `#` lines and `$(…)`.
//!
//! The whole file becomes one Lua chunk, in which each stretch of plain text is a call that emits
//! that text. Each emitted piece records where it was written, so a diagnostic always points at the
//! user's file and never at the expanded text.

use std::ops::Range;
use std::sync::Arc;

use mlua::{MultiValue, Value};

use super::chunks::{GeneratedCode, with_ascii_signs};
use super::host::Output;
use super::{HostState, Runtime, as_number, lua_error, script};
use crate::base::{Diagnostic, Source, SourceLocation, codes};
use crate::gem::lexer::{Kind, Lexer, is_minus};
use crate::gem::load::IncludeContext;
use crate::gem::syntax::macros::Macro;
use crate::gem::syntax::semicolon::begins_comment;
use crate::gem::syntax::tokens::plain_lua_tokens;

const MAX_EXPANDED_BYTES: usize = 32 << 20;
const MAX_PIECES: usize = 2_000_000;

/// The text that a template expands to, with the source location of each piece of it.
#[derive(Default)]
pub struct Expansion {
    pub text: String,
    pieces: Vec<Piece>,
}

/// A part of the expanded text that comes from one place in the source.
struct Piece {
    /// The offset of the piece in the expanded text.
    start: usize,
    location: SourceLocation,
    kind: PieceKind,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum PieceKind {
    /// The piece is an exact copy of the text at its location.
    Copied,
    /// The piece was computed by the Lua at its location.
    Computed,
}

impl Piece {
    /// Converts an offset in the expanded text to one in the source. Returns `None` for a computed
    /// piece, whose bytes do not correspond to those of the source.
    fn source_offset(&self, offset: usize) -> Option<usize> {
        let range = &self.location.span.range;
        match self.kind {
            PieceKind::Copied => Some((range.start + offset - self.start).min(range.end)),
            PieceKind::Computed => None,
        }
    }
}

impl Expansion {
    /// Returns the source location of a range of the expanded text. Panics if there is no text.
    pub fn location(&self, range: Range<usize>) -> SourceLocation {
        let first = self.piece_at(range.start);
        let last = self.piece_at(range.end.saturating_sub(1).max(range.start));
        let source = &first.location.span.source;
        let start = first.source_offset(range.start).unwrap_or(first.location.span.range.start);
        let end = if Arc::ptr_eq(source, &last.location.span.source) {
            last.source_offset(range.end).unwrap_or(last.location.span.range.end).max(start)
        } else {
            start
        };
        SourceLocation { span: source.span(start..end), via: first.location.via.clone() }
    }

    fn piece_at(&self, offset: usize) -> &Piece {
        let started = self.pieces.partition_point(|piece| piece.start <= offset);
        &self.pieces[started.saturating_sub(1)]
    }

    /// Whether the text ends between the parentheses of an instruction. Only its end is searched.
    fn ends_in_values(&self) -> bool {
        const MAX_BYTES: usize = 2000;
        let start = self.text.ceil_char_boundary(self.text.len().saturating_sub(MAX_BYTES));
        let last_bracket = self.text[start..].lines().rev().find_map(|line| {
            let before_comment = line.split(';').next()?.split("--").next()?;
            before_comment.chars().rfind(|sign| "(){}".contains(*sign))
        });
        last_bracket == Some('(')
    }

    /// Whether the last piece is the text just before a macro, and leaves a slot open for it.
    fn ends_just_before(&self, location: &SourceLocation) -> bool {
        let is_adjacent = self.pieces.last().is_some_and(|piece| {
            piece.kind == PieceKind::Copied
                && piece.location.span.range.end == location.span.range.start
        });
        let after = &location.span.source.text[location.span.range.end..];
        is_adjacent
            && self.text.trim_end().ends_with(['(', ','])
            && after.trim_start().starts_with([',', ')'])
    }

    /// Appends a piece of text.
    fn emit(
        &mut self,
        mut text: &str,
        location: SourceLocation,
        kind: PieceKind,
    ) -> mlua::Result<()> {
        if self.text.len() + text.len() > MAX_EXPANDED_BYTES || self.pieces.len() > MAX_PIECES {
            let message = "the macros expand to more than 32 MB of text, or 2 million pieces";
            return Err(lua_error(codes::LIMIT_EXCEEDED, message));
        }
        // A negative value is merged with a sign before it. Otherwise `-$(w)` would give `--`,
        // which begins a comment.
        if kind == PieceKind::Computed
            && let Some(magnitude) = text.strip_prefix('-')
        {
            if self.text.ends_with(is_minus) {
                self.text.pop();
                text = magnitude;
            } else if self.text.ends_with('+') {
                self.text.pop();
            }
        }
        if !text.is_empty() {
            self.pieces.push(Piece { start: self.text.len(), location, kind });
            self.text.push_str(text);
        }
        Ok(())
    }
}

/// Runs the macros of a file. Returns `None` after an error, which has been reported.
pub fn expand(
    runtime: &Runtime,
    source: &Arc<Source>,
    macros: &[Macro],
    nesting: &IncludeContext,
    arguments: MultiValue,
) -> Option<Expansion> {
    let generated = match rewrite(runtime, source, macros, nesting) {
        Ok(generated) => generated,
        Err(error) => {
            runtime.host.state().log.report(error);
            return None;
        }
    };
    let result =
        runtime.run_file(generated, nesting, Output::Text(Expansion::default()), arguments);
    match result.output {
        Some(Output::Text(expansion)) if result.finished => Some(expansion),
        _ => None,
    }
}

/// Rewrites a template as plain Lua.
fn rewrite(
    runtime: &Runtime,
    source: &Arc<Source>,
    macros: &[Macro],
    nesting: &IncludeContext,
) -> Result<GeneratedCode, Diagnostic> {
    let mut rewriter = TemplateRewriter {
        runtime,
        source,
        generated: GeneratedCode::new(source),
        may_have_functions: source.text.contains("function"),
        open_braces: 0,
    };
    let mut text_start = 0;
    for found in macros {
        let (kind, range) = (found.kind, found.range.clone());
        let plain_text = text_start..range.start;
        if kind != Kind::MacroLine || !is_gap_between_lines(&source.text, plain_text.clone()) {
            rewriter.plain_text(plain_text);
        }
        text_start = range.end;
        match kind {
            Kind::MacroLine => {
                text_start = source.line_range(source.line_at(range.start) + 1).start;
                rewriter.macro_line(range);
            }
            Kind::Macro { closed: true } => rewriter.inline_macro(range),
            Kind::Macro { closed: false } => {
                let span = source.span(range.start..range.start + "$(".len());
                let location = SourceLocation { span, via: nesting.via.clone() };
                let error = Diagnostic::error(codes::LUA_SYNTAX_ERROR, "this `$(` is never closed");
                return Err(error.at(&location));
            }
            _ => {}
        }
    }
    rewriter.plain_text(text_start..source.text.len());
    Ok(rewriter.generated)
}

/// Whether the text before a `#` line is only white space, from the start of a line on. Such a gap
/// is not emitted, because it may be in the middle of a Lua statement that spans several `#` lines.
fn is_gap_between_lines(text: &str, range: Range<usize>) -> bool {
    let starts_line = range.start == 0 || text[..range.start].ends_with(['\n', '\r']);
    starts_line && text[range].trim().is_empty()
}

/// Writes the Lua for each part of a template.
struct TemplateRewriter<'a> {
    runtime: &'a Runtime,
    source: &'a Arc<Source>,
    generated: GeneratedCode,
    /// The Lua is not parsed, so if the file has any function, every site may be inside one.
    may_have_functions: bool,
    /// The number of Lua tables that earlier `#` lines have opened and not closed.
    open_braces: i32,
}

impl TemplateRewriter<'_> {
    fn add_site(&self, range: Range<usize>) -> usize {
        self.runtime.host.state().add_site(self.source.span(range), self.may_have_functions)
    }

    /// Begins a line of code that is mapped to the first source line of `range`.
    fn begin_line(&mut self, range: Range<usize>) {
        let line_end = self.source.line_range(self.source.line_at(range.start)).end;
        self.generated.begin_line(range.start..line_end.clamp(range.start, range.end));
    }

    /// Writes a call that emits a stretch of plain text.
    fn plain_text(&mut self, range: Range<usize>) {
        let text = &self.source.text[range.clone()];
        let is_comment_in_table =
            self.open_braces > 0 && Lexer::new(text).all(|token| token.kind == Kind::Comment);
        if text.is_empty() || is_comment_in_table {
            return;
        }
        let after_white_space = range.end - text.trim_start().len();
        self.begin_line(after_white_space..range.end);
        let site = self.add_site(range);
        self.generated.code += &format!("__gem_text({site});");
    }

    /// Copies the Lua of a `#` line.
    fn macro_line(&mut self, range: Range<usize>) {
        let code = self.source.text[range.start + "#".len()..range.end].trim_start();
        self.generated.begin_line(range.end - code.len()..range.end);
        let mut end = code.len();
        for token in plain_lua_tokens(code) {
            match token.text {
                "{" => self.open_braces += 1,
                "}" => self.open_braces -= 1,
                ";" if begins_comment(&code[token.range.start..], self.open_braces > 0) => {
                    end = token.range.start;
                    break;
                }
                _ => {}
            }
        }
        self.generated.code += &with_ascii_signs(&code[..end]);
    }

    /// Copies the Lua of a `$(…)`. If it is an expression, it is wrapped in a call that emits its
    /// value.
    fn inline_macro(&mut self, range: Range<usize>) {
        let inside = range.start + "$(".len()..range.end - ")".len();
        let code = with_ascii_signs(&self.source.text[inside.clone()]);
        let is_expression = !code.trim().is_empty()
            && self.runtime.load(&format!("return ({code}\n)"), "=").is_ok();
        self.begin_line(range.clone());
        if is_expression {
            let site = self.add_site(range.clone());
            self.generated.code += &format!("__gem_value({site}, ");
        }
        self.generated.copy_source(inside, with_ascii_signs);
        // The macro may end in a Lua comment, so what follows needs a new line.
        self.generated.begin_line(range);
        if is_expression {
            self.generated.code += ");";
        }
    }
}

/// Adds the functions that a rewritten template calls.
pub fn install(runtime: &Runtime) -> mlua::Result<()> {
    let globals = runtime.lua.globals();
    runtime.add_callback(&globals, "__gem_text", emit_plain_text)?;
    runtime.add_callback(&globals, "__gem_value", emit_macro_values)?;
    runtime.add_callback(&globals, "_put", put)
}

fn emit_plain_text(runtime: &Runtime, site: usize) -> mlua::Result<()> {
    let mut state = runtime.host.state();
    let location = state.site_location(&runtime.lua, site)?;
    let span = location.span.clone();
    current_expansion(&mut state)?.emit(span.text(), location, PieceKind::Copied)
}

fn emit_macro_values(runtime: &Runtime, (site, values): (usize, MultiValue)) -> mlua::Result<()> {
    let mut state = runtime.host.state();
    let location = state.site_location(&runtime.lua, site)?;
    let expansion = current_expansion(&mut state)?;
    // A function that returns nothing may have emitted its values as text.
    let is_nil =
        values.front().map_or_else(|| expansion.ends_just_before(&location), Value::is_nil);
    if is_nil {
        let is_in_values = expansion.ends_in_values();
        let check = state.error_translator().check_nil_value(&location, false, is_in_values);
        if let Some(diagnostic) = check {
            state.log.report(diagnostic);
        }
    }
    // Several numbers become a list. Otherwise only the first value counts, because a function such
    // as `gsub` returns extra values that the user does not mean.
    let are_all_numbers = values.iter().all(|value| as_number(value).is_some());
    let count = if are_all_numbers { values.len() } else { 1 };
    let texts: Vec<String> = values.iter().take(count).map(as_text).collect::<mlua::Result<_>>()?;
    current_expansion(&mut state)?.emit(&texts.join(", "), location, PieceKind::Computed)
}

/// Implements `_put(text)`, both in templates and in scripts.
fn put(runtime: &Runtime, value: Value) -> mlua::Result<()> {
    let mut state = runtime.host.state();
    let Some(location) = state.current_location(&runtime.lua) else {
        return Err(mlua::Error::runtime("`_put` has no place to write to"));
    };
    let text = as_text(&value)?;
    if let Ok(expansion) = current_expansion(&mut state) {
        return expansion.emit(&text, location, PieceKind::Computed);
    }
    // A script runs the text as Lua, so the state has to be unlocked.
    drop(state);
    script::put(runtime, &text, &location)
}

/// Returns the output of the running file, or an error if that file is not a template.
fn current_expansion(state: &mut HostState) -> mlua::Result<&mut Expansion> {
    match state.running.last_mut().map(|file| &mut file.output) {
        Some(Output::Text(expansion)) => Ok(expansion),
        _ => Err(lua_error(
            codes::LUA_OUTPUT_NOT_ALLOWED,
            "text cannot be added here: this file is run as Lua, so call the instructions directly",
        )),
    }
}

/// Returns the text that a macro's value expands to. A number keeps all its digits.
fn as_text(value: &Value) -> mlua::Result<String> {
    if let Some(number) = as_number(value) {
        // Adding 0 turns -0 into 0.
        return Ok((number + 0.0).to_string());
    }
    match value {
        Value::Nil | Value::Boolean(false) => Ok(String::new()),
        Value::Boolean(true) => Ok("true".to_owned()),
        Value::String(text) => Ok(text.to_string_lossy()),
        _ => {
            let found = value.type_name();
            let message = format!("a macro must give a number or a string, not a {found}");
            Err(lua_error(codes::LUA_WRONG_TYPE, message))
        }
    }
}
