//! The syntax of SIMION 8.2, where the whole file is Lua and each instruction adds itself to the
//! scope that is open. The [`Recorder`] builds the same tree of calls that the parser does.

mod instructions;
mod rewrite;
pub mod tokens;

use std::sync::Arc;

use mlua::{MultiValue, Value as LuaValue};

pub use tokens::KEYWORDS;

use super::function::LuaFunction;
use super::{Output, Runtime, State, refuse};
use crate::gem::call::{Argument, Call, Value};
use crate::gem::instructions::{Class, Instruction};
use crate::gem::load::{Loader, Nesting};
use crate::gem::parser::MAX_DEPTH;
use crate::source::{Diagnostic, Origin, Source};

#[derive(Default)]
pub struct Recorder {
    top: Vec<Call>,
    /// The instructions whose scopes are open, innermost last.
    open: Vec<Call>,
    /// Those whose values are being worked out, which can call a function that draws.
    begun: Vec<Begun>,
}

struct Begun {
    call: Call,
    after_value: bool,
    key: Option<String>,
    /// An include's values after the name, for the included file's `...`.
    passed_on: Vec<LuaValue>,
}

impl Recorder {
    fn add(&mut self, call: Call) {
        self.open.last_mut().map_or(&mut self.top, |scope| &mut scope.body).push(call);
    }

    fn close(&mut self, damaged: bool) -> Option<()> {
        let scope = self.open.pop()?;
        self.add(Call { damaged: damaged || scope.damaged, ..scope });
        Some(())
    }
}

/// The error is one of syntax, found before anything ran. Any other has been reported.
pub fn run(
    runtime: &Runtime,
    source: &Arc<Source>,
    nesting: &Nesting,
    arguments: MultiValue,
) -> Result<Vec<Call>, Diagnostic> {
    let generated = rewrite::rewrite(source, nesting.via.clone(), &mut runtime.host.state())?;
    let (Some(Output::Calls(mut recorder)), finished) =
        runtime.run(generated, nesting, Output::Calls(Recorder::default()), arguments)
    else {
        return Ok(Vec::new());
    };
    if let Some(scope) = recorder.open.last().filter(|_| finished) {
        runtime
            .host
            .state()
            .ledger
            .report(scope.error("an error that was caught has left this scope open"));
    }
    while recorder.close(true).is_some() {}
    Ok(recorder.top)
}

pub fn install(runtime: &Runtime) -> mlua::Result<()> {
    let globals = runtime.lua.globals();
    runtime.offer(
        &globals,
        "__gem_begin",
        |runtime, (site, name, as_table): (usize, String, bool)| {
            let mut state = runtime.host.state();
            let origin = state.origin(&runtime.lua, site)?;
            begin(&mut state, Call { as_table, ..Call::new(Instruction::named(&name), origin) })
        },
    )?;
    runtime.offer(&globals, "__gem_key", |runtime, key: String| {
        begun(&mut runtime.host.state()).map(|begun| begun.key = Some(key.to_lowercase()))
    })?;
    runtime.offer(&globals, "__gem_comma", |runtime, site: usize| {
        let mut state = runtime.host.state();
        if !begun(&mut state)?.after_value {
            let origin = value_origin(&mut state, site)?;
            push(&mut state, Value::Skipped, &origin)?;
        }
        begun(&mut state).map(|begun| begun.after_value = false)
    })?;
    runtime.offer(&globals, "__gem_add", |runtime, (site, values): (usize, MultiValue)| {
        let origin = value_origin(&mut runtime.host.state(), site)?;
        values.into_iter().try_for_each(|value| add(runtime, value, &origin, 0))
    })?;
    runtime.offer(&globals, "__gem_word", |runtime, (site, value): (usize, LuaValue)| {
        let origin = value_origin(&mut runtime.host.state(), site)?;
        match value {
            LuaValue::String(_) | LuaValue::Table(_) => add(runtime, value, &origin, 0),
            LuaValue::Boolean(_) if begun(&mut runtime.host.state())?.key.is_some() => {
                add(runtime, value, &origin, 0)
            }
            _ => push(&mut runtime.host.state(), Value::Name(super::number(&value)), &origin),
        }
    })?;
    runtime.offer(&globals, "__gem_call", |runtime, ()| finish(runtime))?;
    runtime.offer(&globals, "__gem_open", |runtime, ()| {
        let mut state = runtime.host.state();
        let (call, outer) = (
            take_begun(&mut state)?.call,
            state.running.last().map_or(0, |running| running.nesting.scopes),
        );
        let open = &mut recorder(&mut state)?.open;
        open.push(call);
        if outer + open.len() > MAX_DEPTH {
            refuse(format!("scopes are nested more than {MAX_DEPTH} deep"))
        } else {
            Ok(())
        }
    })?;
    // It passes its other values through, for a `return` from inside scopes.
    runtime.offer(&globals, "__gem_close", |runtime, (count, values): (usize, MultiValue)| {
        let mut state = runtime.host.state();
        let recorder = recorder(&mut state)?;
        (0..count).try_for_each(|_| recorder.close(false));
        Ok(values)
    })
}

