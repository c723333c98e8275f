//! Builds the array of a recipe.

use std::collections::{BTreeSet, HashMap};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::{
    Base, BaseArray, BuiltArray, Compiled, Fallback, GridOptions, Insert, PointSource, Recipe,
    RecipeFile, compile, insert_warnings, read_array,
};
use crate::array::Grid;
use crate::base::{Cancelled, Diagnostic, Failure, Files, Progress, codes};
use crate::geometry::{Bounds, Locate};
use crate::model::CompileOptions;
use crate::voxel::{self, NumberingCheck, Voxelizer};

/// The size of an array when nothing says how large it should be.
pub const DEFAULT_SIZE: [u32; 3] = [101, 101, 101];

/// Does one build. It compiles each file at most once.
pub struct RecipeBuilder<'a> {
    files: Files,
    options_for: &'a dyn Fn(&Path) -> CompileOptions,
    progress: &'a Progress,
    /// Compile every file again, and do not reuse the models that the recipe holds.
    recompile: bool,
    compiled: HashMap<PathBuf, Arc<Compiled>>,
    /// The file whose insert is checked for warnings.
    reviewed_file: Option<&'a Path>,
    has_reviewed: bool,
    first_with_errors: Option<Arc<Compiled>>,
    failed_dependencies: BTreeSet<PathBuf>,
    grid_notes: Vec<Diagnostic>,
    refused_inserts: Vec<Diagnostic>,
}

/// What a build has to say besides the array.
pub struct BuildReport {
    /// The first compile that had errors. That file's present text is therefore not in the array.
    pub first_with_errors: Option<Arc<Compiled>>,
    /// How the grid was chosen, or what the last edit lost. These notes hold
    /// for as long as the array does.
    pub grid_notes: Vec<Diagnostic>,
    /// One error for each new insert that was dropped because its file has errors.
    pub refused_inserts: Vec<Diagnostic>,
    /// The files that the recipe's failed compiles looked for. A change to one may mend the error.
    pub failed_dependencies: BTreeSet<PathBuf>,
}

impl<'a> RecipeBuilder<'a> {
    /// The warnings of inserting `reviewed_file` are added to its model.
    pub fn new(
        files: Files,
        options_for: &'a dyn Fn(&Path) -> CompileOptions,
        recompile: bool,
        reviewed_file: Option<&'a Path>,
        progress: &'a Progress,
    ) -> Self {
        Self {
            files,
            options_for,
            progress,
            recompile,
            compiled: HashMap::new(),
            reviewed_file,
            has_reviewed: false,
            first_with_errors: None,
            failed_dependencies: BTreeSet::new(),
            grid_notes: Vec::new(),
            refused_inserts: Vec::new(),
        }
    }

    /// Compiles a file as it is now. The model holds any errors.
    pub fn compile(&mut self, path: &Path) -> Result<Arc<Compiled>, Cancelled> {
        if let Some(compiled) = self.compiled.get(path) {
            return Ok(compiled.clone());
        }
        let files = self.files.for_new_compile();
        let options = (self.options_for)(path);
        let model = Arc::new(compile(path, &files, &options, self.progress)?);
        let compiled = Arc::new(Compiled { model, options, dependencies: files.dependencies() });
        self.compiled.insert(path.to_owned(), compiled.clone());
        Ok(compiled)
    }

    /// Makes sure that the reviewed file's model has the warnings of an insert. If the build has not
    /// inserted the file, it is tried in its own array.
    pub fn review(&mut self) -> Result<(), Cancelled> {
        if let Some(path) = self.reviewed_file
            && !self.has_reviewed
        {
            let warnings = insert_warnings(&self.compile(path)?.model, self.progress)?;
            self.add_diagnostics(path, warnings);
        }
        Ok(())
    }

    pub fn into_report(self) -> BuildReport {
        BuildReport {
            failed_dependencies: self.failed_dependencies,
            first_with_errors: self.first_with_errors,
            grid_notes: self.grid_notes,
            refused_inserts: self.refused_inserts,
        }
    }

