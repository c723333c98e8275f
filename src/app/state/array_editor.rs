//! The array in the window: what the user can do to it, and whether it is up to date.
//!
//! Each action changes the [`Recipe`] and asks for a build. A new build cancels the one before, so
//! a result always answers the newest request. The old array stays until the result comes.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::ArraySnapshot;
use super::history::{ArrayChange, History};
use crate::array::Grid;
use crate::base::Diagnostic;
use crate::engine::{ArrayEdit, Base, BuildReport, Compiled, DEFAULT_SIZE, PointSource, Recipe};
use crate::geometry::{Bounds, Locate};

/// Whether the array that is shown is the one that the texts and the settings describe.
#[derive(Clone, Debug, Default)]
pub enum Freshness {
    #[default]
    Current,
    Building,
    /// Something has changed while Live was off, or the build was cancelled.
    OutOfDate(Change),
    /// This error keeps the present text out of the array.
    LastGood(Diagnostic),
}

impl Freshness {
    /// The words on the badge.
    pub fn label(&self) -> &'static str {
        match self {
            Self::Current => "Current",
            Self::Building => "Building",
            Self::OutOfDate(_) => "Out of date",
            Self::LastGood(_) => "Last good",
        }
    }
}

/// What has changed since an array was built.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Change {
    File(PathBuf),
    /// A parameter, or another option for reading a file.
    Options,
    Transform,
    /// This file was opened, but its build did not finish.
    NotBuilt(PathBuf),
}

/// What has been asked for and is not yet in the array. It outlasts a build that a newer one cancels.
#[derive(Clone, Copy, Default)]
pub(super) struct PendingWork {
    pub build: bool,
    /// Read every file again, instead of reusing the models in the recipe.
    pub recompile: bool,
    /// The next array shows another model, so the views start afresh on it.
    pub is_new_model: bool,
}

pub struct ArrayEditor {
    history: History,
    /// The history as it was when the shown array was built. A failed build goes back to it.
    built_history: History,
    is_live: bool,
    is_dragging_transform: bool,
    pending: PendingWork,
    /// The recipe has changed since the workspace last asked.
    has_changed: bool,
    shown: Option<ShownArray>,
    /// The error that stopped the last build.
    failure: Option<Diagnostic>,
    freshness: Freshness,
    /// Counts the models that have been shown.
    model_number: u64,
}

/// The result of the last build that finished.
struct ShownArray {
    snapshot: Arc<ArraySnapshot>,
    first_with_errors: Option<Arc<Compiled>>,
    grid_notes: Vec<Diagnostic>,
    dependencies: BTreeSet<PathBuf>,
}

impl Default for ArrayEditor {
    fn default() -> Self {
        let history = History::new(Recipe::on(Base::blank(Grid::planar(DEFAULT_SIZE))));
        Self {
            built_history: history.clone(),
            history,
            is_live: true,
            is_dragging_transform: false,
            pending: PendingWork::default(),
            has_changed: false,
            shown: None,
            failure: None,
            freshness: Freshness::Current,
            model_number: 0,
        }
    }
}

/// Questions.
impl ArrayEditor {
    pub fn snapshot(&self) -> Option<&Arc<ArraySnapshot>> {
        self.shown.as_ref().map(|shown| &shown.snapshot)
    }

    pub fn recipe(&self) -> &Recipe {
        &self.history.recipe
    }

    pub fn is_live(&self) -> bool {
        self.is_live
    }

    pub fn freshness(&self) -> &Freshness {
        if self.pending.build { &Freshness::Building } else { &self.freshness }
    }

    /// Says how the grid was chosen, if geomf chose it, or what the last edit could not keep.
    pub fn grid_notes(&self) -> &[Diagnostic] {
        self.shown.as_ref().map_or(&[], |shown| &shown.grid_notes)
    }

    /// This number changes when another model is opened, but not when a model is edited.
    pub fn model_number(&self) -> u64 {
        self.model_number
    }

    pub fn can_undo(&self) -> bool {
        self.history.next_undo().is_some()
    }

    pub fn can_redo(&self) -> bool {
        self.history.next_redo().is_some()
    }