/// The value of a name that is neither a global nor in `math`: `mm`, a shape used as a function
/// value, or nothing.
pub fn unknown_name(runtime: &Runtime, name: LuaValue) -> mlua::Result<LuaValue> {
    let text = name.as_string().map(|name| name.to_string_lossy()).unwrap_or_default();
    if text == "mm" {
        runtime.host.state().used_millimetre = true;
        return Ok(LuaValue::Number(if runtime.host.reading.stretched { 1.000001 } else { 1.0 }));
    }
    let in_script = recorder(&mut runtime.host.state()).is_ok();
    let Some(instruction) =
        Instruction::named(&text).filter(|instruction| in_script && !instruction.has_scope())
    else {
        runtime.note_unset(&name);
        return Ok(LuaValue::Nil);
    };
    let holder = runtime.lua.create_table()?;
    runtime.offer(&holder, "call", move |runtime, values: MultiValue| {
        let origin = runtime
            .host
            .state()
            .here(&runtime.lua)
            .ok_or_else(|| mlua::Error::runtime("an instruction has no place here"))?;
        begin(&mut runtime.host.state(), Call::new(Some(instruction), origin.clone()))?;
        values.into_iter().try_for_each(|value| add(runtime, value, &origin, 0))?;
        finish(runtime)
    })?;
    holder.raw_get("call")
}

fn recorder(state: &mut State) -> mlua::Result<&mut Recorder> {
    match state.running.last_mut().map(|running| &mut running.output) {
        Some(Output::Calls(recorder)) => Ok(recorder),
        Some(Output::Text(_)) => {
            refuse("a function in the syntax of 8.2 cannot draw from inside a macro")
        }
        None => refuse("a function of position cannot add geometry"),
    }
}

fn begun(state: &mut State) -> mlua::Result<&mut Begun> {
    recorder(state)?
        .begun
        .last_mut()
        .ok_or_else(|| mlua::Error::runtime("no instruction is waiting for values"))
}

fn take_begun(state: &mut State) -> mlua::Result<Begun> {
    recorder(state)?.begun.pop().ok_or_else(|| mlua::Error::runtime("no instruction was begun"))
}

fn count(state: &mut State, instructions: usize, values: usize) -> mlua::Result<()> {
    state.ledger.admit(instructions, values).map_err(mlua::Error::external)
}

fn begin(state: &mut State, call: Call) -> mlua::Result<()> {
    recorder(state)?.begun.push(Begun {
        call,
        after_value: false,
        key: None,
        passed_on: Vec::new(),
    });
    count(state, 1, 0)
}

/// A value has its instruction's chain.
fn value_origin(state: &mut State, site: usize) -> mlua::Result<Origin> {
    let span = state
        .sites
        .get(site)
        .map(|site| site.span.clone())
        .ok_or_else(|| mlua::Error::runtime("no such place"))?;
    Ok(Origin { span, via: begun(state)?.call.origin.via.clone() })
}

fn push(state: &mut State, value: Value, origin: &Origin) -> mlua::Result<()> {
    // A long word costs as much as many numbers.
    let weight = if let Value::Word(word) = &value { 1 + word.len() / 64 } else { 1 };
    let begun = begun(state)?;
    begun.call.arguments.push(Argument { key: begun.key.take(), value, span: origin.span.clone() });
    begun.after_value = true;
    count(state, 0, weight)
}

