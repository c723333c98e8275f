//! Creates a Lua interpreter that can reach the outside only through the few functions in this
//! file. `sandbox.lua` builds the usual libraries on top of them.

use std::path::Path;
use std::sync::Arc;

use mlua::chunk::ChunkMode;
use mlua::{
    Function, HookTriggers, IntoLuaMulti, Lua, LuaOptions, LuaString, MultiValue, StdLib, Table,
    Value, VmState,
};

use super::patterns::{Capture, Matcher};
use super::{Host, Runtime, lua_error, math, operators, script};
use crate::base::{Diagnostic, Remedy, Source, canonical_path, codes};

pub const MAX_MEMORY_BYTES: usize = 256 << 20;
const MAX_PRINTED_BYTES: usize = 1 << 20;
/// The time is checked this often, because one Lua instruction on a huge string can be slow.
const INSTRUCTIONS_BETWEEN_CHECKS: u32 = 300;
/// The registry key of the table in which a user's code looks up its globals.
const ENVIRONMENT_KEY: &str = "geomf environment";
/// The registry key of the function `watch_parameter` of `sandbox.lua`.
pub const WATCH_KEY: &str = "geomf watch";

/// Creates an interpreter with the limits and the libraries of the sandbox.
pub fn new_runtime(host: &Arc<Host>) -> mlua::Result<Runtime> {
    let libraries = StdLib::TABLE | StdLib::STRING | StdLib::MATH | StdLib::OS;
    // A panic is a bug in geomf, so it must not become an error that the file can catch.
    let options = LuaOptions::default().catch_rust_panics(false);
    let lua = Lua::new_with(libraries, options)?;
    lua.set_memory_limit(MAX_MEMORY_BYTES)?;
    enforce_time_limit(&lua, host.clone())?;
    math::install(&lua)?;
    let runtime = Runtime { lua, host: host.clone() };
    let callbacks = host_table(&runtime)?;
    let setup = runtime.lua.load(include_str!("sandbox.lua")).set_name("=sandbox");
    let (environment, watch): (Table, Function) = setup.call(callbacks)?;
    runtime.lua.set_named_registry_value(WATCH_KEY, watch)?;
    runtime.lua.set_named_registry_value(ENVIRONMENT_KEY, environment)?;
    Ok(runtime)
}

/// Makes Lua stop with an error when its time is used up or the job is cancelled.
fn enforce_time_limit(lua: &Lua, host: Arc<Host>) -> mlua::Result<()> {
    let triggers = HookTriggers::new().every_nth_instruction(INSTRUCTIONS_BETWEEN_CHECKS);
    // Unlike a plain hook, a global hook also runs in coroutines.
    lua.set_global_hook(triggers, move |lua, _| match host.budget.check() {
        Ok(()) => Ok(VmState::Continue),
        Err(error) => {
            let error = host.state().at_current_location(lua, error);
            Err(mlua::Error::external(error))
        }
    })
}

/// Returns the table that `sandbox.lua` knows as `host`.
fn host_table(runtime: &Runtime) -> mlua::Result<Table> {
    let table = runtime.lua.create_table()?;
    runtime.add_callback(&table, "check_budget", |runtime, ()| check_budget(runtime))?;
    runtime.add_callback(&table, "find", find)?;
    runtime.add_callback(&table, "print", print)?;
    runtime.add_callback(&table, "read", read)?;
    runtime.add_callback(&table, "load", load)?;
    runtime.add_callback(&table, "import", import)?;
    runtime.add_callback(&table, "rewrite_operators", rewrite_operators)?;
    runtime.add_callback(&table, "record_read_parameter", |runtime, name: String| {
        runtime.host.state().parameter_use.read.insert(name);
        Ok(())
    })?;
    runtime.add_callback(&table, "record_missing_parameter", record_missing_parameter)?;
    runtime.add_callback(&table, "report_discarded_file", report_discarded_file)?;
    runtime.add_callback(&table, "record_unset_name", |runtime, name: Value| {
        runtime.record_unset_name(&name);
        Ok(())
    })?;
    runtime.add_callback(&table, "resolve_unknown_name", script::resolve_unknown_name)?;
    Ok(table)
}