    /// Builds the array, and brings the recipe up to date: its steps are done, and its files hold
    /// the models that were used.
    pub fn build(&mut self, recipe: &mut Recipe) -> Result<BuiltArray, Failure> {
        let as_requested = recipe.clone();
        self.update_inserts(&mut recipe.inserts)?;
        recipe.base = self.resolved(recipe.base.clone())?;
        let mut built = BuiltArray::on(self.base_array(recipe)?);
        for insert in &recipe.inserts {
            let Some(compiled) = &insert.file.last_good else { continue };
            let path = insert.file.path.as_path();
            let is_present_text = self.is_present_text(path, compiled);
            let inserted = built.with_insert(
                &compiled.model,
                insert.transform,
                Voxelizer::Fast,
                self.progress,
            );
            built = match inserted {
                // A Lua function of the file has failed. That makes it a file with an error, so
                // the build starts again and uses the file's last good model.
                Err(Failure::Error(error)) if is_present_text && error.location().is_some() => {
                    self.add_diagnostics(path, vec![error]);
                    self.progress.resume();
                    self.refused_inserts.clear();
                    *recipe = as_requested;
                    return self.build(recipe);
                }
                other => other?,
            };
            if is_present_text && self.reviewed_file == Some(path) {
                let check = NumberingCheck::IfLikelyNumbered;
                let warnings = built.warnings_of_last_insert(check, self.progress)?;
                self.add_diagnostics(path, warnings);
                self.has_reviewed = true;
            }
        }
        Ok(built)
    }

    /// Whether this build has compiled the file without errors, from the same texts as `compiled`.
    fn is_present_text(&self, path: &Path, compiled: &Compiled) -> bool {
        let present = self.compiled.get(path);
        present.is_some_and(|present| !present.model.has_errors() && same_texts(present, compiled))
    }

    fn add_diagnostics(&mut self, path: &Path, found: Vec<Diagnostic>) {
        if let Some(compiled) = self.compiled.get_mut(path)
            && !found.is_empty()
        {
            Arc::make_mut(&mut Arc::make_mut(compiled).model).add_diagnostics(found);
        }
    }

    /// Compiles a file if that is due. Returns the compile if it has errors.
    fn update_file(&mut self, file: &mut RecipeFile) -> Result<Option<Arc<Compiled>>, Cancelled> {
        if file.last_good.is_some() && !self.recompile {
            return Ok(None);
        }
        let compiled = self.compile(&file.path)?;
        if compiled.model.has_errors() {
            self.failed_dependencies.extend(compiled.dependencies.paths().cloned());
            file.has_never_compiled = file.last_good.is_none();
            return Ok(Some(compiled));
        }
        file.has_never_compiled = false;
        file.last_good = Some(compiled);
        Ok(None)
    }

    fn update_inserts(&mut self, inserts: &mut Vec<Insert>) -> Result<(), Cancelled> {
        for mut insert in std::mem::take(inserts) {
            match self.update_file(&mut insert.file)? {
                Some(compiled) if insert.is_pinned && insert.file.has_never_compiled => {
                    let message =
                        format!("nothing was inserted: {}", compiled.model.summary_line());
                    self.refused_inserts.push(Diagnostic::error(codes::INSERT_REFUSED, message));
                    continue;
                }
                Some(compiled) => _ = self.first_with_errors.get_or_insert(compiled),
                None => {}
            }
            // Inserting the same thing twice in a row changes nothing, so it is listed once.
            if !(insert.is_pinned && inserts.last().is_some_and(|last| repeats(&insert, last))) {
                inserts.push(insert);
            }
        }
        Ok(())
    }

    /// Does the steps that a base asks for. The result is `ForFile` or `Fixed`.
    fn resolved(&mut self, base: Base) -> Result<Base, Failure> {
        Ok(match base {
            Base::ForFile { mut file, region, spacing, halvings } => {
                if let Some(compiled) = self.update_file(&mut file)? {
                    self.first_with_errors.get_or_insert(compiled);
                }
                Base::ForFile { file, region, spacing, halvings }
            }
            Base::Fixed(..) => base,
            Base::Load(path) => {
                Base::Fixed(read_array(&path, self.progress)?.into(), PointSource::Loaded(path))
            }
            Base::Double { recipe, recompile } => {
                let built = self.build_inner(*recipe, recompile)?;
                interpolated(built.flattened().doubled(self.progress)?)
            }
            Base::Edit { recipe, recompile, edit } => {
                let built = self.build_inner(*recipe, recompile)?;
                let mut messages = Vec::new();
                let mut edited = built.edited(&[edit], self.progress, &mut messages)?;
                // As after Double, no tree lists the volumes, so the points go by their potentials.
                edited.array = edited.array.without_parts();
                with_points_from(edited, PointSource::Edited(messages.into()))
            }
            Base::Erase(inner) => match self.resolved(*inner)? {
                Base::Fixed(array, _) => Base::Fixed(array.erased(), PointSource::Blank),
                blank => blank,
            },
            Base::HalveCells(inner) => match self.resolved(*inner)? {
                Base::ForFile { file, region, spacing, halvings } => {
                    Base::ForFile { file, region, spacing, halvings: halvings + 1 }
                }
                Base::Fixed(array, _) => interpolated(array.with_halved_cells(self.progress)?),
                _ => unreachable!("a resolved base has no steps left"),
            },
        })
    }

