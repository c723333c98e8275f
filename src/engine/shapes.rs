//! Turns models into exact shapes in millimetres, for `probe`, `trace` and the exports of shapes.

use std::sync::Arc;

use super::{BaseArray, GridOptions, PlacedModel};
use crate::array::{Grid, Symmetry};
use crate::base::{Diagnostic, SourceLocation, codes};
use crate::geometry::shape::FLAT_DEPTH;
use crate::geometry::tree::{ArrayContext, VolumeTree};
use crate::geometry::{Bounds, ExactShapes, Fills, Fold, Item, Scene, Transform, Unit, Vector};
use crate::model::Model;

/// What GEM's fills take from their array when they become exact shapes.
pub(super) struct ShapeGrid<'a> {
    /// Gives the symmetry, and the box at which infinite shapes are cut off. `None` if the
    /// geometry has no grid of its own.
    grid: Option<&'a Grid>,
    /// The thickness in millimetres that a shape of no thickness gets.
    cell: Vector,
    /// The length of one unit in millimetres, for a file with `unit=gu`.
    grid_unit: Vector,
    /// The position of the grid's first point in millimetres. A crop moves it.
    origin: Vector,
}

impl<'a> ShapeGrid<'a> {
    /// The grid of a model's `pa_define`. `cell` replaces its cell size.
    pub fn of_model(model: &'a Model, cell: Option<f64>) -> Self {
        let grid = model.grid.as_ref();
        let grid_unit = grid.map_or(Vector::repeat(1.0), |grid| grid.spacing.into());
        Self {
            grid,
            cell: cell.map_or(grid_unit, Vector::repeat),
            grid_unit,
            origin: Vector::zeros(),
        }
    }

    /// The grid of the array that the models were inserted into.
    pub fn of_base(base: &'a BaseArray) -> Self {
        let BaseArray { grid_unit, origin, .. } = *base;
        if base.is_fitted {
            return Self { grid: None, cell: Vector::repeat(1.0), grid_unit, origin };
        }
        Self { grid: Some(base.grid()), cell: base.grid().spacing.into(), grid_unit, origin }
    }

    /// A model under the initial transform that the options give.
    pub fn place(&self, model: &Arc<Model>, options: &GridOptions) -> PlacedModel {
        let cell = match model.scene.unit() {
            Unit::Millimetre => self.cell,
            Unit::GridUnit => self.cell.component_div(&self.grid_unit),
        };
        PlacedModel { model: model.clone(), transform: options.transform_on(cell) }
    }

    /// Joins models into one set of exact shapes. Later models win where two overlap.
    ///
    /// Any number of GEM files can be joined, but a tree of volumes must be alone: see [`can_join`].
    pub fn exact_shapes(&self, models: &[PlacedModel]) -> Result<ExactShapes, Diagnostic> {
        match models {
            [only] => {
                only.model.require_geometry()?;
                match &only.model.scene {
                    Scene::Volumes(tree) => Ok(of_tree(tree, only.transform.transform()?)),
                    Scene::Fills(fills) => {
                        self.of_fills(fills, &self.to_millimetres(only)?, &only.model)
                    }
                }
            }
            [first, ..] if can_join(models) => {
                let mut joined = Fills::default();
                for placed in models {
                    if let Scene::Fills(fills) = &placed.model.scene {
                        let transform = Box::new(self.to_millimetres(placed)?);
                        joined.items.push(Item::Group(transform, fills.items.as_slice().into()));
                    }
                }
                self.of_fills(&joined, &Transform::identity(), &first.model)
            }
            [] => Err(no_shapes("no geometry is inserted in the array")),
            _ => Err(no_shapes(
                "a GDML, Mantid, GEANT3, SET, DF-ISE or STL model cannot be joined with other inserts",
            )),
        }
    }

