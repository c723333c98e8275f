//! The Lua in GEM files.
//!
//! A file with macros is a [`template`]: running it gives plain text for the parser. A file in the
//! syntax of SIMION 8.2 is a [`script`]: running it gives the calls themselves. Either way it is
//! first rewritten as plain Lua, which runs in the [`sandbox`] on a [`budget`].

mod budget;
mod chunks;
mod errors;
mod function;
mod loops;
mod patterns;
mod sandbox;
pub mod script;
pub mod template;
#[cfg(test)]
mod tests;

use std::collections::HashSet;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use mlua::{FromLuaMulti, IntoLuaMulti, Lua, MultiValue, Table, Value};

use super::load::{Ledger, Nesting};
use crate::model::{CompileOptions, Preamble};
use crate::source::{Diagnostic, Files, Origin, Source, Span, Step};
use budget::Budget;
use chunks::{Chunks, Generated};
use errors::Explainer;
use loops::Loops;

const MAX_MEMORY: usize = 256 << 20;
const MAX_PRINTED_BYTES: usize = 1 << 20;

/// What one compile's files, and their Lua, share. It holds nothing of Lua's, so that Lua's
/// callbacks can hold it.
pub struct Host {
    pub files: Files,
    pub options: CompileOptions,
    /// The model's.
    folder: PathBuf,
    pub reading: Reading,
    budget: Budget,
    /// Held by the thread that is calling a function of position.
    turn: Mutex<()>,
    state: Mutex<State>,
}

/// How a file is read. Some are read more than once.
#[derive(Clone, Copy, Default)]
pub struct Reading {
    /// `mm` is a little more than 1.
    pub stretched: bool,
    /// Files with macros are run as 8.2 runs them, where an include is read at once.
    pub all_scripts: bool,
}

/// Never locked while Lua runs.
#[derive(Default)]
pub struct State {
    pub ledger: Ledger,
    pub printed: String,
    pub used_millimetre: bool,
    chunks: Chunks,
    loops: Loops,
    unset: HashSet<String>,
    /// The places that generated code refers to by number.
    sites: Vec<Site>,
    /// The files that are running, innermost last.
    running: Vec<Running>,
}

#[derive(Clone)]
struct Site {
    span: Span,
    in_function: bool,
}

struct Running {
    source: Arc<Source>,
    nesting: Nesting,
    output: Output,
}

enum Output {
    Text(template::Expansion),
    Calls(script::Recorder),
}

impl Host {
    pub fn new(
        path: &Path,
        files: &Files,
        options: &CompileOptions,
        reading: Reading,
    ) -> Arc<Self> {
        Arc::new(Self {
            files: files.clone(),
            options: options.clone(),
            folder: path.parent().unwrap_or(Path::new("")).to_owned(),
            reading,
            budget: Budget::new(options.lua_time),
            turn: Mutex::default(),
            state: Mutex::default(),
        })
    }

    pub fn state(&self) -> MutexGuard<'_, State> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// What the compile found. The rest stays, for the errors of functions that are called later.
    pub fn take_results(&self) -> State {
        let mut state = self.state();
        let (ledger, printed) =
            (std::mem::take(&mut state.ledger), std::mem::take(&mut state.printed));
        State { ledger, printed, used_millimetre: state.used_millimetre, ..State::default() }
    }

    fn explain(&self, error: &mlua::Error, fallback: &Origin) -> Diagnostic {
        self.state().explainer().explain(error, fallback)
    }
}

impl State {
    fn explainer(&self) -> Explainer<'_> {
        Explainer { chunks: &self.chunks, unset: &self.unset }
    }

    fn folder(&self) -> Option<PathBuf> {
        self.running.last()?.source.path.parent().map(Path::to_owned)
    }

    fn add_site(&mut self, span: Span, in_function: bool) -> usize {
        self.sites.push(Site { span, in_function });
        self.sites.len() - 1
    }

    fn via(&self) -> Option<Arc<Step>> {
        self.running.last()?.nesting.via.clone()
    }

    /// A site, with the loops, calls and includes that led to it.
    fn origin(&mut self, lua: &Lua, site: usize) -> mlua::Result<Origin> {
        let Site { span, in_function } =
            self.sites.get(site).cloned().ok_or_else(|| mlua::Error::runtime("no such place"))?;
        let callers = if in_function { self.chunks.callers(lua) } else { Vec::new() };
        Ok(self.loops.origin(lua, span, callers.get(1..).unwrap_or_default(), self.via()))
    }

    /// The Lua that is running now.
    fn here(&mut self, lua: &Lua) -> Option<Origin> {
        let callers = self.chunks.callers(lua);
        let (span, callers) = callers.split_first()?;
        Some(self.loops.origin(lua, span.clone(), callers, self.via()))
    }
}

#[derive(Clone)]
pub struct Runtime {
    lua: Lua,
    pub host: Arc<Host>,
}

