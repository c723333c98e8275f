//! The background job that compiles files and makes a recipe into a picture.

use std::collections::{BTreeMap, BTreeSet, HashMap};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::outliner::Outliner;
use super::part_actions::Choices;
use super::recipe::{Base, Insert, Recipe};
use super::scenery::{Look, Scenery, new_id};
use super::tabs::Texts;
use crate::array::{Array, Grid, Summary};
use crate::formats::read_array;
use crate::model::{CompileOptions, Datasets, Model};
use crate::picture::palette::Hues;
use crate::progress::Progress;
use crate::scene::{Bounds, Locate, Vector};
use crate::source::{Diagnostic, Files, Origin, file_name};
use crate::voxel::{self, Numbered, Plan, Voxelizer};

pub const DEFAULT_SIZE: [u32; 3] = [101, 101, 101];

/// An array, and what it was made of.
pub struct Picture {
    pub id: u64,
    pub array: Array,
    /// What the inserts went into.
    pub base: Array,
    /// Its inserts, from which a save finds the fractional surface, and the model of each.
    pub plans: Vec<Plan>,
    pub models: Vec<Arc<Model>>,
    pub summary: Summary,
    pub hues: Hues,
    /// Of the last insert that is a tree of volumes.
    pub outliner: Option<Outliner>,
    /// Where the first point lies in the file's own millimetres, if the array is one tree of
    /// volumes that has only been moved.
    pub corner: Option<Vector>,
}

impl Picture {
    pub fn datasets(&self) -> Option<&Datasets> {
        self.models.iter().rev().find_map(|model| model.findings.datasets.as_ref())
    }

    /// Of the values between the electrodes.
    pub fn unit(&self) -> &str {
        self.datasets().map_or(self.array.grid().field.unit(), |datasets| &datasets.unit)
    }

    pub fn fill_count(&self) -> usize {
        self.plans.iter().map(|plan| plan.steps().len()).sum()
    }

    /// Counted from 1.
    pub fn fill_origin(&self, number: usize) -> Option<&Origin> {
        let mut fills = self.plans.iter().flat_map(Plan::steps);
        Some(&fills.nth(number.checked_sub(1)?)?.origin)
    }
}

/// An array, the base that it was made on, and the inserts that made it.
struct Made {
    array: Array,
    base: Array,
    plans: Vec<Plan>,
}

pub struct Order {
    pub recipe: Recipe,
    pub active: Option<PathBuf>,
    pub texts: Texts,
    pub options: CompileOptions,
    pub choices: BTreeMap<PathBuf, Choices>,
    /// Compile every file of the recipe again.
    pub refresh: bool,
    /// Make a picture, and not only a report on the active file.
    pub draw: bool,
    /// Even if the picture does not hold the active file as it is now, find its warnings.
    pub trial: bool,
    pub look: Look,
    pub previous: Option<Arc<Scenery>>,
    pub max_volume_side: u32,
}

pub enum Message {
    /// The active file, and every file that compiling it looked for.
    Compiled(Arc<Model>, BTreeSet<PathBuf>),
    Done(Box<Built>),
}

pub struct Built {
    pub recipe: Recipe,
    /// Of the active file, with what its insert had to say.
    pub report: Option<Arc<Model>>,
    pub scenery: Option<Scenery>,
    /// The first file whose errors kept it out of the picture.
    pub broken: Option<Arc<Model>>,
    pub notes: Vec<Diagnostic>,
    pub asked: BTreeSet<PathBuf>,
}

pub fn build(
    order: &Order,
    progress: &Progress,
    send: &dyn Fn(Message),
) -> Result<Message, Diagnostic> {
    let mut builder = Builder::new(order, progress);
    if let Some(active) = &order.active {
        send(Message::Compiled(builder.compile(active), builder.files.asked()));
    }
    let (mut recipe, mut scenery) = (order.recipe.clone(), None);
    if order.draw {
        let Made { array, base, plans } = builder.array(&mut recipe)?;
        let models = recipe.inserts.iter().filter_map(|insert| insert.model.clone()).collect();
        let (summary, previous) = (array.summary(), order.previous.as_deref());
        let mut look = order.look.clone();
        if previous.is_none() {
            look.colouring = look.colouring.unless_given(&summary);
        }
        let hues =
            Hues::new(&summary, look.colouring, previous.map_or(&Hues::default(), |old| &old.hues));
        let tree = plans.iter().rev().find_map(|plan| plan.tree.clone());
        let (outliner, corner) =
            (tree.map(|tree| Outliner::new(tree, &summary)), corner_of(&plans, &recipe));
        let picture = Arc::new(Picture {
            id: new_id(),
            array,
            base,
            plans,
            models,
            summary,
            hues,
            outliner,
            corner,
        });
        scenery = Some(Scenery::new(picture, look, previous, order.max_volume_side, progress)?);
    }
    let report = order.active.as_ref().map(|active| builder.report(active));
    let Builder { broken, notes, files, .. } = builder;
    Ok(Message::Done(Box::new(Built {
        recipe,
        report,
        scenery,
        broken,
        notes,
        asked: files.asked(),
    })))
}

