//! The state that all readers of volume trees share, and how it becomes a model.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use crate::base::wording::counted;
use crate::base::{
    Diagnostic, Failure, Files, MAX_WARNINGS, Progress, Source, SourceLocation, Span,
    canonical_path, codes, sorted_without_repeats,
};
use crate::geometry::Scene;
use crate::geometry::tree::{LibraryBuilder, Volume, VolumeLibrary, VolumeTree};
use crate::model::{CompileOptions, Extras, Model, XrefLine};

/// The limit on the diagnostics that are kept. It is above the number that is shown, so that the
/// user is told that there are more.
const MAX_PROBLEMS: usize = 2 * MAX_WARNINGS;

/// What a reader needs in order to read a file, and what it has collected so far.
pub struct ReadContext<'a> {
    pub files: &'a Files,
    pub options: &'a CompileOptions,
    pub progress: &'a Progress,
    pub builder: LibraryBuilder,
    pub diagnostics: Vec<Diagnostic>,
    /// The files that have been read. The top file comes first.
    pub sources: Vec<Arc<Source>>,
    pub extras: Extras,
    /// Whether a shape comes from a mesh file, which is not among the `sources`.
    pub has_meshes: bool,
    /// Each place in the text that names another file, with the path of that file.
    includes: Vec<(Span, PathBuf)>,
}

impl<'a> ReadContext<'a> {
    pub fn new(files: &'a Files, options: &'a CompileOptions, progress: &'a Progress) -> Self {
        Self {
            files,
            options,
            progress,
            builder: LibraryBuilder::default(),
            diagnostics: Vec::new(),
            sources: Vec::new(),
            extras: Extras::default(),
            has_meshes: false,
            includes: Vec::new(),
        }
    }

    /// Keeps a diagnostic, unless there are too many already. The first error is always kept.
    pub fn report(&mut self, problem: Diagnostic) {
        if self.diagnostics.len() < MAX_PROBLEMS || (problem.is_error() && !self.has_errors()) {
            self.diagnostics.push(problem);
        }
    }

    /// Fails if the compile has been cancelled. A reader calls this in each of its long loops.
    pub fn check_cancelled(&self) -> Result<(), Diagnostic> {
        self.progress.check().map_err(Failure::into_diagnostic)
    }

    pub fn has_errors(&self) -> bool {
        self.diagnostics.iter().any(Diagnostic::is_error)
    }

    /// Whether the reader should stop, because the file has an error and no more diagnostics will
    /// be kept.
    pub fn has_too_many_problems(&self) -> bool {
        self.diagnostics.len() >= MAX_PROBLEMS
            && self.diagnostics.iter().rev().any(Diagnostic::is_error)
    }

    /// Opens a file that another file names. A file that is open already is not read again.
    pub fn open(
        &mut self,
        name: &str,
        named_at: &SourceLocation,
    ) -> Result<Arc<Source>, Diagnostic> {
        let path = self.find_plain_or_gzipped(name, named_at)?;
        self.open_path(&path, named_at)
    }

    /// Does what [`Self::open`] does, but looks in the working folder too if the file is not found.
    pub fn open_or_from_working_folder(
        &mut self,
        name: &str,
        named_at: &SourceLocation,
    ) -> Result<Arc<Source>, Diagnostic> {
        let path = match self.find_plain_or_gzipped(name, named_at) {
            Err(error) if error.code == codes::REFERENCED_FILE_MISSING => {
                self.files.find(Path::new(""), name).ok_or(error)?
            }
            found => found?,
        };
        self.open_path(&path, named_at)
    }

    /// Does what [`Self::find`] does. The file may have been gzipped since it was named.
    fn find_plain_or_gzipped(
        &self,
        name: &str,
        named_at: &SourceLocation,
    ) -> Result<PathBuf, Diagnostic> {
        let find_gzipped = |error| self.find(&format!("{name}.gz"), named_at).map_err(|_| error);
        self.find(name, named_at).or_else(find_gzipped)
    }

    fn open_path(
        &mut self,
        path: &Path,
        named_at: &SourceLocation,
    ) -> Result<Arc<Source>, Diagnostic> {
        self.record_include(&named_at.span, path);
        let canonical = canonical_path(path);
        let is_same_file = |source: &&Arc<Source>| {
            source.path.file_name() == path.file_name() && canonical_path(&source.path) == canonical
        };
        if let Some(known) = self.sources.iter().find(is_same_file) {
            return Ok(known.clone());
        }
        let source = self.files.source(path).map_err(|error| error.at(named_at))?;
        self.sources.push(source.clone());
        Ok(source)
    }