    /// Builds a recipe whose inserts are about to become fixed points.
    fn build_inner(&mut self, mut recipe: Recipe, recompile: bool) -> Result<BuiltArray, Failure> {
        let errors_so_far = self.first_with_errors.clone();
        let outer_recompile = std::mem::replace(&mut self.recompile, recompile);
        let built = self.build(&mut recipe);
        self.recompile = outer_recompile;
        // The errors and the notes of the inner inserts no longer apply.
        self.first_with_errors = errors_so_far;
        self.grid_notes.clear();
        built
    }

    /// The array of a recipe's base, which has been resolved.
    fn base_array(&mut self, recipe: &Recipe) -> Result<BaseArray, Failure> {
        let (file, region, spacing, halvings) = match &recipe.base {
            Base::ForFile { file, region, spacing, halvings } => {
                (file, *region, *spacing, *halvings)
            }
            Base::Fixed(array, source) => {
                if let PointSource::Edited(messages) = source {
                    self.grid_notes = messages.to_vec();
                }
                return Ok(array.clone());
            }
            _ => unreachable!("a resolved base has no steps left"),
        };
        // A fitted grid follows the file's first insert, as it does in `convert --locate`.
        let first_insert = recipe.inserts.iter().find(|insert| insert.file.path == file.path);
        let transform = first_insert.map(|insert| insert.transform).unwrap_or_default();
        let mut base = self.grid_for(file, region, spacing, transform)?;
        for _ in 0..halvings {
            base = base.with_halved_cells(self.progress)?;
            self.grid_notes.clear();
        }
        Ok(base)
    }

    fn grid_for(
        &mut self,
        file: &RecipeFile,
        region: Option<Bounds>,
        spacing: Option<f64>,
        transform: Locate,
    ) -> Result<BaseArray, Failure> {
        self.grid_notes.clear();
        let model = match &file.last_good {
            Some(compiled) if !compiled.model.extras.lacks_geometry => compiled.model.clone(),
            // There is nothing to insert, but the `pa_define` of a file with errors may be sound.
            _ => {
                let grid = self.compile(&file.path)?.model.grid.clone();
                return Ok(BaseArray::blank(grid.unwrap_or(Grid::planar(DEFAULT_SIZE))));
            }
        };
        if let Some(region) = region {
            return Ok(voxel::grid_around(&model.scene, &region, None)?.into());
        }
        // A `pa_define` that is added later decides the cell size again.
        let spacing = spacing.filter(|_| model.grid.is_none());
        let options = GridOptions { locate: Some(transform), spacing, ..GridOptions::default() };
        options.base_for(&model, Fallback::Fit, self.progress, &mut self.grid_notes)
    }
}

/// A fixed base whose points, if it has any, were interpolated from a coarser array.
fn interpolated(base: BaseArray) -> Base {
    with_points_from(base, PointSource::Interpolated)
}

/// A fixed base whose points, if it has any, came from `source`.
fn with_points_from(base: BaseArray, source: PointSource) -> Base {
    let source = if base.array.is_blank() { PointSource::Blank } else { source };
    Base::Fixed(base, source)
}

fn same_texts(a: &Compiled, b: &Compiled) -> bool {
    let (ours, theirs) = (&a.model.sources, &b.model.sources);
    ours.len() == theirs.len() && ours.iter().zip(theirs).all(|(a, b)| a.text == b.text)
}

/// Whether two inserts write the same points.
fn repeats(insert: &Insert, earlier: &Insert) -> bool {
    let (Some(a), Some(b)) = (&insert.file.last_good, &earlier.file.last_good) else {
        return false;
    };
    // A mesh file may have changed between two compiles of the same text.
    let same_meshes = !a.model.has_meshes || Arc::ptr_eq(a, b);
    insert.file.path == earlier.file.path
        && insert.transform == earlier.transform
        && a.options.gives_same_geometry_as(&b.options)
        && same_meshes
        && same_texts(a, b)
}