fn add(runtime: &Runtime, value: LuaValue, origin: &Origin, depth: usize) -> mlua::Result<()> {
    let mut state = runtime.host.state();
    let waiting = begun(&mut state)?;
    if matches!(waiting.call.class(), Some(Class::Include)) && !waiting.call.arguments.is_empty() {
        waiting.passed_on.push(value);
        waiting.after_value = true;
        return count(&mut state, 0, 1);
    }
    let names_file = matches!(waiting.call.class(), Some(Class::Include | Class::Mesh))
        && waiting.call.arguments.is_empty();
    let has_key = waiting.key.is_some();
    let converted = match value {
        LuaValue::Nil => {
            let problem = state.explainer().nil_value(origin, true);
            begun(&mut state)?.call.damaged |= problem.as_ref().is_some_and(Diagnostic::is_error);
            problem.into_iter().for_each(|problem| state.ledger.report(problem));
            Value::Skipped
        }
        LuaValue::Boolean(false) if !has_key => Value::Skipped,
        LuaValue::Boolean(flag) => Value::Word(flag.to_string()),
        LuaValue::String(text) if text.as_bytes().len() <= 4096 => {
            let text = text.to_string_lossy();
            // As in a macro, text can stand for a number, for several, or for none.
            let parts = text.split([',', ' ', '\t', '\r', '\n']).filter(|part| !part.is_empty());
            match parts
                .map(|part| part.parse().ok())
                .collect::<Option<Vec<f64>>>()
                .filter(|_| !names_file)
            {
                None => Value::Word(text),
                Some(none) if none.is_empty() => Value::Skipped,
                Some(numbers) => {
                    return numbers
                        .into_iter()
                        .try_for_each(|number| push(&mut state, Value::Number(number), origin));
                }
            }
        }
        LuaValue::Function(function) => Value::Function(
            LuaFunction {
                runtime: runtime.clone(),
                function: runtime.lua.create_registry_value(function)?,
                origin: origin.clone(),
            }
            .shared(),
        ),
        // A list of numbers, or of points, stands for its members.
        LuaValue::Table(list) if depth < 2 && list.raw_len() > 0 => {
            drop(state);
            return list
                .sequence_values()
                .try_for_each(|member| add(runtime, member?, origin, depth + 1));
        }
        other => match super::number(&other) {
            Some(number) => Value::Number(number),
            None => {
                return refuse(format!(
                    "this {} cannot be a value of an instruction",
                    other.type_name()
                ));
            }
        },
    };
    push(&mut state, converted, origin)
}

/// `_put` in a script: the text is more values if some are being listed, and otherwise whole
/// instructions, which all count as written at `origin`.
pub fn put(runtime: &Runtime, text: &str, origin: &Origin) -> mlua::Result<()> {
    fn move_to(calls: &mut [Call], origin: &Origin, source: &Arc<Source>) {
        for call in calls.iter_mut().filter(|call| Arc::ptr_eq(&call.origin.span.source, source)) {
            call.origin = origin.clone();
            call.arguments.iter_mut().for_each(|argument| {
                argument.value = argument
                    .word()
                    .map_or(argument.value.clone(), |word| Value::Word(word.to_owned()));
                argument.span = origin.span.clone();
            });
            move_to(&mut call.body, origin, source);
        }
    }
    if begun(&mut runtime.host.state()).is_ok() {
        return add(runtime, LuaValue::String(runtime.lua.create_string(text)?), origin, 0);
    }
    let source = Source::new(origin.span.path().to_owned(), text.into());
    let (nesting, reported) = {
        let mut state = runtime.host.state();
        let open = recorder(&mut state)?.open.len();
        (
            state
                .running
                .last()
                .map(|running| running.nesting.deeper(open + 1))
                .unwrap_or_default(),
            state.ledger.diagnostics.len(),
        )
    };
    let mut calls = run(runtime, &source, &nesting, MultiValue::new())
        .map_err(|error| mlua::Error::external(error.at(origin)))?;
    move_to(&mut calls, origin, &source);
    let mut state = runtime.host.state();
    state.ledger.diagnostics[reported..]
        .iter_mut()
        .for_each(|problem| *problem = problem.clone().at(origin));
    recorder(&mut state).map(|recorder| calls.into_iter().for_each(|call| recorder.add(call)))
}

/// Completes an instruction that has no scope. An include is read at once, while the globals are
/// as the includer has just set them.
fn finish(runtime: &Runtime) -> mlua::Result<()> {
    let mut state = runtime.host.state();
    let Begun { mut call, passed_on, .. } = take_begun(&mut state)?;
    let open = recorder(&mut state)?.open.len();
    let nesting = state.running.last().map(|running| running.nesting.deeper(open));
    drop(state);
    if let (Some(Class::Include), Some(nesting)) = (call.class(), nesting) {
        Loader::within(runtime).include(&mut call, &nesting, passed_on.into_iter().collect());
    }
    recorder(&mut runtime.host.state()).map(|recorder| recorder.add(call))
}
