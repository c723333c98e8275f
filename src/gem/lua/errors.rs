//! Turns Lua's errors into diagnostics that point at the user's own lines.

use std::collections::HashSet;

use super::chunks::{Chunks, called_from};
use super::sandbox::MAX_MEMORY_BYTES;
use crate::base::wording::nearest;
use crate::base::{Code, Diagnostic, Remedy, SourceLocation, codes, extension};
use crate::gem::instructions::Instruction;
use crate::gem::lexer::{is_word_character, length_while};

/// The end of the message that `unavailable` raises in `sandbox.lua`.
const UNAVAILABLE_SUFFIX: &str = "is not available in a geometry file";

/// The parts of the host's state that are needed to locate and reword an error.
pub struct ErrorTranslator<'a> {
    pub chunks: &'a Chunks,
    /// See [`super::HostState::unset_names`].
    pub unset_names: &'a HashSet<String>,
}

impl ErrorTranslator<'_> {
    /// Turns an error into a diagnostic. `fallback` is used if the error has no location.
    pub fn translate(&self, error: &mlua::Error, fallback: &SourceLocation) -> Diagnostic {
        let (error, callback_traceback) = root_cause(error);
        let (code, text) = code_and_text(error);
        let (message, traceback) =
            text.split_once("\nstack traceback:").unwrap_or((&text, callback_traceback));
        let (message_location, message) = match self.chunks.split_location(message) {
            Some((location, rest)) => (Some(location), rest),
            None => (None, without_sandbox_location(message)),
        };
        let location = self.locate(message_location, traceback).unwrap_or_else(|| fallback.clone());
        match error.downcast_ref::<Diagnostic>() {
            Some(diagnostic) if diagnostic.location().is_some() => diagnostic.clone(),
            Some(diagnostic) => diagnostic.clone().at(&location),
            None => self.reword(code, message, &location).at(&location),
        }
    }

    /// Returns the location of an error, with the calls that led to it as its chain.
    fn locate(
        &self,
        message_location: Option<SourceLocation>,
        traceback: &str,
    ) -> Option<SourceLocation> {
        const MAX_CALLERS: usize = 8;
        let frames = self.stack_frames(message_location, traceback);
        let (innermost, callers) = frames.split_first()?;
        let mut via = frames.last()?.via.clone();
        for caller in callers.iter().take(MAX_CALLERS).rev() {
            via = Some(called_from(caller.span.clone(), via));
        }
        Some(SourceLocation { span: innermost.span.clone(), via })
    }

    /// Returns the distinct locations in a message and its traceback, innermost first. The list
    /// ends at the top level of the innermost GEM file.
    fn stack_frames(
        &self,
        message_location: Option<SourceLocation>,
        traceback: &str,
    ) -> Vec<SourceLocation> {
        let mut frames = Vec::from_iter(message_location);
        for line in traceback.lines() {
            let Some((frame, description)) = self.chunks.split_location(line) else { continue };
            // A recursion repeats its frames, and the first frame repeats the message's location.
            let is_repeat = frames.iter().any(|seen| {
                seen.span.range == frame.span.range && seen.span.path() == frame.span.path()
            });
            if !is_repeat {
                frames.push(frame);
            }
            if description.contains("main chunk")
                && frames.last().is_some_and(|last| extension(last.span.path()) != "lua")
            {
                break;
            }
        }
        frames
    }

    /// Replaces one of Lua's own messages by a more helpful one, if the cause can be recognised.
    /// Otherwise the diagnostic has Lua's message and `code`.
    fn reword(&self, code: Code, message: &str, location: &SourceLocation) -> Diagnostic {
        let nil_name = nil_variable_name(message);
        if let Some(name) = nil_name
            && message.starts_with("attempt to call global")
        {
            let message = format!("unknown instruction or function `{name}`");
            return Diagnostic::error(codes::LUA_UNKNOWN_FUNCTION, message)
                .with_suggestion(nearest(name, Instruction::all_names()));
        }
        if let Some(error) = self.blame_unset_parameter(message, nil_name, location) {
            return error;
        }
        let is_unavailable = message.ends_with(UNAVAILABLE_SUFFIX);
        let code = if is_unavailable { codes::LUA_UNAVAILABLE } else { code };
        let renumbered = self.with_source_line_number(message, location);
        Diagnostic::error(code, without_internal_tokens(renumbered.as_deref().unwrap_or(message)))
    }

    /// Returns an error about a missing parameter, if the failed line uses one and that could have
    /// caused `message`.
    fn blame_unset_parameter(
        &self,
        message: &str,
        nil_name: Option<&str>,
        location: &SourceLocation,
    ) -> Option<Diagnostic> {
        let failed_code = location.span.text();
        let is_about_nil = ["nil", "must be a number", "assertion failed"]
            .iter()
            .any(|phrase| message.contains(phrase));
        if !is_about_nil && !failed_code.contains("assert") {
            return None;
        }
        let mut error = dotted_names(failed_code)
            .filter(|name| nil_name.is_none_or(|nil| name.split('.').any(|part| part == nil)))
            .find_map(|name| self.unset_parameter_error(name, location))?;
        if !is_about_nil {
            // The file gave `assert` a message of its own, which is worth keeping.
            error.message += &format!(": {message}");
        }
        Some(error)
    }

    /// Returns the diagnostic for a value that is `nil`, and so would silently get a default.
    ///
    /// A global that was never set is an error if `strict` is true or if it is written with `_G.`,
    /// and otherwise a warning. A field of a table is a warning. Anything else is a warning if
    /// `is_in_values` says that it is among an instruction's values, unless it is meant to be `nil`.
    pub fn check_nil_value(
        &self,
        location: &SourceLocation,
        strict: bool,
        is_in_values: bool,
    ) -> Option<Diagnostic> {
        let written = location.span.text();
        let in_macro = written.strip_prefix("$(").and_then(|rest| rest.strip_suffix(')'));
        let name = in_macro.unwrap_or(written).trim();
        let is_only_a_name = dotted_names(name).next() == Some(name);
        let unset = if is_only_a_name { self.unset_parameter_error(name, location) } else { None };
        let is_field = is_only_a_name && name.contains('.');
        let diagnostic = match unset {
            Some(error) if strict || name.starts_with("_G.") => error,
            Some(mut error) => {
                error.code = codes::UNSET_PARAMETER_SKIPPED;
                error.into_warning()
            }
            None if is_field || (is_in_values && !is_meant_to_be_nil(name, location)) => {
                let message = format!("`{name}` has no value, so the default is used");
                Diagnostic::warning(codes::LUA_NIL_FIELD, message)
            }
            None => return None,
        };
        Some(diagnostic.at(location))
    }

    /// Returns the error for a name such as `_G.shared.gap`, if it refers to a global that was
    /// never set.
    fn unset_parameter_error(&self, name: &str, location: &SourceLocation) -> Option<Diagnostic> {
        let code_before = &location.span.source.text[..location.span.range.start];
        let resolved = resolve_aliases(name, code_before);
        let global = resolved.strip_prefix("_G.").unwrap_or(&resolved);
        if !self.unset_names.contains(first_part(global)) {
            return None;
        }
        let parameter = global.strip_prefix("var.").unwrap_or(global);
        let message = format!("`{parameter}` is never given a value");
        let error = Diagnostic::error(codes::UNSET_PARAMETER, message);
        Some(error.with_remedy(Remedy::Define(parameter.to_owned())))
    }

    /// Corrects the number in a message such as "(to close 'for' at line 7)", where Lua counts the
    /// generated lines. Returns `None` if the message has no such number.
    fn with_source_line_number(&self, message: &str, location: &SourceLocation) -> Option<String> {
        let (before, rest) = message.split_once(" at line ")?;
        let (digits, after) = rest.split_at(length_while(rest, |c| c.is_ascii_digit()));
        let line = self.chunks.source_line(&location.span.source, digits.parse().ok()?)?;
        Some(format!("{before} at line {line}{after}"))
    }
}