    /// Looks for a file beside the file that names it, and then beside the top file.
    pub fn find(&self, name: &str, named_at: &SourceLocation) -> Result<PathBuf, Diagnostic> {
        if is_network_address(name) {
            let message = format!("`{name}` is a network address, and only local files are read");
            return Err(Diagnostic::error(codes::NETWORK_ADDRESS, message)
                .with_hint("save the file beside this one, and give its name")
                .at(named_at));
        }
        let top_file = self.sources.first().map(|top| &*top.path);
        let mut folders =
            [named_at.span.path()].into_iter().chain(top_file).filter_map(Path::parent);
        folders.find_map(|folder| self.files.find(folder, name)).ok_or_else(|| {
            let message = format!("cannot find the file `{name}`");
            Diagnostic::error(codes::REFERENCED_FILE_MISSING, message).at(named_at)
        })
    }

    fn record_include(&mut self, span: &Span, path: &Path) {
        let is_same_place = |known: &Span| known.range == span.range && known.path() == span.path();
        if !self.includes.iter().any(|(known, _)| is_same_place(known)) {
            self.includes.push((span.clone(), path.to_owned()));
        }
    }

    /// Ends the reading of the top file at `path`. After an error, the model's scene is empty.
    pub fn into_model(mut self, path: &Path) -> Model {
        let LibraryBuilder { library, warnings, .. } = std::mem::take(&mut self.builder);
        for warning in warnings {
            self.report(warning);
        }
        let library = Arc::new(library);
        self.warn_if_dataset_is_unused(path);
        let tree = self.build_tree(&library, path);
        Model {
            path: path.to_owned(),
            scene: tree.map_or_else(Scene::empty, Scene::Volumes),
            grid: None,
            diagnostics: sorted_without_repeats(self.diagnostics),
            xref: self.options.xref.then(|| library.volumes.iter().map(xref_line).collect()),
            sources: self.sources,
            includes: self.includes,
            expanded: Vec::new(),
            inputs: self.files.inputs(),
            has_meshes: self.has_meshes,
            printed: String::new(),
            extras: self.extras,
        }
    }

    fn warn_if_dataset_is_unused(&mut self, path: &Path) {
        if let Some(name) = &self.options.dataset
            && self.extras.datasets.is_none()
            && self.extras.curves.is_none()
            && !self.has_errors()
        {
            let message = format!("this file has no datasets, so `{name}` is not shown");
            self.report(Diagnostic::warning(codes::OPTION_UNUSED, message).in_file(path));
        }
    }

    /// Builds the tree of the chosen part. Returns `None` if the file has errors or no geometry.
    fn build_tree(&mut self, library: &Arc<VolumeLibrary>, path: &Path) -> Option<Arc<VolumeTree>> {
        if self.has_errors() || self.extras.lacks_geometry {
            return None;
        }
        let root = match library.root_named(self.options.part.as_deref()) {
            Ok(root) => root,
            Err(error) => {
                self.report(error.in_file(path));
                return None;
            }
        };
        let (tree, warnings) = VolumeTree::new(library.clone(), root, &self.options.electrodes);
        self.diagnostics.extend(warnings.into_iter().map(|warning| warning.in_file(path)));
        Some(Arc::new(tree))
    }
}

/// Whether a name is a URL or the path of a network share. One letter before a colon is a drive.
fn is_network_address(name: &str) -> bool {
    let scheme = name.split_once(':').map_or("", |(scheme, _)| scheme);
    let is_url = scheme.len() > 1 && scheme.chars().all(|letter| letter.is_ascii_alphabetic());
    is_url || name.replace('\\', "/").starts_with("//")
}

/// Describes one volume for the cross-reference listing.
fn xref_line(volume: &Volume) -> XrefLine {
    let mut remarks = Vec::new();
    if volume.solid.is_none() {
        remarks.push("assembly".to_owned());
    }
    if let Some(material) = volume.material_name() {
        remarks.push(material.to_owned());
    }
    if !volume.placements.is_empty() {
        remarks.push(counted(volume.placements.len() as u64, "daughter"));
    }
    if !volume.bounds.is_empty() {
        remarks.push(volume.bounds.description());
    }
    XrefLine {
        location: volume.attributes.location.clone(),
        depth: 0,
        text: volume.name.to_string(),
        remark: remarks.join(", "),
    }
}