    /// The transform from a GEM file's own coordinates to millimetres.
    fn to_millimetres(&self, placed: &PlacedModel) -> Result<Transform, Diagnostic> {
        let initial = placed.transform.transform()?;
        Ok(match placed.model.scene.unit() {
            Unit::Millimetre => initial,
            Unit::GridUnit => Transform::dividing_by(self.grid_unit).inverted().around(&initial),
        })
    }

    fn of_fills(
        &self,
        fills: &Fills,
        to_millimetres: &Transform,
        model: &Model,
    ) -> Result<ExactShapes, Diagnostic> {
        let flat_grid = self.grid.filter(|grid| grid.is_flat());
        let fold = flat_grid.map(|grid| match grid.symmetry {
            Symmetry::Cylindrical => Fold::Revolve,
            Symmetry::Planar => Fold::Flatten,
        });
        let mirror = self.grid.map(|grid| grid.mirror).unwrap_or_default();
        let context = ArrayContext { cell: self.cell, mirror, fold };
        let source = model.sources.first().ok_or_else(|| no_shapes("the file is empty"))?;
        let file = SourceLocation { span: source.span(0..0), via: None };
        let (tree, notes) = fills.as_tree(&context, to_millimetres, file)?;
        let clip_bounds = self.clip_bounds(&tree, &context);
        Ok(ExactShapes { tree, frame: Transform::identity(), clip_bounds, fold, notes })
    }

    /// A box that holds the array, and each solid along the axes on which that solid is finite.
    fn clip_bounds(&self, tree: &VolumeTree, context: &ArrayContext) -> Bounds {
        let mut all = Bounds::EMPTY;
        if let Some(grid) = self.grid {
            let Bounds { min, max } = grid.bounds_in_millimetres();
            all = Bounds { min: min + self.origin, max: max + self.origin };
        }
        if context.fold == Some(Fold::Revolve) {
            all = Fold::Revolve.preimage(&all);
        }
        for (volume, properties) in tree.library.volumes.iter().zip(&tree.volume_properties) {
            let bounds = volume.bounds;
            if volume.solid.is_none() || properties.part.is_none() || bounds.is_empty() {
                continue;
            }
            for axis in (0..3).filter(|axis| bounds.size()[*axis] < FLAT_DEPTH / 100.0) {
                all.min[axis] = all.min[axis].min(bounds.min[axis]);
                all.max[axis] = all.max[axis].max(bounds.max[axis]);
            }
        }
        let stored = with_depth(all);
        context.images().fold(stored, |all, image| all.union(&stored.mapped(&image.forward)))
    }
}

/// Whether models can be one set of exact shapes: one model of any kind, or several GEM files.
pub(super) fn can_join(models: &[PlacedModel]) -> bool {
    let is_gem = |placed: &PlacedModel| matches!(placed.model.scene, Scene::Fills(_));
    models.len() == 1 || (!models.is_empty() && models.iter().all(is_gem))
}

/// The error for a format of exact shapes when there are none to write. `reason` says why.
pub(super) fn no_shapes(reason: &str) -> Diagnostic {
    Diagnostic::error(
        codes::NO_EXACT_SHAPES,
        format!("this format holds exact shapes, but {reason}"),
    )
    .with_hint("STL, VTK, NumPy and DF-ISE files can hold the grid points instead")
}

fn of_tree(tree: &VolumeTree, frame: Transform) -> ExactShapes {
    let root = tree.root();
    let clip_bounds = with_depth(root.attributes.view.unwrap_or(root.bounds));
    ExactShapes { tree: tree.clone(), frame, clip_bounds, fold: None, notes: Vec::new() }
}

/// Gives a flat or empty box a depth equal to its longest side.
fn with_depth(mut bounds: Bounds) -> Bounds {
    let size = bounds.size();
    let longest = if size.max() > 0.0 { size.max() } else { 100.0 };
    for axis in (0..3).filter(|axis| size[*axis] <= 0.0) {
        bounds.min[axis] = -longest / 2.0;
        bounds.max[axis] = longest / 2.0;
    }
    bounds
}