    /// Whether the array is one tree of volumes on a grid that geomf fitted, and can fit anew.
    pub fn can_regrid(&self) -> bool {
        matches!(self.recipe().base, Base::ForFile { .. })
            && self.snapshot().is_some_and(|snapshot| snapshot.is_fitted_tree())
    }

    pub fn is_regridded(&self) -> bool {
        matches!(self.recipe().base, Base::ForFile { region: Some(_), .. })
    }

    /// Whether opening one file would fail to make this array again.
    pub fn is_made_by_hand(&self) -> bool {
        let inserts = self.recipe().inserts.len();
        match &self.recipe().base {
            Base::Fixed(_, PointSource::Loaded(_)) | Base::Load(_) => inserts > 0,
            base if base.has_points() => true,
            _ => inserts > 1 || matches!(self.freshness(), Freshness::OutOfDate(Change::File(_))),
        }
    }

    /// Whether the grid comes from this geometry file.
    pub fn has_grid_of(&self, path: &Path) -> bool {
        matches!(&self.recipe().base, Base::ForFile { file, .. } if file.path == path)
    }

    /// Whether a change to this file can change the array.
    pub fn depends_on(&self, path: &Path) -> bool {
        self.dependencies().any(|dependency| dependency == path)
    }

    pub(super) fn dependencies(&self) -> impl Iterator<Item = &PathBuf> {
        self.shown.iter().flat_map(|shown| &shown.dependencies)
    }
}

/// Actions.
impl ArrayEditor {
    pub fn new_array(&mut self, grid: Grid) {
        self.pending.is_new_model = true;
        self.change(ArrayChange::NewArray, |recipe| recipe.restart_on(Base::blank(grid)));
    }

    pub(super) fn load(&mut self, path: &Path) {
        self.pending.is_new_model = true;
        self.change(ArrayChange::OpenArray, |recipe| {
            recipe.restart_on(Base::Load(path.to_owned()));
        });
    }

    /// Starts again with one geometry file, on that file's own grid.
    pub(super) fn open(&mut self, path: &Path) {
        self.pending.is_new_model = true;
        self.change(ArrayChange::OpenGeometry, |recipe| *recipe = Recipe::for_file(path));
    }

    pub fn erase(&mut self) {
        self.change(ArrayChange::Erase, Recipe::erase);
    }

    pub fn double(&mut self) {
        let recompile = self.pending.recompile;
        self.change(ArrayChange::Double, |recipe| recipe.double(recompile));
    }

    /// Renumbers or crops the array. Its inserts become fixed points, as they do in Double.
    pub fn edit(&mut self, edit: ArrayEdit) {
        let change = match edit {
            ArrayEdit::Renumber(_) => ArrayChange::Renumber,
            ArrayEdit::Crop(_) => ArrayChange::Crop,
        };
        let recompile = self.pending.recompile;
        self.change(change, |recipe| recipe.edit(edit, recompile));
    }

    /// Halves the cells, and keeps the size in millimetres. If the base has points of its own,
    /// `keep_points` says whether they are interpolated or erased, so the user must be asked first.
    pub fn finer_grid(&mut self, keep_points: bool) {
        self.change(ArrayChange::FinerGrid, |recipe| recipe.halve_cells(keep_points));
    }

    /// Fits the grid again, with cells of this size in millimetres.
    pub fn set_fitted_spacing(&mut self, new_spacing: f64) {
        // The views start afresh, because a thin electrode may no longer be in the old slice.
        self.pending.is_new_model = true;
        self.change(ArrayChange::FinerGrid, |recipe| {
            if let Base::ForFile { spacing, halvings, .. } = &mut recipe.base {
                *spacing = Some(new_spacing);
                *halvings = 0;
            }
        });
    }

    /// Fits the grid to a box in millimetres, or with `None` to the whole geometry.
    pub fn regrid(&mut self, new_region: Option<Bounds>) {
        self.change(ArrayChange::Regrid, |recipe| {
            if let Base::ForFile { region, halvings, .. } = &mut recipe.base {
                *region = new_region;
                *halvings = 0;
            }
        });
    }

