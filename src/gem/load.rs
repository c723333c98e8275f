//! Reads a file and all that it includes into one tree of calls.

use std::cell::OnceCell;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use mlua::MultiValue;

use super::call::{Call, Value};
use super::dialect::{Dialect, dialect};
use super::instructions::Class;
use super::lua::{Host, Runtime, script, template};
use super::{lexer, listing, parser};
use crate::progress::Progress;
use crate::source::{Diagnostic, Files, Origin, Source, Span, Step, extension, file_name};
use crate::wording::nearest;

const MAX_INCLUDE_DEPTH: usize = 15;
/// Includes multiply, so a small file can ask for endless text.
const MAX_TOTAL_BYTES: usize = 64 << 20;
const MAX_INCLUDES: usize = 100_000;
const MAX_INSTRUCTIONS: usize = 1_000_000;
const MAX_VALUES: usize = 4_000_000;
/// A loop can raise the same one without end.
const MAX_DIAGNOSTICS: usize = 100_000;

/// What a compile has found and used so far.
#[derive(Default)]
pub struct Ledger {
    pub diagnostics: Vec<Diagnostic>,
    /// Each file that was read, once.
    pub sources: Vec<Arc<Source>>,
    /// What each file with Lua in it came to.
    pub expanded: Vec<(PathBuf, String)>,
    instructions: usize,
    values: usize,
    bytes: usize,
    /// Each include, and the file that it found.
    pub includes: Vec<(Span, PathBuf)>,
    includes_tried: usize,
    /// A limit was passed, and reading more would only pass it again.
    pub stopped: bool,
}

impl Ledger {
    pub fn report(&mut self, diagnostic: Diagnostic) {
        if self.diagnostics.len() < MAX_DIAGNOSTICS
            || (diagnostic.is_error() && self.diagnostics.len() < 2 * MAX_DIAGNOSTICS)
        {
            self.diagnostics.push(diagnostic);
        }
    }

    /// To be asked before so many more are stored.
    pub fn admit(&mut self, instructions: usize, values: usize) -> Result<(), Diagnostic> {
        (self.instructions, self.values) = (self.instructions + instructions, self.values + values);
        if self.instructions <= MAX_INSTRUCTIONS && self.values <= MAX_VALUES {
            return Ok(());
        }
        self.stopped = true;
        Err(Diagnostic::error(
            "the geometry comes to more than 1 million instructions or 4 million values",
        ))
    }

    pub fn note_source(&mut self, source: &Arc<Source>) {
        if !self.sources.iter().any(|known| known.path == source.path) {
            self.sources.push(source.clone());
        }
    }
}

/// How a file was reached, and how many files and scopes are open around it.
#[derive(Clone, Default)]
pub struct Nesting {
    pub via: Option<Arc<Step>>,
    pub scopes: usize,
    files: usize,
}

impl Nesting {
    pub fn deeper(&self, scopes: usize) -> Self {
        Self { scopes: self.scopes + scopes, ..self.clone() }
    }
}

pub struct Loader {
    host: Arc<Host>,
    /// Started by the first file that needs it.
    runtime: OnceCell<Result<Runtime, Diagnostic>>,
}

impl Loader {
    pub fn new(host: &Arc<Host>) -> Self {
        Self { host: host.clone(), runtime: OnceCell::new() }
    }

    /// For an include that running Lua asks for.
    pub fn within(runtime: &Runtime) -> Self {
        Self { host: runtime.host.clone(), runtime: Ok(runtime.clone()).into() }
    }

    pub fn load(&self, path: &Path) -> Vec<Call> {
        let calls = self.read(path, &Nesting::default(), MultiValue::new());
        calls
            .map_err(|error| self.host.state().ledger.report(error.in_file(path)))
            .unwrap_or_default()
    }

    fn runtime(&self) -> Result<&Runtime, Diagnostic> {
        self.runtime.get_or_init(|| Runtime::start(&self.host)).as_ref().map_err(Diagnostic::clone)
    }

    fn read(
        &self,
        path: &Path,
        nesting: &Nesting,
        arguments: MultiValue,
    ) -> Result<Vec<Call>, Diagnostic> {
        let source = self.host.files.program(path)?;
        self.host.state().ledger.note_source(&source);
        self.host.state().ledger.bytes += source.text.len();
        if let Some(range) = lexer::unclosed_comment(&source.text) {
            let origin = Origin { span: source.span(range), via: nesting.via.clone() };
            return Err(Diagnostic::error(format!(
                "this `{}` is never closed",
                origin.span.text()
            ))
            .at(&origin));
        }
        let dialect = match dialect(&source.text) {
            Dialect::Template if self.host.reading.all_scripts => Dialect::LikelyScript,
            found => found,
        };
        if dialect >= Dialect::LikelyScript {
            let reported = self.host.state().ledger.diagnostics.len();
            match script::run(self.runtime()?, &source, nesting, arguments.clone()) {
                Ok(calls) => {
                    self.keep_expansion(path, || listing::as_text(&calls));
                    return Ok(calls);
                }
                Err(error) if dialect == Dialect::Script => return Err(error),
                // It is no Lua either, and the parser is better at slips.
                Err(_) => self.host.state().ledger.diagnostics.truncate(reported),
            }
        }
        let (mut calls, errors) =
            if dialect == Dialect::Plain || template::macros(&source.text).is_empty() {
                self.parse(
                    &source.text,
                    &|range| Origin { span: source.span(range), via: nesting.via.clone() },
                    nesting,
                )?
            } else {
                let expansion = template::expand(self.runtime()?, &source, nesting, arguments)
                    .unwrap_or_default();
                self.host.state().ledger.bytes += expansion.text.len();
                self.keep_expansion(path, || expansion.text.clone());
                self.parse(&expansion.text, &|range| expansion.origin(range), nesting)?
            };
        errors.into_iter().for_each(|error| self.host.state().ledger.report(error));
        self.follow_includes(&mut calls, nesting);
        Ok(calls)
    }

