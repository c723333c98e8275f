//! A Lua with no way out but the few functions here. `sandbox.lua` builds the usual libraries on
//! them.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use mlua::chunk::ChunkMode;
use mlua::{
    Function, HookTriggers, IntoLuaMulti, Lua, LuaOptions, LuaString, MultiValue, StdLib, Table,
    Value, VmState,
};

use super::chunks::{Generated, with_plain_signs};
use super::patterns::{Capture, Matcher};
use super::{Host, MAX_MEMORY, MAX_PRINTED_BYTES, Runtime};
use crate::source::{Diagnostic, Remedy, Source, identity};

/// Few, because one instruction on a huge string can take long.
const INSTRUCTIONS_BETWEEN_CHECKS: u32 = 300;
const ENVIRONMENT: &str = "geomf environment";

pub fn new_lua(host: &Arc<Host>) -> mlua::Result<Lua> {
    let lua = Lua::new_with(
        StdLib::TABLE | StdLib::STRING | StdLib::MATH | StdLib::OS,
        // A fault of ours must not pass for an error that the file may catch.
        LuaOptions::default().catch_rust_panics(false),
    )?;
    lua.set_memory_limit(MAX_MEMORY)?;
    let watched = host.clone();
    // The global kind of hook also covers coroutines.
    lua.set_global_hook(
        HookTriggers::new().every_nth_instruction(INSTRUCTIONS_BETWEEN_CHECKS),
        move |lua, _| {
            let located =
                |error: Diagnostic| watched.state().here(lua).iter().fold(error, Diagnostic::at);
            watched
                .budget
                .check()
                .map(|()| VmState::Continue)
                .map_err(|error| mlua::Error::external(located(error)))
        },
    )?;
    let doors = lua.create_table()?;
    let runtime = Runtime { lua: lua.clone(), host: host.clone() };
    runtime.offer(&doors, "check", |runtime, ()| {
        runtime.host.budget.check().map_err(mlua::Error::external)
    })?;
    runtime.offer(&doors, "find", find)?;
    runtime.offer(&doors, "print", print)?;
    runtime.offer(&doors, "read", read)?;
    runtime.offer(&doors, "load", load)?;
    runtime.offer(&doors, "discarding", discarding)?;
    runtime.offer(&doors, "missing", |runtime, name: Value| {
        runtime.note_unset(&name);
        Ok(())
    })?;
    runtime.offer(&doors, "unknown", super::script::unknown_name)?;
    let environment: Table =
        lua.load(include_str!("sandbox.lua")).set_name("=sandbox").call(doors)?;
    lua.set_named_registry_value(ENVIRONMENT, environment)?;
    Ok(lua)
}

impl Runtime {
    pub(super) fn load(&self, code: &str, name: &str) -> mlua::Result<Function> {
        let environment = self.lua.named_registry_value(ENVIRONMENT)?;
        self.lua
            .load(code)
            .set_name(name)
            .set_mode(ChunkMode::Text)
            .set_environment(environment)
            .into_function()
    }

    /// Loads a file of plain Lua.
    pub(super) fn load_source(&self, source: &Arc<Source>) -> mlua::Result<Function> {
        let mut generated = Generated::new(source);
        generated.line_for(source.line_range(1));
        generated.copy(0..source.text.len(), with_plain_signs);
        self.load_generated(generated, None)
    }

    /// The outer error stops the file. The inner one is Lua's `nil, message`.
    fn readable(&self, name: &str) -> mlua::Result<Result<Arc<Source>, String>> {
        let host = &self.host;
        let folder = host.state().folder().unwrap_or_else(|| host.folder.clone());
        let found = host.files.find(&folder, name).or_else(|| host.files.find(&host.folder, name));
        // With links and `..` resolved, so that neither leads out.
        let real = identity(&found.clone().unwrap_or_else(|| folder.join(name.replace('\\', "/"))));
        let mut allowed = [&host.folder]
            .into_iter()
            .chain(&host.options.readable)
            .map(|path: &PathBuf| identity(path));
        if !allowed.any(|allowed| real.starts_with(allowed)) {
            let cause =
                format!("`{name}` is outside the model's folder, so its Lua may not read it");
            let remedy = Remedy::AllowReading(real.parent().unwrap_or(Path::new("")).to_owned());
            return Err(mlua::Error::external(Diagnostic::error(cause).with_remedy(remedy)));
        }
        let Some(path) = found else {
            return Ok(Err(format!("{name}: No such file or directory")));
        };
        let source = host.files.program(&path).map_err(|error| error.message);
        Ok(source.inspect(|source| host.state().ledger.note_source(source)))
    }
}

fn nil_and(runtime: &Runtime, failure: String) -> mlua::Result<MultiValue> {
    (Value::Nil, failure).into_lua_multi(&runtime.lua)
}

fn read(runtime: &Runtime, name: String) -> mlua::Result<MultiValue> {
    match runtime.readable(&name)? {
        // As Windows reads text, which is what the files were written for.
        Ok(source) => source.text.replace("\r\n", "\n").into_lua_multi(&runtime.lua),
        Err(failure) => nil_and(runtime, failure),
    }
}

fn load(runtime: &Runtime, name: String) -> mlua::Result<MultiValue> {
    match runtime.readable(&name)? {
        Ok(source) => runtime.load_source(&source)?.into_lua_multi(&runtime.lua),
        Err(failure) => nil_and(runtime, failure),
    }
}

fn discarding(runtime: &Runtime, name: String) -> mlua::Result<()> {
    let note =
        Diagnostic::note(format!("`{name}` is not written: a geometry file may not write files"));
    runtime.report_here(note);
    Ok(())
}

fn print(runtime: &Runtime, text: LuaString) -> mlua::Result<()> {
    let printed = &mut runtime.host.state().printed;
    if printed.len() < MAX_PRINTED_BYTES {
        let bytes = text.as_bytes();
        printed.push_str(&String::from_utf8_lossy(&bytes[..bytes.len().min(MAX_PRINTED_BYTES)]));
        if printed.len() >= MAX_PRINTED_BYTES {
            printed.push_str("\n(the rest is not shown)\n");
        }
    }
    Ok(())
}

/// `string.find`
fn find(
    runtime: &Runtime,
    (subject, pattern, init, plain): (LuaString, LuaString, Option<f64>, Option<bool>),
) -> mlua::Result<MultiValue> {
    let (subject, pattern, lua) = (subject.as_bytes(), pattern.as_bytes(), &runtime.lua);
    let init = init.unwrap_or(1.0).trunc();
    let from = ((if init < 0.0 { subject.len() as f64 + init } else { init - 1.0 }) as usize)
        .min(subject.len());
    let check = || runtime.host.budget.check().map_err(mlua::Error::external);
    let mut matcher = Matcher::new(&subject, &pattern, &check);
    let Some(found) = matcher.find(from, plain == Some(true))? else {
        return Value::Nil.into_lua_multi(lua);
    };
    let position = |index: usize| Ok(Value::Number(index as f64));
    let captures = matcher.captures.into_iter().map(|capture| match capture {
        Capture::Text(range) => lua.create_string(&subject[range]).map(Value::String),
        Capture::Position(at) => position(at + 1),
        Capture::Open(_) => Err(mlua::Error::runtime("malformed pattern (a `(` is not closed)")),
    });
    [position(found.start + 1), position(found.end)].into_iter().chain(captures).collect()
}