    /// SIMION's Insert into PA. If Live already shows the file under the present transform, that
    /// insert is pinned. Otherwise an insert is added.
    pub fn insert(&mut self, path: &Path) {
        let is_live = self.is_live;
        self.change(ArrayChange::Insert, |recipe| match recipe.unpinned_mut() {
            Some(insert) if is_live && insert.file.path == path => insert.is_pinned = true,
            _ => recipe.add_insert(path, true),
        });
    }

    pub fn remove_insert(&mut self, index: usize) {
        self.change(ArrayChange::RemoveInsert, |recipe| _ = recipe.inserts.remove(index));
    }

    /// Builds the array from the present texts and settings, as Live would.
    pub fn update(&mut self) {
        self.pending.recompile = true;
        self.change(ArrayChange::Update, Recipe::apply_transform);
    }

    /// Sets the initial transform, as one undo step. With Live on, the `active` file moves with it.
    pub fn set_transform(&mut self, transform: Locate, active: Option<&Path>) {
        self.end_transform_drag();
        self.drag_transform(transform, active);
        self.end_transform_drag();
    }

    /// As [`Self::set_transform`], but all calls until [`Self::end_transform_drag`] are one undo step.
    pub fn drag_transform(&mut self, transform: Locate, active: Option<&Path>) {
        if transform == self.recipe().transform || transform.transform().is_err() {
            return;
        }
        if !std::mem::replace(&mut self.is_dragging_transform, true) {
            self.history.begin_step(ArrayChange::Transform);
        }
        self.history.recipe.transform = transform;
        self.has_changed = true;
        match active {
            Some(active) if self.is_live && self.live_may_insert(active) => {
                if self.recipe().unpinned().is_none_or(|insert| insert.file.path != active) {
                    self.history.recipe.add_insert(active, false);
                }
                self.request_build();
            }
            _ if self.is_live && self.recipe().unpinned().is_some() => self.request_build(),
            _ if !self.pending.build => self.built_history = self.history.clone(),
            _ => {}
        }
    }

    pub fn end_transform_drag(&mut self) {
        self.is_dragging_transform = false;
    }

    pub fn set_live(&mut self, is_live: bool) {
        self.is_live = is_live;
        if is_live {
            self.request_build();
        }
    }

    /// Returns the name of the change that was undone.
    pub(super) fn undo(&mut self) -> Option<&'static str> {
        let change = self.history.undo()?;
        self.end_transform_drag();
        self.request_build();
        Some(change.name())
    }

    /// Returns the name of the change that was made again.
    pub(super) fn redo(&mut self) -> Option<&'static str> {
        let change = self.history.redo()?;
        self.end_transform_drag();
        self.request_build();
        Some(change.name())
    }

    /// When the change was made that Ctrl+Z would undo. That key stops at the opening of a
    /// geometry, so that holding it down cannot bring back the array of another file.
    pub(super) fn undo_time(&self) -> Option<u64> {
        let (change, time) = self.history.next_undo()?;
        (change != ArrayChange::OpenGeometry).then_some(time)
    }

    pub(super) fn redo_time(&self) -> Option<u64> {
        self.history.next_redo().map(|(_, time)| time)
    }

    fn change(&mut self, change: ArrayChange, apply: impl FnOnce(&mut Recipe)) {
        self.end_transform_drag();
        self.history.begin_step(change);
        apply(&mut self.history.recipe);
        self.request_build();
    }

    fn request_build(&mut self) {
        self.pending.build = true;
        self.has_changed = true;
        if self.is_live {
            self.pending.recompile = true;
            self.history.recipe.apply_transform();
        }
    }

    /// Whether Live may insert a file without being asked. Loaded and doubled points exist in no
    /// text, so a file goes on top of them only after the user has pressed Insert for it.
    pub(super) fn live_may_insert(&self, path: &Path) -> bool {
        !self.recipe().base.has_points() || self.recipe().inserts_file(path)
    }
}

