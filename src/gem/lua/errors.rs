//! From Lua's errors to diagnostics at the user's own lines.

use std::collections::HashSet;

use super::chunks::{Chunks, called_from};
use crate::gem::instructions::Instruction;
use crate::gem::lexer::{is_word_character, length_while};
use crate::source::{Diagnostic, Origin, Remedy, Severity};
use crate::wording::nearest;

pub struct Explainer<'a> {
    pub chunks: &'a Chunks,
    /// Globals that were read and had no value, and tables that `-D` made.
    pub unset: &'a HashSet<String>,
}

impl Explainer<'_> {
    /// `fallback` is the place for an error that names none.
    pub fn explain(&self, error: &mlua::Error, fallback: &Origin) -> Diagnostic {
        let (mut error, mut traceback) = (error, "");
        while let mlua::Error::CallbackError { traceback: inner, cause } = error {
            (error, traceback) = (cause, inner);
        }
        let text = match error {
            mlua::Error::SyntaxError { message, .. } | mlua::Error::RuntimeError(message) => {
                message.clone()
            }
            mlua::Error::MemoryError(_) => {
                format!("this Lua needs more than its {} MB of memory", super::MAX_MEMORY >> 20)
            }
            other => other.to_string(),
        };
        let (message, traceback) =
            text.split_once("\nstack traceback:").unwrap_or((&text, traceback));
        let named = self.chunks.place_in(message);
        let message = named.as_ref().map_or(without_own_place(message), |(_, rest)| rest);
        let origin = self
            .origin(named.map(|(origin, _)| origin), traceback)
            .unwrap_or_else(|| fallback.clone());
        match error.downcast_ref::<Diagnostic>() {
            Some(located) if located.origin().is_some() => located.clone(),
            Some(ours) => ours.clone().at(&origin),
            None => self.interpret(message, &origin).at(&origin),
        }
    }

    fn origin(&self, named: Option<Origin>, traceback: &str) -> Option<Origin> {
        const MOST_CALLERS: usize = 8;
        let mut frames: Vec<Origin> = named.into_iter().collect();
        for (frame, what) in traceback.lines().filter_map(|line| self.chunks.place_in(line)) {
            // Recursion repeats its frames, and the first is the one that the message names.
            if !frames.iter().any(|seen| {
                seen.span.range == frame.span.range && seen.span.path() == frame.span.path()
            }) {
                frames.push(frame);
            }
            if what.contains("main chunk")
                && frames
                    .last()
                    .is_some_and(|last| crate::source::extension(last.span.path()) != "lua")
            {
                break;
            }
        }
        let (innermost, via) = (frames.first()?.span.clone(), frames.last()?.via.clone());
        let callers = frames.into_iter().skip(1).take(MOST_CALLERS).map(|frame| frame.span);
        Some(Origin { span: innermost, via: called_from(callers, via) })
    }

    fn interpret(&self, message: &str, origin: &Origin) -> Diagnostic {
        let name = message.split('\'').nth(1).filter(|_| message.ends_with("(a nil value)"));
        if let Some(name) = name.filter(|_| message.starts_with("attempt to call global")) {
            let error = Diagnostic::error(format!("unknown instruction or function `{name}`"));
            return error.suggesting(nearest(name, Instruction::all_names()));
        }
        if name == Some("simion") {
            return Diagnostic::error(
                "SIMION's own Lua library, `simion`, is not available in geomf",
            );
        }
        let may_be_unset = ["nil", "must be a number", "assertion failed"]
            .iter()
            .any(|sign| message.contains(sign));
        let suspects = paths_in(origin.span.text())
            .filter(|path| name.is_none_or(|name| path.split('.').any(|part| part == name)));
        let unset = suspects
            .filter(|_| may_be_unset || origin.span.text().contains("assert"))
            .find_map(|path| self.unset_parameter(path, origin));
        match unset {
            Some(error) if may_be_unset => error,
            Some(mut error) => {
                error.message += &format!(": {message}");
                error
            }
            None => Diagnostic::error(self.with_source_lines(message, origin)),
        }
    }

    /// What to say of a value that is `nil`, and so silently takes its slot's default. A global
    /// that nothing has set is an error if `strict` or written with `_G.`. A local is left alone,
    /// since that is how a function's missing argument is passed on.
    pub fn nil_value(&self, origin: &Origin, strict: bool) -> Option<Diagnostic> {
        let written = origin.span.text().trim_start_matches("$(").trim_end_matches(')').trim();
        paths_in(written).next().filter(|path| *path == written)?;
        let Some(mut unset) = self.unset_parameter(written, origin) else {
            let warning =
                Diagnostic::warning(format!("`{written}` has no value, so the default is used"));
            return written.contains('.').then(|| warning.at(origin));
        };
        if !strict && !written.starts_with("_G.") {
            unset.severity = Severity::Warning;
        }
        Some(unset.at(origin))
    }

    /// The error for a name such as `_G.shared.gap` that has no value, if it stands for a global
    /// that nothing has set. Locals are followed back to what they were given.
    fn unset_parameter(&self, path: &str, origin: &Origin) -> Option<Diagnostic> {
        const MOST_ALIASES: usize = 8;
        let (mut path, mut before) =
            (path.to_owned(), &origin.span.source.text[..origin.span.range.start]);
        for _ in 0..MOST_ALIASES {
            let root = path.split('.').next()?.to_owned();
            let Some((at, given)) = last_assignment(before, &root).filter(|_| root != "_G") else {
                break;
            };
            (path, before) = (format!("{given}{}", &path[root.len()..]), &before[..at]);
        }
        let path = path.strip_prefix("_G.").unwrap_or(&path);
        let name = path.strip_prefix("var.").unwrap_or(path);
        self.unset.contains(path.split('.').next()?).then(|| {
            Diagnostic::error(format!("`{name}` is never given a value"))
                .with_remedy(Remedy::Define(name.to_owned()))
        })
    }

    /// Lua's "(to close 'for' at line 7)" counts the generated lines.
    fn with_source_lines(&self, message: &str, origin: &Origin) -> String {
        let renumbered = message.split_once(" at line ").and_then(|(start, rest)| {
            let (line, end) = rest.split_at(length_while(rest, |digit| digit.is_ascii_digit()));
            Some(format!(
                "{start} at line {}{end}",
                self.chunks.source_line(origin, line.parse().ok()?)?
            ))
        });
        let message = renumbered.unwrap_or_else(|| message.to_owned());
        match message.split_once(" near '__gem") {
            Some((start, _)) => format!("{start} before this text"),
            None => message.replace("near '<eof>'", "before the end of the file"),
        }
    }
}

/// An error that the sandbox's own Lua raises begins with a place that would mean nothing.
fn without_own_place(message: &str) -> &str {
    message
        .strip_prefix("sandbox:")
        .and_then(|rest| rest.split_once(": "))
        .map_or(message, |(_, rest)| rest)
}

/// Names with their dots, such as `var.gap`.
fn paths_in(code: &str) -> impl Iterator<Item = &str> {
    let pieces = code
        .split(|character| !is_word_character(character) && character != '.')
        .flat_map(|piece| piece.split(".."));
    pieces.filter(|piece| {
        piece.starts_with(|first: char| first.is_ascii_alphabetic() || first == '_')
    })
}

/// Where `name = some.path` last stands, and that path.
fn last_assignment<'a>(code: &'a str, name: &str) -> Option<(usize, &'a str)> {
    code.rmatch_indices(name).find_map(|(at, _)| {
        let whole_name = !code[..at].ends_with(|before| is_word_character(before) || before == '.');
        let value = code[at + name.len()..].trim_start().strip_prefix('=')?.trim_start();
        let path = paths_in(value).next().filter(|path| whole_name && value.starts_with(path))?;
        Some((at, path))
    })
}
