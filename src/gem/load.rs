//! Reads a file, and all the files that it includes, into one tree of calls.

use std::cell::OnceCell;
use std::ops::Range;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use mlua::MultiValue;

use super::call::{Call, Value};
use super::instructions::InstructionKind;
use super::lua::{Host, Runtime, script, template};
use super::syntax::dialect::{self, Evidence};
use super::syntax::macros::macros;
use super::syntax::plain::TokenCounts;
use super::{lexer, listing, plain_calls};
use crate::base::wording::nearest;
use crate::base::{
    ChainStep, Diagnostic, Failure, Files, Progress, Source, SourceLocation, Span, codes,
    extension, file_name,
};

const MAX_INCLUDE_DEPTH: usize = 15;
/// Includes within includes multiply, so a few small files can ask for an enormous amount of text.
const MAX_TOTAL_BYTES: usize = 64 << 20;
const MAX_INCLUDES: usize = 100_000;
const MAX_INSTRUCTIONS: usize = 1_000_000;
const MAX_VALUES: usize = 4_000_000;
/// A Lua loop can raise the same diagnostic any number of times.
const MAX_DIAGNOSTICS: usize = 100_000;

/// What a compile has found so far, and how much of each limit it has used.
#[derive(Default)]
pub struct CompileLog {
    pub diagnostics: Vec<Diagnostic>,
    /// The files that were read, without repeats.
    pub sources: Vec<Arc<Source>>,
    /// For each file with Lua in it, the plain GEM text that it expands to.
    pub expanded: Vec<(PathBuf, String)>,
    /// Where each include is written, and the file that it found.
    pub includes: Vec<(Span, PathBuf)>,
    /// Whether reading has stopped because a limit was passed. Reading on would only pass it again.
    pub stopped: bool,
    instruction_count: usize,
    value_count: usize,
    /// The length of all the text that was read or that macros made.
    text_bytes: usize,
    /// The number of includes, including those that failed.
    include_count: usize,
}

impl CompileLog {
    /// Records a diagnostic, unless there are too many. Errors have twice the limit, so that a
    /// flood of warnings cannot hide them.
    pub fn report(&mut self, diagnostic: Diagnostic) {
        let limit = if diagnostic.is_error() { 2 * MAX_DIAGNOSTICS } else { MAX_DIAGNOSTICS };
        if self.diagnostics.len() < limit {
            self.diagnostics.push(diagnostic);
        }
    }

    /// Counts instructions and values against their limits. Call it before they are stored.
    pub fn admit(&mut self, instructions: usize, values: usize) -> Result<(), Diagnostic> {
        self.instruction_count += instructions;
        self.value_count += values;
        if self.instruction_count <= MAX_INSTRUCTIONS && self.value_count <= MAX_VALUES {
            return Ok(());
        }
        self.stopped = true;
        let message = "the geometry has more than 1 million instructions or 4 million values";
        Err(Diagnostic::error(codes::LIMIT_EXCEEDED, message))
    }

    /// Records that a file was read.
    pub fn record_source(&mut self, source: &Arc<Source>) {
        if !self.sources.iter().any(|known| known.path == source.path) {
            self.sources.push(source.clone());
        }
    }

    /// Counts an include against the limits. If that fails, or the compile has been cancelled,
    /// reading stops. `nesting` describes the included file.
    fn admit_include(&mut self, nesting: &IncludeContext) -> Result<(), Diagnostic> {
        self.include_count += 1;
        let result = self.check_include_limits(nesting);
        if result.is_err() {
            self.stopped = true;
        }
        result
    }

    fn check_include_limits(&self, nesting: &IncludeContext) -> Result<(), Diagnostic> {
        if nesting.include_depth > MAX_INCLUDE_DEPTH {
            let message = format!("includes are nested more than {MAX_INCLUDE_DEPTH} deep");
            let error = Diagnostic::error(codes::LIMIT_EXCEEDED, message);
            return Err(error.with_hint("does a file include itself?"));
        }
        if self.text_bytes > MAX_TOTAL_BYTES || self.include_count > MAX_INCLUDES {
            let message = "the includes add up to more than 100,000 files or 64 MB of text";
            return Err(Diagnostic::error(codes::LIMIT_EXCEEDED, message));
        }
        Progress::current(Progress::check).unwrap_or(Ok(())).map_err(Failure::into_diagnostic)
    }
}

