//! Starts the Lua interpreter for a compile, and runs generated code in it.

use std::sync::Arc;

use mlua::{FromLuaMulti, Function, IntoLuaMulti, Lua, MultiValue, Table, Value};

use super::chunks::{GeneratedCode, with_ascii_signs};
use super::host::{Host, Output, RunningFile};
use super::{loops, operators, sandbox, script, template};
use crate::base::{ChainStep, Diagnostic, Source, SourceLocation, codes};
use crate::gem::load::IncludeContext;
use crate::model::Preamble;

/// A sandboxed Lua interpreter and its host. All clones refer to the same interpreter.
#[derive(Clone)]
pub struct Runtime {
    pub(super) lua: Lua,
    pub host: Arc<Host>,
}

/// The result of running a file.
pub(super) struct FileResult {
    /// What the file produced before it ended or failed.
    pub output: Option<Output>,
    /// False if an error stopped the file. That error has been reported.
    pub finished: bool,
}

fn setup_error(error: mlua::Error) -> Diagnostic {
    Diagnostic::error(codes::LUA_SETUP_FAILED, format!("Lua could not be set up: {error}"))
}

impl Runtime {
    /// Starts an interpreter, sets the user's parameters and runs the user's preambles.
    pub fn start(host: &Arc<Host>) -> Result<Self, Diagnostic> {
        let runtime = Self::with_callbacks(host).map_err(setup_error)?;
        for (name, value) in &host.options.defines {
            runtime.set_parameter(name, value).map_err(|_| {
                let message =
                    format!("`{name}` cannot be set, because a name before a dot is not a table");
                Diagnostic::error(codes::LUA_PARAMETER_CONFLICT, message)
            })?;
        }
        for name in host.options.defines.keys() {
            runtime.watch_parameter(name).map_err(setup_error)?;
        }
        for preamble in &host.options.preambles {
            runtime.run_preamble(preamble)?;
        }
        Ok(runtime)
    }

    /// Creates a sandbox that has everything that generated code refers to.
    fn with_callbacks(host: &Arc<Host>) -> mlua::Result<Self> {
        let runtime = sandbox::new_runtime(host)?;
        loops::install(&runtime.lua)?;
        template::install(&runtime)?;
        script::install(&runtime)?;
        Ok(runtime)
    }

    /// Sets a parameter. Files read a parameter as `_G.gap` or as `_G.var.gap`, so both are set.
    fn set_parameter(&self, name: &str, text: &str) -> mlua::Result<()> {
        let value = self.parameter_value(text)?;
        let name = name.strip_prefix("_G.").unwrap_or(name);
        self.set_global(name, &value)?;
        self.set_global(&format!("var.{name}"), &value)
    }

    /// Makes the sandbox report when a parameter is read, under either of its names.
    fn watch_parameter(&self, name: &str) -> mlua::Result<()> {
        let watch: Function = self.lua.named_registry_value(sandbox::WATCH_KEY)?;
        let global = name.strip_prefix("_G.").unwrap_or(name);
        watch.call::<()>((global, name))?;
        watch.call((format!("var.{global}"), name))
    }

    /// Reads the text of a parameter as a number, a boolean or else a string, with or without
    /// quotes.
    fn parameter_value(&self, text: &str) -> mlua::Result<Value> {
        if let Ok(number) = text.parse::<f64>()
            && number.is_finite()
        {
            return Ok(Value::Number(number));
        }
        if let Ok(boolean) = text.parse::<bool>() {
            return Ok(Value::Boolean(boolean));
        }
        let unquoted =
            ['"', '\''].into_iter().find_map(|quote| text.strip_prefix(quote)?.strip_suffix(quote));
        self.lua.create_string(unquoted.unwrap_or(text)).map(Value::String)
    }

    /// Sets a global such as `shared.gap`, and creates any table on the way that does not exist.
    fn set_global(&self, dotted_name: &str, value: &Value) -> mlua::Result<()> {
        let mut names = dotted_name.split('.');
        let key = names.next_back().unwrap_or_default();
        let mut table = self.lua.globals();
        for name in names {
            if table.raw_get::<Value>(name)?.is_nil() {
                table.raw_set(name, self.lua.create_table()?)?;
                self.host.state().unset_names.insert(name.to_owned());
            }
            table = table.raw_get(name)?;
        }
        table.raw_set(key, value)
    }