fn corner_of(plans: &[Plan], recipe: &Recipe) -> Option<Vector> {
    let ([plan], [Insert { transform, .. }]) = (plans, &recipe.inserts[..]) else { return None };
    let is_only_moved = *transform == Locate { offset: transform.offset, ..Locate::default() };
    (plan.tree.is_some() && is_only_moved).then(|| -Vector::from(transform.offset))
}

/// An array that is to be saved.
pub struct Finished {
    pub array: Array,
    pub plans: Vec<Plan>,
    /// As in [`Picture`].
    pub corner: Option<Vector>,
    /// Why it is not that of the text, if it is not.
    pub stale: Option<String>,
}

pub fn build_array(order: &Order, progress: &Progress) -> Result<Finished, Diagnostic> {
    let (mut builder, mut recipe) = (Builder::new(order, progress), order.recipe.clone());
    let Made { array, plans, .. } = builder.array(&mut recipe)?;
    let (corner, stale) = (corner_of(&plans, &recipe), builder.broken.map(|model| model.verdict()));
    Ok(Finished { array, plans, corner, stale })
}

/// An error unless it compiles.
pub fn compile_active(order: &Order, progress: &Progress) -> Result<Arc<Model>, Diagnostic> {
    let lacking = || {
        Diagnostic::error(
            "not written: this format holds exact shapes, and no geometry file is active",
        )
    };
    let model = Builder::new(order, progress).compile(order.active.as_ref().ok_or_else(lacking)?);
    if model.has_errors() {
        Err(Diagnostic::error(format!("not written: {}", model.verdict())))
    } else {
        Ok(model)
    }
}

struct Builder<'a> {
    order: &'a Order,
    progress: &'a Progress,
    files: Files,
    models: HashMap<PathBuf, Arc<Model>>,
    /// The active file has been inserted, and its model has the warnings.
    reviewed: bool,
    broken: Option<Arc<Model>>,
    notes: Vec<Diagnostic>,
}

impl<'a> Builder<'a> {
    fn new(order: &'a Order, progress: &'a Progress) -> Self {
        Self {
            order,
            progress,
            files: order.texts.files(),
            models: HashMap::new(),
            reviewed: false,
            broken: None,
            notes: Vec::new(),
        }
    }

    fn compile(&mut self, path: &Path) -> Arc<Model> {
        let Choices { part, electrodes, dataset } =
            self.order.choices.get(path).cloned().unwrap_or_default();
        let (files, options) = (
            &self.files,
            &CompileOptions { part, electrodes, dataset, ..self.order.options.clone() },
        );
        let compile = || Arc::new(crate::language::compile(path, files, options, self.progress));
        self.models.entry(path.to_owned()).or_insert_with(compile).clone()
    }

    fn add_diagnostics(&mut self, path: &Path, found: Vec<Diagnostic>) {
        if let Some(model) = self.models.get_mut(path).filter(|_| !found.is_empty()) {
            Arc::make_mut(model).add_diagnostics(found);
        }
    }

    fn report(&mut self, active: &Path) -> Arc<Model> {
        let model = self.compile(active);
        if !self.reviewed && !model.has_errors() && (self.order.trial || !self.order.draw) {
            self.add_diagnostics(active, voxel::trial_insert(&model, self.progress));
        }
        self.compile(active)
    }

    /// Brings the recipe up to date, and follows it.
    fn array(&mut self, recipe: &mut Recipe) -> Result<Made, Diagnostic> {
        let before = recipe.clone();
        let base = self.base(recipe)?;
        let (mut array, mut plans) = (base.clone(), Vec::new());
        recipe.inserts.retain_mut(|insert| self.update(insert));
        // Inserting the same thing twice over changes nothing, so it is listed once.
        recipe.inserts.dedup_by(|next, kept| next.pinned && repeats(next, kept));
        for Insert { path, model, transform, .. } in recipe.inserts.clone() {
            let Some(model) = model else { continue };
            let is_fresh = self
                .models
                .get(&path)
                .is_some_and(|fresh| !fresh.has_errors() && texts(fresh) == texts(&model));
            match self.insert(
                &model,
                &transform,
                &array,
                is_fresh && self.order.active.as_ref() == Some(&path),
            ) {
                Ok((plan, filled)) => {
                    array = filled;
                    plans.push(plan);
                }
                // A function in the file has failed, which makes it a file with an error.
                Err(error) if is_fresh && error.origin().is_some() => {
                    self.add_diagnostics(&path, vec![error]);
                    self.progress.resume();
                    *recipe = before;
                    return self.array(recipe);
                }
                Err(error) => return Err(error),
            }
        }
        Ok(Made { array, base, plans })
    }

    fn insert(
        &mut self,
        model: &Model,
        transform: &Locate,
        base: &Array,
        review: bool,
    ) -> Result<(Plan, Array), Diagnostic> {
        let plan = Plan::new(&model.scene, base.grid(), transform)?;
        let array = voxel::insert(&plan, base, Voxelizer::Fast, self.progress)?;
        if review {
            self.reviewed = true;
            self.add_diagnostics(
                &model.path,
                voxel::review(&plan, &array, Numbered::IfTheyLookIt, self.progress)?,
            );
        }
        Ok((plan, array))
    }

