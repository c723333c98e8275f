//! The preprocessor of SIMION 8.0: `#` lines and `$(…)`.
//!
//! The whole file becomes one Lua chunk, in which each run of plain text is a call that emits it.
//! Every emitted piece remembers where it was written, so nothing ever points at expanded text.

use std::ops::Range;
use std::sync::Arc;

use mlua::{MultiValue, Value};

use super::chunks::{Generated, with_plain_signs};
use super::{Output, Runtime, State, refuse};
use crate::gem::lexer::{Kind, Lexer, is_minus};
use crate::gem::load::Nesting;
use crate::source::{Diagnostic, Origin, Source};

const MAX_EXPANDED_BYTES: usize = 32 << 20;
const MAX_PIECES: usize = 2_000_000;

#[derive(Default)]
pub struct Expansion {
    pub text: String,
    pieces: Vec<Piece>,
}

struct Piece {
    start: usize,
    origin: Origin,
    /// It is the text of its origin, byte for byte, and not the value of a macro there.
    literal: bool,
}

impl Expansion {
    /// Where some of the expanded text was written. There must be some text.
    pub fn origin(&self, range: Range<usize>) -> Origin {
        let piece_at = |offset: usize| {
            &self.pieces[self.pieces.partition_point(|piece| piece.start <= offset).max(1) - 1]
        };
        let written = |piece: &Piece, offset: usize, otherwise: usize| {
            let span = &piece.origin.span;
            if piece.literal {
                (span.range.start + offset - piece.start).min(span.range.end)
            } else {
                otherwise
            }
        };
        let (first, last) =
            (piece_at(range.start), piece_at(range.end.saturating_sub(1).max(range.start)));
        let start = written(first, range.start, first.origin.span.range.start);
        let same_file = Arc::ptr_eq(&first.origin.span.source, &last.origin.span.source);
        let end = if same_file {
            written(last, range.end, last.origin.span.range.end).max(start)
        } else {
            start
        };
        Origin { span: first.origin.span.source.span(start..end), via: first.origin.via.clone() }
    }

    fn emit(&mut self, text: &str, origin: Origin, literal: bool) -> mlua::Result<()> {
        if self.text.len() + text.len() > MAX_EXPANDED_BYTES || self.pieces.len() > MAX_PIECES {
            return refuse("the macros expand to more than 32 MB of text, or 2 million pieces");
        }
        let mut text = text;
        // `-$(w)` with a negative w must not give `--`, which begins a comment.
        if let Some(digits) = text.strip_prefix('-').filter(|_| !literal)
            && let Some(sign) =
                self.text.chars().next_back().filter(|sign| *sign == '+' || is_minus(*sign))
        {
            self.text.pop();
            text = if sign == '+' { text } else { digits };
        }
        if !text.is_empty() {
            self.pieces.push(Piece { start: self.text.len(), origin, literal });
            self.text.push_str(text);
        }
        Ok(())
    }
}

/// Nothing if there was an error, which has been reported.
pub fn expand(
    runtime: &Runtime,
    source: &Arc<Source>,
    nesting: &Nesting,
    arguments: MultiValue,
) -> Option<Expansion> {
    let generated = rewrite(runtime, source, nesting)
        .map_err(|error| runtime.host.state().ledger.report(error))
        .ok()?;
    match runtime.run(generated, nesting, Output::Text(Expansion::default()), arguments) {
        (Some(Output::Text(expansion)), true) => Some(expansion),
        _ => None,
    }
}

/// The `#` lines and `$(…)`s of a text, also those inside quotes but none inside comments.
pub fn macros(text: &str) -> Vec<(Kind, Range<usize>)> {
    let mut found = Vec::new();
    for token in Lexer::new(text) {
        match token.kind {
            Kind::MacroLine | Kind::Macro { .. } => found.push((token.kind, token.range)),
            Kind::Quoted => {
                let mut inner = Lexer::new(&text[..token.range.end]);
                inner.position = token.range.start;
                while let Some(next) = text[inner.position..token.range.end].find("$(") {
                    inner.position += next;
                    found.extend(inner.next().map(|token| (token.kind, token.range)));
                }
            }
            _ => {}
        }
    }
    found
}