/// How a file was reached, and how deeply it is nested.
#[derive(Clone, Default)]
pub struct IncludeContext {
    /// The chain of includes that led to the file. This is `None` for the main file.
    pub via: Option<Arc<ChainStep>>,
    /// The number of scopes that are open around the file. Each include counts as one.
    pub scopes: usize,
    include_depth: usize,
}

impl IncludeContext {
    /// Returns the nesting of a place that is this many scopes further in.
    pub fn deeper(&self, scopes: usize) -> Self {
        Self { scopes: self.scopes + scopes, ..self.clone() }
    }

    /// Returns the nesting of the file that `include` reads.
    fn inside_include(&self, include: &Call) -> Self {
        let step =
            ChainStep { relation: "included from".to_owned(), location: include.location.clone() };
        Self {
            via: Some(Arc::new(step)),
            scopes: self.scopes + 1,
            include_depth: self.include_depth + 1,
        }
    }
}

/// Reads files into calls, and reports their errors to the host's [`CompileLog`].
pub struct Loader {
    host: Arc<Host>,
    /// Lua is started by the first file that needs it.
    runtime: OnceCell<Result<Runtime, Diagnostic>>,
}

impl Loader {
    pub fn new(host: &Arc<Host>) -> Self {
        Self { host: host.clone(), runtime: OnceCell::new() }
    }

    /// Makes a loader that shares a running Lua, for an include that the Lua code asks for.
    pub fn within(runtime: &Runtime) -> Self {
        Self { host: runtime.host.clone(), runtime: Ok(runtime.clone()).into() }
    }

    /// Reads the main file. Returns no calls if an error prevents that.
    pub fn load(&self, path: &Path) -> Vec<Call> {
        let result = self.read(path, &IncludeContext::default(), MultiValue::new());
        if let Some(Ok(runtime)) = self.runtime.get() {
            runtime.record_globals();
        }
        match result {
            Ok(calls) => calls,
            Err(error) => {
                self.report(error.in_file(path));
                Vec::new()
            }
        }
    }

    fn report(&self, diagnostic: Diagnostic) {
        self.host.state().log.report(diagnostic);
    }

    fn runtime(&self) -> Result<&Runtime, Diagnostic> {
        self.runtime.get_or_init(|| Runtime::start(&self.host)).as_ref().map_err(Diagnostic::clone)
    }

    /// Reads one file in the way that its dialect needs. The file's Lua code gets `arguments`.
    fn read(
        &self,
        path: &Path,
        nesting: &IncludeContext,
        arguments: MultiValue,
    ) -> Result<Vec<Call>, Diagnostic> {
        let source = self.host.files.program(path)?;
        self.host.state().log.record_source(&source);
        self.host.state().log.text_bytes += source.text.len();
        let locate = |range| SourceLocation { span: source.span(range), via: nesting.via.clone() };
        if let Some(range) = lexer::unclosed_comment(&source.text) {
            let location = locate(range);
            let message = format!("this `{}` is never closed", location.span.text());
            return Err(Diagnostic::error(codes::GEM_SYNTAX, message).at(&location));
        }
        let macros = macros(&source.text);
        let dialect = match dialect::detect(&source.text, &macros) {
            Evidence::Template if self.host.settings.templates_as_scripts => Evidence::LikelyScript,
            detected => detected,
        };
        if dialect >= Evidence::LikelyScript {
            let reported_before = self.host.state().log.diagnostics.len();
            match script::run(self.runtime()?, &source, nesting, arguments.clone()) {
                Ok(calls) => {
                    self.keep_expansion(path, || listing::as_text(&calls));
                    return Ok(calls);
                }
                Err(error) if dialect == Evidence::Script => return Err(error),
                // The file is not Lua after all. The parser explains typing mistakes better, so
                // only its errors are kept.
                Err(_) => self.host.state().log.diagnostics.truncate(reported_before),
            }
        }
        let mut calls = if macros.is_empty() {
            self.parse(&source.text, &locate, nesting)?
        } else {
            let expansion = template::expand(self.runtime()?, &source, &macros, nesting, arguments)
                .unwrap_or_default();
            self.host.state().log.text_bytes += expansion.text.len();
            self.keep_expansion(path, || expansion.text.clone());
            self.parse(&expansion.text, &|range| expansion.location(range), nesting)?
        };
        self.follow_includes(&mut calls, nesting);
        Ok(calls)
    }