/// Whether an expression asks for the default on purpose. It does if it has `nil` or a condition,
/// or if it passes on an argument that a function was not given.
fn is_meant_to_be_nil(expression: &str, location: &SourceLocation) -> bool {
    if expression == "..." || dotted_names(expression).any(|word| matches!(word, "nil" | "and")) {
        return true;
    }
    let code_before = &location.span.source.text[..location.span.range.start];
    code_before.split("function").skip(1).any(|function| {
        let header = function.split_once(')').and_then(|(header, _)| header.split_once('('));
        header.is_some_and(|(_, names)| dotted_names(names).any(|name| name == expression))
    })
}

/// Unwraps an error that has passed through callbacks. Returns it with the innermost traceback,
/// which is empty if there was no callback.
fn root_cause(mut error: &mlua::Error) -> (&mlua::Error, &str) {
    let mut innermost_traceback = "";
    while let mlua::Error::CallbackError { traceback, cause } = error {
        innermost_traceback = traceback;
        error = cause;
    }
    (error, innermost_traceback)
}

fn code_and_text(error: &mlua::Error) -> (Code, String) {
    match error {
        mlua::Error::SyntaxError { message, .. } => (codes::LUA_SYNTAX_ERROR, message.clone()),
        mlua::Error::RuntimeError(message) => (codes::LUA_RUNTIME_ERROR, message.clone()),
        mlua::Error::MemoryError(_) => {
            let megabytes = MAX_MEMORY_BYTES >> 20;
            let message = format!("this Lua needs more than its {megabytes} MB of memory");
            (codes::LUA_MEMORY_LIMIT, message)
        }
        other => (codes::LUA_RUNTIME_ERROR, other.to_string()),
    }
}