/// The workspace's side.
impl ArrayEditor {
    /// Reacts to changed texts or options. `changed_active` is the active file if it is affected.
    pub(super) fn follow_change(&mut self, changed_active: Option<&Path>, affects_array: bool) {
        self.failure = None;
        if !self.is_live {
            return;
        }
        if let Some(active) = changed_active
            && self.live_may_insert(active)
        {
            if !self.recipe().inserts_file(active) {
                self.history.recipe.add_insert(active, false);
            }
            self.request_build();
        }
        // The files that a running build reads are not known until it has finished.
        if affects_array || self.pending.build {
            self.request_build();
        }
    }

    /// Follows a geometry file that has been saved under a new name.
    pub(super) fn rename(&mut self, old: &Path, new: &Path) {
        self.history.rename(old, new);
        self.built_history.rename(old, new);
        if self.is_live || self.pending.build {
            self.request_build();
        }
    }

    /// Returns whether the recipe has changed since the last call.
    pub(super) fn take_change(&mut self) -> bool {
        std::mem::take(&mut self.has_changed)
    }

    pub(super) fn pending(&self) -> PendingWork {
        self.pending
    }

    /// Shows the result of a build. `recipe` is the one that was asked for, brought up to date.
    pub(super) fn take_build(
        &mut self,
        snapshot: Arc<ArraySnapshot>,
        recipe: Recipe,
        report: BuildReport,
    ) {
        // With Live off, the transform may have been changed during the build.
        self.history.recipe = Recipe { transform: self.recipe().transform, ..recipe };
        self.built_history = self.history.clone();
        self.model_number += u64::from(self.pending.is_new_model);
        self.pending = PendingWork::default();
        self.failure = None;
        let BuildReport { first_with_errors, grid_notes, failed_dependencies, .. } = report;
        let mut dependencies = failed_dependencies;
        for compiled in self.recipe().files().filter_map(|file| file.last_good.as_ref()) {
            dependencies.extend(compiled.dependencies.paths().cloned());
        }
        self.shown = Some(ShownArray { snapshot, first_with_errors, grid_notes, dependencies });
    }

    /// Takes back the actions that a failed or cancelled build did not finish. An edit cannot be
    /// taken back, and a geometry that was just opened stays open, so the array may be out of date.
    pub(super) fn abandon_build(&mut self, failure: Option<Diagnostic>) {
        let is_opening =
            self.pending.is_new_model && matches!(self.recipe().base, Base::ForFile { .. });
        if self.pending.build && !is_opening {
            self.history = self.built_history.clone();
            self.end_transform_drag();
        }
        self.pending = PendingWork { is_new_model: is_opening, ..PendingWork::default() };
        self.has_changed = false;
        self.failure = failure;
    }

    /// Compares what the array was built from with what there is now.
    ///
    /// `change_since` says what has changed since a compile. `active` is the last compile of the
    /// active file, which may be newer than the array.
    pub(super) fn check_freshness(
        &mut self,
        active: Option<&Arc<Compiled>>,
        change_since: &dyn Fn(&Path, &Compiled) -> Option<Change>,
    ) {
        let recipe = self.recipe();
        let of_file = recipe.files().find_map(|file| match &file.last_good {
            Some(compiled) => change_since(&file.path, compiled),
            None => Some(Change::NotBuilt(file.path.clone())),
        });
        let is_moved = recipe.unpinned().is_some_and(|insert| insert.transform != recipe.transform);
        let Some(change) = of_file.or(is_moved.then_some(Change::Transform)) else {
            self.freshness = Freshness::Current;
            return;
        };
        let of_last_build = self.shown.as_ref().and_then(|shown| shown.first_with_errors.as_ref());
        let present_error = of_last_build.into_iter().chain(active).find_map(|compiled| {
            let error = compiled.model.first_error()?;
            let path = &compiled.model.path;
            let is_used = recipe.files().any(|file| file.path == *path);
            (is_used && change_since(path, compiled).is_none()).then(|| error.clone())
        });
        self.freshness = match present_error.or_else(|| self.failure.clone()) {
            Some(error) => Freshness::LastGood(error),
            None => Freshness::OutOfDate(change),
        };
    }
}
