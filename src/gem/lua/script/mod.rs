//! Runs a script: a file in the syntax of SIMION 8.2, where the whole file is Lua and each
//! instruction adds itself to the scope that is open.
//!
//! [`rewrite`] turns each instruction into calls to the [`callbacks`]. These fill a [`Recorder`]
//! with the same tree of calls that the parser builds for a plain file.

mod callbacks;
mod recorder;
mod rewrite;
mod values;

use std::sync::Arc;

use mlua::{MultiValue, Value as LuaValue};

pub(super) use callbacks::{install, resolve_unknown_name};
pub(super) use recorder::Recorder;

use super::Runtime;
use super::host::Output;
use crate::base::{Diagnostic, Source, SourceLocation, codes};
use crate::gem::call::{Call, Value};
use crate::gem::load::IncludeContext;

/// Runs a script, and returns the instructions that it produced.
///
/// This fails only for a syntax error that is found before anything runs. Any other error is
/// reported to the host, and the instructions up to that error are returned.
pub fn run(
    runtime: &Runtime,
    source: &Arc<Source>,
    nesting: &IncludeContext,
    arguments: MultiValue,
) -> Result<Vec<Call>, Diagnostic> {
    let generated = rewrite::rewrite(source, nesting.via.clone(), &mut runtime.host.state())?;
    let result =
        runtime.run_file(generated, nesting, Output::Calls(Recorder::default()), arguments);
    let Some(Output::Calls(recorder)) = result.output else { return Ok(Vec::new()) };
    if result.finished
        && let Some(scope) = recorder.open_scopes.last()
    {
        let message = "this scope was never closed, because Lua caught an error inside it";
        let error = Diagnostic::error(codes::LUA_SCOPE_LEFT_OPEN, message).at(&scope.location);
        runtime.host.state().log.report(error);
    }
    Ok(recorder.into_calls())
}

/// Implements `_put` in a script.
///
/// Inside a list of values, the text adds more values. Anywhere else it is run as instructions,
/// which all count as written at `location`.
pub(super) fn put(runtime: &Runtime, text: &str, location: &SourceLocation) -> mlua::Result<()> {
    if runtime.host.state().pending_call().is_ok() {
        let text = LuaValue::String(runtime.lua.create_string(text)?);
        return values::add_value(runtime, text, location);
    }
    let source = Source::new(location.span.path().to_owned(), text.into());
    let nesting = runtime.host.state().current_nesting()?.deeper(1);
    let earlier_diagnostics = runtime.host.state().log.diagnostics.len();
    let mut calls = run(runtime, &source, &nesting, MultiValue::new())
        .map_err(|error| mlua::Error::external(error.at(location)))?;
    relocate(&mut calls, &source, location);

    let mut state = runtime.host.state();
    for diagnostic in &mut state.log.diagnostics[earlier_diagnostics..] {
        *diagnostic = diagnostic.clone().at(location);
    }
    let recorder = state.recorder()?;
    for call in calls {
        recorder.add(call);
    }
    Ok(())
}

/// Moves the calls that were written in `source`, and their arguments, to `location`.
fn relocate(calls: &mut [Call], source: &Arc<Source>, location: &SourceLocation) {
    for call in calls {
        if !Arc::ptr_eq(&call.location.span.source, source) {
            continue;
        }
        call.location = location.clone();
        for argument in &mut call.arguments {
            // A bare name is read from its span, so the name is copied before the span changes.
            if let Some(word) = argument.word() {
                argument.value = Value::Word(word.to_owned());
            }
            argument.span = location.span.clone();
        }
        relocate(&mut call.body, source, location);
    }
}
