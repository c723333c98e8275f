//! Converts Lua's values to the arguments of an instruction.

use std::sync::Arc;

use mlua::Value as LuaValue;

use crate::base::{Diagnostic, SourceLocation, codes};
use crate::gem::call::Value;
use crate::gem::instructions::InstructionKind;
use crate::gem::lua::function::LuaFunction;
use crate::gem::lua::{HostState, Runtime, as_number, lua_error};

const MAX_STRING_BYTES: usize = 4096;
/// A list of points is a table of tables.
const MAX_TABLE_DEPTH: usize = 2;

/// Adds a Lua value to the pending instruction. A table or a string can give several arguments.
pub fn add_value(
    runtime: &Runtime,
    value: LuaValue,
    location: &SourceLocation,
) -> mlua::Result<()> {
    add_value_at_depth(runtime, value, location, 0)
}

fn add_value_at_depth(
    runtime: &Runtime,
    value: LuaValue,
    location: &SourceLocation,
    table_depth: usize,
) -> mlua::Result<()> {
    let mut state = runtime.host.state();
    let pending = state.pending_call()?;
    let is_first = pending.call.arguments.is_empty();
    let is_include = matches!(pending.call.kind(), Some(InstructionKind::Include));
    let is_mesh = matches!(pending.call.kind(), Some(InstructionKind::Mesh));
    if is_include && !is_first {
        pending.include_arguments.push(value);
        pending.has_value_since_comma = true;
        return state.log.admit(0, 1).map_err(mlua::Error::external);
    }
    let is_file_name = is_first && (is_include || is_mesh);
    let has_key = pending.next_key.is_some();

    let argument = match value {
        LuaValue::Nil => {
            report_nil(&mut state, location)?;
            Value::Skipped
        }
        LuaValue::Boolean(false) if !has_key => Value::Skipped,
        LuaValue::Boolean(boolean) => Value::Word(boolean.to_string()),
        LuaValue::String(text) if text.as_bytes().len() <= MAX_STRING_BYTES => {
            let text = text.to_string_lossy();
            if !is_file_name && let Some(numbers) = parse_numbers(&text) {
                return push_numbers(&mut state, &numbers, location);
            }
            Value::Word(text)
        }
        LuaValue::Function(function) => {
            state.parameter_use.may_be_read_later = true;
            Value::Function(Arc::new(LuaFunction::new(runtime, function, location)?))
        }
        // A list of numbers, or of points, adds each of its members.
        LuaValue::Table(list) if table_depth < MAX_TABLE_DEPTH && list.raw_len() > 0 => {
            // The recursive call locks the state again.
            drop(state);
            let mut count = 0;
            for member in list.sequence_values() {
                add_value_at_depth(runtime, member?, location, table_depth + 1)?;
                count += 1;
            }
            if list.pairs::<LuaValue, LuaValue>().take(count + 1).count() > count {
                let message = "the members of this table that have a name, or that follow a `nil`, are ignored";
                let warning = Diagnostic::warning(codes::LUA_TABLE_MEMBERS_IGNORED, message);
                runtime.host.state().log.report(warning.at(location));
            }
            return Ok(());
        }
        other => {
            let Some(number) = as_number(&other) else {
                let found = other.type_name();
                let message = format!("this {found} cannot be a value of an instruction");
                return Err(lua_error(codes::LUA_WRONG_TYPE, message));
            };
            Value::Number(number)
        }
    };
    state.push_argument(argument, location)
}

/// Reports a value that is `nil`, if that looks like a mistake.
pub fn report_nil(state: &mut HostState, location: &SourceLocation) -> mlua::Result<()> {
    if let Some(diagnostic) = state.error_translator().check_nil_value(location, true, true) {
        state.pending_call()?.call.has_error |= diagnostic.is_error();
        state.log.report(diagnostic);
    }
    Ok(())
}

/// Reads a string as a list of numbers, which may be empty. The string then means the same as it
/// would in a macro. Returns `None` if it has anything but numbers, commas and white space.
fn parse_numbers(text: &str) -> Option<Vec<f64>> {
    let words = text.split([',', ' ', '\t', '\r', '\n']).filter(|word| !word.is_empty());
    words.map(|word| word.parse().ok()).collect()
}

/// Adds each number as an argument. An empty list counts as one skipped value.
fn push_numbers(
    state: &mut HostState,
    numbers: &[f64],
    location: &SourceLocation,
) -> mlua::Result<()> {
    if numbers.is_empty() {
        return state.push_argument(Value::Skipped, location);
    }
    for number in numbers {
        state.push_argument(Value::Number(*number), location)?;
    }
    Ok(())
}