fn rewrite(
    runtime: &Runtime,
    source: &Arc<Source>,
    nesting: &Nesting,
) -> Result<Generated, Diagnostic> {
    let (text, mut lua, mut done) = (&source.text, Generated::new(source), 0);
    // Without a parse there is no telling what lies in a function, unless the file has none.
    let has_functions = text.contains("function");
    let site =
        |range: Range<usize>| runtime.host.state().add_site(source.span(range), has_functions);
    let mut open_braces = 0;
    let end = (Kind::Comment, text.len()..text.len());
    for (kind, range) in macros(text).into_iter().chain([end]) {
        let plain = &text[done..range.start];
        // Blanks between `#` lines may stand in the middle of a Lua statement.
        let between_lines = kind == Kind::MacroLine
            && plain.trim().is_empty()
            && (done == 0 || text[..done].ends_with(['\n', '\r']));
        let in_table =
            open_braces > 0 && Lexer::new(plain).all(|token| token.kind == Kind::Comment);
        if !plain.is_empty() && !between_lines && !in_table {
            let first = range.start - plain.trim_start().len();
            lua.line_for(
                first..source.line_range(source.line_at(first)).end.clamp(first, range.start),
            );
            lua.code += &format!("__gem_text({});", site(done..range.start));
        }
        done = range.end;
        match kind {
            Kind::MacroLine => {
                let code = text[range.start + 1..range.end].trim_start();
                lua.line_for(range.end - code.len()..range.end);
                lua.code += &with_plain_signs(code);
                for token in Lexer::new(code) {
                    open_braces += i32::from(token.kind == Kind::Sign('{'))
                        - i32::from(token.kind == Kind::Sign('}'));
                }
                done = source.line_range(source.line_at(range.start) + 1).start;
            }
            Kind::Macro { closed: true } => {
                let code = range.start + 2..range.end - 1;
                let content = with_plain_signs(&text[code.clone()]);
                let is_value = !content.trim().is_empty()
                    && runtime.load(&format!("return ({content}\n)"), "=").is_ok();
                lua.line_for(
                    range.start..range.end.min(source.line_range(source.line_at(range.start)).end),
                );
                lua.code += &if is_value {
                    format!("__gem_value({}, ", site(range.clone()))
                } else {
                    String::new()
                };
                lua.copy(code, with_plain_signs);
                lua.line_for(range);
                lua.code += if is_value { ");" } else { "" };
            }
            Kind::Macro { closed: false } => {
                let origin = Origin {
                    span: source.span(range.start..range.start + 2),
                    via: nesting.via.clone(),
                };
                return Err(Diagnostic::error("this `$(` is never closed").at(&origin));
            }
            _ => {}
        }
    }
    Ok(lua)
}

pub fn install(runtime: &Runtime) -> mlua::Result<()> {
    let globals = runtime.lua.globals();
    runtime.offer(&globals, "__gem_text", |runtime, site: usize| {
        let mut state = runtime.host.state();
        let origin = state.origin(&runtime.lua, site)?;
        let span = origin.span.clone();
        expansion(&mut state)?.emit(span.text(), origin, true)
    })?;
    runtime.offer(&globals, "__gem_value", |runtime, (site, values): (usize, MultiValue)| {
        let mut state = runtime.host.state();
        let origin = state.origin(&runtime.lua, site)?;
        if values.front().is_some_and(Value::is_nil)
            && let Some(problem) = state.explainer().nil_value(&origin, false)
        {
            state.ledger.report(problem);
        }
        // Several numbers are several values. After a string, as from `gsub`, the rest is chaff.
        let all_numbers = values.iter().all(|value| super::number(value).is_some());
        let texts = values.iter().take(if all_numbers { usize::MAX } else { 1 }).map(as_text);
        let text = texts.collect::<mlua::Result<Vec<String>>>()?.join(", ");
        expansion(&mut state)?.emit(&text, origin, false)
    })?;
    runtime.offer(&globals, "_put", |runtime, value: Value| {
        let mut state = runtime.host.state();
        let origin = state
            .here(&runtime.lua)
            .ok_or_else(|| mlua::Error::runtime("`_put` has no place to write to"))?;
        match expansion(&mut state) {
            Ok(expansion) => expansion.emit(&as_text(&value)?, origin, false),
            Err(_) => {
                drop(state);
                super::script::put(runtime, &as_text(&value)?, &origin)
            }
        }
    })
}

fn expansion(state: &mut State) -> mlua::Result<&mut Expansion> {
    match state.running.last_mut().map(|running| &mut running.output) {
        Some(Output::Text(expansion)) => Ok(expansion),
        _ => refuse(
            "text cannot be added here: this file is run as Lua, so call the instructions directly",
        ),
    }
}

/// Numbers keep all their digits.
fn as_text(value: &Value) -> mlua::Result<String> {
    match (value, super::number(value)) {
        (_, Some(number)) => Ok((number + 0.0).to_string()),
        (Value::Nil | Value::Boolean(false), _) => Ok(String::new()),
        (Value::Boolean(true), _) => Ok("true".to_owned()),
        (Value::String(text), _) => Ok(text.to_string_lossy()),
        _ => refuse(format!("a macro must give a number or a string, not a {}", value.type_name())),
    }
}
