//! A recipe says how to make an array: a base, and a list of geometry files to insert into it.
//!
//! Changing a recipe does no work. [`super::RecipeBuilder`] does the work, and stores in the recipe
//! the models that it compiled, so that the same array can be built again without the files.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::{ArrayEdit, BaseArray};
use crate::array::Grid;
use crate::base::{Dependencies, Diagnostic};
use crate::geometry::{Bounds, Locate};
use crate::model::{CompileOptions, Model};

#[derive(Clone, Debug)]
pub struct Recipe {
    pub base: Base,
    pub inserts: Vec<Insert>,
    /// The initial transform that the next insert gets.
    pub transform: Locate,
}

/// The array that the inserts go into. The last five variants are steps that have been asked for
/// but not yet done. The next build turns each of them into one of the first two.
#[derive(Clone, Debug)]
pub enum Base {
    /// A blank array on the grid of a file's `pa_define`, or else on a grid fitted to its geometry.
    ForFile {
        file: RecipeFile,
        /// The region to fit the grid to, if that is not the whole geometry.
        region: Option<Bounds>,
        /// The cell size of a fitted grid in millimetres, if the user has chosen one.
        spacing: Option<f64>,
        /// How many times the cells have been halved.
        halvings: u32,
    },
    /// An array that does not depend on any geometry file.
    Fixed(BaseArray, PointSource),
    Load(PathBuf),
    Double {
        recipe: Box<Recipe>,
        /// True if the models were out of date when Double was pressed, and must be compiled again.
        /// If it is false, they are reused, so that later typing does not change the new points.
        recompile: bool,
    },
    Edit {
        recipe: Box<Recipe>,
        /// This has the same meaning as in `Double`.
        recompile: bool,
        edit: ArrayEdit,
    },
    Erase(Box<Base>),
    HalveCells(Box<Base>),
}

/// Where the points of a fixed base came from.
#[derive(Clone, Debug)]
pub enum PointSource {
    /// No point is set.
    Blank,
    /// The points are exactly those of this array file.
    Loaded(PathBuf),
    /// The points were interpolated from an earlier array, and exist in no file.
    Interpolated,
    /// The points were renumbered or cropped, and exist in no file. The messages are those of the
    /// last edit.
    Edited(Arc<[Diagnostic]>),
}

#[derive(Clone, Debug)]
pub struct Insert {
    pub file: RecipeFile,
    pub transform: Locate,
    /// The last insert follows the recipe's transform until it is pinned. All others are pinned.
    pub is_pinned: bool,
}

/// A geometry file that a recipe uses.
#[derive(Clone, Debug)]
pub struct RecipeFile {
    pub path: PathBuf,
    /// The last compile without errors.
    pub last_good: Option<Arc<Compiled>>,
    /// The file has been compiled, but never without errors.
    pub has_never_compiled: bool,
}

/// A model, and everything that the model depends on.
#[derive(Clone, Debug)]
pub struct Compiled {
    pub model: Arc<Model>,
    pub options: CompileOptions,
    pub dependencies: Dependencies,
}

impl RecipeFile {
    fn new(path: &Path) -> Self {
        Self { path: path.to_owned(), last_good: None, has_never_compiled: false }
    }
}

impl Base {
    pub fn blank(grid: Grid) -> Self {
        Self::Fixed(BaseArray::blank(grid), PointSource::Blank)
    }

    /// Whether the base holds points of its own, which no insert could make again.
    pub fn has_points(&self) -> bool {
        match self {
            Self::ForFile { .. } | Self::Erase(_) => false,
            Self::Fixed(_, source) => !matches!(source, PointSource::Blank),
            Self::Load(_) => true,
            Self::Double { recipe, .. } | Self::Edit { recipe, .. } => {
                recipe.base.has_points() || !recipe.inserts.is_empty()
            }
            Self::HalveCells(base) => base.has_points(),
        }
    }