/// Returns the `x` of a message such as "attempt to index global 'x' (a nil value)".
fn nil_variable_name(message: &str) -> Option<&str> {
    if message.ends_with("(a nil value)") { message.split('\'').nth(1) } else { None }
}

/// Removes a leading `sandbox:12: `. A line of `sandbox.lua` would mean nothing to the user.
fn without_sandbox_location(message: &str) -> &str {
    match message.strip_prefix("sandbox:").and_then(|rest| rest.split_once(": ")) {
        Some((_line, rest)) => rest,
        None => message,
    }
}

/// Rewords the end of a syntax error that quotes a token which the user did not write.
fn without_internal_tokens(message: &str) -> String {
    match message.split_once(" near '__gem") {
        Some((start, _)) => format!("{start} before this text"),
        None => message.replace("near '<eof>'", "before the end of the file"),
    }
}

/// Returns the names in some code, each with its fields, such as `var.gap`.
fn dotted_names(code: &str) -> impl Iterator<Item = &str> {
    code.split(|character| !is_word_character(character) && character != '.')
        .flat_map(|piece| piece.split(".."))
        .filter(|piece| piece.starts_with(|c: char| c.is_ascii_alphabetic() || c == '_'))
}

/// Returns the `var` of `var.gap`.
fn first_part(dotted_name: &str) -> &str {
    dotted_name.split_once('.').map_or(dotted_name, |(first, _)| first)
}

/// Follows a name back through the assignments in `code_before`. After `local v = _G.var`, the name
/// `v.gap` resolves to `_G.var.gap`.
fn resolve_aliases(dotted_name: &str, mut code_before: &str) -> String {
    const MAX_ALIASES: usize = 8;
    let mut name = dotted_name.to_owned();
    for _ in 0..MAX_ALIASES {
        let variable = first_part(&name);
        if variable == "_G" {
            break;
        }
        let Some((offset, value)) = last_assignment(code_before, variable) else { break };
        name = format!("{value}{}", &name[variable.len()..]);
        code_before = &code_before[..offset];
    }
    name
}

/// Finds the last `variable = some.name` in `code`. Returns its offset and the name after the `=`.
fn last_assignment<'a>(code: &'a str, variable: &str) -> Option<(usize, &'a str)> {
    code.rmatch_indices(variable).find_map(|(offset, _)| {
        let is_end_of_longer_name = code[..offset].ends_with(|c| is_word_character(c) || c == '.');
        if is_end_of_longer_name {
            return None;
        }
        let after = &code[offset + variable.len()..];
        let value = after.trim_start().strip_prefix('=')?.trim_start();
        let name = dotted_names(value).next()?;
        value.starts_with(name).then_some((offset, name))
    })
}