impl Runtime {
    /// Compiles code so that it runs in the sandbox. Lua's messages will call the code `name`.
    pub(super) fn load(&self, code: &str, name: &str) -> mlua::Result<Function> {
        let environment = self.lua.named_registry_value(ENVIRONMENT_KEY)?;
        self.lua
            .load(code)
            .set_name(name)
            .set_mode(ChunkMode::Text)
            .set_environment(environment)
            .into_function()
    }
}

fn check_budget(runtime: &Runtime) -> mlua::Result<()> {
    runtime.host.budget.check().map_err(mlua::Error::external)
}

/// Why Lua could not read a file.
enum ReadError {
    /// The file is outside the folders that Lua may read.
    Denied(Diagnostic),
    /// The file is missing or unreadable.
    Failed(Diagnostic),
}

impl ReadError {
    /// Passes the error to Lua. A denied read raises an error. Any other failure returns
    /// `nil, message`, as Lua's own `io.open` does.
    fn into_lua_result(self, lua: &Lua) -> mlua::Result<MultiValue> {
        match self {
            Self::Denied(error) => Err(mlua::Error::external(error)),
            Self::Failed(error) => (Value::Nil, error.message).into_lua_multi(lua),
        }
    }
}

/// Reads a file for Lua. The file is looked for beside the running file, and then beside the main
/// file.
fn read_if_allowed(host: &Host, name: &str) -> Result<Arc<Source>, ReadError> {
    let folder = host.state().current_folder().unwrap_or_else(|| host.model_folder.clone());
    read_from_folder(host, &folder, name)
}

/// Reads a file for Lua. The file is looked for in `folder`, and then beside the main file.
fn read_from_folder(host: &Host, folder: &Path, name: &str) -> Result<Arc<Source>, ReadError> {
    let found = host.files.find(folder, name).or_else(|| host.files.find(&host.model_folder, name));
    let wanted = found.clone().unwrap_or_else(|| folder.join(name.replace('\\', "/")));
    check_may_read(host, name, &wanted).map_err(ReadError::Denied)?;
    let Some(path) = found else {
        let message = format!("{name}: No such file or directory");
        return Err(ReadError::Failed(Diagnostic::error(codes::REFERENCED_FILE_MISSING, message)));
    };
    let source = host.files.program(&path).map_err(ReadError::Failed)?;
    host.state().log.record_source(&source);
    Ok(source)
}

/// Fails unless `path` is inside the model's folder, or inside a folder that the user has allowed.
/// `name` is the path as Lua gave it.
fn check_may_read(host: &Host, name: &str, path: &Path) -> Result<(), Diagnostic> {
    // Links and `..` are resolved first, so that neither can lead out of a folder.
    let path = canonical_path(path);
    let mut allowed_folders = std::iter::once(&host.model_folder).chain(&host.options.readable);
    if allowed_folders.any(|folder| path.starts_with(canonical_path(folder))) {
        return Ok(());
    }
    let message = format!("`{name}` is outside the model's folder, so its Lua may not read it");
    let folder = path.parent().unwrap_or(Path::new("")).to_owned();
    Err(Diagnostic::error(codes::LUA_READ_DENIED, message)
        .with_remedy(Remedy::AllowReading(folder)))
}

/// Returns the text of a file, for `io.open`.
fn read(runtime: &Runtime, name: String) -> mlua::Result<MultiValue> {
    match read_if_allowed(&runtime.host, &name) {
        // GEM files are written for Windows, where reading text turns CR LF into LF.
        Ok(source) => source.text.replace("\r\n", "\n").into_lua_multi(&runtime.lua),
        Err(error) => error.into_lua_result(&runtime.lua),
    }
}

/// Implements `loadfile`.
fn load(runtime: &Runtime, name: String) -> mlua::Result<MultiValue> {
    match read_if_allowed(&runtime.host, &name) {
        Ok(source) => runtime.load_source(&source)?.into_lua_multi(&runtime.lua),
        Err(error) => error.into_lua_result(&runtime.lua),
    }
}

