//! Reads a file and all that it includes into one tree of calls.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::call::{Call, Value};
use super::instructions::Class;
use super::parser;
use crate::progress::Progress;
use crate::source::{Diagnostic, Files, Source, Step, extension, file_name};
use crate::wording::nearest;

const MAX_INCLUDE_DEPTH: usize = 15;
/// Includes multiply, so a small file can ask for endless text.
const MAX_TOTAL_BYTES: usize = 64 << 20;
const MAX_INCLUDES: usize = 100_000;

pub struct Loader<'a> {
    files: &'a Files,
    progress: &'a Progress,
    pub diagnostics: Vec<Diagnostic>,
    /// Each file that was read, once.
    pub sources: Vec<Arc<Source>>,
    bytes: usize,
    includes: usize,
    /// A limit was passed, and reading more would only pass it again.
    stopped: bool,
}

/// How many files and scopes are open.
#[derive(Clone, Copy, Default)]
struct Depth {
    files: usize,
    scopes: usize,
}

impl<'a> Loader<'a> {
    pub fn new(files: &'a Files, progress: &'a Progress) -> Self {
        Self {
            files,
            progress,
            diagnostics: Vec::new(),
            sources: Vec::new(),
            bytes: 0,
            includes: 0,
            stopped: false,
        }
    }

    pub fn load(&mut self, path: &Path) -> Vec<Call> {
        self.read(path, None, Depth::default())
            .map_err(|error| self.diagnostics.push(error))
            .unwrap_or_default()
    }

    fn read(
        &mut self,
        path: &Path,
        via: Option<Arc<Step>>,
        depth: Depth,
    ) -> Result<Vec<Call>, Diagnostic> {
        let source = self.files.source(path)?;
        if !self.sources.iter().any(|known| known.path == path) {
            self.sources.push(source.clone());
        }
        self.bytes += source.text.len();
        let (mut calls, errors) = parser::parse(&source, via, depth.scopes);
        self.diagnostics.extend(errors);
        self.follow_includes(&mut calls, path.parent().unwrap_or(Path::new("")), depth);
        Ok(calls)
    }

    fn follow_includes(&mut self, calls: &mut [Call], folder: &Path, depth: Depth) {
        let inner = Depth { scopes: depth.scopes + 1, ..depth };
        for call in calls {
            if !matches!(call.class(), Some(Class::Include)) {
                self.follow_includes(&mut call.body, folder, inner);
            } else if self.stopped || call.damaged {
                call.damaged = true;
            } else {
                match self.include(call, folder, Depth { files: depth.files + 1, ..inner }) {
                    Ok(body) => call.body = body,
                    Err(error) => {
                        call.damaged = true;
                        self.diagnostics.push(if error.origin().is_some() {
                            error
                        } else {
                            error.at(&call.origin)
                        });
                    }
                }
            }
        }
    }

    fn include(
        &mut self,
        call: &Call,
        folder: &Path,
        depth: Depth,
    ) -> Result<Vec<Call>, Diagnostic> {
        self.includes += 1;
        self.check_limits(depth).inspect_err(|_| self.stopped = true)?;
        let (argument, name) = match call.given() {
            [argument] if let Value::Word(name) = &argument.value => (argument, name),
            _ => return Err(call.error("`include` takes the name of one file")),
        };
        let path = self.find(folder, name).map_err(|error| error.at(&call.origin_of(argument)))?;
        let step = Step { relation: "included from".to_owned(), origin: call.origin.clone() };
        self.read(&path, Some(Arc::new(step)), depth)
    }

    fn check_limits(&self, depth: Depth) -> Result<(), Diagnostic> {
        if depth.files > MAX_INCLUDE_DEPTH {
            let cause = format!("includes are nested more than {MAX_INCLUDE_DEPTH} deep");
            return Err(Diagnostic::error(cause).with_hint("does a file include itself?"));
        }
        if self.bytes > MAX_TOTAL_BYTES || self.includes > MAX_INCLUDES {
            return Err(Diagnostic::error(
                "the includes add up to more than 100,000 files or 64 MB of text",
            ));
        }
        self.progress.check()
    }

    fn find(&self, folder: &Path, name: &str) -> Result<PathBuf, Diagnostic> {
        let is_complete = extension(Path::new(name)) == "gem";
        let complete = if is_complete { name.to_owned() } else { format!("{name}.gem") };
        self.files.find(folder, &complete).or_else(|| self.files.find(folder, name)).ok_or_else(
            || {
                let wanted = folder.join(complete.replace('\\', "/"));
                let neighbours = self.files.names_in(wanted.parent().unwrap_or(folder));
                let stems = neighbours.iter().filter(|name| extension(Path::new(name)) == "gem");
                let stem = |name: &'_ str| name.len() - ".gem".len();
                let wanted = file_name(&wanted);
                let near = nearest(
                    wanted.get(..stem(&wanted)).unwrap_or(&wanted),
                    stems.map(|name| &name[..stem(name)]),
                );
                Diagnostic::error(format!("cannot find the included file `{complete}`"))
                    .suggesting(near)
            },
        )
    }
}