    /// Says whether the insert stays in the list.
    fn update(&mut self, insert: &mut Insert) -> bool {
        if self.order.refresh || insert.model.is_none() {
            let model = self.compile(&insert.path);
            insert.never_compiled = model.has_errors() && insert.model.is_none();
            if !model.has_errors() {
                (insert.model, insert.defines) = (Some(model), self.order.options.defines.clone());
            } else if insert.pinned && insert.model.is_none() {
                self.notes
                    .push(Diagnostic::error(format!("nothing was inserted: {}", model.verdict())));
                return false;
            } else {
                self.broken.get_or_insert(model);
            }
        }
        true
    }

    fn base(&mut self, recipe: &mut Recipe) -> Result<Array, Diagnostic> {
        recipe.base = match recipe.base.clone() {
            Base::Fixed { array, .. } => return Ok(array),
            Base::Following { path, grid, fitted, region } => {
                let (grid, fitted) = match grid {
                    Some(grid) if !self.order.refresh => (grid, fitted),
                    _ => self.follow(&path, grid, fitted, region, recipe),
                };
                recipe.base = Base::Following { path, grid: Some(grid.clone()), fitted, region };
                return Ok(Array::blank(grid));
            }
            Base::Load(path) => Base::Fixed {
                array: read_array(&path, self.progress)?,
                title: file_name(&path),
                is_loaded: true,
            },
            Base::Double(mut inner) => {
                let array = self.array(&mut inner)?.array.doubled(self.progress)?;
                let title = if array.is_blank() { "blank" } else { "doubled" };
                Base::Fixed { array, title: title.to_owned(), is_loaded: false }
            }
            Base::Erase(inner) if matches!(*inner, Base::Following { .. }) => *inner,
            Base::Erase(inner) => Base::blank(self.base(&mut Recipe::on(*inner))?.grid().clone()),
        };
        self.base(recipe)
    }

    /// The grid that a file now asks for, or one that fits it and the transform that goes with that.
    fn follow(
        &mut self,
        path: &Path,
        old: Option<Grid>,
        fitted: Option<Locate>,
        region: Option<Bounds>,
        recipe: &mut Recipe,
    ) -> (Grid, Option<Locate>) {
        let model = self.compile(path);
        // Once the user has moved a fitted geometry or added to it, its array is theirs.
        let ours = old.is_none()
            || (fitted == Some(recipe.transform)
                && recipe.inserts.iter().all(|insert| !insert.pinned));
        match (&model.grid, old) {
            (_, Some(old)) if model.has_errors() => (old, fitted),
            (Some(defined), _) => {
                fitted
                    .into_iter()
                    .for_each(|fitted| recipe.replace_transform(fitted, Locate::default()));
                (defined.clone(), None)
            }
            (None, Some(old)) if !ours => (old, fitted),
            (None, old) => {
                let fallback =
                    (old.clone().unwrap_or(Grid::planar(DEFAULT_SIZE)), recipe.transform);
                let fitting = match &region {
                    Some(region) => {
                        voxel::grid_around(&model.scene, region, Locate::default(), None)
                    }
                    None => voxel::fitting_grid(&model.scene, Locate::default(), None),
                };
                let (grid, transform) = fitting.unwrap_or(fallback);
                if old.as_ref() != Some(&grid)
                    && !model.has_errors()
                    && !model.findings.lacks_geometry
                {
                    let (name, size, cell) =
                        (file_name(path), grid.size_name(), grid.spacing_name());
                    let note = match (&model.scene.tree, region) {
                        (None, _) => format!(
                            "{name} has no pa_define, so a {size} array was fitted to its geometry"
                        ),
                        (_, None) => {
                            format!("a {size} array with cells of {cell} was fitted to {name}")
                        }
                        _ => format!(
                            "a {size} array with cells of {cell} was fitted to the region in view"
                        ),
                    };
                    self.notes.push(Diagnostic::note(note));
                }
                recipe.replace_transform(fitted.unwrap_or_default(), transform);
                (grid, Some(transform))
            }
        }
    }
}

fn texts(model: &Model) -> Vec<&str> {
    model.sources.iter().map(|source| &*source.text).collect()
}

fn repeats(insert: &Insert, earlier: &Insert) -> bool {
    let inputs =
        |insert: &'_ Insert| (insert.path.clone(), insert.transform, insert.defines.clone());
    // A mesh may have changed, unless both come from one compile.
    let same_meshes = insert
        .model
        .as_ref()
        .zip(earlier.model.as_ref())
        .is_none_or(|(a, b)| !a.has_meshes || Arc::ptr_eq(a, b));
    same_meshes
        && inputs(insert) == inputs(earlier)
        && insert.model.as_deref().map(texts) == earlier.model.as_deref().map(texts)
}