    fn rename(&mut self, old: &Path, new: &Path) {
        match self {
            Self::ForFile { file, .. } if file.path == old => file.path = new.to_owned(),
            Self::Double { recipe, .. } | Self::Edit { recipe, .. } => recipe.rename(old, new),
            Self::Erase(base) | Self::HalveCells(base) => base.rename(old, new),
            _ => {}
        }
    }
}

impl Recipe {
    /// A base with no inserts.
    pub fn on(base: Base) -> Self {
        Self { base, inserts: Vec::new(), transform: Locate::default() }
    }

    /// One geometry file on its own grid, which is what `convert` makes of it.
    pub fn for_file(path: &Path) -> Self {
        let mut recipe = Self::on(Base::ForFile {
            file: RecipeFile::new(path),
            region: None,
            spacing: None,
            halvings: 0,
        });
        recipe.add_insert(path, false);
        recipe
    }

    /// Replaces the base and removes all inserts. The transform stays.
    pub fn restart_on(&mut self, base: Base) {
        self.base = base;
        self.inserts.clear();
    }

    /// SIMION's Erase Entire PA.
    pub fn erase(&mut self) {
        self.restart_on(Base::Erase(Box::new(self.base.clone())));
    }

    /// SIMION's Double. The inserts become points of the new base.
    pub fn double(&mut self, recompile: bool) {
        self.restart_on(Base::Double { recipe: Box::new(self.clone()), recompile });
    }

    /// Renumbers or crops. The inserts become points of the new base.
    pub fn edit(&mut self, edit: ArrayEdit, recompile: bool) {
        self.restart_on(Base::Edit { recipe: Box::new(self.clone()), recompile, edit });
    }

    /// Halves the cells along each axis. Every insert keeps its size and its place in millimetres.
    /// The base's own points are interpolated if `keep_points` is set, and erased otherwise.
    pub fn halve_cells(&mut self, keep_points: bool) {
        let mut base = self.base.clone();
        if !keep_points {
            base = Base::Erase(Box::new(base));
        }
        self.base = Base::HalveCells(Box::new(base));
    }

    /// Pins all inserts, and adds one under the recipe's transform.
    pub fn add_insert(&mut self, path: &Path, is_pinned: bool) {
        self.inserts.retain(|insert| !insert.file.has_never_compiled);
        for insert in &mut self.inserts {
            insert.is_pinned = true;
        }
        self.inserts.push(Insert {
            file: RecipeFile::new(path),
            transform: self.transform,
            is_pinned,
        });
    }

    pub fn inserts_file(&self, path: &Path) -> bool {
        self.inserts.iter().any(|insert| insert.file.path == path)
    }

    /// The insert that follows the recipe's transform, if there is one.
    pub fn unpinned(&self) -> Option<&Insert> {
        self.inserts.last().filter(|insert| !insert.is_pinned)
    }

    pub fn unpinned_mut(&mut self) -> Option<&mut Insert> {
        self.inserts.last_mut().filter(|insert| !insert.is_pinned)
    }

    /// Gives the recipe's transform to the insert that follows it.
    pub fn apply_transform(&mut self) {
        let transform = self.transform;
        if let Some(insert) = self.unpinned_mut() {
            insert.transform = transform;
        }
    }

    /// Every geometry file that the array depends on. A file that is used twice comes twice.
    pub fn files(&self) -> impl Iterator<Item = &RecipeFile> {
        let of_base = match &self.base {
            Base::ForFile { file, .. } => Some(file),
            _ => None,
        };
        self.inserts.iter().map(|insert| &insert.file).chain(of_base)
    }

    /// Follows a geometry file that has been saved under a new name.
    pub fn rename(&mut self, old: &Path, new: &Path) {
        self.base.rename(old, new);
        for insert in &mut self.inserts {
            if insert.file.path == old {
                insert.file.path = new.to_owned();
            }
        }
    }
}