    /// Runs Lua that the user asked to run before the file.
    fn run_preamble(&self, preamble: &Preamble) -> Result<(), Diagnostic> {
        let source = match preamble {
            Preamble::Code(code) => Source::new("--lua".into(), code.as_str().into()),
            Preamble::File(path) => self.host.files.program(path)?,
        };
        let result = self.host.budget.run_timed(|| self.load_source(&source)?.call::<()>(()));
        result.map_err(|error| {
            let start = SourceLocation { span: source.span(0..0), via: None };
            self.host.translate_error(&error, &start)
        })
    }

    /// Makes a Lua function that calls a Rust function.
    pub(super) fn create_callback<A: FromLuaMulti, R: IntoLuaMulti>(
        &self,
        function: impl Fn(&Self, A) -> mlua::Result<R> + Send + 'static,
    ) -> mlua::Result<Function> {
        let host = self.host.clone();
        self.lua.create_function(move |lua: &Lua, arguments: A| {
            function(&Self { lua: lua.clone(), host: host.clone() }, arguments)
        })
    }

    /// Stores a Rust function in a Lua table.
    pub(super) fn add_callback<A: FromLuaMulti, R: IntoLuaMulti>(
        &self,
        table: &Table,
        name: &str,
        function: impl Fn(&Self, A) -> mlua::Result<R> + Send + 'static,
    ) -> mlua::Result<()> {
        table.raw_set(name, self.create_callback(function)?)
    }

    /// Runs the code that a file was rewritten as, and reports any error. The callbacks add to
    /// `output` while it runs.
    pub(super) fn run_file(
        &self,
        generated: GeneratedCode,
        nesting: &IncludeContext,
        output: Output,
        arguments: MultiValue,
    ) -> FileResult {
        let host = &self.host;
        let source = generated.source.clone();
        let start = SourceLocation { span: source.span(0..0), via: nesting.via.clone() };
        let ending = self.code_to_read_locals(&source, &generated.code);
        let chunk = self.load_generated(generated, nesting.via.clone(), ending.as_deref());
        let running = RunningFile { source: source.clone(), nesting: nesting.clone(), output };
        host.state().running.push(running);
        let result = host.budget.run_timed(|| chunk?.call::<MultiValue>(arguments));
        let result = result.map(|results| self.record_locals(&source, results));
        if let Err(error) = &result {
            let diagnostic = host.translate_error(error, &start);
            host.state().log.report(diagnostic);
        }
        let output = host.state().running.pop().map(|file| file.output);
        FileResult { output, finished: result.is_ok() }
    }

    /// Compiles a file of plain Lua.
    pub(super) fn load_source(&self, source: &Arc<Source>) -> mlua::Result<Function> {
        let mut generated = GeneratedCode::new(source);
        generated.begin_line(source.line_range(1));
        generated.copy_source(0..source.text.len(), with_ascii_signs);
        self.load_generated(generated, None, None)
    }

    /// Compiles generated code, with counters added to its loops. `ending` is added too, unless Lua
    /// refuses it, as it does after a `return`.
    fn load_generated(
        &self,
        mut generated: GeneratedCode,
        via: Option<Arc<ChainStep>>,
        ending: Option<&str>,
    ) -> mlua::Result<Function> {
        let instrumented = self.host.state().loops.instrument(&generated);
        let name = self.host.state().chunks.add(&mut generated, via);
        if let Some(ending) = ending
            && let code = instrumented.as_ref().unwrap_or(&generated.code)
            && let Ok(function) = self.load_portable(&format!("{code}{ending}"), &name)
        {
            return Ok(function);
        }
        if let Some(code) = instrumented
            && let Ok(function) = self.load_portable(&code, &name)
        {
            return Ok(function);
        }
        // A syntax error must describe the user's own code, so it comes from this version, which
        // has no counters.
        self.load_portable(&generated.code, &name)
    }

    /// Compiles code so that its `^` and `%` give the same results on every system. Code whose
    /// expressions are too long or too deep for that keeps Lua's own operators.
    fn load_portable(&self, code: &str, name: &str) -> mlua::Result<Function> {
        let as_written = self.load(code, name)?;
        let rewritten = operators::rewrite(code).and_then(|code| self.load(&code, name).ok());
        Ok(rewritten.unwrap_or(as_written))
    }

    /// Records that Lua read a global that has no value.
    pub(super) fn record_unset_name(&self, name: &Value) {
        const MAX_NAMES: usize = 10_000;
        const MAX_NAME_BYTES: usize = 199;
        let unset_names = &mut self.host.state().unset_names;
        if let Value::String(name) = name
            && unset_names.len() < MAX_NAMES
            && name.as_bytes().len() <= MAX_NAME_BYTES
        {
            unset_names.insert(name.to_string_lossy());
        }
    }
}
