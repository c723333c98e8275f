//! The Rust side of a compile: the data that the loader and the callbacks from Lua share.

use std::collections::HashSet;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use mlua::Lua;

use super::budget::TimeBudget;
use super::chunks::Chunks;
use super::errors::ErrorTranslator;
use super::loops::Loops;
use super::parameters::ParameterUse;
use super::script::Recorder;
use super::template::Expansion;
use crate::base::{ChainStep, Diagnostic, Files, Source, SourceLocation, Span};
use crate::gem::load::{CompileLog, IncludeContext};
use crate::model::{CompileOptions, VariableValues};

/// What all the files of one compile share.
///
/// The host does not hold the interpreter, so Lua's callbacks can hold the host without making a
/// reference cycle.
pub struct Host {
    pub files: Files,
    pub options: CompileOptions,
    pub settings: LoadSettings,
    /// The folder of the main file.
    pub(super) model_folder: PathBuf,
    pub(super) budget: TimeBudget,
    /// A thread holds this lock while it calls a user's function of position.
    pub(super) call_lock: Mutex<()>,
    state: Mutex<HostState>,
}

/// The settings for one attempt to load a file. Some files are loaded more than once.
#[derive(Clone, Copy, Default)]
pub struct LoadSettings {
    /// Makes `mm` slightly more than 1, to find out which values are lengths.
    pub stretch_millimetre: bool,
    /// Runs files with macros as SIMION 8.2 does, which reads each include as soon as it is
    /// reached.
    pub templates_as_scripts: bool,
}

/// The part of the [`Host`] that changes. It must not be locked while Lua runs, because the
/// callbacks lock it too.
#[derive(Default)]
pub struct HostState {
    pub log: CompileLog,
    /// The output of `print` and `io.write`.
    pub printed: String,
    pub variables: VariableValues,
    /// Whether Lua has read the value of `mm`.
    pub used_millimetre: bool,
    pub(super) chunks: Chunks,
    pub(super) loops: Loops,
    /// The globals that were read while they had no value, and the tables that were created only to
    /// hold a parameter. An error about one of these names probably means that a parameter is
    /// missing.
    pub(super) unset_names: HashSet<String>,
    pub(super) parameter_use: ParameterUse,
    pub(super) sites: Vec<Site>,
    /// The files that are running, innermost last.
    pub(super) running: Vec<RunningFile>,
}

/// A span of the user's text. Generated code passes the index of a site to a callback, to say where
/// an instruction, a value or a piece of text was written.
#[derive(Clone)]
pub(super) struct Site {
    pub span: Span,
    /// The site may be inside a function, so its callers have to be looked up on Lua's stack.
    in_function: bool,
}

/// A file whose Lua has started and has not ended yet.
pub(super) struct RunningFile {
    pub source: Arc<Source>,
    pub nesting: IncludeContext,
    pub output: Output,
}

/// What a running file has produced so far.
pub(super) enum Output {
    /// The text of a template.
    Text(Expansion),
    /// The instructions of a script.
    Calls(Recorder),
}

impl Host {
    /// Creates the host for a compile whose main file is `path`.
    pub fn new(
        path: &Path,
        files: &Files,
        options: &CompileOptions,
        settings: LoadSettings,
    ) -> Arc<Self> {
        Arc::new(Self {
            files: files.clone(),
            options: options.clone(),
            settings,
            model_folder: path.parent().unwrap_or(Path::new("")).to_owned(),
            budget: TimeBudget::new(options.lua_time),
            call_lock: Mutex::default(),
            state: Mutex::default(),
        })
    }

    pub fn state(&self) -> MutexGuard<'_, HostState> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Takes the results of the compile out of the state. The rest of the state stays, because it
    /// is needed to locate an error in a function of position, which is called later.
    pub fn take_results(&self) -> HostState {
        let mut state = self.state();
        HostState {
            log: std::mem::take(&mut state.log),
            printed: std::mem::take(&mut state.printed),
            variables: std::mem::take(&mut state.variables),
            used_millimetre: state.used_millimetre,
            ..HostState::default()
        }
    }

    /// Turns an error from Lua into a diagnostic. `fallback` is used if the error has no location.
    pub(super) fn translate_error(
        &self,
        error: &mlua::Error,
        fallback: &SourceLocation,
    ) -> Diagnostic {
        self.state().error_translator().translate(error, fallback)
    }
}

impl HostState {
    pub(super) fn error_translator(&self) -> ErrorTranslator<'_> {
        ErrorTranslator { chunks: &self.chunks, unset_names: &self.unset_names }
    }

    /// Returns the folder of the file that is running.
    pub(super) fn current_folder(&self) -> Option<PathBuf> {
        self.running.last()?.source.path.parent().map(Path::to_owned)
    }

    /// Returns the chain of includes that led to the file that is running.
    fn include_chain(&self) -> Option<Arc<ChainStep>> {
        self.running.last()?.nesting.via.clone()
    }

    /// Adds a site, and returns its index.
    pub(super) fn add_site(&mut self, span: Span, in_function: bool) -> usize {
        self.sites.push(Site { span, in_function });
        self.sites.len() - 1
    }

    /// Returns the site with this index. A file can call a callback itself, with any index.
    pub(super) fn site(&self, index: usize) -> mlua::Result<&Site> {
        self.sites.get(index).ok_or_else(|| mlua::Error::runtime("no such place"))
    }

    /// Returns the location of a site, with the loops, calls and includes that led to it.
    pub(super) fn site_location(&mut self, lua: &Lua, site: usize) -> mlua::Result<SourceLocation> {
        let Site { span, in_function } = self.site(site)?.clone();
        let stack = if in_function { self.chunks.call_stack(lua) } else { Vec::new() };
        // The first entry is the line of the site itself.
        let callers = stack.get(1..).unwrap_or_default();
        Ok(self.loops.location(lua, span, callers, self.include_chain()))
    }

    /// Returns the location of the Lua that is running, or `None` if it is not in a user's file.
    pub(super) fn current_location(&mut self, lua: &Lua) -> Option<SourceLocation> {
        let stack = self.chunks.call_stack(lua);
        let (span, callers) = stack.split_first()?;
        Some(self.loops.location(lua, span.clone(), callers, self.include_chain()))
    }

    /// Points a diagnostic at the Lua that is running, if its location is known.
    pub(super) fn at_current_location(&mut self, lua: &Lua, diagnostic: Diagnostic) -> Diagnostic {
        match self.current_location(lua) {
            Some(location) => diagnostic.at(&location),
            None => diagnostic,
        }
    }
}
