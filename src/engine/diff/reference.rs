//! Builds the *reference*: the array that another array is compared with.

use std::mem::discriminant;
use std::path::Path;

use crate::base::{Dependencies, Diagnostic, Failure, Files, Progress};
use crate::engine::{Base, BuiltArray, InputFormat, Insert, Recipe, RecipeBuilder, RecipeFile};
use crate::model::CompileOptions;

impl Recipe {
    /// Returns the recipe that opens a geometry file or an array file.
    pub fn for_any_file(path: &Path) -> Result<Self, Diagnostic> {
        Ok(match InputFormat::of(path)? {
            InputFormat::Geometry => Self::for_file(path),
            InputFormat::Array(_) => Self::on(Base::Load(path.to_owned())),
        })
    }

    /// Returns the same steps without the compiled models, so that a build must read every file.
    pub fn without_models(&self) -> Self {
        let forget = |file: &mut RecipeFile| {
            file.last_good = None;
            file.has_never_compiled = false;
        };
        let mut recipe = self.clone();
        for insert in &mut recipe.inserts {
            forget(&mut insert.file);
        }
        if let Base::ForFile { file, .. } = &mut recipe.base {
            forget(file);
        }
        recipe
    }

    /// Whether two recipes that have been built give the same array from the same texts.
    pub fn has_steps_of(&self, other: &Self) -> bool {
        let is_same = |(ours, theirs): (&Insert, &Insert)| {
            ours.file.path == theirs.file.path && ours.transform == theirs.transform
        };
        is_same_base(&self.base, &other.base)
            && self.inserts.len() == other.inserts.len()
            && self.inserts.iter().zip(&other.inserts).all(is_same)
    }

    /// Builds the array, and fails if any file has an error. The files that were looked for are
    /// added to `dependencies`, even if the build fails.
    pub fn build_reference(
        &self,
        files: Files,
        options_for: &dyn Fn(&Path) -> CompileOptions,
        dependencies: &mut Vec<Dependencies>,
        progress: &Progress,
    ) -> Result<BuiltArray, Failure> {
        if let Base::Load(path) = &self.base {
            files.record(path);
            dependencies.push(files.dependencies());
        }
        let mut builder = RecipeBuilder::new(files, options_for, true, None, progress);
        for file in self.files() {
            let compiled = builder.compile(&file.path)?;
            dependencies.push(compiled.dependencies.clone());
            if let Some(error) = compiled.model.first_error() {
                return Err(error.clone().into());
            }
            compiled.model.require_geometry()?;
        }
        let built = builder.build(&mut self.without_models())?;
        // A Lua function of a file can still fail while the file is inserted.
        for file in self.files() {
            if let Some(error) = builder.compile(&file.path)?.model.first_error() {
                return Err(error.clone().into());
            }
        }
        Ok(built)
    }
}

fn is_same_base(ours: &Base, theirs: &Base) -> bool {
    match (ours, theirs) {
        (
            Base::ForFile { file, region, spacing, halvings },
            Base::ForFile {
                file: their_file,
                region: their_region,
                spacing: their_spacing,
                halvings: their_halvings,
            },
        ) => {
            file.path == their_file.path
                && region == their_region
                && spacing == their_spacing
                && halvings == their_halvings
        }
        // The clones of an array share its classes, and every new array has its own.
        (Base::Fixed(ours, _), Base::Fixed(theirs, _)) => {
            ours.grid() == theirs.grid()
                && ours.origin == theirs.origin
                && std::ptr::eq(ours.array.classes(), theirs.array.classes())
        }
        (Base::Load(ours), Base::Load(theirs)) => ours == theirs,
        _ => discriminant(ours) == discriminant(theirs),
    }
}
