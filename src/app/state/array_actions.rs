//! What the user can do to the array.

use std::path::{Path, PathBuf};

use super::Workspace;
use super::job::Job;
use super::recipe::{Base, Recipe};
use crate::array::Grid;
use crate::formats::{Format, is_fast_adjust, write_array};
use crate::scene::Locate;
use crate::source::Diagnostic;
use crate::voxel::{Numbered, numbering, with_surface};
use crate::wording::counted;

const MOST_UNDO_STEPS: usize = 50;

impl Workspace {
    /// Makes a change that can be undone.
    pub(super) fn change_recipe(&mut self, change: impl FnOnce(&mut Recipe)) {
        self.undo.push(self.recipe.clone());
        if self.undo.len() > MOST_UNDO_STEPS {
            self.undo.remove(0);
            self.settled.1 = self.settled.1.saturating_sub(1);
        }
        self.redo.clear();
        change(&mut self.recipe);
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
        self.replace_base(Base::Load(path.to_owned()));
    }

    pub fn erase(&mut self) {
        self.replace_base(Base::Erase(Box::new(self.recipe.base.clone())));
    }

    pub fn double(&mut self) {
        self.replace_base(Base::Double(Box::new(self.recipe.clone())));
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
        if transform == self.recipe.transform || transform.transform().is_err() {
            return;
        }
        self.recipe.transform = transform;
        match self.active.clone().filter(|_| self.live) {
            Some(active) => {
                if self.recipe.floating().is_none_or(|insert| insert.path != active) {
                    self.recipe.add_insert(&active, false);
                }
                self.recipe.move_to(transform);
                self.redraw();
            }
            // A build hands back the recipe that it was given.
            None if self.building.is_some() => self.start_build(),
            None => self.settled.0.transform = transform,
        }
    }

    pub fn set_live(&mut self, live: bool) {
        self.live = live;
        if live {
            self.recipe.move_to(self.recipe.transform);
            self.refresh(false);
        }
    }

    pub fn can_undo_array(&self) -> bool {
        !self.undo.is_empty()
    }

    pub fn can_redo_array(&self) -> bool {
        !self.redo.is_empty()
    }

    pub fn undo_array(&mut self) {
        if let Some(earlier) = self.undo.pop() {
            self.redo.push(std::mem::replace(&mut self.recipe, earlier));
            self.redraw();
        }
    }

    pub fn redo_array(&mut self) {
        if let Some(later) = self.redo.pop() {
            self.undo.push(std::mem::replace(&mut self.recipe, later));
            self.redraw();
        }
    }

    /// Saves once the picture has caught up with what was asked for.
    pub fn save_array(&mut self, path: PathBuf) {
        match Format::of_output(&path) {
            Ok(_) => self.due.save = Some(path),
            Err(error) => self.say(error),
        }
    }

    pub(super) fn start_saving(&mut self) {
        let Some((path, picture)) = self.due.save.take().zip(self.picture.clone()) else { return };
        if let Some(cause) = &self.stale {
            self.say(Diagnostic::warning(format!(
                "saving the last good array, not the present text ({cause})"
            )));
        }
        self.saving = Some(Job::start(&self.wake, move |progress, _| {
            let array = with_surface(&picture.array, &picture.plans, progress)?;
            let mut messages = if is_fast_adjust(&path) {
                numbering(&array, &array.ink_extents(), Numbered::Yes)
            } else {
                Vec::new()
            };
            messages.extend(write_array(&array, &path, progress)?);
            let metal = counted(picture.summary.electrode_points(), "electrode point");
            let surface = if array.has_surface() && Format::of_output(&path)? == Format::Pa {
                ", and its .pa-surf"
            } else {
                ""
            };
            messages.push(Diagnostic::note(format!(
                "saved {}: {}, {metal}{surface}",
                path.display(),
                array.grid().size_name()
            )));
            Ok(messages)
        }));
    }
}
