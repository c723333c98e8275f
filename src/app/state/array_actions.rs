//! What the user can do to the array.

use std::path::{Path, PathBuf};

use super::Workspace;
use super::job::Job;
use super::recipe::{Base, Recipe};
use super::save::{Content, Save};
use crate::array::Grid;
use crate::export::Export;
use crate::scene::Locate;
use crate::source::{Diagnostic, identity};

impl Workspace {
    /// Makes a change that can be undone.
    pub(super) fn change_recipe(&mut self, change: impl FnOnce(&mut Recipe)) {
        self.history.begin_step();
        change(&mut self.history.recipe);
        self.redraw();
    }

    fn replace_base(&mut self, base: Base) {
        self.change_recipe(|recipe| (recipe.base, recipe.inserts) = (base, Vec::new()));
    }

    pub fn new_array(&mut self, grid: Grid) {
        self.due.new_subject = true;
        self.replace_base(Base::blank(grid));
    }

    pub fn open_array(&mut self, path: &Path) {
        self.due.new_subject = true;
        self.opened.extend(path.is_file().then(|| path.to_owned()));
        self.replace_base(Base::Load(path.to_owned()));
    }

    pub fn erase(&mut self) {
        self.replace_base(Base::Erase(Box::new(self.history.recipe.base.clone())));
    }

    pub fn double(&mut self) {
        self.replace_base(Base::Double(Box::new(self.history.recipe.clone())));
    }

    /// Double, Erase, and every insert again at twice its scale, as one step.
    pub fn finer_grid(&mut self) {
        let Some(active) = self.active.clone() else { return };
        self.change_recipe(|recipe| {
            if recipe.inserts.is_empty() {
                recipe.add_insert(&active, false);
            }
            // Erasing first comes to the same, and leaves Double nothing to do.
            let erased = Base::Erase(Box::new(recipe.base.clone()));
            recipe.base = Base::Double(Box::new(Recipe::on(erased)));
            for transform in recipe.transforms() {
                let offset = transform.offset.map(|along| 2.0 * along);
                *transform = Locate { offset, scale: 2.0 * transform.scale, ..*transform };
            }
        });
        self.say(Diagnostic::note(
            "as after Double, a cell keeps its size, so every length in mm is now twice what it was; \
            to keep the lengths, halve the cell in pa_define instead",
        ));
    }

    /// Pins the insert that follows the controls, or adds one.
    pub fn insert(&mut self) {
        let Some(active) = self.active.clone() else { return };
        let live = self.live;
        self.change_recipe(|recipe| match recipe.floating() {
            Some(insert) if live && insert.path == active => insert.pinned = true,
            _ => recipe.add_insert(&active, true),
        });
    }

    pub fn remove_insert(&mut self, index: usize) {
        self.change_recipe(|recipe| drop(recipe.inserts.remove(index)));
    }

    pub fn set_transform(&mut self, transform: Locate) {
        if transform == self.history.recipe.transform || transform.transform().is_err() {
            return;
        }
        self.history.recipe.transform = transform;
        match self.active.clone().filter(|_| self.live) {
            Some(active) => {
                if self.history.recipe.floating().is_none_or(|insert| insert.path != active) {
                    self.history.recipe.add_insert(&active, false);
                }
                self.history.recipe.move_to(transform);
                self.redraw();
            }
            // A build hands back the recipe that it was given.
            None if self.building.is_some() => self.start_build(),
            None => self.settled.recipe.transform = transform,
        }
    }

    pub fn set_live(&mut self, live: bool) {
        self.live = live;
        if live {
            self.history.recipe.move_to(self.history.recipe.transform);
            self.refresh(false);
        }
    }

    pub fn can_undo_array(&self) -> bool {
        !self.history.undo.is_empty()
    }

    pub fn can_redo_array(&self) -> bool {
        !self.history.redo.is_empty()
    }

    pub fn undo_array(&mut self) {
        self.history.go_back();
        self.redraw();
    }

    pub fn redo_array(&mut self) {
        self.history.go_forward();
        self.redraw();
    }

    /// Saves the array that has been asked for so far, whatever is asked for next.
    pub fn save_array(&mut self, path: PathBuf) {
        if let Some(export) = self.succeeded(Export::of(&path)) {
            self.ask_to_save(path, export, false);
        }
    }

    /// One STL file for each electrode or part, named after `path`.
    pub fn export_parts(&mut self, path: PathBuf) {
        self.ask_to_save(path, Export::Stl, true);
    }

    fn ask_to_save(&mut self, path: PathBuf, export: Export, split: bool) {
        let open = self.tabs.documents.iter().map(|document| identity(&document.path));
        let inputs = open.chain(self.active_needs.iter().filter(|path| path.exists()).cloned());
        let inputs = inputs.collect();
        // An array that is more than the active file has no exact shapes.
        let is_one_file = matches!(self.recipe().base, Base::Following { .. })
            && self.recipe().inserts.len() == 1;
        let is_from_text = matches!(export, Export::Shapes(_))
            || (export == Export::Stl && is_one_file)
            || self.sheet().is_some();
        let content = match self.picture.clone().filter(|_| !self.due.draw) {
            _ if is_from_text => Content::Text(Box::new(self.order())),
            Some(picture) => Content::Shown(picture, self.stale.clone()),
            None => Content::Ordered(Box::new(self.order())),
        };
        let named = (!split).then(|| path.clone()).into_iter().chain(export.companion(&path));
        let save = Save { path, export, split, inputs, content };
        match named.into_iter().try_for_each(|output| save.protect_input(&output)) {
            Ok(()) => self.waiting_saves.push_back((save, self.changes)),
            Err(error) => self.say(error),
        }
    }

    pub(super) fn start_saving(&mut self) {
        if let Some((save, change)) = self.waiting_saves.pop_front() {
            self.change_being_saved = matches!(save.export, Export::Array(_)).then_some(change);
            self.saving = Some(Job::start(&self.wake, move |progress, _| save.run(progress)));
        }
    }
}