impl Runtime {
    /// Sets the parameters, and runs the Lua that the user asked to come first.
    pub fn start(host: &Arc<Host>) -> Result<Self, Diagnostic> {
        let failed =
            |error: mlua::Error| Diagnostic::error(format!("Lua could not be set up: {error}"));
        let runtime = Self { lua: sandbox::new_lua(host).map_err(failed)?, host: host.clone() };
        loops::install(&runtime.lua).map_err(failed)?;
        template::install(&runtime).and_then(|()| script::install(&runtime)).map_err(failed)?;
        for (name, value) in &host.options.defines {
            runtime.define(name, value).map_err(|_| {
                Diagnostic::error(format!("`{name}` cannot be set: part of it is no table"))
            })?;
        }
        for preamble in &host.options.preambles {
            let source = match preamble {
                Preamble::Code(code) => Source::new("--lua".into(), code.as_str().into()),
                Preamble::File(path) => host.files.program(path)?,
            };
            let ran = host.budget.spend(|| runtime.load_source(&source)?.call::<()>(()));
            ran.map_err(|error| {
                host.explain(&error, &Origin { span: source.span(0..0), via: None })
            })?;
        }
        Ok(runtime)
    }

    /// Files read a parameter as `_G.gap` or as `_G.var.gap`, so both are set.
    fn define(&self, name: &str, text: &str) -> mlua::Result<()> {
        let value = match (text, text.parse::<f64>().ok().filter(|number| number.is_finite())) {
            (_, Some(number)) => Value::Number(number),
            ("true" | "false", _) => Value::Boolean(text == "true"),
            _ => {
                let quoted = ['"', '\'']
                    .into_iter()
                    .find_map(|quote| text.strip_prefix(quote)?.strip_suffix(quote));
                Value::String(self.lua.create_string(quoted.unwrap_or(text))?)
            }
        };
        let name = name.strip_prefix("_G.").unwrap_or(name);
        for path in [name.to_owned(), format!("var.{name}")] {
            let (mut table, mut parts) = (self.lua.globals(), path.split('.'));
            let last = parts.next_back().unwrap_or_default();
            for part in parts {
                if table.raw_get::<Value>(part)?.is_nil() {
                    table.raw_set(part, self.lua.create_table()?)?;
                    self.host.state().unset.insert(part.to_owned());
                }
                table = table.raw_get(part)?;
            }
            table.raw_set(last, &value)?;
        }
        Ok(())
    }

    /// Puts one of our functions into a table.
    fn offer<A: FromLuaMulti, R: IntoLuaMulti>(
        &self,
        table: &Table,
        name: &str,
        function: impl Fn(&Self, A) -> mlua::Result<R> + Send + 'static,
    ) -> mlua::Result<()> {
        let host = self.host.clone();
        let callback = move |lua: &Lua, arguments: A| {
            function(&Self { lua: lua.clone(), host: host.clone() }, arguments)
        };
        table.raw_set(name, self.lua.create_function(callback)?)
    }

    /// Runs the code that a file was rewritten as. Gives what it made, and whether it ran to its end.
    fn run(
        &self,
        generated: Generated,
        nesting: &Nesting,
        output: Output,
        arguments: MultiValue,
    ) -> (Option<Output>, bool) {
        let (source, host) = (generated.source.clone(), &self.host);
        let start = Origin { span: source.span(0..0), via: nesting.via.clone() };
        let chunk = self.load_generated(generated, nesting.via.clone());
        host.state().running.push(Running { source, nesting: nesting.clone(), output });
        let ran = host.budget.spend(|| chunk?.call::<()>(arguments));
        let error = ran.err().map(|error| host.explain(&error, &start));
        let finished = error.is_none();
        let mut state = host.state();
        error.into_iter().for_each(|error| state.ledger.report(error));
        (state.running.pop().map(|running| running.output), finished)
    }

    fn load_generated(
        &self,
        mut generated: Generated,
        via: Option<Arc<Step>>,
    ) -> mlua::Result<mlua::Function> {
        let counting = self.host.state().loops.instrument(&generated);
        let name = self.host.state().chunks.add(&mut generated, via);
        // An error is reported as the user's own code gives it.
        let counting = counting.and_then(|code| self.load(&code, &name).ok());
        counting.map_or_else(|| self.load(&generated.code, &name), Ok)
    }

    fn report_here(&self, diagnostic: Diagnostic) {
        let mut state = self.host.state();
        let located = state.here(&self.lua).iter().fold(diagnostic, Diagnostic::at);
        state.ledger.report(located);
    }

    fn note_unset(&self, name: &Value) {
        const MOST_NAMES: usize = 10_000;
        let unset = &mut self.host.state().unset;
        if let Value::String(name) = name
            && unset.len() < MOST_NAMES
            && name.as_bytes().len() < 200
        {
            unset.insert(name.to_string_lossy());
        }
    }
}

fn number(value: &Value) -> Option<f64> {
    match value {
        Value::Integer(whole) => Some(*whole as f64),
        Value::Number(number) => Some(*number),
        _ => None,
    }
}

fn refuse<T>(cause: impl Into<String>) -> mlua::Result<T> {
    Err(mlua::Error::external(Diagnostic::error(cause)))
}
