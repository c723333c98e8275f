//! The functions that a rewritten script calls to record its instructions.

use mlua::{MultiValue, Value as LuaValue};

use super::recorder::PendingCall;
use super::values::{add_value, report_nil};
use crate::base::codes;
use crate::gem::call::{Call, Value};
use crate::gem::instructions::{Instruction, InstructionKind};
use crate::gem::load::Loader;
use crate::gem::lua::{Runtime, as_number, lua_error};
use crate::gem::syntax::plain::MAX_DEPTH;

/// The value of `mm` while a file is loaded again to find out which values are lengths.
const STRETCHED_MILLIMETRE: f64 = 1.000001;

/// Adds the callbacks to Lua's globals.
pub fn install(runtime: &Runtime) -> mlua::Result<()> {
    let globals = runtime.lua.globals();
    runtime.add_callback(&globals, "__gem_begin", begin_instruction)?;
    runtime.add_callback(&globals, "__gem_key", set_key)?;
    runtime.add_callback(&globals, "__gem_comma", add_comma)?;
    runtime.add_callback(&globals, "__gem_add", add_values)?;
    runtime.add_callback(&globals, "__gem_word", add_bare_word)?;
    runtime.add_callback(&globals, "__gem_call", |runtime, ()| finish_instruction(runtime))?;
    runtime.add_callback(&globals, "__gem_open", |runtime, ()| open_scope(runtime))?;
    runtime.add_callback(&globals, "__gem_close", close_scopes)
}

fn begin_instruction(
    runtime: &Runtime,
    (site, name, as_table): (usize, String, bool),
) -> mlua::Result<()> {
    let mut state = runtime.host.state();
    let location = state.site_location(&runtime.lua, site)?;
    state.begin_call(Call { as_table, ..Call::new(Instruction::named(&name), location) })
}

/// Sets the key of the next value, such as the `dx` of `dx=0.5`.
fn set_key(runtime: &Runtime, key: String) -> mlua::Result<()> {
    runtime.host.state().pending_call()?.next_key = Some(key.to_lowercase());
    Ok(())
}

/// Handles a comma in a list of values. A comma with no value before it skips a value.
fn add_comma(runtime: &Runtime, site: usize) -> mlua::Result<()> {
    let mut state = runtime.host.state();
    if !state.pending_call()?.has_value_since_comma {
        let location = state.value_location(site)?;
        state.push_argument(Value::Skipped, &location)?;
    }
    state.pending_call()?.has_value_since_comma = false;
    Ok(())
}

/// Adds all the values of one expression to the pending instruction.
fn add_values(runtime: &Runtime, (site, values): (usize, MultiValue)) -> mlua::Result<()> {
    let location = runtime.host.state().value_location(site)?;
    if values.is_empty() {
        // A function that returns nothing leaves its slot empty. A list of points has no defaults.
        let mut state = runtime.host.state();
        let pending = state.pending_call()?;
        let has_defaults = !matches!(pending.call.kind(), Some(InstructionKind::List(_)));
        if has_defaults && !pending.has_value_since_comma {
            report_nil(&mut state, &location)?;
        }
    }
    for value in values {
        add_value(runtime, value, &location)?;
    }
    Ok(())
}

/// Adds a name that can be either a variable or a word, such as `planar`. `value` is what the name
/// holds as a variable.
fn add_bare_word(runtime: &Runtime, (site, value): (usize, LuaValue)) -> mlua::Result<()> {
    let location = runtime.host.state().value_location(site)?;
    let is_variable = match value {
        LuaValue::String(_) | LuaValue::Table(_) => true,
        LuaValue::Boolean(_) => runtime.host.state().pending_call()?.next_key.is_some(),
        _ => false,
    };
    if is_variable {
        add_value(runtime, value, &location)
    } else {
        // The instruction decides later whether it wants the word or the number.
        runtime.host.state().push_argument(Value::Name(as_number(&value)), &location)
    }
}

/// Completes an instruction that has no scope. An include is read at once, so that the included
/// file sees the globals as they are at this moment.
fn finish_instruction(runtime: &Runtime) -> mlua::Result<()> {
    let PendingCall { mut call, include_arguments, .. } =
        runtime.host.state().take_pending_call()?;
    if matches!(call.kind(), Some(InstructionKind::Include)) {
        let nesting = runtime.host.state().current_nesting()?;
        let arguments = include_arguments.into_iter().collect();
        Loader::within(runtime).include(&mut call, &nesting, arguments);
    }
    runtime.host.state().recorder()?.add(call);
    Ok(())
}

/// Ends the values of the pending instruction, and opens its scope.
fn open_scope(runtime: &Runtime) -> mlua::Result<()> {
    let mut state = runtime.host.state();
    let call = state.take_pending_call()?.call;
    let scopes_around_file = state.running.last().map_or(0, |file| file.nesting.scopes);
    let open_scopes = &mut state.recorder()?.open_scopes;
    open_scopes.push(call);
    if scopes_around_file + open_scopes.len() > MAX_DEPTH {
        let message = format!("scopes are nested more than {MAX_DEPTH} deep");
        return Err(lua_error(codes::LIMIT_EXCEEDED, message));
    }
    Ok(())
}

/// Closes `count` scopes. It returns `values` unchanged, so that a `return` inside a scope can
/// compute its values first and then close the scope.
fn close_scopes(
    runtime: &Runtime,
    (count, values): (usize, MultiValue),
) -> mlua::Result<MultiValue> {
    runtime.host.state().recorder()?.close_scopes(count);
    Ok(values)
}

/// Returns the value of a name that is neither a global nor one of the sandbox's built-in names.
///
/// `mm` is a number. In a script, an instruction without a scope is a function, so that a file can
/// pass a shape around as a value. Any other name is `nil`.
pub fn resolve_unknown_name(runtime: &Runtime, name: LuaValue) -> mlua::Result<LuaValue> {
    let text = name.as_string().map(|name| name.to_string_lossy()).unwrap_or_default();
    if text == "mm" {
        runtime.host.state().used_millimetre = true;
        let millimetre =
            if runtime.host.settings.stretch_millimetre { STRETCHED_MILLIMETRE } else { 1.0 };
        return Ok(LuaValue::Number(millimetre));
    }
    let in_script = runtime.host.state().recorder().is_ok();
    if in_script
        && let Some(instruction) = Instruction::named(&text)
        && !instruction.has_scope()
    {
        let function = runtime.create_callback(move |runtime, values: MultiValue| {
            call_as_function(runtime, instruction, values)
        })?;
        return Ok(LuaValue::Function(function));
    }
    runtime.record_unset_name(&name);
    Ok(LuaValue::Nil)
}

/// Records an instruction that Lua calls as an ordinary function.
fn call_as_function(
    runtime: &Runtime,
    instruction: &'static Instruction,
    values: MultiValue,
) -> mlua::Result<()> {
    let Some(location) = runtime.host.state().current_location(&runtime.lua) else {
        return Err(mlua::Error::runtime("an instruction cannot be called from here"));
    };
    runtime.host.state().begin_call(Call::new(Some(instruction), location.clone()))?;
    for value in values {
        // The text of each value is not known here, so a `nil` is taken as meant.
        if value.is_nil() && !matches!(instruction.kind, InstructionKind::Include) {
            runtime.host.state().push_argument(Value::Skipped, &location)?;
        } else {
            add_value(runtime, value, &location)?;
        }
    }
    finish_instruction(runtime)
}