    fn parse(
        &self,
        text: &str,
        locate: &dyn Fn(std::ops::Range<usize>) -> Origin,
        nesting: &Nesting,
    ) -> Result<(Vec<Call>, Vec<Diagnostic>), Diagnostic> {
        let census = parser::Census::of(text);
        self.host.state().ledger.admit(census.words, census.values)?;
        Ok(parser::parse(text, &census, locate, nesting.scopes))
    }

    /// Of a file that is included many times, the first.
    fn keep_expansion(&self, path: &Path, text: impl FnOnce() -> String) {
        let expanded = &mut self.host.state().ledger.expanded;
        if self.host.options.expanded && expanded.iter().all(|(known, _)| known != path) {
            expanded.push((path.to_owned(), text()));
        }
    }

    fn follow_includes(&self, calls: &mut [Call], nesting: &Nesting) {
        for call in calls {
            match call.class() {
                Some(Class::Include) => self.include(call, nesting, MultiValue::new()),
                _ if call.body.is_empty() => {}
                _ => self.follow_includes(&mut call.body, &nesting.deeper(1)),
            }
        }
    }

    /// Gives an include its body. `nesting` is that of the place where it stands.
    pub fn include(&self, call: &mut Call, nesting: &Nesting, arguments: MultiValue) {
        call.damaged |= self.host.state().ledger.stopped;
        if call.damaged {
            return;
        }
        let step = Step { relation: "included from".to_owned(), origin: call.origin.clone() };
        let inner = Nesting {
            via: Some(Arc::new(step)),
            scopes: nesting.scopes + 1,
            files: nesting.files + 1,
        };
        match self
            .check_limits(&inner)
            .and_then(|()| self.find(call))
            .and_then(|path| self.read(&path, &inner, arguments))
        {
            Ok(body) => call.body = body,
            Err(error) => {
                call.damaged = true;
                self.host.state().ledger.report(if error.origin().is_some() {
                    error
                } else {
                    error.at(&call.origin)
                });
            }
        }
    }

    fn check_limits(&self, nesting: &Nesting) -> Result<(), Diagnostic> {
        let ledger = &mut self.host.state().ledger;
        ledger.includes_tried += 1;
        let verdict = if nesting.files > MAX_INCLUDE_DEPTH {
            let cause = format!("includes are nested more than {MAX_INCLUDE_DEPTH} deep");
            Err(Diagnostic::error(cause).with_hint("does a file include itself?"))
        } else if ledger.bytes > MAX_TOTAL_BYTES || ledger.includes_tried > MAX_INCLUDES {
            Err(Diagnostic::error(
                "the includes add up to more than 100,000 files or 64 MB of text",
            ))
        } else {
            Progress::current(Progress::check).unwrap_or(Ok(()))
        };
        verdict.inspect_err(|_| ledger.stopped = true)
    }

    fn find(&self, call: &Call) -> Result<PathBuf, Diagnostic> {
        let (argument, name) = match call.given() {
            [argument] if let Some(name) = argument.word() => (argument, name),
            [argument] if let Value::Number(_) = argument.value => (argument, argument.span.text()),
            _ => return Err(call.error("`include` takes the name of one file")),
        };
        let (files, folder) = (&self.host.files, call.folder());
        let found = find_include(files, folder, name);
        self.host
            .state()
            .ledger
            .includes
            .extend(found.clone().map(|path| (call.origin.span.clone(), path)));
        found.ok_or_else(|| {
            let complete = with_extension(name);
            let wanted = folder.join(complete.replace('\\', "/"));
            let stem = |name: &Path| {
                name.file_stem()
                    .map(|stem| file_name(Path::new(stem)))
                    .filter(|_| extension(name) == "gem")
            };
            let neighbours = files.names_in(wanted.parent().unwrap_or(folder));
            let stems: Vec<String> =
                neighbours.iter().filter_map(|name| stem(Path::new(name))).collect();
            let near =
                nearest(&stem(&wanted).unwrap_or_default(), stems.iter().map(String::as_str));
            let error = Diagnostic::error(format!("cannot find the included file `{complete}`"));
            error.suggesting(near).at(&call.origin_of(argument))
        })
    }
}

fn with_extension(name: &str) -> String {
    if extension(Path::new(name)) == "gem" { name.to_owned() } else { format!("{name}.gem") }
}

pub fn find_include(files: &Files, folder: &Path, name: &str) -> Option<PathBuf> {
    files.find(folder, &with_extension(name)).or_else(|| files.find(folder, name))
}
