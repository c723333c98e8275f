//! The compiler for SIMION's geometry language, GEM.
//!
//! A compile has two stages:
//!
//! 1. [`load`] reads a file and its includes into a tree of calls. The dialect of each file
//!    decides whether its [`syntax`] gives the calls directly, or [`lua`] runs it.
//! 2. [`lower`] turns that tree into a scene.
//!
//! Both stages look instructions up in the table in [`instructions`].

mod build;
mod call;
pub mod instructions;
pub mod lexer;
mod lints;
mod listing;
mod load;
mod lower;
mod lua;
mod mesh_file;
mod pa_define;
pub mod placement;
mod plain_calls;
#[cfg(test)]
mod reference;
pub mod syntax;
#[cfg(test)]
pub mod tests;

use std::path::Path;

pub use load::find_include;
pub use syntax::dialect::looks_like_gem;
pub use syntax::semicolon::begins_comment;
pub use syntax::tokens::KEYWORDS;

use crate::base::{Diagnostic, Files, Progress, Remedy, codes, sorted_without_repeats};
use crate::geometry::Scene;
use crate::model::{CompileOptions, Extras, Model};
use call::{Argument, Call, Value};
use instructions::InstructionKind;
use load::Loader;
use lua::{Host, HostState, LoadSettings};

/// The stack size that a thread needs to compile the deepest nesting that is allowed.
pub const STACK_BYTES: usize = 16 << 20;

/// Compiles a GEM file and all that it includes. Errors are among the model's diagnostics.
pub fn compile(path: &Path, files: &Files, options: &CompileOptions, progress: &Progress) -> Model {
    let main_file = MainFile { path, files, progress };
    let Loaded { calls, mut state } = main_file.load_calls(options);
    let mut diagnostics = std::mem::take(&mut state.log.diagnostics);

    let listing = listing::Listing::new(options.xref);
    let mut lowering = lower::Lowering::new(&mut diagnostics, listing, files);
    let fills = lowering.lower(&calls);
    let calls = options.keeps_calls.then(|| placement::keep(calls, lowering.surface()));
    Model {
        path: path.to_owned(),
        scene: Scene::Fills(fills),
        grid: lowering.definition.map(|definition| definition.grid),
        has_meshes: lowering.has_meshes,
        xref: lowering.listing.lines,
        diagnostics: sorted_without_repeats(diagnostics),
        sources: state.log.sources,
        inputs: files.inputs(),
        includes: state.log.includes,
        expanded: state.log.expanded,
        printed: state.printed,
        extras: Extras { variables: state.variables, calls, ..Extras::default() },
    }
}

/// The file that is being compiled. A file with Lua in it may have to be loaded several times.
struct MainFile<'a> {
    path: &'a Path,
    files: &'a Files,
    progress: &'a Progress,
}

/// The result of loading the main file.
struct Loaded {
    calls: Vec<Call>,
    /// The diagnostics, the files that were read, and what Lua printed.
    state: HostState,
}

impl Loaded {
    fn has_errors(&self) -> bool {
        self.state.log.diagnostics.iter().any(Diagnostic::is_error)
    }

    /// Whether a diagnostic asks the user to supply something, such as the value of a parameter.
    fn needs_remedy(&self) -> bool {
        self.state.log.diagnostics.iter().any(|diagnostic| diagnostic.remedy().is_some())
    }
}

