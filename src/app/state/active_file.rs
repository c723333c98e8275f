//! The file that is compiled, whichever tab is in front, and the options that files are read with.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use crate::base::{Diagnostic, NumberedFiles, Severity, codes};
use crate::engine::{Compiled, language_of, write_ger};
use crate::geometry::tree::ElectrodeRule;
use crate::model::{CompileOptions, Language, Model};

/// The options that belong to one file.
#[derive(Clone, Default)]
pub struct FileOptions {
    pub part: Option<String>,
    pub electrodes: Vec<ElectrodeRule>,
    pub dataset: Option<String>,
}

/// The options for reading any file.
#[derive(Clone)]
pub struct ReadingOptions {
    shared: CompileOptions,
    by_file: BTreeMap<PathBuf, FileOptions>,
}

impl ReadingOptions {
    pub fn for_file(&self, path: &Path) -> CompileOptions {
        let FileOptions { part, electrodes, dataset } =
            self.by_file.get(path).cloned().unwrap_or_default();
        CompileOptions { part, electrodes, dataset, ..self.shared.clone() }
    }
}

pub struct ActiveFile {
    path: Option<PathBuf>,
    /// A name such as `lens_%.stl`, if the file was one of several numbered meshes when it was opened.
    numbered_set: Option<PathBuf>,
    options: ReadingOptions,
    /// The last compile. Its diagnostics are the ones that the status panel lists.
    compiled: Option<Arc<Compiled>>,
    /// The text of the last `.GER` report.
    ger: Option<String>,
    /// Compile was pressed, and its result has not come yet.
    is_test_compiling: bool,
    /// The file must be compiled again, and the workspace has not started that yet.
    needs_compile: bool,
    /// An option that can change the geometry has been set since the last compile started.
    has_changed_options: bool,
}

impl ActiveFile {
    pub fn new(options: CompileOptions) -> Self {
        let shared = CompileOptions { expanded: true, ..options };
        Self {
            path: None,
            numbered_set: None,
            options: ReadingOptions { shared, by_file: BTreeMap::new() },
            compiled: None,
            ger: None,
            is_test_compiling: false,
            needs_compile: false,
            has_changed_options: false,
        }
    }

    pub fn path(&self) -> Option<&Path> {
        self.path.as_deref()
    }

    /// The name that opens the active mesh together with the others of its set.
    pub fn numbered_set(&self) -> Option<&Path> {
        self.numbered_set.as_deref()
    }

    /// The model of the last compile, which may have errors.
    pub fn model(&self) -> Option<&Arc<Model>> {
        self.compiled.as_ref().map(|compiled| &compiled.model)
    }

    pub fn ger(&self) -> Option<&str> {
        self.ger.as_deref()
    }

    pub fn parameters(&self) -> &BTreeMap<String, String> {
        &self.options.shared.defines
    }

    pub fn wants_xref(&self) -> bool {
        self.options.shared.xref
    }

    pub fn file_options(&self) -> FileOptions {
        self.path().and_then(|path| self.options.by_file.get(path)).cloned().unwrap_or_default()
    }

    /// Whether a change to this file can change the active file's geometry.
    pub fn depends_on(&self, path: &Path) -> bool {
        self.path() == Some(path)
            || self.compiled.iter().any(|compiled| compiled.dependencies.contains(path))
    }

    /// SIMION's Compile.
    pub fn test_compile(&mut self) {
        self.is_test_compiling = true;
        self.needs_compile = true;
    }

    pub fn set_xref(&mut self, xref: bool) {
        self.options.shared.xref = xref;
        self.needs_compile = true;
    }

    /// Gives a parameter a value, or with `None` removes the value.
    pub fn set_parameter(&mut self, name: &str, value: Option<&str>) {
        let parameters = &mut self.options.shared.defines;
        match value {
            Some(value) => parameters.insert(name.to_owned(), value.to_owned()),
            None => parameters.remove(name),
        };
        self.note_changed_options();
    }

    pub fn allow_reading(&mut self, folder: &Path) {
        self.options.shared.readable.push(folder.to_owned());
        self.note_changed_options();
    }

