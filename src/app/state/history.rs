//! Undo and redo for the array's recipe.

use std::path::Path;

use super::next_serial;
use crate::engine::Recipe;

const MAX_STEPS: usize = 50;

/// What the user did to the array.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ArrayChange {
    OpenGeometry,
    OpenArray,
    NewArray,
    Erase,
    Insert,
    RemoveInsert,
    Double,
    Renumber,
    Crop,
    FinerGrid,
    Regrid,
    Transform,
    Update,
}

impl ArrayChange {
    /// The name of the change, as it follows "undid" or "redid" in a message.
    pub fn name(self) -> &'static str {
        match self {
            Self::OpenGeometry => "the opening of a geometry",
            Self::OpenArray => "Open PA",
            Self::NewArray => "New Array",
            Self::Erase => "Erase Entire PA",
            Self::Insert => "Insert into PA",
            Self::RemoveInsert => "the removal of an insert",
            Self::Double => "Double",
            Self::Renumber => "the change of the electrodes",
            Self::Crop => "the crop",
            Self::FinerGrid => "Finer Grid",
            Self::Regrid => "the change of the grid",
            Self::Transform => "the change of the initial transform",
            Self::Update => "Update Array",
        }
    }
}

#[derive(Clone)]
struct Step {
    /// The recipe that this step leads back, or forward, to.
    recipe: Recipe,
    change: ArrayChange,
    /// When the change was made or undone, on the clock that the editor's undo steps use too.
    time: u64,
}

/// The present recipe, and the recipes that Undo and Redo lead to.
#[derive(Clone)]
pub struct History {
    pub recipe: Recipe,
    undo: Vec<Step>,
    redo: Vec<Step>,
}

impl History {
    pub fn new(recipe: Recipe) -> Self {
        Self { recipe, undo: Vec::new(), redo: Vec::new() }
    }

    /// Call this just before the recipe is changed.
    pub fn begin_step(&mut self, change: ArrayChange) {
        self.undo.push(Step { recipe: self.recipe.clone(), change, time: next_serial() });
        self.undo.drain(..self.undo.len().saturating_sub(MAX_STEPS));
        self.redo.clear();
    }

    /// The change that Undo would take back, and when it was made.
    pub fn next_undo(&self) -> Option<(ArrayChange, u64)> {
        self.undo.last().map(|step| (step.change, step.time))
    }

    /// The change that Redo would make again, and when it was undone.
    pub fn next_redo(&self) -> Option<(ArrayChange, u64)> {
        self.redo.last().map(|step| (step.change, step.time))
    }

    pub fn undo(&mut self) -> Option<ArrayChange> {
        Self::travel(&mut self.recipe, &mut self.undo, &mut self.redo)
    }

    pub fn redo(&mut self) -> Option<ArrayChange> {
        Self::travel(&mut self.recipe, &mut self.redo, &mut self.undo)
    }

    fn travel(
        present: &mut Recipe,
        from: &mut Vec<Step>,
        to: &mut Vec<Step>,
    ) -> Option<ArrayChange> {
        let Step { recipe, change, .. } = from.pop()?;
        to.push(Step { recipe: std::mem::replace(present, recipe), change, time: next_serial() });
        Some(change)
    }

    /// Follows a geometry file that has been saved under a new name.
    pub fn rename(&mut self, old: &Path, new: &Path) {
        self.recipe.rename(old, new);
        for step in self.undo.iter_mut().chain(&mut self.redo) {
            step.recipe.rename(old, new);
        }
    }
}