/// Implements `simion.import`, which runs a Lua file that is beside the file of its caller.
fn import(runtime: &Runtime, (name, arguments): (Value, MultiValue)) -> mlua::Result<MultiValue> {
    let Value::String(name) = name else {
        return Err(lua_error(codes::LUA_WRONG_TYPE, "`simion.import` takes the name of a file"));
    };
    let host = &runtime.host;
    let callers = host.state().chunks.call_stack(&runtime.lua);
    let folder = callers.first().and_then(|caller| caller.path().parent());
    match read_from_folder(host, folder.unwrap_or(&host.model_folder), &name.to_string_lossy()) {
        Ok(source) => runtime.load_source(&source)?.call(arguments),
        Err(ReadError::Denied(error) | ReadError::Failed(error)) => {
            Err(mlua::Error::external(error))
        }
    }
}

/// Does [`operators::rewrite`] for `loadstring`. A Lua string need not be UTF-8, so each byte is
/// taken as one character.
fn rewrite_operators(runtime: &Runtime, code: LuaString) -> mlua::Result<Option<LuaString>> {
    /// The tokens of a text need memory that Lua's own limit does not count.
    const MAX_BYTES: usize = 4 << 20;
    if code.as_bytes().len() > MAX_BYTES {
        return Ok(None);
    }
    let text: String = code.as_bytes().iter().copied().map(char::from).collect();
    let Some(rewritten) = operators::rewrite(&text) else { return Ok(None) };
    let bytes: Vec<u8> = rewritten.chars().map(|character| character as u8).collect();
    runtime.lua.create_string(bytes).map(Some)
}

/// Records a name that Lua looked for in a table of parameters, and did not find.
fn record_missing_parameter(runtime: &Runtime, name: LuaString) -> mlua::Result<()> {
    const MAX_NAMES: usize = 10_000;
    const MAX_NAME_BYTES: usize = 199;
    let missing = &mut runtime.host.state().parameter_use.missing;
    if missing.len() < MAX_NAMES && name.as_bytes().len() <= MAX_NAME_BYTES {
        missing.insert(name.to_string_lossy());
    }
    Ok(())
}

/// Tells the user that a file which Lua has opened for writing will not be written.
fn report_discarded_file(runtime: &Runtime, name: String) -> mlua::Result<()> {
    let message = format!("`{name}` is not written: a geometry file may not write files");
    let note = Diagnostic::note(codes::LUA_WRITE_DISCARDED, message);
    let mut state = runtime.host.state();
    let note = state.at_current_location(&runtime.lua, note);
    state.log.report(note);
    Ok(())
}

/// Keeps the output of `print` and `io.write`, up to a limit.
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

/// Implements `string.find`. Returns the first and last positions of the match, and its captures.
fn find(
    runtime: &Runtime,
    (subject, pattern, init, plain): (LuaString, LuaString, Option<f64>, Option<bool>),
) -> mlua::Result<MultiValue> {
    let lua = &runtime.lua;
    let subject = subject.as_bytes();
    let pattern = pattern.as_bytes();
    // Lua counts positions from 1, and negative positions from the end.
    let init = init.unwrap_or(1.0).trunc();
    let start = if init < 0.0 { subject.len() as f64 + init } else { init - 1.0 };
    let start = (start as usize).min(subject.len());

    let check = || check_budget(runtime);
    let mut matcher = Matcher::new(&subject, &pattern, &check);
    let Some(found) = matcher.find(start, plain == Some(true))? else {
        return Value::Nil.into_lua_multi(lua);
    };
    let position = |index: usize| Ok(Value::Number(index as f64));
    let captures = matcher.captures.into_iter().map(|capture| match capture {
        Capture::Text(range) => lua.create_string(&subject[range]).map(Value::String),
        Capture::Position(offset) => position(offset + 1),
        Capture::Open(_) => Err(mlua::Error::runtime("malformed pattern (a `(` is not closed)")),
    });
    [position(found.start + 1), position(found.end)].into_iter().chain(captures).collect()
}
