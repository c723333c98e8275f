//! What the array in the window is made of: a base, and a list of inserts on top of it.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use crate::array::{Array, Grid};
use crate::model::Model;
use crate::scene::{Bounds, Locate};

#[derive(Clone)]
pub struct Recipe {
    pub base: Base,
    pub inserts: Vec<Insert>,
    /// The initial transform, as the controls have it.
    pub transform: Locate,
}

/// The last three are orders, which the next build turns into one of the first two.
#[derive(Clone)]
pub enum Base {
    /// Blank, as a file's `pa_define` says.
    Following {
        path: PathBuf,
        /// Nothing until the file has been compiled.
        grid: Option<Grid>,
        /// If the file has no `pa_define`: the transform that goes with the fitted grid.
        fitted: Option<Locate>,
        /// The part of the geometry to fit the grid to, if not all.
        region: Option<Bounds>,
    },
    Fixed {
        array: Array,
        /// Where it came from, for the list of inserts.
        title: String,
        is_loaded: bool,
    },
    Load(PathBuf),
    Double(Box<Recipe>),
    Erase(Box<Base>),
}

#[derive(Clone)]
pub struct Insert {
    pub path: PathBuf,
    pub transform: Locate,
    /// The newest insert follows the transform controls until it is pinned.
    pub pinned: bool,
    /// The last compile without errors.
    pub model: Option<Arc<Model>>,
    /// Each compile so far has had errors.
    pub never_compiled: bool,
    /// The parameters of that compile.
    pub defines: BTreeMap<String, String>,
}

impl Base {
    pub fn blank(grid: Grid) -> Self {
        Self::Fixed { array: Array::blank(grid), title: "blank".to_owned(), is_loaded: false }
    }
}

impl Recipe {
    pub fn on(base: Base) -> Self {
        Self { base, inserts: Vec::new(), transform: Locate::default() }
    }

    pub fn add_insert(&mut self, path: &Path, pinned: bool) {
        self.pin();
        self.inserts.push(Insert {
            path: path.to_owned(),
            transform: self.transform,
            pinned,
            model: None,
            never_compiled: false,
            defines: BTreeMap::new(),
        });
    }

    pub fn pin(&mut self) {
        self.inserts.retain(|insert| !insert.never_compiled);
        self.inserts.iter_mut().for_each(|insert| insert.pinned = true);
    }

    pub fn floating(&mut self) -> Option<&mut Insert> {
        self.inserts.last_mut().filter(|insert| !insert.pinned)
    }

    pub fn move_to(&mut self, transform: Locate) {
        self.transform = transform;
        self.floating().into_iter().for_each(|insert| insert.transform = transform);
    }

    /// Those of the inserts, and that of the controls.
    pub fn transforms(&mut self) -> impl Iterator<Item = &mut Locate> {
        self.inserts.iter_mut().map(|insert| &mut insert.transform).chain([&mut self.transform])
    }

    /// Puts another transform in place of one that geomf chose.
    pub fn replace_transform(&mut self, old: Locate, new: Locate) {
        let chosen = self.transforms().filter(|transform| **transform == old);
        chosen.for_each(|transform| *transform = new);
    }

    fn rename(&mut self, old: &Path, new: &Path) {
        let followed = match &mut self.base {
            Base::Following { path, .. } => Some(path),
            _ => None,
        };
        let paths = self.inserts.iter_mut().map(|insert| &mut insert.path).chain(followed);
        paths.filter(|path| *path == old).for_each(|path| *path = new.to_owned());
    }
}

/// The present recipe, and those that Undo and Redo lead to.
#[derive(Clone)]
pub struct History {
    pub recipe: Recipe,
    pub undo: Vec<Recipe>,
    pub redo: Vec<Recipe>,
}

impl History {
    const MOST_STEPS: usize = 50;

    pub fn new(recipe: Recipe) -> Self {
        Self { recipe, undo: Vec::new(), redo: Vec::new() }
    }

    pub fn begin_step(&mut self) {
        self.undo.push(self.recipe.clone());
        self.undo.drain(..self.undo.len().saturating_sub(Self::MOST_STEPS));
        self.redo.clear();
    }

    pub fn go_back(&mut self) {
        self.redo
            .extend(self.undo.pop().map(|earlier| std::mem::replace(&mut self.recipe, earlier)));
    }

    pub fn go_forward(&mut self) {
        self.undo.extend(self.redo.pop().map(|later| std::mem::replace(&mut self.recipe, later)));
    }

    pub fn rename(&mut self, old: &Path, new: &Path) {
        let recipes = [&mut self.recipe].into_iter().chain(&mut self.undo).chain(&mut self.redo);
        recipes.for_each(|recipe| recipe.rename(old, new));
    }
}