impl MainFile<'_> {
    /// Loads the file as often as is needed to get its final calls and diagnostics.
    fn load_calls(&self, options: &CompileOptions) -> Loaded {
        let mut mode = LoadSettings::default();
        let mut loaded = self.load_once(options, mode);
        // A macro runs before the includes in its file, so it cannot see the variables that they
        // set. In SIMION 8.2 it can, so a file that lacks a value is also tried in that way.
        if loaded.needs_remedy() {
            let script_mode = LoadSettings { templates_as_scripts: true, ..mode };
            let as_script = self.load_once(options, script_mode);
            if !as_script.needs_remedy() && !as_script.has_errors() {
                loaded = as_script;
                mode = script_mode;
            }
        }
        if loaded.state.used_millimetre {
            let stretched_mode = LoadSettings { stretch_millimetre: true, ..mode };
            mark_lengths(&mut loaded.calls, || self.load_once(options, stretched_mode).calls);
        }
        if loaded.state.log.stopped {
            // Making a scene of what was read would only cost more memory.
            loaded.calls.clear();
            if !loaded.has_errors() {
                let message = "the geometry passed a limit on its size; \
                               catching that error in Lua does not remove the limit";
                let error = Diagnostic::error(codes::LIMIT_EXCEEDED, message);
                loaded.state.log.report(error.in_file(self.path));
            }
        }
        self.add_other_unset_variables(&mut loaded.state.log.diagnostics, options, mode);
        loaded
    }

    fn load_once(&self, options: &CompileOptions, mode: LoadSettings) -> Loaded {
        let host = Host::new(self.path, self.files, options, mode);
        let calls = match self.progress.during(|| Loader::new(&host).load(self.path)) {
            Ok(calls) => calls,
            Err(failure) => {
                host.state().log.report(failure.into_diagnostic());
                Vec::new()
            }
        };
        for warning in host.unread_parameter_warnings() {
            host.state().log.report(warning.in_file(self.path));
        }
        Loaded { calls, state: host.take_results() }
    }

    /// Adds an error for each further variable that has no value.
    ///
    /// Lua stops at the first such variable. To find the next one, the file is loaded again with
    /// the value 1 for each that is known so far.
    fn add_other_unset_variables(
        &self,
        diagnostics: &mut Vec<Diagnostic>,
        options: &CompileOptions,
        mode: LoadSettings,
    ) {
        const MAX_ROUNDS: usize = 30;
        // A made-up value can make a loop endless, so these runs get much less time.
        let lua_time = options.lua_time / 20;
        let mut options = CompileOptions { lua_time, expanded: false, ..options.clone() };
        for _ in 0..MAX_ROUNDS {
            let defined_before = options.defines.len();
            for name in diagnostics.iter().filter_map(unset_variable) {
                options.defines.entry(name.to_owned()).or_insert_with(|| "1".to_owned());
            }
            if options.defines.len() == defined_before {
                return;
            }
            for diagnostic in self.load_once(&options, mode).state.log.diagnostics {
                if let Some(name) = unset_variable(&diagnostic)
                    && !options.defines.contains_key(name)
                {
                    diagnostics.push(diagnostic);
                }
            }
        }
    }
}

/// If a diagnostic is an error about a variable that has no value, returns the variable's name.
fn unset_variable(diagnostic: &Diagnostic) -> Option<&str> {
    match diagnostic.remedy() {
        Some(Remedy::Define(name)) if diagnostic.is_error() => Some(name),
        _ => None,
    }
}

/// Finds the values of `pa_define` that are lengths, and changes them to [`Value::Length`].
///
/// In `pa_define`, `60*mm` is a length and not a count of points. Everywhere else `mm` must be the
/// plain number 1, so it cannot carry a tag. Instead, `load_stretched` loads the file again with a
/// slightly larger `mm`. The values that change are the lengths.
fn mark_lengths(calls: &mut [Call], load_stretched: impl FnOnce() -> Vec<Call>) {
    let Some(definition) = first_pa_define(calls) else { return };
    let mut stretched_calls = load_stretched();
    let stretched_arguments: &[Argument] = match first_pa_define(&mut stretched_calls) {
        Some(call) => &call.arguments,
        None => &[],
    };
    for (index, argument) in definition.arguments.iter_mut().enumerate() {
        let Ok(value) = argument.number(None) else { continue };
        let mut words = argument.span.text().split(|letter| !lexer::is_word_character(letter));
        let mentions_mm = words.any(|word| word == "mm");
        let stretch_millimetre =
            stretched_arguments.get(index).and_then(|other| other.number(None).ok());
        if mentions_mm
            || stretch_millimetre.is_some_and(|stretch_millimetre| stretch_millimetre != value)
        {
            argument.value = Value::Length(value);
        }
    }
}

/// Returns the first `pa_define` at any depth.
fn first_pa_define(calls: &mut [Call]) -> Option<&mut Call> {
    calls.iter_mut().find_map(|call| {
        if matches!(call.kind(), Some(InstructionKind::PaDefine)) {
            Some(call)
        } else {
            first_pa_define(&mut call.body)
        }
    })
}