    /// Parses plain GEM text, and reports its syntax errors. Fails only if the text is too large.
    fn parse(
        &self,
        text: &str,
        locate: &dyn Fn(Range<usize>) -> SourceLocation,
        nesting: &IncludeContext,
    ) -> Result<Vec<Call>, Diagnostic> {
        let counts = TokenCounts::of(text);
        self.host.state().log.admit(counts.words, counts.values)?;
        let (calls, errors) = plain_calls::read(text, &counts, locate, nesting.scopes);
        for error in errors {
            self.report(error);
        }
        Ok(calls)
    }

    /// Keeps the text that a file expands to, if the options ask for it. Only the first expansion
    /// is kept of a file that is included several times.
    fn keep_expansion(&self, path: &Path, text: impl FnOnce() -> String) {
        let expanded = &mut self.host.state().log.expanded;
        if self.host.options.expanded && expanded.iter().all(|(known, _)| known != path) {
            expanded.push((path.to_owned(), text()));
        }
    }

    /// Reads the file of each include among the calls, at any depth.
    fn follow_includes(&self, calls: &mut [Call], nesting: &IncludeContext) {
        for call in calls {
            if matches!(call.kind(), Some(InstructionKind::Include)) {
                self.include(call, nesting, MultiValue::new());
            } else if !call.body.is_empty() {
                self.follow_includes(&mut call.body, &nesting.deeper(1));
            }
        }
    }

    /// Reads the file that an include names into the call's body. `nesting` describes the place
    /// where the include is written.
    pub fn include(&self, call: &mut Call, nesting: &IncludeContext, arguments: MultiValue) {
        call.has_error |= self.host.state().log.stopped;
        if call.has_error {
            return;
        }
        match self.read_included_file(call, &nesting.inside_include(call), arguments) {
            Ok(body) => call.body = body,
            Err(mut error) => {
                call.has_error = true;
                if error.location().is_none() {
                    error = error.at(&call.location);
                }
                self.report(error);
            }
        }
    }

    fn read_included_file(
        &self,
        call: &Call,
        nesting: &IncludeContext,
        arguments: MultiValue,
    ) -> Result<Vec<Call>, Diagnostic> {
        self.host.state().log.admit_include(nesting)?;
        let path = self.find_included_file(call)?;
        self.read(&path, nesting, arguments)
    }

    fn find_included_file(&self, call: &Call) -> Result<PathBuf, Diagnostic> {
        let (argument, name) = match call.given() {
            [argument] if let Some(name) = argument.word() => (argument, name),
            [argument] if let Value::Number(_) = argument.value => (argument, argument.span.text()),
            _ => {
                let message = "`include` takes the name of one file";
                return Err(call.error(codes::GEM_INVALID_VALUE, message));
            }
        };
        let files = &self.host.files;
        let Some(path) = find_include(files, call.folder(), name) else {
            let error = missing_include_error(files, call.folder(), name);
            return Err(error.at(&call.location_of(argument)));
        };
        self.host.state().log.includes.push((call.location.span.clone(), path.clone()));
        Ok(path)
    }
}

/// Makes the error for an include that was not found. It suggests a GEM file with a similar name.
fn missing_include_error(files: &Files, folder: &Path, name: &str) -> Diagnostic {
    let full_name = with_gem_extension(name);
    let wanted = folder.join(full_name.replace('\\', "/"));
    let neighbours = files.names_in(wanted.parent().unwrap_or(folder));
    let stems: Vec<String> =
        neighbours.iter().filter_map(|neighbour| gem_file_stem(Path::new(neighbour))).collect();
    let wanted_stem = gem_file_stem(&wanted).unwrap_or_default();
    let suggestion = nearest(&wanted_stem, stems.iter().map(String::as_str));
    let message = format!("cannot find the included file `{full_name}`");
    Diagnostic::error(codes::REFERENCED_FILE_MISSING, message).with_suggestion(suggestion)
}

/// Returns the name of a GEM file without its extension, or `None` for any other kind of file.
fn gem_file_stem(path: &Path) -> Option<String> {
    if extension(path) != "gem" {
        return None;
    }
    Some(file_name(Path::new(path.file_stem()?)))
}

fn with_gem_extension(name: &str) -> String {
    if extension(Path::new(name)) == "gem" { name.to_owned() } else { format!("{name}.gem") }
}

/// Finds the file that `include(name)` means in a folder. It tries the name with `.gem` first, and
/// then the name as it is written.
pub fn find_include(files: &Files, folder: &Path, name: &str) -> Option<PathBuf> {
    files.find(folder, &with_gem_extension(name)).or_else(|| files.find(folder, name))
}