    pub fn change_file_options(&mut self, change: impl FnOnce(&mut FileOptions)) {
        if let Some(path) = self.path.clone() {
            change(self.options.by_file.entry(path).or_default());
            self.note_changed_options();
        }
    }

    fn note_changed_options(&mut self) {
        self.needs_compile = true;
        self.has_changed_options = true;
    }
}

/// The workspace's side.
impl ActiveFile {
    pub(super) fn activate(&mut self, path: &Path) {
        // The part, the electrodes and the dataset of the command line are meant for the first file.
        let shared = &mut self.options.shared;
        let given = FileOptions {
            part: shared.part.take(),
            electrodes: std::mem::take(&mut shared.electrodes),
            dataset: shared.dataset.take(),
        };
        self.options.by_file.entry(path.to_owned()).or_insert(given);
        self.numbered_set = NumberedFiles::around(path).map(|set| set.pattern().to_owned());
        if self.path() != Some(path) {
            self.path = Some(path.to_owned());
            self.compiled = None;
            self.ger = None;
        }
        self.needs_compile = true;
    }

    /// Follows a file that has been saved under a new name.
    pub(super) fn rename(&mut self, old: &Path, new: &Path) {
        if let Some(options) = self.options.by_file.get(old).cloned() {
            self.options.by_file.insert(new.to_owned(), options);
        }
        if self.path() == Some(old) {
            self.path = Some(new.to_owned());
        }
        self.needs_compile = true;
    }

    pub(super) fn options(&self) -> &ReadingOptions {
        &self.options
    }

    pub(super) fn compiled(&self) -> Option<&Arc<Compiled>> {
        self.compiled.as_ref()
    }

    pub(super) fn is_test_compiling(&self) -> bool {
        self.is_test_compiling
    }

    pub(super) fn request_compile(&mut self) {
        self.needs_compile = true;
    }

    pub(super) fn needs_compile(&self) -> bool {
        self.needs_compile
    }

    pub(super) fn has_changed_options(&self) -> bool {
        self.has_changed_options
    }

    /// Returns whether a compile must be started.
    pub(super) fn take_compile_request(&mut self) -> bool {
        self.has_changed_options = false;
        std::mem::take(&mut self.needs_compile)
    }

    /// Takes a compile whose insert is still running, and so has none of the warnings that need an
    /// array. Unless errors have come or gone, the old warnings stay, so that they do not flicker.
    pub(super) fn take_early_compile(&mut self, compiled: Arc<Compiled>) {
        match &mut self.compiled {
            Some(old) if !old.model.has_errors() && !compiled.model.has_errors() => {
                Arc::make_mut(old).dependencies = compiled.dependencies.clone();
            }
            old => *old = Some(compiled),
        }
    }

    /// Takes a finished compile. Returns the messages of a test compile, if it was one.
    pub(super) fn take_compile(&mut self, compiled: Arc<Compiled>) -> Vec<Diagnostic> {
        let model = compiled.model.clone();
        self.compiled = Some(compiled);
        if !std::mem::take(&mut self.is_test_compiling) {
            return Vec::new();
        }
        let ger = model.ger_text(Diagnostic::clone);
        let mut messages = Vec::new();
        if needs_ger_file(&model) {
            messages.extend(write_ger(&model, &ger).err());
        }
        self.ger = Some(ger);
        let (severity, code) = if model.has_errors() {
            (Severity::Error, codes::COMPILE_FAILED)
        } else {
            (Severity::Note, codes::ACTION_DONE)
        };
        messages.push(Diagnostic::new(
            severity,
            code,
            format!("compiled {}", model.summary_line()),
        ));
        messages
    }

    pub(super) fn abandon_compile(&mut self) {
        self.is_test_compiling = false;
    }
}

/// As in SIMION, a GEM file gets a `.GER` file if there are errors or a listing. An old `.GER` file
/// is replaced too, because it would go on showing errors that are gone.
fn needs_ger_file(model: &Model) -> bool {
    let text = model.sources.first().map_or("", |source| &source.text);
    let is_gem = language_of(&model.path, text).is_none_or(|language| language == Language::Gem);
    let has_content = model.has_errors() || model.xref.is_some();
    model.path.is_file() && is_gem && (has_content || model.ger_path().exists())
}
