//! The *reference* that the array is compared with: which files it comes from, and reading them.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use crate::app::state::active_file::ReadingOptions;
use crate::app::state::next_serial;
use crate::app::state::tabs::Tabs;
use crate::base::{Dependencies, Diagnostic, Failure, Files, Progress, file_name};
use crate::engine::{Base, BuiltArray, PointSource, Recipe};
use crate::geometry::Vector;

/// Says how to make a reference.
#[derive(Clone)]
pub struct ReferenceSource {
    pub recipe: Recipe,
    /// The words that name the reference.
    pub title: String,
    /// The origin of an array file, if this window wrote it. The file itself stores none.
    pub origin: Option<Vector>,
}

impl ReferenceSource {
    pub fn is_same(&self, other: &Self) -> bool {
        self.recipe.has_steps_of(&other.recipe) && self.origin == other.origin
    }
}

/// The result of reading the files of a reference.
pub struct Reference {
    pub id: u64,
    pub built: Result<BuiltArray, Diagnostic>,
    dependencies: Vec<Dependencies>,
    /// The texts that have never been saved, and so were not read from the disk.
    unsaved_paths: Vec<PathBuf>,
}

impl Reference {
    /// Returns the work that reads a recipe's files from the disk. A text that has never been saved
    /// is read as it was when it was opened.
    pub fn reader(
        ReferenceSource { recipe, origin, .. }: ReferenceSource,
        tabs: &Tabs,
        options: ReadingOptions,
    ) -> impl FnOnce(&Progress) -> Result<Self, Failure> + use<> {
        let unsaved_texts = unsaved_texts(tabs);
        move |progress: &Progress| {
            let mut files = Files::default();
            let mut unsaved_paths = Vec::new();
            for (path, text) in unsaved_texts {
                files.hold(&path, text);
                unsaved_paths.push(path);
            }
            let options_for = |path: &Path| options.for_file(path);
            let mut dependencies = Vec::new();
            let built = recipe.build_reference(files, &options_for, &mut dependencies, progress);
            let mut built = built.map_err(Failure::into_diagnostic);
            if let (Ok(built), Some(origin)) = (&mut built, origin) {
                built.base.origin = origin;
            }
            // An error of the files is part of this result, so it must not also end the job.
            progress.resume();
            Ok(Self { id: next_serial(), built, dependencies, unsaved_paths })
        }
    }

    pub fn paths(&self) -> impl Iterator<Item = &PathBuf> {
        self.dependencies.iter().flat_map(Dependencies::paths)
    }

    pub fn has_changed_on_disk(&self) -> bool {
        let is_unsaved =
            |path: &Path, _: &str| self.unsaved_paths.iter().any(|own| own == path).then_some(true);
        self.dependencies.iter().any(|files| files.first_changed(&is_unsaved).is_some())
    }
}

/// Returns the first text of each file that has never been saved, such as an example.
fn unsaved_texts(tabs: &Tabs) -> Vec<(PathBuf, Arc<str>)> {
    let mut texts = Vec::new();
    for document in tabs.documents.iter().filter(|document| !document.on_disk) {
        texts.push((document.path.clone(), document.saved().to_string().into()));
        // The user may have closed the tab of an example's include.
        if let Some((_, folder, example)) = tabs.example_of(&document.path) {
            for (name, text) in &example.files[1..] {
                texts.push((folder.join(name), Arc::from(*text)));
            }
        }
    }
    texts
}

/// Remembers the file of a loaded array. The recipe forgets it when the points are edited.
#[derive(Default)]
pub struct ArrayFile {
    loaded: Option<PathBuf>,
    /// The file that Save PA has written since the array was loaded, and the array's origin then.
    saved: Option<(PathBuf, Vector)>,
}

impl ArrayFile {
    pub fn follow_build(&mut self, base: &Base, is_new_model: bool) {
        if is_new_model || matches!(base, Base::ForFile { .. }) {
            *self = Self::default();
        }
        if let Base::Fixed(_, PointSource::Loaded(path)) = base
            && self.loaded.as_ref() != Some(path)
        {
            *self = Self { loaded: Some(path.clone()), saved: None };
        }
    }

    pub fn follow_save(&mut self, path: PathBuf, origin: Vector) {
        self.saved = self.loaded.is_some().then_some((path, origin));
    }

    /// Returns the source of the array as it was last saved, or `None` if it comes from no file.
    pub fn last_saved(&self, present: &Recipe, tabs: &Tabs) -> Option<ReferenceSource> {
        let (saved_path, origin) = self.saved.clone().unzip();
        if let Some(path) = saved_path.or_else(|| self.loaded.clone()) {
            let title = format!("{} as last saved", file_name(&path));
            return Some(ReferenceSource { recipe: Recipe::on(Base::Load(path)), title, origin });
        }
        let path = &present.inserts.last()?.file.path;
        let is_example = tabs.example_of(path).is_some();
        let time = if is_example { "as it was opened" } else { "as last saved" };
        let title = format!("{} {time}", file_name(path));
        Some(ReferenceSource { recipe: present.without_models(), title, origin: None })
    }
}
