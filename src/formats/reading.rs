//! What every reader of a tree of volumes works with, and how that becomes a model.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use crate::model::{CompileOptions, Findings, Model, XrefLine, tidy};
use crate::progress::Progress;
use crate::scene::Scene;
use crate::scene::tree::{Builder, Library, Tree, Volume};
use crate::source::{Diagnostic, Files, Origin, Source, Span, identity};
use crate::wording::counted;

/// Past this, reading on would only repeat them.
const MOST_PROBLEMS: usize = 2000;

pub struct Reading<'a> {
    pub files: &'a Files,
    pub options: &'a CompileOptions,
    pub progress: &'a Progress,
    pub builder: Builder,
    pub diagnostics: Vec<Diagnostic>,
    pub sources: Vec<Arc<Source>>,
    pub findings: Findings,
    includes: Vec<(Span, PathBuf)>,
}

impl<'a> Reading<'a> {
    pub fn new(files: &'a Files, options: &'a CompileOptions, progress: &'a Progress) -> Self {
        let (builder, diagnostics, sources, findings, includes) = Default::default();
        Self { files, options, progress, builder, diagnostics, sources, findings, includes }
    }

    pub fn report(&mut self, problem: Diagnostic) {
        if self.diagnostics.len() < MOST_PROBLEMS || (problem.is_error() && !self.has_errors()) {
            self.diagnostics.push(problem);
        }
    }

    pub fn has_errors(&self) -> bool {
        self.diagnostics.iter().any(Diagnostic::is_error)
    }

    pub fn is_hopeless(&self) -> bool {
        self.diagnostics.len() >= MOST_PROBLEMS
            && self.diagnostics.iter().rev().any(Diagnostic::is_error)
    }

    /// A file that another names: beside that one, or else beside the top file. Never a URL.
    pub fn open(&mut self, name: &str, named_at: &Origin) -> Result<Arc<Source>, Diagnostic> {
        let scheme = name.split_once(':').map_or("", |(scheme, _)| scheme);
        let is_url = scheme.len() > 1 && scheme.chars().all(|letter| letter.is_ascii_alphabetic());
        if is_url || name.replace('\\', "/").starts_with("//") {
            let error = Diagnostic::error(format!(
                "`{name}` is a network address, and only local files are read"
            ));
            return Err(error
                .with_hint("save the file beside this one, and give its name")
                .at(named_at));
        }
        let beside =
            [named_at.span.path()].into_iter().chain(self.sources.first().map(|top| &*top.path));
        let path = beside.filter_map(Path::parent).find_map(|folder| self.files.find(folder, name));
        let missing = || Diagnostic::error(format!("cannot find the file `{name}`")).at(named_at);
        let path = path.ok_or_else(missing)?;
        if !self.includes.iter().any(|(span, _)| {
            span.range == named_at.span.range && span.path() == named_at.span.path()
        }) {
            self.includes.push((named_at.span.clone(), path.clone()));
        }
        let same = identity(&path);
        if let Some(known) = self.sources.iter().find(|source| {
            source.path.file_name() == path.file_name() && identity(&source.path) == same
        }) {
            return Ok(known.clone());
        }
        let source = self.files.source(&path).map_err(|error| error.at(named_at))?;
        self.sources.push(source.clone());
        Ok(source)
    }

    pub fn into_model(mut self, path: &Path) -> Model {
        let Builder { library, warnings, .. } = std::mem::take(&mut self.builder);
        warnings.into_iter().for_each(|warning| self.report(warning));
        let library = Arc::new(library);
        let root = (!self.has_errors() && !self.findings.lacks_geometry)
            .then(|| library.root_named(self.options.part.as_deref()));
        if let (Some(name), None, None) =
            (&self.options.dataset, &self.findings.datasets, &self.findings.curves)
            && !self.has_errors()
        {
            let warning = format!("there are no datasets here, so `{name}` is not shown");
            self.report(Diagnostic::warning(warning).in_file(path));
        }
        let root =
            root.and_then(|root| root.map_err(|error| self.report(error.in_file(path))).ok());
        let tree = root.map(|root| {
            let (tree, warnings) = Tree::new(library.clone(), root, &self.options.electrodes);
            self.diagnostics.extend(warnings.into_iter().map(|warning| warning.in_file(path)));
            Arc::new(tree)
        });
        Model {
            path: path.to_owned(),
            scene: Scene { tree, ..Scene::default() },
            fill_count: 0,
            grid: None,
            diagnostics: tidy(self.diagnostics),
            xref: self.options.xref.then(|| listing(&library)),
            sources: self.sources,
            includes: self.includes,
            expanded: Vec::new(),
            inputs: self.files.asked().into_iter().filter(|input| input.exists()).collect(),
            has_meshes: false,
            printed: String::new(),
            findings: self.findings,
        }
    }
}

fn listing(library: &Library) -> Vec<XrefLine> {
    let line = |volume: &Volume| {
        let remarks = [
            volume.solid.is_none().then(|| "assembly".to_owned()),
            volume.material_name().map(str::to_owned),
            (!volume.placements.is_empty())
                .then(|| counted(volume.placements.len() as u64, "daughter")),
            (!volume.bounds.is_empty()).then(|| volume.bounds.description()),
        ];
        XrefLine {
            origin: volume.traits.origin.clone(),
            depth: 0,
            text: volume.name.to_string(),
            remark: remarks.into_iter().flatten().collect::<Vec<_>>().join(", "),
        }
    };
    library.volumes.iter().map(line).collect()
}
